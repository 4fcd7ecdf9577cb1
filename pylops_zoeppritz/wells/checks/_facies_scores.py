"""How well an inversion finds the facies that a well logged."""

import numpy as np

from ..._support import Array
from ...inversion import FaciesPrior, Result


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
