"""
A wavelet from the logs
=======================

The usual tie takes a wavelet's spectrum from the data, and turns its phase by one angle. That
cannot give a minimum-phase wavelet, whose phase changes with frequency. A least-squares tie can.
The data are generated, so that we know the true wavelet.
"""

# sphinx_gallery_thumbnail_number = 1
import matplotlib.pyplot as plt
import numpy as np
from scipy.signal import butter, sosfilt

import pylops_zoeppritz as pz

nt0, dt, snr, theta = 300, 0.002, 10, [8, 22, 37]
time, lag = np.arange(nt0) * dt, np.arange(-50, 51) * dt

# A causal band-pass filter is minimum-phase. Processing has moved its first lobe to time zero.
band = butter(3, (8, 55), "bandpass", fs=1 / dt, output="sos")
true_wav = sosfilt(band, np.arange(len(lag)) == len(lag) // 2 - 4)


def record(earth, seed):
    """Return a gather with noise in the wavelet's band."""
    clean = pz.PrestackModelling(true_wav, theta, nt0) @ earth
    noise = sosfilt(band, np.random.default_rng(seed).normal(size=clean.shape), axis=0)
    return clean + noise * clean.std() / noise.std() / np.sqrt(snr)


# %%
# Two ties
# --------
# The least-squares wavelet needs no tuning, but about half a second of logs. Either tie also shifts
# the logs, so we allow for that shift when we draw its wavelet against the true one.

logs = pz.datasets.layered_earth(nt0, seed=1)
data = record(logs, 0)
ties = {
    name: pz.tie_well(data, theta, time, logs, wavelet=kind, max_phase=90, polarity=1)
    for name, kind in {"Statistical": "statistical", "Least squares": "least_squares"}.items()
}

figure, axes = plt.subplots(1, 2, figsize=(9, 4), sharey=True, layout="constrained")
for ax, (name, tie) in zip(axes, ties.items(), strict=True):
    print(f"{name}: {tie}")
    wav = tie.wav[:, 1]
    ax.fill_between(1e3 * lag, true_wav, color="0.75", label="True")
    ax.plot(1e3 * (dt * (np.arange(len(wav)) - len(wav) // 2) + tie.shift), wav, "C1", label="Tied")
    ax.set(title=name, xlabel="Time (ms)", xlim=(-60, 80))
axes[0].set_ylabel("Amplitude")
axes[0].legend(frameon=False)

# %%
# Away from the well
# ------------------
# A freer wavelet always fits better where it was tied. The test is another place, with other rocks.
# There we keep the wavelet, and tie only to move the logs on to the seismic.

other = pz.datasets.layered_earth(nt0, seed=2)
gather = record(other, 1)
for name, tie in ties.items():
    moved = pz.tie_well(gather, theta, time, other, wav=tie.wav, max_phase=0, polarity=1).logs
    m0 = pz.Background(time, moved).at()
    result = pz.invert(gather, theta, tie.wav, m0, noise=tie.noise)
    print(f"{name} wavelet, at a second well:", pz.check_wells(result, moved, time), sep="\n")

# %%
# The least-squares wavelet is nearer to the true one, and has almost no precursor. The inversion
# gains a little from it in impedance, and nothing in Vp/Vs. Where the true wavelet has a constant
# phase, or the logs are short, it gains nothing at all, so this tie is not the default.
# :doc:`/accuracy` measures both cases, and :ref:`ties` has the options.
