"""The warnings of a tie that is poor, ambiguous, at a limit, or unlike the other wells'."""

from collections.abc import Iterator

import numpy as np

from ..._support import warn
from ._comparison import deviation, stack_name
from ._rotation import TieScan, folded
from ._tie import Tie

_POOR = 0.6  # A lower correlation explains little more than a third of the data.
# Of two polarities that correlate within this much, neither is established.
_CLOSE = 0.03
# A well disagrees if a rotation this far from the shared one gains it this much correlation,
_OTHER_DEGREES, _OTHER_GAIN = 45, 0.05
# or if its data are louder or fainter than those of the rest by this factor.
_OTHER_SCALE = 1.5
# A well that ties worse than the best has no say if it asks for under this share of their scale.
_WEAK = 0.75
_BAD_HOLE = "its logs for bad hole (see clean_logs)"


def trusted(ties: list[Tie]) -> list[int]:
    """Return the indices of the wells that may set the wavelets.

    False reflections in a log, as from washouts, lower the scale that it asks for by some factor,
    and its correlation by the root of that factor. Fainter data lower the scale alone. A well is
    left out if it shows a quarter of that loss or more, against the half that tie best.
    """
    gains, scores = np.array([(_gain(tie), tie.correlation) for tie in ties]).T
    best = scores >= np.median(scores)
    gain, score = np.median(gains[best]), np.median(scores[best])
    if gain <= 0 or score < _POOR:
        return list(range(len(ties)))
    share = (gains / gain).clip(0)
    sound = best | (share >= _WEAK) | (scores > score * share**0.125)
    live = np.array([tie.compared.any(axis=0) for tie in ties])
    sound |= (live & ~live[sound].any(axis=0)).any(axis=1)  # No other well has that stack.
    return [int(k) for k in np.flatnonzero(sound)]


def _gain(tie: Tie) -> float:
    """Return the factor on the wavelets that a well asks for, as a mean over its stacks."""
    live = tie.compared.any(axis=0)
    data, synthetic = (deviation(a, tie.compared)[live] for a in (tie.data, tie.synthetic))
    gains = tie.stack_correlation[live] * data / np.where(synthetic, synthetic, np.inf)
    return float(gains.mean())


def warn_of_doubts(ties: list[Tie], scan: TieScan, names: list[str] | None) -> None:
    """Give every warning of a tie. Only a lone well may go without ``names``."""
    for k, tie in enumerate(ties):
        for doubt in _of_well(tie, scan):
            warn(f"Well {names[k]}: {doubt}" if names else doubt)
    # Where nothing ties, the phase and polarity are chance, and more warnings would only distract.
    if any(tie.correlation >= _POOR for tie in ties):
        for doubt in _of_wavelets(ties[0], scan):
            warn(doubt)
    if names and len(ties) > 1:
        for doubt in (*_other_phases(ties[0], scan, names), *_other_scales(ties, names)):
            warn(f"{doubt} Check {_BAD_HOLE}, its time-depth relation and place, or leave it out.")


def _of_well(tie: Tie, scan: TieScan) -> Iterator[str]:
    """Yield the doubts about one well: a poor match, or a shift at its limit."""
    live = tie.compared.any(axis=0)
    worst = int(np.where(live, tie.stack_correlation, np.inf).argmin())
    if tie.correlation < _POOR or tie.stack_correlation[worst] < _POOR / 2:
        figures = ", ".join(np.where(live, tie.stack_correlation.round(2).astype(str), "muted"))
        yield (
            f"The tie is poor: the stacks correlate at [{figures}], "
            f"and {stack_name(tie.theta, worst)} least. "
            + "Their wavelets' scale is unreliable. " * tie.trusted
            + f"Check the time-depth relation, the window, and {_BAD_HOLE}."
        )
    if 0 < abs(tie.shift) == scan.shifts[-1]:
        yield (
            f"The best shift, {tie.shift:g} s, is at its limit. "
            "Check the datum, or raise max_shift."
        )


def _of_wavelets(tie: Tie, scan: TieScan) -> Iterator[str]:
    """Yield the doubts about the shared wavelets: a phase at its limit, or their polarity."""
    limit, farthest = np.abs(folded(scan.phases)).max(), int(np.abs(tie.stack_phase).argmax())
    # With both polarities and every rotation, the phases close into a circle.
    closed = limit > 89 and np.ptp(scan.signs)
    if limit > 0 and not closed and np.isclose(abs(tie.stack_phase[farthest]), limit):
        which = f" of {stack_name(tie.theta, farthest)}" if np.ptp(tie.stack_phase) else ""
        remedy = "raise max_phase" if limit < 89 else "leave out polarity="
        yield (
            f"The best phase{which}, {tie.stack_phase[farthest]:.0f} degrees, is at its limit. "
            f"A shift can pass for a rotation: check the time-depth relation, or {remedy}."
        )
    scores, chosen = scan.by_phase(), scan.signs == tie.polarity
    best, rival = scores[chosen].max(), scores[~chosen].max(initial=-1)
    if best - rival < _CLOSE:
        yield (
            f"The polarity is ambiguous: the opposite one correlates at {rival:.3f}, against "
            f"{best:.3f}. Pass polarity= if you know it, or lower max_shift."
        )


def _other_phases(tie: Tie, scan: TieScan, names: list[str]) -> Iterator[str]:
    """Yield a sentence for each well that would tie clearly better with another phase."""
    apart = np.abs((scan.phases - tie.phase - 90 * (1 - tie.polarity) + 180) % 360 - 180)
    for name, scores in zip(names, scan.well_scores.max(axis=1), strict=True):
        own, shared = scores.argmax(), scores[apart.argmin()]
        if apart[own] > _OTHER_DEGREES and scores[own] > max(shared + _OTHER_GAIN, _POOR):
            yield (
                f"Well {name} disagrees with the others: alone, it correlates at "
                f"{scores[own]:.2f} with a phase of {folded(scan.phases)[own]:.0f} degrees and "
                f"{'normal' if scan.signs[own] > 0 else 'reversed'} polarity, against "
                f"{shared:.2f} with the shared phase and polarity."
            )


def _other_scales(ties: list[Tie], names: list[str]) -> Iterator[str]:
    """Yield a sentence for each well that asks for another scale than the rest."""
    gains = {}
    for k, tie in enumerate(ties):
        live = tie.compared.any(axis=0)
        if not tie.trusted:
            yield (
                f"Well {names[k]} disagrees with the others: it asks for wavelets of "
                f"{_gain(tie):.2g} times the scale, and ties worse, so it had no say in them."
            )
        elif tie.correlation >= _POOR and tie.stack_correlation[live].min() > 0:
            gains[k] = _gain(tie)
    for k, gain in gains.items():
        # Of two wells, neither is the usual one, so the second is held against the first.
        usual = np.median(list(gains.values())) if len(gains) > 2 else gains[min(gains)]
        if not 1 / _OTHER_SCALE < gain / usual < _OTHER_SCALE:
            others = "the others" if len(gains) > 2 else f"well {names[min(gains)]}"
            yield (
                f"Well {names[k]} disagrees with {others}: it asks for wavelets of "
                f"{gain / usual:.2g} times the scale."
            )
