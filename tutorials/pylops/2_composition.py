"""
Composing with PyLops
=====================

Build a modelling operator of your own from the exact reflectivity and any PyLops operators, and
invert it. Here the wavelet loses its high frequencies with time, and the shallow wide angles are
muted.
"""

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np
import pylops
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
# :func:`~pylops_zoeppritz.invert_operator` has the priors and bounds of
# :func:`~pylops_zoeppritz.invert`, but does not estimate the noise. For comparison, ``invert``
# gets the middle wavelet for all times, and the mute as ``weights``.

varying = pz.invert_operator(Op, data, m0, noise_std=noise_std)
fixed = pz.invert(data, theta, wavelets[1], m0, noise_std=noise_std, weights=live)
print(f"invert_operator: {varying.message}; invert: {fixed.message}")

models = {"Start": m0, "One wavelet": fixed.model, "Time-varying wavelet": varying.model}
print("RMS error (%)            Ip  Vp/Vs density")
for name, model in models.items():
    vp, vs, rho = np.log(model / true).T
    error = 100 * np.sqrt(np.mean(np.square([vp + rho, vp - vs, rho]), axis=1))
    print(f"{name:20}" + "".join(f"{value:7.2f}" for value in error))

figure, axes = plt.subplots(1, 2, figsize=(8, 5.5), sharex=True, sharey=True, layout="constrained")
for ax, name in zip(axes, ["One wavelet", "Time-varying wavelet"], strict=True):
    pz.plot.logs({"True": true, "Result": models[name]}, time, properties="Ip", axes=ax)
    ax.set_title(name)
    ax.label_outer()

# %%
# The chain predicts the mute too, so the residual is zero there.

pz.plot.fit(varying, theta, time)
