"""An index of SEG-Y files by location and angle, which reads samples and headers on demand."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import repeat
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support import Array, OnDisk, agreed_xy_unit, labelled, null_samples, split
from ...conditioning import Rays, Velocity, stack_gather
from ...inversion import Places
from .._stacks import Stacks, summary, trace_places
from .._velocity_cube import Patch
from ..text._lines import FilePath
from ._file import BLOCK_BYTES, SegyFile
from ._headers import HEADER_SIZE, OFFSET, Bytes, Fields, Integers
from ._layout import MEASUREMENT_SYSTEM
from ._options import COORDINATES
from ._output import file_header, rewritten
from ._scan import Scan, Source, line_numbers
from ._time import SHORTEST
from ._xy_unit import SYSTEMS, mark_unit, shared_unit


@dataclass(frozen=True, eq=False)
class Conversion:
    """The offsets of an index's traces, and the velocities at its locations."""

    ranges: Array
    offsets: Array  # In m, one for each entry of the index.
    velocity: Velocity  # With a patch, it gives only the times and the kind.
    patch: Patch | None
    paths: tuple[Path, ...]  # Of the velocity, if it came from a file.

    def select(self, locations: Any, entries: Any) -> "Conversion":
        patch = self.patch and self.patch.select(locations)
        return replace(self, offsets=self.offsets[entries], patch=patch)

    def rays(self, time: Array) -> Iterator[Rays]:
        """Yield the rays under each location in turn."""
        if self.patch is None:
            return repeat(Rays(self.velocity, time))
        functions = np.exp(self.patch.sampled(self.velocity.time)).T
        return (Rays(self.velocity._replace(values=values), time) for values in functions)

    def stacked(self, samples: Any, starts: Any, time: Array) -> Array:
        """Return ``(n, ntheta, nt0)``, given the entries' samples and where each gather starts."""
        # A null would be lost in a mean, where NaN is passed on.
        traces = np.where(null_samples(samples.T).T, np.nan, samples.astype(np.float64))
        gathers = zip(map(slice, starts[:-1], starts[1:]), self.rays(time), strict=False)
        means = [stack_gather(traces[k], self.offsets[k], rays, self.ranges) for k, rays in gathers]
        return np.array(means)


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
    xy_unit : str or None
        As in `Stacks`.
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
    xy_unit: str | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        agreed_xy_unit(self.xy_unit, None)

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
        axes = self.theta.copy(), self.time, self.dt
        return Stacks(read_samples(self), *axes, *lines, x, y, xy_unit=self.xy_unit)

    def to_xarray(self) -> Any:
        """Return what `Stacks.to_xarray` does, reading traces only when they are used.

        Returns
        -------
        xarray.Dataset
        """
        data = OnDisk((len(self.time), len(self.theta)), np.float64, self._some)
        variables = {"data": (("twt", "angle"), data)}
        return labelled(variables, places_of(self), (len(self),), angles={"angle": self.theta})

    def _some(self, locations: Integers, angles: Integers) -> Array:
        """Read the samples of some angles at some locations."""
        return read_samples(select(self, locations))[:, angles]

    @property
    def _fields(self) -> Fields:
        """How the first file uses its trace headers."""
        return self._sources[0].fields

    def _headers(self) -> Bytes:
        """Return ``(n, 240)``: the big-endian header of each location's first live trace."""
        headers = np.empty((len(self), HEADER_SIZE), np.uint8)
        for number, source in enumerate(self._sources):
            rows = self._header_sources == number
            headers[rows] = source.file.headers(self._header_traces[rows], source.fields)
        return headers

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
        xy_unit=shared_unit([(s.path, s.xy_unit) for s in scans]),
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
    """Return 0 to ``count - 1`` in the smallest type, to keep the index compact."""
    return np.arange(count, dtype=np.min_scalar_type(count))


