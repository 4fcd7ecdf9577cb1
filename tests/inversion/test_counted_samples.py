"""One rule says which samples count: a missing stack is the same as a weight of zero."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pylops_zoeppritz as pz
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
