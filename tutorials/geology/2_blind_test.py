"""
Several wells, a horizon and a blind test
=========================================

A well that gave the wavelet, the start and the prior flatters the result. With several wells we can
do better: leave each out in turn, and see how well the others predict it.
"""

# sphinx_gallery_thumbnail_number = 1
import matplotlib.pyplot as plt
import numpy as np
from pylops.utils.wavelets import ricker

import pylops_zoeppritz as pz

# %%
# Four wells on a line
# --------------------
# The beds are folded, and their rocks change from one end of the line to the other. One horizon has
# been picked, as rows of inline, crossline and time. The noise lies in the wavelet's band.

nt0, ntraces, dt, snr = 220, 160, 0.002, 4
time, traces, theta = 2 + np.arange(nt0) * dt, np.arange(ntraces), [8, 22, 37]
wav = ricker(np.arange(31) * dt, f0=30)[0]

uplift = np.rint(30 + 28 * np.sin(traces / 22)).astype(int)
rows, turn = np.arange(nt0)[:, None] + uplift, np.pi / 2 * traces[:, None] / ntraces
trend = pz.datasets.layered_earth(nt0 + 60, spread=(0, 0, 0))
west, east = (pz.datasets.layered_earth(nt0 + 60, seed=seed) / trend for seed in (4, 5))
true = np.moveaxis(trend[rows] * west[rows] ** np.cos(turn) * east[rows] ** np.sin(turn), 1, 2)
horizon = np.column_stack([0 * traces, traces, time[130] - dt * uplift])

clean = pz.PrestackModelling(wav, theta, nt0, ntraces) @ true
white = np.random.default_rng(0).normal(size=clean.shape)
noise = np.apply_along_axis(np.convolve, 0, white, wav, "same")
data = clean + noise * clean.std() / noise.std() / np.sqrt(snr)

places = {"A": (0, 15), "B": (0, 55), "C": (0, 100), "D": (0, 145)}
logs = {name: true[:, :, trace] for name, (_, trace) in places.items()}
gathers = {name: data[:, :, trace] for name, (_, trace) in places.items()}

# %%
# With every well
# ---------------
# :func:`~pylops_zoeppritz.tie_wells` finds one set of wavelets for all the wells.
# :class:`~pylops_zoeppritz.Background` spreads their smoothed logs along the horizon, which is
# dashed in the figure.

ties = pz.tie_wells([*gathers.values()], theta, time, [*logs.values()])
tied = dict(zip(places, ties, strict=True))
background = pz.Background(
    time, [tie.logs for tie in ties], positions=[*places.values()], horizon=horizon
)
m0 = background.at(0 * traces, traces)

at_wells = [trace for _, trace in places.values()]
prior = pz.Prior.from_well(np.stack([tie.logs for tie in ties], axis=-1), m0[:, :, at_wells])
result = pz.invert(data, theta, ties[0].wav, m0, noise=pz.Noise.from_ties(ties), prior=prior)
seen = pz.check_wells(result, tied, time, traces=at_wells)

wells = {name: (*place, tied[name]) for name, place in places.items()}
axes = pz.plot.sections(
    {"Start": m0, "Result": result}, time, properties=["Ip", "Vp/Vs"], wells=wells
)
for ax in axes[:, 0]:
    ax.plot(traces, horizon[:, 2], "w--", lw=1)

# %%
# Blind
# -----
# :func:`~pylops_zoeppritz.blind_test` makes the wavelets, the noise, the start and the prior again
# without each well, and inverts the gather at that well.

blind = pz.blind_test(gathers, theta, time, logs, positions=places, background={"horizon": horizon})
print(blind)

figure, axes = plt.subplots(1, 2, figsize=(9, 4.5), layout="constrained")
bars = {
    "Start, with the well": (seen.start_error, "0.8"),
    "Result, with the well": (seen.error, "#fdbe85"),
    "Start, blind": (blind.start_error, "0.45"),
    "Result, blind": (blind.error, "C1"),
}
for k, (ax, name) in enumerate(zip(axes, ["Ip (m/s · kg/m³)", "Vp/Vs"], strict=True)):
    for n, (label, (error, colour)) in enumerate(bars.items()):
        ax.bar(np.arange(4) + 0.2 * n - 0.3, error[:, k], 0.2, color=colour, label=label)
    ax.set(xlabel="Well", ylabel="RMS error", title=name, xticks=range(4), xticklabels=places)
figure.legend(handles=axes[0].containers, loc="outside lower center", ncols=2, frameon=False)

# %%
# Blind, both the start and the result are further from the logs. Those are the figures to
# quote for the next well. Impedance still gains much at every well. Vp/Vs gains less, and at a
# single well it may gain nothing. Real rocks can change between wells far more than these do: see
# the blind test of :doc:`../paper/6_volve`.
