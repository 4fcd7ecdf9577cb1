"""Making a result agree with the logs at its wells, and fading that along the layers.

A well's misfit, the logs less the result along its path, is kriged into the same beds nearby. Its
correlation falls with distance, and further wherever the result stops looking as it does at the
well: across a fault, at a pinch-out, or on a dip that no horizon gave.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import binary_closing, gaussian_filter1d

from .._support import Array, corresponding, interleaved
from ..inversion import Places
from ..io import location_keys
from ..survey import Block, Blocks
from ..wells import Tie, background_points, in_units
from ._evidence import Evidence, FieldWell, tied_period
from ._reservoirs import Ints

# The misfit lies in beds finer than the result's, which lose their likeness sooner. So likeness is
# judged on what a smoothing of this many periods removes, and is raised to this power.
_FINEST, _FINER = 0.25, 2
# A facies needs each edge of a bed in its place, and fluids do not follow the layers. So a logged
# facies is taken with this power of the misfit's correlation, and reaches a sixth as far.
_SHARPER = 6
_FAINTEST = 0.05  # A lower correlation would remove under a 400th of the error's variance.
_FLAT = 1e-3  # Bedding that changes ln(impedance) by less than this shows no likeness.
_STRINGER = 0.004  # s, or about 8 m of hard rock. A longer gap in the labels is simply unknown.


class _Layers(NamedTuple):
    """Where a survey's samples lie. A *level* is a position in the layering, in s."""

    time: Array
    tops: Array  # (nhorizons, ntraces), in s.
    usual: Array  # (nhorizons,): the levels of the horizons.
    points: Array  # (ntraces, 2), in m.
    range: float  # In m: that of the wells' departures from their trend.
    period: float  # Of the wavelets, in samples.

    def levels(self, traces: Ints) -> Array:
        return corresponding(self.time, self.tops[:, traces], self.usual)

    def smoothed(self, values: Array) -> Array:
        return np.asarray(gaussian_filter1d(values, self.period, axis=0))

    def bedding(self, model: Array) -> Array:
        """Return the finest part of ln(impedance)."""
        impedance = np.log(model[:, 0] * model[:, 2])
        return np.asarray(impedance - gaussian_filter1d(impedance, _FINEST * self.period, axis=0))


class _Mismatch(NamedTuple):
    """What a well knows and the result does not, at each sample of its path."""

    path: Ints  # (nt0,): the traces.
    levels: Array  # (nt0,)
    bedding: Array  # (nt0,): the result's.
    elastic: Array  # (3, nt0): in ln(vp, vs / vp, rho), and NaN in gaps.
    labels: Ints  # (nt0, ndraws): the logged facies, and -1 where unknown.


