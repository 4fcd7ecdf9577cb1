"""Find a gas sand in three angle stacks, print the scores and save a figure.

``python tutorials/demo.py docs/_static/demo.png`` remakes the picture of the README.
"""

import sys
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from PIL import Image
from pylops.utils.wavelets import ricker
from scipy.ndimage import convolve1d, gaussian_filter, gaussian_filter1d

import pylops_zoeppritz as pz

# Vp and Vs in km/s, and density in g/cm³. The brine sand is faster than the shale, yet lighter.
SHALE, BRINE_SAND, LIMESTONE = (2.85, 1.33, 2.38), (3.1, 1.68, 2.24), (3.5, 1.8, 2.45)
GAS_SAND = (2.65, 1.74, 2.06)
NT, NX, DT, CREST = 180, 200, 0.002, 85
THETA, SNR = [8, 22, 37], 5


def anticline(reservoir_top):
    """Return folded, faulted beds, with the rock ``reservoir_top`` above a flat contact."""
    beds = np.tile(SHALE, (300, 1))
    beds[52:62], beds[116:136], beds[192:204] = BRINE_SAND, BRINE_SAND, BRINE_SAND
    beds[80:87], beds[165:175] = LIMESTONE, LIMESTONE
    beds *= np.linspace([0.94, 0.91, 0.98], [1.1, 1.14, 1.03], 300)
    layers = pz.datasets.layered_earth(300, spread=(0.03, 0.035, 0.012), seed=3)
    beds *= layers / gaussian_filter1d(layers, 30, axis=0)

    # Built at four times the sampling and averaged, so that dipping beds have no stairs.
    t, x = np.arange(4 * NT)[:, None] / 4, np.arange(NX)
    fold = (18 + 0.2 * t) * np.exp(-(((x - CREST) / 52) ** 2))
    age = (20 + t + fold - 9 * (x > 150 + t / 7)).astype(int)
    earth = beds[age]
    earth[(age >= 116) & (age < 136) & (t < 78)] *= np.divide(reservoir_top, BRINE_SAND)
    return earth.reshape(NT, 4, NX, 3).mean(axis=1).transpose(0, 2, 1)


def properties(model):
    vp, vs, rho = model.transpose(1, 0, 2)
    return {"Impedance": vp * rho, "Vp/Vs": vp / vs, "Density": rho}


def draw(data, result, true, m0):
    plt.style.use(["default", {"font.size": 11}])
    figure, axes = plt.subplots(
        2, 3, figsize=(12, 5.4), width_ratios=[3, 3, 1.15], sharey=True, layout="constrained"
    )
    extent, clip = (0, NX, time[-1], time[0]), np.quantile(np.abs(data), 0.998)
    for ax, name, k in zip(axes[:, 0], ("near", "far"), (0, -1), strict=True):
        ax.imshow(data[:, k], "RdBu_r", vmin=-clip, vmax=clip, extent=extent, aspect="auto")
        ax.set(title=f"In: {name} stack, {THETA[k]}°", ylabel="Time (s)")

    panels = {"Impedance": ("viridis", " (km/s · g/cm³)"), "Vp/Vs": ("magma_r", "")}
    curves = {"True": (true, "k", "-"), "Start": (m0, "0.5", "--"), "Result": (result, "C1", "-")}
    for (ax, log), (name, (cmap, label)) in zip(axes[:, 1:], panels.items(), strict=True):
        section = properties(result)[name]
        low, high = np.quantile(section, [0.002, 0.998])
        picture = ax.imshow(section, cmap, vmin=low, vmax=high, extent=extent, aspect="auto")
        figure.colorbar(picture, ax=ax, pad=0.015)
        ax.axvline(CREST, color="w", lw=0.9, ls=":")
        ax.set_title(f"Out: {name.replace('Imp', 'imp')}{label}")
        for curve, (model, colour, dashes) in curves.items():
            profile = properties(model)[name][:, CREST]
            log.plot(profile, time, color=colour, ls=dashes, lw=1.4, label=curve)
    axes[0, 2].set_title("At the dotted line")
    axes[1, 2].legend(loc="upper left", frameon=False, handlelength=1, borderpad=0, fontsize=9)
    axes[1, 1].annotate(
        "gas sand", (CREST - 15, time[74]), (8, time[48]), color="w", weight="bold", size=13,
        arrowprops={"arrowstyle": "->", "color": "w", "lw": 1.5},
    )  # fmt: skip
    for ax in axes[:, :2].flat:
        ax.set(xticks=[], yticks=time[::50])
    return figure


time = 2 + DT * np.arange(NT)
true, wav = anticline(GAS_SAND), ricker(DT * np.arange(31), 30)[0]
clean = pz.PrestackModelling(wav, THETA, NT, NX) @ true
# Most of the noise lies in the wavelet's band, as in recorded data.
white = np.random.default_rng(0).normal(size=(2, *clean.shape))
noise = convolve1d(white[0], wav, axis=0) + 0.5 * white[1]
data = clean + noise * clean.std() / noise.std() / np.sqrt(SNR)
m0 = gaussian_filter(anticline(BRINE_SAND), (20, 0, 8))  # Smooth, and with no gas in it.

print("Inverting. The first run also compiles the kernels, which is the slow part.")
result = pz.invert(data, THETA, wav, m0, lateral="dip")
print(result)

gas = true[:, 0] / true[:, 1] < 1.55
print(f"{'':10}{'RMS error, %':>18}{'Mean in the gas sand':>30}")
print(f"{'':10}{'start':>9}{'result':>9}{'true':>10}{'start':>10}{'result':>10}")
for name, truth in properties(true).items():
    found = [properties(model)[name] for model in (m0, result.model)]
    errors = (f"{100 * np.sqrt(np.mean((values / truth - 1) ** 2)):9.1f}" for values in found)
    means = (f"{values[gas].mean():10.2f}" for values in (truth, *found))
    print(f"{name:10}", *errors, *means, sep="")

path = Path(sys.argv[1] if len(sys.argv) > 1 else "demo.png")
path.parent.mkdir(parents=True, exist_ok=True)
draw(data, result.model, true, m0).savefig(path, dpi=100)
# A palette makes the file small enough for the repository.
Image.open(path).convert("RGB").quantize().save(path)
print(f"Saved {path}")
