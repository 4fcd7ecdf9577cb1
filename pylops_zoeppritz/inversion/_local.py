"""The inputs that vary with place."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np

from ._options import Options

Item = TypeVar("Item")
Other = TypeVar("Other")


@dataclass(frozen=True, eq=False, kw_only=True)
class Local(Generic[Item]):
    """Their values at some traces, or else whatever will give those.

    `invert` has them for all its traces, a survey's chunk loads its own, and a well those of one.
    """

    m0: Item
    start: Item | None = None
    bounds: Item | None = None
    m0_covariance: Item | None = None
    horizons: Item | None = None
    weights: Item | None = None
    gain: Item | None = None
    window: Item | None = None  # (nt0, 1, *spatdims): the samples that may leave the background.
    credit: Item | None = None  # That of a `DataSet`, if only a whole survey could tell it.

    @staticmethod
    def of(m0: Any, options: Options) -> "Local[Any]":
        """Return those that a call gave as arrays."""
        names = "start", "bounds", "m0_covariance", "horizons", "weights", "gain"
        return Local(m0=m0, **{name: getattr(options, name) for name in names})

    def given(self) -> dict[str, Any]:
        """Return those that are not None, by name."""
        return {name: item for name, item in vars(self).items() if item is not None}

    def map(self, function: Callable[[Item], Other]) -> "Local[Other]":
        return Local(**{name: function(item) for name, item in self.given().items()})

    def at(self, trace: int) -> "Local[Any]":
        """Return the values of one trace, from arrays whose last axis is the traces, if any."""

        def pick(value: Any, ndim: int = 2) -> Any:
            return np.asarray(value)[..., trace] if np.ndim(value) > ndim else value

        bounds: Any = self.bounds
        return replace(
            replace(self, bounds=None).map(pick),
            bounds=None if bounds is None else tuple(map(pick, bounds)),
            m0_covariance=pick(self.m0_covariance, 3),
        )
