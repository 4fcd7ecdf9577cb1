"""Axes, labels and units that the figures share."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import Array, require
from ..operators import angle_ranges
from ..wells import time_axis

OBJECTIVE = "Objective (data units²)"


def grid(axes: Any, nrows: int, ncols: int, size: tuple[float, float], **sharing: Any) -> Any:
    """Return a 2-D array of axes: the caller's, or those of a new figure."""
    if axes is None:
        pyplot = require("matplotlib.pyplot", "plot")
        options = {"squeeze": False, "figsize": size, "layout": "constrained"}
        return pyplot.subplots(nrows, ncols, **options, **sharing)[1]
    if np.size(axes) != nrows * ncols:
        raise ValueError(f"{np.size(axes)} axes were given. This figure needs {nrows} x {ncols}.")
    return np.reshape(axes, (nrows, ncols))


def vertical(time: ArrayLike | None, nt0: int) -> tuple[Array, str]:
    """Return the vertical axis and its label: times in s, or else sample numbers."""
    if time is None:
        return np.arange(nt0, dtype=np.float64), "Time (samples)"
    return time_axis(time, nt0), "Time (s)"


def downward(axes: Any, time: Array, label: str) -> None:
    """Run time down every axis of a grid, and label the first column."""
    for ax in axes.flat:
        ax.set_ylim(time[-1], time[0])
    for ax in axes[:, 0]:
        ax.set_ylabel(label)


def edges(centres: Any) -> tuple[float, float]:
    """Return the outer edges of evenly spaced cells."""
    half = (centres[1] - centres[0]) / 2 if len(centres) > 1 else 0.5
    return centres[0] - half, centres[-1] + half


def image(ax: Any, values: Any, rows: Any, columns: Any = None, **style: Any) -> Any:
    """Draw a smooth image, with its first row at the top and grey where it has no values."""
    across = edges(range(values.shape[1]) if columns is None else columns)
    # Blending values would spread each NaN over its neighbours; blending colours does not.
    stage = "rgba" if np.isnan(values).any() else "data"
    style = {"interpolation": "bilinear", "interpolation_stage": stage} | style
    picture = ax.imshow(values, aspect="auto", extent=(*across, *edges(rows)[::-1]), **style)
    ax.set(xlim=across, facecolor="0.8")
    ax.locator_params("x", integer=True, nbins=4, steps=[1, 2, 5, 10])
    ax.ticklabel_format(useOffset=False)
    return picture


def angle_labels(theta: Any, count: int) -> list[str]:
    ranges = angle_ranges("theta", theta)
    if len(ranges) != count:
        raise ValueError(f"theta has {len(ranges)} angles, for {count} stacks. Give one for each.")
    return [f"{low:.3g}" if low == high else f"{low:.3g}-{high:.3g}" for low, high in ranges]


def literal(text: Any) -> str:
    """Keep matplotlib from reading a user's text as mathematics, or hiding it."""
    escaped = str(text).replace("$", r"\$")
    return f" {escaped}" if escaped.startswith("_") else escaped


def legend(*axes: Any) -> None:
    """Put the legend under the figure, where it hides nothing."""
    drawn, figure = [a for ax in axes for a in (*ax.lines, *ax.collections)], axes[0].figure
    lines = [artist for artist in drawn if not artist.get_label().startswith("_")]
    labels = [line.get_label() for line in lines]
    if any([t.get_text() for t in old.texts] == labels for old in figure.legends):
        return
    place = "outside lower center" if figure.get_layout_engine() else "lower center"
    for ncols in range(min(len(lines), 6), 0, -1):
        box = figure.legend(lines, labels, loc=place, ncols=ncols, frameon=False, columnspacing=1)
        if ncols == 1 or box.get_window_extent().width <= figure.bbox.width:
            return
        box.remove()
