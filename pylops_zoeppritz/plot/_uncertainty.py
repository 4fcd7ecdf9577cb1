"""Figures of an ensemble or a posterior."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..inversion import Ensemble, Posterior
from ._axes import grid, legend, vertical
from ._models import draw_profiles

_BANDS = {0.9: "#c6dbef", 0.68: "#85b5dd"}
_OBJECTIVE = "Objective (data units²)"


def bands(
    spread: Posterior | Ensemble,
    log: ArrayLike | None = None,
    time: ArrayLike | None = None,
    *,
    units: tuple[str, str] | None = None,
    axes: Any = None,
) -> Any:
    """Draw the mean and the 68 % and 90 % bands of one trace, against a log.

    Parameters
    ----------
    spread : Posterior or Ensemble
    log : array_like, optional
        ``(nt0, 3)``.
    time : array_like, optional
        ``(nt0,)``, in s. By default, sample numbers.
    units : tuple of str, optional
        Of velocity and density. By default they are told from the sizes.
    axes : array_like of matplotlib.axes.Axes, optional

    Returns
    -------
    numpy.ndarray
        The three axes.
    """
    profiles = {"Mean": spread.mean} | ({} if log is None else {"Log": log})
    row, (axis, _) = draw_profiles(profiles, time, units, axes), vertical(time, len(spread.mean))
    for level, colour in _BANDS.items():
        lower, upper = (limit.reshape(-1, 3).T for limit in spread.band(level))
        for ax, low, high in zip(row, lower, upper, strict=True):
            ax.fill_betweenx(axis, low, high, color=colour, lw=0, label=f"{level:.0%} band")
    legend(row[0])
    return row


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
    history.set(xlabel="Iteration", ylabel=_OBJECTIVE, yscale="log")
    history.legend()
    final.hist(ensemble.final_cost, bins=30)
    final.locator_params("x", nbins=5)
    final.set(xlabel=f"Final {_OBJECTIVE.lower()}", ylabel="Members")
    return row