def select(files: SeismicFiles, locations: Any) -> SeismicFiles:
    """Return the locations that a slice, a mask or integers pick, in that order."""
    first, stop = files._starts[:-1][locations], files._starts[1:][locations]
    starts = np.concatenate([[0], np.cumsum(stop - first)])
    entries = np.repeat(first - starts[:-1], stop - first) + np.arange(starts[-1])
    return replace(
        files,
        inline=files.inline[locations],
        crossline=files.crossline[locations],
        _starts=starts,
        _traces=files._traces[entries],
        _channels=files._channels[entries],
        _header_sources=files._header_sources[locations],
        _header_traces=files._header_traces[locations],
        _conversion=files._conversion and files._conversion.select(locations, entries),
    )


def read_samples(files: SeismicFiles) -> Array:
    """Return ``(nt0, ntheta, nlocations)``, reading in blocks to need little more memory."""
    nt0, ntheta = files._sources[0].count, len(files.theta)
    data = np.empty((nt0, ntheta, len(files)))
    fold = int(np.diff(files._starts).max(initial=ntheta))
    with np.errstate(invalid="ignore"):  # NaN and infinity pass through.
        for block in split(len(files), max(1, BLOCK_BYTES // (8 * nt0 * fold))):
            data[:, :, block] = select(files, block)._gathers().T
    return data


def places_of(stacks: Stacks | SeismicFiles) -> Places:
    """Return a copy of the stacks' times, line numbers and coordinates."""
    if isinstance(stacks, Stacks):
        return trace_places(stacks, stacks.x, stacks.y)
    blocks = (select(stacks, b)._headers() for b in split(len(stacks), BLOCK_BYTES // HEADER_SIZE))
    return trace_places(stacks, *np.hstack([stacks._fields.coordinates(b) for b in blocks]))


def with_xy_unit(stacks: Stacks | SeismicFiles, xy_unit: str | None) -> Stacks | SeismicFiles:
    """Return the stacks with this unit on their coordinates, warning if they state another."""
    unit = agreed_xy_unit(xy_unit, stacks.xy_unit)
    return stacks if unit == stacks.xy_unit else replace(stacks, xy_unit=unit)


def conversion_of(files: SeismicFiles) -> Conversion | None:
    """Return what turns the files' offsets into angles, if they hold offset gathers."""
    return files._conversion


def line_bytes(files: SeismicFiles) -> dict[str, Any]:
    """Return the options with which to read the positions in headers like these files'."""
    fields = files._fields
    inline, crossline, *angle = fields.keys
    placing = {inline, crossline} | set(COORDINATES).difference(angle)
    types = {byte: kind for byte, kind in fields.stated.items() if byte in placing}
    return {"inline_byte": inline, "crossline_byte": crossline, "header_types": types}


def shared_dt(files: SeismicFiles, paths: Iterable[FilePath]) -> float | None:
    """Return these files' interval if others repeat the unusable one of their binary header."""
    ours = files._sources[0].file.binary.field(3217, "H")
    alike = all(SegyFile.checked(path).binary.field(3217, "H") == ours for path in paths)
    return files.dt if 0 < ours < SHORTEST and alike else None


def output_headers(files: SeismicFiles) -> tuple[Bytes, Array, Array]:
    """Return the header of a trace that is made at each location, and its x and y."""
    given, fields = files._headers(), files._fields
    headers = rewritten(given, fields, files.time, files.dt)
    if (files._conversion or len(files.paths) < len(files.theta)) and fields.has(OFFSET):
        headers[:, fields.span(OFFSET)] = 0  # It was one trace's of a gather.
    mark_unit(headers, fields, files.xy_unit)
    x, y = fields.coordinates(given)
    return headers, x, y


def output_file_header(files: SeismicFiles, lines: list[str]) -> bytes:
    """Return the text and binary headers of a volume that is made from these files."""
    system = files._sources[0].file.binary.field(MEASUREMENT_SYSTEM, "H")
    return file_header(lines, files.time, files.dt, SYSTEMS.get(files.xy_unit or "", system))
