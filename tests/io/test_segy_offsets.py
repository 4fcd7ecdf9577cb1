"""Offset gathers in SEG-Y files, and surveys of them."""

import pickle
from types import SimpleNamespace

import numpy as np
import pytest

import pylops_zoeppritz as pz
from pylops_zoeppritz.survey import _job
from tests.support.problems import layers
from tests.support.segy_files import grid, write_gathers, write_segy
from tests.support.surveys import assert_same, model_in, samples, watch_chunks

RANGES, OFFSETS = [(5, 15), (15, 25), (25, 35)], np.arange(100, 2501, 100)
TIME, OWN = 1.5 + 0.004 * np.arange(60), 0.02 * np.arange(101)
SPEEDS = 1600 + 700 * OWN
OPTIONS = {"angles": RANGES, "velocity": (OWN, SPEEDS), "velocity_kind": "interval"}
INLINE, CROSSLINE = grid([10, 11, 12], [20, 21])


@pytest.fixture
def s(tmp_path):
    """Six gathers, each with a mute of its own."""
    p = layers(len(TIME), (len(INLINE),))
    gathers = np.einsum(
        "ao,tax->tox", [np.interp(OFFSETS, [400, 1200, 2000], row) for row in np.eye(3)], p.data
    )
    starts = (OFFSETS[:, None] - 1000) / 40 + 3 * np.arange(len(INLINE))
    muted = np.arange(len(TIME))[:, None, None] < starts.clip(2)
    gathers = np.where(muted, 0, gathers).astype(np.float32)

    def write(offsets=OFFSETS, data=gathers, **options):
        path = tmp_path / "gathers.sgy"
        return write_gathers(path, data, offsets, INLINE, CROSSLINE, delay=1500, **options)

    return SimpleNamespace(
        gathers=gathers, write=write, path=write(), wav=p.wav, m0=p.m0[:, :, 0], folder=tmp_path,
        expected=pz.stack_offsets(gathers, OFFSETS, TIME, **OPTIONS),
    )  # fmt: skip


def write_cube(s, factor=1.0):
    """A cube of four traces around the gathers, whose speed grows with the inline."""
    inline, crossline = grid([10, 14], [18, 22])
    traces = factor * np.outer(1.02 ** (inline - 10), SPEEDS)
    return write_segy(s.folder / "velocity.sgy", traces, inline, crossline, interval=20000)


def survey(s, out="out", **options):
    options = OPTIONS | {"show": False, "threads": 1} | options
    return pz.invert_survey(s.path, s.wav, s.m0, s.folder / out, **options)


def test_a_file_gives_what_its_arrays_give(s):
    stacks = pz.read_gathers(s.path, **OPTIONS)
    np.testing.assert_allclose(stacks.data, s.expected.data, atol=1e-12)
    np.testing.assert_array_equal(stacks.weights, s.expected.weights)
    np.testing.assert_array_equal(stacks.theta, RANGES)
    assert 0.5 < stacks.weights.mean() < 0.95


@pytest.mark.parametrize(
    ("written", "options"),
    [
        ({"offsets": OFFSETS * (-1) ** np.arange(25)}, {}),
        ({"offsets": 0 * OFFSETS}, {"trace_offsets": OFFSETS}),
        ({"offsets": 0 * OFFSETS, "fields": {233: np.tile(OFFSETS, 6)}}, {"offset_byte": 233}),
        ({"offsets": np.rint(OFFSETS / 0.3048), "binary": {3255: 2}}, {"velocity_unit": "m/s"}),
        ({"binary": {3255: 2}}, {"offset_unit": "m"}),
    ],
)
def test_the_ways_to_store_offsets_agree(s, written, options):
    stacks = pz.read_gathers(s.write(**written), **OPTIONS | options)
    np.testing.assert_allclose(stacks.data, s.expected.data, atol=1e-4)


def test_traces_may_be_shuffled_absent_or_dead(s):
    rng = np.random.default_rng(0)
    traces = s.gathers.T.reshape(-1, len(TIME)).copy()
    rows = rng.permutation(np.setdiff1d(np.arange(len(traces)), [7, 33]))
    traces[60] = 99
    fields = {37: np.tile(OFFSETS, 6)[rows], 29: np.where(rows == 60, 2, 1)}
    lines = (np.repeat(line, len(OFFSETS))[rows] for line in (INLINE, CROSSLINE))
    path = write_segy(s.path, traces[rows], *lines, delay=1500, fields=fields)
    s.gathers[:, [7, 8, 10], [0, 1, 2]] = 0
    expected = pz.stack_offsets(s.gathers, OFFSETS, TIME, **OPTIONS)
    np.testing.assert_allclose(pz.read_gathers(path, **OPTIONS).data, expected.data, atol=1e-12)


