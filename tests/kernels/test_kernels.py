"""The delicate numerics, each against a library."""

import numba
import numpy as np
import pytest
import scipy.optimize
import scipy.special

from pylops_zoeppritz._kernels import lbfgs
from pylops_zoeppritz._kernels.driver import Objective, run_lbfgs
from pylops_zoeppritz._kernels.logistic import logistic


def test_the_logistic_function_is_accurate():
    compiled = numba.njit(lambda x: logistic(x))  # noqa: PLW0108 - Python cannot call a kernel
    points = np.append(np.linspace(-36, 36, 1001), [-1e300, 1e300])
    np.testing.assert_allclose(list(map(compiled, points)), scipy.special.expit(points), atol=1e-15)


def rosenbrock(wall):
    def evaluate(x, gradient):
        gradient[:] = scipy.optimize.rosen_der(x)
        return scipy.optimize.rosen(x) if x.max() < wall else np.inf

    x = np.array([-1.2, 1.0])
    objective = Objective(evaluate, lambda vector: None)
    status, cost = run_lbfgs(objective, x, 100, lbfgs.Stopping(1e-9, 1e-20, 0.1))
    assert (np.diff(cost) < 0).all()
    return status, x


def test_lbfgs_follows_rosenbrocks_valley():
    status, x = rosenbrock(wall=np.inf)
    assert status == lbfgs.CONVERGED
    np.testing.assert_allclose(x, 1, rtol=1e-8)


def test_lbfgs_does_not_call_the_edge_of_the_domain_a_minimum():
    status, x = rosenbrock(wall=1.05)
    assert x.max() == pytest.approx(1.05)
    assert status == lbfgs.NO_DESCENT


def test_lbfgs_admits_that_a_wrong_gradient_gives_no_descent():
    def evaluate(x, gradient):
        gradient[:] = -x
        return x @ x

    objective = Objective(evaluate, lambda vector: None)
    assert (
        run_lbfgs(objective, np.ones(3), 9, lbfgs.Stopping(1e-9, 0.0, 1.0))[0] == lbfgs.NO_DESCENT
    )
