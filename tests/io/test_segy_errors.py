"""A bad file gets a message with its name, and costs no memory."""

import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pylops_zoeppritz.io import open_stacks, read_stacks
from tests.support.segy_files import write_segy

TRACES = np.arange(1.0, 41).reshape(4, 10)
BLANK = {115: 0, 117: 0}
REVISION_2 = {3501: ("B", 2)}


def write(path, crossline=(1, 2, 3, 4), inline=1, **options):
    return write_segy(path, TRACES, inline, np.array(crossline), **options)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"crossline": [1, 2, 3, 2]}, "traces 2 and 4 are both at inline 1, crossline 2"),
        ({"crossline": 0, "inline": 0}, "no usable line numbers.*inline_byte"),
        ({"crossline": 0, "inline": 0, "fields": {29: 2}}, "only dead traces"),
        ({"delay": [0, 0, 8, 0]}, "trace 3 starts at 0.008 s"),
        ({"fields": {117: 2000}}, "trace 1 has a sample interval of 2000"),
        ({"fields": {115: [10, 10, 12, 10]}}, "trace 3 claims 12 samples"),
        ({"interval": 0}, "sample interval of 0"),
        ({"binary": {3225: 4}}, "sample format 4"),
        ({"binary": {3225: 99}}, "is not SEG-Y"),
        ({"binary": {3221: ("H", 65535)}, "fields": BLANK}, "whole number of traces: trace 1"),
        ({"binary": REVISION_2 | {3269: ("I", 2**32 - 1), 3221: 0}, "fields": BLANK}, "4294967295"),
        ({"binary": {3225: 3}}, "samples of 4 bytes.*sample_format='float32'"),
    ],
)
def test_bad_headers(tmp_path, options, message):
    path = write(tmp_path / "bad.sgy", **options)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=f"bad.sgy.*{message}"):
            read_stacks({8: path})
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("size", [0, 3599, 3600, 3700, 3900, 4719])
def test_truncation(tmp_path, size):
    path = write(tmp_path / "cut.sgy")
    path.write_bytes(path.read_bytes()[:size])
    with pytest.raises(ValueError, match=r"cut.sgy.*truncated"):
        open_stacks({8: path})


@pytest.mark.filterwarnings("ignore:.*bad.sgy")
@given(st.dictionaries(st.integers(3216, 3230) | st.integers(3500, 3840), st.integers(0, 255)))
def test_damaged_headers_are_read_or_named(tmp_path_factory, damage):
    path = write(tmp_path_factory.mktemp("damage") / "bad.sgy")
    raw = np.fromfile(path, np.uint8)
    raw[list(damage)] = list(damage.values())
    raw.tofile(path)
    try:
        outcome = read_stacks({8: path}).data.size <= len(raw)
    except ValueError as error:
        outcome = "bad.sgy" in str(error)
    assert outcome


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"inline": 2}, r"share no trace: .*a.sgy runs from inline 1.*b.sgy runs from inline 2"),
        ({"interval": 2000}, r"axes differ: .*b.sgy gives 10 samples of 0.002 s"),
        ({"delay": 4}, r"axes differ: .*b.sgy gives .* from 0.004 s"),
    ],
)
def test_stacks_that_do_not_belong_together(tmp_path, options, message):
    with pytest.raises(ValueError, match=message):
        open_stacks({8: write(tmp_path / "a.sgy"), 22: write(tmp_path / "b.sgy", **options)})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": (8, 20)}, "runs from 0 to 0.036 s.*in seconds"),
        ({"window": (0.02, 0.01)}, "in that order"),
        ({"window": (0, np.nan)}, "in that order"),
        ({"inlines": 3}, r"Give \(first, last\)"),
        ({"crosslines": (7, 9)}, "crosslines 1 to 4"),
        ({"inline_byte": 0}, "inline_byte is 0"),
        ({"crossline_byte": 238}, "crossline_byte is 238"),
        ({"crossline_byte": 191}, "overlap.*header_types"),
        ({"header_types": "float32"}, "Map first bytes"),
        ({"header_types": {189: "real"}}, r"header_types\[189\] is 'real'"),
        ({"header_types": {189: None}}, r"header_types\[189\] is None"),
        ({"header_types": {189: "float32"}}, "a.sgy: trace 1 .* no whole line number"),
        ({"header_types": {9: "int16"}}, "not read"),
        ({"header_types": {181: "float64"}}, "at most four bytes"),
        ({"header_types": {215: "float32"}}, "or None"),
        ({"sample_format": 4}, "sample_format is 4"),
        ({"sample_format": "int16"}, "a.sgy has samples of 4 bytes"),
        ({"dt": 4}, "dt is 4.*seconds"),
        ({"dt": 0}, "dt is 0"),
    ],
)
def test_bad_options(tmp_path, options, message):
    with pytest.raises(ValueError, match=message):
        open_stacks({8: write(tmp_path / "a.sgy")}, **options)


def test_bad_paths(tmp_path):
    with pytest.raises(ValueError, match="paths must map"):
        open_stacks(["near.sgy"])
    with pytest.raises(ValueError, match="Map each angle"):
        open_stacks({"near.sgy": 8})
    with pytest.raises(ValueError, match="not a regular file"):
        open_stacks({8: tmp_path})
    with pytest.raises(FileNotFoundError, match=r"near\.sgy"):
        open_stacks({8: tmp_path / "near.sgy"})


def test_a_file_that_changes_after_opening(tmp_path):
    files = open_stacks({8: write(tmp_path / "a.sgy")})
    write(tmp_path / "a.sgy", sample_format=3)
    with pytest.raises(ValueError, match=r"a\.sgy has changed"):
        files.read()
