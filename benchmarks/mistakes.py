"""How often a mistake is named, by `invert` alone and by `check_wells`. Needs the public data."""

import warnings
from collections import defaultdict
from collections.abc import Iterator
from types import SimpleNamespace

import numpy as np

import pylops_zoeppritz as pz
from tests.support import mistakes, problems, trials

from .one_well import NAMES
from .tables import PUBLIC, table


def gathers() -> Iterator[SimpleNamespace]:
    """Yield the well of each trial with three draws of the noise, then Volve's and Poseidon's."""
    for name in NAMES:
        for seed in range(2000, 2003):
            yield mistakes.at_well(trials.trial(name, seed, count=1))
    for p in (problems.volve(PUBLIC), problems.poseidon(PUBLIC)):
        yield SimpleNamespace(m0=p.m0, **vars(p.tie))


def named(p: SimpleNamespace, mistake: str) -> list[bool]:
    """Tell whether `invert` and `check_wells` name a mistake; for "none", whether they complain."""
    word, change = mistakes.MISTAKES[mistake]
    p = mistakes.changed(p, **change(p))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        result = pz.invert(p.data, p.theta, p.wav, p.m0)
    said = [str(w.message) for w in caught], pz.check_wells(result, p.logs, p.time).problems
    return [any(word is None or word in text.lower() for text in texts) for texts in said]


if __name__ == "__main__":
    rows = defaultdict(list)
    for gather in gathers():
        for mistake in mistakes.MISTAKES:
            rows[mistake].append(named(gather, mistake))
    table(f"Of {len(rows['none'])} gathers, named by invert and by check_wells", rows, 0, np.sum)
