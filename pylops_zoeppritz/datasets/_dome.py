"""A gas or oil field in depth, and its seismic response.

Nothing here uses the package's operators or its rock physics, so that an inversion of these data
meets modelling errors. A place is ``u`` and ``v``, each from 0 to 1 across the survey, and a depth
in m below sea level.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.fft import dct, idct
from scipy.ndimage import gaussian_filter1d, map_coordinates

from .._support import Array

DEPTH = np.arange(1500.5, 3000)  # The middles of cells of 1 m.
TIME = 1.6 + 0.004 * np.arange(200)  # In s.
ANGLES = (8, 21, 34)  # In degrees.
# The depths that the horizons would have without the fold.
HORIZONS = {"upper": 1850.0, "top": 2230.0, "lower": 2560.0}
SHALE, BRINE, GAS, OIL = range(4)
_NODES = 9  # Along each side of the random fields.
_FINE = 4  # Reflections to a seismic sample.
_MARGIN = 20  # Samples modelled beyond each end, whose wavelets reach into the data.


def smooth_noise(rng: np.random.Generator, shape: tuple[int, ...], widths: Any) -> Array:
    """Return a Gaussian random field of variance 1, smoothed over ``widths`` samples."""
    pads = [int(3 * width) for width in widths]
    field = rng.normal(size=np.add(shape, 2 * np.array(pads)))
    for axis in np.flatnonzero(widths):
        # With mirrored ends a filter only scales each cosine, which is far quicker for a wide one.
        spike = np.eye(1, field.shape[axis])[0]
        gains = dct(gaussian_filter1d(spike, widths[axis])) / dct(spike)
        field = idct(dct(field.swapaxes(axis, -1)) * gains).swapaxes(axis, -1)
    inner = tuple(slice(pad, pad + n) for n, pad in zip(shape, pads, strict=True))
    return np.asarray(field[inner] / field.std())


class Rocks(NamedTuple):
    elastic: Array  # (..., 3): vp, vs and rho in SI units.
    clay: Array
    porosity: Array  # Effective: without the water that a shale binds.
    saturation: Array  # Of gas or oil.
    facies: Array


class Dome:
    """Three sands in shale, folded into a dome. The middle one is charged, above flat contacts."""

    def __init__(self, rng: np.random.Generator, oil: bool) -> None:
        def beds(*scales: tuple[float, float, float]) -> Array:
            """Add fields, each of a deviation, a thickness in m and a width in nodes."""
            shape = (_NODES, _NODES, len(DEPTH) + 200)
            return np.sum([s * smooth_noise(rng, shape, (w, w, h)) for s, h, w in scales], axis=0)

        self._maps = [smooth_noise(rng, (41, 41), (6, 6)) for _ in range(5)]
        self._clay = beds((0.05, 1, 2), (0.05, 5, 3))
        self._stiffness = beds((0.025, 0.7, 2), (0.03, 4, 3), (0.02, 60, 2))
        self._shear = beds((0.015, 1, 2), (0.015, 5, 3), (0.01, 60, 2))
        self._porosity = beds((0.012, 1, 2), (0.012, 5, 3), (0.008, 60, 2))
        self._streaks = beds((1, 1.5, 3)) > 2.4
        crest = float(self.depth_of(HORIZONS["top"], *np.mgrid[:1:41j, :1:41j]).min())
        # How far the base of each fluid lies below the crest, in m. In the oil field the well on
        # the crest is placed to meet the first contact, and those on the flanks the second.
        columns = {"gas": 40.0, "oil": 72.0} if oil else {"gas": 48.0}
        self.oil = oil
        self.contacts = {fluid: crest + column for fluid, column in columns.items()}

    def _map(self, k: int, u: Any, v: Any) -> Array:
        return np.asarray(map_coordinates(self._maps[k], [40 * u, 40 * v], order=1, mode="nearest"))

    def _relief(self, u: Any, v: Any) -> Array:
        along, across = (v - 0.5) + 0.4 * (u - 0.5), (u - 0.5) - 0.4 * (v - 0.5)
        fold = 85 * np.exp(-((along / 0.42) ** 2) - (across / 0.3) ** 2)
        return np.asarray(fold + 15 * (v - 0.5) + 4 * self._map(0, u, v))

    def depth_of(self, level: float, u: Any, v: Any) -> Array:
        """Return the depth of the layer that would lie at ``level``. The fold grows downwards."""
        return np.asarray(level / (1 + self._relief(u, v) / HORIZONS["top"]))

    def rocks(self, u: Array, v: Array, depth: Array) -> Rocks:
        """Return the rocks at some places."""
        level = depth * (1 + self._relief(u, v) / HORIZONS["top"])
        nodes = np.broadcast_arrays((_NODES - 1) * u, (_NODES - 1) * v, level - DEPTH[0])
        clay, stiffness, shear, pores, streak = (
            map_coordinates(field, nodes, float, order=1, mode="nearest")
            for field in (self._clay, self._stiffness, self._shear, self._porosity, self._streaks)
        )
        sands = [(2090, 14 + 9 * self._map(1, u, v)), (2230, 42 + 7 * self._map(2, u, v))]
        sands.append((2370, 26 + 8 * self._map(3, u, v)))
        upper, reservoir, lower = ((level >= top) & (level < top + h) for top, h in sands)
        sand, burial = upper | reservoir | lower, depth - 2200
        clay = np.clip(np.where(sand, 0.14, 0.76) + clay, 0, 1)
        porosity = 0.28 - 0.14 * clay - 4e-5 * burial + pores - 0.15 * stiffness
        vp = (3050 - 330 * clay + 0.65 * burial) * np.exp(stiffness - 1.5 * pores)
        vp, porosity = vp * (1 + 0.25 * streak), porosity * (1 - 0.5 * streak)  # Calcite cement.
        # Between a clean sandstone's line and the mudrock line.
        vs = ((1 - clay) * (0.804 * vp - 856) + clay * (0.862 * vp - 1172)) * np.exp(shear)
        rho = 2650 - 1620 * porosity
        charged = reservoir & (depth < max(self.contacts.values()))
        gas = depth < self.contacts["gas"]
        # In the oil field, clay holds water that no oil or gas drives out.
        saturation = charged * (0.88 - 0.7 * clay if self.oil else 0.75)
        elastic = _with_fluid(np.array([vp, vs, rho]), porosity, clay, saturation, gas)
        facies = np.select([charged & gas, charged, clay < 0.45], [GAS, OIL, BRINE], SHALE)
        effective = porosity * np.interp(clay, [0.3, 0.9], [1, 0])
        return Rocks(elastic, clay, effective, saturation, facies)

    def times(self, u: Array, v: Array, vp: Array) -> Array:
        """Return the two-way time to the base of each cell of `DEPTH`, the last axis of ``vp``."""
        return np.asarray(1.5 + 0.003 * self._map(4, u, v) + np.cumsum(2 / vp, axis=-1))


def _with_fluid(wet: Array, porosity: Array, clay: Array, share: Array, gas: Any) -> Array:
    """Replace a share of the brine by gas or a light oil, by Gassmann's equation.

    It takes ``(3, ...)`` of vp, vs and rho, and returns ``(..., 3)``.
    """
    vp, vs, rho = wet
    # The new fluid's bulk modulus in Pa, and how much lighter it is than brine in kg/m³.
    modulus, lighter = np.where(gas, 0.05e9, 0.6e9), np.where(gas, 860, 330)
    mineral, brine, rigidity = 37e9 - 16e9 * clay, 2.6e9, rho * vs**2
    bulk, fluid = rho * vp**2 - 4 / 3 * rigidity, 1 / (share / modulus + (1 - share) / brine)
    change = (fluid / (mineral - fluid) - brine / (mineral - brine)) / porosity
    # A frame keeps some stiffness of its own, however soft the rock was drawn.
    ratio = np.maximum(bulk / (mineral - bulk) + change, 0.8 * rigidity / mineral)
    bulk, rho = mineral * ratio / (1 + ratio), rho - lighter * porosity * share
    return np.stack([np.sqrt((bulk + 4 / 3 * rigidity) / rho), np.sqrt(rigidity / rho), rho], -1)


def in_time(times: Array, values: Array, fine: bool = False) -> Array:
    """Average ``(ntraces, ndepths, n)`` into ``(nsamples, n, ntraces)``.

    A sample is the interval that ends at its time. ``fine`` ones are what `record` takes.
    """
    parts, margin = (_FINE, _MARGIN) if fine else (1, 0)
    steps = np.arange(-margin * parts - 1, (len(TIME) + margin) * parts + fine) / parts
    edges = TIME[0] + (TIME[1] - TIME[0]) * steps
    sums = np.cumsum(values * np.gradient(times, axis=1)[..., None], axis=1)
    at_edges = [
        [np.interp(edges, t, s) for s in trace.T] for t, trace in zip(times, sums, strict=True)
    ]
    return np.asarray(np.diff(at_edges).T / np.diff(edges)[:, None, None])


def reflection(upper: Array, lower: Array, angle: float) -> Array:
    """Solve Zoeppritz's equations for PP, below the critical angle. Rocks are ``(3, ...)``."""
    (a1, b1, r1), (a2, b2, r2) = upper, lower
    sines = np.sin(np.radians(angle)) / a1 * np.array([a1, b1, a2, b2])
    (sp1, ss1, sp2, ss2), (cp1, cs1, cp2, cs2) = sines, np.sqrt(1 - sines**2)
    c1, c2, z1, z2 = 1 - 2 * ss1**2, 1 - 2 * ss2**2, r1 * b1, r2 * b2
    matrix = np.array(
        [
            [-sp1, -cs1, sp2, cs2],
            [cp1, -ss1, cp2, -ss2],
            [2 * z1 * ss1 * cp1, z1 * c1, 2 * z2 * ss2 * cp2, z2 * c2],
            [-r1 * a1 * c1, 2 * z1 * ss1 * cs1, r2 * a2 * c2, -2 * z2 * ss2 * cs2],
        ]
    )
    matrix = np.moveaxis(matrix, (0, 1), (-2, -1))
    incident = matrix[..., :1] * np.array([[-1], [1], [1], [-1]])
    return np.asarray(np.linalg.solve(matrix, incident)[..., 0, 0])


