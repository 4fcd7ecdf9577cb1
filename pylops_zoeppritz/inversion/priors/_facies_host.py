"""How a facies prior meets the background: which rock that is, and in what units."""

from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d

from ..._support import FOOT, Array, unit_names
from .._units import rounded
from ._facies import FaciesPrior, first_is_host, within, wrong_host
from ._facies_arguments import is_far


def check_suits(prior: FaciesPrior, background: NDArray[Any], horizons: Any) -> None:
    """Require its zones' horizons, and any trends to have a background's samples and units."""
    wanted, found = (0 if tops is None else len(tops) for tops in (prior.zone_tops, horizons))
    if wanted != found:
        raise ValueError(
            f"prior has zones between {wanted} horizons, and horizons gives {found}. Pass the "
            "horizons that the prior was made with."
        )
    if prior.means.ndim == 2:
        return
    if prior.means.shape[1] != len(background):
        raise ValueError(
            f"The means of prior have {prior.means.shape[1]} samples, and the data "
            f"{len(background)}. Put their trends on the same times."
        )
    if is_far(prior.means.mean(axis=(0, 1)), background.mean(axis=(0, 2))):
        raise ValueError("The means of prior are far from m0. Give them in the units of m0.")


def model_units(model: Array, prior: Any, given: tuple[str, str] | None = None) -> tuple[str, str]:
    """Return the units of ``(nt0, 3, ...)``: as given, or its prior's, or told from the sizes."""
    if given is None and isinstance(prior, FaciesPrior) and prior.units:
        # Only the means' contrasts count, so the model may be in other units.
        ratios = [np.nanmedian(model[:, k]) / np.median(prior.means[..., k]) for k in (0, 2)]
        if all(FOOT < ratio**2 < 1 / FOOT for ratio in ratios):
            return prior.units
    return unit_names(model, given)


def ranking(prior: FaciesPrior) -> NDArray[np.intp]:
    """Return the facies' numbers in an order that does not depend on those numbers.

    The host rock comes first: the commonest, unless the background is stated to be the first.
    """
    vp, vs, rho = prior.means.reshape(len(prior.means), -1, 3).mean(axis=1).T
    stated = (np.arange(len(vp)) == 0) & first_is_host(prior)
    return np.lexsort((-vs, -vp * rho, -prior.proportions.round(6), ~stated))


def host_mistake(prior: FaciesPrior, background: Array) -> str | None:
    """Say so if ``(nt0, 3, ntraces)`` should be the first facies, and is plainly another."""
    rock = np.median(background, axis=(0, 2))
    if not (first_is_host(prior) and rock.all()):
        return None
    apart = np.log(prior.means / rock)
    squares = np.sum(apart @ np.linalg.inv(within(prior).covariance) * apart, axis=1)
    # In deviations: within two of that facies, and twice as far and over three from the first.
    if (least := squares.min()) < 4 and squares[0] > max(4 * least, 9):
        return wrong_host(prior, int(squares.argmin()), "is far closer to m0")
    return None


def high_pass(prior: FaciesPrior, values: Array) -> Array:
    """Take out what the background already holds. With mirrored ends, this is symmetric."""
    if not prior.smoothing:
        return values
    # The cosine transform mirrors the ends too, and is quicker than so long a filter.
    spike = np.eye(1, values.shape[-1])[0]
    kept = 1 - scipy.fft.dct(gaussian_filter1d(spike, prior.smoothing)) / scipy.fft.dct(spike)
    return np.asarray(scipy.fft.idct(kept * scipy.fft.dct(values)))


def host_model(prior: FaciesPrior, background: Array, unit: Array) -> Array:
    """Return an earth that is all host rock, in the ``unit`` of a trace-first background."""
    host, *others = ranking(prior)
    if prior.means.ndim == 3:
        return rounded(prior.means[host].T / unit) * (background > 0)
    if prior.smoothing:
        return background
    if prior.reference is not None:
        return background * rounded(prior.means[host] / prior.reference)[:, None]
    means = prior.means[None] if prior.zone_means is None else prior.zone_means
    steps = rounded(np.log(means[:, others] / means[:, [host]]).mean(axis=0))
    return background * np.exp(-_bumps(background, steps, within(prior).covariance))


def _bumps(background: Array, steps: Array, covariance: Array) -> Array:
    """Return the logarithms of what the background holds of the other facies, beyond its trend."""
    solid, nt0 = background[:, 1:2] > 0, background.shape[2]
    logs = np.log(np.where(solid, background, np.nan))
    half = nt0 // 2
    slope = _median(logs[:, :, half : 2 * half] - logs[:, :, :half]) / half
    logs -= slope * np.arange(nt0)
    logs = np.nan_to_num(logs - _median(logs))
    duals = steps @ np.linalg.inv(covariance)
    sizes = np.maximum(np.sum(duals * steps, axis=1), 1e-12)[:, None]
    shares = (np.sum(duals[:, :, None] * logs[:, None], axis=2) / sizes).clip(0, 1)
    best = (shares**2 * sizes).argmax(axis=1)
    return np.asarray(np.take_along_axis(shares, best[:, None], 1) * steps[best].swapaxes(1, 2))


def _median(values: Array) -> Array:
    """That of the known values along time, or zero."""
    return np.asarray(np.ma.median(np.ma.masked_invalid(values), axis=2, keepdims=True).filled(0.0))
