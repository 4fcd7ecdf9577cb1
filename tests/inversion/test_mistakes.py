"""`invert` names the mistakes that show without a well, and is silent on sound input."""

import warnings

import numpy as np
import pytest
import scipy.ndimage
from hypothesis import given
from hypothesis import strategies as st

import pylops_zoeppritz as pz
from tests.support import trials
from tests.support.problems import BASES, SANDS_UNDER_SHALE, WIDE, bed

# Made without our operator, with coloured noise.
P = trials.dipping("gas, bright", [0.5], (20,), snr=10)
QUICK = {"snr": 4, "niter": 0, "wide_angles": "plain"}


def complaints(data=P.data, theta=P.theta, wav=P.wav, m0=P.m0, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        pz.invert(data, theta, wav, m0, **QUICK, **options)
    assert all(w.category is UserWarning and w.filename == __file__ for w in caught)
    return [str(w.message) for w in caught]


def late(samples, data=P.data):
    shifted = data.copy()
    shifted[:, 2] = scipy.ndimage.shift(data[:, 2], (samples, 0), mode="nearest")
    return shifted


@pytest.mark.parametrize(("factor", "size"), [(0.12, "large"), (20, "small")])
def test_a_wavelet_of_the_wrong_scale_is_named_and_the_remedy_works(factor, size):
    (message,) = complaints(wav=factor * P.wav)
    assert "scale" in message
    assert f"implausibly {size}" in message
    remedy = float(message.split()[-1].rstrip("."))
    assert 0.5 < remedy * factor < 2
    assert complaints(wav=remedy * factor * P.wav) == []


@pytest.mark.parametrize(("samples", "way"), [(4, "later"), (-4, "earlier"), (2.5, "later")])
def test_a_lagging_stack_is_named_and_the_remedy_works(samples, way):
    (message,) = complaints(late(samples))
    assert "align" in message
    assert "stack 2 (36 degrees)" in message
    lag, _, found = message.split("is about ")[1].split()[:3]
    assert (float(lag), found) == (pytest.approx(abs(samples), abs=0.6), way)
    assert complaints(pz.align_stacks(late(samples), P.theta, trials.DT).data) == []


def test_a_stack_is_named_by_its_place_in_the_callers_order():
    (message,) = complaints(late(4)[:, ::-1], P.theta[::-1])
    assert "stack 0 (36 degrees)" in message


def test_a_lag_that_the_wavelets_hold_is_no_mistake():
    assert complaints(late(4), wav=[P.wav, P.wav, np.roll(P.wav, 4)]) == []


def test_what_has_no_weight_is_not_judged():
    assert complaints(late(4), weights=[1, 1, 0]) == []
    loud = P.data.copy()
    loud[:60] = 0.6
    assert "scale" in complaints(loud)[0]
    assert complaints(loud, weights=1.0 * (np.arange(120) >= 60)[:, None]) == []


def test_dead_traces_and_mutes_neither_raise_a_warning_nor_hide_one():
    p = trials.dipping("gas, dim", [0.5], (20,), snr=10, nt0=240)
    live = np.ones(p.data.shape)
    live[:, :, ::2] = live[:40, 2] = 0
    assert complaints(p.data * live, m0=p.m0) == []
    assert "align" in complaints(late(4, p.data) * live, m0=p.m0)[0]


@pytest.mark.parametrize("unit", [1, 1000])
def test_swapped_vs_and_density_are_named(unit):
    (message,) = complaints(m0=unit * P.m0[:, [0, 2, 1]])
    assert "vs and density swapped" in message
    assert "m0[:, [0, 2, 1]]" in message


def test_in_hard_rock_a_swap_shows_in_how_the_columns_vary():
    m0 = np.linspace([3600, 2000, 2400], [4700, 2750, 2520], 120)
    assert complaints(m0=m0) == []
    (message,) = complaints(m0=m0[:, [0, 2, 1]])
    assert "vs and density swapped" in message


def test_a_change_of_fluid_in_hard_rock_is_no_swap():
    assert complaints(m0=np.linspace([4100, 2350, 2420], [3850, 2420, 2200], 120)) == []


ROCKS = {
    "soft mud": (1600, 250, 1750), "gas sand": (2300, 1500, 1950), "coal": (2300, 1050, 1350),
    "chalk": (3300, 1800, 2250), "salt": (4500, 2600, 2160), "tight sand": (4300, 2700, 2450),
    "limestone": (5800, 3100, 2650), "anhydrite": (6000, 3300, 2960), "basalt": (5000, 2700, 2750),
}  # fmt: skip


@given(
    rock=st.sampled_from(list(ROCKS.values())),
    scatter=st.tuples(*[st.floats(0.96, 1.04)] * 3),
    velocity_unit=st.sampled_from([1, 1000, 0.3048]),
    density_unit=st.sampled_from([1, 1000]),
    amplitude=st.sampled_from([1e-9, -1, 1e6]),
)
def test_real_rocks_in_any_units_are_sound(rock, scatter, velocity_unit, density_unit, amplitude):
    row = np.multiply(rock, scatter) / [velocity_unit, velocity_unit, density_unit]
    assert complaints(amplitude * P.data, wav=amplitude * P.wav, m0=np.tile(row, (120, 1))) == []


@pytest.mark.parametrize("sand", SANDS_UNDER_SHALE)
def test_a_lone_bed_of_any_class_is_sound(sand):
    for bases in BASES:
        for theta in ([8, 22, 37], WIDE):
            assert complaints(*bed(SANDS_UNDER_SHALE[sand], bases, theta, 100).args) == []


@pytest.mark.parametrize("unit", [1, 1000])
@pytest.mark.parametrize("water", [0, 30])
def test_soft_rock_with_vs_and_density_swapped_is_refused_by_that_name(unit, water):
    """In km/s these values could pass for logarithms, and the swapped vs exceeds vp."""
    m0 = np.linspace([1.6, 0.35, 1.95], [2.3, 0.9, 2.15], len(P.data))
    m0[:water] = 1.5, 0, 1.01
    with pytest.raises(ValueError, match=r"vs and density swapped.*m0\[:, \[0, 2, 1\]\]"):
        complaints(m0=unit * m0[:, [0, 2, 1]])
    with pytest.raises(ValueError, match="logarithmic"):
        complaints(m0=np.log(unit * np.linspace(m0[-2], m0[-1], len(m0))))
