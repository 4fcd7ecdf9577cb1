"""The two passes over a chunk, on whichever thread or worker gets it."""

import hashlib
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..inversion import (
    Assumptions,
    Findings,
    Options,
    Signs,
    Status,
    energies,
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
    data, local, invalid = loaded = chunk.load()
    inputs, digest = chunk.inputs(loaded, acquisition, options), hashlib.sha256()
    others = replace(local, bounds=None).given().values()
    bounds = () if local.bounds is None else local.bounds
    for array in (data, *others, *bounds, invalid, output_headers(chunk.files)[0]):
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
        extent, loaded = chunk.extent, chunk.load()
        headers, x, y = output_headers(chunk.files)
        for path, stamp in stamps(list(self.inputs)).items():
            if stamp != self.inputs[path]:
                raise RuntimeError(
                    f"{path} changed during the run. Repeat the call once it is final."
                )
        inputs = chunk.inputs(loaded, self.acquisition, self.options)
        # A worker's copy of the flag may be read-only, and nobody would set it.
        stop = np.require(self.stop, requirements="W")
        problem = inputs.problem(self.assumed, extent.grid)
        result = solve(problem, inputs.options, stop)
        if stop[0]:
            return 0
        (energy, left), count = energies(result), len(extent.traces)
        # For the survey's warnings. Each trace gets an equal share.
        sums = zip(SUMS, (*problem.coherence, *Signs.of(problem, result)), strict=True)
        arrays: dict[str, Any] = {
            "traces": extent.traces,
            "headers": headers,
            "energy": energy,
            "left": left,
            **{name: np.full(count, total / count) for name, total in sums},
            "x": x,
            "y": y,
            "status": np.where(loaded.invalid, Status.INVALID, result.status),
            "iterations": result.iterations,
        }
        trust = np.zeros((3, count)) if problem.trust is None else problem.trust[:, problem.kept]
        arrays |= dict(zip(TRUST, trust, strict=True))
        spread = None
        if any(volume.is_deviation for volume in self.volumes):
            spread = laplace_posterior(result, None, 1)
        result.residual[:, :, loaded.invalid] = 0.0
        for volume in self.volumes:
            arrays[volume.name] = volume.samples(result, spread).T.astype(np.float32)
        if result.realizations is not None:
            arrays["realizations"] = result.realizations.T
        write_chunk(self.work, {name: array[extent.kept] for name, array in arrays.items()})
        return int(extent.kept.sum())
