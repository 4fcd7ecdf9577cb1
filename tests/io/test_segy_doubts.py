"""A header that misleads gives the right values or a warning, and an option settles it."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import pylops_zoeppritz as pz
from tests.support.segy_files import grid, write_segy

INLINE, CROSSLINE = grid([100, 101], [200, 201, 202])
TRACES = np.random.default_rng(0).normal(size=(6, 100))


@pytest.fixture(params="<>")
def one(tmp_path, request):
    def write(traces=TRACES, inline=INLINE, crossline=CROSSLINE, **options):
        path = tmp_path / "a.sgy"
        return {8: write_segy(path, traces, inline, crossline, endian=request.param, **options)}

    return write


@pytest.mark.parametrize(
    ("true", "claimed", "name", "values"),
    [
        (5, 1, "float32", TRACES * 1e-6),
        (5, 1, "float32", np.rint(TRACES * 30)),
        (5, 1, "float32", 2300 + 100 * TRACES),
        (1, 5, "ibm32", TRACES * 1000),
        (1, 5, "ibm32", np.linspace(-0.99, 0.9, 600).reshape(6, 100)),
        (2, 1, "int32", np.rint(TRACES * 1e4)),
        (2, 5, "int32", np.rint(TRACES * 1e4)),
        (5, 2, "float32", TRACES),
        (1, 2, "ibm32", TRACES),
        (16, 8, "uint8", np.rint(128 + 30 * TRACES)),
        (3, 11, "int16", np.rint(1000 * TRACES)),
    ],
)
def test_samples_that_contradict_the_format_code(one, true, claimed, name, values):
    paths = one(values, sample_format=true, binary={3225: claimed})
    with pytest.warns(UserWarning, match=f"wrong: pass sample_format='{name}'"):
        pz.open_stacks(paths)
    assert_allclose(pz.read_stacks(paths, sample_format=name).data[:, 0].T, values, rtol=1e-6)


def test_samples_in_the_other_byte_order(one):
    words = TRACES.astype(np.float32).view(np.uint32).byteswap()
    with pytest.warns(UserWarning, match="other byte order"):
        pz.open_stacks(one(words, sample_format=10, binary={3225: 5}))


@given(
    st.integers(0, 999), st.floats(-12, 12), st.sampled_from([0, 3, 30]), st.sampled_from([1, 5])
)
def test_true_floats_are_not_doubted(tmp_path_factory, seed, power, mean, code):
    values = (mean + np.random.default_rng(seed).normal(size=(6, 100))) * 10**power
    path = tmp_path_factory.mktemp("true") / "a.sgy"
    read = pz.read_stacks({8: write_segy(path, values, INLINE, CROSSLINE, sample_format=code)})
    assert_allclose(read.data[:, 0].T, values, rtol=1e-6)


@pytest.mark.parametrize(("code", "name"), [("f4", "float32"), ("ibm", "ibm32"), ("i2", "int16")])
def test_line_numbers_of_another_type(one, code, name):
    paths = one(inline=(code, INLINE), crossline=(code, CROSSLINE))
    if code == "i2":  # Two to a word, so that either byte order misleads.
        paths = one(inline=(code, INLINE), crossline=CROSSLINE, fields={191: (code, CROSSLINE)})
    with pytest.warns(UserWarning, match=f"byte 1(89|93) .* as {name}"):
        pz.open_stacks(paths)
    second = 191 if code == "i2" else 193
    read = pz.read_stacks(paths, crossline_byte=second, header_types={189: name, second: name})
    assert_array_equal([read.inline, read.crossline], [INLINE, CROSSLINE])


def test_a_wide_line_number_in_a_narrow_field(tmp_path):
    paths = {8: write_segy(tmp_path / "a.sgy", TRACES, 0, range(6), fields={169: ("i4", 7)})}
    with pytest.warns(UserWarning, match="7 as int32"):
        pz.open_stacks(paths, inline_byte=169)
    assert pz.open_stacks(paths, inline_byte=169, header_types={169: "int32"}).inline[0] == 7


def test_a_line_number_is_not_also_a_standard_field(one):
    paths = one(np.ones((6, 5)), sample_format=3, delay=8, fields={169: INLINE, 215: CROSSLINE})
    read = pz.read_stacks(paths, inline_byte=169, crossline_byte=215)
    assert (read.time[0], read.data.min(), read.crossline[0]) == (0.008, 1, 200)


@pytest.mark.parametrize("byte", [73, 181])
@pytest.mark.parametrize(("code", "name"), [("f4", "float32"), ("ibm", "ibm32")])
def test_coordinates_that_are_floats(one, byte, code, name):
    paths = one(fields={byte: (code, 431000.5), byte + 4: (code, 6478000)})
    with pytest.warns(UserWarning, match=f"431000.5 as {name}"):
        pz.open_stacks(paths)
    read = pz.read_stacks(paths, header_types={byte: name})
    assert (read.x[0], read.y[0]) == (431000.5, 6478000)


def test_coordinates_of_two_bytes(tmp_path):
    fields = {181: ("i2", 4310), 185: ("i2", 6478)}
    paths = {8: write_segy(tmp_path / "a.sgy", TRACES, INLINE, CROSSLINE, fields=fields)}
    with pytest.warns(UserWarning, match="4310 as int16"):
        pz.open_stacks(paths)
    assert pz.read_stacks(paths, header_types={181: "int16"}).y[0] == 6478


@pytest.mark.parametrize(("code", "name"), [("f4", "float32"), ("ibm", "ibm32"), ("f8", "float64")])
def test_angles_that_are_floats(one, code, name):
    angles = [2.5, 7.1, 17.3, 22.7, 32.3, 45.1]
    path = one(inline=1, crossline=1, fields={37: (code, angles)})[8]
    assert pz.read_gathers(path, header_types={37: name}).theta.tolist() == angles


def test_an_interval_in_milliseconds(one):
    with pytest.warns(UserWarning, match="dt=0.004"):
        pz.open_stacks(one(interval=4))
    with pytest.warns(UserWarning, match="4000 microseconds, but another of its headers says 2"):
        pz.open_stacks(one(fields={117: 2}))
    assert pz.read_stacks(one(interval=4), dt=0.004, window=(0.1, 0.2)).time[1] == 0.104


@pytest.mark.parametrize(
    "card",
    [
        "Depth min: -495.00 max: 0.00 delta: 495.00",
        "DOMAIN : DEPTH",
        "SAMPLE INTERVAL: 5 M",
        "Sample rate 10ft",
        "Z unit = metres",
        "Final depth-migrated near stack",
    ],
)
def test_a_text_header_that_says_depth(one, card):
    paths = one(text="C 1 CLIENT".ljust(80) + f"C 2 {card}")
    with pytest.warns(UserWarning, match="may be in depth"):
        pz.open_stacks(paths)
    assert pz.open_stacks(paths, dt=0.004).dt == 0.004


@pytest.mark.parametrize(
    "card",
    [
        "WATER DEPTH MIN: 80 M  SOURCE DEPTH 6 M  GROUP INTERVAL 12.5 M",
        "PRE-STACK DEPTH MIGRATION, STRETCHED TO TIME",
        "PSDM  SAMPLE INTERVAL: 4 MS",
    ],
)
def test_a_text_header_that_only_mentions_depth(one, card):
    assert len(pz.open_stacks(one(text=f"C 1 {card}"))) == 6


def test_traces_marked_as_depth(one):
    with pytest.warns(UserWarning, match="depth data"):
        pz.open_stacks(one(fields={29: 25}))
    paths = one(fields={29: 25}, binary={3501: ("B", 2)})
    with pytest.raises(ValueError, match="depth data"):
        pz.open_stacks(paths)
    assert len(pz.open_stacks(paths, header_types={29: None})) == 6


@pytest.mark.parametrize("code", [4, 6, 9, 21])
def test_auxiliary_traces_are_left_out(one, code):
    fields = {29: [code, 1, 11] * 2, 37: [0, 5, 10] * 2, 117: [500, 4000, 4000] * 2}
    path = one(crossline=1, fields=fields)[8]
    for options in ({}, {"trace_angles": [5, 10]}):
        read = pz.read_gathers(path, angles=[(4, 11)], **options)
        assert_allclose(read.at(101, 1)[:, 0], TRACES[4:].mean(axis=0), atol=1e-6)
    with pytest.raises(ValueError, match="only auxiliary"):
        pz.open_stacks(one(fields={29: code}))


def test_codes_that_the_revision_leaves_free(one):
    assert len(pz.open_stacks(one(fields={29: 30}))) == 6
    with pytest.warns(UserWarning, match="1 traces are left out"):
        assert len(pz.open_stacks(one(fields={29: [30] + [1] * 5}))) == 5


def test_weighting_factors(one):
    powers = np.arange(6)
    traces, fields = np.outer(2**powers, [100, -200]), {169: powers}
    assert (pz.read_stacks(one(traces, sample_format=3, fields=fields)).data[0] == 100).all()
    floats = one(traces, fields=fields)
    with pytest.warns(UserWarning, match="weighting factors.*not applied"):
        assert_array_equal(pz.read_stacks(floats).data[:, 0].T, traces)
    assert (pz.read_stacks(floats, header_types={169: "int16"}).data[0] == 100).all()
    assert_array_equal(pz.read_stacks(floats, header_types={169: None}).data[:, 0].T, traces)


def test_illegal_scalars(one):
    paths = one(delay=100, fields={215: 37})
    with pytest.warns(UserWarning, match="time scalar of 37"):
        assert pz.open_stacks(paths).time[0] == 0.1
    assert pz.open_stacks(paths, header_types={215: "int16"}).time[0] == 3.7
    paths = one(delay=100, fields={215: 10}, binary={3501: 0})
    with pytest.warns(UserWarning, match="revision 0"):
        assert pz.open_stacks(paths).time[0] == 1
    assert pz.open_stacks(paths, header_types={215: None}).time[0] == 0.1
    paths = one(fields={71: 37, 181: 5})
    with pytest.warns(UserWarning, match="coordinate scalar 37"):
        pz.open_stacks(paths)
    assert pz.read_stacks(paths, header_types={71: None}).x[0] == 5
