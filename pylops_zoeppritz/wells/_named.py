"""Wells in any of the forms that users give them, and arguments given for each well."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support import Array, finite_array


@dataclass(frozen=True, eq=False)
class NamedWells:
    """Wells with their logs and, if they are known, their positions.

    The logs are as they were given: only their user knows the times to check them on.
    """

    logs: dict[str, Any]  # By the well's name, or else its number. None if it has only a place.
    positions: Array | None = None  # (nwells, 2): inline and crossline.
    argument: str = "logs"  # That which held them.

    @classmethod
    def checked(
        cls, given: Any, positions: Any = None, *, argument: str = "logs", need_logs: bool = True
    ) -> "NamedWells":
        """Read one well's logs, a list or dict of them, or an array of ``(nt0, 3, nwells)``.

        In place of ``positions``, each item of a dict may be ``(inline, crossline, logs)``.
        Without ``need_logs``, each must be that or ``(inline, crossline)``.
        """
        entries = _by_name(given)
        if need_logs and not entries:
            raise ValueError(f"{argument} is empty. Pass the logs of one well or more.")
        if need_logs and not any(map(_has_place, entries.values())):
            if positions is not None:
                positions = numbers_for_each(
                    "positions", positions, list(entries), 2, "(inline, crossline)"
                )
            return cls(entries, positions, argument)

        form = "(inline, crossline, logs)" + ("" if need_logs else " or (inline, crossline)")
        logs, places = {}, []
        for name, entry in entries.items():
            label = well_label(name, entries, argument)
            if not _has_place(entry) or (need_logs and not _has_logs(entry)):
                raise ValueError(f"{label} is not {form}. Give every well in that form.")
            logs[name] = entry[2] if len(entry) == 3 else None
            places.append(finite_array(label, entry[:2]))
        if positions is not None:
            raise ValueError(
                f"{argument} already holds each well's inline and crossline. Omit positions."
            )
        return cls(logs, np.reshape(places, (-1, 2)), argument)

    @property
    def names(self) -> list[str]:
        return list(self.logs)

    def label(self, name: str) -> str:
        """Name a well's logs in an error."""
        return well_label(name, self.logs, self.argument)

    def one_each(self, name: str, given: Any) -> list[Any]:
        """Return the items of a list or dict that has one for each well, in their order."""
        items = in_order(name, given, self.names)
        if not isinstance(items, list | tuple) or len(items) != len(self.logs):
            raise ValueError(
                f"{name} must be a list or dict, with one for each of {len(self.logs)} wells."
            )
        return list(items)


def _by_name(given: Any) -> dict[str, Any]:
    """Return what was given for each well, by its name or its number."""
    if isinstance(given, Mapping):
        by_name = {str(key): entry for key, entry in given.items()}
        distinct = len(by_name) == len(given)  # Not so with keys such as 1 and "1".
        return by_name if distinct else {repr(key): entry for key, entry in given.items()}
    if isinstance(given, np.ndarray) and given.ndim == 3:
        return {str(k): given[:, :, k] for k in range(given.shape[2])}
    # A list of rows of vp, vs and rho is one well.
    if isinstance(given, Sequence) and not isinstance(given, str):
        rows = len(given) > 0 and np.ndim(given[0]) == 1
        if not rows:
            return {str(k): entry for k, entry in enumerate(given)}
    return {"0": given}


def _has_place(entry: Any) -> bool:
    listed = isinstance(entry, tuple | list | np.ndarray) and np.iterable(entry)
    return listed and len(entry) in (2, 3) and np.isscalar(entry[0])


def _has_logs(entry: Any) -> bool:
    return len(entry) == 3 and not np.isscalar(entry[2])


def well_label(well: str, wells: Collection[str], argument: str = "logs") -> str:
    """Name one of some wells in an error, as an item of the argument that held them."""
    if list(wells) == ["0"]:
        return argument
    return f"{argument}[{well if well.isdigit() else repr(well)}]"


@contextmanager
def naming_well(well: str | None) -> Iterator[None]:
    """Put a well's name, if it has one, before any error of its input."""
    try:
        yield
    except (TypeError, ValueError) as error:
        if well is None:
            raise
        raise type(error)(f"Well {well}: {error}") from None


def in_order(name: str, given: Any, wells: list[str]) -> Any:
    """Return the values of a dict in the order of the wells, and anything else as it is."""
    if not isinstance(given, Mapping):
        return given
    by_name = {str(key): value for key, value in given.items()}
    if missing := [well for well in wells if well not in by_name]:
        raise ValueError(
            f"{name} lacks well {missing[0]!r}. Use the same names in logs and in {name}."
        )
    return [by_name[well] for well in wells]


def for_each_well(name: str, given: Any, wells: list[str]) -> list[Any]:
    """Return times or a window for each well, from one for all, or a list or dict of them."""
    given = in_order(name, given, wells)
    if not np.iterable(given) or not any(v is None or np.iterable(v) for v in given):
        return [given] * len(wells)
    if len(items := list(given)) != len(wells):
        raise ValueError(
            f"{name} has {len(items)} items. Give one, or one for each of {len(wells)} wells."
        )
    return items


def numbers_for_each(name: str, given: Any, wells: list[str], size: int, meaning: str) -> Array:
    """Return ``size`` numbers for each well."""
    array, count = finite_array(name, in_order(name, given, wells)), len(wells)
    if array.size != count * size or (min(count, size) > 1 and array.shape != (count, size)):
        raise ValueError(f"{name} is {given!r}. Give {meaning} for each of {count} well(s).")
    return array.reshape(count, size)
