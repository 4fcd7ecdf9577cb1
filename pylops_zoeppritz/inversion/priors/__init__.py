"""What is known of the earth beforehand, as penalties on the model."""

from ._along_time import TimePenalty
from ._dip import dip_penalty
from ._facies import FaciesPrior, facies_of, with_rock, within
from ._facies_host import check_suits, high_pass, host_mistake, host_model, model_units, ranking
from ._facies_layout import FaciesLayout, facies_layout, field_errors, prior_shares
from ._facies_logs import FEWEST_LABELS
from ._facies_thin import ThinRock, with_thin_rocks
from ._facies_zones import checked_horizons
from ._lateral import (
    Lateral,
    LateralPenalty,
    adapted,
    check_couplable,
    checked_lateral,
    guarded,
    prior_share,
    shared_prior,
)
from ._neighbours import data_trust, layer_shifts
from ._one_rock import added_fluids, as_one_rock
from ._penalty import Frame, Jumps, Penalty, Term, checked_penalty
from ._prior import CELLS_PER_PERIOD, Prior
from ._regularization import GENERIC_COVARIANCE, Regularization, is_singular, weight_matrix
from ._slopes import flat_and_best
