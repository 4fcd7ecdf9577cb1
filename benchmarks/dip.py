"""Coupling along dip, its slope estimate, and alignment. Needs the public data."""

import warnings
from typing import Any

import numpy as np
from pylops.utils.signalprocessing import pwd_slope_estimate, slope_estimate

import pylops_zoeppritz as pz
from pylops_zoeppritz.inversion.priors._slopes import along_dip
from tests.support import problems, trials

from .accuracy import PUBLIC, report

NAMES = [*trials.WELLS, *trials.SANDS]


def with_well(p: Any, data: np.ndarray | None = None, **options: Any) -> np.ndarray:
    """Score an inversion whose wavelet, noise and prior are from the first trace."""
    gather, logs, m0 = (a.reshape(len(a), 3, -1)[:, :, 0] for a in (p.data, p.true, p.m0))
    tie = pz.tie_well(
        gather, p.theta, trials.DT * np.arange(len(logs)), logs, wav=p.wav, max_shift=0
    )
    options |= {"noise": tie.noise, "prior": pz.Prior.from_well(logs, m0)}
    data = p.data if data is None else data
    return trials.score(pz.invert(data, p.theta, tie.wav, p.m0, **options).model, p)


def coupling() -> None:
    for label, sections in {
        "Folded and faulted": [trials.folded(name, seed) for seed, name in enumerate(NAMES)],
        "Dipping 4 samples a trace": [trials.dipping(name, (4,), (60,)) for name in NAMES],
        "A cube that dips both ways": [trials.dipping(n, (1.5, -2), (20, 20)) for n in NAMES],
    }.items():
        print(f"{label}: mean error over the start's, in impedance / vp/vs / density")
        for kind in (None, "smooth", "dip"):
            report(str(kind), np.mean([with_well(p, lateral=kind) for p in sections], axis=0))


def slopes() -> None:
    print("Median error of the slope, in samples a trace, at slopes of 0.5 / 2 / 5")
    estimators = {
        "windowed correlation": lambda d: along_dip(d.T, 0)[0],
        "pwd_slope_estimate": lambda d: pwd_slope_estimate(d.sum(axis=1)),
        "slope_estimate": lambda d: slope_estimate(d.sum(axis=1), smooth=8)[0],
    }
    for label, estimate in estimators.items():
        errors = []
        for slope in (0.5, 2, 5):
            found = np.array([estimate(trials.dipping(n, (slope,), (60,)).data) for n in NAMES])
            # Each is given the sign that suits it.
            errors.append(min(np.median(np.abs(sign * found - slope)) for sign in (1, -1)))
        report(label, np.array(errors))


def alignment() -> None:
    print("Folded, at SNR 8, with up to 6 ms of residual moveout")
    sections = [trials.folded(name, seed, snr=8) for seed, name in enumerate(NAMES)]
    for label, stacks in {
        "flat": [p.data for p in sections],
        "late": [trials.delayed(p.data)[0] for p in sections],
    }.items():
        aligned = [pz.align_stacks(data, trials.THETA, trials.DT).data for data in stacks]
        report(label, np.mean(list(map(with_well, sections, stacks)), axis=0))
        report("  aligned", np.mean(list(map(with_well, sections, aligned)), axis=0))
    p = problems.poseidon(PUBLIC)
    found = pz.align_stacks(p.stacks.cube(), p.stacks.theta, p.stacks.dt)
    print("Poseidon, near / mid / far:", found)
    report("mean shift in ms", 1000 * found.shift.mean(axis=(0, 2, 3)))
    wav, logs = pz.statistical_wavelets(p.stacks.data), trials.well_logs("poseidon")
    for label, cube in {"tie before": p.stacks.cube(), "tie after": found.data}.items():
        tie = pz.tie_well(cube[:, :, 2, 3], p.stacks.theta, p.stacks.time, logs, wav=wav)
        report(label, tie.stack_correlation, repr(tie))


if __name__ == "__main__":
    warnings.filterwarnings("ignore", "The events dip too steeply")
    coupling()
    slopes()
    alignment()
