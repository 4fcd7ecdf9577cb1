"""Horizons on a map: grids, and the way from coordinates to a survey's line numbers."""

import re
import tempfile
from collections.abc import Callable, Mapping
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ..._support import Array, finite_array, in_metres, require, warn
from .._stacks import Stacks
from ..segy._index import SeismicFiles, select
from ._cells import plain_numbers, split
from ._headings import parse_heading
from ._lines import MAX_BYTES, MAX_REMARKS, FilePath, Lines
from ._table import equals

MAX_NODES = 10_000_000
_ROLES = {
    "inline": r"(in|i)?line(no|number|3d)?|inl|il",
    "crossline": r"(cross|x)line(no|number|3d)?|crl|xl|cl|trace(no|number)?|cdp",
    "x": r"(cdp|utm)?x(coord\w*|utme?)?(m|ft)?|easting(m|ft)?",
    "y": r"(cdp|utm)?y(coord\w*|utmn?)?(m|ft)?|northing(m|ft)?",
    "time": r"(twtt?|owt|((two|one)way)?time|t)(auto|picked)?(m?s(ec)?)?",
    "z": r"z(m?s(ec)?)?",
}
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


def role_of(heading: str) -> str | None:
    """Return what a heading names: inline, crossline, x, y, time or z."""
    parsed = parse_heading(re.sub(r"[(\[].*", "", heading))
    keys = parsed.name.lower(), parsed.stem.lower()
    return next(
        (r for key in keys for r, names in _ROLES.items() if re.fullmatch(names, key)), None
    )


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
        if hasattr(surface, "dtype") and set(pair) <= set(coords):
            spanned = {dim for role in pair for dim in coords[role].dims}
            if all(size == 1 or dim in spanned for dim, size in surface.sizes.items()):
                # Map coordinates beside line numbers are kept, to be checked against them.
                more = [r for r in "xy" if r not in pair and r in coords]
                more = more if len(more) == 2 else []
                arrays = [*(coords[r] for r in pair), surface, *(coords[r] for r in more)]
                rows = [
                    np.ravel(a.broadcast_like(surface).transpose(*surface.dims)) for a in arrays
                ]
                unit = surface.attrs.get("units")
                said = ("long_name", "standard_name", "domain", "vertical_domain")
                words = [f"{key}: {surface.attrs[key]}" for key in said if key in surface.attrs]
                headings = [*pair, f"z ({unit})" if unit else "z", *more]
                values = np.column_stack(rows).astype(float)
                return Grid(values, headings, [str(surface.name), *words])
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
    _nodes(path, [rows, columns])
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
    damaged = f"{path} is a damaged {_GRIDS[form][0]} grid: "
    remedy = ". Export it again, and do not edit it."
    sizes = np.ravel(re.findall(_GRIDS[form][2], head, re.M))[:2]
    if len(sizes) != 2:
        raise ValueError(f"{damaged}its header gives no numbers of rows and columns{remedy}")
    nodes, text = _nodes(path, list(map(int, sizes))), "\n".join(t.strip() for _, t in lines)
    if form == "irap_ascii":  # xtgeo neither counts these values, nor sees where they stop.
        rows = [plain_numbers(split(row, " "), ".") for _, row in lines]
        for (number, _), row in zip(lines, rows, strict=True):
            if row is None:
                raise ValueError(f"{damaged}line {number} holds more than numbers{remedy}")
        numbers = np.concatenate([row for row in rows if row is not None])
        if len(numbers) != 19 + nodes:
            raise ValueError(
                f"{damaged}it has {len(numbers) - 19} values for {nodes} nodes{remedy}"
            )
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


def _nodes(path: FilePath, sizes: list[int]) -> int:
    """Return the number of nodes that a grid's header states, if it is within the limit."""
    if sizes[0] * sizes[1] > MAX_NODES:
        raise ValueError(f"{path} is a grid of over {MAX_NODES:,} nodes. Export a coarser one.")
    return sizes[0] * sizes[1]


