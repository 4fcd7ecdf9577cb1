"""Profiles and sections of a model's properties."""

from itertools import cycle
from typing import Any

import numpy as np

from .._support import PARAMETERS, Array, Indices
from ..field import Thickness
from ._axes import downward, edges, grid, image, legend, literal
from ._layout import SharedAxes, Transect
from ._properties import Property, chosen, colour_bar, colour_scale, limits
from ._sources import Models, is_log, thicknesses
from ._wells import DrawnWell, checked_wells, inset, mark, part_names, well_logs, within

# Of successive results. Black is kept for a log, and grey for the start.
_COLOURS = ("#f5600a", "C0", "C2", "C4", "C9", "C6", "C5", "C8")
_DASHES = ("-", "-", (0, (5, 1.5)), (0, (1.5, 1.5)))


def logs(
    models: Any,
    time: Any = None,
    *,
    properties: Any = PARAMETERS,
    position: tuple[float, float] | None = None,
    window: tuple[float, float] | None = None,
    units: tuple[str, str] | None = None,
    axes: Any = None,
) -> Any:
    """Draw profiles over one another, such as a log, the start and the result.

    Parameters
    ----------
    models : dict, or one model
        From a label to a `Result`, `SurveyResult`, `Background`, `Tie`, `TimeLogs` or
        ``(nt0, 3, ...)`` array. A `Result` alone is drawn with its start. ``"Log"``
        and ``"True"`` are black, and ``"Start"`` is dashed.
    time : array_like or Stacks, optional
        ``(nt0,)``, in s, or the stacks, which also give the line numbers. By default
        those that the models hold, or else sample numbers.
    properties : str, list or dict
        One panel each: ``"Ip"``, ``"Is"``, ``"Vp/Vs"``, ``"vp"``, ``"vs"``, ``"density"``,
        ``"Poisson"``, ``"lambda-rho"``, ``"mu-rho"``, or ``{label: function(vp, vs, rho)}``.
    position : (float, float), optional
        The inline and crossline of the trace to draw, where a model has many.
    window : (float, float), optional
        The first and last time to draw, in s.
    units : tuple of str, optional
        Of velocity and density. By default they are told from the sizes.
    axes : array_like of matplotlib.axes.Axes, optional

    Returns
    -------
    numpy.ndarray
        The axes, one for each property.

    Examples
    --------
    >>> axes = pz.plot.logs(pz.datasets.layered_earth(100), properties=["Ip", "Vp/Vs"])
    >>> axes[1].get_xlabel()
    'Vp/Vs'
    """
    held = Models(models, time)
    samples = held.layout.samples(window)
    profiles = held.read(one_trace(held, position), samples)
    shown = chosen(properties, profiles, units)
    row = profile_axes(axes, shown, held.layout, samples)
    draw_profiles(row, shown, held, profiles, samples)
    legend(row[0])
    return row


def draw_profiles(
    row: Any, shown: list[Property], held: Models, profiles: dict[str, Array], samples: slice
) -> None:
    styles = line_styles(held)
    for ax, quantity in zip(row, shown, strict=True):
        for name, model in profiles.items():
            ax.plot(quantity(model)[:, 0], held.layout.time[samples], label=name, **styles[name])
        span_rock(ax, quantity, profiles)


def one_trace(held: Models, position: Any) -> Indices:
    """Return the trace at ``position``, which may be omitted if every model is a profile."""
    if position is not None:
        return held.layout.trace(position)
    for name in held.given:
        if (count := len(held.layout.inline)) > 1 and not held.is_profile(name):
            raise ValueError(
                f"{name} has {count} traces. Pass one, as model[:, :, k], or choose it with "
                "position=(inline, crossline)."
            )
    return np.zeros(1, np.int64)


def profile_axes(axes: Any, shown: list[Property], layout: SharedAxes, samples: slice) -> Any:
    axes = grid(axes, 1, len(shown), (max(1.5 + 2.5 * len(shown), 5.5), 5.5), sharey=True)
    label_panels(axes[0], shown)
    downward(axes, layout.time[samples], layout.label)
    return axes[0]


def label_panels(row: Any, shown: list[Property]) -> None:
    for ax, quantity in zip(row, shown, strict=True):
        quantity.label(ax.xaxis)
        ax.locator_params("x", nbins=3)


def role(held: Models, name: str) -> str:
    """Return how a model is drawn: as a ``"log"``, the ``"start"`` or a ``"result"``."""
    if is_log(held.given[name]) or name.lower() in ("log", "logs", "true"):
        return "log"
    return "start" if name.lower() == "start" else "result"


def line_styles(held: Models) -> dict[str, dict[str, Any]]:
    """Lay thinner lines over thicker ones, so that each shows even where all agree."""
    order = sorted(held.given, key=lambda name: ("log", "result", "start").index(role(held, name)))
    solid = [name for name in order if role(held, name) != "start"]
    widths = np.linspace(min(1.4 + 0.6 * len(solid), 3.6), 1.4, len(solid))
    styles: dict[str, dict[str, Any]] = {
        name: {"color": "0.5", "ls": "--", "lw": 1.1, "zorder": 3} for name in order
    }
    black = role(held, order[0]) == "log"
    for k, (name, width) in enumerate(zip(solid, widths, strict=True)):
        colour = "k" if black and not k else _COLOURS[(k - black) % len(_COLOURS)]
        dashes = _DASHES[max(k - black, 0) % len(_DASHES)]
        styles[name] = {"color": colour, "ls": dashes, "lw": width, "zorder": 2 + k / len(order)}
    return styles


