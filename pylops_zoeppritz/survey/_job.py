"""The passes over a chunk, on whichever thread or worker gets it."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import Array
from ..inversion import (
    Assumptions,
    Findings,
    Options,
    Result,
    Signs,
    Solution,
    Status,
    as_coupled,
    energies,
    laplace_posterior,
    restored,
    revised,
    solve,
)
from ..io import SeismicFiles, output_headers
from ..operators import Acquisition
from ._chunks import Chunk
from ._folder import read_chunk, write_chunk
from ._products import SUMS, TRUST, Volume
from ._revision import Block

# Revised chunks have a folder of their own, so a run that resumes starts from the solved ones.
REVISED = "revised"


def measure(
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


def trust_in(columns: dict[str, Any]) -> Array | None:
    """Return the ``(3, ntraces)`` trust that some chunks' columns hold, if they hold any."""
    return np.array([columns[name] for name in TRUST]) if columns[TRUST[0]].all() else None


@dataclass(frozen=True, eq=False)
class Job:
    """What all chunks share. It travels to the workers with each."""

    options: Options
    acquisition: Acquisition
    assumed: Assumptions
    volumes: list[Volume]
    work: Path
    inputs: dict[Path, tuple[int, int]]
    stop: NDArray[np.int64]
    is_final: bool = True  # If not, the volumes wait for `revise`.

    def __call__(self, chunk: Chunk[SeismicFiles]) -> int:
        """Invert and save a chunk, and return its number of traces."""
        extent, loaded = chunk.extent, chunk.load()
        headers, x, y = output_headers(chunk.files)
        self._check_inputs()
        inputs = chunk.inputs(loaded, self.acquisition, self.options)
        # A worker's copy of the flag may be read-only, and nobody would set it.
        stop = np.require(self.stop, requirements="W")
        problem = inputs.problem(self.assumed, extent.grid)
        result = solve(problem, inputs.options, stop)
        if stop[0]:
            return 0
        count = len(extent.traces)
        # For the survey's warnings. Each trace gets an equal share.
        sums = zip(SUMS, (*problem.coherence, *Signs.of(problem, result)), strict=True)
        arrays: dict[str, Any] = {
            "traces": extent.traces,
            "headers": headers,
            **{name: np.full(count, total / count) for name, total in sums},
            "x": x,
            "y": y,
            "status": np.where(loaded.invalid, Status.INVALID, result.status),
            "iterations": result.iterations,
        }
        trust = np.zeros((3, count)) if problem.trust is None else problem.trust[:, problem.kept]
        arrays |= dict(zip(TRUST, trust, strict=True))
        if self.is_final:
            arrays |= self._products(result, loaded.invalid)
        else:
            arrays |= {"model": result.model.T, "unfitted": result.unfitted.T} | _draws(result)
        write_chunk(self.work, {name: array[extent.kept] for name, array in arrays.items()})
        return int(extent.kept.sum())

    def revise(self, task: tuple[Path, Chunk[SeismicFiles], Block]) -> int:
        """Save the volumes of a solved chunk's revised block, and return its number of traces."""
        path, chunk, block = task
        loaded = chunk.load()
        self._check_inputs()
        names = ["traces", "headers", "x", "y", "status", "iterations", *SUMS, *TRUST]
        names += ["model", "unfitted"]
        if block.draws is not None:
            names.append("realizations")
        saved = read_chunk(path, *names)
        rows = np.isin(saved[0], block.traces)
        arrays = {name: array[rows] for name, array in zip(names, saved, strict=True)}
        outcome = arrays["status"], arrays["iterations"], np.zeros((1, 1))  # No cost was kept.
        model, unfitted = arrays.pop("model"), arrays.pop("unfitted")
        found = Solution(model, *outcome, unfitted, arrays.get("realizations"))
        inputs = chunk.inputs(loaded, self.acquisition, replace(self.options, lateral=None))
        result = restored(inputs.problem(self.assumed), inputs.options, found)
        if self.options.lateral:
            result = as_coupled(result, trust_in(arrays))
        arrays |= self._products(revised(result, block.model, block.draws), loaded.invalid)
        write_chunk(self.work / REVISED, arrays)
        return len(block.traces)

    def _check_inputs(self) -> None:
        for path, stamp in stamps(list(self.inputs)).items():
            if stamp != self.inputs[path]:
                raise RuntimeError(
                    f"{path} changed during the run. Repeat the call once it is final."
                )

    def _products(self, result: Result, invalid: NDArray[np.bool_]) -> dict[str, Any]:
        """Return all that follows from the model and the draws, trace first."""
        arrays: dict[str, Any] = dict(zip(("energy", "left"), energies(result), strict=True))
        spread = None
        if any(volume.is_deviation for volume in self.volumes):
            spread = laplace_posterior(result, None, 1)
        result.residual[:, :, invalid] = 0.0
        for volume in self.volumes:
            arrays[volume.name] = volume.samples(result, spread).T.astype(np.float32)
        return arrays | _draws(result)


def _draws(result: Result) -> dict[str, Any]:
    return {} if result.realizations is None else {"realizations": result.realizations.T}


def solved_blocks(paths: list[Path], ntraces: int, has_draws: bool) -> Iterator[Block]:
    """Yield a block for each chunk that awaits revision, without any trace that came before."""
    seen = np.zeros(ntraces, bool)  # A run that resumed with other tiles solved some twice.
    names = ["traces", "model", "realizations"] if has_draws else ["traces", "model"]
    for path in paths:
        traces, model, *draws = read_chunk(path, *names)
        new = ~seen[traces]
        seen[traces] = True
        if new.any():
            yield Block(traces[new], model[new].T, draws[0][new].T if draws else None)
