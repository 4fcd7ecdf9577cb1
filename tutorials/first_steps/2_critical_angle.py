"""
Through the critical angle
==========================

Over a faster layer, the transmitted P wave turns horizontal at the critical angle. Beyond it the
reflection coefficient is complex, and the reflected wavelet changes shape.
"""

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
    ax.plot(angles, np.abs(coefficient), "k", lw=2.5, label="Modulus")
    ax.plot(angles, coefficient.real, label="Real part")
    ax.plot(angles, coefficient.imag, label="Imaginary part")
    ax.axvline(critical, color="0.5", ls=":", label="Critical angle")
    ax.set(title=title, xlabel="Incidence angle (degrees)")
axes[0].set_ylabel("Reflection coefficient")
legend = figure.legend(handles=axes[0].lines, loc="outside lower center", ncols=4, frameon=False)

# %%
# Against Aki-Richards
# --------------------
# The approximation assumes small contrasts. PyLops' form is linear in the steps of the logarithms,
# and knows of no critical angle. ``reflectivity="akirichards"`` is a form that is nonlinear in the
# model, but differs little. The operator puts a reflection on the sample above its step.

pair = np.array([upper, lower])
weights = akirichards(angles, vsvp=pair[:, 1].sum() / pair[:, 0].sum())
Rop = pz.ZoeppritzReflectivity(angles, nt0=2, reflectivity="akirichards")
approximations = {
    "Aki-Richards, linear": np.log(lower / upper) @ np.array(weights),
    "Aki-Richards, nonlinear": (Rop @ pair)[0],
}

figure, ax = plt.subplots(figsize=(9, 4), layout="constrained")
ax.plot(angles, pp.real, "k", label="Exact")
for (name, values), style in zip(approximations.items(), ["-", "--"], strict=True):
    ax.plot(angles, values, style, label=name)
    error = np.abs(values - pp.real)
    print(
        f"{name}: greatest error {error[angles <= 20].max():.3f} up to 20°, "
        f"{error[angles <= critical].max():.3f} up to the critical angle"
    )
ax.axvline(critical, color="0.5", ls=":", label="Critical angle")
ax.set(xlabel="Incidence angle (degrees)", ylabel="PP coefficient, real part")
legend = figure.legend(loc="outside right center", frameon=False)

# %%
# What the wavelet does
# ---------------------
# ``post_critical="real"``, the default, scales the wavelet by the real part of the coefficient.
# The event then fades where that part crosses zero, however large the modulus.
# ``post_critical="phase"`` also rotates the wavelet, as the earth does: use it for recorded data.

nt0 = 80
time = np.arange(nt0) * 0.002
theta = np.arange(0, 65, 4)
wav = ricker(time[:31], f0=30)[0]
model = np.repeat(pair, nt0 // 2, axis=0)
real = pz.PrestackModelling(wav, theta, nt0, post_critical="real") @ model
phase = pz.PrestackModelling(wav, theta, nt0, post_critical="phase") @ model

difference = np.linalg.norm(phase - real, axis=0) / np.linalg.norm(phase, axis=0)
print(f"Greatest difference before the critical angle: {difference[theta < critical].max():.0%}")
print(f"Greatest difference beyond it: {difference[theta > critical].max():.0%}")

figure, ax = plt.subplots(figsize=(10, 4.5), layout="constrained")
gain = 3.6 / np.abs(phase).max()  # One scale for both: degrees for each unit of amplitude.
for name, gather, colour, width in [("phase", phase, "k", 2), ("real", real, "C1", 1)]:
    lines = ax.plot(theta + gain * gather, time, color=colour, lw=width)
    lines[0].set_label(f'post_critical="{name}"')
ax.axvline(critical, color="0.5", ls=":", label="Critical angle")
ax.set(xlabel="Incidence angle (degrees)", ylabel="Time (s)", ylim=(time[-1], time[0]))
legend = figure.legend(loc="outside lower center", ncols=3, frameon=False)

# %%
# :doc:`/wide_angles` describes how :func:`~pylops_zoeppritz.invert` fits such events.
