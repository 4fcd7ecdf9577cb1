"""Compiled kernels: arrays in, arrays out, no validation, no PyLops.

Time is the last axis here, so that every inner loop runs over contiguous
samples. A trace's model is ``(3, nt)`` and its data are ``(nchannels, nt)``.
"""

from .banded import new_band
from .coherence import blur, lagged_products
from .contrasts import all_physical
from .coupling import GRADES, Links, OwnWeights, carry_along, level_coupling, linked_coupling
from .denoise import denoise_traces
from .driver import Objective, run_lbfgs
from .facies import Bonds, Layering, Likelihood, place_edges, sample_facies
from .hessian import new_hessian
from .laplace import Mixture, laplace_traces
from .lbfgs import CONVERGED, ITERATION_LIMIT, NO_DESCENT, Stopping
from .logistic import to_free_traces, to_model_traces
from .modelling import Channels, new_workspace
from .penalty import TracePrior, penalty_traces
from .preconditioner import Damping
from .reflectivity import REFLECTIVITIES, fill_coefficients
from .solver import Batch, new_task, renew, solve_traces
from .steps import place_step
from .whitening import MOST_ORDER, Whitener, whitened_squares_traces
