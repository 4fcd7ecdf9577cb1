"""The figure of facies probabilities."""

import itertools
import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import PARAMETERS, flatten_traces, real_array, whole_number
from ..inversion import Result
from ..io import read_samples, select
from ..survey import SurveyResult
from ._axes import downward, grid, legend, literal
from ._layout import open_volumes
from ._models import draw_profiles, label_panels
from ._properties import chosen
from ._seismic import wiggles
from ._sources import Models, facies_names, is_log

# Interpreters read red as gas, green as oil and blue as water, so no other facies gets those.
_FLUIDS = {
    "gas": ("tab:red", "darkred", "lightcoral"),
    "oil": ("tab:green", "darkgreen", "lightgreen"),
    "brine|water|wet": ("tab:blue", "navy", "lightskyblue"),
}
_ROCKS = {"shale|clay|claystone|mudstone": ("0.8", "0.55"), "sand|sandstone": ("gold", "khaki")}
_OTHERS = ("0.8", "gold", "tab:purple", "tab:brown", "tab:pink", "0.3", "tan", "thistle")


def facies(
    result: Result | SurveyResult,
    theta: ArrayLike,
    time: ArrayLike | None = None,
    *,
    trace: int = 0,
    logs: Any = None,
    labels: ArrayLike | None = None,
    properties: Any = "Vp/Vs",
    units: tuple[str, str] | None = None,
    axes: Any = None,
) -> Any:
    """Draw one trace's gather, its Vp/Vs, and the probability of each facies, beside a well.

    A facies whose name says gas is red, oil green, and brine or water blue.

    Parameters
    ----------
    result : Result or SurveyResult
        Of an inversion with a `FaciesPrior`. A survey reads its stacks again for the gather.
    theta : array_like
        Angles in degrees, or ``(low, high)`` ranges.
    time : array_like, optional
        ``(nt0,)``, in s. By default the result's own, or else sample numbers.
    trace : int
        Which trace, counted line after line in a cube.
    logs : Tie, TimeLogs or array_like, optional
        ``(nt0, 3)``: the well's vp, vs and rho, with NaN in gaps.
    labels : array_like, optional
        ``(nt0,)``: the well's facies, which get a panel of their own.
    properties, units
        As for `logs`.
    axes : array_like of matplotlib.axes.Axes, optional

    Returns
    -------
    numpy.ndarray
        The axes of the gather, each property, the probabilities and any ``labels``.
    """
    if not (names := facies_names(result)):
        raise ValueError("result has no facies. Invert with prior=pz.FaciesPrior(...).")
    if whole_number("trace", trace, 0) >= np.size(result.status):
        raise ValueError(f"trace is {trace}. Give one below {np.size(result.status)}.")
    own_time, shares, data, start, model = _at_trace(result, trace)
    time = own_time if time is None else time
    if logs is not None and not is_log(logs):
        logs = _of_well("logs", logs, model.shape)
    held = Models(({} if logs is None else {"Log": logs}) | {"Start": start, "Result": model}, time)
    axis, label, panels = held.layout.time, held.layout.label, {"Probability": shares}
    profiles = held.read(np.zeros(1, np.int64), slice(None))
    shown = chosen(properties, profiles, units)
    if labels is not None:
        panels["Well"] = _of_well("labels", labels, axis.shape)[:, None] == np.arange(len(names))
    count = 1 + len(shown)
    axes = grid(axes, 1, count + len(panels), (8.5 + 2.5 * len(shown), 5.5), sharey=True)
    wiggles(axes[0, 0], data, theta, axis, np.abs(data).max())
    label_panels(axes[0, 1:count], shown)
    draw_profiles(axes[0, 1:count], shown, held, profiles, slice(None))
    for ax, (title, values) in zip(axes[0, count:], panels.items(), strict=True):
        edges = np.pad(values.cumsum(axis=1), ((0, 0), (1, 0)))
        for k, (name, colour) in enumerate(_colours(names).items()):
            ax.fill_betweenx(
                axis, *edges.T[k : k + 2], step="mid", color=colour, lw=0, label=literal(name)
            )
        ax.set(xlim=(0, 1), xlabel=title)
    downward(axes, axis, label)
    legend(axes[0, 1], axes[0, count])
    return axes[0]


def _at_trace(result: Any, trace: int) -> tuple[Any, ...]:
    """Return the time axis if it is known, and a trace's probabilities, data, start and model."""
    if isinstance(result, Result):
        arrays: Any = result.facies, result.predicted + result.residual, result.m0, result.model
        time = result.places and result.places.time
        return time, *(flatten_traces(array)[:, :, trace] for array in arrays)
    if not (result._run and result._run.is_current()):
        raise ValueError(
            "The survey's files have changed since it ran, so its gather cannot be read. Invert "
            "it again, or draw its probabilities with plot.sections."
        )
    names = [f"facies_{k}" for k in range(len(result.prior.names))]
    files = open_volumes(result, [*PARAMETERS, *names])
    model, shares = np.split(read_samples(select(files, [trace]))[:, :, 0].astype(float), [3], 1)
    site = result._run.site(np.array([result.inline[trace], result.crossline[trace]]), model)
    return files.time, shares, site.data, site.start, model


def _colours(names: list[str]) -> dict[str, str]:
    """Colour each facies by the last fluid in its name, or else by the last rock."""
    found: dict[str, str] = {}
    for name in names:
        words = re.findall("[a-z]+", name.lower())[::-1]
        shades = (
            shade
            for kinds in (_FLUIDS, _ROCKS)
            for word in words
            for pattern, family in kinds.items()
            if re.fullmatch(f"({pattern})s?", word)
            for shade in family
        )
        if shade := next((shade for shade in shades if shade not in found.values()), None):
            found[name] = shade
    spare = itertools.cycle([colour for colour in _OTHERS if colour not in found.values()])
    return {name: found.get(name) or next(spare) for name in names}


def _of_well(name: str, value: ArrayLike, shape: tuple[int, ...]) -> Any:
    """Check that a well's logs or labels lie on the seismic samples."""
    array = real_array(name, value)
    if array.shape != shape:
        raise ValueError(f"{name} has shape {array.shape}. Give {shape}, on the seismic samples.")
    return array
