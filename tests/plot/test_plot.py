import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest

import pylops_zoeppritz as pz
from tests.support.problems import layers

P, SECTION, TIME = layers(80), layers(80, 5), 2 + np.arange(80) * 0.002
FIGURES = {
    "gather": lambda: pz.plot.gather(P.data, P.theta, TIME),
    "fit": lambda: pz.plot.fit(pz.invert(*P.args), P.theta, TIME),
    "section fit": lambda: pz.plot.fit(pz.invert(*SECTION.args), P.theta, TIME),
    "logs": lambda: pz.plot.logs({"Log": P.true, "Result": pz.invert(*P.args)}, TIME),
    "sections": lambda: pz.plot.sections({"True": SECTION.true, "Start": P.m0}, TIME),
    "tie": lambda: pz.plot.tie(pz.tie_well(P.data, P.theta, TIME, P.true, wav=P.wav)),
    "wavelets": lambda: pz.plot.wavelets(P.wav, P.theta, 0.002)[0],
}


@pytest.fixture(autouse=True)
def closed():
    yield
    plt.close("all")


@pytest.mark.parametrize("name", FIGURES)
def test_time_runs_down_in_seconds(name):
    axes = np.ravel(FIGURES[name]())
    axes[0].figure.canvas.draw()
    assert axes[0].get_ylabel() == "Time (s)"
    assert all(ax.yaxis_inverted() for ax in axes)
    assert axes[-1].get_xlabel()


def test_compared_sections_share_a_colour_scale():
    for row in FIGURES["sections"]():
        assert row[0].images[0].get_clim() == row[1].images[0].get_clim()


@pytest.mark.parametrize(("factor", "label"), [(1, "Vp (km/s)"), (1000, "Vp (m/s)")])
def test_logs_are_drawn_as_given_on_the_callers_axes(factor, label):
    own = plt.subplots(1, 3)[1]
    axes = pz.plot.logs(factor * P.true, axes=own)
    assert axes[0] is own[0]
    assert axes[0].get_xlabel() == label
    np.testing.assert_array_equal(axes[2].lines[0].get_xdata(), factor * P.true[:, 2])


def test_a_users_label_stays_text():
    figure = pz.plot.logs({r"_well $\bad$": P.true})[0].figure
    figure.canvas.draw()
    assert [text.get_text() for text in figure.legends[0].texts] == [r" _well \$\bad\$"]


def test_convergence_and_search_show_every_value():
    search = pz.search_weights(*P.args, P.true, ntrials=15, measure="r_squared")
    line = pz.plot.convergence(search.result).lines[0]
    np.testing.assert_array_equal(line.get_ydata(), search.result.cost)
    dots = pz.plot.search(search)[0, 1].collections[0].get_offsets()
    np.testing.assert_array_equal(dots, np.column_stack([search.tv[:, 1], search.score]))


def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ImportError, match="'plot' extra"):
        FIGURES["gather"]()