def _through_xtgeo(path: FilePath, file: Path, form: str, header: list[str]) -> Grid:
    xtgeo = require("xtgeo", "xtgeo")
    try:
        surface = xtgeo.surface_from_file(file, fformat=form)
    except Exception as error:  # Its parsers share no class of error.
        raise ValueError(
            f"{path} is a grid that xtgeo cannot read as {form} ({error}). Export it again."
        ) from error
    return surface_grid(surface)._replace(header=header)


def survey_points(survey: Any) -> Array | None:
    """Return rows of inline, crossline, x and y, in m unless the unit is not known."""
    rows, stated = survey_rows(survey), getattr(survey, "xy_unit", None)
    return None if rows is None else np.c_[rows[:, :2], in_metres(rows[:, 2:], stated)]


def survey_rows(survey: Any) -> Array | None:
    """Return rows of inline, crossline, x and y, in the survey's own unit."""
    if isinstance(survey, SeismicFiles):
        lines = np.array([survey.inline, survey.crossline])
        # A few traces fix a grid, but a 2-D line may bend anywhere.
        step = len(survey) // 200 + 1 if np.ptp(lines, axis=1).all() else 1
        traces = np.r_[0 : len(survey) : step, lines.argmin(axis=1), lines.argmax(axis=1)]
        survey = select(survey, np.unique(traces)).read()
    if isinstance(survey, Stacks):
        survey = np.column_stack([survey.inline, survey.crossline, survey.x, survey.y])
    if survey is not None and (np.ndim(survey) != 2 or np.shape(survey)[1] != 4 or not len(survey)):
        raise ValueError(
            "survey must come from read_stacks, or be rows of inline, crossline, x, y."
        )
    return None if survey is None else finite_array("survey", survey)


def on_lines(path: FilePath, picks: Array, known: Array | None) -> Array:
    """Replace x and y by line numbers."""
    if known is None:
        raise ValueError(
            f"{path} has map coordinates: {extent(picks, 'x', 'y')}. Pass survey= to place them, "
            "or columns= if they are line numbers."
        )
    known = known[known[:, 2:].any(axis=1)] if len(known) > 4 else known  # Zeros are unset.
    if not len(known) or not np.ptp(known[:, 2:], axis=0).any():
        raise ValueError("survey has no coordinates. Pass its corners: inline, crossline, x, y.")
    lines, places = known[:, :2], known[:, 2:]
    if np.linalg.matrix_rank(lines - lines[0]) < 2:  # Each trace of a line takes its nearest pick.
        distances, nearest = KDTree(picks[:, :2]).query(places)
        near = distances <= np.median(np.hypot(*np.diff(places, axis=0).T))
        near &= KDTree(places).query(picks[nearest, :2])[1] == np.arange(len(places))
        found = np.column_stack([lines, picks[nearest, 2]])[near]
    else:
        errors = np.abs(affine_map(places, lines, places) - lines).max(axis=1)
        if errors.max() > max(1, 0.01 * np.ptp(lines)):
            raise ValueError(
                f"survey fits no regular grid at the lines {lines[errors.argmax()]}. "
                "Pass its corners instead, as rows of inline, crossline, x, y."
            )
        found = np.column_stack([affine_map(places, lines, picks[:, :2]), picks[:, 2]])
        if np.abs(found - found.round())[:, :2].max() < 0.1:  # Coordinates are rounded in files.
            found[:, :2] = found[:, :2].round()
    if not overlap(found[:, :2], lines, margin=200):
        remedy = "Export it in the survey's coordinate system and unit."
        if overlap(picks[:, 1::-1], places):
            remedy = "Its x and y seem swapped: pass columns=."
        raise ValueError(
            f"{path} spans {extent(picks, 'x', 'y')}, and the survey {extent(places, 'x', 'y')}: "
            f"no pick is near a trace. {remedy}"
        )
    return found


