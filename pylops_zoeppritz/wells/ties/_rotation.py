"""The search for the rotation of the wavelets, and for the shift of each well."""

import copy
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ..._support import Advance, Array, positive_number, unseen
from ...operators import hilbert_transform
from ._comparison import Comparison, scaled_ties
from ._tie import Tie

_SWEEPS = 5  # Over the wells, whose shifts and the stacks' phases are fitted in turn.


class TieScan:
    """The correlation of each well and stack, at every shift and rotation.

    Attributes
    ----------
    shifts, phases : numpy.ndarray
        What was tried, in s and degrees. Phases beyond 90 are those of reversed polarity.
    signs : numpy.ndarray
        The polarity of each phase.
    scores : numpy.ndarray
        ``(nwells, nshifts, nphases, ntheta)``.
    well_scores : numpy.ndarray
        Their mean over the stacks, each of which counts by its number of live samples.
    """

    def __init__(
        self,
        wells: list[Comparison],
        wavelets: Sequence[Array],
        phases: Array,
        advance: Advance = unseen,
    ) -> None:
        self.wells, self._pair = wells, _with_transform(wavelets)
        self.shifts, self.phases, mixes = wells[0].shifts, phases, rotation_mix(phases)
        self.signs = np.sign(np.cos(np.radians(phases))).astype(int)
        scores = []
        for well in wells:
            scores.append(well.correlations(self._pair, mixes))
            advance(1)
        self.scores = np.array(scores)
        self._counts = counts = np.array([well.counts for well in wells])
        self.well_scores = np.einsum("wspj,wj->wsp", self.scores, counts / counts.sum(1)[:, None])

    def of(self, kept: list[int]) -> "TieScan":
        """Return the scan of some of the wells."""
        scan = copy.copy(self)
        scan.wells, scan._counts = [self.wells[k] for k in kept], self._counts[kept]
        scan.scores, scan.well_scores = self.scores[kept], self.well_scores[kept]
        return scan

    def by_phase(self) -> Array:
        """Return the mean correlation at each phase, with each well at its best shift."""
        shares = self._counts / self._counts.sum()
        return np.asarray(shares.sum(axis=1) @ self.well_scores.max(axis=1))

    def ties(self, phase_per_stack: bool) -> list[Tie]:
        best = int(np.argmax(self.by_phase()))
        lags = self.well_scores[:, :, best].argmax(axis=1)
        phases, sign = np.full(self.scores.shape[3], self.phases[best]), int(self.signs[best])
        if phase_per_stack:
            lags, own = self._each_stack(lags, sign)
            phases = np.where(self._counts.any(axis=0), own, phases)
        wavelets = np.einsum("jk,ktj->tj", rotation_mix(phases), self._pair)
        return scaled_ties(self.wells, self.shifts[lags], wavelets, folded(phases), sign)

    def _each_stack(self, start: NDArray[np.intp], sign: int) -> tuple[NDArray[np.intp], Array]:
        """Move one well at a time, with every stack's phase free to follow its shift."""
        shares = self._counts / self._counts.sum()
        scores = shares[:, None, None] * self.scores[:, :, self.signs == sign]
        lags, wells = start.copy(), np.arange(len(start))
        for k in np.tile(wells, _SWEEPS):
            others = scores[wells, lags].sum(axis=0) - scores[k, lags[k]]
            lags[k] = (others + scores[k]).max(axis=1).sum(axis=1).argmax()
        return lags, self.phases[self.signs == sign][scores[wells, lags].sum(axis=0).argmax(axis=0)]


def folded(degrees: Array) -> Array:
    """Return a rotation without the half turn that reverses the polarity."""
    return (degrees + 90) % 180 - 90


def trial_phases(max_phase: float, polarity: int | None) -> Array:
    """Return the rotations to try, in degrees. Those beyond 90 reverse the polarity."""
    if positive_number("max_phase", max_phase, or_zero=True) > 90 or polarity not in (None, 1, -1):
        raise ValueError(
            f"max_phase is {max_phase!r} and polarity {polarity!r}. "
            "Give 0 to 90 degrees, and 1, -1 or None."
        )
    turns = np.arange(-int(max_phase), int(max_phase) + 1.0).clip(-89.9, 89.9)
    return np.concatenate([turns + 90 * (1 - sign) for sign in (1, -1) if polarity in (None, sign)])


def _with_transform(wavelets: Sequence[Array]) -> Array:
    """Return ``(2, nwav, ntheta)``: the wavelets, and their Hilbert transforms."""
    # The transform has longer tails than the wavelet, and gets room for them.
    half = max(1, 3 * max(map(len, wavelets)) // 4)
    pair = np.zeros((2, 2 * half + 1, len(wavelets)))
    for j, wavelet in enumerate(wavelets):
        pair[0, half - len(wavelet) // 2 :, j][: len(wavelet)] = wavelet
        pair[1, :, j] = hilbert_transform(wavelet, half + 1)
    return pair


def rotation_mix(degrees: Array) -> Array:
    """Return the factors on a wavelet and on its Hilbert transform that rotate its phase."""
    return np.stack([np.cos(np.radians(degrees)), -np.sin(np.radians(degrees))], axis=-1)
