"""Figures of seismic data."""

from itertools import product
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import Array, real_array, warn
from ..inversion import Result
from ..io import SeismicFiles, Stacks
from ..operators import angle_ranges
from ..survey import SurveyResult, read_record
from ..wells import on_time
from ._axes import angle_labels, downward, grid, image, vertical
from ._layout import SharedAxes, Transect, find_layout
from ._sources import array_reader, files_reader, matches, survey_reader
from ._wells import checked_wells, mark, part_names, within

_MOST_LABELS, _MOST_ROWS = 9, 4  # The angles that fit under a gather, and the stacks in a figure.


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
    for four spread over the angles; a cube is drawn line after line. `seismic` draws
    one stack or one line, with line numbers and wells.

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
    every, rows = np.arange(ntraces), some_stacks(ntheta)
    axes = grid(axes, len(rows), 3, (10, 0.8 + 2.3 * len(rows)), sharex=True, sharey=True)
    _draw(axes, panels, theta, rows, Transect(every, every, every, "Trace"), axis, [])
    downward(axes, axis, label)
    return axes


def seismic(
    stacks: Stacks | SeismicFiles,
    result: Result | SurveyResult | None = None,
    *,
    angle: float | tuple[float, float] | None = None,
    inline: int | None = None,
    crossline: int | None = None,
    window: tuple[float, float] | None = None,
    wells: Any = None,
    axes: Any = None,
) -> Any:
    """Draw one line of the stacks, and what a result predicts and leaves, on one scale.

    Parameters
    ----------
    stacks : Stacks or SeismicFiles
        Of files, only the line is read.
    result : Result or SurveyResult, optional
        Adds the predicted data and the residual. A survey must have been run with
        ``outputs=["residual"]``. If it aligned the stacks, its predicted data are not known.
        If the result took out a gain, all three panels are without it.
    angle : float or (float, float), optional
        The one stack to draw, by its range or an angle within it, in degrees. By default
        all, or four spread over the angles.
    inline, crossline, window, wells
        As for `sections`. Wells are marked and named.
    axes : array_like of matplotlib.axes.Axes, optional

    Returns
    -------
    numpy.ndarray
        The axes: ``(1, nstacks)``, or ``(nstacks, 3)`` with a result.

    Examples
    --------
    >>> pz.plot.seismic(stacks, result, angle=24, wells={"A": (2992, 2203)})  # doctest: +SKIP
    """
    if not isinstance(stacks, Stacks | SeismicFiles):
        raise ValueError(
            f"stacks is a {type(stacks).__name__}. Pass what read_stacks or open_stacks returns. "
            "For arrays, use plot.fit."
        )
    layout, wells = find_layout([result], stacks), checked_wells(wells)
    line, samples = layout.line(inline, crossline, (w.place for w in wells)), layout.samples(window)
    wells, axis = within(wells, layout, line), layout.time[samples]
    rows = some_stacks(len(stacks.theta)) if angle is None else [_stack(angle, stacks.theta)]
    panels = {"Observed": files_reader("stacks", stacks, layout, samples)(line.traces)}
    if result is not None:
        panels = _fitted(result, panels["Observed"], layout, samples, line)
    panels = {title: line.spread(values) for title, values in panels.items()}
    shape = (1, len(rows)) if result is None else (len(rows), 3)
    size = min(4.5 + 2.5 * shape[1], 14), 2.2 + 2.2 * shape[0]
    axes = grid(axes, *shape, size, sharex=True, sharey=True)
    _draw(axes, panels, stacks.theta, rows, line, axis, wells)
    downward(axes, axis, layout.label)
    part_names(axes)
    return axes


def some_stacks(count: int) -> Any:
    """Return the indices of as many evenly spaced stacks as a figure has room for."""
    return np.linspace(0, count - 1, min(count, _MOST_ROWS)).round().astype(int)


