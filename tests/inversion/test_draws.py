"""Realizations of the elastic model: across traces, and with facies."""

from dataclasses import replace

import numpy as np
import pytest

import pylops_zoeppritz as pz
from pylops_zoeppritz.survey import invert_stacks
from tests.support import oracles
from tests.support.problems import layers, ricker, synthetic
from tests.support.surveys import write_survey

COVARIANCE = np.diag([0.05, 0.07, 0.02]) ** 2
ROCKS = np.array([(2900, 1330, 2350), (3100, 1750, 2250), (2550, 1620, 2080)], float)


def departures(result, count, seed=0):
    return pz.posterior(result).sample(count, seed=seed) / result.model[..., None] - 1


def correlation(one, other):
    return np.corrcoef(one.ravel(), other.ravel())[0, 1]


@pytest.mark.parametrize(("grid", "length"), [((40,), 4), ((10, 9), 2)])
def test_a_mean_over_traces_has_the_spread_of_the_dense_hessian(grid, length):
    nt0, count = 16, int(np.prod(grid))
    p = synthetic(layers(nt0).true, [8, 22, 37], ricker(60, 0.002, 11), 10, 2)
    prior = pz.Regularization.from_covariance(COVARIANCE, p.sigma)
    prior.tv[:] = 0
    lone = pz.invert(*p.args, regularization=prior, niter=0)
    data, coupling = np.multiply.outer(p.data, np.ones(grid)), pz.Lateral("smooth", length)
    result = pz.invert(data, *p.args[1:], regularization=prior, lateral=coupling, niter=0)
    after, before = map(np.linalg.inv, oracles.covariance(lone, p.operator, np.ones(48), p.sigma))
    # The mean over traces is an eigenvector of the dense Hessian, which no difference sees.
    share = result.regularization.tikhonov[0, 0] / prior.tikhonov[0, 0]
    exact = np.sqrt(np.diag(np.linalg.inv(after - before + share * before)) / count).reshape(-1, 3)
    found = pz.posterior(result)
    draws = found.sample(400).reshape(nt0, 3, count, -1)
    spread = draws.mean(axis=2).std(axis=2)
    assert 0.8 < np.mean(spread / exact) < 1.1
    assert np.mean(spread / found.std.reshape(nt0, 3, -1)[:, :, 0]) > 2 / np.sqrt(count)
    np.testing.assert_allclose(
        draws.std(axis=3).mean(axis=2), found.std.reshape(nt0, 3, -1)[..., 0], 0.08
    )


def test_draws_follow_dipping_layers_are_seeded_and_survive_saving(tmp_path):
    p, slopes = layers(60, 12), np.full((60, 12), 2.0)
    data = np.stack([np.roll(p.data[:, :, 0], 2 * x, axis=0) for x in range(12)], axis=2)
    coupling = pz.Lateral("dip", 8, slopes=slopes)
    result = pz.invert(data, *p.args[1:], snr=4, lateral=coupling, niter=0)
    drawn = departures(result, 20)
    along = correlation(drawn[:-6, :, :-3], drawn[6:, :, 3:])
    assert along > max(0.5, correlation(drawn[:, :, :-3], drawn[:, :, 3:]) + 0.2)
    pz.save_result(result, tmp_path / "r.npz")
    np.testing.assert_allclose(departures(pz.load_result(tmp_path / "r.npz"), 20), drawn, atol=1e-7)
    assert abs(correlation(departures(result, 20, seed=1), drawn)) < 0.15


@pytest.mark.parametrize("lateral", [None, "smooth", "tv"])
def test_neighbours_are_those_of_the_line_numbers_in_any_order(tmp_path, lateral):
    s = write_survey(tmp_path, (2, 20), 30)
    stacks, order = pz.read_stacks(s.paths), np.random.default_rng(0).permutation(40)
    names = ("data", "inline", "crossline", "x", "y")
    stacks = replace(stacks, **{name: getattr(stacks, name)[..., order] for name in names})
    error = None if lateral else np.tile(25 * COVARIANCE, (30, 1, 1))
    result = invert_stacks(stacks, s.wav, s.profile, lateral=lateral, m0_covariance=error, niter=0)
    pz.save_result(result, tmp_path / "r.npz")
    with pytest.warns(match="leaves out") if lateral == "tv" else np.errstate():
        drawn = departures(pz.load_result(tmp_path / "r.npz"), 60)
    drawn = drawn[:, :, np.lexsort((stacks.crossline, stacks.inline))].reshape(30, 3, 2, 20, -1)
    assert correlation(drawn[..., 1:, :], drawn[..., :-1, :]) > 0.55
    assert correlation(drawn[..., 15:, :], drawn[..., :-15, :]) < 0.3


def blind_facies(nt0=120, traces=(), **given):
    """Data that say nothing, and rocks so tight that a draw's facies show in its values."""
    tight = np.diag([0.002] * 3) ** 2
    prior = pz.FaciesPrior(ROCKS, tight, thickness=[30, 12, 12], forbidden=[(1, 2)], **given)
    data = 0.01 * np.random.default_rng(0).normal(size=(nt0, 3, *traces))
    m0 = np.tile(ROCKS[0], (nt0, 1))
    return pz.invert(data, [8, 22, 37], ricker(30, 0.002), m0, prior=prior, noise_std=1.0)


def facies_in(draws):
    return np.abs(np.log(draws[:, None] / ROCKS[None, :, :, None])).sum(axis=2).argmin(axis=1)


@pytest.mark.parametrize("known", [slice(None), slice(40, 70), slice(0), None])
def test_draws_obey_the_chain_and_keep_the_probabilities(known):
    result, drawn = blind_facies(), None
    if known is not None:
        drawn = np.full_like(result.realizations, -1)
        drawn[known] = result.realizations[known]
    facies = facies_in(pz.posterior(replace(result, realizations=drawn)).sample(1600))
    assert not ((facies[:-1] == 1) & (facies[1:] == 2)).any()
    assert np.mean(facies[:-1] != facies[1:]) < 0.12
    shares = np.mean(facies[:, None] == np.arange(3)[:, None], axis=2)
    np.testing.assert_allclose(shares, result.facies, atol=0.06)


def test_the_seed_chooses_among_the_realizations():
    result = blind_facies()
    drawn = np.hstack([facies_in(pz.posterior(result).sample(seed=seed)) for seed in range(6)])
    assert (drawn[:, :, None] == result.realizations[:, None]).all(axis=0).any(axis=1).all()
    assert len(np.unique(drawn, axis=1).T) > 3


def test_the_error_of_a_rock_is_common_to_all_traces():
    result = blind_facies(traces=(6,), mean_std=[[0] * 3, [0] * 3, [0.02] * 3])
    draws = pz.posterior(result).sample(32)
    gas = np.stack([facies_in(draws[:, :, x]) == 2 for x in range(6)], axis=1)
    rho = np.ma.array(np.log(draws[:, 2]), mask=~gas).reshape(-1, 32)
    assert rho.mean(axis=0).std() == pytest.approx(0.02, rel=0.25)
    assert rho.std(axis=0).mean() < 0.008
