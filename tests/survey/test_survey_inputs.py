"""What varies with place is served by chunk, and gives the answer of `invert`."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import pylops_zoeppritz as pz
from pylops_zoeppritz.survey import _job, read_record
from tests.support.segy_files import write_segy, write_stacks
from tests.support.surveys import assert_same, model_in, run, write_survey


@pytest.mark.parametrize(("chunk_size", "lateral"), [(3, None), (500, None), (None, "smooth")])
def test_weights_bounds_and_a_start_for_each_trace(tmp_path, chunk_size, lateral):
    s, rng = write_survey(tmp_path, (2, 6), nt0=60), np.random.default_rng(0)
    weights = rng.uniform(0.2, 2, (1, 3, 12))
    weights[..., :3] = 0  # A whole chunk.
    bounds = s.m0 * (1 - rng.uniform(0.01, 0.1, 12)), [9, 9, 9]
    run(s, s.m0, weights=weights, bounds=bounds, chunk_size=chunk_size, lateral=lateral)
    data, m0, weights, lower = (
        a.reshape(*a.shape[:2], 2, 6) for a in (s.data, s.m0, weights, bounds[0])
    )
    given = {"weights": weights, "bounds": (lower, bounds[1]), "lateral": lateral}
    assert_same(s.out, pz.invert(data, s.theta, s.wav, m0, **given))


def test_weights_and_bounds_from_files(tmp_path):
    s, times = write_survey(tmp_path, (2, 3), nt0=40), {"interval": 2000, "delay": 2000}
    weights = np.random.default_rng(0).uniform(0.5, 1, s.data.shape).astype(np.float32)
    upper, lines = 1.02 * s.m0, (s.inline, s.crossline)
    (tmp_path / "w").mkdir()
    opened = pz.open_stacks(write_stacks(tmp_path / "w", weights, s.theta, *lines, **times))
    paths = [write_segy(tmp_path / f"u{k}", upper[:, k].T, *lines, **times) for k in range(3)]
    run(s, s.m0, weights=opened, bounds=([1, 0.5, 1], paths), chunk_size=2)
    given = {"weights": weights, "bounds": ([1, 0.5, 1], upper)}
    assert_same(s.out, pz.invert(s.data, s.theta, s.wav, s.m0, **given))


def test_a_bound_that_excludes_one_traces_start_names_its_lines(tmp_path):
    s = write_survey(tmp_path, (2, 3), nt0=40)
    upper = 1.1 * s.m0
    upper[7, 0, 4] = 1.5
    with pytest.raises(ValueError, match=r"inline 102, crossline 8.*outside its bounds"):
        run(s, s.m0, bounds=([1, 0.5, 1], upper))


@pytest.mark.parametrize("stray", [201, 6000, 2_000_000])
def test_a_stray_line_number_adds_no_work_and_leaves_the_rest_alone(tmp_path, stray, monkeypatch):
    s, given = write_survey(tmp_path, (4, 4), nt0=40, keep=slice(15)), {"noise_std": 0.01}
    run(s, lateral="dip", **given)
    expected, solved, solve = model_in(s.out), [], _job.solve
    lines = np.append(s.inline, stray), np.append(s.crossline, stray)
    write_stacks(tmp_path, s.data[:, :, [*range(15), 0]], s.theta, *lines, interval=2000)
    monkeypatch.setattr(_job, "solve", lambda p, *a: solved.append(p.ntraces) or solve(p, *a))
    run(s, lateral="dip", overwrite=True, **given)
    assert sorted(solved) == [1, 16]
    np.testing.assert_array_equal(model_in(s.out)[:, :, :15], expected)


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_record_of_each_version_gives_its_settings_as_data(tmp_path, version):
    shutil.copy(
        Path(__file__).parents[1] / f"data/survey_v{version}.json", tmp_path / "survey.json"
    )
    record = read_record(tmp_path)
    assert record["line_bytes"] == {"inline_byte": 189, "crossline_byte": 193}
    assert (record["options"]["post_critical"], record["alignment"]) == ("real", {})
    assert np.unique(record["angles"]).tolist() == [8, 22, 37]
    assert record["xy_unit"] == ("ft" if version > 2 else None)


def test_a_check_needs_none_of_the_records_prose_and_refuses_a_later_version(tmp_path):
    s = write_survey(tmp_path, (1, 3))
    run(s)
    record, well = read_record(s.out), (s.m0[:, :, 0], 2 + 0.002 * np.arange(80))
    (s.out / "survey.json").write_text(json.dumps(record | {"settings": {}}))
    assert np.isfinite(pz.check_wells(s.out, *well, positions=(100, 7)).error).all()
    (s.out / "survey.json").write_text(json.dumps(record | {"version": 99}))
    with pytest.raises(ValueError, match="Upgrade"):
        pz.check_wells(s.out, *well, positions=(100, 7))
