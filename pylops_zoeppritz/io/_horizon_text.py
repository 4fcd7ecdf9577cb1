"""The rows and cells of a horizon file."""

import csv
import re
from collections import Counter
from typing import Any

import numpy as np

from .._support import Array
from ._text import FilePath, read_lines

_NULL_WORD = r"(?i:-*|-?nan|n/?a|#n/a|null|none|undef\w*)"
_WORD = rf"(?!{_NULL_WORD}(?!\S))[^\W\d]\S*"
_NUMBER = re.compile(r"[-+]?[.,]?\d[\d.,]*(?:[eE][-+]?\d+)?")
_MARKER = re.compile(r"(?i)\b(?:in|x)line\s*[:-]?[\s,;]*(?=\d)")  # Charisma's, in each row.
_OTHER_FORMAT = re.compile(r"\s*(PROFILE .*ifdf|FSASCI|-996\s|@.*GRID)")


def pick_table(path: FilePath, encoding: str | None) -> tuple[list[str], Any, Any]:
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
        return sum(
            int(np.isfinite(column_values(split_cells(text, delimiter))).sum()) for text in sample
        )

    # A comma parts cells only if nothing else makes three numbers a row: it may be a decimal mark.
    enough = 2.5 * len(rows[:: len(rows) // 50 + 1])
    delimiter = max(";|\t ", key=count)
    delimiter = delimiter if count(delimiter) >= min(enough, count(",")) else ","
    cells = [split_cells(text, delimiter) for _, text in rows]
    width = Counter(map(len, cells)).most_common(1)[0][0]
    for (number, _), row in zip(rows, cells, strict=True):
        if len(row) < max(width, 3) or any(row[width:]):
            raise ValueError(
                f"{path}, line {number}, has {len(row)} values, not {max(width, 3)}. "
                "Correct or remove the line; write NaN for a missing time."
            )
    numbers = np.array([number for number, _ in rows])
    return header, numbers, np.array([row[:width] for row in cells], object)


def _is_row(text: str) -> bool:
    cells = re.findall(r'[^\s,;|"]+', re.sub(r"(?<=\d),(?=\d)", " ", text))
    count = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells)
    return count > 1 and (2 * count >= len(cells) or all(map(_NUMBER.fullmatch, cells[-3:])))


def split_cells(text: str, delimiter: str) -> list[str]:
    if delimiter != " ":
        quoted = '"' in text and next(csv.reader([text], delimiter=delimiter))
        return [cell.strip(' \t"') for cell in quoted or text.split(delimiter)]
    if not re.search(r"[^\d\s.,+eE-]", text):
        return text.split()
    return [cell.strip('"') for cell in re.findall(rf'"[^"]*"|{_WORD}(?: {_WORD})*|\S+', text)]


def column_values(cells: Any) -> Array:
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
