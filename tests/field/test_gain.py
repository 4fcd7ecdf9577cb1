"""The lateral gain: its estimate, and its way through inversions, surveys, fields and figures."""

import dataclasses

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter

import pylops_zoeppritz as pz
from pylops_zoeppritz.io import save_stacks
from pylops_zoeppritz.survey import invert_stacks
from tests.field.test_calibrate import small
from tests.support import fields, trials
from tests.support.surveys import assert_same, model_in

pytestmark = pytest.mark.filterwarnings("ignore:.*(disagrees|tie is poor)")
WAV = 70 * trials.ricker(30)


def cube(shape=(30, 40), nt0=300, seed=0):
    """Beds whose strength drifts from place to place, with noise, and no gain."""
    rng = np.random.default_rng(seed)
    drift = gaussian_filter(rng.normal(size=(nt0, 1, *shape)), (0, 0, 4, 4), mode="wrap")
    beds = rng.laplace(size=(nt0, 1, 1, 1)) + 0.5 * drift / drift.std()
    data = beds + 0.4 * rng.normal(size=(nt0, 3, *shape))
    data = gaussian_filter(data, (1.5, 0, 0, 0), order=(2, 0, 0, 0)).reshape(nt0, 3, -1)
    inline, crossline = (axis.ravel().astype(np.int32) for axis in np.indices(shape))
    time, places = 1 + 0.004 * np.arange(nt0), (inline, crossline, 25.0 * crossline, 25.0 * inline)
    return pz.Stacks(data.astype(np.float32), trials.THETA, time, 0.004, *places)


def some(stacks, traces):
    names = ("data", "inline", "crossline", "x", "y")
    return dataclasses.replace(stacks, **{n: getattr(stacks, n)[..., traces] for n in names})


def times(stacks, gain):
    return dataclasses.replace(stacks, data=(stacks.data * gain).astype(np.float32))


def radius(stacks):
    return np.hypot(stacks.inline - 14, stacks.crossline - 22)


def misfit(gain, true):
    """The RMS error, up to a factor for each stack."""
    return np.sqrt(np.log(gain / true).var(axis=1).mean())


def errors_on_fields(effects):
    """The error of the estimate, and that of assuming no gain, as means over eight seeds."""
    errors = []
    for seed in range(8):
        f = fields.field(seed, effects)
        gain, true = pz.estimate_gain(fields.stacks(f), horizons=f.horizons), f.gain.mean(axis=0)
        np.testing.assert_allclose(np.log(gain).mean(axis=1), 0, atol=1e-12)
        errors.append([misfit(gain, true), misfit(1, true)])
    return np.mean(errors, axis=0)


def test_most_of_a_fields_gain_is_found(public):
    after, before = errors_on_fields(fields.EFFECTS)
    assert after < 0.5 * before


def test_no_gain_is_invented_where_the_rocks_drift(public):
    assert errors_on_fields(("drift", "absorption"))[0] < 0.04


@pytest.mark.parametrize("size", [5, 10])
def test_a_sharp_shadow_is_found_in_any_outline(size):
    stacks = cube()
    stacks = some(stacks, (stacks.inline + stacks.crossline > 12) & (stacks.crossline != 5))
    true = np.where(radius(stacks) < size, 0.5, 1) * np.ones((3, 1))
    error = np.log(pz.estimate_gain(times(stacks, true)) / true)
    error -= np.median(error, axis=1, keepdims=True)
    assert np.abs(error[:, radius(stacks) < size - 2]).mean() < 0.1
    assert np.abs(error[:, radius(stacks) > size + 2]).mean() < 0.03


@pytest.mark.parametrize("factors", [[4, 4, 4], [1, 2, 4], [0.2, 0.2, 0.2]])
def test_bright_spots_dim_spots_and_avo_anomalies_stay(factors):
    stacks = cube()
    inside = radius(stacks) < 8
    stacks.data[140:160, :, inside] *= np.array(factors)[:, None]
    logs = np.log(pz.estimate_gain(stacks))
    assert np.abs(logs[:, inside].mean(axis=1) - logs[:, ~inside].mean(axis=1)).max() < 0.03


def test_bad_traces_disturb_nothing_and_get_their_neighbours_gain():
    stacks = cube()
    true = np.exp(0.3 * np.sin(stacks.crossline / 6) + np.outer([-1, 0, 1], stacks.inline) / 100)
    stacks = times(stacks, true)
    clean, data = pz.estimate_gain(stacks), stacks.data
    data[:, :, 3::41], data[:, 1, 7::43], data[9, 0, 11::47], data[:, :, 400:440] = 0, 0, np.nan, 0
    data[:, :, 13::37] *= 30
    data[:, 2, 17::53] *= 0.02
    data[50, :, 19::59], data[:100, 2, stacks.crossline > 25] = 1e6, 0
    gain = pz.estimate_gain(stacks)
    assert misfit(clean, true) < 0.2 * misfit(1, true)
    assert misfit(gain, clean) < 0.015
    assert np.abs(np.log(gain / clean)).max() < 0.1


