"""The draws of the facies, alike from a result in memory and from a survey's folder."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._support import Array, finite_array, flatten_traces, split
from ..inversion import FaciesPrior, Places, Result, model_units
from ..io import SeismicFiles, Stacks, as_picks, grid_cells, with_xy_unit
from ..survey import SurveyResult, Volumes, places_of, read_realizations, read_record
from ..wells import Zones, time_axis, warn_if_missed

_NO_FACIES = "result has no facies. Invert with a FaciesPrior, or give calibrate names and labels."
_NO_DRAWS = (
    "result has the probabilities of its facies but no draws, as earlier releases saved them. "
    "Invert again for a range. For the mean alone, sum a facies' probability over time, times dt."
)


class Drawn(NamedTuple):
    """What a result and a survey's folder both give."""

    names: list[str]
    time: Array
    places: Places | None
    spatdims: tuple[int, ...]
    blocks: Callable[[], Iterable[Any]]  # Trace numbers, and their (ntraces, ndraws, nt0) draws.
    vp: Callable[[Any], Array]  # (nt0, ntraces), at some trace numbers.
    vp_unit: str
    release: str | None


def drawn_in(result: Any, time: Any = None) -> Drawn:
    """Return the draws of a result, a survey or its folder. ``time`` is that of `thickness`."""
    return _in_memory(result, time) if isinstance(result, Result) else _on_disk(result, time)


def survey_folder(survey: Any) -> Path:
    """Return the folder of what was passed in place of a result."""
    if not isinstance(survey, SurveyResult | str | os.PathLike):
        raise TypeError(
            f"result is a {type(survey).__name__}. Pass a Result, a SurveyResult or its folder."
        )
    path = survey.paths["vp"].parent if isinstance(survey, SurveyResult) else survey
    return Path(path).expanduser()


def units_of(result: Result) -> Sequence[str]:
    """Return those of a result's velocities and density, judged by about a hundred traces."""
    model = flatten_traces(result.model)
    return model_units(model[:, :, :: model.shape[2] // 100 + 1], result.prior)


def facies_numbers(facies: Any, names: list[str]) -> list[int]:
    """Return the numbers of the facies that are asked for, each once."""
    items = list(facies) if np.iterable(facies) and not isinstance(facies, str) else [facies]
    found = set()
    for item in items or [facies]:
        numbered = isinstance(item, int | np.integer) and not isinstance(item, bool)
        if numbered and 0 <= item < len(names):
            found.add(int(item))
        elif isinstance(item, str) and item in names:
            found.add(names.index(item))
        else:
            raise ValueError(f"facies has {item!r}. Choose from {names}, or 0 to {len(names) - 1}.")
    return sorted(found)


def interval_ends(top: Any, base: Any, drawn: Drawn) -> Array:
    """Return ``(2, ntraces)`` times, which are infinite for an end that is not given."""
    time, places = drawn.time, drawn.places
    ends = np.repeat([[-np.inf], [np.inf]], np.prod(drawn.spatdims, dtype=int), axis=1)
    if places is not None:
        known = np.c_[places.inline, places.crossline, places.x, places.y]
        top, base = as_picks((top, base), known)
    for row, name, end in zip(ends, ("top", "base"), (top, base), strict=True):
        if isinstance(end, str):
            raise ValueError(f"{name} is {end!r}. Give a time in s, or that horizon's picks.")
        if np.ndim(end):
            if places is None:
                raise ValueError(f"{name} has picks, which need line numbers. Pass time=stacks.")
            points = np.c_[places.inline, places.crossline].astype(float)
            warn_if_missed({name: end}, time, places)
            row[:] = Zones({name: end}, time)("the trace", points)[0]
        elif end is not None:
            row[:] = finite_array(name, end)
    if not (np.minimum(ends[1], time[-1]) > np.maximum(ends[0], 2 * time[0] - time[1])).any():
        raise ValueError(
            f"top and base hold no sample of the data, which run from {time[0]:g} to {time[-1]:g} "
            "s. Give them in seconds, with the top above the base."
        )
    return ends


def _in_memory(result: Result, time: Any) -> Drawn:
    """Return a result's draws of facies, with their times, places and vp."""
    if not isinstance(result.prior, FaciesPrior):
        raise ValueError(_NO_FACIES)
    if result.realizations is None:
        raise ValueError(_NO_DRAWS)
    places, spatdims = result.places, result.model.shape[2:]
    if isinstance(time, Stacks | SeismicFiles):
        stacks = with_xy_unit(time, places.xy_unit if places else None)
        places, time = _arranged(places_of(stacks), spatdims), None
    if time is None and places is None:
        raise ValueError(
            "A result of invert does not know its sample interval. Pass time=stacks, or their "
            "time axis in s."
        )
    axis = time_axis(places.time if places and time is None else time, len(result.model))
    model, draws = flatten_traces(result.model), flatten_traces(result.realizations)
    return Drawn(
        list(result.prior.names),
        axis,
        places and replace(places, time=axis),
        spatdims,
        lambda: ((some, draws[:, :, some].T) for some in split(model.shape[2], 256)),
        lambda traces: model[:, 0, traces],
        units_of(result)[0],
        result.release,
    )


def _arranged(places: Places, spatdims: tuple[int, ...]) -> Places:
    """Return the places of a result that has the stacks' traces, or those of their cube."""
    lines, count = (places.inline, places.crossline), len(places.inline)
    cells = grid_cells(*lines)
    cube = tuple(int(axis.max()) + 1 for axis in cells)
    if spatdims == cube:
        xy = np.full((2, *cube), np.nan)
        xy[:, cells[0], cells[1]] = places.x, places.y
        axes = (np.linspace(n.min(), n.max(), k).round() for n, k in zip(lines, cube, strict=True))
        inline, crossline = (a.ravel().astype(np.int32) for a in np.meshgrid(*axes, indexing="ij"))
        return Places(places.time, inline, crossline, xy[0].ravel(), xy[1].ravel(), places.xy_unit)
    if np.prod(spatdims) == count == max(spatdims, default=1):
        return places
    raise ValueError(
        f"time has {count} traces, in a cube of {cube}, and result has {spatdims}. Pass the stacks "
        "that were inverted, or only their time axis."
    )


def _on_disk(survey: Any, time: Any) -> Drawn:
    """Return a survey's draws of facies, to be read a block at a time."""
    folder = survey_folder(survey)
    if time is not None:
        raise ValueError("time has no effect on a survey, which knows its own. Leave it out.")
    record = read_record(folder)
    if not record.get("facies"):
        raise ValueError(_NO_DRAWS if "facies_0.sgy" in record["files"] else _NO_FACIES)
    volumes = Volumes(folder)
    places = replace(read_realizations(folder)[0], xy_unit=volumes.xy_unit)
    return Drawn(
        record["facies"],
        places.time,
        places,
        places.inline.shape,
        lambda: read_realizations(folder)[1],
        volumes.vp,
        record["units"][0],
        record.get("release"),
    )
