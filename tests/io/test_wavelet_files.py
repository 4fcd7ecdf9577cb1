"""Wavelets as text, against the formula of a lopsided pulse."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import pylops_zoeppritz as pz

MS = np.arange(-60, 61, 2.0)


def pulse(ms):
    return 700 * np.exp(-(((ms - 4) / 16) ** 2)) * np.cos(0.16 * ms + 1)


def saved(folder, *columns, header=""):
    np.savetxt(folder / "w.txt", np.column_stack(columns), "%.9g", header=header, comments="")
    return folder / "w.txt"


def assert_pulse(wav, dt):
    assert len(wav) % 2 == 1
    assert_allclose(wav, pulse(1000 * dt * (np.arange(len(wav)) - len(wav) // 2)), atol=0.5)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(
    step=st.sampled_from([0.5, 2, 3, 4]),
    dt=st.sampled_from([0.001, 0.002, 0.004]),
    start=st.sampled_from([-60, -61, -64.5, -120]),
    more=st.integers(0, 30),
    unit=st.sampled_from([(1, ""), (1e-3, ""), (1, "Time (ms) Amp"), (1e-3, "t_s a")]),
    order=st.sampled_from([1, -1]),
)
def test_any_sampling_gives_the_same_pulse(tmp_path_factory, step, dt, start, more, unit, order):
    ms = np.arange(start, 66 + more * step, step)[::order]
    path = saved(tmp_path_factory.mktemp("w"), ms * unit[0], pulse(ms), header=unit[1])
    assert_pulse(pz.read_wavelet(path, dt), dt)


@pytest.mark.parametrize("name", ["w.txt", "w.csv"])
@pytest.mark.parametrize("shape", [(21,), (20,), (21, 3)])
def test_what_is_written_models_the_same_data(tmp_path, name, shape):
    wav, model = np.random.default_rng(0).normal(size=shape), pz.datasets.layered_earth(40)
    pz.write_wavelet(tmp_path / name, wav, 0.001)
    read = pz.read_wavelet(tmp_path / name, 0.001)
    assert_array_equal(read[: len(wav)], wav)
    assert_allclose(*(pz.PrestackModelling(w, [8, 22, 37], 40) @ model for w in (read, wav)))


def test_times_that_count_from_the_first_row_need_their_zero(tmp_path):
    path = saved(tmp_path, MS + 60, pulse(MS))
    with pytest.raises(ValueError, match=r"time_zero= in s: 0\.06 for its middle row"):
        pz.read_wavelet(path, 0.002)
    assert_pulse(pz.read_wavelet(path, 0.002, time_zero=0.06), 0.002)


def test_a_causal_wavelet_starts_at_the_middle_sample(tmp_path):
    wav = pz.read_wavelet(saved(tmp_path, [0, 4, 8, 12], [3, -2, 1, 0]), 0.004)
    assert_array_equal(wav, [0, 0, 0, 3, -2, 1, 0])


def test_columns_are_found_in_any_order_beside_sample_numbers(tmp_path):
    assert_pulse(pz.read_wavelet(saved(tmp_path, pulse(MS), MS), 0.002), 0.002)
    columns = np.arange(61), MS, pulse(MS)
    assert_pulse(pz.read_wavelet(saved(tmp_path, *columns, header="n time amp"), 0.002), 0.002)
    assert_pulse(pz.read_wavelet(saved(tmp_path, *columns), 0.002, time=1), 0.002)


def test_a_column_of_remarks_is_no_wavelet(tmp_path):
    (tmp_path / "w.csv").write_text("t;amp;note\n-4;-0,5;checked\n0;1;\n4;-0,25;ok\n")
    assert_array_equal(pz.read_wavelet(tmp_path / "w.csv", 0.004), [-0.5, 1, -0.25])


def test_frequencies_that_the_data_cannot_hold_are_reported(tmp_path):
    with pytest.warns(UserWarning, match="of its energy"):
        pz.read_wavelet(saved(tmp_path, MS, pulse(MS)), 0.016)


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        ((np.delete(MS, 9), pulse(np.delete(MS, 9))), {}, "line 10: .* from -44 to -40"),
        ((MS, np.where(MS == 0, np.nan, pulse(MS))), {}, "line 31, has a gap"),
        ((MS / 2, pulse(MS)), {}, "ms or sample numbers"),
        ((MS, 0 * MS), {}, "not all zero"),
        ((MS / 2, MS, pulse(MS)), {}, "which column is which"),
        ((MS, pulse(MS)), {"time_unit": "s"}, "no seismic sample interval"),
        ((MS, pulse(MS)), {"time_zero": 60}, "one time in s"),
        ((MS, pulse(MS)), {"dt": 2}, "interval in s"),
    ],
)
def test_what_is_unclear_is_refused(tmp_path, columns, options, message):
    with pytest.raises(ValueError, match=message):
        pz.read_wavelet(saved(tmp_path, *columns), **{"dt": 0.002} | options)
