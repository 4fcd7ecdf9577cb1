"""Wavelets as text: tables of times and amplitudes, and their way onto the samples of the data."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..._support import Array, finite_array, first, positive_number, warn, whole_file
from ._cells import is_number
from ._delimited import parse_table
from ._headings import Heading
from ._las import is_las, parse_las
from ._lines import MAX_REMARKS, FilePath, Lines, read_lines
from ._table import Column, Table
from ._units import LENGTH, TIME
from ._wavelet_layouts import COARSEST, FINEST, is_sample_interval, single_column, stated_layout

_TIMES = "TIME TWT T LAG TIMES"
_LONGEST = 4000  # Samples. The cost of resampling grows with their square.
_LARGEST = 20_000_000  # Bytes.
_SPECTRUM = re.compile(r"(?i)freq|(?<![\da-z])(?<!\d )hz\b")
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
    if is_las(lines):
        table = parse_las(str(path), lines, decimal, [(time, _TIMES)])
        times, values = _tabled(table, time, amplitude, time_unit, dt)
    elif found := (
        stated_layout(path, bare, decimal, time_unit)
        or single_column(path, bare, decimal, time_unit, time_zero, dt)
    ):
        if time is not None or amplitude is not None:
            raise ValueError(f"{path} has no columns to choose. Leave out time= and amplitude=.")
        times, values = found[0], found[1][:, None]
        _check_size(path, values, "amplitudes")
        time_zero = 0.0 if time_zero is None else time_zero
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
    count = array.shape[1]
    names = [f"amplitude_{j}" for j in range(count)] if count > 1 else ["amplitude"]
    rows = [[f"{t:.10g}", *map(repr, row)] for t, row in zip(times, array.tolist(), strict=True)]
    delimiter = "," if file.suffix.lower() == ".csv" else "\t"
    with whole_file(file) as stream:
        for row in [["time_ms", *names], *rows]:
            stream.write(f"{delimiter.join(row)}\n".encode())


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
    if not FINEST <= (step := positive_number("dt", dt)) <= COARSEST:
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
        if is_sample_interval(step * TIME[unit]):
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
