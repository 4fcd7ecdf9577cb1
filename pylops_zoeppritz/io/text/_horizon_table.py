"""The rows of a horizon file, and which of its columns hold the place and the time."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..._support import Array
from ._cells import COMMENT, pick_numbers, split
from ._lines import FilePath, Line
from ._surfaces import affine_map, overlap, role_of

# Looser than a number, so that a mistyped first or last row is reported and not skipped.
_NUMERAL = re.compile(r"[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?")
_MARKER = re.compile(r"(?i)\b(?:in|x)line\s*[:-]?[\s,;]*(?=\d)")  # Charisma's, in each row.
# The line that starts a horizon: IESX's, and one such as OpenWorks's "#Horizon_name___-> Top".
_TITLE = re.compile(r"(?i)PROFILE (.*?)\s*TYPE \d|\W*horizon(?:[ _]?name)?[ _]*(?:->|[:=])(.*)")
# Fields of IESX may touch: x, y, segment and symbol, time, shot and CDP, and "I" with the inline.
_IESX = re.compile(
    r"(?:EOD)?\s*(-?\d\.\d+E[-+]\d\d)\s*(-?\d\.\d+E[-+]\d\d)(?:\s*\d+\s+\d+\s|[ \d]{6})"
    r"\s*(-?\d*\.\d+(?:E\+\d\d)?)(?:\s+(\S+)\s+(\d+\.\d\d).*?\sI\s*(\d+)(?!\S))?(?=\s|$)"
)
_NOT_TIME = re.compile(r"(?i)amp|vel")
_REMEDY = "Pass columns=, such as {'inline': 0, 'crossline': 1, 'time': 2}, or with 'x' and 'y'."


def one_horizon(path: FilePath, lines: list[Line], name: str | None) -> tuple[list[Line], bool]:
    """Return the lines of one horizon, where titles part several, and whether one has the name."""
    title, titles = None, []
    for _, text in lines:
        if match := _TITLE.match(text):
            title = (match[1] or match[2] or "").strip(' \t",;')
        titles.append(title)
    names = [title for title in dict.fromkeys(titles) if title is not None]
    if len(names) > 1 and name not in names:
        raise ValueError(f"{path} holds several horizons. Pass name=, one of {names[:20]}.")
    kept = [
        line for line, title in zip(lines, titles, strict=True) if title in (None, name or title)
    ]
    return (kept, True) if name in names else (lines, False)


def _from_iesx(path: FilePath, lines: list[Line]) -> list[Line]:
    """Rewrite an IESX file as a table with headings. Return any other as it is."""
    kinds = (re.search(r"PROFILE .*?(\S*)\.ifdf\s*\w*\s*(\w*)", text) for _, text in lines[:50])
    if not (kind := next(filter(None, kinds), None)):
        return lines
    if "fault" in kind[1].lower():
        raise ValueError(f"{path} is an IESX file of faults. Export a horizon.")
    rows = []
    for number, text in lines:
        if match := _IESX.match(text):
            rows.append((number, match))
        # OpendTect repeats some values on lines that start with a tab.
        elif re.match(r'(EOD)?[ "]*-?\d', text) or re.search(r"\dE\+\d\d.*\dE\+\d\d", text):
            raise ValueError(f"{path}, line {number}, is no row of IESX. Export the file again.")
    # Only picks along inlines, whose shot and CDP agree, show their line numbers beyond doubt.
    lined = all(row[6] and row[4] == row[5] for _, row in rows)
    heading = ("inline;crossline" if lined else "x;y") + f";z ({kind[2] or 'ms'})"
    fields = (6, 5, 3) if lined else (1, 2, 3)
    return [(0, heading), *((number, ";".join(row.group(*fields))) for number, row in rows)]


def pick_table(path: FilePath, source: Iterable[Line]) -> tuple[list[str], Any, Any]:
    """Return the lines above the picks, and each pick's line number and cells."""
    lines = _from_iesx(path, [(number, _MARKER.sub("", text)) for number, text in source])
    rows = [
        (number, text)
        for number, text in lines
        if re.search(r"\d", text) and not COMMENT.match(text.lstrip(' \t"'))
    ]
    start = next((i for i, (_, text) in enumerate(rows) if _is_row(text)), None)
    if start is None:
        raise ValueError(f"{path} has no rows of numbers. Give inline, crossline and time.")
    stop = next(i for i in reversed(range(len(rows))) if _is_row(rows[i][1]))
    header = [text for number, text in lines if number < rows[start][0]]
    rows = [line for line in rows[start : stop + 1] if line[1] not in header]

    sample = [text for _, text in rows[:: len(rows) // 50 + 1]]

    def count(delimiter: str) -> int:
        return sum(int(np.isfinite(pick_numbers(_cells(text, delimiter))).sum()) for text in sample)

    # A comma parts cells only if nothing else makes three numbers a row: it may be a decimal mark.
    delimiter = max(";|\t ", key=count)
    delimiter = delimiter if count(delimiter) >= min(2.5 * len(sample), count(",")) else ","
    cells = [_cells(text, delimiter) for _, text in rows]
    width = Counter(map(len, cells)).most_common(1)[0][0]
    for (number, _), row in zip(rows, cells, strict=True):
        if len(row) < max(width, 3) or any(row[max(width, 3) :]):
            raise ValueError(
                f"{path}, line {number}, has {len(row)} values, not {max(width, 3)}. "
                "Correct or remove the line; write NaN for a missing time."
            )
    numbers = np.array([number for number, _ in rows])
    return header, numbers, np.array([row[:width] for row in cells], object)


def _is_row(text: str) -> bool:
    """Tell whether a line is mostly numbers, or ends in three, whatever its delimiter."""
    cells = re.findall(r'[^\s,;|"]+', re.sub(r"(?<=\d),(?=\d)", " ", text))
    count = sum(bool(_NUMERAL.fullmatch(cell)) for cell in cells)
    return count > 1 and (2 * count >= len(cells) or all(map(_NUMERAL.fullmatch, cells[-3:])))


def _cells(text: str, delimiter: str) -> list[str]:
    """Split a row, keeping a horizon's name whole and dropping any stray quote."""
    return [cell.strip(' \t"') for cell in split(text, delimiter, phrases=True)]


def column_headings(header: list[str], words: Any) -> list[str]:
    """Return each column's heading, or empty ones. ``words`` marks the columns of text."""
    text = "\n".join(header)
    block = re.search(r"(?s)BEGIN HEADER\W*\n(.*)\nEND HEADER", text)  # Petrel's.
    found = [re.sub(r"(?m)^#.*\n|^\w+,", "", block[1]).split("\n")] if block else []
    found.append(re.findall(r"(?m)^#\s*(?:\d+:|Field: *\d+) *(.*)", text))  # One a line.
    for line in (line.lstrip("#!%/ ") for line in reversed(header[-50:])):
        found += [_cells(line, delimiter) for delimiter in ";|\t,"]
        found += [re.split(r"\s{2,}", line.strip()), re.findall(r"\S+(?: [(\[]\S+)?", line)]
        found.append([word for word in found[-1] if role_of(word)])  # As in "Two Way Time".
    for names in found:
        if len(set(map(role_of, names)) - {None}) > 1:
            if len(names) == len(words):
                return names
            if len(names) == np.sum(~words):  # OpendTect gives the column of names no heading.
                return ["" if word else names.pop(0) for word in words]
    # Headings that are not understood are kept too, so that they are reported.
    last = header[-1].lstrip("#!%/ ") if header else ""
    for names in (*(_cells(last, d) for d in ";|\t,"), re.findall(r"\S+(?: [(\[]\S+)?", last)):
        if len(names) == len(words) and all(re.search(r"[^\W\d]", name) for name in names):
            return names
    return [""] * len(words)


def column_roles(
    path: FilePath, given: Any, headings: list[str], values: Array, words: Any, known: Array | None
) -> Mapping[str, int]:
    """Return the columns of the time, and of the line numbers or else the coordinates."""
    if given is not None:
        pairs = {"inline", "crossline", "time"}, {"x", "y", "time"}
        columns = set(given.values()) if isinstance(given, Mapping) and set(given) in pairs else ()
        if len(set(range(len(words))).intersection(columns)) != 3:
            raise ValueError(f"columns is {given!r}, and {path} has {len(words)}. {_REMEDY}")
        return {role: int(column) for role, column in given.items()}
    names = [role_of(text) for text in headings]
    names = [None if words[k] and role == "inline" else role for k, role in enumerate(names)]
    numeric = np.flatnonzero(~words & ~np.isnan(values).all(axis=0)).tolist()
    whole = values[np.isfinite(values[:, numeric[:4]]).all(axis=1)]
    if len(set(names) - {None}) < 2 and len(numeric) > 2:
        guessed = dict(zip(numeric, _layout(whole[:, numeric], known), strict=False))
        names = [guessed.get(k) for k in range(len(words))]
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
            counts[0] = overlap(one, known[:, :2]) or not overlap(one, known[:, 2:])
        return [*(lines if counts[0] else coordinates), "time"]
    if values.shape[1] == 4 or not any(counts) or not len(values):
        return []
    # Coordinates are large, or else a linear function of the line numbers that moves faster.
    leads = counts[0] and (not counts[1] or np.ptp(one, axis=0).sum() < np.ptp(two, axis=0).sum())
    grid, place = (one, two) if leads else (two, one)
    if (
        np.abs(place).max(axis=1).min() < 1e5
        and np.abs(affine_map(grid, place, grid) - place).max() > 1
    ):
        return []
    return [*(lines + coordinates if leads else coordinates + lines), "time"]
