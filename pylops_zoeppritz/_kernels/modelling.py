"""One trace's data, misfit and derivatives, a channel at a time.

A *channel* is one column of the data: a wave type, a wavelet, and the rays that
are stacked into it. Each is finished while its rows are still in the cache.
"""

from typing import NamedTuple

import numpy as np

from .contrasts import (
    contrasts_adjoint,
    contrasts_tangent,
    fill_contrasts,
    is_physical,
    split_adjoint,
)
from .convolution import BLOCK, correlate
from .jit import Array, Indices, allocating, borrowing_entry, entry, kernel, pasted, summing
from .mixing import multiply
from .reflectivity import ZOEPPRITZ, count_events, find_events, real_terms, set_post_critical
from .simd import LANES, aligned_rows, load, multiply_add, splat, store
from .vectors import add_scaled, dot, set_scaled
from .whitening import SPARE, Whitener, new_room, whitened_squares


class Channels(NamedTuple):
    kind: int  # Index into REFLECTIVITIES.
    nprimary: int  # The channels from this one on are PS.
    rays: Array  # (nrays, 3): sine, cosine and share.
    # (nchannels, 3): where each channel's rays start, where a sparser set starts, and its end.
    first_ray: Indices
    # (nchannels + 1,): the sparser set serves if no interface is post-critical at this cosine.
    safe_cosine: Array
    taps: Array  # (nchannels, 2, ntaps): the wavelet reversed, and as it is.
    half_length: Indices  # (nchannels,): the first 2 * half_length + 1 taps count.
    quadrature: Array  # (nchannels, nlags): the wavelet for Im R, centred; or no lags.
    # Under whitening, and likewise by the last safe cosine, only the ``leading`` channels are
    # modelled. All are then ``blend`` times those. Both may be empty.
    leading: Indices
    blend: Array


class Workspace(NamedTuple):
    contrasts: Array
    terms: Array
    sums: Array  # By contrast: a gradient, or a change.
    spare: Array
    padded: Array  # A signal with zeros on both sides.
    back: Array  # A residual correlated with the wavelet.
    events: Indices
    imaginary: Array
    residuals: Array  # A row for each slot.
    room: Array  # For whitening.


@allocating
def new_workspace(channels: Channels, nt: int, slots: int) -> Workspace:
    """Make room for the terms of ``slots`` channels at once."""
    stacked = len(channels.rays) > len(channels.taps)  # Then the terms need scratch rows.
    rows = aligned_rows(12 + 6 * slots + 5 * stacked, nt + SPARE)
    padded = aligned_rows(1, nt + channels.taps.shape[2] + 2 * BLOCK)[0]
    events, imaginary = np.empty(nt, np.int64), np.empty((nt * slots, 5))
    residuals, terms = rows[12 : 12 + slots], rows[12 + slots :]
    return Workspace(
        rows[:4],
        terms,
        rows[4:8],
        rows[8:11],
        padded,
        rows[11],
        events,
        imaginary,
        residuals,
        new_room(slots, nt),
    )


@pasted
def _slot(work: Workspace, j: int) -> Workspace:
    """Return the workspace in which the terms are those of slot ``j``."""
    terms, imaginary = work.terms[5 * j :], work.imaginary[work.events.size * j :]
    return Workspace(
        work.contrasts,
        terms,
        work.sums,
        work.spare,
        work.padded,
        work.back,
        work.events,
        imaginary,
        work.residuals,
        work.room,
    )


@pasted
def _prepare(channels: Channels, model: Array, work: Workspace) -> Indices:
    """Compute the contrasts, and return the interfaces that turn post-critical."""
    fill_contrasts(model, work.contrasts)
    cosine = 1.0
    for r in range(len(channels.rays) if channels.kind == ZOEPPRITZ else 0):
        cosine = min(cosine, channels.rays[r, 1])
    return work.events[: find_events(work.contrasts, model.shape[1] - 1, cosine, work.events)]


@pasted
def _reflect(
    channels: Channels, j: int, slopes: bool, nt: int, events: Indices, work: Workspace
) -> None:
    first, last = channels.first_ray[j, 0], channels.first_ray[j, 1]
    sparser = channels.first_ray[j, 2] > last
    if sparser and not count_events(work.contrasts, nt - 1, channels.safe_cosine[j]):
        first, last = last, channels.first_ray[j, 2]
    rays = channels.rays[first:last]
    converted = j >= channels.nprimary
    # Whole vectors spare a remainder in scalar code, which is eight times slower.
    count = (nt + 6) // 8 * 8
    real_terms(channels.kind, converted, np.bool_(slopes), rays, work.contrasts, count, work.terms)
    work.terms[0, nt - 1] = 0.0
    set_post_critical(converted, rays, work.contrasts, events, work.terms, work.imaginary)


@pasted
def _signal(channels: Channels, nt: int, work: Workspace) -> Array:
    """Return the samples of ``work.padded`` that `_filter` reads."""
    margin = channels.taps.shape[2] // 2
    return work.padded[margin : margin + nt]


