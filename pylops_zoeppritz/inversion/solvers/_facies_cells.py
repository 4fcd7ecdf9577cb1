"""The cells in which facies are drawn: a fraction of the wavelet's period, whatever the sampling.

Finer samples would tell the sampler nothing more, and would only make it slow to mix.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._kernels import Bonds, place_edges
from ..._support import GOLDEN, Array
from .._problem import Part, Problem
from ..priors import FaciesLayout

# Samples are joined in pairs for as long as that leaves this many cells in a period. Data at 1, 2
# and 4 ms then have the same cells.
_FEWEST_PER_PERIOD = 9


class Cells(NamedTuple):
    width: int  # In samples.
    period: float  # Of the wavelets, in cells.
    nt0: int

    @classmethod
    def of(cls, period: float, nt0: int) -> "Cells":
        """Choose them for wavelets whose period is so many samples."""
        width = 2 ** int(np.log2(max(min(period, nt0) / _FEWEST_PER_PERIOD, 1)))
        return cls(width, period / width, nt0)

    @property
    def starts(self) -> NDArray[np.intp]:
        """The first sample of each."""
        return np.arange(0, self.nt0, self.width)

    def sums(self, values: NDArray) -> NDArray:
        """Add up the samples of each, along the last axis."""
        return values if self.width == 1 else np.add.reduceat(values, self.starts, axis=-1)

    def spread(self, values: NDArray) -> NDArray:
        """Give each sample the value of its cell."""
        return np.repeat(values, self.width, axis=-1)[..., : self.nt0]

    def layout(self, fine: FaciesLayout) -> tuple[FaciesLayout, NDArray[np.intp]]:
        """Return a prior from cell to cell, and the level of ``fine`` that each of its own has."""
        width, nlevels, half = self.width, len(fine.chain), self.width // 2
        if width == 1:
            return fine, np.arange(nlevels)
        # A cell's facies is that at its middle, so the chain runs from one middle to the next.
        middles = fine.levels[:, np.minimum(self.starts + half, self.nt0 - 1)]
        above = np.hstack([fine.levels[:, :1], middles[:, :-1]])
        spans, levels = np.unique(above * nlevels + middles, return_inverse=True)
        passed = np.linspace(*np.divmod(spans, nlevels), width + 1)[1:].round().astype(int)
        chain = fine.chain[passed[0], :-1]
        allowed = chain > 0
        for step in fine.chain[passed[1:], :-1]:
            chain, allowed = chain @ step, allowed | (step > 0)
        chain = chain * allowed  # No thin bed may hide between two facies that never touch.
        own = passed[-1]
        chain = np.hstack([chain / chain.sum(axis=2, keepdims=True), fine.chain[own, -1:]])
        return FaciesLayout(levels.reshape(middles.shape), chain, fine.steps[own]), own

    def bonds(self, problem: Problem, part: Part) -> Bonds:
        """Return the ties between neighbours that the lateral coupling implies."""
        links = [link for penalty in problem.penalties for link in penalty.links() if len(link.one)]
        shape = len(part.start), 2 * len(links), len(self.starts)
        bonds = Bonds(np.full(shape[:2], -1), np.zeros(shape, "f4"), np.zeros(shape, "f4"))
        recorded = part.batch.weights[:, :, self.starts].max(axis=1) > 0
        for k, (one, other, *along) in enumerate(links):
            slopes, strengths = (x[:, self.starts] if np.ndim(x) else x for x in along)
            for side, here, there, way in ((2 * k, one, other, 1), (2 * k + 1, other, one, -1)):
                # Without data, a trace has only the prior's facies to offer.
                bonds.traces[here, side] = np.where(part.energy[there] > 0, there, -1)
                bonds.slopes[here, side] = way * slopes / self.width
                bonds.strengths[here, side] = strengths * recorded[there]
        return bonds

    def on_samples(
        self, draws: NDArray[np.int8], delays: Array, edges: Array, own: Array
    ) -> NDArray[np.int8]:
        """Put ``(ndraws, ntraces, ncells)`` labels on the samples, as ``(ntraces, ndraws, nt0)``.

        Each draw's delay, in cells, is undone, and its facies spread by its ``edges``, in periods.
        An edge that should move by a third of a sample moves by a whole one at a third of the
        traces. Each trace's ``own`` number, from 0 to 1, chooses those.
        """
        dither = (own + GOLDEN * np.arange(len(draws))[:, None]) % 1
        shifts = -np.rint(delays * self.width).astype(np.int64)
        out = np.empty((*draws.shape[:2], self.nt0), np.int8)
        place_edges(draws, self.width, shifts, edges * self.period * self.width, dither, out)
        return out.swapaxes(0, 1)
