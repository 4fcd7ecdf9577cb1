"""Logs from depth to two-way time, and into seismic samples."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import Array, finite_array, first, positive_number, real_array, warn
from ..io import Checkshots, Deviation, Well, increasing, log_array, series
from ._repair import condition

_MAX_DRIFT = 1.25  # Sonic and seismic velocities differ by a few percent.
_MAX_TIME = 30.0  # s; anything later is in ms.


@dataclass(frozen=True, eq=False)
class TimeLogs:
    """Elastic logs against two-way time. The arrays are read-only copies.

    Parameters
    ----------
    time : (n,) array
        Two-way time in s, increasing. Each value of a log holds halfway to its neighbours.
    logs : (n, 3) array
        vp and vs in m/s and rho in kg/m³, with NaN in gaps.
    depth : (n,) array, optional
        The measured depth in m of each time.
    labels : (n,) array, optional
        The facies at each time: numbers from 0, and -1 or NaN where unknown.
    tvd : (n,) array, optional
        The vertical depth in m below the field's datum. By default, ``depth`` stands for it.
    curves : dict, optional
        Other curves by name, each ``(n,)`` with NaN in gaps.
    units : dict, optional
        The units of those curves that state one, such as ``"%"`` or ``"v/v"``.
    """

    time: Array
    logs: Array
    depth: Array | None = None
    labels: Array | None = field(default=None, kw_only=True)
    tvd: Array | None = field(default=None, kw_only=True)
    curves: dict[str, Array] = field(default_factory=dict, kw_only=True, repr=False)
    units: dict[str, str] = field(default_factory=dict, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "time", _seconds(increasing("time", self.time)))
        object.__setattr__(self, "logs", log_array(self.logs, len(self.time)))
        if self.depth is not None:
            object.__setattr__(self, "depth", increasing("depth", self.depth, len(self.time)))
        if self.labels is not None:
            object.__setattr__(self, "labels", _checked_labels(self.labels, len(self.time)))
        if self.tvd is not None:
            object.__setattr__(self, "tvd", increasing("tvd", self.tvd, len(self.time)))
        object.__setattr__(self, "curves", _checked_curves(self.curves, len(self.time)))
        if not isinstance(self.units, Mapping):
            raise TypeError(f"units is {self.units!r}. Pass a dict, by the curves' names.")
        object.__setattr__(self, "units", {str(k): str(u) for k, u in self.units.items() if u})

    def sampled(self, time: ArrayLike, *, shift: float = 0.0) -> Array:
        """Average the logs into seismic samples.

        Parameters
        ----------
        time : (nt0,) array_like
            Regular times in s. Sample ``i`` stands for the interval that ends at ``time[i]``.
        shift : float, optional
            A delay of the logs, in s.

        Returns
        -------
        (nt0, 3) array
            The mean of each log, or NaN where it covers less than half of the interval.
        """
        return _means(*self._sums(self._integrals[:6], time, shift))

    def sampled_labels(self, time: ArrayLike, *, shift: float = 0.0) -> Array:
        """Return the facies that fills most of each seismic sample.

        Parameters
        ----------
        time, shift
            As for `sampled`.

        Returns
        -------
        (nt0,) array
            -1 where the labels cover less than half of the interval.
        """
        if self.labels is None:
            raise ValueError("These logs have no labels. Pass labels= to logs_to_time.")
        shares, step = self._sums(self._integrals[6:], time, shift)
        enough = _half_covered(shares.sum(axis=1), step)
        return np.where(enough, self._facies[shares.argmax(axis=1)], -1.0)

    def _sums(self, integrals: Array, time: ArrayLike, shift: float) -> tuple[Array, float]:
        """Return what each integral gains over each seismic sample, and the sample interval."""
        time = _seconds(series("time", time))
        step = (time[-1] - time[0]) / (len(time) - 1)
        if step <= 0 or np.abs(np.diff(time) - step).max() > 1e-2 * step:
            raise ValueError("time is not regular. Give times that increase in equal steps.")
        delay = finite_array("shift", shift)
        if delay.ndim:
            raise ValueError(f"shift has shape {delay.shape}. Give one delay in s.")
        ends = np.concatenate([[time[0] - step], time]) - delay
        return np.diff([np.interp(ends, self._edges, integral) for integral in integrals]).T, step

    @cached_property
    def _facies(self) -> Array:
        return np.empty(0) if self.labels is None else np.unique(self.labels.clip(0))

    @cached_property
    def _edges(self) -> Array:
        """The times between the log samples."""
        time = self.time
        padded = np.concatenate([[2 * time[0] - time[1]], time, [2 * time[-1] - time[-2]]])
        return (padded[:-1] + padded[1:]) / 2

    @cached_property
    def _integrals(self) -> Array:
        """The integrals, to each edge, of each log, of its cover, and of each facies' cover."""
        facies = [self.labels == code for code in self._facies]
        return self._integrated(self.logs.T, *facies)

    def _integrated(self, curves: Array, *others: Array) -> Array:
        """Return the integrals, to each edge, of some curves, of their cover, and of any others."""
        values = np.vstack([np.nan_to_num(curves), ~np.isnan(curves), *others])
        return np.pad(np.cumsum(values * np.diff(self._edges), axis=1), ((0, 0), (1, 0)))


