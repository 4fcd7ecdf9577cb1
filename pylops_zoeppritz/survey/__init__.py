"""Whole surveys: files in, files out, in chunks."""

from ._invert_survey import SurveyResult, invert_survey

__all__ = ["SurveyResult", "invert_survey"]
