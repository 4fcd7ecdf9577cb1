"""From measured depth to vertical depth, to time, and into samples."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from pylops_zoeppritz import (
    Checkshots,
    Deviation,
    TimeLogs,
    Well,
    logs_to_time,
    read_checkshots,
    read_deviation,
    read_well,
)

DEPTH = np.arange(1000, 1400.1, 0.25)
ANCHOR = (1000, 1.0)


def rock(vp):
    return np.column_stack([vp, vp / 2, np.full_like(vp, 2300)])


def gradient_well():
    """A well with vp = 2 z, in which two-way time is log(z) plus a constant."""
    return Well(DEPTH, rock(2 * DEPTH))


def test_minimum_curvature_is_exact_on_a_circle():
    tilt = np.array([0, 20, 75, 90])
    survey = Deviation(500 * np.radians(tilt), tilt, [40] * 4)
    md = np.linspace(0, 250 * np.pi, 50)
    assert_allclose(survey.tvd(md), 500 * np.sin(md / 500), atol=1e-9)


def test_minimum_curvature_in_a_turn_and_past_the_ends():
    survey = Deviation([0, 100], [60, 60], [0, 90])
    dogleg = np.arccos(0.25)
    end = 50 * 2 / dogleg * np.tan(dogleg / 2)  # The ratio-factor formula.
    assert_allclose(survey.tvd([100, 120]), [end, end + 10])
    assert_allclose(Deviation([50, 100], [0, 0], [0, 0]).tvd([20, 70]), [20, 70])
    with pytest.warns(UserWarning, match="continued straight"):
        survey.tvd(500)


def test_the_sonic_is_integrated_both_ways_from_an_anchor():
    logs = logs_to_time(gradient_well(), anchor=(1200, 1.5))
    assert_allclose(logs.time, 1.5 + np.log(DEPTH / 1200), atol=1e-7)


def test_time_follows_vertical_depth():
    slanted = Deviation([0, 2000], [60, 60], [0, 0])
    shots = Checkshots([550, 650], np.log([1100, 1300]) / 2, "tvd")
    logs = logs_to_time(gradient_well(), checkshots=shots, deviation=slanted)
    assert_allclose(logs.time, np.log(DEPTH) / 2, atol=1e-7)


def test_checkshots_stretch_the_sonic_between_them_only():
    shots = Checkshots([1100, 1300], 1 + 1.1 * np.log([1, 1300 / 1100]), "md")
    expected = 1 + np.log(DEPTH / 1100) + 0.1 * np.log(np.clip(DEPTH, 1100, 1300) / 1100)
    assert_allclose(logs_to_time(gradient_well(), checkshots=shots).time, expected, atol=1e-7)


def test_one_way_times_warn():
    shots = Checkshots([1100, 1300], np.log([1100, 1300]) / 2, "md")
    with pytest.warns(UserWarning, match="two_way"):
        logs_to_time(gradient_well(), checkshots=shots)


def test_a_horizontal_section_is_left_out():
    survey = Deviation([0, 1000, 1200, 1400], [0, 0, 90, 90], [0] * 4)
    with pytest.warns(UserWarning, match="stops descending"):
        logs = logs_to_time(gradient_well(), anchor=ANCHOR, deviation=survey)
    assert logs.depth[-1] == pytest.approx(1200, abs=1)


def test_spikes_and_short_gaps_go_but_beds_and_long_gaps_stay():
    clean = rock(np.where((DEPTH > 1100) & (DEPTH < 1102), 4500.0, 3000.0))
    clean[1000:1100, 1] = np.nan
    raw = clean.copy()
    raw[50:52, 0], raw[200:210] = 6000, np.nan
    assert_allclose(logs_to_time(Well(DEPTH, raw), anchor=ANCHOR).logs, clean)
    untouched = logs_to_time(Well(DEPTH, raw), anchor=ANCHOR, despike=None, max_gap=0)
    assert_allclose(untouched.logs, raw)


def test_rows_left_out_of_a_file_are_a_gap():
    depth = DEPTH[(DEPTH < 1100) | (DEPTH > 1200)]
    with pytest.warns(UserWarning, match="across 100 m without sonic"):
        logs = logs_to_time(Well(depth, rock(np.full_like(depth, 2000))), anchor=ANCHOR)
    assert_allclose(
        logs.sampled([1.05, 1.1, 1.15, 1.2, 1.25])[:, 0] / 2000, [1, 1, np.nan, np.nan, 1]
    )


def test_a_sample_is_the_mean_of_the_interval_that_it_ends():
    fine = np.arange(1.00005, 1.1, 1e-4)
    # A 250 Hz ripple would alias to a constant if the log were only picked at 4 ms.
    logs = TimeLogs(fine, rock(3000 * fine + 300 * np.cos(500 * np.pi * fine)))
    time = np.arange(1.02, 1.09, 0.004)
    assert_allclose(logs.sampled(time)[:, 0], 3000 * (time - 0.002))
    assert_allclose(logs.sampled(time, shift=0.005)[:, 0], 3000 * (time - 0.007))
    assert np.isnan(logs.sampled([1.0019, 1.0059])[:, 0]).tolist() == [True, False]
    assert np.isfinite(logs.sampled([1.0021, 1.0061])).all()
    with pytest.raises(ValueError, match="not regular"):
        logs.sampled([1, 1.004, 1.01])
    with pytest.raises(ValueError, match="not ms"):
        logs.sampled(1000 * time)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "either checkshots or anchor"),
        ({"anchor": (500, 0.5)}, "within the sonic log"),
        ({"anchor": (1000, 900)}, "time in s"),
        ({"checkshots": Checkshots([0, 1200], [0, 1], "tvd")}, "deviation='vertical'"),
        ({"checkshots": Checkshots([0, 500], [0, 0.5], "md")}, "do not reach"),
    ],
)
def test_time_needs_a_sound_reference(options, message):
    with pytest.raises(ValueError, match=message):
        logs_to_time(gradient_well(), **options)


def test_volve_matches_the_tied_logs(public):
    folder = public / "volve"
    shots = read_checkshots(folder / "volve_checkshot_15_9_19A.txt", depth_unit="m", time_unit="ms")
    survey = read_deviation(folder / "volve_path_15_9-19_A.txt", depth_unit="m")
    logs = logs_to_time(read_well(folder / "15_9-19.csv"), checkshots=shots, deviation=survey)
    tied = np.load(folder / "tied.npz")
    error = logs.sampled(tied["time"], shift=0.005) / (1000 * tied["logs"]) - 1
    assert np.sqrt(np.mean(error**2, axis=0)).max() < 0.015


def test_poseidon_agrees_with_its_own_vertical_depths(public):
    folder = public / "poseidon"
    well, table = read_well(folder / "Boreas1Decim.las"), folder / "Boreas1_vel.txt"
    survey = read_deviation(folder / "Boreas1_dev.txt", depth_unit="m")
    measured = read_checkshots(table, depth_kind="md", depth_unit="m")
    vertical = read_checkshots(table, depth="TVD SS", depth_unit="m", elevation=21.1)
    assert len(measured.depth) == 208
    assert_allclose(survey.tvd(measured.depth), vertical.depth, atol=0.5)
    one, other = (logs_to_time(well, checkshots=c, deviation=survey) for c in (measured, vertical))
    assert_allclose(one.time, other.time, atol=5e-4)
    assert_allclose(one.time[np.isfinite(one.logs).all(axis=1)][0], 3.147, atol=1e-3)