def misplaced(rows: Array, known: Array | None) -> Any:
    """Mark the rows of inline, crossline, x and y that the survey has in another bin.

    Return no marks if the survey cannot tell.
    """
    known = np.empty((0, 4)) if known is None else known
    known = known[known[:, 2:].any(axis=1)] if len(known) > 4 else known  # Zeros are unset.
    if not len(known) or not np.ptp(known[:, 2:], axis=0).any():
        return np.zeros(0, bool)
    lines, places = known[:, :2], known[:, 2:]
    if np.linalg.matrix_rank(lines - lines[0]) < 2:  # A 2-D line knows only its own traces.
        apart, nearest = KDTree(lines).query(rows[:, :2])
        far = np.hypot(*(rows[:, 2:] - places[nearest]).T)
        wrong = (far > np.median(np.hypot(*np.diff(places, axis=0).T))) & (apart == 0)
        return wrong if (apart == 0).any() else wrong[:0]
    # A pick may lie anywhere in its bin, and a bin may span several line numbers.
    both = np.vstack([lines, rows[:, :2]])
    steps = [max(1, np.diff(np.unique(column)).min()) for column in both.T]
    slack = np.median(np.abs(affine_map(places, lines, places) - lines), axis=0)
    errors = np.abs(affine_map(places, lines, rows[:, 2:]) - rows[:, :2])
    return (errors > 0.75 * np.array(steps) + slack).any(axis=1)


def check_lines(
    where: Callable[[Any], str], values: Array, roles: Mapping[str, int], known: Array | None
) -> None:
    """Compare line numbers with their coordinates, by the survey or else by the other picks."""
    rows = values[:, [roles[role] for role in ("inline", "crossline", "x", "y")]]
    kept = np.flatnonzero(
        np.isfinite(rows).all(axis=1) & (rows[:, 2:] != rows[:, 3:1:-1]).all(axis=1)
    )
    rows, by = rows[kept], "the survey"  # A null is the same in x and y.
    if not len(rows):
        return
    if not len(wrong := misplaced(rows, known)):
        wrong, known, by = misplaced(rows, rows), None, "the other picks"
    if not wrong.any() or (known is not None and not misplaced(rows[:, [0, 1, 3, 2]], known).any()):
        return  # With x and y swapped, the line numbers are right all the same.
    inline, crossline, x, y = rows[row := wrong.argmax()]
    said = (
        f"{where(kept[row])} has inline {inline:g} and crossline {crossline:g} at the coordinates "
        f"({x:.10g}, {y:.10g}), which disagree with {by}; so do {wrong.sum()} of {len(rows)} picks."
    )
    lines, places = ({r: roles[r] for r in (*p, "time")} for p in (("inline", "crossline"), "xy"))
    if known is not None and wrong.mean() > 0.5 and overlap(rows[:, 2:], known[:, 2:]):
        raise ValueError(f"{said} Choose with columns={places} or columns={lines}.")
    warn(f"{said} The line numbers are used. Pass columns={lines} to confirm that.")


def affine_map(source: Array, target: Array, at: Array) -> Array:
    """Apply the affine map that best takes the source points to the target points."""
    centre, offset = source.mean(axis=0), target.mean(axis=0)
    return offset + (at - centre) @ np.linalg.lstsq(source - centre, target - offset, rcond=None)[0]


def overlap(points: Array, others: Array, margin: float = 1) -> bool:
    """Tell whether the boxes around two sets of points come within a margin of each other."""
    low, high = others.min(axis=0) - margin, others.max(axis=0) + margin
    return bool(((points <= high).any(axis=0) & (points >= low).any(axis=0)).all())


def extent(points: Array, one: str = "inlines", two: str = "crosslines") -> str:
    """Return the words for the box around some points in a message."""
    low, high = points.min(axis=0), points.max(axis=0)
    return f"{one} {low[0]:.9g} to {high[0]:.9g} and {two} {low[1]:.9g} to {high[1]:.9g}"
