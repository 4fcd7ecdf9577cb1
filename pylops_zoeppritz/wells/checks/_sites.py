"""The wells of a check: their logs, their traces, and what an inversion has there."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support import Array
from ...inversion import Result, Status, laplace_posterior, one_trace, primary_gather
from ...operators import Acquisition
from .._logs import on_time, sampled_logs
from .._named import NamedWells, numbers_for_each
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


def logs_on(wells: NamedWells, time: Array, wanted: Array) -> dict[str, Array]:
    """Return each ``(len(wanted), 3)``, from a `Tie`, `TimeLogs`, or an array on ``time``."""
    return {
        name: _sampled(wells.label(name), logs, time, wanted) for name, logs in wells.logs.items()
    }


def _sampled(name: str, logs: Any, time: Array, wanted: Array) -> Array:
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
    index = numbers_for_each("traces", traces, wells, len(shape), meaning)
    if (index % 1).any() or (index >= shape).any() or (-index > shape).any():
        raise ValueError(
            f"traces is {traces!r}. Give {meaning}. For line numbers, pass positions= and stacks=."
        )
    return list(np.ravel_multi_index(tuple(index.astype(int).T), shape, mode="wrap"))
