"""How the synthetic of a well's logs must be moved, turned and scaled to match the data.

Unlike a tie, this looks for mistakes: each stack may have its own lag and sign, at a cost. So it
models the logs once and moves the data, where a tie moves the logs by one shift for all stacks.
"""

from typing import NamedTuple

import numpy as np
import scipy.fft
from numpy.typing import NDArray
from scipy.interpolate import CubicSpline

from ..._support import Array
from ...operators import Acquisition, hilbert_transform
from .._logs import complete, synthetics
from ..ties import rotation_mix

# In periods of the wavelets' mean frequency: the step of the search, and how far it goes for the
# shift of all stacks, and for each one's lag beyond that.
_STEP, _MOST_SHIFT, _MOST_LAG = 1 / 64, 1.5, 0.5
_PHASES = np.arange(-165.0, 181.0, 15.0)
# In a narrow band, a shift, a turn and a reversal look alike. So each must earn its place: these
# are the shares of the misfit that it must remove, for a shift or a lag for each period.
_SHIFT_COST, _LAG_COST, _TURN_COST, _REVERSAL_COST = 0.3, 0.5, 0.25, 0.1
# A match closer than this is no further evidence.
_LEAST_MISFIT = 0.02


class WaveletBand(NamedTuple):
    """Of the wavelets, in cycles a sample."""

    mean: float
    top: float  # Below it lies 99 % of their energy.
    width: float  # That of a flat spectrum with as many independent samples.


def wavelet_band(wavelets: tuple[Array, ...]) -> WaveletBand:
    length = 2 * max(512, *map(len, wavelets))
    spectra = [scipy.fft.rfft(w / np.linalg.norm(w), length) for w in wavelets]
    power = np.sum(np.abs(spectra) ** 2, axis=0)
    share, frequency = power / power.sum(), scipy.fft.rfftfreq(length)
    top = frequency[np.searchsorted(share.cumsum(), 0.99)]
    return WaveletBand(float(share @ frequency), float(top), float(1 / (length * share @ share)))


class Match(NamedTuple):
    """The best match. Arrays have an item, or a column, for each stack."""

    phase: float  # Of the data against the wavelets, in degrees: 180 is a reversal.
    shift: float  # How late the data are against the logs, in samples.
    lag: Array  # How late each stack is beyond that.
    flipped: NDArray[np.bool_]  # The stacks of the opposite sign to the rest.
    correlation: Array
    without_lag: Array  # The correlation at the shift alone.
    without_shift: Array  # And at the lag alone.
    gain: Array  # The least-squares factor on the synthetic.
    data: Array  # Moved back, and zero where they were not compared.
    synthetic: Array


def misfit(correlation: Array) -> Array:
    """Return the logarithm of the share of the data that a correlation leaves unexplained."""
    return np.asarray(np.log(1 + _LEAST_MISFIT - correlation * np.abs(correlation)))


def match(
    data: Array, counted: NDArray[np.bool_], logs: Array, acquisition: Acquisition, period: float
) -> Match:
    """Match a gather to its logs, which may have gaps. ``period`` is in samples."""
    reach, stacks = round((_MOST_SHIFT + _MOST_LAG) / _STEP), np.arange(data.shape[1])
    delays, samples = np.arange(-reach, reach + 1, dtype=np.float64) * _STEP, np.arange(len(data))
    logged = complete(logs)
    times = samples[logged] + period * delays[:, None]
    inside = times.clip(0, len(data) - 1)
    used = counted[np.rint(inside).astype(int)] & (np.abs(times - inside) < 0.5)[:, :, None]
    moved = CubicSpline(samples, data)(inside) * used
    turned = acquisition.with_wavelets(hilbert_transform(w, len(w)) for w in acquisition.wavelets)
    pair = synthetics(logs, [a.channels(len(logs)) for a in (acquisition, turned)])[:, logged]
    turns = rotation_mix(_PHASES)
    # These are (phase, delay, stack).
    products = np.einsum("pk,ktj,dtj->pdj", turns, pair, moved, optimize=True)
    energy = np.einsum(
        "pk,pl,kltj,dtj->pdj", turns, turns, pair * pair[:, None], used * 1.0, optimize=True
    )
    norms = np.sqrt(energy.clip(0) * np.sum(moved**2, axis=1))
    # A delay that leaves few samples to compare would match by chance.
    enough = (norms > 0) & (used.sum(axis=1) >= used[reach].sum(axis=0) / 2)
    correlation = np.divide(products, norms, out=np.zeros_like(norms), where=enough)

    turn, own, flipped = _cheapest(correlation, delays)
    sign = np.where(flipped, -1, 1)
    # The costs chose the cycle. Within it, each stack goes to its own peak.
    curves = correlation[turn] * sign
    own = np.where(np.abs(delays[:, None] - delays[own]) <= 1 / 4, curves, -2).argmax(axis=0)
    common = _typical(own, acquisition.ranges.mean(axis=1))
    return Match(
        phase=float(_PHASES[turn]),
        shift=float(delays[common] * period),
        lag=(delays[own] - delays[common]) * period,
        flipped=flipped,
        correlation=curves[own, stacks],
        without_lag=curves[common],
        without_shift=curves[(own - common + reach).clip(0, 2 * reach), stacks],
        gain=(sign * products[turn] / np.where(enough, energy, np.inf)[turn])[own, stacks],
        data=moved[own, :, stacks].T * sign,
        synthetic=np.tensordot(turns[turn], pair, 1) * used[own, :, stacks].T,
    )


def _cheapest(correlation: Array, delays: Array) -> tuple[int, NDArray[np.intp], NDArray[np.bool_]]:
    """Return the indices of the phase and of each stack's delay, and which stacks are flipped."""
    reach = round(_MOST_LAG / _STEP)
    lags = np.arange(-reach, reach + 1)
    windows = np.lib.stride_tricks.sliding_window_view(misfit(correlation), len(lags), axis=1)
    lagged = windows + _LAG_COST * np.abs(lags) * _STEP
    flipped = misfit(-correlation[:, reach:-reach]) + _REVERSAL_COST + _LAG_COST * _MOST_LAG
    total = np.minimum(lagged.min(axis=3), flipped).mean(axis=2)
    total += _SHIFT_COST * np.abs(delays[reach:-reach])
    total += (_TURN_COST * (_PHASES % 180 != 0) + _REVERSAL_COST * (np.abs(_PHASES) > 90))[:, None]
    turn, shift = np.unravel_index(total.argmin(), total.shape)
    flips = flipped[turn, shift] < lagged[turn, shift].min(axis=1)
    own = shift + np.where(flips, reach, lagged[turn, shift].argmin(axis=1))
    return int(turn), own, flips


def _typical(delays: NDArray[np.intp], angles: Array) -> int:
    """Return the median delay: of two in the middle, that of the smaller angle."""
    order = np.argsort(delays, kind="stable")
    middle = order[[(len(order) - 1) // 2, len(order) // 2]]
    return int(delays[middle[angles[middle].argmin()]])
