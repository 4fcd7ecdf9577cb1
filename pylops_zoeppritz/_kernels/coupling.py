"""Quadratic penalties between traces, and the correlation that they give rise to.

Each penalty returns its value, and adds its gradient. The weights are those of the prior's first
trace. Where the prior is logarithmic, so are the departures.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .jit import Array, Indices, entry, kernel, scalar, variable
from .penalty import TracePrior, logarithm, tikhonov
from .simd import LANES, load, splat, store
from .vectors import add_scaled, set_scaled

# The strengths of links are multiples of one over this, so what follows from them is tabulated.
GRADES = 256


class Links(NamedTuple):
    """Pairs of traces, each with ``one < other``. The last two are ``(npairs, nt)``, or empty."""

    one: Indices
    other: Indices
    slopes: NDArray[np.float32]  # How many samples later a bed is at the other trace.
    strengths: NDArray[np.float32]


class OwnWeights(NamedTuple):
    """What coupling along dip adds to the prior of each trace by itself."""

    extra: Array  # (ntraces, nt): the weight of each sample.
    # Means under triangles that overlap by half: each sample lies in triangle ``first`` and in the
    # next, with two ``taps``. It counts by the root of what ``extra`` lacks of ``full``.
    first: Indices
    taps: Array  # (nt, 2)
    full: float


@kernel
def _departures(prior: TracePrior, t: int, model: Array, departure: Array, slopes: Array) -> None:
    """Fill a trace's scaled departures from the reference, and their derivatives by the model."""
    for k in range(3):
        values, reference, scale = model[t, k], prior.reference[t, k], prior.scale[t, k]
        row, slope = departure[k], slopes[k]
        for i in range(row.size):
            row[i], slope[i] = (values[i] - reference[i]) * scale[i], scale[i]
        for i in range(row.size if prior.logarithmic[0] else 0):
            row[i], slope[i] = logarithm(1.0 + row[i]), slope[i] / (1.0 + row[i])


@entry
def level_coupling(
    prior: TracePrior, one: Indices, other: Indices, room: Array, model: Array, gradient: Array
) -> float:
    """Penalise the differences at equal times of pairs of traces. ``room`` is two models."""
    nt, total, departure, slopes = model.shape[2], 0.0, room[0], room[1]
    for t in range(len(model)):
        _departures(prior, t, model, departure[t], slopes[t])
        for k in range(3):  # Each pair gives them the smaller of its two scales.
            scale, row, slope = prior.scale[t, k], departure[t, k], slopes[t, k]
            for i in range(nt):
                inverse = 1.0 / scale[i] if scale[i] > 0.0 else 0.0
                row[i], slope[i] = inverse * row[i], inverse * slope[i]
    least, force, scratch = np.empty((1, 3, nt)), np.empty((3, nt)), np.empty((4, nt + 2))
    weights = prior.tikhonov, prior.correlation, np.zeros(1), prior.tv, prior.tv_eps
    pair = TracePrior(np.empty((1, 3, nt)), least, *weights, prior.covariance)
    for link in range(len(one)):
        a, b = one[link], other[link]
        for k in range(3):
            first, second, row = prior.scale[a, k], prior.scale[b, k], least[0, k]
            for i in range(nt):
                row[i], force[k, i] = min(first[i], second[i]), 0.0
            set_scaled(1.0, departure[a, k], pair.reference[0, k])
        total += tikhonov(pair, variable(0), departure[b], scratch, force)
        for k in range(3):
            for sign, t in ((-1.0, a), (1.0, b)):
                row, slope, pull = gradient[t, k], slopes[t, k], force[k]
                for i in range(nt):
                    row[i] += sign * pull[i] * slope[i]
    return total


@kernel
def _whiten(phi: float, departure: Array, rows: Array) -> None:
    """Take the correlation in time out of ``(3, nt)`` departures, into a row for each sample."""
    gain = 1.0 / math.sqrt(1.0 - phi * phi)
    for k in range(3):
        x, later, row = departure[k], departure[k, 1:], rows[1:]
        rows[0, k] = x[0]
        for i in range(later.size):
            row[i, k] = gain * (later[i] - phi * x[i])


@kernel
def _own_force(own: OwnWeights, t: int, rows: Array, means: Array, force: Array) -> None:
    """Fill ``force`` with half the gradient of the squares that `OwnWeights` describes."""
    extra = own.extra[t]
    means.fill(0.0)
    for i in range(len(rows)):
        n, factor = np.uintp(own.first[i]), math.sqrt(max(own.full - extra[i], 0.0))
        early, late = factor * own.taps[i, 0], factor * own.taps[i, 1]
        force[i, 0], force[i, 1] = early, late  # Kept for the last loop.
        for k in range(3):
            means[n, 0, k] += early * rows[i, k]
            means[n, 1, k] += late * rows[i, k]
    for m in range(1, len(means)):  # Join the two halves of each triangle.
        for k in range(3):
            means[m, 0, k] = means[m - 1, 1, k] = means[m, 0, k] + means[m - 1, 1, k]
    for i in range(len(rows)):
        n, early, late = np.uintp(own.first[i]), force[i, 0], force[i, 1]
        for k in range(3):
            force[i, k] = extra[i] * rows[i, k] + early * means[n, 0, k] + late * means[n, 1, k]


@scalar
def _cubic(u: float, factor: float) -> tuple[float, float, float, float]:
    """Return ``factor`` times the weights of samples -1 to 2 in the value at ``u``."""
    outer, inner = factor * u * (u - 1.0) * (1 / 6), factor * (1.0 + u) * (2.0 - u) * 0.5
    return outer * (2.0 - u), inner * (1.0 - u), inner * u, outer * (1.0 + u)


