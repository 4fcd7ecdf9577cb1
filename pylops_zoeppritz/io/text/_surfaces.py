"""Horizons on a grid: the files that xtgeo reads, its surfaces, and DataArrays."""

import re
import tempfile
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..._support import Array, require, warn
from ._cells import plain_numbers, split
from ._horizon_columns import role_of
from ._lines import MAX_BYTES, MAX_REMARKS, FilePath, Lines
from ._table import equals

_MAX_NODES = 10_000_000  # Their three columns take 240 MB.
# Each format's name in xtgeo, our name for it, its mark, and where it counts its rows and columns.
_GRIDS = {
    "irap_ascii": ("Irap", r"\A\W*-996\W", r"\A-996\s+(\d+)(?:\s+\S+){6}\s+(\d+)"),
    "zmap_ascii": ("ZMAP+", r'^"?@.*[,;\t]\W*GRID\b', r"^@.*\n.*\n(\d+)\s*,\s*(\d+)"),
    "gxf": ("GXF", r"^#(POINTS|ROWS)\W*\n\W*\d+\W*$", r"^#(?:POINTS|ROWS)\s+\"?(\d+)"),
}
_IRAP_BINARY = np.array([32, -996], ">i4").tobytes()
# How the files of other formats start, and what they are.
_REFUSED = (
    (rb"DS(AA|BB|RB)", "a Surfer grid"),
    (rb"(?s)(.*\n)?\s*FSASCI", "a CPS-3 grid"),
    (rb"(?i)\s*ncols\s+\d", "an Esri grid"),
    (rb"GOCAD ", "a GOCAD surface"),
    (rb"II\*\0|MM\0\*", "a TIFF grid"),
    (rb"CDF[\1\2\5]|\x89HDF", "a netCDF or HDF5 file (open it with xarray)"),
)


class Grid(NamedTuple):
    """A row for each node, a heading for each column, and the source's words. Times are third."""

    values: Array
    headings: list[str]
    header: list[str]


def is_surface(given: Any) -> bool:
    """Tell whether this is an xtgeo surface, or a DataArray with lines or map coordinates."""
    if hasattr(given, "coords") and hasattr(given, "dims"):
        roles = {role_of(str(name)) for name in (*given.coords, *given.dims)}
        return bool(roles & {"inline", "crossline", "x", "y"})
    return hasattr(given, "get_xy_values")


def surface_grid(surface: Any) -> Grid:
    """Return the nodes of an xtgeo surface or a DataArray."""
    if not hasattr(surface, "coords"):
        columns = *surface.get_xy_values(asmasked=False), np.ma.filled(surface.values, np.nan)
        return Grid(np.stack(columns, -1).reshape(-1, 3), ["x", "y", "z"], [str(surface.name)])
    coords = {role_of(str(name)): values for name, values in surface.coords.items()}
    for pair in ("inline", "crossline"), ("x", "y"):
        if not hasattr(surface, "dtype") or not set(pair) <= set(coords):  # A Dataset has no dtype.
            continue
        spanned = {dim for role in pair for dim in coords[role].dims}
        if all(size == 1 or dim in spanned for dim, size in surface.sizes.items()):
            # Map coordinates beside line numbers are kept, to be checked against them.
            more = ["x", "y"] if "inline" in pair and {"x", "y"} <= set(coords) else []
            arrays = [*(coords[r] for r in pair), surface, *(coords[r] for r in more)]
            rows = [np.ravel(a.broadcast_like(surface).transpose(*surface.dims)) for a in arrays]
            unit = surface.attrs.get("units")
            said = ("long_name", "standard_name", "domain", "vertical_domain")
            words = [f"{key}: {surface.attrs[key]}" for key in said if key in surface.attrs]
            headings = [*pair, f"z ({unit})" if unit else "z", *more]
            return Grid(np.column_stack(rows).astype(float), headings, [str(surface.name), *words])
    raise ValueError(
        f"The horizon has the dimensions {dict(surface.sizes)} and the coordinates "
        f"{list(surface.coords)}. Give one DataArray of times, on iline and xline or on x and y."
    )


def binary_grid(path: FilePath) -> Grid | None:
    """Read a file if it is a binary Irap grid. Refuse, by name, the formats that are not read."""
    if not isinstance(path, str) and not hasattr(path, "__fspath__"):
        raise TypeError(
            f"path is a {type(path).__name__}. Give the name of a file, an xtgeo surface, or a "
            "DataArray on iline and xline or on x and y."
        )
    file = Path(path).expanduser()
    if not file.is_file() or file.stat().st_size > MAX_BYTES:
        return None  # read_lines has the messages for these.
    with file.open("rb") as stream:
        start = stream.read(1000).removeprefix(b"\xef\xbb\xbf")
    if what := next((what for mark, what in _REFUSED if re.match(mark, start)), None):
        raise ValueError(f"{path} is {what}. Export a ZMAP+, Irap or GXF grid, or x, y and time.")
    if not start.startswith(_IRAP_BINARY):
        return None
    rows, columns = (int.from_bytes(start[i : i + 4]) for i in (8, 44))
    if file.stat().st_size < 100 + 4 * rows * columns:
        raise ValueError(f"{path} is a binary Irap grid that is cut short. Copy it again.")
    _nodes(path, rows, columns)
    head = np.frombuffer(start[:60], ">f4").astype(float)
    grid = _through_xtgeo(path, file, "irap_binary", [])
    return _as_irap_states(path, grid, np.r_[rows, head[[7, 8, 3, 4, 5, 6]], columns, head[12:]])


