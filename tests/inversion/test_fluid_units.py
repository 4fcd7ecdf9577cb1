"""Gassmann's equation gives one rock, whatever its units."""

import numpy as np
import pytest

import pylops_zoeppritz as pz

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot separate")
FOOT = 0.3048


def with_gas(rock, factors, porosity, mineral, **options):
    prior = pz.FaciesPrior(np.array([(3000, 1200, 2400), rock]) * factors)
    return prior.with_fluid(1, porosity=porosity, mineral=mineral, **options).means[2] / factors


@pytest.mark.parametrize("factor", [1, 1e-3, 1 / FOOT, 1e-3 / FOOT])
@pytest.mark.parametrize(
    ("rock", "porosity", "mineral"),
    [((5600, 3000, 2600), 0.06, 76.8), ((1660, 300, 1900), 0.55, 37)],
)
def test_fast_and_slow_rocks_are_told_apart(rock, porosity, mineral, factor):
    vp, vs, rho = np.divide(rock, 1000)
    shear, fluid, lighter = rho * vs**2, 1 / (0.8 / 0.06 + 0.2 / 2.8), rho - porosity * 0.8 * 0.85
    bulk = rho * vp**2 - 4 / 3 * shear
    ratio = bulk / (mineral - bulk) + (fluid / (mineral - fluid) - 2.8 / (mineral - 2.8)) / porosity
    right = 1000 * np.sqrt((mineral * ratio / (1 + ratio) + 4 / 3 * shear) / lighter)
    assert with_gas(rock, (factor, factor, 1), porosity, mineral)[0] == pytest.approx(right)


def test_a_doubt_is_named_until_the_units_are_stated():
    rock, feet = (2050, 700, 2250), (1 / FOOT, 1 / FOOT, 1e-3)
    with pytest.warns(match="may be in ft/s or in m/s"):
        guessed = with_gas(rock, feet, 0.35, 37)
    np.testing.assert_allclose(guessed, with_gas(rock, 1, 0.35, 37))
    np.testing.assert_allclose(guessed, with_gas(rock, feet, 0.35, 37, units=("ft/s", "g/cm3")))
    with pytest.raises(ValueError, match="stated to be in m/s"):
        with_gas(rock, feet, 0.35, 37, units=("m/s", "g/cm3"))
    with pytest.raises(ValueError, match=r"units\[0\] is 'mph'"):
        with_gas(rock, feet, 0.35, 37, units=("mph", "g/cm3"))
