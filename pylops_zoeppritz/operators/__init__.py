"""The PyLops face: coefficients, nonlinear operators and their composition."""

from ._acquisition import (
    Acquisition,
    angle_ranges,
    centred,
    check_degrees,
    hilbert_transform,
    mean_period,
    oversampling,
    wavelet_list,
)
from ._coefficients import rpp, rps
from ._maps import BoundsMap, ImpedanceMap, LogMap, ParameterMap
from ._nonlinear import (
    NonlinearOperator,
    Operator,
    as_nonlinear,
    chain,
    check_takes,
    flat_vector,
    linear_operator,
)
from ._prestack import WHITE, PrestackModelling, ZoeppritzReflectivity, misfit, predict
from ._stack import stack
from ._unmapping import split_maps

__all__ = [
    "WHITE",
    "Acquisition",
    "BoundsMap",
    "ImpedanceMap",
    "LogMap",
    "NonlinearOperator",
    "Operator",
    "ParameterMap",
    "PrestackModelling",
    "ZoeppritzReflectivity",
    "angle_ranges",
    "as_nonlinear",
    "centred",
    "chain",
    "check_degrees",
    "check_takes",
    "flat_vector",
    "hilbert_transform",
    "linear_operator",
    "mean_period",
    "misfit",
    "oversampling",
    "predict",
    "rpp",
    "rps",
    "split_maps",
    "stack",
    "wavelet_list",
]
