"""An oil field with a gas cap: volumes of rock and of fluid, with four wells, two and one."""

import sys
import warnings
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

import pylops_zoeppritz as pz
from tests.support import reservoir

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


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    report(sys.argv[1:] or EARTHS, WELLS, range(12))
