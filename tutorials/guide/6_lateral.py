"""
Lateral continuity
==================

By default each trace is inverted alone, so noise shows as jitter between traces. ``lateral``
couples neighbouring traces. We try both of its kinds on a noisy section with a fault.
"""

import matplotlib.pyplot as plt
import numpy as np
from pylops.utils.wavelets import ricker
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

nt0, ntraces, fault, throw, snr = 120, 60, 30, 9, 2
time = np.arange(nt0) * 0.002
theta = [8, 22, 37]
wav = ricker(time[:31], f0=30)[0]

earth = pz.datasets.layered_earth(nt0 + throw, ntraces)
true = np.concatenate([earth[throw:, :, :fault], earth[:-throw, :, fault:]], axis=2)
m0 = gaussian_filter1d(true.mean(axis=2), 20, axis=0)

clean = pz.PrestackModelling(wav, theta, nt0, ntraces) @ true
data = clean + np.random.default_rng(0).normal(0, clean.std() / np.sqrt(snr), clean.shape)

# %%
# Three inversions
# ----------------
# The background is one profile, and knows nothing of the fault. ``"smooth"`` penalises the squares
# of the differences between traces. ``"tv"`` penalises their sizes, and so charges less for one
# large jump. With either, the whole section is one problem.

results = {
    "Trace by trace": pz.invert(data, theta, wav, m0, snr=snr),
    'lateral="smooth"': pz.invert(data, theta, wav, m0, snr=snr, lateral="smooth"),
    'lateral="tv"': pz.invert(data, theta, wav, m0, snr=snr, lateral="tv"),
}


def error(model, axis):
    """Return the RMS error over some axes, in per cent."""
    return 100 * np.sqrt(np.mean((model / true - 1) ** 2, axis=axis))


print("RMS error (%)        vp     vs    rho")
models = {"Start": m0[:, :, None]} | {name: result.model for name, result in results.items()}
for name, model in models.items():
    print(f"{name:16}" + "".join(f"{value:7.2f}" for value in error(model, (0, 2))))

axes = pz.plot.sections({"True": true} | results, time)

# %%
# Along the section
# -----------------
# Both kinds compare samples at equal times, so they mix the two sides of a fault. They lower the
# error on most traces, but need not do so right beside it.

figure, ax = plt.subplots(figsize=(7, 4), layout="constrained")
for name, result in results.items():
    ax.plot(error(result.model, (0, 1)), label=name)
ax.axvline(fault - 0.5, color="0.5", ls=":", label="Fault")
ax.set(xlabel="Trace", ylabel="RMS error (%)")
legend = ax.legend()

# %%
# The strength
# ------------
# :class:`~pylops_zoeppritz.Lateral` takes the number of traces over which the earth stays much the
# same. Too short a length leaves noise, and too long a one smears dips and faults.

for length in [1, 6, 20, 100]:
    result = pz.invert(data, theta, wav, m0, snr=snr, lateral=pz.Lateral("smooth", length=length))
    print(f"length={length:<3} RMS error {error(result.model, None):.2f} %")
