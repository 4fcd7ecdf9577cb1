"""A survey in memory, and windows between horizons."""

from dataclasses import replace

import numpy as np
import pylops
import pytest

import pylops_zoeppritz as pz
from pylops_zoeppritz.survey import invert_stacks
from tests.support.problems import layers, synthetic
from tests.support.surveys import assert_same, run, samples, write_survey

RAGGED = np.r_[2:11, 12:37]


@pytest.fixture
def s(tmp_path):
    s = write_survey(tmp_path, keep=RAGGED)
    s.stacks = pz.read_stacks(s.paths)
    s.top = np.c_[s.inline, s.crossline, 2.04 + 0.002 * (s.crossline - 7)]
    rows = np.arange(80)[:, None] - (s.crossline - 7)
    s.inside = (rows >= 18) & (np.arange(80)[:, None] <= 58)
    s.window = {"window": (s.top, 2.11), "margin": (0.004, 0.006)}
    return s


def test_lone_traces_are_those_of_invert(s):
    weights = np.random.default_rng(0).uniform(0.5, 1, s.data.shape)
    options = {"weights": weights, "bounds": (0.9 * s.m0, 1.1 * s.m0), "start": 1.01 * s.m0}
    expected = pz.invert(s.data, s.theta, s.wav, s.m0, **options)
    for stacks in (s.stacks, pz.open_stacks(s.paths)):
        found = invert_stacks(stacks, s.wav, s.m0, threads=1, **options)
        np.testing.assert_allclose(found.model, expected.model, rtol=1e-6)


def test_a_ragged_outline_is_coupled_as_in_a_survey_and_in_any_order(s, tmp_path):
    found = invert_stacks(s.stacks, s.wav, s.m0, lateral="dip")
    run(s, s.m0, lateral="dip")
    assert_same(s.out, found)
    order = np.random.default_rng(0).permutation(len(RAGGED))
    lines = {name: getattr(s, name)[order] for name in ("inline", "crossline")}
    mixed = replace(s.stacks, data=s.stacks.data[:, :, order], **lines)
    again = invert_stacks(mixed, s.wav, s.m0[:, :, order], lateral="dip")
    np.testing.assert_allclose(again.model, found.model[:, :, order], rtol=1e-3)
    pz.save_result(found, tmp_path / "r.npz")
    np.testing.assert_array_equal(pz.load_result(tmp_path / "r.npz").model, found.model)


def test_a_line_takes_every_option_of_invert_and_a_wide_gap_costs_little():
    p, lines = layers(40, 6), np.arange(6, dtype=np.int32)
    stacks = pz.Stacks(p.data, p.theta, 0.002 * np.arange(40), 0.002, 0 * lines, lines, None, None)
    ps = synthetic(p.true, [15, 30], p.wav, 10, 10, wave="ps")
    options = {
        "lateral": pz.Lateral("dip", slopes=np.zeros((40, 6))),
        "ps": pz.ConvertedWaves(*ps.args[:3], weights=np.ones(ps.data.shape)),
        "penalties": [0.1 * pylops.FirstDerivative((40, 3, 6), axis=0)],
        "start": p.true,
    }
    found = invert_stacks(stacks, p.wav, p.m0, **options)
    np.testing.assert_allclose(found.model, pz.invert(*p.args, **options).model, rtol=1e-6)
    apart = replace(stacks, crossline=lines + 10**8 * (lines > 2))
    found = invert_stacks(apart, p.wav, p.m0, **options | {"lateral": "dip"})
    assert found.ps_residual.shape == (40, 2, 6)
    with pytest.raises(ValueError, match="several traces"):
        invert_stacks(replace(stacks, crossline=lines // 2), p.wav, p.m0, lateral="dip")


@pytest.mark.parametrize("lateral", [None, "smooth"])
def test_a_trace_with_nan_keeps_the_background(s, lateral):
    s.stacks.data[5, 1, 12] = np.nan
    found = invert_stacks(s.stacks, s.wav, s.m0, lateral=lateral)
    assert np.flatnonzero(found.status == pz.Status.INVALID).tolist() == [12]
    np.testing.assert_array_equal(found.model[:, :, 12], s.m0[:, :, 12])
    assert np.isnan(s.stacks.data[5, 1, 12])
    assert np.isfinite(found.residual).all()


@pytest.mark.parametrize("lateral", [None, "dip"])
def test_samples_outside_a_window_keep_the_background(s, lateral):
    found = invert_stacks(s.stacks, s.wav, s.m0, lateral=lateral, **s.window)
    np.testing.assert_array_equal((found.model != s.m0).any(axis=1), s.inside)
    operator = pz.PrestackModelling(s.wav, s.theta, 80, len(RAGGED))
    np.testing.assert_allclose(found.predicted, operator @ found.model, atol=1e-9)
    left, energy = (np.sum(a**2 * s.inside[:, None]) for a in (found.residual, s.stacks.data))
    assert found.fit == pytest.approx(1 - left / energy)
    done = run(s, s.m0, lateral=lateral, outputs="std", **s.window)
    assert_same(s.out, found)
    spread = pz.posterior(found)
    np.testing.assert_allclose(samples(done.paths["vp_std"]), spread.std[:, 0], rtol=1e-6)
    np.testing.assert_array_equal(spread.narrowing[:, 0] != 0, s.inside)


def test_data_far_outside_a_window_do_not_count(s):
    first = invert_stacks(s.stacks, s.wav, s.m0, window=(2.07, np.inf))
    s.stacks.data[:8] *= -3
    second = invert_stacks(s.stacks, s.wav, s.m0, window=(2.07, np.inf))
    np.testing.assert_allclose(second.model, first.model, rtol=1e-6)


def test_two_times_crop_only_files_that_are_not_open(s):
    options = {"window": (2.04, 2.1), "margin": 0.01, "show": False}
    masked = pz.invert_survey(pz.open_stacks(s.paths), s.wav, s.profile, s.out / "a", **options)
    moved = (masked.read_model() != s.profile.astype(np.float32)[..., None]).any(axis=(1, 2))
    assert np.flatnonzero(moved).tolist() == list(range(15, 56))
    assert len(run(s, s.profile[15:56], **options).read_model()) == 41


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"margin": 0.01}, "without window"),
        ({"window": (2.1, 2.05)}, "holds no sample"),
        ({"window": (2050, 2100)}, "in seconds"),
        ({"window": 2.1}, "top, base"),
        ({"window": (np.nan, 2.1)}, "NaN"),
        ({"window": (2.05, 2.1), "margin": 20}, "Give seconds"),
    ],
)
def test_a_bad_window_is_refused(s, options, message):
    with pytest.raises(ValueError, match=message):
        invert_stacks(s.stacks, s.wav, s.m0, **options)


def test_reflections_outside_a_window_do_not_spoil_its_edges():
    p, lines = layers(120, 20), np.arange(20, dtype=np.int32)
    stacks = pz.Stacks(p.data, p.theta, 0.002 * np.arange(120), 0.002, 0 * lines, lines, None, None)
    whole = invert_stacks(stacks, p.wav, p.m0, noise_std=p.sigma)
    errors = []
    for first in range(20, 100, 10):
        rows, window = slice(first, first + 10), (0.002 * first, 0.002 * (first + 9))
        found = invert_stacks(stacks, p.wav, p.m0, noise_std=p.sigma, window=window)
        errors.append([np.mean(np.log(r.model / p.true)[rows] ** 2) for r in (found, whole)])
    assert np.sqrt(np.divide(*np.mean(errors, axis=0))) < 1.05
