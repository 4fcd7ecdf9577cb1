"""One property against another."""

from typing import Any

import numpy as np

from .._support import Array, require
from ._axes import grid, legend, literal
from ._models import line_styles, role
from ._properties import (
    IMPEDANCE_AND_RATIO,
    Property,
    chosen,
    colour_bar,
    colour_scale,
    limits,
    named_property,
)
from ._sources import Models, Reader, facies_names

_MOST_READ, _MOST_DRAWN = 2_000_000, 100_000  # In samples. More would only make the figure slow.


def crossplot(
    models: Any,
    time: Any = None,
    *,
    properties: Any = IMPEDANCE_AND_RATIO,
    color_by: Any = None,
    position: tuple[float, float] | None = None,
    window: tuple[float, float] | None = None,
    units: tuple[str, str] | None = None,
    ax: Any = None,
) -> Any:
    """Draw Vp/Vs against Ip, or any two properties, with the logs over the result.

    Of a large model, 100,000 samples are drawn at random, the same ones each time, and the
    legend says so. Dead traces are left out.

    Parameters
    ----------
    models, time
        As for `logs`.
    properties : list or dict
        The horizontal property and the vertical one, named as for `logs`.
    color_by : str, optional
        What colours the results: ``"time"``, a property, or the name of a facies, for
        its probability.
    position : (float, float), optional
        The inline and crossline of the one trace to draw. By default, all.
    window : (float, float), optional
        The first and last time to draw, in s.
    units : tuple of str, optional
        Of velocity and density. By default they are told from the sizes.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> earth = pz.datasets.layered_earth(100, 60)
    >>> pz.plot.crossplot({"Log": earth[:, :, 0], "Earth": earth}, color_by="time").get_ylabel()
    'Vp/Vs'
    """
    held = Models(models, time)
    samples = held.layout.samples(window)
    clouds, labels, facies = {}, {}, {}
    for name in held.given:
        facies[name] = held.facies_reader(name, color_by, samples)
        clouds[name], labels[name] = _cloud(held, name, position, samples, facies[name])
    points = {name: cloud[:, :3] for name, cloud in clouds.items()}
    shown = chosen(properties, points, units)
    if len(shown) != 2:
        raise ValueError(f"properties names {len(shown)}. Give two, such as ['Ip', 'Vp/Vs'].")
    colours: dict[str, Array] = {}
    if color_by is not None:
        third, colours, scale = _colours(held, color_by, clouds, facies, units)
    ax, styles = grid(ax, 1, 1, (7.5, 6))[0, 0], line_styles(held)
    effects = require("matplotlib.patheffects", "plot")
    for name, model in points.items():
        x, y = (quantity(model) for quantity in shown)
        style = _dots(role(held, name), len(x), styles[name]["color"])
        if name in colours:
            del style["color"]
            style |= scale | {"c": colours[name], "alpha": 1.0}
        elif colours:  # Black would be lost on the dark end of the scale.
            style["path_effects"] = [effects.withStroke(linewidth=2.2, foreground="w")]
        dots = ax.scatter(x, y, label=labels[name], rasterized=len(x) > 5000, **style)
        if colours and name == next(iter(colours)):
            colour_bar(dots, ax, third)
    sides = (ax.xaxis, ax.set_xlim), (ax.yaxis, ax.set_ylim)
    for quantity, (axis, set_limits) in zip(shown, sides, strict=True):
        quantity.label(axis)
        parts = [quantity.in_rock([model]) for model in points.values()]
        ends = [limits(part, 0.02) for part in parts if part.size] or [(0, 1)]
        set_limits(np.min(ends) - 0.05 * np.ptp(ends), np.max(ends) + 0.05 * np.ptp(ends))
    legend(ax)
    for handle in ax.figure.legends[-1].legend_handles:
        handle.set(alpha=1, sizes=[25])
    return ax


def _cloud(
    held: Models, name: str, position: Any, samples: slice, facies: Reader | None
) -> tuple[Array, str]:
    """Return rows of vp, vs, rho, time and any probability, and their label."""
    rng, time = np.random.default_rng(0), held.layout.time[samples]
    traces = np.flatnonzero(held.live(name)) if position is None else held.layout.trace(position)
    total = len(time) * (1 if held.is_profile(name) else len(traces))
    if total > _MOST_READ:
        traces = np.sort(rng.choice(traces, -(-_MOST_READ // len(time)), replace=False))
    model = held.reader(name, samples)(traces)
    parts = [model, np.broadcast_to(time[:, None, None], model[:, :1].shape)]
    parts += [facies(traces)] if facies else []
    rows = np.moveaxis(np.concatenate(parts, axis=1), 1, 2).reshape(-1, 2 + len(parts))
    if len(rows) > _MOST_DRAWN:
        rows = rows[rng.choice(len(rows), _MOST_DRAWN, replace=False)]
        name += f" ({_MOST_DRAWN:,} of {total:,} samples)"
    # A rare facies would vanish under the rest, unless it is drawn last.
    return rows[np.argsort(rows[:, 4])] if facies else rows, name


def _colours(
    held: Models, color_by: Any, clouds: dict[str, Array], facies: dict[str, Any], units: Any
) -> tuple[Property, dict[str, Array], dict[str, Any]]:
    """Return what the colour bar shows, its value for each dot, and its scale."""
    if any(facies.values()):
        third = Property(f"Probability of {color_by}", np.copy)
        values = {name: clouds[name][:, 4] for name in clouds if facies[name]}
        return third, values, colour_scale(third, np.repeat([0.0, 1.0], 2))
    names = [name for name in clouds if role(held, name) == "result"] or list(clouds)
    if isinstance(color_by, str) and color_by.lower() == "time":
        third = Property(held.layout.label, np.copy)
        values = {name: clouds[name][:, 3] for name in names}
        return third, values, colour_scale(third, np.concatenate(list(values.values())))
    if not isinstance(color_by, dict):
        known = sorted({literal(n) for model in held.given.values() for n in facies_names(model)})
        named_property(color_by, f"color_by, which may be 'time' or a facies of {known},")
    points = {name: clouds[name][:, :3] for name in names}
    third = chosen(color_by, points, units)[0]
    values = {name: third(model) for name, model in points.items()}
    return third, values, colour_scale(third, third.in_rock(points.values()))


def _dots(kind: str, count: int, colour: str) -> dict[str, Any]:
    """Shrink and fade a cloud as it grows. Logs are rings, which hide nothing."""
    size, alpha = np.clip(1200 / (count + 1) ** 0.6, 2, 22), np.clip(30 / (count + 1) ** 0.45, 0, 1)
    style = {"s": size, "alpha": alpha, "color": colour, "lw": 0, "zorder": 2 + (kind == "start")}
    if kind == "log" and count <= 5000:
        return style | {"s": 1.3 * size, "alpha": 1, "fc": "none", "lw": 0.9, "zorder": 4}
    return style
