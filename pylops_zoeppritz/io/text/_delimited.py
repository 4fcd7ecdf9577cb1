"""The layout of a delimited table: its delimiter, header, units and rows."""

import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator
from itertools import islice, takewhile

from ._cells import COMMENT, RULE, filled, is_gap, is_number, split
from ._datum import datum_in, without_datum
from ._headings import is_unit, key, split_heading
from ._las import is_las, parse_las
from ._lines import MAX_COLUMNS, MAX_LINE_LENGTH, MAX_REMARKS, FilePath, Line, Lines, read_lines
from ._table import Row, Sought, Table, pack
from ._units import TIME, standard_unit, unit_in_remarks

_WELL_TITLE = re.compile(
    r'[\s"]*well(?:bore)?(?:[ _]?name)?\s*[:=][\s,;|"]*([^\s,;|"](?:(?!  )[^\t,;|"])*)',
    re.IGNORECASE,
)
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"[^"]*$')
Header = tuple[list[str], list[str], list[str]]  # The names, units and notes of the columns.


def read_table(path: FilePath, encoding: str | None, decimal: str | None, wanted: Sought) -> Table:
    """Read a LAS file or a delimited table. ``wanted`` chooses among the sections of LAS 3.0."""
    lines = read_lines(path, encoding)
    if is_las(lines):
        return parse_las(str(path), lines, decimal, wanted)
    return parse_table(str(path), lines, decimal)


def parse_table(path: str, lines: Iterable[Line], decimal: str | None) -> Table:
    """Find the table among titles, comments and notes. The lines are read more than once."""

    def bare() -> Iterator[Line]:
        return ((n, _uncommented(text)) for n, text in _content(lines))

    petrel, span = _petrel_header(list(islice(bare(), MAX_REMARKS)))
    # A table that was cut from the comments of a LAS file has a mark on every line.
    for source in ((line for line in _content(lines) if not COMMENT.match(line[1])), bare()):
        candidates = Lines((n, t) for n, t in source if n >= span.stop and not _WELL_TITLE.match(t))
        if delimiter := _delimiter(candidates):
            break
    else:
        raise ValueError(
            f"{path} has no rows of two or more numbers. Give a table whose columns are "
            "separated by commas, semicolons, tabs or spaces."
        )
    body, width = _body(candidates, delimiter)
    if width > MAX_COLUMNS:
        raise ValueError(f"{path} has over {MAX_COLUMNS} columns. Export only those you need.")
    first, last = candidates[body.start][0], candidates[body.stop - 1][0]
    head = deque(takewhile(lambda line: line[0] < first, bare()), MAX_REMARKS)
    above = [text for _, text in head if not _WELL_TITLE.match(text)]
    if petrel:
        (names, units, notes), used = petrel, [text for n, text in head if n in span]
    else:
        plain = [text for _, text in candidates.at(range(body.start)[-50:])]
        # Comments supply the header only where no other line is wide enough to be one.
        wide = any(all(_headings(text, delimiter, width) or [""]) for text in plain)
        (names, units, notes), used = _header_rows(plain if wide else above[-50:], delimiter, width)
    # A header that is repeated on each page is no row.
    repeated = {tuple(split(text, delimiter)) for text in above}
    rows = ((n, split(text, delimiter)) for n, text in candidates.at(body))
    rows = (row for row in rows if tuple(row[1]) not in repeated or _count_numbers(row[1]) > 1)
    period = _block_width(names, units)
    packed = pack(_checked_rows(path, rows, len(names), period), period)
    if not len(packed[0]):
        raise ValueError(f"{path} has no values under its headings. Check its header.")
    wells, asides = _asides(lines, range(first, last + 1))
    for number, text in asides:
        if first < number < last and _contradicts(text, delimiter, names, units):
            raise ValueError(
                f"{path}, line {number}, gives other columns or units than the header above. "
                "Save each table as a file of its own."
            )
    remarks = [text for _, text in asides if text not in used]
    table = Table(path, names[:period], units[:period], notes[:period], *packed, remarks, wells)
    return table.with_decimal(decimal, delimiter)


def _uncommented(text: str) -> str:
    return text[match.end() :] if (match := COMMENT.match(text)) else text


