"""Moving between the public layout and the kernels', and sharing out traces."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import NDArray

from ._checks import Array, whole_number

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

# Below this many samples, starting a thread costs more than it saves.
_SAMPLES_PER_THREAD = 200_000


def flatten_traces(array: NDArray[Any]) -> NDArray[Any]:
    """View ``(nt0, n, *spatdims)`` as ``(nt0, n, ntraces)``."""
    return array.reshape(*array.shape[:2], -1)


def trace_first(array: NDArray[Any]) -> Array:
    """Copy ``(nt0, n, *spatdims)`` to the kernels' ``(ntraces, n, nt0)``."""
    return flatten_traces(array).T.astype(np.float64, order="C")


def time_first(array: Array, shape: tuple[int, ...]) -> Array:
    """Undo `trace_first`."""
    return np.ascontiguousarray(array.T).reshape(shape)


def take_traces(array: NDArray[Any], traces: slice) -> Array:
    """Copy some traces, trace first, of an array that may hold one for all."""
    if array.shape[2] > 1:
        return trace_first(array[:, :, traces])
    return np.repeat(trace_first(array), traces.stop - traces.start, axis=0)


def split(count: int, size: int) -> list[slice]:
    """Cut ``range(count)`` into slices of at most ``size``."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def thread_count(threads: int | None) -> int:
    """Return the number asked for, or else Numba's."""
    if threads is not None:
        return whole_number("threads", threads, 1)
    try:
        numba.threading_layer()
    except ValueError:  # Asking would start Numba's threads, after which a forked child may die.
        return int(numba.config.NUMBA_NUM_THREADS)
    return int(numba.get_num_threads())


def in_threads(
    work: Callable[[Item], Outcome],
    items: Iterable[Item],
    threads: int,
    stop: NDArray[np.int64] | None = None,
) -> Iterator[Outcome]:
    """Yield ``work(item)`` in order, with only a few items in hand at a time.

    The caller's thread only waits, so Ctrl-C reaches it. ``stop[0]`` is then
    set, for running kernels to see.
    """
    pending: deque[Future[Outcome]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        try:
            for item in items:
                pending.append(pool.submit(work, item))
                if len(pending) > 4 * threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        except BaseException:
            if stop is not None:
                stop[0] = 1
            pool.shutdown(cancel_futures=True)
            raise


def over_traces(
    work: Callable[[slice], None], shape: tuple[int, ...], threads: int | None = None
) -> None:
    """Call ``work`` on slices that cover the traces of a trace-first ``shape``."""
    useful = min(shape[0], shape[0] * shape[1] * shape[2] // _SAMPLES_PER_THREAD)
    count = min(useful, thread_count(threads)) if useful > 1 else 1
    if count == 1:
        work(slice(0, shape[0]))
    else:
        list(in_threads(work, split(shape[0], -(-shape[0] // count)), count))
