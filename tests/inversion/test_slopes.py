"""The slopes and strengths of the links along dip, which no result shows."""

import numpy as np
import pytest
from scipy.signal import resample_poly

from pylops_zoeppritz.inversion.priors._slopes import along_dip
from tests.support import trials

ROCKS = "gas, bright"


@pytest.mark.parametrize("slopes", [(0, 0.3), (1.6, -0.7), (-5, 3)])
def test_slopes_are_found_along_both_axes_and_noise_has_none(slopes):
    cube = np.moveaxis(trials.dipping(ROCKS, slopes, (12, 12), snr=5).data, (0, 1), (3, 2))
    for axis, slope in enumerate(slopes):
        found, strength = along_dip(cube, axis)
        assert np.median(np.abs(found - slope)[strength == 1]) < 0.1
    noise = trials.field_noise((120, 3, 40), np.random.default_rng(0)).T
    assert along_dip(noise, 0)[1].mean() < 0.15


@pytest.mark.parametrize("finer", [0.5, 4])
def test_slopes_in_seconds_and_strengths_do_not_depend_on_the_sampling(finer):
    cube = trials.dipping(ROCKS, (5,), (30,), snr=2).data.T
    slopes, strengths = along_dip(cube, 0)
    other = along_dip(resample_poly(cube, round(2 * finer), 2, axis=-1), 0)
    assert np.median(other[0]) / finer == pytest.approx(np.median(slopes), rel=0.01)
    assert other[1].mean() == pytest.approx(strengths.mean(), abs=0.03)


def test_lengths_in_samples_give_way_to_periods_at_fine_sampling():
    """At 0.5 ms these beds dip by 20 samples a trace, beyond any search in samples."""
    cube = resample_poly(trials.dipping(ROCKS, (5,), (30,), snr=2).data.T, 4, 1, axis=-1)
    assert np.median(along_dip(cube, 0, in_samples=True)[0]) == pytest.approx(20, rel=0.02)


def test_a_flipped_or_transposed_cube_has_the_same_links():
    cube = np.moveaxis(trials.dipping(ROCKS, (1.6, -0.7), (9, 8), snr=2).data, (0, 1), (3, 2))
    slopes, strengths = along_dip(cube, 0)
    turned = [a.swapaxes(0, 1)[::-1] for a in along_dip(cube[::-1].swapaxes(0, 1), 1)]
    np.testing.assert_allclose(turned, [-slopes, strengths], atol=0.005)


def test_a_fault_cuts_its_links():
    ages = 140 + np.add.outer(np.arange(400) / 2, 14 * (np.arange(60) >= 30))
    p = trials.layered(ROCKS, ages, 10)
    strength = along_dip(p.data.T, 0)[1][:, 15:45].mean(axis=1)
    assert strength[29] < 0.1 < 0.9 < strength[[20, 40]].min()
