"""A survey's starting model, served a chunk at a time."""

import os
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import PARAMETERS, Array, model_array
from ..io import (
    SeismicFiles,
    line_bytes,
    location_keys,
    open_stacks,
    place,
    read_samples,
    select,
    shared_dt,
)
from ..wells import Background, background_loader

Indices = NDArray[np.int64]
# Small enough to send to a worker, where it gives (nt0, 3, ntraces or 1).
Loader = Callable[[], Array]


class Backgrounds:
    def __init__(self, m0: Any, files: SeismicFiles, header_bytes: dict[str, Any]) -> None:
        self._files, self.paths = files, tuple[Path, ...]()
        if isinstance(m0, Mapping) and set(m0) == set(PARAMETERS):
            m0 = [m0[name] for name in PARAMETERS]
        if isinstance(m0, Background):
            first = int(np.abs(m0.time - files.time[0]).argmin())
            self._rows = slice(first, first + len(files.time))
            self._check_times("m0", m0.time[self._rows])
        elif isinstance(m0, SeismicFiles):
            m0 = self._matched(m0)
        elif isinstance(m0, list | tuple) and all(isinstance(p, str | os.PathLike) for p in m0):
            m0 = self._volumes(m0, header_bytes)
        elif isinstance(m0, str | os.PathLike | Mapping) or np.shape(m0) != (len(files.time), 3):
            raise ValueError(
                f"m0 must be a profile of {(len(files.time), 3)} on the survey's time samples, "
                "a Background, or three SEG-Y files: (vp, vs, rho)."
            )
        else:
            m0 = model_array("m0", m0).astype(np.float64)[:, :, None]
        self._source = m0

    def _check_times(self, name: str, time: Array) -> None:
        ours = self._files.time
        if len(time) != len(ours) or np.abs(time - ours).max() > 1e-7:
            raise ValueError(
                f"{name} gives {len(time)} samples from {time[0]:g} to {time[-1]:g} s, and the "
                f"survey {len(ours)} from {ours[0]:g} to {ours[-1]:g} s. "
                "Resample m0, or change window."
            )

    def _volumes(self, paths: Any, header_bytes: dict[str, Any]) -> SeismicFiles:
        """Open files whose line numbers are stored as the survey's are, or as the standard says."""
        if len(paths) != 3:
            raise ValueError(f"m0 lists {len(paths)} files. Give three: vp, vs and rho.")
        files = self._files
        window = (files.time[0] - files.dt / 100, files.time[-1] + files.dt / 100)
        dt, like = shared_dt(files, paths), line_bytes(files)
        read = partial(open_stacks, dict(enumerate(paths)), window=window, dt=dt)
        try:
            return self._matched(read(**like if like["header_types"] else header_bytes))
        except ValueError:
            others: list[dict[str, Any]] = [like | {"header_types": None}, {}]
            for options in others:
                with suppress(ValueError):
                    return self._matched(read(**options))
            raise

    def _matched(self, volumes: SeismicFiles) -> SeismicFiles:
        files, paths = self._files, volumes.paths
        if len(paths) != 3:
            raise ValueError(f"m0 has {len(paths)} files. Open three, as {{0: vp, 1: vs, 2: rho}}.")
        self._check_times(f"m0 ({paths[0]})", volumes.time)
        self.paths = volumes.paths
        theirs, ours = (location_keys(f.inline, f.crossline) for f in (volumes, files))
        places = np.searchsorted(theirs, ours).clip(max=len(theirs) - 1)
        if (theirs[places] != ours).any():
            raise ValueError(
                f"m0 ({paths[0]}) has no trace at {place(ours[theirs[places] != ours][0])}. "
                "Extend it, or limit inlines and crosslines."
            )
        self._places = places
        return volumes

    def loader(self, traces: Indices) -> Loader:
        source = self._source
        if isinstance(source, SeismicFiles):
            return partial(read_samples, select(source, self._places[traces]))
        if isinstance(source, Background):
            lines = self._files.inline[traces], self._files.crossline[traces]
            return background_loader(source, *lines, self._rows)
        return partial(np.asarray, source)
