"""Standard normal numbers that are white in time, and correlated from trace to trace."""

from collections.abc import Callable

import numpy as np
import scipy.fft

from ..._support import Array
from .._problem import Problem

# A draw is a sum of at most this many waves, so its cost is linear in the traces.
_WAVES = 256
# The deviation of a broad correlation, as a share of the longest side of the grid.
_BROAD = 0.25


class LateralNormal:
    """Seeded draws at a problem's traces, each ``(ntraces, count, length, n)``."""

    def __init__(self, problem: Problem, count: int, seed: int) -> None:
        self._cells, self._length = problem.grid_cells, problem.coupled_length
        self._shifts, self._count = problem.shifts, count
        self.rng = np.random.default_rng(seed)

    def coupled(self, length: int, n: int, part: int = 0, parts: int = 1) -> Array:
        """Draw with the spectrum of the coupling, or with one of its ``parts`` of equal mass.

        The parts run from the longest waves to the shortest, as the bins of `data_trust` do.
        """
        cells = self._cells
        if not self._length or cells.shape[1] == 1:
            return self.rng.standard_normal((cells.shape[1], self._count, length, n))
        # Products of cosines are the eigenvectors of a grid's Laplacian.
        grid = cells.max(axis=1) + 1
        modes = np.pi * np.indices(grid).reshape(len(grid), -1) / grid[:, None]
        laplacian = np.sum(2 - 2 * np.cos(modes), axis=0)
        order = np.argsort(laplacian, kind="stable")
        mass = np.cumsum(1 / (1 + self._length**2 * laplacian[order]))

        def waves(count: int) -> Array:
            spaced = (np.arange(count) + self.rng.random(count)) / count
            chosen = modes[:, order[np.searchsorted(mass[:-1], mass[-1] * (part + spaced) / parts)]]
            found = np.ones((cells.shape[1], count))
            for size, axis, k in zip(grid, cells, chosen, strict=True):
                found *= (np.cos(np.outer(np.arange(size) + 0.5, k)) * np.sqrt(1 + (k > 0)))[axis]
            return found

        return self._sums(waves, length, n)

    def broad(self, length: int, n: int) -> Array:
        """Draw numbers that vary slowly across the whole grid, whatever the coupling."""
        reach = _BROAD * (np.ptp(self._cells, axis=1).max() + 1)

        def waves(count: int) -> Array:
            phases = self._cells.T @ self.rng.normal(0, 1 / reach, (len(self._cells), count // 2))
            return np.hstack([np.cos(phases), np.sin(phases)])

        return self._sums(waves, length, n)

    def _sums(self, waves: Callable[[int], Array], length: int, n: int) -> Array:
        """Sum ``(ntraces, nwaves)`` waves with normal amplitudes, and delay them as the layers."""
        ntraces = self._cells.shape[1]
        nwaves, out = min(_WAVES, 4 * ntraces), np.empty((ntraces, self._count, length, n))
        # An odd length has no Nyquist frequency, so any delay leaves the numbers white.
        odd, delays = length | 1, None
        if self._shifts is not None:
            delays = np.exp(-2j * np.pi * self._shifts[:, None] * scipy.fft.rfftfreq(odd))
        for k in range(self._count):
            basis = waves(nwaves)
            basis /= np.linalg.norm(basis, axis=1, keepdims=True)
            drawn = (basis @ self.rng.standard_normal((nwaves, n * odd))).reshape(-1, n, odd)
            if delays is not None:
                drawn = scipy.fft.irfft(scipy.fft.rfft(drawn) * delays[:, None], odd)
            out[:, k] = drawn[:, :, :length].swapaxes(1, 2)
        return out
