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


def column(ms):
    return "".join(f"{a:.6f}\n" for a in pulse(ms))


def petrel(ms):
    head = (
        f"WAVELET-NAME  30 Hz\nWAVELET-TFS   {ms[0]:.8f}\nSAMPLE-RATE   {ms[1] - ms[0]:.8f}\nEOH\n"
    )
    return head + "".join(f"{t - ms[0]:12.2f} {pulse(t):16.8f}\n" for t in ms) + "EOD\n"


def hampson_russell(ms):
    head = f"~SR {ms[1] - ms[0]:g}\n~TZ {np.sum(ms <= 0)}\n~NS {len(ms)}\n~PR 0\n"
    return "#STRATA_WHIST\n2 wells\n#STRATA_WPARAMS\n" + head + column(ms)


def jason(ms):
    head = f'"* 1 line"\n"wavelet", "none", "time", "ms"\n{ms[0]}\n{ms[1] - ms[0]}\n{len(ms)}\n'
    return head + column(ms)


def landmark(ms):
    return f"Landmark ASCII Wavelet\n{len(ms)}\n{np.sum(ms <= 0)}\n{ms[1] - ms[0]}\n" + column(ms)


def read_text(folder, text, dt=0.002, **options):
    (folder / "w.txt").write_text(text)
    return pz.read_wavelet(folder / "w.txt", dt, **options)


@pytest.mark.parametrize("layout", [petrel, hampson_russell, jason, landmark])
@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    step=st.sampled_from([1.0, 2.0, 4.0]),
    before=st.integers(16, 40),
    after=st.integers(16, 40),
    mark=st.sampled_from(".,"),
    end=st.sampled_from(["\n", "\r\n", ";;\n", "\n\n"]),
)
def test_a_header_gives_time_zero(tmp_path_factory, layout, step, before, after, mark, end):
    text = layout(np.arange(-4 * before, 4 * after, step)).replace(".", mark).replace("\n", end)
    assert_pulse(read_text(tmp_path_factory.mktemp("w"), text), 0.002)


def test_one_column_is_read_at_the_interval_of_the_data(tmp_path):
    with pytest.warns(UserWarning, match="no times.*middle"):
        assert_pulse(read_text(tmp_path, "Amplitude\n" + column(MS).replace(".", ",")), 0.002)
    assert_pulse(read_text(tmp_path, column(np.arange(-60, 100, 2)), time_zero=0.06), 0.002)


@pytest.mark.parametrize("head", ["\n", "Amplitude\n\n", '"Amplitude"\n""\n'])
def test_a_blank_first_cell_of_one_column_is_named(tmp_path, head):
    with pytest.warns(UserWarning, match="blank line before them"):
        read_text(tmp_path, head + column(np.arange(-58, 100, 2)), time_zero=0.06)


def test_a_landmark_file_that_may_count_from_zero_gets_a_warning(tmp_path):
    with pytest.warns(UserWarning, match="count from 0"):
        read_text(tmp_path, "Landmark ASCII Wavelet\n5\n2\n2\n0\n-0.4\n1\n-0.4\n0\n")


SPECTRUM = "".join(f"{f},{f * np.exp(-f / 9):.5f}\n" for f in range(0, 125, 2))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Frequency (Hz),Amplitude\n" + SPECTRUM, "is a spectrum"),
        (SPECTRUM, "like a spectrum"),
        (jason(MS).replace('"time", "ms"', '"depth", "m"'), "in depth"),
        (landmark(MS) + "0.1\n", "62 amplitudes, not 61"),
        (hampson_russell(MS).replace("~TZ", "~T"), "0 lines of ~TZ"),
        (petrel(MS) + petrel(MS), "2 lines of WAVELET-TFS"),
        (petrel(MS).replace("RATE   2", "RATE   4"), "SAMPLE-RATE"),
        (column(MS) + "*****\n" + column(MS), r"line 62, has '\*"),
        (column(MS) + "\n" + column(MS), "skips a line near line 61"),
        ("N/A\n" + column(MS), "line 1, has 'N/A'"),
        ("0.5\n-0.5\n" * 4000, "too large"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_no_whole_wavelet_is_refused(tmp_path, text, message):
    with pytest.raises(ValueError, match=message):
        read_text(tmp_path, text)