def _checked_labels(labels: ArrayLike, count: int) -> Array:
    """Return a read-only copy, with -1 wherever the facies is unknown."""
    masked: np.ma.MaskedArray = np.ma.asarray(labels)
    given = np.asarray(masked)
    codes = real_array("labels", 1 * given if given.dtype == bool else given)
    codes = np.where(masked.mask | ~(codes >= 0), -1.0, codes)
    if codes.shape != (count,) or np.isinf(codes).any() or (codes % 1).any():
        raise ValueError(
            f"labels has shape {codes.shape}, or holds fractions. Give {count} integers, one for "
            "each depth of the logs: the facies' numbers from 0, and -1 or NaN where unknown."
        )
    codes.flags.writeable = False
    return codes


def _checked_curves(curves: object, count: int) -> dict[str, Array]:
    """Return read-only copies, with NaN for whatever is masked or infinite."""
    if not isinstance(curves, Mapping):
        raise TypeError(f"curves is a {type(curves).__name__}. Pass a dict, by the curves' names.")
    found = {}
    for name, given in curves.items():
        plain = np.asarray(given)
        values = real_array(f"curves[{name!r}]", 1 * plain if plain.dtype == bool else plain)
        if values.shape != (count,):
            raise ValueError(f"curves[{name!r}] has shape {values.shape}. Give {count} values.")
        values = np.where(np.ma.getmask(given) | np.isinf(values), np.nan, values.astype(float))
        values.flags.writeable = False
        found[str(name)] = values
    return found


def _numeric_curves(well: Well) -> Iterator[tuple[str, Array]]:
    """Yield the extra curves that are numbers on the well's depths. Time needs none of them."""
    for name in well.extra:
        try:
            values = well[name]
        except ValueError:  # It is damaged, or on other depths, as well[name] tells whoever asks.
            continue
        if values.dtype.kind == "f":
            yield name, values


def interval_means(logs: TimeLogs, values: Array, time: Array, shift: float) -> Array:
    """Average ``(ncurves, n)`` into ``(nt0, ncurves)``, as `TimeLogs.sampled` does the logs."""
    return _means(*logs._sums(logs._integrated(values), time, shift))


def _means(sums: Array, step: float) -> Array:
    """Divide the curves' sums by those of their cover, which are the later half of the columns."""
    total, covered = np.hsplit(sums, 2)
    gaps = np.full(total.shape, np.nan)
    return np.divide(total, covered, out=gaps, where=_half_covered(covered, step))


def _half_covered(seconds: Array, step: float) -> NDArray[np.bool_]:
    return seconds >= (0.5 - 1e-9) * step


def _seconds(time: Array) -> Array:
    """Return ascending times, unless they are so late that they must be in ms."""
    if time[-1] > _MAX_TIME:
        raise ValueError(f"time reaches {time[-1]:g}. Give it in s, not ms.")
    return time


