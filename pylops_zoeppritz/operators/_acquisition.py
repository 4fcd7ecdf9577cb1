"""Angles and wavelets: checked, and packed for the kernels."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any

import numpy as np
import scipy.linalg
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import ArrayLike

from .._kernels import REFLECTIVITIES, Channels
from .._support import Array, Indices, check_choice, element, finite_array, first, warn

# So many degrees short of any critical angle, a few rays give a range's mean to this share of R.
_MARGIN, _SPARSE_ERROR = 15.0, 1e-4
_USUAL_PERIOD = 16.0  # In samples: 30 Hz at 2 ms.
_NO_BLEND = np.empty(0, np.int64), np.empty((0, 0))  # Every channel is modelled in full.
_gauss = cache(np.polynomial.legendre.leggauss)


def check_degrees(name: str, theta: Array, *, grazing: bool = False) -> None:
    """Require angles of incidence in degrees. Only with ``grazing`` may they reach 90."""
    bad = (theta < 0) | (theta > 90 if grazing else theta >= 90)
    if bad.any():
        raise ValueError(
            f"{element(name, first(bad))} is {theta[first(bad)]:g}. Give incidence angles in "
            f"degrees, from 0 to {'' if grazing else 'below '}90: not offsets, and without a sign."
        )
    if theta.size and theta.max() <= np.pi / 2 and (theta % 1).any():
        warn(
            f"{name} reaches only {theta.max():.3g}, which looks like radians. "
            f"Angles are in degrees: pass np.degrees({name}) if so."
        )


def angle_ranges(name: str, theta: Any) -> Array:
    """Return ``(ntheta, 2)``: each stack's least and greatest angle."""
    listed = theta if np.iterable(theta) else [theta]
    items = [finite_array(f"{name}[{j}]", item) for j, item in enumerate(listed)]
    if not items or any(item.shape not in ((), (2,)) for item in items):
        raise ValueError(
            f"{name} must list an angle, or a (low, high) range, for each stack, "
            "such as [8, 22, (30, 42)]. Angles cannot vary with time or position."
        )
    ranges = np.array([np.full(2, item) for item in items])
    check_degrees(name, ranges if any(item.ndim for item in items) else ranges[:, 0])
    return np.sort(ranges, axis=1)


