"""
PP with PS
==========

At moderate angles, PP data say less about vs than about vp. Converted waves respond mainly to vs
and density, so fitting both kinds together adds what PP lacks.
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
# PS data must already be registered to PP time, and have the polarity of
# :func:`~pylops_zoeppritz.rps`. Their angles are those of the incident P wave. They have a wavelet
# of their own, and may have other angles than the PP data. We give both the same noise.

nt0, noise_std = 250, 0.015
time = np.arange(nt0) * 0.002
theta_pp, theta_ps = np.arange(0, 31, 5), np.arange(10, 41, 5)
wav_pp, wav_ps = ricker(time[:41], f0=30)[0], ricker(time[:41], f0=25)[0]

true = pz.datasets.layered_earth(nt0)
m0 = gaussian_filter1d(true, 20, axis=0)
rng = np.random.default_rng(0)
pp = pz.PrestackModelling(wav_pp, theta_pp, nt0) @ true
ps = pz.PrestackModelling(wav_ps, theta_ps, nt0, wave="ps") @ true
pp += rng.normal(0, noise_std, pp.shape)
ps += rng.normal(0, noise_std, ps.shape)

figure, axes = plt.subplots(1, 2, figsize=(8, 5), sharey=True, layout="constrained")
peak = max(np.abs(pp).max(), np.abs(ps).max())
for ax, title, data, theta in zip(axes, ["PP", "PS"], [pp, ps], [theta_pp, theta_ps], strict=True):
    mesh = ax.pcolormesh(theta, time, data, cmap="RdBu_r", vmin=-peak, vmax=peak)
    ax.set(title=title, xlabel="Angle (degrees)")
axes[0].set(ylabel="Time (s)", ylim=(time[-1], time[0]))
figure.colorbar(mesh, ax=axes, label="Amplitude (data units)")

# %%
# Alone and together
# ------------------
# ``noise_std`` is that of the PP data. The right weight for the PS data is the noise deviation of
# PP over that of PS, which is one here.

converted = pz.ConvertedWaves(ps, theta_ps, wav_ps, weights=1.0)
alone = pz.invert(pp, theta_pp, wav_pp, m0, noise_std=noise_std)
joint = pz.invert(pp, theta_pp, wav_pp, m0, noise_std=noise_std, ps=converted)
print(f"Residual deviation: PP {joint.residual.std():.4f}, PS {joint.ps_residual.std():.4f}")

models = {"Start": m0, "PP": alone.model, "PP and PS": joint.model}
print("RMS error (%)     Ip  Vp/Vs density")
for name, model in models.items():
    vp, vs, rho = np.log(model / true).T
    error = 100 * np.sqrt(np.mean(np.square([vp + rho, vp - vs, rho]), axis=1))
    print(f"{name:13}" + "".join(f"{value:7.2f}" for value in error))

figure, axes = plt.subplots(1, 2, figsize=(8, 5.5), sharex=True, sharey=True, layout="constrained")
for ax, (name, result) in zip(axes, {"PP": alone, "PP and PS": joint}.items(), strict=True):
    pz.plot.logs({"True": true, "Start": m0, "Result": result}, time, properties="Vp/Vs", axes=ax)
    ax.set_title(name)
    ax.label_outer()

# %%
# PS data help Vp/Vs most. The inversion takes their registration as exact: an error there moves the
# PS events to the wrong layers.
