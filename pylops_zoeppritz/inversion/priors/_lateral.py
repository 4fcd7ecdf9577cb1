"""The penalty that ties each trace to its neighbours."""

import copy
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._kernels import level_coupling
from ..._support import Array, check_choice, finite_array, positive_number, three_weights
from ._along_time import TimePenalty
from ._penalty import Frame, Jumps, Link, Penalty, Term
from ._regularization import Regularization

_LENGTHS = {"dip": 8.0, "smooth": 6.0, "tv": 6.0}  # Each kind's default, in traces.
# Along dip: the length at a signal-to-noise ratio of one, and the least and greatest.
_NOISY_LENGTH, _ADAPTED_LENGTHS = 16.0, (3.0, 12.0)
# The part of a strongly coloured noise that no number of neighbouring traces averages out.
_COMMON = 0.2


@dataclass(frozen=True, eq=False)
class Lateral:
    r"""Lateral continuity of the departure from ``m0``, along each spatial axis.

    Parameters
    ----------
    kind : {"dip", "smooth", "tv"}
        ``"dip"`` penalises the squares of the differences between neighbouring traces
        along the slope of the events, and less where the data are not coherent.
        ``"smooth"`` takes them at equal times. ``"tv"`` takes their sizes at equal
        times, which keeps steps sharper. In `Field.invert`, a ``"smooth"`` of no stated length is
        also weakened where level events are not coherent, and holds back the lowest frequencies.
    length : float
        The number of traces over which the earth stays much the same: by default 6.
        Along dip it is 3 to 12, the more the noisier the data, and the frequencies below the
        wavelet's band are then held back. The lateral weights follow from the prior.
    weights : array_like, optional
        In place of ``length``: one weight or three, in the convention of the
        regularization's ``tikhonov`` or ``tv``.
    slopes : array_like, optional
        For ``"dip"``: in samples a trace, positive where events come later at a higher
        index. ``(nt0, nx)`` for a section, and one ``(nt0, nx, ny)`` for each axis of a
        cube. By default they are estimated from the data, up to 0.8 periods a trace. With
        stated weights, or a `Noise` of no ``period``, it is up to 8 samples a trace, unless a
        period spans more than 20 samples.

    Notes
    -----
    With :math:`\delta x` a lateral difference and :math:`\ell` the length,
    ``"smooth"`` and ``"dip"`` add :math:`\ell^2 \sum \delta x^T B \, \delta x`, and
    ``"tv"`` adds :math:`\ell \sum_k \alpha_k \sum |\delta x_k|`, smoothed as in time.

    Coupled traces count each layer once for each of them. So where the weights
    came from a covariance, as the automatic ones do, :math:`B` is divided by the
    number of traces that move together, and :math:`\alpha` by its square root.
    They are divided by less under a coloured `Noise`, which neighbours tend to share.
    ``Result.regularization`` has those weights. Your own are used as they are.

    Examples
    --------
    >>> pz.Lateral("tv", length=4)
    Lateral(kind='tv', length=4, weights=None)
    """

    kind: str = "smooth"
    length: float | None = None
    weights: ArrayLike | None = None
    slopes: ArrayLike | None = field(default=None, kw_only=True, repr=False)
    _open = False  # Whether the caller left the length open.
    _guarded = False  # See `guarded`.

    def __post_init__(self) -> None:
        check_choice("kind", self.kind, _LENGTHS)
        if self.slopes is not None:
            if self.kind != "dip":
                raise ValueError(f"slopes has no effect with kind={self.kind!r}. Use 'dip'.")
            object.__setattr__(self, "slopes", finite_array("slopes", self.slopes))
        if self.weights is not None and self.length is not None:
            raise ValueError("length and weights each set the coupling. Pass only one of them.")
        if self.weights is not None:
            object.__setattr__(self, "weights", three_weights("weights", self.weights))
        elif self.length is None:
            object.__setattr__(self, "length", _LENGTHS[self.kind])
            object.__setattr__(self, "_open", True)
        else:
            positive_number("length", self.length)


def checked_lateral(lateral: Any) -> Lateral | None:
    if isinstance(lateral, str):
        check_choice("lateral", lateral, _LENGTHS)
        return Lateral(lateral)
    if not isinstance(lateral, Lateral | None):
        raise TypeError(f"lateral is {lateral!r}. Pass 'dip', 'smooth', 'tv' or a Lateral.")
    return lateral


def guarded(lateral: Any) -> Any:
    """Give a ``"smooth"`` of no stated length the guards of ``"dip"``, on level links.

    What cuts across the events, or is wrong in all traces alike, would otherwise make the lowest
    frequencies drift, since coupling leaves each trace so little of its prior.
    """
    checked = checked_lateral(lateral)
    if checked is None or checked.kind != "smooth" or not checked._open:
        return lateral
    checked = copy.copy(checked)
    object.__setattr__(checked, "_guarded", True)
    return checked


def adapted(lateral: Lateral | None, power: float, noise_std: float | None) -> Lateral | None:
    """Return it with the length that suits data of this power and noise, if that was left open."""
    if lateral is None or lateral.kind != "dip" or not lateral._open or noise_std is None:
        return lateral
    snr = max(power / noise_std**2 - 1, 1e-6)
    suited = copy.copy(lateral)
    length = np.clip(np.round(_NOISY_LENGTH / np.sqrt(snr), 1), *_ADAPTED_LENGTHS)
    object.__setattr__(suited, "length", float(length))
    return suited


def check_couplable(lateral: Lateral, regularization: Regularization) -> None:
    needed = "tv" if lateral.kind == "tv" else "tikhonov"
    if lateral.length is not None and not getattr(regularization, needed).any():
        raise ValueError(
            f"lateral={lateral.kind!r} takes its weights from the regularization's {needed}, "
            f"which is zero. Set it, or pass Lateral({lateral.kind!r}, weights=...)."
        )


