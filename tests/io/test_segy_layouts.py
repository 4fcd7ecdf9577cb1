"""Traces are found despite one stale field, and a refusal names the true cause."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import pylops_zoeppritz as pz
from tests.support.segy_files import write_segy

# Five traces fill a text record, so a wrong field can fit the size of the file.
TRACES = np.random.default_rng(0).normal(size=(20, 100)).astype(np.float32)
REVISION_0, REVISION_2 = {3501: ("B", 0)}, {3501: ("B", 2)}
REVISION_2_1 = REVISION_2 | {3502: ("B", 1)}


def write(folder, traces=TRACES, tail=b"", **options):
    path = write_segy(folder / "a.sgy", traces, 1, np.arange(len(traces)), **options)
    path.write_bytes(path.read_bytes() + tail)
    return {8: path}


def assert_whole(paths, **options):
    read = pz.read_stacks(paths, **options)
    assert_array_equal(read.data[:, 0].T, TRACES)
    assert read.dt == 0.004


@pytest.mark.parametrize("endian", "<>")
@pytest.mark.parametrize(
    "options",
    [
        {"binary": {3221: 150}},
        {"binary": {3221: 260}},
        {"fields": {115: 260}},
        {"binary": {3505: 1}},
        {"binary": {3505: -1}},
        {"binary": {3505: 0}, "texts": [b"one", b"two"]},
        {"binary": {3505: -1}, "texts": [bytes(range(256)), b"((  seg: end TEXt  ))"]},
        {"binary": REVISION_0 | {3505: 0x4040}},
        {"binary": REVISION_0 | {3505: 1}, "fields": {115: 0, 117: 0}},
        {"binary": REVISION_0, "texts": [b"one"], "fields": {115: 0, 117: 0}},
        {"binary": dict.fromkeys(range(3261, 3601, 2), 0x4040)},
        {"binary": {3217: -2}},
        {"binary": {3217: 4}},
        {"fields": {117: 4}},
        {"fields": {117: -1}},
        {"binary": REVISION_2 | {3269: ("I", 2**32 - 1)}},
        {"binary": REVISION_2 | {3521: ("Q", 2**64 - 1)}},
        {"binary": REVISION_2 | {3273: ("d", np.nan)}},
        {"binary": REVISION_2 | {3507: ("i", 1)}},
        {"binary": REVISION_2 | {3513: ("Q", 20)}},
        {"binary": REVISION_2_1 | {3509: 2}, "fields": {115: 0, 117: 0}},
        {"binary": {3501: 0x0201, 3509: 2, 3217: 0, 3273: ("d", 4000)}, "fields": {117: 0}},
        {"binary": REVISION_2 | {3529: ("i", 1)}, "tail": b"((SEG: UserData))".ljust(3200)},
        {"binary": REVISION_2_1 | {3529: ("i", -1)}, "tail": b"note".ljust(6400)},
        {"binary": REVISION_2 | {3529: ("i", 1)}},
    ],
)
def test_files_that_are_whole(tmp_path, options, endian):
    assert_whole(write(tmp_path, endian=endian, **options))


@given(
    st.sampled_from([3217, 3221, 3505, 3507, 3509, 3521, 3527, 3529, 3531, 3269, 3271]),
    st.integers(-3, 6) | st.integers(-(2**15), 2**15 - 1),
    st.integers(0, 2),
    st.sampled_from("<>"),
)
def test_one_stale_field_changes_nothing(tmp_path_factory, byte, value, revision, endian):
    binary = {3501: ("B", revision), byte: value}
    paths = write(tmp_path_factory.mktemp("stale"), binary=binary, endian=endian)
    assert_whole(paths, dt=0.004)


@given(st.integers(1, 640 * 20 - 1).filter(lambda cut: cut % 640))
def test_a_file_cut_within_a_trace_is_never_read(tmp_path_factory, cut):
    paths = write(tmp_path_factory.mktemp("cut"))
    paths[8].write_bytes(paths[8].read_bytes()[:-cut])
    with pytest.raises(ValueError, match="truncated"):
        pz.open_stacks(paths)


def test_the_trace_count_reveals_a_cut_between_traces(tmp_path):
    with pytest.warns(UserWarning, match="20 traces.*counts 30.*truncated"):
        pz.open_stacks(write(tmp_path, binary=REVISION_2 | {3513: ("Q", 30)}))


@pytest.mark.parametrize("endian", "<>")
def test_a_missing_format_code_can_be_stated(tmp_path, endian):
    paths = write(tmp_path, binary={3225: 0}, endian=endian)
    with pytest.raises(ValueError, match="pass sample_format"):
        pz.open_stacks(paths)
    assert_whole(paths, sample_format=5)


def refusal(paths):
    with pytest.raises(ValueError, match=r"a\.sgy") as caught:
        pz.open_stacks(paths)
    message = str(caught.value).split("a.sgy")[1]
    assert "truncated" not in message
    return message


def test_an_intact_file_is_not_called_truncated(tmp_path):
    longer = write(tmp_path, np.ones((3, 111)))[8].read_bytes()[3600:]
    assert "trace 21 has 111 samples" in refusal(write(tmp_path, tail=longer))
    assert "512 bytes after trace 20" in refusal(write(tmp_path, tail=bytes(512)))
    assert "not a trace" in refusal(write(tmp_path, tail=bytes(1000)))
    # Every second trace header lies where these floats would put one.
    narrow = write(tmp_path, np.ones((4, 120)), sample_format=8, binary={3225: 5})
    assert "samples of 1 bytes" in refusal(narrow)
    extra = {"binary": REVISION_2_1 | {3507: 1, 3221: 40}, "fields": {115: 40}}
    assert "extra trace headers" in refusal(write(tmp_path, **extra))
    paths = write(tmp_path, binary=REVISION_2 | {3297: ("I", 0x01020304)})
    np.fromfile(paths[8], np.uint16).byteswap().tofile(paths[8])
    assert "swapped in pairs" in refusal(paths)