@scalar
def _inside(i: int, last: int) -> Any:
    return np.uintp(min(max(i, 0), last))


@scalar
def _four(i: int, step: int, last: int) -> Any:
    """Return four samples in a row from ``i``. The end samples stand for those beyond them."""
    j, k, m = i + step, i + 2 * step, i + 3 * step
    return _inside(i, last), _inside(j, last), _inside(k, last), _inside(m, last)


@kernel
def _link_force(
    slopes: Any, strengths: Any, factors: Array, a: Array, b: Array, on_a: Array, on_b: Array
) -> None:
    """Add half the gradient of the squared differences between two traces' rows, along dip."""
    last = len(slopes) - 1
    for i in range(last + 1):
        if strengths[i] == 0.0:
            continue
        half = 0.5 * slopes[i]
        whole = int(np.floor(half))
        w = _cubic(half - whole, factors[np.uintp(strengths[i] * GRADES)])
        # One trace is read as far back as the other is ahead, so by the same weights in reverse.
        early, late = _four(i - whole + 1, -1, last), _four(i + whole - 1, 1, last)
        step = splat(0.0)
        for n in range(4):
            step = step + splat(w[n]) * (load(b[late[n]], 0) - load(a[early[n]], 0))
        for n in range(4):
            store(on_b[late[n]], 0, load(on_b[late[n]], 0) + splat(w[n]) * step)
            store(on_a[early[n]], 0, load(on_a[early[n]], 0) - splat(w[n]) * step)


@kernel
def _collect(prior: TracePrior, rows: Array, force: Array, slopes: Array, gradient: Array) -> float:
    """Return a trace's part of the penalty, and add the gradient that ``force`` stands for."""
    matrix, phi, total = prior.tikhonov[0], prior.correlation[0], 0.0
    gain = 1.0 / math.sqrt(1.0 - phi * phi)
    for k in range(3):
        b0, b1, b2, later = matrix[k, 0], matrix[k, 1], matrix[k, 2], 0.0
        for step in range(len(rows)):
            i = np.uintp(len(rows) - 1 - step)
            pull = b0 * force[i, 0] + b1 * force[i, 1] + b2 * force[i, 2]
            total += pull * rows[i, k]
            pull *= gain if i else 1.0
            gradient[k, i] += 2.0 * (pull - phi * later) * slopes[k, i]
            later = pull
    return total


@entry
def linked_coupling(
    prior: TracePrior,
    links: Links,
    order: Indices,
    factors: Array,
    own: OwnWeights,
    model: Array,
    gradient: Array,
) -> float:
    """Penalise differences along links, of departures with their correlation in time taken out.

    ``factors`` multiplies them, by grade of strength. ``order`` sorts the links by their other
    trace, so that only the traces within a link's reach need be held.
    """
    (count, _, nt), held = model.shape, 1
    for link in range(len(order)):
        held = max(held, links.other[link] - links.one[link] + 1)
    # A sample's three parameters are the start of one vector.
    rows, force = np.zeros((held, nt, LANES)), np.zeros((held, nt, LANES))
    slopes = np.empty((held, 3, nt))
    departure, means = np.empty((3, nt)), np.empty((own.first[-1] + 1, 2, 3))
    total, done = 0.0, 0
    for t in range(count + held):
        b = t % held
        if t >= held:
            total += _collect(prior, rows[b], force[b], slopes[b], gradient[t - held])
        if t < count:
            _departures(prior, t, model, departure, slopes[b])
            _whiten(prior.correlation[0], departure, rows[b])
            _own_force(own, t, rows[b], means, force[b])
        while done < len(order) and links.other[order[done]] == t:
            link, done = order[done], done + 1
            a, dips, strengths = links.one[link] % held, links.slopes[link], links.strengths[link]
            _link_force(dips, strengths, factors, rows[a], rows[b], force[a], force[b])
    return total


@kernel
def _carry_level(kept: float, fresh: float, backwards: bool, a: Array, b: Array) -> None:
    if backwards:
        add_scaled(kept, b, a)
    for i in range(b.size):
        b[i] = fresh * b[i] + (0.0 if backwards else kept) * a[i]


@entry
def carry_along(links: Links, kept: Array, fresh: Array, backwards: bool, vector: Array) -> None:
    """Apply the causal root of an exponential correlation along dip, or its transpose, in place.

    Each trace becomes ``fresh`` times itself plus ``kept`` times the one before, by grade of
    strength. The links are those of one axis, in order. With no slopes, all are level and whole.
    """
    count, last = len(links.one), vector.shape[2] - 1
    for step in range(count):
        link = count - 1 - step if backwards else step
        a, b = vector[links.one[link]], vector[links.other[link]]
        if not len(links.slopes):
            _carry_level(kept[-1], fresh[-1], backwards, a.reshape(-1), b.reshape(-1))
            continue
        slopes, strengths = links.slopes[link], links.strengths[link]
        for i in range(last + 1):
            whole, grade = int(np.floor(slopes[i])), np.uintp(strengths[i] * GRADES)
            near, far = _inside(i - whole, last), _inside(i - whole - 1, last)
            from_far = kept[grade] * (slopes[i] - whole)
            from_near, own = kept[grade] - from_far, fresh[grade]
            for k in range(3):
                value = b[k, i]
                if backwards:
                    a[k, near] += from_near * value
                    a[k, far] += from_far * value
                    b[k, i] = own * value
                else:
                    b[k, i] = own * value + from_near * a[k, near] + from_far * a[k, far]
