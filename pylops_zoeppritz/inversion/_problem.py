"""A checked inverse problem, and the parts of it that solvers take."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._kernels import Batch, TracePrior, Whitener
from .._support import Array, take_traces
from ..operators import WHITE
from ._data import DataSet, joined, some_traces
from ._forward import Convolution, Forward
from ._space import ModelSpace
from ._units import rounded, trace_units
from .noise import Whitening
from .priors import FaciesLayout, Frame, Penalty, TimePenalty, facies_layout


class Part(NamedTuple):
    """Some traces of a problem, trace first and in standard units."""

    batch: Batch
    prior: TracePrior
    start: Array
    unit: Array  # Takes a model back to the user's units.
    energy: Array  # Half the squared, weighted data: zero for a dead trace.

    def select(self, which: Any) -> "Part":
        """Return the traces that an index array or mask selects."""
        batch = Batch(*(a[which] for a in self.batch))
        prior = TracePrior(*(a[which] for a in self.prior))
        return Part(batch, prior, self.start[which], self.unit[which], self.energy[which])


@dataclass(frozen=True, eq=False, kw_only=True)
class Problem(ModelSpace):
    """All that defines an objective."""

    forward: Forward
    data: tuple[DataSet, ...]  # PP, then PS.
    level: float | None  # The deviation of the noise once weighted, if it is known.
    prior: TimePenalty
    lone_prior: TimePenalty  # The prior before lateral coupling shares it among traces.
    penalties: tuple[Penalty, ...] = ()
    # (3, ntraces): how the bands of lone traces allow for the coupling. See `data_trust`.
    trust: Array | None = None
    # For draws: the coupling's length in traces, and how many samples late each one's layers lie.
    coupled_length: float = 0.0
    shifts: Array | None = None
    # Under horizontal coupling: the data's coherence along the horizontal, and along their dip.
    coherence: tuple[float, ...] = (0.0, 0.0)
    # The caller's traces, in its order, if `on_grid` has put them among empty ones.
    kept: NDArray[np.intp] | None = None

    @property
    def couples(self) -> bool:
        """Whether all traces must be solved at once."""
        return self.forward.couples or any(penalty.couples for penalty in self.penalties)

    @property
    def variance(self) -> float:
        """That of the weighted noise in standard units, or zero if it is unknown."""
        return rounded(np.array([(self.level or 0) ** 2 / self.forward.cost_unit])).item()

    @property
    def convolution(self) -> Convolution:
        """The nearest one. Every problem has it, but those of `invert_operator`."""
        assert self.forward.convolution
        return self.forward.convolution

    def alone(self) -> "Problem":
        """Return the problem of lone traces, with no penalty but their prior."""
        return replace(self, prior=self.lone_prior, penalties=(), coherence=(0.0, 0.0))

    def select(self, traces: Any, spatdims: tuple[int, ...]) -> "Problem":
        """Return the lone problems of the traces that an index array picks."""
        places = np.full(self.ntraces, -1)
        places[traces] = np.arange(len(traces))
        return replace(
            self.alone(),
            forward=self.forward.moved(places, spatdims),
            data=tuple(each.select(traces) for each in self.data),
            shape=(*self.shape[:2], *spatdims),
            background=some_traces(self.background, traces),
            start=some_traces(self.start, traces),
            bounds=self.bounds.select(traces),
            m0_covariance=some_traces(self.m0_covariance, traces),
            horizons=some_traces(self.horizons, traces),
            trust=some_traces(self.trust, traces),
            shifts=None if self.shifts is None else self.shifts[traces],
            cells=self.grid_cells[:, traces],
            window=some_traces(self.window, traces),
            kept=None,
        )

    def on_grid(self) -> "Problem":
        """Put traces that have ``cells`` on their whole grid, where neighbours lie side by side."""
        if self.cells is None:
            return self
        grid = tuple(int(axis.max()) + 1 for axis in self.cells)
        kept, every = np.ravel_multi_index(tuple(self.cells), grid), np.arange(math.prod(grid))
        gridded: dict[str, Any] = {
            "forward": self.forward.moved(kept, grid),
            "penalties": tuple(penalty.among(kept, len(every)) for penalty in self.penalties),
            "cells": None,
            "kept": kept,
        }
        if np.array_equal(kept, every):  # They lie on it already, which spares copies.
            return replace(self, shape=(*self.shape[:2], *grid), **gridded)
        # An empty cell borrows the next trace's background: only departures are coupled.
        order = np.argsort(kept)
        nearest = order[np.searchsorted(kept[order], every).clip(max=len(kept) - 1)]
        data = []
        for each in self.data:
            values = np.zeros((*each.values.shape[:2], len(every)), each.values.dtype)
            values[:, :, kept] = each.values
            data.append(replace(each.emptied().select(nearest), values=values))
        spread = replace(self, data=(), forward=self.convolution).select(nearest, grid)
        return replace(spread, data=tuple(data), **gridded)

    @cached_property
    def _whitening(self) -> Whitening | None:
        return Whitening.of(self.data, self.level)

    def whitener(self, weights: Array) -> Whitener:
        """Return the whitening of samples with these trace-first weights."""
        return self._whitening.whitener(weights) if self._whitening else WHITE

    def standard_whitener(self, weights: Array) -> Whitener:
        """The same, for weights in standard units."""
        return self.whitener(weights / rounded(self.forward.gains)) if self._whitening else WHITE

    def take(self, traces: slice) -> Part:
        """Return some traces or, if they are coupled, all."""
        # An operator's data may have traces of their own.
        wanted = slice(0, self.data[0].ntraces) if self.couples else traces
        observed = zip(*(each.take(wanted, self.level) for each in self.data), strict=True)
        data, weights = self.forward.in_standard_units(*map(joined, observed))
        weights = np.broadcast_to(weights, data.shape).copy()
        background = take_traces(self.background, traces)
        unit = trace_units(background)
        if self.couples:
            unit[:] = unit.max(axis=0)
        start = background = rounded(background / unit)
        if self.start is not None:
            start = rounded(take_traces(self.start, traces) / unit)
        batch = Batch(data, weights, self.bounds.box(background, traces, unit))
        prior = self.prior.layout(Frame(background, unit, self.forward.cost_unit))
        seen = weights * data
        return Part(batch, prior, start, unit, 0.5 * np.einsum("xat,xat->x", seen, seen))

    def facies_layout(self, traces: slice) -> FaciesLayout:
        """Return its facies prior at the samples of some traces."""
        assert self.prior.facies
        horizons = None if self.horizons is None else self.horizons[:, 0, traces]
        return facies_layout(self.prior.facies, horizons, self.shape[0], traces.stop - traces.start)

    def lone(self, part: Part) -> Part:
        """Return a part with the prior that its traces would have alone."""
        return part._replace(prior=self.lone_prior.layout(self.frame(part)))

    def frame(self, part: Part) -> Frame:
        """Return the background and the units in which penalties see some of the traces."""
        return Frame(part.prior.reference, part.unit, self.forward.cost_unit)
