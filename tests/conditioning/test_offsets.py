"""Angle stacks from offset gathers in memory."""

import numpy as np
import pytest
import scipy.optimize
from hypothesis import given, settings
from hypothesis import strategies as st

import pylops_zoeppritz as pz
from tests.support import offset_gathers
from tests.support.offset_gathers import EARTHS, angle_errors, traced_angles, velocity_of

TIME, OFFSETS = 1.6 + 0.02 * np.arange(40), np.arange(100.0, 3001, 100)
RANGES = [(5, 15), (15, 25), (25, 35)]
EARTH = EARTHS["marine"]
OWN, SPEEDS = velocity_of(EARTH, "interval")
ANGLES = traced_angles(EARTH, TIME, OFFSETS)
GATHER = 1 - 2 * np.sin(np.radians(ANGLES)) ** 2
# The mean of that over each range.
MEANS = np.diff(np.sin(2 * np.radians(RANGES)))[:, 0] / (2 * np.radians(10))


def convert(gathers=GATHER, offsets=OFFSETS, time=TIME, **options):
    usual = {"angles": RANGES, "velocity": (OWN, SPEEDS), "velocity_kind": "interval"}
    return pz.stack_offsets(gathers, offsets, time, **usual | options)


@pytest.mark.parametrize("name", EARTHS)
@pytest.mark.parametrize("kind", ["interval", "rms"])
def test_angles_are_within_a_degree_of_ray_tracing(name, kind):
    time, offsets = np.arange(0.8, 3, 0.08), np.arange(100, 6001, 300)
    if kind == "rms":  # Its samples cannot say where between them a step lies.
        time = offset_gathers.clear_of_steps(EARTHS[name], time, 0.008)
    errors = angle_errors(EARTHS[name], kind, 0.004, time, offsets)
    assert errors.size > 150
    assert errors.max() < 1


@settings(max_examples=15)
@given(st.floats(1500, 2500), st.floats(0.1, 0.7), st.floats(1, 2.5))
def test_sparse_rms_picks_serve_in_any_gradient(top, gradient, start):
    time = start + np.array([0, 0.13, 0.4])
    assert angle_errors([(1e5, top, gradient)], "rms", 0.2, time, OFFSETS[::3]).max() < 1


def test_rms_velocity_rounded_to_whole_numbers_serves():
    own, rms = velocity_of(EARTHS["gradient"], "rms")
    found = convert(velocity=(own, rms.round()), velocity_kind="rms")
    true = traced_angles(EARTHS["gradient"], TIME, OFFSETS)
    assert np.abs(found.incidence - true)[true <= 40].max() < 1


def test_constant_velocity_gives_straight_rays():
    found = convert(velocity=[(0, 2000), (3, 2000)])
    straight = np.degrees(np.arctan(OFFSETS / (2000 * TIME[:, None])))
    np.testing.assert_allclose(found.incidence, straight, atol=0.01)


@pytest.mark.parametrize("kind", ["interval", "rms"])
def test_inverting_offsets_scores_as_true_stacks_do(kind, trial):
    found = offset_gathers.converted(trial, kind)
    true = offset_gathers.score(trial, trial.stacks)
    assert true[:2].max() < 0.9
    assert np.abs(offset_gathers.score(trial, found.data, found.weights) - true).max() < 0.05


@pytest.fixture(scope="module")
def trial():
    return offset_gathers.trial("gas, bright", count=3)


@given(st.integers(0, 1000))
def test_a_stack_is_the_mean_over_angle_whatever_the_offsets(seed):
    rng = np.random.default_rng(seed)
    # Crowded at the near end, where a plain mean of the traces would lean.
    picks = rng.permutation(np.r_[np.arange(0, 30, 2), 29, rng.integers(0, 12, 20)])
    found = convert(GATHER[:, picks], OFFSETS[picks] * rng.choice([-1, 1], len(picks)))
    assert found.weights.all()
    np.testing.assert_allclose(found.data, np.tile(MEANS, (len(TIME), 1)), atol=2e-3)


def test_a_missing_trace_is_bridged_and_a_wide_gap_is_not():
    gathers = np.stack([GATHER] * 3, axis=2)
    gathers[:, 12, 0], gathers[:, 6:20, 1], gathers[:, :, 2] = 0, 0, 0
    found = convert(gathers)
    np.testing.assert_allclose(found.data[:, :, 0], convert().data, atol=1e-3)
    assert not found.weights[:, 1, 1].any()
    assert not found.weights[:, :, 2].any()


