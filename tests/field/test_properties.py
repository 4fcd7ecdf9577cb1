"""Curves of the wells as volumes, and pore volumes."""

from dataclasses import replace

import numpy as np
import pytest
import segyio

import pylops_zoeppritz as pz
from tests.support.surveys import gas_cube

pytestmark = pytest.mark.filterwarnings("ignore:.*(disagrees|tie is poor|few samples|separate)")
C = gas_cube()
NAMES, FINE = ["shale", "brine", "gas"], 8
TRACES = {"A": 19, "B": 29, "C": 0}
PHIE, SW = np.array([0.08, 0.24, 0.28]), np.array([1.0, 1.0, 0.25])
GAS = (0.002 * C.true[:, 0] * (C.facies == 2)).sum(axis=0)  # m


def logs_at(trace):
    time = C.stacks.time[0] + 0.004 * ((np.arange(60 * FINE) + 0.5) / FINE - 1)
    logs, labels = (np.repeat(a[..., trace], FINE, axis=0) for a in (C.true, C.facies))
    return pz.TimeLogs(time, logs, labels=labels, curves={"PHIE": PHIE[labels], "SW": SW[labels]})


def calibrated(change=lambda name, logs: {}, wells="ABC", names=NAMES):
    found = {}
    for name in wells:
        logs, x = logs_at(TRACES[name]), TRACES[name]
        found[name] = C.stacks.inline[x], C.stacks.crossline[x], replace(logs, **change(name, logs))
    given = {"horizons": {"top": C.top}, "gain": False, "tie": {"wav": C.wav, "max_shift": 0}}
    return pz.calibrate(C.stacks, found, names=names, **given)


def with_porosity(porosity):
    """Calibrate with ``porosity(well, logs)`` as that curve."""
    return calibrated(lambda name, logs: {"curves": logs.curves | {"PHIE": porosity(name, logs)}})


@pytest.fixture(scope="module")
def field():
    return calibrated()


@pytest.fixture(scope="module")
def result(field):
    return field.invert(lateral=None)


@pytest.fixture(scope="module")
def exact(result):
    """Every draw is the truth."""
    draws = np.repeat(C.facies[:, None], 32, axis=1).astype(np.int8)
    chances = np.eye(3)[C.facies].swapaxes(1, 2)
    return replace(result, realizations=draws, facies=chances, model=C.true)


def test_logs_to_time_carries_the_curves_of_numbers_and_passes_over_the_rest(tmp_path):
    rows = [f"{2000 + k},3000,1500,2300,{k / 16},sand,{'1.2.3' if k == 4 else k}" for k in range(9)]
    path = tmp_path / "well.csv"
    path.write_text(
        "\n".join(["DEPTH (m),VP (m/s),VS (m/s),RHOB (kg/m3),PHIE [v/v],ROCK,GR", *rows])
    )
    well = pz.read_well(path)
    logs = pz.logs_to_time(well, anchor=(2000, 2.0))
    np.testing.assert_array_equal(logs.curves["PHIE"], np.arange(9) / 16)
    assert logs.units["PHIE"] == "v/v"
    assert not {"ROCK", "GR"} & set(logs.curves)
    odd = {"short": [1, 2], "one": 3.0, "wide": np.ones((9, 2)), "none": [None] * 9}
    odd |= {"complex": np.full(9, 1j), "flag": [True] * 9, "wild": [np.inf] + [1] * 8}
    curves = pz.logs_to_time(replace(well, extra=odd), anchor=(2000, 2.0)).curves
    np.testing.assert_equal(curves, {"flag": np.ones(9), "wild": np.r_[np.nan, np.ones(8)]})


def test_the_truth_gives_the_true_curves_and_an_inversion_comes_close(field, exact, result):
    np.testing.assert_allclose(field.predict(exact, "phi_e"), PHIE[C.facies], atol=1e-9)
    np.testing.assert_allclose(field.predict(exact, "SW"), SW[C.facies], atol=1e-9)
    found = field.predict(result, "PHIE")
    assert np.std(found - PHIE[C.facies]) < 0.5 * PHIE[C.facies].std()
    assert PHIE.min() <= found.min() < found.max() <= PHIE.max()
    np.testing.assert_allclose(field.predict(result, "SW"), SW @ result.facies)


