"""Speed, as ratios to peers timed in the same run."""

from .timing import all_cores, race, report  # isort: skip

import itertools
import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import bruges
import numpy as np

import pylops_zoeppritz as pz
from tests.support import problems

from . import peers


def cycling(function: Callable[[Any], Any], points: list[Any]) -> Callable[[], Any]:
    """Call at a new point each time, so that no cache can help."""
    stream = itertools.cycle(points)
    return lambda: function(next(stream))


def gather(nt0: int, ntheta: int, widest: float, ntaps: int = 61, **earth: Any) -> Any:
    true = pz.datasets.layered_earth(nt0, **earth) / 1000
    wav = problems.ricker(30 * 61 / ntaps, 0.002, ntaps)
    p = problems.synthetic(true, np.linspace(0, widest, ntheta), wav, 10, 25)
    p.points = [true + k / 100 * (p.m0 - true) for k in range(5)]
    p.fungrad = cycling(pz.Misfit(p.operator, p.data).fungrad, p.points)
    return p


def gradient() -> None:
    for label, p in {
        "0 to 36 degrees": gather(1000, 13, 36),
        "0 to 60 degrees": gather(1000, 13, 60),
        "0 to 60 degrees, 10 hard beds": gather(1000, 13, 60, hard_beds=10),
        "0 to 36 degrees, 501 taps": gather(1000, 13, 36, 501),
    }.items():
        data, points = peers.jnp.asarray(p.data.T), [peers.jnp.asarray(x.T) for x in p.points]
        runners = []
        for convolve in peers.CONVOLUTIONS.values():
            peer = peers.jax_gradient(p.theta, p.wav, convolve)
            ours = pz.Misfit(p.operator, p.data).grad(p.points[1])
            np.testing.assert_allclose(peer(points[1], data)[1].T, ours, atol=1e-8)
            runners.append(
                cycling(lambda x, f=peer, d=data: f(x, d)[1].block_until_ready(), points)
            )
        ours, forward, *theirs = race(
            p.fungrad, cycling(p.operator, p.points), *runners, rounds=40, calls=25
        )
        report(f"fungrad against JAX, {label}", min(theirs) / ours, f"{ours * 1e6:.0f} us")
        report("  in forward modellings", ours / forward)


def inversion() -> None:
    p = problems.section(200)
    prior = pz.Regularization.generic(p.sigma)
    solvers = [peers.jax_inversion(p, prior, way) for way in peers.CONVOLUTIONS.values()]
    times = race(*(partial(solver, 0) for solver in solvers), rounds=3)
    peer = solvers[int(np.argmin(times))]
    costs: list[float] = []
    ours, autodiff = race(
        lambda: pz.invert(*p.args, regularization=prior, threads=1),
        lambda: costs.append(sum(map(peer, range(200)))),
        rounds=3,
    )
    excess = pz.invert(*p.args, regularization=prior).cost[-1] / costs[0] - 1
    report("invert against JAX with SciPy", autodiff / ours, f"objective {excess:+.2%}")


def linear() -> None:
    for count in (100, 1000):
        p = problems.section(count)
        ours, theirs = race(
            partial(pz.invert, *p.args, threads=1),
            partial(peers.linear_inversion, p, explicit=False),
            rounds=3 + 1000 // count,
        )
        label = f"invert against PyLops, matrix-free, {count} traces"
        report(label, theirs / ours, f"{1e3 * ours / count:.2f} ms a trace")


def options() -> None:
    """What each field option costs, in plain inversions."""
    p, invert = problems.section(200), partial(pz.invert, threads=1)
    ranges = problems.section(200, theta=[(2, 15), (15, 29), (29, 43)])
    angles = problems.section(200, theta=np.linspace(0, 37, 31))
    tops = 3 * np.array(angles.theta)[:, None] + np.arange(200) % 10
    muted = angles.data * (np.arange(500)[:, None, None] >= tops)
    rows = {
        "three stacks given as ranges": partial(invert, *ranges.args),
        "a gather of 31 angles": partial(invert, *angles.args),
        "the same, muted in a fifth of its length": partial(invert, muted, *angles.args[1:]),
        "posterior": partial(pz.posterior, invert(*p.args), threads=1),
        "solver='proximal' with snr=": partial(invert, *p.args, solver="proximal", snr=10),
    }
    for label, runner in rows.items():
        plain, seconds = race(partial(invert, *p.args), runner, rounds=4)
        report(f"{label}, in plain inversions", seconds / plain)


def marmousi() -> None:
    folder = os.environ.get("PYLOPS_ZOEPPRITZ_DATA")
    if not folder:
        print("Marmousi is left out: set PYLOPS_ZOEPPRITZ_DATA.")
        return
    p = problems.marmousi(Path(folder), np.linspace(20, 1680, 40).astype(int))
    invert = partial(pz.invert, *p.args, threads=1)
    robust, plain = race(invert, partial(invert, wide_angles="plain"), rounds=1)
    report("Marmousi to 60 degrees, robust in plain descents", robust / plain, f"{robust:.0f} s")


def explicit() -> None:
    p = problems.section(10_000)
    ours, theirs = race(
        lambda: pz.invert(*p.args, threads=1), lambda: peers.linear_inversion(p, True), rounds=3
    )
    report("invert against PyLops, explicit, 10,000 traces", theirs / ours, f"{ours:.1f} s")


def wide_angles() -> None:
    true = pz.datasets.layered_earth(300, 20, hard_beds=3, seed=100) / 1000
    p = problems.synthetic(true, problems.WIDE, problems.ricker(30, 0.002), 10, 25)
    robust, plain, theirs = race(
        lambda: pz.invert(*p.args, threads=1),
        lambda: pz.invert(*p.args, threads=1, wide_angles="plain"),
        lambda: peers.linear_inversion(p, explicit=False),
        rounds=1,
    )
    report("post-critical invert against PyLops", theirs / robust, f"{robust * 50:.0f} ms a trace")
    report("  the plain recipe against PyLops", theirs / plain)


def threads() -> None:
    p = problems.section(1000)
    with all_cores():
        one, two = race(*(partial(pz.invert, *p.args, threads=n) for n in (1, 2)), rounds=7)
    report("two threads against one", one / two)


def scaling() -> None:
    gathers = gather(1000, 13, 36), gather(10_000, 13, 36), gather(1000, 130, 36)
    base, longer, wider = race(*(p.fungrad for p in gathers), calls=30)
    report("fungrad, time a sample at ten times the samples", longer / base / 10)
    report("fungrad, time a sample at ten times the angles", wider / base / 10)
    sections = {
        "": problems.section(100),
        "samples": problems.section(100, nt0=5000),
        "angles": problems.section(100, theta=np.linspace(8, 37, 30)),
        "traces": problems.section(1000),
    }
    times = race(*(partial(pz.invert, *p.args, threads=1) for p in sections.values()), rounds=3)
    for name, seconds in list(zip(sections, times, strict=True))[1:]:
        report(f"invert, time a sample at ten times the {name}", seconds / times[0] / 10)


def coefficients() -> None:
    model = pz.datasets.layered_earth(10_001, hard_beds=100)
    media, theta = (*model[:-1].T, *model[1:].T), np.arange(0.0, 61, 5)
    ours, theirs = race(
        lambda: pz.rpp(*media, theta[:, None]),
        lambda: bruges.reflection.zoeppritz_rpp(*media, theta),
    )
    report("rpp against bruges, 10,000 interfaces x 13 angles", theirs / ours)


if __name__ == "__main__":
    parts = gradient, inversion, linear, explicit, options, marmousi, wide_angles, threads
    for part in (*parts, scaling, coefficients):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
