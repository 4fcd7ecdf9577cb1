"""The blind test: that it is blind, and what it takes."""

import numpy as np
import pytest

import pylops_zoeppritz as pz
from tests.support import mistakes


@pytest.fixture(scope="module")
def field():
    (gathers, theta, time, logs), options = mistakes.field("gas, bright", snr=10)
    given = {"gathers": gathers[:3], "theta": theta, "time": time, "logs": logs[:3]}
    return given | options | {"positions": options["positions"][:3]}


def test_a_well_gets_what_the_others_give_by_hand(field):
    gathers, theta, time, logs = (field[key] for key in ("gathers", "theta", "time", "logs"))
    report = pz.blind_test(**field | {"tie": {"max_shift": 0}})
    ties = pz.tie_wells(gathers[1:], theta, time, logs[1:], max_shift=0)
    trend = pz.Background(time, logs[1:], positions=[(1, 40), (1, 80)], **field["background"])
    rocks, period = np.stack(logs[1:], axis=2), ties[0].noise.period
    prior = pz.Prior.from_well(rocks, trend.at(1, [40, 80]), period=period)
    given = {"noise": pz.Noise.from_ties(ties), "m0_covariance": trend.covariance(1, 0)}
    result = pz.invert(gathers[0], theta, ties[0].wav, trend.at(1, 0), prior=prior, **given)
    expected = pz.check_wells(result, logs[0], time)
    for name in ("error", "start_error", "correlation", "coverage"):
        np.testing.assert_allclose(getattr(report, name)[0], getattr(expected, name)[0], rtol=1e-6)
    assert (report.error[:, 0] < report.start_error[:, 0]).all()
    assert report.problems == []


def test_named_wells_with_windows_and_a_late_log(field):
    """The logs that are left out are moved to meet their gather before they are scored."""
    named = {key: dict(zip("ABC", field[key], strict=True)) for key in ("gathers", "positions")}
    logs = dict(zip("CBA", field["logs"][::-1], strict=True))
    tie = {"window": {"A": (0.03, 0.37), "B": None, "C": None}, "max_shift": 0.01}
    given = field | named | {"tie": tie, "snr": 10}
    report = pz.blind_test(**given | {"logs": logs})
    placed = {name: (*named["positions"][name], logs[name]) for name in logs}
    same = pz.blind_test(**given | {"logs": placed, "positions": None})
    np.testing.assert_array_equal(same.error, report.error)
    late = logs | {"A": mistakes.later(logs["A"], 0.006, field["time"], np.nan)}
    assert report.wells == ["C", "B", "A"]
    np.testing.assert_allclose(
        pz.blind_test(**given | {"logs": late}).error, report.error, rtol=0.1
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda f: {"logs": f["logs"][0], "positions": f["positions"][0]}, "needs two"),
        (lambda f: {"gathers": f["gathers"][:2]}, "each of 3 wells"),
        (lambda f: {"gathers": [g[:50] for g in f["gathers"]]}, r"gathers\[0\] has shape"),
        (lambda f: {"positions": (1, 0)}, "positions"),
        (lambda f: {"positions": None}, "no places"),
        (lambda f: {"tie": {"window": [None, None]}}, "window has 2"),
    ],
)
def test_bad_input(field, change, message):
    with pytest.raises(ValueError, match=message):
        pz.blind_test(**field | change(field))


@pytest.mark.parametrize("weights", [[1, 1, 1], [1, 0.5, 0]])
def test_the_scale_of_the_weights_changes_nothing(field, weights):
    # The ties see only which weights are zero, so the quickest wavelets serve.
    given = field | {"tie": field["tie"] | {"wavelet": "statistical"}}
    one, tenth = (pz.blind_test(**given, weights=f * np.array(weights)) for f in (1, 0.1))
    np.testing.assert_allclose(tenth.error, one.error, rtol=1e-3)


def test_samples_of_zero_weight_do_not_reach_the_ties(field):
    weights = np.ones(np.shape(field["gathers"][0]))
    weights[:60, 1] = weights[:, 2] = 0
    spoilt = [np.where(weights, g, 30 * g[::-1]) for g in field["gathers"]]
    found = pz.blind_test(**field | {"gathers": spoilt}, weights=weights)
    np.testing.assert_allclose(found.error, pz.blind_test(**field, weights=weights).error, 1e-3)


def test_a_stack_may_be_dead_at_one_well(field):
    gathers = [field["gathers"][0] * [1, 1, 0], *field["gathers"][1:]]
    report = pz.blind_test(**field | {"gathers": gathers})
    assert (report.error[:, 0] < report.start_error[:, 0]).all()


@pytest.mark.parametrize("name", "ABC")
def test_an_error_of_a_tie_names_its_well(field, name):
    logs = dict(zip("ABC", field["logs"], strict=True))
    logs[name] = logs[name] * [1, 1, np.nan]
    with pytest.raises(ValueError, match=f"Well {name}: Only 0 samples"):
        pz.blind_test(**field | {"logs": logs})
