"""LAS 1.2, 2.0 and 3.0 files, as tables."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from ..._support import warn
from ._cells import RULE, filled, is_gap, is_number, split, to_number
from ._headings import key
from ._lines import MAX_COLUMNS, MAX_LINES, MAX_REMARKS, Line, Lines
from ._table import Row, Sought, Table, pack
from ._units import LENGTH, standard_unit

_ITEM = re.compile(r"([^.:]*)(?:\.(0?\.1 in\b|[^\s:]*)|(?=:))(.*)", re.IGNORECASE)
_RUN_ON = re.compile(r"(?<=\d)-(?=\d)")
_DELIMITERS = {"COMMA": ",", "SEMICOLON": ";", "SPACE": " ", "TAB": "\t"}
_LOGS = ("A", "LOG")  # How the names of the sections of logs start. LAS 3.0 has other data too.


class _Section(NamedTuple):
    name: str
    definition: str  # The name after a bar in the title, in LAS 3.0.
    line: int
    span: range


class _Entry(NamedTuple):
    name: str
    unit: str
    value: str
    description: str


def is_las(lines: Lines) -> bool:
    return any(re.match(r"\s*~[VWC]", text, re.IGNORECASE) for _, text in islice(lines, 2000))


def parse_las(path: str, lines: Lines, decimal: str | None, wanted: Sought) -> Table:
    """Return the data section that best supplies the wanted curves."""
    sections = _sections(lines)
    data, curves = _choose(path, lines, sections, wanted)
    items, remarks = _header(lines, sections)
    values = {name: item.value for name, item in items.items()}
    start, stop, step, null = (_number(values.get(n, "")) for n in ("STRT", "STOP", "STEP", "NULL"))
    names, units = [curve.name for curve in curves], [curve.unit for curve in curves]
    extent = None
    if data.name.startswith(_LOGS):  # STRT and STOP describe no other data.
        units[0] = _index_unit(units[0], items["STRT"].unit if "STRT" in items else "")
        if start is not None and stop is not None and null not in (start, stop):
            extent = abs(stop - start)
    if extent and step and extent / abs(step) > MAX_LINES:
        raise ValueError(
            f"{path}: STRT, STOP and STEP claim {extent / abs(step):.3g} rows, and the limit is "
            f"{MAX_LINES:,}. Correct them, or export a shorter interval."
        )
    wrapped = values.get("WRAP", "").upper().startswith("Y")
    sample = [text for _, text in islice(_content(lines, data), 50)]
    delimiter = _delimiter(sample, values.get("DLM", ""), None if wrapped else len(names))
    rows = _rows(path, _content(lines, data), len(names), delimiter, wrapped=wrapped)
    notes = [f"{curve.value} {curve.description}" for curve in curves]
    wells = [(0, values["WELL"])] if values.get("WELL") else []
    nulls = () if null is None else (null,)
    table = Table(path, names, units, notes, *pack(rows, len(names)), remarks, wells, nulls)
    index = table.columns[0]
    ends = index[: index.index(b"\n")], index[index.rfind(b"\n", 0, -1) + 1 :]
    first, last = (_number(cell.decode()) for cell in ends)
    if extent and first is not None and last is not None:
        tolerance = max(2 * abs(step or 0), 1)
        if abs(last - first) < extent - tolerance and stop and abs(last - stop) > tolerance:
            warn(f"{path} ends at {last:g}, but its STOP is {stop:g}. It may be cut short.")
    return table.with_decimal(decimal, delimiter)


def _number(text: str) -> float | None:
    """Return the number that starts a header's value."""
    cell = re.split(r"[\s:]", text.strip())[0].replace(",", ".")
    return to_number(cell, ".") if is_number(cell) else None


def _index_unit(own: str, of_start: str) -> str:
    """Return the unit of the first curve, which the header states twice."""
    first, second = standard_unit(own), standard_unit(of_start)
    if first in LENGTH and second in LENGTH and first != second:
        return f"{own}, but {of_start} in STRT"
    return own or of_start


