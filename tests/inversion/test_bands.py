"""What the bands add to a lone trace's Hessian: the background's error, neighbours, a window."""

import numpy as np
import pytest

import pylops_zoeppritz as pz
from pylops_zoeppritz.survey import invert_stacks
from tests.support import oracles
from tests.support.problems import layers, ricker, synthetic
from tests.support.surveys import run, samples, write_survey

SPREAD = np.array([0.05, 0.07, 0.02])
ERROR = np.array([[1, 0.8, 0.4], [0.8, 1, 0.3], [0.4, 0.3, 1]]) * np.outer(SPREAD, SPREAD)


def growing(nt0, *spatdims):
    sizes = np.linspace(0, 1, nt0 * int(np.prod(spatdims))).reshape(nt0, *spatdims)
    return np.einsum("ij,t...->tij...", ERROR, sizes)


def test_the_error_of_the_background_replaces_the_slow_prior_and_leaves_the_model(tmp_path):
    p, error = layers(30, (2, 2)), growing(30, 2, 2)
    plain, result = pz.invert(*p.args), pz.invert(*p.args, m0_covariance=error)
    np.testing.assert_array_equal(result.model, plain.model)
    pz.save_result(result, tmp_path / "r.npz")
    before, after = pz.posterior(plain), pz.posterior(pz.load_result(tmp_path / "r.npz"))
    added = error * result.model[:, None] * result.model[:, :, None]
    kept = after.covariance[0, 0, 0, 0, 0] / before.covariance[0, 0, 0, 0, 0]  # No error there.
    lags, sigma = np.arange(-200, 201), 0.6 * result.noise.period
    taps = np.exp(-((lags / sigma) ** 2) / 2) / (sigma * np.sqrt(2 * np.pi))
    slow = taps @ np.exp(-np.abs(lags[:, None] - lags) / result.prior.correlation_length) @ taps
    assert 1 - kept == pytest.approx(slow, rel=0.2)
    expected = kept * before.covariance + added
    np.testing.assert_allclose(after.covariance, expected, rtol=1e-5, atol=1e-9)
    added = np.einsum("tii...->ti...", error) * p.m0**2
    np.testing.assert_allclose(after.prior_std**2, kept * before.prior_std**2 + added, rtol=1e-6)


def test_what_equal_bounds_fix_has_no_error_of_the_background():
    p = layers(30)
    p.m0[:, 1] = p.m0[:, 0] / 2
    lower, upper = 0.5 * p.m0, 1.5 * p.m0
    lower[:, 2] = upper[:, 2] = p.m0[:, 2]
    tied = {"parameterization": "vp_ratio_rho", "ratio_bounds": (0.5, 0.5)}
    result = pz.invert(*p.args, bounds=(lower, upper), m0_covariance=growing(30), **tied)
    found = pz.posterior(result)
    assert not found.std[:, 2].any()
    assert found.vp_vs_std.max() < 1e-3
    assert not np.ptp(found.sample(3)[:, 2], axis=1).any()


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (ERROR, "has shape"),
        (growing(30) * np.nan, "nan|NaN"),
        (growing(30) * 1e6, "logarithm"),
        (-growing(30), r"\[1, :, :\] is not symmetric"),
        (np.triu(growing(30)), "not symmetric"),
        (growing(30) * (2 * np.eye(3) - 1), "not symmetric"),
    ],
)
def test_a_bad_covariance_is_refused(error, message):
    with pytest.raises(ValueError, match=message):
        pz.invert(*layers(30).args, m0_covariance=error)


@pytest.mark.parametrize(("grid", "length"), [((40,), 3), ((40,), 8), ((7, 8), 3)])
def test_coupled_bands_are_those_of_the_dense_hessian(grid, length):
    nt0, count = 16, int(np.prod(grid))
    p = synthetic(layers(nt0).true, [8, 22, 37], ricker(60, 0.002, 11), 10, 2)
    prior = pz.Regularization.from_covariance(ERROR, p.sigma)
    prior.tv[:] = 0
    lone = pz.invert(*p.args, regularization=prior, niter=0)
    data = np.multiply.outer(p.data, np.ones(grid))
    coupling = pz.Lateral("smooth", length)
    result = pz.invert(data, *p.args[1:], regularization=prior, lateral=coupling, niter=0)
    after, before = map(np.linalg.inv, oracles.covariance(lone, p.operator, np.ones(48), p.sigma))
    cells = np.eye(count).reshape(*grid, count)
    steps = np.vstack([np.diff(cells, axis=k).reshape(-1, count) for k in range(len(grid))])
    share = result.regularization.tikhonov[0, 0] / prior.tikhonov[0, 0]
    across = share * (np.eye(count) + length**2 * steps.T @ steps)
    hessian = np.kron(np.eye(count), after - before) + np.kron(across, before)
    exact = np.sqrt(np.diag(np.linalg.inv(hessian)).reshape(count, nt0, 3).mean(axis=0))
    found = pz.posterior(result).std.reshape(nt0, 3, -1)[:, :, 0]
    # The covariance is concave in the precision's factor, so bins can only err on the wide side.
    assert 1 <= np.min(found / exact) <= np.max(found / exact) < 1.07
    assert np.max(pz.posterior(lone).std / exact) > 1.08


