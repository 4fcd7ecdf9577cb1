"""Sections, maps, crossplots and seismic lines put each value in its place."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pylops_zoeppritz as pz
from tests.support.surveys import model_in, run, write_survey

TIME = 2 + np.arange(80) * 0.002
CUBE = pz.datasets.layered_earth(80, (5, 8))


@pytest.fixture(autouse=True)
def closed():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def s(tmp_path_factory):
    """Inlines 100 to 108 by twos and crosslines 7 to 14, with no trace at (102, 9)."""
    s = write_survey(tmp_path_factory.mktemp("survey"), keep=np.arange(40) != 10)
    s.stacks, s.done = pz.read_stacks(s.paths), run(s, outputs=["residual"])
    s.result = pz.invert(s.stacks.data, s.theta, s.wav, s.profile)
    s.cube = np.insert(model_in(s.out), 10, np.nan, axis=2).reshape(80, 3, 5, 8)
    s.ip = s.cube[:, 0] * s.cube[:, 2]
    return s


@pytest.fixture(params=["survey", "memory"])
def held(request, s):
    """The first two arguments of a figure."""
    return (s.done, None) if request.param == "survey" else ({"Result": s.result}, s.stacks)


def drawn(ax, k=0):
    return np.ma.filled(ax.images[k].get_array(), np.nan)


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=1e-5, atol=1e-6)


def test_a_section_follows_line_numbers_and_keeps_holes(s, held):
    ax = pz.plot.sections(*held, properties="Ip", inline=102)[0, 0]
    assert_close(drawn(ax), s.ip[:, 1])
    assert (ax.get_xlabel(), ax.get_xlim()) == ("Crossline", (6.5, 14.5))
    ax = pz.plot.sections(*held, properties="Ip", crossline=9, window=(2.02, 2.1))[0, 0]
    assert_close(drawn(ax), s.ip[10:51, :, 2])
    assert_close(ax.images[0].get_extent(), (99, 109, 2.101, 2.019))


def test_a_profile_is_picked_by_position(s, held):
    (ax,) = pz.plot.logs(*held, properties="Ip", position=(106, 12))
    assert_close(ax.lines[0].get_xydata(), np.column_stack([s.ip[:, 3, 5], TIME]))


@pytest.mark.parametrize("timed", [False, True])
def test_an_inset_log_is_at_its_well_on_the_sections_scale(timed):
    log = CUBE[:, :, 3, 2] * 1.3
    log[:20] = np.nan
    well = pz.TimeLogs(TIME - 0.001, log) if timed else log
    ax = pz.plot.sections(CUBE, TIME, properties="Vp", wells={"A": (3, 2, well)})[0, 0]
    section, strip = ax.images
    assert_close(drawn(ax), CUBE[:, 0, 3])
    assert_close(drawn(ax, 1)[:, 0], log[:, 0])
    assert (strip.norm, strip.cmap) == (section.norm, section.cmap)
    assert section.norm.vmax == pytest.approx(np.nanpercentile(log[:, 0], 95))
    assert_close(np.mean(strip.get_extent()[:2]), 2)
    assert_close(strip.get_extent()[2:], section.get_extent()[2:])
    assert ax.get_xlim() == (-0.5, 7.5)
    assert section.colorbar.ax.get_ylabel() == "Vp (m/s)"


def test_a_well_off_the_line_or_the_survey_says_so(s):
    with pytest.warns(UserWarning, match=r"well C, at \(9, 104\), lies outside"):
        axes = pz.plot.sections(s.done, wells={"A": (104, 9), "B": (108, 12), "C": (9, 104)})
    assert [text.get_text() for text in axes[0, 0].texts] == ["A", "B (inline 108)"]


def test_a_map_lies_between_samples(s, held):
    ax = pz.plot.maps(*held, at=2.0405, properties="Ip", wells={"A": (104, 9)})[0, 0]
    assert_close(drawn(ax), 0.75 * s.ip[20] + 0.25 * s.ip[21])
    assert_close(ax.images[0].get_extent(), (6.5, 14.5, 109, 99))
    assert_close(ax.lines[0].get_xydata(), [[9, 104]])


def test_a_map_follows_a_horizon_and_keeps_its_holes():
    rows = 10 + np.add.outer(3 * np.arange(5), np.arange(8))
    picks = np.column_stack([*np.indices((5, 8)).reshape(2, -1), TIME[rows].ravel()])
    expected = np.take_along_axis(CUBE[:, 0], rows[None], 0)[0]
    corners = pz.plot.maps(CUBE, TIME, at=picks[[0, 7, 32, 39]], properties="vp")
    assert_close(drawn(corners[0, 0]), expected)
    expected[2, 3] = np.nan
    dense = pz.plot.maps(CUBE, TIME, at=np.delete(picks, 19, 0)[::-1], properties="vp")
    assert_close(drawn(dense[0, 0]), expected)


@settings(max_examples=10)
@given(st.floats(2.03, 2.1), st.floats(-0.02, 0.02), st.floats(0, 0.03))
def test_a_maps_window_is_the_mean_of_the_curve(at, first, length):
    ax = pz.plot.maps(CUBE, TIME, at=at, around=(first, first + length), properties="vp")[0, 0]
    fine = np.interp(at + first + np.linspace(0, length, 5001), TIME, CUBE[:, 0, 1, 2])
    np.testing.assert_allclose(drawn(ax)[1, 2], fine.mean(), rtol=1e-4)
    plt.close("all")


def test_a_crossplot_holds_every_sample_under_the_log(s):
    ax = pz.plot.crossplot({"Log": s.profile, "Result": s.done})
    log, cloud = ax.collections
    vp, vs, rho = np.moveaxis(model_in(s.out), 1, 0).reshape(3, -1)
    assert_close(cloud.get_offsets(), np.column_stack([vp * rho, vp / vs]))
    assert len(log.get_offsets()) == 80
    assert log.zorder > cloud.zorder
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Ip (km/s · g/cm³)", "Vp/Vs")


def test_a_thinned_crossplot_says_so():
    ax = pz.plot.crossplot(pz.datasets.layered_earth(300, 400), color_by="density")
    assert len(ax.collections[0].get_offsets()) == 100_000
    assert ax.figure.legends[0].texts[0].get_text() == "Model (100,000 of 120,000 samples)"


def test_dead_traces_are_left_out(s):
    data = s.stacks.data.copy()
    data[:, :, 3] = 0
    result = {"Result": pz.invert(data, s.theta, s.wav, s.profile)}
    assert len(pz.plot.crossplot(result).collections[0].get_offsets()) == 80 * 38
    holes = np.isnan(drawn(pz.plot.maps(result, s.stacks, at=2.05)[0, 0]))
    assert np.argwhere(holes).tolist() == [[0, 3], [1, 2]]


@pytest.mark.parametrize("kind", ["done", "result"])
def test_seismic_shows_what_the_model_predicts(s, kind):
    (row,) = pz.plot.seismic(pz.open_stacks(s.paths), getattr(s, kind), angle=22, inline=104)
    observed = s.data[:, 1, s.inline == 104]
    predicted = (pz.PrestackModelling(s.wav, s.theta, 80, 8) @ s.cube[:, :, 2])[:, 1]
    for ax, expected in zip(row, (observed, predicted, observed - predicted), strict=True):
        assert_close(drawn(ax), expected)
        assert ax.images[0].get_clim() == row[0].images[0].get_clim()


def test_an_aligned_survey_gets_no_false_prediction(s, tmp_path):
    done = run(s, out=tmp_path, align=True, outputs=["residual"])
    with pytest.warns(UserWarning, match="aligned the stacks"):
        (row,) = pz.plot.seismic(s.stacks, done, angle=37, inline=104)
    assert [np.isnan(drawn(ax)).all() for ax in row] == [False, True, False]


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda s: pz.plot.sections(s.done, inline=103), "no inline 103. The nearest is 102"),
        (lambda s: pz.plot.sections(s.done, inline=102, crossline=9), "both given"),
        (lambda s: pz.plot.sections(s.done, window=(2000, 2100)), "within 2 to 2.158"),
        (lambda s: pz.plot.sections(s.done, wells={"A": s.profile}), r"wells\['A'\] is not"),
        (lambda s: pz.plot.sections(s.result, TIME, inline=102), "pass the Stacks"),
        (lambda s: pz.plot.sections(CUBE[:, :, :2], s.stacks), r"traces of shape \(2, 8\)"),
        (lambda s: pz.plot.logs(s.done), "position="),
        (lambda s: pz.plot.logs(s.done, position=(102, 9)), "no trace"),
        (lambda s: pz.plot.logs(pz.TimeLogs(TIME, CUBE[:, :, 0, 0])), "time is needed"),
        (lambda s: pz.plot.maps(s.done, at=2050), "within it, in s"),
        (lambda s: pz.plot.maps(s.result, TIME, at=2.05), "only one line"),
        (lambda s: pz.plot.crossplot(s.done, properties="Ip"), "Give two"),
        (lambda s: pz.plot.crossplot(s.done, color_by="depth"), "color_by"),
        (lambda s: pz.plot.seismic(s.stacks, angle=30), "Choose from 8, 22, 37"),
    ],
)
def test_bad_input_gets_a_remedy(s, draw, message):
    with pytest.raises(ValueError, match=message):
        draw(s)
