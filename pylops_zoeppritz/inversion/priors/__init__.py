"""What is known of the earth beforehand, as penalties on the model."""

from ._along_time import TimePenalty
from ._dip import dip_penalty
from ._facies import FaciesPrior, check_suits, with_rock, within
from ._facies_layout import drawn_steps, field_errors, layout, prior_shares
from ._facies_zones import checked_horizons
from ._lateral import (
    Lateral,
    LateralPenalty,
    adapted,
    check_couplable,
    checked_lateral,
    prior_share,
    shared_prior,
)
from ._neighbours import data_trust, layer_shifts
from ._penalty import Frame, Jumps, Link, Penalty, Term, checked_penalty
from ._prior import Prior
from ._regularization import GENERIC_COVARIANCE, Regularization, is_singular, weight_matrix
from ._slopes import flat_and_best

__all__ = [
    "GENERIC_COVARIANCE",
    "FaciesPrior",
    "Frame",
    "Jumps",
    "Lateral",
    "LateralPenalty",
    "Link",
    "Penalty",
    "Prior",
    "Regularization",
    "Term",
    "TimePenalty",
    "adapted",
    "check_couplable",
    "check_suits",
    "checked_horizons",
    "checked_lateral",
    "checked_penalty",
    "data_trust",
    "dip_penalty",
    "drawn_steps",
    "field_errors",
    "flat_and_best",
    "is_singular",
    "layer_shifts",
    "layout",
    "prior_share",
    "prior_shares",
    "shared_prior",
    "weight_matrix",
    "with_rock",
    "within",
]
