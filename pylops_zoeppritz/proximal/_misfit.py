"""The data misfit of a nonlinear operator, for pyproximal and SciPy."""

from typing import Any

import numpy as np
import pyproximal
from numpy.typing import ArrayLike

from .._kernels import Objective, Stopping, run_lbfgs
from .._support import (
    Array,
    DomainError,
    check_finite,
    check_samples,
    positive_number,
    warn,
    weight_array,
    whole_number,
)
from ..operators import Operator, as_nonlinear, flat_vector
from ._smooth import Smooth


class Misfit(pyproximal.ProxOperator):
    r"""Half the squared residual of an operator, as a pyproximal operator.

    Models may be flat or shaped like ``Op.dims``. Outside the operator's domain,
    such as where vs exceeds vp, the misfit is infinite and its gradient zero.

    Parameters
    ----------
    Op : NonlinearOperator or pylops.LinearOperator
        The modelling operator.
    data : array_like
        Observed data, flat or shaped like ``Op.dimsd``. They are copied.
    weights : array_like, optional
        Factors on the residual: ``(ntheta,)``, ``(nt0, ntheta)``, or shaped like
        the data. Zero mutes a sample.
    noise : Noise, optional
        That of the weighted data, such as ``result.noise``. The residual is then whitened and
        divided by its level, and zeros at the ends of a stack are a mute, as in `invert`.
    niter : int
        The most L-BFGS iterations in one call of `prox`.

    Notes
    -----
    :math:`f(x) = \frac12 r^T N^{-1} r`, where :math:`r = w \, (\mathrm{Op}(x) - d)` and :math:`N`
    is the covariance of ``noise``, or else one. With a noise, this is minus the log-likelihood: add
    minus the logarithm of a prior on your own variables, with no further weight. The value and
    gradient at the last two points are kept, because pyproximal's backtracking asks for each
    several times.

    In the solvers of SciPy and pyproximal:

    - ``scipy.optimize.minimize`` takes ``fungrad``, with ``jac=True``.
    - The backtracking of ``ProximalGradient`` only shrinks ``tau``, so start it large.
    - ``GeneralizedProximalGradient`` has none. A step to an impossible rock gives a warning.
    - Each iteration of ``ADMM``, ``LinearizedADMM``, ``PrimalDual`` and ``PlugAndPlay`` calls
      ``prox``, an L-BFGS solve of at most ``niter`` iterations.

    Examples
    --------
    >>> model = pz.datasets.layered_earth(60)
    >>> Gop = pz.PrestackModelling([-0.5, 1, -0.5], [10, 30], nt0=60)
    >>> f = pz.Misfit(Gop, Gop @ model)
    >>> f(model) < 1e-25, f(-model)
    (True, inf)
    """

    def __init__(
        self,
        Op: Operator,
        data: ArrayLike,
        *,
        weights: ArrayLike | None = None,
        noise: Any = None,
        niter: int = 100,
    ) -> None:
        operator = as_nonlinear("Op", Op)
        super().__init__(operator, True)
        self.niter = whole_number("niter", niter, 1)
        observed, factors = flat_vector("data", data, operator.dimsd).copy(), None
        check_samples("data", observed.reshape(operator.dimsd))
        if weights is not None:
            shaped = weight_array("weights", weights, operator.dimsd)
            factors = np.broadcast_to(shaped, operator.dimsd).astype(np.float64).ravel()
        if noise is None:
            self._smooth = Smooth(operator._least_squares(observed, factors))
        elif hasattr(noise, "spectrum"):  # A Noise, whose class lies in a layer above this one.
            self._smooth = Smooth(noise._least_squares(operator, observed, factors))
        else:
            raise TypeError(
                f"noise is a {type(noise).__name__}. Pass a Noise, such as result.noise or "
                "Noise(0.01)."
            )
        self._evaluate = self._smooth.evaluate

    def __call__(self, x: ArrayLike) -> float:
        """Return the misfit at ``x``."""
        return self._evaluate(flat_vector("x", x, self.Op.dims))[0]

    def fungrad(self, x: ArrayLike) -> tuple[float, Array]:
        """Return the misfit and its gradient, for ``scipy.optimize.minimize(jac=True)``."""
        cost, gradient = self._evaluate(flat_vector("x", x, self.Op.dims))
        return cost, gradient.reshape(np.shape(x)).copy()

    def grad(self, x: ArrayLike) -> Array:
        """Return the gradient, shaped like ``x``."""
        cost, gradient = self.fungrad(x)
        if cost == np.inf:  # A solver with a fixed step would never find out.
            warn(
                "The gradient was asked for outside the physical domain, where it is zero. "
                "Take shorter steps, or add bounds.",
                RuntimeWarning,
            )
        return gradient

    def prox(self, x: ArrayLike, tau: float, **kwargs: Any) -> Array:
        """Return a local minimiser of ``f(y) + |y - x|**2 / (2 * tau)``, by L-BFGS.

        The search starts from ``x`` or, if that is outside the domain, from the
        last point seen inside it.
        """
        if kwargs:
            raise TypeError(f"prox takes no option {next(iter(kwargs))!r}. Set niter on Misfit.")
        step, centre = positive_number("tau", tau), flat_vector("x", x, self.Op.dims)
        check_finite("x", centre.reshape(self.Op.dims))
        start = centre if self._evaluate(centre)[0] < np.inf else self._smooth.last_inside
        if start is None:
            self.Op(centre)  # Raises with the place.
            raise DomainError("The misfit is infinite at x. Start from a physical model.")

        def evaluate(y: Array, gradient: Array) -> float:
            cost, slope = self._evaluate(y)
            offset = y - centre
            gradient[:] = slope + offset / step
            return cost + float(np.sum(offset * offset)) / (2 * step)

        def precondition(vector: Array) -> None:
            vector *= step

        y = start.copy()
        stopping = Stopping(1e-12, 0.0, 0.1 * float(np.abs(y).max()) or 1.0)
        run_lbfgs(Objective(evaluate, precondition), y, self.niter, stopping)
        return y.reshape(np.shape(x))