@dataclass(frozen=True, eq=False)
class Honouring:
    """The `Revision` that honours the wells of some ties."""

    evidence: Evidence
    ties: dict[str, Tie]
    options: ClassVar = {"honour_wells": True}

    def __call__(
        self, places: Places, names: list[str], blocks: Blocks
    ) -> Callable[[Block], Block]:
        layers, wells = self._layers(places), self.evidence.wells
        time = self.evidence.time
        # The field's stacks may have been replaced by a part of them.
        rows = np.abs(time[:, None] - places.time).argmin(axis=0)
        paths = {name: _path(wells[name].lines[rows], places) for name in self.ties}
        models, ndraws = _models_at(np.unique([path for path, _ in paths.values()]), blocks)
        numbers = [names.index(name) if name in names else -1 for name in self.evidence.facies]
        misfits = []
        for name in sorted(paths, key=lambda name: (wells[name].lines.tolist(), name)):
            (path, met), tie = paths[name], self.ties[name]
            met &= np.abs(time[rows] - places.time) < (time[1] - time[0]) / 2
            model = np.array([models[trace][t] for t, trace in enumerate(path)])
            logs = np.where(met[:, None], tie.logs[rows], np.nan)
            if np.isnan(logs).all():
                continue
            logs = in_units(f"Well {name}", logs, model)[0]
            solid = (logs > 0) & (model > 0)
            elastic = np.log(np.divide(logs, model, out=np.full(logs.shape, np.nan), where=solid))
            elastic[:, 1] -= elastic[:, 0]  # A well without vs leaves vp / vs as it is.
            labels = np.full((len(rows), ndraws), -1)
            if ndraws and numbers:
                labels[met] = np.array([*numbers, -1])[_labels(wells[name], tie, ndraws)[rows[met]]]
            traces, which = np.unique(path, return_inverse=True)
            levels = layers.levels(traces)[np.arange(len(path)), which]
            misfits.append(_Mismatch(path, levels, layers.bedding(model), elastic.T, labels))
        return partial(_revised, layers, misfits)

    def _layers(self, places: Places) -> _Layers:
        lines, zones = np.c_[places.inline, places.crossline].astype(float), self.evidence.zones
        tops = zones("the trace", lines) if zones else np.zeros((1, len(lines)))
        background = self.evidence.background_of({n: tie.logs for n, tie in self.ties.items()})
        points, period = background_points(background, lines), tied_period(self.ties)
        return _Layers(places.time, tops, tops.mean(axis=1), points, background.range, period)


def _path(lines: Array, places: Places) -> tuple[Ints, NDArray[np.bool_]]:
    """Return the trace at each of a well's ``(nt0, 2)`` line numbers, and whether there is one."""
    keys, wanted = location_keys(places.inline, places.crossline), location_keys(*lines.T)
    order = np.argsort(keys, kind="stable")
    path = order[np.searchsorted(keys[order], wanted).clip(max=len(keys) - 1)]
    return path, keys[path] == wanted


def _models_at(traces: Ints, blocks: Blocks) -> tuple[dict[int, Array], int]:
    """Return the ``(nt0, 3)`` model at some traces, and the number of draws."""
    models, ndraws = {}, 0
    for block in blocks.read():
        ndraws = 0 if block.draws is None else block.draws.shape[1]
        for k in np.flatnonzero(np.isin(block.traces, traces)):
            models[block.traces[k]] = block.model[..., k].copy()
    return models, ndraws


def _labels(well: FieldWell, tie: Tie, ndraws: int) -> Ints:
    """Return ``(nt0, ndraws)`` tied labels. Each draw reads a sample at an instant of its own.

    So the draws' shares are those of the logs, also for a bed that is thinner than a sample.
    """
    time = tie.time
    if well.fine_logs is None:
        return np.tile(well.facies(time, tie.shift).clip(-1).astype(int)[:, None], ndraws)
    step = (time[-1] - time[0]) / (len(time) - 1) / ndraws
    instants = time[0] + step * np.arange(1 - ndraws, (len(time) - 1) * ndraws + 1)
    labels = well.facies(instants, tie.shift).astype(int)
    # A thin bed without a label, such as a stringer, is no pay. It is given to the commonest rock.
    reach = int(_STRINGER / step) + 1
    known = np.pad(labels >= 0, reach)
    stringers = binary_closing(known, np.ones(reach))[reach:-reach] & (labels < 0)
    labels[stringers] = np.bincount(labels[labels >= 0], minlength=1).argmax()
    return labels.reshape(-1, ndraws)[:, interleaved(ndraws, 2)]


def _revised(layers: _Layers, misfits: list[_Mismatch], block: Block) -> Block:
    traces, model, draws = block
    given = layers, traces, layers.levels(traces), layers.bedding(model)
    every = [(misfit, *_correlation(misfit, *given)) for misfit in misfits]
    if not (near := [(misfit, rows, rho) for misfit, rows, rho in every if rho.any()]):
        return block
    if draws is not None:
        draws = draws.copy()
        _relabel(draws.swapaxes(1, 2), near)
    return Block(traces, model * _factors(near), draws)


