"""The inputs that vary with place, each served for any traces of a survey."""

import copy
import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._support import (
    PARAMETERS,
    Array,
    Indices,
    bound_arrays,
    gain_array,
    model_array,
    real_array,
    weight_array,
)
from ..inversion import Local, Options
from ..io import (
    SeismicFiles,
    Stacks,
    as_picks,
    line_bytes,
    location_keys,
    open_stacks,
    place,
    read_samples,
    select,
    shared_dt,
)
from ..wells import Background, Horizon, Zones, background_loader, warn_if_missed
from ._window import margins, sample_ranges, window_mask

# Small enough to send to a worker, where it gives the values of some traces, on the last axis.
Loader = Callable[[], Any]
Supplier = Callable[[Indices], Loader]


class Varying:
    """The background, and any window, gain, weights and bounds that differ between traces.

    ``options`` keeps those that all traces share, and ``paths`` lists the files that are read.
    """

    def __init__(
        self,
        m0: Any,
        options: Options,
        files: SeismicFiles | Stacks,
        header_bytes: dict[str, Any],
        window: Any = None,
        margin: Any = None,
    ) -> None:
        self._files, self._header_bytes, self.paths = files, header_bytes, list[Path]()
        nt0, ntheta = len(files.time), len(files.theta)
        margins(window, margin)  # Refuses a margin that has no window.
        self.gain = None if options.gain is None else gain_at_traces(options.gain, files)
        if self.gain is not None and (self.gain == 1).all():
            self.gain = None
        own = Local(
            m0=self._background(m0),
            window=None if window is None else self._window(window, margin),
            horizons=None if options.horizons is None else self._horizons(options.horizons),
            weights=self._weights(options.weights, (nt0, ntheta)),
            bounds=self._bounds(options.bounds),
            m0_covariance=self._covariance(options.m0_covariance, m0),
            gain=None if self.gain is None else self._source("gain", self.gain, ntheta),
        )
        # What is served by trace leaves the options. So does a gain of one.
        served: dict[str, Any] = dict.fromkeys([*own.given().keys() - {"m0", "window"}, "gain"])
        self.options = replace(options, **served)
        self._sources = replace(Local.of(own.m0, self.options).map(_shared), **own.given())

    def loaders(self, traces: Indices, bands: bool = False) -> Local[Loader]:
        """Return what loads each input. The background's covariance serves only ``bands``."""
        sources = self._sources if bands else replace(self._sources, m0_covariance=None)
        return sources.map(lambda source: source(traces))

    def _window(self, window: Any, margin: Any) -> Supplier:
        ranges, nt0 = sample_ranges(window, margin, self._files), len(self._files.time)
        return lambda t: partial(window_mask, nt0, ranges[:, t])

    def _horizons(self, horizons: Any) -> Supplier:
        """Serve their samples, ``(nhorizons, 1, ntraces)``."""
        files = self._files
        picks = as_picks(horizons, files)
        warn_if_missed(picks, files.time, files)
        zones = Zones(picks, files.time)

        def source(traces: Indices) -> Loader:
            times = zones("the trace", np.c_[files.inline[traces], files.crossline[traces]] * 1.0)
            return partial(np.array, (times[:, None] - files.time[0]) / files.dt)

        return source

    def _weights(self, weights: Any, shape: tuple[int, int]) -> Supplier | None:
        """Check them, and serve them if they differ between traces."""
        if weights is None:
            return None
        if not _varies(weights):
            weight_array("weights", weights, shape)
            return None
        if not isinstance(weights, SeismicFiles):
            weights = weight_array("weights", weights, (*shape, len(self._files.inline)))
        return self._source("weights", weights, shape[1])

    def _bounds(self, bounds: Any) -> Supplier | None:
        """Check them, and serve them if they differ between traces."""
        is_pair = isinstance(bounds, list | tuple | np.ndarray) and len(bounds) == 2
        if is_pair and any(map(_varies, bounds)):
            pair = [self._source(f"bounds[{k}]", bounds[k], 3) for k in range(2)]
            return lambda t: partial(_each, [source(t) for source in pair])
        if bounds is not None:
            bound_arrays(bounds, (len(self._files.time), 3))
        return None

    def _covariance(self, value: Any, m0: Any) -> Supplier | None:
        """Serve the given one if it differs between traces, or else that of a `Background`."""
        if value is None:
            return self._from_wells(m0, covariance=True) if isinstance(m0, Background) else None
        if np.ndim(value) <= 3:
            return None
        array = real_array("m0_covariance", value)
        shape = len(self._files.time), 3, 3, len(self._files.inline)
        if array.shape != shape:
            raise ValueError(
                f"m0_covariance has shape {array.shape}. Give {shape[:3]}, or {shape} with the "
                "traces in the order of the stacks."
            )
        return lambda t: partial(np.array, array[..., t])

    def _from_wells(self, m0: Background, **what: bool) -> Supplier:
        files = self._files
        first = int(np.abs(m0.time - files.time[0]).argmin())
        rows = slice(first, first + len(files.time))
        _check_times("m0", m0.time[rows], files.time)
        return lambda t: background_loader(m0, files.inline[t], files.crossline[t], rows, **what)

    def _background(self, m0: Any) -> Supplier:
        files, nt0 = self._files, len(self._files.time)
        if isinstance(m0, Background):
            return self._from_wells(m0)
        if not _is_on_disk(m0):
            if np.shape(m0) not in ((nt0, 3), (nt0, 3, len(files.inline))):
                raise ValueError(
                    f"m0 must be a profile of {(nt0, 3)} on the survey's time samples, one for "
                    f"each of its {len(files.inline)} traces, a Background, or three SEG-Y files: "
                    "(vp, vs, rho)."
                )
            m0 = model_array("m0", m0)
        return self._source("m0", m0, 3)

    def _source(self, name: str, value: Any, count: int) -> Supplier:
        """Serve ``count`` volumes on disk, an array with an axis of traces, or one without."""
        if isinstance(value, Mapping) and set(value) == set(PARAMETERS):
            value = [value[parameter] for parameter in PARAMETERS]
        if not _is_on_disk(value):
            array = real_array(name, value)
            if array.ndim > 2 and array.shape[2:] != (len(self._files.inline),):
                raise ValueError(
                    f"{name} has shape {array.shape}. Its last axis must be the survey's "
                    f"{len(self._files.inline)} traces, in the order of open_stacks."
                )
            return lambda t: partial(np.array, array[..., t] if array.ndim > 2 else array, float)
        if len(value.theta if isinstance(value, SeismicFiles) else value) != count:
            example = ": vp, vs and rho, such as open_stacks({0: vp, 1: vs, 2: rho})"
            hint = "" if name == "weights" else example
            raise ValueError(f"{name} has the wrong number of files. Give {count}{hint}.")
        volumes, places = self._opened(name, value)
        self.paths += volumes.paths
        return lambda t: partial(read_samples, select(volumes, places[t]))

    def _opened(self, name: str, paths: Any) -> tuple[SeismicFiles, Indices]:
        """Open files whose line numbers are stored as the survey's are, or as the standard says."""
        files = self._files
        if isinstance(paths, SeismicFiles):
            return _matched(name, paths, files)
        window = (files.time[0] - files.dt / 100, files.time[-1] + files.dt / 100)
        if isinstance(files, Stacks):
            return _matched(name, open_stacks(dict(enumerate(paths)), window=window), files)
        dt, like = shared_dt(files, paths), line_bytes(files)
        read = partial(open_stacks, dict(enumerate(paths)), window=window, dt=dt)
        first = like if like["header_types"] else self._header_bytes
        others: list[dict[str, Any]] = [like | {"header_types": None}, {}]
        try:
            return _matched(name, read(**first), files)
        except ValueError:
            for options in others:
                with suppress(ValueError):
                    return _matched(name, read(**options), files)
            raise


