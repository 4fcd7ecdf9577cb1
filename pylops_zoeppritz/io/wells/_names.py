"""The rows of one well, from a table that may hold several."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ..text._cells import is_gap, is_number
from ..text._table import WELL_COLUMNS, Null, Table

_VAGUE = "NAME ID IDENTIFIER HOLE BORE"
# The names of the wells, and the position among them of each row's well.
_Labeling = tuple[list[str], NDArray[np.intc]]


def one_well(table: Table, well: str | None, depth: int | None, null: Null) -> tuple[Table, str]:
    """Return the rows of the chosen or only well, and its name, which may be empty."""
    if not isinstance(well, str | None):
        raise TypeError(f"well is {well!r}. Give the name as text, such as {str(well)!r}.")
    labelings = _labelings(table, depth, null)
    if well is None:
        return table, _only_name(table, labelings)
    # The caller's name also points out a column whose heading we do not know.
    others = (_labels(table.cells(index)) for index in _label_columns(table))
    for names, rows in (labels for source in (labelings, others) for labels in source):
        alike = [name for name in names if name.casefold() == well.strip().casefold()]
        if well in names or len(alike) == 1:
            name = well if well in names else alike[0]
            table = table if len(names) == 1 else table.only(rows == names.index(name))
            if titles := [title for title in table.wells if title[1] == name]:
                table = replace(table, wells=titles)
            _only_name(table, _labelings(table, depth, null))  # A well may have several bores.
            return table, name
    known = f"It holds {_listed(labelings[0][0])}." if labelings else "It names none: omit well=."
    raise ValueError(f"{table.path} has no well {well!r}. {known}")


def _only_name(table: Table, labelings: list[_Labeling]) -> str:
    """Return the name of the table's one well, refusing a table of several."""
    names = max((names for names, _ in labelings), key=len, default=[""])
    if len(names) > 1:
        raise ValueError(
            f"{table.path} holds {len(names)} wells: {_listed(names)}. Choose one with well=."
        )
    return names[0]


def _listed(names: list[str]) -> str:
    return ", ".join(map(repr, names[:30])) + (", ..." if len(names) > 30 else "")


def _labelings(table: Table, depth: int | None, null: Null) -> list[_Labeling]:
    """Return each way in which the file assigns its rows to wells."""
    found = [_labels(table.cells(index)) for index in table.matching(WELL_COLUMNS.split())]
    if table.wells:
        lines, titles = zip(*table.wells, strict=True)
        # A title holds for the rows below it, up to the next.
        stops = np.searchsorted(table.lines, [*lines[1:], table.lines[-1] + 1])
        counts = np.diff(stops, prepend=0)
        names, codes = _labels(title for title, n in zip(titles, counts, strict=True) if n)
        found.append((names, np.repeat(codes, counts[counts > 0])))
    found = [(names, rows) for names, rows in found if names]
    if depth is not None and all(len(names) == 1 for names, _ in found):
        found = _restarts(table, depth, null) + found
    return found


def _labels(cells: Iterable[str]) -> _Labeling:
    """Number the names. A blank cell continues the name above it, as merged cells do."""
    names: dict[str, int] = {}

    def codes() -> Iterable[int]:
        code = 0
        for cell in cells:
            code = names.setdefault(cell, len(names)) if cell else code
            yield code

    rows = np.fromiter(codes(), np.intc)
    return list(names), rows


def _label_columns(table: Table) -> list[int]:
    """Return the columns that hold text, or have a heading such as NAME."""
    firsts = (next(table.blocks(index))[:50] for index in range(len(table.names)))
    text = [
        i for i, cells in enumerate(firsts) if not all(is_number(c) or is_gap(c) for c in cells)
    ]
    return list(dict.fromkeys(table.matching(_VAGUE.split()) + text))


def _restarts(table: Table, depth: int, null: Null) -> list[_Labeling]:
    """Find wells under any heading: the depth starts again wherever their name changes.

    Under a heading such as NAME it is enough that their depths overlap, as formations' do not.
    """
    vague = table.matching(_VAGUE.split())
    if not (columns := [index for index in _label_columns(table) if index != depth]):
        return []
    try:
        values = table.numbers(depth, null, depth=True)
    except ValueError:  # The reader reports the cell, if it is one of the chosen well.
        return []
    deeper, higher = values[1:] > values[:-1], values[1:] < values[:-1]
    back = higher if deeper.sum() >= higher.sum() else deeper
    for index in columns if back.any() else vague:
        names, rows = _labels(table.cells(index))
        if len(names) < 2 or np.bincount(rows).min() < 2:
            continue
        top, base = np.full((2, len(names)), np.nan)
        np.fmin.at(top, rows, values)
        np.fmax.at(base, rows, values)
        overlap = index in vague and (np.sort(top)[1:] < np.sort(base)[:-1]).any()
        if overlap or np.array_equal(rows[1:] != rows[:-1], back):
            return [(names, rows)]
    return []
