"""The four dimensionless contrasts that a reflection coefficient depends on.

With medium 1 above medium 2, they are, in order::

    density   (rho2 - rho1) / (rho2 + rho1)
    slowness  (vp1 / vp2)**2 - 1
    upper     vs1 / vp1
    lower     vs2 / vp1

They do not depend on the angle, so a trace computes them once.
"""

from .jit import Array, entry, kernel, scalar

Contrasts = tuple[float, float, float, float]

# Between two fluids the coefficient is 0 / 0. This shear ratio gives its limit.
FLUID = 1e-20


@scalar
def contrasts(
    vp1: float, vs1: float, rho1: float, vp2: float, vs2: float, rho2: float
) -> Contrasts:
    inverse = 1.0 / vp1
    fluids = (vs1 + vs2) * inverse <= 2.0 * FLUID
    return (
        (rho2 - rho1) / (rho2 + rho1),
        (vp1 - vp2) * (vp1 + vp2) / (vp2 * vp2),
        FLUID if fluids else vs1 * inverse,
        FLUID if fluids else vs2 * inverse,
    )


@scalar
def contrasts_at(rows: Array, i: int) -> Contrasts:
    return rows[0, i], rows[1, i], rows[2, i], rows[3, i]


@kernel
def is_physical(model: Array) -> bool:
    """Tell whether ``0 <= vs < vp`` and ``0 < rho`` throughout, all finite."""
    good = 0
    for i in range(model.shape[1]):
        vp, vs, rho = model[0, i], model[1, i], model[2, i]
        good += (vs >= 0.0) & (vs < vp) & (rho > 0.0) & (vp + rho < 1e100)
    return good == model.shape[1]


@entry
def all_physical(models: Array) -> bool:
    good = True
    for model in models:
        good &= is_physical(model)
    return good


@kernel
def fill_contrasts(model: Array, out: Array) -> None:
    vp1, vs1, rho1 = model[0], model[1], model[2]
    vp2, vs2, rho2 = vp1[1:], vs1[1:], rho1[1:]
    for i in range(vp2.size):
        out[0, i], out[1, i], out[2, i], out[3, i] = contrasts(
            vp1[i], vs1[i], rho1[i], vp2[i], vs2[i], rho2[i]
        )


@scalar
def _slopes(model: Array, rows: Array, i: int) -> tuple[float, ...]:
    """Return the nonzero derivatives of interface ``i``'s contrasts."""
    density, slowness, upper, lower = contrasts_at(rows, i)
    inverse_vp = 1.0 / model[0, i]
    inverse_rho = 1.0 / (model[2, i] + model[2, i + 1])
    return (
        -(1.0 + density) * inverse_rho,  # density by rho1
        (1.0 - density) * inverse_rho,  # density by rho2
        2.0 * (1.0 + slowness) * inverse_vp,  # slowness by vp1
        -2.0 * (1.0 + slowness) / model[0, i + 1],  # slowness by vp2
        -upper * inverse_vp,  # upper by vp1
        -lower * inverse_vp,  # lower by vp1
        # A fluid's vs is no variable, so no gradient step can make it solid.
        inverse_vp if upper > FLUID else 0.0,  # upper by vs1
        inverse_vp if lower > FLUID else 0.0,  # lower by vs2
    )


@kernel
def contrasts_tangent(model: Array, rows: Array, change: Array, out: Array) -> None:
    """Map a change of the model to the change of its contrasts, ``rows``."""
    for i in range(model.shape[1] - 1):
        rho1, rho2, vp1, vp2, upper, lower, vs1, vs2 = _slopes(model, rows, i)
        out[0, i] = rho1 * change[2, i] + rho2 * change[2, i + 1]
        out[1, i] = vp1 * change[0, i] + vp2 * change[0, i + 1]
        out[2, i] = upper * change[0, i] + vs1 * change[1, i]
        out[3, i] = lower * change[0, i] + vs2 * change[1, i + 1]


@kernel
def split_adjoint(model: Array, rows: Array, sums: Array, under: Array, over: Array) -> None:
    """Map a gradient by contrast to each sample, from the interfaces under and over it."""
    last = model.shape[1] - 1
    for i in range(last):
        rho1, rho2, vp1, vp2, upper, lower, vs1, vs2 = _slopes(model, rows, i)
        density, slowness, by_upper, by_lower = contrasts_at(sums, i)
        under[0, i] = vp1 * slowness + upper * by_upper + lower * by_lower
        under[1, i], under[2, i] = vs1 * by_upper, rho1 * density
        over[0, i + 1], over[1, i + 1] = vp2 * slowness, vs2 * by_lower
        over[2, i + 1] = rho2 * density
    for k in range(3):
        under[k, last] = over[k, 0] = 0.0


@kernel
def contrasts_adjoint(model: Array, rows: Array, sums: Array, spare: Array, out: Array) -> None:
    """Map a gradient by contrast, ``sums``, to the model."""
    # Adding both shares in one loop would chain its iterations, and not vectorise.
    split_adjoint(model, rows, sums, out, spare)
    for k in range(3):
        for i in range(model.shape[1]):
            out[k, i] += spare[k, i]