def record(rng: np.random.Generator, rocks: Array, live: Any) -> Array:
    """Return ``(nt0, ntheta, ntraces)``, of fine ``rocks`` at the ``live`` bins of a grid."""
    pairs = rocks[:-1].swapaxes(0, 1), rocks[1:].swapaxes(0, 1)
    series = np.stack([reflection(*pairs, angle) for angle in ANGLES], axis=1)
    hz = np.fft.rfftfreq(len(series), (TIME[1] - TIME[0]) / _FINE)
    stretched = (hz[:, None] / np.cos(np.radians(ANGLES)))[..., None]  # By the moveout correction.
    q, phase = rng.uniform(70, 110), np.exp(1j * np.radians(rng.uniform(-30, 30)))

    def filtered(values: Array, time: float) -> Array:
        """Apply the wavelet that absorption leaves at a time, and keep the seismic samples."""
        amplitude = stretched**2 * np.exp(-((stretched / 52) ** 2) - np.pi * stretched * time / q)
        spectrum = np.fft.rfft(values, axis=0) * phase * amplitude / amplitude.mean(axis=0)
        return np.asarray(np.fft.irfft(spectrum, axis=0)[::_FINE][_MARGIN:-_MARGIN])

    late = np.linspace(0, 1, len(TIME))[:, None, None]
    signal = (1 - late) * filtered(series, TIME[0]) + late * filtered(series, TIME[-1])
    # The noise is mostly in the signal's band, and partly shared between stacks and neighbours.
    white = smooth_noise(rng, (*series.shape[:2], *live.shape), (0, 0, 0.7, 0.7))[..., live]
    band = filtered(white, TIME.mean())
    noise = 0.92 * band / band.std() + 0.39 * rng.normal(size=band.shape)
    shared = np.linalg.cholesky([[1, 0.4, 0.16], [0.4, 1, 0.4], [0.16, 0.4, 1]])
    noise = np.array([[1.15], [0.8], [1.0]]) * shared @ noise
    return np.asarray(signal + 0.5 * noise * signal.std() / noise.std())
