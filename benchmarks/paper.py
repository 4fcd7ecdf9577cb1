"""Our results beside those of Weibull and Ahmed, for docs/paper.rst. Needs the public data."""

import numpy as np

import pylops_zoeppritz as pz
from tests.support import problems

from .accuracy import PUBLIC

EXAMPLES = {"Example 1": "vp_vs_rho", "Example 2": "vp_ratio_rho"}
# The mean squared errors and R² of the paper's tables, in km/s and g/cm³.
TABLES = {
    "Table 1, noise-free": ([0.0195, 0.0093, 0.0012], [0.661, 0.682, 0.852]),
    "Table 1, SNR 10": ([0.0304, 0.0114, 0.0024], [0.471, 0.609, 0.699]),
    "Table 2, SNR 10": ([0.1027, 0.0290, 0.0086], [0.475, 0.395, 0.585]),
}


def heading(title: str, columns: str) -> None:
    print(f"\n{title}\n{'':50}" + "".join(f"{name:>10}" for name in columns.split(",")))


def row(label: str, values: np.ndarray, digits: int = 2) -> None:
    print(f"  {label:48}" + "".join(f"{value:10.{digits}f}" for value in values), flush=True)


def well_log() -> None:
    noisy, clean = problems.well(PUBLIC, 10), problems.well(PUBLIC, 1e5, draws=1)
    heading("Well log, R² over 20 draws of the noise", "vp,vs,rho")
    row("start", problems.r_squared(noisy.m0, noisy.true))
    ps = problems.synthetic(noisy.true, noisy.theta, noisy.wav, 10, 10, seed=1, wave="ps")
    converted = pz.ConvertedWaves(ps.data, ps.theta, ps.wav)
    for example, variables in EXAMPLES.items():
        for label, options in {
            "no options": {},
            "weights from the log": {"regularization": noisy.prior},
        }.items():
            result = pz.invert(*noisy.args, parameterization=variables, **options)
            row(f"SNR 10, {example}, {label}", problems.r_squared(result.model, noisy.true))
    for label, options in {
        "with PS data too": {"ps": converted},
        "by Aki-Richards": {"reflectivity": "akirichards"},
    }.items():
        result = pz.invert(*noisy.args, regularization=noisy.prior, **options)
        row(f"SNR 10, weights from the log, {label}", problems.r_squared(result.model, noisy.true))
    args = (clean.operator @ clean.true, *clean.args[1:])
    for reflectivity in ("zoeppritz", "akirichards"):
        result = pz.invert(*args, regularization=clean.prior, niter=5000, reflectivity=reflectivity)
        row(f"noise-free, {reflectivity}", problems.r_squared(result.model, clean.true))

    heading("The log's variance, and the one that MSE / (1 - R²) implies", "vp,vs,rho")
    row("the log", clean.true.var(axis=(0, 2)), 4)
    for label, (mse, r_squared) in TABLES.items():
        row(label, np.divide(mse, np.subtract(1, r_squared)), 4)


def ensemble() -> None:
    for snr in (10, 5):
        p = problems.well(PUBLIC, snr)
        log, m0 = p.true[:, :, 0], p.m0[:, :, 0]
        well = {"noise": pz.Noise(p.sigma), "prior": pz.Prior.from_well(log, m0)}
        starts = {"covariance": np.cov(np.log(log / m0).T), "members": 500, "niter": 800}
        heading(f"Well log at SNR {snr}, % of the log in the 90 % band", "vp,vs,rho")
        for reference in ("fixed", "start"):
            members = pz.ensemble(
                p.data[:, :, 0], p.theta, p.wav, m0, reference=reference,
                parameterization="vp_ratio_rho", **starts, **well,
            )  # fmt: skip
            row(f"ensemble, {reference!r}, one draw", 100 * problems.coverage(members, log), 0)
        for label, options in {"prior from the log": well, "no options": {}}.items():
            spread = pz.posterior(pz.invert(*p.args, **options))
            row(f"posterior, {label}, 20 draws", 100 * problems.coverage(spread, p.true), 0)


def volve() -> None:
    p = problems.volve(PUBLIC)
    well = {"noise": p.tie.noise, "prior": pz.Prior.from_well(p.tie.logs, p.m0)}
    heading("Volve, % of the log in the 90 % band", "vp,vs,rho")
    for reference in ("fixed", "start"):
        members = pz.ensemble(
            *p.args, reference=reference, niter=800, post_critical="phase", **well
        )
        row(f"ensemble, {reference!r}", 100 * problems.coverage(members, p.tie.logs), 0)
    for label, options in {"prior from the log": well, "no options": {}}.items():
        spread = pz.posterior(pz.invert(*p.args, post_critical="phase", **options))
        row(f"posterior, {label}", 100 * problems.coverage(spread, p.tie.logs), 0)


if __name__ == "__main__":
    well_log()
    ensemble()
    volve()
