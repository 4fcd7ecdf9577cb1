"""Which columns of a horizon hold the place and the time."""

import re
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from ..._support import Array
from .._placing import affine_map, misplaced, overlap
from ._cells import is_gap
from ._headings import key, parse_heading
from ._horizon_domain import domains
from ._horizon_table import row_cells
from ._lines import FilePath, Line
from ._units import any_unit

_LINES, _MAP = ["inline", "crossline"], ["x", "y"]
_ROLES = {
    "inline": r"(in|i)?line(no|number|3d)?|inl|il",
    "crossline": r"(cross|x)line(no|number|3d)?|crl|xl|cl|trace(no|number)?|cdp",
    "x": r"(cdp|utm)?x(coord\w*|utme?)?(m|ft)?|easting(m|ft)?",
    "y": r"(cdp|utm)?y(coord\w*|utmn?)?(m|ft)?|northing(m|ft)?",
    "time": r"(twtt?|owt|((two|one)way)?time|t)(auto|picked)?(m?s(ec)?)?",
    "z": r"z(m?s(ec)?)?",
}
_NOT_TIME = re.compile(
    r"(?i)amp(?!le)|(?<!tra)vel|error|uncert|thick|isoch|isopach|shift|resid|static|mis\W?tie"
    r"|(?<![a-z])(err|std|sd|sigma|diff\w*|delta|window|dip|date|clock|utc|creat\w+|export)(?![a-z])"
)
_PROSE = re.compile(r"(?i)and|are|by|in|is|of|the|then|to|.*:")  # No heading is one of these.
_REMEDY = "Pass columns=, such as {'inline': 0, 'crossline': 1, 'time': 2}, or with 'x' and 'y'."


def role_of(heading: str) -> str | None:
    """Return what a heading names: inline, crossline, x, y, time or z."""
    parsed = parse_heading(re.sub(r"[(\[].*", "", heading))
    keys = parsed.name.lower(), parsed.stem.lower()
    found = (role for name in keys for role, names in _ROLES.items() if re.fullmatch(names, name))
    return next(found, None)


def _splits(line: str) -> Iterator[list[str]]:
    """Yield the ways to part a line of a header, which need not be that of the rows."""
    line = line.lstrip("#!%/ ")
    yield from (row_cells(line, delimiter) for delimiter in ";|\t,")
    yield re.split(r"\s{2,}", line.strip())
    yield (words := re.findall(r"(?i)(?:(?:one|two)\Wway )?\S+(?: [(\[]\S+)?", line))
    # In "Columns: x, y and z in metres", other words qualify the heading before them.
    starts = [k for k, word in enumerate(words) if role_of(word)]
    phrases = [words[a:b] for a, b in pairwise([*starts, len(words)])]
    if not re.search(r"(?i)\b(by|then)\b", line):
        yield [f"{name} ({' '.join(rest)})" if rest else name for name, *rest in phrases]


def _fitted(names: list[str], words: Any) -> list[str]:
    """Return one heading a column, or none. OpendTect gives the column of names no heading."""
    if any(map(_PROSE.fullmatch, names)):
        return []
    if len(names) == np.sum(~words):
        rest = iter(names)
        return ["" if word else next(rest) for word in words]
    return names if len(names) == len(words) else []


def _count_roles(names: list[str]) -> int:
    return len(set(map(role_of, names)) - {None})


def _with_units(names: list[str], line: str) -> list[str] | None:
    """Return the headings with their units, if the line is a row of units."""
    measured = [k for k, name in enumerate(names) if name and role_of(name) not in _LINES]
    for cells in (*_splits(line), line.lstrip("#!%/ ").split()):
        stated = [cell for cell in cells if not is_gap(cell.strip("()[]"))]
        columns = range(len(names)) if len(cells) == len(names) else measured
        # Among words, a unit or two may be chance.
        needed = 1 if re.search(r"[;|\t,]", line) else max(1, len(stated) / 2)
        count = sum(bool(any_unit(cell)) for cell in stated)
        if len(cells) == len(columns) and count >= needed and not any(map(_PROSE.fullmatch, cells)):
            units = {k: c.strip("()[]") for k, c in zip(columns, cells, strict=True) if c in stated}
            return [f"{name} ({units[k]})" if k in units else name for k, name in enumerate(names)]
    return None


