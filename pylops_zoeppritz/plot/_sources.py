"""One way to read part of whatever a user holds: an array, a result, a survey or a log."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from .._support import PARAMETERS, Array, Indices, flatten_traces, real_array
from ..field import Thickness
from ..inversion import Result, Status, facies_of
from ..io import SeismicFiles, Stacks, location_keys, read_samples, select
from ..survey import SurveyResult
from ..wells import Background, Tie, TimeLogs, on_time
from ._axes import literal
from ._layout import SharedAxes, find_layout, open_volumes
from ._properties import listed

# From some of a layout's traces to (nsamples, nchannels, ntraces). A profile returns one trace.
Reader = Callable[[Indices], Array]


class Models:
    """The ``models`` and ``time`` of a figure, by label."""

    def __init__(self, models: Any, time: Any, properties: Any = ()) -> None:
        """Any facies that ``properties`` names are read too, as channels after vp, vs and rho."""
        asked = listed(properties)
        if isinstance(models, Result):
            only_facies = asked and all(name in facies_names(models) for name in asked)
            models = ({} if only_facies else {"Start": models.m0}) | {"Result": models}
        elif not isinstance(models, Mapping):
            kinds = {SurveyResult: "Result", Tie: "Log", TimeLogs: "Log", Background: "Start"}
            models = {kinds.get(type(models), "Model"): models}
        if not models:
            raise ValueError("models is empty. Give one or more, as {'Result': result}.")
        self.given = {literal(name): model for name, model in models.items()}
        self._sources = {name: source(name, model) for name, model in self.given.items()}
        known = dict.fromkeys(name for model in models.values() for name in facies_names(model))
        self.facies = [name for name in known if name in asked]
        if time is None:
            time = next((m.places for m in models.values() if getattr(m, "places", None)), None)
        self.layout = find_layout(self._sources.values(), time)

    def reader(self, name: str, samples: slice) -> Reader:
        read = model_reader(name, self._sources[name], self.layout, samples)
        shares = [self.facies_reader(name, facies, samples) for facies in self.facies]

        def with_facies(traces: Indices) -> Array:
            model = read(traces)
            more = [share(traces) if share else np.nan * model[:, :1] for share in shares]
            return np.concatenate([model, *more], axis=1)

        return with_facies if shares else read

    def facies_reader(self, name: str, facies: Any, samples: slice) -> Reader | None:
        """Return the reader of a facies' probability, if this model has that facies."""
        model = self.given[name]
        if facies not in facies_names(model):
            return None
        k = facies_names(model).index(facies)
        if isinstance(model, Result):
            return array_reader(name, np.asarray(model.facies)[:, k : k + 1], self.layout, samples)
        return survey_reader(name, model, [f"facies_{k}"], self.layout, samples)

    def read(self, traces: Indices, samples: slice) -> dict[str, Array]:
        return {name: self.reader(name, samples)(traces) for name in self.given}

    def is_profile(self, name: str) -> bool:
        held = self._sources[name]
        return held[0, 0].size == 1 if isinstance(held, np.ndarray) else is_log(held)

    def live(self, name: str) -> Any:
        """Tell which of the layout's traces had data to shape the model."""
        model, every = self.given[name], np.arange(len(self.layout.inline))
        if self.is_profile(name) or not isinstance(model, Result | SurveyResult):
            return np.ones(len(every), bool)
        live = ~np.isin(model.status, [Status.DEAD, Status.INVALID])
        if isinstance(model, Result):
            return live.ravel()[_columns(name, live.shape, self.layout)]
        found = matches(model, self.layout.inline, self.layout.crossline)
        return live[found] & (found >= 0)


def facies_names(model: Any) -> list[str]:
    return facies_of(getattr(model, "prior", None))


def thicknesses(models: Any, **unused: Any) -> tuple[dict[str, Thickness], SharedAxes] | None:
    """Return each `Thickness` by label, and their layout; or None if ``models`` has none.

    ``unused`` tells whether each option that serves only models was given.
    """
    given = models if isinstance(models, Mapping) else {"": models}
    found = {literal(name): pay for name, pay in given.items() if isinstance(pay, Thickness)}
    if not found:
        return None
    if idle := [name for name, was_given in unused.items() if was_given]:
        raise ValueError(f"{idle[0]} has no effect on a Thickness. Leave it out.")
    first = next(iter(found.values()))
    if len(found) < len(given) or len(set(map(_kind, found.values()))) > 1:
        raise ValueError("models must be all of Thickness, in one unit and on the same traces.")
    return found, find_layout([np.empty((2, 0, *first.mean.shape))], first.places)


