"""How well an inversion finds the facies that a well logged."""

import numpy as np

from ..._support import Array
from ...inversion import FaciesPrior, Result
from ._match import wavelet_band

_REMEDY = "Check the well's labels and tie, the horizons, and that every rock has a name."


def facies_scores(
    result: Result, labels: Array, names: list[str], dt: float
) -> tuple[Array, list[str]]:
    """Score one gather's result against ``(nt0,)`` labels, which index ``names`` or are negative.

    Return ``(5, nfacies)``: the overlap, and the logged, mean, P90 and P10 thickness. Also notes.
    """
    known, scores, notes = labels >= 0, np.full((5, len(names)), np.nan), []
    if not known.any():
        return scores, ["there are no labels to score the facies against."]
    if not isinstance(result.prior, FaciesPrior):
        return scores, ["the other wells met fewer than two facies, so none were sought."]
    assert result.facies is not None
    assert result.realizations is not None
    for k, name in enumerate(names):
        logged = labels[known] == k
        chance, drawn = np.zeros(len(logged)), np.zeros(1)
        if name in result.prior.names:
            number = result.prior.names.index(name)
            chance = result.facies[known, number]
            drawn = np.sum(result.realizations[known] == number, axis=0)
        else:
            notes.append(
                f"the prior had no {name!r}, so none could be found. A fold has only the facies "
                "that the other wells met, and those that with_fluid added to field.prior."
            )
        if (either := logged | (chance > 0.5)).any():
            scores[0, k] = np.sum(logged & (chance > 0.5)) / either.sum()
        scores[1:, k] = dt * np.r_[logged.sum(), chance.sum(), np.quantile(drawn, [0.1, 0.9])]
    return scores, notes


def facies_problems(
    result: Result, labels: Array, names: list[str], scores: Array, wav: Array, dt: float
) -> list[str]:
    """Name each facies that was predicted where the well has none, or that was missed.

    ``scores`` are those of `facies_scores`, and ``wav`` is ``(nwav, ntheta)``.
    """
    if not isinstance(result.prior, FaciesPrior):
        return []
    # A bed shows its top and its base from half a period, its tuning thickness.
    visible, (_, logged, mean, _, high) = dt / wavelet_band(tuple(wav.T)).mean / 2, scores
    sought = np.isin(names, result.prior.names)
    # What the prior lacked is taken for another facies, which is not at fault.
    stand_in, problems = logged[~sought].sum(), []
    for k in np.flatnonzero(sought):
        edges = np.flatnonzero(np.diff(labels == k, prepend=False, append=False))
        bed = dt * np.max(edges[1::2] - edges[::2], initial=0)
        if logged[k] == 0 and mean[k] - stand_in > visible:
            problems.append(
                f"the facies are wrong: {1000 * mean[k]:.0f} ms of {names[k]!r} is predicted, and "
                f"the well has none. Expect too much of it in the maps. {_REMEDY}"
            )
        elif bed > visible and high[k] < bed / 2:
            problems.append(
                f"the facies are wrong: a bed of {1000 * bed:.0f} ms of {names[k]!r} is missed, "
                f"with {1000 * high[k]:.0f} ms in the high case. Expect too little of it in the "
                f"maps. {_REMEDY}"
            )
    return problems
