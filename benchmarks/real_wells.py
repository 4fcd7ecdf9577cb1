"""Volve and Poseidon at their wells. Needs the public data."""

from typing import Any

import numpy as np

import pylops_zoeppritz as pz
from tests.support import problems, trials

from .accuracy import PUBLIC, report
from .linear import pylops_runs


def compare(name: str, p: Any) -> None:
    print(f"{name}, correlation with the logs. {p.tie}")
    damped = pylops_runs(*p.args)
    rows = {"start": (p.m0, np.nan), "PyLops": max(damped, key=lambda t: p.score(t[0]).mean())}
    for label, result in {
        "no options": pz.invert(*p.args),
        "with the well": pz.invert(
            *p.args, noise=p.tie.noise, prior=pz.Prior.from_well(p.tie.logs, p.m0)
        ),
        "search": pz.search_weights(*p.args, p.tie.logs, regularization=p.prior).result,
        "search, by correlation": pz.search_weights(
            *p.args, p.tie.logs, regularization=p.prior, measure="correlation"
        ).result,
    }.items():
        rows[label] = result.model, result.fit
    for label, (model, fit) in rows.items():
        logged = p.tie.used & ~np.isnan(p.tie.logs[:, 1])
        error = problems.rms_error(model[logged], p.tie.logs[logged]).round()
        note = f"mean {p.score(model).mean():.3f}, fit {fit:.3f}, {error}"
        report(label, p.score(model), f"{note}, least vs {model[:, 1].min():.0f}")


def away_from_the_well() -> None:
    print("Trials, median and worst error over the start's, in impedance / vp/vs / density")
    scores: dict[str, list[np.ndarray]] = {}
    for seed, name in enumerate([*trials.WELLS, *trials.SANDS]):
        p = trials.trial(name, seed)
        m0, logs = p.m0[:, :, 0], p.true[:, :, 0]
        first = pz.Regularization.from_well(logs, m0, p.tie.noise_std)
        found = {"first weights": first}
        for measure in ("r_squared", "correlation"):
            found[measure] = pz.search_weights(
                p.data[:, :, 0], p.theta, p.tie.wav, m0, logs, regularization=first, measure=measure
            ).regularization
        for label, weights in found.items():
            result = pz.invert(p.data, p.theta, p.tie.wav, p.m0, regularization=weights)
            scores.setdefault(label, []).append(trials.score(result.model, p))
    for label, values in scores.items():
        report(label, np.median(values, axis=0), f"worst {np.max(values, axis=0).round(2)}")


if __name__ == "__main__":
    compare("Volve", problems.volve(PUBLIC))
    compare("Poseidon", problems.poseidon(PUBLIC))
    away_from_the_well()