def _asides(lines: Iterable[Line], body: range) -> tuple[list[Line], list[Line]]:
    """Return the titles that name a well, and the text above, below and between the rows."""
    wells, remarks = [], list[Line]()
    for number, text in lines:
        bare = _uncommented(text[1:] if text.startswith('"#') else text)  # A spreadsheet's quote.
        if title := _WELL_TITLE.match(bare):
            wells.append((number, title[1].strip()))
        if (number not in body or bare != text) and len(remarks) < MAX_REMARKS:
            remarks.append((number, bare))
    return wells, remarks


def _content(lines: Iterable[Line]) -> Iterator[Line]:
    """Drop the rules, and undo the line breaks that a spreadsheet keeps within a quoted cell."""
    source = iter(lines)
    ahead = deque(islice(source, 4))
    while ahead:
        number, text = ahead.popleft()
        odd = text.count('"') % 2 and len(text) < MAX_LINE_LENGTH // 10
        # A quote that is not closed soon is a slip, and must not swallow the rows below.
        if odd and _OPEN_QUOTE.search(text) and any(later.count('"') % 2 for _, later in ahead):
            ahead[0] = (number, f"{text} {ahead[0][1]}")
        elif not RULE.fullmatch(text):
            yield number, text
        if line := next(source, None):
            ahead.append(line)


