"""How much there is of a facies, and how sure that is."""

import os
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._support import (
    VELOCITY_UNITS,
    Array,
    agreed_xy_unit,
    check_choice,
    finite_array,
    labelled,
    warn,
    whole_file,
)
from ..inversion import UNRECORDED, Places, Result
from ..survey import SurveyResult
from ._drawn import Drawn, drawn_in, facies_numbers, interval_ends

Mask = NDArray[np.bool_]
# From trace numbers and their (ntraces, ndraws, nt0) draws, the share of each sample that counts.
Share = Callable[[Any, NDArray[np.int8]], Array]

_TOTAL_UNITS = {
    "s": ("s, summed over traces", "s·m", "s·m²"),
    "m": ("m, summed over traces", "m²", "m³"),
}
# A trace's map is NaN if the others have this share of their thickness at times that it lacks.
_MISSED = 0.1
_NO_EDGES = "Draws of release 0.4 lack the doubt of the beds' edges. Invert again for the range."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Thickness:
    """The thickness of some facies at each trace, from `thickness` or `Field.pore_volume`.

    Attributes
    ----------
    draws : numpy.ndarray
        ``(*spatdims, ndraws)``, in ``unit``: equally likely maps, with NaN at traces without data.
    unit : str
        ``"s"`` of two-way time, or ``"m"``.
    facies : tuple of str
        The names of those that were counted.
    totals : numpy.ndarray
        ``(ndraws,)``: each map's sum over the traces with data, times the size of a bin.
    total_unit : str
        That of a volume, of a cross-section on a 2-D line, or of a plain sum if bins have no size.
        After a formation volume factor it starts with "standard", and the totals are divided by it.
    places : object or None
        As in `Result`.
    """

    draws: Array
    unit: str
    facies: tuple[str, ...]
    totals: Array
    total_unit: str
    places: Places | None
    _notes: tuple[str, ...] = ()
    _title: str = "Thickness"

    @property
    def mean(self) -> Array:
        """The map of the mean, with the shape ``spatdims``."""
        return np.asarray(self.draws.mean(axis=-1))

    @property
    def range(self) -> Array:
        """P90, P50 and P10 of the total: the low, middle and high case."""
        return np.asarray(np.quantile(self.totals, [0.1, 0.5, 0.9]))

    def quantile(self, q: ArrayLike) -> Array:
        """Return the map that a share ``q`` of the draws lie below, trace by trace.

        Parameters
        ----------
        q : float or array_like
            From 0 to 1. The low case, P90, is 0.1.

        Returns
        -------
        numpy.ndarray
            ``spatdims``, after any axis of ``q``. Its sum is no quantile of the total: see `range`.
        """
        shares = finite_array("q", q)
        if ((shares < 0) | (shares > 1)).any():
            raise ValueError(f"The quantile is {q!r}. Give 0 to 1: 0.1 for P90, the low case.")
        return np.asarray(np.quantile(self.draws, shares, axis=-1))

    def write(
        self,
        path: str | os.PathLike[str],
        *,
        quantile: float | None = None,
        overwrite: bool = False,
    ) -> None:
        """Write a map as text: a row of inline, crossline, x, y and value for each trace with data.

        Parameters
        ----------
        path : str or os.PathLike
            Its first line, after a ``#``, names the columns. Values are in `unit`.
        quantile : float, optional
            As for `quantile`. By default the mean is written.
        overwrite : bool
            Replace an existing file.

        Notes
        -----
        Some importers, `read_horizon` among them, take a thickness of zero for no value.
        """
        target, places = Path(path).expanduser(), self.places
        if places is None:
            raise ValueError("The traces have no line numbers. Call thickness with time=stacks.")
        if np.iterable(quantile):
            raise ValueError(f"quantile is {quantile!r}. A file holds one map: give one number.")
        if target.exists() and not overwrite:
            raise FileExistsError(f"{target} exists. Choose another path, or pass overwrite=True.")
        if not target.parent.is_dir():
            raise FileNotFoundError(f"The folder of {target} does not exist. Create it first.")
        values = np.ravel(self.mean if quantile is None else self.quantile(quantile))
        rows = np.c_[places.inline, places.crossline, places.x, places.y, values][~np.isnan(values)]
        with whole_file(target) as stream:
            heading = f"inline crossline x y thickness_{self.unit}"
            np.savetxt(stream, rows, "%d %d %.12g %.12g %.6f", header=heading)

    def to_xarray(self) -> Any:
        """Return a copy with named dimensions and coordinates: see :doc:`/xarray`.

        Returns
        -------
        xarray.Dataset
            ``thickness``, which is the mean, ``draws`` and ``totals``, each with its unit.
        """
        maps = {"thickness": ((), self.mean), "draws": (("draw",), np.moveaxis(self.draws, -1, 0))}
        totals, units = {"totals": (("draw",), self.totals)}, (self.unit, self.total_unit)
        found = labelled(maps, self.places, self.draws.shape[:-1], units=units, whole=totals)
        return found.assign_attrs(facies=" + ".join(self.facies))

    def __repr__(self) -> str:
        low, middle, high = self.range
        scale, unit = (1000, "ms") if self.unit == "s" else (1, "m")
        lines = (
            f"{self._title} of {' + '.join(self.facies)}, from {len(self.totals)} draws at "
            f"{self.mean.size} traces: the mean is up to {scale * np.nanmax(self.mean):.1f} {unit}",
            f"Total in {self.total_unit}: P90 {low:.4g} (the low case), P50 {middle:.4g}, "
            f"P10 {high:.4g} (the high case)",
        )
        return "\n".join(lines + self._notes)


