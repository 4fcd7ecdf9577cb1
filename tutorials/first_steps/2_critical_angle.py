"""
Through the critical angle
==========================

Over a faster layer, the transmitted P wave turns horizontal at the critical angle. Beyond it the
reflection coefficient is complex, and the reflected wavelet changes shape.
"""

# sphinx_gallery_thumbnail_number = 2
import matplotlib.pyplot as plt
import numpy as np
from pylops.avo.avo import akirichards
from pylops.utils.wavelets import ricker

import pylops_zoeppritz as pz

# %%
# One interface
# -------------
# We take the top of a hard bed in a generated earth. :func:`~pylops_zoeppritz.rpp` and
# :func:`~pylops_zoeppritz.rps` take the upper layer first, and broadcast.

earth = pz.datasets.layered_earth(200, hard_beds=1)
top = np.argmax(np.diff(earth[:, 0]))
upper, lower = earth[top], earth[top + 1]
critical = np.degrees(np.arcsin(upper[0] / lower[0]))
for name, (vp, vs, rho) in {"Above": upper, "Below": lower}.items():
    print(f"{name}: vp {vp:.0f} m/s, vs {vs:.0f} m/s, density {rho:.0f} kg/m³")
print(f"Critical angle: {critical:.1f}°")

angles = np.linspace(0, 70, 701)
pp, ps = pz.rpp(*upper, *lower, angles), pz.rps(*upper, *lower, angles)

figure, axes = plt.subplots(1, 2, figsize=(9, 4), sharey=True, layout="constrained")
for ax, title, coefficient in zip(axes, ["PP", "PS"], [pp, ps], strict=True):
    modulus = np.abs(coefficient)
    ax.fill_between(angles, -modulus, modulus, color="0.88", label="± modulus")
    ax.plot(angles, coefficient.real, label="Real part")
    ax.plot(angles, coefficient.imag, label="Imaginary part")
    ax.axvline(critical, color="0.5", ls=":", label="Critical angle")
    ax.set(title=title, xlabel="Incidence angle (degrees)")
axes[0].set_ylabel("Reflection coefficient")
figure.legend(
    *axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
)

# %%
# Against Aki-Richards
# --------------------
# PyLops' linear approximation assumes small contrasts, and knows of no critical angle. It follows
# the exact curve at small angles, and then misses its peak altogether.
# :doc:`../pylops/1_linear_or_exact` shows what that does to an inversion.

weights = akirichards(angles, vsvp=(upper[1] + lower[1]) / (upper[0] + lower[0]))
linear = np.log(lower / upper) @ np.array(weights)
error = np.abs(linear - pp.real)
print(f"Greatest error up to 20°: {error[angles <= 20].max():.3f}")
print(f"Greatest error up to the critical angle: {error[angles <= critical].max():.3f}")

figure, ax = plt.subplots(figsize=(7, 4.5), layout="constrained")
ax.plot(angles, pp.real, "k", lw=2.5, label="Exact")
ax.plot(angles, linear, "C1--", label="Aki-Richards")
ax.axvline(critical, color="0.5", ls=":", label="Critical angle")
ax.set(xlabel="Incidence angle (degrees)", ylabel="PP coefficient, real part")
ax.legend(frameon=False)

# %%
# What the wavelet does
# ---------------------
# ``post_critical="real"``, the default and the paper's choice, scales the wavelet by the real part
# of the coefficient. The event then flips where that part crosses zero, however large the modulus.
# ``"phase"`` also rotates the wavelet, as the earth does. Pass ``post_critical="phase"`` for
# recorded data; it changes nothing short of a critical angle.

nt0 = 80
time = np.arange(nt0) * 0.002
theta = np.arange(0, 65, 5)
wav = ricker(time[:31], f0=30)[0]
model = np.repeat([upper, lower], nt0 // 2, axis=0)
real = pz.PrestackModelling(wav, theta, nt0, post_critical="real") @ model
phase = pz.PrestackModelling(wav, theta, nt0, post_critical="phase") @ model

difference = np.linalg.norm(phase - real, axis=0) / np.linalg.norm(phase, axis=0)
print(f"Greatest difference before the critical angle: {difference[theta < critical].max():.0%}")
print(f"Greatest difference beyond it: {difference[theta > critical].max():.0%}")

figure, axes = plt.subplots(1, 2, figsize=(10, 4.5), sharey=True, layout="constrained")
gain = 4.5 / np.abs(phase).max()  # One scale for both: degrees for each unit of amplitude.
for ax, (name, gather) in zip(axes, {"real": real, "phase": phase}.items(), strict=True):
    ax.plot(theta + gain * gather, time, "k", lw=1)
    ax.axvspan(critical, 66, color="0.92")
    ax.set(title=f'post_critical="{name}"', xlabel="Incidence angle (degrees)", xlim=(-4, 66))
axes[0].set(ylabel="Time (s)", ylim=(time[-1], time[0]))

# %%
# The shading is beyond the critical angle. :ref:`wide-angles` describes how
# :func:`~pylops_zoeppritz.invert` fits such events.
