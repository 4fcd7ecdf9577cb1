"""
Composing with PyLops
=====================

Build a modelling operator of your own from the exact reflectivity and any PyLops operators, and
invert it. Here the wavelet loses its high frequencies with time, and the shallow wide angles are
muted. Then go one step further back, and invert for porosity.
"""

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np
import pylops
import scipy.optimize
from pylops.utils.wavelets import ricker
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

nt0 = 241
time = np.arange(nt0) * 0.002
theta = np.arange(0, 37, 6)
true = pz.datasets.layered_earth(nt0)
m0 = gaussian_filter1d(true, 20, axis=0)

# %%
# The operator
# ------------
# PyLops takes every operator for a linear one, so ``Cop @ Rop`` raises an error.
# :func:`~pylops_zoeppritz.chain` composes them instead, from right to left.

Rop = pz.ZoeppritzReflectivity(theta, nt0)

frequencies, samples = [45, 30, 15], [0, 120, 240]
wavelets = np.array([ricker(time[:41], f0)[0] for f0 in frequencies])
convolution = pylops.signalprocessing.NonStationaryConvolve1D(nt0, wavelets, samples)
# On a short trace, the same convolution is much quicker as a matrix.
Cop = pylops.MatrixMult(convolution.todense(), otherdims=len(theta))

live = theta <= 15 + 100 * time[:, None]
Mop = pylops.Diagonal(live.astype(float))

Op = pz.chain(Mop, Cop, Rop)

clean = Op @ true
noise_std = clean[live].std() / np.sqrt(10)
data = clean + live * np.random.default_rng(0).normal(0, noise_std, clean.shape)

figure, (left, right) = plt.subplots(1, 2, figsize=(9, 5), layout="constrained")
lag = (np.arange(wavelets.shape[1]) - wavelets.shape[1] // 2) * 0.002
left.plot(wavelets.T, lag, label=[f"At {time[i]:.2f} s" for i in samples])
left.set(title="Wavelets", xlabel="Amplitude", ylabel="Lag (s)", ylim=(lag[-1], lag[0]))
left.legend()
pz.plot.gather(data, theta, time, ax=right).set_title("Data")

# %%
# The Jacobian of the chain is an ordinary PyLops operator. The dot test checks its adjoint, and a
# finite difference checks that it is the derivative.

Jop = Op.jacobian(m0)
step = 1e-4 * (true - m0)
difference = (Op @ (m0 + step) - Op @ (m0 - step)) / 2
mismatch = np.linalg.norm(Jop @ step - difference) / np.linalg.norm(difference)
print(f"Dot test passed: {pylops.utils.dottest(Jop)}")
print(f"Relative mismatch with the finite difference: {mismatch:.0e}")

# %%
# The inversion
# -------------
# With ``forward=``, :func:`~pylops_zoeppritz.invert` fits the data of your operator. The angles and
# the middle wavelet describe the nearest convolution, from which it estimates the noise and the
# prior. For comparison, we also invert with that convolution alone.

varying = pz.invert(data, theta, wavelets[1], m0, forward=Op)
fixed = pz.invert(data, theta, wavelets[1], m0)

models = {"Start": m0, "One wavelet": fixed.model, "Time-varying wavelet": varying.model}
print("RMS error (%)            Ip  Vp/Vs density")
for name, model in models.items():
    vp, vs, rho = np.log(model / true).T
    error = 100 * np.sqrt(np.mean(np.square([vp + rho, vp - vs, rho]), axis=1))
    print(f"{name:20}" + "".join(f"{value:7.2f}" for value in error))

# %%
# The bands follow the operator's own Jacobian, and so allow for the fading wavelet.

figure, axes = plt.subplots(1, 2, figsize=(8, 5.5), sharex=True, sharey=True, layout="constrained")
for ax, name, result in zip(axes, list(models)[1:], (fixed, varying), strict=True):
    impedance, half = result.p_impedance, 1.645 * pz.posterior(result).p_impedance_std
    ax.fill_betweenx(time, impedance - half, impedance + half, alpha=0.3, label="90 % band")
    ax.plot(true[:, 0] * true[:, 2], time, "k", linewidth=1, label="True")
    ax.plot(impedance, time, label="Result")
    ax.set(title=name, xlabel="Impedance (kg/m²/s)", ylabel="Time (s)", ylim=time[[-1, 0]])
    ax.label_outer()
axes[0].legend()

# %%
# Porosity
# --------
# The priors and bounds of ``invert`` are on vp, vs and density. For other variables, put your rock
# physics at the end of the chain. Here it is a straight line for a brine sand.

SLOPES, SOLID = np.array([-6900.0, -4900, -1620]), np.array([5000.0, 3000, 2650])


class Sand(pz.NonlinearOperator):
    def _forward(self, porosity):
        return (SOLID + np.outer(porosity, SLOPES)).ravel()

    def _jacobian(self, porosity):
        return pylops.Kronecker(pylops.Identity(nt0), pylops.MatrixMult(SLOPES[:, None]))


Pop = pz.chain(Op, Sand(nt0, (nt0, 3)))
porosity = 0.25 - 0.3 * np.log(true[:, 0] / m0[:, 0])
data = Pop @ porosity + live * np.random.default_rng(1).normal(0, noise_std, clean.shape)

# %%
# Given a noise, :class:`~pylops_zoeppritz.Misfit` is minus the log-likelihood. So add minus the
# logarithm of a prior, with no weight to tune: here a porosity of 25 %, give or take 2.

misfit = pz.Misfit(Pop, data, noise=varying.noise)


def objective(x):
    cost, gradient = misfit.fungrad(x)
    departure = (x - 0.25) / 0.02
    return cost + departure @ departure / 2, gradient + departure / 0.02


start, limits = np.full(nt0, 0.25), [(0.02, 0.4)] * nt0
found = scipy.optimize.minimize(objective, start, jac=True, bounds=limits).x
print(f"RMS error of porosity: {np.std(found - porosity):.3f}, from {np.std(porosity):.3f}")

figure, ax = plt.subplots(figsize=(4, 5.5), layout="constrained")
ax.plot(porosity, time, "k", linewidth=1, label="True")
ax.plot(found, time, label="Result")
ax.set(xlabel="Porosity", ylabel="Time (s)", ylim=time[[-1, 0]])
ax.legend()