def _kind(pay: Thickness) -> tuple[Any, ...]:
    """Return what thicknesses must share to be in one figure."""
    traces = pay.places and location_keys(pay.places.inline, pay.places.crossline).tobytes()
    return pay.unit, pay.mean.shape, traces


def is_log(model: Any) -> bool:
    return isinstance(model, Tie | TimeLogs)


def source(name: str, model: Any) -> Any:
    """Return an array of ``(nt0, 3, ...)``, or an object that knows its own times."""
    if isinstance(model, SurveyResult | Background) or is_log(model):
        return model
    array = real_array(name, getattr(model, "model", model))
    if array.shape[1:2] != (3,) or len(array) < 2:
        raise ValueError(f"{name} has shape {array.shape}. Each of models must be (nt0, 3, ...).")
    return array


def model_reader(name: str, model: Any, layout: SharedAxes, samples: slice) -> Reader:
    time = layout.time[samples]
    if isinstance(model, SurveyResult):
        return survey_reader(name, model, PARAMETERS, layout, samples)
    if isinstance(model, Background):

        def background(traces: Indices) -> Array:
            place = (layout.inline[traces], layout.crossline[traces]) if layout.numbered else ()
            return on_time(name, flatten_traces(model.at(*place)), model.time, time)

        return background
    if is_log(model):
        if not layout.in_seconds:
            raise ValueError(f"time is needed to place {name}. Pass the Stacks, or their times.")
        tied = isinstance(model, Tie)
        log = on_time(name, model.logs, model.time, time) if tied else model.sampled(time)
        return lambda _: log[:, :, None]
    return array_reader(name, model, layout, samples)


def array_reader(name: str, array: Any, layout: SharedAxes, samples: slice) -> Reader:
    if len(array) != len(layout.time):
        raise ValueError(
            f"{name} has {len(array)} samples, and time has {len(layout.time)}. "
            "Give everything on one time axis, with one nt0."
        )
    part, spatdims = array[samples], array.shape[2:]
    if np.prod(spatdims) == 1:
        return lambda _: flatten_traces(part).astype(np.float64)
    columns = _columns(name, spatdims, layout)
    return lambda t: part[:, :, *np.unravel_index(columns[t], spatdims)].astype(np.float64)


def _columns(name: str, spatdims: tuple[int, ...], layout: SharedAxes) -> Indices:
    """Return where each of the layout's traces is among an array's."""
    count, cube = len(layout.inline), layout.shape
    if spatdims == cube:
        return np.asarray(np.ravel_multi_index(layout.cells, cube))
    if np.prod(spatdims) == count and (count in spatdims or not layout.numbered):
        return np.arange(count)
    raise ValueError(
        f"{name} has traces of shape {spatdims}. Give one profile, or the {count} traces that "
        f"the figure's other arguments have, or their cube of {cube}."
    )


def survey_reader(
    name: str, survey: SurveyResult, volumes: Iterable[str], layout: SharedAxes, samples: slice
) -> Reader:
    time = layout.time[samples]
    files = open_volumes(survey, volumes, window=(time[0], time[-1]))
    return files_reader(name, files, layout, samples)


def files_reader(
    name: str, files: SeismicFiles | Stacks, layout: SharedAxes, samples: slice
) -> Reader:
    found = matches(files, layout.inline, layout.crossline)
    if found.max() < 0:
        raise ValueError(f"{name} shares no trace with the stacks. Pass those of its survey.")

    def read(traces: Indices) -> Array:
        values = np.full((len(files.time), len(files.theta), len(traces)), np.nan)
        present = found[traces] >= 0
        own = found[traces][present]
        if isinstance(files, Stacks):
            values[:, :, present] = files.data[:, :, own]
        else:
            values[:, :, present] = read_samples(select(files, own))
        return on_time(name, values, files.time, layout.time[samples])

    return read


def matches(held: Any, inline: Any, crossline: Any) -> Indices:
    """Return the index of each place among the traces that are held, or -1."""
    keys, wanted = location_keys(held.inline, held.crossline), location_keys(inline, crossline)
    order = np.argsort(keys)
    found = order[np.searchsorted(keys, wanted, sorter=order).clip(max=len(keys) - 1)]
    return np.where(keys[found] == wanted, found, -1)
