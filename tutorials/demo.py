"""Invert a generated earth model, print the scores and save a figure."""

import sys
from pathlib import Path

import numpy as np
from pylops.utils.wavelets import ricker
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

true, time = pz.datasets.layered_earth(300, 100), np.arange(300) * 0.002
theta, wav = [8, 22, 37], ricker(time[:31], 30)[0]
data = pz.PrestackModelling(wav, theta, 300, 100) @ true
data += np.random.default_rng(0).normal(0, data.std() / np.sqrt(10), data.shape)
m0 = gaussian_filter1d(true, 25, axis=0)
print("Inverting. The first run also compiles the kernels, which takes most of a minute.")
result = pz.invert(data, theta, wav, m0, show=True)
print(result)

for name, model in {"start": m0, "result": result.model}.items():
    scores = 1 - np.mean((model - true) ** 2, axis=(0, 2)) / true.var(axis=(0, 2))
    print("{:7} R2 of vp {:.2f}, vs {:.2f}, rho {:.2f}".format(name, *scores))

path = Path(sys.argv[1] if len(sys.argv) > 1 else "demo.png")
path.parent.mkdir(exist_ok=True)
pz.plot.sections({"True": true, "Start": m0, "Result": result}, time)[0, 0].figure.savefig(path)
print(f"Saved {path}")
