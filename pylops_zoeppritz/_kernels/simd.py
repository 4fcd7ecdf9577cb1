"""A vector of doubles that lives in one register.

LLVM will not keep a sliding window of samples in registers by itself, so the
convolutions and the banded solver spell it out. None checks its bounds.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from .jit import LANES, Array, allocating

_REGISTER = ir.VectorType(ir.DoubleType(), LANES)


class _VectorType(types.Type):
    pass


_vector = _VectorType(f"float64x{LANES}")


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _REGISTER)


def _define(operation: Any, instruction: str) -> None:
    """Give vectors an arithmetic operator."""

    @type_callable(operation)
    def typing(_context: Any) -> Any:
        return lambda first, second: _vector if first == second == _vector else None

    @lower_builtin(operation, _VectorType, _VectorType)
    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return getattr(builder, instruction)(*args, flags=("contract",))


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.bitcast(builder.gep(array.data, [args[1]]), _REGISTER.as_pointer())


@intrinsic
def load(_typing: Any, array: Any, index: Any) -> Any:
    """Return ``array[index : index + LANES]``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args)
        return builder.load(address, typ=_REGISTER, align=8)

    return _vector(array, types.intp), generate


@intrinsic
def store(_typing: Any, array: Any, index: Any, value: Any) -> Any:
    """Set ``array[index : index + LANES]``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        builder.store(args[2], _address(context, builder, signature, args), align=8)

    return types.void(array, types.intp, _vector), generate


@intrinsic
def splat(_typing: Any, value: Any) -> Any:
    """Return ``value`` in every lane."""

    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        register = _REGISTER(ir.Undefined)
        for lane in range(LANES):
            register = builder.insert_element(register, args[0], ir.IntType(32)(lane))
        return register

    return _vector(types.float64), generate


@intrinsic
def multiply_add(_typing: Any, first: Any, second: Any, addend: Any) -> Any:
    """Return ``first * second + addend``, lane by lane."""

    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(_REGISTER, [_REGISTER] * 3)
        name = f"llvm.fmuladd.v{LANES}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)

    return _vector(_vector, _vector, _vector), generate


@intrinsic
def lane_sum(_typing: Any, vector: Any) -> Any:
    """Return the sum of the lanes, added in pairs."""

    def generate(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        register, half = args[0], LANES // 2
        while half:
            order = ir.VectorType(ir.IntType(32), LANES)([lane ^ half for lane in range(LANES)])
            register = builder.fadd(register, builder.shuffle_vector(register, register, order))
            half //= 2
        return builder.extract_element(register, ir.IntType(32)(0))

    return types.float64(_vector), generate


@allocating
def aligned_rows(nrows: int, length: int) -> Array:
    """Return zeros whose rows start on a cache line, for faster vector loads."""
    length = (length + 7) // 8 * 8
    memory = np.zeros(nrows * length + 8)
    skip = -(np.intp(memory.ctypes.data) // 8) % 8
    return memory[skip : skip + nrows * length].reshape((nrows, length))