def _stack(angle: Any, theta: Array) -> int:
    ranges, (wanted,) = angle_ranges("theta", theta), angle_ranges("angle", [angle])
    holds = (ranges[:, 0] <= wanted[0] + 1e-6) & (wanted[1] - 1e-6 <= ranges[:, 1])
    if not holds.any():
        raise ValueError(
            f"angle is {angle!r}. Choose from {', '.join(angle_labels(theta, len(theta)))}."
        )
    return int(np.where(holds, np.abs(ranges - wanted).sum(axis=1), np.inf).argmin())


def _fitted(
    result: Any, observed: Array, layout: SharedAxes, samples: slice, line: Transect
) -> dict[str, Array]:
    """Return the observed data, the predicted data and the residual along a line."""
    if isinstance(result, Result):
        predicted, residual = (
            array_reader("result", values, layout, samples)(line.traces)
            for values in (result.predicted, result.residual)
        )
    else:
        names = [name for name in getattr(result, "paths", ()) if name.startswith("residual_")]
        if not names:
            raise ValueError(
                "result has no residual. Pass a Result, or a survey with outputs=['residual']."
            )
        predicted = None
        residual = survey_reader("result", result, names, layout, samples)(line.traces)
    if residual.shape != observed.shape:
        raise ValueError(
            f"result has {residual.shape[1]} stacks of {residual.shape[2]} traces here, and stacks "
            f"has {observed.shape[1]} of {observed.shape[2]}. Pass the stacks that were inverted."
        )
    if predicted is not None:
        observed = predicted + residual
    elif (record := read_record(result.paths["vp"].parent))["alignment"]:
        predicted = np.full(observed.shape, np.nan)
        warn(
            "The survey aligned the stacks, so its residual is not that of these, and the "
            "predicted data are left blank. To see them, align and invert the line in memory."
        )
    else:
        if record.get("gain"):
            observed = observed / _survey_gain(result, layout, samples, line)
        predicted = observed - residual
    return {"Observed": observed, "Predicted": predicted, "Residual": residual}


def _survey_gain(survey: SurveyResult, layout: SharedAxes, samples: slice, line: Transect) -> Array:
    """Return what a survey divided a line's data by, or NaN where it has no data."""
    if survey._run is None or not survey._run.is_current() or survey._run.plan.gain is None:
        raise ValueError(
            "The survey's files have changed since the call, so the gain in them is not known. "
            "Run it again, or leave out result."
        )
    files, gain = survey._run.plan.files, survey._run.plan.gain
    found = matches(files, layout.inline[line.traces], layout.crossline[line.traces])
    values = np.where(found >= 0, gain[:, :, found], np.nan)
    return on_time("gain", values, files.time, layout.time[samples]) if len(gain) > 1 else values


def _draw(
    axes: Any,
    panels: dict[str, Any],
    theta: Any,
    rows: Any,
    line: Transect,
    time: Array,
    wells: Any,
) -> None:
    """Fill the axes in order with each panel of each stack, on the scale of the observed data."""
    sizes = np.abs(panels["Observed"][:, rows])
    peak = np.percentile(sizes[sizes > 0], 99.5) if (sizes > 0).any() else 1.0
    angles = angle_labels(theta, panels["Observed"].shape[1])
    for k, (ax, (j, title)) in enumerate(zip(axes.flat, product(rows, panels), strict=True)):
        scale = {"cmap": "RdBu_r", "vmin": -peak, "vmax": peak}
        shown, top = image(ax, panels[title][:, j], time, line.numbers, **scale), k < axes.shape[1]
        ax.set_title(f"{title}, {angles[j]}°", pad=17 if wells and top else None)
        for well in wells:
            mark(ax, well, line, named=top)
    for ax in axes[-1]:
        ax.set_xlabel(f"{line.label}, along {line.title}" if line.title else line.label)
    axes[0, 0].figure.colorbar(
        shown, ax=axes, label="Amplitude (data units)", aspect=40, extend="both", pad=0.02
    )