def _sections(lines: Lines) -> list[_Section]:
    titles = [i for i, (_, text) in enumerate(lines) if text.lstrip().startswith("~")]
    sections = []
    for i, stop in zip(titles, [*titles[1:], len(lines)], strict=True):
        name, _, definition = lines[i][1].upper().partition("|")
        words = [[*re.findall(r"[\w\[\]]+", part), ""][0] for part in (name, definition)]
        sections.append(_Section(words[0], words[1], lines[i][0], range(i + 1, stop)))
    return sections


def _content(lines: Lines, section: _Section) -> Iterator[Line]:
    """Yield the lines of a section, less its comments and rules."""
    for number, text in lines.at(section.span):
        if not text.lstrip().startswith("#") and not RULE.fullmatch(text):
            yield number, text


def _item(text: str) -> _Entry | None:
    """Split MNEMONIC.UNIT VALUE : DESCRIPTION. All stay text: a well may be named 007."""
    text = re.sub(r"\{[^{}]*\}\s*(?:\|.*)?$", "", text[:300].expandtabs(1).strip(' ",;'))
    if not (match := _ITEM.fullmatch(text)):
        return None
    name, unit, rest = match[1].strip().upper(), match[2] or "", match[3]
    if name in ("VERS", "WRAP", "DLM", "NULL", "WELL"):  # No unit, so the value may touch the dot.
        unit, rest = "", unit + rest
    # A colon that follows a space ends the value; one within a word may be part of it.
    value, colon, description = rest.partition(" :")
    if not colon and ":" in rest:
        value, description = rest.rsplit(":", 1)
    return _Entry(name, unit.strip("[]()"), value.strip().strip('"'), description.strip())


def _header(lines: Lines, sections: list[_Section]) -> tuple[dict[str, _Entry], list[str]]:
    """Return the items of ~V and ~W, and the header's words as sentences."""
    items: dict[str, _Entry] = {}
    remarks, old = [], False
    head = next(s.span.start for s in sections if _is_data(s))
    for _, text in islice(lines.at(range(head)), MAX_REMARKS):
        if text.lstrip().startswith("#"):
            remarks.append(text.strip("# \t"))
    for section in sections:
        if not section.name.startswith(("V", "W", "P", "O")) and "_PARAM" not in section.name:
            continue
        for _, text in islice(_content(lines, section), MAX_REMARKS):
            if section.name.startswith("O") or not (item := _item(text)):
                remarks.append(text.strip())
                continue
            old = item.value.startswith("1") if item.name == "VERS" else old
            if old and item.name == "WELL" and key(item.description) not in ("WELL", "WELLNAME"):
                # LAS 1.2 puts the name after the colon.
                item = item._replace(value=item.description or item.value)
            if section.name.startswith(("V", "W")):
                items.setdefault(item.name, item)
            if item.name in ("LMF", "DREF", "ZREF"):
                remarks.append(f"Depth reference {item.name}: {item.value} {item.description}")
            elif item.value and _number(item.value) is None and item.name not in ("WELL", "PDAT"):
                remarks.append(f"{item.description or item.name}: {item.value}")
    return items, remarks


def _is_data(section: _Section) -> bool:
    if re.search("^(VERSION|WELL|CURVE|PARAMETER|OTHER)|_(DEFINITION|PARAMETER)", section.name):
        return False
    return section.name.startswith("A") or "_DATA" in section.name or bool(section.definition)


def _curves(path: str, lines: Lines, sections: list[_Section], data: _Section) -> list[_Entry]:
    """Return the columns of a data section, from the last section above it that defines them."""
    above = [s for s in sections if s.line < data.line and not _is_data(s)][::-1]
    name = data.definition or data.name.replace("_DATA", "_DEFINITION")
    found = [s for s in above if s.name == name]
    if not found and data.name.startswith(_LOGS):
        found = [s for s in above if re.match(r"C(?!ORE|OMM)|LOG_DEFINITION", s.name)]
    curves = []
    for number, text in _content(lines, found[0]) if found else ():
        if not (item := _item(text)):
            raise ValueError(
                f"{path}, line {number}, is not a curve of a LAS file. "
                "Write it as MNEMONIC.UNIT : DESCRIPTION, or start it with #."
            )
        curves.append(item)
    return curves


