"""Each draw's contacts: as logged or set, or else from its own pay, within the wells' limits."""

from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from .._support import Array, even_shares
from ._contacts import Contacts
from ._reservoirs import Ints
from ._sand import Sand

_SHALLOWEST, _DEEPEST = -3000, 12000  # In m: the depths among which a contact is sought.
# The share of the pay that the seismic may mislabel all at once: as water, and gas as oil.
_PAY_DOUBT, _GAS_DOUBT = 0.02, 0.15
# Wet sand may lie in another compartment, or hide a thin rim of pay. So if its trace has no pay,
# it counts for this much.
_WET_TRACE = 0.05


def by_depth(sands: Iterator[tuple[Ints, Sand]], nzones: int, count: int, nfluids: int) -> Array:
    """Return ``(nzones, nfluids, ndraws, ndepths)``: how much of each fluid each metre holds."""
    amounts = np.zeros((nzones, nfluids, count, _DEEPEST - _SHALLOWEST), np.float32)
    for traces, (index, _, fluid, zone, depth, height) in sands:
        paying, place = np.zeros((len(traces), count, nzones), bool), (*index[:2], zone)
        paying[tuple(axis[fluid < nfluids - 1] for axis in place)] = True
        metres = (depth - _SHALLOWEST).astype(int).clip(0, amounts.shape[3] - 1)
        counted = height * np.where(paying[place], 1, _WET_TRACE)
        np.add.at(amounts, (zone, fluid, index[1], metres), counted)
    return np.asarray(amounts)


def drawn_contacts(
    contacts: Contacts, fluids: list[str], unseen: set[str], zone: str, amounts: Array
) -> Array:
    """Return ``(nfluids - 1, ndraws)``: each draw's contacts in a zone."""
    count, water = amounts.shape[1], len(fluids) - 1
    metres, bases = np.arange(_SHALLOWEST, _DEEPEST) + 1.0, np.full((water + 1, count), np.inf)
    for k in range(water)[::-1]:
        key, shares = (zone, fluids[k]), even_shares(count, k)
        if (contact := contacts[key]).depth is not None:
            bases[k] = contact.depth + (contact.std or 0.0) * ndtri(shares)
            continue
        if contact.logged:  # The wells disagree, and each has its own.
            bases[k] = max(contact.logged.values())
            continue
        pay, (top, base) = amounts[:water].sum(axis=0), contact.limits
        above = [contacts[zone, fluid].depth for fluid in fluids[:k]]
        top = max([top, *(depth for depth in above if depth is not None)])
        if not pay.any():
            bases[k] = max(top, _SHALLOWEST)
            continue
        # Within the pay, and a tenth of its height beyond: there may be no gas, or no water leg.
        ends = metres[np.searchsorted(np.cumsum(pay.sum(axis=0)) / pay.sum(), [0.001, 0.999])]
        ends += np.array([-1, 1]) * (0.1 * np.ptp(ends) + 5)
        # The base of the pay is told from the water below it, and any other from the heavier pay.
        heavier = amounts[water] if k + 1 == water else amounts[k + 1 : water].sum(axis=0)
        # By depth: how much more of the drawn fluid a contact there would put on its right side.
        right = np.cumsum(amounts[: k + 1].sum(axis=0) - heavier, axis=1) / (pay.sum() / count)
        doubt = _PAY_DOUBT if k + 1 == water else _GAS_DOUBT
        if k + 1 < water and unseen & set(fluids[k : k + 2]):
            doubt = np.inf  # Gassmann's equation is not sure enough to tell gas from oil.
        for d in range(count):
            low, high = ends.clip(top, max(min(base, bases[k + 1, d]), top))
            tried = np.linspace(low, high, 200)
            odds = np.interp(tried, metres, right[d]) / doubt
            chances = np.cumsum(np.exp(odds - odds.max()))
            bases[k, d] = np.interp(shares[d] * chances[-1], chances, tried)
    return bases[:-1]
