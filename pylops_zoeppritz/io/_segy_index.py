"""An index of SEG-Y files by location and angle, which reads samples on demand."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import Array
from ._segy_conversion import Conversion
from ._segy_file import BLOCK_BYTES
from ._segy_headers import HEADER_SIZE, Bytes, Fields, Integers
from ._segy_scan import Scan, Source, line_numbers
from ._stacks import Stacks, summary


@dataclass(frozen=True, eq=False, repr=False)
class SeismicFiles:
    """Stacks or gathers on disk, from `open_stacks` or `open_gathers`.

    It holds an index, no samples and no open file, so it can be pickled and
    shared between threads. Its length is the number of locations.

    Attributes
    ----------
    theta : numpy.ndarray
        Ascending angles in degrees: ``(ntheta,)``, or ``(ntheta, 2)`` if any is a range.
    inline, crossline : numpy.ndarray
        Line numbers of each location, sorted by inline and then by crossline.
    """

    theta: Array
    inline: NDArray[np.int32]
    crossline: NDArray[np.int32]
    _sources: tuple[Source, ...]  # One for each angle, or one for all.
    # Location k sums entries _starts[k]:_starts[k + 1], each a trace and the angle it goes to.
    _starts: Integers
    _traces: Integers
    _channels: Integers
    # The file and the trace that lend each location its header.
    _header_sources: Integers
    _header_traces: Integers
    _conversion: Conversion | None = None  # For offset gathers, whose entries go to every angle.

    def __len__(self) -> int:
        return len(self.inline)

    def __repr__(self) -> str:
        return f"<SeismicFiles: {summary(self.time, self.theta, self.inline, self.crossline)}>"

    @property
    def time(self) -> Array:
        """Time of each sample, in s."""
        return self._sources[0].time

    @property
    def dt(self) -> float:
        """Sample interval, in s."""
        return self._sources[0].interval / 1e6

    @property
    def paths(self) -> tuple[Path, ...]:
        """Absolute paths: of each stack in the order of `theta`, or of the one gather file."""
        return tuple(source.file.path for source in self._sources)

    def read(self) -> Stacks:
        """Read all the samples into memory.

        Returns
        -------
        Stacks
        """
        x, y = self._fields.coordinates(self._headers())
        lines = self.inline.copy(), self.crossline.copy()
        return Stacks(self._data(), self.theta.copy(), self.time, self.dt, *lines, x, y)

    @property
    def _fields(self) -> Fields:
        """How the first file uses its trace headers."""
        return self._sources[0].fields

    def _select(self, indices: Any) -> "SeismicFiles":
        """Return the locations that a slice, a mask or integers pick, in that order."""
        first, stop = self._starts[:-1][indices], self._starts[1:][indices]
        starts = np.concatenate([[0], np.cumsum(stop - first)])
        entries = np.repeat(first - starts[:-1], stop - first) + np.arange(starts[-1])
        return replace(
            self,
            inline=self.inline[indices],
            crossline=self.crossline[indices],
            _starts=starts,
            _traces=self._traces[entries],
            _channels=self._channels[entries],
            _header_sources=self._header_sources[indices],
            _header_traces=self._header_traces[indices],
            _conversion=self._conversion and self._conversion.select(indices, entries),
        )

    def _headers(self) -> Bytes:
        """Return ``(n, 240)``: the big-endian header of each location's first live trace."""
        headers = np.empty((len(self), HEADER_SIZE), np.uint8)
        for number, source in enumerate(self._sources):
            rows = self._header_sources == number
            headers[rows] = source.file.headers(self._header_traces[rows], source.fields)
        return headers

    def _data(self) -> Array:
        """Return ``(nt0, ntheta, n)`` samples, reading in blocks to need little more memory."""
        nt0, ntheta = self._sources[0].count, len(self.theta)
        data = np.empty((nt0, ntheta, len(self)))
        fold = int(np.diff(self._starts).max(initial=ntheta))
        step = max(1, BLOCK_BYTES // (8 * nt0 * fold))
        with np.errstate(invalid="ignore"):  # NaN and infinity pass through.
            for start in range(0, len(self), step):
                block = slice(start, start + step)
                data[:, :, block] = self._select(block)._gathers().T
        return data

    def _gathers(self) -> Array:
        """Return ``(n, ntheta, nt0)``: the mean of the live traces in each slot."""
        if self._conversion:
            samples = self._sources[0].samples(self._traces)
            return self._conversion.stacked(samples, self._starts, self.time)
        ntheta = len(self.theta)
        slots = np.repeat(np.arange(len(self)) * ntheta, np.diff(self._starts)) + self._channels
        gathers = np.zeros((len(self) * ntheta, self._sources[0].count))
        for number, source in enumerate(self._sources):
            rows = self._channels == number if len(self._sources) > 1 else slice(None)
            _stack(source.samples(self._traces[rows]), slots[rows], gathers)
        return gathers.reshape(len(self), ntheta, -1)


def _stack(samples: NDArray[Any], slots: Integers, out: Array) -> None:
    """Put in each of the ascending slots the mean of its traces that are not all zero."""
    filled, firsts = np.unique(slots, return_index=True)
    if len(filled) == len(slots):
        out[slots] = samples
        return
    fold = np.add.reduceat((samples != 0).any(axis=1), firsts, dtype=np.int64)
    sums = np.add.reduceat(samples.astype(np.float64), firsts)
    out[filled] = sums / np.maximum(fold, 1)[:, None]


def build_index(
    theta: Array, scans: Sequence[Scan], members: Sequence[tuple[Scan, Integers]]
) -> SeismicFiles:
    """Index all the locations of the scans. ``members`` has each angle's scan and live rows."""
    keys, header_sources, header_traces = _locations(scans)
    locations = np.concatenate([np.searchsorted(keys, s.keys[rows]) for s, rows in members])
    order = np.argsort(locations, kind="stable")
    traces = np.concatenate([s.traces[rows] for s, rows in members])
    channels = np.repeat(_counter(len(members)), [len(rows) for _, rows in members])
    starts = np.concatenate([[0], np.cumsum(np.bincount(locations, minlength=len(keys)))])
    return SeismicFiles(
        theta,
        *line_numbers(keys),
        tuple(s.source for s in scans),
        starts,
        traces[order],
        channels[order],
        header_sources,
        header_traces,
    )


def _locations(scans: Sequence[Scan]) -> tuple[NDArray[np.int64], Integers, Integers]:
    """Return the sorted keys, with the file and trace of the first live trace at each."""
    keys = np.concatenate([s.keys for s in scans])
    order = np.lexsort([~np.concatenate([s.live for s in scans]), keys])
    keys = keys[order]
    firsts = np.concatenate([[True], keys[1:] != keys[:-1]])
    sources = np.repeat(_counter(len(scans)), [len(s.keys) for s in scans])
    traces = np.concatenate([s.traces for s in scans])
    return keys[firsts], sources[order[firsts]], traces[order[firsts]]


def _counter(count: int) -> Integers:
    return np.arange(count, dtype=np.min_scalar_type(count))
