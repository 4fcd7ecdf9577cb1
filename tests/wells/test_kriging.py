"""The background between and beyond the wells, and its uncertainty."""

import numpy as np
import pytest
import scipy.linalg
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter, gaussian_filter1d

import pylops_zoeppritz as pz
from pylops_zoeppritz.wells.background import _kriging

TIME = 1 + 0.002 * np.arange(300)
ROCK = np.linspace([2.4, 1.0, 2.15], [3.6, 2.0, 2.45], 300)


def deviation(background, *place):
    return np.sqrt(background.covariance(*place)[:, 0, 0])


@pytest.mark.parametrize("missing", [[1, 1, 1], [0, 1, 0], [0, 0, 1]])
def test_below_a_short_log_the_other_wells_give_the_background(missing):
    short = np.where((np.arange(300)[:, None] >= 100) & np.array(missing, bool), np.nan, ROCK)
    background = pz.Background(TIME, [ROCK, short, ROCK], positions=[(1, 0), (1, 50), (1, 100)])
    np.testing.assert_allclose(background.at(1, 50)[30:270], ROCK[30:270], rtol=0.015)


@pytest.mark.parametrize(("factor", "of_vs"), [(1, 0.01), (1.1, 0.03)])
def test_a_well_without_shear_is_used_for_the_rest(factor, of_vs):
    """Wells that differ by a tenth are taken to be unlike, so B shares less of A's vs / vp.

    It keeps nearer to the trend, whose slope is drawn towards that of ordinary compaction, a third
    of this rock's. The stated uncertainty must then hold the error.
    """
    wells = {"A": ROCK, "B": factor * ROCK * [1, np.nan, 1]}
    background = pz.Background(TIME, wells, positions={"B": (1, 50), "A": (1, 0)})
    error = np.abs(background.at(1, 50) / (factor * ROCK) - 1)[50:250]
    assert (error < [0.01, of_vs, 0.01]).all()
    assert (error[:, 1] < np.sqrt(background.covariance(1, 50)[50:250, 1, 1])).all()


def test_the_trend_continues_beyond_the_logs_and_stays_a_rock():
    time = 0.004 * np.arange(1500)
    true = np.exp(np.log([1.8, 0.6, 2.0]) + np.outer(time, [0.25, 0.4, 0.07]))
    background = pz.Background(time, np.where(np.abs(time[:, None] - 2) < 0.3, true, np.nan))
    model = background.at()
    np.testing.assert_allclose(model[330:670], true[330:670], rtol=0.02)
    assert (model[:, 1] < 0.7 * model[:, 0]).all()
    assert 1.5 < model[:, 0].min() < model[:, 0].max() < 5
    lower, upper = background.bounds(0)
    assert ((lower <= model) & (model <= upper)).all()


def test_the_uncertainty_is_nil_at_a_log_and_grows_away_from_it():
    short = np.where(np.arange(300)[:, None] < 120, ROCK, np.nan)
    found = deviation(pz.Background(TIME, short, positions=(1, 0)), 1, [0, 10, 100, 1000])
    assert found[60, 0] < 0.002
    assert (np.diff(found[[60, 290]], axis=1) > 0).all()
    assert (np.diff(found[[60, 140, 200, 290], 0]) > 0).all()


def test_distances_are_true_ones():
    corners = [(0, 0, 5e5, 6e6), (100, 0, 5e5, 6e6 + 5000), (0, 100, 5e5 + 1250, 6e6)]
    wells = {"logs": [ROCK, 1.1 * ROCK], "positions": [(40, 0), (0, 40)]}
    by_lines, by_metres = (pz.Background(TIME, **wells, survey=s).at(0, 0) for s in (None, corners))
    assert by_lines[150, 0] / ROCK[150, 0] == pytest.approx(1.05, abs=0.003)
    assert by_metres[150, 0] / ROCK[150, 0] > 1.07


def test_the_range_comes_from_the_wells_and_the_bands_hold_between_them():
    rng, wells, ranges = np.random.default_rng(0), np.arange(5, 400, 25), []
    for width in (8, 80):
        noise = gaussian_filter(rng.normal(size=(300, 3, 400)), (4, 0, width), mode="wrap")
        earth = ROCK[..., None] * np.exp(0.05 * noise / noise.std())
        places = [(1, k) for k in wells]
        background = pz.Background(TIME, [earth[..., k] for k in wells], positions=places)
        error = background.at(1, wells + 12) / gaussian_filter1d(earth, 20, 0)[..., wells + 12] - 1
        assert np.mean(np.abs(error[:, 0]) < 1.645 * deviation(background, 1, wells + 12)) > 0.8
        ranges.append(background.range)
    assert ranges[1] > 4 * ranges[0]


@given(st.integers(0, 10_000))
def test_the_smoother_is_the_dense_gaussian(seed):
    rng, (n, count) = np.random.default_rng(seed), (3, 7)
    values, when = rng.normal(0, 0.05, (n, count, 3)), rng.normal(0, 0.3, (n, count, 3))
    cover, among = (rng.random((n, count, 3)) < 0.6) * 1.0, scipy.linalg.toeplitz([1, 0.6, 0.3])
    cover[0, 0], deviations = 1, np.array([0.04, 0.03, 0.02])
    states, doubts = _kriging._smoother(values, when, cover, among, 0.7, deviations)
    y, t, seen, slope = (
        values[..., 0].ravel(),
        when[..., 0].ravel(),
        cover[..., 0].ravel() > 0,
        0.25,
    )
    prior = 0.04**2 * np.kron(among, scipy.linalg.toeplitz(0.7 ** np.arange(count)))
    prior += 0.25 + (slope / 2) ** 2 * np.outer(t, t)
    mean = y[seen].mean() + slope * t
    gain = np.linalg.solve(
        prior[seen][:, seen] + 1e-4 * 0.04**2 * np.eye(seen.sum()), prior[seen]
    ).T
    found = states[:, 0, :n] + states[:, 0, n, None] + states[:, 0, -1, None] * when[..., 0].T
    np.testing.assert_allclose(found.T.ravel(), mean + gain @ (y - mean)[seen], atol=1e-5)
    variances = np.einsum("kww->wk", doubts[:, 0]).ravel()
    np.testing.assert_allclose(variances, np.diag(prior - gain @ prior[seen]), atol=1e-7)


def test_the_seabed_runs_between_wells_and_water_stays_a_fluid():
    shallow, deep, dry = np.tile([3.0, 1.5, 2.3], (3, 100, 1))
    shallow[:20] = deep[:40] = 1.5, 0, 1.03
    dry[:60] = np.nan
    places = [(1, 0), (1, 40), (1, 400)]
    background = pz.Background(TIME[:100], [shallow, deep, dry], positions=places)
    model = background.at(1, [0, 20, 40, 400])
    assert np.sum(model[:, 1] == 0, axis=0).tolist() == [20, 30, 40, 30]
    assert model[:, 1][model[:, 1] > 0].min() > 1.3
    assert not background.covariance(1, 20)[:30].any()


def test_a_zero_in_a_horizon_is_no_pick():
    top = [(1, 1, 1.3), (1, 25, 0.0), (1, 50, 1.3)]
    model = pz.Background(TIME, ROCK, positions=(1, 1), horizon=top).at(1, 25)
    np.testing.assert_allclose(model, pz.Background(TIME, ROCK).at())
