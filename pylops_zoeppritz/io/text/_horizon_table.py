"""The rows of a horizon file, among its titles and remarks."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import compress
from typing import Any

import numpy as np

from ._cells import COMMENT, pick_numbers, split
from ._lines import MAX_REMARKS, FilePath, Line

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
    if name not in names:
        return lines, False
    return list(compress(lines, (title in (None, name or title) for title in titles))), True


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


def pick_table(path: FilePath, source: Iterable[Line]) -> tuple[list[str], list[Line], Any, Any]:
    """Return the lines above the picks, later remarks, and each pick's line number and cells."""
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
    taken = {number for number, _ in rows}
    later = [line for line in lines if line[0] not in taken and line[1] not in header]
    sample = [text for _, text in rows[:: len(rows) // 50 + 1]]

    def count(delimiter: str) -> int:
        return sum(np.isfinite(pick_numbers(row_cells(text, delimiter))).sum() for text in sample)

    # A comma parts cells only if nothing else makes three numbers a row: it may be a decimal mark.
    delimiter = max(";|\t ", key=count)
    delimiter = delimiter if count(delimiter) >= min(2.5 * len(sample), count(",")) else ","
    cells = [row_cells(text, delimiter) for _, text in rows]
    width = Counter(map(len, cells)).most_common(1)[0][0]
    for (number, _), row in zip(rows, cells, strict=True):
        if len(row) < max(width, 3) or any(row[max(width, 3) :]):
            raise ValueError(
                f"{path}, line {number}, has {len(row)} values, not {max(width, 3)}. "
                "Correct or remove the line; write NaN for a missing time."
            )
    numbers = np.array([number for number, _ in rows])
    return header, later[:MAX_REMARKS], numbers, np.array([row[:width] for row in cells], object)


def _is_row(text: str) -> bool:
    """Tell whether a line is mostly numbers, or ends in three, whatever its delimiter."""
    cells = re.findall(r'[^\s,;|"]+', re.sub(r"(?<=\d),(?=\d)", " ", text))
    count = sum(bool(_NUMERAL.fullmatch(cell)) for cell in cells)
    return count > 1 and (2 * count >= len(cells) or all(map(_NUMERAL.fullmatch, cells[-3:])))


def row_cells(text: str, delimiter: str) -> list[str]:
    """Split a row, keeping a horizon's name whole and dropping any stray quote."""
    return [cell.strip(' \t"') for cell in split(text, delimiter, phrases=True)]
