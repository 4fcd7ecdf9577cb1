"""
A first inversion
=================

Three noisy angle stacks go in, and P impedance (Ip) and Vp/Vs come out. The earth is generated, so
we can see how near the answer is, and whether its error bars hold.
"""

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np
from pylops.utils.wavelets import ricker
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

# %%
# The data
# --------
# Time is the first axis of every array. A model is ``(nt0, 3, ntraces)`` and holds vp, vs and
# density themselves, not their logarithms. The data are ``(nt0, ntheta, ntraces)``, with angles in
# degrees. ``snr`` is a ratio of variances.

nt0, ntraces, snr = 200, 120, 10
time = 2 + np.arange(nt0) * 0.002
theta = [8, 22, 37]
wav = ricker(np.arange(31) * 0.002, f0=30)[0]

true = pz.datasets.layered_earth(nt0, ntraces, seed=4)
clean = pz.PrestackModelling(wav, theta, nt0, ntraces) @ true
data = clean + np.random.default_rng(0).normal(0, clean.std() / np.sqrt(snr), clean.shape)

figure, axes = plt.subplots(1, 3, figsize=(10, 4), sharey=True, layout="constrained")
peak, extent = np.abs(data).max(), (0, ntraces, time[-1], time[0])
for k, ax in enumerate(axes):
    image = ax.imshow(data[:, k], "RdBu_r", vmin=-peak, vmax=peak, aspect="auto", extent=extent)
    ax.set(title=f"Stack at {theta[k]}°", xlabel="Trace")
axes[0].set_ylabel("Time (s)")
figure.colorbar(image, ax=axes, label="Amplitude")

# %%
# The inversion
# -------------
# The wavelet lacks the lowest frequencies, so they must come from the start, ``m0``. Here it is the
# true model, smoothed; in the field it comes from wells. There is nothing to tune:
# :func:`~pylops_zoeppritz.invert` estimates the noise and the size of the contrasts from the data.

m0 = gaussian_filter1d(true, 20, axis=0)
result = pz.invert(data, theta, wav, m0)
print(result)

models = {"Start": m0, "Result": result, "True": true}
pz.plot.sections(models, time, properties=["Ip", "Vp/Vs"])

# %%
# Impedance comes out better than Vp/Vs. Every stack measures impedance, while Vp/Vs rests on the
# small differences between the stacks, and so takes more of the noise. Each trace was inverted
# alone; :doc:`../geology/1_dip_and_faults` lessens the jitter between them.
#
# At a well
# ---------
# Take one trace of the true model for a well's logs. :func:`~pylops_zoeppritz.check_wells` scores
# the start and the result against them. Judge an inversion by what it adds to its start.

well = 60
print(pz.check_wells(result, true[:, :, well], time, traces=well))

# %%
# Error bars
# ----------
# :func:`~pylops_zoeppritz.posterior` says how far each value may be off. The last column above is
# the share of the log that lies within its 90 % band. Density is hardly measured at these angles:
# it mostly follows impedance. :ref:`bands` says when the bands can be trusted.

spread = pz.posterior(result)
shown = ["Ip", "Vp/Vs", "density"]
pz.plot.bands(spread, true[:, :, well], time, properties=shown, position=(0, well))

# %%
# Next, :doc:`../field_data/1_poseidon` does the same from real files.
