"""From stacks and wells to a result between the wells, in one call."""

import dataclasses
from pathlib import Path

import numpy as np
import pytest

import pylops_zoeppritz as pz
from tests.support import fields, trials
from tests.support.surveys import model_in, samples

pytestmark = pytest.mark.filterwarnings("ignore:.*(disagrees|tie is poor)")


@pytest.fixture(scope="module")
def field(f):
    horizons = dict(zip(("upper", "sand", "lower"), f.horizons, strict=True))
    return pz.calibrate(fields.stacks(f), fields.wells(f, f.short_logs), horizons=horizons)


def small(shape=(4, 9), keep=slice(None), nt0=120):
    """A cube of dipping layers, and two wells in it."""
    earth = pz.datasets.layered_earth(nt0, shape, seed=3).reshape(nt0, 3, -1)
    data = pz.PrestackModelling(70 * trials.ricker(30), trials.THETA, nt0, earth.shape[2]) @ earth
    data += 0.3 * data.std() * trials.field_noise(data.shape, np.random.default_rng(0))
    inline, crossline = (axis.ravel().astype(np.int32) for axis in np.indices(shape) + 10)
    wells = {name: (inline[k], crossline[k], earth[..., k]) for name, k in (("A", 3), ("B", -4))}
    places = (a[keep] for a in (inline, crossline, 12.5 * crossline, 25.0 * inline))
    data, time = data[..., keep].astype(np.float32), 1 + 0.002 * np.arange(nt0)
    return pz.Stacks(data, trials.THETA, time, 0.002, *places), wells


@pytest.fixture(scope="module")
def small_field():
    return pz.calibrate(*small())


def test_short_logs_give_a_better_model_between_the_wells_and_honest_bands(f, field):
    result = field.invert()
    assert (fields.errors(result.model, f) < [0.85, 1, 0.95] * fields.errors(result.m0, f)).all()
    spread = pz.posterior(result)
    inside = (
        np.abs(result.p_impedance - f.true[:, 0] * f.true[:, 2]) < 1.645 * spread.p_impedance_std
    )
    assert 0.8 < inside.mean() < 0.98
    share = spread.p_impedance_std / result.p_impedance
    assert share[20, 35] > 1.3 * share[250, 35] > 1.3 * share[250, f.wells[0]]


def test_it_estimates_a_gain_that_evens_out_the_wells(f, field):
    true = np.log(f.gain.mean(axis=0))
    left, whole = (np.sqrt(x.var(axis=1).mean()) for x in (true - np.log(field.gain), true))
    assert left < 0.5 * whole
    for tie, k in zip(field.ties.values(), f.wells, strict=True):
        np.testing.assert_allclose(tie.data, f.data[..., k] / field.gain[:, k])


def test_it_prints_a_row_for_each_well(f, field):
    rows = repr(field).splitlines()
    assert [row.split()[0] for row in rows[1:5]] == list(field.ties) == ["W0", "W1", "W2", "W3"]
    assert "1.7" in rows[2]
    wells = fields.wells(f)
    wells["W2"] = (*wells["W2"][:2], wells["W2"][2] * [1.2, 1.2, 1])
    odd = repr(pz.calibrate(fields.stacks(f), wells, horizons=f.horizons)).splitlines()[3]
    assert 14 < float(odd.split()[-1].strip("%")) < 26


def test_its_parts_are_those_of_invert_and_can_be_replaced(small_field):
    stacks, field = small_field.stacks, dataclasses.replace(small_field)
    field.prior = pz.Prior.generic()
    m0 = field.background.at(stacks.inline, stacks.crossline)
    given = {"noise": field.noise, "prior": field.prior, "post_critical": "phase"}
    by_hand = pz.invert(stacks.data, stacks.theta, field.wav, m0, **given)
    result = field.invert(lateral=None, honour_wells=False)
    np.testing.assert_allclose(result.model, by_hand.model, rtol=1e-9)
    assert field.invert(snr=5, niter=1).noise.spectrum is None
    assert field.invert(reflectivity="akirichards", niter=1).options["post_critical"] == "real"


def test_a_survey_equals_the_result_in_memory_on_a_ragged_outline(tmp_path):
    field = pz.calibrate(*small(keep=np.setdiff1d(np.arange(36), [0, 1, 20])))
    result = field.invert(lateral=None)
    std = pz.posterior(result).std[:, 1]
    for chunk_size in (1, 7, None):
        given = {"chunk_size": chunk_size, "outputs": ["std"], "show": False}
        done = field.invert_survey(out := tmp_path / str(chunk_size), lateral=None, **given)
        np.testing.assert_allclose(model_in(out), result.model, rtol=1e-6)
        np.testing.assert_allclose(samples(done.paths["vs_std"]), std, rtol=1e-4)
    assert field.invert().model.shape == (120, 3, 33)


