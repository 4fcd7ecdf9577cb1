"""The layout of a delimited table: its delimiter, header, units and rows."""

import re
from collections import Counter, deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, takewhile

from ._cells import RULE, filled, is_gap, is_number, split
from ._columns import Row, Table, key, pack
from ._headings import contradicts, header_rows, headings, petrel_header
from ._las import is_las, parse_las
from ._text import MAX_COLUMNS, MAX_LINE_LENGTH, MAX_REMARKS, FilePath, Line, Lines, read_lines

_DELIMITERS = ("\t", ";", "|", ",", " ")
# An error value of a spreadsheet, such as #N/A or #DIV/0!, starts no comment.
_COMMENT = re.compile(r"\s*(?:#(?!N/A|DIV/0!|VALUE!|REF!|NUM!|NAME\?)|%|!|//)+\s*")
_WELL_TITLE = re.compile(
    r'[\s"]*well(?:bore)?(?:[ _]?name)?\s*[:=][\s,;|"]*([^\s,;|"](?:(?!  )[^\t,;|"])*)',
    re.IGNORECASE,
)
_OPEN_QUOTE = re.compile(r'(?:^|[,;\t])"[^"]*$')
_SAMPLE = 200


def read_table(
    path: FilePath,
    encoding: str | None,
    decimal: str | None,
    wanted: Sequence[tuple[object, str]],
) -> Table:
    """Read a LAS file or a delimited table.

    Each of ``wanted`` is the caller's choice of a column, and its usual names. They choose among
    the data sections of LAS 3.0.
    """
    lines = read_lines(path, encoding)
    if not is_las(lines):
        return parse_table(str(path), lines, decimal)
    names = [[given] if isinstance(given, str) else usual.split() for given, usual in wanted]
    return parse_las(str(path), lines, decimal, names)


def parse_table(path: str, lines: Iterable[Line], decimal: str | None) -> Table:
    """Find the table among titles, comments and notes. The lines are read more than once."""

    def bare() -> Iterator[Line]:
        return ((n, _uncommented(text)) for n, text in _content(lines))

    petrel = petrel_header(list(islice(bare(), MAX_REMARKS)))
    # A table that was cut from the comments of a LAS file has a mark on every line.
    for source in ((line for line in _content(lines) if not _COMMENT.match(line[1])), bare()):
        top = petrel[1].stop if petrel else 0
        candidates = Lines((n, text) for n, text in source if n >= top and not _is_title(text))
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
    above = [text for _, text in head if not _is_title(text)]
    if petrel:
        (names, units, notes), used = petrel[0], [text for n, text in head if n in petrel[1]]
    else:
        plain = [text for _, text in candidates.at(range(body.start)[-50:])]
        # Comments supply the header only where no other line is wide enough to be one.
        wide = any(all(headings(text, delimiter, width) or [""]) for text in plain)
        (names, units, notes), used = header_rows(plain if wide else above[-50:], delimiter, width)
    # A header that is repeated on each page is no row.
    repeated = {tuple(split(text, delimiter)) for text in above}
    rows = ((n, split(text, delimiter)) for n, text in candidates.at(body))
    rows = (row for row in rows if tuple(row[1]) not in repeated or _count(row[1]) > 1)
    period = _period(names, units)
    packed = pack(_regular(path, rows, len(names), period), period)
    if not len(packed[0]):
        raise ValueError(f"{path} has no values under its headings. Check its header.")
    wells, asides = _asides(lines, range(first, last + 1))
    for number, text in asides:
        if first < number < last and contradicts(text, delimiter, names, units):
            raise ValueError(
                f"{path}, line {number}, gives other columns or units than the header above. "
                "Save each table as a file of its own."
            )
    remarks = [text for _, text in asides if text not in used]
    table = Table(path, names[:period], units[:period], notes[:period], *packed, remarks, wells)
    return table.with_decimal(decimal, usual=None if delimiter == ";" else ".")


def _uncommented(text: str) -> str:
    return text[match.end() :] if (match := _COMMENT.match(text)) else text


