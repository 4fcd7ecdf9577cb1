"""Whole surveys: files in, files out, in chunks."""

from ..io import places_of
from ._chunks import compact_cells, live_traces
from ._derived import applied, derived_file, open_outputs, with_derived
from ._finished import Volumes, open_survey, trace_at
from ._folder import read_record
from ._inputs import gain_at_traces
from ._invert_stacks import invert_stacks
from ._invert_survey import SurveyResult, invert_survey
from ._lock import sole_use
from ._products import OUTPUTS
from ._realizations import read_realizations
from ._revision import Block, Blocks, Revision, revise_result
