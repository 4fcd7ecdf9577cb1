"""Figures of facies and of their thickness."""

from itertools import combinations

import matplotlib.pyplot as plt
import numpy as np
import pytest

import pylops_zoeppritz as pz
from pylops_zoeppritz.io import save_stacks
from pylops_zoeppritz.survey import invert_stacks
from tests.support.surveys import gas_cube

C = gas_cube()
OPTIONS = {"prior": C.prior, "noise": pz.Noise(0.02)}


@pytest.fixture(autouse=True)
def _closed():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def result():
    return invert_stacks(C.stacks, C.wav, C.m0, **OPTIONS)


@pytest.fixture(scope="module")
def done(tmp_path_factory):
    folder = tmp_path_factory.mktemp("gas")
    files = save_stacks(C.stacks, folder / "stacks", overwrite=False)
    return pz.invert_survey(files, C.wav, C.m0, folder / "out", show=False, **OPTIONS)


def test_a_facies_is_a_property(result, done):
    for model in (result, done):
        ((ax,),) = pz.plot.sections(model, properties="gas", inline=104)
        np.testing.assert_allclose(ax.images[0].get_array(), result.facies[:, 2, 16:24])
        assert ax.images[0].get_clim() == (0, 1)
        axes = pz.plot.maps(model, at=2.1, properties=["Ip", "brine", "gas"])
        for ax, k in zip(axes[1:, -1], (1, 2), strict=True):
            drawn = ax.images[0].get_array().ravel()
            np.testing.assert_allclose(drawn, result.facies[25, k], atol=1e-9)


def test_a_survey_draws_the_facies_of_a_trace(result, done):
    ours, theirs = (pz.plot.facies(r, C.stacks.theta, trace=20) for r in (done, result))
    for a, b in zip(ours, theirs, strict=True):
        for one, other in zip(a.lines, b.lines, strict=True):
            np.testing.assert_allclose(one.get_xydata(), other.get_xydata(), atol=1e-4)
    gas, expected = (row[-1].collections[2].get_paths()[0].vertices for row in (ours, theirs))
    np.testing.assert_allclose(gas, expected)


def test_thickness_as_maps_and_along_a_line(result):
    pay = pz.thickness(result, "gas")
    drawn = pz.plot.maps(pay)[0, 0].images[0].get_array()
    np.testing.assert_allclose(drawn.ravel(), 1000 * pay.mean)
    low, _ = pz.plot.maps(pay, quantile=[0.1, 0.9], coordinates=True, wells={"A": (104, 10)})[0]
    assert low.get_title() == "gas, P90 (low)"
    mesh, xy = low.collections[0], np.c_[C.stacks.x, C.stacks.y]
    np.testing.assert_allclose(mesh.get_array().ravel(), 1000 * pay.quantile(0.1))
    corners = mesh.get_coordinates()
    np.testing.assert_allclose((corners[1:, 1:] + corners[:-1, :-1]).reshape(-1, 2) / 2, xy, 1e-9)
    np.testing.assert_allclose(low.lines[0].get_xydata()[0], xy[19], 1e-9)
    ax = pz.plot.sections(pay, crossline=10)[0, 0]
    np.testing.assert_allclose(ax.lines[0].get_ydata(), 1000 * pay.mean[3::8])
    band = ax.collections[0].get_paths()[0].vertices[:, 1]
    np.testing.assert_allclose(band.max(), 1000 * pay.quantile(0.9)[3::8].max())
    with pytest.raises(ValueError, match="at has no effect"):
        pz.plot.maps(pay, at=2.1)
    with pytest.raises(ValueError, match="coordinates needs"):
        pz.plot.maps(C.true.reshape(60, 3, 6, 8), C.stacks.time, at=2.1, coordinates=True)


def test_the_names_of_close_wells_are_apart(result):
    wells = {f"Well number {k}": (104, 10 + k / 10) for k in range(4)}
    for axes in (
        pz.plot.sections(result, properties="Ip", wells=wells),
        pz.plot.maps(result, at=2.1, wells=wells),
        pz.plot.seismic(C.stacks, wells=wells),
    ):
        ax = axes[0, 0]
        ax.figure.draw_without_rendering()
        boxes = [t.get_window_extent() for t in (*ax.texts, ax.title) if t.get_text()]
        assert len(boxes) == 5
        assert not any(a.overlaps(b) for a, b in combinations(boxes, 2))
