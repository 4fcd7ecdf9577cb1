"""The ways to minimise a problem, and `solve`, which chooses among them."""

from ._solution import NDRAWS, UNRECORDED, padded
from ._solve import solve
