"""The whole plane-wave response of a layered solid, with multiples, conversions and losses.

It shares no physics with the package, so it makes data that the inversion cannot fit exactly.
"""

import numba
import numpy as np
from scipy.ndimage import gaussian_filter1d

LAYER = 0.001  # Of vertical two-way time, in s.
ANGLES = np.arange(0, 51, 2.0)
_LENGTH, _TOP_HZ, _LEAD = 2048, 115, 100


def _waves(earth, p):
    """Return each layer's displacements and tractions for down P, down S, up P and up S."""
    vp, vs, rho = earth.T
    qp, qs = np.sqrt(vp**-2 - p**2 + 0j), np.sqrt(vs**-2 - p**2 + 0j)
    shear, normal = 2 * rho * vs**2 * p, rho * (1 - 2 * vs**2 * p**2)
    columns = []
    for way in (1, -1):
        columns.append([vp * p, way * vp * qp, way * shear * vp * qp, vp * normal])
        columns.append([way * vs * qs, -vs * p, vs * normal, -way * shear * vs * qs])
    return np.array(columns, complex).T, qp, qs


@numba.njit
def _carried_up(crossings, delay_p, delay_s, count):
    """Return the PP response at each frequency, by carrying the 2 x 2 reflection matrix up."""
    r = np.zeros((count, 4), np.complex128)
    for i in range(len(crossings) - 1, -1, -1):
        m, ep, es = crossings[i], 1 + 0j, 1 + 0j
        for f in range(count):
            a, b, c, d = r[f]
            d0, d1 = m[0, 0] + m[0, 2] * a + m[0, 3] * c, m[0, 1] + m[0, 2] * b + m[0, 3] * d
            d2, d3 = m[1, 0] + m[1, 2] * a + m[1, 3] * c, m[1, 1] + m[1, 2] * b + m[1, 3] * d
            u0, u1 = m[2, 0] + m[2, 2] * a + m[2, 3] * c, m[2, 1] + m[2, 2] * b + m[2, 3] * d
            u2, u3 = m[3, 0] + m[3, 2] * a + m[3, 3] * c, m[3, 1] + m[3, 2] * b + m[3, 3] * d
            k = 1 / (d0 * d3 - d1 * d2)
            r[f, 0], r[f, 1] = (u0 * d3 - u1 * d2) * k * ep * ep, (u1 * d0 - u0 * d1) * k * ep * es
            r[f, 2], r[f, 3] = (u2 * d3 - u3 * d2) * k * ep * es, (u3 * d0 - u2 * d1) * k * es * es
            ep, es = ep * delay_p[i], es * delay_s[i]
    return r[:, 0]


def gather(earth, frequency=30.0):
    """Return a flattened gather at 2 ms and `ANGLES`, for layers ``(n, 3)`` in km/s and g/cm3.

    It is zero where the overburden turns the ray back.
    """
    smooth = gaussian_filter1d(earth[:, 0], 30, mode="nearest")
    thickness, step = earth[:, 0] * LAYER / 2, 2 * np.pi / (_LENGTH * LAYER)
    phase = (np.pi * frequency * (np.arange(_LENGTH) - _LEAD) * LAYER) ** 2
    source = np.fft.rfft((1 - 2 * phase) * np.exp(-phase))[: int(_TOP_HZ * _LENGTH * LAYER)]
    slowness = np.linspace(1e-6, np.sin(np.radians(ANGLES[-1])) / smooth.min(), 64)
    flat = np.empty((len(earth), len(slowness)))
    for k, p in enumerate(slowness):
        waves, qp, qs = _waves(earth, p)
        delays = (np.exp(1j * step * q * thickness) for q in (qp, qs))
        response = _carried_up(np.linalg.solve(waves[:-1], waves[1:]), *delays, len(source))
        trace = 4 * np.fft.irfft(response.conj() * source, 4 * _LENGTH)
        arrivals = np.append(0, np.cumsum(2 * thickness * qp.real)[:-1])
        flat[:, k] = np.interp(arrivals, (np.arange(4 * _LENGTH) / 4 - _LEAD) * LAYER, trace)
    wanted = np.sin(np.radians(ANGLES)) / smooth[:, None]
    angles = np.array([np.interp(p, slowness, row) for p, row in zip(wanted, flat, strict=True)])
    return np.where(wanted * np.maximum.accumulate(smooth)[:, None] < 0.97, angles, 0)[::2]
