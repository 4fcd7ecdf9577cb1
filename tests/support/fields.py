"""Whole fields with wells: generated lines whose rocks, wavelet and gain all change, and two
fields that others made."""

import os
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import scipy.io
import scipy.linalg
from pylops.avo.prestack import PrestackLinearModelling
from pylops.utils.wavelets import ricker
from scipy.ndimage import convolve1d, gaussian_filter1d

import pylops_zoeppritz as pz
from pylops_zoeppritz.datasets._dome import smooth_noise
from tests.support import trials
from tests.support.trials import THETA, attributes

DT, TOP, NT, NX = 0.004, 1.2, 350, 160
FINE = 4  # Layers to a sample: the earth is drawn at 1 ms.
WELLS = (14, 58, 104, 147)
LOGGED = ((1.95, 2.5), (1.7, 2.3), (1.85, 2.55), (2.0, 2.45))  # What short logs cover, in s.
BLIND = np.abs(np.arange(NX)[:, None] - WELLS).min(axis=1) >= 8
EFFECTS = ("drift", "absorption", "gain")
# Of ln(Ip, vp / vs, density) about the trend. With either kind of rocks, interpolating the whole
# logs along the horizons then errs by about 7.3, 4.0 and 2.6 %.
SPREADS = {"public": (0.123, 0.056, 0.041), "generated": (0.111, 0.05, 0.035)}
SHALE, BRINE, GAS = range(3)
# What each facies adds to ln(vp, vs, rho).
CHANGES = np.array([[0, 0, 0], [0.04, 0.15, -0.035], [-0.09, 0.185, -0.105]])


def las_rocks(name, **options):
    """Layers of 1 ms from a public LAS file, timed by its own sonic."""
    well = pz.read_well(Path(os.environ["PYLOPS_ZOEPPRITZ_DATA"]) / name, **options)
    top = np.isnan(well.logs).any(axis=1).argmin()
    logs = pz.logs_to_time(pz.Well(well.depth[top:], well.logs[top:]), anchor=(well.depth[top], 2))
    layers = logs.sampled(np.arange(logs.time[0], logs.time[-1], DT / FINE))
    return layers[~np.isnan(layers).any(axis=1)]


@cache
def details(rocks):
    """Several logs less their trends: departures of ln(vp, vs, rho) in layers of 1 ms."""
    if rocks == "generated":
        logs = [pz.datasets.layered_earth(400, seed=seed) for seed in range(5)]
    elif rocks == "public":
        logs = [trials.rocks(name) for name in ("volve", "poseidon", "marmousi")]
        logs.append(las_rocks("las/Torosa1Decim.LAS"))
        logs.append(las_rocks("las/qsi_well_5.las", units={"vp": "us/ft", "vs": "us/ft"}))
    else:
        raise ValueError(f"rocks is {rocks!r}. Give 'public' or 'generated'.")
    logs = [attributes(log) for log in logs]
    logs = [log - gaussian_filter1d(log, 60, axis=0, mode="nearest") for log in logs]
    scale = SPREADS[rocks] / np.concatenate(logs).std(axis=0)
    return [(scale * log) @ [[1, 1, 0], [0, -1, 0], [-1, -1, 1]] for log in logs]


def column(rng, rocks, count):
    """The `details` end to end, in a random order."""
    logs = details(rocks)
    return np.resize(np.concatenate([logs[k] for k in rng.permutation(len(logs))]), (count, 3))


