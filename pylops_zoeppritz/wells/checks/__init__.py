"""Comparing an inversion with the logs at a well."""

from ._facies_scores import facies_problems, facies_scores
from ._report import WellReport, curve_scores, in_units, well_report
from ._sites import Site, flat_traces, logs_on, site_in
