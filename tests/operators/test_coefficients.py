from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pylops_zoeppritz as pz
from tests.support import oracles

TABLE = np.genfromtxt(
    Path(__file__).parents[1] / "data/coefficients.csv", delimiter=",", names=True, dtype=None
)
ARGUMENTS = [TABLE[name] for name in ("vp1", "vs1", "rho1", "vp2", "vs2", "rho2", "theta")]

rocks = st.builds(
    lambda vp, ratio, rho: (vp, vp * ratio, rho),
    st.floats(1400, 6500), st.floats(0.1, 0.7), st.floats(1.0, 3.0),
)  # fmt: skip
angles = st.integers(0, 85)


@pytest.mark.parametrize("name", ["rpp", "rps"])
def test_matches_the_120_digit_reference(name):
    expected = TABLE[f"{name}_real"] + 1j * TABLE[f"{name}_imag"]
    np.testing.assert_allclose(getattr(pz, name)(*ARGUMENTS), expected, rtol=0, atol=1e-10)


@given(rocks, rocks, angles)
def test_solves_the_boundary_conditions(above, below, theta):
    ours = pz.rpp(*above, *below, theta), pz.rps(*above, *below, theta)
    np.testing.assert_allclose(ours, oracles.zoeppritz(*above, *below, theta), atol=1e-7)


@given(rocks, rocks, angles)
def test_reflects_no_more_energy_than_arrives(above, below, theta):
    ratio, radians = above[1] / above[0], np.radians(theta)
    flux = ratio * np.sqrt(1 - (ratio * np.sin(radians)) ** 2) / np.cos(radians)
    pp, ps = pz.rpp(*above, *below, theta), pz.rps(*above, *below, theta)
    assert abs(pp) ** 2 + flux * abs(ps) ** 2 <= 1 + 1e-12


@given(rocks, rocks)
def test_normal_incidence_is_the_impedance_contrast(above, below):
    upper, lower = above[0] * above[2], below[0] * below[2]
    assert pz.rpp(*above, *below, 0) == pytest.approx((lower - upper) / (lower + upper), abs=1e-14)


@pytest.mark.parametrize("sides", [(0, 1), (1, 0), (0, 0)])
def test_a_fluid_is_the_limit_of_a_soft_solid(sides):
    def coefficient(soft):
        vs1, vs2 = (1200 if solid else soft for solid in sides)
        return pz.rpp(2000, vs1, 1.1, 3000, vs2, 2.2, [0, 20, 50, 80])

    np.testing.assert_allclose(coefficient(0), coefficient(1e-6), atol=1e-8)


def test_grazing_incidence_is_finite():
    assert pz.rpp(2000, 1000, 2, 3000, 1500, 2.2, 90) == pytest.approx(-1)
    assert pz.rpp(2000, 1000, 2, 2000, 1000, 2, 90) == pytest.approx(0, abs=1e-12)


def test_all_arguments_broadcast():
    vp = np.array([2500, 3000])[:, None, None]
    out = pz.rpp(2000, 1000, [[2.0], [2.1], [2.2]], vp, 1400, 2.3, [0, 10, 20, 50])
    assert out.shape == (2, 3, 4)
    assert out[1, 2, 3] == pz.rpp(2000, 1000, 2.2, 3000, 1400, 2.3, 50)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"vs2": [1000, 4000]}, r"vs2\[1\] is 4000, not below vp"),
        ({"rho1": np.nan}, "rho1 is nan"),
        ({"vp1": -999.25}, "vp1 is -999.25, the null value"),
        ({"theta": 91}, "theta is 91.*degrees"),
        ({"theta": [0, 10, 20], "vp1": [2000, 2100]}, "do not broadcast"),
    ],
)
def test_bad_input_is_named(change, message):
    good = {"vp1": 2000, "vs1": 900, "rho1": 2, "vp2": 3000, "vs2": 1500, "rho2": 2, "theta": 10}
    with pytest.raises(ValueError, match=message):
        pz.rpp(**good | change)
