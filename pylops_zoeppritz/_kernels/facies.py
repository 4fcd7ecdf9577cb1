"""Sampling a trace's facies from a Markov chain times a Gaussian likelihood.

The energy of labels ``z`` is ``-sum(field[z[i], i]) + sum(coupling[z[i], z[j], i - j]) / 2``,
less the logarithms of the chain's transitions. A move relabels a whole run of samples, since
band-limited data allow a bed to appear or vanish only all at once.
"""

import math

import numpy as np

from .jit import Array, Indices, entry, kernel, scalar
from .vectors import add_scaled, set_scaled

# The longest run that one move relabels. While a chain cools, and its moves need not be
# reversible, a whole bed may go even if it is longer.
_USUAL, LONGEST = 32, 128
# Each chain starts with the data at this share of their weight, and cools for half its sweeps.
_HOT = 0.1
# A move that costs more is refused without a random number.
_HOPELESS = 8.0


@scalar
def _uniform(state: Indices) -> float:
    """Return the next number of a linear congruential generator, by its high bits."""
    state[0] = state[0] * 6364136223846793005 + 1442695040888963407
    return ((state[0] >> 11) & (2**53 - 1)) * 2.0**-53


@kernel
def _add_label(coupling: Array, label: int, i: int, sign: float, force: Array) -> None:
    """Add the effect of one sample's label to ``force``, which has a margin on both sides."""
    for k in range(len(force)):
        add_scaled(-sign, coupling[k, label], force[k, i:])


@kernel
def _sweep(
    coupling: Array,
    runs: Array,
    chain: Array,
    heat: float,
    state: Indices,
    z: Indices,
    force: Array,
) -> None:
    count, nt, reach = len(chain), z.size, coupling.shape[2] // 2
    for start in range(nt):
        # The labels old and turn - old swap, so that each move is its own reverse.
        turn, old, gain = int(_uniform(state) * count) if count > 2 else 1, z[start], 0.0
        new = (turn - old) % count
        limit = LONGEST if heat < 1 and (start == 0 or z[start - 1] != old) else _USUAL
        for stop in range(start + 1, min(start + limit, nt) + 1 if new != old else 0):
            if z[stop - 1] != old:
                break
            gain += force[new, reach + stop - 1] - force[old, reach + stop - 1]
            cost = heat * (runs[old, new, stop - start] - gain)
            cost += (stop - start - 1) * (chain[old, old] - chain[new, new])
            # Column ``count`` holds the proportions, which the first sample follows.
            cost += (
                chain[z[start - 1], old] - chain[z[start - 1], new]
                if start
                else chain[old, count] - chain[new, count]
            )
            if stop < nt:
                cost += chain[old, z[stop]] - chain[new, z[stop]]
            if cost < _HOPELESS and _uniform(state) < math.exp(-cost):
                for i in range(start, stop):
                    _add_label(coupling, old, i, -1.0, force)
                    _add_label(coupling, new, i, 1.0, force)
                    z[i] = new
                old, new, gain = new, old, 0.0
                for i in range(start, stop):
                    gain += force[new, reach + i] - force[old, reach + i]


@entry
def sample_traces(
    field: Array,
    coupling: Array,
    runs: Array,
    chain: Array,
    seed: int,
    chains: int,
    sweeps: int,
    out: Array,
) -> None:
    """Fill ``out``, like ``field``, with each label's frequency. Every trace has the same seed.

    ``runs[t, a, b, n]`` is the quadratic part of the cost of turning ``n`` samples from a to b.
    """
    ntraces, count, nt = field.shape
    reach, commonest = coupling.shape[3] // 2, int(np.argmax(chain[:, count]))
    z, state, force = (
        np.empty(nt, np.int64),
        np.empty(1, np.int64),
        np.zeros((count, nt + 2 * reach)),
    )
    out.fill(0.0)
    for t in range(ntraces):
        state[0] = seed
        for k in range(count):
            set_scaled(1.0, field[t, k], force[k, reach:])
        for i in range(nt):
            z[i] = commonest
            _add_label(coupling[t], commonest, i, 1.0, force)
        for step in range(chains * sweeps):
            progress = 2 * (step % sweeps) / sweeps
            _sweep(coupling[t], runs[t], chain, _HOT ** max(1 - progress, 0.0), state, z, force)
            for i in range(nt if progress >= 1 else 0):
                out[t, z[i], i] += 2 / (chains * sweeps)