def test_uncoupled_traces_keep_the_lone_band():
    p = layers(60, 24)
    p.data[:, :, 12:] = p.data.std() * np.random.default_rng(0).normal(size=(60, 3, 12))
    lone, everywhere, along_dip = (
        pz.posterior(pz.invert(*p.args, snr=4, lateral=lateral, niter=0)).p_impedance_std
        for lateral in (None, pz.Lateral("smooth", 8), "dip")
    )
    gained = np.mean(lone - along_dip, axis=0) / np.mean(lone - everywhere, axis=0)
    assert gained[:8].min() > 0.9
    assert gained[17:].max() < 0.3


@pytest.mark.parametrize("facies", [False, True])
def test_samples_have_the_variance_of_the_bands(facies, tmp_path):
    s = write_survey(tmp_path, (1, 4), 30)
    options = {"lateral": "smooth"}
    if facies:
        options = {"prior": pz.FaciesPrior(s.profile.mean(axis=0) * [[1, 1, 1], [0.9, 1, 0.93]])}
    options |= {"window": (2.02, 2.04), "m0_covariance": growing(30, 4), "snr": 5}
    result = invert_stacks(pz.read_stacks(s.paths), s.wav, s.m0, **options)
    found = pz.posterior(result)
    np.testing.assert_allclose(found.sample(4000).std(axis=-1), found.std, rtol=0.06)
    np.testing.assert_array_equal(found.std[:10], found.prior_std[:10])
    if facies:
        np.testing.assert_allclose(result.facies[:10, :, 0] - options["prior"].proportions, 0)
        assert np.abs(result.facies[10:21, 0] - result.facies[0, 0]).min() > 0.01


def test_a_survey_has_the_same_bands_in_its_volumes_and_at_a_well(tmp_path):
    s, options = write_survey(tmp_path), {"lateral": "dip", "m0_covariance": growing(80, 40)}
    result = invert_stacks(pz.read_stacks(s.paths), s.wav, s.m0, **options)
    pz.save_result(result, tmp_path / "r.npz")
    expected = pz.posterior(pz.load_result(tmp_path / "r.npz"))
    done = run(s, s.m0, outputs="std", **options)
    np.testing.assert_allclose(samples(done.paths["vp_std"]), expected.std[:, 0], rtol=1e-5)
    site = done._run.site(np.array([s.inline[19], s.crossline[19]]), result.model[:, :, 19])
    assert not site.notes
    np.testing.assert_allclose(site.std[:, 0], expected.p_impedance_std[:, 19], rtol=1e-4)


def long_tailed(nt0, grid, snr):
    """Muted data of a wavelet whose faint tail gives the Hessian many lags, louder along a line."""
    wav = ricker(30, 0.004, 61) + 0.03 * ricker(8, 0.004, 61)
    p = synthetic(layers(nt0).true, [8, 22, 37], wav, snr, 10)
    weights = np.ones((nt0, 3, *grid)) * np.geomspace(0.3, 3, grid[-1])
    weights[: nt0 // 4, 2] = 0
    return p, np.multiply.outer(p.data, np.ones(grid)), weights


@pytest.mark.parametrize(("snr", "length"), [(1, 2), (10, 8), (1000, 4)])
def test_coupled_bands_are_the_mean_of_dense_inverses_over_the_gains(snr, length, tmp_path):
    p, data, weights = long_tailed(90, (6, 7), snr)
    prior = pz.Prior(ERROR, 3, tv=0)
    options = {"prior": prior, "noise_std": p.sigma, "weights": weights, "niter": 0}
    result = pz.invert(data, *p.args[1:], lateral=pz.Lateral("smooth", length), **options)
    jacobian = p.operator.jacobian(p.m0).todense() * p.m0.ravel() / p.sigma
    before, found = np.linalg.inv(oracles.prior_covariance(prior, 90)), pz.posterior(result)
    pz.save_result(result, tmp_path / "r.npz")
    with np.load(tmp_path / "r.npz") as archive:
        gains = archive["trust"]
    for x in (0, 6):
        seen = weights[:, :, 0, x].reshape(-1, 1) * jacobian
        inverses = [np.linalg.inv(g * seen.T @ seen + before) for g in gains[:, x]]
        expected = np.sqrt(np.diag(np.mean(inverses, axis=0))) * p.m0.ravel()
        np.testing.assert_allclose(found.std[:, :, 0, x].ravel(), expected, rtol=0.01)


def test_coupled_bands_depend_on_neither_the_threads_nor_the_batch():
    p, data, weights = long_tailed(90, (400,), 10)
    options = {"prior": pz.Prior(ERROR, 3), "noise_std": p.sigma, "lateral": "smooth", "niter": 0}
    result = pz.invert(data, *p.args[1:], weights=weights, **options)
    found = pz.posterior(result, threads=1).covariance
    np.testing.assert_array_equal(pz.posterior(result, threads=2).covariance, found)
    order = np.random.default_rng(0).permutation(400)
    shuffled = pz.invert(data, *p.args[1:], weights=weights[..., order], **options)
    np.testing.assert_allclose(pz.posterior(shuffled).covariance, found[..., order], rtol=1e-6)
