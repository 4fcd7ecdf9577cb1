"""Wavelets, the tie, the background and the search for weights."""

import numpy as np
import pytest
import scipy.signal
from hypothesis import given, settings
from hypothesis import strategies as st

import pylops_zoeppritz as pz
from tests.support.problems import correlations, layers, r_squared, ricker, smooth

TIME, THETA, WAV = 1 + np.arange(300) * 0.002, [8, 22, 37], ricker(30, 0.002)
LOGS = pz.datasets.layered_earth(300, spread=(0.05, 0.07, 0.03))


def rotated(wavelet, degrees):
    analytic = scipy.signal.hilbert(np.pad(wavelet, 2000))[1970:-1970]
    return np.real(analytic * np.exp(1j * np.radians(degrees)))


def test_the_statistical_wavelet_of_white_reflectivity_is_the_wavelet():
    spikes = np.random.default_rng(0).standard_normal((500, 2, 200))
    truth = np.column_stack([WAV, ricker(20, 0.002)])
    data = 7 + scipy.signal.fftconvolve(spikes, truth[:, :, None], "same", axes=0)
    found = pz.statistical_wavelets(data, 121)
    np.testing.assert_allclose(found[30:-30], truth, atol=0.04)
    np.testing.assert_allclose(found, found[::-1], atol=1e-12)


@settings(max_examples=8)
@given(st.integers(-6, 6), st.integers(-55, 55), st.sampled_from([1, -1]))
def test_the_tie_recovers_shift_phase_polarity_scale_and_noise(lag, phase, polarity):
    scales = np.array([900.0, 1000.0, 1300.0])
    wav = polarity * scales * rotated(WAV, phase)[:, None]
    delayed = LOGS[np.clip(np.arange(300) - lag, 0, 299)]
    noise = np.random.default_rng(0).standard_normal((300, 3)) * [1, 2, 3]
    data = pz.PrestackModelling(wav, THETA, 300) @ delayed + noise
    tie = pz.tie_well(data, THETA, TIME, LOGS, wav=WAV, window=(1.08, 1.52))
    assert (tie.shift, tie.polarity) == (pytest.approx(0.002 * lag), polarity)
    assert tie.phase == pytest.approx(phase, abs=1)
    np.testing.assert_allclose(tie.scale, scales, rtol=0.02)
    np.testing.assert_allclose(tie.stack_noise, [1, 2, 3], rtol=0.15)
    np.testing.assert_allclose(tie.weights * tie.stack_noise, tie.noise_std)
    again = pz.PrestackModelling(tie.wav, THETA, 300) @ delayed
    np.testing.assert_allclose(again[tie.used], tie.synthetic[tie.used], atol=1e-3)


def test_a_poor_tie_gives_a_warning():
    data = pz.PrestackModelling(WAV, THETA, 300) @ pz.datasets.layered_earth(300, seed=9)
    with pytest.warns(UserWarning, match="tie is poor"):
        assert pz.tie_well(data, THETA, TIME, LOGS).correlation < 0.6


def test_a_shift_at_its_limit_gives_a_warning():
    data = pz.PrestackModelling(WAV, THETA, 300) @ LOGS[np.maximum(np.arange(300) - 3, 0)]
    with pytest.warns(UserWarning, match="raise max_shift"):
        pz.tie_well(data, THETA, TIME, LOGS, wav=WAV, max_shift=0.004, max_phase=0)


def test_a_lone_background_is_the_smoothed_log_and_bridges_gaps():
    logs = LOGS.copy()
    logs[:20] = logs[250:260, 1] = np.nan
    profile = pz.Background(TIME, logs, smoothing=0.02).at()
    np.testing.assert_allclose(profile[65:205], smooth(LOGS, 10)[65:205])
    np.testing.assert_allclose(profile[:20], profile[[20] * 20], rtol=0.03)
    assert np.isfinite(profile).all()


def test_beyond_a_short_shear_log_the_background_keeps_to_vp():
    logs = LOGS.copy()
    logs[:200, 1] = np.nan
    profile, whole = pz.Background(TIME, logs).at(), pz.Background(TIME, LOGS).at()
    np.testing.assert_allclose(profile[:, ::2], whole[:, ::2])
    np.testing.assert_allclose(
        profile[:120, 1] / profile[:120, 0], profile[0, 1] / profile[0, 0], rtol=1e-6
    )


def test_a_background_honours_each_well_and_its_bounds_hold_it():
    wells, places = [LOGS, 1.1 * LOGS], [(10, 100), (10, 120)]
    background = pz.Background(TIME, wells, positions=places)
    model, lone = background.at(10, [100, 110, 120]), pz.Background(TIME, LOGS).at()
    np.testing.assert_allclose(model, lone[:, :, None] * [1, 1.1**0.5, 1.1])
    np.testing.assert_allclose(background.bounds(0.1), [0.9 * LOGS.min(0), 1.21 * LOGS.max(0)])


