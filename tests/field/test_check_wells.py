"""check_wells: its figures, the mistakes that it names, and the results that it takes."""

import json
from functools import cache
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pylops_zoeppritz as pz
from tests.support import mistakes, surveys, trials
from tests.support.problems import layers, poseidon, volve

FIGURES = ("error", "start_error", "correlation", "start_correlation", "coverage")


@cache
def sand():
    """Full-wave data with coloured noise, and a wavelet that is a little wrong."""
    return mistakes.at_well(trials.trial("gas, bright", 1, count=1, snr=10))


@cache
def cube():
    p = layers(120, (2, 3))
    return SimpleNamespace(result=pz.invert(*p.args), time=np.arange(120) * 0.002, **vars(p))


def assert_alike(report, other, names=FIGURES, rtol=1e-6):
    for name in names:
        np.testing.assert_allclose(getattr(report, name), getattr(other, name), rtol=rtol)
    assert report.problems == other.problems


@pytest.mark.parametrize("mistake", mistakes.MISTAKES)
def test_each_mistake_is_named_by_its_own_word_alone(mistake):
    word = mistakes.MISTAKES[mistake][0]
    report = mistakes.check(sand(), mistake)
    assert mistakes.words(report) - {"worse"} == ({word} if word else set())
    assert word or report.problems == []
    for problem in report.problems:
        assert sum(word in problem.lower() for word in mistakes.WORDS) == 1


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda p: {"wav": p.wav[:, None] * [1, 1, -1]}, {"polarity"}),
        (lambda p: {"wav": p.wav[:, None] * [1, 1, 4]}, {"scale"}),
        (lambda p: {"wav": -3 * p.wav}, {"polarity", "scale"}),
        (lambda p: {"wav": trials.ricker(30, 90)}, {"phase"}),
        (lambda p: {"data": trials.field_noise((200, 3, 1), np.random.default_rng(0))[..., 0] / 30},
         {"does not tie"}),
    ],
)  # fmt: skip
def test_other_mistakes(change, words):
    report = mistakes.check(mistakes.changed(sand(), **change(sand())))
    assert mistakes.words(report) - {"worse"} == words


def test_a_result_that_stays_at_its_start_has_gained_nothing():
    p = cube()
    logs, (data, theta, wav, m0) = p.true[:, :, 0, 0], p.args
    with pytest.warns(UserWarning, match="close to its start"):
        idle = pz.invert(data, theta, wav, m0, noise_std=30 * data.std())
    (problem,) = pz.check_wells(idle, logs, p.time, traces=(0, 0)).problems
    assert "gained nothing" in problem
    assert not any(word in problem.lower() for word in mistakes.WORDS)
    assert pz.check_wells(p.result, logs, p.time, traces=(0, 0)).problems == []
    # A start that is the logs leaves nothing to gain.
    perfect = pz.invert(data, theta, wav, p.true, noise_std=data.std())
    assert pz.check_wells(perfect, logs, p.time, traces=(0, 0)).problems == []


def test_the_sentences_give_the_size_of_the_mistake():
    def number(mistake, before):
        words = mistakes.check(sand(), mistake).problems[0].split()
        return float(words[words.index(before) - 1])

    assert number("wavelet over 3", "times") == pytest.approx(3, rel=0.2)
    assert number("far stack 8 ms late", "ms") == pytest.approx(8, abs=1)
    assert number("logs 12 ms late", "ms") == pytest.approx(12, abs=1)


def test_harm_is_named_with_its_property():
    p = sand()
    (harm,) = mistakes.check(p, snr=1e4).problems
    assert "worse" in harm
    assert "Vp/Vs" in harm


def test_the_figures_of_logs_that_lie_within_the_band():
    """Detail above the band must not count in the errors, and must count in the coverage."""
    p, time = layers(200), np.arange(200) * 0.002
    result = pz.invert(*p.args)
    slow = np.cos(np.pi * 8 * (np.arange(200) + 0.5) / 200)
    fast = np.cos(np.pi * 170 * (np.arange(200) + 0.5) / 200)
    logs = result.model.copy()
    logs[:, 2] += 0.02 * slow + 0.05 * fast
    report = pz.check_wells(result, logs, time)
    assert report.error[0, 1:] == pytest.approx([0, 0.02 / np.sqrt(2)], rel=1e-3, abs=1e-12)
    smooth = result.rho + 0.02 * slow
    assert report.correlation[0, 2] == pytest.approx(
        np.corrcoef(result.rho, smooth)[0, 1], abs=0.02
    )
    assert report.start_error[0, 2] == pytest.approx(
        np.sqrt(np.mean((p.m0[:, 2] - smooth) ** 2)), 0.1
    )
    inside = np.abs(logs[:, 2] - result.rho) <= 1.6449 * pz.posterior(result).std[:, 2]
    assert report.coverage[0, 1:] == pytest.approx([1, inside.mean()])
    assert inside.mean() < 0.95


