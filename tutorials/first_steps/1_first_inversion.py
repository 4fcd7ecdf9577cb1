"""
A first inversion
=================

Model a noisy angle gather from a known earth, invert it for vp, vs and density, and see how far
to trust the answer.
"""

import numpy as np
from pylops.utils.wavelets import ricker
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

# %%
# The data
# --------
# Time is the first axis of every array. A model is ``(nt0, 3)`` and holds vp, vs and density
# themselves, not their logarithms. A gather is ``(nt0, ntheta)``, with angles in degrees.

nt0, dt, snr = 250, 0.002, 10
time = np.arange(nt0) * dt
theta = np.arange(0, 37, 6)
wav = ricker(time[:31], f0=30)[0]

true = pz.datasets.layered_earth(nt0)
clean = pz.PrestackModelling(wav, theta, nt0) @ true
data = clean + np.random.default_rng(0).normal(0, clean.std() / np.sqrt(snr), clean.shape)

# %%
# The inversion
# -------------
# The wavelet lacks the lowest frequencies, so they must come from a background, ``m0``. Here it is
# the true model, smoothed; in the field it comes from wells. ``snr``, a ratio of variances, sets
# the regularization for white noise. On field data leave it out, and the noise is estimated.

m0 = gaussian_filter1d(true, 20, axis=0)
result = pz.invert(data, theta, wav, m0, snr=snr)

print(f"{result.message} after {result.iterations} iterations")
print("RMS error (%)     vp     vs    rho")
for name, model in {"Start": m0, "Result": result.model}.items():
    error = 100 * np.sqrt(np.mean((model / true - 1) ** 2, axis=0))
    print(f"{name:13}" + "".join(f"{value:7.2f}" for value in error))

axes = pz.plot.logs({"True": true, "Start": m0, "Result": result}, time)

# %%
# The fit
# -------
# The residual should look like the noise, and be about as large. Events left in it point to a
# wrong wavelet, or to too much regularization.

print(f"Standard deviation of the noise:    {np.std(data - clean):.4f}")
print(f"Standard deviation of the residual: {result.residual.std():.4f}")

axes = pz.plot.fit(result, theta, time)

# %%
# Error bars
# ----------
# :func:`~pylops_zoeppritz.posterior` fits a Gaussian at the minimum. Since we know the truth, we
# can count how often a band holds it. Here that is less often than its level promises: the default
# prior includes total variation, which makes the bands too narrow. See :doc:`/uncertainty`.

spread = pz.posterior(result)
lower, upper = spread.band(0.9)
inside = np.mean((lower <= true) & (true <= upper), axis=0)
for name, share in zip(["vp", "vs", "rho"], inside, strict=True):
    print(f"The 90 % band of {name} holds {100 * share:.0f} % of the true samples")

axes = pz.plot.bands(spread, true, time)
