"""The inversion of one chunk, on whichever thread or worker gets it."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import Array, flatten_traces
from ..inversion import (
    Assumptions,
    Options,
    Status,
    energies,
    gather_problem,
    laplace_posterior,
    solve,
)
from ..io import output_headers
from ..operators import Acquisition
from ._chunks import Chunk, Extent, on_grid
from ._folder import write_chunk
from ._products import SUMS, Volume


def stamps(paths: list[Path]) -> dict[Path, tuple[int, int]]:
    return {path: (path.stat().st_size, path.stat().st_mtime_ns) for path in paths}


@dataclass(frozen=True, eq=False)
class Job:
    options: Options
    acquisition: Acquisition
    grid: tuple[int, ...] | None  # Of the whole survey, if its traces are coupled.
    assumed: Assumptions
    volumes: list[Volume]
    work: Path
    inputs: dict[Path, tuple[int, int]]
    stop: NDArray[np.int64]

    def __call__(self, chunk: Chunk) -> int:
        """Invert and save a chunk, and return its number of traces."""
        extent, (data, background, invalid) = chunk.extent, chunk.load()
        headers, x, y = output_headers(chunk.files)
        for path, stamp in stamps(list(self.inputs)).items():
            if stamp != self.inputs[path]:
                raise RuntimeError(
                    f"{path} changed during the run. Repeat the call once it is final."
                )
        gathers, m0, places = _laid_out(extent, data, background)
        # A worker's copy of the flag may be read-only, and nobody would set it.
        stop = np.require(self.stop, requirements="W")
        options = replace(self.options, weights=chunk.weights(self.options, gathers))
        problem = gather_problem(gathers, self.acquisition, m0, options, self.assumed, self.grid)
        result = solve(problem, options, stop)
        if stop[0]:
            return 0
        model, residual = flatten_traces(result.model), flatten_traces(result.residual)
        model[:, :, places[invalid]] = flatten_traces(result.m0)[:, :, places[invalid]]
        residual[:, :, places[invalid]] = 0.0
        energy, left = (part[places] * ~invalid for part in energies(result))
        # For the survey's warnings. Each trace gets an equal share.
        sums = dict(zip(SUMS, (*result.cost[[0, -1]], *problem.coherence), strict=True))
        arrays: dict[str, Any] = {
            "traces": extent.traces,
            "headers": headers,
            "energy": energy,
            "left": left,
            **{name: np.full(len(places), total / len(places)) for name, total in sums.items()},
            "x": x,
            "y": y,
            "status": np.where(invalid, Status.INVALID, result.status.ravel()[places]),
            "iterations": result.iterations.ravel()[places],
        }
        spread = None
        if any(volume.is_deviation for volume in self.volumes):
            spread = laplace_posterior(result, None, 1)
        for volume in self.volumes:
            arrays[volume.name] = volume.samples(result, spread).T[places].astype(np.float32)
        write_chunk(self.work, {name: array[extent.kept] for name, array in arrays.items()})
        return int(extent.kept.sum())


def _laid_out(extent: Extent, data: Array, background: Array) -> tuple[Array, Array, Any]:
    """Put coupled traces on their grid. Return the data, ``m0``, and each trace's flat place."""
    if extent.cells is None:
        return data, background, np.arange(data.shape[2])
    cube, places = on_grid(extent.cells, data)
    shape = cube.shape[2:]
    if background.shape[2] == 1:
        return cube, background[:, :, 0], places
    # A missing trace borrows the next one's background: only departures from it are coupled.
    nearest = np.searchsorted(places, np.arange(np.prod(shape))).clip(max=len(places) - 1)
    return cube, background[:, :, nearest].reshape(background.shape[:2] + shape), places
