"""The inversion of a survey that fits in memory."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from .._support import MAX_CELLS_PER_TRACE, Indices
from ..inversion import Assumptions, Options, Result, Status, run
from ..io import SeismicFiles, Stacks, places_of
from ._chunks import Chunk, all_of, compact_cells
from ._inputs import Varying

_SMALL_GRID = 10_000  # In cells. One of no more is coupled quickly, however empty it is.


def invert_stacks(
    stacks: Stacks | SeismicFiles,
    wav: Any,
    m0: Any,
    *,
    window: Any = None,
    margin: Any = None,
    **options: Any,
) -> Result:
    """Do in memory what `invert_survey` does, with any options of `invert`.

    The result, and all arguments that differ between traces, have one axis of traces, in the
    order of ``stacks``. A ``window`` never crops: samples outside it keep the background.
    """
    if not isinstance(stacks, Stacks | SeismicFiles):
        raise TypeError(
            f"stacks is a {type(stacks).__name__}. Pass what read_stacks or open_stacks returns."
        )
    given, traces = Options.named("invert", options), np.arange(len(stacks.inline))
    loaders = Varying(m0, given, stacks, {}, window, margin).loaders(traces, bands=True)
    acquisition, cells = given.acquisition(stacks.theta, wav), _cells(stacks, bool(given.lateral))
    chunk = Chunk(all_of(traces, cells), stacks, loaders)
    loaded = chunk.load()
    inputs, invalid = chunk.inputs(loaded, acquisition, given, whole=True), loaded.invalid
    del loaded  # The inputs hold copies of what they need.
    findings = [chunk.findings(inputs)]
    result = run(inputs, Assumptions.of(given, findings, acquisition, len(stacks.time), "stacks"))
    result.status[invalid] = Status.INVALID
    return replace(result, places=places_of(stacks))


def _cells(stacks: Stacks | SeismicFiles, coupled: bool) -> tuple[Indices, ...]:
    """Return each trace's cell. Even uncoupled, draws of the background need neighbours."""
    cells, count = compact_cells((stacks.inline, stacks.crossline)), len(stacks.inline)
    grid = tuple(int(axis.max()) + 1 for axis in cells)
    if coupled and len(np.unique(np.ravel_multi_index(cells, grid))) < count:
        raise ValueError(
            "stacks has several traces at one inline and crossline, so lateral cannot tell their "
            "neighbours. Give each trace line numbers of its own, or pass lateral=None."
        )
    if coupled and math.prod(grid) > max(_SMALL_GRID, MAX_CELLS_PER_TRACE * count):
        raise ValueError(
            f"The {count} traces of stacks would leave a grid of {grid} lines almost empty. "
            "Number them along their line, or pass lateral=None."
        )
    return cells
