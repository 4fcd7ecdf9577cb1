"""The two passes over a chunk, on whichever thread or worker gets it."""

import hashlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import flatten_traces
from ..inversion import (
    Assumptions,
    Findings,
    Options,
    Status,
    energies,
    facies_energies,
    laplace_posterior,
    solve,
)
from ..io import SeismicFiles, output_headers
from ..operators import Acquisition
from ._chunks import Chunk
from ._folder import write_chunk
from ._products import SUMS, TRUST, Volume


def inspect(
    options: Options, acquisition: Acquisition, chunk: Chunk[SeismicFiles]
) -> tuple[Findings, bytes, NDArray[np.float32] | None]:
    """Find bad input before hours are spent, and measure what all chunks will assume.

    The digest lets a resumed run know its inputs. The sizes of the traces tell which are wild.
    """
    data, varying, invalid = chunk.load()
    inputs, _ = chunk.inputs(data, varying, acquisition, options)
    digest = hashlib.sha256()
    for array in (data, *varying.values(), invalid, output_headers(chunk.files)[0]):
        digest.update(np.ascontiguousarray(array).data)
    sizes = inputs.windowed.sizes()[:, :, chunk.extent.kept] if options.is_robust else None
    return chunk.findings(inputs), digest.digest(), sizes


def stamps(paths: list[Path]) -> dict[Path, tuple[int, int]]:
    """Return each file's size and modification time, by which a change is noticed."""
    return {path: (path.stat().st_size, path.stat().st_mtime_ns) for path in paths}


@dataclass(frozen=True, eq=False)
class Job:
    options: Options
    acquisition: Acquisition
    assumed: Assumptions
    volumes: list[Volume]
    work: Path
    inputs: dict[Path, tuple[int, int]]
    stop: NDArray[np.int64]

    def __call__(self, chunk: Chunk[SeismicFiles]) -> int:
        """Invert and save a chunk, and return its number of traces."""
        extent, (data, varying, invalid) = chunk.extent, chunk.load()
        headers, x, y = output_headers(chunk.files)
        for path, stamp in stamps(list(self.inputs)).items():
            if stamp != self.inputs[path]:
                raise RuntimeError(
                    f"{path} changed during the run. Repeat the call once it is final."
                )
        inputs, places = chunk.inputs(data, varying, self.acquisition, self.options)
        # A worker's copy of the flag may be read-only, and nobody would set it.
        stop = np.require(self.stop, requirements="W")
        problem = inputs.problem(self.assumed, extent.grid)
        result = solve(problem, inputs.options, stop)
        if stop[0]:
            return 0
        energy, left = (part[places] for part in energies(result))
        # For the survey's warnings. Each trace gets an equal share.
        totals = *result.cost[[0, -1]], *problem.coherence, *facies_energies(problem, result)
        sums = dict(zip(SUMS, totals, strict=True))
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
        trust = np.zeros((3, len(places))) if problem.trust is None else problem.trust[:, places]
        arrays |= dict(zip(TRUST, trust, strict=True))
        spread = None
        if any(volume.is_deviation for volume in self.volumes):
            spread = laplace_posterior(result, None, 1)
        flatten_traces(result.residual)[:, :, places[invalid]] = 0.0
        for volume in self.volumes:
            arrays[volume.name] = volume.samples(result, spread).T[places].astype(np.float32)
        if result.realizations is not None:
            arrays["realizations"] = flatten_traces(result.realizations).T[places]
        write_chunk(self.work, {name: array[extent.kept] for name, array in arrays.items()})
        return int(extent.kept.sum())
