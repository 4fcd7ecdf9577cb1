"""The one conversion to xarray. Dimensions are named and ordered as in segysak's seisnc files."""

import importlib
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ._checks import Array, Indices, require
from ._grid import MAX_CELLS_PER_TRACE, grid_cells, line_axis

# Each variable's title, and its unit with blanks for the units that `labelled` is given.
_TITLES = {
    "vp": ("P velocity", "{0}"),
    "vs": ("S velocity", "{0}"),
    "rho": ("Density", "{1}"),
    "p_impedance": ("P impedance", "{0}·{1}"),
    "s_impedance": ("S impedance", "{0}·{1}"),
    "vp_vs": ("Vp/Vs", "1"),
    "probability": ("Probability of the facies", "1"),
    "fit": ("Share of the data's energy that is explained", "1"),
    "twt": ("Two-way time", "ms"),
    "angle": ("Angle of incidence", "degrees"),
    "angle_min": ("Least angle of the stack", "degrees"),
    "angle_max": ("Greatest angle of the stack", "degrees"),
    "thickness": ("Mean thickness", "{0}"),
    "draws": ("Thickness", "{0}"),
    "totals": ("Total over the map", "{1}"),
}


class OnDisk(NamedTuple):
    """Traces that are read on demand."""

    shape: tuple[int, ...]  # Of one trace: (nt0,) or (nt0, nchannels).
    dtype: type
    read: Callable[..., Array]  # From trace numbers, and any channels, to (nt0, ..., ntraces).


def labelled(
    variables: Mapping[str, tuple[tuple[str, ...], Any]],
    places: Any,
    spatdims: tuple[int, ...],
    *,
    units: Sequence[str] | None = None,
    angles: Mapping[str, Array] | None = None,
    facies: Sequence[str] = (),
    whole: Mapping[str, tuple[tuple[str, ...], Any]] | None = None,
) -> Any:
    """Return a dataset of copies, with the traces on their grid.

    Each variable is the names of its leading axes, and an `OnDisk` or an array that ends in
    ``spatdims``. Those of ``whole`` have no traces. ``places`` is a `Places` or None, ``units``
    fill the blanks of ``_TITLES``, and ``angles`` holds the ``theta`` of each axis of angles.
    """
    xarray = require("xarray", "xarray")
    across, cells, coords = _layout(places, spatdims)
    found = {name: (axes, np.array(values)) for name, (axes, values) in (whole or {}).items()}
    for name, (axes, values) in variables.items():
        if isinstance(values, OnDisk):
            lazy = importlib.import_module("._lazy_array", __package__)  # It imports xarray.
            found[name] = (*across, *axes), lazy.lazy_array(values, cells)
        else:
            found[name] = (*across, *axes), _on_cells(np.asarray(values), len(axes), cells)
    for axis, theta in (angles or {}).items():
        ranges = np.reshape(theta, (len(theta), -1)).astype(float)
        coords[axis] = axis, ranges.mean(axis=1)
        if np.ptp(ranges, axis=1).any():
            coords |= {f"{axis}_min": (axis, ranges[:, 0]), f"{axis}_max": (axis, ranges[:, 1])}
    if len(facies):
        coords["facies"] = "facies", list(facies)
    has_time = any("twt" in axes for axes, _ in found.values())
    if has_time and places:
        coords["twt"] = "twt", np.round(1000 * np.asarray(places.time, float), 6)
    dataset = xarray.Dataset(found, coords)
    for name, variable in dataset.variables.items():
        variable.attrs.update(_attributes(name, units))
    return dataset.rename(twt="samples") if has_time and not places else dataset


def _attributes(name: str, units: Sequence[str] | None) -> dict[str, str]:
    """Return a variable's title and unit, as far as they are known."""
    title, unit = _TITLES.get(name.removeprefix("ps_").removesuffix("_std"), ("", ""))
    if not title:
        return {}
    found = {"long_name": f"{title}, standard deviation" if name.endswith("_std") else title}
    if units or "{" not in unit:
        found["units"] = unit.format(*units or ())
    return found


def _on_cells(values: NDArray[Any], leading: int, cells: Indices) -> NDArray[Any]:
    """Move the traces to the front, and onto their cells. An empty cell is NaN, or else -1."""
    traces = np.moveaxis(values.reshape(*values.shape[:leading], -1), -1, 0)
    placed = traces[cells.ravel()]
    if (empty := cells.ravel() < 0).any():
        placed = placed if placed.dtype.kind in "fi" else placed.astype(float)
        placed[empty] = np.nan if placed.dtype.kind == "f" else -1
    return placed.reshape(cells.shape + traces.shape[1:])


def _layout(
    places: Any, spatdims: tuple[int, ...]
) -> tuple[tuple[str, ...], Indices, dict[str, Any]]:
    """Return the dimensions across the traces, the trace in each cell or -1, and coordinates."""
    traces = np.arange(math.prod(spatdims))
    if places is None:
        usual = {1: ("cdp",), 2: ("iline", "xline")}
        names = usual.get(len(spatdims), tuple(f"axis_{k}" for k in range(len(spatdims))))
        return names, traces.reshape(spatdims), {}
    lines = np.asarray(places.inline), np.asarray(places.crossline)
    coords: dict[str, Any]
    if not lines[0].any() and len(np.unique(lines[1])) == len(traces):
        across, cells = ("cdp",), np.argsort(lines[1])
        coords = {"cdp": ("cdp", lines[1][cells])}
    elif (grid := _grid(lines)) is None:
        across, cells = ("cdp",), traces
        coords = {"iline": ("cdp", lines[0].copy()), "xline": ("cdp", lines[1].copy())}
    else:
        axes = [np.array(line_axis(line)) for line in lines]
        coords = {"iline": ("iline", axes[0]), "xline": ("xline", axes[1])}
        return ("iline", "xline"), grid, coords | _map(places, ("iline", "xline"), grid, axes)
    return across, cells, coords | _map(places, across, cells, None)


def _grid(lines: tuple[NDArray[Any], ...]) -> Indices | None:
    """Return the trace in each cell or -1. A slanting line, or repeated numbers, have no grid."""
    shape, count = [len(line_axis(line)) for line in lines], len(lines[0])
    slants = count > 1 and all(len(np.unique(line)) == count for line in lines)
    if slants or math.prod(shape) > MAX_CELLS_PER_TRACE * count:
        return None
    cells = np.full(shape, -1)
    cells[grid_cells(*lines)] = np.arange(count)
    return cells if np.sum(cells >= 0) == count else None


def _map(places: Any, across: tuple[str, ...], cells: Any, axes: Any) -> dict[str, Any]:
    """Return ``cdp_x`` and ``cdp_y``, if any are known. Plots need them beyond the outline too."""
    if not len(places.located()[0]):
        return {}
    xy = _on_cells(np.array([places.x, places.y], float), 1, cells)
    unknown = np.isnan(xy).any(axis=-1) | ~xy.any(axis=-1)
    if axes and unknown.any() and (matrix := places.to_map()) is not None:
        rows, columns = np.nonzero(unknown)
        xy[unknown] = np.c_[axes[0][rows], axes[1][columns], np.ones(len(rows))] @ matrix
    unit = {"units": str(places.xy_unit)} if places.xy_unit else {}
    return {"cdp_x": (across, xy[..., 0], unit), "cdp_y": (across, xy[..., 1], unit)}
