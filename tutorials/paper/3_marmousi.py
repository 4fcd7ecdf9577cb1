"""
Marmousi at wide angles
=======================

Example 4 of Weibull and Ahmed: the Marmousi-2 section, from 0° to 60°, trace by trace. It has a
water layer, and contrasts that turn post-critical. We invert it from a Gaussian-mixture start, as
the paper does, and from a smooth one. The recipes for the starts, and the weights, are our own.

Set the environment variable ``PYLOPS_ZOEPPRITZ_QUICK`` to invert only a few columns.
"""

import os
from collections import Counter

import numpy as np
import pylops
from scipy.ndimage import gaussian_filter1d
from scipy.special import softmax
from scipy.stats import multivariate_normal

import pylops_zoeppritz as pz

print(pz.datasets.credit("marmousi"))

# %%
# The data
# --------
# Evenly spaced columns in two-way time, a 45 Hz Ricker wavelet, and each sample multiplied by a
# random factor within ±5 %.

ntraces = 6 if os.environ.get("PYLOPS_ZOEPPRITZ_QUICK") else 86
columns = np.linspace(0, 1700, ntraces).round().astype(int)
time, true = pz.datasets.marmousi(columns, dt=0.002)
theta = np.arange(0, 61, 5)
wav = pylops.utils.wavelets.ricker(np.arange(21) * 0.002, 45)[0]
clean = pz.PrestackModelling(wav, theta, len(time), ntraces) @ true
data = clean * np.random.default_rng(0).uniform(0.95, 1.05, clean.shape)
print(f"{ntraces} traces, {10 * np.diff(columns).mean():.0f} m apart, of {len(time)} samples")

# %%
# Two starts
# ----------
# Both are made from the true model, and both know the water and the flat seabed. Where the start
# has ``vs = 0``, the result stays fluid.
#
# The smooth start is the rock under a Gaussian filter. For the other, we first fit a mixture of
# Gaussians to the rock's (vp, vs, rho), and replace each sample by its expected class mean. That
# start knows roughly where each class of rock lies, but no trend within a class.

seabed = np.argmax(true[:, 1, 0] > 0)
rock = true[seabed:]


def class_means(rock, classes=8):
    """Fit a Gaussian mixture by expectation-maximisation, starting from quantiles of vp."""
    x = np.moveaxis(rock, 1, 2).reshape(-1, 3)
    shares = np.eye(classes)[x[:, 0].argsort(kind="stable").argsort() * classes // len(x)]
    floor = np.diag(0.01 * x.var(axis=0))  # Keeps a class of uniform rock from collapsing.
    for _ in range(30):
        means = shares.T @ x / shares.sum(axis=0)[:, None]
        likelihoods = [
            np.log(w.mean()) + multivariate_normal.logpdf(x, mean, np.cov(x.T, aweights=w) + floor)
            for mean, w in zip(means, shares.T, strict=True)
        ]
        shares = softmax(likelihoods, axis=0).T
    return np.moveaxis((shares @ means).reshape(len(rock), -1, 3), 2, 1)


def under_water(rock):
    return np.concatenate([true[:seabed], gaussian_filter1d(rock, 25, axis=0, mode="nearest")])


starts = {"Mixture": under_water(class_means(rock)), "Smooth": under_water(rock)}

# %%
# The inversions
# --------------
# As in the paper, the variables are vp, vs / vp and density. The weights are the generic ones, for
# the noise that we added. ``wide_angles="plain"`` is the paper's single descent on all angles. The
# default, ``"robust"``, also searches for post-critical steps: see :doc:`/wide_angles`.

options = {"noise_std": (data - clean).std(), "parameterization": "vp_ratio_rho"}
models = {}
for name, m0 in starts.items():
    models[name] = {"Start": m0}
    for recipe in ("plain", "robust"):
        result = pz.invert(data, theta, wav, m0, wide_angles=recipe, **options)
        models[name][recipe.capitalize()] = result.model
        traces = Counter(pz.Status(status).name.lower() for status in result.status)
        print(f"{name} start, {recipe}: fit {np.mean(result.fit):.3f}, traces {dict(traces)}")

# %%
# All sections share one colour scale for each parameter, which spans the rock and not the water.

for name, named in models.items():
    axes = pz.plot.sections({"True": true, **named}, time)
    axes[0, 0].figure.suptitle(f"{name} start")
    for k, row in enumerate(axes):
        for ax in row:
            ax.images[0].set_clim(*np.percentile(rock[:, k], [0.5, 99.5]))
            ax.images[0].set_interpolation("nearest")

# %%
# The last of the results, from the smooth start by the robust recipe, at the middle trace and
# against the data:

middle = {name: model[:, :, ntraces // 2] for name, model in models["Smooth"].items()}
axes = pz.plot.logs(
    {"True": true[:, :, ntraces // 2], "Start": middle["Start"], "Robust": middle["Robust"]}, time
)
axes = pz.plot.fit(result, theta, time)

# %%
# Errors
# ------
# Below the seabed, since the starts have the water right. The wavelet has no low frequencies, so
# an error in a start's trend largely stays in the result.

print(f"{'RMS error':16}{'vp (m/s)':>13}{'vs (m/s)':>13}{'rho (kg/m³)':>13}")
for name, named in models.items():
    for stage, model in named.items():
        errors = np.sqrt(np.mean((model[seabed:] - rock) ** 2, axis=(0, 2)))
        print(f"{name:9}{stage:7}" + "".join(f"{error:13.0f}" for error in errors))
