"""The sampler of the facies, against enumeration."""

import itertools

import numpy as np
import pytest

from pylops_zoeppritz._kernels import Bonds, Layering, Likelihood, sample_facies


@pytest.mark.parametrize("reach", [48, 1])
def test_the_sampler_draws_from_the_distribution_that_enumeration_gives(reach):
    """Each sample has a chain of its own, and a bond to a trace that its data hold still."""
    rng, nt, lags, bond, count = np.random.default_rng(0), 4, np.arange(-48, 49), 0.4, 100_000
    steps = np.array([[0, 0, 0], [1, 0.3, 0], [-0.5, 0.8, 0.2]])
    shape = np.exp(-np.abs(lags) / 2) * np.cos(lags) * (np.abs(lags) <= reach)
    pull = rng.normal(size=(2, 3, nt))
    chain, times = np.log(rng.dirichlet([2, 2, 2], (nt, 4))), np.arange(nt)
    chain[:, 2, 1], pull[1] = -1e4, 20 * steps[[1, 1, 2, 2]].T
    states = np.array(list(itertools.product(range(3), repeat=nt)))
    contrasts = steps[states]
    alone = np.einsum("xct,stc->xs", pull, contrasts)
    alone -= (
        np.einsum("sic,sjc,ij->s", contrasts, contrasts, shape[48 + times[:, None] - times]) / 2
    )
    alone += chain[times, np.c_[np.full(len(states), 3), states[:, :-1]], states].sum(axis=1)
    joint = np.exp(alone[0, :, None] + alone[1] + bond * np.sum(states[:, None] == states, axis=2))
    exact = np.einsum("xs,stk->xtk", [joint.sum(axis=1), joint.sum(axis=0)], np.eye(3)[states])

    ramps = np.tile(np.eye(3)[..., None] * shape[np.abs(lags) <= reach].cumsum(), (2, 1, 1, 1))
    found, sides = np.empty((count, 2, nt), np.int8), np.zeros((2, 1, nt), "f4")
    halves = [shape[48 + times[:n, None] - times[:n]].sum() / 2 for n in range(nt + 1)]
    runs = np.tile(np.multiply.outer(halves, np.eye(3)), (2, 1, 1, 1))
    sample_facies(
        Likelihood(pull, ramps, runs, np.tile([1.0, 8, 2, 4], (2, 1)), np.array([0, 0.07])),
        Layering(np.tile(times, (2, 1)), chain, np.ones(nt)),
        Bonds(np.array([[1], [0]]), sides, sides + 1),
        np.tile(steps, (count, nt, 1, 1)),
        np.ones((count, 1)),
        np.c_[np.ones(count), np.full(count, bond), np.arange(count)].copy(),
        1,
        np.zeros(1, int),
        found,
    )
    np.testing.assert_allclose(np.eye(3)[found].mean(axis=0), exact / joint.sum(), atol=0.01)
