"""A background whose columns are rock only in another order."""

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support import DENSITY_UNITS, PARAMETERS, VELOCITY_UNITS

# The scatter of ln(vp) within a kind of rock, and of vs / vp and ln(rho) at a given vp.
_VP_SCATTER, _RATIO_SCATTER, _RHO_SCATTER = 0.08, 0.07, 0.06
# Salt, coal, ooze and gas sand are lighter than the trend, as is a column of vs taken for density.
_LIGHT_ROCKS = ((4550, 0.57, 2130), (2400, 0.47, 1400), (1700, 0.2, 1500), (2700, 0.63, 2000))
# In squared scatters: how near usual rock the other order must be, and how much nearer.
_USUAL, _MARGIN = 6.0, 8.0
# A smaller deviation of ln(rho) is usual, whatever the velocities do.
_LEAST_SPREAD = 0.03


def column_mistake(background: NDArray[Any]) -> str | None:
    """Judge the solids of a time-first model."""
    rows = background.swapaxes(1, 2).reshape(-1, 3)
    solid = rows[rows[:, 1] > 0].astype(float)
    if not len(solid):
        return None
    rock = np.sort(solid, axis=0)[len(solid) // 2].tolist()
    if _density_varies_as_vs(solid) and _strangeness(rock[0], rock[2], rock[1]) < _USUAL:
        return (
            "m0 seems to have vs and density swapped: its rho follows vp and varies far more than "
            "its vs. The columns are vp, vs, rho: pass m0[:, [0, 2, 1]] if so."
        )
    given = _strangeness(*rock)
    if given < _MARGIN:
        return None
    best, order = min(
        (_strangeness(*(rock[k] for k in order)), order)
        for order in itertools.permutations(range(3))
    )
    if best > min(_USUAL, given - _MARGIN):
        return None
    *others, last = (name for k, name in enumerate(PARAMETERS) if order[k] != k)
    swapped = f"{', '.join(others)} and {last}".replace("rho", "density")
    return (
        f"m0 seems to have {swapped} swapped: its median vp, vs and rho are {rock[0]:.4g}, "
        f"{rock[1]:.4g} and {rock[2]:.4g}, which is usual rock only in another order. "
        f"The columns are vp, vs, rho: pass m0[:, {list(order)}] if so."
    )


def _density_varies_as_vs(solid: NDArray[Any]) -> bool:
    """Tell the two apart in hard rock, where their values are alike."""
    covariance = np.cov(np.log(solid).T, bias=True)
    vp, vs, rho = np.sqrt(np.diag(covariance))
    return bool(
        rho > max(_LEAST_SPREAD, 0.8 * vp, 2 * vs) and covariance[0, 2] > 0.7 * vp * rho > 0
    )


def _strangeness(vp: float, vs: float, rho: float) -> float:
    """Return the squared distance from the nearest kind of rock, in the units that suit best."""
    least, units = math.inf, itertools.product(VELOCITY_UNITS.values(), DENSITY_UNITS.values())
    for velocity_unit, density_unit in units:
        speed, density = vp * velocity_unit, rho * density_unit
        if not (vs < vp and 1000 < speed < 8500 and 500 < density < 5000):
            continue
        # The trend is the mudrock line, within the ratios of mud and of hard rock, and Gardner's.
        trend = speed, min(max(0.862 - 1172 / speed, 0.2), 0.56), 310 * speed**0.25
        for usual_speed, usual_ratio, usual_density in (trend, *_LIGHT_ROCKS):
            distance = math.hypot(
                math.log(speed / usual_speed) / _VP_SCATTER,
                (vs / vp - usual_ratio) / _RATIO_SCATTER,
                math.log(density / usual_density) / _RHO_SCATTER,
            )
            least = min(least, distance**2)
    return least
