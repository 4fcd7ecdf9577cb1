"""
Dip and faults
==============

By default each trace is inverted alone, so noise shows as jitter between traces. ``lateral``
couples neighbouring traces. We try it on a noisy section with a fold and a fault.
"""

import warnings

import matplotlib.pyplot as plt
import numpy as np
from pylops.utils.wavelets import ricker
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

nt0, ntraces, fault = 150, 100, 65
time, traces = np.arange(nt0) * 0.002, np.arange(ntraces)
theta = [8, 22, 37]
wav = ricker(time[:31], f0=30)[0]

column = pz.datasets.layered_earth(nt0 + 80, seed=4)
uplift = np.rint(32 + 30 * np.sin(traces / 16) + 9 * (traces >= fault)).astype(int)
true = np.moveaxis(column[np.arange(nt0)[:, None] + uplift], 1, 2)
m0 = gaussian_filter1d(true, 20, axis=0)

clean = pz.PrestackModelling(wav, theta, nt0, ntraces) @ true
data = clean + np.random.default_rng(0).normal(0, clean.std(), clean.shape)

# %%
# Three inversions
# ----------------
# ``"smooth"`` ties together samples at equal times, so it cuts across steep beds, and warns when
# they are too steep. ``"dip"`` follows the slope of the events, and lets go where they are not
# coherent.

with warnings.catch_warnings(record=True) as doubts:
    results = {
        "Trace by trace": pz.invert(data, theta, wav, m0),
        'lateral="smooth"': pz.invert(data, theta, wav, m0, lateral="smooth"),
        'lateral="dip"': pz.invert(data, theta, wav, m0, lateral="dip"),
    }
print(*(doubt.message for doubt in doubts), sep="\n")

impedance = true[:, 0] * true[:, 2]
panels = {"True": impedance} | {name: result.p_impedance for name, result in results.items()}
figure, axes = plt.subplots(2, 2, figsize=(9, 7), sharex=True, sharey=True, layout="constrained")
scale = {"vmin": impedance.min() / 1e6, "vmax": impedance.max() / 1e6, "aspect": "auto"}
for ax, (name, values) in zip(axes.flat, panels.items(), strict=True):
    image = ax.imshow(values / 1e6, extent=(0, ntraces, time[-1], 0), **scale)
    ax.set(title=name, xlabel="Trace", ylabel="Time (s)")
    ax.label_outer()
bar = figure.colorbar(image, ax=axes, label="P impedance (km/s x g/cm³)")

# %%
# Along the section
# -----------------
# Horizontal coupling gains least on the steep flanks of the fold. Coupling along dip gains there
# too, and leaves the fault sharp.

figure, ax = plt.subplots(figsize=(7, 4), layout="constrained")
for name, result in results.items():
    error = 100 * np.sqrt(np.mean((result.p_impedance / impedance - 1) ** 2, axis=0))
    ax.plot(error, label=f"{name}: {error.mean():.1f} %")
ax.axvline(fault - 0.5, color="0.5", ls=":", label="Fault")
ax.set(xlabel="Trace", ylabel="RMS error in P impedance (%)")
ax.set_ylim(bottom=0)
legend = ax.legend()