def text_grid(path: FilePath, lines: Lines) -> Grid | None:
    """Read the lines if they are a ZMAP+, Irap or GXF grid."""
    top = [text.strip() for _, text in islice(lines, MAX_REMARKS)]
    remarks = [text for text in top if re.search("[A-Za-z]{2}", text)]
    head = "\n".join(text for text in top if not text.startswith(("!", "+")))
    form = next((k for k, (_, mark, _) in _GRIDS.items() if re.search(mark, head, re.M)), None)
    if form is None:
        return None
    name, _, counts = _GRIDS[form]

    def damaged(how: str) -> ValueError:
        remedy = "Export it again, and do not edit it."
        return ValueError(f"{path} is a damaged {name} grid: {how}. {remedy}")

    sizes = np.ravel(re.findall(counts, head, re.M))[:2]
    if len(sizes) != 2:
        raise damaged("its header gives no numbers of rows and columns")
    nodes, text = _nodes(path, *map(int, sizes)), "\n".join(t.strip() for _, t in lines)
    if form == "irap_ascii":  # xtgeo neither counts these values, nor sees where they stop.
        rows = []
        for number, line in lines:
            if (row := plain_numbers(split(line, " "), ".")) is None:
                raise damaged(f"line {number} holds more than numbers")
            rows.append(row)
        numbers = np.concatenate(rows)
        if len(numbers) != 19 + nodes:  # The header has 19.
            raise damaged(f"it has {len(numbers) - 19} values for {nodes} nodes")
    unit = ""
    if form == "gxf" and (scaling := re.search(r"^#TRANSFORM\s+(.*)", head, re.M)):
        cells = split(scaling[1].replace(",", " "), " ")
        factors, unit = plain_numbers(cells[:2], "."), " ".join(cells[2:])
        if factors is None or factors.tolist() != [1, 0]:  # xtgeo would not apply them.
            raise ValueError(f"{path} is a GXF grid with a #TRANSFORM. Export it unscaled.")
    text = re.sub(r"(?m)^#(TRANSFORM|TITLE)\n[^#].*\n", "", text)  # xtgeo would warn of them.
    with tempfile.TemporaryDirectory() as folder:  # xtgeo gets plain text, however it was saved.
        (file := Path(folder, "grid")).write_text(text + "\n", "ascii", "replace")
        grid = _through_xtgeo(path, file, form, remarks)
    # xtgeo rounds a ZMAP+ grid to single precision, and then misses a null such as -999.9.
    if form == "zmap_ascii" and (nulls := re.search(r"^@.*\n[^,]*,[ ,]*([^,]*),", head, re.M)):
        grid.values[equals(grid.values[:, 2], float(nulls[1])), 2] = np.nan
    if form == "irap_ascii":
        return _as_irap_states(path, grid, numbers[1:12])
    return grid._replace(headings=["x", "y", f"z ({unit})"]) if unit else grid


def _as_irap_states(path: FilePath, grid: Grid, head: Array) -> Grid:
    """Check an Irap grid's extent and turn it about its origin of rotation. xtgeo reads neither."""
    rows, dx, dy, west, east, south, north, columns, degrees, x, y = head
    steps, spans = np.abs([dx, dy]), np.abs([east - west, north - south])
    # Writers differ on the extent of a turned grid, and some add a cell.
    if not degrees and (np.abs(spans - steps * [columns - 1, rows - 1]) > 1.5 * steps).any():
        raise ValueError(
            f"{path} is an Irap grid whose extent, {spans[0]:g} by {spans[1]:g}, contradicts its "
            f"{columns:g} by {rows:g} nodes at a spacing of {dx:g} by {dy:g}. Export it again."
        )
    shift = complex(west - x, south - y) * (np.exp(1j * np.radians(degrees)) - 1)
    if (x or y) and abs(shift) > 0.1 * steps.min():  # Zeros are unset.
        warn(
            f"{path} is turned about its origin of rotation, ({x:.10g}, {y:.10g}), which is not "
            f"its corner. Programs that ignore this put it {abs(shift):.0f} away: check its place."
        )
        grid.values[:, :2] += shift.real, shift.imag
    return grid


def _nodes(path: FilePath, rows: int, columns: int) -> int:
    """Return the number of nodes that a grid's header states, if it is within the limit."""
    if rows * columns > _MAX_NODES:
        raise ValueError(f"{path} is a grid of over {_MAX_NODES:,} nodes. Export a coarser one.")
    return rows * columns


def _through_xtgeo(path: FilePath, file: Path, form: str, header: list[str]) -> Grid:
    xtgeo = require("xtgeo", "xtgeo")
    try:
        surface = xtgeo.surface_from_file(file, fformat=form)
    except Exception as error:  # Its parsers share no class of error.
        raise ValueError(
            f"{path} is a grid that xtgeo cannot read as {form} ({error}). Export it again."
        ) from error
    return surface_grid(surface)._replace(header=header)
