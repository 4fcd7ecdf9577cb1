"""The compiler settings that all kernels share."""

import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable
from numpy.typing import NDArray

from .deferred import DeferringCompiler

Array = NDArray[np.float64]
Indices = NDArray[np.int64]
Function = TypeVar("Function", bound=Callable[..., Any])
# Given a bare constant, Numba compiles a callee once more for that very value.
variable: Callable[[int], int] = cast(Any, np.intp)

# Full fastmath would assume away the NaNs and infinities that we test for.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "fastmath": {"contract"}}
# Kernels that only other kernels call compile faster without Python wrappers.
_INNER = _OPTIONS | {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
# Counting references to arrays took a tenth of the solver's time.
_BORROWING = _INNER | {"_nrt": False}
_DEFERRED = _BORROWING | {"pipeline_class": DeferringCompiler}
_REORDER = {"fastmath": {"contract", "reassoc"}}


def _sources_digest() -> str:
    sources = sorted(Path(__file__).parent.glob("*.py"))
    return hashlib.sha256(b"".join(p.read_bytes() for p in sources)).hexdigest()[:12]


_DIGEST = _sources_digest()


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call. It cannot create or return an array."""
    return cast(Function, numba.njit(**_DEFERRED)(function))


def hot(function: Function) -> Function:
    """Like `kernel`, for a loop that takes much of the time. It is optimised by itself first."""
    return cast(Function, numba.njit(**_BORROWING)(function))


def allocating(function: Function) -> Function:
    """Mark a function that creates arrays. Python runs it as it is, which spares compiling it."""
    return cast(Function, register_jitable(**_INNER)(function))


def pasted(function: Function) -> Function:
    """Paste a function into its callers: it may return a view, and is not compiled apart."""
    return cast(Function, numba.njit(**_INNER, inline="always")(function))


def scalar(function: Function) -> Function:
    """Compile a function that must be inlined for its caller's loop to vectorise."""
    return cast(Function, numba.njit(**_DEFERRED, forceinline=True)(function))


def summing(function: Function) -> Function:
    """Like `hot`, and free to reorder a sum, without which it cannot vectorise."""
    return cast(Function, numba.njit(**_BORROWING | _REORDER)(function))


def entry(function: Function) -> Function:
    """Compile a function that Python calls: cached, and free of the GIL."""
    return _cached(function, _OPTIONS)


def borrowing_entry(function: Function) -> Function:
    """Like `entry`, with the limits of `kernel`."""
    return _cached(function, _OPTIONS | {"_nrt": False})


def summing_entry(function: Function) -> Function:
    """Like `entry`, with the freedom of `summing`."""
    return _cached(function, _OPTIONS | _REORDER)


def _cached(function: Function, options: dict[str, Any]) -> Function:
    if numba.config.DISABLE_JIT:
        return cast(Function, _refuse)
    # Numba checks only the function's own file, so after an upgrade it would
    # run stale callees. The digest in the name gives each version its own cache.
    function.__qualname__ += f"_{_DIGEST}"
    options = options | {"nogil": True, "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(**options, cache=True)(function))
    except RuntimeError:  # No writable folder for a cache.
        return cast(Function, numba.njit(**options)(function))


def _refuse(*_arguments: Any) -> None:
    raise RuntimeError(
        "NUMBA_DISABLE_JIT is set, but the kernels of pylops-zoeppritz use vector instructions "
        "that Python cannot run. Unset it."
    )


class _Notice(event.Listener):
    """Explains the wait once, where a person is watching. A cached kernel raises no event."""

    given = False

    def on_start(self, compiling: Any) -> None:
        module = getattr(compiling.data["dispatcher"].py_func, "__module__", None) or ""
        if not self.given and module.startswith(str(__package__)):
            self.given = True
            if (sys.stderr and sys.stderr.isatty()) or "ipykernel" in sys.modules:
                print("pylops-zoeppritz: compiling for this machine, once.", file=sys.stderr)

    def on_end(self, compiling: Any) -> None:
        pass


event.register("numba:compile", _Notice())
