"""The inversion of any operator on an elastic model."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pylops
from numpy.typing import ArrayLike

from .._support import DomainError
from ..operators import (
    BoundsMap,
    NonlinearOperator,
    Operator,
    ParameterMap,
    as_nonlinear,
    flat_vector,
    linear_operator,
    split_maps,
)
from ._local import Local
from ._options import Options
from ._preparation import Inputs
from ._result import Result
from ._run import run
from ._space import checked_space
from ._variables import USE_MISFIT, check_variables
from .noise import Noise
from .priors import FaciesPrior, Lateral, Prior, Regularization


def invert_operator(
    Op: Operator,
    data: ArrayLike,
    m0: ArrayLike,
    *,
    noise: Noise | None = None,
    prior: Prior | None = None,
    snr: float | None = None,
    noise_std: float | None = None,
    regularization: Regularization | None = None,
    lateral: str | Lateral | None = None,
    penalties: Sequence[pylops.LinearOperator] = (),
    weights: ArrayLike | None = None,
    bounds: tuple[ArrayLike, ArrayLike] | None = None,
    parameterization: str = "vp_vs_rho",
    ratio_bounds: tuple[float, float] | None = None,
    start: ArrayLike | None = None,
    basis: pylops.LinearOperator | None = None,
    solver: str = "lbfgs",
    niter: int = 1000,
    tol: float | None = None,
    show: bool = False,
) -> Result:
    """Invert the data of any operator for vp, vs and density.

    All traces are solved at once, in one descent, with no search for
    post-critical steps. If the data are angle gathers, prefer ``invert(..., forward=Op)``, which
    also estimates the noise and the prior, and gives facies and bands. For other variables than vp,
    vs and rho, such as porosity, use `Misfit`.

    Parameters
    ----------
    Op : NonlinearOperator or pylops.LinearOperator
        From a model ``(nt0, 3, *spatdims)`` to the data. If it is a `chain` that
        begins with parameter maps, such as `LogMap`, give ``m0`` and ``start`` in
        its variables. The penalties, the bounds and the result are always in vp,
        vs and rho, so a map does not change the answer.
    data : array_like
        Flat, or shaped like ``Op.dimsd``. As in `invert`, a series that is zero at
        all times is missing.
    m0 : array_like
        The smooth background: a model, or one profile for all traces.
    noise, prior, snr, noise_std, regularization : optional
        As in `invert`, but that nothing is estimated: by default ``snr`` is 10, and the
        prior is generic. ``noise`` needs an ``Op.dimsd`` of ``(nt0, ntheta, *spatdims)``.
    lateral, penalties, weights, bounds, parameterization, ratio_bounds, start : optional
        As in `invert`.
    basis : pylops.LinearOperator, optional
        From coefficients to an array shaped like the model: a smoothing, an
        interpolation, or an inverse transform. The update is confined to its
        range, before the logistic map that keeps the bounds. L-BFGS only.
    solver, niter, tol, show : optional
        As in `invert`.

    Returns
    -------
    Result
        Its ``predicted`` and ``residual`` are shaped like ``Op.dimsd``.

    Examples
    --------
    >>> model = pz.datasets.layered_earth(120)
    >>> m0 = scipy.ndimage.gaussian_filter1d(model, 15, axis=0)
    >>> Gop = pz.PrestackModelling([-0.5, 1, -0.5], [8, 22, 37], nt0=120)
    >>> Op = pz.chain(pylops.Restriction(Gop.dimsd, np.arange(10, 110), axis=0), Gop)
    >>> result = pz.invert_operator(Op, Op @ model, m0, snr=100)
    >>> print(result.message, result.predicted.shape)
    converged (100, 3)
    """
    operator, maps = split_maps(as_nonlinear("Op", Op))
    m0, start, bounds = _physical(maps, m0, start, bounds)
    shape = _model_shape(operator, m0)
    basis = None if basis is None else _checked_basis(basis, shape)
    options = Options.among(locals())
    if isinstance(prior, FaciesPrior):
        raise TypeError("A FaciesPrior needs angles and wavelets. Use invert with forward=Op.")
    m0 = np.reshape(m0, shape) if np.ndim(m0) == 1 else m0
    try:
        space = checked_space(shape, Local.of(m0, options), options)
    except DomainError as error:
        raise DomainError(f"{error} {USE_MISFIT}") from None
    inputs = Inputs.of_operator(data, operator, space, options)
    check_variables("Op", operator, space.first_model)
    return run(inputs)


def _physical(maps: list[ParameterMap], m0: Any, start: Any, bounds: Any) -> tuple[Any, Any, Any]:
    """Take ``m0`` and ``start`` through the maps, and their bounds from a `BoundsMap`."""
    for position, parameter_map in enumerate(reversed(maps), 1):
        if isinstance(parameter_map, BoundsMap):
            if bounds is not None or position < len(maps):
                raise ValueError(
                    "Op holds a BoundsMap, and there are other bounds or maps after it. "
                    "Drop the BoundsMap, and pass bounds on vp, vs and rho."
                )
            bounds = parameter_map.bounds
        m0 = _through(parameter_map, "m0", m0)
        start = None if start is None else _through(parameter_map, "start", start)
    return m0, start, bounds


def _through(parameter_map: ParameterMap, name: str, value: Any) -> Any:
    """Apply a parameter map to a model, or to one profile that stands for every trace."""
    dims = parameter_map.dims
    if np.shape(value) == dims[:2]:
        value = np.broadcast_to(np.transpose(value), dims[::-1]).T
    return parameter_map(flat_vector(name, value, dims)).reshape(dims)


def _model_shape(operator: NonlinearOperator, m0: Any) -> tuple[int, ...]:
    shape = operator.dims
    if len(shape) == 1 and np.size(m0) == shape[0]:
        shape = np.shape(m0)
    if shape[1:2] != (3,):
        raise ValueError(
            f"Op takes dims {operator.dims}, not a model (nt0, 3, *spatdims). If it begins with "
            "a change of basis, leave that out of the chain and pass it as basis=."
        )
    return shape


def _checked_basis(basis: Any, shape: tuple[int, ...]) -> pylops.LinearOperator:
    operator = linear_operator("basis", basis)
    if operator.shape[0] != math.prod(shape) or operator.dimsd not in (shape, operator.shape[:1]):
        raise ValueError(f"basis gives dimsd {operator.dimsd}. Build it to give a model, {shape}.")
    return operator
