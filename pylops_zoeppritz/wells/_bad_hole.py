"""Bad hole: finding it from the caliper and the density correction, and mending the logs in it."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.ndimage import percentile_filter

from .._support import PARAMETERS, Array, positive_number, warn
from ..io import DENSITY, DIAMETER, Heading, Well, parse_heading

Mask = NDArray[np.bool_]

_CALIPERS = "CALI CAL HCAL CALIPER CALS CALX CALY CAL1 C1 C2 HDAR HD HD1 LCAL"
_BIT_SIZES = "BS BIT BITSIZE BSZ"
_CORRECTIONS = "DRHO HDRA ZCOR DCOR DRH DENC DRHB"
# These also name gases in the mud, and the depths of the hole and the bit, so their unit must fit.
_VAGUE = ("C1", "C2", "HD", "BIT")
_HOLES = (0.07, 0.95)  # m; no bit is smaller or larger.
_GAUGE_SPAN = 151  # m; a washout is shorter than this, and a section of one bit is longer.
_FLANK = 5.0  # m of good hole to each side, with which an interval is compared.
# Mud is slow and light. A log that it spoils reads this much below the rock beside it.
_DROPS = np.array([0.04, 0.04, 0.02])
_MUDDY = 0.92  # A density below this share of the rock beside it is grossly spoilt.
_LEDGE = 3.0  # m; on less good hole than this, a density tool's pad cannot settle.
_ROCKS = (1500.0, 3000.0)  # kg/m3; where the median of a density log lies.
_COAL = 1800.0  # kg/m3; of rocks, only coal is lighter.
_LONGEST_DENSITY = 30.0  # m; the sonic stands in for no more density than this.


def clean_logs(
    well: Well,
    *,
    bit_size: float | None = None,
    max_washout: float = 0.04,
    max_correction: float = 100.0,
    max_gap: float = 5.0,
    keep: ArrayLike | None = None,
) -> Well:
    """Repair or blank the logs in bad hole, as the caliper and the density correction show it.

    Good hole is left alone, however unusual its rock, but for a low density on a ledge of up to
    3 m between washouts. In a washout, a log is changed only if it reads lower than one side.

    Parameters
    ----------
    well : Well
    bit_size : float, optional
        In m. By default the file's curve, or else the caliper's own baseline.
    max_washout : float, optional
        A hole that is wider than the bit by more than this, in m, is washed out.
    max_correction : float, optional
        A density whose correction is larger than this, in kg/m³, is wrong.
    max_gap : float, optional
        Intervals up to this length in m are interpolated. In longer ones, up to 30 m, density
        follows a sound sonic log. The rest become NaN.
    keep : (n,) array of bool, optional
        True at the depths to leave alone. By default, where the file's curve COAL is positive.

    Returns
    -------
    Well
        A copy, whose ``changes`` list what was done. Print it to read them.

    Notes
    -----
    Diameters may be in inches, mm, cm, ft or m, and the correction in g/cm³ or kg/m³. With neither
    caliper nor correction, nothing is changed. The caliper's baseline misses washouts longer than
    about 130 m. A bit size in the LAS header is not used, since it holds for one section only.

    The sonic logs are changed only at twice ``max_washout``, or where the density is 8 % low. A
    coal that has caved is kept if its density correction is small; otherwise use ``keep``.

    Examples
    --------
    >>> depth, logs = np.arange(1000.0, 1100), np.tile([3000.0, 1500, 2400], (100, 1))
    >>> caliper = np.full(100, 8.5)
    >>> caliper[40:43], logs[40:43, 2] = 13, 1900
    >>> pz.clean_logs(pz.Well(depth, logs, extra={"CALI": caliper})).changes[1:]
    ('1040.0 to 1042.0 m, washed out: rho interpolated.',)
    """
    if not isinstance(well, Well):
        raise TypeError(f"well is a {type(well).__name__}. Pass a Well, as from read_well.")
    max_gap = positive_number("max_gap", max_gap, or_zero=True)
    if positive_number("max_washout", max_washout) > 0.5:
        raise ValueError(f"max_washout is {max_washout:g}. Give it in m: an inch is 0.0254.")
    if positive_number("max_correction", max_correction) < 1:
        raise ValueError(f"max_correction is {max_correction:g}. Give it in kg/m3, such as 100.")
    kept = _kept(well, keep)
    (excess, caliper), (correction, corrector) = _excess(well, bit_size), _correction(well)
    if not caliper and not corrector:
        note = "No caliper or density correction was found, so nothing was changed."
        return replace(well, changes=(*well.changes, note))
    # A washout reaches as far as half its threshold, since its edges spoil the logs too.
    washed = _grown(excess > max_washout, excess > max_washout / 2) & ~kept
    corrected = _grown(correction > max_correction, correction > max_correction / 2) & ~kept
    depth, logs, bad = well.depth, well.logs.copy(), washed | corrected
    changes = [f"Bad hole was sought with {' and '.join(filter(None, (caliper, corrector)))}."]
    ledges = _ledges(depth, bad) & ~kept
    bad |= ledges
    for rows in _runs(bad):
        wrong = np.zeros(logs.shape, bool)
        if washed[rows].any():
            inside, beside = _levels(well, rows, ~bad & ~kept)
            low = inside < (1 - _DROPS) * beside
            # A sonic tool bears a wider hole than a density pad, and slow shales often cave.
            low[:2] &= (excess[rows] > 2 * max_washout).any() or inside[2] < _MUDDY * beside[2]
            wrong[rows] = low & ~ledges[rows, None]
            wrong[rows, 2] |= ledges[rows] & (logs[rows, 2] < _MUDDY * beside[2])
        wrong[rows, 2] |= corrected[rows]
        wrong &= ~np.isnan(logs)
        light = logs[rows, 2] < _COAL
        if light.mean() > 0.5 and np.max(correction[rows][light]) < max_correction / 2:
            done = ["left alone as coal, since the density needed no correction"]
        else:
            done = [
                f"{PARAMETERS[k]} {_mend(depth, logs, k, wrong, max_gap)}"
                for k in range(3)
                if wrong[:, k].any()
            ]
        if done:
            why = "washed out" if washed[rows].any() else "large density correction"
            changes.append(
                f"{depth[rows][0]:.1f} to {depth[rows][-1]:.1f} m, {why}: {', '.join(done)}."
            )
    logs[logs[:, 1] >= logs[:, 0] * np.sqrt(3 / 4), 1] = np.nan
    logs[~bad] = well.logs[~bad]
    return replace(well, logs=logs, changes=(*well.changes, *changes))


def _kept(well: Well, keep: ArrayLike | None) -> Mask:
    """Return the mask of depths to leave alone: ``keep``, or else where the file marks coal."""
    if keep is None:
        curves = _curves(well, "COAL", None)
        return curves[0][0] > 0 if curves else np.zeros(len(well.depth), bool)
    mask = np.asarray(keep)
    if mask.dtype != bool or mask.shape != well.depth.shape:
        raise ValueError(
            f"keep has shape {mask.shape} and type {mask.dtype}. "
            f"Give {len(well.depth)} booleans, one for each of well.depth."
        )
    return mask


def _curves(
    well: Well, mnemonics: str, units: dict[str, float] | None
) -> list[tuple[Array, str, Heading]]:
    """Return the curves with such a name and no other kind of unit, the fullest first.

    A vague name without a unit comes after all others.
    """
    headings = {n: parse_heading(n.split(":")[0], well.units.get(n, "")) for n in well.extra}
    names = [n for m in mnemonics.split() for n, h in headings.items() if h.name == m]
    curves = [(well[n], n, headings[n]) for n in names if not units or headings[n].may_be_in(units)]
    curves = [c for c in curves if c[0].dtype.kind == "f" and np.isfinite(c[0]).any()]
    return sorted(
        curves, key=lambda c: (c[2].name in _VAGUE and not c[2].unit, -np.isfinite(c[0]).sum())
    )


def _diameter(well: Well, mnemonics: str) -> tuple[Array, str]:
    """Return a diameter in m: in its stated unit, or else the first that makes it a hole's."""
    for values, name, heading in _curves(well, mnemonics, DIAMETER):
        if not (values > 0).any():
            continue
        stated, usual = heading.known_unit, np.median(values[values > 0])
        fitting = [unit for unit, m in DIAMETER.items() if _HOLES[0] < usual * m < _HOLES[1]]
        gas = heading.name in ("C1", "C2") and "C3" in well  # No caliper has a third diameter.
        if heading.name in _VAGUE and stated not in fitting and (heading.unit or gas):
            continue
        if not fitting:
            warn(f"{name} has a median of {usual:g}, which is no hole's diameter. It is not used.")
            continue
        unit = stated if stated in fitting else fitting[0]
        if heading.name in _VAGUE and not stated and np.nanmax(values) * DIAMETER[unit] > _HOLES[1]:
            warn(f"{name} has no unit, and peaks beyond any hole's diameter. It is not used.")
            continue
        if unit != stated and (stated or heading.name in ("C1", "C2")):
            warn(
                f"{name} has {f'the unit {stated}' if stated else 'no unit'} and a median of "
                f"{usual:g}. It is taken for a diameter in {unit}. If not, correct Well.units."
            )
        return np.where(values > 0, values * DIAMETER[unit], np.nan), name
    return np.full(len(well.depth), np.nan), ""


