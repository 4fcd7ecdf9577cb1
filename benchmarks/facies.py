"""What a facies prior finds, and what it costs. Needs the public data."""

from .timing import race, report  # isort: skip

from functools import partial
from types import SimpleNamespace

import numpy as np

import pylops_zoeppritz as pz
from tests.support import problems, trials

from . import accuracy


def sands() -> None:
    print("Error over the start's, in impedance / vp/vs / density")
    for seed, name in enumerate(trials.SANDS, len(trials.WELLS)):
        p = trials.trial(name, seed)
        labels = trials.sand_labels(p, name)
        for start, m0 in {"smoothed": p.m0, "shale": trials.shale_trend(p, labels)}.items():
            well, scored = (p.true[:, :, 0], m0[:, :, 0]), SimpleNamespace(true=p.true, m0=m0)
            run = partial(pz.invert, p.data, p.theta, p.tie.wav, m0, noise=p.tie.noise)
            one = run(prior=pz.Prior.from_well(*well))
            two = run(prior=pz.FaciesPrior.from_well(*well, labels=labels[:, 0]))
            accuracy.report(f"{name}, {start}, Prior", trials.score(one.model, scored))
            note = f"overlap {trials.overlap(two, labels):.2f}"
            accuracy.report("  FaciesPrior", trials.score(two.model, scored), note)


def clusters() -> None:
    wells, tie = (
        [trials.trial(name, seed) for seed, name in enumerate(trials.WELLS)],
        trials.volve_ties()[0],
    )
    for kind in (pz.Prior, pz.FaciesPrior):
        scores = []
        for p in wells:
            prior = kind.from_well(p.true[:, :, 0], p.m0[:, :, 0])
            result = pz.invert(p.data, p.theta, p.tie.wav, p.m0, noise=p.tie.noise, prior=prior)
            scores.append(trials.score(result.model, p))
        accuracy.report(f"Other trials, {kind.__name__}", np.median(scores, axis=0))
        m0 = pz.Background(tie.time, tie.logs).at()
        options = {"noise": tie.noise, "prior": kind.from_well(tie.logs, m0)}
        model = pz.invert(tie.data, tie.theta, tie.wav, m0, **options).model
        accuracy.report("  the Volve gather", trials.score_at_well(model, tie, m0))


def cost() -> None:
    p, long = problems.section(100), problems.section(10, nt0=5000)
    two = pz.FaciesPrior([(2.9, 1.33, 2.35), (2.55, 1.62, 2.08)])
    three = pz.FaciesPrior.from_well(p.true[:, :, 0], p.m0[:, :, 0])
    calls = ((p, None), (p, two), (p, three), (long, two))
    plain, *times = race(
        *(partial(pz.invert, *q.args, prior=prior, threads=1) for q, prior in calls), rounds=2
    )
    report("two facies, in plain inversions", times[0] / plain, f"{times[0] * 10:.0f} ms a trace")
    report("three facies", times[1] / plain)
    report("a trace of ten times the samples", 10 * times[2] / times[0])


if __name__ == "__main__":
    sands()
    clusters()
    cost()
