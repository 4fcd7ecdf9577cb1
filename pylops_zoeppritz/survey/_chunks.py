"""Cutting a survey into chunks, and loading one."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._support import Array, Indices, flatten_traces, grid_cells, null_samples, split
from ..conditioning import align_stacks
from ..inversion import NEIGHBOURS, Findings, Inputs, Local, Options
from ..io import SeismicFiles, Stacks, conversion_of, read_samples, select
from ..operators import Acquisition
from ._inputs import Loader

# Traces on either side of more missing lines than this are never coupled.
_WIDEST_GAP = 32

Seismic = TypeVar("Seismic", bound=SeismicFiles | Stacks)


class Extent(NamedTuple):
    """Which traces a chunk reads, by their place in the survey."""

    traces: Indices
    kept: NDArray[np.bool_]  # The others are overlap.
    cells: tuple[Indices, ...] | None = None  # Their rows and columns, if coupled.
    grid: tuple[int, ...] | None = None  # That of all the traces that they are coupled to.


def all_of(traces: Indices, cells: tuple[Indices, ...] | None = None) -> Extent:
    """Return the extent of some traces, with no overlap."""
    return Extent(traces, np.ones(len(traces), bool), cells)


def in_rows(todo: Indices, size: int) -> list[Extent]:
    """Cut traces into chunks of at most ``size``, in their order and without overlap."""
    return [all_of(todo[rows]) for rows in split(len(todo), size)]


def with_neighbours(traces: Indices, lines: NDArray[Any]) -> Extent:
    """Add the traces of the same ``lines`` with which these are compared to find wild ones."""
    near = (traces[:, None] + np.arange(-NEIGHBOURS, NEIGHBOURS + 1)).clip(0, len(lines) - 1)
    near = np.unique(near[lines[near] == lines[traces, None]])
    return Extent(near, np.isin(near, traces))


def _islands(lines: tuple[NDArray[Any], ...], traces: Indices, reach: int) -> list[Indices]:
    """Split traces wherever more than ``reach`` inlines or crosslines in a row are missing."""
    for line in lines:
        numbers = np.unique(line[traces]).astype(np.int64)
        steps = np.diff(numbers)
        if len(starts := numbers[1:][steps > reach * steps.min(initial=2**32)]):
            sides = np.searchsorted(starts, line[traces], "right")
            parts = (_islands(lines, traces[sides == k], reach) for k in range(len(starts) + 1))
            return [island for part in parts for island in part]
    return [traces]


def in_tiles(lines: tuple[NDArray[Any], ...], size: int, overlap: int) -> list[Extent]:
    """Cut a survey into tiles of about ``size`` traces, each read with a margin."""
    tiles = []
    for island in _islands(lines, np.arange(len(lines[0])), max(overlap, _WIDEST_GAP)):
        rows, columns = grid_cells(*(line[island] for line in lines))
        grid = int(rows.max()) + 1, int(columns.max()) + 1
        height = min(grid[0], max(int(np.sqrt(size)), size // grid[1]))
        width = max(size // height, 1)
        for top in np.unique(rows // height) * height:
            band = np.arange(*np.searchsorted(rows, [top - overlap, top + height + overlap]))
            inner = rows[band] // height == top // height
            for left in np.unique(columns[band[inner]] // width) * width:
                offsets = columns[band] - left
                near = (offsets >= -overlap) & (offsets < width + overlap)
                row, column = rows[band[near]], columns[band[near]]
                kept = (inner & (offsets >= 0) & (offsets < width))[near]
                cells = row - row.min(), column - column.min()
                tiles.append(Extent(island[band[near]], kept, cells, grid))
    return tiles


def compact_cells(lines: tuple[NDArray[Any], ...]) -> tuple[Indices, ...]:
    """Return each trace's cell on a grid with its wide gaps shortened, and no axis of one line."""
    cells = []
    for numbers in grid_cells(*lines):
        present, which = np.unique(numbers, return_inverse=True)
        steps = np.minimum(np.diff(present, prepend=0), _WIDEST_GAP + 1)
        cells.append(np.cumsum(steps)[which])
    return tuple(axis for axis in cells if axis.any()) or (cells[0],)


