"""Stacks that are shifted in time against each other.

This only warns, and is cheap enough for any inversion: one lag for each pair of stacks, from their
cross-spectrum. Unlike `align_stacks` it takes off the wavelets' phases, and asks whether a gain or
a rotation would explain as much.
"""

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from ..._support import Array
from ...operators import Acquisition
from ..noise import spectrum

# Correlations are found at this many lags a sample, out to this many periods either way.
_STEPS, _REACH = 4, 0.75
# The share of its peak at which a wavelet's spectrum starts to fade from the comparison.
_BAND_EDGE = 0.3
# An event above this share of the wavelet's peak may be past its critical angle.
_CRITICAL = 0.5
# A smaller lag, in periods, does little harm.
_LEAST_LAG = 0.1
_LEAST_CORRELATION = 0.5  # Stacks that are less alike at their best lag tell nothing of it.
# How much better a lag must explain two stacks than a gain of either sign does, and than a
# rotation of phase: as a logarithm of the ratio of residual energies, and that times the number of
# independent samples. The first guards against geology, and the second against noise.
_OVER_GAIN, _OVER_ROTATION = (0.15, 16.0), (0.03, 3.0)
# Independent samples of signal in a trace. With fewer than the first, it holds one bed, and other
# traces only repeat its AVO. With more than the second, no AVO rotates the phase of them all,
# unless the angle is wide.
_ONE_BED, _MANY_BEDS, _WIDE_DEGREES = 5.0, 7.5, 40.0


def lag_mistake(
    values: Array, live: NDArray[np.bool_], stacks: NDArray[np.int64], acquisition: Acquisition
) -> str | None:
    """Judge trace-first stacks, by ascending angle and in units of their wavelets' peaks."""
    squares = values**2
    calm = squares.max(axis=2, keepdims=True) < _CRITICAL**2
    if not calm.all():
        values, squares, live = values * calm, squares * calm, live & calm
    # For each pair: the first stack's energy where the second is live, and its square.
    mask = live.swapaxes(1, 2).astype(float)
    shared, fourth = (squares @ mask).sum(axis=0), (squares**2 @ mask).sum(axis=0)
    far, near = np.nonzero(np.tri(len(stacks), k=-1) * shared * shared.T)
    if not len(far):
        return None
    length = scipy.fft.next_fast_len(values.shape[2] + round(acquisition.period), real=True)
    cross = _cross_spectra(values, [acquisition.wavelets[j] for j in stacks], length)
    power = np.einsum("faa->af", cross).real
    energy = power.sum(axis=1)[:, None] * shared / np.diag(shared).clip(1e-300)[:, None]
    band = power.sum(axis=0) / power.sum()
    period = length / max(band @ np.arange(len(band)), 1)
    # The real part is the correlation at each lag, and the modulus its envelope.
    analytic = scipy.fft.ifft(cross[:, far, near].T, _STEPS * length, norm="forward")
    analytic /= np.sqrt(energy[far, near] * energy[near, far])[:, None]
    reach = int(_STEPS * min(_REACH * period, length / 4))
    steps = np.arange(-reach, reach + 1)
    for j, k, series in zip(far, near, analytic, strict=True):
        step = steps[series[steps].real.argmax()]
        best, lag = series[step].real, step / _STEPS
        if best < _LEAST_CORRELATION or abs(lag) < _LEAST_LAG * period:
            continue
        # Gaussian data count in full, and a few loud events for no more than their length.
        samples = 3 * min(shared[j, k] ** 2 / fourth[j, k], shared[k, j] ** 2 / fourth[k, j])
        count = samples * 2 / (length * (band @ band))
        traces = np.count_nonzero(live[:, j].any(axis=1) & live[:, k].any(axis=1))
        signal = best * count / traces
        if signal < _ONE_BED:
            count /= traces
        unrotated = signal > _MANY_BEDS and acquisition.ranges[stacks[j]].mean() <= _WIDE_DEGREES
        if _beats(best, series[0].real, count, _OVER_GAIN) and (
            unrotated or _beats(best, abs(series[0]), count, _OVER_ROTATION)
        ):
            late, other = (_name(stacks[i], acquisition) for i in (j, k))
            return (
                f"The stacks are not aligned: {late} is about {abs(lag):.1f} samples "
                f"{'later' if lag > 0 else 'earlier'} than {other}. That passes for AVO, and "
                "spoils vp / vs. Align them first with pz.align_stacks or, in a survey, align=True."
            )
    return None


def _cross_spectra(values: Array, wavelets: list[Array], length: int) -> NDArray[np.complex128]:
    """Return ``(nfrequencies, n, n)``, in the wavelets' band and without their phases."""
    distinct = {id(wavelet): wavelet for wavelet in wavelets}
    found = {key: spectrum(wavelet, length) for key, wavelet in distinct.items()}
    filters = np.array([found[id(wavelet)] for wavelet in wavelets]).conj()
    sizes = np.abs(filters)
    filters /= np.hypot(sizes, _BAND_EDGE * sizes.max(axis=1, keepdims=True)) + 1e-300
    spectra = (scipy.fft.rfft(values, length) * filters).T
    return np.asarray(spectra @ spectra.conj().swapaxes(1, 2))


def _beats(best: float, rival: float, count: float, limits: tuple[float, float]) -> bool:
    """Say whether one correlation leaves clearly less unexplained than its rival does."""
    gain = np.log(max(1 - rival**2, 0.02) / max(1 - best**2, 0.02))
    return bool(gain > limits[0] and count * gain > limits[1])


def _name(stack: int, acquisition: Acquisition) -> str:
    return f"stack {stack} ({acquisition.ranges[stack].mean():g} degrees)"
