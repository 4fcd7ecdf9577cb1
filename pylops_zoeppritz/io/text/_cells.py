"""The tokenizer of every text file: comments, cells, and the numbers and gaps they spell."""

import csv
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from ..._support import Array, check_choice

RULE = re.compile(r"[\s\-=_*+|,;\"#]*")
# An error value of a spreadsheet, such as #N/A or #DIV/0!, starts no comment.
COMMENT = re.compile(r"\s*(?:#(?!N/A|DIV/0!|VALUE!|REF!|NUM!|NULL!|NAME\?)|%|!|//)+\s*")
_GAP = re.compile(
    r"|--?|na|#?n/a|<na>|null|none|\*+"  # Fortran fills a field that overflows with stars.
    r"|[+-]?(?:[qs]?nan[qs]?(?:\(\w*\))?|inf(?:inity)?|\u221e|1[.,][#$][a-z]*\d*(?:e[+-]\d+)?)",
    re.IGNORECASE,
)
_NO_PICK = rf"(?i:{_GAP.pattern}|-+|undef\w*)"
_WORD = rf"(?!{_NO_PICK}(?!\S))[^\W\d]\S*"
_PHRASE = re.compile(rf'"[^"]*"|{_WORD}(?: {_WORD})*|\S+')


def _number_pattern(point: str, groups: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{groups}]\d{{3}})+|\d+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{point}]\d*)?|[{point}]\d+)(?:[eEdD][+-]?\d+)?", re.A)


_NUMBER = {".": _number_pattern(".", ", '\u2019"), ",": _number_pattern(",", ". '\u2019")}
_TO_PYTHON = {
    ".": str.maketrans("dD", "ee", ", '\u2019"),
    ",": str.maketrans("dD,", "ee.", ". '\u2019"),
}


def split(text: str, delimiter: str, *, phrases: bool = False) -> list[str]:
    """Return the cells of a line, unquoted. The delimiter " " stands for any run of blanks.

    With ``phrases``, words that are one space apart, such as Top Sand, stay in one cell.
    """
    if delimiter == " ":
        if phrases and re.search(r"[^\d\s.,+eE-]", text):
            return [cell.strip('"') for cell in _PHRASE.findall(text)]
        if '"' not in text:
            return text.split()
        text = text.replace("\t", " ").strip()
    if '"' in text:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = text.split(delimiter)
    return [cell.strip() for cell in cells]


def filled(cells: list[str]) -> int:
    """Return the width without the empty cells at the end."""
    width = len(cells)
    while width and not cells[width - 1]:
        width -= 1
    return width


def is_number(cell: str) -> bool:
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def is_gap(cell: str) -> bool:
    """Return whether a cell is empty, or is some program's word for a missing number."""
    return bool(_GAP.fullmatch(cell))


def to_number(cell: str, decimal: str) -> float | None:
    """Return the number in a cell, NaN for a gap, or None for other text."""
    if _NUMBER[decimal].fullmatch(cell):
        return float(cell.translate(_TO_PYTHON[decimal]))
    return np.nan if is_gap(cell) else None


def pick_numbers(cells: Any) -> Array:
    """Return a horizon's numbers, with NaN for no pick, and infinity for other text.

    Each cell shows its own decimal mark: a lone comma or point is taken for one.
    """

    def number(cell: str) -> float:
        for decimal in ",." if "," in cell else ".,":
            if _NUMBER[decimal].fullmatch(cell):
                return float(cell.translate(_TO_PYTHON[decimal]))
        return np.nan if re.fullmatch(_NO_PICK, cell) else np.inf

    try:
        return np.nan_to_num(np.array(cells, np.float64), nan=np.nan, posinf=np.nan, neginf=np.nan)
    except ValueError:
        return np.array([number(cell) for cell in cells])


def plain_numbers(cells: list[str], decimal: str) -> Array | None:
    """Convert many cells at once, if all are numbers as Python writes them."""
    if decimal != "." or re.search(r"[^0-9.eE+-]", "".join(cells)):
        return None
    try:
        return np.array(cells, dtype=float)
    except ValueError:
        return None


def decimal_mark(
    path: str, cells: Iterable[tuple[int, str]], given: str | None, *, usual: str | None
) -> str:
    """Return the decimal mark of numbered cells. ``usual`` is one that needs no evidence."""
    if given is not None:
        check_choice("decimal", given, (".", ","))
        return given
    votes, doubt = {".": 0, ",": 0}, None
    for line, cell in cells:
        marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
        if len(marks) == 1:
            votes[marks[0]] += 1
        elif marks and any(mark in cell for mark in marks) and not (usual and usual in cell):
            doubt = doubt or f"{path}, line {line}: {cell!r}"
    if doubt and not any(votes.values()):
        raise ValueError(
            f"{doubt} may hold a decimal mark or a thousands separator. "
            "Pass decimal=',' or decimal='.'."
        )
    return max(votes, key=lambda mark: votes[mark])