def test_without_facies_the_elastic_model_tells_it_in_any_unit(exact):
    plain, field = replace(exact, prior=None, facies=None), calibrated(names=None)
    found = field.predict(plain, "PHIE")
    assert np.std(found - PHIE[C.facies]) < 0.2 * PHIE[C.facies].std()
    np.testing.assert_allclose(field.predict(replace(plain, model=C.true / 1000), "PHIE"), found)
    with pytest.raises(ValueError, match=r"hardly see SW.*names and labels"):
        field.predict(plain, "SW")


def test_wells_may_lack_a_curve_or_differ_in_its_unit_and_a_saved_field_keeps_it(exact, tmp_path):
    def change(name, logs):
        phi, sw = logs.curves.values()
        return {
            "A": {"curves": {"PHIE": 100 * phi, "SW (%)": 100 * sw}, "units": {"PHIE": "p.u."}},
            "B": {"curves": {"Phie": phi, "sw": 100 * sw}, "units": {"Phie": "V/V", "sw": "%"}},
            "C": {"curves": {"PHIE": np.nan * phi}},
        }[name]

    calibrated(change).save(tmp_path / "field.npz")
    field = pz.load_field(tmp_path / "field.npz", C.stacks)
    np.testing.assert_allclose(field.predict(exact, "PHIE"), PHIE[C.facies], atol=1e-9)
    np.testing.assert_allclose(field.predict(exact, "SW"), 100 * SW[C.facies], atol=1e-7)
    np.testing.assert_allclose(field.pore_volume(exact, "gas").mean, 0.21 * GAS, atol=1e-7)


def test_a_stated_unit_is_saved_and_beats_the_values_with_a_warning(exact, tmp_path):
    calibrated(lambda name, logs: {"units": {"PHIE": "%"}}).save(tmp_path / "field.npz")
    field = pz.load_field(tmp_path / "field.npz", C.stacks)
    with pytest.warns(UserWarning, match="PHIE is stated to be in %"):
        column = field.pore_volume(exact, "gas")
    np.testing.assert_allclose(column.mean, 0.0021 * GAS, atol=1e-9)


def test_the_column_and_its_volumes_are_those_of_the_truth(field, exact):
    column, volume = field.pore_volume(exact, "gas"), 0.21 * 312.5 * GAS.sum()
    np.testing.assert_allclose(column.range, volume)
    assert column.total_unit == "m³"
    assert repr(column).startswith("Column of gas, from 32 draws")
    assert "not from the seismic data" in repr(column)
    np.testing.assert_allclose(field.pore_volume(exact, ["brine", "gas"]).range, volume)
    stated = field.pore_volume(exact, "gas", porosity=0.2, water=0.5, top="top", base=2.1)
    np.testing.assert_allclose(stated.draws, 0.1 * pz.thickness(exact, 2, unit="m", base=2.1).draws)
    for fvf, name, each in ((0.005, "cubic feet", 35.3147), (1.3, "barrels", 6.28981)):
        surface = field.pore_volume(exact, "gas", fvf=fvf)
        np.testing.assert_allclose(surface.range, volume / fvf)
        assert f"{name}: P90 {each * volume / fvf:.4g}" in repr(surface)


def test_the_map_follows_the_wells_and_each_draw_has_its_own_doubt(exact):
    field = with_porosity(lambda name, logs: logs.curves["PHIE"] + 0.04 * (name == "B"))
    column = field.pore_volume(exact, "gas", water=0)
    at_wells = (column.mean / np.maximum(GAS, 1))[[TRACES["A"], TRACES["B"]]]
    np.testing.assert_allclose(at_wells, [0.28, 0.32], atol=0.01)
    low, _, high = column.range / (312.5 * GAS.sum())
    assert 0.28 < low < 0.3 < high < 0.32
    assert high - low > 0.005
    np.testing.assert_array_equal(field.pore_volume(exact, "gas", water=0).draws, column.draws)


