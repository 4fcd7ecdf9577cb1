"""Stacks are read as they were written, and matched by their headers."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import segyio
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from pylops_zoeppritz.io import (
    line_bytes,
    open_stacks,
    output_headers,
    read_samples,
    read_stacks,
    select,
)
from pylops_zoeppritz.io.segy import _file, _index
from tests.support.segy_files import SAMPLE_TYPES, grid, write_segy, write_stacks

INLINE, CROSSLINE = grid([10, 12, 14], [5, 6, 7, 8])
DATA = np.random.default_rng(0).integers(1, 120, (20, 3, 12)).astype(float)
NEAR = DATA[:, 0].T


@pytest.fixture
def stacks(tmp_path):
    return write_stacks(tmp_path, DATA, [8, 22, 37], INLINE, CROSSLINE, delay=1000)


@pytest.fixture
def one(tmp_path):
    def write(traces=NEAR, inline=INLINE, crossline=CROSSLINE, **options):
        return {8: write_segy(tmp_path / "one.sgy", traces, inline, crossline, **options)}

    return write


@pytest.mark.parametrize("endian", "<>")
@pytest.mark.parametrize("code", [1, *SAMPLE_TYPES])
def test_formats_and_byte_orders(one, code, endian):
    values = NEAR if code in (10, 11, 16) else NEAR - 60
    values = values / 64 if code in (1, 5, 6) else values
    read = read_stacks(one(values, sample_format=code, endian=endian))
    assert_array_equal(read.data[:, 0].T, values)
    assert_array_equal([read.inline, read.crossline], [INLINE, CROSSLINE])
    assert read.dt == 0.004


def test_ibm_floats_that_are_not_normalised(one):
    words = [[0x42010000, 0x40000000, 0xC3001800, 0xC276A000]]
    read = read_stacks(one(words, 1, 1, sample_format=10, binary={3225: 1}))
    assert read.data.ravel().tolist() == [1, 0, -1.5, -118.625]


def test_a_file_from_segyio(tmp_path):
    cube = NEAR.reshape(3, 4, 20).astype(np.float32, order="C")
    segyio.tools.from_array3D(str(tmp_path / "a.sgy"), cube.copy(), dt=2000, delrt=100)
    read = read_stacks({8: tmp_path / "a.sgy"})
    assert_array_equal(read.cube()[:, 0], cube.transpose(2, 0, 1))
    assert_allclose(read.time, 0.1 + 0.002 * np.arange(20))


def test_angles_ascend(stacks):
    read = read_stacks(dict(reversed(stacks.items())))
    assert read.theta.tolist() == [8, 22, 37]
    assert_array_equal(read.data, DATA)
    ranged = read_stacks({(42, 30): stacks[37], 8: stacks[8]})
    assert ranged.theta.tolist() == [[8, 8], [30, 42]]
    assert_array_equal(ranged.data, DATA[:, ::2])


def test_window_and_lines_are_inclusive(stacks):
    read = read_stacks(stacks, window=(1.012, 1.036), inlines=(12, 14), crosslines=(6, 7))
    assert read.time.tolist() == [1.012, 1.016, 1.02, 1.024, 1.028, 1.032, 1.036]
    assert_array_equal(read.data, DATA[3:10, :, [5, 6, 9, 10]])
    assert_array_equal(read.at(14, 6), DATA[3:10, :, 9])
    with pytest.raises(ValueError, match="nearest is at inline 12, crossline 6"):
        read.at(10, 6)


def test_a_window_past_the_end_warns_unless_it_is_open(stacks):
    with pytest.warns(UserWarning, match="runs from 1 to 1.076 s"):
        assert_array_equal(read_stacks(stacks, window=(1.04, 2000)).data, DATA[10:])
    assert_array_equal(read_stacks(stacks, window=(-np.inf, 1.005)).data, DATA[:2])


def test_a_window_joins_stacks_with_different_starts(stacks):
    write_segy(stacks[22], DATA[2:, 1].T, INLINE, CROSSLINE, delay=1008)
    with pytest.raises(ValueError, match=r"axes differ: .*stack1.sgy gives 18 .* from 1.008 s"):
        read_stacks(stacks)
    assert_array_equal(read_stacks(stacks, window=(1.008, 1.04)).data, DATA[2:11])


@given(st.data())
def test_any_order_and_any_line_numbers(tmp_path_factory, draw):
    number = st.integers(-(2**31), 2**31 - 1)
    keys = sorted(draw.draw(st.sets(st.tuples(number, number), min_size=1, max_size=12)))
    folder, paths = tmp_path_factory.mktemp("order"), {}
    for j in range(3):
        order = draw.draw(st.permutations(range(len(keys))))
        lines, endian = np.array(keys)[order].T, draw.draw(st.sampled_from("<>"))
        paths[10 * j] = write_segy(folder / f"{j}.sgy", DATA[:, j, order].T, *lines, endian=endian)
    read = read_stacks(paths, header_types={189: "int32", 193: "int32"})
    assert_array_equal(np.column_stack([read.inline, read.crossline]), keys)
    assert_array_equal(read.data, DATA[:, :, : len(keys)])


def test_missing_and_dead_traces_are_zeros(stacks):
    write_segy(stacks[8], NEAR[1:], INLINE[1:], CROSSLINE[1:], delay=1000, fields={
        1: 100, 29: [2] + [1] * 10
    })  # fmt: skip
    with pytest.warns(UserWarning, match="stack0.sgy lacks 1 of 12.* inline 10, crossline 5"):
        files = open_stacks(stacks)
    expected = DATA.copy()
    expected[:, 0, :2] = 0
    assert_array_equal(files.read().data, expected)
    assert output_headers(files)[0][:, 3].tolist() == [0, 0] + [100] * 10


def test_padding_with_blank_headers_is_dropped(one):
    live = np.arange(12) > 1
    fields = {29: 2 - live, 109: 500 * live}
    read = read_stacks(one(NEAR, INLINE * live, CROSSLINE * live, fields=fields))
    assert_array_equal(read.data[:, 0].T, NEAR[2:])
    assert read.time[0] == 0.5


def test_the_cube_keeps_the_place_of_missing_lines(one):
    read = read_stacks(one(NEAR[:3], [2, 4, 8], [1, 2, 1]))
    expected = np.zeros((20, 4, 2))
    expected[:, [0, 1, 3], [0, 1, 0]] = NEAR[:3].T
    assert_array_equal(read.cube()[:, 0], expected)
    assert (read.inline_axis.tolist(), read.crossline_axis.tolist()) == ([2, 4, 6, 8], [1, 2])
    with pytest.raises(ValueError, match="almost empty"):
        read_stacks(one(NEAR[:3], [1, 2, 2**30], [1, 2, 2**30])).cube()


def test_a_line_with_only_cdp_numbers(one):
    files = open_stacks(one(NEAR, 0, 0, fields={21: np.arange(112, 100, -1)}))
    assert (files.crossline.tolist(), files.inline.any()) == (list(range(101, 113)), False)
    assert line_bytes(files) == {"inline_byte": 189, "crossline_byte": 21, "header_types": {}}
    assert_array_equal(files.read().at(0, 112)[:, 0], NEAR[0])


@pytest.mark.parametrize("endian", "<>")
def test_line_numbers_in_other_bytes(one, endian):
    fields = {221: INLINE, 181: CROSSLINE, 73: 700, 77: 900}
    paths = one(NEAR, 0, 0, fields=fields, endian=endian)
    files = open_stacks(paths, inline_byte=221, crossline_byte=181)
    assert_array_equal([files.inline, files.crossline], [INLINE, CROSSLINE])
    assert_array_equal(output_headers(files)[0][:, 220:224].view(">i4")[:, 0], INLINE)
    assert (files.read().x[0], files.read().y[0]) == (700, 900)


@pytest.mark.parametrize(("scalar", "factor"), [(0, 1), (1, 1), (10, 10), (-100, 0.01)])
def test_scalars(one, scalar, factor):
    read = read_stacks(one(delay=250, fields={215: scalar, 71: scalar, 181: 2**31 - 1, 185: -7}))
    assert_allclose([read.time[0], read.x[0], read.y[0]], np.array([0.25, 2**31 - 1, -7]) * factor)


def test_revision_0_may_use_the_time_scalar_for_something_else(one):
    assert read_stacks(one(delay=-40, fields={215: 77}, binary={3501: 0})).time[0] == -0.04


@pytest.mark.parametrize(
    "options",
    [
        {"texts": [b"one", b"two"]},
        {"texts": [b"one", "((SEG: EndText))".encode("cp037")], "binary": {3505: -1}},
        {"binary": {3217: 0, 3221: 0}},
        {"fields": {115: 0, 117: 0}},
        {"binary": {3501: ("B", 2), 3217: 1, 3221: 1, 3269: ("I", 20), 3273: ("d", 4000)}},
    ],
)
def test_layouts(one, options):
    read = read_stacks(one(**options))
    assert_array_equal(read.data[:, 0].T, NEAR)
    assert read.dt == 0.004


def test_nan_is_passed_through(one):
    values = [[1, np.nan, -np.inf]]
    assert_array_equal(read_stacks(one(values, 1, 1)).data[:, 0].T, values)


def test_headers_come_big_endian(one):
    fields = {1: np.arange(12), 71: -10, 181: 123456, 171: 258}
    raw = np.fromfile(one(fields=fields)[8], np.uint8, offset=3600).reshape(12, -1)
    files = open_stacks(one(fields=fields, endian="<", binary={3255: 2}))
    assert_array_equal(files._headers(), raw[:, :240])
    assert files.xy_unit == "ft"


@pytest.mark.parametrize("pick", [slice(2, 9), [7, 0, 7, -1], CROSSLINE == 6, slice(0)])
def test_a_selection_survives_pickling_and_a_change_of_folder(stacks, monkeypatch, pick):
    monkeypatch.chdir(stacks[8].parent)
    files = open_stacks({angle: path.name for angle, path in stacks.items()})
    monkeypatch.chdir("..")
    part = pickle.loads(pickle.dumps(select(files, pick)))
    assert_array_equal(read_samples(part), DATA[:, :, pick])
    assert_array_equal(output_headers(part)[0], output_headers(files)[0][pick])
    assert_array_equal(part.inline, INLINE[pick])


def test_small_blocks_and_threads_change_nothing(stacks, monkeypatch):
    for module in (_file, _index):
        monkeypatch.setattr(module, "BLOCK_BYTES", 1000)
    files = open_stacks(stacks)
    with ThreadPoolExecutor(4) as pool:
        for data in pool.map(lambda _: files.read().data, range(16)):
            assert_array_equal(data, DATA)


def test_the_index_is_compact(one):
    files = open_stacks(one(np.ones((40_000, 2)), *grid(range(200), range(200))))
    assert len(pickle.dumps(files)) < 30 * len(files)
    assert len(pickle.dumps(select(files, slice(100)))) < 5000
