"""Whole surveys: files in, files out, in chunks."""

from ._check_wells import check_wells
from ._invert_survey import SurveyResult, invert_survey

__all__ = ["SurveyResult", "check_wells", "invert_survey"]
