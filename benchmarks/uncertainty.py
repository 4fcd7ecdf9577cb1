"""The cost and the coverage of the posterior and the ensemble. Needs the public data."""

import time
from functools import partial
from typing import Any

import numpy as np

import pylops_zoeppritz as pz
from tests import problems

from .accuracy import PUBLIC, report


def seconds(function: Any) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


def compare(name: str, args: tuple[Any, ...], true: np.ndarray, noise: pz.Noise) -> None:
    print(f"{name}: share of the log within the 90 % band")
    well = {"noise": noise, "prior": pz.Prior.from_well(true, args[3])}
    for label, options in {"posterior, no options": {}, "posterior": well}.items():
        found = pz.posterior(pz.invert(*args, **options))
        report(label, problems.coverage(found, true), repr(found))
    for reference in ("fixed", "start"):
        run = partial(pz.ensemble, *args, **well, reference=reference, niter=800)
        start = time.perf_counter()
        shares = problems.coverage(run(), true)
        report(f"ensemble, reference={reference!r}", shares, f"{time.perf_counter() - start:.1f} s")


if __name__ == "__main__":
    short, long = (pz.invert(*problems.section(16, nt0=nt0).args) for nt0 in (500, 5000))
    base, longer = (seconds(partial(pz.posterior, result, threads=1)) for result in (short, long))
    print(
        f"posterior: {base / 16 * 1000:.0f} ms a trace; ten times the samples {longer / base:.1f}"
    )
    p = problems.well(PUBLIC, 10, draws=1)
    pz.ensemble(p.data[:, :, 0], p.theta, p.wav, p.m0, members=2)
    gather = (p.data[:, :, 0], p.theta, p.wav, p.m0[:, :, 0])
    compare("Well", gather, p.true[:, :, 0], pz.Noise(p.sigma))
    p = problems.volve(PUBLIC)
    compare("Volve", p.args, p.tie.logs, p.tie.noise)
