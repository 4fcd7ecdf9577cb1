"""Ray tracing in depth, and offset gathers. They share no code with the package's conversion."""

from types import SimpleNamespace

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import convolve1d, gaussian_filter1d
from scipy.optimize import brentq

import pylops_zoeppritz as pz
from tests.support import fullwave, trials

# Each layer's thickness in m, its velocity at the top in m/s, and its gradient in 1/s.
EARTHS = {
    "gradient": [(6000, 1600, 0.6)],
    "marine": [(500, 1480, 1e-4), (900, 1700, 0.7), (1100, 2600, 0.5), (4000, 3500, 0.3)],
    "fast bed": [(1200, 1800, 0.6), (400, 4200, 0.2), (1000, 2900, 0.4), (4000, 3600, 0.3)],
}


def layers_above(earth, time):
    """Return the top velocity, base velocity and gradient of the layers down to a two-way time."""
    found, left = [], time
    for thickness, top, gradient in earth:
        spent = min(left, 2 * np.log1p(gradient * thickness / top) / gradient)
        found.append((top, top * np.exp(gradient * spent / 2), gradient))
        left -= spent
        if left <= 0:
            break
    return np.array(found).T


def traced_angle(earth, time, offset):
    """Shoot a ray along the exact circular arcs. Give NaN if none returns at that offset."""
    top, base, gradient = layers_above(earth, time)

    def miss(p):
        cosines = np.sqrt(1 - (p * top) ** 2) + np.sqrt(1 - (p * base) ** 2)
        return 2 * np.sum(p * (base**2 - top**2) / (gradient * cosines)) - abs(offset)

    flattest = (1 - 1e-12) / base.max()
    if miss(flattest) < 0:
        return np.nan
    return np.degrees(np.arcsin(brentq(miss, 0, flattest, xtol=1e-15) * base[-1]))


def traced_angles(earth, time, offsets):
    return np.array([[traced_angle(earth, t, x) for x in offsets] for t in time])


def velocity_of(earth, kind, step=0.004, end=3.2):
    """Return the times, and the exact interval or RMS velocities."""
    time, values = np.arange(0, end + step / 2, step), []
    for t in time.clip(1e-9):
        top, base, gradient = layers_above(earth, t)
        rms = np.sqrt(np.sum((base**2 - top**2) / gradient) / t)
        values.append(rms if kind == "rms" else base[-1])
    return time, np.array(values)


def clear_of_steps(earth, time, margin):
    """Return the times that are more than ``margin`` from any boundary between layers."""
    bases = np.cumsum([2 * np.log1p(k * thickness / top) / k for thickness, top, k in earth])
    return time[np.abs(time[:, None] - bases).min(axis=1) > margin]


def angle_errors(earth, kind, step, time, offsets):
    """Return the error in degrees at every sample whose true angle is up to 40 degrees."""
    found = pz.stack_offsets(
        np.ones((len(time), len(offsets))), offsets, time, angles=[(10, 12)],
        velocity=velocity_of(earth, kind, step), velocity_kind=kind,
    )  # fmt: skip
    true = traced_angles(earth, time, offsets)
    return np.abs(found.incidence - true)[true <= 40]


def _through_layers(speeds, offsets, first):
    """Return the angles in every second 1 ms layer from ``first``, for one trace."""
    angles = []
    for row in range(first, len(speeds), 2):
        above, counts = np.unique(speeds[: row + 1].round(-1), return_counts=True)
        p = np.sin(np.linspace(0, 1.55, 100)) / max(above.max(), speeds[row])
        reach = np.tan(np.arcsin(np.outer(p, above))) @ (above * counts * fullwave.LAYER)
        angles.append(np.arcsin(np.interp(offsets, reach, p, right=np.nan) * speeds[row]))
    return np.degrees(angles)


def trial(name, seed=0, count=6, snr=4.0):
    """A trial's rocks under 2 s of overburden, as true angle stacks and as offset gathers.

    Both are sampled from one noisy full-wave gather. The offsets are irregular and signed, one
    trace in ten is missing, and angles above 48 degrees are muted.
    """
    rng, p = np.random.default_rng(seed), trials.trial(name, seed, count)
    earth = np.repeat(np.concatenate([p.true[1:], p.true[-1:]]), 2, axis=0)
    fine = np.stack([fullwave.gather(earth[:, :, x]) for x in range(count)], axis=2)
    noise = convolve1d(rng.normal(size=fine.shape), trials.ricker(27), axis=0)
    noise = gaussian_filter1d(noise, 1.0, axis=1, mode="wrap")

    def stacks(gathers):
        spline = CubicSpline(fullwave.ANGLES, gathers, axis=1)
        return np.stack([spline.integrate(a, b) / (b - a) for a, b in trials.RANGES], axis=1)

    fine = fine + (fine != 0) * noise * np.sqrt(stacks(fine).var() / stacks(noise).var() / snr)
    smooth = 1000 * gaussian_filter1d(earth[:, 0], 30, axis=0, mode="nearest")
    top = np.linspace(1700, 0.9 * smooth.min(axis=0).mean(), 1600)
    speeds = np.vstack([np.tile(np.r_[np.full(400, 1480), top][:, None], count), smooth])
    offsets = np.arange(100, 5000, 75)[:, None] + rng.uniform(-30, 30, (66, count))
    gathers, incidence = np.zeros((2, len(fine), *offsets.shape))
    for x in range(count):
        for k, angles in enumerate(_through_layers(speeds[:, x], offsets[:, x], 2000)):
            live, incidence[k, :, x] = angles <= 48, angles
            gathers[k, live, x] = CubicSpline(fullwave.ANGLES, fine[k, :, x])(angles[live])
    gathers *= rng.random(offsets.shape) > 0.1
    time = 2 + trials.DT * np.arange(len(fine))
    own = fullwave.LAYER * np.arange(1, len(speeds) + 1)
    rms = np.sqrt(np.cumsum(speeds**2, axis=0) * fullwave.LAYER / own[:, None])
    return SimpleNamespace(
        true=p.true, m0=p.m0, wav=p.wav, stacks=stacks(fine), gathers=gathers,
        incidence=incidence,
        offsets=offsets * rng.choice([-1, 1], offsets.shape), time=time,
        velocity={"interval": (own, speeds), "rms": (own[::-100][::-1], rms[::-100][::-1])},
    )  # fmt: skip


def converted(p, kind, factor=1.0, mute=90):
    """Convert a trial's gathers, under a mute that opens from ``mute`` degrees to 20 more."""
    own, values = p.velocity[kind]
    live = p.incidence <= np.linspace(mute, mute + 20, len(p.time))[:, None, None]
    return pz.stack_offsets(
        p.gathers * live, p.offsets, p.time, angles=trials.RANGES,
        velocity=(own, factor * values), velocity_kind=kind,
    )  # fmt: skip


def score(p, data, weights=None):
    """Score an inversion with the trial's wavelet, and a prior from the first trace."""
    prior = pz.Prior.from_well(p.true[:, :, 0], p.m0[:, :, 0])
    result = pz.invert(data, trials.RANGES, p.wav, p.m0, weights=weights, prior=prior)
    return trials.score(result.model, p)