def test_a_cube_is_interpolated_to_each_gather(s):
    path, speeds = write_cube(s), np.outer(SPEEDS, 1.02 ** (INLINE - 10))
    expected = pz.stack_offsets(s.gathers, OFFSETS, TIME, **OPTIONS | {"velocity": (OWN, speeds)})
    assert np.abs(expected.data - s.expected.data).max() > 1e-3
    for cube in (path, pz.read_stacks({0: path}), (speeds, OWN, INLINE, CROSSLINE)):
        files = pickle.loads(pickle.dumps(pz.open_gathers(s.path, **OPTIONS | {"velocity": cube})))
        np.testing.assert_allclose(files.read().data, expected.data, atol=1e-6)


def test_a_cube_read_with_the_window_of_the_data_is_refused(s):
    cube = pz.read_stacks({0: write_cube(s)}, window=(1.4, 2))
    with pytest.raises(ValueError, match="without a window"):
        pz.read_gathers(s.path, **OPTIONS | {"velocity": cube})


def test_offsets_are_not_called_scaled_angles(s):
    with pytest.raises(ValueError, match=r"look like offsets.*velocity") as error:
        pz.read_gathers(s.path)
    assert "angle_scale" not in str(error.value)
    with pytest.raises(ValueError, match="pass angle_scale"):
        pz.read_gathers(s.write(text="C 1 ANGLE GATHERS"))


@pytest.mark.parametrize(
    ("written", "options", "message"),
    [
        ({}, {"angles": None}, "velocity needs angles"),
        ({}, {"velocity": None}, "need velocity"),
        ({}, {"angle_scale": 0.01}, "Drop those"),
        ({}, {"trace_offsets": [100, 200]}, "trace_offsets has 2"),
        ({"offsets": 0 * OFFSETS}, {}, "no offsets at byte 37"),
        ({"offsets": OFFSETS // 100}, {}, "No live offsets"),
        ({"binary": {3255: 2}}, {}, "offsets are in feet.*velocity_unit"),
    ],
)
def test_bad_input_is_named(s, written, options, message):
    with pytest.raises(ValueError, match=message):
        pz.read_gathers(s.write(**written), **OPTIONS | options)


@pytest.mark.parametrize("options", [{}, {"snr": 10}])
def test_a_survey_equals_invert_with_the_mutes_as_weights(s, options):
    survey(s, chunk_size=2, **options)
    data, weights = s.expected.data, s.expected.weights
    assert_same(s.folder / "out", pz.invert(data, RANGES, s.wav, s.m0, weights=weights, **options))


@pytest.mark.parametrize("options", [{}, {"snr": 10}])
def test_weights_and_mutes_do_not_depend_on_the_chunks(s, options):
    for size in (1, 6):
        survey(s, f"out{size}", chunk_size=size, weights=[1, 1, 0.2], **options)
    np.testing.assert_array_equal(model_in(s.folder / "out1"), model_in(s.folder / "out6"))


def test_a_check_at_a_well_solves_its_trace_with_the_same_mutes(s):
    done, stacks = survey(s, snr=10, outputs=["std"]), s.expected
    assert not stacks.weights.all()
    site = done._run.site(np.array([done.inline[2], done.crossline[2]]), s.m0)
    np.testing.assert_array_equal(site.counted, stacks.weights[:, :, 2])
    np.testing.assert_allclose(site.std[:, 2], samples(done.paths["rho_std"])[:, 2], rtol=1e-5)


def test_a_null_marks_its_location_invalid(s):
    s.gathers[30:32, 5, 4] = -999.25
    s.write()
    assert list(survey(s, snr=10).status == pz.Status.INVALID) == [0, 0, 0, 0, 1, 0]


def test_a_survey_resumes_only_with_the_same_velocity(s, monkeypatch):
    options = {"snr": 10, "chunk_size": 2}

    def fail(_path):
        raise OSError("The disk is full.")

    survey(s, "whole", velocity=write_cube(s), **options)
    with monkeypatch.context() as patch:
        first = watch_chunks(patch, fail)
        with pytest.raises(OSError, match="disk is full"):
            survey(s, velocity=write_cube(s), **options)
    later = watch_chunks(monkeypatch)
    with pytest.raises((ValueError, FileExistsError), match="overwrite"):
        survey(s, velocity=write_cube(s, 1.01), **options)
    survey(s, velocity=write_cube(s), **options)
    assert first
    assert not set(first) & set(later)
    np.testing.assert_array_equal(model_in(s.folder / "out"), model_in(s.folder / "whole"))


def test_a_chunk_survives_pickling(s, monkeypatch):
    options, call = {"velocity": write_cube(s), "snr": 10, "chunk_size": 2}, _job.Job.__call__
    survey(s, "local", **options)
    monkeypatch.setattr(_job.Job, "__call__", lambda *both: call(*pickle.loads(pickle.dumps(both))))
    survey(s, **options)
    np.testing.assert_array_equal(model_in(s.folder / "out"), model_in(s.folder / "local"))