def column_headings(
    path: FilePath, header: list[str], later: list[Line], words: Any
) -> tuple[list[str], list[str]]:
    """Return each column's heading, or empty ones, and the remarks. ``words`` marks text."""
    text, found = "\n".join(header), list[tuple[list[str], int]]()
    if block := re.search(r"(?s)BEGIN HEADER\W*\n(.*)\nEND HEADER", text):  # Petrel's.
        found.append((re.sub(r"(?m)^#.*\n|^\w+,", "", block[1]).split("\n"), len(header)))
    found.append((re.findall(r"(?m)^#\s*(?:\d+:|Field: *\d+) *(.*)", text), len(header)))
    for k in reversed(range(len(header))[-50:]):
        found += [(names, k) for names in _splits(header[k])]
    fits: dict[int, list[str]] = {}  # A line is parted in the first way that fits.
    for names, k in found:
        if _count_roles(names := _fitted(names, words)) > 1:
            fits.setdefault(k, names)
    at = max(fits, key=lambda k: _count_roles(fits[k]), default=len(header))
    names = fits.get(at, [])
    if not names:  # Headings that are not understood are kept, so that they are reported.
        last = (n for n, k in found if k == len(header) - 1 and len(n) == len(words))
        worded = (n for n in last if _fitted(n, words) and all(re.search(r"[^\W\d]", c) for c in n))
        names = next(worded, [""] * len(words))
    for number, line in later:
        for other in (_fitted(cells, words) for cells in _splits(line)):
            said = [[(role_of(n), domains(n)) for n in one] for one in (names, other)]
            if _count_roles(other) > 1 and any(map(is_vertical, other)) and said[0] != said[1]:
                raise ValueError(
                    f"{path}, line {number}, gives other columns or units than those above. "
                    "Save each table as a file of its own."
                )
    listed = {key(name) for name in names} | {key("".join(names))}
    numbering = r"^#\s*(\d+:|Field: *\d+)|^\w+,(?=[^,]*$)"  # Before a heading on a line of its own.
    remarks = [line for line in header if key(re.sub(numbering, "", line)) not in listed]
    for line in header[at + 1 :]:
        if united := _with_units(names, line):
            names, remarks = united, [other for other in remarks if other != line]
            break
    return names, remarks + [line for _, line in later]


def is_vertical(heading: str) -> bool:
    """Tell whether a heading names a time or a depth."""
    role = role_of(heading)
    return role in ("time", "z") or (not role and bool(domains(heading)))


def _merit(heading: str) -> int:
    """Rank a column as the horizon's time. The lowest is the best, and 6 is something else."""
    role, said, unit = role_of(heading), domains(heading), parse_heading(heading).unit
    if role in (*_LINES, *_MAP) or not heading or _NOT_TIME.search(heading) or (unit and not said):
        return 6
    if role == "time":
        return 0 if re.search(r"(?i)twt|two", heading) else 1
    if said == {"time"}:
        return 2 if role else 3
    if said:  # A depth is chosen before an unknown column, so that the refusal can say so.
        return 4
    return 3 if role else 5


def column_roles(
    path: FilePath, given: Any, headings: list[str], values: Array, words: Any, known: Array | None
) -> Mapping[str, int]:
    """Return the columns of the time, and of the line numbers, the coordinates or both."""
    if given is not None:
        pairs = {*_LINES, "time"}, {*_MAP, "time"}
        columns = set(given.values()) if isinstance(given, Mapping) and set(given) in pairs else ()
        if len(set(range(len(words))).intersection(columns)) != 3:
            raise ValueError(f"columns is {given!r}, and {path} has {len(words)}. {_REMEDY}")
        return {role: int(column) for role, column in given.items()}
    numeric = np.flatnonzero(~words & ~np.isnan(values).all(axis=0)).tolist()
    if _count_roles(headings) < 2:
        whole = values[:, numeric][np.isfinite(values[:, numeric[:4]]).all(axis=1)]
        if not (layout := _layout(whole, known)):
            raise ValueError(
                f"{path} has {len(numeric)} columns of numbers, and no known headings that tell "
                f"its place from its two-way time. {_REMEDY}"
            )
        return {role: k for role, k in zip(layout, numeric, strict=False) if role}
    # "Line", "Trace" and "CDP" yield to the names that only a 3-D survey has.
    ranks = {
        role: {
            k: int(bool(re.match(r"(?i)\W*(line|trace|cdp(?![\W_]*[xy]))", text)))
            for k, text in enumerate(headings)
            if role_of(text) == role and not (words[k] and role == "inline")
        }
        for role in _LINES + _MAP
    }
    ranks["time"] = {
        k: _merit(text) + 6 * words[k]  # Text is chosen last, for the error to name its cell.
        for k, text in enumerate(headings)
        if _merit(text) < 6 and (k in numeric or role_of(text))
    }
    best = {role: [k for k in at if at[k] == min(at.values())] for role, at in ranks.items()}
    pairs_found = [pair for pair in (_LINES, _MAP) if all(len(best[role]) == 1 for role in pair)]
    if len(best["time"]) != 1 or not pairs_found:
        tied = [
            role for role in best if len(best[role]) > 1 and (role == "time" or not pairs_found)
        ]
        if tied:
            cause = f"{[headings[k] for k in best[tied[0]]]} could each be the {tied[0]}"
        elif pairs_found:
            cause = "none gives a time"
        else:
            cause = "no pair gives line numbers, or x and y on a map"
        raise ValueError(f"{path} has the headings {headings}, and {cause}. {_REMEDY}")
    roles = {role: best[role][0] for pair in (*pairs_found, ["time"]) for role in pair}
    if len(roles) == 5 and _alike(values[:, [roles[role] for role in _LINES]]):
        return {role: roles[role] for role in (*_MAP, "time")}
    return roles


