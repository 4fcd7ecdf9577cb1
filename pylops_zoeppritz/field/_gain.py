"""The gain of a survey's stacks, estimated in one pass."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import (
    GOLDEN,
    MAX_CELLS_PER_TRACE,
    Array,
    corresponding,
    dominant_period,
    progress,
    split,
)
from ..conditioning import gain_of_levels, gain_windows, window_levels
from ..inversion import DataSet, credit_from
from ..io import SeismicFiles, Stacks, as_picks, open_stacks
from ..survey import compact_cells, live_traces
from ..wells import Zones, time_axis

_BLOCK_SAMPLES = 500_000  # So many are read at once: 4 MB in double precision.
_SAMPLED_TRACES = 256  # So many, from all over the survey, give the spectrum of the data.


def estimate_gain(
    stacks: Stacks | SeismicFiles, *, horizons: Any = None, show: bool = False
) -> Array:
    """Estimate the smooth factor that the overburden and the processing left on each trace.

    A gain acts on all the times of a trace, and a reservoir on a few. So only what many time
    windows agree on is taken for gain, and bright spots and AVO anomalies stay: see
    :ref:`gain`.

    Parameters
    ----------
    stacks : Stacks or SeismicFiles
        Best of a second or more. Files are read once, a few traces at a time.
    horizons : list or dict of array_like, optional
        Picks, as from `read_horizon`. The windows then follow the layers.
    show : bool
        Show a progress bar, with the time left.

    Returns
    -------
    numpy.ndarray
        ``(ntheta, ntraces)``, in the order of ``stacks``, for ``gain=`` of `invert`. Each stack's
        geometric mean is one. Dead, invalid and wild traces have their neighbours' gain. With
        less than 0.48 s of data, or fewer than ten live traces, it is all ones.

    Notes
    -----
    The amplitude is measured in 6 to 16 windows, leaving out muted ones. A robust mean gives no say
    to a window that stands out. The scatter among the others tells how much of the mean is geology,
    and each lateral scale is shrunk by that, as in a Wiener filter: once for what the stacks share,
    and once for each stack's own part. A sharp edge is blurred over a few traces.

    The noise came through the same overburden, so ``gain=`` divides it too. A map given as
    ``gain=`` is linear between its points, and level beyond them.

    Examples
    --------
    >>> earth, lines = pz.datasets.layered_earth(500, 60), np.arange(60)
    >>> time, theta = np.arange(500) * 0.002, np.array([8, 22, 37])
    >>> wav = pylops.utils.wavelets.ricker(time[:31], 30)[0]
    >>> data = (pz.PrestackModelling(wav, theta, 500, 60) @ earth) * np.where(lines < 30, 0.5, 1)
    >>> stacks = pz.Stacks(data, theta, time, 0.002, 0 * lines, lines, 25.0 * lines, 0.0 * lines)
    >>> gain = pz.estimate_gain(stacks)
    >>> print(gain.shape, (gain[0, 15] / gain[0, 45]).round(1))
    (3, 60) 0.5
    """
    stacks = checked_stacks(stacks)
    time, shape = time_axis(stacks.time), (len(stacks.theta), len(stacks.inline))
    period = dominant_period(live_traces(stacks, sampled_traces(stacks)).T)
    tops, centres = None, gain_windows(time, period)
    if horizons is not None:
        points = np.column_stack([stacks.inline, stacks.crossline]).astype(float)
        tops = Zones(as_picks(horizons, stacks), time)("the trace", points)
        usual = np.median(tops, axis=1)
    if not len(centres):
        return np.ones(shape)
    levels, every = np.empty((len(centres), *shape), np.float32), np.arange(shape[1])
    blocks = split(shape[1], max(_BLOCK_SAMPLES // (len(time) * shape[0]), 1))
    sizes = []
    for block in progress(blocks, "Gain", len(blocks), "block", show):
        times = time[:, None] if tops is None else corresponding(time, tops[:, block], usual)
        data = live_traces(stacks, every[block])
        levels[:, :, block] = window_levels(data, times, centres)
        sizes.append(DataSet(data, period=period).sizes())
    # Several noisy traces in a row would pass for a patch of high gain.
    if (credit := credit_from(np.concatenate(sizes, axis=2))) is not None:
        levels[:, credit[0] < 1] = np.nan
    cells = compact_cells((stacks.inline, stacks.crossline))
    grid = tuple(int(axis.max()) + 1 for axis in cells)
    repeated = len(np.unique(np.ravel_multi_index(cells, grid))) < shape[1]
    if repeated or math.prod(grid) > MAX_CELLS_PER_TRACE * shape[1]:  # As on a crooked line.
        cells = (np.argsort(np.lexsort(cells[::-1])),)
    return gain_of_levels(levels, cells)


def sampled_traces(stacks: Stacks | SeismicFiles) -> NDArray[np.intp]:
    """Choose traces by their distance from the middle, which no flip or transposition changes."""
    ranks = (np.unique(n, return_inverse=True)[1] for n in (stacks.inline, stacks.crossline))
    lots = GOLDEN * sum((2 * rank - rank.max()) ** 2 for rank in ranks) % 1
    # Traces of one lot go together, unless repeated line numbers make them too many.
    first = np.argsort(lots, kind="stable")[: 2 * _SAMPLED_TRACES]
    return np.sort(first[np.take(lots, first) <= np.take(lots, first[:_SAMPLED_TRACES]).max()])


def checked_stacks(stacks: Any) -> Stacks | SeismicFiles:
    """Open ``{angle: path}``, and require stacks."""
    stacks = open_stacks(stacks) if isinstance(stacks, Mapping) else stacks
    if not isinstance(stacks, Stacks | SeismicFiles):
        raise TypeError(
            f"stacks is a {type(stacks).__name__}. Pass {{angle: path}}, or what read_stacks, "
            "open_stacks or a reader of gathers returns."
        )
    return stacks