def earth(rng, rocks, drift, gas):
    """Return ln(vp, vs, rho) and the facies at 1 ms, and three horizons in s."""
    ms, x = np.arange(NT * FINE)[:, None] - 1.5, np.arange(NX)
    anticline = 55 * np.exp(-(((x - rng.uniform(70, 90)) / 38) ** 2))
    relief = anticline + 10 * smooth_noise(rng, [NX], [15]) + 12 * (x > 125)
    age = ms + (0.5 + ms / 2000) * relief + 60
    layer, count = age.astype(int).clip(0), NT * FINE + 200
    # Along the line, one column of rocks turns into another.
    turn = np.linspace(0, 1.6, NX)[:, None] if drift else 0
    first, second = (column(rng, rocks, count)[layer] for _ in range(2))
    detail = 0.8 * (np.cos(turn) * first + np.sin(turn) * second)
    compaction = np.array([0.3, 0.5, 0.11]) * rng.uniform(0.4, 1.4)
    trend = np.log([2.45, 1.0, 2.2]) + ms[..., None] / 1400 * compaction
    if drift:  # Slow changes of rock that no well sees whole: 3 % in vp.
        slow = np.dstack([smooth_noise(rng, [count, NX], [70, 28])[layer, x] for _ in range(3)])
        trend = trend + slow @ [[0.03, 0.04, 0.008], [0, 0.015, 0], [0, 0, 0.008]]
    top, thickness = 1080, 38 + 12 * smooth_noise(rng, [NX], [18])
    sand = (age >= top) & (age < top + thickness)
    horizons = np.array([np.interp([300, top, 1330], ages, ms[:, 0]) for ages in age.T]).T
    facies = sand * (1 + gas * (ms < horizons[1].min() + 34))
    calm = 1 - 0.6 * np.exp(-(((age - top - 20) / 130) ** 4))  # The seal is a plain shale.
    log = trend + detail * calm[..., None] + CHANGES[facies]
    return np.moveaxis(log, 2, 1), facies, TOP + horizons / 1000


def reflectivity(log):
    """Aki and Richards' coefficients, ``(time, stack, trace)``."""
    vp, vs, rho = np.split(np.diff(log, axis=0, append=log[-1:]), 3, axis=1)
    ratio = np.exp(log[:, 1:2] - log[:, :1])
    shear = ratio * np.concatenate([ratio[1:], ratio[-1:]])
    s = np.sin(np.radians(THETA))[:, None] ** 2
    return 0.5 / (1 - s) * vp - 4 * shear * s * vs + (0.5 - 2 * shear * s) * rho


def wavelets(rng, absorbing):
    """Centred taps at 1 ms, ``(time, stack, tap)``, stretched with angle and of one phase."""
    time = TOP + (np.arange(NT * FINE) - FINE + 1) * DT / FINE
    q, phase = rng.uniform(70, 110), np.radians(rng.uniform(-30, 30))
    hz = np.fft.rfftfreq(256, DT / FINE) / np.cos(np.radians(THETA))[:, None]
    travelled = np.where(absorbing, time, 2.2)[:, None, None]
    amplitude = hz**2 * np.exp(-((hz / 52) ** 2) - np.pi * hz * travelled / q)
    amplitude /= np.fft.irfft(amplitude)[..., :1]
    return np.fft.fftshift(np.fft.irfft(amplitude * np.exp(1j * phase)), axes=-1)


def recorded(series, taps):
    """Spread each layer of ``(time, stack, trace)`` by its own taps, and keep the samples."""
    lags = np.arange(FINE - 1, len(series), FINE)[:, None] - np.arange(len(series))
    lags += taps.shape[-1] // 2
    reached = (lags >= 0) & (lags < taps.shape[-1])
    matrices = taps[np.arange(len(series)), :, lags * reached] * reached[..., None]
    return np.stack([matrices[..., j].copy() @ series[:, j] for j in range(len(THETA))], axis=1)


def survey_noise(rng, taps):
    """Of variance 1: mostly in the wavelet's band, and shared by stacks and by neighbours."""
    band = recorded(rng.normal(size=(NT * FINE, len(THETA), NX)), taps)
    noise = np.sqrt(0.85) * band / band.std() + np.sqrt(0.15) * rng.normal(size=band.shape)
    root = np.linalg.cholesky(scipy.linalg.toeplitz([1, 0.4, 0.16]))
    mixed = np.einsum("a,ab,tbx->tax", [1.15, 0.8, 1.0], root, noise)
    noise = gaussian_filter1d(mixed, 0.7, axis=2)
    return noise / noise.std()