def span_rock(ax: Any, quantity: Property, profiles: dict[str, Array]) -> None:
    """Keep a ratio that soars towards a fluid from flattening the rest of the curve."""
    low, high = limits(quantity.in_rock(profiles.values()), 0)
    if any((quantity(model) > high + (high - low)).any() for model in profiles.values()):
        ax.set_xlim(low - 0.05 * (high - low), high + 0.05 * (high - low))


def sections(
    models: Any,
    time: Any = None,
    *,
    properties: Any = PARAMETERS,
    inline: int | None = None,
    crossline: int | None = None,
    window: tuple[float, float] | None = None,
    wells: Any = None,
    units: tuple[str, str] | None = None,
    axes: Any = None,
) -> Any:
    """Draw sections side by side, with one colour scale for each property.

    Parameters
    ----------
    models, time, properties
        As for `logs`. A profile is repeated. Of a `SurveyResult`, only the line is read.
        A facies' name among ``properties`` draws its probability. A `Thickness`, or a dict of
        them, is drawn as its mean along the line, in a band from P90 to P10.
    inline, crossline : int, optional
        The line to draw. By default the inline of the first well, or else the middle
        one. A cube with neither line numbers nor wells is drawn line after line.
    window : (float, float), optional
        The first and last time to draw, in s.
    wells : dict, optional
        From a name to ``(inline, crossline)``, or to ``(inline, crossline, logs)`` to inset a
        `Tie`, `TimeLogs` or ``(nt0, 3)`` array on the section's colour scale. A well
        beside the line is projected on to it, and says so.
    units : tuple of str, optional
        Of velocity and density. By default they are told from the sizes.
    axes : array_like of matplotlib.axes.Axes, optional

    Returns
    -------
    numpy.ndarray
        The axes, ``(nproperties, nmodels)``.

    Examples
    --------
    >>> earth = pz.datasets.layered_earth(100, 60)
    >>> pz.plot.sections(earth, properties="Ip", wells={"A": (0, 20, earth[:, :, 20])}).shape
    (1, 1)
    """
    wells = checked_wells(wells)
    given = {"time": time is not None, "window": window is not None, "units": units is not None}
    places = [well.place for well in wells]
    if found := thicknesses(models, properties=properties is not PARAMETERS, **given):
        pays, layout = found
        return draw_thickness(pays, layout, layout.line(inline, crossline, places), wells, axes)
    held = Models(models, time, properties)
    layout = held.layout
    line, samples = layout.line(inline, crossline, places), layout.samples(window)
    wells, axis = within(wells, layout, line), layout.time[samples]
    panels = {name: line.spread(model) for name, model in held.read(line.traces, samples).items()}
    logged = well_logs(wells, layout, samples)
    shown = chosen(properties, logged | panels, units, held.facies)
    size = min(4.5 + 3.2 * len(panels), 14), 2 + 2.2 * len(shown)
    axes = grid(axes, len(shown), len(panels), size, sharex=True, sharey=True)
    for k, (row, quantity) in enumerate(zip(axes, shown, strict=True)):
        scale = colour_scale(quantity, quantity.in_rock(panels.values()), logged.values())
        for ax, model in zip(row, panels.values(), strict=True):
            picture = image(ax, quantity(model), axis, line.numbers, **scale)
            for well in wells:
                mark(ax, well, line, named=k == 0)
                if well.name in logged and quantity.channel is None:
                    inset(ax, well.place[line.along], quantity(logged[well.name]), axis, **scale)
        colour_bar(picture, row, quantity)
    for top, bottom, name in zip(axes[0], axes[-1], panels, strict=True):
        top.set_title(", ".join(filter(None, (name, line.title))), pad=17 if wells else None)
        bottom.set_xlabel(line.label)
    downward(axes, axis, layout.label)
    part_names(axes)
    return axes


def thickness_scale(pay: Thickness) -> tuple[float, str]:
    """Return the factor to the unit in which a thickness is drawn, and its label."""
    return (1000.0, "Thickness (ms)") if pay.unit == "s" else (1.0, "Thickness (m)")


def draw_thickness(
    pays: dict[str, Thickness],
    layout: SharedAxes,
    line: Transect,
    wells: list[DrawnWell],
    axes: Any,
) -> Any:
    """Draw each mean along a line, in its band from P90 to P10."""
    axes = grid(axes, 1, 1, (8, 3.8))
    ax = axes[0, 0]
    for (key, pay), colour in zip(pays.items(), cycle(_COLOURS)):
        (factor, label), name = thickness_scale(pay), key or literal(" + ".join(pay.facies))
        maps = np.reshape([pay.mean, *pay.quantile([0.1, 0.9])], (1, 3, -1))
        mean, low, high = factor * line.spread(maps[:, :, line.traces])[0]
        ax.plot(line.numbers, mean, color=colour, label=f"{name}, mean")
        band = {"color": colour, "alpha": 0.25, "lw": 0, "label": f"{name}, P90 to P10"}
        ax.fill_between(line.numbers, low, high, **band)
    wells = within(wells, layout, line)
    for well in wells:
        mark(ax, well, line, named=True)
    ax.set(xlabel=line.label, ylabel=label, xlim=edges(line.numbers), ylim=(0, None))
    ax.set_title(line.title.capitalize(), pad=17 if wells else None)
    legend(ax)
    part_names(axes)
    return axes
