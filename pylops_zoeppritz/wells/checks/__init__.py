"""Comparing an inversion with the logs at a well."""

from ._facies_scores import facies_problems, facies_scores
from ._report import WellReport, well_report
from ._sites import Site, flat_traces, line_numbers, logs_on, placed_wells, site_in
