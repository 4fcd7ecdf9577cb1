"""Traces on disk as an array that xarray indexes lazily. Only `labelled` imports this module."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from xarray.backends import BackendArray
from xarray.core import indexing

from ._checks import Indices
from ._traces import split

_BLOCK_SAMPLES = 2**21  # Read at a time, so that a time slice never holds the whole volume.


class _LazyTraces(BackendArray):
    """The axes of ``cells``, which holds trace numbers or -1, then those of an `OnDisk`."""

    def __init__(self, source: Any, cells: Indices) -> None:
        self._source, self._cells = source, cells
        self.shape, self.dtype = cells.shape + source.shape, np.dtype(source.dtype)

    def __getitem__(self, key: Any) -> Any:
        support = indexing.IndexingSupport.OUTER
        return indexing.explicit_indexing_adapter(key, self.shape, support, self._read)

    def _read(self, key: tuple[Any, ...]) -> NDArray[Any]:
        picked = [np.arange(size)[index] for size, index in zip(self.shape, key, strict=True)]
        axes, count = [np.atleast_1d(axis) for axis in picked], self._cells.ndim
        traces = self._cells[np.ix_(*axes[:count])].ravel()
        samples, *channels = axes[count:]
        out = np.full((len(traces), *map(len, axes[count:])), np.nan, self.dtype)
        present = np.flatnonzero(traces >= 0) if out.size else traces[:0]
        for block in split(len(present), _BLOCK_SAMPLES // int(np.prod(self._source.shape)) + 1):
            values = self._source.read(traces[present[block]], *channels)
            out[present[block]] = np.moveaxis(values[samples], -1, 0)
        return out.reshape([len(axis) for axis in picked if axis.ndim])


def lazy_array(source: Any, cells: Indices) -> Any:
    """Return an array that is read when it is used, and copied if it is written to."""
    lazy = indexing.LazilyIndexedArray(_LazyTraces(source, cells))
    return indexing.MemoryCachedArray(indexing.CopyOnWriteArray(lazy))
