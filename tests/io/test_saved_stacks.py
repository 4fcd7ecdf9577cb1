"""Stacks written from memory are what segyio reads, and are not written over."""

from dataclasses import replace

import numpy as np
import pytest
import segyio
from numpy.testing import assert_allclose, assert_array_equal

import pylops_zoeppritz as pz
from pylops_zoeppritz.io import save_stacks

LINES = np.array([[0, 0, 0, 7, 7], [0, 1, 2, -3, 65536]], np.int32)
X, Y = 435000.123 + 12.5 * np.arange(5), 6478000.987 - 12.5 * np.arange(5)


def made(start=1.2, dt=0.004, theta=((4, 14), (16, 28))):
    data = np.random.default_rng(0).normal(size=(30, 2, 5))
    data[:, :, 0] = 0
    return pz.Stacks(data, np.array(theta, float), start + dt * np.arange(30), dt, *LINES, X, Y)


def stamps(files):
    return [(path.stat().st_ino, path.stat().st_mtime_ns) for path in files.paths]


def test_segyio_reads_the_samples_places_and_times(tmp_path):
    stacks = made()
    for j, path in enumerate(save_stacks(stacks, tmp_path / "new").paths):
        with segyio.open(path, ignore_geometry=True) as file:
            assert_array_equal(file.trace.raw[:].T, stacks.data[:, j].astype(np.float32))
            assert_allclose(file.samples, 1000 * stacks.time)
            inline, crossline, x, y, scalar = (
                file.attributes(byte)[:] for byte in (189, 193, 181, 185, 71)
            )
        assert_array_equal([inline, crossline], LINES)
        assert_allclose([x / -scalar, y / -scalar], [X, Y], atol=0.005, rtol=0)


@pytest.mark.parametrize(("start", "dt"), [(0, 0.002), (1.0005, 0.0005), (-0.1, 312.5e-6)])
@pytest.mark.parametrize("theta", [(8, 22.5), ((4, 14), (16, 28))])
def test_the_files_give_the_stacks_back_with_their_dead_location(tmp_path, start, dt, theta):
    stacks = made(start, dt, theta)
    read = save_stacks(stacks, tmp_path).read()
    assert read.dt == dt
    assert_allclose(read.time, stacks.time, atol=1e-12)
    assert_array_equal(read.theta, theta)
    assert_array_equal([read.inline, read.crossline], LINES)
    assert_array_equal(read.data, stacks.data.astype(np.float32))


def test_large_coordinates_lose_only_decimals(tmp_path):
    read = save_stacks(replace(made(), y=Y + 3e7), tmp_path).read()
    assert_allclose([read.x, read.y], [X, Y + 3e7], atol=0.05, rtol=0)


def test_the_same_files_are_left_untouched_and_a_missing_one_is_written(tmp_path):
    first = save_stacks(made(), tmp_path)
    before = stamps(first)
    assert stamps(save_stacks(made(), tmp_path, overwrite=True)) == before
    first.paths[1].unlink()
    assert stamps(save_stacks(made(), tmp_path))[0] == before[0]


def test_other_files_are_refused_before_any_is_written(tmp_path):
    near, far = save_stacks(made(), tmp_path).paths
    near.unlink()
    far.write_bytes(far.read_bytes() + b"more")
    with pytest.raises(FileExistsError, match=r"stack_2\.sgy.*overwrite=True"):
        save_stacks(made(), tmp_path)
    assert not near.exists()
    save_stacks(made(), tmp_path, overwrite=True)
    louder = replace(made(), data=2 * made().data)
    with pytest.raises(FileExistsError):
        save_stacks(louder, tmp_path)
    assert_allclose(save_stacks(louder, tmp_path, overwrite=True).read().data, louder.data, 1e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"crossline": np.zeros(5, np.int32)}, "3 traces at inline 0, crossline 0"),
        ({"x": X * np.nan}, "stacks.x"),
        ({"x": X * 1e6}, "cannot hold"),
        ({"dt": 0.002}, "not in steps"),
        ({"theta": np.array([8.0, 8.0])}, "twice"),
        ({"data": np.zeros((30, 2, 4))}, "has shape"),
    ],
)
def test_what_files_cannot_hold_is_refused(tmp_path, change, message):
    with pytest.raises(ValueError, match=message):
        save_stacks(replace(made(), **change), tmp_path)
    assert not list(tmp_path.iterdir())
