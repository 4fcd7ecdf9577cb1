"""Every form in which wells may be given means the same wells."""

from collections import deque

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import pylops_zoeppritz as pz

TIME, PLACES = np.arange(60) * 0.004, [(1, 0), (1, 50)]
A, B = (np.tile([vp, 1500.0, 2300.0], (60, 1)) for vp in (3000.0, 3300.0))


@pytest.mark.parametrize(
    ("logs", "positions"),
    [
        ([A, B], PLACES),
        (deque([A.tolist(), B.tolist()]), np.array(PLACES)),
        (np.stack([A, B], axis=2), PLACES),
        ({"A": A, "B": B}, {"B": PLACES[1], "A": PLACES[0]}),
        ({1: A, "1": B}, PLACES),
        ({"A": (*PLACES[0], A), "B": [*PLACES[1], B]}, None),
    ],
)
def test_each_well_is_found_at_its_place(logs, positions):
    model = pz.Background(TIME, logs, positions=positions).at(1, [0, 50])
    assert_allclose(model, np.stack([A, B], axis=2), rtol=0.01)


def test_a_list_of_rows_is_one_well():
    assert_array_equal(pz.Background(TIME, A.tolist()).at(), pz.Background(TIME, A).at())


@pytest.mark.parametrize(
    ("logs", "positions", "message"),
    [
        ({}, None, "logs is empty"),
        ({"A": (1, 0, A), "B": B}, None, r"logs\['B'\] is not \(inline"),
        ({"A": (1, np.nan, A)}, None, r"logs\['A'\]\[1\]"),
        ({"A": (1, 0, A)}, (1, 0), "Omit positions"),
        ({"A": A, "B": B}, {"A": (1, 0)}, "positions lacks well 'B'"),
        ([A, B[1:]], PLACES, r"logs\[1\] has shape"),
    ],
)
def test_an_error_names_the_argument_and_the_well(logs, positions, message):
    with pytest.raises(ValueError, match=message):
        pz.Background(TIME, logs, positions=positions)
