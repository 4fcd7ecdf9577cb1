from functools import cache

import jax
import numpy as np
import pytest
import scipy.ndimage
import scipy.optimize
import scipy.stats

import pylops_zoeppritz as pz
from tests.support import oracles
from tests.support.problems import (
    WIDE,
    correlations,
    layers,
    r_squared,
    ricker,
    rms_error,
    section,
    synthetic,
    well,
)


def scipy_minimum(cost, start, bounds=None):
    value_and_grad = jax.jit(jax.value_and_grad(lambda x: 1e4 * cost(x.reshape(start.shape))))
    found = scipy.optimize.minimize(
        value_and_grad, start.ravel(), jac=True, method="L-BFGS-B", bounds=bounds,
        options={"ftol": 1e-14, "gtol": 1e-10, "maxiter": 5000},
    )  # fmt: skip
    return found.x.reshape(start.shape), found.fun / 1e4


@cache
def free_problem(relative):
    p = layers(50)
    matrix = np.array([[0.02, -0.01, 0], [-0.01, 0.05, -0.01], [0, -0.01, 0.1]])
    reg = pz.Regularization(matrix, (4e-4, 6e-4, 9e-4), (0.02, 0.01, 0.005), relative=relative)
    weights = np.random.default_rng(0).uniform(0.5, 1.5, p.data.shape)
    cost = oracles.objective(*p.args, reg, weights)
    return p, reg, weights, cost, scipy_minimum(cost, p.m0)


@pytest.mark.parametrize("relative", [False, True])
@pytest.mark.parametrize("parameterization", ["vp_vs_rho", "vp_ratio_rho"])
def test_reaches_the_minimum_that_scipy_finds(parameterization, relative):
    p, reg, weights, cost, (model, least) = free_problem(relative)
    result = pz.invert(
        *p.args, regularization=reg, weights=weights, parameterization=parameterization, tol=1e-12
    )
    assert result.converged
    np.testing.assert_allclose(result.cost[[0, -1]], [cost(p.m0), least], rtol=1e-7)
    np.testing.assert_allclose(result.model, model, rtol=1e-4)
    assert (np.diff(result.cost) < 0).all()


@cache
def bounded_problem():
    p = layers(50)
    reg = pz.Regularization((0.01, 0.02, 0.05), 3e-4, 0.01)
    lower, upper = 0.98 * p.m0, 1.02 * p.m0
    bounds = list(zip(lower.ravel(), upper.ravel(), strict=True))
    return p, reg, (lower, upper), scipy_minimum(oracles.objective(*p.args, reg), p.m0, bounds)


@pytest.mark.parametrize("parameterization", ["vp_vs_rho", "vp_ratio_rho"])
def test_active_bounds_give_scipys_bounded_minimum(parameterization):
    p, reg, (lower, upper), (model, least) = bounded_problem()
    assert (model == upper).any()
    result = pz.invert(
        *p.args, regularization=reg, bounds=(lower, upper), parameterization=parameterization
    )
    assert ((lower <= result.model) & (result.model <= upper)).all()
    assert result.cost[-1] == pytest.approx(least, rel=2e-3)


def test_ratio_bounds_hold_with_bounds_on_vs():
    p = layers(60)
    ratio = p.m0[:, 1] / p.m0[:, 0]
    least, most = ratio.min(), ratio.max()
    bounds = (p.m0.min(axis=0), p.m0.max(axis=0))
    result = pz.invert(
        *p.args, parameterization="vp_ratio_rho", ratio_bounds=(least, most), bounds=bounds
    )
    assert least - 1e-9 <= (1 / result.vp_vs).min() < (1 / result.vp_vs).max() <= most + 1e-9
    assert ((bounds[0] <= result.model) & (result.model <= bounds[1])).all()
    assert result.fit > 0.7


def test_equal_bounds_fix_a_parameter():
    p = layers(60)
    lower, upper = p.m0 * [0.5, 0.5, 1], p.m0 * [1.5, 1.5, 1]
    result = pz.invert(*p.args, bounds=(lower, upper), tol=1e-10)
    np.testing.assert_array_equal(result.rho, p.m0[:, 2])
    assert result.converged
    assert result.fit > 0.85


def test_a_start_on_a_bound_leaves_it():
    p = layers(60)
    result = pz.invert(*p.args, bounds=(p.m0, 1.5 * p.m0))
    assert result.fit > 0.8


@pytest.mark.parametrize("snr", [2, 10, 1000])
def test_defaults_improve_every_parameter(snr):
    p = layers(200, 4, snr=snr, seed=3)
    result = pz.invert(*p.args)
    assert result.converged.all()
    assert (rms_error(result.model, p.true) < 0.95 * rms_error(p.m0, p.true)).all()


