"""Columns of text cells, as found in a table or a LAS file, and the numbers in them."""

import numbers
from array import array
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress, islice

import numpy as np
from numpy.typing import NDArray

from ..._support import Array, finite_array
from ._cells import decimal_mark, plain_numbers, to_number
from ._datum import datum_in, remark_on_datum, without_datum
from ._headings import Heading, key, parse_heading
from ._lines import Line
from ._units import given_unit, unit_in_remarks

Column = str | int
Null = float | Sequence[float] | None
Row = tuple[int, list[str]]
Sought = Sequence[tuple[object, str]]  # The caller's choice of each column, and its usual names.

NULLS = (-999.25, -999, -999.99, -999.9, -9999, -9999.25, -9999.99, -99999, -32767, -32768)
WELL_COLUMNS = (
    "WELL WELL_NAME WELLBORE WELLBORE_NAME WELL_ID WELLBORE_ID WELL_NO WELL_NUMBER WELL_LABEL "
    "WELL_IDENTIFIER COMMON_WELL_NAME UWI UWBI UNIQUE_WELL_ID WELL_UWI API API_NUMBER API_NO "
    "BOREHOLE BOREHOLE_NAME BOREHOLE_ID HOLE_ID BHID WLB_WELLBORE_NAME WELLS"
)
_DATUM_COLUMNS = "DATUM REFERENCE DEPTH_DATUM DEPTH_REFERENCE DEPTH_REF TVD_DATUM TVD_REF"
_BLOCK = 20_000  # Cells, or bytes of a column, that are unpacked at a time.


def equals(values: Array, null: float) -> NDArray[np.bool_]:
    """Compare with a null, which often went through single precision on its way here."""
    slack = 1e-7 * abs(null)
    return (values >= null - slack) & (values <= null + slack)


