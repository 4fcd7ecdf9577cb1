"""The field-like trials and the real gathers, beside two linear peers. Needs the public data."""

from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

import pylops_zoeppritz as pz
from tests.support import problems, trials

from .accuracy import PUBLIC, report
from .bayesian import bayesian_linear
from .linear import pylops_runs

SCORE = "error over the start's, in impedance / vp/vs / density"


def generated() -> None:
    scores: dict[str, list[np.ndarray]] = {}
    shares: dict[str, list[np.ndarray]] = {}
    damped = []
    for seed, name in enumerate([*trials.WELLS, *trials.SANDS]):
        print(f"Trial {name}: {SCORE}")
        p = trials.trial(name, seed)
        score = partial(trials.score, p=p)
        results = {
            "no options": pz.invert(*p.args),
            "with the well": trials.with_well(p),
            "white noise, snr=4": pz.invert(*p.args, snr=4),
        }
        peer, deviation = bayesian_linear(p.data, p.theta, p.tie.wav, p.m0, p.true[:, :, 0])
        models = {label: result.model for label, result in results.items()} | {
            "no options, by Aki-Richards": pz.invert(*p.args, reflectivity="akirichards").model,
            "Bayesian linear": peer,
        }
        for label, model in models.items():
            scores.setdefault(label, []).append(score(model))
            report(label, scores[label][-1])
        damped.append([score(model) for model, _ in pylops_runs(*p.args)])
        for label, result in results.items():
            shares.setdefault(label, []).append(trials.coverage(result, p.true)[[3, 4, 2]])
        inside = np.abs(trials.attributes(peer) - trials.attributes(p.true)) < 1.645 * deviation
        shares.setdefault("Bayesian linear", []).append(inside[10:-10, :, 1:].mean(axis=(0, 2)))
    # One damping serves all six trials, as one set of our defaults does.
    single = np.median(damped, axis=0).mean(axis=1).argmin()
    scores["PyLops, best single damping"] = [trial[single] for trial in damped]
    scores["PyLops, best for each property"] = list(np.min(damped, axis=1))
    for title, summary in {"Median": np.median, "Worst": np.max}.items():
        print(f"{title} of the six trials: {SCORE}")
        for label, values in scores.items():
            report(label, summary(values, axis=0))
    print("Mean share within the 90 % band: impedance / vp/vs / density")
    for label, values in shares.items():
        report(label, np.mean(values, axis=0), f"least {np.min(values):.2f}")


def compare(tie: pz.Tie, scored: Any) -> None:
    """Take the wavelet, start, noise and prior from ``tie``, and score at ``scored``'s logs."""
    m0 = pz.Background(tie.time, tie.logs).at()
    args = tie.data, tie.theta, tie.wav, m0
    score = partial(trials.score_at_well, tie=scored, m0=m0)
    for label, options in {
        "no options": {},
        "with the well": {"noise": tie.noise, "prior": pz.Prior.from_well(tie.logs, m0)},
        "the well, and white noise": {
            "regularization": pz.Regularization.from_well(tie.logs, m0, tie.noise_std)
        },
    }.items():
        report(label, score(pz.invert(*args, **options).model))
    damped = [score(model) for model, _ in pylops_runs(*args)]
    report("PyLops, best single damping", min(damped, key=np.mean))
    report("PyLops, best for each property", np.min(damped, axis=0))
    angles = tie.theta.reshape(len(tie.theta), -1).mean(axis=1)
    peer = bayesian_linear(tie.data[:, :, None], angles, tie.wav, m0[:, :, None], tie.logs)[0]
    report("Bayesian linear", score(peer[:, :, 0]))


def real() -> None:
    ties = {f"Volve, {len(tie.theta)} angles": tie for tie in trials.volve_ties()}
    for name, tie in (ties | {"Poseidon": problems.poseidon(PUBLIC).tie}).items():
        print(f"{name}, at the well: {SCORE}. {tie}")
        compare(tie, tie)


def held_out(split: float = 2.66) -> None:
    """Keep one part of Volve's logs from the wavelet, the start, the noise and the prior."""
    tie = problems.volve(PUBLIC).tie
    for name, hidden in {"below": tie.time >= split, "above": tie.time < split}.items():
        scored = SimpleNamespace(logs=tie.logs, used=tie.used & hidden)
        print(f"Volve, 4 stacks, {scored.used.sum()} samples held out {name} {split} s: {SCORE}")
        logs = np.where(hidden[:, None], np.nan, tie.logs)
        part = pz.tie_well(tie.data, tie.theta, tie.time, logs, max_shift=0)
        print(f"  {part}")
        compare(part, scored)


if __name__ == "__main__":
    generated()
    real()
    held_out()