def test_opened_files_give_what_stacks_in_memory_do(small_field, tmp_path):
    stacks, wells = small()
    opened = pz.calibrate(pz.io.save_stacks(stacks, tmp_path), wells)
    np.testing.assert_allclose(opened.invert().model, small_field.invert().model, 1e-6)


def test_a_window_between_named_horizons(f, field):
    result = field.invert(window=("sand", "lower"), margin=0.04, lateral=None)
    above = f.time[:, None] < f.horizons[1][:, 2] - 0.045
    moved = (result.model != result.m0).any(axis=1)
    assert moved.any(axis=0).all()
    assert not moved[above].any()
    with pytest.raises(ValueError, match=r"'seal'.*upper"):
        field.invert(window=("seal", "lower"))


def test_a_deviated_well_is_tied_and_spread_along_its_path(f):
    time, stacks = f.time, fields.stacks(f)
    depth, path = 1500 * time, pz.Deviation([0, 1800, 1801, 4000], [0, 0, 30, 30], [90] * 4)
    traces = np.rint(20 + path.displacement(depth)[:, 0] / 25).astype(int)
    logs = pz.TimeLogs(time - 0.002, 1000 * f.true[np.arange(len(time)), :, traces], depth=depth)
    wells = {"D": (1, 20, logs)}
    along = pz.calibrate(stacks, wells, paths={"D": path}, horizons=f.horizons)
    assert along.ties["D"].correlation > pz.calibrate(stacks, wells).ties["D"].correlation + 0.1
    start = along.background.at(1, traces)[np.arange(len(time)), :, np.arange(len(time))]
    np.testing.assert_allclose(
        start[:-20], pz.Background(time, along.ties["D"].logs).at()[:-20], 0.02
    )


def test_a_blind_test_learns_nothing_from_the_well_that_is_left_out(f, field, monkeypatch):
    seen = []  # No report holds a fold's model.
    monkeypatch.setattr(
        "pylops_zoeppritz.field._blind_test.invert",
        lambda *a, **k: seen.append(pz.invert(*a, **k)) or seen[-1],
    )
    report = field.blind_test()
    assert report.wells == list(field.ties)
    assert report.error[:, 0].mean() < report.start_error[:, 0].mean()
    logs = [f.short_logs[0] * np.linspace(0.8, 1.3, len(f.time))[:, None], *f.short_logs[1:]]
    pz.calibrate(fields.stacks(f), fields.wells(f, logs), horizons=f.horizons).blind_test()
    np.testing.assert_array_equal(seen[4].model, seen[0].model)
    assert not np.allclose(seen[5].model, seen[1].model)


def test_a_saved_field_comes_back_whole(tmp_path):
    stacks, wells = small()
    cube = np.full((2, 1, 2), 3000.0), [1, 1.3], [10], [10, 18]
    wells["A"] = (*wells["A"][:2], pz.TimeLogs(stacks.time - 0.001, wells["A"][2]))
    horizons = {"top": [(10, 10, 1.1), (13, 18, 1.11)]}
    field = pz.calibrate(stacks, wells, horizons=horizons, background={"velocity": cube})
    field.background, field.noise = pz.Background(stacks.time, wells["B"][2]), pz.Noise(0.7)
    field.save(tmp_path / "field.npz")
    loaded = pz.load_field(tmp_path / "field.npz", stacks)
    given = {"window": ("top", 1.2)}
    np.testing.assert_array_equal(loaded.invert(**given).model, field.invert(**given).model)
    np.testing.assert_array_equal(loaded.blind_test().error, field.blind_test().error)
    with pytest.raises(FileExistsError, match="overwrite"):
        field.save(tmp_path / "field.npz")
    with pytest.raises(ValueError, match="as they were then"):
        pz.load_field(tmp_path / "field.npz", dataclasses.replace(stacks, time=stacks.time + 1))
    with pytest.raises(ValueError, match=r"not written by Field\.save"):
        pz.load_field(Path(__file__).parents[1] / "data/result_v2.npz", stacks)


@pytest.mark.parametrize(("version", "xy_unit"), [(1, None), (2, "ft")])
def test_a_field_of_each_format_opens(version, xy_unit):
    stacks, wells = small((2, 5), nt0=80)
    loaded = pz.load_field(Path(__file__).parents[1] / f"data/field_v{version}.npz", stacks)
    result, true = loaded.invert(honour_wells=False), wells["A"][2][:, 0]
    assert np.std(result.vp[:, 3] - true) < 0.8 * np.std(result.m0[:, 0, 3] - true)
    assert loaded.blind_test().wells == ["A", "B"]
    assert result.places.xy_unit == xy_unit