def logs_to_time(
    well: Well,
    *,
    checkshots: Checkshots | None = None,
    deviation: Deviation | Literal["vertical"] | None = None,
    anchor: tuple[float, float] | None = None,
    despike: float | Literal[False] | None = 0.25,
    max_gap: float = 5.0,
    labels: ArrayLike | None = None,
    elevation: float = 0.0,
) -> TimeLogs:
    """Repair the logs of a well and put them in two-way time.

    Parameters
    ----------
    well : Well
    checkshots : Checkshots, optional
        The time is exact at each level within the sonic log. The integrated sonic is stretched
        to fit between levels, and carries the time past the outer ones.
    deviation : Deviation or "vertical", optional
        Without it the well is taken as vertical. Checkshots in TVD need it stated.
    anchor : (float, float), optional
        In place of checkshots: a measured depth in m and its two-way time in s, from which the
        sonic is integrated.
    despike : float or None, optional
        A value that differs by more than this fraction from the median of the surrounding 2 m
        is replaced by that median. None keeps every value.
    max_gap : float, optional
        Gaps up to this length in m are interpolated. Longer ones stay NaN.
    labels : (n,) array_like, optional
        The facies on ``well.depth``: numbers from 0, and -1 or NaN where unknown. They go with
        the logs into ties and `calibrate`.
    elevation : float, optional
        The height in m of the well's depth reference above the field's datum, such as the rig
        floor above the sea. Contacts are level below that datum, so it matters where wells differ.

    Returns
    -------
    TimeLogs
        At the resolution of the logs, from the first value of vp to the last, with the well's
        ``extra`` curves and their units. Curves of words, and damaged ones, are left out.

    Notes
    -----
    Despiking can remove beds thinner than 1 m. The sonic is integrated over vertical depth, and
    the result ends where the well stops descending.
    """
    _check_sources(well, checkshots, deviation, anchor)
    tolerance = None if despike is None or despike is False else positive_number("despike", despike)
    max_gap = positive_number("max_gap", max_gap, or_zero=True)
    if (height := finite_array("elevation", elevation)).ndim:
        raise ValueError(f"elevation has shape {height.shape}. Give one height in m.")
    md, logs = condition(well.depth, well.logs, tolerance, max_gap)
    md, logs = _with_sonic(md, logs)
    tvd = deviation.tvd(md) if isinstance(deviation, Deviation) else md
    if (level := np.diff(tvd) < 1e-3 * np.diff(md)).any():
        end = first(level)[0] + 1
        warn(f"The well stops descending at {md[end - 1]:g} m. The logs below are left out.")
        md, logs = _with_sonic(md[:end], logs[:end])
        tvd = tvd[: len(md)]
    sonic = _integrated_sonic(tvd, logs[:, 0])
    if checkshots is None:
        knots, times = _anchor_knot(anchor, md, sonic)
    else:
        knots, times = _shot_knots(checkshots, md if checkshots.depth_kind == "md" else tvd, sonic)
    held = np.clip(sonic, knots[0], knots[-1])
    _warn_of_blind_gaps(md, np.isnan(logs[:, 0]) & (held != sonic), max_gap)
    rows, codes = np.searchsorted(well.depth, md), None
    logged = well.depth[rows] == md  # False for the rows that were added to mark a jump of depth.
    if labels is not None:
        codes = np.where(logged, _checked_labels(labels, len(well.depth))[rows], -1)
    curves = {name: np.where(logged, x[rows], np.nan) for name, x in _numeric_curves(well)}
    units = {name: well.units[name] for name in curves if name in well.units}
    time = np.interp(held, knots, times) + (sonic - held)
    return TimeLogs(time, logs, md, labels=codes, tvd=tvd - height, curves=curves, units=units)


