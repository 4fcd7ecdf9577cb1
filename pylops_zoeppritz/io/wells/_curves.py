"""The choice of the curves of a well, and of their units."""

from collections.abc import Mapping

import numpy as np

from ..._support import Array, first, warn
from ..text._headings import key
from ..text._table import NULLS, Column, Null, Table, equals
from ..text._units import DENSITY, LENGTH, SONIC, given_unit, to_si
from ._arrays import LIMITS

# In order of preference.
MNEMONICS = {
    "depth": "MD DEPT DEPTH MEASURED_DEPTH DEPTH_MD MDKB MDRT TDEP",
    "vp": "DTCO DTC DT DTP DT4P AC BATC DTCOMP SONIC VP PVEL VELP P_VELOCITY P_WAVE",
    "vs": "DTSM DTS DTSH DT4S ACS DTSHEAR VS SVEL VELS S_VELOCITY S_WAVE",
    "rho": "RHOB RHOZ DEN ZDEN DENS RHO DENSITY BULK_DENSITY",
}
_UNITS = {"depth": LENGTH, "vp": SONIC, "vs": SONIC, "rho": DENSITY}
# Where the median of a log lies, in m/s and kg/m3. A unit that puts it elsewhere is a mistake.
_USUAL = {"vp": (1350.0, 7500.0), "vs": (100.0, 4500.0), "rho": (1000.0, 3500.0)}
_TITLES = {"depth": "measured depth", "vp": "sonic log", "vs": "shear log", "rho": "density log"}
ESTIMATES = {"vs": "mudrock", "rho": "gardner"}


def usual_curves(table: Table, role: str) -> list[int]:
    """Return the columns that may hold a curve, in order of merit.

    One in the unit of another quantity, or a vertical depth, is listed only if there is no other.
    """
    names = MNEMONICS[role]
    found = table.fitting(names, _UNITS[role]) or table.fitting(names, None)
    along = [i for i in found if role != "depth" or table.headings[i].depth_kind != "tvd"]
    return along or found


def choose_curve(table: Table, role: str, column: Column | None, null: Null) -> tuple[int, Array]:
    """Return the index and values of the caller's curve, or of the first usual one that is full.

    A curve is full enough if it has half as many values as the fullest of its kind.
    """
    candidates = usual_curves(table, role) if column is None else [table.find(role, column)]
    counts: dict[int, float] = {}
    for index in candidates:
        try:
            values, _ = _curve(table, role, index, null)
        except ValueError:
            if not counts:
                raise
            continue  # Text in a curve that was not asked for does not spoil the file.
        if not np.isnan(values).all():
            counts[index] = len(values) if role == "depth" else (values > 0).sum()
            if len(counts) == 1 and 2 * counts[index] >= len(values):
                break
    if counts:
        index = next(i for i, count in counts.items() if 2 * count >= max(counts.values()))
        if len(set(candidates) & set(table.matching([table.names[index]]))) > 1:
            table.find(role, table.names[index])  # Refuses a name that two curves share.
        values, doubts = _curve(table, role, index, null)
        for doubt in doubts:
            warn(doubt)
        return index, values
    other = ""
    if how := ESTIMATES.get(role):
        other = f", or pass {role}={how!r} to estimate it, or {role}=False to read without it"
    empty = "".join(f" {table.label(index)} holds only nulls." for index in candidates)
    raise ValueError(
        f"{table.path} has no {_TITLES[role]} that we can find.{empty} {table.listing()} "
        f"Choose its column with {role}={other}."
    )


def logged_curves(table: Table, role: str, null: Null) -> list[str]:
    """Return the names of the usual curves of a log that hold anything but nulls."""

    def holds(index: int) -> bool:
        try:
            return not np.isnan(table.numbers(index, null)).all()
        except ValueError:  # Text, which is reported if the curve is read.
            return True

    return [table.label(i) for i in usual_curves(table, role) if holds(i)]


def _curve(table: Table, role: str, index: int, null: Null) -> tuple[Array, list[str]]:
    """Return a curve without the nulls that lost their sign, and a warning for each."""
    values, doubts = table.numbers(index, null, depth=role == "depth"), []
    for value in () if role == "depth" else map(abs, NULLS):
        if not (found := equals(values, value)).any():
            continue
        # A log that only passes through such a value comes close to it in the next row too.
        near = np.pad((values > 0.9 * value) & (values < 1.1 * value) & ~found, 1)
        if (found & ~near[:-2] & ~near[2:]).any():
            doubts.append(
                f"{table.path}: {table.label(index)} is {value:g} in {found.sum()} of its rows, "
                f"first on line {table.lines[first(found)[0]]}. Those values are taken for nulls: "
                f"pass null={value:g} to confirm it."
            )
            values[found] = np.nan
    return values, doubts


def curve_units(
    table: Table, curves: dict[str, tuple[int, Array]], units: Mapping[str, str] | None
) -> dict[str, str]:
    """Return the unit of each curve, or ask at once for all that are in doubt."""
    given = _given_units(table, curves, {} if units is None else units)
    found, problems, remedy = {}, [], dict(units or {})
    for role, (index, values) in curves.items():
        stated = table.unit(index, "units", given.get(role), _UNITS[role])
        # The caller's word is enough for an unusual rock, but not for an impossible one.
        fitting = _fitting(role, values, LIMITS if role in given else _USUAL)
        if stated in fitting:
            found[role] = stated
        elif role == "rho" and fitting and not stated and not table.headings[index].unit:
            found[role] = fitting[0]  # Its two units are a thousandfold apart.
        else:
            labelled = stated or table.headings[index].unit
            claim = f"is labelled {labelled!r}" if labelled else "has no unit"
            problems.append(
                f"{table.label(index)} {claim}, and its median of {np.nanmedian(values):.4g} fits "
                f"{' or '.join(fitting) or 'no unit that we know (a null? pass null=)'}."
            )
            likely = found.get("vp", remedy.get("vp"))  # The two sonics mostly share a unit.
            fitting = [unit for unit in fitting if unit == likely] or fitting
            remedy[role] = fitting[0] if len(fitting) == 1 else "..."
    if problems:
        raise ValueError(
            f"{table.path}: {' '.join(problems)} State the right units, as in units={remedy}, "
            "or choose other curves."
        )
    return found


def _fitting(role: str, values: Array, ranges: dict[str, tuple[float, float]]) -> list[str]:
    """Return the units in which a curve's median lies within its range."""
    if role == "depth":
        return list(LENGTH)
    positive = values[values > 0]  # Zeros are nulls in some files.
    if not len(positive):
        return []
    (low, high), median = ranges[role], np.median(positive, keepdims=True)
    return [unit for unit in _UNITS[role] if low <= to_si(median, unit)[0] <= high]


def _given_units(
    table: Table, curves: dict[str, tuple[int, Array]], units: Mapping[str, str]
) -> dict[str, str]:
    """Return the caller's units by role, whether they were given by role or by mnemonic."""
    if not isinstance(units, Mapping):
        raise ValueError(f"units is {units!r}. Give a dict, such as {{'vp': 'us/ft'}}.")
    roles = {key(table.label(index)): role for role, (index, _) in curves.items()}
    roles |= {key(role): role for role in curves}
    given = {}
    for name, unit in units.items():
        if (role := roles.get(key(str(name)))) is None:
            raise ValueError(
                f"units names {name!r}, which is not read from {table.path}. "
                f"Use {', '.join(map(repr, curves))}, or the mnemonics of those curves."
            )
        given[role] = given_unit(f"units[{name!r}]", unit, _UNITS[role])
    return given
