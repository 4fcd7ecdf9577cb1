"""The cost of the posterior and the ensemble. Needs the public data."""

import time
from functools import partial
from typing import Any

import pylops_zoeppritz as pz
from tests.support import problems

from .accuracy import PUBLIC


def seconds(function: Any) -> float:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


if __name__ == "__main__":
    short, long = (pz.invert(*problems.section(16, nt0=nt0).args) for nt0 in (500, 5000))
    base, longer = (seconds(partial(pz.posterior, result, threads=1)) for result in (short, long))
    print(
        f"posterior: {base / 16 * 1000:.0f} ms a trace; ten times the samples {longer / base:.1f}"
    )
    p = problems.well(PUBLIC, 10, draws=1)
    pz.ensemble(p.data[:, :, 0], p.theta, p.wav, p.m0, members=2)
    gather = (p.data[:, :, 0], p.theta, p.wav, p.m0[:, :, 0])
    well = {"noise": pz.Noise(p.sigma), "prior": pz.Prior.from_well(p.true[:, :, 0], gather[3])}
    for reference in ("fixed", "start"):
        start = time.perf_counter()
        pz.ensemble(*gather, **well, reference=reference, niter=800)
        print(f"ensemble, reference={reference!r}: {time.perf_counter() - start:.1f} s")
