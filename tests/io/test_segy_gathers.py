"""Gathers are sorted and stacked by their angles."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import pylops_zoeppritz as pz
from pylops_zoeppritz.io import open_gathers, read_gathers
from tests.support.segy_files import grid, write_gathers, write_segy

INLINE, CROSSLINE = grid([1, 2], [5, 6])
THETA = np.arange(0, 35, 5)
DATA = np.random.default_rng(1).integers(1, 99, (10, 7, 4)).astype(float)


@pytest.fixture
def write(tmp_path):
    def write(data=DATA, theta=THETA, **options):
        return write_gathers(tmp_path / "gathers.sgy", data, theta, INLINE, CROSSLINE, **options)

    return write


def test_every_angle_is_kept_by_default(write):
    read = read_gathers(write(DATA[:, ::-1], THETA[::-1]), window=(0.004, 0.02), inlines=(2, 2))
    assert_array_equal(read.theta, THETA)
    assert_array_equal(read.data, DATA[1:6, :, 2:])


def test_a_shared_edge_goes_into_both_ranges(write):
    read = read_gathers(write(), angles=[30, (10, 20), (0, 10)])
    assert read.theta.tolist() == [[0, 10], [10, 20], [30, 30]]
    expected = [DATA[:, :3].mean(1), DATA[:, 2:5].mean(1), DATA[:, 6]]
    assert_allclose(read.data, np.stack(expected, axis=1))


@given(
    st.permutations(range(28)),
    st.lists(st.sampled_from(["live", "dead", "zero", "absent"]), min_size=21, max_size=21),
)
def test_the_mean_is_over_live_traces(tmp_path_factory, order, fates):
    fates = np.array(["live"] * 7 + fates)
    traces = DATA.T.reshape(28, 10) * (fates != "zero")[:, None]
    rows = np.array([row for row in order if fates[row] != "absent"])
    fields = {37: THETA[rows % 7], 29: 1 + (fates[rows] == "dead")}
    path = tmp_path_factory.mktemp("mean") / "g.sgy"
    write_segy(path, traces[rows], 1, rows // 7, fields=fields)
    read = read_gathers(path, angles=[(0, 10), (15, 30)])
    assert read.crossline.tolist() == sorted(set(rows // 7))
    for k in read.crossline:
        for j, members in enumerate([range(3), range(3, 7)]):
            live = [DATA[:, a, k] for a in members if fates[7 * k + a] == "live"]
            assert_allclose(read.at(1, k)[:, j], np.mean(live, axis=0) if live else 0)


def test_scaled_angles_in_another_field(write):
    path = write(theta=THETA * 100, fields={233: np.tile(THETA * 10 + 3, 4)})
    assert_array_equal(read_gathers(path, angle_scale=0.01).theta, THETA)
    read = read_gathers(path, angle_byte=233, angle_scale=0.1, angles=[0.3, 10.3])
    assert_array_equal(read.data, DATA[:, [0, 2]])


def test_stated_angles_follow_the_order_of_the_file(write):
    read = read_gathers(write(theta=0 * THETA), trace_angles=THETA[::-1] + 0.5)
    assert_array_equal(read.theta, THETA + 0.5)
    assert_array_equal(read.data, DATA[:, ::-1])


def test_a_range_that_the_file_fills_in_part_warns(write):
    with pytest.warns(UserWarning, match=r"Pass \(20, 30\)"):
        open_gathers(write(), angles=[(20, 45)])


def test_the_result_goes_straight_into_invert(write):
    true = np.repeat([[3000.0, 1500, 2300], [3300, 1700, 2400]], 15, axis=0)
    wav = np.array([-0.3, 0.4, 1, 0.4, -0.3])
    data = pz.PrestackModelling(wav, THETA, 30) @ true
    read = read_gathers(write(np.repeat(data[..., None], 4, axis=2)), angles=[0, (10, 20), 30])
    result = pz.invert(read.data, read.theta, wav, true, snr=100)
    assert_allclose(result.model[..., 3], true, rtol=0.02)


@pytest.mark.parametrize(
    ("theta", "options", "message"),
    [
        (THETA * 50, {}, "gathers.sgy: trace 2 has 250 at byte 37.*like offsets.*velocity"),
        (THETA * 50, {"angle_scale": 0.1}, "has 1000 at byte 37.*pass angle_scale"),
        (THETA - 5, {}, "gathers.sgy: trace 1 has -5"),
        (THETA * 0, {}, "gathers.sgy has no angles at byte 37.*trace_angles"),
        (THETA // 10, {}, "gathers.sgy has duplicate traces: traces 1 and 2 .* angle 0"),
        (THETA, {"angles": [12]}, "gathers.sgy has no live trace .* nearest is 10"),
        (THETA, {"angles": (5, 15)}, "one range or two angles"),
        (THETA, {"angles": [5, (5, 5)]}, "twice"),
        (THETA, {"trace_angles": [5, 15]}, "gathers.sgy has 7 traces at inline 1, crossline 5"),
        (THETA, {"trace_angles": [5, 5]}, "a different angle"),
        (THETA, {"trace_angles": THETA, "angle_scale": 2}, "Drop it"),
        (THETA, {"angle_scale": 0}, "angle_scale is 0"),
    ],
)
def test_refusals(write, theta, options, message):
    with pytest.raises(ValueError, match=message):
        open_gathers(write(theta=theta), **options)


def test_too_many_angles(write):
    path = write(np.ones((2, 400, 4)), np.arange(400))
    with pytest.raises(ValueError, match="400 different angles"):
        open_gathers(path, angle_scale=0.1)
