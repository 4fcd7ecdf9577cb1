"""A field's result agrees with the logs at its wells, and gains from them nearby."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

THETA, DT, NT, NX, FINE = np.array([8, 22, 37]), 0.004, 130, 30, 8
TIME, LINES = 1 + DT * np.arange(NT), np.arange(NX)
INSTANTS = 1 - DT + DT / FINE * (np.arange(NT * FINE) + 0.5)
WAV = (1 - 2 * (u := (np.pi * 0.11 * np.arange(-15, 16)) ** 2)) * np.exp(-u)
DIP, WELLS = 0.0015 * LINES, {"A": 5, "B": 22}  # The layers' delay, in s.


def earth():
    """Return the rocks and their facies at `INSTANTS`. One of the sands is too thin to see."""
    rng, age = np.random.default_rng(0), INSTANTS[:, None] - DIP
    beds = [(1.08, 1.105), (1.16, 1.1625), (1.22, 1.25), (1.32, 1.338), (1.4, 1.42)]
    sand = np.any([(age > top) & (age < base) for top, base in beds], axis=0)
    detail = gaussian_filter1d(rng.normal(size=(2000, 3)), 3, axis=0) * [0.1, 0.13, 0.05]
    rocks = np.array([[2800, 1300, 2350], [2600, 1550, 2150]])[1 * sand]
    rocks = rocks * np.exp(detail[((age - 0.9) * FINE / DT).astype(int)])
    return rocks.swapaxes(1, 2), 1 * sand


ROCKS, SAND = earth()
TRUE = ROCKS.reshape(NT, FINE, 3, NX).mean(axis=1)
CLEAN = pz.PrestackModelling(WAV, THETA, NT, NX) @ TRUE
DATA = CLEAN + 0.3 * CLEAN.std() * np.random.default_rng(1).normal(size=CLEAN.shape)


def calibrated(order=LINES, wells=None, horizons=True, **options):
    lines = np.ones(NX, int), LINES[order]
    stacks = pz.Stacks(DATA[..., order], THETA, TIME, DT, *lines, 50.0 * lines[1], np.ones(NX))
    wells = wells or {
        name: (1, x, pz.TimeLogs(INSTANTS, ROCKS[..., x], labels=SAND[:, x]))
        for name, x in WELLS.items()
    }
    picks = [np.c_[np.ones(NX), LINES, 1.2 + DIP]] if horizons else None
    return pz.calibrate(stacks, wells, horizons=picks, names=["shale", "sand"], **options)


def errors(result):
    return np.sqrt(np.mean(np.log(result.model / TRUE)[12:-12] ** 2, axis=(0, 1)))


@pytest.fixture(scope="module")
def field():
    return calibrated()


@pytest.fixture(scope="module")
def plain(field):
    return field.invert(honour_wells=False)


@pytest.fixture(scope="module")
def result(field):
    return field.invert()


def test_the_model_and_the_thickness_are_those_of_the_logs(field, plain, result):
    for name, x in WELLS.items():
        np.testing.assert_allclose(result.model[1:-1, :, x], field.ties[name].logs[1:-1])
        logged = SAND[:, x].sum() * DT / FINE
        assert pz.thickness(result, "sand").mean[x] == pytest.approx(logged, abs=DT / FINE)
        shares = SAND[:, x].reshape(NT, FINE).mean(axis=1)
        np.testing.assert_allclose(result.facies[:, 1, x], shares, atol=1 / FINE)
        assert np.abs(plain.facies[:, 1, x] - shares).max() > 2 / FINE


def test_the_gain_fades_along_the_layers_without_a_step(plain, result):
    left = errors(result) / errors(plain)
    assert left.max() < 1
    assert left[[4, 6, 21, 23]].max() < 0.7
    assert left[[4, 6, 21, 23]].mean() < left[12:16].mean()


def test_dipping_layers_without_a_horizon_come_to_no_harm():
    field = calibrated(horizons=False)
    assert (errors(field.invert()) < 1.02 * errors(field.invert(honour_wells=False))).all()


def test_a_deviated_well_is_honoured_along_its_path():
    depth, path = 1500 * INSTANTS, pz.Deviation([0, 1500, 1501, 3000], [0, 0, 30, 30], [90] * 4)
    on_path = np.arange(NT * FINE), np.rint(8 + path.displacement(depth)[:, 0] / 50).astype(int)
    logs = pz.TimeLogs(INSTANTS, ROCKS.swapaxes(1, 2)[on_path], depth=depth, labels=SAND[on_path])
    field = calibrated(wells={"D": (1, 8, logs)}, paths={"D": path})
    along = pz.along_well(
        field.invert().model, logs, path, head_lines=(1, 8), survey=field.stacks, xy_unit="m"
    )
    np.testing.assert_allclose(along[1:-1], field.ties["D"].logs[1:-1])


def test_an_untrusted_tie_is_not_honoured(field, plain):
    ties = field.ties | {"B": replace(field.ties["B"], trusted=False)}
    left = errors(replace(field, ties=ties).invert()) / errors(plain)
    assert left[5] < 0.3
    assert left[22] > 0.7


def test_a_well_without_shear_leaves_vp_over_vs_as_it_was(field, plain):
    ties = {
        "A": field.ties["A"],
        "B": replace(field.ties["B"], logs=TRUE[..., 22] * [1, np.nan, 1]),
    }
    found = replace(field, ties=ties).invert()
    np.testing.assert_allclose(found.vp[:, 22], TRUE[:, 0, 22])
    np.testing.assert_allclose(found.vp_vs[:, 22], plain.vp_vs[:, 22], rtol=0.05)


def test_the_order_of_the_traces_and_the_units_of_m0_do_not_matter(field, result):
    order = np.random.default_rng(2).permutation(NX)
    other = calibrated(order).invert(m0=result.m0[..., order] / 1000, lateral=None)
    alone = field.invert(m0=result.m0, lateral=None)
    np.testing.assert_allclose(1000 * other.model, alone.model[..., order], rtol=1e-4)
    assert np.array_equal(other.realizations, alone.realizations[..., order])


def test_a_call_that_states_its_objective_is_left_alone(field):
    stated = {"noise": field.noise, "prior": pz.Prior.generic(), "lateral": None}
    usual, off, on = (field.invert(**stated, honour_wells=how) for how in (None, False, True))
    assert np.array_equal(usual.model, off.model)
    assert errors(on)[5] < 0.3 * errors(off)[5]
    with pytest.raises(TypeError, match="honour_wells is 'A'"):
        field.invert(honour_wells="A")


def test_a_survey_is_honoured_too_and_a_check_says_so(field, plain, result, tmp_path):
    done = field.invert_survey(tmp_path / "out", chunk_size=8, show=False)
    np.testing.assert_allclose(done.read_model(), result.model, rtol=1e-4)
    ours, theirs = (pz.thickness(each, "sand").draws for each in (done, result))
    np.testing.assert_allclose(ours, theirs, atol=1e-9)
    pz.save_result(result, tmp_path / "result.npz")
    for each in (result, pz.load_result(tmp_path / "result.npz"), done, tmp_path / "out", plain):
        notes = " ".join(pz.check_wells(each, field.wells).notes)
        assert ("test nothing" in notes) == (each is not plain)