@settings(max_examples=6)
@given(st.sampled_from([1, 1000, 1000 / 0.3048]), st.sampled_from([1, 1000]))
def test_the_units_of_the_logs_do_not_matter(velocity, density):
    c = cube()
    logs = c.true[:, :, 1, 2]
    report = pz.check_wells(c.result, logs * [velocity, velocity, density], c.time, traces=(1, 2))
    assert_alike(report, pz.check_wells(c.result, logs, c.time, traces=(1, 2)))
    assert sum("converted" in note for note in report.notes) == (velocity > 1) + (density > 1)


def test_wells_in_a_cube_and_in_its_saved_copy(tmp_path):
    c, traces = cube(), {"B": (1, 2), "A": (0, 1)}
    logs = {"A": c.true[:, :, 0, 1], "B": c.true[:, :, 1, 2]}
    report = pz.check_wells(c.result, logs, c.time, traces=traces)
    assert (report.wells, report.problems) == (["A", "B"], [])
    options = {"noise": c.result.noise, "prior": c.result.prior}
    alone = pz.invert(c.data[:, :, 1, 2], c.theta, c.wav, c.m0[:, :, 1, 2], **options)
    np.testing.assert_allclose(
        pz.check_wells(alone, logs["B"], c.time).error[0], report.error[1], 0.01
    )
    pz.save_result(c.result, tmp_path / "cube.npz")
    loaded = pz.load_result(tmp_path / "cube.npz")
    assert_alike(
        pz.check_wells(loaded, list(logs.values()), c.time, traces=[(0, 1), (1, 2)]), report
    )
    lines = str(report).splitlines()
    assert lines[5].split()[:4] == [
        "B",
        "Ip",
        *(f"{e[1, 0]:.3g}" for e in (report.start_error, report.error)),
    ]
    assert lines[-1] == "No problems were found."


def test_the_wells_of_the_figures_are_taken_as_they_are():
    c = cube()
    logs, traces = {"A": c.true[:, :, 0, 1], "B": c.true[:, :, 1, 2]}, {"A": (0, 1), "B": (1, 2)}
    wells = {name: (*traces[name], logs[name]) for name in logs}
    expected = pz.check_wells(c.result, logs, c.time, traces=traces)
    assert_alike(pz.check_wells(c.result, wells, c.time), expected)
    line = pz.invert(c.data[:, :, 1], c.theta, c.wav, c.m0[:, :, 1])
    assert_alike(
        pz.check_wells(line, {"B": (0, 2, logs["B"])}, c.time),
        pz.check_wells(line, {"B": logs["B"]}, c.time, traces=2),
    )
    for change, options, message in (
        ({"B": (2992, 2203, logs["B"])}, {}, r"\(2992, 2203\).*to \(1, 2\).*stacks="),
        ({"B": (1, 2)}, {}, r"logs\['B'\] is not \(inline"),
        ({"B": logs["B"]}, {}, r"logs\['B'\] is not \(inline"),
        ({}, {"positions": traces}, "Omit positions"),
        ({}, {"traces": traces}, "traces has no effect"),
    ):
        with pytest.raises(ValueError, match=message):
            pz.check_wells(c.result, wells | change, c.time, **options)


def test_a_problem_names_its_well():
    c = cube()
    logs = {"A": c.true[:, :, 0, 1], "B": mistakes.later(c.true[:, :, 1, 2], 0.012, c.time, np.nan)}
    report = pz.check_wells(c.result, logs, c.time, traces=[(0, 1), (1, 2)])
    assert "shift" in report.problems[0]
    assert all(problem.startswith("At well B, ") for problem in report.problems)


def test_a_tie_stands_for_its_logs():
    p = sand()
    tie = pz.tie_well(p.data, p.theta, p.time, p.logs, wav=p.wav)
    result = pz.invert(p.data, p.theta, tie.wav, p.m0)
    assert_alike(pz.check_wells(result, tie, p.time), pz.check_wells(result, tie.logs, p.time))


