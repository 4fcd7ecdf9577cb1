"""Columns of text cells, as found in a table or a LAS file, and the numbers in them."""

import numbers
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from .._support import Array, finite_array
from ._units import given_unit, split_heading, standard_unit

Column = str | int
Null = float | Sequence[float] | None
Row = tuple[int, list[str]]

NULLS = (
    -999.25,
    -999.0,
    -999.99,
    -999.9,
    -9999.0,
    -9999.25,
    -9999.99,
    -99999.0,
    -32767.0,
    -32768.0,
)
NULL_WORDS = {"", "-", "--", "nan", "-nan", "na", "n/a", "#n/a", "<na>", "null", "none"}


def _number_pattern(point: str, groups: str) -> re.Pattern[str]:
    whole = rf"(?:[1-9]\d{{0,2}}(?:[{groups}]\d{{3}})+|\d+)"
    return re.compile(rf"[+-]?(?:{whole}(?:[{point}]\d*)?|[{point}]\d+)(?:[eEdD][+-]?\d+)?", re.A)


_NUMBER = {".": _number_pattern(".", ", '\u2019"), ",": _number_pattern(",", ". '\u2019")}
_TO_PYTHON = {
    ".": str.maketrans("dD", "ee", ", '\u2019"),
    ",": str.maketrans("dD,", "ee.", ". '\u2019"),
}


def is_number(cell: str) -> bool:
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def key(name: str) -> str:
    """Return a name without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name).upper()


def decimal_mark(path: str, rows: list[Row], given: str | None, *, usual: str | None) -> str:
    """Return the decimal mark. ``usual`` is the one that needs no evidence, if any."""
    if given is not None:
        if given not in (".", ","):
            raise ValueError(f"decimal is {given!r}. Choose from '.', ','.")
        return given
    votes, doubt = {".": 0, ",": 0}, None
    for line, cell in ((line, cell) for line, cells in rows for cell in cells):
        if "." in cell or "," in cell:
            marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
            if len(marks) == 1:
                votes[marks[0]] += 1
                if votes[marks[0]] > 100:
                    break
            elif marks and not (usual and usual in cell):
                doubt = doubt or f"{path}, line {line}: {cell!r}"
    if doubt and not any(votes.values()):
        raise ValueError(
            f"{doubt} may hold a decimal mark or a thousands separator. "
            "Pass decimal=',' or decimal='.'."
        )
    return max(votes, key=lambda mark: votes[mark])


@dataclass(frozen=True)
class Table:
    """Rows of equal width, with a name and a unit for each column, which may be empty."""

    path: str
    names: list[str]
    units: list[str]
    rows: list[Row]
    decimal: str
    nulls: tuple[float, ...] = ()

    def label(self, index: int) -> str:
        return self.names[index] or f"column {index}"

    def listing(self) -> str:
        if not any(self.names):
            return f"Its {len(self.names)} columns have no names; they count from 0."
        return f"Its columns are {', '.join(map(self.label, range(len(self.names))))}."

    def matching(self, names: Iterable[str]) -> list[int]:
        """Return the columns that have any of these names, in the order of the names."""
        keys = [key(name) for name in self.names]
        return [i for name in names for i, found in enumerate(keys) if found and found == key(name)]

    def find(self, argument: str, column: Column) -> int:
        """Return the index of the column that the caller chose by name or by position."""
        found = []
        if isinstance(column, str):
            found = self.matching([column]) or self.matching([split_heading(column)[0]])
        elif isinstance(column, numbers.Integral) and not isinstance(column, bool):
            found = [int(column)] if 0 <= column < len(self.names) else []
        if not found:
            raise ValueError(
                f"{self.path} has no column for {argument}={column!r}. {self.listing()}"
            )
        if len(found) > 1:
            raise ValueError(
                f"{self.path} has {len(found)} columns named {column}. Choose by position: "
                f"{' or '.join(f'{argument}={i}' for i in found)}."
            )
        return found[0]

    def unit(self, index: int, argument: str, given: str | None, among: dict[str, float]) -> str:
        """Return the caller's unit, or else the header's, or else an empty string."""
        if given is not None:
            return given_unit(argument, given, among)
        unit = standard_unit(self.units[index]) or ""
        return unit if unit in among else ""

    def numbers(self, index: int, null: Null = None) -> Array:
        """Return a column, with NaN for its nulls."""
        pattern, to_python = _NUMBER[self.decimal], _TO_PYTHON[self.decimal]
        values = np.full(len(self.rows), np.nan)
        for i, (line, cells) in enumerate(self.rows):
            if pattern.fullmatch(cell := cells[index]):
                values[i] = float(cell.translate(to_python))
            elif cell.lower() not in NULL_WORDS:
                raise ValueError(
                    f"{self.path}, line {line}: {self.label(index)} is {cell[:40]!r}, not a number "
                    f"with the decimal mark {self.decimal!r}. Correct it, or write NaN for a gap."
                )
        own = () if null is None else finite_array("null", null).ravel()
        for value in (*NULLS, *self.nulls, *own):
            # Nulls often went through single precision on their way here.
            values[np.isclose(values, value, rtol=1e-7, atol=0)] = np.nan
        values[np.abs(values) >= 1e29] = np.nan
        return values

    def complete(self, indices: Sequence[int], null: Null) -> tuple[Array, list[int]]:
        """Return these columns and their line numbers, without the rows that have a null."""
        values = np.column_stack([self.numbers(index, null) for index in indices])
        keep = np.flatnonzero(~np.isnan(values).any(axis=1))
        if len(keep) < 2:
            raise ValueError(
                f"{self.path} has fewer than two rows that give "
                f"{', '.join(map(self.label, indices))}. Check the choice of columns."
            )
        keep = keep[np.argsort(values[keep, 0], kind="stable")]
        return values[keep], [self.rows[i][0] for i in keep]
