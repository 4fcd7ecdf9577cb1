"""The traces that are examined for mistakes, and the warnings."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support import between_mutes, trace_first, warn
from ...operators import Acquisition
from ._columns import column_mistake
from ._lags import lag_mistake
from ._scale import scale_mistake

# These bound the cost, whatever the size of the data.
_MOST_TRACES, _MOST_STACKS = 16, 5
_GOLDEN = (5**0.5 - 1) / 2


def warn_of_mistakes(
    data: NDArray[Any],
    factors: NDArray[Any] | None,
    background: NDArray[Any],
    acquisition: Acquisition,
    *,
    lags: bool = True,
    quiet: bool = True,
) -> None:
    """Examine checked PP data, their weights and their background, each ``(nt0, n, ntraces)``.

    Any axis of ``factors`` may have length one, and so may the last of ``background``.
    Without ``lags`` or ``quiet``, lagging stacks or small contrasts are expected.
    """
    traces, stacks = examined_traces(data.shape[2]), _spaced_stacks(acquisition)
    values = trace_first(data[:, stacks[:, None], traces])
    live = np.ones(values.shape, bool) if values.all() else between_mutes(values)
    if factors is not None:
        live &= np.broadcast_to(factors, data.shape)[:, stacks[:, None], traces].T > 0
    values *= live / acquisition.peaks[stacks, None]
    for message in (
        column_mistake(background[:: len(data) // 32 + 1, :, traces % background.shape[2]]),
        scale_mistake(values, live, quiet),
        lag_mistake(values, live, stacks, acquisition) if lags else None,
    ):
        if message:
            warn(message)


def examined_traces(count: int) -> NDArray[np.int64]:
    """Choose traces at uneven steps, since even ones could all fall on the edge of a cube."""
    if count <= _MOST_TRACES:
        return np.arange(count)
    return np.sort(((0.5 + _GOLDEN * np.arange(_MOST_TRACES)) % 1 * count).astype(np.int64))


def _spaced_stacks(acquisition: Acquisition) -> NDArray[np.int64]:
    order = np.argsort(acquisition.ranges.sum(axis=1), kind="stable")
    count = min(len(order), _MOST_STACKS)
    return order[np.arange(count) * (len(order) - 1) // max(count - 1, 1)]