def test_too_little_to_tell_gives_ones():
    stacks = cube((1, 40))
    stacks = times(stacks, 1 + stacks.crossline)
    short = dataclasses.replace(stacks, data=stacks.data[:41], time=stacks.time[:41])
    for few in (short, some(stacks, slice(9)), some(stacks, [0]), times(stacks, 0)):
        np.testing.assert_array_equal(pz.estimate_gain(few), np.ones((3, len(few.inline))))


@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.integers(1, 5), st.integers(1, 30), st.floats(0, 1), st.integers(0, 99))
def test_the_order_of_traces_and_the_scale_of_stacks_do_not_matter(rows, columns, dead, seed):
    stacks, rng = cube((rows, columns), 150, seed), np.random.default_rng(seed)
    alive = rng.random(stacks.data.shape[1:]) > dead / 2
    stacks, order = times(stacks, alive * (3 + stacks.crossline)), rng.permutation(rows * columns)
    other = pz.estimate_gain(times(some(stacks, order), np.array([[1e-6], [1], [1e6]])))
    assert np.isfinite(other).all()
    np.testing.assert_allclose(other, pz.estimate_gain(stacks)[:, order], rtol=1e-3)


def test_a_diagonal_line_is_a_line():
    stacks = cube((1, 300), 150)
    stacks = times(stacks, np.exp(0.3 * np.sin(stacks.crossline / 20)))
    diagonal = dataclasses.replace(stacks, inline=stacks.crossline)
    np.testing.assert_array_equal(pz.estimate_gain(diagonal), pz.estimate_gain(stacks))


def test_files_give_the_same_in_any_blocks(tmp_path, monkeypatch):
    stacks = cube((6, 20))
    stacks = times(stacks, 1 + stacks.crossline / 20)
    picks = np.column_stack([stacks.inline, stacks.crossline, 1.5 + stacks.crossline / 1000])
    whole = pz.estimate_gain(stacks, horizons=[picks])
    monkeypatch.setattr("pylops_zoeppritz.field._gain._BLOCK_SAMPLES", 7000)
    files = save_stacks(stacks, tmp_path)
    np.testing.assert_allclose(pz.estimate_gain(files, horizons=[picks]), whole, rtol=1e-6)


def test_a_shadow_on_poseidon_is_found(public):
    names = {12: "NS", 24: "MS", 36: "FS"}
    paths = {a: public / f"poseidon/{n}2990-2200_3000-2210.sgy" for a, n in names.items()}
    stacks = pz.read_stacks(paths, window=(2.0, 3.6))
    own, true = pz.estimate_gain(stacks), np.exp((stacks.crossline - 2205) / 15) * np.ones((3, 1))
    assert misfit(own, 1) < 0.05
    assert misfit(pz.estimate_gain(times(stacks, true)), true) < 0.06


@pytest.fixture(scope="module")
def shaded():
    """Stacks, the same under a gain, that gain, wells and a start. Powers of two divide exactly."""
    stacks, wells = small()
    gain = 2.0 ** np.random.default_rng(0).integers(-1, 2, stacks.data.shape[1:])
    return stacks, times(stacks, gain), gain, wells, pz.Background(stacks.time, wells["A"][2]).at()


@pytest.mark.parametrize("shape", [(3, 4, 9), (4, 9), (120, 3, 4, 9), (120, 1, 1, 1)])
def test_invert_divides_by_the_gain_before_all_else(shaded, shape):
    stacks, *_, m0 = shaded
    gain = 2.0 ** np.random.default_rng(1).integers(-1, 2, shape)
    data = (stacks.cube() * gain).astype(np.float32)
    plain = pz.invert(stacks.cube(), stacks.theta, WAV, m0)
    result = pz.invert(data, stacks.theta, WAV, m0, gain=gain)
    np.testing.assert_array_equal(result.model, plain.model)
    np.testing.assert_array_equal(result.residual, plain.residual)
    np.testing.assert_array_equal(data, stacks.cube() * gain)


@pytest.mark.parametrize(
    ("gain", "message"),
    [
        (np.ones(9), "has shape"),
        (np.ones((9, 4)), "has shape"),
        (np.zeros((4, 9)), r"gain\[0, 0\]"),
        (np.full((4, 9), np.nan), "is nan"),
        (True, "estimate_gain"),
    ],
)
def test_a_bad_gain_is_refused(shaded, gain, message):
    with pytest.raises((ValueError, TypeError), match=message):
        pz.invert(shaded[0].cube(), trials.THETA, WAV, shaded[-1], gain=gain)


