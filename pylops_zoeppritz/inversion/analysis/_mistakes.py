"""The mistakes that show in a few traces without a well, such as a wavelet of the wrong scale."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..._support import GOLDEN, Array, warn
from ...operators import Acquisition
from .._preparation import Inputs
from ..priors import FaciesPrior, host_mistake
from ._column_order import column_mistake
from ._lags import lag_mistake

# These bound the cost, whatever the size of the data.
_MOST_TRACES, _MOST_STACKS = 16, 5
# RMS amplitudes over the wavelet's peak. Real logs give 0.03 to 0.11.
_QUIET, _USUAL, _LOUD = 0.01, 0.05, 0.22
# A lone reflector in a long trace has a low RMS, so quiet data must also have no sample above this.
_QUIET_PEAK = 0.04
# Below this, check_scale has already warned.
_FAINT_PEAK = 1e-4
# A window of fewer periods can lie within one even rock.
_SHORTEST = 4


def warn_of_mistakes(inputs: Inputs, *, lags: bool = True) -> None:
    """Examine PP data and their background. Without ``lags``, lagging stacks are expected."""
    acquisition, background = inputs.acquisition, inputs.space.background
    if acquisition is None:
        return
    traces, stacks = examined_traces(inputs.data.ntraces), _spaced_stacks(acquisition)
    examined = replace(inputs.windowed.select(traces), mutes=True)
    values, weights = (array[:, stacks] for array in examined.take(slice(0, len(traces))))
    live = np.broadcast_to(weights > 0, values.shape)
    values *= live / acquisition.peaks[stacks, None]
    # Rocks that the user has listed may have unusually small contrasts.
    facies = inputs.options.prior if isinstance(inputs.options.prior, FaciesPrior) else None
    rocks = background[:: len(background) // 32 + 1, :, traces % background.shape[2]]
    for message in (
        column_mistake(rocks),
        host_mistake(facies, rocks) if facies else None,
        scale_mistake(values, live, not facies, acquisition.period),
        lag_mistake(values, live, stacks, acquisition) if lags else None,
    ):
        if message:
            warn(message)


def examined_traces(count: int, most: int = _MOST_TRACES) -> NDArray[np.int64]:
    """Choose traces at uneven steps, since even ones could all fall on the edge of a cube."""
    if count <= most:
        return np.arange(count)
    return np.sort(((0.5 + GOLDEN * np.arange(most)) % 1 * count).astype(np.int64))


def _spaced_stacks(acquisition: Acquisition) -> NDArray[np.int64]:
    order = np.argsort(acquisition.ranges.sum(axis=1), kind="stable")
    count = min(len(order), _MOST_STACKS)
    return order[np.arange(count) * (len(order) - 1) // max(count - 1, 1)]


def scale_mistake(values: Array, live: NDArray[np.bool_], quiet: bool, period: float) -> str | None:
    """Judge trace-first stacks, by ascending angle and in units of their wavelets' peaks.

    Only with ``quiet`` can they be too weak, as well as too strong.
    """
    counts = live.sum(axis=(0, 2))
    if not counts.any():
        return None
    levels = np.sqrt(np.einsum("xat,xat->a", values, values)[counts > 0] / counts[counts > 0])
    # Far stacks can be loud past a critical angle, and near ones quiet over a class II sand.
    if levels[0] > _LOUD:
        level, contrasts, wavelet = levels[0], "large", "weak"
    elif (
        quiet
        and levels.max() < _QUIET
        and _FAINT_PEAK <= np.abs(values).max() < _QUIET_PEAK
        and live.sum(axis=2).max() >= _SHORTEST * period
    ):
        level, contrasts, wavelet = levels.max(), "small", "strong"
    else:
        return None
    return (
        f"The data imply implausibly {contrasts} contrasts: their RMS amplitude is {level:.2g} of "
        f"the peak of wav, where about {_USUAL} is usual. The scale of wav may be some "
        f"{max(level / _USUAL, _USUAL / level):.0f} times too {wavelet}. Scale it to the data at a "
        f"well with pz.tie_well or, with no well, multiply it by about {level / _USUAL:.2g}."
    )
