"""Whether a user's operator takes vp, vs and rho, on which all priors and bounds act."""

from typing import Any

import numpy as np

from .._support import FOOT, warn
from ..operators import EachTrace, NonlinearOperator, as_nonlinear, fits, modelled_rock, split_maps

USE_MISFIT = "For other variables, such as porosity, give pz.Misfit to SciPy or pyproximal."


def checked_forward(
    given: Any, shape: tuple[int, ...], dimsd: tuple[int, ...]
) -> NonlinearOperator:
    """Return the ``forward`` of `invert`, from a model of ``shape`` to data of ``dimsd``."""
    operator = as_nonlinear("forward", given)
    if split_maps(operator)[1]:
        raise ValueError("forward begins with a parameter map, but m0 is vp, vs and rho. Drop it.")
    if fits(operator.dims, shape) and fits(operator.dimsd, dimsd):
        return operator
    if fits(operator.dims, shape[:2]) and fits(operator.dimsd, dimsd[:2]):
        return EachTrace(operator, shape[0], shape[2:])
    raise ValueError(
        f"forward goes from {operator.dims} to {operator.dimsd}. Build it from the model, {shape}, "
        f"to the data, {dimsd}, or for one trace of each. Other data need invert_operator."
    )


def check_variables(name: str, operator: NonlinearOperator, model: Any) -> None:
    """Apply it to a whole ``model``, so that it may raise, and warn if that is no rock."""
    flat = np.ravel(model).astype(float)
    operator(flat)
    given = np.median(model.swapaxes(0, 1).reshape(3, -1), axis=1)
    rock = modelled_rock(operator, flat)
    if rock is None:  # Nothing can be seen of its physics. Rocks exceed 1 km/s or 1 g/cm3.
        other = given.max() < 1
    else:
        with np.errstate(divide="ignore", invalid="ignore"):
            factors = np.log(rock / given)[given > 0]
        # An operator may change the units before it models: by these factors, give or take a tenth.
        units = np.log(np.outer([1e-3, 1, 1e3], [FOOT, 1, 1 / FOOT])).ravel()
        other = (np.abs(factors[:, None] - units).min(axis=1) > 0.1).any()
    if other:
        warn(
            f"{name} does not seem to take vp, vs and rho, but the prior, the bounds and the "
            f"result take its variables for those. {USE_MISFIT}"
        )
