"""The Laplace posterior, and the ensemble of starts."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import pylops_zoeppritz as pz
from tests.support import oracles
from tests.support.problems import coverage, layers, ricker, synthetic
from tests.support.surveys import run, samples, write_survey

SPREAD = np.array([0.15, 0.1, 0.06])
COVARIANCE = np.array([[1, 0.7, 0.4], [0.7, 1, 0.3], [0.4, 0.3, 1]]) * np.outer(SPREAD, SPREAD)


@pytest.mark.parametrize(
    ("nt0", "ntaps", "relative"), [(70, 21, True), (12, 40, False), (30, 1, False)]
)
def test_the_banded_inverse_is_the_dense_one(nt0, ntaps, relative):
    rng = np.random.default_rng(0)
    wav = [ricker(60, 0.002, n) + 0.1 * rng.standard_normal(n) for n in (ntaps, 5, ntaps)]
    p = synthetic(layers(nt0).true, [8, (15, 25), 37], wav, 10, 10)
    weights = rng.uniform(0, 2, p.data.shape).round()
    prior = pz.Regularization.from_covariance(COVARIANCE, p.sigma, relative=relative)
    result = pz.invert(*p.args, regularization=prior, weights=weights)
    found = pz.posterior(result)
    dense, before = oracles.covariance(result, p.operator, weights, p.sigma)
    blocks = np.einsum("ijik->ijk", dense.reshape(nt0, 3, nt0, 3))
    np.testing.assert_allclose(found.covariance, blocks, rtol=1e-8, atol=1e-9 * blocks.max())
    np.testing.assert_allclose(found.std.ravel(), np.sqrt(np.diag(dense)), rtol=1e-8)
    np.testing.assert_allclose(
        found.narrowing.ravel(), 1 - np.sqrt(np.diag(dense) / np.diag(before)), atol=1e-8
    )


def test_the_band_is_calibrated_on_a_gaussian_earth():
    m0, rng = np.linspace([2.6, 1.2, 2.2], [3.4, 1.75, 2.4], 150), np.random.default_rng(0)
    true = m0[:, :, None] + np.linalg.cholesky(COVARIANCE) @ rng.standard_normal((150, 3, 100))
    p = synthetic(true, [8, 22, 37], ricker(30, 0.002), 10, 10, seed=1)
    prior = pz.Regularization(p.sigma**2 / 2 * np.linalg.inv(COVARIANCE))
    result = pz.invert(p.data, p.theta, p.wav, m0, regularization=prior)
    shares = coverage(pz.posterior(result, noise_std=p.sigma), true)
    assert ((shares >= 0.875) & (shares <= 0.925)).all()


def test_samples_are_seeded_and_have_the_whole_covariance():
    p = layers(20)
    result = pz.invert(*p.args, noise_std=p.sigma)
    found = pz.posterior(result)
    draws = found.sample(20000, seed=3)
    np.testing.assert_array_equal(draws, found.sample(20000, seed=3))
    dense = oracles.covariance(result, p.operator, np.ones(60), p.sigma)[0]
    scale = np.outer(found.std, found.std)
    np.testing.assert_allclose(np.cov(draws.reshape(60, -1)) / scale, dense / scale, atol=0.04)
    vp, vs, rho = np.moveaxis(draws, 1, 0)
    for name, values in {
        "p_impedance": vp * rho,
        "s_impedance": vs * rho,
        "vp_vs": vp / vs,
    }.items():
        np.testing.assert_allclose(getattr(found, f"{name}_std"), values.std(axis=1), rtol=0.04)


def test_water_dead_traces_and_converted_waves():
    p = layers(40, (2, 2))
    p.m0[:5, 1], p.data[:, :, 1, 0] = 0, 0
    ps = synthetic(p.true, [15, 30], p.wav, 10, 10, wave="ps")
    alone = pz.posterior(pz.invert(*p.args, snr=10))
    joint = pz.posterior(pz.invert(*p.args, snr=10, ps=pz.ConvertedWaves(*ps.args[:3])))
    assert not alone.std[:5, 1].any()
    assert not alone.sample(2)[:5, 1].any()
    assert np.isfinite(alone.vp_vs_std).all()
    np.testing.assert_allclose(alone.narrowing[:, :, 1, 0], 0, atol=1e-12)
    assert joint.narrowing[:, 1].mean() > alone.narrowing[:, 1].mean() + 0.02


def test_a_saved_result_gives_the_same_posterior(tmp_path):
    result = pz.invert(*layers(40).args)
    pz.save_result(result, tmp_path / "r.npz")
    again = pz.posterior(pz.load_result(tmp_path / "r.npz"))
    np.testing.assert_array_equal(again.std, pz.posterior(result).std)


def test_a_survey_writes_the_deviations(tmp_path):
    s = write_survey(tmp_path)
    paths = run(s, outputs=["std", "vp_vs"], chunk_size=7).paths
    expected = pz.posterior(pz.invert(s.data, s.theta, s.wav, s.profile))
    np.testing.assert_allclose(samples(paths["rho_std"]), expected.std[:, 2], rtol=2e-7)
    np.testing.assert_allclose(samples(paths["vp_vs_std"]), expected.vp_vs_std, rtol=2e-7)


def test_a_posterior_that_would_mislead_says_so():
    p = layers(30, 3)
    with pytest.raises(ValueError, match="Pass noise_std"):
        pz.posterior(pz.invert(*p.args, regularization=pz.Regularization(1.0)))
    with pytest.raises(ValueError, match="infinite"):
        pz.posterior(pz.invert(*p.args, regularization=pz.Regularization((1, 1, 0))), 0.1)
    with pytest.warns(UserWarning, match="lone traces"):
        pz.posterior(pz.invert(*p.args, lateral="tv"))


def test_starts_have_the_covariance_and_the_correlation_length():
    p = layers(100)
    found = pz.ensemble(*p.args, covariance=COVARIANCE / 9, correlation_length=6, niter=0)
    logs = np.log(found.starts / p.m0[:, :, None])
    np.testing.assert_allclose(np.cov(logs.swapaxes(0, 1).reshape(3, -1)), COVARIANCE / 9, rtol=0.1)
    assert np.mean(logs[6:] * logs[:-6]) / np.mean(logs**2) == pytest.approx(1 / np.e, abs=0.03)


@pytest.mark.parametrize("reference", ["fixed", "start"])
def test_each_member_is_an_inversion_from_its_start_within_the_bounds(reference):
    p = layers(50)
    options = {
        "bounds": (0.95 * p.m0, 1.05 * p.m0),
        "weights": [1, 2, 1],
        "prior": pz.Prior.generic(),
    }
    found = pz.ensemble(*p.args, members=9, reference=reference, **options)
    assert np.abs(found.starts / p.m0[:, :, None] - 1).max() < 0.05
    m0, start = (
        (p.m0, found.starts[:, :, 4]) if reference == "fixed" else (found.starts[:, :, 4], None)
    )
    alone = pz.invert(*p.args[:3], m0, start=start, **options)
    np.testing.assert_allclose(found.members[:, :, 4], alone.model)
    np.testing.assert_allclose(found.cost[: len(alone.cost), 4], alone.cost)
    assert found.final_cost[4] == pytest.approx(alone.cost[-1])


def test_a_moving_reference_keeps_the_spread_that_a_fixed_one_removes():
    p = layers(50)
    fixed, moving = (pz.ensemble(*p.args, members=40, reference=r) for r in ("fixed", "start"))
    np.testing.assert_array_equal(fixed.starts, moving.starts)
    assert np.ptp(moving.band(0.68), axis=0).mean() > 5 * np.ptp(fixed.band(0.68), axis=0).mean()


def test_the_band_of_an_ensemble_holds_the_members_of_another():
    p = layers(50)
    one, other = (pz.ensemble(*p.args, members=100, reference="start", seed=k) for k in (0, 1))
    assert coverage(one, other.members) == pytest.approx(0.88, abs=0.04)


def test_the_figures_draw_the_bands_and_every_member():
    p = layers(50)
    found = pz.ensemble(*p.args, members=12)
    for spread in (found, pz.posterior(pz.invert(*p.args))):
        ax = pz.plot.bands(spread, p.true)[1]
        assert ax.collections[0].get_paths()[0].vertices[:, 0].max() == spread.band()[1][:, 1].max()
    assert sum(bar.get_height() for bar in pz.plot.costs(found)[1].patches) == 12
    plt.close("all")


def test_a_result_shares_nothing_with_the_callers_arguments():
    p, weights = layers(60), np.ones((60, 3))
    prior, bounds = pz.Regularization.generic(p.sigma), (0.5 * p.m0, 2 * p.m0)
    result = pz.invert(*p.args, regularization=prior, weights=weights, bounds=bounds)
    before, fit, tikhonov = pz.posterior(result).std, result.fit, prior.tikhonov.copy()
    for array in (prior.tikhonov, weights[:30], p.data, p.wav, p.m0, *bounds):
        array[:] = 0
    np.testing.assert_array_equal(pz.posterior(result).std, before)
    np.testing.assert_array_equal(result.regularization.tikhonov, tikhonov)
    assert result.fit == fit


def test_the_result_of_a_weight_search_has_a_posterior():
    p = layers(100)
    search = pz.search_weights(*p.args, p.true, ntrials=40, noise_std=10 * p.sigma)
    assert search.best > 0
    assert pz.posterior(search.result).noise_std == pytest.approx(10 * p.sigma)


def test_what_equal_bounds_fix_has_no_deviation_and_conditions_the_rest():
    p = layers(30)
    bounds = p.m0 * [0.5, 0.5, 1], p.m0 * [1.5, 1.5, 1]
    result = pz.invert(*p.args, noise_std=p.sigma, bounds=bounds)
    found = pz.posterior(result)
    assert not found.std[:, 2].any()
    assert not found.narrowing[:, 2].any()
    np.testing.assert_array_equal(found.sample()[:, 2, 0], p.m0[:, 2])
    free = np.arange(90) % 3 < 2
    hessian = np.linalg.inv(oracles.covariance(result, p.operator, np.ones(90), p.sigma)[0])
    expected = np.sqrt(np.diag(np.linalg.inv(hessian[np.ix_(free, free)])))
    np.testing.assert_allclose(found.std[:, :2].ravel(), expected, rtol=1e-6)


def test_equal_ratio_bounds_leave_vp_vs_no_deviation():
    p = layers(30)
    p.m0[:, 1] = p.m0[:, 0] / 2
    found = pz.posterior(
        pz.invert(*p.args, parameterization="vp_ratio_rho", ratio_bounds=(0.5, 0.5))
    )
    assert found.vp_vs_std.max() < 1e-4
    assert found.std.min() > 0.01