def _excess(well: Well, bit_size: float | None) -> tuple[Array, str]:
    """Return how much wider the hole is than the bit, in m, and the words for what tells it."""
    (caliper, name), (bit, source) = _diameter(well, _CALIPERS), _diameter(well, _BIT_SIZES)
    if bit_size is not None:
        if not _HOLES[0] < positive_number("bit_size", bit_size) < _HOLES[1]:
            raise ValueError(f"bit_size is {bit_size:g}. Give it in m: 8.5 inches is 0.216.")
        if not name:
            raise ValueError(f"bit_size needs a caliper, and the well has none of {_CALIPERS}.")
        bit, source = np.full(len(caliper), bit_size), f"a bit of {bit_size:g} m"
    if not name:
        return caliper, ""
    known = ~np.isnan(caliper)
    metres = np.arange(well.depth[known][0], well.depth[known][-1] + 1)
    baseline = np.interp(metres, well.depth[known], caliper[known])
    # An opening: it removes bulges, and leaves the step between two bits where it is.
    for percentile in (10, 90):
        baseline = percentile_filter(baseline, percentile, _GAUGE_SPAN, mode="reflect")
    gauge = np.where(np.isnan(bit), np.interp(well.depth, metres, baseline), bit)
    return caliper - gauge, f"{name} against {source or 'its own baseline'}"