@pytest.mark.parametrize("theta", [(8, 22, 37), tuple(range(0, 41, 4))])
@pytest.mark.parametrize("snr", [1, 5, 20])
def test_the_noise_level_is_estimated(theta, snr):
    p = layers(400, 10, snr=snr, theta=theta)
    assert pz.invert(*p.args, niter=0).noise_std == pytest.approx(p.sigma, rel=0.2)


@pytest.mark.parametrize(
    ("velocity", "density", "amplitude"), [(1000, 1000, 1), (3280.84, 1, 1e-7), (1, 1000, 31415.9)]
)
@pytest.mark.parametrize("prior", ["none", "snr", "well"])
def test_units_do_not_change_the_answer(velocity, density, amplitude, prior):
    p = synthetic(pz.datasets.layered_earth(90) / 1000, WIDE, ricker(40, 0.002), 30, 10)

    def solve(unit, scale):
        options = {"snr": 30} if prior == "snr" else {}
        if prior == "well":
            reg = pz.Regularization.from_well(p.true * unit, p.m0 * unit, p.sigma * scale)
            options = {"regularization": reg}
        return (
            pz.invert(p.data * scale, p.theta, p.wav * scale, p.m0 * unit, **options).model / unit
        )

    changed = solve(np.array([velocity, velocity, density]), amplitude)
    np.testing.assert_allclose(changed, solve(1.0, 1.0), rtol=1e-12)


def test_no_trace_depends_on_threads_or_neighbours():
    p = layers(60, (5, 8))
    one, three = (pz.invert(*p.args, noise_std=p.sigma, threads=n) for n in (1, 3))
    np.testing.assert_array_equal(one.model, three.model)
    np.testing.assert_array_equal(one.cost, three.cost)
    alone = pz.invert(p.data[:, :, 3, 6], p.theta, p.wav, p.m0[:, :, 3, 6], noise_std=p.sigma)
    np.testing.assert_array_equal(one.model[:, :, 3, 6], alone.model)
    assert one.converged.shape == one.message.shape == one.iterations.shape == (5, 8)


def test_the_result_is_consistent():
    p = layers(60, 3)
    result = pz.invert(*p.args)
    np.testing.assert_allclose(result.predicted, p.operator @ result.model, atol=1e-15)
    np.testing.assert_allclose(result.predicted + result.residual, p.data, atol=1e-15)
    vp, vs, rho = np.moveaxis(result.model, 1, 0)
    derived = result.p_impedance, result.s_impedance, result.vp_vs
    np.testing.assert_array_equal(derived, (vp * rho, vs * rho, vp / vs))
    assert len(result.cost) == result.iterations.max() + 1


def test_damping_the_best_seen_mix_saves_iterations():
    p = section(20, nt0=300)
    assert pz.invert(*p.args, noise_std=p.sigma).iterations.mean() < 35  # 42 without it.


def test_the_gauss_newton_hessian_finishes_clean_data():
    p = layers(150, 4, snr=1e5, theta=range(0, 46, 5))
    assert pz.invert(*p.args, noise_std=p.sigma).iterations.mean() < 350  # 760 without it.


def test_the_iteration_limit_is_reported():
    result = pz.invert(*layers().args, niter=3)
    assert (result.converged, result.iterations) == (False, 3)
    assert result.status == pz.Status.ITERATION_LIMIT
    assert "raise niter" in result.message


def test_muted_samples_have_no_effect():
    p = layers(60, 2)
    weights = np.ones((60, 3))
    weights[:20, 2] = 0
    spoiled = p.data + 1e3 * (weights == 0)[:, :, None]
    clean = pz.invert(*p.args, weights=weights)
    np.testing.assert_array_equal(
        pz.invert(spoiled, *p.args[1:], weights=weights).model, clean.model
    )


def test_a_weight_of_zero_drops_an_angle():
    p = layers(60)
    muted = pz.invert(*p.args, weights=[1, 0, 1], snr=10)
    dropped = pz.invert(p.data[:, ::2], p.theta[::2], p.wav, p.m0, snr=10)
    np.testing.assert_allclose(muted.model, dropped.model, rtol=1e-6)


def test_the_start_does_not_move_the_reference():
    p = layers(60)
    usual, moved = (pz.invert(*p.args, snr=10, start=s, tol=1e-10) for s in (None, p.true))
    assert moved.cost[0] < usual.cost[0] / 2
    np.testing.assert_allclose(moved.model, usual.model, rtol=1e-3)


