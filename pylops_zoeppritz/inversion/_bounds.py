"""Bounds on the model: the defaults, the checks, and the kernels' box."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import (
    PARAMETERS,
    Array,
    bound_arrays,
    check_choice,
    check_finite,
    check_not_negative,
    element,
    finite_array,
    first,
    flatten_traces,
    take_traces,
)
from ._data import some_traces
from ._units import rounded

# By default each parameter may differ from m0 by these factors: enough for salt
# or a seabed under a smooth start, so that the prior shapes the answer.
_FACTORS = np.array([3.0, 4.0, 2.0])[:, None]
_RATIO_FACTOR = 3.0  # The same for vs / vp.


@dataclass(frozen=True, eq=False)
class Bounds:
    """Checked bounds. Arrays have the axes ``(nt0, 3, ntraces)``, or length one."""

    limits: tuple[NDArray[Any], NDArray[Any]] | None
    by_ratio: bool
    ratio: tuple[float, float] | None

    @classmethod
    def checked(
        cls, bounds: Any, parameterization: str, ratio_bounds: Any, shape: tuple[int, ...]
    ) -> "Bounds":
        check_choice("parameterization", parameterization, ("vp_vs_rho", "vp_ratio_rho"))
        by_ratio = parameterization == "vp_ratio_rho"
        if ratio_bounds is not None and not by_ratio:
            raise ValueError("ratio_bounds needs parameterization='vp_ratio_rho'. Pass both.")
        limits = None if bounds is None else _limits(bounds, shape)
        return cls(limits, by_ratio, None if ratio_bounds is None else _ratio(ratio_bounds))

    def select(self, traces: Any) -> "Bounds":
        """Return those of the traces that an index array picks."""
        limits = self.limits and tuple(some_traces(limit, traces) for limit in self.limits)
        return replace(self, limits=limits)

    def check_inside(self, name: str, model: NDArray[Any], spatdims: tuple[int, ...]) -> None:
        """Require a model ``(nt0, 3, ntraces or 1)`` within the bounds, but for a fluid's vs."""

        def place(index: tuple[int, ...]) -> str:
            trace = np.unravel_index(index[2], spatdims) if model.shape[2] > 1 else ()
            return element(name, (*index[:2], *map(int, trace)))

        if self.limits is not None:
            values, lower, upper = np.broadcast_arrays(model, *self.limits)
            # The margin lets a float32 model touch a float64 bound.
            outside = ((values < lower * (1 - 1e-6)) | (values > upper * (1 + 1e-6))) & (values > 0)
            if outside.any():
                at = first(outside)
                hint = " Limits on vs / vp go in ratio_bounds." * (self.by_ratio and at[1] == 1)
                raise ValueError(
                    f"{place(at)} ({PARAMETERS[at[1]]}) is {values[at]:g}, outside its bounds, "
                    f"{lower[at]:g} to {upper[at]:g}. Widen bounds, or check their units.{hint}"
                )
        if self.ratio is not None:
            ratio = model[:, 1] / model[:, 0]
            outside = (ratio > 0) & (
                (ratio < self.ratio[0] - 1e-6) | (ratio > self.ratio[1] + 1e-6)
            )
            if outside.any():
                i, t = first(outside)
                raise ValueError(
                    f"vs / vp at {place((i, 1, t))} is {ratio[i, t]:.3g}, outside "
                    f"ratio_bounds={self.ratio}. Widen them."
                )

    def check_start(
        self, start: NDArray[Any], background: NDArray[Any], spatdims: tuple[int, ...]
    ) -> None:
        """Like `check_inside`, with the default bounds too, which follow the background."""
        differs = (start[:, 1] == 0) != (background[:, 1] == 0)
        if differs.any():
            raise ValueError(
                f"Only one of start and m0 is fluid at sample {first(differs)[0]}. "
                "Give both vs = 0 on the same samples."
            )
        limits = self.limits or (background / _FACTORS, background * _FACTORS)
        replace(self, limits=limits).check_inside("start", start, spatdims)

    def box(self, background: Array, traces: slice, unit: Array) -> Array:
        """Return the kernels' box for the backgrounds of ``traces``, in units of ``unit``."""
        box = np.empty((len(background), 2, 4, background.shape[2]))
        lower, upper = box[:, 0], box[:, 1]
        if self.limits is None:
            lower[:, :3], upper[:, :3] = background / _FACTORS, background * _FACTORS
        else:
            lower[:, :3], upper[:, :3] = (
                rounded(take_traces(x, traces) / unit) for x in self.limits
            )
        lower[:, 3], upper[:, 3] = 0.0, 1e6  # No limit on vs / vp, in finite numbers.
        solid = background[:, 1] > 0
        if self.by_ratio:
            self._limit_ratio(background, lower, upper, solid)
        box[:, :, 1::2] *= solid[:, None, None]  # A fluid's vs and vs / vp stay at zero.
        return box

    def clip(self, model: Array, traces: slice) -> Array:
        """Undo what rounding has pushed outside the bounds."""
        if self.limits is None:
            return model
        lower, upper = (take_traces(limit, traces) for limit in self.limits)
        return np.where(model > 0, np.clip(model, lower, upper), model)

    def _limit_ratio(self, background: Array, lower: Array, upper: Array, solid: Any) -> None:
        """Fill in the limits of vs / vp, and make those of vp and vs agree with them, in place."""
        if self.ratio is None:
            ratio = background[:, 1] / background[:, 0]
            lower[:, 3] = ratio / _RATIO_FACTOR
            stable = np.sqrt(0.75)  # Above this vs / vp, the bulk modulus is negative.
            upper[:, 3] = np.minimum(ratio * _RATIO_FACTOR, np.maximum(stable, (1 + ratio) / 2))
        else:
            lower[:, 3], upper[:, 3] = self.ratio
        if self.limits is None:
            lower[:, 1], upper[:, 1] = 0.0, upper[:, 0]
        else:  # Keep only those vp for which some vs meets both kinds of bound.
            with np.errstate(divide="ignore", invalid="ignore"):
                least, most = lower[:, 1] / upper[:, 3], upper[:, 1] / lower[:, 3]
            np.maximum(lower[:, 0], least, out=lower[:, 0], where=solid)
            np.minimum(upper[:, 0], most, out=upper[:, 0], where=solid)


def _limits(bounds: Any, shape: tuple[int, ...]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return checked copies of the lower and upper bounds, with one axis of traces."""
    lower, upper = bound_arrays(bounds, shape)
    for k in range(2):
        check_finite(f"bounds[{k}]", np.asarray(bounds[k]), "The logistic map needs finite bounds.")
        check_not_negative(f"bounds[{k}]", np.asarray(bounds[k]))
    return flatten_traces(lower).copy(), flatten_traces(upper).copy()


def _ratio(ratio_bounds: Any) -> tuple[float, float]:
    """Return the checked least and greatest vs / vp."""
    values = finite_array("ratio_bounds", ratio_bounds)
    if values.shape != (2,) or not 0 <= values[0] <= values[1] < 1:
        raise ValueError(
            f"ratio_bounds is {ratio_bounds!r}. Give the least and greatest vs / vp "
            "(not vp / vs), from 0 to below 1."
        )
    return float(values[0]), float(values[1])
