"""
Offset gathers that are not quite flat
======================================

The inversion needs angle stacks whose events line up. Here we start from offset gathers with a mute
and some residual moveout, turn them into angle stacks, and align those.
"""

# sphinx_gallery_thumbnail_number = 1
import warnings

import matplotlib.pyplot as plt
import numpy as np
from pylops.utils.wavelets import ricker
from scipy.ndimage import convolve1d, gaussian_filter1d

import pylops_zoeppritz as pz

# %%
# The gathers
# -----------
# In an overburden whose velocity rises linearly with depth, rays are arcs of circles, and the angle
# of each sample has a closed form. After NMO with slightly wrong velocities, the far offsets are
# still 12 ms late.

nt0, ntraces, dt = 200, 30, 0.002
time, offsets = 1.8 + np.arange(nt0) * dt, np.arange(100, 3101, 100)
wav = ricker(np.arange(31) * dt, f0=30)[0]
true = pz.datasets.layered_earth(nt0, ntraces, seed=4)

surface, gradient = 1600, 0.6
velocity = surface * np.exp(gradient * time[:, None] / 2)
depth = (velocity - surface) / gradient
tangent = velocity * offsets / (depth * (velocity + surface) - gradient * offsets**2 / 4)
angle = np.degrees(np.arctan(tangent))

layers = true.transpose(1, 0, 2)[:, :, None]
reflectivity = pz.rpp(*layers[:, :-1], *layers[:, 1:], angle[:-1, :, None].clip(max=50)).real
flat = convolve1d(np.pad(reflectivity, [(0, 1), (0, 0), (0, 0)]), wav, axis=0, mode="constant")

delay = 0.012 * (offsets / offsets[-1]) ** 2
ramp = np.exp(-2j * np.pi * np.outer(np.fft.rfftfreq(2 * nt0, dt), delay))[:, :, None]
gathers = np.fft.irfft(ramp * np.fft.rfft(flat, 2 * nt0, axis=0), axis=0)[:nt0]
gathers += np.random.default_rng(0).normal(0, flat.std() / 3, flat.shape)
gathers[offsets > 2000 + 5000 * (time[:, None] - time[0])] = 0

# %%
# From offsets to angles
# ----------------------
# :func:`~pylops_zoeppritz.stack_offsets` traces rays through a velocity function, and averages over
# each range of angles. Where the mute cuts into a range, that stack is zero and its ``weights`` are
# false. For SEG-Y, give the same options to ``read_gathers`` or ``invert_survey``: see
# :doc:`/offsets`.

picks = [(t, surface * np.exp(gradient * t / 2)) for t in np.arange(0, 2.5, 0.1)]
stacks = pz.stack_offsets(
    gathers,
    offsets,
    time,
    angles=[(4, 16), (16, 28), (28, 40)],
    velocity=picks,
    velocity_kind="interval",
)
print(f"Greatest error in angle: {np.abs(stacks.incidence[:, :, 0] - angle).max():.2f}°")

# %%
# Aligning the stacks
# -------------------
# A late far stack looks like AVO. :func:`~pylops_zoeppritz.align_stacks` moves each stack to the
# times of the nearest one. Look at its shifts, which should be small and smooth.

aligned = pz.align_stacks(stacks.data, stacks.theta, dt)
print("Median shift of each stack (ms):", 1e3 * np.median(aligned.shift, axis=(0, 2)).round(4))

trace = 15
figure, axes = plt.subplots(
    1, 3, figsize=(11, 6), sharey=True, width_ratios=[3, 2, 2], layout="constrained"
)
gather, peak = np.ma.masked_equal(gathers[:, :, trace], 0), np.abs(gathers).max()
axes[0].pcolormesh(offsets, time, gather, cmap="RdBu_r", vmin=-peak, vmax=peak)
edges = axes[0].contour(
    offsets, time, stacks.incidence[:, :, trace], np.unique(stacks.theta), colors="k", linewidths=1
)
axes[0].clabel(edges, fmt="%d°")
axes[0].set(title="Offset gather, muted in grey", xlabel="Offset (m)", facecolor="0.8")
for ax, title, data in zip(
    axes[1:], ["Angle stacks", "Aligned"], [stacks.data, aligned.data], strict=True
):
    pz.plot.gather(data[:, :, trace], stacks.theta, time, ax=ax).set(title=title, ylabel="")
axes[0].set_ylabel("Time (s)")

# %%
# The inversion
# -------------
# Without alignment, ``invert`` warns that the stacks lag each other, and Vp/Vs is hardly better
# than its start. With alignment its main beds are in place, though weaker than the true ones.

m0 = gaussian_filter1d(true, 20, axis=0)
with warnings.catch_warnings(record=True) as doubts:
    results = {
        name: pz.invert(data, stacks.theta, wav, m0, weights=stacks.weights)
        for name, data in {"Not aligned": stacks.data, "Aligned": aligned.data}.items()
    }
print(*(doubt.message for doubt in doubts), sep="\n")

print("RMS error (%)      Ip  Vp/Vs")
for name, model in ({"Start": m0} | {name: r.model for name, r in results.items()}).items():
    vp, vs, rho = np.log(model / true).transpose(1, 0, 2)
    print(
        f"{name:14}" + "".join(f"{100 * np.sqrt(np.mean(e**2)):7.1f}" for e in (vp + rho, vp - vs))
    )

pz.plot.sections(results | {"True": true}, time, properties=["Ip", "Vp/Vs"])
