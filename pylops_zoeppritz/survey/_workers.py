"""Running tasks on local threads, or on a Dask cluster."""

import importlib
import itertools
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import numpy as np

from .._support import in_threads, require, thread_count
from .._version import __version__


class Workers:
    """The workers of a Dask client, or else local threads."""

    def __init__(self, client: Any, threads: int | None) -> None:
        if client is not None and threads is not None:
            raise ValueError("threads has no effect with client. Set the threads of its workers.")
        if client is not None and not isinstance(client, require("distributed", "dask").Client):
            raise TypeError(f"client is a {type(client).__name__}. Pass a dask.distributed.Client.")
        if client is not None:
            # A lambda travels by value, so a worker of any release can answer it.
            package = __name__.partition(".")[0]
            releases = client.run(lambda: importlib.import_module(package).__version__)
            for address, release in releases.items():
                _check_release(f"The worker at {address}", release, __version__)
        self._client, self.threads = client, thread_count(threads)
        self.stop = np.zeros(1, np.int64)  # Ends the solves that are running on local threads.

    def capacity(self) -> int:
        """Return how many tasks can run at once now."""
        if self._client is None:
            return self.threads
        return max(sum(self._client.nthreads().values()), 1)

    def run(self, work: Callable[[Any], Any], items: Iterable[Any]) -> Iterator[tuple[int, Any]]:
        """Yield each item's number and ``work(item)``, in any order, with few items in hand."""
        if self._client is None:
            yield from enumerate(in_threads(work, items, self.threads, self.stop))
            return
        waiting, running = enumerate(items), dict[Any, int]()
        finished = require("distributed", "dask").as_completed(loop=self._client.loop)
        try:
            while True:
                # A cluster may grow, so its size is asked for each time.
                room = max(3 * self.capacity() - len(running), 0)
                for number, item in itertools.islice(waiting, room):
                    # Dask would look inside an argument for tasks of its own, but not in a partial.
                    task = partial(zoeppritz, __version__, work, item)
                    future = self._client.submit(task, pure=False)
                    running[future] = number
                    finished.add(future)
                if not running:
                    return
                future = next(finished)
                yield running.pop(future), future.result()
        finally:
            self._client.cancel(list(running))


def zoeppritz(release: str, work: Callable[[Any], Any], item: Any) -> Any:
    """Do a task for a client of this ``release``. Dask's dashboard shows the function's name."""
    _check_release("A worker that joined the run", __version__, release)
    return work(item)


def _check_release(worker: str, theirs: str, ours: str) -> None:
    if theirs != ours:
        raise RuntimeError(
            f"{worker} has pylops-zoeppritz {theirs}, and the client has {ours}. "
            "Install the same release on all of them."
        )
