"""
500 starts, and the posterior
=============================

Example 3 of Weibull and Ahmed inverts one gather from 500 random starts, at signal-to-noise ratios
(SNR) of 10 and 5. That measures how much the start matters. To see whether it also measures the
error, we set it beside :func:`~pylops_zoeppritz.posterior` and count how often each band holds the
log. The distribution of the starts, the background and the weights are our own choice.
"""

import matplotlib.pyplot as plt
import numpy as np
import pylops
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

print(pz.datasets.credit("grana"))

time, log = pz.datasets.well_log()
theta = np.arange(0, 61, 5)
wav = pylops.utils.wavelets.ricker(np.arange(41) * 0.001, 45)[0]
clean = pz.PrestackModelling(wav, theta, len(time)) @ log
m0 = gaussian_filter1d(log, 10, axis=0, mode="nearest")
rng = np.random.default_rng(0)

# %%
# Two ensembles and a posterior
# -----------------------------
# The starts scatter about the smoothed log as much as the log itself does. With
# ``reference="fixed"``, all members minimise one objective. With ``reference="start"``, each start
# is also that member's background.
#
# The prior is Gaussian, with the log's covariance. We leave out total variation, which makes a
# posterior too narrow: see :doc:`/uncertainty`.


def problem(snr):
    """Return a new draw of the data, its noise level, and the options of the inversion."""
    sigma = clean.std() / np.sqrt(snr)
    weights = pz.Regularization(pz.Regularization.from_well(log, m0, sigma).tikhonov)
    options = {"regularization": weights, "parameterization": "vp_ratio_rho", "niter": 800}
    return (clean + sigma * rng.standard_normal(clean.shape), theta, wav, m0), sigma, options


starts = {"members": 500, "covariance": np.cov(np.log(log / m0).T)}
spreads = {}
for snr in (10, 5):
    args, sigma, options = problem(snr)
    spreads[snr] = {
        "One background": pz.ensemble(*args, reference="fixed", **starts, **options),
        "Own backgrounds": pz.ensemble(*args, reference="start", **starts, **options),
        "Posterior": pz.posterior(pz.invert(*args, **options), noise_std=sigma),
    }
    for name in ("One background", "Own backgrounds"):
        print(f"SNR {snr}, {name}: {spreads[snr][name]}")

# %%
# The bands
# ---------
# Each column has one scale, at both noise levels. With one background, the members differ only by
# the local minimum that they reach, and by where they stop.

edges = [edge for named in spreads.values() for s in named.values() for edge in s.band(0.9)]
shown = np.concatenate([log, *edges])
limits = np.column_stack([0.99 * shown.min(axis=0), 1.01 * shown.max(axis=0)])

for snr, named in spreads.items():
    figure, axes = plt.subplots(3, 3, figsize=(9, 10), sharey=True, layout="constrained")
    for row, (name, spread) in zip(axes, named.items(), strict=True):
        pz.plot.bands(spread, log, time, axes=row)
        row[1].set_title(f"{name}, SNR {snr}")
        for ax, limit in zip(row, limits, strict=True):
            ax.set_xlim(limit)

# %%
# Convergence
# -----------
# The members with their own backgrounds each have their own objective, and so their own minimum.

figure, axes = plt.subplots(2, 2, figsize=(9, 7), sharex="col", sharey="col", layout="constrained")
for row, (snr, named) in zip(axes, spreads.items(), strict=True):
    for ax in pz.plot.costs(named["Own backgrounds"], axes=row):
        ax.set_title(f"Own backgrounds, SNR {snr}")

# %%
# Coverage
# --------
# A calibrated 90 % band holds nine tenths of the log. With one background, the band says nothing of
# the error, which the members share. With their own backgrounds, its width follows the scatter that
# we gave the starts: it can match the error here because that scatter is the log's own.


def coverage(spread):
    lower, upper = spread.band(0.9)
    return np.mean((lower <= log) & (log <= upper), axis=0)


print(f"{'90 % band':24}{'holds vp':>9}{'vs':>6}{'rho':>6}   mean width (m/s, m/s, kg/m³)")
for snr, named in spreads.items():
    for name, spread in named.items():
        lower, upper = spread.band(0.9)
        shares = "".join(f"{share:6.0%}" for share in coverage(spread))
        widths = "".join(f"{width:9.1f}" for width in np.mean(upper - lower, axis=0))
        print(f"SNR {snr:2}, {name:19}{shares}{widths}")

# %%
# One draw of the noise is a small sample, so here is the posterior's mean coverage over 50 more.
# Its prior comes from the log that it is scored on, which is kinder than a blind well.

for snr in spreads:
    shares = []
    for _ in range(50):
        args, sigma, options = problem(snr)
        shares.append(coverage(pz.posterior(pz.invert(*args, **options), noise_std=sigma)))
    vp, vs, rho = np.mean(shares, axis=0)
    print(f"SNR {snr:2}: vp {vp:.0%}, vs {vs:.0%}, rho {rho:.0%}")