@pasted
def _filter(channels: Channels, j: int, adjoint: int, nt: int, work: Workspace, out: Array) -> None:
    half, margin = channels.half_length[j], channels.taps.shape[2] // 2
    correlate(work.padded[margin - half :], channels.taps[j, adjoint, : 2 * half + 1], nt, out)


@pasted
def _quadrature_at(channels: Channels, j: int, i: int, nt: int) -> Array:
    """Return the quadrature wavelet with its time zero on sample ``i``."""
    start = channels.quadrature.shape[1] // 2 - i
    return channels.quadrature[j, start : start + nt]


@kernel
def _synthesise(
    channels: Channels, j: int, nt: int, events: Indices, work: Workspace, out: Array
) -> None:
    """Turn the first of the terms into a trace."""
    set_scaled(1.0, work.terms[0, :nt], _signal(channels, nt, work))
    _filter(channels, j, 0, nt, work, out)
    # Im R is zero but for a few events, so its convolution is a short sum.
    for event in range(len(events) if channels.quadrature.size else 0):
        if work.imaginary[event, 0] != 0.0:
            wavelet = _quadrature_at(channels, j, events[event], nt)
            add_scaled(work.imaginary[event, 0], wavelet, out)


@kernel
def _accumulate(add: bool, first: Array, second: Array, count: int, sums: Array) -> None:
    """Set or add products, in whole vectors."""
    for i in range(0, count, LANES):
        old = load(sums, i) if add else splat(0.0)
        store(sums, i, multiply_add(load(first, i), load(second, i), old))


@kernel
def _pull_back(
    channels: Channels, j: int, add: bool, nt: int, events: Indices, work: Workspace
) -> None:
    """Take the residual in `_signal` to the contrasts, and set the sums or add to them."""
    sums, terms, back = work.sums, work.terms, work.back
    _filter(channels, j, 1, nt, work, back)
    for k in range(4):
        _accumulate(add, back, terms[k + 1], nt - 1, sums[k])
    for event in range(len(events) if channels.quadrature.size else 0):
        if work.imaginary[event, 2] != 0.0:
            i = events[event]
            weight = dot(_quadrature_at(channels, j, i, nt), _signal(channels, nt, work))
            for k in range(4):
                sums[k, i] += weight * work.imaginary[event, k + 1]


@summing
def _residual(trace: Array, data: Array, out: Array) -> float:
    total = 0.0
    for i in range(out.size):
        out[i] = difference = trace[i] - data[i]
        total += difference * difference
    return total


@summing
def _weighted_residual(trace: Array, data: Array, weights: Array, out: Array) -> float:
    """Return the sum of squares, and fill ``out`` with half its gradient."""
    total = 0.0
    for i in range(out.size):
        difference = weights[i] * (trace[i] - data[i])
        out[i] = weights[i] * difference
        total += difference * difference
    return total


@kernel
def misfit(
    channels: Channels,
    model: Array,
    data: Array,
    weights: Array,
    whitener: Whitener,
    t: int,
    work: Workspace,
    gradient: Array,
) -> float:
    """Return half the squared, weighted and whitened residual, and fill its gradient.

    Empty ``weights`` mean ones. Whitening, by the patterns of trace ``t``, needs weights,
    and a slot for each channel.
    An unphysical model costs infinity.
    """
    if not is_physical(model):
        return np.inf
    nt = model.shape[1]
    events = _prepare(channels, model, work)
    total, residual, whitened = 0.0, _signal(channels, nt, work), whitener.mixers.size > 0
    blended = whitened and channels.leading.size > 0
    blended = blended and not count_events(work.contrasts, nt - 1, channels.safe_cosine[-1])
    count, rows = (len(channels.leading), work.room[2:]) if blended else (len(data), work.residuals)
    for k in range(count):
        j, slot = channels.leading[k] if blended else k, k if whitened else 0
        own = _slot(work, slot)
        _reflect(channels, j, True, nt, events, own)
        _synthesise(channels, j, nt, events, own, rows[slot])
        if not whitened:
            if weights.size:
                total += _weighted_residual(rows[0], data[j], weights[j], residual)
            else:
                total += _residual(rows[0], data[j], residual)
            _pull_back(channels, j, k > 0, nt, events, own)
    if whitened:
        if blended:
            multiply(channels.blend, rows, nt, work.residuals)
        total = whitened_squares(whitener, t, data, weights, work.residuals, work.room)
        if blended:
            multiply(channels.blend.T, work.residuals, nt, rows)
        for k in range(count):
            set_scaled(1.0, rows[k, :nt], residual)
            j = channels.leading[k] if blended else k
            _pull_back(channels, j, k > 0, nt, events, _slot(work, k))
    contrasts_adjoint(model, work.contrasts, work.sums, work.spare, gradient)
    return 0.5 * total