def prior_share(length: float, grid: tuple[int, ...], spectrum: Array | None) -> float:
    """Return the part of a prior that keeps each trace's variance, under a coupling of ``length``.

    ``spectrum`` is the noise's. Coloured noise has been through migration, so it is shared by
    neighbouring traces and averages out less. Its prior is therefore shared out less too.
    """
    # The variance of a field whose precision is 1 + length**2 * (minus the Laplacian).
    *others, count = sorted(grid)
    # The mean over the longest axis has a closed form, since a survey's grid is large.
    low, span = 1 + length**2 * laplacian_spectrum(others), 4 * length**2
    root = np.sqrt(low * (low + span))
    decay = ((root - low) / (root + low)) ** (2 * count)
    ends = (1 / low - 1 / (low + span)) / (2 * count)
    share = float(np.mean((1 + decay) / (1 - decay) / root + ends))
    return share + (1 - share) * common_noise(spectrum)


def laplacian_spectrum(grid: Iterable[int]) -> Array:
    """Return the eigenvalues of minus a grid's Laplacian, for each product of cosines."""
    return np.asarray(sum(np.ix_(*(2 - 2 * np.cos(np.pi * np.arange(n) / n) for n in grid))))


def common_noise(spectrum: Array | None) -> float:
    """Return the share of a noise of this spectrum that neighbouring traces have in common."""
    if spectrum is None:
        return 0.0
    power = np.maximum(spectrum / spectrum.mean(), 0.1)
    flatness = np.exp(np.log(power).mean()) / power.mean()
    return _COMMON * float(np.round(1 - flatness, 3))


def shared_prior(prior: TimePenalty, share: float) -> TimePenalty:
    """Return what each of the traces that move together keeps of a prior."""
    given = prior.regularization
    tikhonov, tv = share * given.tikhonov, np.sqrt(share) * given.tv
    shared = Regularization(tikhonov, tv, given.tv_eps, relative=given.relative)
    return replace(prior, regularization=shared)


@dataclass(frozen=True, eq=False)
class LateralPenalty(Penalty):
    """A `Lateral`, in the convention of the prior that it extends."""

    lateral: Lateral
    prior: TimePenalty
    spatdims: tuple[int, ...]
    couples = True

    def links(self) -> list[Link]:
        traces = np.arange(np.prod(self.spatdims), dtype=np.int64).reshape(self.spatdims)
        ends = ([np.delete(traces, end, k).ravel() for end in (-1, 0)] for k in range(traces.ndim))
        return [Link(one, other, 0.0, 1.0) for one, other in ends]

    def term(self, frame: Frame) -> Term:
        if self.lateral.kind != "tv":
            return self._smooth_term(frame)
        axes, weights, eps = self._tv_layout(frame)

        def term(model: Array, gradient: Array) -> float:
            total, departure = 0.0, model - frame.background
            for axis in axes:
                step = axis.differences(departure) * axis.weights
                length = np.sqrt(step * step + eps**2)
                total += float(np.sum(weights * length))
                if axis.add_adjoint:
                    axis.add_adjoint(weights * step / length * axis.weights, gradient)
            return total

        return term

    def _smooth_term(self, frame: Frame) -> Term:
        prior, length = self.prior.layout(frame), self.lateral.length
        if length is not None:
            # A Gaussian prior is extended as it is: on logarithms, and correlated in time.
            prior = prior._replace(tikhonov=length**2 * prior.tikhonov[:1])
        else:
            given = self.prior.standard_weights(self.lateral.weights, 2, frame)
            matrix, zero = np.diag(given)[None], np.zeros(1)
            prior = prior._replace(tikhonov=matrix, correlation=zero, logarithmic=zero)
        one, other = (np.concatenate([link[end] for link in self.links()]) for end in (0, 1))
        return partial(level_coupling, prior, one, other, np.empty((2, *frame.background.shape)))

    def split(self, frame: Frame) -> tuple[list[Term], list[Jumps]]:
        if self.lateral.kind != "tv":
            return super().split(frame)
        axes, weights, _ = self._tv_layout(frame)
        return [], [axis._replace(weights=weights * axis.weights) for axis in axes]

    def _tv_layout(self, frame: Frame) -> tuple[list[Jumps], Array, Array]:
        """Return each axis's scaled differences, the weights, and eps."""
        prior, length = self.prior.layout(frame), self.lateral.length
        if length is None:
            weights = self.prior.standard_weights(self.lateral.weights, 1, frame)[:, None]
        else:
            weights = length * prior.tv[0][:, None]
        shape = (*self.spatdims, *frame.background.shape[1:])
        scale, axes = prior.scale.reshape(shape), []
        for k in np.flatnonzero(np.greater(self.spatdims, 1)):
            one, other = ((slice(None),) * k + (side,) for side in (slice(-1), slice(1, None)))
            forward = partial(_differences, shape, one, other)
            adjoint = partial(_add_adjoint, shape, one, other)
            axes.append(Jumps(np.minimum(scale[one], scale[other]), forward, adjoint))
        return axes, weights, prior.tv_eps.mean(axis=0)[:, None]


def _differences(shape: tuple[int, ...], one: Any, other: Any, departure: Array) -> Array:
    cube = departure.reshape(shape)
    return np.asarray(cube[other] - cube[one])


def _add_adjoint(shape: tuple[int, ...], one: Any, other: Any, flux: Array, out: Array) -> None:
    cube = out.reshape(shape)
    cube[other] += flux
    cube[one] -= flux
