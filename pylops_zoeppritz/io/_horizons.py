"""Horizons, from the text exports of interpretation programs."""

import csv
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from .._support import Array, finite_array, warn
from ._segy_access import select
from ._segy_index import SeismicFiles
from ._stacks import Stacks
from ._text import FilePath, read_lines

_ROLES = {
    "inline": r"(in|i)?line(no|number)?|inl|il",
    "crossline": r"(cross|x)line(no|number)?|crl|xl|cl|trace(no|number)?|cdp",
    "x": r"(cdp|utm)?x(coord\w*)?(m|ft)?|easting(m|ft)?",
    "y": r"(cdp|utm)?y(coord\w*)?(m|ft)?|northing(m|ft)?",
    "time": r"(twtt?|(twoway)?time|t)(auto|picked)?(m?s(ec)?)?",
    "z": r"z(m?s(ec)?)?",
}
_NULLS = (0, -999, -999.25, -999.99, 9999, -9999, -9999.25, -9999.99)
_NULL_WORD = r"(?i:-*|-?nan|n/?a|#n/a|null|none|undef\w*)"
_WORD = rf"(?!{_NULL_WORD}(?!\S))[^\W\d]\S*"
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?")
_GROUPED = re.compile(r"[1-9](,|\.(?!000))\d{3}")
_MARKER = re.compile(r"(?i)\b(?:in|x)line\s*[:-]?[\s,;]*(?=\d)")  # Charisma's, in each row.
_OTHER_FORMAT = re.compile(r"\s*(PROFILE .*ifdf|FSASCI|-996\s|@.*GRID)")
_DEPTH = re.compile(r"(?i)(unit in depth\W+|\bz\W+|vertical_unit=)(m|ft)\b|dimension=(tvd|depth)")
_NOT_TIME = re.compile(r"(?i)depth|tvd|elev|owt|one.?way|amp|vel|\b(m|ft)\b")
_REMEDY = "Pass columns=, such as {'inline': 0, 'crossline': 1, 'time': 2}, or with 'x' and 'y'."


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
    header, numbers, cells = _table(path, encoding)
    values = np.column_stack([_column(texts) for texts in cells.T])
    words = np.isinf(values).mean(axis=0) > 0.5
    headings, known = _headings(header, words), _survey_points(survey)
    roles = _roles(path, columns, headings, values, words, known)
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
    if not time_unit and _role(heading) != "time" and _DEPTH.search("\n".join(header)):
        raise ValueError(f"{path} says it is in depth. Export two-way time, or pass time_unit=.")
    picks[:, 2] = _seconds(path, picks[:, 2], numbers, heading, time_unit)
    picks = _distinct(path, picks, numbers)
    if placed:
        picks = _placed(path, picks, known)
    if known is not None and not _overlap(picks[:, :2], known[:, :2]):
        warn(
            f"{path} has no pick in the survey: it spans {_span(picks)}, and the survey "
            f"{_span(known)}. Check the order of the columns, and the coordinate system."
        )
    return picks[np.lexsort(picks.T[1::-1])]


def _is_row(text: str) -> bool:
    cells = re.findall(r'[^\s,;|"]+', re.sub(r"(?<=\d),(?=\d)", " ", text))
    count = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
    return count > 1 and (2 * count >= len(cells) or all(map(_NUMBER.fullmatch, cells[-3:])))


def _split(text: str, delimiter: str) -> list[str]:
    if delimiter != " ":
        quoted = '"' in text and next(csv.reader([text], delimiter=delimiter))
        return [cell.strip(' \t"') for cell in quoted or text.split(delimiter)]
    if not re.search(r"[^\d\s.,+eE-]", text):
        return text.split()
    return [cell.strip('"') for cell in re.findall(rf'"[^"]*"|{_WORD}(?: {_WORD})*|\S+', text)]


