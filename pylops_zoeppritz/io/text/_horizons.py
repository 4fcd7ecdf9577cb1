"""Horizons, from the text exports of interpretation programs."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..._support import Array, finite_array, warn
from ._cells import pick_numbers
from ._horizon_places import extent, on_lines, overlap, survey_points
from ._horizon_table import column_headings, column_roles, pick_table, role_of
from ._lines import FilePath

_NULLS = (0, -999, -999.25, -999.99, 9999, -9999, -9999.25, -9999.99)
_GROUPED = re.compile(r"[1-9](,|\.(?!000))\d{3}")
_DEPTH = re.compile(r"(?i)(unit in depth\W+|\bz\W+|vertical_unit=)(m|ft)\b|dimension=(tvd|depth)")


def read_horizon(
    path: FilePath,
    *,
    survey: Any = None,
    name: str | None = None,
    columns: Mapping[str, int] | None = None,
    time_unit: str | None = None,
    null: float | None = None,
    encoding: str | None = None,
) -> Array:
    """Read a horizon's picks from a text file with one pick a row.

    Parameters
    ----------
    path : str or path
        Columns with headings; or, without them, two line numbers or x and y, or
        both pairs in either order, and then two-way time of either sign.
    survey : Stacks, SeismicFiles or array_like, optional
        The seismic data, or rows of inline, crossline, x and y for three of its
        corners or more. It places a file that has only x and y, and picks that
        miss it get a message.
    name : str, optional
        The horizon to take, where a column names several.
    columns : dict, optional
        The column, from 0, of ``"time"``, and of ``"inline"`` and ``"crossline"``
        or ``"x"`` and ``"y"``. Charisma's ``INLINE :`` and ``XLINE :`` are not counted.
    time_unit : {"s", "ms"}, optional
        By default that of the heading, or else ms if any time is above 20.
    null : float, optional
        A time that means no pick, beside 0, -999, -999.25, 9999, 1e30 and the like.
    encoding : str, optional
        The text's codec, if it is not recognised.

    Returns
    -------
    numpy.ndarray
        ``(npicks, 3)``: inline, crossline and positive time in s, for `Background`.
        They are sorted, and nulls are left out.

    Examples
    --------
    >>> with open("top.txt", "w") as file:
    ...     print("10 200 -1504", "10 201 1e30", "11 200 -1512", sep="\\n", file=file)
    >>> pz.read_horizon("top.txt").tolist()
    [[10.0, 200.0, 1.504], [11.0, 200.0, 1.512]]
    """
    if time_unit not in (None, "s", "ms"):
        raise ValueError(f"time_unit is {time_unit!r}. Choose from 's', 'ms'.")
    header, numbers, cells = pick_table(path, encoding)
    values = np.column_stack([pick_numbers(texts) for texts in cells.T])
    words = np.isinf(values).mean(axis=0) > 0.5
    headings, known = column_headings(header, words), survey_points(survey)
    roles = column_roles(path, columns, headings, values, words, known)
    rows = _named_rows(path, name, cells[:, words])
    placed = "inline" not in roles
    used = [roles[role] for role in (*(("x", "y") if placed else ("inline", "crossline")), "time")]
    picks, numbers, cells = values[rows][:, used], numbers[rows], cells[rows][:, used]
    nulls = np.append(_NULLS, () if null is None else finite_array("null", null))
    absent = ~(np.abs(picks[:, 2]) < 99998) | np.isin(picks[:, 2], nulls)
    for row, column in np.argwhere(np.isinf(picks) | (np.isnan(picks) & ~absent[:, None]))[:1]:
        raise ValueError(
            f"{path}, line {numbers[row]}, has {cells[row, column]!r} for a number. Correct it."
        )
    if not placed:
        _check_ungrouped(path, cells[:, :2], numbers)
    if absent.all():
        raise ValueError(f"{path} has only null times. Export a horizon with picks.")
    picks, numbers, heading = picks[~absent], numbers[~absent], headings[roles["time"]]
    if not time_unit and role_of(heading) != "time" and _DEPTH.search("\n".join(header)):
        raise ValueError(f"{path} says it is in depth. Export two-way time, or pass time_unit=.")
    picks[:, 2] = _seconds(path, picks[:, 2], numbers, heading, time_unit)
    picks = _distinct(path, picks, numbers)
    if placed:
        picks = on_lines(path, picks, known)
    if known is not None and not overlap(picks[:, :2], known[:, :2]):
        warn(
            f"{path} has no pick in the survey: it spans {extent(picks)}, and the survey "
            f"{extent(known)}. Check the order of the columns, and the coordinate system."
        )
    return picks[np.lexsort(picks.T[1::-1])]


def _named_rows(path: FilePath, name: str | None, words: Any) -> Any:
    """Return the rows that have ``name`` in a column of text, or all if it is None."""
    if name is None:
        return slice(None)
    rows = (words == name).any(axis=1)
    if not rows.any():
        raise ValueError(f"name is {name!r}. Choose from those in {path}: {np.unique(words)[:20]}.")
    return rows


def _check_ungrouped(path: FilePath, cells: Any, numbers: Any) -> None:
    """Refuse a line number such as 1,002, which would be read as a fraction."""
    for number, row in zip(numbers, cells, strict=True):
        for cell in filter(_GROUPED.fullmatch, row):
            raise ValueError(
                f"{path}, line {number}, has the line number {cell}, which may be in thousands. "
                "Write line numbers without separators."
            )


def _seconds(path: FilePath, times: Array, numbers: Any, heading: str, unit: str | None) -> Array:
    """Return positive times in s, refusing any that looks like a null or another unit."""
    order = np.argsort(np.abs(times))
    sizes = np.abs(times)[order]
    odd = np.sign(times) != np.sign(np.median(times))
    # A tenfold step that no pick bridges comes from a null or a second unit, not from relief.
    for step in np.flatnonzero(sizes[1:] > 10 * sizes[:-1])[:1]:
        odd[order[0 if 2 * step < len(times) - 1 else -1]] = True
    for row in np.flatnonzero(odd)[:1]:
        raise ValueError(
            f"{path}, line {numbers[row]}, has a time of {times[row]:g}, where "
            f"{np.median(times):g} is usual. Correct it, or pass null= if it means no pick."
        )
    stated = re.search(r"(?i)[\W_](m?s)(ec)?\W*$", heading)
    unit = unit or (stated[1].lower() if stated else "ms" if sizes[-1] > 20 else "s")
    seconds = np.abs(times) / (1000 if unit == "ms" else 1)
    if seconds.max() > 20:
        raise ValueError(
            f"{path}, line {numbers[order[-1]]}, has a time of {seconds.max():g} s. "
            "Pass time_unit='ms', or null= if it means no pick."
        )
    return seconds


def _distinct(path: FilePath, picks: Array, numbers: Any) -> Array:
    """Keep one pick for each place, refusing two that disagree."""
    _, firsts, groups = np.unique(picks[:, :2], axis=0, return_index=True, return_inverse=True)
    earlier = firsts[groups.ravel()]
    for row in np.flatnonzero(np.abs(picks[:, 2] - picks[earlier, 2]) > 1e-3)[:1]:
        raise ValueError(
            f"{path}, lines {numbers[earlier[row]]} and {numbers[row]}, give two times at "
            f"({picks[row, 0]:.10g}, {picks[row, 1]:.10g}). Remove one; or, if the file holds "
            "several horizons, pass name= or export them one by one."
        )
    return picks[firsts]
