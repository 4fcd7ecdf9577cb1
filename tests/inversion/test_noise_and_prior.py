"""Coloured, correlated noise and a prior with correlation in time, against dense algebra."""

import jax
import jax.numpy as jnp
import numpy as np
import pytest
import scipy.linalg
import scipy.stats
from hypothesis import given, settings
from hypothesis import strategies as st

import pylops_zoeppritz as pz
from tests.support import oracles
from tests.support.problems import coverage, layers, ricker, rms_error, smooth, synthetic
from tests.support.surveys import assert_same, run, write_survey
from tests.support.trials import field_noise

# Autoregressive, and nowhere below a tenth of its mean, so that whitening is exact.
SPECTRUM = 1 / np.abs(np.fft.rfft([1, -0.6, 0.25], 2048)) ** 2
CORRELATION = np.array([[1, 0.6, 0.2], [0.6, 1, 0.5], [0.2, 0.5, 1]])
NOISE = pz.Noise([0.012, 0.007, 0.01], SPECTRUM, CORRELATION)
PRIOR = pz.Prior(pz.Prior.generic().covariance, 4, tv=0)
BOTH = {"noise": NOISE, "prior": PRIOR}


@pytest.fixture(scope="module")
def negative_log_posterior():
    """Its value and gradient for `layers(50)`, given the precision of the noise."""
    p, earth = layers(50), np.linalg.inv(oracles.prior_covariance(PRIOR, 50))

    def cost(model, noise):
        r, x = (oracles.gather(model, p.wav, p.theta) - p.data).ravel(), jnp.log(model / p.m0)
        return (r @ noise @ r + x.ravel() @ earth @ x.ravel()) / 2

    return jax.jit(jax.value_and_grad(cost))


@pytest.mark.parametrize("route", ["lbfgs", "proximal", "operator", "missing stack"])
def test_the_result_is_the_mode_of_the_stated_posterior(route, negative_log_posterior):
    p, keep, options = layers(50), np.ones(150, bool), BOTH | {"tol": 1e-13, "niter": 5000}
    if route == "missing stack":
        p.data[:, 1], keep = 0, np.arange(150) % 3 != 1
    if route == "operator":
        result = pz.invert_operator(p.operator, p.data, p.m0, **options)
    else:
        result = pz.invert(
            *p.args, solver="proximal" if route == "proximal" else "lbfgs", **options
        )
    noise, kept = np.zeros((150, 150)), np.ix_(keep, keep)
    noise[kept] = np.linalg.inv(oracles.noise_covariance(NOISE, 50)[kept])
    before, steep = negative_log_posterior(p.m0, noise)
    after, flat = negative_log_posterior(result.model, noise)
    np.testing.assert_allclose(
        result.cost[[0, -1]] / result.noise_std**2, [before, after], rtol=1e-6
    )
    assert np.abs(flat).max() < 1e-4 * np.abs(steep).max()


def test_smooth_coupling_extends_the_prior_to_neighbouring_traces():
    p, length = layers(30, 2), 1.5
    result = pz.invert(*p.args, **BOTH, lateral=pz.Lateral("smooth", length))
    precision = np.linalg.inv(np.eye(2) + length**2 * np.array([[1, -1], [-1, 1]]))
    flatness = scipy.stats.gmean(SPECTRUM) / SPECTRUM.mean()
    across = precision / (precision[0, 0] + (1 - precision[0, 0]) * 0.2 * (1 - flatness))
    x, r = np.log(result.model / p.m0).ravel(), result.residual.ravel()
    earth = x @ np.linalg.solve(np.kron(oracles.prior_covariance(PRIOR, 30), across), x)
    noise = r @ np.linalg.solve(np.kron(oracles.noise_covariance(NOISE, 30), np.eye(2)), r)
    # Lateral steps are scaled by the greater of the two backgrounds, which differ a little.
    assert result.cost[-1] / result.noise_std**2 == pytest.approx((earth + noise) / 2, rel=0.01)


