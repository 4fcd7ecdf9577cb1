"""The field figures of the manual. Needs the public data."""

from typing import Any

import numpy as np
from pylops.avo.prestack import PrestackInversion

import pylops_zoeppritz as pz
from tests import problems, trials

from .accuracy import PUBLIC, report


def linear(p: Any, damping: float) -> tuple[np.ndarray, float]:
    data, theta, wav, m0 = p.args
    logs, residual = PrestackInversion(
        data, theta.reshape(len(theta), -1).mean(axis=1), wav, m0=np.log(m0), kind="forward",
        vsvp=m0[:, 1] / m0[:, 0], damp=damping, iter_lim=200, returnres=True,
    )  # fmt: skip
    return np.exp(logs), 1 - np.sum(residual**2) / np.sum(data**2)


def compare(name: str, p: Any) -> None:
    print(f"{name}, correlation with the logs. {p.tie}")
    damped = [linear(p, share * np.abs(p.tie.wav).max()) for share in np.geomspace(0.03, 10, 20)]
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
        error = problems.rms_error(model[p.tie.used], p.tie.logs[p.tie.used]).round()
        note = f"mean {p.score(model).mean():.3f}, fit {fit:.3f}, {error}"
        report(label, p.score(model), f"{note}, least vs {model[:, 1].min():.0f}")


def held_out(p: Any, start: float) -> None:
    """Keep the logs below ``start`` from the wavelet's tie, the background and the weights."""
    tie, below = p.tie, p.tie.time >= start
    logs = np.where(below[:, None], np.nan, tie.logs)
    upper = problems.tied(p.stacks, pz.tie_well(tie.data, tie.theta, tie.time, logs, max_shift=0))
    for label, q in {"from the search": p, "from everything": upper}.items():
        search = pz.search_weights(*q.args, tie.logs, hold_out=below, regularization=q.prior)
        before = p.score(q.m0, below & tie.used).mean()
        report(f"held out {label}", search.held_out[search.best], f"{search}, start {before:.3f}")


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
    compare("Volve", volve := problems.volve(PUBLIC))
    held_out(volve, 2.66)
    compare("Poseidon", problems.poseidon(PUBLIC))
    away_from_the_well()