def test_a_mute_becomes_weights_and_dims_no_stack():
    limit = np.linspace(22, 42, len(TIME))
    found = convert(GATHER * (limit[:, None] >= ANGLES))
    assert found.weights[:, 0].all()
    assert found.weights[limit > 37, 2].all()
    assert not found.weights[limit < 30, 2].any()
    np.testing.assert_allclose(found.data, MEANS * found.weights, atol=0.01)


def test_the_window_changes_nothing():
    late = convert(GATHER[25:], time=TIME[25:])
    np.testing.assert_allclose(late.data, convert().data[25:], atol=1e-4)


@pytest.mark.parametrize(
    "options",
    [
        {"velocity": np.column_stack([OWN, SPEEDS])},
        {"velocity": (OWN, SPEEDS / 1000)},
        {"velocity": (OWN, SPEEDS / 0.3048), "velocity_unit": "ft/s", "offset_unit": "m"},
        {"offsets": OFFSETS / 0.3048, "offset_unit": "ft", "velocity_unit": "m/s"},
    ],
)
def test_forms_and_units_agree(options):
    np.testing.assert_allclose(convert(**options).data, convert().data, rtol=1e-9)


def test_each_trace_takes_its_own_offsets_and_velocity():
    scales = np.array([1, 1.1])
    found = convert(
        np.stack([GATHER] * 2, axis=2), np.outer(OFFSETS, scales),
        velocity=(OWN, np.outer(SPEEDS, scales)),
    )  # fmt: skip
    assert np.abs(found.incidence - ANGLES[:, :, None])[ANGLES < 60].max() < 0.2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"velocity_kind": None}, "needs velocity_kind"),
        ({"velocity_kind": "average"}, "velocity_kind"),
        ({"velocity": (OWN * 1000, SPEEDS)}, "in seconds"),
        ({"velocity": (OWN, SPEEDS / 0.3048)}, "may be in ft/s"),
        ({"velocity": (OWN, SPEEDS / 0.3048), "velocity_unit": "ft/s"}, "Pass offset_unit"),
        ({"offset_unit": "ft"}, "Pass velocity_unit"),
        ({"velocity": np.full(len(TIME), 3000)}, "starts at 1.6 s"),
        ({"velocity": [(0, 1500), (1, 0), (3, 3000)]}, "0 m/s at 1 s"),
        ({"velocity": [(0, 1500), (1, 3000), (1.2, 2000)], "velocity_kind": "rms"}, "falls too"),
        ({"offsets": OFFSETS / 1000}, "No live offsets.*check the offsets and the units"),
        ({"offsets": OFFSETS[1:]}, "gathers has shape"),
        ({"time": TIME * 1000}, "in seconds"),
        ({"gathers": GATHER * np.nan}, "gathers"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(ValueError, match=message):
        convert(**options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"angles": [(5, 15), (80, 88)]}, "cover the angles 80 to 88"),
        ({"velocity": (OWN[:400], SPEEDS[:400])}, "velocity ends at 1.596 s"),
        ({"offsets": np.r_[OFFSETS[:-1], 15000]}, "long for metres"),
    ],
)
def test_doubts_give_a_warning(options, message):
    with pytest.warns(UserWarning, match=message):
        convert(**options)


@pytest.mark.parametrize("last", [2000.0, 2800.0, 5200.0])
@pytest.mark.parametrize("time", [2.99, 3.08])
def test_about_the_last_rms_pick_the_velocity_is_that_of_dix(last, time):
    picks, speeds = np.array([1, 2, 2.5, 3]), np.array([1800, 2600, 4500, last])
    rms = np.sqrt(np.cumsum(speeds**2 * np.diff(picks, prepend=0)) / picks)
    paths = speeds * np.diff([0, *picks[:-1], time])
    slowness = scipy.optimize.brentq(
        lambda p: paths @ np.tan(np.arcsin(p * speeds)) - 3000, 0, 0.9999 / speeds.max()
    )
    given = {"velocity": np.c_[picks, rms], "velocity_kind": "rms", "angles": [(2, 10)]}
    found = convert(np.ones((2, 30)), time=[time - 0.004, time], **given).incidence[-1, -1]
    assert found == pytest.approx(np.degrees(np.arcsin(slowness * last)), abs=1)
