"""Whole fields, scored away from their wells: errors, bands and gas. Needs the public data."""

import sys
from collections import defaultdict
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np

import pylops_zoeppritz as pz
from tests.support import fields

from .linear import bayesian_linear, pylops_errors
from .tables import PUBLIC, table

# No default was chosen on these.
SEEDS, GAS_SEEDS = range(2000, 2008), range(2000, 2020)
generate = cache(fields.field)


def deviations(result: pz.Result) -> np.ndarray:
    """Return the posterior's deviations of ln(Ip, vp / vs, density)."""
    spread = pz.posterior(result)
    parts = spread.p_impedance_std / result.p_impedance, spread.vp_vs_std / result.vp_vs
    return np.stack([*parts, spread.std[:, 2] / result.rho], axis=1)


def in_band(model: np.ndarray, std: np.ndarray, f: Any) -> np.ndarray:
    """Tell where the truth lies within the 90 % band."""
    return np.abs(fields.attributes(model) - fields.attributes(f.true)) < 1.645 * std


def compare(title: str, cases: list[Any], error: Callable, logs: str = "logs") -> None:
    """Invert each field beside the peers, which get the same gain, wavelets, logs and start."""
    errors, bands = defaultdict(list), defaultdict(list)
    for f in cases:
        wells = fields.wells(f, getattr(f, logs))
        field = pz.calibrate(fields.stacks(f), wells, horizons=f.horizons)
        result = field.invert(honour_wells=False)  # The peers do not honour them either.
        args = f.data / field.gain, np.asarray(f.theta), field.wav, result.m0
        tied = {k: tie.logs for k, tie in zip(f.wells, field.ties.values(), strict=True)}
        peer, peer_std = bayesian_linear(*args, tied)
        for label, model in {
            "start": result.m0,
            "Bayesian linear": peer,
            "ours, lateral=None": field.invert(lateral=None, honour_wells=False).model,
            "ours": result.model,
        }.items():
            errors[label].append(error(model, f))
        for label, values in pylops_errors(*args, partial(error, f=f)).items():
            errors[label].append(values)
        for label, (model, std) in {
            "Bayesian linear": (peer, peer_std),
            "ours": (result.model, deviations(result)),
        }.items():
            held = np.delete(in_band(model, std, f), f.wells, axis=2)
            bands[label].append(100 * held.mean(axis=(0, 2)))
    table(f"{title}: error in %, of Ip, Vp/Vs and density", errors)
    table(f"{title}: % of the truth in the 90 % band", bands, 0)


def generated() -> None:
    for logs in ("logs", "short_logs"):
        cases = [generate(seed) for seed in SEEDS]
        compare(f"Generated, {logs}", cases, lambda model, f: 100 * fields.errors(model, f), logs)


def left_out() -> None:
    """What `Field.blind_test` reports at the wells of the generated fields."""
    reports = [
        pz.calibrate(fields.stacks(f), fields.wells(f), horizons=f.horizons).blind_test()
        for f in map(generate, SEEDS)
    ]
    ratios = np.concatenate([report.error / report.start_error for report in reports])
    rows = {
        "error over the start's": ratios,
        "wells that improved": np.sum(ratios < 1, axis=0),
        "% of the logs in the 90 % band": 100 * np.concatenate([r.coverage for r in reports]),
    }
    table(
        f"blind_test at {len(ratios)} wells: medians of Ip, Vp/Vs and density", rows, 2, np.median
    )


def outside() -> None:
    compare("three_layers", fields.three_layers(PUBLIC), fields.blind_errors)
    if (PUBLIC / "fields/synthoseis.npz").exists():
        compare("synthoseis", fields.synthoseis(PUBLIC), fields.blind_errors)
    else:
        print("\nsynthoseis is skipped: fields/synthoseis.npz is not among the public data.")


def gas_scores(result: pz.Result, f: Any) -> np.ndarray:
    """Return the columns of the table of `gas` for one field."""
    pay, true = pz.thickness(result, "gas"), f.facies == fields.GAS
    thickness = fields.DT * true.sum(axis=0)
    total = thickness.sum() * np.diff(fields.stacks(f).x).mean()
    low, _, high = pay.range / total
    bias, either = pay.totals.mean() / total - 1, (thickness > 0) | (pay.mean > fields.DT / 2)
    return np.array([
        fields.overlap(result.facies[:, fields.GAS], true),
        1000 * np.sqrt(np.mean((pay.mean - thickness)[either] ** 2)),
        100 * abs(bias),
        100 * bias,
        100 * (low <= 1 <= high),
        100 * (high - low),
    ])  # fmt: skip


def gas() -> None:
    rows, bands, thickest = defaultdict(list), defaultdict(list), []
    for f in map(generate, GAS_SEEDS):
        if np.sum(np.equal(f.labels, fields.GAS)) < 3:  # calibrate refuses to learn from so few.
            continue
        wells = fields.wells(f)
        facies = {
            "names": ["shale", "brine", "gas"],
            "labels": dict(zip(wells, f.labels, strict=True)),
        }
        calibrate = partial(pz.calibrate, fields.stacks(f), wells, horizons=f.horizons, **facies)
        field = calibrate()
        usual = field.invert(honour_wells=False)
        plain = calibrate(names=None, labels=None).invert(honour_wells=False)
        for label, result in {"with facies": usual, "without": plain}.items():
            held = in_band(result.model, deviations(result), f).swapaxes(1, 2)
            bands[label].append(100 * held[f.facies == fields.GAS].mean(axis=0))
        for label, result in {
            "defaults": usual,
            "lateral=None": field.invert(lateral=None, honour_wells=False),
            "gain=False": calibrate(gain=False).invert(honour_wells=False),
            "no horizons": calibrate(horizons=None).invert(honour_wells=False),
        }.items():
            rows[label].append(gas_scores(result, f))
        thickest.append(1000 * fields.DT * (f.facies == fields.GAS).sum(axis=0).max())
    table(
        f"Gas in {len(thickest)} fields, {np.mean(thickest):.0f} ms at its thickest: overlap; "
        "error of thickness, ms; error and bias of volume, %; "
        "% of fields within P90 to P10; its width, %",
        rows,
    )
    table("% of the gas sand within the 90 % band, of Ip, Vp/Vs and density", bands, 0)


if __name__ == "__main__":
    for part in (generated, left_out, outside, gas):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
