"""Any property can be drawn, and what is drawn is what it says."""

import matplotlib.pyplot as plt
import numpy as np
import pytest
from bruges.rockphysics import moduli
from matplotlib.colors import to_rgba

import pylops_zoeppritz as pz
from tests.support.problems import layers

P, TIME = layers(80), 2 + np.arange(80) * 0.002
VP, VS, RHO = P.true.T
ELASTIC = {"vp": VP, "vs": VS, "rho": RHO}
EXPECTED = {
    ("Ip", "AI", "P-impedance", "p_impedance", "Zp"): ("Ip (km/s · g/cm³)", VP * RHO),
    ("Is", "SI", "shear impedance"): ("Is (km/s · g/cm³)", VS * RHO),
    ("Vp/Vs", "vp_vs", "VPVS", "Vp / Vs ratio"): ("Vp/Vs", VP / VS),
    ("density", "RHOB", "rho"): ("Density (g/cm³)", RHO),
    ("Poisson's ratio", "PR"): ("Poisson's ratio", moduli.pr(**ELASTIC)),
    ("lambda-rho",): ("λρ ((km/s · g/cm³)²)", moduli.lam(**ELASTIC) * RHO),
    ("MuRho",): ("μρ ((km/s · g/cm³)²)", moduli.mu(**ELASTIC) * RHO),
}


@pytest.fixture(autouse=True)
def closed():
    yield
    plt.close("all")


@pytest.mark.parametrize("names", EXPECTED, ids=lambda names: names[0])
def test_each_spelling_draws_its_property(names):
    label, values = EXPECTED[names]
    for ax in pz.plot.logs(P.true, properties=names):
        assert ax.get_xlabel() == label
        np.testing.assert_allclose(ax.lines[0].get_xdata(), values)


def test_a_users_own_property_cannot_change_the_model():
    def doubled(vp, vs, rho):
        vp *= 2
        return vp

    model = P.true.copy()
    own, ip = pz.plot.logs(model, properties=[{"2 Vp ($)": doubled}, "Ip"])
    assert own.get_xlabel() == r"2 Vp (\$)"
    np.testing.assert_allclose(own.lines[0].get_xdata(), 2 * VP)
    np.testing.assert_allclose(ip.lines[0].get_xdata(), VP * RHO)
    np.testing.assert_array_equal(model, P.true)


def test_large_numbers_move_their_power_to_the_label():
    (ax,) = pz.plot.logs(1000 * P.true, properties="Ip")
    assert ax.get_xlabel() == "Ip (10⁶ m/s · kg/m³)"
    assert ax.xaxis.get_major_formatter()(6.5e6) == "6.5"


def test_models_in_different_units_are_named():
    with pytest.warns(UserWarning, match="in Result, and .* in Log. Give them in one set of units"):
        pz.plot.logs({"Log": 1000 * P.true, "Result": P.m0})


def test_water_sets_no_scale():
    model = P.true.copy()
    model[:10, 1], model[10, 1] = 0, 1e-3
    assert pz.plot.logs(model, properties="Vp/Vs")[0].get_xlim()[1] < 3
    assert pz.plot.sections(model, properties="Vp/Vs")[0, 0].images[0].get_clim()[1] < 3


def test_no_curve_hides_an_equal_one():
    names = ["Start", "A", "B", "Log", "C"]
    lines = pz.plot.logs(dict.fromkeys(names, P.true))[0].lines
    widths = [line.get_linewidth() for line in sorted(lines, key=lambda line: line.zorder)]
    assert np.all(np.diff(widths) < -0.25)
    assert len({line.get_color() for line in lines}) == len(names)


def test_a_long_legend_stays_on_the_page():
    models = {f"A rather long name, {k}": P.true for k in range(4)}
    figure = pz.plot.logs(models, properties="Ip")[0].figure
    assert figure.legends[0].get_window_extent().width <= figure.bbox.width


