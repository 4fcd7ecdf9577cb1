"""Figures of seismic data."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import Array, real_array
from ..inversion import Result
from ._axes import angle_labels, downward, grid, image, vertical

_MOST_LABELS, _MOST_ROWS = 9, 4


def wiggles(ax: Any, data: Any, theta: Any, time: Array, peak: float, **style: Any) -> None:
    """Draw a gather, with ``peak`` as nine tenths of the trace spacing."""
    labels, style = angle_labels(theta, data.shape[1]), {"color": "k", "lw": 0.8} | style
    for j, trace in enumerate(0.9 * data.T / (peak or 1)):
        ax.plot(j + trace, time, **style)
        style.pop("label", None)
        if style["color"] == "k":
            ax.fill_betweenx(time, j, j + trace, trace > 0, interpolate=True, color="0.7", lw=0)
    every = -(-len(labels) // _MOST_LABELS)
    ax.set_xticks(range(0, len(labels), every), labels[::every])
    ax.set(xlim=(-1, len(labels)), xlabel="Angle (degrees)")


def gather(
    data: ArrayLike, theta: ArrayLike, time: ArrayLike | None = None, *, ax: Any = None
) -> Any:
    """Draw one gather as wiggles, with its peaks shaded.

    Parameters
    ----------
    data : array_like
        ``(nt0, ntheta)``.
    theta : array_like
        Angles in degrees, or ``(low, high)`` ranges.
    time : array_like, optional
        ``(nt0,)``, in s. By default, sample numbers.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    array = real_array("data", data)
    if array.ndim < 2 or array.size != np.prod(array.shape[:2]):
        raise ValueError(f"data has shape {array.shape}. Pass one gather, (nt0, ntheta).")
    axes, (axis, label) = grid(ax, 1, 1, (5, 5)), vertical(time, len(array))
    wiggles(axes[0, 0], array.reshape(array.shape[:2]), theta, axis, np.nanmax(np.abs(array)))
    downward(axes, axis, label)
    return axes[0, 0]


def fit(
    result: Result, theta: ArrayLike, time: ArrayLike | None = None, *, axes: Any = None
) -> Any:
    """Draw the observed data, the predicted data and the residual, on one scale.

    A gather is drawn as wiggles. A section gets a row of images for each stack, or
    for four spread over the angles; a cube is drawn line after line.

    Parameters
    ----------
    result : Result
    theta : array_like
        Angles in degrees, or ``(low, high)`` ranges.
    time : array_like, optional
        ``(nt0,)``, in s. By default, sample numbers.
    axes : array_like of matplotlib.axes.Axes, optional

    Returns
    -------
    numpy.ndarray
        The axes: ``(3,)`` for a gather, and ``(nrows, 3)`` for a section.
    """
    if result.predicted.ndim < 2:
        raise ValueError("result has flat data. Give its operator a dimsd of (nt0, ntheta, ...).")
    predicted, residual = (a.reshape(*a.shape[:2], -1) for a in (result.predicted, result.residual))
    panels = {"Observed": predicted + residual, "Predicted": predicted, "Residual": residual}
    nt0, ntheta, ntraces = predicted.shape
    axis, label = vertical(time, nt0)
    if ntraces == 1:
        axes = grid(axes, 1, 3, (10, 5), sharey=True)
        for ax, (title, values) in zip(axes[0], panels.items(), strict=True):
            wiggles(ax, values[:, :, 0], theta, axis, np.abs(panels["Observed"]).max())
            ax.set_title(title)
        downward(axes, axis, label)
        return axes[0]
    rows = np.linspace(0, ntheta - 1, min(ntheta, _MOST_ROWS)).round().astype(int)
    axes = grid(axes, len(rows), 3, (10, 0.8 + 2.3 * len(rows)), sharex=True, sharey=True)
    peak, angles = np.percentile(np.abs(panels["Observed"]), 99.5), angle_labels(theta, ntheta)
    for j, row in zip(rows, axes, strict=True):
        for ax, (title, values) in zip(row, panels.items(), strict=True):
            shown = image(ax, values[:, j], axis, cmap="RdBu_r", vmin=-peak, vmax=peak)
            ax.set(title=f"{title}, {angles[j]}°", xlabel="Trace" if j == rows[-1] else "")
    downward(axes, axis, label)
    axes[0, 0].figure.colorbar(
        shown, ax=axes, label="Amplitude (data units)", aspect=40, extend="both"
    )
    return axes
