"""
Against finite differences
==========================

How close is a convolutional gather to a wave that has really travelled? We send a wave through the
paper's two-layer model with `Devito <https://www.devitoproject.org>`_, and compare its reflection
with the exact and the Aki-Richards coefficients.

This example needs Devito and a C compiler.
"""

import devito as dv
import matplotlib.pyplot as plt
import numpy as np

import pylops_zoeppritz as pz

dv.configuration["log-level"] = "ERROR"

# %%
# The experiment
# --------------
# The source and the receivers lie 500 m above the interface, with one receiver for each angle.
# Each has a mirror image below the interface, as far from the source as the reflection travels.

upper, lower = (2000.0, 1000.0, 2000.0), (4500.0, 2500.0, 3000.0)  # m/s, m/s, kg/m3
depth, frequency = 500.0, 25.0
theta = np.array([0, 15, 30, 45, 60])

offset = 2 * depth * np.tan(np.radians(theta))
distance = np.hypot(offset, 2 * depth)
arrival = distance / upper[0]
critical = np.degrees(np.arcsin(upper[0] / np.array(lower[:2])))
print("Critical angles: {:.1f}° for P and {:.1f}° for S".format(*critical))

# %%
# The velocity-stress equations go on a staggered grid, of eighth order in space. The interface
# passes halfway between two rows of normal stresses, and the row on it takes the mean density and
# the harmonic mean of the shear moduli. A sponge damps the waves before they reach an edge. The
# receivers record the sum of the normal stresses, to which S waves add nothing.

step, dt, sponge, delay = depth / 100.5, 0.0005, 500.0, 0.06
xs = step * np.arange(-140, 490)
zs = step * np.arange(-140, 320)
time = np.arange(0, delay + arrival.max() + 0.2, dt)

grid = dv.Grid((len(xs), len(zs)), extent=(np.ptp(xs), np.ptp(zs)), origin=(xs[0], zs[0]))
x, z = grid.dimensions
places = {"vx": x, "vz": z, "sxx": dv.NODE, "szz": dv.NODE, "sxz": (x, z)}
vx, vz, sxx, szz, sxz = fields = [
    dv.TimeFunction(name=name, grid=grid, space_order=8, staggered=place)
    for name, place in places.items()
]
places = {"bx": x, "bz": z, "lam": dv.NODE, "mu": dv.NODE, "muxz": (x, z), "keep": dv.NODE}
bx, bz, lam, mu, muxz, keep = (
    dv.Function(name=name, grid=grid, space_order=2, staggered=place)
    for name, place in places.items()
)
into_x, into_z = (np.clip(1 - np.minimum(a - a[0], a[-1] - a) / sponge, 0, 1) for a in (xs, zs))
keep.data[:] = np.exp(-120 * dt * (into_x[:, None] ** 2 + into_z**2))

# Stress is injected as the integral of a Ricker wavelet, so a point source would radiate a Ricker.
source = dv.SparseTimeFunction(name="source", grid=grid, npoint=1, nt=len(time))
source.coordinates.data[:] = 0
source.data[:, 0] = (time - delay) * np.exp(-((np.pi * frequency * (time - delay)) ** 2))
receivers = dv.SparseTimeFunction(name="receivers", grid=grid, npoint=2 * len(theta), nt=len(time))
receivers.coordinates.data[:] = [(at, level) for level in (0, 2 * depth) for at in offset]

stretch_x, stretch_z = vx.forward.dx, vz.forward.dy
rates = {
    vx: bx * (sxx.dx + sxz.dy),
    vz: bz * (sxz.dx + szz.dy),
    sxx: lam * (stretch_x + stretch_z) + 2 * mu * stretch_x,
    szz: lam * (stretch_x + stretch_z) + 2 * mu * stretch_z,
    sxz: muxz * (vx.forward.dy + vz.forward.dx),
}
propagate = dv.Operator(
    [dv.Eq(field.forward, keep * (field + dt * rate)) for field, rate in rates.items()]
    + source.inject((sxx.forward, szz.forward), expr=(source, source))
    + receivers.interpolate(sxx + szz)
)


def shoot(below):
    """Return the traces of the receivers, and those of their mirror images."""
    vp, vs, rho = np.where(zs[:, None] < depth, upper, below).T
    shear = rho * vs**2
    next_row = np.minimum(np.arange(len(zs)) + 1, len(zs) - 1)
    lam.data[:], mu.data[:], bx.data[:] = rho * vp**2 - 2 * shear, shear, 1 / rho
    bz.data[:] = 2 / (rho + rho[next_row])
    muxz.data[:] = 2 / (1 / shear + 1 / shear[next_row])
    for field in fields:
        field.data[:] = 0
    propagate.apply(time_M=len(time) - 1)
    return np.hsplit(np.array(receivers.data, float), 2)


# %%
# A second shot, without the interface, serves twice. Subtracting it removes the direct wave, and
# its mirror receivers record the incident wave after the same path as the reflection.

total, _ = shoot(lower)
direct, incident = shoot(upper)

# %%
# Spreading
# ---------
# We make the paper's two corrections. A source in two dimensions is a line: the filter
# :math:`\sqrt{i \omega / 2 \pi r v_p}` turns its far field into that of a point. Multiplying by
# the distance :math:`r` then undoes the spherical divergence. Each trace is cut to three periods
# either side of the arrival, and one factor scales them all. If the corrections are right, the
# incident wave has the same peak at every angle.

