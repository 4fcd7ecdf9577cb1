"""One rule says which samples count: a missing stack is the same as a weight of zero."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pylops_zoeppritz as pz
from pylops_zoeppritz.inversion import DataSet
from tests.support.problems import layers


def test_a_missing_stack_leaves_the_noise_estimate_alone():
    p = layers(300, 5, snr=1, theta=range(0, 41, 4))
    p.data[:, 0] = 0
    missing, muted = (pz.invert(*p.args, weights=w, niter=0) for w in (None, [0] + [1] * 10))
    assert missing.noise_std == pytest.approx(muted.noise_std)
    assert missing.noise_std == pytest.approx(p.sigma, rel=0.15)


@given(st.lists(st.booleans(), min_size=9, max_size=9).filter(any), st.booleans())
def test_missing_and_muted_stacks_give_the_same_answer_and_fit(live, by_operator):
    p, live = layers(30, 3), np.reshape(live, (1, 3, 3))

    def solve(data, weights):
        if by_operator:
            return pz.invert_operator(p.operator, data, p.m0, weights=weights, niter=5)
        return pz.invert(data, *p.args[1:], weights=weights, niter=5)

    missing, muted = solve(p.data * live, None), solve(p.data, live)
    np.testing.assert_allclose(missing.model, muted.model, rtol=1e-9)
    expected = 1 - np.sum((muted.residual * live) ** 2) / np.sum((p.data * live) ** 2)
    assert (missing.fit, muted.fit) == pytest.approx((expected, expected))


def test_the_fit_under_lateral_coupling_is_that_of_the_live_traces():
    p = layers(80, 12)
    p.data[..., ::2] = 0
    assert pz.invert(*p.args, snr=10, lateral="smooth").fit > 0.85


def test_the_fit_of_an_operator_leaves_out_muted_samples():
    p, weights = layers(150), np.ones((150, 3))
    weights[:75, 2], p.data[:75, 2] = 0, 0.5
    general = pz.invert_operator(p.operator, p.data, p.m0, snr=10, weights=weights)
    assert general.fit == pytest.approx(pz.invert(*p.args, snr=10, weights=weights).fit, abs=0.003)


@pytest.mark.parametrize("padding", [(0, 200), (150, 0)])
def test_zeros_that_pad_every_stack_change_neither_the_noise_nor_the_bands(padding):
    p, width = layers(200, 10), (padding, (0, 0), (0, 0))
    plain = pz.invert(*p.args)
    padded = pz.invert(np.pad(p.data, width), p.theta, p.wav, np.pad(p.m0, width, "edge"))
    assert padded.noise_std == pytest.approx(plain.noise_std, rel=0.1)
    bands = pz.posterior(padded)
    inside = bands.std[padding[0] :][20:180]
    np.testing.assert_allclose(inside, pz.posterior(plain).std[20:180], rtol=0.1)
    assert np.abs(bands.narrowing[0 if padding[0] else -1]).max() < 0.02


def test_the_silence_around_a_lone_synthetic_bed_counts():
    model = np.repeat([[2.5, 1.2, 2.2], [2.9, 1.5, 2.3]], 100, axis=0)
    data = pz.PrestackModelling(layers().wav, [8, 22], 200) @ model
    data[np.abs(data) < 1e-12] = 0
    assert not data[:50].any()
    assert DataSet(data[:, :, None]).counted().all()


def test_the_floor_of_a_muted_stack_is_the_same_with_and_without_a_prior():
    p, noise = layers(200), pz.Noise(1e-6, floor=0.2)
    p.data[:150, 2] = 0
    given = pz.invert(*p.args, noise=noise, prior=pz.Prior.generic(), niter=0)
    np.testing.assert_allclose(given.noise.std, pz.invert(*p.args, noise=noise, niter=0).noise.std)


def test_a_floor_follows_the_weights():
    p, prior = layers(200), pz.Prior.generic()
    one, ten = (
        pz.invert(*p.args, noise=pz.Noise(1e-3 * w, floor=0.2), weights=[w] * 3, prior=prior)
        for w in (1, 10)
    )
    np.testing.assert_allclose(one.model, ten.model, rtol=1e-3)