def uneven_gain(rng):
    """What overburden and processing leave: shared by the stacks, and a little of their own."""
    shared = smooth_noise(rng, [NT, NX], [200, 14])
    return np.exp(0.2 * shared[:, None] + 0.08 * smooth_noise(rng, [NT, 3, NX], [200, 0, 14]))


def field(seed, effects=EFFECTS, snr=4.0, gas=True, *, rocks="public"):
    """A line of three stacks over an anticline with one sand, in km/s and g/cm3.

    The rocks are those of public logs, or ``"generated"``, which needs no data.
    """
    shapes, gains, noises, picker = (np.random.default_rng([seed, k]) for k in range(4))
    log, facies, horizons = earth(shapes, rocks, "drift" in effects, gas)
    horizons = horizons + 0.002 * smooth_noise(picker, [3, NX], [0, 6])  # Picks are 2 ms out.
    taps = wavelets(gains, "absorption" in effects)
    signal = recorded(reflectivity(log), taps)
    noise = survey_noise(noises, taps) * np.sqrt(signal.var() / snr)
    gain = uneven_gain(gains) if "gain" in effects else np.ones(signal.shape)
    scale, time = np.array([[1000.0], [1300.0], [800.0]]), TOP + DT * np.arange(NT)
    true, facies = np.exp(log.reshape(NT, FINE, 3, NX).mean(axis=1)), facies[FINE // 2 :: FINE]
    inline, crossline = np.ones(NX, int), np.arange(NX)
    return SimpleNamespace(
        data=scale * gain * (signal + noise),
        theta=THETA,
        time=time,
        inline=inline,
        crossline=crossline,
        horizons=[np.column_stack([inline, crossline, picks]) for picks in horizons],
        true=true,
        facies=facies,
        gain=gain,
        wavelets=scale * taps[FINE - 1 :: FINE, :, 8::FINE][..., :61],
        wells=list(WELLS),
        labels=[facies[:, k] for k in WELLS],
        logs=[true[..., k] for k in WELLS],
        short_logs=[
            np.where(((time >= top) & (time <= base))[:, None], true[..., k], np.nan)
            for k, (top, base) in zip(WELLS, LOGGED, strict=True)
        ],
    )


def errors(model, f):
    """RMS error of ln(Ip, vp / vs, density), eight traces or more from a well and off the ends."""
    difference = (attributes(model) - attributes(f.true))[15:-15, :, BLIND]
    return np.sqrt(np.mean(difference**2, axis=(0, 2)))


def coverage(model, std, f):
    """The share of the truth there within the 90 % band. ``std`` is that of `attributes`."""
    held = np.abs(attributes(model) - attributes(f.true)) < 1.645 * std
    return held[15:-15, :, BLIND].mean(axis=(0, 2))


def overlap(probability, true):
    """The intersection over the union of a true body and the samples given more than a half."""
    found = probability > 0.5
    return np.sum(found & true) / np.sum(found | true)


def with_wells(pairs, **parts):
    """One field for each pair of traces that serve as its wells."""
    return [
        SimpleNamespace(wells=list(pair), logs=[parts["true"][..., k] for k in pair], **parts)
        for pair in pairs
    ]


def three_layers(folder):
    """The folded sands of de Figueiredo and others (2019), with their noise at an SNR of 10.

    ``folder`` is that of the public data. There is a field for each of three pairs of wells.
    """
    file = scipy.io.loadmat(Path(folder) / "fields/data_synth_3layers_oil_water.mat")
    clean = file["real_seismic_zptz"]
    level = np.sqrt(clean.var(axis=0, ddof=1).mean(axis=0) / 10)
    data = (clean + level * file["noise_mean0_std1"]).transpose(0, 2, 1)
    return with_wells(
        [(15, 50), (30, 63), (5, 39)],
        data=np.concatenate([data, data[-1:]]),
        theta=file["theta"].ravel().astype(float),
        time=1 + 0.004 * np.arange(41),
        true=np.stack([file[f"real_{name}"] for name in ("vp", "vs", "rho")], axis=1),
        inline=np.ones(77, int),
        crossline=np.arange(77),
        horizons=None,
    )


def synthoseis(folder):
    """Like `three_layers`: a faulted cube of 31 by 12 traces, to 24 degrees, at 5 to 22 Hz."""
    with np.load(Path(folder) / "fields/synthoseis.npz") as file:
        parts = {name: a.astype(float) if a.dtype.kind == "f" else a for name, a in file.items()}
    lines = parts["inline"], parts["crossline"]
    parts["horizons"] = [np.column_stack([*lines, picks]) for picks in parts["horizons"]]
    return with_wells([(87, 284), (92, 279), (41, 258)], **parts)


def blind_errors(model, f):
    """RMS error of ln(Ip, vp / vs, density), in %, at every trace that is not a well."""
    difference = attributes(model.reshape(f.true.shape)) - attributes(f.true)
    return 100 * np.sqrt(np.mean(np.delete(difference, f.wells, axis=2) ** 2, axis=(0, 2)))


def stacks(f):
    """Any of these fields as `read_stacks` would give it, with bins of 25 m."""
    inline, crossline = f.inline.astype(np.int32), f.crossline.astype(np.int32)
    theta, dt = np.asarray(f.theta, float), f.time[1] - f.time[0]
    return pz.Stacks(f.data, theta, f.time, dt, inline, crossline, 25.0 * crossline, 25.0 * inline)


def wells(f, logs=None):
    """Its wells by name, as ``(inline, crossline, logs)``."""
    pairs = enumerate(zip(f.wells, logs or f.logs, strict=False))
    return {f"W{n}": (f.inline[k], f.crossline[k], log) for n, (k, log) in pairs}


def stacked_sands(seed, size=14, nt0=150):
    """A cube of two gas sands, with linear data. Only the upper one follows the horizon."""
    rng, (y, x) = np.random.default_rng(seed), np.indices((size, size)).reshape(2, -1) / (size - 1)
    top, lower = np.round(30 + 14 * x), np.round(112 - 16 * x + 14 * y)
    thick = np.round([3 + 5 * np.sin(np.pi * y), 9 * np.sin(np.pi * x) * np.sin(np.pi * y) + 2 * y])
    sample = np.arange(nt0)[:, None]
    sands = np.array(
        [(sample >= a) & (sample < a + n) for a, n in zip((top, lower), thick, strict=True)]
    )
    beds = gaussian_filter1d(rng.normal(size=(2 * nt0, 3)), 1.2, axis=0) * [0.06, 0.08, 0.03]
    beds[:, 1] += beds[:, 0]
    logs = np.log([(2900, 1330, 2350), (2600, 1600, 2100)])[sands.any(axis=0) * 1]
    logs = (logs + beds[(sample - top + 50).astype(int)]).swapaxes(1, 2)
    theta, wav = np.array([8.0, 22, 36]), ricker(0.004 * np.arange(17), 28)[0]
    data = PrestackLinearModelling(wav, theta, 0.5, nt0, (size**2,), kind="forward") @ logs
    noise = convolve1d(rng.normal(size=data.shape), wav, axis=0)
    data, time = data + noise * data.std() / noise.std() / 2, 2 + 0.004 * np.arange(nt0)
    inline, crossline = np.indices((size, size), np.int32).reshape(2, -1)
    wells = [size * 3 + 3, size * (size // 2) + size - 4, size * (size - 3) + 5]
    return SimpleNamespace(
        stacks=pz.Stacks(
            data, theta, time, 0.004, inline, crossline, 25.0 * inline, 25.0 * crossline
        ),
        wells={str(k): (inline[k], crossline[k], np.exp(logs[..., k])) for k in wells},
        labels={str(k): sands[..., k].any(axis=0) * 1 for k in wells},
        horizon=np.c_[inline, crossline, time[top.astype(int)]],
        sands=sands,
    )
