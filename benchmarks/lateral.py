"""What lateral coupling gains on a noisy section, beside PyLops."""

import itertools
from typing import Any

import numpy as np
from pylops.avo.prestack import PrestackInversion

import pylops_zoeppritz as pz
from tests.support import problems

P = problems.section(200, snr=2)


def error(tikhonov: float, tv: float, tv_vs: float, lateral_tv: float = 0.0) -> np.ndarray:
    """Return the RMS errors for multiples of the generic weights."""
    prior = pz.Regularization.generic(P.sigma)
    weights = pz.Regularization(
        tikhonov * prior.tikhonov, tv * prior.tv * [1, tv_vs, 1], prior.tv_eps / 4, relative=True
    )
    lateral = pz.Lateral("tv", weights=lateral_tv * prior.tv) if lateral_tv else None
    result = pz.invert(*P.args, regularization=weights, lateral=lateral, wide_angles="plain")
    return problems.rms_error(result.model, P.true)


def linear_error(damping: float, roughness: float) -> np.ndarray:
    logs = PrestackInversion(
        P.data, np.array(P.theta, float), P.wav, m0=np.log(P.m0), kind="forward",
        vsvp=np.mean(P.m0[:, 1] / P.m0[:, 0], axis=1), epsR=roughness, damp=damping, iter_lim=50,
    )  # fmt: skip
    return problems.rms_error(np.exp(logs), P.true)


def best(function: Any, *grids: tuple[float, ...]) -> tuple[str, np.ndarray]:
    trials = {weights: function(*weights) for weights in itertools.product(*grids)}
    weights = min(trials, key=lambda key: trials[key][:2].sum())
    return f"best at {weights}", trials[weights]


if __name__ == "__main__":
    note, alone = best(error, (0.05, 0.15, 0.5, 1.5), (0.25, 0.5, 1), (0.4, 1))
    rows = {
        "start": ("", problems.rms_error(P.m0, P.true)),
        "trace by trace": (note, alone),
        "lateral TV": best(error, (0.01, 0.02), (0.2, 0.35), (0.2, 0.4), (0.6, 1.2)),
        "PyLops (damp, epsR)": best(linear_error, (0.03, 0.1, 0.3), (0.3, 1, 3)),
    }
    for kind, solver in itertools.product((None, "smooth", "tv"), ("lbfgs", "proximal")):
        model = pz.invert(*P.args, lateral=kind, solver=solver).model
        rows[f"lateral={kind}, {solver}"] = ("defaults", problems.rms_error(model, P.true))
    for label, (note, errors) in rows.items():
        print(f"{label:<28}{errors.round(4)}  {(errors / alone - 1).round(3)}  {note}")
