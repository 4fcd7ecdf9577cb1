"""What follows from inversions: error bars, ensembles, and the search for weights."""

from ._ensemble import Ensemble, ensemble
from ._facies_fit import facies_energies, warn_if_facies_misfit
from ._mistakes import examined_traces, warn_of_mistakes
from ._posterior import Posterior, check_proper, laplace_posterior, posterior, warn_of_bands
from ._search import WeightSearch, search_weights

__all__ = [
    "Ensemble",
    "Posterior",
    "WeightSearch",
    "check_proper",
    "ensemble",
    "examined_traces",
    "facies_energies",
    "laplace_posterior",
    "posterior",
    "search_weights",
    "warn_if_facies_misfit",
    "warn_of_bands",
    "warn_of_mistakes",
]