def _correlation(
    misfit: _Mismatch, layers: _Layers, traces: Ints, levels: Array, bedding: Array
) -> tuple[Array, Array]:
    """Return where the well meets each sample's bed, as a row of its path, and their correlation.

    Both are ``(nt0, ntraces)``. A row has a fraction, where the bed lies between two samples.
    """
    order = np.argsort(misfit.levels, kind="stable")
    rows = np.interp(levels, misfit.levels[order], order, np.nan, np.nan).round(6)
    on_path = misfit.path[:, None] == traces
    rows = np.where(on_path, np.arange(len(rows))[:, None], rows)
    reached, rows = ~np.isnan(rows), np.nan_to_num(rows)
    theirs, ours = _between(misfit.bedding, rows) * reached, bedding * reached
    power = layers.smoothed(ours**2 + theirs**2) + _FLAT**2
    likeness = (2 * layers.smoothed(ours * theirs) / power).clip(0)
    east, north = _between(layers.points[misfit.path].T, rows) - layers.points[traces].T[:, None]
    rho = np.exp(-np.sqrt(east**2 + north**2) / layers.range) * likeness**_FINER * reached
    return rows, np.where(on_path, 1.0, ((rho - _FAINTEST) / (1 - _FAINTEST)).clip(0))


def _between(values: Array, rows: Array) -> Array:
    """Interpolate along the last axis."""
    first = np.minimum(rows.astype(int), values.shape[-1] - 2)
    share = rows - first
    return np.asarray(values.take(first, -1) * (1 - share) + values.take(first + 1, -1) * share)


def _weights(correlations: Any) -> Array:
    """Return each well's weight, along the first axis.

    Together they have the simple kriging weight of the best well, so that a cluster counts once.
    They share it by their odds, so that at a well no other counts.
    """
    rho = np.array(correlations)
    odds = rho / np.maximum(1 - rho, np.finfo(float).eps)
    return np.asarray(rho.max(axis=0) * odds / np.maximum(odds.sum(axis=0), np.finfo(float).tiny))


def _factors(near: list[tuple[_Mismatch, Array, Array]]) -> Array:
    """Return ``(nt0, 3, ntraces)``: the factors on the model."""
    values = [_between(np.nan_to_num(misfit.elastic), rows) for misfit, rows, _ in near]
    known = [_between(1.0 - np.isnan(m.elastic), rows) * rho for m, rows, rho in near]
    change = np.sum(_weights(known) * values, axis=0)
    change[1] += change[0]
    return np.asarray(np.exp(change).swapaxes(0, 1))


def _relabel(draws: NDArray[np.int8], near: list[tuple[_Mismatch, Array, Array]]) -> None:
    """Give each well its weight's share of the ``(nt0, ntraces, ndraws)`` draws, in place.

    A draw keeps its lot at all samples, so that it takes whole beds from a well.
    """
    count = draws.shape[2]
    lots, roundings = ((interleaved(count, prime) + 0.5) / count for prime in (3, 5))
    known = [_between((m.labels >= 0).any(axis=1).astype(float), rows) for m, rows, _ in near]
    weights = _weights([rho**_SHARPER for *_, rho in near] * np.array(known))
    for (misfit, rows, _), weight, end in zip(near, weights, weights.cumsum(axis=0), strict=True):
        # Each sample takes a run of the lots in order.
        first, stop = (np.searchsorted(np.sort(lots), x.ravel()) for x in (end - weight, end))
        taken = np.repeat(np.arange(first.size), stop - first)
        time, trace = np.divmod(taken, weight.shape[1])
        draw = np.argsort(lots)[np.arange(len(taken)) + (stop - np.cumsum(stop - first))[taken]]
        labels = misfit.labels[(rows[time, trace] + roundings[draw]).astype(int), draw]
        before = draws[time, trace, draw]
        draws[time, trace, draw] = np.where((labels >= 0) & (before >= 0), labels, before)