def _choose(
    path: str, lines: Lines, sections: list[_Section], wanted: Sought
) -> tuple[_Section, list[_Entry]]:
    """Return the data section that has most of the wanted curves, and its columns."""
    data = [s for s in sections if _is_data(s) and any(_content(lines, s))]
    if not data:
        raise ValueError(f"{path} has no data under ~A. Check that it was copied whole.")
    if len(again := [s for s in data if s.name.startswith("A") and not s.definition]) > 1:
        raise ValueError(
            f"{path}, line {again[1].line}, starts a second ~A section. "
            "Save each of its wells or runs as a file of its own."
        )
    if len(sections) > MAX_COLUMNS:
        raise ValueError(f"{path} has over {MAX_COLUMNS} sections. Export only those you need.")
    curves = {s: _curves(path, lines, sections, s) for s in data}
    keys = {s: {key(curve.name) for curve in curves[s]} for s in data}
    sought = [[given] if isinstance(given, str) else usual.split() for given, usual in wanted]
    score = {s: sum(not keys[s].isdisjoint(map(key, names)) for names in sought) for s in data}
    best = max(data, key=lambda s: (score[s], s.name.startswith(_LOGS)))
    for other in data:
        if other is not best and score[other] > 1:
            both = f"{path} has such curves under both ~{best.name} and ~{other.name}"
            if score[other] == score[best]:
                raise ValueError(
                    f"{both} (LAS 3.0, lines {best.line} and {other.line}). Name a curve that "
                    "only one of them has, or save each as a file of its own."
                )
            if other.name[:3] == best.name[:3]:
                warn(f"{both}. Only ~{best.name} is read: splice the runs to use both.")
    if not 1 < len(curves[best]) <= MAX_COLUMNS:
        raise ValueError(
            f"{path} lists {len(curves[best])} curves for ~{best.name} on line {best.line}. List "
            f"2 to {MAX_COLUMNS} above it, under ~C or the definition section of LAS 3.0."
        )
    return best, curves[best]


def _delimiter(sample: list[str], declared: str, width: int | None) -> str:
    """Return the delimiter that best makes whole rows of numbers; files often misstate it."""

    def score(delimiter: str) -> tuple[bool, float]:
        rows = [split(text, delimiter) for text in sample]
        whole = sum(width is None or filled(row) <= width <= len(row) for row in rows)
        cells = [cell for row in rows for cell in row if not is_gap(cell)]
        return 2 * whole > len(rows), sum(map(is_number, cells)) / max(len(cells), 1)

    # Of equals the first wins. Spaces precede tabs, which some writers double to align columns.
    return max([_DELIMITERS.get(declared.upper(), ","), *_DELIMITERS.values()], key=score)


def _rows(
    path: str, lines: Iterator[Line], width: int, delimiter: str, *, wrapped: bool
) -> Iterator[Row]:
    """Split the data, and let no value move into another curve where a row lacks one."""

    def cut(text: str) -> list[str]:
        cells = split(text, delimiter)
        if len(cells) == width:
            return cells
        if delimiter == " " and "-" in text:
            return split(_RUN_ON.sub(" -", text), " ")  # A wide null can touch its neighbour.
        return cells[: filled(cells) if wrapped else max(width, filled(cells))]

    for number, text in lines:
        cells = cut(text)
        while wrapped and len(cells) < width and (more := next(lines, None)):
            cells += cut(more[1])
        if len(cells) != width:
            raise ValueError(
                f"{path}, line {number}, starts a row of {len(cells)} values, but the header "
                f"lists {width} curves. Correct or remove the row, and check WRAP and DLM."
            )
        yield number, cells