def _is_title(text: str) -> bool:
    return bool(_WELL_TITLE.match(text))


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
        # A quote that is not closed soon is a slip, and must not swallow the rows below.
        if _is_open(text) and any(later.count('"') % 2 for _, later in ahead):
            ahead[0] = (number, f"{text} {ahead[0][1]}")
        elif not RULE.fullmatch(text):
            yield number, text
        if line := next(source, None):
            ahead.append(line)


def _is_open(text: str) -> bool:
    odd = text.count('"') % 2 and len(text) < MAX_LINE_LENGTH // 10
    return bool(odd and _OPEN_QUOTE.search(text))


def _sample(lines: Lines) -> list[str]:
    return [text for _, text in lines.at(range(0, len(lines), max(1, len(lines) // _SAMPLE)))]


def _count(cells: list[str]) -> int:
    return sum(map(is_number, cells))


def _delimiter(lines: Lines) -> str | None:
    """Return the delimiter that makes numbers of the largest share of the cells."""
    sample = _sample(lines)

    def score(delimiter: str) -> float:
        rows = [split(text, delimiter) for text in sample]
        total = 0.0
        for cells in rows:
            values = _count(cells) + sum(map(is_gap, cells))
            total += values / len(cells) if _count(cells) and values > 1 else 0
        return total if any(_count(cells) > 1 for cells in rows) else 0

    def joins_numbers(delimiter: str) -> bool:
        cells = (cell.split() for text in sample for cell in split(text, delimiter))
        return any(_count(words) == len(words) > 1 for words in cells)

    scores = {delimiter: score(delimiter) for delimiter in _DELIMITERS}
    best = max(scores, key=lambda delimiter: scores[delimiter])
    # Spaces also split a row at its tabs or after its commas, but lose its empty cells and cut
    # a name such as "W 1". They win only where they part numbers that the other leaves joined.
    if best == " " and scores["\t"] > 0.9 * scores[" "]:
        return "\t"
    for delimiter in ("\t", ";", "|", ",") if best == " " else ():
        spaced = delimiter != "," or any(", " in text for text in sample[-3:])
        if spaced and scores[delimiter] > scores[" "] / 2 and not joins_numbers(delimiter):
            return delimiter
    return best if scores[best] else None


def _body(lines: Lines, delimiter: str) -> tuple[range, int]:
    """Return the positions from the first row of data to the last, and their usual width."""

    def row(i: int) -> list[str]:
        return split(lines[i][1], delimiter)

    sample = [cells for text in _sample(lines) if _count(cells := split(text, delimiter)) > 1]
    width = Counter(map(len, sample)).most_common(1)[0][0]
    sample = [cells for cells in sample if len(cells) == width]
    numeric = [i for i in range(width) if 2 * _count([one[i] for one in sample]) >= len(sample)]
    numeric = numeric or [i for i in range(width) if is_number(sample[0][i])]

    def starts_with_number(cells: list[str]) -> bool:
        return len(cells) > numeric[0] and is_number(cells[numeric[0]])

    def is_data(cells: list[str]) -> bool:
        if len(cells) != width or _count(cells) < 2:
            return False
        return all(is_number(cells[i]) or is_gap(cells[i]) for i in numeric)

    def is_damaged(cells: list[str]) -> bool:
        if len(cells) == width and 2 * _count([cells[i] for i in numeric]) >= len(numeric):
            return True
        return starts_with_number(cells) or _count(cells) > max(1, len(numeric) / 2)

    start = next((i for i in range(len(lines)) if is_data(row(i))), None)
    if start is None:
        start = next(i for i in range(len(lines)) if _count(row(i)) > 1)
    # A damaged row at either end must be reported, and not pass for a title or a note.
    while start and is_damaged(row(start - 1)):
        start -= 1
    stop = next((i for i in range(len(lines) - 1, start, -1) if is_damaged(row(i))), start)
    return range(start, stop + 1), width


def _period(names: list[str], units: list[str]) -> int:
    """Return the width of one block, where a table is printed in blocks side by side."""
    keys = [(key(name), key(unit)) for name, unit in zip(names, units, strict=True)]
    keys = keys[: filled(names)]
    for period in range(2, len(keys) // 2 + 1):
        if keys == keys[:period] * (len(keys) // period):
            return period
    return len(names)


def _regular(path: str, rows: Iterable[Row], width: int, period: int) -> Iterator[Row]:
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
