"""The names, units and notes of a table's columns, from the lines above its data."""

import re

from ._cells import filled, is_gap, is_number, split
from ._columns import key
from ._datum import datum_in, without_datum
from ._text import Line
from ._units import TIME, split_heading, standard_unit, unit_in_remarks

Header = tuple[list[str], list[str], list[str]]


def headings(text: str, delimiter: str, width: int) -> list[str] | None:
    """Split a line into one heading a column, if it can be."""
    if delimiter != " ":
        cells = split(text, delimiter)
        qualifies = any(map(standard_unit, cells)) or (len(cells) > 1 and _is_datum_row(cells))
        if filled(cells) > 1 or qualifies:
            return cells[: max(width, filled(cells))] + [""] * (width - len(cells))
    # In aligned text, one space may lie within a heading: "Two Way Time", "MD (m)".
    for cells in (
        re.split(r"\s{2,}|\t", text.strip()),
        re.findall(r"[^\s(\[]+(?: ?[(\[][^()\[\]]{0,30}[)\]])?", text),
        split(text, " "),
    ):
        if len(cells) == width:
            return [cell.strip('" ') for cell in cells]
    return None


def _is_datum_row(cells: list[str]) -> bool:
    """Return whether cells hold nothing but datums, such as "below KB" and "MSL"."""
    return any(map(datum_in, cells)) and all(is_gap(c) or not without_datum(c) for c in cells)


def _is_unit(cell: str) -> bool:
    return bool(standard_unit(cell) or standard_unit(without_datum(cell)))


def header_rows(above: list[str], delimiter: str, width: int) -> tuple[Header, list[str]]:
    """Return the header that stands in rows, and the lines that are part of it."""
    found = [(cells, text) for text in above if (cells := headings(text, delimiter, width))]
    # A row that was disabled is no header.
    found = [row for row in found if 2 * sum(map(is_number, row[0])) < len(row[0])]
    if not found:
        return ([""] * width, [""] * width, [""] * width), []
    units, notes, used = list[str](), list[str](), []
    while len(found) > 1:
        cells, text = found[-1]
        if not units and any(map(_is_unit, cells)) and not _names_columns(cells):
            units = ["" if is_gap(cell) else cell for cell in cells]
        elif not notes and _is_datum_row(cells) and not _names_columns(cells):
            notes = cells
        else:
            break
        used.append(found.pop()[1])
    cells, text = found[-1]
    names, own = zip(*map(split_heading, cells), strict=True)
    units, notes = ((row + [""] * len(names))[: len(names)] for row in (units, notes))
    # A row of units may also hold a datum alone, under a heading that has the unit.
    notes = [f"{unit} {below} {note}" for unit, below, note in zip(own, units, notes, strict=True)]
    units = [
        u if not b or (u and _is_datum_row([b])) else b for u, b in zip(own, units, strict=True)
    ]
    return (list(names), units, notes), [*used, text]


def _names_columns(cells: list[str]) -> bool:
    """Return whether cells such as "MD (m)" or "TVDSS" are headings, with no plain unit."""
    plain = any(map(standard_unit, cells))
    return not plain and any(re.match("MD|TVD|SSTVD", cell.upper()) for cell in cells)


def contradicts(text: str, delimiter: str, names: list[str], units: list[str]) -> bool:
    """Return whether a comment among the rows is a header with other names or units."""
    columns = [split_heading(cell) for cell in headings(text, delimiter, len(names)) or ()]
    known = set(map(key, names)) - {""}
    if 2 * sum(key(name) in known for name, _ in columns) < len(names):
        return False
    return any(
        key(name) != key(old) or (unit and standard_unit(unit) != standard_unit(old_unit))
        for (name, unit), old, old_unit in zip(columns, names, units, strict=False)
    )


def petrel_header(above: list[Line]) -> tuple[Header, range] | None:
    """Return the header that Petrel lists one column a line, and the lines that it spans."""
    keys = [key(text) for _, text in above]
    if "BEGINHEADER" not in keys or "ENDHEADER" not in keys[keys.index("BEGINHEADER") :]:
        return None
    begin = keys.index("BEGINHEADER")
    end = keys.index("ENDHEADER", begin)
    listed = (text.strip(' \t,;|"') for _, text in above[begin + 1 : end])
    typed = re.compile(r'^(?:FLOAT|DOUBLE|INT|STRING|BOOL|DATE)[\s,;"]+', re.IGNORECASE)
    columns = [split_heading(typed.sub("", text)) for text in listed]
    names = [name for name, _ in columns]
    # Petrel states no unit for its times, which are ms. The velocities would betray seconds.
    time = unit_in_remarks([text for _, text in above], TIME) or "ms"
    units = [unit or (time if re.match("[TO]WT", key(name)) else "") for name, unit in columns]
    notes = ["TVDSS" if key(name) == "Z" else "" for name in names]
    return (names, units, notes), range(above[begin][0], above[end][0] + 1)
