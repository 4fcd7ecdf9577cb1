"""The models that an inversion may choose among."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import Array, check_finite, element, first, flatten_traces, model_array, real_array
from ._bounds import Bounds
from ._local import Local
from ._options import Options
from .priors import FaciesPrior, check_suits, checked_horizons


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelSpace:
    """Checked arrays. Models here are ``(nt0, 3, ntraces or 1)``."""

    shape: tuple[int, ...]  # Of the model, as the user sees it.
    background: NDArray[Any]
    bounds: Bounds
    start: NDArray[Any] | None = None
    m0_covariance: NDArray[Any] | None = None  # (nt0, 3, 3, ntraces or 1). Only the bands use it.
    # (nt0, 1, ntraces). Samples outside it are solved for, and then given back the background.
    window: NDArray[np.bool_] | None = None
    horizons: Array | None = None  # (nhorizons, 1, ntraces), in samples: for facies in zones.
    # (naxes, ntraces): each trace's place among its neighbours, unless that is the one in `shape`.
    cells: NDArray[np.integer] | None = None

    @property
    def ntraces(self) -> int:
        return math.prod(self.shape[2:])

    @property
    def first_model(self) -> NDArray[Any]:
        """``(nt0, 3, ntraces)``: where the descent starts."""
        model = self.background if self.start is None else self.start
        return np.broadcast_to(model, (*self.shape[:2], self.ntraces))

    @property
    def grid_cells(self) -> NDArray[np.integer]:
        """``(naxes, ntraces)``: where each trace lies among its neighbours."""
        if self.cells is not None:
            return self.cells
        return np.indices(self.shape[2:] or (1,)).reshape(-1, self.ntraces)


def checked_space(shape: tuple[int, ...], local: Local[Any], options: Options) -> ModelSpace:
    """Check all that describes a model of ``shape``."""
    bounds = Bounds.checked(local.bounds, options.parameterization, options.ratio_bounds, shape)
    background, start, horizons = _starting_model("m0", local.m0, shape), None, local.horizons
    bounds.check_inside("m0", background, shape[2:])
    if isinstance(options.prior, FaciesPrior):
        horizons = None if horizons is None else checked_horizons(horizons, shape[2:], shape[0])
        check_suits(options.prior, background, horizons)
    elif horizons is not None:
        raise ValueError("horizons has no effect without a FaciesPrior. Leave it out.")
    if local.start is not None:
        start = _starting_model("start", local.start, shape)
        bounds.check_start(start, background, shape[2:])
    return ModelSpace(
        shape=shape,
        background=background,
        bounds=bounds,
        start=start,
        m0_covariance=_checked_covariance(local.m0_covariance, shape),
        window=None if local.window is None else flatten_traces(local.window),
        horizons=horizons,
    )


def _starting_model(name: str, value: ArrayLike, shape: tuple[int, ...]) -> NDArray[Any]:
    """Return ``(nt0, 3, ntraces or 1)``, given a profile or a model of ``shape``."""
    model = model_array(name, value)
    if model.shape != shape and (len(model), model.size) != (shape[0], 3 * shape[0]):
        raise ValueError(
            f"{name} has shape {model.shape}, but the data need {shape}, or one profile of "
            f"{shape[:2]} for all traces. Put both on the same time samples and traces."
        )
    model = flatten_traces(model)
    ratio = model[:, 1, 0] / model[:, 0, 0]
    if 0 < ratio.max() < 0.01:
        raise ValueError(
            f"vs in {name} is at most {ratio.max():.2g} of vp. "
            "Give both in the same unit, in the order vp, vs, rho, and exactly zero for a "
            "fluid's vs."
        )
    return model


def _checked_covariance(value: ArrayLike | None, shape: tuple[int, ...]) -> NDArray[Any] | None:
    """Return a copy of ``m0_covariance`` as ``(nt0, 3, 3, ntraces or 1)``."""
    if value is None:
        return None
    name, profile = "m0_covariance", (shape[0], 3, 3)
    array = real_array(name, value)
    if array.shape not in (profile, profile + shape[2:]):
        raise ValueError(
            f"{name} has shape {array.shape}. Give {profile} for all traces, or "
            f"{profile + shape[2:]}: between the logarithms of vp, vs and rho at each sample."
        )
    check_finite(name, array)
    for i, matrices in enumerate(array):
        if (wrong := ~_is_covariance(matrices.astype(np.float64))).any():
            raise ValueError(
                f"{element(name, (i, ':', ':', *(first(wrong) if wrong.ndim else ())))} is not "
                "symmetric and positive semi-definite. Give a covariance matrix."
            )
    if array.max() > 1:
        raise ValueError(
            f"{name} holds a variance of {array.max():.3g}. Give that of the logarithm of m0, "
            "such as 0.05**2 for an error of 5 %."
        )
    return array.astype(np.float32).reshape(*profile, math.prod(array.shape[3:]))


def _is_covariance(matrices: NDArray[Any]) -> NDArray[np.bool_]:
    """Test ``(3, 3, ...)`` by their minors, which is much quicker than by their eigenvalues."""
    slack = 1e-4  # Allows for a singular matrix that was rounded to float32.
    variances = matrices[range(3), range(3)]
    spread = np.sqrt(np.maximum(variances, 1e-30))
    scaled = matrices / (spread[:, None] * spread)
    a, b, c = scaled[0, 1], scaled[0, 2], scaled[1, 2]
    return np.asarray(
        (variances >= 0).all(axis=0)
        & (np.abs(scaled - scaled.swapaxes(0, 1)) < slack).all(axis=(0, 1))
        & (np.abs(scaled) < 1 + slack).all(axis=(0, 1))
        & (1 + 2 * a * b * c - a * a - b * b - c * c > -slack)
    )
