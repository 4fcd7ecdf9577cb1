"""The noise and the prior of a run: as given, or estimated from its data."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..operators import Acquisition
from ._options import Options
from .noise._estimate import Estimate
from .noise._levels import Levels
from .noise._noise import Noise, floored, for_stacks
from .priors import Prior, Regularization, TimePenalty

# Without angles and wavelets, the noise cannot be told from the signal.
_OPERATOR_SNR = 10.0


class Assumptions(NamedTuple):
    noise: Noise | None  # None for white noise of one level.
    prior: TimePenalty
    power: float  # Of the weighted data.


def assumptions(
    options: Options,
    levels: Levels,
    acquisition: Acquisition | None,
    nt0: int,
    factors: Any,
    vs_vp: float,
) -> Assumptions:
    """Settle what the options leave open. ``vs_vp`` is the background's mean ratio.

    Other operators than ours have no ``acquisition``.
    """
    noise, earth = options.noise, options.prior
    if options.regularization is not None:
        return Assumptions(None, TimePenalty(options.regularization), levels.power)
    if options.is_white or (acquisition is None and noise is None):
        level = options.noise_std or levels.noise_std(options.snr or _OPERATOR_SNR)
        prior = (
            TimePenalty.of(earth, level) if earth else TimePenalty(Regularization.generic(level))
        )
        return Assumptions(None, prior, levels.power)
    if acquisition is not None and options.needs_spectra:
        estimate = Estimate(levels, acquisition, nt0)
        noise = noise or Noise._estimated(estimate, factors)
        earth = earth or estimate.prior(vs_vp)
    noise = _completed("noise", noise, levels, acquisition)
    return Assumptions(noise, TimePenalty.of(earth or Prior.generic(), noise.level), levels.power)


def mean_ratio(background: NDArray[Any]) -> float:
    """Return the mean vs / vp of a time-first model."""
    return float(np.mean(background[:, 1] / background[:, 0], dtype=float))


def converted_noise(
    noise: Noise | None,
    factors: Any,
    levels: Levels,
    acquisition: Acquisition,
    nt0: int,
    primary: Assumptions,
) -> tuple[Noise | None, Any]:
    """Return the noise of PS data, and their weights."""
    if primary.noise is None:
        if factors is None and levels.power and primary.power:  # The same signal-to-noise ratio.
            factors = np.full((1, 1, 1), np.sqrt(primary.power / levels.power))
        return None, factors
    if noise is None:
        std, spectrum, correlation = Estimate(levels, acquisition, nt0).noise()
        # The user's weights already bring the PS noise to the level of the PP noise.
        noise = Noise(std if factors is None else primary.noise.level, spectrum, correlation)
    return _completed("ps.noise", noise, levels, acquisition), factors


def _completed(name: str, noise: Any, levels: Levels, acquisition: Acquisition | None) -> Noise:
    whole = for_stacks(name, noise, len(levels.samples))
    if acquisition is not None:
        return floored(whole, levels, acquisition)
    if whole.floor:
        raise ValueError(
            f"{name} has a floor, which needs angles and wavelets. Raise its std instead."
        )
    return whole
