"""Loops that fill arrays with reflection coefficients.

A *ray* is one incidence angle: its sine, its cosine, and its share of a stack.
The five *terms* of an interface are R and its derivatives by the contrasts.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import akirichards, zoeppritz
from .contrasts import contrasts, contrasts_at
from .jit import Array, Indices, entry, hot, kernel, named, pasted, scalar
from .vectors import add_scaled, set_scaled

REFLECTIVITIES = ("zoeppritz", "akirichards")
ZOEPPRITZ = REFLECTIVITIES.index("zoeppritz")


@scalar
def is_post_critical(slowness: float, cosine: float) -> bool:
    return slowness + cosine * cosine < 0.0


def _real_loop(name: str, coefficient: Callable[..., Any]) -> Callable[..., None]:
    """Compile the vectorised loop over interfaces for one reflectivity."""

    @pasted
    @named(name)
    def loop(
        converted: bool, slopes: bool, ray: Array, rows: Array, count: int, out: Array
    ) -> None:
        sine, cosine = ray[0], ray[1]
        for i in range(count):
            new = coefficient(np.bool_(converted), contrasts_at(rows, i), sine, cosine)
            out[0, i] = new[0]
            if slopes:
                out[1, i], out[2, i], out[3, i], out[4, i] = new[1], new[2], new[3], new[4]

    @hot
    @named(name)
    def specialised(
        converted: bool, slopes: bool, ray: Array, rows: Array, count: int, out: Array
    ) -> None:
        # Constant flags give each case a loop of its own, with no dead work.
        if converted:
            loop(True, True, ray, rows, count, out)
        elif slopes:
            loop(False, True, ray, rows, count, out)
        else:
            loop(False, False, ray, rows, count, out)

    return specialised


_zoeppritz = _real_loop("zoeppritz", zoeppritz.before_critical)
_akirichards = _real_loop("akirichards", akirichards.coefficient)


@pasted
def real_terms(
    kind: int, converted: bool, slopes: Any, rays: Array, rows: Array, count: int, terms: Array
) -> None:
    """Set five rows of ``terms`` to the sum over rays, using five more as scratch.

    The terms of a post-critical interface are left meaningless.
    """
    out = terms if len(rays) == 1 else terms[5:]
    for r in range(len(rays)):
        if kind == ZOEPPRITZ:
            _zoeppritz(converted, slopes, rays[r], rows, count, out)
        else:
            _akirichards(converted, slopes, rays[r], rows, count, out)
        for k in range((5 if slopes else 1) if len(rays) > 1 else 0):
            if r:
                add_scaled(rays[r, 2], out[k, :count], terms[k])
            else:
                set_scaled(rays[r, 2], out[k, :count], terms[k])


@kernel
def count_events(rows: Array, count: int, cosine: float) -> int:
    """Count the interfaces that are post-critical at ``cosine``."""
    found = 0
    for i in range(count):
        found += is_post_critical(rows[1, i], cosine)
    return found


@pasted
def find_events(rows: Array, count: int, cosine: float, events: Indices) -> int:
    """List the interfaces that are post-critical at ``cosine``, and count them."""
    found = count_events(rows, count, cosine)
    if found:  # Counting vectorises and listing does not.
        found = 0
        for i in range(count):
            events[found] = i
            found += is_post_critical(rows[1, i], cosine)
    return found


@kernel
def set_post_critical(
    converted: bool, rays: Array, rows: Array, events: Indices, terms: Array, imaginary: Array
) -> None:
    """Replace the terms that `real_terms` got wrong. ``imaginary`` gets five an event."""
    for event, i in enumerate(events):
        turned = is_post_critical(rows[1, i], rays[-1, 1])  # The last ray is the widest.
        for k in range(5):
            imaginary[event, k] = 0.0
            terms[k, i] = 0.0 if turned else terms[k, i]
        for r in range(len(rays) if turned else 0):
            sine, cosine, share = rays[r, 0], rays[r, 1], rays[r, 2]
            new = zoeppritz.at_any_angle(converted, contrasts_at(rows, i), sine, cosine)
            for k in range(5):
                terms[k, i] += share * new[k].real
                imaginary[event, k] += share * new[k].imag


@entry
def fill_coefficients(
    converted: bool, media: Array, sine: Array, cosine: Array, out: NDArray[np.complex128]
) -> None:
    """Fill ``out[i]`` from ``media[:, i]``: vp, vs and rho above, then below."""
    for i in range(out.size):
        interface = contrasts(
            media[0, i], media[1, i], media[2, i], media[3, i], media[4, i], media[5, i]
        )
        if is_post_critical(interface[1], cosine[i]):
            out[i] = zoeppritz.at_any_angle(converted, interface, sine[i], cosine[i])[0]
        else:
            out[i] = zoeppritz.before_critical(converted, interface, sine[i], cosine[i])[0]
