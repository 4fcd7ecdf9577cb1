"""Wavelets as text: tables of times and amplitudes, and the layouts of interpretation programs."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._support import Array, finite_array, first, positive_number, warn, whole_file
from ._cells import COMMENT, RULE, decimal_mark, is_gap, is_number, to_number
from ._delimited import parse_table, read_table
from ._headings import Heading
from ._las import is_las
from ._lines import MAX_REMARKS, FilePath, Line, Lines, read_lines
from ._table import Column, Table
from ._units import LENGTH, TIME, given_unit, standard_unit

_TIMES = "TIME TWT T LAG TIMES"
# Seismic samples lie this far apart, in s. The range is narrow enough to tell s from ms.
_FINEST, _COARSEST = 5e-5, 0.02
_LONGEST = 4000  # Samples.
_LARGEST = 20_000_000  # Bytes.
_SPECTRUM = re.compile(r"(?i)freq|(?<![\da-z])(?<!\d )hz\b")
_JASON = re.compile(r'(?i)wavelet"*\s*[,;\t][^,;\t]*[,;\t][\s"]*(\w+)"*\s*[,;\t][\s"]*(\w+)$')
_IN_DEPTH = re.compile(r"(?i)domain\W+depth|depth\W(?:domain|wavelet)|wavelet in depth")
_DEPTH = re.compile(r"\b(?:DEPTH?|MD|TVD\w*|DISTANCE)\b")
_AMPLITUDE = re.compile(
    r"(?:AMP(?:L|LITUDES?)?|WAV(?:E|ELETS?)?|WVLT|VALUES?|TRACE|STACK|ANGLES?|THETA|DEG|TO"
    r"|ULTRA|U?NEAR|MID(?:DLE)?|U?FAR|FULL|\d)+[A-Z]?|[A-Z]\d+"
)
_OTHER = re.compile(
    r"\b(?:PHASE(?<!ZERO PHASE)(?<!MIN PHASE)(?<!MINIMUM PHASE)|FREQ\w*|SPECTR\w*|POWER|ENV\w*"
    r"|TAPER|WINDOW|STD\w*|SIGMA|ERR\w*|UNCERT\w*|IMAG\w*|QUADRATURE|HILBERT)\b"
)
_LABEL = re.compile(r"\d ?(?:DEG\w*|HZ|MS)\b")  # In "Ricker 30 Hz" the unit is not the column's.
_LOST = 0.01  # The share of a wavelet's energy that resampling may drop in silence.


def read_wavelet(
    path: FilePath,
    dt: float,
    *,
    time: Column | None = None,
    amplitude: Column | None = None,
    time_unit: str | None = None,
    time_zero: float | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Array:
    """Read a wavelet from a text file, onto the samples of the data.

    Parameters
    ----------
    path : str or path
        A table of times and amplitudes, whose further columns are the wavelets of further stacks.
        Or a Petrel, HampsonRussell, Jason, Landmark or OpendTect wavelet, or one column of
        amplitudes at dt.
    dt : float
        The sample interval of the data, in s. The wavelet is resampled to it, and keeps its height.
    time, amplitude : str or int, optional
        The name of each column, or its position from 0, where the file does not settle it.
    time_unit : {"s", "ms"}, optional
        By default the header's, or else the one that gives a seismic sample interval.
    time_zero : float, optional
        The time in the file, in s, at which the reflector lies. By default 0. A single column
        counts from its first row, and by default has the reflector in its middle row.
    encoding, decimal : optional
        As in `read_well`.

    Returns
    -------
    numpy.ndarray
        ``(nwav,)``, or ``(nwav, ntheta)`` for several columns. It is padded with zeros to an odd
        length, with time zero at sample ``nwav // 2``.

    Notes
    -----
    Time zero may lie anywhere, even between rows. If the times start at 0 but the energy comes
    after the first third, give ``time_zero``. A step of 1 could be a sample number, and needs
    ``time_unit="ms"`` unless the data are at 1 ms. Resampling is by a sinc, and warns if it loses
    over 1 % of the energy. A spectrum, or a wavelet in depth, is refused. A file may have 4,000
    samples and 20 MB.

    The other layouts give time zero in their headers:

    - Petrel: ``WAVELET-TFS`` is the time of the first row.
    - HampsonRussell: sample ``~TZ``, counted from 1.
    - Jason and CRAVA: the line after the units is the time of the first row.
    - OpendTect: ``Index First Sample`` counts from time zero.
    - Landmark: the sample in the third line, counted from 1. Some programs count from 0, so a peak
      at the next sample gets a warning.
    """
    dt = _checked_dt(dt)
    lines = _wavelet_lines(path, encoding)
    # A spreadsheet pads and quotes the lines of a file that is no table.
    bare = [(number, text.strip(' \t",;')) for number, text in lines]
    bare = [line for line in bare if line[1]]
    if time is None and time_unit is None and (said := [s for _, s in bare if _IN_DEPTH.search(s)]):
        raise ValueError(
            f"{path} is in depth, as it says {said[0][:60]!r}. Export the wavelet in time."
        )
    found = None
    if not is_las(lines):
        found = _stated(
            path, [line for line in bare if not RULE.fullmatch(line[1])], decimal, time_unit
        )
        found = found or _single_column(path, bare, decimal, time_unit, time_zero, dt)
    if found:
        if time is not None or amplitude is not None:
            raise ValueError(f"{path} has no columns to choose. Leave out time= and amplitude=.")
        times, values = found[0], found[1][:, None]
        _check_size(path, values, "amplitudes")
        time_zero = 0.0 if time_zero is None else time_zero
    else:
        if is_las(lines):
            table = read_table(path, encoding, decimal, [(time, _TIMES)])
        else:
            table = parse_table(str(path), lines, decimal)
        times, values = _tabled(table, time, amplitude, time_unit, dt)
    wav = _resampled(path, times - _time_zero(path, times, values, time_zero), values, dt)
    return wav[:, 0] if values.shape[1] == 1 else wav


def write_wavelet(path: FilePath, wav: ArrayLike, dt: float) -> None:
    """Write a wavelet as text, in columns of time in ms and amplitude.

    Parameters
    ----------
    path : str or path
        The file, which is replaced if it exists. Commas part the columns of a ``.csv`` file, and
        tabs those of any other.
    wav : array_like
        ``(nwav,)``, with time zero at sample ``nwav // 2``. ``(nwav, ntheta)``, such as
        ``tie.wav``, gives a column of amplitudes for each stack.
    dt : float
        The sample interval, in s.
    """
    array, file = finite_array("wav", wav), Path(path).expanduser()
    if array.ndim not in (1, 2) or not array.size or len(array) < max(3, array[0].size):
        raise ValueError(
            f"wav has shape {array.shape}. Give (nwav,) or (nwav, ntheta), time first, "
            "with three samples or more."
        )
    if not file.parent.is_dir():
        raise FileNotFoundError(f"The folder {file.parent} does not exist. Create it first.")
    array = array.reshape(len(array), -1)
    times = 1000 * _checked_dt(dt) * (np.arange(len(array)) - len(array) // 2)
    names = (
        [f"amplitude_{j}" for j in range(array.shape[1])] if array[0].size > 1 else ["amplitude"]
    )
    rows = [[f"{t:.10g}", *map(repr, row)] for t, row in zip(times, array.tolist(), strict=True)]
    delimiter = "," if file.suffix.lower() == ".csv" else "\t"
    with whole_file(file) as stream:
        stream.writelines(
            f"{delimiter.join(row)}\n".encode() for row in [["time_ms", *names], *rows]
        )


def _wavelet_lines(path: FilePath, encoding: str | None) -> Lines:
    """Read a file's lines, unless it is far too large for a wavelet."""
    file, small = Path(path).expanduser(), True
    if file.is_file():  # Decoding millions of lines would take seconds.
        small = file.stat().st_size <= _LARGEST and file.read_bytes().count(b"\n") < 10 * _LONGEST
    if small:
        lines = read_lines(path, encoding)
        if len(lines) <= _LONGEST + MAX_REMARKS:
            return lines
    raise ValueError(
        f"{path} is too large. A wavelet needs 3 to {_LONGEST} rows, in at most "
        f"{_LARGEST // 10**6} MB. Check that this is the right file."
    )


