"""The Gaussian about a result: its covariance at each sample, and draws from it."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.ndimage import convolve1d
from scipy.special import ndtr

from ..._kernels import laplace_traces, new_hessian
from ..._support import (
    Advance,
    Array,
    flatten_traces,
    in_threads,
    progress,
    take_traces,
    trace_first,
    unseen,
)
from ...operators import WHITE
from .._data import batches, some_traces
from .._problem import Problem
from .._result import Result
from ..priors import FaciesLayout, Frame, field_errors, prior_shares
from ..solvers import NDRAWS
from ._extent import mixture_of, wavelet_reach
from ._facies_gaps import filled
from ._lateral_normal import LateralNormal

# Half the length, in periods, of the taper that makes the background's error vary slowly in time.
_BACKGROUND_REACH = 4.5
# The deviation, in periods of the wavelets, of the Gaussian that keeps what lies below their band.
_SLOW = 0.6
_CUSP = 1e-7  # A step is exactly critical if sin(angle) * vp2 / vp1 is this close to one.


class Laplace:
    """The errors of a result's traces, in the user's units and with one axis of traces.

    They have three independent parts: the inverse Hessian, the choice of facies, and the
    background's error.
    """

    def __init__(
        self, result: Result, problem: Problem, scale: float, gain: float, threads: int
    ) -> None:
        """The objective is in units of ``scale**2``. ``gain`` multiplies the data's weights."""
        self._result, self._problem, self._threads = result, problem, threads
        self._model = flatten_traces(result.model)
        self._scale = scale * np.sqrt(1 - _slow_share(problem))
        trust = np.ones((1, problem.ntraces)) if problem.trust is None else problem.trust
        self._gains = gain**2 * trust  # On the misfit's Hessian.

    def covariances(self) -> tuple[Array, Array]:
        """Return the posterior's, ``(nt0, 3, 3, ntraces)``, and the prior's variances."""
        nt0, _, ntraces = self._model.shape
        found, variances = np.empty((nt0, 3, 3, ntraces)), np.empty((nt0, 3, ntraces))

        def work(t: slice) -> None:
            found[..., t], prior = self._covariances(t)
            variances[..., t] = prior[:, range(3), range(3)]

        self._in_batches(work)
        return found, variances

    def _covariances(self, t: slice) -> tuple[Array, Array]:
        """Return that of the posterior and that of the prior, at some traces."""
        problem, free = self._problem, self._free(t)
        model, background = self._model[..., t], some_traces(problem.background, t)
        found, prior = self._blocks(t, self._gains[:, t]), self._blocks(t, None)
        if problem.prior.facies:
            layout = problem.facies_layout(t)
            before = prior_shares(*layout[:2]).T
            found += self._facies_covariance(layout, self._shares[..., t], model * free[:, :3])
            prior += self._facies_covariance(layout, before, background * free[:, :3])
        if problem.m0_covariance is not None:
            for total, about in ((found, model), (prior, background)):
                half = _in_units(some_traces(problem.m0_covariance, t), about, free)
                total[:] += _in_units(half.swapaxes(1, 2), about, free)
        if problem.window is not None:
            np.copyto(found, prior, where=~some_traces(problem.window, t)[:, None])
        return found, prior

    def draws(self, count: int, seed: int, show: bool = False) -> Array:
        """Return departures from the model, ``(nt0, 3, ntraces, count)``."""
        problem = self._problem
        extras = problem.window, problem.prior.facies, problem.m0_covariance
        passes = len(self._gains) + sum(extra is not None for extra in extras)
        with progress(None, "Drawing", passes * problem.ntraces, "trace", show) as bar:
            return self._departures(count, seed, bar.update)

    def _departures(self, count: int, seed: int, advance: Advance) -> Array:
        """Add up the parts of `draws`, each in a pass over the traces."""
        problem, nt0, parts = self._problem, len(self._model), len(self._gains)
        normal = LateralNormal(problem, count, seed)
        changes, free = np.zeros((*self._model.shape, count)), self._free(slice(0, problem.ntraces))
        for part, gains in enumerate(self._gains):
            white = normal.coupled(nt0, 3, part, parts)
            changes += self._draws(gains, white, advance) / np.sqrt(parts)
        if problem.window is not None:
            outside = ~problem.window[..., None]
            np.copyto(changes, self._draws(None, normal.coupled(nt0, 3), advance), where=outside)
        if problem.prior.facies:
            changes += self._facies_draws(count, normal, self._model * free[:, :3])
            advance(problem.ntraces)
        if problem.m0_covariance is not None:
            # Unlike other roots, the symmetric one varies as smoothly as its matrix does.
            values, axes = np.linalg.eigh(np.moveaxis(problem.m0_covariance, 3, 1).astype(float))
            root = np.einsum("txik,txk,txjk->tijx", axes, np.sqrt(values.clip(0)), axes)
            reach = round(_BACKGROUND_REACH * problem.convolution.acquisition.period)
            slow = _smoothed(normal.broad(nt0 + 2 * reach, 3), reach)
            changes += np.einsum("tijx,xctj->tixc", _in_units(root, self._model, free), slow)
            advance(problem.ntraces)
        return changes

    def _facies_draws(self, count: int, normal: LateralNormal, size: Array) -> Array:
        """Return the departures of some realizations of the facies, each with its own rocks."""
        nt0, _, ntraces = self._model.shape
        layout = self._problem.facies_layout(slice(0, ntraces))
        chosen = np.resize(normal.rng.permutation(len(self._rock_errors)), count)
        labels = np.full((nt0, ntraces, count), -1, np.int8)
        if self._result.realizations is not None:
            labels = flatten_traces(self._result.realizations)[:, chosen].swapaxes(1, 2)
        if (labels < 0).any():
            uniform = ndtr(np.moveaxis(normal.coupled(nt0, 1)[..., 0], 2, 0))
            labels = filled(labels, self._shares, *layout[:2], uniform)
        steps = _facies_steps(layout, self._shares)[..., None]
        errors = np.moveaxis(self._rock_errors[chosen, labels], 3, 1)
        logs = np.take_along_axis(steps, labels[:, None, None], axis=1)[:, 0] + errors
        return np.asarray(logs * size[..., None])

    @cached_property
    def _rock_errors(self) -> Array:
        """``(ndraws, nfacies, 3)``: each realization's errors of ln(means), less the host's."""
        assert self._problem.prior.facies
        drawn = self._result.realizations
        count = NDRAWS if drawn is None else drawn.shape[1]
        return field_errors(self._problem.prior.facies, count).rocks

    def _weights(self, traces: slice) -> Array:
        """Return the weights of the PP and PS samples, less what the solver left unfitted."""
        parts = []
        for data, prefix in zip(self._problem.data, ("", "ps_"), strict=False):
            predicted, residual, unfitted = (
                take_traces(flatten_traces(getattr(self._result, prefix + name)), traces)
                for name in ("predicted", "residual", "unfitted")
            )
            weights = data.weights(predicted + residual, traces, self._problem.level)
            parts.append(weights * (1 - unfitted))
        return np.concatenate(parts, axis=1)

    @cached_property
    def _hessians(self) -> Callable[[slice], Array]:
        problem, model = self._problem, trace_first(self._model)
        _leave_cusps(model, problem.convolution.channels.rays[:, 0])
        return problem.forward.hessians(model, self._weights, problem.whitener)

    def _in_batches(self, work: Callable[[slice], None], advance: Advance = unseen) -> None:
        groups = batches(self._model.shape)
        threads = 1 if self._problem.forward.couples else self._threads
        for _, group in zip(in_threads(work, groups, threads), groups, strict=True):
            advance(group.stop - group.start)

    def _invert(self, t: slice, gains: Array | None, blocks: Array, draws: Array) -> None:
        """Invert some traces' Hessians, for ``(n, ntraces)`` gains. None leaves the data out."""
        problem, channels = self._problem, self._problem.convolution.channels
        background, unit = take_traces(problem.background, t), np.ones((t.stop - t.start, 3, 1))
        prior = problem.prior.gaussian().layout(Frame(background, unit, 1.0))
        box = problem.bounds.box(background, t, unit)
        if gains is None and blocks.size and (box[:, 0] < box[:, 1]).all():
            # With nothing held fixed, the prior is the same at every sample.
            scaled = np.linalg.inv(2 * prior.tikhonov)[..., None] / prior.scale[:, None]
            blocks[:] = (scaled / prior.scale[:, :, None]).reshape(blocks.shape)
            return
        weights = self._weights(t)
        # The Hessian's extent is the wavelets' reach, and any limit on its lags.
        if gains is None:
            model, whitener, extent = background.copy(), WHITE, [0, 2]
            given, gains = np.empty((len(model), 0, 0)), np.zeros((1, len(model)))
        else:
            model, whitener = take_traces(self._model, t), problem.whitener(weights)
            given, acquisition = self._hessians(t), problem.convolution.acquisition
            if nlags := given.shape[2] // 3:
                extent = [nlags // 2, nlags]
            else:
                extent = [wavelet_reach(acquisition, weights * gains.max() ** 0.5, whitener, prior)]
        _leave_cusps(model, channels.rays[:, 0])
        hessian = new_hessian(channels, whitener, model.shape[2], *extent)
        mixture = mixture_of(gains, prior, whitener, problem.trust is not None)
        if not laplace_traces(
            channels, weights, whitener, prior, box, model, given, hessian, mixture, blocks, draws
        ):
            raise ValueError(
                "The Hessian is singular to rounding. Invert with larger tikhonov weights."
            )

    def _blocks(self, t: slice, gains: Array | None) -> Array:
        """Return the diagonal blocks of some traces' inverse Hessians."""
        nt0, count = len(self._model), t.stop - t.start
        blocks = np.zeros((count, 9, nt0))
        self._invert(t, gains, blocks, np.empty((count, 0, 0)))
        blocks[(blocks < 1e-200) & (blocks > -1e-200)] = 0.0  # Those of a fixed value.
        return np.multiply(blocks.T, self._scale**2, order="C").reshape(nt0, 3, 3, count)

    def _draws(self, gains: Array | None, normal: Array, advance: Advance) -> Array:
        """Give ``(ntraces, count, nt0, 3)`` normal numbers the inverse Hessian as covariance."""
        ntraces, count, nt0, _ = normal.shape
        draws = normal.reshape(ntraces, count, 3 * nt0)

        def work(t: slice) -> None:
            own = None if gains is None else gains[None, t]
            self._invert(t, own, np.empty((t.stop - t.start, 0, 0)), draws[t])

        self._in_batches(work, advance)
        draws[np.abs(draws) < 1e-100] = 0.0
        return self._scale * np.moveaxis(draws, 2, 0).reshape(nt0, 3, ntraces, count)

    def _free(self, t: slice) -> Any:
        """Tell whether the bounds let vp, vs, rho and vs / vp move: ``(nt0, 4, ntraces)``."""
        problem, unit = self._problem, np.ones((t.stop - t.start, 3, 1))
        box = problem.bounds.box(take_traces(problem.background, t), t, unit)
        return (box[:, 0] < box[:, 1]).T.copy()

    @property
    def _shares(self) -> Array:
        """The probability of each facies, with one axis of traces."""
        return flatten_traces(np.asarray(self._result.facies))

    def _facies_covariance(self, layout: FaciesLayout, shares: Array, size: Array) -> Array:
        """Return that of the facies and their rocks. ``size`` takes logarithms to model units."""
        steps, errors = _facies_steps(layout, shares), self._rock_errors
        rocks = np.einsum("dki,dkj->kij", errors, errors) / len(errors)
        logs = np.einsum("tkix,tkjx->tijx", shares[:, :, None] * steps, steps)
        logs += np.einsum("tkx,kij->tijx", shares, rocks)
        return np.asarray(logs * size[:, None] * size[:, :, None])


def _in_units(logs: Array, about: Array, free: Any) -> Array:
    """Turn ``(nt0, 3, n, ntraces)`` changes of logarithms into those that the bounds allow."""
    follows_vp = ~free[:, 3:, None] & (np.arange(3) == 1)[:, None, None]
    allowed = np.where(follows_vp, logs[:, :1], logs)
    return np.asarray(allowed * (about * free[:, :3])[:, :, None])


def _facies_steps(layout: FaciesLayout, shares: Array) -> Array:
    """Return ``(nt0, nfacies, 3, ntraces)``: the logarithms of each facies, less their mean."""
    levels, _, steps = layout
    logs = np.moveaxis(steps[levels], 0, 3).copy()
    return np.asarray(logs - np.sum(shares[:, :, None] * logs, axis=1, keepdims=True))


def _slow_share(problem: Problem) -> float:
    """Return the share of the prior's variance that ``m0_covariance`` stands in for.

    A prior that is correlated in time has slow departures of its own, which would count twice.
    The data narrow them least, so they are at least this share of the posterior's variance too.
    """
    if problem.m0_covariance is None or problem.prior.earth is None:
        return 0.0
    length = problem.prior.earth.correlation_length
    smoothing = _SLOW * problem.convolution.acquisition.period
    return float(length / (length + np.sqrt(np.pi) * smoothing))


def _smoothed(white: Array, reach: int) -> Array:
    """Make standard normal numbers vary slowly along axis 2, which loses ``reach`` at each end."""
    taps = np.hanning(2 * reach + 1)
    return np.asarray(convolve1d(white, taps / np.linalg.norm(taps), axis=2)[:, :, reach:-reach])


def _leave_cusps(model: Array, sines: Array) -> None:
    """Move any step that is exactly critical just short of it, in place.

    There R has an infinite slope, beside which the prior would be lost in rounding.
    """
    ratio = model[:, 0, 1:] / model[:, 0, :-1]
    t, i = np.nonzero(ratio * sines.max() > 1 - _CUSP)
    on = (np.abs(ratio[t, i, None] * sines - 1) < _CUSP).any(axis=1)
    model[t[on], 0, i[on] + 1] *= 1 - 2 * _CUSP