def _table(path: FilePath, encoding: str | None) -> tuple[list[str], Any, Any]:
    """Return the lines above the picks, and each pick's line number and cells."""
    lines = [(number, _MARKER.sub("", text)) for number, text in read_lines(path, encoding)]
    if any(_OTHER_FORMAT.match(text) for _, text in lines[:50]):
        raise ValueError(f"{path} is a grid or IESX file. Export one pick a row, as x, y and time.")
    rows = [
        line for line in lines if not re.match(r'[\s"]*(#(?!N/A|[A-Z/0]+!)|!|%|//)|\D*$', line[1])
    ]
    start = next((i for i, (_, text) in enumerate(rows) if _is_row(text)), None)
    if start is None:
        raise ValueError(f"{path} has no rows of numbers. Give inline, crossline and time.")
    stop = next(i for i in reversed(range(len(rows))) if _is_row(rows[i][1]))
    header = [text for number, text in lines if number < rows[start][0]]
    rows = [line for line in rows[start : stop + 1] if line[1] not in header]

    def count(delimiter: str) -> int:
        sample = (text for _, text in rows[:: len(rows) // 50 + 1])
        return sum(int(np.isfinite(_column(_split(text, delimiter))).sum()) for text in sample)

    # A comma parts cells only if nothing else makes three numbers a row: it may be a decimal mark.
    enough = 2.5 * len(rows[:: len(rows) // 50 + 1])
    delimiter = max(";|\t ", key=count)
    delimiter = delimiter if count(delimiter) >= min(enough, count(",")) else ","
    cells = [_split(text, delimiter) for _, text in rows]
    width = Counter(map(len, cells)).most_common(1)[0][0]
    for (number, _), row in zip(rows, cells, strict=True):
        if len(row) < max(width, 3) or any(row[width:]):
            raise ValueError(
                f"{path}, line {number}, has {len(row)} values, not {max(width, 3)}. "
                "Correct or remove the line; write NaN for a missing time."
            )
    numbers = np.array([number for number, _ in rows])
    return header, numbers, np.array([row[:width] for row in cells], object)


def _column(cells: Any) -> Array:
    """Return numbers, with NaN for an empty or null cell, and infinity for other text."""

    def number(cell: str) -> float:
        if re.fullmatch(r"[-+]?\d{1,3}([,. '])\d{3}(\1\d{3})*(?!\1)([.,]\d+)?", cell):
            mark = re.findall(r"[,. ']", cell)
            cell = cell.replace(mark[0], "") if len(mark) > 1 or mark[0] in " '" else cell
        try:
            return float(cell.replace(",", "."))
        except ValueError:
            return np.nan if re.fullmatch(_NULL_WORD, cell) else np.inf

    try:
        return np.array(cells, np.float64)
    except ValueError:
        return np.array([number(cell) for cell in cells])


def _role(heading: str) -> str | None:
    key = re.sub(r"[(\[].*|[\W_]", "", heading.lower())
    return next((role for role, names in _ROLES.items() if re.fullmatch(names, key)), None)


def _headings(header: list[str], words: Any) -> list[str]:
    """Return each column's heading, or empty ones. ``words`` marks the columns of text."""
    text = "\n".join(header)
    block = re.search(r"(?s)BEGIN HEADER\W*\n(.*)\nEND HEADER", text)  # Petrel's.
    found = [re.sub(r"(?m)^#.*\n|^\w+,", "", block[1]).split("\n")] if block else []
    found.append(re.findall(r"(?m)^#\s*(?:\d+:|Field: *\d+) *(.*)", text))  # One a line.
    for line in (line.lstrip("#!%/ ") for line in reversed(header[-50:])):
        found += [_split(line, delimiter) for delimiter in ";|\t,"]
        found += [re.split(r"\s{2,}", line.strip()), re.findall(r"\S+(?: [(\[]\S+)?", line)]
        found.append([word for word in found[-1] if _role(word)])  # As in "Two Way Time".
    for names in found:
        if len(set(map(_role, names)) - {None}) > 1:
            if len(names) == len(words):
                return names
            if len(names) == np.sum(~words):  # OpendTect gives the column of names no heading.
                return ["" if word else names.pop(0) for word in words]
    return [""] * len(words)


def _roles(
    path: FilePath, given: Any, headings: list[str], values: Array, words: Any, known: Array | None
) -> Mapping[str, int]:
    """Return the columns of the time, and of the line numbers or else the coordinates."""
    if given is not None:
        pairs = {"inline", "crossline", "time"}, {"x", "y", "time"}
        columns = set(given.values()) if isinstance(given, Mapping) and set(given) in pairs else ()
        if len(set(range(len(words))).intersection(columns)) != 3:
            raise ValueError(f"columns is {given!r}, and {path} has {len(words)}. {_REMEDY}")
        return {role: int(column) for role, column in given.items()}
    names = [_role(text) for text in headings]
    names = [None if words[k] and role == "inline" else role for k, role in enumerate(names)]
    numeric = np.flatnonzero(~words & ~np.isnan(values).all(axis=0)).tolist()
    whole = values[np.isfinite(values[:, numeric[:4]]).all(axis=1)]
    if not any(names) and len(numeric) > 2:
        names = [None] * len(words)
        for column, role in zip(numeric, _layout(whole[:, numeric], known), strict=False):
            names[column] = role
    roles = {role: k for k, role in enumerate(names) if role and names.count(role) == 1}
    others = [k for k in numeric if not names[k] and headings[k]]
    if "z" in roles and "time" not in names:
        roles["time"] = roles["z"]
    elif "time" not in names and len(others) == 1 and not _NOT_TIME.search(headings[others[0]]):
        roles["time"] = others[0]  # It is headed by the horizon's name.
    for pair in ("inline", "crossline"), ("x", "y"):
        if {*pair, "time"} <= set(roles):
            place = whole[:, [roles[role] for role in pair]]
            # Charisma's line numbers are all alike where the picks belong to no survey.
            if pair[0] == "x" or "x" not in roles or len(place) < 2 or np.ptp(place, axis=0).any():
                return {role: roles[role] for role in (*pair, "time")}
    found = f"the headings {headings}" if any(headings) else f"{len(numeric)} columns of numbers"
    raise ValueError(f"{path} has {found}, so its place and two-way time are unclear. {_REMEDY}")


def _layout(values: Array, known: Array | None) -> list[str]:
    """Name columns that have no headings, or return nothing if they could be read in two ways."""
    lines, coordinates = ["inline", "crossline"], ["x", "y"]
    one, two = values[:, :2], values[:, 2:4]
    counts = [bool(np.all((pair % 1 == 0) & (np.abs(pair) < 1e5))) for pair in (one, two)]
    if values.shape[1] == 3:
        if known is not None and counts[0] and np.ptp(known[:, 2:], axis=0).any():
            counts[0] = _overlap(one, known[:, :2]) or not _overlap(one, known[:, 2:])
        return [*(lines if counts[0] else coordinates), "time"]
    if values.shape[1] == 4 or not any(counts) or not len(values):
        return []
    # Coordinates are large, or else a linear function of the line numbers that moves faster.
    leads = counts[0] and (not counts[1] or np.ptp(one, axis=0).sum() < np.ptp(two, axis=0).sum())
    grid, place = (one, two) if leads else (two, one)
    if np.abs(place).max(axis=1).min() < 1e5 and np.abs(_fit(grid, place, grid) - place).max() > 1:
        return []
    return [*(lines + coordinates if leads else coordinates + lines), "time"]


def _named_rows(path: FilePath, name: str | None, words: Any) -> Any:
    if name is None:
        return slice(None)
    rows = (words == name).any(axis=1)
    if not rows.any():
        raise ValueError(f"name is {name!r}. Choose from those in {path}: {np.unique(words)[:20]}.")
    return rows


def _check_ungrouped(path: FilePath, cells: Any, numbers: Any) -> None:
    for number, row in zip(numbers, cells, strict=True):
        for cell in filter(_GROUPED.fullmatch, row):
            raise ValueError(
                f"{path}, line {number}, has the line number {cell}, which may be in thousands. "
                "Write line numbers without separators."
            )


def _seconds(path: FilePath, times: Array, numbers: Any, heading: str, unit: str | None) -> Array:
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
    _, firsts, groups = np.unique(picks[:, :2], axis=0, return_index=True, return_inverse=True)
    earlier = firsts[groups.ravel()]
    for row in np.flatnonzero(np.abs(picks[:, 2] - picks[earlier, 2]) > 1e-3)[:1]:
        raise ValueError(
            f"{path}, lines {numbers[earlier[row]]} and {numbers[row]}, give two times at "
            f"({picks[row, 0]:.10g}, {picks[row, 1]:.10g}). Remove one; or, if the file holds "
            "several horizons, pass name= or export them one by one."
        )
    return picks[firsts]


def _survey_points(survey: Any) -> Array | None:
    """Return rows of inline, crossline, x and y."""
    if isinstance(survey, SeismicFiles):
        lines = np.array([survey.inline, survey.crossline])
        # A few traces fix a grid, but a 2-D line may bend anywhere.
        step = len(survey) // 200 + 1 if np.ptp(lines, axis=1).all() else 1
        traces = np.r_[0 : len(survey) : step, lines.argmin(axis=1), lines.argmax(axis=1)]
        survey = select(survey, np.unique(traces)).read()
    if isinstance(survey, Stacks):
        survey = np.column_stack([survey.inline, survey.crossline, survey.x, survey.y])
    if survey is not None and (np.ndim(survey) != 2 or np.shape(survey)[1] != 4 or not len(survey)):
        raise ValueError(
            "survey must come from read_stacks, or be rows of inline, crossline, x, y."
        )
    return None if survey is None else finite_array("survey", survey)


def _placed(path: FilePath, picks: Array, known: Array | None) -> Array:
    """Replace x and y by line numbers."""
    if known is None:
        raise ValueError(
            f"{path} has map coordinates: {_span(picks, 'x', 'y')}. Pass survey= to place them, "
            "or columns= if they are line numbers."
        )
    known = known[known[:, 2:].any(axis=1)] if len(known) > 4 else known  # Zeros are unset.
    if not len(known) or not np.ptp(known[:, 2:], axis=0).any():
        raise ValueError("survey has no coordinates. Pass its corners: inline, crossline, x, y.")
    lines, places = known[:, :2], known[:, 2:]
    if np.linalg.matrix_rank(lines - lines[0]) < 2:  # Each trace of a line takes its nearest pick.
        distances, nearest = KDTree(picks[:, :2]).query(places)
        near = distances <= np.median(np.hypot(*np.diff(places, axis=0).T))
        near &= KDTree(places).query(picks[nearest, :2])[1] == np.arange(len(places))
        found = np.column_stack([lines, picks[nearest, 2]])[near]
    else:
        errors = np.abs(_fit(places, lines, places) - lines).max(axis=1)
        if errors.max() > max(1, 0.01 * np.ptp(lines)):
            raise ValueError(
                f"survey fits no regular grid at the lines {lines[errors.argmax()]}. "
                "Pass its corners instead, as rows of inline, crossline, x, y."
            )
        found = np.column_stack([_fit(places, lines, picks[:, :2]), picks[:, 2]])
        if np.abs(found - found.round())[:, :2].max() < 0.1:  # Coordinates are rounded in files.
            found[:, :2] = found[:, :2].round()
    if not _overlap(found[:, :2], lines, margin=200):
        raise ValueError(
            f"{path} spans {_span(picks, 'x', 'y')}, and the survey {_span(places, 'x', 'y')}: "
            "no pick is near a trace. Export it in the survey's coordinate system and unit."
        )
    return found


def _fit(source: Array, target: Array, at: Array) -> Array:
    """Apply the affine map that best takes the source points to the target points."""
    centre, offset = source.mean(axis=0), target.mean(axis=0)
    return offset + (at - centre) @ np.linalg.lstsq(source - centre, target - offset, rcond=None)[0]


def _overlap(points: Array, others: Array, margin: float = 1) -> bool:
    """Tell whether the boxes around two sets of points come within a margin of each other."""
    low, high = others.min(axis=0) - margin, others.max(axis=0) + margin
    return bool(((points <= high).any(axis=0) & (points >= low).any(axis=0)).all())


def _span(points: Array, one: str = "inlines", two: str = "crosslines") -> str:
    low, high = points.min(axis=0), points.max(axis=0)
    return f"{one} {low[0]:.9g} to {high[0]:.9g} and {two} {low[1]:.9g} to {high[1]:.9g}"
