"""Wavelets as text: a column of times, and one of amplitudes."""

from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ..._support import Array, finite_array, first, positive_number, warn, whole_file
from ._cells import is_number
from ._delimited import read_table
from ._lines import FilePath
from ._table import Column, Table
from ._units import TIME

_TIMES = "TIME TWT T LAG TIMES"
# Seismic samples lie this far apart, in s. The range is narrow enough to tell s from ms.
_FINEST, _COARSEST = 5e-5, 0.02
_LONGEST = 4000  # Samples.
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
    """Read a wavelet from a table of times and amplitudes, onto the samples of the data.

    Parameters
    ----------
    path : str or path
        A delimited table. Further columns of amplitudes are the wavelets of further stacks.
    dt : float
        The sample interval of the data, in s. The wavelet is resampled to it, and keeps its height.
    time, amplitude : str or int, optional
        The name of each column, or its position from 0, where the file does not settle it.
    time_unit : {"s", "ms"}, optional
        By default the header's, or else the one that gives a seismic sample interval.
    time_zero : float, optional
        The time in the file, in s, at which the reflector lies. By default 0.
    encoding, decimal : optional
        As in `read_well`.

    Returns
    -------
    numpy.ndarray
        ``(nwav,)``, or ``(nwav, ntheta)`` for several columns. It is padded with zeros to an odd
        length, with time zero at sample ``nwav // 2``.
    """
    dt = _checked_dt(dt)
    table = read_table(path, encoding, decimal, [(time, _TIMES)])
    index, columns = _columns(table, time, amplitude)
    rows = np.column_stack([table.numbers(i, depth=i == index) for i in (index, *columns)])
    if np.isnan(rows).any():
        line = table.lines[first(np.isnan(rows))[0]]
        raise ValueError(f"{path}, line {line}, has a gap. Give a time and amplitude in each row.")
    if not 3 <= len(rows) <= _LONGEST or not rows[:, 1:].any(axis=0).all():
        raise ValueError(
            f"{path} has {len(rows)} rows of {table.label(index)}. A wavelet needs 3 to "
            f"{_LONGEST}, with amplitudes that are not all zero. Check the file, and amplitude=."
        )
    order = np.argsort(rows[:, 0], kind="stable")
    times, values = _even(table, index, rows[order, 0], order), rows[order, 1:]
    times *= _seconds_per_unit(table, index, time_unit, times[1] - times[0], dt)
    wav = _resampled(path, times - _time_zero(path, times, values, time_zero), values, dt)
    return wav[:, 0] if len(columns) == 1 else wav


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


def _checked_dt(dt: float) -> float:
    if not _FINEST <= (step := positive_number("dt", dt)) <= _COARSEST:
        raise ValueError(f"dt is {step:g}. Give the data's sample interval in s, such as 0.004.")
    return step


def _columns(table: Table, time: Column | None, amplitude: Column | None) -> tuple[int, list[int]]:
    """Return the column of times, and those of amplitudes."""
    filled = [i for i in range(len(table.names)) if any(map(is_number, table.cells(i)))]
    named = table.matching(_TIMES.split()) if time is None else [table.find("time", time)]
    chosen = None if amplitude is None else table.find("amplitude", amplitude)
    # Times and sample numbers only rise or only fall, which no wavelet does.
    steps = {i: np.diff(table.numbers(i)) for i in filled if not named or chosen is None}
    ramps = [i for i, step in steps.items() if (step > 0).all() or (step < 0).all()]
    candidates = named or ramps or filled[:1]
    rest = [i for i in filled if i not in (*candidates, *ramps)] if chosen is None else [chosen]
    if len(candidates) > 1 or not rest or candidates == rest:
        raise ValueError(
            f"{table.path} does not settle which column is which. {table.listing()} "
            "Choose with time= and amplitude=."
        )
    return candidates[0], rest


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
