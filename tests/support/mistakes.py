"""The usual mistakes, made on purpose at one well."""

import warnings
from types import SimpleNamespace

import numpy as np
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz
from tests.support import trials

WORDS = ("polarity", "scale", "align", "swapped", "shift", "phase", "does not tie", "worse")


def later(values, seconds, time, fill=0.0):
    samples = round(seconds / (time[1] - time[0]))
    return np.concatenate([np.full_like(values[:samples], fill), values[:-samples]])


def far_late(p):
    return {"data": np.column_stack([p.data[:, :-1], later(p.data[:, -1], 0.008, p.time)])}


def swapped(p):
    return {"data": p.data[:, [-1, *range(1, p.data.shape[1] - 1), 0]]}


# The word that must name each, and what it changes.
MISTAKES = {
    "none": (None, lambda p: {}),
    "reversed polarity": ("polarity", lambda p: {"wav": -p.wav}),
    "wavelet times 3": ("scale", lambda p: {"wav": 3 * p.wav}),
    "wavelet over 3": ("scale", lambda p: {"wav": p.wav / 3}),
    "far stack 8 ms late": ("align", far_late),
    "near and far swapped": ("swapped", swapped),
    "logs 12 ms late": ("shift", lambda p: {"logs": later(p.logs, 0.012, p.time, np.nan)}),
}


def at_well(p):
    """The first trace of a trial."""
    data, m0, logs = (a[:, :, 0] for a in (p.data, p.m0, p.true))
    time = 0.002 * np.arange(len(data))
    return SimpleNamespace(data=data, theta=p.theta, wav=p.wav, m0=m0, logs=logs, time=time)


def changed(p, **changes):
    return SimpleNamespace(**vars(p) | changes)


def both_ways(p):
    """A gather and its options: as it is, and with the wavelet, noise and prior of its well."""
    tie = pz.tie_well(p.data, p.theta, p.time, p.logs, wav=p.wav, max_shift=0)
    options = {"noise": tie.noise, "prior": pz.Prior.from_well(p.logs, p.m0)}
    return {"no options": (p, {}), "with the well": (changed(p, wav=tie.wav), options)}


def check(p, mistake="none", **options):
    p = changed(p, **MISTAKES[mistake][1](p))
    with warnings.catch_warnings():  # The inversion may have doubts of its own.
        warnings.simplefilter("ignore")
        result = pz.invert(p.data, p.theta, p.wav, p.m0, **options)
    return pz.check_wells(result, p.logs, p.time)


def words(report):
    return {word for word in WORDS if any(word in problem for problem in report.problems)}


def field(name, seed=0, snr=4):
    """Four wells on a line: the arguments of blind_test, and its options.

    Their beds thicken and thin by up to a fifth or so, and one horizon is picked.
    """
    rng, time, lines = np.random.default_rng(seed), np.arange(800)[:, None] / 2, 40 * np.arange(4)
    rates = np.exp(gaussian_filter1d(rng.normal(0, 3, (800, 4)), 60, axis=0))
    ages = np.cumsum(rates, axis=0) / 2
    tops = 200 + rng.uniform(-30, 30, 4)
    ages += 200 - np.array([np.interp(t, time[:, 0], a) for t, a in zip(tops, ages.T, strict=True)])
    p = trials.layered(name, ages, snr, seed)
    gathers, logs = (list(np.moveaxis(a, 2, 0)) for a in (p.data, p.true))
    places = [(1, int(line)) for line in lines]
    horizon = np.column_stack([places, tops / 1000])
    options = {"positions": places, "background": {"horizon": horizon}, "tie": {"max_shift": 0.01}}
    return (gathers, p.theta, 0.002 * np.arange(200), logs), options