def test_what_cannot_be_checked_is_said():
    p = sand()
    report = mistakes.check(mistakes.changed(p, logs=p.logs * [1, np.nan, 1]))
    assert np.isnan(report.error[0]).tolist() == [False, True, False]
    assert any("not checked" in note for note in report.notes)
    assert "No problems were found." not in str(report)
    report = mistakes.check(mistakes.changed(p, data=p.data * [1, 1, 0]))
    assert report.problems == []
    assert any("dead" in note for note in report.notes)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda c: {"traces": None}, "Say where each well is"),
        (lambda c: {"traces": (2, 0)}, "For line numbers"),
        (lambda c: {"traces": None, "positions": (1, 1)}, "no line numbers"),
        (lambda c: {"time": 1000 * c.time}, "seconds"),
        (lambda c: {"logs": c.true[:, [1, 0, 2], 0, 0]}, "in that order"),
        (lambda c: {"logs": np.where(c.time[:, None] > 0.1, -999.25, c.true[:, :, 0, 0])}, "NaN"),
        (lambda c: {"logs": np.full((120, 3), np.nan)}, "fewer than"),
        (lambda c: {"logs": []}, "empty"),
        (lambda c: {"wav": c.wav}, "no effect"),
    ],
)
def test_bad_input(change, message):
    c = cube()
    given = {"logs": c.true[:, :, 0, 0], "time": c.time, "traces": (0, 0)} | change(c)
    with pytest.raises(ValueError, match=message):
        pz.check_wells(c.result, **given)


@pytest.fixture
def survey(tmp_path):
    s = surveys.write_survey(tmp_path, (2, 3), 120)
    s.well, s.place = (cube().true[:, :, 1, 2], 2 + cube().time), {"positions": (102, 9)}
    return s


def test_a_survey_and_its_folder_give_the_report_of_the_same_cube(survey):
    s, stacks = survey, pz.read_stacks(survey.paths)
    done = surveys.run(s, outputs=["p_impedance", "vp_vs", "std", "residual"])
    result = pz.invert(stacks.data, s.theta, s.wav, s.profile)
    expected = pz.check_wells(result, *s.well, traces=5)
    assert_alike(pz.check_wells(result, *s.well, stacks=stacks, **s.place), expected)
    assert_alike(pz.check_wells(done, *s.well, **s.place), expected, rtol=1e-4)
    assert_alike(pz.check_wells(s.out, *s.well, m0=s.profile, **s.place), expected, rtol=1e-4)
    wells = {"0": (*s.place["positions"], s.well[0])}
    assert_alike(pz.check_wells(result, wells, s.well[1], stacks=stacks), expected)
    assert_alike(pz.check_wells(done, wells, s.well[1]), expected, rtol=1e-4)
    bare = pz.check_wells(str(s.out), *s.well, **s.place)
    assert np.isnan(bare.start_error).all()
    assert any("m0=" in note for note in bare.notes)
    with pytest.raises(ValueError, match="nearest is at inline 102, crossline 9"):
        pz.check_wells(done, *s.well, positions=(103, 9))


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_mistake_is_found_in_a_survey_and_in_a_folder_of_an_earlier_release(survey):
    s = survey
    s.wav = -s.wav
    done = surveys.run(s)
    assert "polarity" in mistakes.words(pz.check_wells(done, *s.well, **s.place))
    assert "polarity" in mistakes.words(pz.check_wells(s.out, *s.well, stacks=s.paths, **s.place))
    record = json.loads((s.out / "survey.json").read_text())
    old = {k: record[k] for k in ("files", "units", "settings")} | {"version": 1}
    (s.out / "survey.json").write_text(json.dumps(old))
    report = pz.check_wells(done, *s.well, stacks=s.paths, wav=s.wav, **s.place)
    assert "polarity" in mistakes.words(report)
    assert "have changed" in report.notes[0]
    with pytest.raises(FileNotFoundError, match="finished"):
        pz.check_wells(s.out.parent, *s.well, **s.place)


def test_real_wells(public):
    for p in (volve(public), poseidon(public)):
        result = pz.invert(*p.args, noise=p.tie.noise, prior=pz.Prior.from_well(p.tie.logs, p.m0))
        report = pz.check_wells(result, p.tie, p.tie.time)
        assert report.problems == []
        assert report.error[0, 0] < report.start_error[0, 0]