def aligner(
    files: SeismicFiles, cells: tuple[Indices, ...], traces: Indices, reach: int, options: Any
) -> Loader:
    """Return what aligns some traces, from all those within ``reach`` of the box around them."""
    rows, columns = cells
    top, bottom = rows[traces[0]] - reach, rows[traces[-1]] + reach
    band = np.arange(*np.searchsorted(rows, [top, bottom + 1]))
    left, right = columns[traces].min() - reach, columns[traces].max() + reach
    near = band[(columns[band] >= left) & (columns[band] <= right)]
    own = rows[near] - rows[near].min(), columns[near] - columns[near].min()
    return partial(_aligned, select(files, near), own, np.isin(near, traces), options)


def _aligned(
    files: SeismicFiles, cells: tuple[Indices, ...], kept: Any, options: dict[str, float]
) -> tuple[Array, NDArray[np.bool_]]:
    """Return what `_samples` does for the ``kept`` traces, after `align_stacks` on all."""
    data, invalid = _samples(files)
    cube = np.zeros((*data.shape[:2], *(axis.max() + 1 for axis in cells)), data.dtype)
    places = np.ravel_multi_index(cells, cube.shape[2:])
    flatten_traces(cube)[:, :, places] = data
    # The stacks are in the order of their angles, which is all that alignment asks.
    aligned = align_stacks(cube, np.arange(len(files.theta)), files.dt, **options)
    return flatten_traces(aligned.data)[:, :, places[kept]], invalid[kept]


class Loaded(NamedTuple):
    """A chunk's samples, and all else that varies with place."""

    data: Array
    local: Local[Any]
    invalid: NDArray[np.bool_]  # Traces that held NaN or nulls: now zero, and outside the window.


@dataclass(frozen=True, eq=False)
class Chunk(Generic[Seismic]):
    """What a worker needs to read its own traces."""

    extent: Extent
    files: Seismic
    loaders: Local[Loader]
    aligned: Loader | None = None  # Gives the samples, if they are not those of the files.

    def load(self) -> Loaded:
        data, invalid = self.aligned() if self.aligned else _samples(self.files)
        local = self.loaders.map(lambda load: load())
        if invalid.any():
            window = np.ones((len(data), 1, 1), bool) if local.window is None else local.window
            local = replace(local, window=window & ~invalid)
        return Loaded(data, local, invalid)

    def inputs(
        self, loaded: Loaded, acquisition: Acquisition, options: Options, whole: bool = False
    ) -> Inputs:
        """Check what was loaded, and name any trace at fault by its line numbers."""
        data, local, _ = loaded
        mutes = isinstance(self.files, SeismicFiles) and conversion_of(self.files) is not None
        try:
            inputs = Inputs.of_gathers(data, acquisition, local, options, mutes=mutes, whole=whole)
        except ValueError:
            if data.shape[2] == 1:
                raise
            alone = replace(options, ps=None)
            for k in range(data.shape[2]):
                try:
                    Inputs.of_gathers(data[..., k], acquisition, local.at(k), alone, whole=False)
                except ValueError as error:
                    raise ValueError(f"At {self.place(k)}: {error}") from None
            raise
        if self.extent.cells is None:
            return inputs
        return replace(inputs, space=replace(inputs.space, cells=np.array(self.extent.cells)))

    def findings(self, inputs: Inputs) -> Findings:
        """Measure the kept traces, naming any bad sample by its line numbers."""
        kept = np.flatnonzero(self.extent.kept)
        traces = slice(None) if self.extent.kept.all() else kept
        return inputs.findings(lambda _, j, k: f"Stack {j} at {self.place(kept[k])}", traces)

    def place(self, trace: int) -> str:
        """Name a trace by its line numbers, for a message."""
        return f"inline {self.files.inline[trace]}, crossline {self.files.crossline[trace]}"


def _samples(source: SeismicFiles | Stacks, traces: Any = None) -> tuple[Array, NDArray[np.bool_]]:
    """Return a copy of all traces or some, and which held NaN or nulls, and are now zero."""
    if isinstance(source, Stacks):
        data = source.data.copy() if traces is None else source.data[:, :, traces]
    else:
        data = read_samples(source if traces is None else select(source, traces))
    invalid = np.asarray((~np.isfinite(data) | null_samples(data)).any(axis=(0, 1)))
    data[:, :, invalid] = 0.0
    return data, invalid


def live_traces(source: SeismicFiles | Stacks, traces: NDArray[np.integer]) -> Array:
    """Return ``(nt0, ntheta, len(traces))``, with zeros for a trace that holds NaN or nulls."""
    return _samples(source, traces)[0]
