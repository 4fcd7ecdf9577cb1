"""The layout of a delimited table: its delimiter, header, units and rows."""

import csv
import re
from collections import Counter

from ._columns import NULL_WORDS, Row, Table, decimal_mark, is_number, key
from ._text import MAX_COLUMNS, MAX_LINE_LENGTH, Line
from ._units import split_heading, standard_unit

_DELIMITERS = ("\t", ";", "|", ",", " ")
# An error value of a spreadsheet, such as #N/A or #DIV/0!, starts no comment.
_COMMENT = re.compile(r"\s*(?:#(?!N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?)|%|!|//)+\s*")
_RULE = re.compile(r"[\s\-=_*+|,;\"#]*")
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"[^"]*$')
_SAMPLE = 200


def parse_table(path: str, lines: list[Line], decimal: str | None) -> Table:
    """Find the table among titles, comments and notes."""
    lines = [line for line in _join_quoted(lines) if not _RULE.fullmatch(line[1])]
    bare = [(n, text[m.end() :] if (m := _COMMENT.match(text)) else text) for n, text in lines]
    # A table that was cut from the comments of a LAS file has a mark on every line.
    for candidates in ([line for line in lines if not _COMMENT.match(line[1])], bare):
        if delimiter := _delimiter(candidates):
            break
    else:
        raise ValueError(
            f"{path} has no rows of two or more numbers. Give a table whose columns are "
            "separated by commas, semicolons, tabs or spaces."
        )
    rows, width = _body([(n, split(text, delimiter)) for n, text in candidates])
    if width > MAX_COLUMNS:
        raise ValueError(f"{path} has over {MAX_COLUMNS} columns. Export only those you need.")
    above = [text for number, text in bare if number < rows[0][0]]
    plain = [text for number, text in candidates if number < rows[0][0]]
    # Comments supply the header only where no other line is wide enough to be one.
    wide = any(all(_headings(text, delimiter, width) or [""]) for text in plain[-50:])
    names, units = _header((plain if wide else above)[-50:], delimiter, width)
    # A header that is repeated on each page is no row.
    repeated = {tuple(split(text, delimiter)) for text in above}
    rows = [row for row in rows if tuple(row[1]) not in repeated or _count(row[1]) > 1]
    period = _period(names, units)
    rows = _regular(path, rows, len(names), period)
    mark = decimal_mark(path, rows, decimal, usual=None if delimiter == ";" else ".")
    return Table(path, names[:period], units[:period], rows, mark)


def _join_quoted(lines: list[Line]) -> list[Line]:
    """Undo the line breaks that a spreadsheet keeps within a quoted cell."""
    joined: list[Line] = []
    for i, (number, text) in enumerate(lines):
        last = joined[-1][1] if joined and len(joined[-1][1]) < MAX_LINE_LENGTH // 10 else ""
        is_open = last.count('"') % 2 and _OPEN_QUOTE.search(last)
        # A quote that is not closed soon is a slip, and must not swallow the rows below.
        if is_open and any(later.count('"') % 2 for _, later in lines[i : i + 3]):
            joined[-1] = (joined[-1][0], f"{last} {text}")
        else:
            joined.append((number, text))
    return joined


