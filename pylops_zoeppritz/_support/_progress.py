"""Progress bars, with the time left."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from tqdm.auto import tqdm

_RECENT = 2  # The iterations over which the fall of a cost is averaged.

Advance = Callable[[int], Any]  # Is told of each amount of work that is done.


def unseen(_count: int) -> None:
    """The `Advance` of work that has no bar."""


def progress(
    items: Iterable[Any] | None, title: str, total: int, unit: str, show: bool, done: int = 0
) -> Any:
    """Return a bar that counts ``items`` as they are taken or, given None, its ``update`` calls."""
    return tqdm(items, title, total, unit=unit, initial=done, disable=not show)


@contextmanager
def descent_progress(
    niter: int, tol: float, slack: float, show: bool
) -> Iterator[Callable[[float], None]]:
    """Yield what to call with each iteration's cost. The bar ends where the descent should.

    That is once an iteration gains ``tol`` of the cost, or two gain ``slack``.
    """
    costs: list[float] = []

    def advance(cost: float) -> None:
        if show:
            costs.append(cost)
            bar.total = _expected_iterations(costs, niter, max(tol * cost, slack / 2))
            bar.update()

    with progress(None, "Coupling", 0, "iteration", show) as bar:
        yield advance
        bar.total = len(costs)


def _expected_iterations(costs: list[float], niter: int, gain: float) -> int:
    """Return when the cost's fall will be down to ``gain``, if it shrinks as it has of late.

    It is zero while it is too early to say, and the bar then only counts.
    """
    count = len(costs)
    if gain <= 0:
        return max(niter, count)
    if count < _RECENT + 2:
        return 0
    middle = max(count // 2, _RECENT + 1)
    then, now = ((costs[k - _RECENT - 1] - costs[k - 1]) / _RECENT for k in (middle, count))
    if not 0 < now < then:
        return max(niter, count)
    left = (count - middle) * math.log(now / gain) / math.log(then / now)
    return max(min(count + max(math.ceil(left), 1), niter), count)
