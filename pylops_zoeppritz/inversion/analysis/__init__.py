"""What follows from inversions: error bars, ensembles, and the search for weights."""

from ._ensemble import Ensemble, ensemble
from ._facies_fit import facies_energies, warn_if_facies_misfit
from ._mistakes import examined_traces, warn_of_mistakes
from ._posterior import Posterior, check_proper, laplace_posterior, posterior, warn_of_bands
from ._search import WeightSearch, search_weights
