"""An oil field with a gas cap: volumes of rock and of fluid, with four wells, two and one."""

import sys
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy.signal import resample_poly

import pylops_zoeppritz as pz
from tests.support import reservoir

SEEDS = range(2000, 2012)  # No default was chosen on these.
FLUIDS = ["gas", "oil", "brine"]
WELLS = {"four wells": None, "crest and dry": ["crest", "dry"], "dry": ["dry"]}
EARTHS: dict[str, dict[str, Any]] = {
    "usual": {},
    "sealed": {"sealed": True},
    "other contacts": {"contacts": (2062, 2120, 2185)},
}


def calibrated(earth: Any, wells: list[str] | None) -> pz.Field:
    if wells != ["dry"]:
        return pz.calibrate(**reservoir.project(earth, wells), fluids=FLUIDS)
    field = pz.calibrate(**reservoir.project(earth, wells, ["shale", "brine"]), fluids=FLUIDS)
    for fluid in FLUIDS[:2]:
        assert isinstance(field.prior, pz.FaciesPrior)
        field.prior = field.prior.with_fluid("brine", fluid, porosity=0.28, name=fluid)
    return field


def scores(earth: Any, wells: list[str] | None) -> tuple[np.ndarray, list[float]]:
    """Return `volume_scores` of the rock and the fluid of gas and oil, and two more figures."""
    field = calibrated(earth, wells)
    result, water = field.invert(), 0.2 if wells == ["dry"] else "SW"
    traces, rows, misses = [earth.wells[name].trace for name in field.ties], [], []
    for name in FLUIDS[:2]:
        rock = pz.thickness(result, name, unit="m")
        fluid = field.pore_volume(result, name, porosity="PHIE", water=water)
        rows.append(reservoir.volume_scores(rock, earth.thickness[name]))
        rows.append(reservoir.volume_scores(fluid, earth.column[name]))
        misses.append(np.abs(rock.mean - earth.thickness[name])[traces].max())
    porosity = reservoir.porosity_score(field.predict(result, "PHIE"), earth)
    return np.array(rows), [max(misses), porosity]


def report(
    earths: Iterable[str], wells: Iterable[str], seeds: range, make: Callable = reservoir.field
) -> None:
    print("Size of error, bias, share within P90 to P10, and its median width, in %")
    for kind in earths:
        fields = [make(seed, **EARTHS[kind]) for seed in seeds]
        for used in wells:
            found, others = map(
                np.array, zip(*(scores(f, WELLS[used]) for f in fields), strict=True)
            )
            print(f"\n{kind}, {used}: worst thickness at a well {others[:, 0].max():.1f} m", end="")
            print(f", porosity score {others[:, 1].mean():.2f}")
            labels = "gas rock", "gas", "oil rock", "oil"
            for label, (error, holds, width, _) in zip(
                labels, found.transpose(1, 2, 0), strict=True
            ):
                row = np.abs(error).mean(), error.mean(), holds.mean(), np.median(width)
                print(f"  {label:10}" + "".join(f"{100 * x:7.1f}" for x in row), flush=True)


def resampled(earth: Any, factor: int) -> Any:
    """Return the same recording, with ``factor`` times the samples."""
    time = np.linspace(*earth.time[[0, -1]], factor * (len(earth.time) - 1) + 1)
    data = resample_poly(earth.data, factor, 1, axis=0)[: len(time)]
    return SimpleNamespace(**vars(earth) | {"data": data, "time": time})


def recordings(seeds: range) -> None:
    """Print how far P50 of the rock moves, when one earth is recorded in other ways."""
    moves = defaultdict(list)
    for seed in seeds:
        earth = reservoir.field(seed)
        others = {f"{4 // factor} ms": resampled(earth, factor) for factor in (2, 4)}
        others |= {f"to {hz} Hz": reservoir.field(seed, top_hz=hz) for hz in (50, 90)}
        usual = volumes(earth)
        for label, other in others.items():
            moves[label].append(100 * (volumes(other) / usual - 1))
    print("\nChange from 4 ms and 70 Hz, in %: mean and largest size, of gas, oil and both")
    for label, found in moves.items():
        print(f"  {label:10}", np.mean(found, axis=0).round(1), np.abs(found).max(axis=0).round(1))


def volumes(earth: Any) -> np.ndarray:
    result = calibrated(earth, None).invert()
    kinds = "gas", "oil", ["gas", "oil"]
    return np.array([pz.thickness(result, kind, unit="m").range[1] for kind in kinds])


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    parts = sys.argv[1:] or ["usual", "others", "recordings"]
    if "usual" in parts:
        report(["usual"], WELLS, SEEDS)
    if "others" in parts:
        report(["sealed", "other contacts"], ["four wells"], SEEDS)
    if "recordings" in parts:
        recordings(SEEDS)
