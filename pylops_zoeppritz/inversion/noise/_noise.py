"""The noise in the data: a level for each stack, a spectrum, and a correlation between stacks."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..._support import (
    Array,
    check_not_negative,
    checked_period,
    finite_array,
    positive_number,
    thread_count,
)
from ...operators import (
    WHITE,
    Acquisition,
    LeastSquares,
    NonlinearOperator,
    mean_period,
    oversampling,
)
from .._data import DataSet, as_traces, usual_weight
from .._forward import least_squares
from ._estimate import Estimate, with_floor
from ._levels import Levels, by_index, check_scale, measure
from ._residuals import from_residuals
from ._whitening import Whitening

_NO_FLOOR = "{} has a floor, which needs angles and wavelets. Raise its std instead."


class Noise:
    """The noise in angle stacks: all that the model of the data does not explain.

    `invert` estimates one by `from_data`, unless you pass a tie's ``noise``, or your own.

    Parameters
    ----------
    std : array_like
        The standard deviation in data units: one, or one for each stack.
    spectrum : array_like, optional
        The power at evenly spaced frequencies from zero to the Nyquist frequency,
        such as ``abs(np.fft.rfft(wav, 256))**2``. Only its shape counts. It is never
        taken below a tenth of its mean. White by default.
    correlation : array_like, optional
        Between the stacks: a matrix, or one number for neighbours, whose powers serve
        for stacks further apart. None by default.
    floor : float
        Add an error of the wavelet and of the convolutional model, as this share of each
        stack's RMS amplitude. It lies in the wavelet's band, grows with angle, and is shared
        by neighbouring angles. The estimates of `from_data` and of a tie already hold it.
    period : float, optional
        That of the wavelet's mean frequency, in samples. The filter that whitens the noise spans
        16 samples, or this if it is more, up to 64. The mean of ``spectrum`` is then taken over
        the frequencies below eight times the wavelet's. Estimates set it.

    Attributes
    ----------
    std, spectrum, correlation, floor, period
        As above. In a `Result`, there is a ``std`` for each stack, and the floor has been added.

    Examples
    --------
    >>> pz.Noise([0.012, 0.008, 0.01], correlation=0.4)
    <Noise [0.012 0.008 0.01], white, correlation 0.40 between neighbours>
    """

    def __init__(
        self,
        std: ArrayLike,
        spectrum: ArrayLike | None = None,
        correlation: ArrayLike | None = None,
        *,
        floor: float = 0.0,
        period: float | None = None,
    ) -> None:
        self.std = np.atleast_1d(finite_array("std", std).squeeze())
        if self.std.ndim > 1 or not self.std.size or not (self.std > 0).all():
            raise ValueError(f"std is {std!r}. Give a deviation above zero, or one for each stack.")
        self.spectrum = None if spectrum is None else _checked_spectrum(spectrum)
        self.correlation = _checked_correlation(0.0 if correlation is None else correlation)
        self.floor = positive_number("floor", floor, or_zero=True)
        if self.floor >= 1:
            raise ValueError(f"floor is {floor!r}. Give a share of the data below 1, such as 0.2.")
        self.period = None if period is None else checked_period(period)

    @property
    def level(self) -> float:
        """The root mean square of `std`."""
        return float(np.sqrt(np.mean(self.std**2)))

    @classmethod
    def from_data(
        cls,
        data: ArrayLike,
        theta: ArrayLike,
        wav: Any,
        *,
        weights: ArrayLike | None = None,
        wave: str = "pp",
    ) -> "Noise":
        """Estimate the noise from the data alone, as `invert` does when it is told nothing.

        Parameters
        ----------
        data, theta, wav, weights
            As for `invert`. The result is the noise of the weighted data.
        wave : {"pp", "ps"}
            The reflected wave.

        Returns
        -------
        Noise
            One for all traces but wild ones. :ref:`noise-theory` describes the method.
        """
        acquisition = Acquisition.checked(wav, theta, wave, "zoeppritz", "real")
        stacks = DataSet.checked("", data, weights, len(acquisition)).screened().tame()
        name = by_index("data", np.shape(data)[2:])
        levels = measure(stacks, acquisition, name, thread_count(None))
        check_scale("data", levels, acquisition)
        found = Estimate(levels, acquisition, len(stacks.values)).noise()
        return cls(*found, period=acquisition.period)

    @classmethod
    def from_ties(cls, ties: Sequence[Any]) -> "Noise":
        """Pool what the synthetics of several wells leave unexplained, and their wavelets' error.

        Parameters
        ----------
        ties : list of Tie
            From `tie_well`, on the same stacks. Each counts by its number of samples.

        Returns
        -------
        Noise
        """
        ties = list(ties) if isinstance(ties, Sequence) else [ties]
        if not ties or not all(hasattr(tie, "synthetic") for tie in ties):
            raise TypeError("ties must list one result of tie_well, or more.")
        for k, tie in enumerate(ties):
            steps = [np.diff(t.time[:2]).item() for t in (tie, ties[0])]
            if not np.array_equal(tie.theta, ties[0].theta) or not np.isclose(*steps):
                raise ValueError(
                    f"ties[{k}] has other angles or another sample interval than ties[0]. "
                    "Pool only the ties of one set of stacks."
                )
        period = mean_period(ties[0].wav.T)
        return cls(*from_residuals(ties, period), period=period)

    def _for_stacks(self, name: str, count: int) -> "Noise":
        """Return the same noise, with a level for each of ``count`` stacks and a whole matrix."""
        matrix = self.correlation
        for described in (len(self.std) if len(self.std) > 1 else count, *matrix.shape):
            if described != count:
                raise ValueError(
                    f"{name} describes {described} stacks, and the data have {count}. "
                    "Estimate it from the same stacks."
                )
        if not matrix.ndim:
            matrix = matrix ** np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
        std = np.full(count, self.std)
        return Noise(std, self.spectrum, matrix, floor=self.floor, period=self.period)

    def _least_squares(
        self, operator: NonlinearOperator, data: Array, weights: Array | None
    ) -> LeastSquares:
        """Bind flat data and weights to minus the log-likelihood of an operator, for `Misfit`."""
        dimsd = operator.dimsd
        if self.floor:
            raise ValueError(_NO_FLOOR.format("noise"))
        if len(dimsd) < 2 and (self.spectrum is not None or len(self.std) > 1):
            raise ValueError(
                f"noise needs data of (nt0, ntheta, *spatdims), but Op gives dimsd {dimsd}. "
                "Stack along axis=1, or set its dimsd."
            )
        values = as_traces(data.reshape(dimsd))
        factors = None if weights is None else weights.reshape(values.shape)
        noise = self._for_stacks("noise", values.shape[1])
        stacks = DataSet(values, factors, len(dimsd) > 1, noise=noise, usual=usual_weight(factors))
        rows, scales = stacks.take(slice(0, stacks.ntraces), 1.0)
        scales, whitening = np.broadcast_to(scales, rows.shape).copy(), Whitening.of((stacks,), 1.0)
        return least_squares(
            operator, rows, scales, whitening.whitener(scales) if whitening else WHITE
        )

    def __repr__(self) -> str:
        levels = np.array2string(
            self.std, threshold=6, edgeitems=2, formatter={"all": "{:.3g}".format}
        )
        matrix = self.correlation
        neighbours = np.trace(matrix, 1) / max(len(matrix) - 1, 1) if matrix.ndim else matrix
        colour = "white" if self.spectrum is None else "coloured"
        floor = f", floor {self.floor:g}" * bool(self.floor)
        return f"<Noise {levels}, {colour}, correlation {neighbours:.2f} between neighbours{floor}>"


def near_band(noise: Noise) -> Array | None:
    """Return its spectrum less the empty frequencies that only fine sampling adds."""
    if noise.spectrum is None:
        return None
    return noise.spectrum[: max(round(len(noise.spectrum) / oversampling(noise.period)), 2)]


def completed(name: str, noise: Noise, levels: Levels, acquisition: Acquisition | None) -> Noise:
    """Return the noise of each stack, with its floor made part of it."""
    whole = noise._for_stacks(name, len(levels.samples))
    if not whole.floor:
        return whole
    if acquisition is None:
        raise ValueError(_NO_FLOOR.format(name))
    parts = whole.std, whole.spectrum, whole.correlation
    floored = with_floor(parts, whole.floor, whole.period, levels, acquisition)
    return Noise(*floored, period=whole.period)


def _checked_spectrum(spectrum: ArrayLike) -> Array:
    power = finite_array("spectrum", spectrum)
    check_not_negative("spectrum", power)
    if power.ndim != 1 or len(power) < 2 or not power.any():
        raise ValueError(
            f"spectrum has shape {power.shape}, or is all zero. Give the power at two or more "
            "evenly spaced frequencies, from zero to the Nyquist frequency."
        )
    return power


def _checked_correlation(correlation: ArrayLike) -> Array:
    matrix = finite_array("correlation", correlation)
    if not matrix.ndim and abs(matrix) < 1:
        return matrix
    if (
        matrix.ndim != 2
        or matrix.shape[0] != matrix.shape[1]
        or not np.allclose(matrix, matrix.T, atol=1e-6)
        or not np.allclose(np.diag(matrix), 1)
        or np.linalg.eigvalsh(matrix)[0] < -1e-6
    ):
        raise ValueError(
            "correlation must be one number between -1 and 1, for neighbouring stacks, or a "
            "symmetric, positive semi-definite matrix with ones on its diagonal."
        )
    return (matrix + matrix.T) / 2
