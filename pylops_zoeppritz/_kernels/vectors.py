"""Vector arithmetic. BLAS is avoided: its sums depend on its thread count."""

from .jit import Array, entry, summing_entry


@summing_entry
def dot(first: Array, second: Array) -> float:
    total = 0.0
    for i in range(first.size):
        total += first[i] * second[i]
    return total


@entry
def add_scaled(factor: float, source: Array, target: Array) -> None:
    for i in range(source.size):
        target[i] += factor * source[i]


@summing_entry
def add_scaled_and_dot(factor: float, source: Array, target: Array, other: Array) -> float:
    """Do `add_scaled`, and return `dot` of the new target and ``other``, in one pass."""
    total = 0.0
    for i in range(source.size):
        target[i] += factor * source[i]
        total += target[i] * other[i]
    return total


@entry
def set_scaled(factor: float, source: Array, target: Array) -> None:
    for i in range(source.size):
        target[i] = factor * source[i]


@entry
def combine(base: Array, factor: float, source: Array, target: Array) -> None:
    for i in range(source.size):
        target[i] = base[i] + factor * source[i]
