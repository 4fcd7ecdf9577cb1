"""Whole fields, scored away from their wells. Needs the public data."""

import sys
from types import SimpleNamespace
from typing import Any

import numpy as np

import pylops_zoeppritz as pz
from tests.support import fields, problems, trials

from .accuracy import PUBLIC, report

SEEDS = range(8)


def deviations(result: pz.Result) -> np.ndarray:
    """Those of ln(Ip, vp / vs, density)."""
    spread = pz.posterior(result)
    parts = spread.p_impedance_std / result.p_impedance, spread.vp_vs_std / result.vp_vs
    return np.stack([*parts, spread.std[:, 2] / result.rho], axis=1)


def generated() -> None:
    for logs in ("logs", "short_logs"):
        rows: dict[str, list[np.ndarray]] = {}
        for f in map(fields.field, SEEDS):
            wells = fields.wells(f, getattr(f, logs))
            field = pz.calibrate(fields.stacks(f), wells, horizons=f.horizons)
            result = field.invert()
            std, unlogged = deviations(result), np.isnan(getattr(f, logs)).all(axis=(0, 2))
            inside = (
                np.abs(trials.attributes(result.model) - trials.attributes(f.true)) < 1.645 * std
            )
            for label, values in {
                "start": fields.errors(result.m0, f),
                "lone traces": fields.errors(field.invert(lateral=None).model, f),
                "result": fields.errors(result.model, f),
                "90 % band holds": fields.coverage(result.model, std, f),
                "  where no well logs": inside[unlogged].mean((0, 2)) if unlogged.any() else None,
            }.items():
                rows.setdefault(label, []).extend([] if values is None else [100 * values])
        print(f"Generated fields, {logs}, in %: Ip / VpVs / density")
        for label, values in rows.items():
            if values:
                report(label, np.mean(values, axis=0))


def outside() -> None:
    for load in (fields.three_layers, fields.synthoseis):
        rows: dict[str, list[np.ndarray]] = {}
        for f in load(PUBLIC):
            field = pz.calibrate(fields.stacks(f), fields.wells(f), horizons=f.horizons)
            result = field.invert()
            for label, model in {
                "start": result.m0,
                "lone traces": field.invert(lateral=None).model,
                "result": result.model,
            }.items():
                rows.setdefault(label, []).append(fields.blind_errors(model, f))
        print(f"{load.__name__}, in %: Ip / VpVs / density")
        for label, values in rows.items():
            report(label, np.mean(values, axis=0))


def _at_well(p: Any, place: tuple[int, int], logs: Any, scored: Any, **tie: Any) -> None:
    field = pz.calibrate(p.stacks, {"well": (*place, logs)}, tie=tie)
    result = field.invert()
    (k,) = np.flatnonzero((p.stacks.inline == place[0]) & (p.stacks.crossline == place[1]))
    scored = scored or field.ties["well"]
    errors = [
        np.sqrt(
            np.nanmean(
                (trials.attributes(m[..., k]) - trials.attributes(scored.logs))[scored.used] ** 2, 0
            )
        )
        for m in (result.m0, result.model)
    ]
    score = trials.score_at_well(result.model[..., k], tie=scored, m0=result.m0[..., k])
    report(
        "  over the start's", score, "from {} to {} %".format(*np.round(100 * np.array(errors), 1))
    )


def real(split: float = 2.66) -> None:
    volve, poseidon = problems.volve(PUBLIC), problems.poseidon(PUBLIC)
    for name, p, place in (("Volve", volve, (0, 0)), ("Poseidon", poseidon, (2992, 2203))):
        print(f"{name}, at the well")
        _at_well(p, place, p.logs, None)
    tie = volve.tie
    for name, hidden in {"below": tie.time >= split, "above": tie.time < split}.items():
        print(f"Volve, held out {name} {split} s")
        scored = SimpleNamespace(logs=tie.logs, used=tie.used & hidden)
        _at_well(volve, (0, 0), np.where(hidden[:, None], np.nan, tie.logs), scored, max_shift=0)


if __name__ == "__main__":
    for part in (generated, outside, real):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
