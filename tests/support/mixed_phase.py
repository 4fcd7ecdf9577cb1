"""Wells whose data have a known wavelet that no rotation gives, made without our operator."""

import numpy as np
import scipy.signal
from scipy.ndimage import convolve1d

import pylops_zoeppritz as pz
from tests.support.trials import DT, THETA, field_noise, ricker

KINDS = ("minimum phase", "dispersed", "ghosted", "all-pass")


def wavelet(kind):
    """Return 121 samples, with time zero in the middle."""
    spike, f = np.eye(512)[256], np.fft.rfftfreq(512, DT)
    if kind == "minimum phase":
        sections = scipy.signal.butter(3, (8, 55), "band", fs=1 / DT, output="sos")
        long = scipy.signal.sosfilt(sections, spike)
    else:
        z = np.exp(-2j * np.pi * f * DT)
        poles = np.poly(0.9 * np.exp(2j * np.pi * 30 * DT * np.array([1, -1]))).real
        response = {
            "dispersed": np.exp(1j * (0.5 + 1.2 * ((f - 30) / 20) ** 2)),
            "ghosted": (1 - 0.7 * z**11) * (0.6 + 1 / z**4),
            "all-pass": np.polyval(poles, z) / np.polyval(poles[::-1], z) / z**10,
        }[kind]
        long = np.fft.irfft(np.fft.rfft(np.convolve(spike, ricker(30), "same")) * response)
    return long[196:317] / np.abs(long).max()


def well(wav, seed, snr=4.0, nt0=250, earth=None):
    """Return a gather by Aki and Richards with coloured noise, its times and its logs.

    The earth goes on above and below the logs, as it does in the field.
    """
    if earth is None:
        earth = pz.datasets.layered_earth(nt0 + 80, spread=(0.05, 0.07, 0.03), seed=seed)
    logs = np.log(earth)
    vp, vs, rho = np.diff(logs, axis=0, append=logs[-1:]).T[:, :, None]
    shear, s = np.exp(2 * (logs[:, 1:2] - logs[:, :1])), np.sin(np.radians(THETA)) ** 2
    r = 0.5 / (1 - s) * vp - 4 * shear * s * vs + (0.5 - 2 * shear * s) * rho
    clean = convolve1d(r, wav, axis=0, mode="constant")
    noise = field_noise((*clean.shape, 1), np.random.default_rng(seed))[:, :, 0]
    logged = earth.copy()
    logged[:40] = logged[-40:] = np.nan
    return clean + noise * np.sqrt(clean.var() / snr), DT * np.arange(len(earth)), logged


def likeness(tie, true, delay=0.0):
    """Each stack's correlation with the true wavelet, once the tie's shift is put back in it."""
    found, true = (
        np.pad(w.T, [(0, 0)] * (w.ndim - 1) + [((513 - len(w)) // 2,) * 2]) for w in (tie.wav, true)
    )
    turn = np.exp(-2j * np.pi * np.fft.rfftfreq(513, DT) * (tie.shift - delay))
    found = np.fft.irfft(np.fft.rfft(found) * turn, 513)
    return found @ true / np.linalg.norm(found, axis=1) / np.linalg.norm(true)
