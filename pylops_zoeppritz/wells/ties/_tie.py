"""The result of tying a well."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..._support import Array
from ...inversion import Noise


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Tie:
    """A well tied to its gather.

    Attributes
    ----------
    wav : numpy.ndarray
        ``(nwav, ntheta)``, with the phase, polarity and scale applied: pass it to
        `invert` with the data as they are.
    logs : numpy.ndarray
        ``(nt0, 3)``: the shifted logs on the seismic samples, NaN in gaps. A vs that was
        predicted for the synthetic is a gap here, so that nothing takes it for a measurement.
    labels : numpy.ndarray, optional
        ``(nt0,)``: the facies of logs that have them, shifted too, and -1 where unknown.
    trusted : bool
        False for a well that was left out of the wavelets, because it asks for much weaker ones
        than the others and ties worse, as in bad hole.
    shift : float
        How much the logs were delayed, in s.
    phase : float
        The rotation in degrees, from -90 to 90: ``cos(phase) w - sin(phase) H[w]``.
        It is the mean of ``stack_phase``. Of wavelets that were reshaped, the phase, polarity
        and scale are those of the rotated ones that they started from.
    polarity : int
        1 if a rise of impedance is a peak in the data, and -1 if it is a trough.
    scale, stack_correlation, stack_noise : numpy.ndarray
        For each stack: the factor on its wavelet, its correlation with the
        synthetic, and the deviation of what that leaves. A stack that was not compared at this
        well has a correlation of zero, and the noise of the other wells.
    stack_phase : numpy.ndarray
        The rotation of each stack. They differ only with ``phase_per_stack``.
    time, theta, data, synthetic : numpy.ndarray
        What was compared.
    used : numpy.ndarray
        True for the samples that were compared, in one stack or more.
    live : numpy.ndarray, optional
        ``(nt0, ntheta)``: False where a stack was left out as muted or dead. By default, nowhere.
    scale_std : float
        The standard error of the wavelets' overall scale, as a share of it: from the noise, or
        from the scatter between the wells if that is more. Wells tied together share it.
    wav_noise : numpy.ndarray, optional
        ``(nfrequencies, ntheta)``, from zero to the Nyquist frequency: the power that the
        uncertainty of reshaped wavelets adds to `noise`. Its mean is a variance, in data units.
    """

    wav: Array
    logs: Array
    shift: float
    phase: float
    polarity: int
    scale: Array
    stack_correlation: Array
    stack_noise: Array
    time: Array
    theta: Array
    data: Array
    synthetic: Array
    used: NDArray[np.bool_]
    stack_phase: Array = field(default_factory=lambda: np.empty(0))
    live: NDArray[np.bool_] | None = None
    scale_std: float = 0.0
    wav_noise: Array | None = None
    labels: Array | None = None
    trusted: bool = True

    def __post_init__(self) -> None:
        if not len(self.stack_phase):
            object.__setattr__(self, "stack_phase", np.full(np.shape(self.scale), self.phase))

    @property
    def compared(self) -> NDArray[np.bool_]:
        """``(nt0, ntheta)``: True for the samples of each stack that were compared."""
        live = np.ones(np.shape(self.data), bool) if self.live is None else self.live
        return np.asarray(self.used[:, None] & live)

    @property
    def correlation(self) -> float:
        """The mean correlation with the synthetic, of the stacks that were compared."""
        return float(self.stack_correlation[self.compared.any(axis=0)].mean())

    @property
    def _variance(self) -> Array:
        """That of each stack's noise away from the well."""
        return self.stack_noise**2 + (0 if self.wav_noise is None else self.wav_noise.mean(axis=0))

    @property
    def noise_std(self) -> float:
        """The noise level of all stacks together, as in `noise`."""
        return float(np.sqrt(np.mean(self._variance)))

    @property
    def noise(self) -> Noise:
        """The `Noise` to expect away from the well: what the synthetic leaves, and `wav_noise`."""
        return Noise.from_ties([self])

    @property
    def weights(self) -> Array:
        """``(1, ntheta)``: the ``weights`` that give every stack the noise `noise_std`.

        They go with white noise. `noise` has each stack's level already.
        """
        return self.noise_std / np.sqrt(self._variance)[None]

    def __repr__(self) -> str:
        return (
            f"<Tie: correlation {self.correlation:.3f}, shift {1000 * self.shift:.1f} ms, phase "
            f"{self.phase:.0f} degrees, {'normal' if self.polarity > 0 else 'reversed'} polarity>"
        )
