"""Reflectivity and seismic data as operators on an elastic model."""

from functools import partial
from typing import Any

import numpy as np
import pylops
from numpy.typing import ArrayLike

from .._kernels import Channels, Whitener, all_physical, modelling
from .._support import (
    Array,
    check_model,
    check_not_logarithmic,
    over_traces,
    shape_tuple,
    time_first,
    trace_first,
    whole_number,
)
from ._acquisition import Acquisition
from ._nonlinear import LeastSquares, NonlinearOperator

# For white noise, independent between channels.
WHITE = Whitener(np.empty((0, 0, 0)), np.empty((0, 0, 0)), np.empty((0, 0), np.int64))


def predict(
    channels: Channels, model: Array, change: Array | None = None, threads: int | None = None
) -> Array:
    """Return the data of trace-first models or, given their change, the data's."""
    out = np.empty((len(model), len(channels.taps), model.shape[2]))
    delta = np.empty((len(model), 0, 0)) if change is None else change

    def work(t: slice) -> None:
        room = modelling.new_workspace(channels, model.shape[2], 1)
        modelling.forward_traces(channels, model[t], delta[t], room, out[t])

    over_traces(work, out.shape, threads)
    return out


def misfit(
    channels: Channels,
    model: Array,
    data: Array,
    weights: Array,
    whitener: Whitener = WHITE,
    threads: int | None = None,
) -> tuple[Array, Array]:
    """Return each trace's misfit, and its gradient, trace first."""
    cost, gradient = np.empty(len(model)), np.empty(model.shape)

    def work(t: slice) -> None:
        observed = data[t], weights[t], whitener._replace(patterns=whitener.patterns[t])
        modelling.misfit_traces(channels, model[t], *observed, cost[t], gradient[t])

    over_traces(work, data.shape, threads)
    return cost, gradient


class Prestack(NonlinearOperator):
    """The compiled modelling of any acquisition."""

    def __init__(self, acquisition: Acquisition, nt0: int, spatdims: Any) -> None:
        nt0, spatdims = whole_number("nt0", nt0, 2), shape_tuple("spatdims", spatdims)
        super().__init__((nt0, 3, *spatdims), (nt0, len(acquisition), *spatdims))
        self._channels = acquisition.channels(nt0)

    def _model(self, x: Array) -> Array:
        """Return a checked model, trace first."""
        model = x.reshape(self.dims)
        rows = trace_first(model)
        # The compiled test is quick, and the slow one names the place.
        check = check_not_logarithmic if all_physical(rows) else check_model
        check("model", model)
        return rows

    def _forward(self, x: Array) -> Array:
        return time_first(predict(self._channels, self._model(x)), (-1,))

    def _jacobian(self, x: Array) -> pylops.LinearOperator:
        return _Jacobian(self._channels, self._model(x), self.dims, self.dimsd)

    def _least_squares(self, data: Array, weights: Array | None) -> LeastSquares:
        rows = trace_first(data.reshape(self.dimsd))
        scales = np.empty((len(rows), 0, 0))
        if weights is not None:
            scales = trace_first(weights.reshape(self.dimsd))
        return partial(self._fused_misfit, rows, scales)

    def _fused_misfit(self, data: Array, weights: Array, x: Array) -> tuple[float, Array]:
        model = x.reshape(self.dims)
        if len(data) == 1 and x.flags.writeable:  # A read-only x would compile it again.
            gradient = np.empty(x.size)
            total = modelling.misfit_gather(self._channels, x, data[0], weights[0], gradient)
        else:
            cost, slopes = misfit(self._channels, trace_first(model), data, weights)
            total, gradient = float(cost.sum()), time_first(slopes, (-1,))
        if total < np.inf:
            check_not_logarithmic("model", model)
        return total, gradient


class _Jacobian(pylops.LinearOperator):
    """Holds only the model: the derivatives are recomputed at each product."""

    def __init__(
        self, channels: Channels, model: Array, dims: tuple[int, ...], dimsd: tuple[int, ...]
    ) -> None:
        super().__init__(dtype=np.float64, dims=dims, dimsd=dimsd, name="J")
        self._channels, self._model = channels, model

    def _matvec(self, x: Any) -> Any:
        if np.iscomplexobj(x):
            return self._matvec(x.real) + 1j * self._matvec(x.imag)
        change = trace_first(x.reshape(self.dims))
        return time_first(predict(self._channels, self._model, change), (-1,))

    def _rmatvec(self, y: Any) -> Any:
        if np.iscomplexobj(y):
            return self._rmatvec(y.real) + 1j * self._rmatvec(y.imag)
        data, out = trace_first(y.reshape(self.dimsd)), np.empty_like(self._model)
        over_traces(
            lambda t: modelling.adjoint_traces(self._channels, self._model[t], data[t], out[t]),
            data.shape,
        )
        return time_first(out, (-1,))


