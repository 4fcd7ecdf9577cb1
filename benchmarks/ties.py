"""The figures of the page on ties. Volve and Poseidon need the public data."""

import warnings
from typing import Any

import numpy as np

import pylops_zoeppritz as pz
from tests.support import mixed_phase, problems, trials

from .accuracy import PUBLIC, report

KINDS = ("statistical", None, "least_squares")


def recovery(label: str, seeds: range, count: int = 1, **options: Any) -> None:
    print(f"{label}, SNR 4: correlation with the true wavelet, mean / least / share at 0.95")
    for kind in KINDS:
        scores = np.empty((len(mixed_phase.KINDS), len(seeds), len(trials.THETA)))
        for i, j in np.ndindex(scores.shape[:2]):
            true = mixed_phase.wavelet(mixed_phase.KINDS[i])
            wells = [mixed_phase.well(true, seeds[j] + 100 * k, **options) for k in range(count)]
            gathers, times, logs = zip(*wells, strict=True)
            ties = pz.tie_wells(gathers, trials.THETA, times, logs, wavelet=kind)
            scores[i, j] = mixed_phase.likeness(ties[0], true)
        means = dict(
            zip(mixed_phase.KINDS, scores.mean(axis=(1, 2)).round(3).tolist(), strict=True)
        )
        report(
            kind or "default",
            np.array([scores.mean(), scores.min(), np.mean(scores >= 0.95)]),
            str(means),
        )


def inversions() -> None:
    """Full-wave data with a zero-phase wavelet, where reshaping has little to gain."""
    print("Trials: error of Ip / Vp/Vs / density over the start's, mean of the trials")
    cases = [trials.trial(name, count=4) for name in (*trials.WELLS, *trials.SANDS)]
    for kind in KINDS:
        scores = []
        for p in cases:
            well = p.tie.data, p.theta, p.tie.time, p.true[:, :, 0]
            p.tie = pz.tie_well(*well, wavelet=kind, max_shift=0)
            scores.append(trials.score(trials.with_well(p).model, p))
        report(kind or "default", np.mean(scores, axis=0))


def held_out(name: str, whole: pz.Tie, logs: pz.TimeLogs) -> None:
    """Tie on one half of the logged interval, and correlate on the other."""
    top, middle, base = np.quantile(whole.time[whole.used], [0, 0.5, 1], method="lower")
    print(f"{name}: correlation where tied / held out")
    windows = {"upper": (top, middle), "lower": (middle + 1e-3, base), "all": (top, base)}
    for label, window in windows.items():
        for kind in KINDS:
            tie = pz.tie_well(
                whole.data, whole.theta, whole.time, logs,
                wavelet=kind, window=window, polarity=whole.polarity,
            )  # fmt: skip
            scores = [tie.correlation]
            if label != "all":
                unseen = ~tie.used & ~np.isnan(tie.logs).any(axis=1)
                scores.append(problems.correlations(tie.synthetic[unseen], tie.data[unseen]).mean())
            report(
                f"{label}, {kind or 'default'}",
                np.array(scores),
                f"{window[0]:.3f} to {window[1]:.3f} s",
            )


if __name__ == "__main__":
    warnings.simplefilter("ignore", UserWarning)  # Half a log is often too short to tie well.
    held_out("Volve", problems.volve(PUBLIC).tie, trials.well_logs("volve"))
    held_out("Poseidon", problems.poseidon(PUBLIC).tie, trials.well_logs("poseidon"))
    recovery("0.5 s of logs", range(10, 20))
    recovery("0.2 s of logs", range(10, 15), nt0=100)
    recovery("Three wells of 0.2 s", range(10, 15), count=3, nt0=100)
    rocks = np.pad(trials.rocks("volve")[::2], ((40, 40), (0, 0)), "edge")
    recovery("Volve's logs", range(10, 15), earth=rocks)
    inversions()