def _correction(well: Well) -> tuple[Array, str]:
    """Return the size of the density correction in kg/m³, and its name."""
    for values, name, heading in _curves(well, _CORRECTIONS, DENSITY):
        size = np.abs(values)
        if _ROCKS[0] < np.nanmedian(values) * DENSITY.get(heading.known_unit, 1) < _ROCKS[1]:
            continue  # DENC also names the corrected density.
        in_kg = heading.unit.lower().startswith("k") or np.nanpercentile(size, 95) > 2
        return size * (1 if in_kg else 1000), name
    return np.full(len(well.depth), np.nan), ""


def _runs(mask: Mask) -> list[slice]:
    """Return a slice for each stretch of true values."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [slice(*pair) for pair in edges.reshape(-1, 2)]


def _grown(seeds: Mask, within: Mask) -> Mask:
    """Return the runs of ``within`` that hold a seed."""
    run = np.cumsum(~within)
    return within & np.isin(run, run[seeds])


def _ledges(depth: Array, bad: Mask) -> Mask:
    """Tell where good hole between bad is too short for the density tool's pad to settle."""
    ledges = np.zeros(len(bad), bool)
    for rows in _runs(~bad):
        if rows.start > 0 and rows.stop < len(bad):
            ledges[rows] = depth[rows.stop] - depth[rows.start] <= _LEDGE
    return ledges


def _levels(well: Well, rows: slice, good: Mask) -> Array:
    """Return ``(2, 3)``: the logs' lower quartiles in an interval, and in good hole nearby."""
    count = max(1, round(_FLANK / np.median(np.diff(well.depth))))
    levels = np.full((2, 3), np.nan)
    for k, log in enumerate(well.logs.T):
        sound, inside = np.flatnonzero(good & ~np.isnan(log)), log[rows][~np.isnan(log[rows])]
        at = np.searchsorted(sound, rows.start)
        sides = [log[side] for side in (sound[:at][-count:], sound[at:][:count]) if len(side)]
        if len(inside) and sides:
            # The higher side counts, since a gas sand on the other would hide the washout.
            levels[:, k] = np.percentile(inside, 25), max(np.percentile(s, 25) for s in sides)
    return levels


def _mend(depth: Array, logs: Array, k: int, wrong: Mask, max_gap: float) -> str:
    """Replace the ``wrong`` values of log ``k`` in place, and return the words for how."""
    rows = np.flatnonzero(wrong[:, k])
    ends = np.array([rows[0] - 1, rows[-1] + 1]).clip(0, len(depth) - 1)
    logs[rows, k], length = np.nan, np.ptp(depth[ends])
    if length <= max_gap:
        trend, how = np.ones(len(depth)), "interpolated"
    elif k == 2 and length <= _LONGEST_DENSITY and not wrong[:, 0].any():
        trend, how = logs[:, 0] ** 0.25, "predicted from vp"  # Gardner's exponent.
    else:
        return "blanked"
    logs[rows, k] = trend[rows] * np.interp(depth[rows], depth[ends], logs[ends, k] / trend[ends])
    return "blanked" if np.isnan(logs[rows, k]).all() else how