def test_a_stored_field_keeps_its_contacts_and_curves():
    stacks = small((2, 5), nt0=80)[0]
    loaded = pz.load_field(Path(__file__).parents[1] / "data/field_v2_contacts.npz", stacks)
    assert (loaded.contacts["top", "gas"].depth, loaded.contacts["top", "gas"].std) == (1640, 2)
    result = loaded.invert()
    assert loaded.depth(result)[20] == pytest.approx(1560)
    np.testing.assert_allclose(loaded.predict(result, "PHIE"), 0.25)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (lambda w: {"wells": w | {"C": (99, 10, w["A"][2])}}, ValueError, "Well C: .*no trace"),
        (lambda w: {"wells": w | {"C": (10, 10, w["A"][2][5:])}}, ValueError, r"wells\['C'\] has"),
        (lambda w: {"wells": w | {"C": (10, 10, np.nan * w["A"][2])}}, ValueError, "Well C"),
        (lambda w: {"wells": w | {"C": (10, 10, w["A"][2] / 1000)}}, ValueError, "'C'.*units"),
        (lambda w: {"wells": [w["A"][2]]}, TypeError, "wells must be"),
        (lambda w: {"paths": {"Z": None}}, ValueError, "'Z', which is none of the wells"),
        (lambda w: {"names": ["shale", "sand"]}, ValueError, "labels"),
        (lambda w: {"names": "ab", "labels": {"B": np.full(120, 2)}}, ValueError, "Well B"),
        (lambda w: {"stacks": np.ones((9, 3))}, TypeError, "read_stacks"),
        (lambda w: {"background": {"horizon": None}}, TypeError, "no 'horizon'"),
    ],
)
def test_bad_input_is_named(change, error, message):
    stacks, wells = small()
    with pytest.raises(error, match=message):
        pz.calibrate(**{"stacks": stacks, "wells": wells} | change(wells))


def test_names_may_be_an_array():
    stacks, wells = small()
    labels = {name: (logs[:, 0] > np.median(logs[:, 0])) * 1 for name, (*_, logs) in wells.items()}
    field = pz.calibrate(stacks, wells, names=np.array(["slow", "fast"]), labels=labels)
    assert field.prior.names == ["slow", "fast"]
    with pytest.raises(TypeError, match="names is"):
        pz.calibrate(stacks, wells, names={"slow", "fast"}, labels=labels)


def test_it_prints_the_offset_of_the_only_well_with_shear():
    stacks, wells = small()
    logs = wells["A"][2]
    wells["B"] = (*wells["A"][:2], logs * [1.1, np.nan, 1])
    rows = repr(pz.calibrate(stacks, wells)).splitlines()[1:3]
    offsets = [float(row.split()[-1].strip("%")) for row in rows]
    np.testing.assert_allclose(offsets, [100 / 1.1 - 100, 10], atol=1)


def test_printing_many_wells_fits_only_a_few_at_a_time(monkeypatch):
    stacks, _ = small()
    earth = pz.datasets.layered_earth(120, (4, 9), seed=3).reshape(120, 3, -1)
    wells = {f"W{k}": (stacks.inline[k], stacks.crossline[k], earth[..., k]) for k in range(14)}
    wells["W5"] = (*wells["W5"][:2], wells["W5"][2] * [1.2, 1.2, 1])
    field, sizes, fit = pz.calibrate(stacks, wells), [], pz.field._evidence.with_wells
    monkeypatch.setattr(
        pz.field._evidence, "with_wells", lambda *a: sizes.append(len(a[1])) or fit(*a)
    )
    assert 17 < float(repr(field).splitlines()[6].split()[-1].strip("%")) < 23
    assert max(sizes) < len(wells) / 2


def test_a_refused_run_leaves_the_stacks_of_the_running_one(small_field, tmp_path):
    stacks = small_field.stacks
    pz.io.save_stacks(dataclasses.replace(stacks, data=2 * stacks.data), tmp_path / "stacks")
    before = (tmp_path / "stacks/stack_1.sgy").read_bytes()
    with pz.survey.sole_use(tmp_path), pytest.raises(RuntimeError, match="Another run"):
        small_field.invert_survey(tmp_path, overwrite=True, show=False)
    assert (tmp_path / "stacks/stack_1.sgy").read_bytes() == before
