"""The field-like trials and the real gathers, beside two linear peers. Needs the public data."""

from typing import Any

import numpy as np
from pylops.avo.prestack import PrestackInversion

import pylops_zoeppritz as pz
from tests import problems, trials

from .accuracy import PUBLIC, report
from .bayesian import bayesian_linear


def pylops_linear(p: Any, damp: float) -> np.ndarray:
    options = {"kind": "forward", "damp": damp, "iter_lim": 50}
    return np.exp(PrestackInversion(p.data, p.theta, p.wav, m0=np.log(p.m0), **options))


def generated() -> None:
    scores: dict[str, list[np.ndarray]] = {}
    shares: dict[str, list[np.ndarray]] = {}
    for seed, name in enumerate([*trials.WELLS, *trials.SANDS]):
        print(f"{name}: error over the start's, in impedance / vp/vs / density")
        p = trials.trial(name, seed)
        results = {
            "white noise, snr=4": pz.invert(*p.args, snr=4),
            "no options": pz.invert(*p.args),
            "with the well": trials.with_well(p),
        }
        peer, deviation = bayesian_linear(p.data, p.theta, p.tie.wav, p.m0, p.true[:, :, 0])
        models = {f"PyLops, damp {damp}": pylops_linear(p, damp) for damp in (0.3, 1)}
        models |= {"Bayesian linear": peer} | {label: r.model for label, r in results.items()}
        for label, model in models.items():
            scores.setdefault(label, []).append(trials.score(model, p))
            report(label, scores[label][-1])
        inside = np.abs(trials.attributes(peer) - trials.attributes(p.true)) < 1.645 * deviation
        shares.setdefault("Bayesian linear", []).append(inside[10:-10, :, 1:].mean(axis=(0, 2)))
        for label, result in results.items():
            shares.setdefault(label, []).append(trials.coverage(result, p.true)[[3, 4, 2, 0, 1]])
    print("Medians")
    for label, values in scores.items():
        report(label, np.median(values, axis=0))
    print("Mean share within the 90 % band: impedance / vp/vs / density / vp / vs")
    for label, values in shares.items():
        report(label, np.mean(values, axis=0), f"least {np.min(values):.2f}")


def real() -> None:
    ties = {f"Volve, {len(tie.theta)} angles": tie for tie in trials.volve_ties()}
    for name, tie in (ties | {"Poseidon": problems.poseidon(PUBLIC).tie}).items():
        print(f"{name}: error over the start's")
        m0 = pz.Background(tie.time, tie.logs).at()
        white = pz.Regularization.from_well(tie.logs, m0, tie.noise_std)
        for label, options in {
            "no options": {},
            "with the well": {"noise": tie.noise, "prior": pz.Prior.from_well(tie.logs, m0)},
            "the same, as white noise": {"regularization": white},
        }.items():
            result = pz.invert(tie.data, tie.theta, tie.wav, m0, **options)
            report(label, trials.score_at_well(result.model, tie, m0), f"fit {result.fit:.2f}")


if __name__ == "__main__":
    generated()
    real()
