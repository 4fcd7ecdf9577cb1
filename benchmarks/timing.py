"""Timing peers side by side. Import this first: it confines the process to one core."""

import os
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", JAX_PLATFORMS="cpu")
# Forcing an old kernel on OpenBLAS would slow the peers.
os.environ.pop("OPENBLAS_CORETYPE", None)

_CAN_PIN = hasattr(os, "sched_setaffinity")
_CORES = os.sched_getaffinity(0) if _CAN_PIN else set()


def _pin(cores: set[int]) -> None:
    if _CAN_PIN:
        os.sched_setaffinity(0, cores)


_pin(set(sorted(_CORES)[:1]))


@contextmanager
def all_cores() -> Iterator[None]:
    _pin(_CORES)
    try:
        yield
    finally:
        _pin(set(sorted(_CORES)[:1]))


def race(*runners: Callable[[], Any], rounds: int = 5, calls: int = 1) -> list[float]:
    """Return each runner's best time a call. They take turns, after a warm-up."""
    best = [float("inf")] * len(runners)
    for runner in runners:
        runner()
    for _ in range(rounds):
        for k, runner in enumerate(runners):
            start = time.perf_counter()
            for _ in range(calls):
                runner()
            best[k] = min(best[k], (time.perf_counter() - start) / calls)
    return best


def report(label: str, ratio: float, note: str = "") -> None:
    print(f"{label:<58}{ratio:8.2f}  {note}", flush=True)
