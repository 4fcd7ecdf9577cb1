"""
Total variation, smoothed and exact
===================================

Total variation (TV) favours blocky layers. It has a corner wherever a step is zero, which a solver
must either round off or handle by a proximal operator. This page goes from the built-in solvers to
one assembled from pyproximal's own parts.
"""

# sphinx_gallery_thumbnail_number = 1
import matplotlib.pyplot as plt
import numpy as np
import pylops
import pyproximal
from pylops.utils.wavelets import ricker
from pyproximal.optimization.primal import ProximalGradient
from pyproximal.optimization.primaldual import PrimalDual
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

# %%
# pyproximal's solvers take one step size for all three parameters, so we work in km/s and g/cm³.
# Every penalty below acts on the departure from ``m0``.

nt0 = 100
time = np.arange(nt0) * 0.002
theta = np.arange(0, 41, 5)
wav = ricker(time[:31], f0=40)[0]

true = pz.datasets.layered_earth(nt0) / 1000
m0 = gaussian_filter1d(true, 20, axis=0)
Gop = pz.PrestackModelling(wav, theta, nt0)
clean = Gop @ true
data = clean + np.random.default_rng(0).normal(0, clean.std() / np.sqrt(30), clean.shape)

# %%
# TV does not see a constant shift, and the data hardly do, so we add a little damping. For
# pyproximal, :func:`~pylops_zoeppritz.stack` makes the damping a part of the misfit.

alpha, damp = np.array([2e-3, 2e-3, 6e-3]), 0.1
Op = pz.stack(Gop, damp * pylops.Identity(Gop.dims))
target = np.concatenate([data.ravel(), damp * m0.ravel()])
f = pz.Misfit(Op, target)
g = pz.TV(Gop.dims, alpha, reference=m0)


def report(models):
    """Print the objective with exact TV, the share of flat steps, and the RMS error."""
    print(f"{'':22}{'Objective':>10}{'Flat (%)':>10}{'Error (%)':>11}")
    for name, model in models.items():
        flat = 100 * np.mean(np.abs(np.diff(model - m0, axis=0)) < 1e-4)
        error = 100 * np.sqrt(np.mean((model / true - 1) ** 2))
        print(f"{name:22}{f(model) + g(model):10.5f}{flat:10.0f}{error:11.2f}")


# %%
# In ``invert``
# -------------
# The default solver, L-BFGS, treats steps smaller than ``tv_eps`` as quadratic, which rounds the
# corners of the layers. ``solver="proximal"`` leaves TV as it is, and most steps of the departure
# vanish. The layers keep the slope of ``m0``. The result is blockier, but no nearer to the truth.

tv = pz.Regularization(tikhonov=damp**2 / 2, tv=alpha)
smoothed = pz.invert(data, theta, wav, m0, regularization=tv)
exact = pz.invert(data, theta, wav, m0, regularization=tv, solver="proximal")
print(f"L-BFGS: {smoothed.message}; proximal: {exact.message}")

models = {"Smoothed TV": smoothed.model, "Exact TV": exact.model}
report({"Start": m0} | models)


def draw(models):
    """Draw each model's impedance against the truth, in a panel of its own."""
    options = {"sharex": True, "sharey": True, "layout": "constrained"}
    _, axes = plt.subplots(1, len(models), figsize=(3 + 2 * len(models), 5), **options)
    for ax, (name, model) in zip(axes, models.items(), strict=True):
        pz.plot.logs({"True": true, "Result": model}, time, properties="Ip", axes=ax)
        ax.set_title(name)
        ax.label_outer()


draw(models)

# %%
# In a pyproximal solver
# ----------------------
# :class:`~pylops_zoeppritz.Misfit` and :class:`~pylops_zoeppritz.TV` are pyproximal operators, so
# a stock solver takes them, with flat vectors. A safe step is the inverse of the misfit's greatest
# curvature, which the Jacobian gives; we leave a margin, since it changes with the model.

Jop = Op.jacobian(m0)
tau = 0.8 / np.linalg.norm(Jop.todense(), 2) ** 2
x = ProximalGradient(f, g, m0.ravel(), tau=tau, acceleration="fista", niter=500)
stock = {"pz.TV": x.reshape(Gop.dims)}

# %%
# With pyproximal's own TV
# ------------------------
# ``pyproximal.TV`` differences every axis, so on a whole model it would compare vp with vs. Give it
# one parameter at a time. Its prox is iterative, and ``rtol=0`` keeps it from stopping early.
# ``precomposition`` subtracts ``m0``.

index = np.arange(m0.size).reshape(Gop.dims)
each = pyproximal.VStack(
    [pyproximal.TV((nt0,), sigma=float(weight), niter=20, rtol=0) for weight in alpha],
    restr=[pylops.Restriction(m0.size, index[:, k]) for k in range(3)],
).precomposition(1.0, -m0.ravel())
x = ProximalGradient(f, each, m0.ravel(), tau=tau, acceleration="fista", niter=150)
stock["pyproximal.TV"] = x.reshape(Gop.dims)

# %%
# With L1 and L21
# ---------------
# TV is also the L1 norm of a weighted derivative. ``PrimalDual`` takes the norm and the operator
# apart, and calls the misfit's prox, a short L-BFGS solve. The product of its two step sizes and
# the operator's squared norm must stay below one.
#
# ``L21`` in place of ``L1`` is another penalty, which makes vp, vs and density step at the same
# times. It groups along the leading axis, hence the transpose.

Dop = pylops.FirstDerivative(Gop.dims, axis=0, kind="forward")
Wop = pylops.Diagonal(alpha / alpha.max(), dims=Gop.dims, axis=1)
Aop = pylops.Transpose(Gop.dims, (1, 0)) @ Wop @ Dop
norms = {
    "pyproximal.L1": pyproximal.L1(sigma=alpha.max()),
    "pyproximal.L21": pyproximal.L21(ndim=3, sigma=alpha.max()),
}
for name, norm in norms.items():
    shifted = norm.precomposition(1.0, -(Aop @ m0.ravel()))
    x = PrimalDual(pz.Misfit(Op, target, niter=3), shifted, Aop, m0.ravel(), 1.0, 0.24, niter=200)
    stock[name] = x.reshape(Gop.dims)

report({"invert, exact TV": exact.model} | stock)

# %%
# All but ``L21`` minimise the objective in the table, and give nearly the same model.

draw(stock)
