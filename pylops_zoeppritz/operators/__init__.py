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
from ._autodiff import JaxOperator, TorchOperator
from ._coefficients import rpp, rps
from ._maps import BoundsMap, ImpedanceMap, LogMap, ParameterMap
from ._nonlinear import (
    LeastSquares,
    NonlinearOperator,
    Operator,
    Product,
    as_nonlinear,
    chain,
    check_takes,
    fits,
    flat_vector,
    linear_operator,
)
from ._prestack import WHITE, PrestackModelling, ZoeppritzReflectivity, misfit, predict
from ._stack import stack
from ._traces import EachTrace, MovedTraces
from ._unmapping import modelled_rock, split_maps