def thickness(
    result: Result | SurveyResult | str | os.PathLike[str],
    facies: str | int | Iterable[str | int],
    *,
    top: ArrayLike | None = None,
    base: ArrayLike | None = None,
    unit: str = "s",
    time: Any = None,
    vp_unit: str | None = None,
    xy_unit: str | None = None,
) -> Thickness:
    """Map the thickness of a facies in each realization, and add it up.

    It adds no doubt of its own: summing ``result.realizations`` gives the same range.

    Parameters
    ----------
    result : Result, SurveyResult or path
        Of an inversion with a `FaciesPrior`. A path is the folder of a finished survey.
    facies : str, int or list
        One name or number, or several to count together.
    top, base : float or array_like, optional
        Each a time in s, or a horizon's picks as from `read_horizon`. By default, all that was
        inverted. A sample stands for the interval that ends at its time, and may count in part.
    unit : {"s", "m"}
        Two-way time, or metres by the inverted vp.
    time : array_like, Stacks or SeismicFiles, optional
        For a result of plain `invert`: its time axis in s, or the stacks, which also place it.
    vp_unit : {"m/s", "km/s", "ft/s"}, optional
        With ``unit="m"``. By default that of the survey or the prior, or else told from the size.
    xy_unit : str, optional
        That of the traces' coordinates, as in `read_stacks`. They give the size of a bin. By
        default the one that the stacks or `calibrate` stated, or else m.

    Returns
    -------
    Thickness
        Print it for P90, P50 and P10 of the total.

    Notes
    -----
    ``unit="m"`` multiplies each sample by half the inverted vp, which is the same for every draw.
    Very slow rock in ft/s can pass for m/s: give ``vp_unit``. An end outside the inversion's window
    gets a warning, and so do dead or invalid traces. A result from before release 0.4 has no draws,
    and must be inverted again.

    Where every stack is muted, nothing is counted, and there is a warning. A trace is NaN if the
    others hold the facies at the times that it lacks.

    The total is a volume on a grid with coordinates, a cross-section on a 2-D line, and a sum over
    traces if there are no coordinates, or they make no grid. A survey is read a block at a time,
    and the maps take 8 bytes for each trace and draw.

    Examples
    --------
    >>> pay = pz.thickness(field.invert(), "gas", unit="m")  # doctest: +SKIP
    """
    check_choice("unit", unit, list(_TOTAL_UNITS))
    drawn = drawn_in(result, time)
    numbers, ends = facies_numbers(facies, drawn.names), interval_ends(top, base, drawn)
    return measured(drawn, numbers, ends, unit, vp_unit, xy_unit)