class ZoeppritzReflectivity(Prestack):
    """The real part of the reflection coefficient at every interface and angle.

    Maps a model ``(nt0, 3, *spatdims)`` of vp, vs and rho, in any consistent
    units, to ``(nt0, ntheta, *spatdims)``. Sample ``i`` is the interface between
    samples ``i`` and ``i + 1``, and the last is zero.

    Parameters
    ----------
    theta : array_like
        P-wave incidence angles in degrees. An item ``(low, high)`` is a partial
        stack, modelled as the mean over that range.
    nt0 : int
        Number of time samples.
    spatdims : int or tuple of int, optional
        Shape of the section or cube. By default, one gather.
    reflectivity : {"zoeppritz", "akirichards"}
        The exact coefficient, or its approximation.
    wave : {"pp", "ps"}
        The reflected wave.

    Examples
    --------
    >>> model = np.array([[2000, 1000, 2.0], [4000, 2200, 2.4]])
    >>> (pz.ZoeppritzReflectivity([0, 20], nt0=2) @ model).round(4)
    array([[0.4118, 0.3587],
           [0.    , 0.    ]])
    """

    def __init__(
        self,
        theta: ArrayLike,
        nt0: int,
        spatdims: int | tuple[int, ...] | None = None,
        *,
        reflectivity: str = "zoeppritz",
        wave: str = "pp",
    ) -> None:
        spike = Acquisition.checked([1.0], theta, wave, reflectivity, "real")
        super().__init__(spike, nt0, spatdims)


class PrestackModelling(Prestack):
    r"""Angle gathers from an elastic model: reflectivity convolved with wavelets.

    Maps a model ``(nt0, 3, *spatdims)`` of vp, vs and rho, in any consistent
    units, to data ``(nt0, ntheta, *spatdims)``.

    Parameters
    ----------
    wav : array_like or list
        One wavelet ``(nwav,)``, or one for each angle: ``(nwav, ntheta)``, or a
        list of any lengths. Time zero is sample ``len(wav) // 2``.
    theta : array_like
        P-wave incidence angles in degrees. An item ``(low, high)`` is a partial
        stack, modelled as the mean over that range.
    nt0 : int
        Number of time samples.
    spatdims : int or tuple of int, optional
        Shape of the section or cube. By default, one gather.
    post_critical : {"real", "phase"}
        Past the critical angle, convolve only the real part of the coefficient,
        or also rotate the wavelet's phase, as the earth does.
    reflectivity : {"zoeppritz", "akirichards"}
        The exact coefficient, or its approximation.
    wave : {"pp", "ps"}
        The reflected wave. PS data are in PP time.

    Notes
    -----
    The data are :math:`w * \mathrm{Re}\,R`, to which ``"phase"`` adds
    :math:`\mathcal{H}[w] * \mathrm{Im}\,R`. The first equals `chain` of a
    `pylops.signalprocessing.Convolve1D` and `ZoeppritzReflectivity`, fused into
    one compiled pass. The derivative by the vs of a fluid is taken as zero.

    Examples
    --------
    >>> Gop = pz.PrestackModelling([-0.5, 1, -0.5], [8, 22, (30, 42)], nt0=100, spatdims=20)
    >>> model = pz.datasets.layered_earth(100, 20)
    >>> (Gop @ model).shape
    (100, 3, 20)
    >>> print(pylops.utils.dottest(Gop.jacobian(model)))
    True
    """

    def __init__(
        self,
        wav: Any,
        theta: ArrayLike,
        nt0: int,
        spatdims: int | tuple[int, ...] | None = None,
        *,
        post_critical: str = "real",
        reflectivity: str = "zoeppritz",
        wave: str = "pp",
    ) -> None:
        acquisition = Acquisition.checked(wav, theta, wave, reflectivity, post_critical)
        super().__init__(acquisition, nt0, spatdims)