def wavelet_list(name: str, wav: Any, ntheta: int) -> tuple[Array, ...]:
    """Return one wavelet for each angle."""
    if isinstance(wav, list | tuple) and any(np.iterable(item) for item in wav):
        wavelets = [finite_array(f"{name}[{j}]", item) for j, item in enumerate(wav)]
    else:
        array = finite_array(name, wav)
        if array.ndim == 0 or array.size == 0 or np.prod(array.shape[2:]) > 1:
            raise ValueError(f"{name} has shape {array.shape}. Use (nwav,) or (nwav, ntheta).")
        wavelets = list(array.reshape(len(array), -1).T)
    if any(w.ndim != 1 for w in wavelets):
        raise ValueError(
            f"{name} must list one 1-D wavelet for each angle. "
            "If it came from pylops' ricker, pass the first of the three items."
        )
    if len(wavelets) not in (1, ntheta):
        raise ValueError(
            f"{name} holds {len(wavelets)} wavelets for {ntheta} angles. Give one, or one for "
            f"each: a list, or an array of shape (nwav, {ntheta}), transposed if need be."
        )
    for j, wavelet in enumerate(wavelets):
        if not wavelet.any():
            raise ValueError(f"{name} is all zero for angle {j}. Give the wavelet of the data.")
    return tuple(wavelets * (ntheta // len(wavelets)))


def mean_period(wavelets: Iterable[Array]) -> float:
    """Return the period of the wavelets' mean frequency, in samples.

    All of the spectrum counts, so noise would shorten it. For data, and for wavelets that may hold
    their noise, use `dominant_period`.
    """
    scaled = [wavelet / np.abs(wavelet).max() for wavelet in wavelets]
    length = 2 * max(256, *map(len, scaled))
    power = np.sum(np.abs([np.fft.rfft(wavelet, length) for wavelet in scaled]) ** 2, axis=0)
    return round(float(power.sum() / (power @ np.fft.rfftfreq(length))), 2)


def oversampling(period: float | None) -> float:
    """Return the factor, at least one, by which a period has more samples than `_USUAL_PERIOD`.

    Filters and windows are that much longer, so that they span as many periods.
    """
    return 1.0 if period is None else max(period / _USUAL_PERIOD, 1.0)


@dataclass(frozen=True, eq=False)
class Acquisition:
    """How data were recorded and are modelled: PP channels, then PS channels."""

    ranges: Array
    wavelets: tuple[Array, ...]
    nprimary: int
    reflectivity: str
    post_critical: str

    @classmethod
    def checked(
        cls,
        wav: Any,
        theta: ArrayLike,
        wave: str,
        reflectivity: str,
        post_critical: str,
        prefix: str = "",
    ) -> "Acquisition":
        check_choice("wave", wave, ("pp", "ps"))
        check_choice("reflectivity", reflectivity, REFLECTIVITIES)
        check_choice("post_critical", post_critical, ("real", "phase"))
        if post_critical == "phase" and reflectivity != "zoeppritz":
            raise ValueError(
                f"post_critical='phase' needs a critical angle, and reflectivity={reflectivity!r} "
                "has none. Drop one of the two options."
            )
        ranges = angle_ranges(f"{prefix}theta", theta)
        wavelets = wavelet_list(f"{prefix}wav", wav, len(ranges))
        nprimary = len(ranges) if wave == "pp" else 0
        return cls(ranges, wavelets, nprimary, reflectivity, post_critical)

    def __len__(self) -> int:
        return len(self.ranges)

    @cached_property
    def peaks(self) -> Array:
        return np.array([np.abs(wavelet).max() for wavelet in self.wavelets])

    @cached_property
    def period(self) -> float:
        """The wavelets' `mean_period`, in samples."""
        return mean_period(self.wavelets)

    def joined(self, converted: "Acquisition") -> "Acquisition":
        """Return these channels as PP, followed by the others as PS."""
        ranges = np.concatenate([self.ranges, converted.ranges])
        wavelets = self.wavelets + converted.wavelets
        return Acquisition(ranges, wavelets, len(self), self.reflectivity, self.post_critical)

    def with_wavelets(self, wavelets: Iterable[Array]) -> "Acquisition":
        return replace(self, wavelets=tuple(wavelets))

    def channels(self, nt0: int, sparse: bool = False, blend: bool = False) -> Channels:
        """Pack it, with two shortcuts for traces far from critical.

        With ``sparse``, a range takes few rays. With ``blend``, a gather that has one wavelet is
        interpolated from a few of its angles.
        """
        rays = [each for low, high in self.ranges for each in _ray_sets(low, high, sparse)]
        ends = np.cumsum([0, *map(len, rays)], dtype=np.int64)
        wavelets = [centred(wavelet, nt0) for wavelet in self.wavelets]
        taps = np.zeros((len(self), 2, max(map(len, wavelets))))
        for j, wavelet in enumerate(wavelets):
            taps[j, :, : len(wavelet)] = wavelet[::-1], wavelet
        quadrature = np.empty((len(self), 0))
        if self.post_critical == "phase":
            quadrature = np.array([hilbert_transform(wavelet, nt0) for wavelet in self.wavelets])
        alike = self.nprimary == len(self) and np.all(taps == taps[0])
        leading, shares = _blend(rays[::2], self.ranges) if blend and alike else _NO_BLEND
        widest = np.append(self.ranges[:, 1], self.ranges.max())  # Of each channel, then of all.
        return Channels(
            kind=REFLECTIVITIES.index(self.reflectivity),
            nprimary=self.nprimary,
            rays=np.ascontiguousarray(np.concatenate(rays)),
            first_ray=np.column_stack([ends[:-1:2], ends[1::2], ends[2::2]]),
            safe_cosine=np.cos(np.radians(widest + _MARGIN)),
            taps=taps,
            half_length=np.array([len(wavelet) // 2 for wavelet in wavelets], dtype=np.int64),
            quadrature=quadrature,
            leading=leading,
            blend=shares,
        )


def _ray_sets(low: float, high: float, sparse: bool) -> tuple[Array, Array]:
    """Return the rays of a range, and a sparser set, which may be empty."""
    if high == low:
        return _rays(low, high, 1), np.empty((0, 3))
    count = int(high - low) + 2  # A ray to a degree, since R has a kink at a critical angle.
    # Gauss's error falls by this factor a ray, with the nearest singularity at the margin.
    rate = 2 * np.arccosh(1 + 2 * _MARGIN / (high - low))
    few = int(-np.log(_SPARSE_ERROR) / rate) + 1
    useful = sparse and few < count and high + _MARGIN < 90
    return _rays(low, high, count), _rays(low, high, few) if useful else np.empty((0, 3))


def _blend(rays: list[Array], ranges: Array) -> tuple[Indices, Array]:
    """Pick a few channels, and return the matrix that gives all as sums of those.

    Short of the margin, R is close to a polynomial in the squared sine of the angle.
    """
    angles = ranges.min(), ranges.max(), ranges.max() + _MARGIN
    low, high, critical = np.sin(np.radians(angles)) ** 2
    if low == high or angles[2] >= 90:
        return _NO_BLEND
    rate = np.arccosh(1 + 2 * (critical - high) / (high - low))
    count = int(-np.log(_SPARSE_ERROR) / rate) + 1
    if 2 * count > len(np.unique(ranges.sum(axis=1))):  # Little would be saved.
        return _NO_BLEND
    places = [2 * (each[:, 0] ** 2 - low) / (high - low) - 1 for each in rays]
    terms = np.array(
        [r[:, 2] @ chebvander(x, count - 1) for r, x in zip(rays, places, strict=True)]
    )
    leading = np.sort(scipy.linalg.qr(terms.T, mode="r", pivoting=True)[1][:count]).astype(np.int64)
    return leading, np.ascontiguousarray(np.linalg.lstsq(terms[leading].T, terms.T)[0].T)


def _rays(low: float, high: float, count: int) -> Array:
    """Return the sines, cosines and Gauss-Legendre shares of a mean over angle."""
    nodes, shares = _gauss(count)
    angles = np.radians(low + (high - low) * (nodes + 1) / 2)
    return np.array([np.sin(angles), np.cos(angles), shares / 2]).T


def centred(wavelet: Array, nt0: int) -> Array:
    """Return an odd wavelet centred on time zero, less the taps that cannot matter.

    Those are beyond the trace, or below rounding error, where they may also be
    denormal and slow.
    """
    centre, sizes = len(wavelet) // 2, np.abs(wavelet)
    kept = (sizes > 1e-17 * sizes.max()).nonzero()[0]
    half = min(int(max(centre - kept[0], kept[-1] - centre)), nt0 - 1)
    return np.concatenate([wavelet, [0.0]])[centre - half : centre + half + 1]


def hilbert_transform(wavelet: Array, nt0: int) -> Array:
    """Return the Hilbert transform at lags of up to ``nt0 - 1`` either way.

    Convolving with the ideal filter is the limit of ``scipy.signal.hilbert``
    under endless padding, so no tail wraps round.
    """
    centre = len(wavelet) // 2
    lags = np.arange(1 - nt0 - (len(wavelet) - 1 - centre), nt0 + centre)
    ideal = np.divide(2 / np.pi, lags, out=np.zeros(len(lags)), where=lags % 2 == 1)
    return np.convolve(ideal, wavelet, mode="valid")