def _check_sources(well: object, checkshots: object, deviation: object, anchor: object) -> None:
    if not isinstance(well, Well):
        raise TypeError(f"well is a {type(well).__name__}. Pass a Well, as from read_well.")
    if not isinstance(checkshots, Checkshots | None):
        raise TypeError("checkshots must be Checkshots, as from read_checkshots.")
    vertical = isinstance(deviation, str) and deviation == "vertical"
    if not vertical and not isinstance(deviation, Deviation | None):
        raise TypeError("deviation must be a Deviation, as from read_deviation, or 'vertical'.")
    if (checkshots is None) == (anchor is None):
        raise ValueError("Pass either checkshots or anchor=(measured depth, two-way time).")
    if checkshots is not None and checkshots.depth_kind == "tvd" and deviation is None:
        raise ValueError(
            "The checkshots are in true vertical depth, and the logs in measured depth. "
            "Pass deviation=read_deviation(...), or deviation='vertical'."
        )


def _with_sonic(md: Array, logs: Array) -> tuple[Array, Array]:
    """Cut the depths and logs to the span from the first value of vp to the last."""
    valid = np.flatnonzero(~np.isnan(logs[:, 0]))
    if len(valid) < 2:
        raise ValueError("The well has under two values of vp where it descends. Check its sonic.")
    return md[valid[0] : valid[-1] + 1], logs[valid[0] : valid[-1] + 1]


def _integrated_sonic(tvd: Array, vp: Array) -> Array:
    """Return two-way time from the top of the log, bridging its gaps."""
    valid = ~np.isnan(vp)
    slowness = np.interp(tvd, tvd[valid], 1 / vp[valid])
    return np.concatenate([[0], np.cumsum(np.diff(tvd) * (slowness[:-1] + slowness[1:]))])


def _anchor_knot(anchor: ArrayLike | None, md: Array, sonic: Array) -> tuple[Array, Array]:
    """Return the sonic's time at the anchor's depth, and the time that it should have."""
    pair = finite_array("anchor", np.asarray(anchor))
    if pair.shape != (2,) or abs(pair[1]) > _MAX_TIME:
        raise ValueError(f"anchor is {anchor!r}. Give (measured depth in m, two-way time in s).")
    # A depth that was rounded may lie just outside the log.
    if not md[0] - 0.5 <= pair[0] <= md[-1] + 0.5:
        raise ValueError(
            f"The anchor is at {pair[0]:g} m. Give a depth within the sonic log, "
            f"{md[0]:g} to {md[-1]:g} m."
        )
    return np.interp(pair[:1], md, sonic), pair[1:]


def _shot_knots(shots: Checkshots, depth: Array, sonic: Array) -> tuple[Array, Array]:
    """Return the sonic's time and the true time at the levels within the log."""
    inside = (shots.depth >= depth[0]) & (shots.depth <= depth[-1])
    if not inside.any():
        if shots.depth[-1] < depth[0] or shots.depth[0] > depth[-1]:
            raise ValueError(
                f"The checkshots ({shots.depth[0]:g} to {shots.depth[-1]:g} m) do not reach the "
                f"sonic log ({depth[0]:g} to {depth[-1]:g} m). Check their unit, or pass anchor=."
            )
        warn("No checkshot lies within the sonic log, so the time of its middle is interpolated.")
        middle = np.array([depth[0] + depth[-1]]) / 2
        return np.interp(middle, depth, sonic), np.interp(middle, shots.depth, shots.time)
    knots, times = np.interp(shots.depth[inside], depth, sonic), shots.time[inside]
    if np.ptp(knots) > 0.02 and not 1 / _MAX_DRIFT < np.ptp(times) / np.ptp(knots) < _MAX_DRIFT:
        warn(
            f"The checkshots take {np.ptp(times):.3f} s over an interval where the sonic takes "
            f"{np.ptp(knots):.3f} s. Check two_way, the units and the deviation."
        )
    return knots, times


def _warn_of_blind_gaps(md: Array, blind: NDArray[np.bool_], max_gap: float) -> None:
    """Warn of gaps in vp that no checkshot spans, since their error shifts all beyond."""
    length = np.gradient(md)[blind].sum()
    if length > max(max_gap, 5.0):
        warn(
            f"Time is carried across {length:.0f} m without sonic or checkshots, from "
            f"{md[blind][0]:g} m. Times beyond that gap are estimates."
        )
