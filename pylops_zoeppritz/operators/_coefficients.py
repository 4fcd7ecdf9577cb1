"""Exact reflection coefficients of single interfaces."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .._kernels import fill_coefficients
from .._support import check_media, element, finite_array, real_array
from ._acquisition import check_degrees


def rpp(
    vp1: ArrayLike,
    vs1: ArrayLike,
    rho1: ArrayLike,
    vp2: ArrayLike,
    vs2: ArrayLike,
    rho2: ArrayLike,
    theta: ArrayLike,
) -> NDArray[np.complex128]:
    r"""Exact PP reflection coefficient. All seven arguments broadcast.

    Parameters
    ----------
    vp1, vs1, rho1 : array_like
        P velocity, S velocity and density above the interface, in any
        consistent units. A fluid has ``vs1 = 0``.
    vp2, vs2, rho2 : array_like
        The same below the interface.
    theta : array_like
        P-wave incidence angle in the upper medium, in degrees from 0 to 90.

    Returns
    -------
    numpy.ndarray
        The complex ratio of displacements, real before the critical angle. An
        increase of impedance is positive.

    Notes
    -----
    :math:`R = (P - Q) / (P + Q)`, with :math:`P` and :math:`Q` as in
    :doc:`/theory`. Time goes as :math:`\exp(-i \omega t)`; bruges returns the
    complex conjugate.

    Examples
    --------
    >>> pz.rpp(2000, 1000, 2.0, 4000, 2200, 2.4, [0, 40]).round(4)
    array([ 0.4118+0.j    , -0.2942-0.2322j])
    """
    return _coefficients(False, (vp1, vs1, rho1, vp2, vs2, rho2), theta)


def rps(
    vp1: ArrayLike,
    vs1: ArrayLike,
    rho1: ArrayLike,
    vp2: ArrayLike,
    vs2: ArrayLike,
    rho2: ArrayLike,
    theta: ArrayLike,
) -> NDArray[np.complex128]:
    """Exact PS reflection coefficient. All seven arguments broadcast.

    Parameters
    ----------
    vp1, vs1, rho1, vp2, vs2, rho2, theta : array_like
        As for `rpp`: ``theta`` is the angle of the incident P wave.

    Returns
    -------
    numpy.ndarray
        The complex ratio of displacements, with the polarity of Aki and
        Richards: an increase of shear impedance is negative at small angles.
        It is zero under a fluid, which carries no S wave.

    Examples
    --------
    >>> print(pz.rps(2000, 1000, 2000, 4500, 2500, 3000, 20).real.round(4))
    -0.333
    """
    return _coefficients(True, (vp1, vs1, rho1, vp2, vs2, rho2), theta)


def _coefficients(
    converted: bool, values: tuple[ArrayLike, ...], theta: ArrayLike
) -> NDArray[np.complex128]:
    names = "vp1", "vs1", "rho1", "vp2", "vs2", "rho2"
    arrays = [real_array(name, value) for name, value in zip(names, values, strict=True)]
    degrees = finite_array("theta", theta)
    check_degrees("theta", degrees, grazing=True)
    try:
        shape = np.broadcast_shapes(degrees.shape, *(array.shape for array in arrays))
    except ValueError:
        shapes = ", ".join(f"{n} {a.shape}" for n, a in zip(names, arrays, strict=True))
        raise ValueError(
            f"The shapes do not broadcast: {shapes}, theta {degrees.shape}. "
            "For every interface at every angle, give the media a last axis: vp1[:, None]."
        ) from None
    check_media(np.broadcast_arrays(*arrays[:3]), lambda k, at: element(names[k], at))
    check_media(np.broadcast_arrays(*arrays[3:]), lambda k, at: element(names[3 + k], at))
    radians = np.radians(degrees)
    rows = np.empty((8, *shape))
    for k, array in enumerate([*arrays, np.sin(radians), np.cos(radians)]):
        rows[k] = array
    rows = rows.reshape(8, -1)
    out = np.empty(rows.shape[1], dtype=np.complex128)
    fill_coefficients(converted, rows[:6], rows[6], rows[7], out)
    return out.reshape(shape)[()]
