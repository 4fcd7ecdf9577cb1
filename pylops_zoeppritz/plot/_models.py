"""Figures of vp, vs and rho."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import flatten_traces, real_array
from ._axes import downward, grid, image, legend, literal, parameter_labels, vertical

_STYLES = {"log": {"color": "k"}, "true": {"color": "k"}, "start": {"color": "0.5", "ls": "--"}}


def _named(models: Any) -> dict[str, NDArray[Any]]:
    """Return ``(nt0, 3, ntraces)`` arrays, given a mapping, a result or an array."""
    if not isinstance(models, Mapping):
        models = (
            {"Start": models.m0, "Result": models} if hasattr(models, "m0") else {"Model": models}
        )
    arrays = {literal(k): real_array(f"{k}", getattr(v, "model", v)) for k, v in models.items()}
    shapes = {name: array.shape for name, array in arrays.items()}
    if len({shape[:2] for shape in shapes.values()}) != 1 or next(iter(shapes.values()))[1:2] != (
        3,
    ):
        raise ValueError(f"models has shapes {shapes}. Each must be (nt0, 3, ...), with one nt0.")
    return {name: flatten_traces(array) for name, array in arrays.items()}


def logs(
    models: Any,
    time: ArrayLike | None = None,
    *,
    units: tuple[str, str] | None = None,
    axes: Any = None,
) -> Any:
    """Draw profiles over one another, such as a log, the start and the result.

    Parameters
    ----------
    models : dict, Result or array_like
        From a label to an ``(nt0, 3)`` profile or a `Result`. ``"Log"`` and
        ``"True"`` are black, and ``"Start"`` is dashed.
    time : array_like, optional
        ``(nt0,)``, in s. By default, sample numbers.
    units : tuple of str, optional
        Of velocity and density. By default they are told from the sizes.
    axes : array_like of matplotlib.axes.Axes, optional

    Returns
    -------
    numpy.ndarray
        The three axes.
    """
    row = draw_profiles(models, time, units, axes)
    legend(row[0])
    return row


def draw_profiles(models: Any, time: Any, units: Any, axes: Any) -> Any:
    named = _named(models)
    for name, model in named.items():
        if model.shape[2] > 1:
            raise ValueError(f"{name} has {model.shape[2]} traces. Pass one, as model[:, :, k].")
    axis, label = vertical(time, len(model))
    axes = grid(axes, 1, 3, (9, 5.5), sharey=True)
    for k, (ax, quantity) in enumerate(zip(axes[0], parameter_labels(model, units), strict=True)):
        for name, model in named.items():
            ax.plot(model[:, k, 0], axis, label=name, lw=1.2, **_STYLES.get(name.lower(), {}))
        ax.set_xlabel(quantity)
    downward(axes, axis, label)
    return axes[0]


def sections(
    models: Any,
    time: ArrayLike | None = None,
    *,
    units: tuple[str, str] | None = None,
    axes: Any = None,
) -> Any:
    """Draw sections side by side, with one colour scale for each parameter.

    Parameters
    ----------
    models : dict, Result or array_like
        From a title to a model or a `Result`. A cube is drawn line after line, and
        a profile is repeated.
    time : array_like, optional
        ``(nt0,)``, in s. By default, sample numbers.
    units : tuple of str, optional
        Of velocity and density. By default they are told from the sizes.
    axes : array_like of matplotlib.axes.Axes, optional

    Returns
    -------
    numpy.ndarray
        The axes, ``(3, nmodels)``.
    """
    named = _named(models)
    models = np.broadcast_arrays(*named.values())
    axis, label = vertical(time, len(models[0]))
    axes = grid(axes, 3, len(named), (2 + 2.8 * len(named), 7.5), sharex=True, sharey=True)
    for k, (row, quantity) in enumerate(zip(axes, parameter_labels(models[0], units), strict=True)):
        low, high = np.nanpercentile([model[:, k] for model in models], [0.2, 99.8])
        for ax, title, model in zip(row, named, models, strict=True):
            shown = image(ax, model[:, k], axis, vmin=low, vmax=high)
            ax.set(title=title if k == 0 else "", xlabel="Trace" if k == 2 else "")
        row[0].figure.colorbar(shown, ax=row, label=quantity, extend="both")
    downward(axes, axis, label)
    return axes