@pytest.mark.parametrize("inlines", [[10], [9, 12]])
def test_a_background_follows_a_horizon(inlines):
    picks = [(i, x, 1.2 + 0.001 * (x - 100)) for i in inlines for x in (100, 140)]
    background = pz.Background(TIME, LOGS, positions=(10, 100), horizon=picks)
    model = background.at(10, [100, 120, 900])
    for trace, delay in ((1, 10), (2, 20)):  # The same beds, a little more compacted.
        ratio = model[delay:, :, trace][80:-80] / model[:-delay, :, 0][80:-80]
        np.testing.assert_allclose(ratio, ratio[[0] * len(ratio)], rtol=1e-6)
        assert 1 < ratio[0, 0] < 1 + 0.5 * 0.002 * delay


def test_water_stays_out_of_the_rocks_background():
    logs = LOGS.copy()
    logs[:30] = 1500, 0, 1030
    profile = pz.Background(TIME, logs).at()
    np.testing.assert_array_equal(profile[:30], logs[:30])
    assert profile[30:, 0].min() > 2300


def test_the_search_is_seeded_and_returns_every_trial():
    p = layers(80)
    one, same, other = (pz.search_weights(*p.args, p.true, ntrials=40, seed=s) for s in (1, 1, 2))
    assert one.tikhonov.shape == one.tv.shape == (40, 3)
    np.testing.assert_array_equal(one.score, same.score)
    assert not np.array_equal(one.score, other.score)
    again = pz.invert(*p.args, regularization=one.regularization)
    assert one.score.max() == pytest.approx(r_squared(again.model, p.true).mean() + again.fit)
    assert one.score.max() > one.score[0]


@pytest.mark.filterwarnings("ignore:With the best weights")
def test_the_search_gives_the_papers_score_on_request():
    p = layers(80)
    search = pz.search_weights(*p.args, p.true, ntrials=20, measure="correlation")
    paper = correlations(search.result.model, p.true).mean() + search.result.fit
    assert search.score.max() == pytest.approx(paper)


@pytest.mark.parametrize("hold_out", [np.arange(80) > 50, np.array([False, True])])
def test_the_search_never_sees_what_is_held_out(hold_out):
    p = layers(80, 2)
    spoiled = p.true.copy()
    held = (hold_out,) if len(hold_out) == 80 else (slice(None), slice(None), hold_out)
    spoiled[held] = spoiled[held][::-1]
    one, other = (
        pz.search_weights(*p.args, logs, hold_out=hold_out, ntrials=30, measure="r_squared")
        for logs in (p.true, spoiled)
    )
    np.testing.assert_array_equal(one.tv, other.tv)
    assert one.held_out.mean() > other.held_out.mean() + 0.3


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: pz.tie_well(LOGS, THETA, 1000 * TIME, LOGS), "not milliseconds"),
        (lambda: pz.tie_well(LOGS, THETA, TIME, LOGS, window=(3, 4)), "Only 0 samples"),
        (lambda: pz.tie_well(LOGS, THETA, TIME, LOGS[1:]), "logs has shape"),
        (lambda: pz.tie_well(LOGS, THETA, TIME, np.log(LOGS)), "logarithmic"),
        (lambda: pz.statistical_wavelets(LOGS, 40), "must be odd"),
        (lambda: pz.Background(TIME, [LOGS, LOGS]), "positions"),
        (lambda: pz.Background(TIME, [LOGS, LOGS / 1000]), "one set of units"),
        (lambda: pz.Background(TIME, LOGS, horizon=[(1, 1, 1200)]), "positive seconds"),
        (lambda: pz.search_weights(*layers().args, layers().true, hold_out=[3]), "booleans"),
        (lambda: pz.search_weights(*layers().args, 1000 * layers().true), "units of m0"),
        (lambda: pz.invert(LOGS, THETA, WAV, pz.Background(TIME, LOGS)), "its at method"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("logged", [slice(100, None), slice(None, 100), slice(90, 130)])
def test_a_background_keeps_vp_vs_beyond_a_short_shear_log(logged):
    time = np.arange(200) * 0.004
    vp = np.where(time < 0.4, 3000.0, 4500.0)
    logs = np.c_[vp, np.full(200, np.nan), np.full(200, 2400.0)]
    logs[logged, 1] = vp[logged] / 2
    m0 = pz.Background(time, logs).at()
    np.testing.assert_allclose(m0[:, 0] / m0[:, 1], 2)


def test_a_horizon_in_map_coordinates_gets_a_warning():
    time, logs = 1 + 0.002 * np.arange(100), pz.datasets.layered_earth(100)
    picks = [[500_000, 6_000_000, 1.05], [501_000, 6_000_000, 1.1], [500_000, 6_001_000, 1.15]]
    with pytest.warns(UserWarning, match=r"inlines 500000 to 501000.*the well at \(5, 5\)"):
        pz.Background(time, logs, positions=(5, 5), horizon=picks)