def test_without_regularization_clean_data_are_fitted():
    p = layers(40, snr=1e30)
    assert pz.invert(*p.args, regularization=pz.Regularization()).fit > 1 - 1e-6


def test_data_that_the_start_explains_leave_it_alone():
    p = layers(40)
    result = pz.invert(p.operator @ p.m0, p.theta, p.wav, p.m0, regularization=pz.Regularization(1))
    assert result.converged
    np.testing.assert_allclose(result.model, p.m0, rtol=1e-8)


def test_show_gives_a_progress_bar(capsys):
    p = layers(30, 5)
    pz.invert(*p.args)
    assert capsys.readouterr().err == ""
    pz.invert(*p.args, show=True)
    assert "5/5" in capsys.readouterr().err


def test_weights_from_a_well_make_the_penalty_the_logs_own_gaussian():
    p = layers(200)
    logs = p.true.copy()
    logs[50:60, 1] = np.nan
    reg = pz.Regularization.from_well(logs, p.m0, 0.1)
    departures = np.delete(p.true - p.m0, np.s_[50:60], axis=0)
    departures -= departures.mean(axis=0)
    density = scipy.stats.multivariate_normal(cov=np.cov(departures.T))
    surprise = density.logpdf(np.zeros(3)) - density.logpdf(departures)
    penalty = np.einsum("ij,jk,ik->i", departures, reg.tikhonov, departures)
    np.testing.assert_allclose(penalty / 0.1**2, surprise)


def test_the_weights_of_a_known_covariance():
    reg = pz.Regularization.from_covariance([0.04, 0.01, 0.0025], 0.1)
    np.testing.assert_allclose(reg.tikhonov, np.diag([0.125, 0.5, 2]))
    np.testing.assert_allclose([reg.tv, reg.tv_eps], [[0.025, 0.05, 0.1], [0.02, 0.01, 0.005]])


def test_a_shear_log_computed_from_vp_still_gives_a_prior():
    p = layers(100)
    p.true[:, 1], p.m0[:, 1] = p.true[:, 0] / 2, p.m0[:, 0] / 2
    reg = pz.Regularization.from_well(p.true, p.m0, p.sigma)
    assert pz.invert(*p.args, regularization=reg).converged


def test_beats_the_paper_on_its_well(public):
    p = well(public, snr=10)
    assert (
        r_squared(pz.invert(*p.args, regularization=p.prior).model, p.true) >= [0.65, 0.61, 0.75]
    ).all()
    assert (r_squared(pz.invert(*p.args, snr=10).model, p.true) >= [0.60, 0.57, 0.62]).all()


def test_beats_the_paper_on_its_well_without_noise(public):
    p = well(public, snr=1e5, draws=1)
    result = pz.invert(p.operator @ p.true, *p.args[1:], regularization=p.prior, niter=5000)
    assert (r_squared(result.model, p.true) >= [0.80, 0.78, 0.88]).all()


def test_a_real_gather(public):
    tied = np.load(public / "volve/tied.npz")
    reg = pz.Regularization.from_well(tied["logs"], tied["m0"], tied["data"].std() / np.sqrt(3))
    result = pz.invert(tied["data"], tied["theta"], tied["wav"], tied["m0"], regularization=reg)
    assert correlations(result.model, tied["logs"]).mean() >= 0.88
    assert result.fit >= 0.93


def test_the_fit_leaves_out_muted_samples():
    p, mute = layers(), np.ones((80, 3))
    mute[:40, 2] = 0
    result = pz.invert(p.data * mute, *p.args[1:], weights=mute)
    expected = 1 - np.sum((mute * result.residual) ** 2) / np.sum((mute * p.data) ** 2)
    assert result.fit == pytest.approx(expected)


def test_weights_in_the_wrong_units_get_a_warning():
    p = layers()
    prior = pz.Regularization.from_well(p.true, p.m0, p.sigma)
    with pytest.warns(UserWarning, match="explains almost none of the data"):
        pz.invert(*p.args[:3], 1000 * p.m0, regularization=prior)


def test_the_generic_prior_seldom_invents_a_step():
    true = np.stack([pz.datasets.layered_earth(250, seed=k) for k in range(100, 160)], axis=2)
    p = synthetic(true, [8, 22, 37], ricker(30, 0.002), 10, 20)
    found, real = (np.diff(np.log(m[:, 0]), axis=0) for m in (pz.invert(*p.args).model, true))
    nearby = scipy.ndimage.maximum_filter1d(np.abs(real), 3, axis=0)
    assert ((found > 0.1) & (nearby < found / 2)).any(axis=0).mean() <= 0.1