def _check_size(path: FilePath, values: Array, what: str) -> None:
    if not 3 <= len(values) <= _LONGEST or not values.any(axis=0).all():
        raise ValueError(
            f"{path} has {len(values)} rows of {what}. A wavelet needs 3 to "
            f"{_LONGEST}, with amplitudes that are not all zero. Check the file, and amplitude=."
        )


def _numbers(path: FilePath, cells: list[Line], decimal: str | None) -> Array:
    """Convert cells that must each be one number."""
    mark = decimal_mark(str(path), cells, decimal, usual=".")
    values = np.array([to_number(cell, mark) for _, cell in cells], float)
    if (unreadable := ~np.isfinite(values)).any():
        number, cell = cells[unreadable.argmax()]
        raise ValueError(f"{path}, line {number}, has {cell[:40]!r} for a number. Correct it.")
    return values


def _stated(
    path: FilePath, lines: list[Line], decimal: str | None, unit: str | None
) -> tuple[Array, Array] | None:
    """Return times in s and amplitudes, if the header is that of a program that we know."""

    def find(pattern: Any) -> list[int]:
        return [i for i, (_, text) in enumerate(lines) if re.match(pattern, text)]

    def field(key: str) -> Line:
        if len(rows := find(rf"{key}\b")) != 1:
            raise ValueError(f"{path} has {len(rows)} lines of {key}. Export one whole wavelet.")
        return lines[rows[0]][0], lines[rows[0]][1][len(key) :].strip(' \t",;:=')

    def read(head: list[Line], start: int) -> tuple[Array, Array]:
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
        table = parse_table(str(path), Lines(rows), decimal)
        start, step = _numbers(path, keys, decimal or table.decimal)
        offsets, values = table.numbers(0, depth=True), table.numbers(1)
        count, even = len(rows), np.abs(offsets - offsets[0] - step * np.arange(len(offsets)))
        if len(table.names) > 2 or np.isnan(values).any() or not (even < 0.1 * step).all():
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
    scale = TIME[unit or ("s" if step <= _COARSEST else "ms")]
    if not 0.999 * _FINEST <= step * scale <= 1.001 * _COARSEST or abs(start) > 1.25 * count * step:
        raise ValueError(
            f"{path} starts at {start:g}, in steps of {step:g}, which suits no seismic wavelet. "
            "Check its header, and time_unit=."
        )
    return scale * (start + step * np.arange(len(values))), values


