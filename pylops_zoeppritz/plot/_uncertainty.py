"""Figures of an ensemble or a posterior."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from .._support import PARAMETERS, Array
from ..inversion import Ensemble, Posterior
from ._axes import OBJECTIVE, grid, legend
from ._models import line_styles, one_trace, profile_axes, span_rock
from ._properties import Property, chosen
from ._sources import Models, array_reader

_BANDS = {0.9: "#c6dbef", 0.68: "#85b5dd"}  # Each level's colour. The wider is drawn first.


def bands(
    spread: Posterior | Ensemble,
    log: Any = None,
    time: Any = None,
    *,
    properties: Any = PARAMETERS,
    position: tuple[float, float] | None = None,
    window: tuple[float, float] | None = None,
    units: tuple[str, str] | None = None,
    axes: Any = None,
) -> Any:
    """Draw the mean and the 68 % and 90 % bands of one trace, against a log.

    Parameters
    ----------
    spread : Posterior or Ensemble
        A posterior's bands follow from its covariance, to first order. An ensemble's
        are the quantiles of its members.
    log : Tie, TimeLogs or array_like, optional
        ``(nt0, 3)``.
    time, properties, position, window, units
        As for `logs`.
    axes : array_like of matplotlib.axes.Axes, optional

    Returns
    -------
    numpy.ndarray
        The axes, one for each property.
    """
    held = Models({"Mean": spread.mean} | ({} if log is None else {"Log": log}), time)
    trace, samples = one_trace(held, position), held.layout.samples(window)
    profiles, axis = held.read(trace, samples), held.layout.time[samples]
    shown, styles = chosen(properties, profiles, units), line_styles(held)
    row = profile_axes(axes, shown, held.layout, samples)
    for ax, quantity in zip(row, shown, strict=True):
        curves = {name: quantity(model)[:, 0] for name, model in profiles.items()}
        if isinstance(spread, Ensemble):
            members = quantity(spread.members[samples])
            curves["Mean"] = members.mean(axis=1)
            ends = [np.quantile(members, [(1 - p) / 2, (1 + p) / 2], axis=1) for p in _BANDS]
        else:
            read = array_reader("spread", _std(spread, quantity)[:, None], held.layout, samples)
            halves = [ndtri((1 + p) / 2) * read(trace)[:, 0, 0] for p in _BANDS]
            ends = [curves["Mean"] + np.array([-half, half]) for half in halves]
        for name, curve in curves.items():
            ax.plot(curve, axis, label=name, **styles[name])
        for (level, colour), (low, high) in zip(_BANDS.items(), ends, strict=True):
            ax.fill_betweenx(axis, low, high, color=colour, lw=0, label=f"{level:.0%} band")
        span_rock(ax, quantity, profiles)
    legend(row[0])
    return row


def _std(spread: Posterior, quantity: Property) -> Array:
    """Return the posterior's own deviation, or one from the slopes of the property."""
    if quantity.key in PARAMETERS:
        return spread.std[:, PARAMETERS.index(quantity.key)]
    if (own := getattr(spread, f"{quantity.key}_std", None)) is not None:
        return np.asarray(own)
    changes = []
    for k in range(3):
        step = np.zeros_like(spread.mean)
        step[:, k] = 1e-5 * spread.mean[:, k]
        change = (quantity(spread.mean + step) - quantity(spread.mean - step)) / 2
        changes.append(change / np.where(step[:, k], step[:, k], np.inf))
    variance = np.einsum("it...,tij...,jt...->t...", changes, spread.covariance, changes)
    return np.asarray(np.sqrt(np.maximum(variance, 0)))


def costs(ensemble: Ensemble, *, axes: Any = None) -> Any:
    """Draw an ensemble's convergence, and a histogram of its final costs.

    Parameters
    ----------
    ensemble : Ensemble
    axes : array_like of matplotlib.axes.Axes, optional

    Returns
    -------
    numpy.ndarray
        The two axes.
    """
    history, final = row = grid(axes, 1, 2, (9, 4))[0]
    for level, colour in _BANDS.items():
        limits = np.quantile(ensemble.cost, [(1 - level) / 2, (1 + level) / 2], axis=1)
        history.fill_between(
            range(len(ensemble.cost)), *limits, color=colour, label=f"{level:.0%} band"
        )
    history.plot(ensemble.cost.mean(axis=1), "k", lw=1, label="Mean")
    history.set(xlabel="Iteration", ylabel=OBJECTIVE, yscale="log")
    history.legend()
    final.hist(ensemble.final_cost, bins=30)
    final.locator_params("x", nbins=5)
    final.set(xlabel=f"Final {OBJECTIVE.lower()}", ylabel="Members")
    return row
