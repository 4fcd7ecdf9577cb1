"""Programs written against a release keep working, and keep their answers."""

import shutil

import numpy as np
import pytest

import pylops_zoeppritz as pz
from tests.support.released import DATA, calls, recorded, signatures
from tests.support.surveys import model_in, run, samples, write_survey

CALLS = calls()
SAMPLED = [name for name in CALLS if name.startswith("facies")]
# Each of these is announced in docs/changelog.rst.
NEW_DEFAULTS = {
    ("search_weights", "measure"): "'r_squared'",
    ("calibrate", "xy_unit"): "None",
    ("thickness", "xy_unit"): "None",
    ("invert", "tol"): "None",
    ("invert_operator", "tol"): "None",
    ("tie_well", "wavelet"): "None",
    ("tie_wells", "wavelet"): "None",
}


def test_every_public_name_is_recorded():
    new = sorted(signatures().keys() - recorded("signatures").keys())
    assert new == recorded("unreleased"), "Run python -m tests.support.released"


def test_every_released_name_takes_its_released_arguments():
    today = signatures()
    for name, released in recorded("signatures").items():
        assert name in today
        then = [[arg, kind, NEW_DEFAULTS.get((name, arg), old)] for arg, kind, old in released]
        assert [p for p in then if p not in today[name]] == [], name
        positional = [p for p in then if p[1].startswith("POSITIONAL")]
        assert today[name][: len(positional)] == positional, name
        required = [p for p in today[name] if p[2] is None and not p[1].startswith("VAR")]
        assert [p for p in required if p not in then] == [], name


@pytest.mark.parametrize("name", [name for name in CALLS if name not in SAMPLED])
def test_a_call_that_states_its_weights_keeps_its_answer(name):
    result, then = CALLS[name](), np.load(DATA / "results.npz")
    # The search for steps stops early, at a point that depends on the processor's rounding.
    slack = 200 if name == "wide angles" else 1
    assert result.cost[0] == pytest.approx(then[f"{name}.cost"][0], rel=1e-8)
    assert result.cost[-1] == pytest.approx(then[f"{name}.cost"][1], rel=slack * 1e-5)
    np.testing.assert_allclose(result.model, then[f"{name}.model"], rtol=slack * 2e-4)


@pytest.mark.parametrize("name", SAMPLED)
def test_stated_facies_keep_their_answer_as_far_as_a_sampler_can(name):
    """Each bound is about twice what another seed changes in the release."""
    result, then = CALLS[name](), np.load(DATA / "results.npz")
    assert np.abs((result.facies - then[f"{name}.facies"]).mean(axis=-1)).mean() < 0.025
    assert np.sqrt(np.mean(np.log(result.model / then[f"{name}.model"]) ** 2)) < 0.01
    assert result.cost[-1] == pytest.approx(then[f"{name}.cost"][1], rel=0.012)


@pytest.mark.parametrize("release", ["0.1", "0.3", "0.4"])
def test_a_whole_survey_that_a_release_wrote_opens_and_is_checked(tmp_path, release):
    shutil.unpack_archive(DATA / f"survey_of_{release}.zip", tmp_path)
    opened, model = pz.open_survey(tmp_path), model_in(tmp_path)
    assert dict(opened.sizes) == {"iline": 2, "xline": 3, "twt": 80, "angle": 3}
    for name in ("vp", "rho", "vp_vs_std"):
        stored = samples(tmp_path / f"{name}.sgy")
        np.testing.assert_array_equal(opened[name].values.reshape(6, 80).T, stored)
    residual = opened.residual.sel(angle=22).values.reshape(6, 80).T
    np.testing.assert_array_equal(residual, samples(tmp_path / "residual_22.sgy"))
    report = pz.check_wells(tmp_path, model[:, :, 4], opened.twt.values / 1000, positions=(102, 8))
    assert any("Without the wavelets" in note for note in report.notes) == (release == "0.1")
    assert np.isfinite(report.error).all()


def test_a_survey_record_of_version_1_still_names_its_files(tmp_path):
    s = write_survey(tmp_path, (1, 3), nt0=30)
    s.out.mkdir()
    shutil.copy(DATA / "survey_v1.json", s.out / "survey.json")
    for name in ("vp_vs.sgy", "notes.txt"):
        (s.out / name).touch()
    run(s, snr=10, overwrite=True)
    assert [(s.out / name).exists() for name in ("vp_vs.sgy", "notes.txt")] == [False, True]
