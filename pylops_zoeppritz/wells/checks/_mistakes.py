"""The usual mistakes, as a well shows them.

People search these sentences, so each keeps its own word and has no other's: "polarity", "scale",
"align", "swapped", "shift", "phase", "does not tie" and, in the report, "worse" and
"gained nothing".
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..._support import Array
from ...operators import Acquisition
from .._logs import complete
from .._shear import with_shear
from ._match import Match, match, misfit, wavelet_band

# In independent samples: fewer than this match anything.
_FEWEST = 6
# Logs from elsewhere reach a correlation of about this over the root of their independent samples.
_CHANCE = 2.4
_POOR = 0.45  # A lower correlation explains under a fifth of the data, and names no mistake.
# The logarithm of the odds at which the data are taken to favour an explanation.
_EVIDENCE, _EVIDENCE_OF_SWAP = 2.0, 3.0
# A scale is wrong from these factors: that of all the wavelets, and the less certain one of each.
_WRONG_GAIN, _WRONG_STACK_GAIN = 1.7, 2.0
# A lag or a shift matters from this share of a period, or from this many seconds.
_LEAST_LAG, _LONG_LAG = 0.1, 0.005


def diagnose(
    data: Array, counted: NDArray[np.bool_], logs: Array, acquisition: Acquisition, dt: float
) -> tuple[list[str], list[str]]:
    """Compare a gather with the synthetic of its logs. Return problems, and notes."""
    unknown = np.full(len(logs), -1.0)
    logs = with_shear(logs, unknown, [(logs, unknown)])  # The samples that a tie compares.
    band, logged = wavelet_band(acquisition.wavelets), complete(logs)
    independent = 2 * band.width * np.sum(counted & (data != 0) & logged[:, None], axis=0)
    live = independent >= _FEWEST
    if not live.any() or not np.ptp(logs[logged], axis=0).any():
        seconds = _FEWEST * dt / (2 * band.width)
        reason = f"that needs live data and three varying logs over {seconds:.2g} s"
        return [], [f"the data were not checked for mistakes: {reason}."]
    acquisition = _stacks(acquisition, np.flatnonzero(live))
    data, counted, count = data[:, live], counted[:, live], float(independent[live].mean())
    notes = [] if live.all() else [f"{np.sum(~live)} dead or muted stack(s) were not checked."]

    fit, names = partial(match, data, counted, logs, period=1 / band.mean), _names(acquisition)
    angles, found, problems = acquisition.ranges.mean(axis=1), fit(acquisition), []
    near, far = int(angles.argmin()), int(angles.argmax())
    rivals = [fit(other) for other in _exchanged(acquisition)]
    odds = [_odds_of_swap(found, rival, near, far, count) for rival in rivals]
    if max(odds, default=0) > _EVIDENCE_OF_SWAP:
        found = rivals[int(np.argmax(odds))]
        problems.append(
            "the near and far files look swapped: the logs explain the data better with the "
            f"stacks at {names[near]} and {names[far]} degrees exchanged. Check which file was "
            "given which angle, then tie the well again."
        )
    if (correlation := found.correlation.mean()) < max(_POOR, min(_CHANCE / np.sqrt(count), 0.7)):
        return [
            f"the synthetic does not tie: it correlates with the data at {correlation:.2f} at "
            "best, so no other mistake can be named. Check the well's position, its time-depth "
            "relation, and that wav has the data's frequencies and sample interval."
        ], notes
    least = min(_LEAST_LAG / band.mean, _LONG_LAG / dt)
    problems += _of_phase(found, names) + _of_gain(found, names)
    return problems + _of_time(found, names, count, least, 1000 * dt), notes


def _stacks(acquisition: Acquisition, which: NDArray[np.intp]) -> Acquisition:
    wavelets = tuple(acquisition.wavelets[j] for j in which)
    return replace(
        acquisition, ranges=acquisition.ranges[which], wavelets=wavelets, nprimary=len(which)
    )


def _names(acquisition: Acquisition) -> list[str]:
    return [f"{a:g}" if a == b else f"{a:g}-{b:g}" for a, b in acquisition.ranges.round(1)]


def _listed(names: list[str], which: NDArray[np.bool_]) -> str:
    chosen = [name for name, wanted in zip(names, which, strict=True) if wanted]
    return f"the stack{'s' * (len(chosen) > 1)} at {', '.join(chosen)} degrees"


def _span(values: Array, form: str) -> str:
    """Word a range as "a to b", or as "a" if both ends print alike."""
    return " to ".join(dict.fromkeys(format(value, form) for value in (values.min(), values.max())))


def _exchanged(acquisition: Acquisition) -> Iterator[Acquisition]:
    """Yield it with the nearest and farthest angles exchanged, and with all of them reversed."""
    rank = np.argsort(acquisition.ranges.mean(axis=1))
    ends, mirrored = np.arange(len(rank)), np.arange(len(rank))
    ends[rank[[0, -1]]], mirrored[rank] = rank[[-1, 0]], rank[::-1]
    if len(rank) < 2:
        return
    for order in [ends, mirrored] if len(rank) > 3 else [ends]:  # Up to three, they are the same.
        # Wavelets that were taken from the files stay with them. Others stay with their angles.
        yield replace(acquisition, ranges=acquisition.ranges[order])
        yield _stacks(acquisition, order)


def _odds_of_swap(given: Match, swapped: Match, near: int, far: int, count: float) -> float:
    """Judge by far minus near, in which the errors that all stacks share cancel."""

    def left(found: Match, gain: Array | float) -> float:
        size = np.linalg.norm(found.data, axis=0).clip(np.finfo(float).tiny)
        error = (found.data - gain * found.synthetic) / size
        return float(np.log(np.sum((error[:, far] - error[:, near]) ** 2) + 1e-3))

    of_shape = left(given, given.gain) - left(swapped, swapped.gain)
    with_size = left(given, np.median(given.gain)) - left(swapped, np.median(swapped.gain))
    # Sizes alone prove nothing, since one wavelet may be too strong.
    return count / 2 * (max(of_shape, with_size) if of_shape > 0 else of_shape)


def _of_phase(found: Match, names: list[str]) -> list[str]:
    """Return sentences on a wavelet whose phase or polarity looks wrong."""
    problems, opposite = [], found.flipped ^ (abs(found.phase) > 135)
    if 45 <= abs(found.phase) <= 135:
        problems.append(
            f"the wavelet's phase looks wrong by about {found.phase:.0f} degrees. Invert with the "
            "wav of tie_well(..., max_phase=90)."
        )
    if opposite.all():
        problems.append(
            "the polarity looks reversed: the data correlate with the synthetic of the logs at "
            f"{-found.correlation.mean():.2f}. Invert with -wav, or with the wav of tie_well."
        )
    elif (opposite := opposite & (found.correlation > _POOR)).any():
        problems.append(
            f"the polarity looks reversed in {_listed(names, opposite)} alone. Change the sign of "
            "the wavelet there."
        )
    return problems


def _of_gain(found: Match, names: list[str]) -> list[str]:
    """Return sentences on a wavelet whose scale looks wrong, in all stacks or in some."""
    tied = found.correlation > _POOR
    gain, correlation = np.where(tied, found.gain, 1.0), np.where(tied, found.correlation, 1.0)
    usual = float(np.median(gain[tied]))
    # Errors in the logs lower the least-squares gain, and leave the ratio of the amplitudes.
    ratio = gain / correlation
    remedy = "or invert with the wav of tie_well."
    if usual > _WRONG_GAIN or (usual < 1 / _WRONG_GAIN and np.median(ratio[tied]) < 0.7):
        verdict, verb = ("weak", "Multiply") if usual > 1 else ("strong", "Divide")
        factor = _two_figures(max(usual, 1 / usual))
        return [
            f"the wavelet's scale looks wrong: it is about {factor} times too {verdict} for the "
            f"data. {verb} wav by {factor}, {remedy}"
        ]
    return [
        f"the wavelet's scale looks wrong for {_listed(names, wrong)}: it is about "
        f"{_two_figures(np.median(factors[wrong]))} times too {verdict}. {verb} it by that, "
        f"{remedy}"
        for verdict, verb, factors, wrong in (
            ("weak", "Multiply", gain, gain > _WRONG_STACK_GAIN),
            ("strong", "Divide", 1 / gain, ratio < 1 / _WRONG_STACK_GAIN),
        )
        if wrong.any()
    ]


def _two_figures(value: float) -> str:
    return f"{float(f'{value:.2g}'):g}"


def _of_time(found: Match, names: list[str], count: float, least: float, ms: float) -> list[str]:
    """``least`` is the smallest lag that matters, in samples of ``ms`` milliseconds."""
    problems, best = [], misfit(found.correlation)
    odds_of_lag = count / 2 * (misfit(found.without_lag) - best)
    sure = (odds_of_lag > _EVIDENCE) & (found.correlation > _POOR)
    for word, lagging in (("late", found.lag >= least), ("early", found.lag <= -least)):
        if (which := lagging & sure).any():
            lags = np.abs(found.lag[which]) * ms
            problems.append(
                f"the stacks are not aligned: against the others, {_listed(names, which)} "
                f"{'are' if which.sum() > 1 else 'is'} {_span(lags, '.0f')} ms {word}. Correct the "
                "data with align_stacks, or pass align=True to invert_survey."
            )
    odds = count / 2 * np.mean(misfit(found.without_shift) - best)
    if abs(found.shift) >= least and odds > _EVIDENCE:
        problems.append(
            f"the logs need a bulk time shift: they are {abs(found.shift) * ms:.0f} ms "
            f"{'early' if found.shift > 0 else 'late'} against all the data. Check the datum and "
            "the checkshots, or use the logs of tie_well here and in the background."
        )
    return problems
