"""Wells that are checked and modelled once, and then tied together or with one left out."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._support import Advance, Array, check_choice, dominant_period, unseen
from ...operators import Acquisition, wavelet_list
from ._comparison import Comparison, Mask, check_stacks, comparisons
from ._doubts import trusted, warn_of_doubts
from ._least_squares import cautious_ties, least_squares_ties, warn_of_short_logs
from ._normal_equations import with_scale_std
from ._rotation import TieScan, trial_phases
from ._tie import Tie
from ._wavelets import half_wavelet, live_spectra, pooled_wavelets, zero_phase

_SPIKE = 5.0  # In samples: a wavelet of a shorter period may be a spike, which tells of no band.


class TiedWells:
    """The arguments of `tie_wells`, with the ``names`` that errors and warnings use.

    Only a lone well may go without a name. ``wanted``, ``(nt0, ntheta)``, is False for samples
    to leave out beside the mutes. ``start`` replaces the statistical wavelets of the wells' own
    gathers, and so yields to ``wav``. ``labels``, ``(nt0,)`` or None for each well, replace the
    facies that its logs carry.
    """

    def __init__(
        self,
        names: list[str] | None,
        gathers: Sequence[ArrayLike],
        theta: ArrayLike,
        time: Any,
        logs: Sequence[Any],
        wanted: Mask | bool = True,
        labels: Sequence[Array | None] | None = None,
        *,
        wav: Any = None,
        start: Any = None,
        wavelet: str | None = None,
        window: Any = None,
        max_shift: float = 0.025,
        max_phase: float = 60.0,
        polarity: int | None = None,
        phase_per_stack: bool = False,
        post_critical: str = "real",
    ) -> None:
        if wavelet is not None:
            check_choice("wavelet", wavelet, ("statistical", "least_squares"))
        given = start if wav is None else wav
        acquisition = Acquisition.checked(
            [1.0] if given is None else given, theta, "pp", "zoeppritz", post_critical
        )
        facies = labels or [None] * len(logs)
        period = float(np.median([dominant_period(w) for w in acquisition.wavelets]))
        self._period = period if period > _SPIKE else None  # Else the gathers tell it.
        wells = names, gathers, time, logs, facies, window
        self._compare = partial(comparisons, *wells, acquisition, wanted, max_shift, self._period)
        self._wells = self._compare()
        self._names, self._ranges = names, acquisition.ranges
        self._needed = np.atleast_2d(wanted).any(axis=0)
        self._given = None if given is None else acquisition.wavelets
        self._phases, self._phase_per_stack = trial_phases(max_phase, polarity), phase_per_stack
        self._wavelet = "statistical" if wavelet is None and wav is not None else wavelet
        self._keep_phase = max_phase == 0
        self._own_wavelets: dict[tuple[int, int], Array] = {}
        self._scan: TieScan | None = None

    def ties(self, without: int | None = None, advance: Advance = unseen) -> list[Tie]:
        """Tie all the wells and warn of doubts, or tie in silence all but the one of an index.

        A stack that is live at none of them is an error, unless none of it is wanted. Then its
        wavelet is left unscaled. ``advance`` is told of each well that is scanned.
        """
        kept = [k for k in range(len(self._wells)) if k != without]
        # The shear log and the period of a well that is left out must not reach the others.
        shared = self._period is None or any(self._wells[k].predicted for k in kept)
        anew = without is not None and shared
        every, names = self._compare(without) if anew else self._wells, self._names
        if self._given is None or anew:
            start = self._given or tuple(self._statistical(kept, every[0].period).T)
            scan = TieScan([every[k] for k in kept], start, self._phases, advance)
        else:
            # Wavelets that come from no well score alike at a well, whichever others are kept.
            self._scan = self._scan or TieScan(self._wells, self._given, self._phases, advance)
            scan = self._scan.of(kept)
        ties = scan.ties(self._phase_per_stack)
        sound = trusted(ties)
        if len(sound) < len(ties):
            ties = scan.of(sound).ties(self._phase_per_stack)
        wells = [scan.wells[k] for k in sound]
        if self._wavelet is None:
            ties = cautious_ties(wells, ties, self._keep_phase)
        elif self._wavelet == "least_squares":
            if without is None:
                warn_of_short_logs(wells, ties[0].theta)
            ties = least_squares_ties(wells, ties)
        found = dict(zip(sound, with_scale_std(wells, ties), strict=True))
        ties = [found.get(k) or _follower(w, found[sound[0]]) for k, w in enumerate(scan.wells)]
        tied = np.any([tie.compared.any(axis=0) for tie in ties], axis=0)
        check_stacks(self._needed & ~tied, self._ranges, names and [names[k] for k in kept])
        if without is None:
            warn_of_doubts(ties, scan, names)
        return ties

    def aligned(self, k: int, wav: Any) -> Tie:
        """Move well ``k`` in time to meet wavelets that keep their shape, phase and polarity.

        The tie's ``scale`` is the factor on them that this well asks for, and its ``wav`` has
        that applied. A stack may be dead here, and nothing is warned of.
        """
        wavelets = wavelet_list("wav", wav, len(self._ranges))
        return TieScan([self._wells[k]], wavelets, np.zeros(1)).ties(False)[0]

    def _statistical(self, kept: list[int], period: float) -> Array:
        """Average some wells' statistical wavelets, each by its number of live samples."""
        wells = [self._wells[k] for k in kept]
        half = min(min(half_wavelet(period, w.time), len(w.time) // 2 - 1) for w in wells)
        own = np.array([self._own_wavelet(k, 2 * half + 1) for k in kept])
        return pooled_wavelets(own, np.array([well.live.sum(axis=0) for well in wells]))

    def _own_wavelet(self, k: int, nwav: int) -> Array:
        """Return one well's statistical wavelets, which are zero for a stack that is dead."""
        if (k, nwav) not in self._own_wavelets:
            well = self._wells[k]
            spectra = live_spectra(well.data[:, :, None], well.live[:, :, None], nwav)
            live, wavelets = well.counts > 0, np.zeros((nwav, len(well.counts)))
            wavelets[:, live] = zero_phase(spectra[:, live], nwav)
            self._own_wavelets[k, nwav] = wavelets
        return self._own_wavelets[k, nwav]


def _follower(well: Comparison, lead: Tie) -> Tie:
    """Tie a well to the wavelets of another tie, in which it had no say."""
    shift = well.best_shift(lead.wav)
    tie = well.tie(shift, lead.wav, lead.scale, lead.stack_phase, lead.polarity)
    noise = np.where(tie.compared.any(axis=0), tie.stack_noise, lead.stack_noise)
    return replace(
        tie, stack_noise=noise, scale_std=lead.scale_std, wav_noise=lead.wav_noise, trusted=False
    )
