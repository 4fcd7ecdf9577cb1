"""Horizons, from the exports of interpretation programs and the surfaces of other libraries."""

import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..._support import Array, finite_array, warn
from .._placing import check_lines, extent, on_lines, overlap, survey_rows
from ._cells import pick_numbers
from ._horizon_columns import column_headings, column_roles, is_vertical, role_of
from ._horizon_domain import domains, stated_time
from ._horizon_table import one_horizon, pick_table
from ._lines import FilePath, Lines, read_lines
from ._surfaces import Grid, binary_grid, is_surface, surface_grid, text_grid

# Unlike those of a log, they include 0 and 9999. Any time from 99998 up is a null too.
_NULLS = (0, -999, -999.25, -999.99, 9999, -9999, -9999.25, -9999.99)
_GROUPED = re.compile(r"[1-9](,|\.(?!000))\d{3}")


def read_horizon(
    path: Any,
    *,
    survey: Any = None,
    name: str | None = None,
    columns: Mapping[str, int] | None = None,
    time_unit: str | None = None,
    null: float | None = None,
    encoding: str | None = None,
) -> Array:
    """Read a horizon's picks from a table, an IESX file or a grid.

    Parameters
    ----------
    path : str, path, xtgeo.RegularSurface or xarray.DataArray
        Columns with headings; or, without them, two line numbers or x and y, or
        both pairs in either order, and then two-way time of either sign. ZMAP+,
        Irap and GXF grids need the ``xtgeo`` extra. A DataArray has the
        coordinates ``iline`` and ``xline``, or ``x`` and ``y``.
    survey : Stacks, SeismicFiles or array_like, optional
        The seismic data, or rows of inline, crossline, x and y for three of its
        corners or more. It places a file that has only x and y, and checks one
        that has line numbers too. Picks that miss it get a message.
    name : str, optional
        The horizon to take, where a file names several.
    columns : dict, optional
        The column, from 0, of ``"time"``, and of ``"inline"`` and ``"crossline"``
        or ``"x"`` and ``"y"``. Charisma's ``INLINE :`` and ``XLINE :`` are not counted.
    time_unit : {"s", "ms"}, optional
        By default that which the file states, or else ms if any time is above 20.
        Giving it overrules a header that speaks of depth.
    null : float, optional
        A time that means no pick, beside 0, -999, -999.25, 9999, 1e30 and the like.
    encoding : str, optional
        The text's codec, if it is not recognised.

    Returns
    -------
    numpy.ndarray
        ``(npicks, 3)``: inline, crossline and positive time in s, for `Background`.
        They are sorted, and nulls are left out.

    Notes
    -----
    These layouts are recognised:

    - Charisma lines, also from Petrel: ``INLINE :`` inline ``XLINE :`` crossline, x, y, time.
    - Kingdom: x, y, inline, crossline, time.
    - SeisWorks and OpenWorks: inline, crossline, x, y, time.
    - Petrel points, OpendTect and CSV: as the header names them.
    - IESX: inline and crossline where each row has them, or else x and y.
    - ZMAP+, GXF, and Irap as text or binary.

    A file that says it is in depth is refused. The heading of the values and fields such as
    ``Z units`` or ``Domain`` must agree; a title counts only where they are silent. A file that
    says nothing is taken for two-way time, so check a grid's domain yourself. One-way time is
    doubled, with a warning. A heading that is not understood gets a warning, and line numbers that
    contradict their coordinates a warning or an error, until ``columns`` settles the reading.
    Without ``name``, several titled blocks are refused, and a column of different names gets a
    warning.

    Surfer, CPS-3, Esri, GOCAD, TIFF and netCDF surfaces are refused, as is a scaled GXF grid. A
    file may have 200 MB and 5 million lines, and a grid 10 million nodes.

    A surface or a DataArray, whose ``units`` attribute gives its unit, may also stand for picks in
    `Background`, `calibrate`, `estimate_gain`, `invert_survey`, `Field.invert` and `thickness`.
    `Background` needs ``survey`` to place x and y.

    Examples
    --------
    >>> with open("top.txt", "w") as file:
    ...     print("10 200 -1504", "10 201 1e30", "11 200 -1512", sep="\\n", file=file)
    >>> pz.read_horizon("top.txt").tolist()
    [[10.0, 200.0, 1.504], [11.0, 200.0, 1.512]]
    """
    if time_unit not in (None, "s", "ms"):
        raise ValueError(f"time_unit is {time_unit!r}. Choose from 's', 'ms'.")
    known = survey_rows(survey)
    nulls = np.append(_NULLS, () if null is None else finite_array("null", null))
    grid: Grid | None
    if is_surface(path):
        grid, path = surface_grid(path), "The horizon"
    elif (grid := binary_grid(path)) is None:
        lines = read_lines(path, encoding)
        grid = text_grid(path, lines)
    if grid is None:
        picks, placed = _table_picks(path, lines, name, columns, time_unit, nulls, known)
    else:
        if name is not None:
            raise ValueError(f"name has no effect: {path} is one grid. Leave it out.")
        unit, ways = stated_time(path, grid.headings[2], grid.header, time_unit, shared=False)
        headings = [*grid.headings[:2], "time", *grid.headings[3:]]
        words = np.zeros(len(grid.headings), bool)
        roles = column_roles(path, columns, headings, grid.values, words, known)
        values = grid.values[~_absent(path, grid.values, nulls)]
        picks, placed = values[:, _used(roles)], "inline" not in roles
        finite_array(f"{path}'s coordinates", picks)

        def where(row: int) -> str:
            return f"{path}, at ({picks[row, 0]:.10g}, {picks[row, 1]:.10g}),"

        picks[:, 2] = _seconds(where, ways * picks[:, 2], unit, given=bool(time_unit))
        if len(roles) == 5:
            check_lines(where, values, roles, known)
    if placed:
        picks = on_lines(path, picks, known)
    if known is not None and not overlap(picks[:, :2], known[:, :2]):
        warn(
            f"{path} has no pick in the survey: it spans {extent(picks)}, and the survey "
            f"{extent(known)}. Check the order of the columns, and the coordinate system."
        )
    return picks[np.lexsort(picks.T[1::-1])]


