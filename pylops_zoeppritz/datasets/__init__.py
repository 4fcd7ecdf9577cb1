"""Earth models and data to try the inversion on."""

from ._fetch import credit, fetch
from ._generated import layered_earth
from ._models import marmousi, well_log

__all__ = ["credit", "fetch", "layered_earth", "marmousi", "well_log"]
