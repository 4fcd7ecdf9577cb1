"""The compiler settings that all kernels share."""

import hashlib
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import llvmlite.binding
import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable
from numpy.typing import NDArray

from .deferred import DEFERS, DeferringCompiler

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
_DEFERRED = _BORROWING | ({"pipeline_class": DeferringCompiler} if DEFERS else {})
_REORDER = {"fastmath": {"contract", "reassoc"}}


# Numba keys its cache on its own version and on the processor, but on none of these.
_SETTINGS = ("OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "BOUNDSCHECK", "DEBUGINFO_DEFAULT")
_NAMES: set[tuple[str, str]] = set()


def _lanes() -> int:
    """Return the doubles in a vector of the processor that Numba compiles for."""
    features = numba.config.CPU_FEATURES
    try:
        features = (
            llvmlite.binding.get_host_cpu_features().flatten() if features is None else features
        )
    except RuntimeError:  # LLVM cannot list the features of every processor.
        return 4
    return 8 if "+avx512f" in features.split(",") else 4


def _cache_key() -> str:
    """Digest all that shapes the machine code."""
    settings = [getattr(numba.config, name, None) for name in _SETTINGS]
    digest = hashlib.sha256(repr([LANES, DEFERS, llvmlite.__version__, settings]).encode())
    for path in sorted(Path(__file__).parent.glob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


LANES = _lanes()
_KEY = _cache_key()


def named(name: str) -> Callable[[Function], Function]:
    """Give a closure a name of its own, before it is compiled."""

    def rename(function: Function) -> Function:
        function.__qualname__ += f"_{name}"
        return function

    return rename


def _claimed(function: Function) -> Function:
    """Refuse a second function of one name.

    Numba tells their symbols apart only by a counter that differs between processes. Code that is
    loaded from the cache would then call whichever of the two was loaded first.
    """
    name = function.__module__, function.__qualname__
    if name in _NAMES:
        raise RuntimeError(f"Two kernels are called {'.'.join(name)}. Rename one with named().")
    _NAMES.add(name)
    return function


def _compiled(function: Function, **options: Any) -> Function:
    return cast(Function, numba.njit(**options)(_claimed(function)))


def kernel(function: Function) -> Function:
    """Compile a function that only other kernels call. It cannot create or return an array."""
    return _compiled(function, **_DEFERRED)


def hot(function: Function) -> Function:
    """Like `kernel`, for a loop that takes much of the time. It is optimised by itself first."""
    return _compiled(function, **_BORROWING)


def allocating(function: Function) -> Function:
    """Mark a function that creates arrays. Python runs it as it is, which spares compiling it."""
    return cast(Function, register_jitable(**_INNER)(_claimed(function)))


def pasted(function: Function) -> Function:
    """Paste a function into its callers: it may return a view, and is not compiled apart."""
    return _compiled(function, **_INNER, inline="always")


def scalar(function: Function) -> Function:
    """Compile a function that must be inlined for its caller's loop to vectorise."""
    return _compiled(function, **_DEFERRED, forceinline=True)


def summing(function: Function) -> Function:
    """Like `hot`, and free to reorder a sum, without which it cannot vectorise."""
    return _compiled(function, **_BORROWING | _REORDER)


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
    # run stale callees. The key in the name gives each version its own cache.
    function = _claimed(named(_KEY)(function))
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
