"""How often `check_wells` names each mistake, and how often it cries wolf. Needs the public data."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from types import SimpleNamespace
from typing import Any

import pylops_zoeppritz as pz
from tests import mistakes, problems, trials

from .accuracy import PUBLIC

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
                found = mistakes.words(mistakes.check(p, mistake, **options))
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


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # The tie and the inversion warn of some mistakes too.
    count("Trials at SNR 10", generated(10))
    count("Trials at SNR 4", generated(4))
    count("Real gathers", real())