def _single_column(
    path: FilePath, lines: list[Line], decimal: str | None, unit: str | None, zero: Any, dt: float
) -> tuple[Array, Array] | None:
    """Return times in s and amplitudes, if the file has one number a line."""
    rows = [line for line in lines if not COMMENT.match(line[1])]
    numeric = [i for i, (_, text) in enumerate(rows) if is_number(text) and " " not in text]
    if 2 * len(numeric) <= sum(bool(re.match(r"[-+.]?\d", text)) for _, text in rows):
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
    header = [text for number, text in lines if number < rows[start][0] and re.search(r"\d", text)]
    # Rows are counted from the first, so a blank cell above it would move time zero.
    blank = rows[start][0] - 1 > max((n for n, _ in lines if n < rows[start][0]), default=0)
    if zero is None or header or blank:
        warn(
            f"{path} has no times. Its {len(values)} rows from line {rows[start][0]} are taken to "
            f"be {dt:g} s apart"
            + (", with time zero in the middle one" if zero is None else "")
            + (f", whatever {header[-1][:60]!r} means" if header else "")
            + ", and the blank line before them to be no row" * blank
            + ". Add a column of times, or pass time_zero= in s from the first row."
        )
    samples = np.arange(len(values)) - (len(values) // 2 if zero is None else 0)
    return np.asarray(dt * samples, float), values


def _tabled(
    table: Table, time: Column | None, amplitude: Column | None, unit: str | None, dt: float
) -> tuple[Array, Array]:
    """Return a table's times in s, and its columns of amplitudes."""
    path = table.path
    index, columns = _columns(table, time, amplitude)
    if _SPECTRUM.search(table.description(index)):
        raise ValueError(
            f"{path} is a spectrum, against {table.description(index)}. Export the wavelet in time."
        )
    axis = table.headings[index]
    deep = axis.known_unit in LENGTH or (not axis.known_unit and _DEPTH.search(axis.words))
    if unit is None and (deep or not axis.may_be_in(TIME)):
        raise ValueError(
            f"{path} is {'in depth' if deep else 'not in s or ms'}, against "
            f"{table.description(index)}. Export the wavelet in time, or choose with time=."
        )
    rows = np.column_stack([table.numbers(i, depth=i == index) for i in (index, *columns)])
    if np.isnan(rows).any():
        line = table.lines[first(np.isnan(rows))[0]]
        raise ValueError(f"{path}, line {line}, has a gap. Give a time and amplitude in each row.")
    _check_size(path, rows[:, 1:], table.label(index))
    order = np.argsort(rows[:, 0], kind="stable")
    times, values = _even(table, index, rows[order, 0], order), rows[order, 1:]
    scale = _seconds_per_unit(table, index, unit, times[1] - times[0], dt)
    return times * scale * (2 if axis.two_way is False else 1), values


def _checked_dt(dt: float) -> float:
    if not _FINEST <= (step := positive_number("dt", dt)) <= _COARSEST:
        raise ValueError(f"dt is {step:g}. Give the data's sample interval in s, such as 0.004.")
    return step


def _columns(table: Table, time: Column | None, amplitude: Column | None) -> tuple[int, list[int]]:
    """Return the column of times, and those of amplitudes."""
    filled = [i for i in range(len(table.names)) if any(map(is_number, table.cells(i)))]
    named = table.fitting(_TIMES, TIME) if time is None else [table.find("time", time)]
    chosen = None if amplitude is None else table.find("amplitude", amplitude)
    # Times and sample numbers only rise or only fall, which no wavelet does.
    steps = {i: np.diff(table.numbers(i)) for i in filled if not named or chosen is None}
    ramps = [i for i, step in steps.items() if (step > 0).all() or (step < 0).all()]
    timed = [i for i in ramps if table.headings[i].known_unit in TIME]
    candidates = named or timed or ramps or filled[:1]
    rest = [i for i in filled if i not in (*candidates, *ramps)] if chosen is None else [chosen]
    if chosen is None and not _SPECTRUM.search(table.description(candidates[0])):
        rest = _amplitudes(table, rest)
    if len(candidates) > 1 or not rest or candidates == rest:
        raise ValueError(
            f"{table.path} does not settle which column is which. {table.listing()} "
            "Choose with time= and amplitude=."
        )
    return candidates[0], rest


def _amplitudes(table: Table, columns: list[int]) -> list[int]:
    """Return the columns that are wavelets, or none if the file leaves that in doubt."""

    def is_other(heading: Heading) -> bool:
        if _LABEL.search(heading.words) or re.search(r"PHASE \d|^[\d ]+$", heading.words):
            return bool(_OTHER.search(heading.words.replace("PHASE", "")))
        if _AMPLITUDE.fullmatch(heading.name):
            return not heading.may_be_in(("%", "mv"))
        # A lone column is the wavelet whatever its name goes on to say.
        said = (_OTHER.search if len(columns) > 1 else _OTHER.match)(heading.words)
        return bool(heading.known_unit or said)

    columns = [i for i in columns if not is_other(table.headings[i])]
    names = [table.headings[i].name for i in columns]
    usual = {bool(_AMPLITUDE.fullmatch(name)) for name in names}
    # A wavelet has both signs, unlike an envelope, a weight or the number of a trace.
    swings = {bool((x < 0).any() and (x > 0).any()) for x in map(table.numbers, columns)}
    if len(usual) > 1 or (len(swings) > 1 and usual != {True}):
        return []
    if usual == {False} and len({re.sub(r"\d", "", name) for name in names}) > 1:
        warn(
            f"{table.path}: {', '.join(map(table.label, columns))} are taken for the wavelets of "
            f"{len(columns)} stacks. If they are not, choose one with amplitude=."
        )
    return columns


def _even(table: Table, index: int, times: Array, rows: np.ndarray) -> Array:
    """Return sorted times without the rounding of their text."""
    even, steps = np.linspace(times[0], times[-1], len(times)), np.diff(times)
    if np.abs(times - even).max() >= 0.1 * steps.mean():
        row = np.abs(steps - np.median(steps)).argmax() + 1
        raise ValueError(
            f"{table.path}, line {table.lines[rows[row]]}: {table.label(index)} goes from "
            f"{times[row - 1]:g} to {times[row]:g}, unlike its other steps. Give one wavelet at "
            "evenly spaced times, or choose their column with time=."
        )
    return even


def _seconds_per_unit(table: Table, index: int, given: str | None, step: float, dt: float) -> float:
    stated = table.unit(index, "time_unit", given, TIME)
    if not stated and np.isclose(step, 1) and not np.isclose(dt, 1e-3):
        raise ValueError(
            f"{table.path}: {table.label(index)} has steps of 1, which may be ms or sample "
            "numbers. Pass time_unit='ms', or replace the numbers with times."
        )
    for unit in [stated] if stated else TIME:
        if 0.999 * _FINEST <= step * TIME[unit] <= 1.001 * _COARSEST:
            return TIME[unit]
    raise ValueError(
        f"{table.path}: {table.label(index)} has steps of {step:g} {stated or 's or ms'}, which is "
        "no seismic sample interval. Check time= and time_unit=."
    )


def _time_zero(path: FilePath, times: Array, values: Array, given: float | None) -> float:
    """Return the reflector's time in the file, asking for it where 0 would shift the data."""
    energy, span = np.sum(values**2, axis=1), times[-1] - times[0]
    middle = np.average(times, weights=energy)
    if given is not None:
        zero = finite_array("time_zero", given)
        if zero.ndim or not times[0] - span / 4 <= zero <= times[-1] + span / 4:
            raise ValueError(
                f"time_zero is {given!r}. Give one time in s; those of {path} run from "
                f"{times[0]:g} to {times[-1]:g} s."
            )
        return float(zero)
    signs = np.sign(values[:, 0])
    if times[0] >= 0 and np.ptp(signs) < 2 and np.abs(signs).mean() > 0.5:
        raise ValueError(
            f"{path} starts at {times[0]:g} and never changes sign, like a spectrum. Export the "
            "wavelet in time; or, if it is that already, pass time_zero= in s."
        )
    # A causal wavelet starts at 0 with its energy early. Many exports count from their first row.
    if times[0] * times[-1] > -1e-12 and abs(middle) > span / 3:
        raise ValueError(
            f"{path} runs from {times[0]:g} to {times[-1]:g} s with its energy around "
            f"{middle:.3f} s, so it would shift every reflection. Pass time_zero= in s: "
            f"{times[len(times) // 2]:g} for its middle row, or 0 if that shift is meant."
        )
    return 0.0


def _resampled(path: FilePath, times: Array, values: Array, dt: float) -> Array:
    """Interpolate with a sinc that keeps only the frequencies which both intervals hold."""
    step, half = times[1] - times[0], int(np.ceil(np.abs(times).max() / dt - 1e-6))
    apart = (dt * np.arange(-half, half + 1)[:, None] - times) / max(step, dt)
    if np.isclose(step, dt, rtol=1e-6) and np.allclose(apart, apart.round(), rtol=0, atol=1e-6):
        return np.asarray((apart.round() == 0) @ values)
    wav = np.sinc(apart) @ values * min(1, step / dt)
    lost = 1 - np.min(dt * np.sum(wav**2, axis=0) / (step * np.sum(values**2, axis=0)))
    if dt > step and lost > _LOST:
        warn(
            f"{path} loses {lost:.0%} of its energy when resampled from {step:g} to {dt:g} s. "
            "Check dt and time_unit=, and that the wavelet belongs to these data."
        )
    return np.asarray(wav)