def split(text: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        text = text.replace("\t", " ").strip()
    if '"' in text:
        cells = next(csv.reader([text], delimiter=delimiter, skipinitialspace=True))
    else:
        cells = text.split(None if delimiter == " " else delimiter)
    return [cell.strip() for cell in cells]


def _count(cells: list[str]) -> int:
    return sum(map(is_number, cells))


def _filled(cells: list[str]) -> int:
    """Return the width without the empty cells at the end."""
    return next((i for i in range(len(cells), 0, -1) if cells[i - 1]), 0)


def _delimiter(lines: list[Line]) -> str | None:
    """Return the delimiter that makes numbers of the largest share of the cells."""
    sample = [text for _, text in lines[:: max(1, len(lines) // _SAMPLE)]]

    def score(delimiter: str) -> float:
        rows = [split(text, delimiter) for text in sample]
        total = 0.0
        for cells in rows:
            values = _count(cells) + sum(cell.lower() in NULL_WORDS for cell in cells)
            total += values / len(cells) if _count(cells) and values > 1 else 0
        return total if any(_count(cells) > 1 for cells in rows) else 0

    scores = {delimiter: score(delimiter) for delimiter in _DELIMITERS}
    best = max(scores, key=lambda delimiter: scores[delimiter])
    # Spaces also split a row at its tabs, but lose its empty cells.
    if best == " " and scores["\t"] > 0.9 * scores[" "]:
        return "\t"
    return best if scores[best] else None


def _body(rows: list[Row]) -> tuple[list[Row], int]:
    """Return the rows from the first of the data to the last, and their usual width."""
    sample = [cells for _, cells in rows[:: max(1, len(rows) // _SAMPLE)] if _count(cells) > 1]
    width = Counter(map(len, sample)).most_common(1)[0][0]
    sample = [cells for cells in sample if len(cells) == width]
    numeric = [i for i in range(width) if 2 * _count([row[i] for row in sample]) >= len(sample)]
    numeric = numeric or [i for i in range(width) if is_number(sample[0][i])]

    def starts_with_number(cells: list[str]) -> bool:
        return len(cells) > numeric[0] and is_number(cells[numeric[0]])

    def is_data(cells: list[str]) -> bool:
        if len(cells) != width or _count(cells) < 2:
            return False
        return all(is_number(cells[i]) or cells[i].lower() in NULL_WORDS for i in numeric)

    def is_damaged(cells: list[str]) -> bool:
        if len(cells) == width and 2 * _count([cells[i] for i in numeric]) >= len(numeric):
            return True
        return starts_with_number(cells) or _count(cells) > max(1, len(numeric) / 2)

    start = next((i for i, (_, cells) in enumerate(rows) if is_data(cells)), None)
    if start is None:
        start = next(i for i, (_, cells) in enumerate(rows) if _count(cells) > 1)
    # A damaged row at either end must be reported, and not pass for a title or a note.
    while start and is_damaged(rows[start - 1][1]):
        start -= 1
    stop = next((i for i in range(len(rows) - 1, start, -1) if is_damaged(rows[i][1])), start)
    return rows[start : stop + 1], width


def _header(above: list[str], delimiter: str, width: int) -> tuple[list[str], list[str]]:
    """Return the names and units from the lines above the data."""
    found = [cells for text in above if (cells := _headings(text, delimiter, width))]
    found = [cells for cells in found if 2 * _count(cells) < len(cells)]  # Not a disabled row.
    if not found:
        return [""] * width, [""] * width
    units = [""] * len(found[-1])
    if len(found) > 1 and any(map(standard_unit, found[-1])):
        units = ["" if cell.lower() in NULL_WORDS else cell for cell in found.pop()]
    headings = [split_heading(cell) for cell in found[-1]]
    units += [""] * len(headings)
    return [name for name, _ in headings], [
        below or unit for (_, unit), below in zip(headings, units, strict=False)
    ]


def _headings(text: str, delimiter: str, width: int) -> list[str] | None:
    """Split a line into one heading a column, if it can be."""
    if delimiter != " ":
        cells = split(text, delimiter)
        if _filled(cells) > 1 or any(map(standard_unit, cells)):
            return cells[: max(width, _filled(cells))] + [""] * (width - len(cells))
    # In aligned text, one space may lie within a heading: "Two Way Time", "MD (m)".
    for cells in (
        re.split(r"\s{2,}|\t", text.strip()),
        re.findall(r"[^\s(\[]+(?: ?[(\[][^()\[\]]{0,30}[)\]])?", text),
        split(text, " "),
    ):
        if len(cells) == width:
            return [cell.strip('" ') for cell in cells]
    return None


def _period(names: list[str], units: list[str]) -> int:
    """Return the width of one block, where a table is printed in blocks side by side."""
    keys = [(key(name), key(unit)) for name, unit in zip(names, units, strict=True)]
    keys = keys[: _filled(names)]
    for period in range(2, len(keys) // 2 + 1):
        if keys == keys[:period] * (len(keys) // period):
            return period
    return len(names)


def _regular(path: str, rows: list[Row], width: int, period: int) -> list[Row]:
    """Check the width of each row, and stack the blocks."""
    stacked = []
    for line, cells in rows:
        short = len(cells) < width and (period == width or _filled(cells) % period)
        if short or _filled(cells) > width:
            raise ValueError(
                f"{path}, line {line}, has {len(cells)} values where the table has {width} "
                "columns. Correct or remove the line; write NaN for a missing value."
            )
        blocks = (cells[i : i + period] for i in range(0, width, period))
        stacked += [(line, block) for block in blocks if len(block) == period and any(block)]
    return stacked
