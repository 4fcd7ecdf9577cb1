"""Exact PP and PS coefficients and their derivatives, in the paper's symbols.

This is the contrast sequence of Weibull and Ahmed (arXiv 2512.13172) with two
changes of scale that leave R as it is. Slownesses are in units of ``1 / vp1``,
and ``P`` and ``Q`` are multiplied by ``vs1 * vs2``. Nothing is then divided by
a shear velocity, so fluids are ordinary input. ``b1`` and ``b2`` are the shear
velocities over ``vp1``, ``c1`` and ``c2`` the cosines of the S-wave angles,
and ``E`` is the paper's ``e * S1``. A name that starts with ``l`` is the
adjoint variable of the rest of the name.

Numba compiles the one sequence twice: real before the critical angle, where it
vectorises, and complex after it.
"""

import math
from typing import Any

from .contrasts import FLUID, Contrasts
from .jit import scalar

# The derivative of a square root is infinite at a critical angle. Rounding
# cannot resolve a root below this, so the derivative stops growing there.
_SMALLEST_ROOT = 1e-8


@scalar
def _real_roots(squares: tuple[float, float, float]) -> Any:
    """Return three square roots and their inverses, for the price of one division."""
    x, y, z = _root(squares[0]), _root(squares[1]), _root(squares[2])
    a, b, c = max(x, _SMALLEST_ROOT), max(y, _SMALLEST_ROOT), max(z, _SMALLEST_ROOT)
    inverse = 1.0 / (a * b * c)
    return (x, b * c * inverse), (y, a * c * inverse), (z, a * b * inverse)


@scalar
def _root(square: float) -> float:
    return math.sqrt(max(square, 0.0))


@scalar
def _principal(square: float, size: tuple[float, float]) -> tuple[complex, complex]:
    """Return the principal root and its inverse, given those of ``abs(square)``."""
    root, inverse = size
    if square < 0.0:
        return complex(0.0, root), complex(0.0, -inverse)
    return complex(root, 0.0), complex(inverse, 0.0)


@scalar
def _sequence(converted: bool, contrasts: Contrasts, sine: float, M1: float, roots: Any) -> Any:
    er, _, b1, b2 = contrasts
    q2 = sine * sine
    (c1, inverse_c1), (M2, inverse_M2), (c2, inverse_c2) = roots

    E = 0.5 * ((1.0 + er) * b2 * b2 - (1.0 - er) * b1 * b1)
    f = 1.0 - er * er
    D = E * q2
    A = er - 2.0 * D
    K = 2.0 * D - A
    B, C = 1.0 - K, 1.0 + K
    N1, N2 = c1 * b2, c2 * b1
    coupling, cosines, stretched = 16.0 * E * D, c1 * (M2 * c2), 4.0 * q2 * A
    transmitted = C * C * N2 + f * N1
    P = M1 * (B * B * N1 + f * N2 + coupling * cosines)
    Q = M2 * transmitted + stretched * A * (b1 * b2)
    inverse = 1.0 / (P + Q)

    if converted:
        # A fluid above carries no reflected S wave.
        lS = (-4.0 * M1 * sine if b1 > FLUID else 0.0) * inverse
        R = lS * (A * B * b2 + 2.0 * C * E * M2 * c2)
        lP = lQ = -R * inverse
    else:
        R = (P - Q) * inverse
        lP, lQ = (1.0 - R) * inverse, -(1.0 + R) * inverse

    # The reverse sweep. The compiler drops it where only R is used.
    lP1, lQ2, lA2 = lP * M1, lQ * M2, lQ * stretched
    lN1, lN2 = lP1 * (B * B) + lQ2 * f, lP1 * f + lQ2 * (C * C)
    lf = lP1 * N2 + lQ2 * N1
    lA, lB, lC = 2.0 * (b1 * b2) * lA2, 2.0 * B * N1 * lP1, 2.0 * C * N2 * lQ2
    lE, lroots = 32.0 * D * cosines * lP1, lP1 * coupling
    lM2 = lroots * c1 * c2 + lQ * transmitted
    lc1 = lN1 * b2 + lroots * (M2 * c2)
    lc2 = lN2 * b1 + lroots * c1 * M2
    lb1, lb2 = lN2 * c2 + lA2 * A * b2, lN1 * c1 + lA2 * A * b1
    if converted:
        lA, lB, lb2 = lA + lS * B * b2, lB + lS * A * b2, lb2 + lS * A * B
        lC, lE = lC + 2.0 * lS * E * M2 * c2, lE + 2.0 * lS * C * M2 * c2
        lM2, lc2 = lM2 + 2.0 * lS * C * E * c2, lc2 + 2.0 * lS * C * E * M2
    lK = lC - lB
    lA_all = lA - lK
    lE_all = lE + 2.0 * q2 * (lK - lA_all)
    return (
        R,
        lA_all - 2.0 * er * lf + 0.5 * (b1 * b1 + b2 * b2) * lE_all,
        0.5 * lM2 * inverse_M2,
        lb1 - b1 * ((1.0 - er) * lE_all + q2 * inverse_c1 * lc1),
        lb2 + b2 * ((1.0 + er) * lE_all - q2 * inverse_c2 * lc2),
    )


@scalar
def _squares(contrasts: Contrasts, sine: float, cosine: float) -> tuple[float, float, float]:
    """Return ``c1**2``, ``M2**2`` and ``c2**2``. The last two can turn negative."""
    _, slowness, b1, b2 = contrasts
    return 1.0 - sine * sine * b1 * b1, slowness + cosine * cosine, 1.0 - sine * sine * b2 * b2


@scalar
def before_critical(converted: bool, contrasts: Contrasts, sine: float, cosine: float) -> Any:
    """Return R and its derivatives by the four contrasts, all real."""
    roots = _real_roots(_squares(contrasts, sine, cosine))
    return _sequence(converted, contrasts, sine, cosine, roots)


@scalar
def at_any_angle(converted: bool, contrasts: Contrasts, sine: float, cosine: float) -> Any:
    """Return R and its derivatives by the four contrasts, all complex."""
    reflected, p, s = _squares(contrasts, sine, cosine)
    c1, M2, c2 = _real_roots((reflected, abs(p), abs(s)))
    return _sequence(converted, contrasts, sine, cosine, (c1, _principal(p, M2), _principal(s, c2)))
