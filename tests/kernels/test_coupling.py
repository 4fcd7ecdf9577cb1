"""The kernels of coupling along dip, against dense matrices and SciPy."""

import numpy as np
import pytest
from scipy.interpolate import BarycentricInterpolator
from scipy.ndimage import correlate1d

from pylops_zoeppritz import _kernels as kernels

COUNT, NT, PHI = 6, 11, 0.6


def random_links(rng, one, other):
    room = np.minimum(np.arange(NT), np.arange(NT)[::-1])
    slopes = rng.uniform(-2, 2, (len(one), NT)) * room
    strengths = rng.integers(0, 5, slopes.shape) / 4
    return kernels.Links(
        np.array(one), np.array(other), slopes.astype("f4"), strengths.astype("f4")
    )


def read(row, time):
    """The cubic through the four nearest samples, with the ends repeated."""
    nodes = int(np.floor(time)) + np.arange(-1, 3)
    return BarycentricInterpolator(nodes, row[nodes.clip(0, NT - 1)])(time)


@pytest.mark.parametrize("seed", range(2))
def test_the_penalty_along_links_is_its_sum_of_squares(seed):
    rng = np.random.default_rng(seed)
    links = random_links(rng, [0, 1, 2, 0, 1, 3, 4], [3, 4, 5, 1, 2, 4, 5])
    factors, matrix = rng.uniform(size=kernels.GRADES + 1), np.cov(rng.normal(size=(3, 9)))
    factors[0] = 0.0
    own = kernels.OwnWeights(
        rng.uniform(0, 3, (COUNT, NT)), np.arange(NT) // 4, rng.uniform(size=(NT, 2)), 2.0
    )
    reference, ones = rng.uniform(1, 2, (COUNT, 3, NT)), np.ones((1, 3))
    weights = matrix[None], np.array([PHI]), np.ones(1), ones, ones, matrix[None]
    prior = kernels.TracePrior(reference, 1 / reference, *weights)
    triangles = np.zeros((4, NT))
    triangles[own.first, np.arange(NT)], triangles[own.first + 1, np.arange(NT)] = own.taps.T

    def expected(model):
        x = np.log(model / reference).swapaxes(1, 2)
        x[:, 1:] = (x[:, 1:] - PHI * x[:, :-1]) / np.sqrt(1 - PHI**2)
        slow = triangles @ (np.sqrt((own.full - own.extra).clip(0))[..., None] * x)
        rows = [*(np.sqrt(own.extra)[..., None] * x).reshape(-1, 3), *slow.reshape(-1, 3)]
        for a, b, slopes, strengths in zip(*links, strict=True):
            for i, half in enumerate(slopes.astype(float) / 2):
                factor = factors[int(strengths[i] * kernels.GRADES)]
                rows.append(factor * (read(x[b], i + half) - read(x[a], i - half)))
        return np.sum(np.array(rows) @ matrix * rows)

    model, gradient = reference * rng.uniform(0.8, 1.2, reference.shape), np.zeros(reference.shape)
    value = kernels.linked_coupling(
        prior, links, np.argsort(links.other), factors, own, model, gradient
    )
    assert value == pytest.approx(expected(model), rel=1e-9)
    step = 1e-6 * rng.normal(size=model.shape)
    change = (expected(model + step) - expected(model - step)) / 2
    assert np.sum(gradient * step) == pytest.approx(change, rel=1e-5)


def test_carrying_backwards_is_the_transpose_and_follows_the_slope():
    rng, kept, fresh = (
        np.random.default_rng(0),
        *np.linspace((0, 1), (0.8, 0.6), kernels.GRADES + 1).T.copy(),
    )
    links = random_links(rng, range(5), range(1, 6))
    x, y = rng.normal(size=(2, COUNT, 3, NT))
    forward, back = x.copy(), y.copy()
    kernels.carry_along(links, kept, fresh, False, forward)
    kernels.carry_along(links, kept, fresh, True, back)
    assert np.sum(forward * y) == pytest.approx(np.sum(x * back))
    spike, row = np.zeros_like(x), np.ones((COUNT - 1, NT), "f4")
    spike[0, :, 2] = 1.0
    kernels.carry_along(links._replace(slopes=row, strengths=row), kept, fresh, False, spike)
    np.testing.assert_allclose(spike[:, 0], 0.8 ** np.arange(COUNT)[:, None] * np.eye(COUNT, NT, 2))
    level = links._replace(slopes=row[:0], strengths=row[:0])
    for backwards in (False, True):
        quick, general = x.copy(), x.copy()
        kernels.carry_along(level, kept, fresh, backwards, quick)
        flat = links._replace(slopes=0 * row, strengths=row)
        kernels.carry_along(flat, kept, fresh, backwards, general)
        np.testing.assert_allclose(quick, general, atol=1e-14)


@pytest.mark.parametrize("shape", [(2, 9, 5), (3, 2, 1)])
def test_blur_is_a_correlation_with_zeros_beyond_the_ends(shape):
    values = np.random.default_rng(0).normal(size=shape).astype("f4")
    taps = np.array([1, 2, 3, 5, 3, 2, 1], "f4")
    expected = correlate1d(values, taps, axis=1, mode="constant")
    kernels.blur(values, taps)
    np.testing.assert_allclose(values, expected, atol=1e-5)
