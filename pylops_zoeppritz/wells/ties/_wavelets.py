"""Wavelets from the data's own spectrum."""

import numpy as np
import scipy.fft
from numpy.typing import ArrayLike

from ..._support import Array, check_samples, flatten_traces, real_array, split, whole_number


def statistical_wavelets(data: ArrayLike, nwav: int = 41) -> Array:
    """Estimate a zero-phase wavelet for each stack, as the paper does.

    The amplitude spectra of the traces are averaged, smoothed, and taken back to
    time. This assumes a white reflectivity, and says nothing of scale, phase or
    polarity: `tie_well` finds those.

    Parameters
    ----------
    data : array_like
        ``(nt0, ntheta, *spatdims)``, over the times of interest. Several wavelet
        lengths, or many traces, make the estimate steady.
    nwav : int
        An odd number of samples. A shorter wavelet has a smoother spectrum.

    Returns
    -------
    numpy.ndarray
        ``(nwav, ntheta)``, each with a peak of one at sample ``nwav // 2``.

    Examples
    --------
    >>> data = np.random.default_rng(0).standard_normal((200, 3, 10))
    >>> pz.statistical_wavelets(data, 21)[10]
    array([1., 1., 1.])
    """
    array, nwav = real_array("data", data), whole_number("nwav", nwav, 5)
    if array.ndim < 2 or nwav % 2 == 0 or nwav > len(array):
        raise ValueError(
            f"data has shape {array.shape}, and nwav is {nwav}. Data are (nt0, ntheta, "
            "*spatdims), and nwav must be odd and at most nt0."
        )
    check_samples("data", array)
    traces, length = flatten_traces(array), 2 * len(array)
    # Soft ends keep the cut from leaking into high frequencies.
    ramp = np.minimum(np.arange(len(array)) + 1, np.arange(len(array), 0, -1)) / (nwav // 4)
    ends = np.sin(np.pi / 2 * np.minimum(ramp, 1))[:, None, None] ** 2
    amplitude = np.zeros((length // 2 + 1, array.shape[1]))
    for block in split(traces.shape[2], 256):
        centred = traces[:, :, block] - traces[:, :, block].mean(axis=0)
        amplitude += np.abs(scipy.fft.rfft(ends * centred, length, axis=0)).sum(axis=2)
    if not amplitude.any(axis=0).all():
        dead = int(np.argmin(amplitude.any(axis=0)))
        raise ValueError(f"data[:, {dead}] is constant throughout. Leave that stack out.")
    taper = np.hanning(nwav + 2)[1:-1, None]  # In frequency, this is the smoothing.
    wavelets = np.roll(scipy.fft.irfft(amplitude, axis=0), nwav // 2, axis=0)[:nwav] * taper
    wavelets -= taper * wavelets.sum(axis=0) / taper.sum()  # Seismic data have no mean.
    return np.asarray(wavelets / wavelets[nwav // 2])
