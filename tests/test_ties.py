"""Several wells, a phase for each stack, and the warnings of a tie."""

import numpy as np
import pytest
from test_wells import THETA, TIME, WAV, rotated

import pylops_zoeppritz as pz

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
            {"gathers": [gather(0), gather(1) * [1, 0, 1]]},
            r"Well 1: .*dead.* 22 degrees \(column 1",
        ),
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
