"""The inversion of one chunk, on whichever thread or worker gets it."""

from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import Array, flatten_traces
from ..inversion import Levels, Status, gather_solver, laplace_posterior
from ..io import OFFSET, coordinates, retimed
from ._chunks import Chunk, Extent
from ._products import Volume
from ._progress import write_chunk


def stamps(paths: list[Path]) -> dict[Path, tuple[int, int]]:
    return {path: (path.stat().st_size, path.stat().st_mtime_ns) for path in paths}


@dataclass(frozen=True, eq=False)
class Job:
    options: SimpleNamespace  # Those of invert.
    levels: Levels
    volumes: list[Volume]
    work: Path
    inputs: dict[Path, tuple[int, int]]
    stop: NDArray[np.int64]

    def __call__(self, chunk: Chunk) -> int:
        """Invert and save a chunk, and return its number of traces."""
        extent, (data, background, invalid) = chunk.extent, chunk.load()
        headers = retimed(chunk.files._headers(), chunk.files.time, chunk.files.dt)
        if (
            len(chunk.files.paths) < len(chunk.files.theta)
            and OFFSET not in chunk.files._line_bytes
        ):
            headers[:, OFFSET - 1 : OFFSET + 3] = 0  # It was one trace's of a gather.
        for path, stamp in stamps(list(self.inputs)).items():
            if stamp != self.inputs[path]:
                raise RuntimeError(
                    f"{path} changed during the run. Repeat the call once it is final."
                )
        gathers, m0, places = _laid_out(extent, data, background)
        # A worker's copy of the flag may be read-only, and nobody would set it.
        stop = np.require(self.stop, requirements="W")
        result = gather_solver(gathers, m0, self.options, self.levels, stop).solve()
        if stop[0]:
            return 0
        model, residual = flatten_traces(result.model), flatten_traces(result.residual)
        model[:, :, places[invalid]] = flatten_traces(result.m0)[:, :, places[invalid]]
        residual[:, :, places[invalid]] = 0.0
        energy, left = (part[places] * ~invalid for part in result._energies())
        x, y = coordinates(headers, chunk.files._line_bytes)
        arrays: dict[str, Any] = {
            "traces": extent.traces,
            "headers": headers,
            "fit": 1 - np.divide(left, energy, out=np.ones_like(energy), where=energy > 0),
            "x": x,
            "y": y,
            "status": np.where(invalid, Status.INVALID, result.status.ravel()[places]),
            "iterations": result.iterations.ravel()[places],
        }
        spread = None
        if any(volume.is_deviation for volume in self.volumes) and result._setup:
            spread = laplace_posterior(result, result._setup, result.noise_std or 0.0, 1)
        for volume in self.volumes:
            arrays[volume.name] = volume.samples(result, spread).T[places].astype(np.float32)
        write_chunk(self.work, {name: array[extent.kept] for name, array in arrays.items()})
        return int(extent.kept.sum())


def _laid_out(extent: Extent, data: Array, background: Array) -> tuple[Array, Array, Any]:
    """Put coupled traces on their grid. Return the data, ``m0``, and each trace's flat place."""
    if extent.cells is None:
        return data, background, np.arange(data.shape[2])
    shape = tuple(int(cells.max()) + 1 for cells in extent.cells)
    places = np.ravel_multi_index(extent.cells, shape)
    cube = np.zeros(data.shape[:2] + shape, data.dtype)
    flatten_traces(cube)[:, :, places] = data
    if background.shape[2] == 1:
        return cube, background[:, :, 0], places
    # A missing trace borrows the next one's background: only departures from it are coupled.
    nearest = np.searchsorted(places, np.arange(np.prod(shape))).clip(max=len(places) - 1)
    return cube, background[:, :, nearest].reshape(background.shape[:2] + shape), places
