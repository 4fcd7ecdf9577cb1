"""Samples along a deviated path, against the geometry of lines and circles."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pylops_zoeppritz as pz
from tests.support.segy_files import grid, write_stacks

TIME = 1 + 0.004 * np.arange(50)
# A straight hole, 30 degrees from the vertical, that runs 3 m east for each 4 m north.
PATH = pz.Deviation([0, 4000], [30, 30], [np.degrees(np.arctan2(3, 4))] * 2)
LOGS = pz.TimeLogs(TIME[[0, -1]], [[3000, 1500, 2300]] * 2, depth=[3000, 3400])
TRUE = np.outer(np.linspace(3000, 3400, 50) / 2, [0.6, 0.8]) + np.array([500_000, 6_400_000])
WELL = {"logs": LOGS, "deviation": PATH, "xy_unit": "m", "head": (500_000, 6_400_000)}


@pytest.fixture
def files(tmp_path):
    """A turned grid of 25 m bins, whose two stacks hold each trace's x and y."""
    inline, crossline = grid(np.arange(10, 34, 2), np.arange(100, 114))
    across, along = 12.5 * (inline - 20), 25.0 * (crossline - 106)
    x, y = 500_960 + 0.96 * across + 0.28 * along, 6_401_280 - 0.28 * across + 0.96 * along
    fields = {71: -10, 181: np.round(10 * x).astype(int), 185: np.round(10 * y).astype(int)}
    data = np.tile([x, y], (50, 1, 1))
    paths = write_stacks(tmp_path, data, [10, 30], inline, crossline, delay=1000, fields=fields)
    return pz.open_stacks(paths)


def test_files_stacks_and_arrays_give_the_traces_under_the_well(files):
    stacks, gather = files.read(), pz.along_well(files, **WELL)
    assert np.linalg.norm(gather - TRUE, axis=1).max() < 25 / np.sqrt(2) + 0.5
    assert_array_equal(pz.along_well(stacks, **WELL), gather)
    for array in (stacks.data, stacks.cube()):
        assert_array_equal(pz.along_well(array, survey=stacks, **WELL), gather)
        assert_array_equal(pz.along_well(array[:, 1], survey=files, **WELL), gather[:, 1])


def test_coordinates_in_feet_choose_the_same_traces(files):
    stacks = files.read()
    feet = {"xy_unit": "ft", "head": np.divide(WELL["head"], 0.3048)}
    survey = TIME, stacks.x / 0.3048, stacks.y / 0.3048
    found = pz.along_well(stacks.data, survey=survey, **WELL | feet)
    assert_array_equal(found, pz.along_well(stacks, **WELL))


def test_a_vertical_well_keeps_to_the_trace_at_its_lines(files):
    upright = pz.Deviation([0, 4000], [0, 0], [0, 0])
    found = pz.along_well(files, LOGS, upright, xy_unit="m", head_lines=(14, 103))
    assert_array_equal(found, files.read().at(14, 103))


def test_the_lines_of_a_head_outside_the_data_are_placed_on_their_grid(files):
    # The grid's own formula puts inline -30, crossline 50 here.
    head = 500_960 - 0.96 * 625 - 0.28 * 1400, 6_401_280 + 0.28 * 625 - 0.96 * 1400
    found = pz.along_well(files, **WELL | {"head": None, "head_lines": (-30, 50)})
    assert_array_equal(found, pz.along_well(files, **WELL | {"head": head}))
    line = pz.io.select(files, files.inline == 20)
    with pytest.raises(ValueError, match=r"inline -30, crossline 50.*wellhead"):
        pz.along_well(line, **WELL | {"head": None, "head_lines": (-30, 50)})


def test_a_dead_trace_on_the_path_is_reported(files):
    stacks = files.read()
    stacks.data[:, 1, (stacks.inline == 20) & (stacks.crossline == 106)] = 0
    with pytest.warns(UserWarning, match="dead or missing traces"):
        pz.along_well(stacks, **WELL)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"xy_unit": "ft"}, "from the nearest trace"),
        ({"max_distance": 2}, "raise max_distance from 2 m"),
        ({"head": None}, "either head="),
        ({"head": None, "head_lines": (1, 1)}, "Check the wellhead"),
        ({"logs": pz.TimeLogs([2, 3], LOGS.logs, LOGS.depth)}, "The logs run from 2 to 3 s"),
        ({"data": np.ones((50, 9))}, "Pass survey="),
        ({"data": np.ones((50, 9)), "survey": (TIME, np.zeros(9), 0)}, "Every trace is at"),
        (
            {"deviation": pz.Deviation([0, 4000], [30, 30], [0, 0], vertical_depth=[0, 3464])},
            "no azimuth",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore:xy_unit is .ft.")
def test_a_well_that_cannot_be_placed_is_refused(files, change, message):
    with pytest.raises(ValueError, match=message):
        pz.along_well(**{"data": files} | WELL | change)


def test_the_displacement_follows_a_circle_and_then_its_tangent():
    path = pz.Deviation([0, 500, 500 + 500 * np.pi], [0, 0, 90], [0, 270, 270])
    turn = np.linspace(0, np.pi / 2, 7)
    assert_allclose(
        path.displacement(500 + 1000 * turn), np.outer(np.cos(turn) - 1, [1000, 0]), atol=1e-6
    )
    assert_allclose(path.displacement(path.md[-1] + 50), [-1050, 0], atol=1e-6)


def test_a_path_of_positions_returns_to_them(tmp_path):
    (tmp_path / "p.csv").write_text("MD,X,Y,TVD\n0,7,9,0\n100,7,9,100\n230,37,-31,220\n")
    path = pz.read_deviation(tmp_path / "p.csv", depth_unit="m")
    assert_allclose(path.displacement([50, 165, 230]), [[0, 0], [15, -20], [30, -40]], atol=1e-9)