@pytest.mark.parametrize(("rows", "lost"), [(2, 4), (FINE, 0)])
def test_a_stringer_is_taken_out_only_if_no_sample_is_its_own(exact, rows, lost):
    def change(name, logs):
        labels = logs.labels.copy()  # Only A and B have so much gas.
        labels[np.flatnonzero(labels == 2)[32 : 32 + rows]] = 0
        return {"labels": labels, "curves": {"PHIE": PHIE[labels.astype(int)]}}

    logged = FINE * np.sum(C.facies[:, list(TRACES.values())] == 2)
    net = calibrated(change).pore_volume(exact, "gas", water=0).totals / (0.28 * 312.5 * GAS.sum())
    np.testing.assert_allclose([net.min(), net.max()], [1 - lost / logged, 1], atol=0.0005)


def test_an_added_fluid_has_the_porosity_of_its_rock_and_needs_its_water(exact):
    def wet(name, logs):
        labels = logs.labels.clip(max=1).astype(int)
        return {"labels": labels, "curves": {"PHIE": PHIE[labels], "SW": SW[labels]}}

    field = calibrated(wet, wells="C", names=NAMES[:2])
    added = replace(exact, prior=field.prior.with_fluid("brine", "gas", porosity=0.3, name="gas"))
    np.testing.assert_allclose(field.pore_volume(added, "gas", water=0.5).mean, 0.12 * GAS)
    np.testing.assert_allclose(field.predict(added, "PHIE")[C.facies == 2], 0.24, atol=1e-9)
    with pytest.raises(ValueError, match=r"with_fluid added\. Give water as a number"):
        field.pore_volume(added, "gas")
    with pytest.raises(ValueError, match="none logged it in 'gas'"):
        field.predict(added, "SW")


def test_a_survey_writes_the_curve_and_agrees_with_memory(result, tmp_path):
    field = with_porosity(lambda name, logs: logs.curves["PHIE"] * (logs.logs[:, 2] / 2300) ** -2)
    survey = field.invert_survey(
        tmp_path, outputs=iter(["PHIE", "vp_vs"]), lateral=None, show=False
    )
    expected = field.predict(result, "PHIE")
    with segyio.open(survey.paths["PHIE"]) as file:
        np.testing.assert_allclose(file.trace.raw[:].T, expected, atol=1e-4)
        np.testing.assert_array_equal(file.attributes(189)[:], C.stacks.inline)
    np.testing.assert_allclose(field.predict(tmp_path, "PHIE"), expected, atol=1e-4)
    assert {"PHIE", "vp_vs"} <= set(pz.open_survey(tmp_path))
    assert "have changed" not in " ".join(pz.check_wells(survey, field.wells).notes)
    on_disk, in_memory = (field.pore_volume(found, "gas") for found in (survey, result))
    np.testing.assert_allclose(on_disk.totals, in_memory.totals, rtol=1e-3)
    field.invert_survey(tmp_path, lateral=None, show=False, overwrite=True)
    assert not survey.paths["PHIE"].exists()


def test_the_blind_test_scores_a_curve_without_the_well(field):
    report = field.blind_test()
    assert report.curves == ["PHIE", "SW"]
    assert (report.curve_error[:, 0] < 0.7 * report.curve_start_error[:, 0]).all()
    assert "others' mean" in repr(report)
    offset = with_porosity(lambda name, logs: logs.curves["PHIE"] + (name == "B") * 0.3)
    assert offset.blind_test(curves="phie").curve_error[1, 0] > 0.28


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"porosity": "PHIT"}, r"porosity is 'PHIT'.*Choose from \['PHIE', 'SW'\]"),
        ({"porosity": 25}, "Give a fraction, 0.25"),
        ({"water": -1}, "water is -1"),
        ({"fvf": 200}, "pass 1 / 200"),
        ({"top": "seabed"}, "top has 'seabed'"),
    ],
)
def test_bad_input_names_its_remedy(field, exact, options, message):
    with pytest.raises(ValueError, match=message):
        field.pore_volume(exact, "gas", **options)


def test_an_unknown_output_is_refused_before_any_work(field, tmp_path):
    with pytest.raises(ValueError, match=r"'PHIT'.*'quality', 'PHIE'"):
        field.invert_survey(tmp_path / "out", outputs=["PHIT"])
    assert not (tmp_path / "out").exists()
