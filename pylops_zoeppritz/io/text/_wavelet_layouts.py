"""Wavelets that are no table: the layouts of interpretation programs, and a lone column."""

import re
from typing import Any

import numpy as np

from ..._support import Array, warn
from ._cells import COMMENT, RULE, decimal_mark, is_gap, is_number, to_number
from ._delimited import parse_table
from ._lines import FilePath, Line
from ._units import TIME, given_unit, standard_unit

# Seismic samples lie this far apart, in s. The range is narrow enough to tell s from ms.
FINEST, COARSEST = 5e-5, 0.02
_JASON = re.compile(r'(?i)wavelet"*\s*[,;\t][^,;\t]*[,;\t][\s"]*(\w+)"*\s*[,;\t][\s"]*(\w+)$')


def is_sample_interval(step: float) -> bool:
    """Tell whether a step in s, which its text may have rounded, is one of seismic data."""
    return 0.999 * FINEST <= step <= 1.001 * COARSEST


def _numbers(path: FilePath, cells: list[Line], decimal: str | None) -> Array:
    """Convert cells that must each be one number."""
    mark = decimal_mark(str(path), cells, decimal, usual=".")
    values = np.array([to_number(cell, mark) for _, cell in cells], float)
    if (unreadable := ~np.isfinite(values)).any():
        number, cell = cells[unreadable.argmax()]
        raise ValueError(f"{path}, line {number}, has {cell[:40]!r} for a number. Correct it.")
    return values


def stated_layout(
    path: FilePath, lines: list[Line], decimal: str | None, unit: str | None
) -> tuple[Array, Array] | None:
    """Return times in s and amplitudes, if the header is that of a program that we know."""
    lines = [line for line in lines if not RULE.fullmatch(line[1])]

    def find(pattern: Any) -> list[int]:
        return [i for i, (_, text) in enumerate(lines) if re.match(pattern, text)]

    def field(key: str) -> Line:
        if len(rows := find(rf"{key}\b")) != 1:
            raise ValueError(f"{path} has {len(rows)} lines of {key}. Export one whole wavelet.")
        number, text = lines[rows[0]]
        return number, text[len(key) :].strip(' \t",;:=')

    def read(head: list[Line], start: int) -> tuple[Array, Array]:
        """Return the three numbers of a header, and the amplitudes after them."""
        cells = head + [line for line in lines[start:] if not COMMENT.match(line[1])]
        if len(cells) < 6:
            raise ValueError(f"{path} ends before its amplitudes. Export it again.")
        numbers = _numbers(path, cells, decimal)
        return numbers[:3], numbers[3:]

    unit = None if unit is None else given_unit("time_unit", unit, TIME)
    if find("WAVELET-TFS"):  # Petrel's times count from the first row.
        keys = [field("WAVELET-TFS"), field("SAMPLE-RATE")]
        body = range(field("EOH")[0] + 1, field("EOD")[0] if find("EOD") else lines[-1][0] + 1)
        rows = [line for line in lines if line[0] in body and not COMMENT.match(line[1])]
        table = parse_table(str(path), rows, decimal)
        start, step = _numbers(path, keys, decimal or table.decimal)
        offsets, values = table.numbers(0, depth=True), table.numbers(1)
        count, drift = len(rows), np.abs(offsets - offsets[0] - step * np.arange(len(offsets)))
        if len(table.names) > 2 or np.isnan(values).any() or not (drift < 0.1 * step).all():
            raise ValueError(
                f"{path} needs a time and an amplitude every {step:g}, its SAMPLE-RATE."
            )
    elif find(r"~(SR|TZ|NS|PR)\b"):  # HampsonRussell counts samples from 1.
        end = find("~")[-1] + 1
        (step, zero, count), values = read([field("~SR"), field("~TZ"), field("~NS")], end)
        start = (1 - zero) * step
    elif find("dTect") and len(marks := find("!$")) > 1:
        keys = [field("Length"), field("Index First Sample"), field("Sample Rate")]
        (count, index, step), values = read(keys, marks[1])
        start = index * step
    elif marks := find(_JASON):
        domain, stated = _JASON.findall(lines[marks[0]][1])[0]
        if domain.lower() != "time" or standard_unit(stated) not in TIME:
            raise ValueError(f"{path} is a wavelet in {domain} ({stated}). Export it in time.")
        (start, step, count), values = read([], marks[0] + 1)
        unit = unit or standard_unit(stated)
    elif marks := find("(?i).*Landmark ASCII Wavelet"):
        (count, zero, step), values = read([], marks[0] + 1)
        start = -max(zero - 1, 0) * step
        if zero and np.abs(values).argmax() == zero:
            warn(
                f"{path} puts time zero at sample {zero:g}, counted from 1, and peaks at the next. "
                "Some programs count from 0: if this one did, add 1 to that number in the file."
            )
    else:
        return None
    if count != len(values):
        raise ValueError(f"{path} has {len(values)} amplitudes, not {count:g}. Export it again.")
    scale = TIME[unit or ("s" if step <= COARSEST else "ms")]
    if not is_sample_interval(step * scale) or abs(start) > 1.25 * count * step:
        raise ValueError(
            f"{path} starts at {start:g}, in steps of {step:g}, which suits no seismic wavelet. "
            "Check its header, and time_unit=."
        )
    return scale * (start + step * np.arange(len(values))), values