def _sample(lines: Lines) -> list[str]:
    """Return a few hundred evenly spaced lines."""
    return [text for _, text in lines.at(range(0, len(lines), max(1, len(lines) // 200)))]


def _count_numbers(cells: Iterable[str]) -> int:
    return sum(map(is_number, cells))


def _delimiter(lines: Lines) -> str | None:
    """Return the delimiter that makes numbers of the largest share of the cells."""
    sample = _sample(lines)

    def score(delimiter: str) -> float:
        rows = [split(text, delimiter) for text in sample]
        total = 0.0
        for cells in rows:
            values = _count_numbers(cells) + sum(map(is_gap, cells))
            total += values / len(cells) if _count_numbers(cells) and values > 1 else 0
        return total if any(_count_numbers(cells) > 1 for cells in rows) else 0

    def joins_numbers(delimiter: str) -> bool:
        cells = (cell.split() for text in sample for cell in split(text, delimiter))
        return any(_count_numbers(words) == len(words) > 1 for words in cells)

    scores = {delimiter: score(delimiter) for delimiter in "\t;|, "}
    best = max(scores, key=lambda delimiter: scores[delimiter])
    if best != " ":
        return best if scores[best] else None
    # Spaces also split a row at its tabs or after its commas, but lose its empty cells and cut
    # a name such as "W 1". They win only where they part numbers that the other leaves joined.
    if scores["\t"] > 0.9 * scores[" "]:
        return "\t"
    for delimiter in "\t;|,":
        spaced = delimiter != "," or any(", " in text for text in sample[-3:])
        if spaced and scores[delimiter] > scores[" "] / 2 and not joins_numbers(delimiter):
            return delimiter
    return " "


def _body(lines: Lines, delimiter: str) -> tuple[range, int]:
    """Return the positions from the first row of data to the last, and their usual width."""

    def row(i: int) -> list[str]:
        return split(lines[i][1], delimiter)

    rows = (split(text, delimiter) for text in _sample(lines))
    sample = [cells for cells in rows if _count_numbers(cells) > 1]
    width = Counter(map(len, sample)).most_common(1)[0][0]
    columns = list(zip(*(cells for cells in sample if len(cells) == width), strict=True))
    numeric = [i for i, cells in enumerate(columns) if 2 * _count_numbers(cells) >= len(cells)]
    numeric = numeric or [i for i, cells in enumerate(columns) if is_number(cells[0])]

    def is_data(cells: list[str]) -> bool:
        if len(cells) != width or _count_numbers(cells) < 2:
            return False
        return all(is_number(cells[i]) or is_gap(cells[i]) for i in numeric)

    def is_damaged(cells: list[str]) -> bool:
        if len(cells) == width and 2 * _count_numbers([cells[i] for i in numeric]) >= len(numeric):
            return True
        starts_with_number = len(cells) > numeric[0] and is_number(cells[numeric[0]])
        return starts_with_number or _count_numbers(cells) > max(1, len(numeric) / 2)

    start = next((i for i in range(len(lines)) if is_data(row(i))), None)
    if start is None:
        start = next(i for i in range(len(lines)) if _count_numbers(row(i)) > 1)
    # A damaged row at either end must be reported, and not pass for a title or a note.
    while start and is_damaged(row(start - 1)):
        start -= 1
    stop = next((i for i in range(len(lines) - 1, start, -1) if is_damaged(row(i))), start)
    return range(start, stop + 1), width


def _block_width(names: list[str], units: list[str]) -> int:
    """Return the width of one block, where a table is printed in blocks side by side."""
    keys = [(key(name), key(unit)) for name, unit in zip(names, units, strict=True)]
    keys = keys[: filled(names)]
    for period in range(2, len(keys) // 2 + 1):
        if keys == keys[:period] * (len(keys) // period):
            return period
    return len(names)


def _checked_rows(path: str, rows: Iterable[Row], width: int, period: int) -> Iterator[Row]:
    """Check the width of each row, and stack the blocks."""
    for line, cells in rows:
        short = len(cells) < width and (period == width or filled(cells) % period)
        if short or filled(cells) > width:
            raise ValueError(
                f"{path}, line {line}, has {len(cells)} values where the table has {width} "
                "columns. Correct or remove the line; write NaN for a missing value."
            )
        for i in range(0, width, period):
            if len(block := cells[i : i + period]) == period and any(block):
                yield line, block


def _headings(text: str, delimiter: str, width: int) -> list[str] | None:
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


def _header_rows(above: list[str], delimiter: str, width: int) -> tuple[Header, list[str]]:
    """Return the header that stands in rows, and the lines that are part of it."""
    found = [(row, text) for text in above if (row := _headings(text, delimiter, width))]
    # A row that was disabled is no header.
    found = [(cells, text) for cells, text in found if 2 * _count_numbers(cells) < len(cells)]
    if not found:
        return ([""] * width, [""] * width, [""] * width), []
    units, notes, used = list[str](), list[str](), []
    while len(found) > 1 and not _names_columns(cells := found[-1][0]):
        if not units and any(map(is_unit, cells)):
            units = ["" if is_gap(cell) else cell for cell in cells]
        elif not notes and _is_datum_row(cells):
            notes = cells
        else:
            break
        used.append(found.pop()[1])
    cells, text = found[-1]
    names, own = zip(*map(split_heading, cells), strict=True)
    units, notes = ((row + [""] * len(names))[: len(names)] for row in (units, notes))
    notes = [f"{unit} {below} {note}" for unit, below, note in zip(own, units, notes, strict=True)]
    for i, unit in enumerate(own):
        # A row of units may also hold a datum alone, under a heading that has the unit.
        if unit and (not units[i] or _is_datum_row([units[i]])):
            units[i] = unit
    return (list(names), units, notes), [*used, text]


def _names_columns(cells: list[str]) -> bool:
    """Return whether cells such as "MD (m)" or "TVDSS" are headings, with no plain unit."""
    plain = any(map(standard_unit, cells))
    return not plain and any(re.match("MD|TVD|SSTVD", cell.upper()) for cell in cells)


def _contradicts(text: str, delimiter: str, names: list[str], units: list[str]) -> bool:
    """Return whether a comment among the rows is a header with other names or units."""
    columns = [split_heading(cell) for cell in _headings(text, delimiter, len(names)) or ()]
    known = set(map(key, names)) - {""}
    if 2 * sum(key(name) in known for name, _ in columns) < len(names):
        return False
    return any(
        key(name) != key(old) or (unit and standard_unit(unit) != standard_unit(old_unit))
        for (name, unit), old, old_unit in zip(columns, names, units, strict=False)
    )


def _petrel_header(above: list[Line]) -> tuple[Header | None, range]:
    """Return the header that Petrel lists one column a line, and the lines that it spans."""
    keys = [key(text) for _, text in above]
    if "BEGINHEADER" not in keys or "ENDHEADER" not in keys[keys.index("BEGINHEADER") :]:
        return None, range(0)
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
