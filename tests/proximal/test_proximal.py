"""TV, Misfit in the stock solvers, and the proximal route of invert."""

import jax
import numpy as np
import pylops
import pyproximal
import pytest
import scipy.optimize
from hypothesis import given
from hypothesis import strategies as st
from pyproximal.optimization import pnp, primal, primaldual

import pylops_zoeppritz as pz
from tests.support import oracles
from tests.support.problems import layers, rms_error


def exact_prox(values, weight, lower=None, upper=None):
    """Solve the dual, a bounded least-squares problem, by an active-set method."""
    n = len(values)
    columns, least, most = np.diff(np.eye(n), axis=0).T, [-weight] * (n - 1), [weight] * (n - 1)
    if lower is None:
        dual = scipy.optimize.lsq_linear(columns, values, (least, most), "bvls", tol=1e-15).x
        return values - columns @ dual
    x, p, q = values, 0.0, 0.0
    for _ in range(3000):  # Dykstra's alternation with the box.
        y = exact_prox(x + p, weight)
        p, x, last = x + p - y, np.clip(y + q, lower, upper), x
        q = y + q - x
        if max(np.abs(x - y).max(), np.abs(x - last).max()) < 1e-12:
            return x
    raise AssertionError("The oracle did not converge.")


@pytest.mark.parametrize("weight", [0.01, 0.1, 1, 10])
def test_the_prox_is_exact(weight):
    rng = np.random.default_rng(0)
    x = np.repeat(rng.normal(0, 1, (12, 3, 2)), 10, axis=0) + rng.normal(0, 0.1, (120, 3, 2))
    reference, sigma = rng.normal(0, 0.1, (120, 3)), np.array([1, 0.5, 2])
    found = pz.TV(x.shape, sigma, reference=reference).prox(x.ravel(), weight).reshape(x.shape)
    for k, t in np.ndindex(3, 2):
        expected = reference[:, k] + exact_prox(x[:, k, t] - reference[:, k], weight * sigma[k])
        np.testing.assert_allclose(found[:, k, t], expected, atol=1e-9)


@given(st.integers(2, 9), st.floats(0.01, 3), st.integers(0, 10**6))
def test_the_prox_is_exact_within_bounds_that_vary(nt0, weight, seed):
    rng = np.random.default_rng(seed)
    x, lower = rng.normal(0, 1, (2, nt0, 3)).round(1)
    upper = lower + rng.choice([0, 0.5, 2, np.inf], (nt0, 3))
    found = pz.TV(x.shape, weight, bounds=(lower, upper)).prox(x, 1.0)
    expected = exact_prox(x[:, 0], weight, lower[:, 0], upper[:, 0])
    np.testing.assert_allclose(found[:, 0], expected, atol=1e-8)


@pytest.mark.parametrize("nt0", [1, 50])
def test_a_constant_model_does_not_move(nt0):
    x = np.tile([3000.1, 1500.7, 2.3], (nt0, 1))
    g = pz.TV(x.shape, 7.0)
    assert g(x) == 0
    np.testing.assert_array_equal(g.prox(x, tau=0.3), x)


def test_pyproximals_tv_agrees_when_given_one_parameter_each():
    x = layers(60).true
    parts = [pyproximal.TV((60,), 0.05, niter=2000, rtol=0) for _ in range(3)]
    picks = [pylops.Restriction(180, np.arange(k, 180, 3)) for k in range(3)]
    theirs = pyproximal.VStack(parts, restr=picks).prox(x.ravel(), 1.0)
    np.testing.assert_allclose(pz.TV(x.shape, 0.05).prox(x.ravel(), 1.0), theirs, atol=1e-4)


def stock_solvers(f, x0, dims):
    g, step = pz.TV(dims, 1e-3, reference=x0.reshape(dims)), 0.1
    box = pyproximal.Box(0.5, 6.0)
    time = pylops.FirstDerivative(dims, axis=0, kind="forward", edge=False)
    time.forceflat = True
    by_parameter = pylops.Transpose(dims, (1, 0)) @ time  # L21 groups along the leading axis.
    by_parameter.forceflat = True
    l1, l21 = pyproximal.L1(1e-3), pyproximal.L21(3, 1e-3)
    return {
        "backtracking": lambda: primal.ProximalGradient(f, g, x0, niter=50, acceleration="fista"),
        "generalized": lambda: primal.GeneralizedProximalGradient(
            [f], [g, box], x0, step, niter=80
        ),
        "admm": lambda: primal.ADMM(f, g, x0, 2.0, niter=10)[1],
        "linearized": lambda: primal.LinearizedADMM(f, l1, time, x0, 4.0, 0.99, niter=15)[0],
        "primal_dual": lambda: primaldual.PrimalDual(f, l21, by_parameter, x0, 1, 0.2, niter=15),
        "plug_and_play": lambda: pnp.PlugAndPlay(f, g.prox, dims, x0, tau=2.0, niter=10)[0],
    }


@pytest.mark.parametrize(
    "name", ["backtracking", "generalized", "admm", "linearized", "primal_dual", "plug_and_play"]
)
def test_each_stock_solver_lowers_the_model_error(name):
    p = layers(80, snr=30)
    model = stock_solvers(pz.Misfit(p.operator, p.data), p.m0.ravel(), p.m0.shape)[name]()
    before, after = rms_error(p.m0, p.true), rms_error(model.reshape(80, 3), p.true)
    assert np.linalg.norm(after) < 0.92 * np.linalg.norm(before)


