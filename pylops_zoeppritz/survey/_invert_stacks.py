"""The inversion of a survey that fits in memory."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pylops

from .._support import real_array, weight_array
from ..inversion import (
    Assumptions,
    Inputs,
    Options,
    Result,
    Status,
    facies_energies,
    select_traces,
    solve,
    warn_if_facies_misfit,
    warn_if_steep,
    warn_if_stuck,
    warn_of_mistakes,
)
from ..io import SeismicFiles, Stacks, places_of
from ..operators import check_takes, linear_operator
from ._chunks import Chunk, Extent, compact_cells, on_grid
from ._inputs import Indices, Varying

# A grid of more cells than both of these would spend its memory and its time on nothing.
_MOST_CELLS, _CELLS_PER_TRACE = 10_000, 100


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
    varying = Varying(m0, Options.named("invert", options), stacks, {}, window, margin)
    shared, traces = varying.options, np.arange(len(stacks.inline))
    acquisition = shared.acquisition(stacks.theta, wav)
    chunk = Chunk(
        Extent(traces, np.ones(len(traces), bool)), stacks, varying.loaders(traces, bands=True)
    )
    data, values, invalid = chunk.load()
    inputs, places = chunk.inputs(data, values, acquisition, shared)
    if shared.is_robust:
        inputs = replace(inputs, data=inputs.data.screened(inputs.model["window"]))
        if inputs.data.credit is not None:
            values["credit"] = inputs.data.credit
    assumed = Assumptions.of(shared, [chunk.findings(inputs)], acquisition, len(data), "stacks")
    warn_of_mistakes(inputs)
    if shared.lateral:
        cells = _cells(stacks)
        if shared.start is not None and np.shape(shared.start)[2:] == traces.shape:
            values["start"] = np.asarray(shared.start)
        gridded = replace(chunk, extent=Extent(traces, chunk.extent.kept, cells))
        inputs, places = gridded.inputs(data, values, acquisition, _on_cells(inputs, cells))
    problem = inputs.problem(assumed)
    if not shared.lateral:  # Draws of the background's error still need the neighbours.
        problem = replace(problem, cells=np.array(compact_cells((stacks.inline, stacks.crossline))))
    warn_if_steep(*problem.coherence)
    result = solve(problem, inputs.options)
    warn_if_facies_misfit(*facies_energies(problem, result))
    if shared.lateral:
        result = select_traces(result, places)
    result.status[invalid] = Status.INVALID
    warn_if_stuck(result.cost, result.status, lambda: result.fit)
    return replace(result, places=places_of(stacks))


def _cells(stacks: Stacks | SeismicFiles) -> tuple[Indices, ...]:
    """Return each trace's cell on the grid that couples them."""
    cells, count = compact_cells((stacks.inline, stacks.crossline)), len(stacks.inline)
    grid = tuple(int(axis.max()) + 1 for axis in cells)
    if len(np.unique(np.ravel_multi_index(cells, grid))) < count:
        raise ValueError(
            "stacks has several traces at one inline and crossline, so lateral cannot tell their "
            "neighbours. Give each trace line numbers of its own, or pass lateral=None."
        )
    if math.prod(grid) > max(_MOST_CELLS, _CELLS_PER_TRACE * count):
        raise ValueError(
            f"The {count} traces of stacks would leave a grid of {grid} lines almost empty. "
            "Number them along their line, or pass lateral=None."
        )
    return cells


def _on_cells(inputs: Inputs, cells: tuple[Indices, ...]) -> Options:
    """Return the options, with the PS data and the penalties moved from the traces to a grid."""
    options, shape = inputs.options, inputs.model["shape"]
    grid, ps = tuple(int(axis.max()) + 1 for axis in cells), options.ps
    if ps is not None:
        data, weights = real_array("ps.data", ps.data), ps.weights
        if data.shape[2:] != shape[2:]:
            raise ValueError(
                f"ps.data has shape {data.shape}. Its last axis must be the {shape[2]} traces of "
                "stacks."
            )
        if weights is not None:
            weights = weight_array("ps.weights", weights, data.shape)
            weights = on_grid(cells, weights)[0] if weights.shape[2] > 1 else weights
        ps = replace(ps, data=on_grid(cells, data)[0], weights=weights)
    penalties = []
    for k, item in enumerate(options.penalties):
        operator = linear_operator(f"penalties[{k}]", item)
        check_takes(f"penalties[{k}]", operator, shape)
        places = np.ravel_multi_index(cells, grid)
        penalties.append(operator @ pylops.Restriction((*shape[:2], math.prod(grid)), places))
        penalties[-1].dims = (*shape[:2], *grid)
    return replace(options, ps=ps, penalties=penalties)
