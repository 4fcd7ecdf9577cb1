"""Horizons that miss the survey, or that have holes."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
import scipy.interpolate

import pylops_zoeppritz as pz
from pylops_zoeppritz.survey import invert_stacks
from tests.field.test_calibrate import small
from tests.support.surveys import gas_cube

C = gas_cube()
OPTIONS = {"prior": C.prior, "noise": pz.Noise(0.02)}
ROWS, COLUMNS = np.indices((6, 8)).reshape(2, -1)


@pytest.fixture(scope="module")
def result():
    return invert_stacks(C.stacks, C.wav, C.m0, **OPTIONS)


def under(result, lines, picks):
    """Measure a result with other line numbers, under level picks."""
    places = replace(result.places, inline=lines[0], crossline=lines[1])
    top = np.c_[*picks, np.full(len(picks[0]), 2.05)]
    return pz.thickness(replace(result, places=places), "gas", top=top)


@pytest.mark.parametrize(
    "lines",
    [
        (100 + ROWS, 300 + COLUMNS),
        (1 + ROWS, 10 + COLUMNS),
        (1 + ROWS, 3 + COLUMNS),
        (1000 + 20 * ROWS, 1100 + 4 * COLUMNS),
        (0 * ROWS, 50 + np.arange(48)),
    ],
)
def test_swapped_line_numbers_are_named(result, lines):
    with pytest.warns(UserWarning, match=r"picks of horizon\['top'\].*swapped they cover 100%"):
        under(result, lines, lines[::-1])


@pytest.mark.parametrize("picks", [(ROWS, COLUMNS), (10 + 10 * ROWS, 110 + 10 * COLUMNS)])
def test_another_numbering_is_pointed_out(result, picks):
    with pytest.warns(UserWarning, match="line numbers of the stacks"):
        under(result, (10 + 10 * ROWS, 10 + 10 * COLUMNS), picks)


@pytest.mark.parametrize(
    "picks",
    [
        ([0, 0, 900, 900], [0, 900, 0, 900]),
        ([100], [300]),
        (100 + ROWS[:8], 300 + COLUMNS[:8]),
        (103 + ROWS, 300 + COLUMNS),
    ],
)
def test_coarse_or_partial_picks_are_sound(result, picks):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert under(result, (100 + ROWS, 300 + COLUMNS), picks).mean.max() > 0


def test_a_window_and_a_calibration_name_a_swap():
    with pytest.warns(UserWarning, match="swap its columns"):
        invert_stacks(C.stacks, C.wav, C.m0, window=(C.top[:, [1, 0, 2]], 2.2), **OPTIONS)
    stacks, wells = small()
    swapped = np.c_[stacks.crossline, stacks.inline, np.full(36, 1.1)]
    with pytest.warns(UserWarning, match=r"horizon\['sand'\].*swap its columns"):
        pz.calibrate(stacks, wells, horizons={"sand": swapped})


@pytest.mark.parametrize(
    ("holes", "most"), [(slice(4000, None, 37), 0), (slice(5, None, 97), 1500)]
)
def test_holes_are_filled_without_triangulating_a_whole_horizon(monkeypatch, holes, most):
    sizes, linear = [0], scipy.interpolate.LinearNDInterpolator
    monkeypatch.setattr(
        scipy.interpolate, "LinearNDInterpolator", lambda *a: sizes.append(len(a[0])) or linear(*a)
    )
    lines, time = np.indices((100, 100)).reshape(2, -1).T * [2, 1], 1 + 0.004 * np.arange(100)
    whole = [np.c_[lines, top + lines @ [2e-4, 1e-4]] for top in (1.25, 1.1)]
    holed = [np.delete(whole[0], holes, axis=0), whole[1]]
    logs, traces = pz.datasets.layered_earth(100), lines[:1000].T
    found, right = (
        pz.Background(time, logs, positions=(4, 4), horizon=h).at(*traces) for h in (holed, whole)
    )
    np.testing.assert_allclose(found, right, rtol=1e-8)
    assert max(sizes) <= most
