"""Where the exact coefficient beats that of Aki and Richards, and what wide angles add."""

from functools import partial
from types import SimpleNamespace

import numpy as np
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz
from tests.support import fullwave, problems, trials

from .tables import table

COLUMNS, NT, SNR = 12, 200, 10
THETA = fullwave.ANGLES[::3]


def problem(hard_beds: int, full_wave: bool) -> SimpleNamespace:
    """Generated columns at 0 to 48 degrees, with white noise. Muted samples have no weight."""
    columns = [
        pz.datasets.layered_earth(NT, hard_beds=hard_beds, seed=2000 + k) for k in range(COLUMNS)
    ]
    true, wav = np.stack(columns, axis=2) / 1000, trials.ricker(30)
    if full_wave:
        # Two layers of 1 ms to a sample, which end at its time.
        layers = np.repeat(np.concatenate([true[1:], true[-1:]]), 2, axis=0)
        clean = np.stack(
            [fullwave.gather(column)[:, ::3] for column in np.moveaxis(layers, 2, 0)], 2
        )
        live = clean != 0
    else:
        clean = pz.PrestackModelling(wav, THETA, NT, COLUMNS, post_critical="phase") @ true
        live = np.ones(clean.shape, bool)
    noise = np.random.default_rng(0).normal(0, clean.std() / np.sqrt(SNR), clean.shape)
    m0 = np.exp(gaussian_filter1d(np.log(true), 15, axis=0, mode="nearest"))
    return SimpleNamespace(true=true, data=clean + noise, wav=wav, m0=m0, weights=1.0 * live)


def coefficients() -> None:
    for physics, full_wave in {"Primaries by our operator": False, "Full wave": True}.items():
        for rocks, hard_beds in {"clastics": 0, "hard beds": 2}.items():
            p, rows = problem(hard_beds, full_wave), {}
            for widest in (30, 48):
                used = widest >= THETA
                for label, options in {
                    "exact": {"post_critical": "phase"},
                    "Aki-Richards": {"reflectivity": "akirichards"},
                }.items():
                    args = p.data[:, used], THETA[used], p.wav, p.m0
                    result = pz.invert(*args, weights=p.weights[:, used], **options)
                    rows[f"to {widest} degrees, {label}"] = trials.score(result.model, p)
            table(f"{physics}, {rocks}: error over the start's, of Ip, Vp/Vs and density", rows)


def past_the_critical_angle() -> None:
    squares = []
    for seed in range(2100, 2120):
        p = problems.carbonates(seed, "phase")
        run = partial(pz.invert, post_critical="phase")
        models = {
            "start": p.m0,
            "to 30 degrees": run(*problems.near_angles(p)).model,
            "to 60 degrees, plain": run(*p.args, wide_angles="plain").model,
            "to 60 degrees": run(*p.args).model,
        }
        squares.append([problems.rms_error(model, p.true) ** 2 for model in models.values()])
    errors = dict(zip(models, np.sqrt(np.mean(squares, axis=0)), strict=True))
    table("Carbonate and salt: RMS error of vp, vs and density, in km/s and g/cm3", errors, 3)


if __name__ == "__main__":
    coefficients()
    past_the_critical_angle()
