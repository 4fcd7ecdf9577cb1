"""Cutting a survey into chunks, and loading one."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import Array, between_mutes, flatten_traces, null_samples, split
from ..conditioning import align_stacks
from ..inversion import Options
from ..io import SeismicFiles, conversion_of, read_samples
from ._inputs import Indices, Loader


class Extent(NamedTuple):
    """Which traces a chunk reads, by their place in the survey."""

    traces: Indices
    kept: NDArray[np.bool_]  # The others are overlap.
    cells: tuple[Indices, ...] | None = None  # Their rows and columns, if coupled.


def in_rows(todo: Indices, size: int) -> list[Extent]:
    return [Extent(todo[rows], np.ones(len(todo[rows]), bool)) for rows in split(len(todo), size)]


def in_tiles(cells: tuple[Indices, ...], size: int, overlap: int) -> list[Extent]:
    """Cut a grid into tiles of about ``size`` traces, each read with a margin."""
    rows, columns = cells
    nrows, ncolumns = rows.max() + 1, columns.max() + 1
    height = min(nrows, max(int(np.sqrt(size)), size // ncolumns))
    width, tiles = max(size // height, 1), []
    for top in range(0, nrows, height):
        band = np.arange(*np.searchsorted(rows, [top - overlap, top + height + overlap]))
        for left in range(0, ncolumns, width):
            offsets = columns[band] - left
            traces = band[(offsets >= -overlap) & (offsets < width + overlap)]
            row, column = rows[traces], columns[traces]
            kept = (row // height == top // height) & (column // width == left // width)
            if kept.any():
                tiles.append(Extent(traces, kept, (row - row.min(), column - column.min())))
    return tiles


def surroundings(cells: tuple[Indices, ...], traces: Indices, reach: int) -> Extent:
    """Return the traces within ``reach`` of the box around some, which are the ones kept."""
    rows, columns = cells
    band = np.arange(
        *np.searchsorted(rows, [rows[traces[0]] - reach, rows[traces[-1]] + reach + 1])
    )
    left, right = columns[traces].min() - reach, columns[traces].max() + reach
    near = band[(columns[band] >= left) & (columns[band] <= right)]
    return Extent(
        near,
        np.isin(near, traces),
        (rows[near] - rows[near].min(), columns[near] - columns[near].min()),
    )


def on_grid(cells: tuple[Indices, ...], data: Array) -> tuple[Array, Indices]:
    """Return a cube with zeros where there is no trace, and each trace's flat place in it."""
    shape = tuple(int(line.max()) + 1 for line in cells)
    places, cube = np.ravel_multi_index(cells, shape), np.zeros(data.shape[:2] + shape, data.dtype)
    flatten_traces(cube)[:, :, places] = data
    return cube, places


class Aligning(NamedTuple):
    """The traces on which a chunk's alignment depends, and the options of `align_stacks`."""

    extent: Extent
    files: SeismicFiles
    options: dict[str, float]


@dataclass(frozen=True, eq=False)
class Chunk:
    """What a worker needs to read its own traces."""

    extent: Extent
    files: SeismicFiles
    background: Loader
    aligning: Aligning | None = None

    def load(self) -> tuple[Array, Array, NDArray[np.bool_]]:
        """Return the data, the background, and which traces held NaN or nulls, and are now zero."""
        data = read_samples((self.aligning or self).files)
        invalid = np.asarray((~np.isfinite(data) | null_samples(data)).any(axis=(0, 1)))
        data[:, :, invalid] = 0.0
        if self.aligning:
            (_, kept, cells), files, options = self.aligning
            cube, places = on_grid(cells or (), data)
            # The stacks are in the order of their angles, which is all that alignment asks.
            aligned = align_stacks(cube, np.arange(len(files.theta)), files.dt, **options)
            data, invalid = flatten_traces(aligned.data)[:, :, places[kept]], invalid[kept]
        return data, self.background(), invalid

    def weights(self, options: Options, data: Array) -> Any:
        """Return the user's weights, with zeros in the mutes of stacks made from offsets."""
        given, white = options.weights, options.is_white or options.regularization is not None
        # A model of the noise finds the mutes itself. It also compares each weight with the usual
        # one, which the mutes must not make differ between chunks.
        if conversion_of(self.files) is None or (given is not None and not white):
            return given
        weights = between_mutes(data.T).T
        if given is not None:
            weights = weights * np.expand_dims(given, tuple(range(2, data.ndim)))
        return weights if weights.any() else given

    def place(self, trace: int) -> str:
        return f"inline {self.files.inline[trace]}, crossline {self.files.crossline[trace]}"
