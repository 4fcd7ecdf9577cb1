"""Earth models and data to try the inversion on."""

from ._generated import layered_earth

__all__ = ["layered_earth"]
