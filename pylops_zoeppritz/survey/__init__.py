"""Whole surveys: files in, files out, in chunks."""

from ._chunks import live_traces
from ._finished import Volumes, trace_at
from ._folder import read_record
from ._invert_stacks import invert_stacks
from ._invert_survey import SurveyResult, invert_survey

__all__ = [
    "SurveyResult",
    "Volumes",
    "invert_stacks",
    "invert_survey",
    "live_traces",
    "read_record",
    "trace_at",
]
