"""The wells of a check: their names, their logs, their places, and what an inversion has there."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support import Array, finite_array
from ...inversion import Result, Status, laplace_posterior, one_trace, primary_gather
from ...operators import Acquisition
from .._logs import in_order, on_time, sampled_logs
from ..ties import Tie


@dataclass(frozen=True, eq=False, kw_only=True)
class Site:
    """An inversion at one well. The notes say why a part is None."""

    model: Array
    start: Array | None = None
    std: Array | None = None  # (nt0, 3), of Ip, Vp/Vs and density; NaN if one is unknown.
    acquisition: Acquisition | None = None
    data: Array | None = None
    counted: NDArray[np.bool_] | None = None
    notes: tuple[str, ...] = ()
    problems: tuple[str, ...] = ()  # Beside those that its logs will show.


def site_in(result: Result, trace: int = 0) -> Site:
    """Return what a result has at a trace, given by its flat index."""
    index: Any = (slice(None), slice(None), *np.unravel_index(trace, result.model.shape[2:]))
    model, start = result.model[index], result.m0[index]
    if result._problem is None:
        note = (
            "a result of invert_operator has no wavelets, so neither bands nor data were checked."
        )
        return Site(model=model, start=start, notes=(note,))
    alone, std, notes = one_trace(result, trace), None, []
    acquisition, data, counted = primary_gather(alone)
    try:
        found = laplace_posterior(alone, None, 1)
        std = np.column_stack([found.p_impedance_std, found.vp_vs_std, found.std[:, 2]])
    except ValueError as error:
        notes.append(f"there is no band, since posterior gives none. {str(error).split('. ')[0]}.")
    if std is not None and result._has_penalties:
        notes.append("the bands leave out lateral and penalties, so they may be too wide.")
    if alone.status not in (Status.CONVERGED, Status.DEAD):
        notes.append(f"the trace's status is: {alone.message}.")
    return Site(
        model=model,
        start=start,
        std=std,
        acquisition=acquisition,
        data=data,
        counted=counted,
        notes=tuple(notes),
    )


def _named_wells(logs: Any) -> dict[str, Any]:
    """Return each well's logs, as they were given, by its name or its number."""
    if isinstance(logs, Mapping):
        wells = {str(name): well for name, well in logs.items()}
    elif isinstance(logs, np.ndarray) and logs.ndim == 3:
        wells = {str(k): logs[:, :, k] for k in range(logs.shape[2])}
    elif isinstance(logs, list | tuple) and not any(np.ndim(row) == 1 for row in logs[:1]):
        wells = {str(k): well for k, well in enumerate(logs)}
    else:
        wells = {"0": logs}
    if not wells:
        raise ValueError("logs is empty. Pass the logs of one well or more.")
    return wells


def placed_wells(logs: Any, positions: Any) -> tuple[dict[str, Any], Any]:
    """Return the logs by name, and the positions, which ``logs`` may hold as in the figures."""
    wells = _named_wells(logs)
    placed = {
        name: entry
        for name, entry in wells.items()
        if isinstance(entry, tuple | list) and entry and np.isscalar(entry[0])
    }
    if not placed:
        return wells, positions
    for name, entry in wells.items():
        if name not in placed or len(entry) != 3 or np.isscalar(entry[2]):
            raise ValueError(
                f"logs[{name}] is not (inline, crossline, logs). Give every well in that form, as "
                "{'name': (inline, crossline, logs)}, or give only logs and pass positions=."
            )
    if positions is not None:
        raise ValueError("logs already holds each well's inline and crossline. Omit positions.")
    return {name: entry[2] for name, entry in wells.items()}, [e[:2] for e in wells.values()]


def argument(well: str, wells: Collection[str]) -> str:
    """Name a well's logs in an error."""
    return "logs" if list(wells) == ["0"] else f"logs[{well}]"


def logs_on(wells: dict[str, Any], time: Array, wanted: Array) -> dict[str, Array]:
    """Return each ``(len(wanted), 3)``, from a `Tie`, `TimeLogs`, or an array on ``time``."""
    return {
        name: _sampled(argument(name, wells), logs, time, wanted) for name, logs in wells.items()
    }


def _sampled(name: str, logs: Any, time: Array, wanted: Array) -> Array:
    """Return ``TimeLogs``, a ``Tie`` or an array of logs on the ``wanted`` times."""
    if hasattr(logs, "sampled"):
        return sampled_logs(name, logs, wanted)
    if isinstance(logs, Tie):
        logs, time = logs.logs, logs.time
    elif np.ndim(logs) == 0:
        raise TypeError(
            f"{name} is a {type(logs).__name__}. Pass a Tie, the result of logs_to_time, or an "
            "array of (nt0, 3)."
        )
    return on_time(name, sampled_logs(name, logs, time), time, wanted, slack=0.05, skip=False)


def _places(name: str, given: Any, wells: list[str], size: int, meaning: str) -> Array:
    """Return ``size`` numbers for each well."""
    array, count = finite_array(name, in_order(name, given, wells)), len(wells)
    if array.size != count * size or (min(count, size) > 1 and array.shape != (count, size)):
        raise ValueError(f"{name} is {given!r}. Give {meaning} for each of {count} well(s).")
    return array.reshape(count, size)


def line_numbers(positions: Any, wells: list[str]) -> Array:
    return _places("positions", positions, wells, 2, "(inline, crossline)")


def flat_traces(traces: Any, wells: list[str], spatdims: tuple[int, ...]) -> list[int]:
    """Return the flat index of each well's trace."""
    if traces is None:
        if math.prod(spatdims) > 1:
            raise ValueError(
                f"result has {spatdims} traces. Say where each well is: by its index, as in "
                f"traces={(0,) * len(spatdims) if spatdims[1:] else 0}, or by positions=(inline, "
                "crossline) with the stacks= that were inverted."
            )
        return [0] * len(wells)
    shape = spatdims or (1,)
    meaning = f"an index into the result's {shape} traces"
    index = _places("traces", traces, wells, len(shape), meaning)
    if (index % 1).any() or (index >= shape).any() or (-index > shape).any():
        raise ValueError(
            f"traces is {traces!r}. Give {meaning}. For line numbers, pass positions= and stacks=."
        )
    return list(np.ravel_multi_index(tuple(index.astype(int).T), shape, mode="wrap"))