lag = np.arange(-120, 121) * 0.001


def correct(traces):
    omega = 2 * np.pi * np.fft.rfftfreq(4 * len(time), dt)[:, None]
    to_point = np.sqrt(1j * omega / (2 * np.pi * distance * upper[0]))
    spectra = np.fft.rfft(traces, 4 * len(time), axis=0) * to_point * distance
    traces = np.fft.irfft(spectra, axis=0)[: len(time)]
    windows = zip(delay + arrival, traces.T, strict=True)
    return np.column_stack([np.interp(at + lag, time, trace) for at, trace in windows])


wav, reference = correct(incident), correct(total - direct)
scale = wav[len(lag) // 2, 0]
wav, reference = wav / scale, reference / scale
print("Peak of the incident wave:", wav.max(axis=0).round(3))

# %%
# Three convolutional gathers
# ---------------------------
# The incident waves are the wavelets, so nothing is fitted. The misfit is the norm of the
# difference over that of the finite-difference trace.

model = np.where(lag[:, None] <= 0, upper, lower)
physics = {
    "Exact, real": {"post_critical": "real"},
    "Exact, phase": {"post_critical": "phase"},
    "Aki-Richards": {"reflectivity": "akirichards"},
}
gathers = {
    name: pz.PrestackModelling(wav, theta, len(lag), **options) @ model
    for name, options in physics.items()
}

# %%
# A convolution gives each trace one plane wave, but a line source sends out all of them. As a check
# on both codes, we also add up the plane waves, each with its own :func:`~pylops_zoeppritz.rpp`
# and delay. This sum holds the head waves. It leaves out grazing and evanescent incidence.

fan = np.linspace(-90, 90, 9001)
taper = np.sin(np.pi / 2 * np.clip((90 - np.abs(fan)) / 12, 0, 1)) ** 2
coefficient = pz.rpp(*upper, *lower, np.abs(fan)).conj()  # NumPy's FFT has the other sign of time.


def plane_waves(traveltimes):
    hertz = np.fft.rfftfreq(2048, 0.001)
    hertz = hertz[hertz < 4 * frequency]
    spectra = np.fft.rfft(wav, 2048, axis=0)[: len(hertz)]
    for j, seconds in enumerate(traveltimes):
        delays = seconds * np.cos(np.radians(fan - theta[j]))
        waves = taper * np.exp(-2j * np.pi * np.outer(hertz, delays))
        spectra[:, j] *= waves @ coefficient / waves.sum(axis=1)
    return np.fft.irfft(spectra, 2048, axis=0)[: len(lag)]


def compare(title, truth, names):
    print(f"{title:36}" + "".join(f"{angle:7}°" for angle in theta))
    for name in names:
        misfit = np.linalg.norm(gathers[name] - truth, axis=0) / np.linalg.norm(truth, axis=0)
        print(f"{name:36}" + "".join(f"{100 * value:8.1f}" for value in misfit))


gathers["Sum of plane waves"] = plane_waves(arrival)
compare("Misfit to finite differences (%)", reference, gathers)

head = offset / lower[0] + 2 * depth * np.cos(np.radians(critical[0])) / upper[0] - arrival
head[theta < critical[0]] = np.nan
for angle, lead in zip(theta[theta > critical[0]], head[theta > critical[0]], strict=True):
    print(f"At {angle}° the P head wave leads the reflection by {-1000 * lead:.0f} ms")

fig, axes = plt.subplots(2, 2, figsize=(11, 9), sharex=True, sharey=True, layout="constrained")
gain, ms = 8, 1000 * lag  # The incident wave's peak is 8° wide.
for ax, (name, gather) in zip(axes.flat, gathers.items(), strict=True):
    ax.plot(theta + gain * reference, ms, "k", lw=2.6)[0].set_label("Finite differences")
    ax.plot(theta + gain * gather, ms, "C1", lw=1.4)[0].set_label("The panel's model")
    ax.plot(theta - 4, 1000 * head, "C0>", label="P head wave")
    ax.set(title=name, xticks=theta, ylim=(120, -120))
    ax.set(xlabel="Angle (degrees)", ylabel="Time after the reflection (ms)")
    ax.label_outer()
fig.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)

# %%
# Before the critical angle the exact coefficient predicts the trace, and ``"real"`` and
# ``"phase"`` are the same.
#
# **Past it, head waves spoil the comparison.** At 30° the P head wave arrives inside the reflected
# pulse, and no single coefficient describes the two: Aki-Richards, which knows no critical angle,
# comes closest by accident. At 45° the head wave is an earlier event that every convolutional
# gather lacks. At 60° it has left the window, but the S critical angle is near, with a head wave of
# its own. At none of the three does ``"phase"`` improve on ``"real"``.
#
# The sum of plane waves follows the finite differences throughout, so the fault lies with the
# single plane wave and not with its coefficient. The zone that a critical angle disturbs narrows as
# the path grows longer in wavelengths. With the sum as the reference, we can afford an interface
# twenty times as deep. There ``"phase"`` is the best of the three, though still poor next to the
# critical angle. So for recorded data, pass ``post_critical="phase"``, and mute the angles next to
# a critical one or give them little weight.

compare("Misfit to the sum, 20 x as deep (%)", plane_waves(20 * arrival), physics)
