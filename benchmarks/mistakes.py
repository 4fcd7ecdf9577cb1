"""Hits, false alarms and cost of the warnings of `invert`. Needs the public data."""

import time
import warnings
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.ndimage

import pylops_zoeppritz as pz
from pylops_zoeppritz.inversion import Inputs, Options, warn_of_mistakes
from tests.support import problems, trials

from .accuracy import PUBLIC

WORDS = ("scale", "align", "swapped")


def field() -> Iterator[tuple[str, Any]]:
    """Yield the arguments of sound inversions of real data, and their sample interval."""
    volve, poseidon = problems.volve(PUBLIC), problems.poseidon(PUBLIC)
    for tie in (volve.tie, *trials.volve_ties(), poseidon.tie):
        m0 = pz.Background(tie.time, tie.logs).at()
        yield "Volve, Poseidon", (tie.data, tie.theta, tie.wav, m0, tie.time[1] - tie.time[0])
    yield "Volve, Poseidon", (poseidon.stacks.data, *poseidon.args[1:], poseidon.stacks.dt)


def generated() -> Iterator[tuple[str, Any]]:
    """Yield the same for generated data."""
    for seed, name in enumerate([*trials.WELLS, *trials.SANDS]):
        for snr in (10, 2):
            data, theta, wav, m0 = trials.trial(name, seed, snr=snr).args
            yield "Trials", (data, theta, wav, m0, trials.DT)
            for x in range(data.shape[2]):
                yield "One trace", (data[..., x], theta, wav, m0[..., x], trials.DT)
    for column in range(50, 1700, 80):
        yield "Marmousi to 60", (*problems.marmousi(PUBLIC, [column]).args, 0.002)
    for seed in range(20):
        for physics in ("real", "phase"):
            yield "Hard beds to 60", (*problems.carbonates(seed, physics).args, 0.002)
    rng = np.random.default_rng(0)
    others = rng.uniform([2.0, 0.42, 1.95], [4.5, 0.66, 2.6], (6, 3))
    others[:, 1] *= others[:, 0]
    for sand in (*problems.SANDS_UNDER_SHALE.values(), *others):
        for bases in problems.BASES:
            for theta in ([8, 22, 37], problems.WIDE):
                for snr in (1e4, 10):
                    yield "One bed in shale", (*problems.bed(sand, bases, theta, snr).args, 0.002)


def mistakes(data: Any, theta: Any, wav: Any, m0: Any, dt: float) -> dict[str, tuple[Any, ...]]:
    """Return the word that should name each mistake, and the arguments that make it."""

    def late(seconds: float) -> np.ndarray:
        far, shifted = slice(-max(len(theta) // 3, 1), None), data.copy()
        shift = [seconds / dt] + [0] * (data.ndim - 1)
        shifted[:, far] = scipy.ndimage.shift(data[:, far], shift, mode="nearest")
        return shifted

    return {
        **{f"wav x {f:.2g}": ("scale", data, theta, wav * f, m0) for f in (0.1, 1 / 3, 3, 10)},
        **{f"{ms} ms late": ("align", late(ms / 1000), theta, wav, m0) for ms in (4, 8, -8, 16)},
        "swapped": ("swapped", data, theta, wav, m0[:, [0, 2, 1]]),
    }


def complaints(*args: Any) -> str:
    """Return the text of the warnings of `invert`, and of its refusal."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            pz.invert(*args, snr=4, niter=0, wide_angles="plain")
        except ValueError as error:
            return f"refused: {error}".lower()
    return " ".join(str(warning.message) for warning in caught).lower()


def count() -> None:
    table: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
    for group, (*args, dt) in (*field(), *generated()):
        row, text = table[group], complaints(*args)
        row["cases"] += 1
        for word in (*WORDS, "refused"):
            row[f"false '{word}'"] += word in text
        for label, (word, *wrong) in mistakes(*args, dt).items():
            text = complaints(*wrong)
            row[label] += word in text
            row["misnamed"] += any(other in text for other in WORDS if other != word)
    print(" " * 16, *(f"{group:>18}" for group in table))
    for label in table["Volve, Poseidon"]:
        print(f"{label:16}", *(f"{row[label]:18}" for row in table.values()))


def cost() -> None:
    p = problems.section(100)
    inputs = Inputs.checked(p.data, Options().acquisition(p.theta, p.wav), p.m0, Options())
    for label, options in {"no options": {}, "snr=10": {"snr": 10}}.items():
        rounds = []
        for _ in range(7):  # They take turns, so the checks meet a cold cache, as they do in use.
            start = time.process_time()
            warn_of_mistakes(inputs)
            middle = time.process_time()
            pz.invert(*p.args, threads=1, **options)
            rounds.append((middle - start, time.process_time() - middle))
        checks, whole = 1000 * np.median(rounds, axis=0)
        print(f"100 traces, {label}: {checks:.2f} of {whole:.0f} ms of CPU")


if __name__ == "__main__":
    count()
    cost()