@entry
def misfit_traces(
    channels: Channels,
    model: Array,
    data: Array,
    weights: Array,
    whitener: Whitener,
    cost: Array,
    gradient: Array,
) -> None:
    work = new_workspace(channels, model.shape[2], max(whitener.mixers.shape[1], 1))
    for t in range(len(model)):
        cost[t] = misfit(channels, model[t], data[t], weights[t], whitener, t, work, gradient[t])


@entry
def misfit_gather(
    channels: Channels, model: Array, data: Array, weights: Array, gradient: Array
) -> float:
    """Like `misfit`, for a flat, time-first model. Here NumPy would take a tenth of the time."""
    nt = data.shape[1]
    rows, slopes = np.empty((3, nt)), np.empty((3, nt))
    for i in range(nt):
        rows[0, i], rows[1, i], rows[2, i] = model[3 * i], model[3 * i + 1], model[3 * i + 2]
    white = Whitener(np.empty((0, 0, 0)), np.empty((0, 0, 0)), np.empty((0, 0), np.int64))
    cost = misfit(channels, rows, data, weights, white, 0, new_workspace(channels, nt, 1), slopes)
    for i in range(nt):
        for k in range(3):
            gradient[3 * i + k] = slopes[k, i]
    return cost


@borrowing_entry
def forward_traces(
    channels: Channels, model: Array, change: Array, work: Workspace, out: Array
) -> None:
    """Fill ``out`` with the data or, given a ``change``, with its linearised data."""
    nt = model.shape[2]
    for t in range(len(model)):
        events = _prepare(channels, model[t], work)
        if change.size:
            contrasts_tangent(model[t], work.contrasts, change[t], work.sums)
        for j in range(out.shape[1]):
            _reflect(channels, j, change.size > 0, nt, events, work)
            if change.size:
                _linearise(nt, events, work)
            _synthesise(channels, j, nt, events, work, work.residuals[0])
            set_scaled(1.0, work.residuals[0, :nt], out[t, j])


@kernel
def _linearise(nt: int, events: Indices, work: Workspace) -> None:
    """Replace R by its change, for the change of contrasts in ``work.sums``."""
    terms, change, imaginary = work.terms, work.sums, work.imaginary
    for k in range(4):
        _accumulate(k > 0, terms[k + 1], change[k], nt - 1, terms[0])
        for event, i in enumerate(events):
            part = imaginary[event, k + 1] * change[k, i]
            imaginary[event, 0] = (imaginary[event, 0] if k else 0.0) + part
    terms[0, nt - 1] = 0.0


@entry
def adjoint_traces(channels: Channels, model: Array, data: Array, out: Array) -> None:
    nt = model.shape[2]
    work = new_workspace(channels, nt, 1)
    for t in range(len(model)):
        events = _prepare(channels, model[t], work)
        for j in range(data.shape[1]):
            _reflect(channels, j, True, nt, events, work)
            set_scaled(1.0, data[t, j], _signal(channels, nt, work))
            _pull_back(channels, j, j > 0, nt, events, work)
        contrasts_adjoint(model[t], work.contrasts, work.sums, work.spare, out[t])


@kernel
def add_segment(
    channels: Channels, segment: Array, offset: int, factor: float, work: Workspace, rows: Array
) -> None:
    """Add the data of a few samples' interfaces to ``rows``, from their column ``offset``."""
    count, length = segment.shape[1], rows.shape[1]
    events = _prepare(channels, segment, work)
    for j in range(len(rows)):
        _reflect(channels, j, False, count, events, work)
        half = channels.half_length[j]
        for i in range(count - 1):
            if abs(work.terms[0, i]) > 1e-14:  # Equal samples leave only rounding error.
                at = offset + i - half
                wavelet = channels.taps[j, 1, max(-at, 0) : min(2 * half + 1, length - at)]
                add_scaled(factor * work.terms[0, i], wavelet, rows[j, max(at, 0) :])
        for event in range(len(events) if channels.quadrature.size else 0):
            wavelet = _quadrature_at(channels, j, offset + events[event], length)
            add_scaled(factor * work.imaginary[event, 0], wavelet, rows[j])


@pasted
def sensitivities(channels: Channels, model: Array, work: Workspace, out: Array) -> None:
    """Fill ``out[part, j]`` with the derivatives of Re R and, if there is room, Im R.

    For each sample, rows 0 to 2 are those of the interface under it by its vp,
    vs and rho. Rows 3 to 5 are those of the interface over it.
    """
    nt = model.shape[1]
    events = _prepare(channels, model, work)
    for j in range(out.shape[1]):
        _reflect(channels, j, True, nt, events, work)
        split_adjoint(model, work.contrasts, work.terms[1:], out[0, j, :3], out[0, j, 3:])
        if len(out) > 1:
            work.sums.fill(0.0)
            for event, i in enumerate(events):
                for k in range(4):
                    work.sums[k, i] = work.imaginary[event, k + 1]
            split_adjoint(model, work.contrasts, work.sums, out[1, j, :3], out[1, j, 3:])
