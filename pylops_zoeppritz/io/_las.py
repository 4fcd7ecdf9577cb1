"""LAS 1.2 and 2.0 files, as tables."""

import io
import re
from typing import Any

from .._support import warn
from ._columns import Row, Table, decimal_mark, is_number
from ._table import split
from ._text import MAX_COLUMNS, MAX_LINES, Line
from ._units import LENGTH, standard_unit

_ITEMS = re.compile(r"(VERS|WRAP|DLM|STRT|STOP|STEP|NULL|WELL)\s*\.", re.IGNORECASE)
_RUN_ON = re.compile(r"(?<=\d)-(?=\d)")


def is_las(lines: list[Line]) -> bool:
    return any(re.match(r"\s*~[VWCA]", text, re.IGNORECASE) for _, text in lines[:2000])


def parse_las(path: str, lines: list[Line], decimal: str | None) -> tuple[Table, str]:
    """Return the curves and the name of the well."""
    sections = _sections(path, lines)
    las = _header(path, sections)
    items = {item.original_mnemonic: item for item in (*las.version, *las.well)}
    values = {name: str(item.value).strip() for name, item in items.items()}
    start, stop, step, null = (_number(values.get(n, "")) for n in ("STRT", "STOP", "STEP", "NULL"))
    extent = None if start is None or stop is None or null in (start, stop) else abs(stop - start)
    if extent and step and extent / abs(step) > MAX_LINES:
        raise ValueError(
            f"{path}: STRT, STOP and STEP claim {extent / abs(step):.3g} rows, and the limit is "
            f"{MAX_LINES:,}. Correct them, or export a shorter interval."
        )
    if not sections.get("A"):
        raise ValueError(f"{path} has no data under ~A. Check that it was copied whole.")
    names = [curve.original_mnemonic for curve in las.curves]
    units = [curve.unit for curve in las.curves]
    units[0] = _index_unit(units[0], items["STRT"].unit if "STRT" in items else "")
    delimiter = "," if values.get("DLM", "").upper() == "COMMA" else " "
    wrapped = values.get("WRAP", "").upper().startswith("Y")
    rows = _rows(path, sections["A"], len(names), delimiter, wrapped=wrapped)
    mark = decimal_mark(path, rows, decimal, usual=".")
    table = Table(path, names, units, rows, mark, () if null is None else (null,))
    first, last = _number(rows[0][1][0]), _number(rows[-1][1][0])
    if extent and first is not None and last is not None:
        tolerance = max(2 * abs(step or 0), 1)
        if abs(last - first) < extent - tolerance and stop and abs(last - stop) > tolerance:
            warn(f"{path} ends at {last:g}, but its STOP is {stop:g}. It may be cut short.")
    return table, values.get("WELL", "")


def _number(text: str) -> float | None:
    try:
        return float(text.replace(",", ".")) if is_number(text) else None
    except ValueError:
        return None


def _index_unit(own: str, of_start: str) -> str:
    """Return the unit of the first curve, which the header states twice."""
    first, second = standard_unit(own), standard_unit(of_start)
    if first in LENGTH and second in LENGTH and first != second:
        return f"{own}, but {of_start} in STRT"
    return own or of_start


def _sections(path: str, lines: list[Line]) -> dict[str, list[Line]]:
    sections: dict[str, list[Line]] = {}
    current: list[Line] = []
    for number, padded in lines:
        text = padded.strip()
        if text.startswith("~"):
            letter = text[1:2].upper()
            if re.match(r"~\w+_(DEFINITION|DATA)\b", text.upper()) and letter != "A":
                raise ValueError(f"{path}, line {number}, is LAS 3.0. Export it as LAS 2.0.")
            if letter in ("C", "A") and letter in sections:
                raise ValueError(
                    f"{path}, line {number}, starts a second ~{letter} section. "
                    "Save each run as a LAS 2.0 file of its own."
                )
            current = sections.setdefault(letter, [])
        elif not text.startswith("#"):
            current.append((number, text))
    return sections


def _header(path: str, sections: dict[str, list[Line]]) -> Any:
    """Have lasio parse the header lines that we use, so that no other can fail."""
    import lasio  # Slow to import.

    curves = sections.get("C", [])
    if not 1 < len(curves) <= MAX_COLUMNS:
        raise ValueError(
            f"{path} lists {len(curves)} curves under ~C. Export from 2 to {MAX_COLUMNS} curves."
        )
    text = []
    for letter in "VW":
        wanted = [line for _, line in sections.get(letter, []) if _ITEMS.match(line)]
        text += [f"~{letter}", *wanted[:20]]
    text += ["~C", *(line for _, line in curves)]
    stream = io.StringIO("".join(line[:300].expandtabs(1) + "\n" for line in text))
    try:
        las = lasio.read(stream, ignore_data=True)
    except (lasio.exceptions.LASHeaderError, KeyError, ValueError) as error:
        # The line numbers of lasio are those of our excerpt.
        reason = re.sub(r"^Line \d+ ", "", str(error))
        raise ValueError(
            f"{path} has a header line that is not LAS 1.2 or 2.0: {reason}. "
            "Write it as MNEMONIC.UNIT VALUE : DESCRIPTION."
        ) from error
    return las


def _rows(path: str, lines: list[Line], width: int, delimiter: str, *, wrapped: bool) -> list[Row]:
    """Split the data. lasio would move values into other curves where a row lacks one."""
    rows: list[Row] = []
    for number, text in lines:
        cells = split(text, delimiter)
        if len(cells) != width and delimiter == " ":
            cells = split(_RUN_ON.sub(" -", text), " ")  # A wide null can touch its neighbour.
        if wrapped and rows and len(rows[-1][1]) < width:
            rows[-1][1].extend(cells)
        else:
            rows.append((number, cells))
    for number, cells in rows:
        if len(cells) != width:
            raise ValueError(
                f"{path}, line {number}, starts a row of {len(cells)} values, but ~C lists "
                f"{width} curves. Correct or remove the row, and check WRAP."
            )
    return rows
