"""Invert a generated earth model, print the scores and save a figure."""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from pylops.utils.wavelets import ricker
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

true = pz.datasets.layered_earth(300, 100)
theta, wav = [8, 22, 37], ricker(np.arange(31) * 0.002, 30)[0]
data = pz.PrestackModelling(wav, theta, 300, 100) @ true
data += np.random.default_rng(0).normal(0, data.std() / np.sqrt(10), data.shape)
m0 = gaussian_filter1d(true, 25, axis=0)
result = pz.invert(data, theta, wav, m0, show=True)
print(result)

figure, axes = plt.subplots(3, 3, sharex=True, sharey=True, figsize=(10, 8), layout="constrained")
for k, label in enumerate(["vp (m/s)", "vs (m/s)", "rho (kg/m³)"]):
    limits = {"vmin": true[:, k].min(), "vmax": true[:, k].max()}
    for ax, (name, model) in zip(
        axes[k], {"true": true, "start": m0, "result": result.model}.items(), strict=True
    ):
        score = 1 - np.mean((model - true)[:, k] ** 2) / true[:, k].var()
        print(f"{label:12} {name:7} R² = {score:.2f}")
        image = ax.imshow(model[:, k], aspect="auto", extent=(0, 100, 0.6, 0), **limits)
        ax.set(title=name, xlabel="Trace", ylabel="Time (s)")
        ax.label_outer()
    figure.colorbar(image, ax=axes[k], label=label)
Path(sys.argv[1]).parent.mkdir(exist_ok=True)
figure.savefig(sys.argv[1])
