"""One well: the trials, and the real gathers, beside two linear peers. Needs the public data."""

from collections import defaultdict
from functools import partial
from types import SimpleNamespace
from typing import Any

import numpy as np

import pylops_zoeppritz as pz
from tests.support import problems, trials

from .linear import bayesian_linear, pylops_errors
from .tables import PUBLIC, table

NAMES = (*trials.WELLS, *trials.SANDS)
SCORE = "error over the start's, of Ip, Vp/Vs and density"


def generated() -> None:
    scores, bands = defaultdict(list), defaultdict(list)
    for seed, name in enumerate(NAMES, 2000):
        p = trials.trial(name, seed)
        score = partial(trials.score, p=p)
        for label, result in {
            "no options": pz.invert(*p.args),
            "with the well": trials.with_well(p),
            "white noise, snr=4": pz.invert(*p.args, snr=4),
            "no options, by Aki-Richards": pz.invert(*p.args, reflectivity="akirichards"),
        }.items():
            scores[label].append(score(result.model))
            bands[label].append(100 * trials.coverage(result, p.true)[[3, 4, 2]])
        peer, _ = bayesian_linear(p.data, p.theta, p.tie.wav, p.m0, {0: p.true[:, :, 0]})
        for label, values in pylops_errors(*p.args, score).items():
            scores[label].append(values)
        scores["Bayesian linear"].append(score(peer))
    table(f"Each trial, no options: {SCORE}", dict(zip(NAMES, scores["no options"], strict=True)))
    table(f"Trials, median {SCORE}", scores, summary=np.median)
    table(f"Trials, worst {SCORE}", scores, summary=np.max)
    table("Trials, mean % of the truth in the 90 % band", bands, 0)
    table("Trials, least % of the truth in the 90 % band", bands, 0, np.min)


def at_well(title: str, stacks: pz.Stacks, well: tuple, hidden: Any = None, **tie: Any) -> None:
    """Calibrate on one well, and score at its trace: on its own logs, or on those ``hidden``."""
    field = pz.calibrate(stacks, {"well": well}, tie=tie)
    result, tied = field.invert(honour_wells=False), field.ties["well"]
    (k,) = np.flatnonzero((stacks.inline == well[0]) & (stacks.crossline == well[1]))
    m0, scored = result.m0[..., k], hidden or tied
    args = tied.data, tied.theta, field.wav, m0
    score = partial(trials.score_at_well, tie=scored, m0=m0)
    peer, _ = bayesian_linear(tied.data[..., None], *args[1:3], m0[..., None], {0: tied.logs})
    models = {
        "calibrate": result.model[..., k],
        "no options": pz.invert(*args).model,
        "Bayesian linear": peer[..., 0],
    }
    count = np.sum(scored.used & ~np.isnan(scored.logs[:, 1]))
    title = f"{title}, {count} samples, tied at {tied.correlation:.2f}: {SCORE}"
    table(
        title,
        {label: score(model) for label, model in models.items()} | pylops_errors(*args, score),
    )


def real(split: float = 2.66) -> None:
    volve, poseidon = problems.volve(PUBLIC), problems.poseidon(PUBLIC)
    at_well("Volve", volve.stacks, (0, 0, volve.logs))
    at_well("Poseidon", poseidon.stacks, (2992, 2203, poseidon.logs))
    tie = volve.tie
    for name, part in {"below": tie.time >= split, "above": tie.time < split}.items():
        well = 0, 0, np.where(part[:, None], np.nan, tie.logs)
        hidden = SimpleNamespace(logs=tie.logs, used=tie.used & part)
        at_well(f"Volve, held out {name} {split} s", volve.stacks, well, hidden, max_shift=0)


if __name__ == "__main__":
    generated()
    real()
