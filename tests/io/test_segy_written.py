"""The headers of a survey's volumes describe those volumes, and can be read back."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pylops_zoeppritz as pz
from tests.support.segy_files import grid, write_segy, write_stacks

INLINE, CROSSLINE = grid([100, 101], [200, 201])
WAV, THETA = np.array([-0.3, 0.4, 1, 0.4, -0.3]), [8, 22, 35]
MODEL = np.repeat([[3000.0, 1500, 2300], [3300, 1700, 2400]], 15, axis=0)
DATA = np.repeat((pz.PrestackModelling(WAV, THETA, 30) @ MODEL)[..., None], 4, axis=2)


def run(folder, options=None, m0=MODEL, lines=(INLINE, CROSSLINE), **file):
    paths = write_stacks(folder, DATA, THETA, *lines, **file)
    return pz.invert_survey(paths, WAV, m0, folder / "out", snr=50, show=False, **options or {})


def words(done, *places):
    header = np.fromfile(done.paths["vp"], ">i2", 120, offset=3600)
    return [header[byte // 2] for byte in places]


def test_the_fields_of_the_inputs_amplitudes_are_cleared(tmp_path):
    fields = {119: 2, 121: 24, 169: 12, 203: 1, 205: 5, 209: ("i2", -3), 211: ("i2", 1), 171: 9}
    done = run(tmp_path, {"header_types": {169: None}}, fields=fields)
    assert words(done, 119, 121, 169, 203, 207, 209, 211, 171) == [0] * 7 + [9]


@pytest.mark.parametrize(
    ("file", "window", "written"),
    [
        ({"delay": 1000, "fields": {215: -10, 103: 125}}, None, [-10, 1000, 125]),
        ({"delay": 100, "fields": {215: 37, 103: 12}, "binary": {3501: 0}}, None, [1, 100, 12]),
        ({"interval": 500, "fields": {103: 12}}, (0.0005, np.inf), [-10, 5, 120]),
    ],
)
def test_the_time_scalar_leaves_other_times_their_meaning(tmp_path, file, window, written):
    done = run(tmp_path, {"window": window}, MODEL[bool(window) :], **file)
    assert words(done, 215, 109, 103) == written


def test_a_time_that_would_overflow_is_refused(tmp_path):
    with pytest.raises(ValueError, match=r"4000 ms at byte 113.*whole millisecond"):
        run(tmp_path, {"window": (0.0005, np.inf)}, MODEL[1:], interval=500, fields={113: 4000})


@pytest.mark.parametrize("endian", "<>")
@pytest.mark.parametrize(("first", "second"), [(205, 213), (101, 169), (189, 193)])
@pytest.mark.parametrize(("code", "name"), [("i4", "int32"), ("f4", "float32")])
def test_line_numbers_survive_in_any_bytes(tmp_path, first, second, code, name, endian):
    options = {"inline_byte": first, "crossline_byte": second}
    options["header_types"] = {first: name, second: name}
    fields = {first: (code, INLINE), second: (code, CROSSLINE)}
    done = run(tmp_path, options, lines=(0, 0), fields=fields, delay=8, endian=endian)
    read = pz.read_stacks({0: done.paths["vp"]}, **options)
    assert_array_equal([read.inline, read.crossline], [INLINE, CROSSLINE])
    assert read.time[0] == 0.008
    assert_allclose(done.read_model(inlines=(101, 101))[..., 1], MODEL, rtol=0.02)


def test_a_start_that_needs_the_bytes_of_a_line_number_is_refused(tmp_path):
    options = {"window": (0.0005, np.inf), "crossline_byte": 215}
    with pytest.raises(ValueError, match="which hold line numbers"):
        run(tmp_path, options, MODEL[1:], interval=500, fields={215: CROSSLINE})


@pytest.mark.parametrize("dt", [312.5e-6, 0.1])
def test_any_interval_is_written_exactly(tmp_path, dt):
    done = run(tmp_path, {"dt": dt})
    assert pz.read_stacks({0: done.paths["vp"]}).dt == dt


@pytest.mark.parametrize("stored", ["alike", "standard", "its own way"])
def test_backgrounds_beside_stacks_that_need_options(tmp_path, stored):
    floats = {"lines": (("f4", INLINE), ("f4", CROSSLINE)), "interval": 4}
    options = {"header_types": {189: "float32", 193: "float32"}, "dt": 0.004, "sample_format": 5}
    models = MODEL[..., None] * (1 + 0.1 * np.arange(4))
    lines, file = {
        "alike": (floats["lines"], {"interval": 4}),
        "standard": ((INLINE, CROSSLINE), {"sample_format": 1}),
        "its own way": ((0, CROSSLINE), {"fields": {9: INLINE}}),
    }[stored]
    m0 = [write_segy(tmp_path / f"{k}.sgy", models[:, k].T, *lines, **file) for k in range(3)]
    if stored == "its own way":
        m0 = pz.open_stacks(dict(enumerate(m0)), inline_byte=9)
    done = run(tmp_path, options, m0, binary={3225: 1}, **floats)
    assert_allclose(done.read_model(), models, rtol=0.02)