def test_a_posteriors_band_of_any_property_is_that_of_its_draws():
    spread = pz.posterior(pz.invert(*P.args))
    draws = spread.sample(4000)
    vp, vs, rho = np.moveaxis(draws, 1, 0)
    axes = pz.plot.bands(spread, properties=["Ip", "mu-rho"])
    for ax, values in zip(axes, (vp * rho, (vs * rho) ** 2), strict=True):
        x, y = ax.collections[0].get_paths()[0].vertices.T
        widths = [np.ptp(x[y == k]) for k in range(80)]
        low, high = np.quantile(values, [0.05, 0.95], axis=1)
        np.testing.assert_allclose(widths, high - low, rtol=0.1)


def test_an_ensembles_band_is_that_of_its_members():
    members = P.true[:, :, None] * np.random.default_rng(0).uniform(0.9, 1.1, (1, 3, 30))
    found = pz.Ensemble(starts=members, members=members, cost=None, status=None, iterations=None)
    (ax,) = pz.plot.bands(found, P.true, properties="Vp/Vs")
    x, y = ax.collections[0].get_paths()[0].vertices.T
    expected = np.quantile(members[7, 0] / members[7, 1], [0.05, 0.95])
    np.testing.assert_allclose(np.unique(x[y == 7]), expected)


def test_a_tie_and_facies_take_properties():
    tie = pz.tie_well(P.data, P.theta, TIME, P.true, wav=P.wav)
    ip, _ = pz.plot.tie(tie, properties="Ip")
    np.testing.assert_allclose(ip.lines[0].get_xdata(), tie.logs[:, 0] * tie.logs[:, 2])
    prior = pz.FaciesPrior([[2.9, 1.33, 2.35], [2.55, 1.62, 2.08]], names=["shale", "gas"])
    result = pz.invert(*P.args, prior=prior)
    axes = pz.plot.facies(result, P.theta, TIME, logs=tie, properties=["Ip", "Vp/Vs"])
    np.testing.assert_allclose(axes[1].lines[-1].get_xdata(), result.p_impedance)
    texts = [text.get_text() for text in axes[0].figure.legends[0].texts]
    assert texts == ["Log", "Start", "Result", "shale", "gas"]
    dots = pz.plot.crossplot({"Result": result}, color_by="gas").collections[0]
    np.testing.assert_allclose(dots.get_array(), np.sort(result.facies[:, 1]))


@pytest.mark.parametrize(
    ("properties", "message"),
    [
        ("porosity", "properties has 'porosity'. Choose from"),
        ([], "properties is empty"),
        ({"Mine": lambda vp, vs, rho: 1.0}, r"properties\['Mine'\] returned shape"),
    ],
)
def test_a_bad_property_is_named(properties, message):
    with pytest.raises(ValueError, match=message):
        pz.plot.logs(P.true, properties=properties)


@pytest.mark.filterwarnings("ignore:Seismic data cannot separate")
@pytest.mark.parametrize(
    "expected",
    [
        {"shale": "0.8", "Brine sand": "tab:blue", "Brine sand with gas": "tab:red"},
        {"gas_sand": "tab:red", "oil sand": "tab:green", "tight gas": "darkred"},
        {"gastropod bed": "gold", "facies 1": "tab:purple", "shales": "0.8"},
    ],
)
def test_facies_are_coloured_by_their_names(expected):
    rocks = [[2.9, 1.33, 2.35], [3.2, 1.75, 2.25], [2.55, 1.62, 2.08]]
    prior = pz.FaciesPrior(rocks, names=list(expected))
    result = pz.invert(P.data, P.theta, P.wav, np.tile(rocks[0], (80, 1)), prior=prior, snr=2)
    drawn = pz.plot.facies(result, P.theta)[-1].collections
    assert {area.get_label(): tuple(area.get_facecolor()[0]) for area in drawn} == {
        name: to_rgba(colour) for name, colour in expected.items()
    }
