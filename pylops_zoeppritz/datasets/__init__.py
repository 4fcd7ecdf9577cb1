"""Earth models and data to try the inversion on."""

from ._earths import layered_earth, marmousi, well_log
from ._fetch import credit, fetch
from ._project import project

__all__ = ["credit", "fetch", "layered_earth", "marmousi", "project", "well_log"]