def measured(
    drawn: Drawn,
    numbers: list[int],
    ends: Array,
    unit: str,
    vp_unit: str | None,
    xy_unit: str | None,
    share: Share | None = None,
) -> Thickness:
    """Add up some facies between the ends: all of each sample, or else a ``share`` of it."""
    xy_unit, notes = agreed_xy_unit(xy_unit, drawn.places.xy_unit if drawn.places else None), []
    if unit == "m":
        vp_unit = drawn.vp_unit if vp_unit is None else vp_unit
        check_choice("vp_unit", vp_unit, list(VELOCITY_UNITS))
        notes.append(f"Vp is taken to be in {vp_unit}.")
    elif vp_unit is not None:
        raise ValueError("vp_unit has no effect without unit='m'. Leave it out.")
    draws, cut, muted = _summed(drawn, numbers, ends, vp_unit, share)
    dead = np.isnan(draws[:, 0])
    if dead.all():
        raise ValueError("result has no trace with data between top and base. Widen them.")
    places = drawn.places and replace(drawn.places, xy_unit=xy_unit)
    size, power = places.bin() if places else (1.0, 0)
    if power:
        notes.append(f"A trace stands for {size:.4g} {('m of line', 'm²')[power - 1]}.")
        if xy_unit != "m":
            notes.append(f"The coordinates are taken to be in {xy_unit or 'm'}.")
    elif places and len(places.located()[0]) > 1:
        notes.append(
            f"The total is a sum over traces, as their coordinates make no grid or line in "
            f"{xy_unit or 'm'}. If they are in degrees, pass xy_unit='deg'."
        )
    if (drawn.release or "").startswith("0.4"):
        notes.append(_NO_EDGES)
    for doubt in _doubts(dead, cut & ~dead, muted & ~dead):
        warn(doubt)
        notes.append(doubt)
    return Thickness(
        draws=draws.reshape(*drawn.spatdims, -1),
        unit=unit,
        facies=tuple(drawn.names[k] for k in numbers),
        totals=size * np.nansum(draws, axis=0),
        total_unit=_TOTAL_UNITS[unit][power],
        places=places,
        _notes=tuple(notes),
    )


def _doubts(dead: Mask, cut: Mask, muted: Mask) -> Iterator[str]:
    """Say what the total leaves out."""
    if dead.any():
        yield (
            f"{dead.sum()} of the {len(dead)} traces are dead, invalid, outside the window or "
            "muted where the facies may lie. They are NaN in the maps, and the total leaves them "
            "out."
        )
    if cut.any():
        yield (
            f"At {cut.sum()} traces, top or base lies beyond the samples that were inverted. Only "
            "those samples are counted."
        )
    if muted.any():
        yield (
            f"At {muted.sum()} traces every stack is muted over a part of the interval, and the "
            "total counts nothing there. Give a top and a base that lie within the data."
        )


def _summed(
    drawn: Drawn, numbers: list[int], ends: Array, vp_unit: str | None, share: Share | None
) -> tuple[Array, Mask, Mask]:
    """Return ``(ntraces, ndraws)``, and which traces have an end beyond their data, or a mute."""
    time, draws, cut = drawn.time, np.empty(0), np.zeros(ends.shape[1], bool)
    dt, any_muted = (time[-1] - time[0]) / (len(time) - 1), False
    found, recorded = np.zeros((2, len(time)))  # At each time, over the traces.

    def spans(traces: Any) -> Array:
        """Return the seconds of each sample that lie between the ends."""
        top, base = ends[:, traces, None]
        return np.asarray((np.minimum(time, base) - np.maximum(time - dt, top)).clip(0))

    for traces, block in drawn.blocks():
        (top, base), solved = ends[:, traces, None], block[:, 0] >= 0
        weights, counted = spans(traces) * solved, np.isin(block, numbers)
        found += np.sum(counted.mean(axis=1) * weights, axis=0)
        recorded += solved.sum(axis=0)
        any_muted |= bool(np.any(block[:, 0] == UNRECORDED))
        first = np.where(solved, time - dt, np.inf).min(axis=1, keepdims=True)
        last = np.where(solved, time, -np.inf).max(axis=1, keepdims=True)
        beyond = (np.isfinite(top) & (top < first - dt)) | (np.isfinite(base) & (base > last + dt))
        # Where the base meets the top there is no thickness, with data or without.
        cut[traces], unknown = (beyond & (base > top))[:, 0], (base > top)[:, 0] & ~weights.any(1)
        if vp_unit:
            weights *= drawn.vp(traces).T * VELOCITY_UNITS[vp_unit] / 2
        weights[unknown] = np.nan
        draws = draws if draws.size else np.full((len(cut), block.shape[1]), np.nan)
        draws[traces] = np.einsum("xdt,xt->xd", share(traces, block) if share else counted, weights)

    muted, usual = np.zeros_like(cut), found / np.maximum(recorded, 1)
    for traces, block in drawn.blocks() if any_muted else ():
        lacking = (block[:, 0] == UNRECORDED) & (spans(traces) > 0)
        muted[traces], missed = lacking.any(axis=1), lacking @ usual > _MISSED * usual.sum()
        draws[traces] = np.where(missed[:, None], np.nan, draws[traces])
    return draws, cut, muted & ~cut
