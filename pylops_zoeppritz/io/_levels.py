"""The levels of a checkshot survey: their nulls, their signs and their repeats."""

import numpy as np
from numpy.typing import NDArray

from .._support import Array, first, warn
from ._columns import NULLS, Null, Table, equals

_MAX_REPEAT = 0.01  # s; two shots at one level agree better than this.
_SEVERAL = "If these are several wells, name them in a column WELL and choose with well=."


def sound_levels(table: Table, depth: int, time: int, null: Null) -> tuple[Array, NDArray[np.intc]]:
    """Return the depth and time of each level, sorted by depth, and its line."""
    values, lines = _without_unsigned_nulls(table, *table.complete([depth, time], null, sort=False))
    steps = np.diff(values[:, 0])
    steps *= np.sign(np.median(steps)) if len(steps) else 1
    # One long step back, between two runs forward. Levels shot on the way up make many.
    again = (steps[1:-1] < -0.2 * np.ptp(values[:, 0])) & (steps[:-2] > 0) & (steps[2:] > 0)
    if again.any() and np.diff(lines).all():  # Blocks side by side share their lines.
        line = lines[first(again)[0] + 2]
        warn(f"{table.path}, line {line}: the depth starts again; the runs are merged. {_SEVERAL}")
    order = np.argsort(values[:, 0], kind="stable")
    return values[order], lines[order]


def _without_unsigned_nulls(
    table: Table, values: Array, lines: NDArray[np.intc]
) -> tuple[Array, NDArray[np.intc]]:
    """Drop the levels with a value such as 999.25 or 9999 that the other levels do not bear out."""
    suspect = np.any([equals(values, -null) for null in NULLS], axis=0)
    sound, wrong = values[~suspect.any(axis=1)], np.zeros(len(values), bool)
    for k in (0, 1):
        known, rows = np.unique(sound[:, 1 - k], return_index=True)
        if len(known) > 1:
            at, own = values[:, 1 - k], sound[rows, k]
            slope = (own[-1] - own[0]) / (known[-1] - known[0])
            expected = np.interp(at, known, own) + slope * (at - np.clip(at, known[0], known[-1]))
            wrong |= suspect[:, k] & (np.abs(expected / np.maximum(values[:, k], 1) - 1) > 0.3)
    if wrong.any():
        warn(
            f"{table.path}, line {lines[wrong][0]}: {values[suspect & wrong[:, None]][0]:g} is "
            "taken for a null, and its level is left out. Pass it as null= to confirm that."
        )
    return values[~wrong], lines[~wrong]


def downward(depth: Array, time: Array, *, heights: bool) -> tuple[Array, Array]:
    """Make depth and time grow downward. The depths come sorted, and may be ``heights``.

    The value farthest from zero tells a column's sign, since the top may lie above the datum.
    """

    def is_negative(values: Array) -> bool:
        return bool(-values.min() > values.max())

    opposed = time[0] > time[-1]
    if heights:
        turn_time = is_negative(time)
        turn_depth = opposed != turn_time
    else:
        turn_depth = is_negative(depth)
        turn_time = opposed != turn_depth and is_negative(time)
    return -depth if turn_depth else depth, -time if turn_time else time


def averaged(
    table: Table, depth: Array, time: Array, lines: NDArray[np.intc]
) -> tuple[Array, Array]:
    """Average the levels that were shot twice, whose depths may differ by a rounding."""
    order = np.argsort(depth, kind="stable")
    depth, time, lines = depth[order], time[order], lines[order]
    steps = np.diff(depth)
    new = np.concatenate([[True], steps > min(0.5, 0.05 * np.median(steps))])
    level = np.cumsum(new) - 1
    if (apart := ~new[1:] & (np.abs(np.diff(time)) > _MAX_REPEAT)).any():
        i = first(apart)[0] + 1
        warn(
            f"{table.path}, line {lines[i]}: {depth[i]:g} m is at both {time[i - 1]:g} and "
            f"{time[i]:g} s, which are averaged. {_SEVERAL}"
        )
    depth, time = (np.bincount(level, values) / np.bincount(level) for values in (depth, time))
    if (wrong := np.diff(time) <= 0).any():
        i = first(wrong)[0] + 1
        raise ValueError(
            f"{table.path}, line {lines[new][i]}: the time at {depth[i]:g} m is no later "
            f"than at {depth[i - 1]:g} m. Correct or remove one of the two levels."
        )
    return depth, time
