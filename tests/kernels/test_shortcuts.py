"""Each fast path gives the answer of the slow one."""

import io
import os
import sys
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pylops_zoeppritz as pz
from pylops_zoeppritz._kernels import jit, solver, whitened_squares_traces
from pylops_zoeppritz.inversion.solvers import _descent
from pylops_zoeppritz.operators import Acquisition, misfit, predict
from tests.support import oracles
from tests.support.problems import layers, synthetic


@settings(max_examples=25, deadline=None, derandomize=True)
@given(st.integers(66, 1500), st.integers(129, 1200), st.integers(1, 400))
def test_long_wavelets_and_their_adjoints_are_numpys_convolution(nt0, long, short):
    rng, model = np.random.default_rng(nt0), pz.datasets.layered_earth(nt0)
    wav, theta = [rng.normal(size=n) for n in (long, short)], [5, 30]
    operator, spikes = (pz.PrestackModelling(w, theta, nt0) for w in (wav, [1.0]))
    pairs = zip((spikes @ model).T, wav, strict=True)
    expected = [np.convolve(r, w)[len(w) // 2 :][:nt0] for r, w in pairs]
    np.testing.assert_allclose((operator @ model).T, expected, atol=1e-13)
    jacobian, u, v = operator.jacobian(model), rng.normal(size=3 * nt0), rng.normal(size=2 * nt0)
    assert jacobian.matvec(u) @ v == pytest.approx(u @ jacobian.rmatvec(v), rel=1e-9)


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.floats(0, 45), st.floats(2, 25), st.floats(0.6, 1.9), st.sampled_from(["pp", "ps"]))
def test_few_rays_give_the_mean_of_many_at_any_contrast(low, width, ratio, wave):
    acquisition = Acquisition.checked([1.0], [(low, low + width)], wave, "zoeppritz", "real")
    model = np.array([[[2.5, 2.5 * ratio], [1.2, 1.3 * ratio], [2.2, 2.4]]])
    few, many = (predict(acquisition.channels(2, sparse), model) for sparse in (True, False))
    np.testing.assert_allclose(few, many, atol=2e-5)


def test_the_cost_of_ranges_is_that_of_the_public_operator():
    p = layers(120, theta=[(2, 15), (15, 29), (29, 43)])
    result = pz.invert(*p.args, regularization=pz.Regularization(1e-30), niter=5)
    assert result.cost[-1] == pytest.approx(np.sum(result.residual**2) / 2, rel=1e-6)


def coloured(count):
    """Return a noise that neighbouring angles share, and whose spectrum falls."""
    apart = np.abs(np.subtract.outer(*[np.arange(count)] * 2))
    return pz.Noise(0.01, np.linspace(2, 0.3, 9), 0.6**apart)


@settings(max_examples=30, deadline=None, derandomize=True)
@given(st.integers(0, 99), st.floats(15, 40), st.floats(0.7, 2.0), st.booleans())
def test_a_few_angles_give_the_misfit_of_a_muted_gather(seed, widest, ratio, ranges):
    rng, theta = np.random.default_rng(seed), np.linspace(0, widest, 24)
    theta = list(pairwise(theta)) if ranges else rng.permutation(theta)
    p = layers(90, seed=seed, theta=theta)
    model = p.true.T[None].copy()
    model[:, :2, 45:] *= ratio
    weights = 1.0 * (np.arange(90) >= rng.integers(0, 40, (1, len(theta), 1)))
    problem = pz.invert(*p.args, noise=coloured(len(theta)), niter=0)._problem
    acquisition, observed = problem.convolution.acquisition, (p.data.T[None].copy(), weights)
    few, many = (acquisition.channels(90, blend=blend) for blend in (True, False))
    assert 0 < len(few.leading) <= len(theta) / 2
    (cost, slope), (exact, true) = (
        misfit(each, model, *observed, problem.whitener(weights)) for each in (few, many)
    )
    assert cost == pytest.approx(exact, rel=1e-4)
    np.testing.assert_allclose(slope, true, atol=1e-3 * np.abs(true).max())
    if (model[0, 0, 1:] / model[0, 0, :-1]).max() * np.sin(np.radians(widest + 15)) > 1:
        assert cost == exact


def test_a_gather_with_a_stated_tol_or_two_wavelets_is_modelled_in_full():
    p = layers(120, theta=np.linspace(0, 37, 31))
    given = {"noise": coloured(31), "prior": pz.Prior.generic(), "niter": 6, "start": p.true}
    quick, exact = (pz.invert(*p.args, **given, tol=tol) for tol in (None, 0))
    assert quick.cost[0] != exact.cost[0]
    assert quick.cost[0] == pytest.approx(exact.cost[0], rel=1e-6)
    wavelets = [p.wav] * 30 + [np.roll(p.wav, 1)]
    acquisition = Acquisition.checked(wavelets, p.theta, "pp", "zoeppritz", "real")
    assert not acquisition.channels(120, blend=True).leading.size


@settings(max_examples=12, deadline=None, derandomize=True)
@given(st.integers(2, 190), st.integers(1, 5), st.sampled_from([1, 4, 21]), st.integers(0, 9))
def test_the_whitened_hessian_is_the_dense_one_under_mutes_and_tapers(nt0, count, ntaps, seed):
    rng, true = np.random.default_rng(seed), pz.datasets.layered_earth(200)[:nt0] / 1000
    p = synthetic(true, np.linspace(5, 35, count), list(rng.normal(size=(count, ntaps))), 10, 10)
    weights = np.clip((np.arange(nt0)[:, None] - rng.integers(-5, nt0 // 3 + 1, count)) / 5, 0, 1)
    weights[2 * nt0 // 3, 0], weights[-1] = 0, 1
    prior = pz.Prior(pz.Prior.generic().covariance, 3)
    result = pz.invert(*p.args, noise=coloured(count), prior=prior, weights=weights, niter=0)
    jacobian = p.operator.jacobian(result.model).todense()
    rows = jacobian.reshape(nt0, count, -1).T.copy()
    tiled = np.broadcast_to(weights.T, rows.shape).copy()
    whitened_squares_traces(result._problem.whitener(tiled), 0 * rows, tiled, rows)
    hessian = jacobian.T @ rows.T.reshape(jacobian.shape) / result.noise_std**2
    earth = oracles.prior_covariance(prior, nt0) * np.outer(result.model, result.model)
    expected = np.sqrt(np.diag(np.linalg.inv(hessian + np.linalg.inv(earth))))
    np.testing.assert_allclose(pz.posterior(result).std.ravel(), expected, rtol=1e-5)


@pytest.mark.parametrize("terminal", [True, False])
def test_a_terminal_is_told_once_of_compiling(terminal, monkeypatch):
    stream, notice = io.StringIO(), jit._Notice()
    stream.isatty = lambda: terminal
    monkeypatch.setattr(sys, "stderr", stream)
    notice.on_start(SimpleNamespace(data={"dispatcher": SimpleNamespace(py_func=os.getenv)}))
    assert not stream.getvalue()
    for _ in range(2):
        notice.on_start(SimpleNamespace(data={"dispatcher": solver.solve_traces}))
    assert stream.getvalue().count("compiling") == terminal


def test_coupling_far_from_a_critical_angle_solves_no_trace_alone(monkeypatch):
    monkeypatch.setattr(_descent, "solve_traces", lambda *_: pytest.fail("A lone descent ran."))
    assert pz.invert(*layers(40, 4).args, lateral="smooth").converged.all()
