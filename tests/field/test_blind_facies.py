"""The blind test of a field with facies."""

import warnings
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import pylops_zoeppritz as pz
from pylops_zoeppritz.wells import facies_scores
from tests.support import fields

pytestmark = pytest.mark.filterwarnings("ignore:.*(disagrees|tie is poor|few samples|separate)")
NAMES = ["shale", "brine", "gas"]
# Reshaping the wavelets would take most of each fold's time, and these tests are of the facies.
TIE = {"wavelet": "statistical"}


def calibrated(f, traces, names=NAMES, unlabelled=()):
    wells = {f"W{x}": (1, x, f.true[..., x]) for x in traces}
    labels = {f"W{x}": f.facies[:, x] for x in traces if x not in unlabelled}
    given = {"horizons": f.horizons, "names": names, "labels": labels, "gain": False}
    return pz.calibrate(fields.stacks(f), wells, tie=TIE, **given)


def dry_and_wet(f):
    gas = np.sum(f.facies == 2, axis=0)
    return list(np.flatnonzero(gas == 0)[[2, -3]]), np.argsort(gas)[[-1, -6]]


@pytest.fixture(scope="module")
def dry_field(f):
    return calibrated(f, dry_and_wet(f)[0], NAMES[:2])


def test_the_scores_count_only_labelled_samples_and_match_facies_by_name():
    prior = pz.FaciesPrior([(2550, 1620, 2080), (2900, 1330, 2350)], names=["gas", "shale"])
    gas = np.arange(10) < np.array([10, 0, 7, 10, 2])[:, None]  # Ten draws of five samples.
    facies = np.column_stack([gas.mean(axis=1), 1 - gas.mean(axis=1)])
    result = SimpleNamespace(prior=prior, facies=facies, realizations=1 - gas)
    scores, notes = facies_scores(result, np.array([-1, 0, 0, 1, 1]), ["shale", "gas"], 0.002)
    np.testing.assert_allclose(scores[:, 1], [1 / 3, 0.004, 0.0038, 0.002, 0.006])
    assert not notes


def test_it_scores_the_thickness_at_each_labelled_well(f):
    dry, wet = dry_and_wet(f)
    report = calibrated(f, [*wet, *dry], unlabelled=dry[1:]).blind_test()
    assert report.facies == NAMES[1:]
    logged = np.array(
        [[fields.DT * np.sum(f.facies[:, x] == k) for k in (1, 2)] for x in [*wet, dry[0]]]
    )
    np.testing.assert_allclose(report.logged_thickness[:3], logged, atol=1e-9)
    assert report.thickness[:2, 1].min() > logged[:2, 1].min() / 2 > report.thickness[2, 1]
    assert (report.overlap[:2, 1] > 0.2).all()
    assert (report.thickness_p90[:3] <= report.thickness_p10[:3]).all()
    assert np.isnan(report.thickness[3]).all()
    assert any(f"W{dry[1]}, there are no labels" in note for note in report.notes)
    assert "P90 to P10" in repr(report)
    assert "nan" not in repr(report)


def test_a_fold_without_gas_finds_none_unless_it_was_added(f, dry_field):
    dry, wet = dry_and_wet(f)
    field = calibrated(f, [wet[0], *dry])
    report = field.blind_test()
    assert report.thickness[0, 1] == report.overlap[0, 1] == 0 < report.logged_thickness[0, 1]
    assert any(f"W{wet[0]}, the prior had no 'gas'" in note for note in report.notes)
    assert not any("facies are wrong" in problem for problem in report.problems)
    assert not field.blind_test(prior=pz.Prior.generic()).facies
    field.prior = dry_field.prior.with_fluid("brine", porosity=0.25, name="gas")
    report = field.blind_test()
    assert report.overlap[0, 1] > 0.3  # The porosity is a guess.
    assert not any("the prior had no" in note for note in report.notes)


def test_folds_do_not_repeat_the_doubts_about_the_facies(dry_field):
    field = replace(dry_field)
    with pytest.warns(match="cannot separate"):
        field.prior = field.prior.with_fluid("brine", "oil", porosity=0.25, saturation=0.01)
    with warnings.catch_warnings():
        warnings.filterwarnings("error", ".*(separate|few samples)")
        assert field.blind_test().facies == ["brine", "brine with oil"]


def test_a_name_that_no_well_met_points_to_with_fluid(f):
    with pytest.raises(ValueError, match=r"names has 'gas'.*with_fluid"):
        calibrated(f, dry_and_wet(f)[0])


@pytest.fixture(scope="module")
def cube():
    return fields.stacked_sands(0)


def facies_problems(cube, names, labels=None):
    labels = cube.labels | (labels or {})
    codes = {
        n: np.where(gas, names.index("gas"), names.index("shale")) for n, gas in labels.items()
    }
    given = {"horizons": [cube.horizon], "names": names, "labels": codes, "tie": TIE}
    report = pz.calibrate(cube.stacks, cube.wells, **given).blind_test()
    return [problem for problem in report.problems if "facies are wrong" in problem]


@pytest.mark.parametrize("names", [["shale", "gas"], ["gas", "shale"]])
def test_gas_at_a_well_that_is_labelled_dry_is_a_problem(cube, names):
    assert facies_problems(cube, names) == []
    name = next(iter(cube.wells))
    (problem,) = facies_problems(cube, names, labels={name: 0 * cube.labels[name]})
    assert problem.startswith(f"At well {name}, ")
    assert "of 'gas' is predicted, and the well has none" in problem


@pytest.mark.parametrize(("samples", "count"), [(8, 1), (2, 0)])
def test_a_missed_bed_is_a_problem_if_it_is_thick_enough_to_see(cube, samples, count):
    """The well is labelled only in the shale between the sands, where it claims gas."""
    name, labels = next(iter(cube.wells)), np.full(150, -1)
    labels[60:90] = 0
    labels[70 : 70 + samples] = 1
    given = {"horizons": [cube.horizon], "names": ["shale", "gas"], "tie": TIE}
    field = pz.calibrate(cube.stacks, cube.wells, labels=cube.labels | {name: labels}, **given)
    missed = f"At well {name}, the facies are wrong: a bed of {4 * samples} ms of 'gas' is missed"
    assert sum(problem.startswith(missed) for problem in field.blind_test().problems) == count
