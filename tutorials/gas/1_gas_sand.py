"""
Finding a gas sand
==================

One Gaussian cannot describe two rocks, so the default prior blurs a gas sand into its shale. A
prior of facies knows that the earth is one or the other. Here there is no well: we know a shale
and a brine sand roughly, and Gassmann's equation gives the gas sand.
"""

import numpy as np
from pylops.utils.wavelets import ricker
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

time, theta = np.arange(200) * 0.002, [8, 22, 37]
wav = ricker(time[:31], f0=30)[0]
shale, brine_sand, gas_sand = (2900, 1330, 2350), (2950, 1620, 2220), (2620, 1690, 2050)

labels = np.zeros(200, int)
labels[55:71], labels[130:148] = 2, 1
layers = pz.datasets.layered_earth(200, spread=(0.02, 0.03, 0.012))
true = (
    np.array([shale, brine_sand, gas_sand])[labels] * layers / gaussian_filter1d(layers, 40, axis=0)
)

clean = pz.PrestackModelling(wav, theta, 200) @ true
data = clean + np.random.default_rng(0).normal(0, clean.std() / 2, clean.shape)
m0 = np.tile(shale, (200, 1))

# %%
# The prior
# ---------
# The start is shale throughout, and our brine sand is a few per cent off.

wet = pz.FaciesPrior([shale, (3000, 1600, 2250)], names=["shale", "brine sand"])
prior = wet.with_fluid("brine sand", "gas", porosity=0.25, name="gas sand")
print(prior, prior.means.round(), sep="\n")

# %%
# The result
# ----------
# Both sands lower Vp/Vs. The probabilities say which of them holds gas.

result, default = pz.invert(data, theta, wav, m0, prior=prior), pz.invert(data, theta, wav, m0)
print(f"Vp/Vs in the gas sand: true {true[63, 0] / true[63, 1]:.2f}")
print(f"with facies {result.vp_vs[63]:.2f}, with no options {default.vp_vs[63]:.2f}")
axes = pz.plot.facies(result, theta, time, logs=true, labels=labels)
