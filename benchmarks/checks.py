"""Misses and false alarms of `check_wells`, and what a blind test gives. Needs the public data."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from types import SimpleNamespace
from typing import Any

import numpy as np

import pylops_zoeppritz as pz
from tests.support import mistakes, problems, trials

from .accuracy import PUBLIC, report

SEEDS = 3


def generated(snr: float) -> Iterator[Any]:
    for name in (*trials.WELLS, *trials.SANDS):
        for seed in range(SEEDS):
            p = trials.trial(name, seed, count=1, snr=snr)
            yield mistakes.changed(mistakes.at_well(p), name=f"{name} {seed}")


def real() -> Iterator[Any]:
    ties = {f"Volve, {len(tie.theta)} angles": tie for tie in trials.volve_ties()}
    ties |= {"Volve": problems.volve(PUBLIC).tie, "Poseidon": problems.poseidon(PUBLIC).tie}
    for name, tie in ties.items():
        yield SimpleNamespace(name=name, m0=pz.Background(tie.time, tie.logs).at(), **vars(tie))


def count(title: str, wells: Iterable[Any]) -> None:
    """Invert each well's gather with each mistake: with no options, and with the well."""
    runs, named, worse = Counter[str](), Counter[str](), Counter[str]()
    others: dict[str, list[str]] = {mistake: [] for mistake in mistakes.MISTAKES}
    for well in wells:
        for label, (p, options) in mistakes.both_ways(well).items():
            for mistake, (word, _) in mistakes.MISTAKES.items():
                checked = mistakes.check(p, mistake, **options)
                found = mistakes.words(checked)
                if not word and any("gained nothing" in text for text in checked.problems):
                    found.add("gained nothing")
                runs[mistake] += 1
                named[mistake] += word in found
                worse[mistake] += "worse" in found
                wrong = found - {word, "worse"} if word else found
                if wrong or (word and word not in found):
                    others[mistake].append(f"{well.name}, {label}: {sorted(found)}")
    print(title)
    for mistake, cases in others.items():
        print(
            f"  {mistake:22} named in {named[mistake]} of {runs[mistake]}, 'worse' in "
            f"{worse[mistake]}, missed or misnamed in {len(cases)}"
        )
        print(*(f"      {case}\n" for case in cases[:6]), sep="", end="")


def with_every_well(gathers: Any, theta: Any, time: Any, logs: Any, **given: Any) -> pz.WellReport:
    """The check that a blind test is compared with: every well is in everything."""
    ties = pz.tie_wells(gathers, theta, time, logs, **given["tie"])
    places, tied = given["positions"], [tie.logs for tie in ties]
    m0 = pz.Background(time, tied, positions=places, **given["background"]).at(
        *np.transpose(places)
    )
    prior, noise = pz.Prior.from_well(np.stack(tied, axis=2), m0), pz.Noise.from_ties(ties)
    result = pz.invert(np.stack(gathers, axis=2), theta, ties[0].wav, m0, noise=noise, prior=prior)
    return pz.check_wells(result, ties, time, traces=range(len(ties)))


def blind() -> None:
    print("Four wells in each trial's rocks at SNR 4: medians, as impedance / vp/vs / density")
    fields = [mistakes.field(name, k) for k, name in enumerate((*trials.WELLS, *trials.SANDS))]
    means = np.array([trials.attributes(np.stack(args[3], 2)) for args, _ in fields])
    means = np.exp(means).mean(axis=1).transpose(0, 2, 1).reshape(-1, 3)
    for title, test in (("With every well", with_every_well), ("Blind", pz.blind_test)):
        reports = [test(*args, **options) for args, options in fields]
        start, error, before, after, coverage = (
            np.concatenate([getattr(r, name) for r in reports])
            for name in ("start_error", "error", "start_correlation", "correlation", "coverage")
        )
        print(f"{title}: {len(error)} wells, better than the start at {np.sum(error < start, 0)}")
        for label, values in {
            "start's error, %": 100 * start / means,
            "result's error, %": 100 * error / means,
            "their ratio": error / start,
            "start's correlation": before,
            "result's correlation": after,
            "within the 90 % band": coverage,
        }.items():
            report(label, np.median(values, axis=0))
        print(*(f"  {problem}\n" for r in reports for problem in r.problems), sep="", end="")


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # The tie and the inversion warn of some mistakes too.
    count("Trials at SNR 10", generated(10))
    count("Trials at SNR 4", generated(4))
    count("Real gathers", real())
    blind()
