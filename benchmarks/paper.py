"""Our results beside those of Weibull and Ahmed, for docs/paper.rst. Needs the public data."""

import numpy as np

import pylops_zoeppritz as pz
from tests.support import problems

from .tables import PUBLIC, table

SEED = 2000  # No default was chosen on it.
# The mean squared errors and R² of the paper's tables, in km/s and g/cm³.
TABLES = {
    "Table 1, SNR 10": ([0.0304, 0.0114, 0.0024], [0.471, 0.609, 0.699]),
    "Table 2, SNR 10": ([0.1027, 0.0290, 0.0086], [0.475, 0.395, 0.585]),
}


def well_log() -> None:
    p, clean = problems.well(PUBLIC, 10, seed=SEED), problems.well(PUBLIC, 1e5, draws=1)
    ps = problems.synthetic(p.true, p.theta, p.wav, 10, 10, seed=SEED + 1, wave="ps")
    weights, second = {"regularization": p.prior}, {"parameterization": "vp_ratio_rho"}
    rows = {"start": problems.r_squared(p.m0, p.true)}
    for label, options in {
        "no options": {},
        "  as Example 2": second,
        "weights from the log": weights,
        "  as Example 2, with them": weights | second,
        "  with PS data too": weights | {"ps": pz.ConvertedWaves(ps.data, ps.theta, ps.wav)},
        "  by Aki-Richards": weights | {"reflectivity": "akirichards"},
    }.items():
        rows[label] = problems.r_squared(pz.invert(*p.args, **options).model, p.true)
    args = clean.operator @ clean.true, *clean.args[1:]
    for reflectivity in ("zoeppritz", "akirichards"):
        result = pz.invert(*args, regularization=clean.prior, niter=5000, reflectivity=reflectivity)
        rows[f"without noise, {reflectivity}"] = problems.r_squared(result.model, clean.true)
    table("Well log at SNR 10, over 20 draws of the noise: R² of vp, vs and density", rows)

    rows = {label: np.divide(mse, np.subtract(1, r2)) for label, (mse, r2) in TABLES.items()}
    rows["the log"] = clean.true.var(axis=(0, 2))
    table("The variance that MSE / (1 - R²) implies, and the log's", rows, 4)


def ensemble() -> None:
    p, rows = problems.well(PUBLIC, 10, seed=SEED), {}
    log, m0 = p.true[:, :, 0], p.m0[:, :, 0]
    well = {"noise": pz.Noise(p.sigma), "prior": pz.Prior.from_well(log, m0)}
    starts = {"covariance": np.cov(np.log(log / m0).T), "members": 500, "niter": 800}
    for reference in ("fixed", "start"):
        members = pz.ensemble(
            p.data[:, :, 0], p.theta, p.wav, m0, reference=reference,
            parameterization="vp_ratio_rho", **starts, **well,
        )  # fmt: skip
        rows[f"ensemble, {reference!r}, one draw"] = 100 * problems.coverage(members, log)
    for label, options in {"prior from the log": well, "no options": {}}.items():
        spread = pz.posterior(pz.invert(*p.args, **options))
        rows[f"posterior, {label}, 20 draws"] = 100 * problems.coverage(spread, p.true)
    table("Well log at SNR 10: % of vp, vs and density in the 90 % band", rows, 0)


if __name__ == "__main__":
    well_log()
    ensemble()
