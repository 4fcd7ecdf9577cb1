"""
Coming from PrestackInversion
=============================

One gather, inverted by PyLops' linear ``PrestackInversion`` and by
:func:`~pylops_zoeppritz.invert`. The arrays have the same layout in both; :doc:`/from_pylops`
translates the options.
"""

import matplotlib.pyplot as plt
import numpy as np
from pylops.avo.prestack import PrestackInversion
from pylops.utils.wavelets import ricker
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

nt0, snr = 250, 10
time = np.arange(nt0) * 0.002
theta = np.arange(0.0, 41, 5)  # PyLops needs floats: integer angles give it a zero operator.
wav = ricker(time[:31], f0=30)[0]

true = pz.datasets.layered_earth(nt0)
m0 = gaussian_filter1d(true, 20, axis=0)
clean = pz.PrestackModelling(wav, theta, nt0) @ true
data = clean + np.random.default_rng(0).normal(0, clean.std() / np.sqrt(snr), clean.shape)


def error(model):
    """Return the RMS errors of vp, vs and rho, in per cent."""
    return 100 * np.sqrt(np.mean((model / true - 1) ** 2, axis=0))


# %%
# With PyLops
# -----------
# ``PrestackInversion`` takes and returns logarithms. To be fair to it, we give it the background's
# vs / vp, and ``kind="forward"``, which puts reflections where these data have them. We also try a
# range of dampings and keep the one that comes nearest to the truth, which no real survey allows.


def linear_inversion(damp):
    vsvp = m0[:, 1] / m0[:, 0]
    logs = PrestackInversion(
        data, theta, wav, m0=np.log(m0), vsvp=vsvp, kind="forward", damp=damp, iter_lim=200
    )
    return np.exp(logs)


dampings = np.geomspace(0.03, 3, 13)
trials = [linear_inversion(damp) for damp in dampings]
errors = [error(model).mean() for model in trials]
best = np.argmin(errors)
print(f"Best damping: {dampings[best]:.2f}")

# %%
# With ``invert``
# ---------------
# The model is in physical units, vs / vp follows from it, and the weights follow from the noise
# level, which is estimated here. Unlike in a linear inversion, the wavelet must have the true
# scale of the data.

exact = pz.invert(data, theta, wav, m0)

figure, ax = plt.subplots(figsize=(6, 4), layout="constrained")
ax.semilogx(dampings, errors, "o-", label="PrestackInversion")
ax.axhline(error(exact.model).mean(), color="C1", label="invert, untuned")
ax.axhline(error(m0).mean(), color="0.5", ls="--", label="Start")
ax.set(xlabel="damp", ylabel="Mean RMS error (%)")
legend = ax.legend()

# %%
# Where the difference comes from
# -------------------------------
# Two things changed: the physics, and the prior, which correlates the three parameters and favours
# blocky layers. To tell them apart, we invert once more with the exact physics and PyLops' damping.

damping = pz.Regularization(tikhonov=dampings[best] ** 2 / 2, relative=True)
damped = pz.invert(data, theta, wav, m0, regularization=damping)

models = {
    "Start": m0,
    "PrestackInversion": trials[best],
    "invert, same damping": damped.model,
    "invert, own prior": exact.model,
}
print("RMS error (%)            vp     vs    rho")
for name, model in models.items():
    print(f"{name:20}" + "".join(f"{value:7.2f}" for value in error(model)))

axes = pz.plot.logs(
    {"True": true, "Start": m0, "PrestackInversion": trials[best], "invert": exact}, time
)

# %%
# At these contrasts and angles, the gain comes from the prior: the exact physics alone brings none.
# Distrust a spike of one or two samples in a result: the wavelet cannot resolve such a bed.
# For reflections near a critical angle, see :doc:`/wide_angles`.