def as_picks(horizons: Any, survey: Any) -> Any:
    """Replace each xtgeo surface or DataArray, alone or in a list or dict, by its picks."""
    if is_surface(horizons) and not isinstance(horizons, Mapping):
        return read_horizon(horizons, survey=survey)
    if isinstance(horizons, Mapping):  # A Dataset is one.
        return {name: as_picks(each, survey) for name, each in horizons.items()}
    if isinstance(horizons, list | tuple) and any(map(is_surface, horizons)):
        return [as_picks(each, survey) for each in horizons]
    return horizons


def _table_picks(
    path: FilePath,
    lines: Lines,
    name: str | None,
    columns: Any,
    given: str | None,
    nulls: Array,
    known: Array | None,
) -> tuple[Array, bool]:
    """Return a table's places and times in s, and whether the places are map coordinates."""
    block, titled = one_horizon(path, list(lines), name)
    header, later, numbers, cells = pick_table(path, block)
    values = np.column_stack([pick_numbers(texts) for texts in cells.T])
    words = np.isinf(values).mean(axis=0) > 0.5
    headings, remarks = column_headings(path, header, later, words)
    roles = column_roles(path, columns, headings, values, words, known)
    heading = headings[roles["time"]]
    shared = sum(map(is_vertical, headings)) > 1
    unit, ways = stated_time(path, heading, remarks, given, shared=shared)
    rows = _named_rows(path, None if titled else name, cells[:, words])
    picks, numbers, cells = values[rows][:, _used(roles)], numbers[rows], cells[rows]
    absent, used = _absent(path, picks, nulls), cells[:, _used(roles)]
    unreadable = np.isinf(picks) | (np.isnan(picks) & ~absent[:, None])
    if unreadable.any():
        row, column = np.argwhere(unreadable)[0]
        raise ValueError(
            f"{path}, line {numbers[row]}, has {used[row, column]!r} for a number. Correct it."
        )
    if "inline" in roles:
        _check_ungrouped(path, used[:, :2], numbers)
    # Irap ends a set of points with 999 999 999, which among line numbers could be a pick.
    marks = (picks == 999).all(axis=1)
    others = picks[~marks & ~absent, :2]
    if len(others) and ("inline" not in roles or not overlap(picks[marks, :2], others, margin=100)):
        absent |= marks
    picks, numbers = picks[~absent], numbers[~absent]

    def where(row: int) -> str:
        return f"{path}, line {numbers[row]},"

    picks[:, 2] = _seconds(where, ways * picks[:, 2], unit, given=bool(given))
    if len(roles) == 5:
        check_lines(where, values[rows][~absent], roles, known)
        roles = {role: roles[role] for role in ("inline", "crossline", "time")}
    picks = _distinct(path, picks, numbers)
    meant = {k: (role, "z") if role == "time" else (role,) for role, k in roles.items()}
    unknown = [headings[k] for k in meant if headings[k] and role_of(headings[k]) not in meant[k]]
    if "time" in domains(heading):  # As in "Top Sand TWT".
        unknown = [text for text in unknown if text != heading]
    if unknown and columns is None:
        warn(
            f"{path} has the headings {unknown}, which are not understood. It is read as with "
            f"columns={roles}, in two-way time. Pass that to confirm it, or other columns."
        )
    for k in np.flatnonzero(words) if name is None else ():
        names = sorted(set(cells[~absent, k]) - {""})
        if len(names) > 1 and re.search(r"(?i)^$|horizon|surface|^name", headings[k]):
            warn(
                f"{path} may hold several horizons, which are read as one. Pass name= to "
                f"choose among {names[:20]}."
            )
    return picks, "x" in roles