def _alike(lines: Array) -> bool:
    """Tell whether all picks have the same line numbers, as Charisma's do outside a survey."""
    lines = lines[np.isfinite(lines).all(axis=1)]
    return len(lines) > 1 and not np.ptp(lines, axis=0).any()


def _layout(values: Array, known: Array | None) -> list[str]:
    """Name columns that have no headings, or return nothing if they could be read in two ways."""
    if values.shape[1] in (0, 1, 2, 4) or not len(values):
        return []

    def counts(pair: Array) -> bool:
        return bool(np.all((pair % 1 == 0) & (np.abs(pair) < 1e5)))

    one, two = values[:, :2], values[:, 2:4]
    if values.shape[1] == 3:
        lined = counts(one)
        if known is not None and lined and np.ptp(known[:, 2:], axis=0).any():
            lined = overlap(one, known[:, :2]) or not overlap(one, known[:, 2:])
        return [*(_LINES if lined else _MAP), "time"]
    # The survey tells any order of the first five columns.
    sample = values[np.isfinite(values[:, :5]).all(axis=1)][:: len(values) // 200 + 1]
    for lines in (_LINES, _LINES[::-1]) if known is not None and len(sample) else ():
        for order in lines + _MAP + ["time"], _MAP + lines + ["time"], [*_MAP, "time", *lines]:
            wrong = misplaced(sample[:, [order.index(role) for role in _LINES + _MAP]], known)
            if len(wrong) and not wrong.any():
                return order
    # Coordinates are a linear function of the line numbers that moves faster.
    faster = np.ptp(one, axis=0).sum() < np.ptp(two, axis=0).sum()
    leads = counts(one) and (faster or not counts(two))  # The line numbers come first.
    grid, place = (one, two) if leads else (two, one)
    if not counts(grid):
        return []
    large = np.abs(place).min() >= 1e5
    if _alike(grid) and np.abs(place).max() >= 1e5:
        return [*(["", "", *_MAP] if leads else [*_MAP, "", ""]), "time"]
    if not (large and (leads or not np.ptp(grid, axis=0).all())):
        skew = _skew(grid, place)
        # Whole milliseconds before the line numbers look like one of them.
        rivalled = not leads and counts(sample[:, 3:5])
        if skew == np.inf or (rivalled and _skew(sample[:, 3:5], sample[:, :2]) < skew - 0.01):
            return []
    return [*(_LINES + _MAP if leads else _MAP + _LINES), "time"]


def _skew(lines: Array, place: Array) -> float:
    """Return the cosine of the angle between the lines on the map, or infinity if they fit none."""
    if not len(lines):
        return np.inf
    axes = np.linalg.lstsq(lines - lines.mean(axis=0), place - place.mean(axis=0), rcond=None)[0]
    steps = np.hypot(*axes.T)
    # Coordinates may be rounded to whole units, or lie a little off the centres of their bins.
    if np.abs(affine_map(lines, place, lines) - place).max() > max(1, steps.min() / 4):
        return np.inf
    return float(abs(axes[0] @ axes[1]) / steps.prod()) if steps.all() else 0.0