def _shared(value: Any) -> Supplier:
    """Serve the same value for any traces."""
    return lambda _traces: partial(copy.copy, value)


def _each(loaders: list[Loader]) -> tuple[Any, ...]:
    return tuple(load() for load in loaders)


def gain_at_traces(gain: Any, stacks: SeismicFiles | Stacks) -> Array:
    """Return ``(nt0 or 1, ntheta, ntraces)``, from an array or rows of inline, crossline, gain."""
    array = real_array("gain", gain)
    shape = len(stacks.time), len(stacks.theta), len(stacks.inline)
    if array.shape[1:] == (3,) and array.shape not in (shape[1:], (1, shape[2])):
        array = _mapped(array, np.column_stack([stacks.inline, stacks.crossline]).astype(float))
    array = gain_array(array, shape)
    return np.broadcast_to(array, (len(array), *shape[1:]))


def _mapped(rows: Array, points: Array) -> Array:
    """Interpolate a map of gain as a horizon is: linear between its points, and level beyond."""
    rows = rows[~np.isnan(rows[:, 2])]
    if not (len(rows) and np.isfinite(rows).all() and (rows[:, 2] > 0).all()):
        raise ValueError(
            "gain is a map with no point, or a bad one. Give rows of inline, crossline and a "
            "factor above zero, not decibels, or NaN where it is unknown."
        )
    low, high, peak = rows[:, :2].min(axis=0), rows[:, :2].max(axis=0), rows[:, 2].max()
    gap = np.abs(points - points.clip(low, high)).max(axis=1).min()
    if gap > np.ptp(points, axis=0).max():
        raise ValueError(
            f"gain is a map from ({low[0]:g}, {low[1]:g}) to ({high[0]:g}, {high[1]:g}), far from "
            "every trace. Give rows of inline, crossline and gain, not map coordinates."
        )
    return np.asarray(peak * Horizon("gain", rows / [1, 1, peak], np.zeros(1))(points))


def _is_on_disk(value: Any) -> bool:
    if isinstance(value, Mapping):
        return set(value) == set(PARAMETERS)
    listed = isinstance(value, list | tuple) and len(value) > 0
    return isinstance(value, SeismicFiles) or (
        listed and all(isinstance(path, str | os.PathLike) for path in value)
    )


def _varies(value: Any) -> bool:
    """Say whether an input may differ between traces."""
    return _is_on_disk(value) or np.prod(np.shape(value)[2:]) > 1


def _check_times(name: str, time: Array, ours: Array) -> None:
    if len(time) != len(ours) or np.abs(time - ours).max() > 1e-7:
        raise ValueError(
            f"{name} gives {len(time)} samples from {time[0]:g} to {time[-1]:g} s, and the "
            f"survey {len(ours)} from {ours[0]:g} to {ours[-1]:g} s. Resample it, or change window."
        )


def _matched(
    name: str, volumes: SeismicFiles, files: SeismicFiles | Stacks
) -> tuple[SeismicFiles, Indices]:
    """Return the volumes, and where each of the survey's traces is among theirs."""
    name = f"{name} ({volumes.paths[0]})"
    _check_times(name, volumes.time, files.time)
    theirs, ours = (location_keys(f.inline, f.crossline) for f in (volumes, files))
    places = np.searchsorted(theirs, ours).clip(max=len(theirs) - 1)
    if (theirs[places] != ours).any():
        raise ValueError(
            f"{name} has no trace at {place(ours[theirs[places] != ours][0])}. "
            "Extend it, or limit inlines and crosslines."
        )
    return volumes, places
