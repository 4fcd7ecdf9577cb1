"""Wells on sections and maps."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from .._support import Array, warn
from ..wells import NamedWells
from ._axes import edges, literal
from ._layout import SharedAxes, Transect
from ._sources import model_reader, source

_INSET_WIDTH = 0.05  # Of the section.
_NAME = "well name"  # The gid by which `part_names` knows them among other text.


class DrawnWell(NamedTuple):
    name: str
    place: tuple[float, float]
    logs: Any


def checked_wells(wells: Any) -> list[DrawnWell]:
    """Return the wells of a figure, which may have none."""
    if not isinstance(wells, Mapping | None):
        raise ValueError(
            f"wells is a {type(wells).__name__}. Give {{'name': (inline, crossline)}} or "
            "{'name': (inline, crossline, logs)}."
        )
    named = NamedWells.checked(wells or {}, argument="wells", need_logs=False)
    assert named.positions is not None
    return [
        DrawnWell(literal(name), tuple(place), logs)
        for (name, logs), place in zip(named.logs.items(), named.positions.tolist(), strict=True)
    ]


def within(
    wells: list[DrawnWell], layout: SharedAxes, line: Transect | None = None
) -> list[DrawnWell]:
    """Keep the wells between the ends of a line, or else those on the map."""
    axes = dict(enumerate(layout.lines)) if line is None else {line.along: line.numbers}
    kept = []
    for well in wells:
        if all(edges(lines)[0] <= well.place[k] <= edges(lines)[1] for k, lines in axes.items()):
            kept.append(well)
        else:
            warn(
                f"The well {well.name}, at ({well.place[0]:g}, {well.place[1]:g}), lies outside "
                f"the figure and is left out. Give its inline, then its crossline.{layout.hint}"
            )
    return kept


def well_logs(wells: list[DrawnWell], layout: SharedAxes, samples: slice) -> dict[str, Array]:
    """Return ``(nsamples, 3, 1)`` for each well that has logs."""
    found = {}
    for name, _, logs in wells:
        if logs is not None:
            held = source(name, logs)
            if not hasattr(held, "logs") and np.shape(held)[1:] != (3,):
                raise ValueError(f"The logs of {name} must be a Tie, TimeLogs or (nt0, 3).")
            found[name] = model_reader(name, held, layout, samples)(np.zeros(1, np.int64))
    return found


def mark(ax: Any, well: DrawnWell, line: Transect, *, named: bool) -> None:
    """Draw a well's track. One beside the line is dashed, and says where it is."""
    x, other = well.place[line.along], well.place[1 - line.along]
    beside = line.fixed is not None and abs(other - line.fixed) > 0.5
    ax.axvline(x, color="k", lw=0.9, ls="--" if beside else "-")
    if named:
        across = "inline" if line.along else "crossline"
        text = f"{well.name} ({across} {other:g})" if beside else well.name
        where = {"xycoords": ax.get_xaxis_transform(), "textcoords": "offset points"}
        style = {"ha": "center", "size": "small", "bbox": {"fc": "w", "ec": "none", "pad": 0}}
        ax.annotate(text, (x, 1), (0, 3), gid=_NAME, **style, **where)


def inset(ax: Any, x: float, values: Array, time: Array, **style: Any) -> None:
    """Draw a log as a strip of colour, outlined where it has values."""
    half, (top, base) = _INSET_WIDTH * np.ptp(ax.get_xlim()) / 2, edges(time)
    extent = (x - half, x + half, base, top)
    ax.imshow(values, aspect="auto", extent=extent, interpolation="antialiased", zorder=3, **style)
    changes = np.flatnonzero(np.diff(np.pad(~np.isnan(values[:, 0]), 1)))
    for ends in np.linspace(top, base, len(time) + 1)[changes].reshape(-1, 2):
        ax.fill_betweenx(ends, x - half, x + half, fc="none", ec="k", lw=0.9, zorder=4)


def pin(ax: Any, well: DrawnWell) -> None:
    """Draw a well on a map, with its name on the side that has room."""
    y, x = well.place
    ax.plot(x, y, "o", mfc="w", mec="k", ms=7, clip_on=False)
    dx = -1 if x > np.mean(ax.get_xlim()) else 1
    dy = -1 if y > np.mean(ax.get_ylim()) else 1
    ax.annotate(
        well.name,
        (x, y),
        (7 * dx, 9 * dy),
        textcoords="offset points",
        ha="left" if dx > 0 else "right",
        va="center",
        size="small",
        gid=_NAME,
        bbox={"fc": "w", "ec": "none", "alpha": 0.8, "pad": 1.5},
    )


def part_names(axes: Any) -> None:
    """Move names up or down by whole lines, until none covers another, or another well's pin."""
    named = {ax: [t for t in ax.texts if t.get_gid() == _NAME] for ax in np.ravel(axes)}
    if max(map(len, named.values())) < 2:
        return
    figure = next(iter(named)).get_figure()
    getattr(figure, "figure", figure).draw_without_rendering()  # The layout decides what overlaps.
    for ax, names in named.items():
        pins = [line for line in ax.lines if line.get_marker() == "o"]
        taken, highest = [line.get_window_extent() for line in pins], 0.0
        for k, name in enumerate(names):
            x, y = name.xyann
            others = taken[:k] + taken[k + 1 :] if pins else taken  # All but its own pin.
            while (box := name.get_window_extent().padded(1)).count_overlaps(others):
                name.xyann = x, name.xyann[1] + np.sign(y) * 1.5 * name.get_size()
            taken.append(box)
            highest = max(highest, name.xyann[1])
            if name.xyann[1] != y:
                leader = {"arrowstyle": "-", "lw": 0.6, "shrinkA": 0, "shrinkB": 0}
                where = {"xycoords": name.xycoords, "textcoords": "offset points"}
                ax.annotate("", name.xy, name.xyann, arrowprops=leader, zorder=1.9, **where)
        if names and not pins:
            ax.set_title(ax.get_title(), pad=highest + 14, size=ax.title.get_size())
