"""Coupling between traces, and penalties of the user's own."""

import jax
import jax.numpy as jnp
import numpy as np
import pylops
import pytest

import pylops_zoeppritz as pz
from tests.support import oracles
from tests.support.problems import carbonates, layers, rms_error, section

WEIGHTS = pz.Regularization((0.02, 0.05, 0.1), (4e-4, 6e-4, 9e-4), (0.02, 0.01, 0.005))


@jax.jit
@jax.value_and_grad
def lone_cost(model, data, m0):
    """That of one trace of `layers`. It is compiled once for all the tests."""
    p = layers(30)
    return oracles.objective(data, p.theta, p.wav, m0, WEIGHTS)(model)


def steepest_slope(p, result, extra):
    """Check the cost against JAX, and return the gradient as a share of that at the start."""
    coupling = jax.jit(jax.value_and_grad(extra))

    def value_and_grad(model):
        value, gradient = map(np.array, coupling(model - p.m0))
        for trace in np.ndindex(model.shape[2:]):
            at = (..., *trace)
            cost, slope = lone_cost(model[at], p.data[at], p.m0[at])
            value += float(cost)
            gradient[at] += np.asarray(slope)
        return value, gradient

    value, gradient = value_and_grad(result.model)
    assert result.cost[-1] == pytest.approx(float(value), rel=1e-7)
    return np.abs(gradient).max() / np.abs(value_and_grad(p.m0)[1]).max()


@pytest.mark.parametrize("kind", ["smooth", "tv"])
def test_the_coupled_minimum_is_that_of_the_stated_objective(kind):
    p, weights = layers(30, (3, 2)), np.array([2e-3, 1e-3, 3e-3])

    def lateral(x):
        steps = [jnp.moveaxis(jnp.diff(x, axis=axis), 1, -1) for axis in (2, 3)]
        sizes = [s**2 if kind == "smooth" else jnp.sqrt(s**2 + WEIGHTS.tv_eps**2) for s in steps]
        return sum(jnp.sum(weights * size) for size in sizes)

    options = {"regularization": WEIGHTS, "tol": 1e-13}
    result = pz.invert(*p.args, lateral=pz.Lateral(kind, weights=weights), **options)
    assert steepest_slope(p, result, lateral) < 1e-5


def test_a_users_penalty_adds_half_its_squared_norm():
    p = layers(30, 4)
    penalty = 0.7 * pylops.SecondDerivative(p.true.shape, axis=2)
    result = pz.invert(*p.args, regularization=WEIGHTS, penalties=[penalty], tol=1e-13)
    slope = steepest_slope(p, result, lambda x: jnp.sum((0.7 * jnp.diff(x, 2, axis=2)) ** 2) / 2)
    assert slope < 1e-5


@pytest.mark.parametrize("kind", ["smooth", "tv"])
def test_coupling_lowers_the_error_of_a_noisy_section(kind):
    p = section(60, snr=2, nt0=200, seed=5)
    alone, coupled = pz.invert(*p.args), pz.invert(*p.args, lateral=kind)
    assert coupled.converged.all()
    assert (rms_error(coupled.model, p.true)[:2] < 0.92 * rms_error(alone.model, p.true)[:2]).all()


@pytest.mark.parametrize("solver", ["lbfgs", "proximal"])
def test_a_dead_trace_follows_its_neighbours(solver):
    p = layers(60, 7)
    p.data[:, :, 3] = 0
    result = pz.invert(*p.args, lateral="tv", solver=solver)
    assert np.flatnonzero(result.status == pz.Status.DEAD).tolist() == [3]
    errors = [rms_error(model[:, :, 3], p.true[:, :, 3])[0] for model in (result.model, p.m0)]
    assert errors[0] < 0.85 * errors[1]


def test_coupling_depends_on_neither_units_nor_threads():
    p, units = layers(60, 9), np.array([3280.84, 3280.84, 1000])[:, None]
    one = pz.invert(*p.args, lateral="smooth", threads=1)
    other = pz.invert(5 * p.data, p.theta, 5 * p.wav, p.m0 * units, lateral="smooth", threads=2)
    np.testing.assert_allclose(other.model / units, one.model, rtol=1e-7)


@pytest.mark.parametrize("options", [{"lateral": "tv"}, {"solver": "proximal"}])
def test_the_other_solvers_escape_the_critical_angle_trap(options):
    p = carbonates(3, nt0=150)
    args = (np.repeat(p.data[:, :, None], 3, 2), *p.args[1:])
    robust, plain = (pz.invert(*args, wide_angles=way, **options) for way in ("robust", "plain"))
    assert robust.residual.std() < 1.1 * p.sigma < plain.residual.std()


def test_coupling_that_would_do_nothing_is_refused():
    with pytest.raises(ValueError, match="only one gather"):
        pz.invert(*layers(30).args, lateral="tv")
    with pytest.raises(ValueError, match="which is zero"):
        pz.invert(*layers(30, 3).args, lateral="tv", regularization=pz.Regularization(1.0))
