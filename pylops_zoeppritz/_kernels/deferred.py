"""What shortens the wait on first use.

Numba optimises each function together with a copy of all that it calls, and makes machine code of
it, at every level of a chain of calls. `DeferringCompiler` leaves both to the function that Python
calls. It overrides private methods, so any other Numba than those tested gets the usual compiler.
"""

from typing import Any

from numba import types, version_info
from numba.core import cgutils
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.extending import intrinsic

DEFERS = version_info.short in ((0, 61), (0, 68))


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._final_module.data_layout

    def _optimize_final_module(self) -> None:
        self._for_callers = self._final_module.clone()
        # Callers keep the copies that they use. This library gets no machine code.
        for module, linkage in (
            (self._for_callers, "linkonce_odr"),
            (self._final_module, "available_externally"),
        ):
            for function in module.functions:
                if not function.is_declaration and function.linkage.name != "internal":
                    function.linkage = linkage

    def _get_module_for_linking(self) -> Any:
        self._ensure_finalized()
        return self._for_callers


class DeferringCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)


@intrinsic
def reference(_typing: Any, value: Any) -> Any:
    """Return a pointer to a copy, good until the caller returns. Item 0 is the value.

    Each call that passes a tuple itself spells out every field of every array in it.
    The copy keeps no array alive, so the caller must be one that counts no references.
    """

    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return cgutils.alloca_once_value(builder, args[0])

    return types.CPointer(value)(value), generate