def test_a_map_is_linear_between_its_points(shaded):
    stacks, *_, m0 = shaded
    rows = np.array([[i, x, 30 + i + 5 * x] for i in (9, 14) for x in (9, 20)] + [[11, 11, np.nan]])
    plane = 30.0 + stacks.inline + 5 * stacks.crossline
    one, other = (invert_stacks(times(stacks, plane), WAV, m0, gain=g) for g in (rows, plane))
    np.testing.assert_allclose(one.model, other.model, rtol=1e-4)
    for bad, message in ((rows * [1, 1, -1], "decibels"), (rows + np.array([1e6, 0, 0]), "far")):
        with pytest.raises(ValueError, match=message):
            invert_stacks(stacks, WAV, m0, gain=bad)


@pytest.mark.parametrize("in_time", [False, True])
def test_a_survey_takes_out_the_gain_and_its_checks_know(shaded, tmp_path, in_time):
    stacks, _, gain, wells, m0 = shaded
    gain = gain * 2.0 ** (np.arange(120) // 50)[:, None, None] if in_time else gain
    files, out = save_stacks(times(stacks, gain), tmp_path), tmp_path / "out"
    options = {"outputs": ["residual"], "chunk_size": 7, "show": False}
    survey = pz.invert_survey(files, WAV, m0, out, gain=gain, **options)
    plain = pz.invert(stacks.data, stacks.theta, WAV, m0)
    assert_same(out, plain)
    for held in (survey, out):
        assert pz.check_wells(held, wells, stacks.time).problems == []
    with pytest.raises(ValueError, match="took out a gain"):
        pz.check_wells(out, wells, stacks.time, stacks=files)
    drawn = [pz.plot.seismic(files, r, inline=11, window=(1.02, 1.2)) for r in (survey, plain)]
    for one, other in zip(*(axes.flat for axes in drawn), strict=True):
        np.testing.assert_allclose(
            one.images[0].get_array(), other.images[0].get_array(), atol=1e-4
        )
    plt.close("all")


@pytest.fixture(scope="module")
def field(shaded):
    _, uneven, gain, wells, _ = shaded
    return pz.calibrate(uneven, wells, gain=gain)


def test_a_field_ties_inverts_and_saves_with_its_gain(shaded, field, tmp_path):
    stacks, uneven, _, wells, _ = shaded
    plain = pz.calibrate(stacks, wells, gain=False)
    np.testing.assert_array_equal(plain.gain, np.ones((3, 36)))
    np.testing.assert_array_equal(field.wav, plain.wav)
    np.testing.assert_array_equal(field.blind_test().error, plain.blind_test().error)
    field.save(tmp_path / "field.npz")
    loaded = pz.load_field(tmp_path / "field.npz", uneven)
    np.testing.assert_array_equal(loaded.invert().model, plain.invert().model)
    assert loaded.invert(gain=False, lateral=None).fit < plain.invert(lateral=None).fit
    with pytest.raises(ValueError, match="not in their order"):
        pz.load_field(tmp_path / "field.npz", some(uneven, slice(None, None, -1)))
    with pytest.raises(TypeError, match="Pass it to calibrate"):
        field.blind_test(gain=[1, 2, 1])
    with pytest.raises(ValueError, match="varies with time"):
        pz.calibrate(stacks, wells, gain=np.ones(stacks.data.shape))


def test_a_survey_of_unsorted_stacks_keeps_each_input_with_its_trace(shaded, tmp_path):
    _, uneven, gain, wells, m0 = shaded
    order, rng = np.random.default_rng(2).permutation(36), np.random.default_rng(3)
    field = pz.calibrate(some(uneven, order), wells, gain=gain[:, order])
    m0 = m0[..., None] * rng.uniform(0.9, 1.1, 36)
    options = {"m0": m0, "bounds": (0.95 * m0, 1.05 * m0), "lateral": None, "noise": field.noise}
    options["weights"] = rng.uniform(0.5, 1, (1, 3, 36))
    field.invert_survey(tmp_path, show=False, **options)
    expected = field.invert(**options).model
    np.testing.assert_allclose(model_in(tmp_path)[..., order], expected, rtol=1e-4)


def test_the_gain_is_drawn_as_maps_or_curves(shaded, field):
    stacks, _, gain, wells, _ = shaded
    axes = pz.plot.gain(field, wells=wells)
    np.testing.assert_allclose([ax.images[0].get_array() for ax in axes], gain.reshape(3, 4, 9))
    (ax,) = pz.plot.gain(gain[:, :9], some(stacks, slice(9)))
    np.testing.assert_allclose([line.get_ydata() for line in ax.lines], gain[:, :9])
    with pytest.raises(ValueError, match="stacks must place"):
        pz.plot.gain(gain)
    plt.close("all")
