"""Cutting a survey into chunks, and loading one."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import Array, null_samples, split
from ..io import SeismicFiles, read_samples
from ._backgrounds import Indices, Loader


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


@dataclass(frozen=True, eq=False)
class Chunk:
    """What a worker needs to read its own traces."""

    extent: Extent
    files: SeismicFiles
    background: Loader

    def load(self) -> tuple[Array, Array, NDArray[np.bool_]]:
        """Return the data, the background, and which traces held NaN or nulls, and are now zero."""
        data = read_samples(self.files)
        invalid = np.asarray((~np.isfinite(data) | null_samples(data)).any(axis=(0, 1)))
        data[:, :, invalid] = 0.0
        return data, self.background(), invalid

    def place(self, trace: int) -> str:
        return f"inline {self.files.inline[trace]}, crossline {self.files.crossline[trace]}"
