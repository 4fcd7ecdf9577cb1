"""Figures of wavelets, ties and the progress of a solver."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import PARAMETERS, positive_number
from ..inversion import WeightSearch
from ..operators import angle_ranges, wavelet_list
from ..wells import Tie
from ._axes import OBJECTIVE, angle_labels, downward, grid, legend, literal
from ._models import label_panels
from ._properties import chosen
from ._seismic import wiggles


def wavelets(wav: Any, theta: ArrayLike, dt: float, *, axes: Any = None) -> Any:
    """Draw each stack's wavelet, and its amplitude spectrum.

    Parameters
    ----------
    wav : array_like or list
        As for `invert`.
    theta : array_like
        Angles in degrees, or ``(low, high)`` ranges.
    dt : float
        The sample interval, in s.
    axes : array_like of matplotlib.axes.Axes, optional

    Returns
    -------
    numpy.ndarray
        The two axes.
    """
    count, dt = len(angle_ranges("theta", theta)), positive_number("dt", dt)
    shape, spectrum = row = grid(axes, 1, 2, (8, 4), width_ratios=(1, 2))[0]
    labels = angle_labels(theta, count)
    for taps, label in zip(wavelet_list("wav", wav, count), labels, strict=True):
        shape.plot(taps, (np.arange(len(taps)) - len(taps) // 2) * dt, label=f"{label}°")
        spectrum.plot(np.fft.rfftfreq(8 * len(taps), dt), np.abs(np.fft.rfft(taps, 8 * len(taps))))
    later_below = sorted(shape.get_ylim(), reverse=True)
    shape.set(xlabel="Amplitude (data units)", ylabel="Time (s)", ylim=later_below)
    spectrum.set(xlabel="Frequency (Hz)", ylabel="Amplitude spectrum (data units)")
    legend(shape)
    return row


def tie(
    tie: Tie,
    *,
    properties: Any = PARAMETERS,
    units: tuple[str, str] | None = None,
    axes: Any = None,
) -> Any:
    """Draw a tie: the logs, and the synthetic over the data.

    Parameters
    ----------
    tie : Tie
    properties : str, list or dict
        The logs to draw, named as for `logs`.
    units : tuple of str, optional
        Of velocity and density. By default they are told from the sizes.
    axes : array_like of matplotlib.axes.Axes, optional

    Returns
    -------
    numpy.ndarray
        An axis for each property, and one for the traces.
    """
    shown = chosen(properties, {"tie": tie.logs}, units)
    size, widths = (4.8 + 2.4 * len(shown), 5.5), [1] * len(shown) + [2.2]
    axes = grid(axes, 1, len(widths), size, sharey=True, width_ratios=widths)
    for ax, quantity in zip(axes[0, :-1], shown, strict=True):
        ax.step(quantity(tie.logs), tie.time, "k", where="post", lw=1)
    label_panels(axes[0, :-1], shown)
    traces, peak = axes[0, -1], np.abs(tie.data[tie.used]).max()
    synthetic = np.where(tie.compared, tie.synthetic, np.nan)
    scale = tie.theta, tie.time, peak
    wiggles(traces, tie.data, *scale, lw=1.8, label="Observed")
    wiggles(traces, synthetic, *scale, color="#f5600a", lw=1.1, label="Synthetic")
    summary = repr(tie).removeprefix("<Tie: ").removesuffix(">").capitalize()
    traces.set_title(summary.replace(", phase", ",\nphase"), size="medium")
    first, last = np.flatnonzero(tie.used)[[0, -1]]
    downward(axes, tie.time[max(first - 8, 0) : last + 9], "Time (s)")
    legend(traces)
    return axes[0]


def convergence(results: Any, *, ax: Any = None) -> Any:
    """Draw the objective against the iteration.

    Parameters
    ----------
    results : Result or dict
        One result, or several by their labels.
    ax : matplotlib.axes.Axes, optional

    Returns
    -------
    matplotlib.axes.Axes
    """
    ax = grid(ax, 1, 1, (6, 4))[0, 0]
    named = results if isinstance(results, Mapping) else {"Result": results}
    for name, result in named.items():
        ax.plot(result.cost, label=literal(name))
    positive = all(result.cost.min() > 0 for result in named.values())
    ax.set(xlabel="Iteration", ylabel=OBJECTIVE, yscale="log" if positive else "linear")
    if len(named) > 1:
        ax.legend(ax.lines, [line.get_label() for line in ax.lines])
    return ax


def search(search: WeightSearch, *, axes: Any = None) -> Any:
    """Draw each trial's score against each of the six weights, and star the best.

    Parameters
    ----------
    search : WeightSearch
    axes : array_like of matplotlib.axes.Axes, optional

    Returns
    -------
    numpy.ndarray
        The axes, ``(2, 3)``.
    """
    axes, score = grid(axes, 2, 3, (10, 5.5), sharey=True), search.score
    kinds = {"TV": search.tv, "Tikhonov": search.tikhonov}
    for row, (kind, weights) in zip(axes, kinds.items(), strict=True):
        for ax, name, values in zip(row, ("Vp", "Vs", "Density"), weights.T, strict=True):
            dots = ax.scatter(values, score, 12, np.arange(len(score)))
            ax.plot(values[search.best], score.max(), "*", color="C3", ms=13)
            ax.set(xscale="log", xlabel=f"{kind} weight, {name}")
        row[0].set_ylabel("Score")
    axes[0, 0].figure.colorbar(dots, ax=axes, label="Trial", aspect=40)
    return axes
