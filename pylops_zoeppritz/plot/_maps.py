"""Maps of a model's properties, at a time or along a horizon, and of the stacks' gain."""

from contextlib import suppress
from typing import Any

import numpy as np
from scipy.interpolate import griddata
from scipy.spatial import KDTree, QhullError

from .._support import Array, finite_array, real_array, require
from ..field import Thickness
from ..io import SeismicFiles, Stacks
from ..survey import gain_at_traces
from ._axes import angle_labels, edges, grid, image, legend, literal
from ._layout import SharedAxes, find_layout, pair
from ._models import draw_thickness, thickness_scale
from ._properties import (
    IMPEDANCE_AND_RATIO,
    Property,
    chosen,
    colour_bar,
    colour_scale,
    is_soft,
    limits,
)
from ._seismic import some_stacks
from ._sources import Models, thicknesses
from ._wells import DrawnWell, checked_wells, mark, part_names, pin, within

_SAMPLES_AT_ONCE = 1_000_000  # Of each property, so that a map never holds a whole survey.


def maps(
    models: Any,
    time: Any = None,
    *,
    at: Any = None,
    around: float | tuple[float, float] = 0.0,
    properties: Any = IMPEDANCE_AND_RATIO,
    quantile: Any = None,
    coordinates: bool = False,
    wells: Any = None,
    units: tuple[str, str] | None = None,
    axes: Any = None,
) -> Any:
    """Draw maps at a time or along a horizon, with one colour scale for each property.

    Values are linear between samples. Grey marks traces that are missing or dead, or
    that the horizon or the time axis does not reach.

    Parameters
    ----------
    models, time, properties
        As for `logs`. Of a `SurveyResult`, only the times that the map spans are read.
        A facies' name among ``properties`` draws its probability. A `Thickness`, or a dict of
        them, needs no ``at``, and on a 2-D line is drawn as by `sections`.
    at : float or array_like
        A time in s, or a horizon from `read_horizon`. A horizon that is picked on most
        traces keeps its holes; a sparser one is linear between its picks.
    around : float or (float, float)
        A delay after ``at``, in s, or the first and last delay of a window to average
        each property over: ``(0, 0.02)`` is the 20 ms below.
    quantile : float or list, optional
        Of a `Thickness`, in place of its mean: ``[0.1, 0.5, 0.9]`` draws P90, P50 and P10.
    coordinates : bool
        Draw to scale in x and y, and not in line numbers.
    wells : dict, optional
        As for `sections`. Each is marked and named.
    units : tuple of str, optional
        Of velocity and density. By default they are told from the sizes.
    axes : array_like of matplotlib.axes.Axes, optional

    Returns
    -------
    numpy.ndarray
        The axes, ``(nproperties, nmodels)``, or ``(nthicknesses, nquantiles)``.

    Examples
    --------
    >>> cube, time = pz.datasets.layered_earth(100, (20, 30)), np.arange(100) * 0.004
    >>> pz.plot.maps(cube, time, at=0.2, around=(0, 0.02))[0, 0].get_title()
    'Model\\n0.2 s, mean of 0 to 20 ms'
    """
    wells = checked_wells(wells)
    given = {"time": time is not None, "at": at is not None, "units": units is not None}
    given |= {"around": bool(np.any(around)), "properties": properties is not IMPEDANCE_AND_RATIO}
    if pays := thicknesses(models, **given):
        return _thickness_maps(*pays, quantile, coordinates, wells, axes)
    if quantile is not None:
        raise ValueError("quantile serves only a Thickness. Leave it out.")
    if at is None:
        raise TypeError("at is needed for a map of a model. Give a time in s, or a horizon.")
    held = Models(models, time, properties)
    layout = held.layout
    if not layout.in_seconds:
        raise ValueError("time is needed for a map. Pass the Stacks, or their time axis.")
    if 1 in layout.shape:
        raise ValueError(f"models has only one line, which makes no map.{layout.hint}")
    ends, title = _interval(at, around, layout)
    dt = layout.time[1] - layout.time[0]
    samples = layout.samples((np.nanmin(ends) - dt, np.nanmax(ends) + dt))
    readers = {name: held.reader(name, samples) for name in held.given}
    mapped = np.flatnonzero(~np.isnan(ends[0]))
    few = {name: read(mapped[:: len(mapped) // 50 + 1]) for name, read in readers.items()}
    shown = chosen(properties, few, units, held.facies)  # A few traces tell the units.
    values = np.full((2, len(shown), len(readers), len(layout.inline)), np.nan)
    for k, (name, read) in enumerate(readers.items()):
        live = mapped[held.live(name)[mapped]]
        count = len(live) * (samples.stop - samples.start) // _SAMPLES_AT_ONCE + 1
        for t in np.array_split(live, count) if len(live) else ():
            weights = _weights(layout.time[samples], *ends[:, t])
            values[:, :, k, t] = _means(read(t), shown, weights)
    wells = within(wells, layout)
    matrix = layout.to_map() if coordinates else None
    axes = _map_axes(axes, len(shown), len(readers))
    for row, quantity, panels, rock in zip(axes, shown, *values, strict=True):
        bulk = panels if np.isnan(rock).all() else rock
        scale = colour_scale(quantity, bulk[~np.isnan(bulk)])
        for ax, panel in zip(row, panels, strict=True):
            picture = _draw_map(ax, panel, layout, wells, matrix, scale)
        colour_bar(picture, row, quantity)
    for top, name in zip(axes[0], readers, strict=True):
        top.set_title(f"{name}\n{title}", size="medium")
    return _labelled(axes, layout.placed if coordinates else None)


def _thickness_maps(
    pays: dict[str, Thickness],
    layout: SharedAxes,
    quantile: Any,
    coordinates: bool,
    wells: list[DrawnWell],
    axes: Any,
) -> Any:
    matrix = layout.to_map() if coordinates else None
    if 1 in layout.shape:
        if quantile is not None:
            raise ValueError("A line is drawn with its band from P90 to P10. Leave out quantile.")
        return draw_thickness(pays, layout, layout.line(None, None, ()), wells, axes)
    shares = None if quantile is None else finite_array("quantile", quantile).ravel()
    titles = ["mean"] if shares is None else [_case(share) for share in shares]
    factor, label = thickness_scale(next(iter(pays.values())))
    found = [pay.mean if shares is None else pay.quantile(shares) for pay in pays.values()]
    values = factor * np.reshape(found, (len(pays), len(titles), -1))
    wells, axes = within(wells, layout), _map_axes(axes, len(pays), len(titles))
    scale = {"cmap": "viridis", "vmin": 0, "vmax": limits(values[~np.isnan(values)])[1]}
    for row, panels, (name, pay) in zip(axes, values, pays.items(), strict=True):
        for ax, panel, title in zip(row, panels, titles, strict=True):
            picture = _draw_map(ax, panel, layout, wells, matrix, scale)
            ax.set_title(f"{name or literal(' + '.join(pay.facies))}, {title}", size="medium")
    axes[0, 0].figure.colorbar(picture, ax=axes, label=label, extend="max", pad=0.02)
    return _labelled(axes, layout.placed if coordinates else None)


def _case(share: float) -> str:
    """Name a quantile as the trade does, by the chance of more."""
    name = f"P{100 * (1 - share):.4g}"
    return name if share == 0.5 else f"{name} ({'low' if share < 0.5 else 'high'})"


def _map_axes(axes: Any, nrows: int, ncols: int) -> Any:
    size = min(2.2 + 3.8 * ncols, 14), 1 + 3.4 * nrows
    return grid(axes, nrows, ncols, size, sharex=True, sharey=True)


def _draw_map(
    ax: Any,
    values: Array,
    layout: SharedAxes,
    wells: list[DrawnWell],
    matrix: Array | None,
    scale: dict[str, Any],
) -> Any:
    """Draw each trace's value, and the wells, in line numbers or in the x and y of ``matrix``."""
    panel = np.full(layout.shape, np.nan)
    panel[layout.cells] = values
    if matrix is None:
        picture = image(ax, panel, *layout.lines, interpolation="antialiased", **scale)
        ax.set_ylim(sorted(ax.get_ylim()))
        ax.locator_params("y", integer=True)
    else:
        sides = (np.linspace(*edges(lines), len(lines) + 1) for lines in layout.lines)
        corners = np.dstack(np.meshgrid(*sides, indexing="ij")) @ matrix[:2] + matrix[2]
        colours = require("matplotlib", "plot").colormaps[scale["cmap"]].with_extremes(bad="0.8")
        style = scale | {"cmap": colours, "rasterized": True}
        picture = ax.pcolormesh(corners[..., 0], corners[..., 1], panel, **style)
        ax.set_aspect("equal")
        ax.ticklabel_format(useOffset=False, style="plain")
        ax.locator_params(nbins=3)
        wells = [w._replace(place=tuple((np.r_[w.place, 1] @ matrix)[::-1])) for w in wells]
    for well in wells:
        pin(ax, well)
    return picture


def _labelled(axes: Any, placed: Any = None) -> Any:
    """Name the outer axes of a grid of maps, in the coordinates of any ``placed`` traces."""
    unit = f" ({placed.xy_unit})" if placed is not None and placed.xy_unit else ""
    across, up = ("Crossline", "Inline") if placed is None else (f"x{unit}", f"y{unit}")
    for ax in axes[-1]:
        ax.set_xlabel(across)
    for ax in axes[:, 0]:
        ax.set_ylabel(up)
    part_names(axes)
    return axes


def gain(gain: Any, stacks: Any = None, *, wells: Any = None, axes: Any = None) -> Any:
    """Draw the gain of each stack: as maps on one scale, or as curves for a single line.

    Parameters
    ----------
    gain : Field or array_like
        A field, what `estimate_gain` returns, or any ``gain`` of `invert_survey`. Of one that
        varies with time, the geometric mean is drawn.
    stacks : Stacks or SeismicFiles, optional
        They place the traces. A field has its own.
    wells : dict, optional
        As for `sections`. Each is marked and named.
    axes : array_like of matplotlib.axes.Axes, optional

    Returns
    -------
    numpy.ndarray
        The axes: one for a line, and else one for each stack, or for four spread over the angles.

    Examples
    --------
    >>> pz.plot.gain(pz.estimate_gain(stacks), stacks)  # doctest: +SKIP
    """
    stacks = getattr(gain, "stacks", None) if stacks is None else stacks
    if not isinstance(stacks, Stacks | SeismicFiles):
        raise ValueError("stacks must place the gain. Pass those of read_stacks or open_stacks.")
    values = np.exp(np.log(gain_at_traces(getattr(gain, "gain", gain), stacks)).mean(axis=0))
    layout, wells = find_layout([], stacks), checked_wells(wells)
    labels = [f"{label}°" for label in angle_labels(stacks.theta, len(values))]
    shown, wells = some_stacks(len(values)), within(wells, layout)
    if 1 in layout.shape:
        line, axes = layout.line(None, None, ()), grid(axes, 1, 1, (8, 3.5))[0]
        curves = line.spread(values[None, :, line.traces])[0]
        for j in shown:
            axes[0].plot(line.numbers, curves[j], label=labels[j])
        for well in wells:
            mark(axes[0], well, line, named=True)
        axes[0].set(xlabel=line.label, ylabel="Gain")
        legend(axes[0])
        part_names(axes)
        return axes
    axes = grid(axes, 1, len(shown), (1.6 + 3.2 * len(shown), 3.8), sharex=True, sharey=True)[0]
    reach = max(values.max(), 1 / values.min(), 1.1)
    scale = {"cmap": "RdBu_r", "norm": "log", "vmin": 1 / reach, "vmax": reach}
    for ax, j in zip(axes, shown, strict=True):
        picture = _draw_map(ax, values[j], layout, wells, None, scale)
        ax.set_title(labels[j])
    ticks = np.geomspace(1 / reach, reach, 5)
    bar = axes[0].figure.colorbar(picture, ax=axes, label="Gain", ticks=ticks, format="%.2f")
    bar.minorticks_off()
    return _labelled(axes[None])[0]


def _interval(at: Any, around: Any, layout: SharedAxes) -> tuple[Array, str]:
    """Return each trace's first and last time, or NaN, and the words for them."""
    delays = pair("around", [around] * 2 if np.ndim(around) == 0 else around, "delays, in s")
    if delays[0] > delays[1]:
        raise ValueError(f"around is {around!r}. Give the earlier delay first.")
    level = np.ndim(at) == 0
    times = np.full(len(layout.inline), finite_array("at", at)) if level else _horizon(at, layout)
    ends = np.add.outer(delays, times)
    inside = (ends[0] >= layout.span[0] - 1e-9) & (ends[1] <= layout.span[1] + 1e-9)
    if not inside.any():
        raise ValueError(
            f"at and around span {np.nanmin(ends):g} to {np.nanmax(ends):g} s, and the model "
            f"{layout.span[0]:g} to {layout.span[1]:g} s. Give times within it, in s."
        )
    title, (first, last) = f"{at:g} s" if level else "Horizon", 1000 * np.array(delays)
    if first < last:
        title += f", mean of {first:g} to {last:g} ms"
    elif first:
        title += f" {first:+g} ms"
    return np.where(inside, ends, np.nan), title


def _horizon(at: Any, layout: SharedAxes) -> Array:
    """Return each trace's time. Unlike a background, a map invents none beyond the picks."""
    picks = real_array("at", at)
    if picks.shape[1:] != (3,) or not np.isfinite(picks).all(axis=1).any():
        raise ValueError(
            f"at has shape {picks.shape}. Give one time in s, or rows of inline, crossline and "
            "time, such as read_horizon returns."
        )
    picks = picks[np.isfinite(picks).all(axis=1)]
    places, points = picks[:, :2], np.column_stack([layout.inline, layout.crossline])
    distances, nearest = KDTree(places).query(points, distance_upper_bound=0.25)
    picked = np.isfinite(distances)
    times = np.append(picks[:, 2], np.nan)[nearest]
    gaps = ~picked & ((points >= places.min(axis=0)) & (points <= places.max(axis=0))).all(axis=1)
    if gaps.sum() > picked.sum():
        with suppress(QhullError):  # Picks along one line enclose nothing.
            times[gaps] = griddata(places, picks[:, 2], points[gaps])
    if np.isnan(times).all():
        raise ValueError(
            f"at has no pick among the traces: its first is at ({places[0, 0]:g}, "
            f"{places[0, 1]:g}). Give inline, crossline and time.{layout.hint}"
        )
    return times


def _weights(time: Array, first: Array, last: Array) -> Array:
    """Return ``(nt0, ntraces)``: each sample's share in the mean of a curve through them all."""
    start, stop = ((end - time[:, None]) / (time[1] - time[0]) for end in (first, last))
    if np.allclose(start, stop, rtol=0, atol=1e-6):
        return np.asarray(np.maximum(1 - np.abs(start), 0))
    a, b = start.clip(-1, 1), stop.clip(-1, 1)
    return np.asarray((b - b * np.abs(b) / 2 - a + a * np.abs(a) / 2) / (stop - start))


def _means(model: Array, shown: list[Property], weights: Array) -> Array:
    """Return ``(2, nproperties, ntraces)``: the means, and those that hold only rock."""
    values = np.array([quantity(model) for quantity in shown])
    known = np.sum(weights * ~np.isnan(values), axis=1)
    means = np.nansum(weights * values, axis=1) / np.where(known >= 0.5, known, np.nan)
    return np.array([means, np.where(np.sum(weights * is_soft(model), 0) > 1e-6, np.nan, means)])
