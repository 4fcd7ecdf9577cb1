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
from .jit import Array, Indices, entry, kernel, scalar

REFLECTIVITIES = ("zoeppritz", "akirichards")
ZOEPPRITZ = REFLECTIVITIES.index("zoeppritz")


@scalar
def is_post_critical(slowness: float, cosine: float) -> bool:
    return slowness + cosine * cosine < 0.0


def _real_loop(coefficient: Callable[..., Any], turns_complex: bool) -> Callable[..., None]:
    """Compile the vectorised loop over interfaces for one reflectivity."""

    @scalar
    def loop(
        converted: bool, slopes: bool, ray: Array, add: bool, rows: Array, count: int, terms: Array
    ) -> None:
        sine, cosine, share = ray[0], ray[1], ray[2]
        for i in range(count):
            new = coefficient(converted, contrasts_at(rows, i), sine, cosine)
            skip = turns_complex and is_post_critical(rows[1, i], cosine)
            _put(terms, 0, i, add, share * (0.0 if skip else new[0]))
            if slopes:
                _put(terms, 1, i, add, share * (0.0 if skip else new[1]))
                _put(terms, 2, i, add, share * (0.0 if skip else new[2]))
                _put(terms, 3, i, add, share * (0.0 if skip else new[3]))
                _put(terms, 4, i, add, share * (0.0 if skip else new[4]))

    @kernel
    def specialised(
        converted: bool, slopes: bool, ray: Array, add: bool, rows: Array, count: int, terms: Array
    ) -> None:
        # Constant flags give each case a loop of its own, with no dead work.
        if converted:
            loop(True, True, ray, add, rows, count, terms)
        elif slopes:
            loop(False, True, ray, add, rows, count, terms)
        else:
            loop(False, False, ray, add, rows, count, terms)

    return specialised


@scalar
def _put(terms: Array, row: int, i: int, add: bool, value: float) -> None:
    old = terms[row, i]  # A load inside the branch would stop vectorisation.
    terms[row, i] = (old if add else 0.0) + value


_zoeppritz = _real_loop(zoeppritz.before_critical, turns_complex=True)
_akirichards = _real_loop(akirichards.coefficient, turns_complex=False)


@kernel
def real_terms(
    kind: int, converted: bool, slopes: bool, rays: Array, rows: Array, count: int, terms: Array
) -> None:
    """Set ``terms`` to the sum over rays, leaving out what is post-critical."""
    for r in range(len(rays)):
        if kind == ZOEPPRITZ:
            _zoeppritz(converted, slopes, rays[r], r > 0, rows, count, terms)
        else:
            _akirichards(converted, slopes, rays[r], r > 0, rows, count, terms)


@kernel
def find_events(rows: Array, count: int, cosine: float, events: Indices) -> int:
    """List the interfaces that are post-critical at ``cosine``, and count them."""
    found = 0
    for i in range(count):
        found += is_post_critical(rows[1, i], cosine)
    if found:  # Counting vectorises and listing does not.
        found = 0
        for i in range(count):
            events[found] = i
            found += is_post_critical(rows[1, i], cosine)
    return found


@kernel
def add_post_critical(
    converted: bool, rays: Array, rows: Array, events: Indices, terms: Array, imaginary: Array
) -> None:
    """Add what `real_terms` left out. ``imaginary`` gets five terms an event."""
    for event, i in enumerate(events):
        for k in range(5):
            imaginary[event, k] = 0.0
        for r in range(len(rays)):
            sine, cosine, share = rays[r, 0], rays[r, 1], rays[r, 2]
            if is_post_critical(rows[1, i], cosine):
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
