"""
Against PrestackInversion
=========================

PyLops' ``PrestackInversion`` is linear: it assumes small contrasts and moderate angles. Where both
hold, the exact coefficients add nothing. Where neither does, they decide the result. This page
shows both cases, and :ref:`from-pylops` translates the options.
"""

# sphinx_gallery_thumbnail_number = 1
import os

import matplotlib.pyplot as plt
import numpy as np
from pylops.avo.prestack import PrestackInversion
from pylops.utils.wavelets import ricker
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

nt0, snr = 200, 20
time = np.arange(nt0) * 0.002
wav = ricker(time[:31], f0=30)[0]
rng = np.random.default_rng(0)


def record(true, widest):
    """Return a noisy gather, its angles, the wavelet and a smooth start."""
    theta = np.arange(0.0, widest + 1, 5)  # Integer angles give PyLops a zero operator.
    clean = pz.PrestackModelling(wav, theta, nt0, post_critical="phase") @ true
    data = clean + rng.normal(0, clean[:, 0].std() / np.sqrt(snr), clean.shape)
    return data, theta, wav, gaussian_filter1d(true, 20, axis=0)


def error(model, true):
    """Return the RMS errors of Ip and Vp/Vs, in per cent."""
    vp, vs, rho = np.log(model / true).T
    return 100 * np.sqrt(np.mean(np.square([vp + rho, vp - vs]), axis=1))


# %%
# A fair comparison
# -----------------
# ``PrestackInversion`` takes and returns logarithms. We give it the start's vs / vp, and
# ``kind="forward"``, which puts reflections where these data have them. We also keep the damping
# that comes nearest to the truth, which no real survey allows. Nothing is tuned for
# :func:`~pylops_zoeppritz.invert`.


def linear(true, data, theta, wav, m0):
    """Return PyLops' result at the damping that comes nearest to the truth."""
    options = {"m0": np.log(m0), "vsvp": m0[:, 1] / m0[:, 0], "kind": "forward", "iter_lim": 60}
    models = [
        np.exp(PrestackInversion(data, theta, wav, damp=damp, **options))
        for damp in np.geomspace(0.1, 6.4, 7)
    ]
    return min(models, key=lambda model: error(model, true).sum())


# %%
# A hard bed at wide angles
# -------------------------
# Carbonate and salt reflect strongly near their critical angle. A linear inversion cannot model
# that. It explains those amplitudes by rocks that are not there: see the spikes in its Vp/Vs.

true = pz.datasets.layered_earth(nt0, hard_beds=2)
data, theta, wav, m0 = record(true, 50)
results = {
    "invert": pz.invert(data, theta, wav, m0, post_critical="phase"),
    "PrestackInversion": linear(true, data, theta, wav, m0),
}

figure, axes = plt.subplots(1, 3, figsize=(10, 5.5), sharey=True, layout="constrained")
pz.plot.gather(data, theta, time, ax=axes[0])
pz.plot.logs({"True": true} | results, time, properties=["Ip", "Vp/Vs"], axes=axes[1:])
axes[1].set_ylabel("")

# %%
# Where it matters, and where it does not
# ---------------------------------------
# One gather proves little, so we average over several earths of each kind, and widen the angles
# step by step. ``invert`` differs from PyLops in its prior as well as in its physics. To tell the
# two apart, we also run it with the Aki-Richards approximation.


def errors(true, widest):
    gather = record(true, widest)
    approximate = pz.invert(*gather, reflectivity="akirichards")
    exact = pz.invert(*gather, post_critical="phase")
    models = [gather[3], linear(true, *gather), approximate.model, exact.model]
    return [error(model, true) for model in models]


styles = {
    "Start": {"color": "0.5", "ls": "--"},
    "PrestackInversion": {"color": "C0", "marker": "s"},
    "invert, Aki-Richards": {"color": "C2", "marker": "o", "ms": 11, "mfc": "none", "ls": ":"},
    "invert, exact": {"color": "C1", "marker": "o", "ms": 5},
}
angles = [20, 30, 40, 50, 60]
seeds = range(1 if os.environ.get("PYLOPS_ZOEPPRITZ_QUICK") else 5)
figure, axes = plt.subplots(2, 2, figsize=(9, 7), sharex=True, layout="constrained")
for column, (title, beds) in zip(axes.T, [("Sand and shale", 0), ("Hard beds", 2)], strict=True):
    earths = [pz.datasets.layered_earth(nt0, hard_beds=beds, seed=seed) for seed in seeds]
    table = np.mean([[errors(earth, widest) for widest in angles] for earth in earths], axis=0)
    for ax, name, curves in zip(column, ["Ip", "Vp/Vs"], table.T, strict=True):
        print(f"{f'{title}: {name} error (%)':34}" + "".join(f"{a:5}°" for a in angles))
        for (label, style), curve in zip(styles.items(), curves, strict=True):
            ax.plot(angles, curve, label=label, **style)
            print(f"  {label:32}" + "".join(f"{value:6.1f}" for value in curve))
        ax.set(ylabel=f"Error in {name} (%)", ylim=(0, 1.1 * curves.max()), xticks=angles)
    column[0].set_title(title)
    column[1].set_xlabel("Widest angle (degrees)")
figure.legend(handles=axes[0, 0].lines, loc="outside lower center", ncols=2, frameon=False)

# %%
# **In sand and shale** the three inversions nearly agree up to 50°. The small gain over PyLops is
# the prior's, since Aki-Richards with that prior does as well as the exact coefficients.
#
# **With hard beds** and angles up to 30°, they still nearly agree in impedance, and our better
# Vp/Vs is again the prior's. Past a critical angle the physics decides: wider angles spoil the
# impedance of both approximations, and improve the exact one. Even so, the exact Vp/Vs gains only a
# little on its start. If you mute at 30°, the exact coefficients add little.
#
# These data were made by the operator that ``invert`` fits, with white noise, which favours it.
# :doc:`/accuracy` makes the comparison on data with multiples, coloured noise and a wrong wavelet.
