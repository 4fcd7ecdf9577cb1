"""
Marmousi, to 30° and to 60°
===========================

Example 4 of Weibull and Ahmed inverts the Marmousi-2 section trace by trace. We first invert the
whole line from its angles up to 30°. Then we zoom in on the faulted centre and add the angles up to
60°, where many reflections are post-critical and the way of solving matters.

This is a kind test. The data come from the operator that inverts them and have little noise, and
the start is made from the true model. :doc:`/accuracy` has harder ones.
"""

import os

import matplotlib.pyplot as plt
import numpy as np
import pylops
from scipy.ndimage import gaussian_filter1d
from scipy.special import softmax
from scipy.stats import multivariate_normal

import pylops_zoeppritz as pz

print(pz.datasets.credit("marmousi"))

# A quick build of the site inverts one trace in twelve, which aliases the dips.
skip = 12 if os.environ.get("PYLOPS_ZOEPPRITZ_QUICK") else 1

# %%
# The data and the start
# ----------------------
# As in the paper, the wavelet is a 45 Hz Ricker, each sample is multiplied by a random factor
# within ±5 %, and the variables are vp, vs / vp and density. The weights are the generic ones, for
# the noise that we added.
#
# The start is the true rock, smoothed in time, under the true water. Where it has ``vs = 0``, the
# result stays fluid.

time, earth = pz.datasets.marmousi(dt=0.002)
seabed = np.argmax(earth[:, 1, 0] > 0)
wav = pylops.utils.wavelets.ricker(np.arange(21) * 0.002, 45)[0]


def smooth(rock):
    return gaussian_filter1d(rock, 25, axis=0, mode="nearest")


def invert(true, m0, widest, **options):
    """Model the data of ``true`` at every 5° up to ``widest``, and invert them."""
    theta = np.arange(0, widest + 1, 5)
    clean = pz.PrestackModelling(wav, theta, len(true), true.shape[2]) @ true
    data = clean * np.random.default_rng(0).uniform(0.95, 1.05, clean.shape)
    options |= {"noise_std": (data - clean).std(), "parameterization": "vp_ratio_rho"}
    return pz.invert(data, theta, wav, m0, **options)


def errors(true, models):
    """Print each model's RMS error, as a percentage of the true value."""

    def properties(model):
        vp, vs, rho = np.moveaxis(model, 1, 0)
        return np.array([vp * rho, vp / vs, vp, vs, rho])

    print(f"{'RMS error (%)':28}" + "".join(f"{n:>8}" for n in ["Ip", "Vp/Vs", "Vp", "Vs", "rho"]))
    for name, model in models.items():
        error = np.sqrt(np.mean((properties(model) / properties(true) - 1) ** 2, axis=(1, 2)))
        print(f"{name:28}" + "".join(f"{100 * value:8.1f}" for value in error))


def kilometres(axes, columns):
    """Label a grid of sections by distance. Marmousi's columns are 10 m apart."""
    marks = np.arange(0, 1701, 200 if np.ptp(columns) > 500 else 50)
    marks = marks[(columns[0] <= marks) & (marks <= columns[-1])]
    for ax in axes.flat:
        ax.set_xticks((marks - columns[0]) / columns.step, [f"{km:g}" for km in marks / 100])
        ax.set(xlabel="Distance (km)", ylabel="Time (s)")
        ax.label_outer()


start = np.concatenate([earth[:seabed], smooth(earth[seabed:])])

# %%
# The whole line, to 30°
# ----------------------
# A trace every 20 m, from just above the seabed. The start already holds the structure, so look at
# what the result adds: the thin beds, the sharp edges of the fast ones, and the outline of the gas
# sand at 3 km and 1.35 s.

top, columns = seabed - 25, range(0, 1701, 2 * skip)
true, m0 = earth[top:, :, columns], start[top:, :, columns]
models = {"True": true, "Start": m0, "Result, 0° to 30°": invert(true, m0, 30).model}

for name in ("Ip", "Vp/Vs"):
    figure, axes = plt.subplots(3, 1, figsize=(11, 12), layout="constrained")
    pz.plot.sections(models, time[top:], properties=name, axes=axes)
    kilometres(axes, columns)

# %%
# The errors are those of the rock, since the start has the water right. Angles to 30° give
# impedance well. They say much less about Vp/Vs, which stays close to the start, even in the gas.

rock = {name: model[seabed - top :] for name, model in models.items()}
errors(rock.pop("True"), rock)

# %%
# The faulted centre, to 60°
# --------------------------
# Now a trace every 10 m, which is the size of the model's own cells. ``wide_angles="plain"`` is the
# paper's recipe: one descent on all angles. It is trapped wherever a step is post-critical, each
# trace in its own way, and that makes the ringing and the stripes. The default, ``"robust"``,
# searches for those steps: see :ref:`wide-angles`. The search is slow, which is why we zoom in.

rows, columns = (time >= 1.3) & (time <= 2.2), range(880, 1101, skip)
true, m0 = earth[rows][:, :, columns], start[rows][:, :, columns]
results = {
    "0° to 30°": invert(true, m0, 30),
    "0° to 60°, plain": invert(true, m0, 60, wide_angles="plain"),
    "0° to 60°, robust": invert(true, m0, 60),
}

# sphinx_gallery_thumbnail_number = 3
for name in ("Ip", "Vp/Vs"):
    figure, axes = plt.subplots(2, 2, figsize=(11, 9), layout="constrained")
    pz.plot.sections({"True": true, **results}, time[rows], properties=name, axes=axes)
    kilometres(axes, columns)

# %%
# Solved plainly, the wide angles do harm. With the search they improve a little on the angles to
# 30°, in Vp/Vs and density and hardly in impedance.

errors(true, {"Start": m0} | {name: result.model for name, result in results.items()})
for name, result in results.items():
    print(f"{name}: fit {result.fit:.3f}")

# %%
# The residual shows the trap. Here is the angle that the plain descent fits worst.

plain, robust = results["0° to 60°, plain"], results["0° to 60°, robust"]
worst = np.argmax(np.sum(plain.residual**2, axis=(0, 2)))
panels = {
    f"Observed at {5 * worst}°": robust.predicted + robust.residual,
    "Predicted, robust": robust.predicted,
    "Residual, plain": plain.residual,
    "Residual, robust": robust.residual,
}
extent = -0.5, len(columns) - 0.5, time[rows][-1], time[rows][0]
figure, axes = plt.subplots(2, 2, figsize=(11, 9), layout="constrained")
for ax, (title, data) in zip(axes.flat, panels.items(), strict=True):
    picture = ax.imshow(data[:, worst], "RdBu_r", vmin=-0.3, vmax=0.3, aspect="auto", extent=extent)
    ax.set_title(title)
figure.colorbar(picture, ax=axes, label="Amplitude", extend="both")
kilometres(axes, columns)

# %%
# A start from a Gaussian mixture
# -------------------------------
# The paper starts from a Gaussian mixture, and gives no recipe. Ours fits eight Gaussians to the
# true rock, replaces each sample by its expected class mean, and smooths. That start knows roughly
# where each class of rock lies, but no trend within a class. The wavelet has no low frequencies,
# so an error in the trend largely stays in the result. We try it on a few traces of the zoom.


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


few = np.s_[:, :, ::12]
mixture = smooth(class_means(earth[seabed:, :, columns][few]))[rows[seabed:]]
models = {
    "Smooth start": m0[few],
    "Result from the smooth one": results["0° to 60°, robust"].model[few],
    "Mixture start": mixture,
    "Result from the mixture": invert(true[few], mixture, 60).model,
}
errors(true[few], models)