def test_misfit_drops_into_scipy():
    p = layers(40, snr=1e4)
    f = pz.Misfit(p.operator, p.data)
    found = scipy.optimize.minimize(f.fungrad, p.m0.ravel(), jac=True, method="L-BFGS-B")
    assert found.fun < 1e-3 * f(p.m0)


def test_backtracking_never_evaluates_a_point_twice():
    class Recorder(pz.NonlinearOperator):
        def _forward(self, x):
            return x

        def _jacobian(self, x):
            seen.append(x.tobytes())
            return pylops.Identity(x.size)

    p, seen = layers(40), []
    f = pz.Misfit(pz.chain(p.operator, Recorder((40, 3), (40, 3))), p.data)
    primal.ProximalGradient(f, pz.TV((40, 3), 1e-3), p.m0.ravel(), tau=50.0, backtracking=True)
    assert len(set(seen)) == len(seen) > 10


@pytest.mark.parametrize("bad", [np.nan, np.inf, -1.0, 0.0])
def test_the_misfit_is_infinite_outside_the_domain(bad):
    p = layers(40)
    p.m0[7, 0] = bad
    cost, gradient = pz.Misfit(p.operator, p.data).fungrad(p.m0)
    assert cost == np.inf
    assert not gradient.any()


@pytest.mark.parametrize("lateral", [None, "smooth", "tv"])
def test_both_solvers_reach_the_same_objective_as_eps_falls(lateral):
    p = layers(60, 6)
    prior = pz.Regularization.generic(p.sigma)

    def cost(eps, solver):
        weights = pz.Regularization(prior.tikhonov, prior.tv, eps, relative=True)
        result = pz.invert(*p.args, regularization=weights, lateral=lateral, solver=solver)
        assert result.converged.all()
        assert (np.diff(result.cost) <= 0).all()
        return result.cost[-1]

    gaps = [cost(eps, "lbfgs") / cost(None, "proximal") - 1 for eps in (1e-2, 1e-3, 3e-5)]
    assert gaps[0] > gaps[1] > abs(gaps[2])
    assert abs(gaps[2]) < 0.01


@pytest.mark.parametrize("by_ratio", [False, True])
def test_the_proximal_solver_finds_the_bounded_minimum(by_ratio):
    p = layers(60)
    limits = {"bounds": (0.98 * p.m0, 1.02 * p.m0)}
    if by_ratio:
        p.m0[:, 1] = 0.48 * p.m0[:, 0]
        limits = {"parameterization": "vp_ratio_rho", "ratio_bounds": (0.475, 0.485)}
    prior = pz.Regularization.generic(p.sigma)
    weights = pz.Regularization(prior.tikhonov, prior.tv, 1e-4, relative=True)
    free, exact = (
        pz.invert(*p.args, regularization=weights, tol=1e-8, niter=5000, **options)
        for options in ({"solver": "proximal"}, {"solver": "proximal", **limits})
    )
    # SciPy minimises the smoothed objective over (vp, vs / vp or vs, rho), within the same limits.
    objective = oracles.objective(*p.args, weights)

    def cost(x):
        vp, second, rho = x.reshape(60, 3).T
        return 1e4 * objective(jax.numpy.stack([vp, second * vp if by_ratio else second, rho], 1))

    box = np.array([0.5 * p.m0, 2 * p.m0] if by_ratio else limits["bounds"])
    if by_ratio:
        box[:, :, 1] = np.array(limits["ratio_bounds"])[:, None]
    found = scipy.optimize.minimize(
        jax.jit(jax.value_and_grad(cost)), box.mean(axis=0).ravel(), jac=True, method="L-BFGS-B",
        bounds=box.reshape(2, -1).T, options={"ftol": 1e-13, "maxiter": 5000},
    )  # fmt: skip
    assert objective(exact.model) == pytest.approx(found.fun / 1e4, rel=2e-3)
    assert exact.cost[-1] > 1.005 * free.cost[-1]
    lower, upper = limits.get("bounds", (0, 9))
    least, most = limits.get("ratio_bounds", (0, 1))
    assert ((exact.model >= lower) & (exact.model <= upper)).all()
    assert least - 1e-8 <= (exact.vs / exact.vp).min() < (exact.vs / exact.vp).max() <= most + 1e-8


def test_the_proximal_solver_takes_any_units_water_and_dead_traces():
    p = layers(60, 3)
    p.true[:8] = p.m0[:8] = np.array([1.9, 0, 1.03])[:, None]
    p.data += p.operator @ p.true - p.operator @ layers(60, 3).true
    p.data[:, :, 1] = 0
    units = np.array([1000, 1000, 1.0])[:, None]
    one = pz.invert(*p.args, solver="proximal")
    other = pz.invert(9 * p.data, p.theta, 9 * p.wav, p.m0 * units, solver="proximal")
    np.testing.assert_allclose(other.model / units, one.model, rtol=1e-7)
    assert not one.vs[:8].any()
    assert one.status.tolist() == [pz.Status.CONVERGED, pz.Status.DEAD, pz.Status.CONVERGED]
