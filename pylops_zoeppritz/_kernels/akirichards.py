"""The Aki-Richards PP and PS coefficients and their derivatives.

Contrasts are differences over means, and vs / vp is that of the two media's
means, so the coefficients are nonlinear in the model. The angle is the
incidence angle, as in PyLops: there is no critical angle.
"""

import math
from typing import Any

from .contrasts import FLUID, Contrasts
from .jit import scalar


@scalar
def coefficient(converted: bool, contrasts: Contrasts, sine: float, cosine: float) -> Any:
    """Return R and its derivatives by the four contrasts."""
    density, slowness, upper, lower = contrasts
    vp_ratio = math.sqrt(1.0 + slowness)
    share = vp_ratio / (1.0 + vp_ratio)  # vp1 / (vp1 + vp2)
    ratio = (upper + lower) * share  # mean vs over mean vp
    step = 2.0 * (lower - upper) * share  # change of vs over mean vp
    square = sine * sine
    if converted:
        cosine_s = math.sqrt(1.0 - ratio * ratio * square)
        factor = -sine / cosine_s if upper > FLUID else 0.0
        both = cosine * cosine_s
        by_density = factor * (1.0 - 2.0 * ratio * (ratio * square - both))
        by_step = -2.0 * factor * (ratio * square - both)
        value = by_density * density + by_step * step
        turn = ratio * square / (cosine_s * cosine_s)  # -d ln(cosine_s) / d ratio
        by_ratio = value * turn - 2.0 * factor * (
            density * (ratio * square - both) + (density * ratio + step) * (square + both * turn)
        )
        by_share = 0.0
    else:
        by_density = 1.0 - 4.0 * ratio * ratio * square
        by_step = -4.0 * ratio * square
        by_share = -2.0 / (cosine * cosine)
        value = by_share * (share - 0.5) + by_density * density + by_step * step
        by_ratio = -4.0 * square * (2.0 * ratio * density + step)
    by_share += by_ratio * (upper + lower) + 2.0 * by_step * (lower - upper)
    return (
        value,
        by_density,
        by_share * 0.5 * (1.0 - share) * (1.0 - share) / vp_ratio,
        share * (by_ratio - 2.0 * by_step),
        share * (by_ratio + 2.0 * by_step),
    )
