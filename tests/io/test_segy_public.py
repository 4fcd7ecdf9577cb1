"""Public SEG-Y files give what segyio and their descriptions say."""

import numpy as np
import pytest
import segyio
from numpy.testing import assert_allclose, assert_array_equal

from pylops_zoeppritz.io import open_stacks, output_headers, read_gathers, read_stacks


def assert_like_segyio(path, read, column):
    endian = "little" if "lsb" in path.name else "big"
    with segyio.open(path, ignore_geometry=True, endian=endian) as file:
        assert_allclose(read.time, file.samples / 1000)
        for header, trace in zip(file.header, file.trace, strict=True):
            assert_array_equal(read.at(header[189], header[193])[:, column(header)], trace)


@pytest.mark.parametrize(
    ("name", "shape", "start"),
    [
        ("small", (50, 1, 5, 5), 0),
        ("small-lsb", (50, 1, 5, 5), 0),
        ("f3", (75, 1, 23, 18), 0.004),
        ("Format5lsb", (75, 1, 23, 18), 0.004),
        ("delay-scalar", (251, 1, 1, 1), 1),
        ("multi-text", (1, 1, 1, 1), 0),
    ],
)
def test_stacks(public, name, shape, start):
    path = public / "segy" / f"{name}.sgy"
    read = read_stacks({10: path})
    assert (read.cube().shape, read.time[0], read.dt) == (shape, start, 0.004)
    assert_like_segyio(path, read, lambda header: 0)


@pytest.mark.parametrize(
    ("name", "theta", "ntraces"),
    [
        ("segy/small-ps", [1, 2], 12),
        ("segy/small-ps-dec-off-inc-il-xl", [1, 2], 12),
        ("segy/1x1", [0, 1, 2, 3], 1),
        ("segy/1xN", [0, 1, 2, 3], 6),
        ("volve/volve_15_9_19A_gather", list(range(41)), 1),
    ],
)
def test_gathers(public, name, theta, ntraces):
    path = public / f"{name}.sgy"
    read = read_gathers(path)
    assert (read.theta.tolist(), len(read.inline)) == (theta, ntraces)
    assert_like_segyio(path, read, lambda header: theta.index(header[37]))
    with pytest.raises(ValueError, match="use read_gathers"):
        read_stacks({10: path})


def test_a_shot_gather_lacks_lines_and_angles(public):
    path = public / "segy" / "shot-gather.sgy"
    with pytest.raises(ValueError, match=r"shot-gather\.sgy has no usable line numbers"):
        read_stacks({10: path})
    with pytest.raises(ValueError, match=r"shot-gather\.sgy has no angles"):
        read_gathers(path)


def test_both_byte_orders_give_one_header(public):
    big, little = (open_stacks({10: public / "segy" / f"{n}.sgy"}) for n in ("f3", "Format5lsb"))
    assert_array_equal(output_headers(big)[0], output_headers(little)[0])


def test_poseidon(public):
    names = {12: "NS", 24: "MS", 36: "FS"}
    paths = {a: public / "poseidon" / f"{n}2990-2200_3000-2210.sgy" for a, n in names.items()}
    read = read_stacks(paths)
    assert read.cube().shape == (1501, 3, 11, 11)
    assert (read.x[-1], read.y[-1]) == (424106.4, 8490273.2)
    for j, path in enumerate(paths.values()):
        assert_like_segyio(path, read, lambda header, j=j: j)


def test_volve_stacks(public):
    tied = np.load(public / "volve" / "tied.npz")
    read = read_gathers(
        public / "volve" / "volve_15_9_19A_gather.sgy",
        angles=[(angle - 3, angle + 3) for angle in tied["theta"]],
        window=(2.492, 2.772),
    )
    assert_allclose(read.time, tied["time"])
    assert_allclose(read.at(0, 0), tied["data"], atol=1e-8)