def single_column(
    path: FilePath, lines: list[Line], decimal: str | None, unit: str | None, zero: Any, dt: float
) -> tuple[Array, Array] | None:
    """Return times in s and amplitudes, if the file has one number a line."""
    rows = [line for line in lines if not COMMENT.match(line[1])]
    lone = sum(is_number(text) and " " not in text for _, text in rows)
    if 2 * lone <= sum(bool(re.match(r"[-+.]?\d", text)) for _, text in rows):
        return None
    # "4,25" is a time and an amplitude if what stands before the commas only rises or falls.
    steps = np.diff([float(n) for _, text in rows for n in re.findall(r"^([-+]?\d+),", text)])
    if len(steps) > 1 and ((steps > 0).all() or (steps < 0).all()):
        return None
    # A first row that is damaged must be reported, and not pass for a heading.
    heads = (re.search(r"[^\W\d]{3}|^[-=]{3}", text) and not is_gap(text) for _, text in rows)
    start = next((i for i, head in enumerate(heads) if not head or rows[i][1][0] == "#"), 0)
    values = _numbers(path, rows[start:], decimal)
    numbers = [number for number, _ in rows[start:]]
    if len(uneven := np.flatnonzero(np.diff(numbers, 2))):
        raise ValueError(
            f"{path} skips a line near line {numbers[uneven[0] + 1]}, which may be a missing "
            "amplitude. Fill it or remove it."
        )
    if unit is not None:
        raise ValueError(f"time_unit has no effect: {path} has no times. Leave it out.")
    if (np.diff(values) > 0).all() or (values >= 0).all():
        raise ValueError(
            f"{path} has one column, which only rises or is never negative, like times or a "
            "spectrum. Give a wavelet's times and amplitudes."
        )
    top = numbers[0]
    header = [text for number, text in lines if number < top and re.search(r"\d", text)]
    # Rows are counted from the first, so a blank cell above it would move time zero.
    blank = top - 1 > max((number for number, _ in lines if number < top), default=0)
    if zero is None or header or blank:
        warn(
            f"{path} has no times. Its {len(values)} rows from line {top} are taken to "
            f"be {dt:g} s apart"
            + (", with time zero in the middle one" if zero is None else "")
            + (f", whatever {header[-1][:60]!r} means" if header else "")
            + ", and the blank line before them to be no row" * blank
            + ". Add a column of times, or pass time_zero= in s from the first row."
        )
    samples = np.arange(len(values)) - (len(values) // 2 if zero is None else 0)
    return np.asarray(dt * samples, float), values
