"""
Three ways to a gradient
========================

The paper's Table 3 compares the adjoint gradient of the misfit with automatic differentiation and
with finite differences. We repeat it on a problem of the same size: 60 samples, so 180 unknowns,
and ten angles from 0° to 45°. The model and the wavelet are our own.

This example needs JAX.
"""

import itertools
import timeit

import jax
import jax.numpy as jnp
import matplotlib.pyplot as plt
import numpy as np
from pylops.utils.wavelets import ricker
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

jax.config.update("jax_enable_x64", True)

nt0, dt, theta = 60, 0.002, np.linspace(0, 45, 10)
wav = ricker(np.arange(21) * dt, 30)[0]
true = pz.datasets.layered_earth(nt0) / 1000  # km/s and g/cm3
model = gaussian_filter1d(true, 3, axis=0, mode="nearest")

Gop = pz.PrestackModelling(wav, theta, nt0)
data = Gop @ true

# %%
# The adjoint
# -----------
# :class:`~pylops_zoeppritz.Misfit` gives the value and the gradient in one compiled pass.

misfit = pz.Misfit(Gop, data)
adjoint = misfit.grad(model)

# %%
# Automatic differentiation
# -------------------------
# JAX needs the misfit in its own terms. We use the closed form in Aki and Richards' *Quantitative
# Seismology*, which is other algebra than the library's, so agreement checks both. This model has
# no critical angle in range, so real arithmetic serves, and spares JAX time.


def jax_misfit(m):
    (vp1, vs1, rho1), (vp2, vs2, rho2) = m[:-1].T, m[1:].T
    p2 = (np.sin(np.radians(theta))[:, None] / vp1) ** 2
    qp1, qs1, qp2, qs2 = (jnp.sqrt(1 / v**2 - p2) for v in (vp1, vs1, vp2, vs2))
    d = 2 * (rho2 * vs2**2 - rho1 * vs1**2)
    a, b, c = rho2 - rho1 - d * p2, rho2 - d * p2, rho1 + d * p2
    f, h = b * qs1 + c * qs2, a - d * qp2 * qs1
    top = (b * qp1 - c * qp2) * f - (a + d * qp1 * qs2) * h * p2
    bottom = (b * qp1 + c * qp2) * f + (a - d * qp1 * qs2) * h * p2
    reflectivity = jnp.pad(top / bottom, ((0, 0), (0, 1)))
    predicted = jax.vmap(lambda trace: jnp.convolve(trace, wav, "same"))(reflectivity)
    return jnp.sum((predicted - data.T) ** 2) / 2


jax_forward, jax_gradient = jax.jit(jax_misfit), jax.jit(jax.value_and_grad(jax_misfit))


def autodiff(m):
    return np.asarray(jax_gradient(m)[1])


# %%
# Finite differences
# ------------------
# Central differences take two forward models for each unknown. A long step suffers from curvature
# and a short one from rounding, so we scan the steps and keep the best.


def forward(m):
    return np.sum((Gop @ m - data) ** 2) / 2


def differences(m, step):
    nudges = step * np.eye(m.size).reshape(-1, *m.shape)
    return np.reshape([forward(m + e) - forward(m - e) for e in nudges], m.shape) / (2 * step)


def error(gradient):
    return np.linalg.norm(gradient - adjoint) / np.linalg.norm(adjoint)


steps = np.logspace(-11, -2, 19)
errors = [error(differences(model, step)) for step in steps]
best = steps[np.argmin(errors)]
gradients = {
    "Adjoint": adjoint,
    "Autodiff": autodiff(model),
    "Finite differences": differences(model, best),
}
print(f"Best step: {best:.0e}")

# %%
# Accuracy and cost
# -----------------
# The unit of cost is the forward-model equivalent (FME): the time of one misfit without a gradient,
# here by ``Gop @ m``. The methods take turns, and each keeps its best time, which leaves out
# compilation. ``Misfit`` remembers its latest points, so every call gets another model.

models = itertools.cycle([model * (1 + 1e-6 * k) for k in range(10)])
calls = {
    "Forward": (lambda: forward(next(models)), 360),
    "JAX forward": (lambda: float(jax_forward(next(models))), 360),
    "Adjoint": (lambda: misfit.grad(next(models)), 360),
    "Autodiff": (lambda: autodiff(next(models)), 360),
    "Finite differences": (lambda: differences(next(models), best), 1),
}
rounds = [[timeit.timeit(call, number=n) / n for call, n in calls.values()] for _ in range(5)]
seconds = dict(zip(calls, np.min(rounds, axis=0), strict=True))
cost = {name: seconds[name] / seconds["Forward"] for name in gradients}

paper = {"Adjoint": (None, 2), "Autodiff": (8e-16, 4), "Finite differences": (2e-10, 371)}
print(f"{'':18}{'error':>11}{'time (µs)':>11}{'FME':>8}{'paper: error':>15}{'FME':>6}")
for name, (their_error, their_cost) in paper.items():
    ours = f"{error(gradients[name]):.0e}" if their_error else "reference"
    theirs = f"{their_error:.0e}" if their_error else "reference"
    timing = f"{1e6 * seconds[name]:11.0f}{cost[name]:8.1f}"
    print(f"{name:18}{ours:>11}{timing}{theirs:>15}{their_cost:6}")
print(f"One FME is {1e6 * seconds['Forward']:.0f} µs")
print(f"Autodiff takes {seconds['Autodiff'] / seconds['JAX forward']:.1f} of JAX's own forwards")

# %%
# The error is the norm of the difference from the adjoint gradient, over that gradient's norm. On
# so small a problem, Python's calls and the checks of the input take much of each time, so the
# fused gradient can cost less than the forward model.
# :doc:`/performance` times a larger one.

fig, axes = plt.subplots(2, 2, figsize=(9, 8), layout="constrained")
(shape, gaps), (scan, bars) = axes
time = np.arange(nt0) * dt
for (name, gradient), style in zip(gradients.items(), ["C0-", "C1o", "C2+"], strict=True):
    shape.plot(gradient[:, 0], time, style, mfc="none", label=name)
    if name != "Adjoint":
        gap = np.abs(gradient - adjoint)[:, 0]
        gaps.semilogx(gap[gap > 0], time[gap > 0], style, mfc="none")
limits = {"ylabel": "Time (s)", "ylim": (time[-1] + dt, -dt)}
shape.set(xlabel="Gradient by Vp (s/km)", **limits)
gaps.set(xlabel="Gap to the adjoint (s/km)", **limits)
scan.loglog(steps, errors, "C2+-")
scan.set(xlabel="Step (km/s and g/cm³)", ylabel="Relative error")
labels = [name.replace(" ", "\n") for name in cost]
bars.bar_label(bars.bar(labels, list(cost.values()), color=["C0", "C1", "C2"]), fmt="%.1f")
bars.set(yscale="log", ylabel="Cost (FME)", ylim=(0.1, 3 * max(cost.values())))
fig.legend(loc="outside lower center", ncols=3, frameon=False)
