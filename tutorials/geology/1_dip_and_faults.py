"""
Following dip, and keeping a fault
==================================

By default each trace is inverted alone, so noise shows as jitter between traces. ``lateral``
couples neighbouring traces. We try it on a noisy section with a steep fold and a fault.
"""

# sphinx_gallery_thumbnail_number = 1
import matplotlib.pyplot as plt
import numpy as np
from pylops.utils.wavelets import ricker
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

nt0, ntraces, fault, snr = 200, 120, 100, 2
time, traces = np.arange(nt0) * 0.002, np.arange(ntraces)
theta = [8, 22, 37]
wav = ricker(time[:31], f0=30)[0]

# Flat beds, then a flank that rises by up to 3 samples a trace, then flat beds with a fault.
uplift = np.rint(36 * (1 + np.tanh((traces - 52) / 12)) - 14 * (traces >= fault)).astype(int)
column = pz.datasets.layered_earth(nt0 + 80, seed=4)
true = np.moveaxis(column[np.arange(nt0)[:, None] + uplift], 1, 2)
m0 = gaussian_filter1d(true, 20, axis=0)

clean = pz.PrestackModelling(wav, theta, nt0, ntraces) @ true
white = np.random.default_rng(0).normal(size=clean.shape)
noise = np.apply_along_axis(np.convolve, 0, white, wav, "same")
data = clean + noise * clean.std() / noise.std() / np.sqrt(snr)

# %%
# Three inversions
# ----------------
# ``"smooth"`` ties together samples at equal times, so it washes out the beds on the flank.
# ``"dip"`` follows the slope of the events, and lets go where they do not continue. Both couple
# only the departure from the start, so the start should follow the structure, as it does here.

results = {
    "Trace by trace": pz.invert(data, theta, wav, m0),
    'lateral="smooth"': pz.invert(data, theta, wav, m0, lateral="smooth"),
    'lateral="dip"': pz.invert(data, theta, wav, m0, lateral="dip"),
}

figure, axes = plt.subplots(2, 2, figsize=(10, 7), sharex=True, sharey=True, layout="constrained")
pz.plot.sections({"True": true} | results, time, properties="Ip", axes=axes)
plt.setp(axes[0], xlabel="")

# %%
# Along the section
# -----------------
# On flat beds the two couplings gain about as much. On the flank, ``"smooth"`` is worse than no
# coupling at all, while ``"dip"`` keeps its gain. Right at the fault both lose theirs, and
# ``"dip"`` is about as good as a lone trace. :ref:`lateral-theory` has the method.

impedance = true[:, 0] * true[:, 2]
parts = {
    "Flat": traces < 30,
    "Flank": abs(traces - 52) < 10,
    "Fault": abs(traces - fault + 0.5) < 2,
}
print("RMS error in Ip (%)" + "".join(f"{part:>7}" for part in parts))
figure, ax = plt.subplots(figsize=(9, 4.5), layout="constrained")
for name, result in results.items():
    error = 100 * np.sqrt(np.mean((result.p_impedance / impedance - 1) ** 2, axis=0))
    print(f"{name:19}" + "".join(f"{error[part].mean():7.1f}" for part in parts.values()))
    ax.plot(error, label=name)
ax.axvspan(*traces[parts["Flank"]][[0, -1]], color="0.92", label="Steep flank")
ax.axvline(fault - 0.5, color="0.5", ls=":", label="Fault")
ax.set(xlabel="Trace", ylabel="RMS error in Ip (%)")
ax.set_ylim(bottom=0)
figure.legend(loc="outside lower center", ncols=3, frameon=False)
