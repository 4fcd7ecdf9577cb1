"""
500 starts, and the posterior
=============================

Example 3 of Weibull and Ahmed inverts one gather from 500 random starts, at signal-to-noise ratios
(SNR) of 10 and 5. That measures how much the start matters. To see whether it also measures the
error, we set it beside :func:`~pylops_zoeppritz.posterior` and count how often each band holds the
log.
"""

import os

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
rng = np.random.default_rng(0)

# %%
# Two ensembles and a posterior
# -----------------------------
# The background is the smoothed log. The prior and the scatter of the starts are those of the log
# about that background, so **all three are taken from the answer**.
#
# A random start can serve as the first model alone, or as the background too. We try both. With
# ``reference="fixed"``, all members share one background, and so one objective. With
# ``reference="start"``, each start is also that member's background.

m0 = gaussian_filter1d(log, 10, axis=0, mode="nearest")
prior = pz.Prior.from_well(log, m0)
members = 100 if os.environ.get("PYLOPS_ZOEPPRITZ_QUICK") else 500
starts = {"members": members, "covariance": np.cov(np.log(log / m0).T)}

data, spreads = {}, {}
for snr in (10, 5):
    sigma = clean.std() / np.sqrt(snr)
    data[snr] = clean + sigma * rng.standard_normal(clean.shape)
    args = data[snr], theta, wav, m0
    options = {"noise": pz.Noise(sigma), "prior": prior, "parameterization": "vp_ratio_rho"}
    spreads[snr] = {
        "One background": pz.ensemble(*args, reference="fixed", **starts, **options),
        "Own backgrounds": pz.ensemble(*args, reference="start", **starts, **options),
        "Posterior": pz.posterior(pz.invert(*args, **options)),
    }

# %%
# The starts
# ----------
# Each is the background times a smooth random factor. None knows where the beds are.

own = spreads[10]["Own backgrounds"]
models = {"Log": log, "One start": own.starts[:, :, 0], "Mean start": own.starts.mean(axis=2)}
axes = pz.plot.logs(models, time)
for k, ax in enumerate(axes):
    ax.plot(own.starts[:, k], time, color="0.5", lw=0.4, alpha=0.2, zorder=0)
axes[1].set_title(f"The {members} starts, in grey")

# %%
# The fit to the data
# -------------------
# The gathers of the starts are all different, and none is like the data. After the inversion, the
# gathers lie almost on one line. These are the members with their own backgrounds, at every
# third angle.

Gop = pz.PrestackModelling(wav, theta[::3], len(time), members)
figure, axes = plt.subplots(1, 2, figsize=(11, 6), sharey=True, layout="constrained")
for ax, (snr, named) in zip(axes, spreads.items(), strict=True):
    ensemble = named["Own backgrounds"]
    gathers = {
        "From the starts": (Gop @ ensemble.starts, {"color": "0.8", "lw": 0.5}),
        "From the results": (Gop @ ensemble.members, {"color": "C1", "lw": 0.8}),
        "Observed": (data[snr][:, ::3, None], {"color": "k", "lw": 0, "marker": ".", "ms": 4}),
    }
    for label, (gather, style) in gathers.items():
        wiggles = theta[::3, None] + 9 * gather / np.abs(clean).max()
        ax.plot(wiggles.reshape(len(time), -1), time, **style)[0].set(label=label)
    ax.set(title=f"SNR {snr}", xlabel="Angle (degrees)", xticks=theta[::3], xlim=(-10, 74))
axes[0].set(ylabel="Time (s)", ylim=(time[-1], time[0]))
figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)

# %%
# Each of those members has its own objective, and so its own minimum. This is their descent at an
# SNR of 10.

axes = pz.plot.costs(own)

# %%
# The bands
# ---------
# These are for an SNR of 10. With one background, the members end close together: the start
# matters only at a few thin beds. But the members share their error, so the band misses the log.
#
# With their own backgrounds, the band shows what the data cannot correct in a start. Its width
# follows the scatter that we gave the starts, and it matches the error here because that scatter is
# the log's own. The posterior gives much the same band from one inversion.

# sphinx_gallery_thumbnail_number = 4
figure, axes = plt.subplots(2, 3, figsize=(11, 9), sharex="row", sharey=True, layout="constrained")
for column, (name, spread) in zip(axes.T, spreads[10].items(), strict=True):
    pz.plot.bands(spread, log, time, properties=["Ip", "Vp/Vs"], axes=column)
    column[0].set_title(name)
for ax in axes.flat:
    ax.set_ylabel("Time (s)" if ax in axes[:, 0] else "")

# %%
# A calibrated 90 % band holds nine tenths of the log. These shares are for one draw of the noise;
# :doc:`/paper` has the posterior's over many.

print(f"{'':25}{'In the 90 % band':>24}{'Its width (m/s, kg/m³)':>27}")
print(f"{'':25}" + "".join(f"{name:>8}" for name in ["Vp", "Vs", "rho"] * 2))
for snr, named in spreads.items():
    for name, spread in named.items():
        lower, upper = spread.band(0.9)
        shares = "".join(f"{s:8.0%}" for s in np.mean((lower <= log) & (log <= upper), axis=0))
        widths = "".join(f"{width:8.0f}" for width in np.mean(upper - lower, axis=0))
        print(f"SNR {snr:2}, {name:17}{shares}{widths}")