def pack(rows: Iterable[Row], width: int) -> tuple[NDArray[np.intc], list[bytearray]]:
    """Return the line of each row, and each column as UTF-8 with one cell a line.

    A Python string for each cell would take ten times the size of the file.
    """
    lines, columns, rows = array("i"), [bytearray() for _ in range(width)], iter(rows)
    while block := list(islice(rows, _BLOCK // (width + 10))):
        lines.extend(line for line, _ in block)
        for column, cells in zip(columns, zip(*(c for _, c in block), strict=True), strict=True):
            column.extend(("\n".join(cells) + "\n").encode())
    return np.frombuffer(lines, np.intc), columns


@dataclass(frozen=True)
class Table:
    """Columns of equal length, each with a name, a unit and a note, which may be empty.

    ``remarks`` are the file's other words, and ``wells`` the lines among them that name a well.
    """

    path: str
    names: list[str]
    units: list[str]
    notes: list[str]
    lines: NDArray[np.intc]
    columns: list[bytearray]
    remarks: list[str] = field(default_factory=list)
    wells: list[Line] = field(default_factory=list)
    nulls: tuple[float, ...] = ()
    decimal: str = "."

    def with_decimal(self, given: str | None, delimiter: str) -> "Table":
        """Return the table with the caller's decimal mark, or the one that its numbers show."""
        usual = None if delimiter == ";" else "."  # Semicolons go with decimal commas.
        of_wells = self.matching(WELL_COLUMNS.split())
        indices = [i for i in range(len(self.names)) if i not in of_wells]
        if usual and not any(b"," in self.columns[i] for i in indices):
            indices = []

        def marked(index: int) -> Iterator[Line]:
            cells = zip(self.lines, self.cells(index), strict=True)
            return ((line, cell) for line, cell in cells if "." in cell or "," in cell)

        cells = (cell for index in indices for cell in islice(marked(index), 5000))
        return replace(self, decimal=decimal_mark(self.path, cells, given, usual=usual))

    def only(self, rows: NDArray[np.bool_]) -> "Table":
        """Return the table of some of the rows."""
        columns, wanted = [bytearray() for _ in self.names], rows.tobytes()
        for index, column in enumerate(columns):
            for cell in compress(self.cells(index), wanted):
                column.extend(f"{cell}\n".encode())
        return replace(self, lines=self.lines[rows], columns=columns)

    def label(self, index: int) -> str:
        """Return a column's name for a message, or else its position."""
        return self.names[index] or f"column {index}"

    def listing(self) -> str:
        """Return a sentence that lists the columns, for a message."""
        if not any(self.names):
            return f"Its {len(self.names)} columns have no names; they count from 0."
        return f"Its columns are {', '.join(map(self.label, range(len(self.names))))}."

    def passed_over(self, names: str, units: Collection[str]) -> str:
        """Return a sentence on each column that has one of these names, but another unit."""
        others = (i for i in self.fitting(names, None) if not self.headings[i].may_be_in(units))
        return "".join(f" {self.label(i)} is in {self.headings[i].unit}." for i in others)

    def matching(self, names: Iterable[str]) -> list[int]:
        """Return the columns that have any of these names, in the order of the names."""
        keys = [key(name) for name in self.names]
        return [i for name in map(key, names) for i, own in enumerate(keys) if own and own == name]

    @cached_property
    def headings(self) -> list[Heading]:
        return list(map(parse_heading, self.names, self.units, self.notes))

    def fitting(self, names: str, units: Collection[str] | None) -> list[int]:
        """Return the columns with one of these names, in their order, and no other kind of unit."""
        keys = [key(name) for name in names.split()]
        found = self.matching(keys)
        found += [i for i, h in enumerate(self.headings) if h.name in keys or h.stem in keys]
        return [i for i in dict.fromkeys(found) if not units or self.headings[i].may_be_in(units)]

    def find(self, argument: str, column: Column) -> int:
        """Return the index of the column that the caller chose by name or by position."""
        found = []
        if isinstance(column, str):
            asked = parse_heading(column)
            alike = [i for i, own in enumerate(self.headings) if own.name == asked.name != ""]
            exact = [i for i in alike if self.headings[i].known_unit == asked.known_unit]
            found = self.matching([column]) or exact or alike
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
        """Return the caller's unit, or else the file's, or else an empty string."""
        if given is not None:
            return given_unit(argument, given, among)
        unit = self.headings[index].known_unit
        if not without_datum(self.headings[index].unit):
            return unit_in_remarks(self.remarks, among)
        return unit if unit in among else ""

    def description(self, index: int) -> str:
        """Return all that the header says of one column."""
        words = f"{self.names[index]} {self.units[index]} {self.notes[index]}".split()
        return " ".join(dict.fromkeys(words))

    def datum(self, index: int, *, vertical: bool) -> str:
        """Return the words that measure a depth from elsewhere than the rig, if there are any."""
        words = self.description(index)
        datum = datum_in(words)
        if datum is None:
            stated = self.matching(_DATUM_COLUMNS.split())
            remarks = self.remarks + [f"{self.names[i]}: {next(self.cells(i))}" for i in stated]
            found = remark_on_datum(remarks, self.names[index], self.names, vertical=vertical)
            datum, words = found or (None, "")
        # Many wells on land count their measured depth from the ground.
        return words[:120] if datum == "sea" or (vertical and datum == "ground") else ""

    def blocks(self, index: int) -> Iterator[list[str]]:
        """Yield the cells of a column, a few thousand at a time."""
        column, start = self.columns[index], 0
        while start < len(column):
            stop = column.index(b"\n", min(start + _BLOCK, len(column) - 1))
            yield column[start:stop].decode().split("\n")
            start = stop + 1

    def cells(self, index: int) -> Iterator[str]:
        return (cell for block in self.blocks(index) for cell in block)

    def numbers(self, index: int, null: Null = None, *, depth: bool = False) -> Array:
        """Return a column, with NaN for its nulls. A depth may pass through a null's value."""
        values, start = np.empty(len(self.lines)), 0
        for cells in self.blocks(index):
            plain = plain_numbers(cells, self.decimal)
            block = self._spelled(index, cells, start) if plain is None else plain
            values[start : start + len(cells)] = block
            start += len(cells)
        gaps = (values >= 1e29) | (values <= -1e29)
        own = () if null is None else finite_array("null", null).ravel()
        for value in (*NULLS, *self.nulls, *own):
            gaps |= equals(values, value)
        if depth:
            for row in np.flatnonzero(gaps):
                gaps[row] = not _in_sequence(values, int(row))
        values[gaps] = np.nan
        return values

    def _spelled(self, index: int, cells: list[str], start: int) -> Array:
        """Convert cells one by one, naming the line of any that is neither number nor gap."""
        values = [to_number(cell, self.decimal) for cell in cells]
        if None in values:
            i = values.index(None)
            raise ValueError(
                f"{self.path}, line {self.lines[start + i]}: {self.label(index)} is "
                f"{cells[i][:40]!r}, not a number with the decimal mark {self.decimal!r}. "
                "Correct it, or write NaN for a gap."
            )
        return np.array(values)

    def complete(
        self, indices: Sequence[int], null: Null, *, sort: bool = True
    ) -> tuple[Array, NDArray[np.intc]]:
        """Return a depth and other columns, and their lines, without the rows that have a null."""
        values = np.column_stack([self.numbers(i, null, depth=i == indices[0]) for i in indices])
        keep = np.flatnonzero(~np.isnan(values).any(axis=1))
        if len(keep) < 2:
            raise ValueError(
                f"{self.path} has fewer than two rows that give "
                f"{', '.join(map(self.label, indices))}. Check the choice of columns."
            )
        if sort:
            keep = keep[np.argsort(values[keep, 0], kind="stable")]
        return values[keep], self.lines[keep]


def _in_sequence(depth: Array, row: int) -> bool:
    """Return whether a depth lies between its neighbours, or is one more step at either end."""
    if len(depth) < 3 or abs(depth[row]) >= 1e29:
        return False
    first = min(max(row - 1, 0), len(depth) - 3)
    upper, lower = np.diff(depth[first : first + 3])
    return bool(upper * lower > 0 and (row == first + 1 or abs(upper / lower - 1) < 0.02))