def _used(roles: Mapping[str, int]) -> list[int]:
    """Return the two columns of the place, and that of the time."""
    pair = ("inline", "crossline") if "inline" in roles else ("x", "y")
    return [roles[role] for role in (*pair, "time")]


def _absent(path: FilePath, picks: Array, nulls: Array) -> Any:
    """Mark the rows whose time is a null, which may have been through single precision."""
    times = picks[:, 2]
    absent = ~(np.abs(times) < 99998)
    absent[~absent] = np.isin(times[~absent].astype("f4"), nulls.clip(-1e30, 1e30).astype("f4"))
    if absent.all() and not np.isinf(times).any():
        raise ValueError(
            f"{path} has only null times, such as {times[0]:g}. Export a horizon with picks in "
            "s or ms, or pass columns= if the times are in another column."
        )
    return absent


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
        if cell := next(filter(_GROUPED.fullmatch, row), None):
            raise ValueError(
                f"{path}, line {number}, has the line number {cell}, which may be in thousands. "
                "Write line numbers without separators."
            )


def _seconds(where: Callable[[Any], str], times: Array, unit: str | None, *, given: bool) -> Array:
    """Return positive times in s, refusing any that looks like a null or another unit."""
    order = np.argsort(np.abs(times))
    sizes = np.abs(times)[order]
    odd = np.sign(times) != np.sign(np.median(times))
    # A tenfold step that no pick bridges comes from a null or a second unit, not from relief.
    steps = np.flatnonzero(sizes[1:] > 10 * sizes[:-1])
    if len(steps):
        fewer_below = 2 * steps[0] < len(times) - 1
        odd[order[0] if fewer_below else order[-1]] = True
    if odd.any():
        row = odd.argmax()
        raise ValueError(
            f"{where(row)} has a time of {times[row]:g}, where "
            f"{np.median(times):g} is usual. Correct it, or pass null= if it means no pick."
        )
    guessed = "ms" if sizes[-1] > 20 else "s"
    if not given and (unit, guessed) == ("ms", "s"):
        warn(
            f"{where(order[-1])} has the latest time, only {sizes[-1]:g} ms by the file's own "
            "unit. Pass time_unit= to confirm that, or to read seconds."
        )
    seconds = np.abs(times) / (1000 if (unit or guessed) == "ms" else 1)
    if seconds.max() > 20:
        raise ValueError(
            f"{where(order[-1])} has a time of {seconds.max():g} s. "
            "Pass time_unit='ms', or null= if it means no pick."
        )
    return seconds


def _distinct(path: FilePath, picks: Array, numbers: Any) -> Array:
    """Keep one pick for each place, refusing two that disagree."""
    _, firsts, groups = np.unique(picks[:, :2], axis=0, return_index=True, return_inverse=True)
    earlier = firsts[groups.ravel()]
    disagree = np.abs(picks[:, 2] - picks[earlier, 2]) > 1e-3
    if disagree.any():
        row = disagree.argmax()
        raise ValueError(
            f"{path}, lines {numbers[earlier[row]]} and {numbers[row]}, give two times at "
            f"({picks[row, 0]:.10g}, {picks[row, 1]:.10g}). Remove one; or, if the file holds "
            "several horizons, pass name= or export them one by one."
        )
    return picks[firsts]
