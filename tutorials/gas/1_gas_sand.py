"""
Finding a gas sand
==================

A sand is folded into a dome, with gas above a flat contact and brine below. The only well is on the
flank, and found brine. We invert for the probability of gas, and map it.
"""

# sphinx_gallery_thumbnail_number = 4
import os

import matplotlib.pyplot as plt
import numpy as np
from pylops.utils.wavelets import ricker
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

# %%
# The earth and the data
# ----------------------
# Every rock varies by a few per cent from bed to bed. The noise lies in the wavelet's band, as most
# real noise does.

nt0, dt, snr = 110, 0.002, 12
shape = (7, 21) if os.environ.get("PYLOPS_ZOEPPRITZ_QUICK") else (21, 41)
time, theta = 2 + np.arange(nt0) * dt, [8, 22, 37]
wav = ricker(np.arange(31) * dt, f0=30)[0]
rocks = {
    "shale": (2900, 1330, 2350),
    "brine sand": (2950, 1620, 2220),
    "gas sand": (2620, 1690, 2050),
}

y, x = np.meshgrid(*(np.linspace(-1, 1, n) for n in shape), indexing="ij")
top = np.rint(68 - 36 * np.exp(-2 * x**2 - 2 * (y - 0.4 * x) ** 2)).astype(int)
sample, contact = np.arange(nt0)[:, None, None], 54
labels = ((sample >= top) & (sample < top + 16)) * np.where(sample < contact, 2, 1)

beds = pz.datasets.layered_earth(200, spread=(0.02, 0.03, 0.012))
beds /= gaussian_filter1d(beds, 40, axis=0)
true = np.moveaxis(np.array([*rocks.values()])[labels] * beds[sample - top + 90], -1, 1)

clean = pz.PrestackModelling(wav, theta, nt0, shape) @ true
noise = np.apply_along_axis(
    np.convolve, 0, np.random.default_rng(0).normal(size=clean.shape), wav, "same"
)
data = clean + noise * clean.std() / noise.std() / np.sqrt(snr)

# %%
# A prior of rocks
# ----------------
# A :class:`~pylops_zoeppritz.FaciesPrior` says that the earth is a few kinds of rock, in beds. The
# well gives the mean of the shale and of the brine sand, and Gassmann's equation the gas sand that
# the well did not find. That prediction is a few per cent off, and the default spread of each rock
# leaves room for it. The start is shale throughout, so it knows nothing of the dome. The tie gives
# the noise.

line, well = shape[0] // 2, 2
logs, m0 = true[:, :, line, well], np.tile(rocks["shale"], (nt0, 1))
means = [logs[labels[:, line, well] == k].mean(axis=0) for k in (0, 1)]
wet = pz.FaciesPrior(means, names=["shale", "brine sand"])
prior = wet.with_fluid("brine sand", "gas", porosity=0.25, name="gas sand")
for name, mean in zip(prior.names, prior.means, strict=True):
    print(f"{name}: vp, vs and density {mean.round()}; truly {rocks[name]}")

tie = pz.tie_well(data[:, :, line, well], theta, time, logs, wav=wav, max_shift=0, max_phase=0)
print(tie)
result = pz.invert(data, theta, wav, m0, noise=tie.noise, prior=prior)
plain = pz.invert(data, theta, wav, m0, noise=tie.noise)

# %%
# Impedance and Vp/Vs
# -------------------
# Gas lowers both impedance and Vp/Vs. The default prior finds the anomaly, but understates it and
# gives it side lobes, because one Gaussian cannot describe several rocks. With facies, the gas sand
# has sharp edges and about the right values. The brine sand has nearly the impedance of the shale,
# and reflects weakly: either way it shows only faintly, in Vp/Vs.

models = {"Default prior": plain, "With facies": result, "True": true}
pz.plot.sections(models, time, properties=["Ip", "Vp/Vs"], wells={"Well": (line, well, logs)})

# %%
# In a crossplot the gas sand lies apart from everything that the well logged.

pz.plot.crossplot({"Log": logs, "Result": result}, time, color_by="gas sand")

# %%
# The prospect
# ------------
# This trace is on the flank of the dome, where the contact lies within the sand. The gas is nearly
# certain. The brine sand below it is not, so do not map brine from these probabilities.

trace = np.ravel_multi_index((line, np.abs(top[line] - 46).argmin()), shape)
truth = {"logs": true.reshape(nt0, 3, -1)[:, :, trace], "labels": labels.reshape(nt0, -1)[:, trace]}
pz.plot.facies(result, theta, time, trace=trace, **truth)

# %%
# Summing the probability of gas down each trace gives the expected thickness of gas.

gas = result.facies[:, prior.names.index("gas sand")]
maps = {"Inverted": 1e3 * dt * gas.sum(axis=0), "True": 1e3 * dt * np.sum(labels == 2, axis=0)}

figure, axes = plt.subplots(1, 2, figsize=(10, 4.5), sharey=True, layout="constrained")
for ax, (name, thickness) in zip(axes, maps.items(), strict=True):
    image = ax.imshow(thickness, "YlOrRd", vmin=0, vmax=40, origin="lower", aspect="auto")
    ax.contour(top, [contact - 0.5], colors="k", linewidths=1)
    ax.plot(well, line, "ko", mfc="w")
    ax.annotate("Well", (well, line), (0, 8), textcoords="offset points", ha="center")
    ax.set(title=name, xlabel="Crossline")
axes[0].set(ylabel="Inline", yticks=range(0, shape[0], 5))
figure.colorbar(image, ax=axes, label="Thickness of gas (ms)")

found, there = gas > 0.5, labels == 2
print(f"Of the true gas, {np.mean(found[there]):.0%} was found")
print(f"Of the gas that was found, {np.mean(there[found]):.0%} is there")

# %%
# The black line is the true edge of the gas. This earth holds only the rocks that the prior knows.
# A rock that it lacks, such as coal, would be taken for the nearest one. Nor can seismic data tell
# a little gas from much. :doc:`/gas` has the other ways to make the prior.