@pytest.mark.parametrize(("nt0", "mode"), [(60, "real"), (9, "real"), (20, "phase")])
def test_the_posterior_is_the_dense_one(nt0, mode):
    true, wav = layers(nt0).true, [ricker(f, 0.002, n) for f, n in ((40, 41), (30, 24), (25, 41))]
    true[nt0 // 2 :, :2] *= 1.8 if mode == "phase" else 1
    p = synthetic(true, [8, (15, 25), 37], wav, 10, 10, post_critical=mode)
    options = {"post_critical": mode, "start": true, "niter": 0, "wide_angles": "plain"}
    result = pz.invert(*p.args, noise=NOISE, prior=pz.Prior(PRIOR.covariance, 4), **options)
    jacobian = p.operator.jacobian(result.model).todense()
    earth = oracles.prior_covariance(PRIOR, nt0) * np.outer(result.model, result.model)
    hessian = jacobian.T @ np.linalg.solve(oracles.noise_covariance(NOISE, nt0), jacobian)
    expected = np.sqrt(np.diag(np.linalg.inv(hessian + np.linalg.inv(earth))))
    found = pz.posterior(result)
    np.testing.assert_allclose(found.std.ravel(), expected, rtol=1e-6)
    np.testing.assert_allclose(found.prior_std, p.m0 * PRIOR.std, rtol=1e-6)


def test_the_band_of_a_hard_bed_is_that_of_a_prior_on_logarithms():
    m0 = np.tile([2900.0, 1330, 2350], (80, 1))
    true = m0.copy()
    true[35:45] = 4200, 2300, 2550
    p = synthetic(true, [5, 15, 25], ricker(30, 0.002), 100, 10)
    prior = pz.Prior(np.square([0.15, 0.2, 0.05]), 4, tv=0)
    result = pz.invert(*p.args[:3], m0, prior=prior, noise_std=p.sigma)
    by_logs = p.operator.jacobian(result.model).todense() * result.model.ravel() / p.sigma
    hessian = by_logs.T @ by_logs + np.linalg.inv(oracles.prior_covariance(prior, 80))
    found = pz.posterior(result).std / result.model
    np.testing.assert_allclose(found.ravel(), np.sqrt(np.diag(np.linalg.inv(hessian))), rtol=1e-5)


def test_the_band_is_calibrated_where_noise_and_prior_are_true():
    m0, rng = np.linspace([2.6, 1.2, 2.2], [3.4, 1.75, 2.4], 120), np.random.default_rng(0)
    earth, noise = (
        (np.linalg.cholesky(covariance) @ rng.standard_normal((360, 100))).reshape(120, 3, 100)
        for covariance in (
            oracles.prior_covariance(PRIOR, 120),
            oracles.noise_covariance(NOISE, 120),
        )
    )
    p = synthetic(m0[:, :, None] * np.exp(earth), [8, 22, 37], ricker(30, 0.002), 1e20, 10)
    shares = coverage(pz.posterior(pz.invert(p.data + noise, p.theta, p.wav, m0, **BOTH)), p.true)
    np.testing.assert_allclose(shares, 0.9, atol=0.025)


def test_neither_the_data_the_noise_nor_tv_narrow_the_priors_deviation():
    p = layers(60)
    sharp = pz.invert(*p.args, snr=30, prior=pz.Prior(PRIOR.covariance, 4, tv=5))
    quiet = pz.invert(0.3 * p.data, *p.args[1:], **BOTH)
    for found in (pz.posterior(sharp), pz.posterior(quiet), pz.posterior(quiet, noise_std=0.1)):
        np.testing.assert_allclose(found.prior_std, p.m0 * PRIOR.std, rtol=1e-6)
    assert pz.posterior(quiet, 0.1).std.mean() > 1.2 * pz.posterior(quiet).std.mean()


@settings(max_examples=15)
@given(st.integers(0, 2**32), st.sampled_from([0.03, 0.3]))
def test_muted_samples_play_no_part_wherever_they_lie(seed, share):
    p, rng = layers(40), np.random.default_rng(seed)
    weights = rng.uniform(0.1, 2, p.data.shape) * (rng.uniform(size=p.data.shape) > share)
    options = BOTH | {"weights": weights, "tol": 1e-12}
    result = pz.invert(p.data + 9 * (weights == 0), *p.args[1:], **options)
    np.testing.assert_array_equal(result.model, pz.invert(*p.args, **options).model)
    # At a true minimum, which needs the right gradient, any nudge raises the cost.
    nudge = 1 + 1e-4 * rng.standard_normal(p.m0.shape)
    for start in (result.model * nudge, result.model / nudge):
        assert pz.invert(*p.args, start=start, niter=0, **options).cost[0] > result.cost[-1]


def test_a_zeroed_mute_is_a_weight_of_zero_and_a_tiny_weight_is_nearly_one():
    p, live = layers(80, 2), np.ones((80, 3, 1))
    live[:25, 2] = 0
    muted = pz.invert(*p.args, weights=live)
    np.testing.assert_allclose(pz.invert(p.data * live, *p.args[1:]).model, muted.model, rtol=1e-9)
    faint, absent = (pz.invert(*p.args, **BOTH, weights=[1, w, 1], tol=1e-12) for w in (1e-5, 0))
    np.testing.assert_allclose(faint.model, absent.model, rtol=1e-5)


def coloured(nt0=400, ntraces=10, snr=2.0):
    p = layers(nt0, ntraces, snr=1e20)
    p.level = p.data.std() / np.sqrt(snr)
    p.data += p.level * field_noise(p.data.shape, np.random.default_rng(0))
    return p


def test_the_data_reveal_the_level_and_the_colour_of_their_noise():
    p = coloured()
    found = pz.Noise.from_data(*p.args[:3])
    assert found.level == pytest.approx(p.level, rel=0.2)
    assert found.std[1] < found.std[0]
    assert found.spectrum[:16].mean() > 20 * found.spectrum[32:].mean()
    white = pz.Noise.from_data(*layers(400, 10, snr=2).args[:3])
    assert white.spectrum.max() < 2  # The coloured noise's peak is 6.
    assert white.correlation[0, 1] < 0.15


def test_a_noisy_stack_is_found():
    p = layers(400, 10, theta=range(0, 41, 8))
    p.data[:, 2] += 3 * p.sigma * np.random.default_rng(1).standard_normal((400, 10))
    std = pz.Noise.from_data(*p.args[:3]).std / p.sigma
    np.testing.assert_allclose(std, [1, 1, np.sqrt(10), 1, 1, 1], rtol=0.25)


def test_ties_measure_the_noise_and_pool_it():
    p, time = coloured(), 0.002 * np.arange(400)
    ties = [
        pz.tie_well(p.data[:, :, x], p.theta, time, p.true[:, :, x], wav=p.wav, max_shift=0)
        for x in range(10)
    ]
    pooled = pz.Noise.from_ties(ties)
    np.testing.assert_allclose(pooled.std / p.level, [1.15, 0.8, 1], rtol=0.07)
    np.testing.assert_allclose(pooled.correlation[0], [1, 0.4, 0.16], atol=0.06)
    assert np.argmax(pooled.spectrum) / 64 * 250 == pytest.approx(27, abs=5)
    np.testing.assert_allclose(ties[0].noise.std, ties[0].stack_noise)
    other = pz.tie_well(
        p.data[:, :2, 0], p.theta[:2], time, p.true[:, :, 0], wav=p.wav, max_shift=0
    )
    with pytest.raises(ValueError, match=r"ties\[1\] has other angles"):
        pz.Noise.from_ties([ties[0], other])


def test_a_floor_adds_shared_noise_that_grows_with_angle():
    p = layers(200)
    found = pz.invert(*p.args, noise=pz.Noise(1e-6, floor=0.2), niter=0).noise
    growth = np.sqrt(1 + (np.array(p.theta) / 40) ** 2)
    np.testing.assert_allclose(found.std, 0.2 * np.sqrt(np.mean(p.data**2, 0)) * growth, rtol=1e-4)
    assert found.correlation[0, 1] == pytest.approx(np.exp(-14 / 15))


def test_wells_give_their_covariance_whatever_the_gaps_and_units():
    rng = np.random.default_rng(0)
    root = np.linalg.cholesky(oracles.prior_covariance(PRIOR, 300))
    m0 = np.broadcast_to(np.array([3000, 1500, 2.3])[:, None], (300, 3, 20))
    logs = m0 * np.exp(root @ rng.standard_normal((900, 20))).reshape(m0.shape)
    logs[100:130, 1] = np.nan
    found = pz.Prior.from_well(logs, m0)
    np.testing.assert_allclose(found.covariance, PRIOR.covariance, rtol=0.12)
    assert 4 < found.correlation_length < 10
    rough = pz.Prior.from_well(m0 * rng.lognormal(0, 0.03, m0.shape), m0)
    assert rough.correlation_length < 4


def test_the_generic_prior_adapts_to_the_strength_of_the_contrasts():
    spreads = []
    for factor in (0.3, 1.5):
        true = pz.datasets.layered_earth(300, 6, spread=factor * np.array([0.06, 0.08, 0.03]))
        p = synthetic(true, [8, 22, 37], ricker(30, 0.002), 10, 15)
        spreads.append(pz.invert(*p.args, niter=0).prior.std[0])
    assert spreads[1] / spreads[0] == pytest.approx(5, rel=0.25)


def test_a_result_says_what_it_assumed_and_that_repeats_it():
    p = coloured(100, 3)
    result = pz.invert(*p.args, weights=[1, 2, 1])
    noise = pz.Noise.from_data(*p.args[:3], weights=[1, 2, 1])
    for options in (
        {"noise": noise},
        {"prior": result.prior},
        {"noise": result.noise, "prior": result.prior},
    ):
        np.testing.assert_array_equal(
            pz.invert(*p.args, weights=[1, 2, 1], **options).model, result.model
        )
    white = pz.invert(*p.args, noise_std=0.01)
    assert (white.noise.std, white.noise.spectrum, white.prior) == (0.01, None, None)


def test_ps_data_have_a_noise_of_their_own():
    p = layers(200, 6)
    ps = synthetic(p.true, [15, 25, 35], ricker(22, 0.002), 3, 10, seed=1, wave="ps")
    joint = pz.invert(*p.args, ps=pz.ConvertedWaves(*ps.args[:3]))
    assert joint.ps_noise.level == pytest.approx(ps.sigma, rel=0.15)
    assert rms_error(joint.model, p.true)[1] < 0.95 * rms_error(pz.invert(*p.args).model, p.true)[1]
    ignored = pz.invert(*p.args, ps=pz.ConvertedWaves(*ps.args[:3], noise=pz.Noise(1e3)), tol=1e-10)
    np.testing.assert_allclose(ignored.model, pz.invert(*p.args, tol=1e-10).model, rtol=1e-4)


def test_a_survey_and_an_ensemble_take_both(tmp_path):
    s = write_survey(tmp_path, (2, 5))
    found = run(s, chunk_size=3, **BOTH)
    assert_same(s.out, pz.invert(s.data, s.theta, s.wav, s.profile, **BOTH))
    np.testing.assert_array_equal(found.noise.std, NOISE.std)
    p = layers(50)
    members = pz.ensemble(*p.args, members=4, tol=1e-12, **BOTH).members
    np.testing.assert_allclose(
        members.T, [pz.invert(*p.args, tol=1e-12, **BOTH).model.T] * 4, rtol=1e-4
    )


@pytest.mark.parametrize("nt0", [2, 5, 17])
@pytest.mark.parametrize("theta", [[20], [10, 30], [50, 55, 60]])
def test_few_samples_or_stacks_still_give_an_answer(nt0, theta):
    true = layers(40).true[-nt0:] * np.linspace(1, 1.05, nt0)[:, None]
    p = synthetic(true, theta, ricker(30, 0.002), 10, 10)
    result = pz.invert(p.data, theta, p.wav, smooth(true, 50))
    assert result.converged
    assert (pz.posterior(result).narrowing >= -1e-9).all()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"noise": NOISE, "snr": 3}, ValueError, "snr and noise each set"),
        ({"noise": NOISE, "regularization": pz.Regularization(1)}, ValueError, "only one"),
        ({"prior": PRIOR, "regularization": pz.Regularization(1)}, ValueError, "only one"),
        ({"noise": 0.01}, TypeError, "noise_std="),
        ({"prior": pz.Regularization(1)}, TypeError, "regularization="),
        ({"noise": pz.Noise([1, 2])}, ValueError, "describes 2 stacks, and the data have 3"),
        ({"noise": pz.Noise(1, correlation=np.eye(4))}, ValueError, "describes 4 stacks"),
        ({"snr": 3, "ps": pz.ConvertedWaves(0, 0, 0, noise=NOISE)}, ValueError, "ps.noise cannot"),
        ({"prior": PRIOR, "lateral": "tv"}, ValueError, "which is zero"),
    ],
)
def test_options_that_contradict_are_refused(options, error, message):
    with pytest.raises(error, match=message):
        pz.invert(*layers(30, 2).args, **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pz.Noise([0.1, 0]), "above zero"),
        (lambda: pz.Noise(1, [1, -1]), r"spectrum\[1\]"),
        (lambda: pz.Noise(1, correlation=1), "between -1 and 1"),
        (lambda: pz.Noise(1, correlation=scipy.linalg.toeplitz([1, 0.9, -0.9])), "semi-definite"),
        (lambda: pz.Noise(1, floor=20), "below 1"),
        (lambda: pz.Prior([200**2, 150**2, 80**2]), "no unit"),
        (lambda: pz.Prior([0.01, 0.01, 0]), "singular"),
        (lambda: pz.Prior(0.01, 0.01), "in samples"),
    ],
)
def test_bad_numbers_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
