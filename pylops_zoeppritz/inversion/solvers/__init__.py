"""The ways to minimise a problem, and `solve`, which chooses among them."""

from ._revised import restored, revised
from ._solution import NDRAWS, UNRECORDED, Solution, padded, shares_of
from ._solve import solve
