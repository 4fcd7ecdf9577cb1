"""Several wells, a phase for each stack, least-squares wavelets, and the warnings of a tie."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz
from pylops_zoeppritz.wells import TiedWells
from tests.support import mixed_phase
from tests.wells.test_wells import THETA, TIME, WAV, rotated

LOGS = [pz.datasets.layered_earth(300, spread=(0.05, 0.07, 0.03), seed=k) for k in range(3)]
SCALES = np.array([900.0, 1000.0, 1300.0])
OPTIONS = {"wav": WAV, "window": (1.08, 1.52), "max_shift": 0.012}


def gather(k, phases=30, lag=0, gain=1):
    wav = gain * SCALES * np.column_stack([rotated(WAV, p) for p in np.full(3, phases)])
    delayed = LOGS[k][np.clip(np.arange(300) - lag, 0, 299)]
    noise = np.random.default_rng(k).standard_normal((300, 3)) * (k + 1)
    return pz.PrestackModelling(wav, THETA, 300) @ delayed + noise


def test_wells_share_their_wavelets_and_keep_their_own_shift_and_noise():
    gathers = [gather(k, lag=lag, gain=-1) for k, lag in enumerate([-4, 0, 3])]
    ties = pz.tie_wells(gathers, THETA, TIME, LOGS, **OPTIONS)
    np.testing.assert_allclose([tie.shift for tie in ties], [-0.008, 0, 0.006])
    for k, tie in enumerate(ties):
        np.testing.assert_array_equal(tie.wav, ties[0].wav)
        assert (tie.polarity, tie.phase) == (-1, pytest.approx(30, abs=1))
        np.testing.assert_allclose(tie.scale, SCALES, rtol=0.02)
        np.testing.assert_allclose(tie.stack_noise, k + 1, rtol=0.15)


def test_each_well_may_have_its_own_times_and_window():
    cut, windows = slice(50, 250), [None, (1.2, 1.45)]
    gathers, logs = [gather(0), gather(1)[cut]], [LOGS[0], LOGS[1][cut]]
    ties = pz.tie_wells(gathers, THETA, [TIME, TIME[cut]], logs, window=windows, max_shift=0)
    assert [tie.used.sum() for tie in ties] == [300, 126]
    assert min(tie.correlation for tie in ties) > 0.9


@pytest.mark.parametrize("count", [1, 2])
def test_each_stack_gets_its_own_phase_on_request(count):
    gathers = [gather(k, [-20, 5, 40], lag=2 * k - 1) for k in range(count)]
    ties = pz.tie_wells(gathers, THETA, TIME, LOGS[:count], phase_per_stack=True, **OPTIONS)
    np.testing.assert_allclose(ties[0].stack_phase, [-20, 5, 40], atol=2)
    np.testing.assert_allclose([tie.shift for tie in ties], [-0.002, 0.002][:count])


@pytest.mark.filterwarnings("ignore:Well 1. The")
@pytest.mark.parametrize(("gain", "words"), [(-1, "reversed polarity"), (2, "2 times the scale")])
def test_a_well_that_disagrees_is_named(gain, words):
    gathers = [gather(0, 0), gather(1, 0, gain=gain), gather(2, 0)]
    with pytest.warns(UserWarning, match=f"Well 1 disagrees.*{words}"):
        pz.tie_wells(gathers, THETA, TIME, LOGS, **OPTIONS)


def test_both_limits_are_reported_together():
    options = OPTIONS | {"max_shift": 0.002, "max_phase": 10}
    with pytest.warns(UserWarning, match="at its limit") as caught:
        pz.tie_well(gather(0, -25, lag=2), THETA, TIME, LOGS[0], **options)
    assert [str(w.message).split()[-1] for w in caught] == ["max_shift.", "max_phase."]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (
            {"gathers": [gather(0) * [1, 0, 1], gather(1) * [1, 0, 1]]},
            r"Wells 0, 1: .*dead.* 22 degrees \(column 1",
        ),
        ({"gathers": [gather(0), 0 * gather(1)]}, "Well 1: .*dead or muted in every stack"),
        ({"logs": {"A": LOGS[0], "B": LOGS[1] * np.nan}}, "Well B: Only 0 samples"),
        ({"logs": {"A": LOGS[0], "B": LOGS[1]}, "window": {"A": None}}, "window lacks well 'B'"),
        ({"gathers": gather(0)}, "gathers must be a list"),
        ({"logs": LOGS}, "logs has 3 items"),
        ({"logs": [LOGS[0], LOGS[1][:, ::-1] * [1, 9, 1]]}, "Well 1: logs"),
        ({"time": [TIME, 2 * TIME]}, "one sample interval"),
    ],
)
def test_bad_input_is_named(change, message):
    given = {"gathers": [gather(0), gather(1)], "theta": THETA, "time": TIME, "logs": LOGS[:2]}
    with pytest.raises(ValueError, match=message):
        pz.tie_wells(**given | change)


# No rotation suits these wavelets, so the first search may end at a limit.
unrotated = pytest.mark.filterwarnings("ignore:.*(at its limit|is ambiguous)")


@unrotated
@pytest.mark.parametrize(("seed", "kind"), list(enumerate(mixed_phase.KINDS, 30)))
def test_least_squares_recovers_a_mixed_phase_wavelet_at_snr_4(seed, kind):
    true = mixed_phase.wavelet(kind)
    data, time, logs = mixed_phase.well(true, seed)
    tie = pz.tie_well(data, mixed_phase.THETA, time, logs, wavelet="least_squares")
    assert mixed_phase.likeness(tie, true).min() >= 0.95
    np.testing.assert_allclose(np.linalg.norm(tie.wav, axis=0), np.linalg.norm(true), rtol=0.2)


@unrotated
def test_least_squares_pools_wells_with_their_own_shifts_in_any_unit():
    true = mixed_phase.wavelet("dispersed")
    gathers, times, logs = zip(*(mixed_phase.well(true, k, nt0=120) for k in (40, 41)), strict=True)
    logs = [logs[0], np.roll(logs[1], 3, axis=0)]
    options = {"wavelet": "least_squares", "max_shift": 0.012}
    ties = pz.tie_wells(gathers, mixed_phase.THETA, times, logs, **options)
    assert ties[0].shift - ties[1].shift == pytest.approx(0.006, abs=0.0011)
    assert mixed_phase.likeness(ties[0], true).min() >= 0.95
    gathers, logs = [1e4 * data for data in gathers], [log / 1000 for log in logs]
    other = pz.tie_wells(gathers, mixed_phase.THETA, times, logs, **options)
    np.testing.assert_allclose(other[1].wav / 1e4, ties[0].wav, atol=1e-6)


def test_least_squares_warns_of_logs_shorter_than_a_wavelet():
    options = OPTIONS | {"window": (1.2, 1.3), "max_shift": 0, "wavelet": "least_squares"}
    with pytest.warns(UserWarning, match="less than a wavelet"):
        pz.tie_well(gather(0), THETA, TIME, LOGS[0], **options)


def test_least_squares_finds_a_wavelet_from_a_spike():
    data, time, logs = mixed_phase.well(true := mixed_phase.ricker(30), 0, nt0=100)
    tie = pz.tie_well(data, mixed_phase.THETA, time, logs, wav=[1.0], wavelet="least_squares")
    assert mixed_phase.likeness(tie, true).min() >= 0.95


def test_dicts_are_matched_by_name_and_name_the_warnings():
    gathers = {"C": gather(2, 0), "A": gather(0, 0), "B": gather(1, 0, gain=2)}
    with pytest.warns(UserWarning, match="Well B disagrees"):
        ties = pz.tie_wells(gathers, THETA, TIME, dict(zip("ABC", LOGS, strict=True)), **OPTIONS)
    for name, tie in zip("ABC", ties, strict=True):
        np.testing.assert_array_equal(tie.data, gathers[name])


def muted(data, rows=150):
    data = data.copy()
    data[:rows, 2] = 0
    return data


@pytest.mark.parametrize("phase_per_stack", [False, True])
def test_a_mute_changes_neither_scale_nor_phase_nor_noise(phase_per_stack):
    data = muted(gather(1, lag=2))
    tie = pz.tie_well(data, THETA, TIME, LOGS[1], phase_per_stack=phase_per_stack, **OPTIONS)
    assert tie.shift == pytest.approx(0.004)
    np.testing.assert_allclose(tie.stack_phase, 30, atol=2)
    np.testing.assert_allclose(tie.scale, SCALES, rtol=0.02)
    np.testing.assert_allclose(tie.noise.std, 2, rtol=0.15)
    np.testing.assert_array_equal(tie.compared, tie.used[:, None] & (data != 0))
    far = np.array([tie.data, tie.synthetic])[:, tie.compared[:, 2], 2]
    assert tie.stack_correlation[2] == pytest.approx(np.corrcoef(far)[0, 1])
    assert tie.stack_noise[2] == pytest.approx(np.std(far[0] - far[1]))


@pytest.mark.parametrize("wavelet", ["statistical", "least_squares"])
def test_a_top_mute_keeps_the_far_wavelet(wavelet):
    gathers, options = [gather(0), gather(1)], {"wavelet": wavelet, "max_shift": 0}
    whole, cut = (
        pz.tie_wells(given, THETA, TIME, LOGS[:2], **options)[0].wav[:, 2]
        for given in (gathers, [muted(data, 135) for data in gathers])
    )
    assert np.linalg.norm(cut - whole) < 0.2 * np.linalg.norm(whole)


def test_a_statistical_wavelet_is_that_of_the_live_part():
    data = gather(0) + 50
    found = pz.statistical_wavelets(muted(data))[:, 2]
    np.testing.assert_allclose(found, pz.statistical_wavelets(data[150:])[:, 2], atol=2e-3)


@pytest.mark.parametrize("wavelet", ["statistical", "least_squares"])
@pytest.mark.parametrize("far", [np.zeros(300), np.ones(300), np.arange(300.0).clip(255) - 255])
def test_a_stack_that_is_dead_at_one_well_is_tied_at_the_other(wavelet, far):
    gathers = [np.column_stack([gather(0)[:, :2], far]), gather(1)]
    dead, live = pz.tie_wells(gathers, THETA, TIME, LOGS[:2], wavelet=wavelet, **OPTIONS)
    np.testing.assert_allclose(dead.scale, SCALES, rtol=0.02)
    assert dead.correlation > 0.98
    assert not dead.compared[:, 2].any()
    added = 0 if live.wav_noise is None else live.wav_noise[:, 2].mean()
    for noise in (dead.noise, pz.Noise.from_ties([dead, live])):
        assert noise.std[2] == pytest.approx(live.noise.std[2])
        assert noise.std[2] ** 2 - live.stack_noise[2] ** 2 == pytest.approx(
            added, rel=0.01, abs=1e-9
        )


def test_a_mute_leaves_the_colour_and_the_correlation_of_the_noise():
    white = np.random.default_rng(0).standard_normal((4000, 4))
    noise = gaussian_filter1d(white[:, :3] + 2 * white[:, 3:], 1.5, axis=0)
    whole = replace(
        pz.tie_well(gather(0), THETA, TIME, LOGS[0], **OPTIONS),
        data=noise + 5 * white[:, :1],
        synthetic=5 * white[:, [0, 0, 0]],
        stack_noise=noise.std(axis=0),
        used=np.ones(4000, bool),
        live=None,
    )
    data = muted(whole.data, 3000)
    cut = replace(whole, data=data, live=data != 0).noise
    np.testing.assert_allclose(cut.correlation, whole.noise.correlation, atol=0.05)
    np.testing.assert_allclose(cut.spectrum, whole.noise.spectrum, rtol=0.2, atol=0.05)


def assert_same_tie(one, other):
    for name in ("wav", "logs", "shift", "stack_phase", "stack_noise", "synthetic", "compared"):
        np.testing.assert_allclose(getattr(one, name), getattr(other, name), 1e-7, 1e-7)


@pytest.mark.parametrize("wavelet", ["statistical", "least_squares"])
@pytest.mark.parametrize("start", [None, WAV])
def test_a_well_that_is_left_out_has_no_say_and_no_warning(wavelet, start):
    gathers = [gather(0, lag=1), gather(1, -40, gain=-3)[::-1], muted(gather(2, lag=-2))]
    options = {"wavelet": wavelet, "window": (1.08, 1.52), "max_shift": 0.012}
    wells = TiedWells(list("ABC"), gathers, THETA, TIME, LOGS, start=start, **options)
    wells.ties(without=0)  # It keeps the bad well, in silence.
    alone = pz.tie_wells(gathers[::2], THETA, TIME, LOGS[::2], wav=start, **options)
    for one, other in zip(wells.ties(without=1), alone, strict=True):
        assert_same_tie(one, other)
    with pytest.warns(UserWarning, match=".") as caught:
        wells.ties()
    assert any("Well B: The tie is poor" in str(warning.message) for warning in caught)


def test_a_stack_that_only_the_missing_well_has_is_refused():
    gathers = [gather(0) * [1, 0, 1], gather(1)]
    wells = TiedWells(["A", "B"], gathers, THETA, TIME, LOGS[:2], **OPTIONS)
    with pytest.raises(ValueError, match=r"Well A: .*dead.* 22 degrees"):
        wells.ties(without=1)


def test_an_aligned_well_moves_but_turns_no_wavelet():
    gathers = [gather(0), gather(1, lag=3, gain=2) * [1, 0, 1]]
    wells = TiedWells(["A", "B"], gathers, THETA, TIME, LOGS[:2], **OPTIONS)
    wav = wells.ties(without=1)[0].wav
    tie = wells.aligned(1, wav)
    assert (tie.shift, tie.phase, tie.polarity) == (pytest.approx(0.006), 0, 1)
    np.testing.assert_allclose(tie.scale, [2, 1, 2], rtol=0.02)
    np.testing.assert_allclose(tie.logs[3:], LOGS[1][:-3])
    assert wells.aligned(1, -wav).correlation < 0.9


@pytest.mark.parametrize("post_critical", ["real", "phase"])
def test_the_synthetic_is_the_operators_past_the_critical_angle(post_critical):
    logs, theta = LOGS[0].copy(), [10, (30, 50)]
    logs[2:20] = logs[280:298] = 5200, 2750, 2600  # The wavelets overhang both ends.
    operator = pz.PrestackModelling(WAV, theta, 300, post_critical=post_critical)
    tie = pz.tie_well(operator @ logs, theta, TIME, logs, wav=WAV, post_critical=post_critical)
    assert (tie.shift, tie.phase) == (0, 0)
    np.testing.assert_allclose(tie.synthetic, operator @ logs, atol=1e-10)
