"""The ways to minimise a problem, and `solve`, which chooses among them."""

from ._solution import padded
from ._solve import solve

__all__ = ["padded", "solve"]
