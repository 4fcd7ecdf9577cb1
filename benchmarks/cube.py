"""What the oil field's cube costs, with facies and contacts, as ratios timed in the same run."""

from .timing import all_cores, race, report  # isort: skip

import sys
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

import pylops_zoeppritz as pz
from tests.support import reservoir

from . import peers
from .oil import FLUIDS


def calibrated(earth: Any, shape: tuple[int, int] = (reservoir.SIDE,) * 2) -> pz.Field:
    """Calibrate on the earth, mirrored at its edges until it has ``shape``."""
    given, side = reservoir.project(earth), reservoir.SIDE
    traces = np.arange(side**2).reshape(side, side)
    traces = np.pad(traces, [(0, n - side) for n in shape], "symmetric").ravel()
    cells, small = np.indices(shape).reshape(2, -1), given["stacks"]
    lines = small.inline[0] + cells[0], small.crossline[0] + cells[1]
    axes = small.theta, small.time, small.dt, *lines, *(reservoir.BIN * cells)
    given["stacks"] = pz.Stacks(small.data[:, :, traces], *axes)
    given["horizons"] = {k: np.c_[*lines, rows[traces, 2]] for k, rows in given["horizons"].items()}
    return pz.calibrate(**given, fluids=FLUIDS)


def peak(runner: Callable[[], Any]) -> int:
    tracemalloc.start()
    runner()
    most = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return most


def seeds(make: Callable = reservoir.field) -> None:
    for seed in range(6):
        field = calibrated(make(seed))
        invert = partial(field.invert, threads=1)
        result, data = invert(), field.stacks.data
        theta, wav = field.stacks.theta.mean(axis=1), field.wav[:, 1]
        linear = SimpleNamespace(data=data, theta=theta, wav=wav, m0=result.m0)
        bands = partial(pz.posterior, result, threads=1)
        lsqr, *times = race(partial(peers.linear_inversion, linear, False), invert, bands, rounds=1)
        for label, seconds in zip(("field.invert()", "its posterior"), times, strict=True):
            report(f"seed {seed}: {label}, in LSQR inversions", seconds / lsqr, f"{seconds:.1f} s")
    report("peak memory of field.invert(), in models", peak(invert) / result.model.nbytes)
    report("that of its posterior", peak(bands) / result.model.nbytes)


def threads() -> None:
    field = calibrated(reservoir.field(0))
    bands = partial(pz.posterior, field.invert())
    for label, runner in {"field.invert()": field.invert, "its posterior": bands}.items():
        with all_cores():
            one, two = race(*(partial(runner, threads=n) for n in (1, 2)), rounds=2)
        report(f"{label}, two threads against one", one / two)


def scaling() -> None:
    """Time and peak memory for each trace, at ten times the traces, as shares of what they were."""
    earth = reservoir.field(0)
    fields = [calibrated(earth, shape) for shape in ((24, 24), (72, 80))]
    fields[0].invert()

    def survey(field: pz.Field) -> None:
        with tempfile.TemporaryDirectory() as out:
            field.invert_survey(out, threads=1, show=False)

    for label, work in {"in memory": lambda f: f.invert(threads=1), "as a survey": survey}.items():
        costs = []
        for field in fields:
            start = time.perf_counter()
            costs.append((peak(partial(work, field)), time.perf_counter() - start))
        (bytes_a, time_a), (bytes_b, time_b) = costs
        report(f"{label}: time a trace", time_b / time_a / 10, f"{time_b:.0f} s")
        report(f"{label}: memory a trace", bytes_b / bytes_a / 10, f"{bytes_b / 1e6:.0f} MB")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for part in (seeds, threads, scaling):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
