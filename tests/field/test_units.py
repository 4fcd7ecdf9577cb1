"""One field has one volume, whatever the units of its coordinates and its logs."""

from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest
import xarray as xr

import pylops_zoeppritz as pz
from tests.support import fields

pytestmark = pytest.mark.filterwarnings("ignore:.*(disagrees|tie is poor)")
FOOT, SANDS = 0.3048, fields.stacked_sands(0, size=8)
METRES = replace(SANDS.stacks, x=4 * SANDS.stacks.x + 5e5, y=4 * SANDS.stacks.y + 6e6)
FEET = replace(METRES, x=METRES.x / FOOT, y=METRES.y / FOOT)
# It leans east by 10 degrees, so its logs lie some traces from its head.
PATH = pz.Deviation([0, 6000], [10, 10], [90, 90])
LOGS = pz.TimeLogs(METRES.time, next(iter(SANDS.wells.values()))[2], 1500 * METRES.time)


def calibrated(stacks=METRES, factors=(1, 1, 1), **options):
    wells = {name: (*lines, logs * factors) for name, (*lines, logs) in SANDS.wells.items()}
    given = {"horizons": [SANDS.horizon], "names": ["shale", "gas"], "labels": SANDS.labels}
    return pz.calibrate(stacks, wells, **given | options)


def volume(result, **options):
    return pz.thickness(result, "gas", unit="m", **options).range


@pytest.fixture(scope="module")
def metric():
    return calibrated()


@pytest.fixture(scope="module")
def right(metric):
    return volume(metric.invert())


@pytest.fixture(scope="module")
def field():
    return calibrated(FEET, xy_unit="ft")


@pytest.fixture(scope="module")
def result(field):
    return field.invert()


def test_feet_give_the_background_and_the_volume_of_metres(field, result, metric, right):
    assert field.background.range == pytest.approx(metric.background.range)
    np.testing.assert_allclose(volume(result), right, rtol=0.01)
    for same in ({"xy_unit": "ft"}, {"time": FEET}):
        np.testing.assert_array_equal(volume(result, **same), volume(result))


def test_the_unit_is_saved_with_the_field_and_the_result(field, result, metric, tmp_path):
    field.save(tmp_path / "field.npz")
    loaded = pz.load_field(tmp_path / "field.npz", FEET)
    loaded.stacks = FEET
    pz.save_result(loaded.invert(), tmp_path / "result.npz")
    np.testing.assert_allclose(volume(pz.load_result(tmp_path / "result.npz")), volume(result))
    np.testing.assert_allclose(loaded.blind_test().error, metric.blind_test().error, 0.01)
    with pytest.warns(match=r"xy_unit is 'ft'.*stated to be in m"):
        assert pz.load_field(tmp_path / "field.npz", replace(FEET, xy_unit="m")).xy_unit == "ft"


@pytest.mark.parametrize("on_disk", [False, True])
def test_stacks_carry_their_unit_into_a_surveys_folder(right, tmp_path, on_disk):
    stacks = replace(FEET, xy_unit="ft")
    stacks = pz.io.save_stacks(stacks, tmp_path) if on_disk else stacks
    calibrated(stacks).invert_survey(tmp_path / "out", show=False)
    np.testing.assert_allclose(volume(tmp_path / "out"), right, rtol=0.03)
    assert pz.open_survey(tmp_path / "out").cdp_x.units == "ft"


def test_labels_name_a_stated_unit(result):
    pay = pz.thickness(result, "gas")
    assert result.to_xarray().cdp_x.units == pay.to_xarray().cdp_y.units == "ft"
    assert "units" not in FEET.to_xarray().cdp_x.attrs
    assert pz.plot.maps(pay, coordinates=True)[0, 0].get_xlabel() == "x (ft)"
    plt.close("all")


def test_a_surface_is_placed_in_the_unit_of_the_traces(result):
    top = SANDS.horizon + np.array([0, 0, 0.1])
    surface = xr.DataArray(top[:, 2], {"x": ("trace", FEET.x), "y": ("trace", FEET.y)}, "trace")
    np.testing.assert_allclose(pz.read_horizon(surface, survey=replace(FEET, xy_unit="ft")), top)
    np.testing.assert_allclose(volume(result, top=surface), volume(result, top=top))


def test_a_deviated_well_meets_the_same_traces_in_any_unit():
    wells, given = {"D": (-2, 3, LOGS)}, {"paths": {"D": PATH}, "gain": False}
    inlines = np.rint(LOGS.depth * np.sin(np.radians(10)) / 100 - 2).astype(int)
    # At the equator, a second of arc is 30.922 m to the east and 30.715 m to the north.
    x, y = (METRES.x - 4e5) / 30.922, (METRES.y - 5.99e6) / 30.715
    for stacks in (METRES, replace(FEET, xy_unit="ft"), replace(FEET, x=x, y=y, xy_unit="arcsec")):
        gather = pz.calibrate(stacks, wells, **given).ties["D"].data
        np.testing.assert_allclose(gather, METRES.cube()[np.arange(150), :, inlines, 3])


def test_a_contradiction_is_named_and_an_unknown_unit_is_refused(result):
    stated = replace(FEET, xy_unit="ft")
    for call in (
        lambda: volume(result, xy_unit="m"),
        lambda: calibrated(stated, xy_unit="m"),
        lambda: pz.along_well(stated, LOGS, PATH, xy_unit="m", head_lines=(-2, 3)),
    ):
        with pytest.warns(match=r"xy_unit is 'm'.*stated to be in ft"):
            call()
    for call in (lambda: calibrated(xy_unit="km"), lambda: replace(FEET, xy_unit="km")):
        with pytest.raises(ValueError, match="xy_unit is 'km'"):
            call()


@pytest.mark.parametrize("factors", [(1e-3, 1e-3, 1e-3), (1 / FOOT, 1 / FOOT, 1e-3)])
def test_the_unit_of_the_logs_does_not_change_the_volume(right, factors):
    np.testing.assert_allclose(volume(calibrated(factors=factors).invert()), right, rtol=0.01)


def test_slow_rock_in_feet_a_second_is_told_from_fast_rock_by_its_density(right):
    slow = calibrated(factors=(0.65 / FOOT, 0.65 / FOOT, 0.9)).invert()
    fast = calibrated(factors=(0.65 / FOOT, 0.65 / FOOT, 1.15)).invert()
    assert np.median(slow.vp) < 6500
    np.testing.assert_allclose(volume(slow), 0.65 * right, rtol=0.01)
    np.testing.assert_allclose(volume(fast), 0.65 / FOOT * right, rtol=0.01)


def test_a_field_knows_the_units_of_logs_in_time(tmp_path):
    """These rocks are so fast for their density that they would pass for slow ones in ft/s."""
    wells = {
        name: (*lines, pz.TimeLogs(METRES.time, logs * (2, 2, 0.9)))
        for name, (*lines, logs) in SANDS.wells.items()
    }
    field = pz.calibrate(METRES, wells, names=["shale", "gas"], labels=SANDS.labels)
    field.save(tmp_path / "field.npz")
    assert pz.load_field(tmp_path / "field.npz", METRES).prior.units == ("m/s", "kg/m³")
    pz.save_result(field.invert(), tmp_path / "result.npz")
    result = pz.load_result(tmp_path / "result.npz")
    np.testing.assert_array_equal(volume(result), volume(result, vp_unit="m/s"))
