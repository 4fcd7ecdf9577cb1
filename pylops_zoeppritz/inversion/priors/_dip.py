"""Coupling along dip, as strongly at each place as the data are coherent there."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ..._kernels import GRADES, Links, OwnWeights, linked_coupling
from ..._support import Array
from ._along_time import TimePenalty
from ._lateral import Lateral
from ._penalty import Frame, Link, Penalty, Term
from ._slopes import along_dip

# Coupling weakens each trace's own prior, since its neighbours' noise averages out. An error of
# the wavelet or of the physics does not, and below the wavelet's band it would make the whole
# model drift. So means over this many periods get back this many times what the prior lost.
_SLOW, _HELD = 2.0, 2.0


@dataclass(frozen=True, eq=False)
class DipPenalty(Penalty):
    """Squared differences along links, and what keeps the prior's variance where they are weak.

    Both act on the departures with their correlation in time taken out.
    """

    prior: TimePenalty
    weights: Array | None  # The user's, in place of the prior's Tikhonov matrix.
    joined: Links  # Those of all axes. ``pairs`` has views of them.
    factors: Array  # On a difference, for each grade of strength.
    own: OwnWeights  # Factors on the prior, beyond its shared weight.
    strengths: Array  # (ntraces,): the mean strength of each trace's links, where it has data.
    pairs: list[Link]
    couples = True

    def links(self) -> list[Link]:
        return self.pairs

    def term(self, frame: Frame) -> Term:
        prior = self.prior.layout(frame)
        if self.weights is not None:
            matrix = np.diag(self.prior.standard_weights(self.weights, 2, frame))
            prior = prior._replace(tikhonov=matrix[None], correlation=np.zeros(1))
        order = np.argsort(self.joined.other, kind="stable")
        return partial(linked_coupling, prior, self.joined, order, self.factors, self.own)


def dip_penalty(
    lateral: Lateral,
    prior: TimePenalty,
    shape: tuple[int, ...],
    cube: Array | None,
    period: float | None,
    share: Callable[[float], float],
    held_period: float | None,
    in_samples: bool,
) -> DipPenalty:
    """Build it for a model of ``shape``, from data ``(*spatdims, n, nt0)`` or the user's slopes.

    ``share`` gives the part of the prior that each trace keeps, at a length of coupling.
    ``period`` is that of the wavelets in samples, if they are known. Given a ``held_period``, the
    frequencies below its band are held back. ``in_samples`` is that of `along_dip`.
    """
    nt0, spatdims, length = shape[0], shape[2:], lateral.length or 1.0
    grid = np.linspace(0, 1, 17)
    kept = np.array([share(length * strength) for strength in grid]) / share(length)
    grades = np.linspace(0, 1, GRADES + 1)
    kept = np.interp(grades, grid, kept)
    traces = np.arange(np.prod(spatdims)).reshape(spatdims)
    # Sums over each trace's links: of the prior that they leave it, of their strengths, and of one.
    total, held = np.zeros((2, traces.size, nt0))
    links = np.zeros((traces.size, 1))
    given, pairs = _given_slopes(lateral, shape), []
    count, first = sum(traces.size - traces.size // n for n in spatdims), 0
    joined = Links(*np.empty((2, count), np.int64), *np.empty((2, count, nt0), np.float32))
    for axis in np.flatnonzero(np.greater(spatdims, 1)).tolist():
        one, other = np.delete(traces, -1, axis).ravel(), np.delete(traces, 0, axis).ravel()
        if cube is not None:
            stated = given[axis] if given else None
            slopes, strength = along_dip(cube, axis, stated, period, in_samples)
        elif given:
            slopes, strength = given[axis], np.ones_like(given[axis])
        else:
            raise ValueError(
                "lateral='dip' finds slopes in data shaped like gathers of the model's traces, "
                "and those of Op are not. Pass Lateral('dip', slopes=...)."
            )
        slopes, time = slopes.reshape(-1, nt0), np.arange(nt0)
        # A link that would read beyond either end of the traces is cut.
        strength = strength.reshape(-1, nt0) * (np.abs(slopes) <= 2 * np.minimum(time, time[::-1]))
        pairs.append(Link(*(whole[first : first + len(one)] for whole in joined)))
        for view, values in zip(pairs[-1], (one, other, slopes, strength), strict=True):
            view[:] = values
        local, first = kept[(strength * GRADES).astype(int)], first + len(one)
        for side in (one, other):
            total[side] += local
            held[side] += strength
            links[side] += 1
    extra = np.maximum(total / np.maximum(links, 1) - 1, 0)
    full = 1 / share(length) - 1 if held_period and pairs else 0.0
    own = OwnWeights(extra, *_triangles(nt0, _SLOW * (held_period or nt0)), full)
    live = np.ones(held.shape, bool) if cube is None else cube.any(axis=-2).reshape(held.shape)
    strengths = np.sum(held * live, axis=1) / np.maximum(links[:, 0] * live.sum(axis=1), 1)
    weights = None if lateral.length else np.asarray(lateral.weights)
    factors = np.sqrt(kept) * length * grades
    return DipPenalty(prior, weights, joined, factors, own, strengths, pairs)


def _triangles(nt0: int, reach: float) -> tuple[NDArray[np.int64], Array]:
    """Return the `OwnWeights` of means under triangles that ``reach`` this far either way.

    The sum of their squares is `_HELD` times that of the lowest frequencies of a trace.
    """
    count = max(round(nt0 / reach), 1)
    places = np.linspace(0, count, nt0)
    first = np.minimum(places.astype(np.int64), count - 1)
    taps = np.c_[1 - (places - first), places - first]
    taps[0] = 0.0  # The first sample has no correlation to take out, and is on another scale.
    both = np.c_[first, first + 1]
    areas = np.bincount(both.ravel(), taps.ravel())
    return first, taps * np.sqrt(_HELD / np.maximum(areas, 1))[both]


def _given_slopes(lateral: Lateral, shape: tuple[int, ...]) -> list[Array] | None:
    """Return the user's slopes, or level ones, at the links of each axis, time last."""
    if lateral.kind == "dip" and lateral.slopes is None:
        return None
    whole = (len(shape) - 2, shape[0], *shape[2:])
    slopes = np.zeros(whole) if lateral.slopes is None else np.asarray(lateral.slopes)
    is_section = len(shape) == 3
    if slopes.shape != whole and not (is_section and slopes.shape == whole[1:]):
        raise ValueError(
            f"slopes has shape {slopes.shape}. Give {whole[1:]}, time first, for each of the "
            f"model's {whole[0]} spatial axes."
        )
    each = np.moveaxis(slopes.reshape(whole), 1, -1)
    return [(np.delete(s, -1, k) + np.delete(s, 0, k)) / 2 for k, s in enumerate(each)]
