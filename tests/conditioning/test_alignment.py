"""Residual moveout goes, and AVO stays."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pylops_zoeppritz as pz
from tests.support import trials
from tests.support.problems import layers, ricker
from tests.support.surveys import assert_same, run, write_survey


def events(time, frequency, amplitudes):
    phases = [(np.pi * frequency * (time - at)) ** 2 for at in (0.1, 0.25, 0.4)]
    return sum(a * (1 - 2 * x) * np.exp(-x) for a, x in zip(amplitudes, phases, strict=True))


@settings(max_examples=20)
@given(st.floats(-0.005, 0.005), st.sampled_from([0.001, 0.002, 0.004]), st.sampled_from([20, 30]))
def test_a_shift_goes_but_a_reversal_and_a_lower_frequency_stay(delay, dt, frequency):
    time = np.arange(0, 0.5, dt)
    near, far = events(time, 30, (1, 0.5, -1)), events(time, frequency, (0.7, -0.9, -1.3))
    late = events(time - delay, frequency, (0.7, -0.9, -1.3))
    found = pz.align_stacks(np.column_stack([late, near]), [35, 10], dt)
    np.testing.assert_array_equal(found.data[:, 1], near)
    np.testing.assert_allclose(found.shift[round(0.25 / dt)], [delay, 0], atol=4e-4)
    np.testing.assert_allclose(found.data[:, 0], far, atol=0.08)


def test_a_lone_class_two_event_is_left_alone():
    true = np.repeat([[2.9, 1.3, 2.3], [3.3, 2.1, 2.15]], 60, axis=0)
    data = pz.PrestackModelling(ricker(30, 0.002), [5, 20, 35], 120) @ true
    assert data[59, 0] > 0 > data[59, 2]
    np.testing.assert_allclose(pz.align_stacks(data, [5, 20, 35], 0.002).data, data, atol=1e-6)


def test_alignment_restores_vp_vs_and_costs_flat_data_nothing():
    p = trials.folded("gas, dim", snr=8, count=60)
    late, delay = trials.delayed(p.data)
    found, needless = (pz.align_stacks(data, p.theta, trials.DT) for data in (late, p.data))
    flat, spoiled, restored, kept = (
        trials.score(pz.invert(data, *p.args[1:]).model, p)[1]
        for data in (p.data, late, found.data, needless.data)
    )
    assert spoiled > flat + 0.05
    assert restored < flat + 0.02
    assert kept < flat + 0.01
    assert np.median(np.abs(found.shift - delay)[:, 2]) < 0.001


def test_mutes_and_missing_stacks_stay_zero():
    data = layers(200, 6, snr=100).data
    data[:, 2] = np.roll(data[:, 2], 2, axis=0)
    data[:, 1], data[:40, 2], data[:, :, 3] = 0, 0, 0
    before, found = data.copy(), pz.align_stacks(data, [8, 22, 37], 0.002)
    np.testing.assert_array_equal(data, before)
    np.testing.assert_array_equal(found.data == 0, data == 0)
    assert np.median(found.shift[60:, 2]) == pytest.approx(0.004, abs=5e-4)


@pytest.mark.parametrize("chunk_size", [None, 6])
def test_a_survey_aligns_as_the_whole_cube_does(tmp_path, chunk_size):
    keep = np.setdiff1d(np.arange(72), [0, 30])
    s = write_survey(tmp_path, (6, 12), keep=keep)
    s.data[:, 2] = np.roll(s.data[:, 2], 1, axis=0)
    cube = pz.read_stacks(s.write(s.data)).cube()
    run(s, align={"traces": 1.5}, chunk_size=chunk_size)
    aligned = pz.align_stacks(cube, s.theta, 0.002, traces=1.5).data.reshape(80, 3, -1)[:, :, keep]
    assert_same(s.out, pz.invert(aligned, s.theta, s.wav, s.profile))


def test_bad_input_is_named(tmp_path):
    data = layers(30).data
    with pytest.raises(ValueError, match=r"dt is 2.*Give it in seconds"):
        pz.align_stacks(data, [8, 22, 37], 2)
    with pytest.raises(ValueError, match="time first"):
        pz.align_stacks(data.T, [8, 22, 37], 0.002)
    with pytest.raises(TypeError, match="max_shift"):
        run(write_survey(tmp_path), align={"shift": 0.004})
