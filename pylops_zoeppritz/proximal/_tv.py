"""Total variation along time, for pyproximal."""

from typing import Any

import numpy as np
import pyproximal
from numpy.typing import ArrayLike

from .._kernels import denoise_traces
from .._support import (
    Array,
    bound_arrays,
    check_finite,
    like_model,
    model_dims,
    positive_number,
    three_weights,
    time_first,
    trace_first,
)
from ..operators import flat_vector


class TV(pyproximal.ProxOperator):
    r"""Total variation along time, of each parameter apart, with an exact prox.

    `pyproximal.TV` differences every axis, so on a stacked model it compares vp
    with vs and rho. Its prox is also iterative.

    Parameters
    ----------
    dims : tuple of int
        ``(nt0, 3, *spatdims)``. Models may be flat or have this shape.
    sigma : array_like
        One weight, or three for vp, vs and rho.
    reference : array_like, optional
        Measure the steps of ``x - reference``: a profile or a whole model.
    bounds : tuple, optional
        ``(lower, upper)``: three values each, profiles, or whole models. They may
        be infinite. The prox keeps within them, and is still exact. The value
        leaves them out, so that a solver's cost stays finite.

    Notes
    -----
    :math:`g(x) = \sum_k \sigma_k \sum_i |u_{k,i+1} - u_{k,i}|`, where :math:`u` is
    ``x - reference``. The prox takes time linear in the size of the model.

    pyproximal's own penalties need care:

    - ``pyproximal.TV`` differences every axis, vp against vs included. Give it one parameter at a
      time, through ``VStack(..., restr=...)``, with ``niter=1000`` and ``rtol=0``: its default prox
      is far from exact.
    - ``L1`` and ``L21`` work on ``pylops.FirstDerivative(dims, axis=0, kind="forward")``, in
      ``LinearizedADMM`` or ``PrimalDual``. ``L21`` groups along the leading axis, so transpose
      first.
    - ``Box`` adds 1 to the cost of a feasible model, which stops a solver with ``tol`` at once. Use
      ``bounds`` here.

    Examples
    --------
    >>> g = pz.TV((4, 3), sigma=(1, 0.5, 0))
    >>> x = np.array([[0.0, 0, 0], [0, 0, 0], [2, 2, 2], [2, 2, 2]])
    >>> g(x)
    3.0
    >>> g.prox(x, 1.0)[1:3]
    array([[0.5 , 0.25, 0.  ],
           [1.5 , 1.75, 2.  ]])
    """

    def __init__(
        self,
        dims: tuple[int, ...],
        sigma: ArrayLike = 1.0,
        *,
        reference: ArrayLike | None = None,
        bounds: tuple[ArrayLike, ArrayLike] | None = None,
    ) -> None:
        super().__init__(None, False)
        self.dims, self.sigma = model_dims(dims), three_weights("sigma", sigma)
        level = like_model("reference", np.zeros(3) if reference is None else reference, self.dims)
        check_finite("reference", level)
        self._reference = self._rows(level)
        limits = (np.full(3, -np.inf), np.full(3, np.inf)) if bounds is None else bounds
        self._lower, self._upper = map(self._rows, bound_arrays(limits, self.dims))

    def _rows(self, array: Array) -> Array:
        """Return an array trace first, with a value for every time and parameter."""
        return trace_first(np.broadcast_to(array, self.dims[:2] + array.shape[2:]))

    def _departure(self, x: ArrayLike) -> Array:
        """Return the checked model less the reference, trace first."""
        model = flat_vector("x", x, self.dims).reshape(self.dims)
        check_finite("x", model)
        return trace_first(model) - self._reference

    def __call__(self, x: ArrayLike) -> float:
        """Return the total variation of ``x``."""
        return float(np.sum(np.abs(np.diff(self._departure(x))) * self.sigma[:, None]))

    def prox(self, x: ArrayLike, tau: float, **kwargs: Any) -> Array:
        """Return the minimiser of ``g(y) + |y - x|**2 / (2 * tau)``, shaped like ``x``."""
        if kwargs:
            raise TypeError(f"prox is exact, and takes no option {next(iter(kwargs))!r}.")
        rows = self._departure(x)
        weights = np.repeat(self.sigma[None, :, None], self.dims[0] - 1, axis=2)
        lower, upper = self._lower - self._reference, self._upper - self._reference
        denoise_traces(rows, weights, positive_number("tau", tau), lower, upper)
        return time_first(np.clip(rows + self._reference, self._lower, self._upper), np.shape(x))
