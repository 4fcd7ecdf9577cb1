"""
A field gather, and a blind test: Volve
=======================================

The paper inverts stacks from the Troll field, and judges the result at the well that tuned it. We
do the same on open data, an angle gather at well 15/9-19 A of the Volve field. Then we hide part of
the logs and try again. With the logs in view, the inversion much improves impedance. **In the
hidden interval, it gains nothing in impedance or in Vp/Vs.**
"""

import textwrap
import warnings

import matplotlib.pyplot as plt
import numpy as np

import pylops_zoeppritz as pz

# %%
# The files
# ---------
# The gather has a trace for each degree, which we average into four partial stacks. The well is
# deviated and its checkshots are in vertical depth, so the logs need its path to reach time. The
# log file does not name its wellbore; we infer it from the depths and from the tie.

gather = pz.datasets.fetch("volve/volve_15_9_19A_gather.sgy")
shots = pz.datasets.fetch("volve/volve_checkshot_15_9_19A.txt")
path = pz.datasets.fetch("volve/volve_path_15_9-19_A.txt")
print(pz.datasets.credit("volve/15_9-19.csv"))

window = (2.48, 2.78)
stacks = pz.read_gathers(gather, angles=[(5, 11), (13, 19), (21, 27), (29, 35)], window=window)
logs = pz.logs_to_time(
    pz.read_well(pz.datasets.fetch("volve/15_9-19.csv")),
    checkshots=pz.read_checkshots(shots, depth_unit="m", time_unit="ms"),
    deviation=pz.read_deviation(path, depth_unit="m"),
)

# %%
# The tie
# -------
# The wavelets take their spectra from the data, and their phase, polarity and scale from the well.
# One strong event dominates the window.

time = stacks.time
tie = pz.tie_well(stacks.at(0, 0), stacks.theta, time, logs)
axes = pz.plot.tie(tie, properties=["Ip", "Vp/Vs"])

# %%
# The inversion
# -------------
# The well gives the wavelets, the noise, the start and the prior. So **all four are taken from the
# logs that score the result**, and the start is close before any inversion. Judge the result by
# what it adds: much in impedance and density, and little in Vp/Vs.


def invert(tie):
    m0 = pz.Background(time, tie.logs).at()
    prior = pz.Prior.from_well(tie.logs, m0)
    return pz.invert(
        tie.data, tie.theta, tie.wav, m0, noise=tie.noise, prior=prior, post_critical="phase"
    )


result = invert(tie)
print(pz.check_wells(result, tie, time))

# sphinx_gallery_thumbnail_number = 2
shown = ["Ip", "Vp/Vs", "density"]
axes = pz.plot.logs({"Log": tie, "Start": result.m0, "Result": result}, time, properties=shown)

# %%
# Observed, modelled and residual
# -------------------------------
# Four stacks hide what happens between angles, so here we invert each trace from 5° to 35° as it
# is. The three gathers share one scale. The residual is not random: it holds events that cross
# many traces. ``tie.noise`` has measured, at the well, how much of such data the logs cannot
# explain, so the inversion does not force it all into the model.

traces = pz.read_gathers(gather, angles=[(a, a) for a in range(5, 36)], window=window)
dense = invert(pz.tie_well(traces.at(0, 0), traces.theta, time, logs))
print(f"Fit to the four stacks: {result.fit:.2f}. To the single traces: {dense.fit:.2f}")

observed = dense.predicted + dense.residual
panels = {"Observed": observed, "Modelled": dense.predicted, "Residual": dense.residual}
peak = 0.6 * np.abs(observed).max()
figure, axes = plt.subplots(1, 3, figsize=(11, 6), sharey=True, layout="constrained")
for ax, (title, values) in zip(axes, panels.items(), strict=True):
    picture = ax.pcolormesh(
        range(5, 36), time, values, cmap="RdBu_r", vmin=-peak, vmax=peak, shading="gouraud"
    )
    ax.set(title=title, xlabel="Angle (degrees)")
axes[0].set(ylabel="Time (s)", ylim=(time[-1], time[0]))
figure.colorbar(picture, ax=axes, label="Amplitude", extend="both")

# %%
# The blind test
# --------------
# With several wells, :func:`~pylops_zoeppritz.blind_test` leaves out each in turn. We have one, so
# we hide its deeper logs and repeat every step, keeping only the tie's shift. With no logs to
# follow, the new start is flat in the hidden interval.

hidden = time >= 2.66
shallow = np.where(hidden[:, None], np.nan, tie.logs)
blind = invert(pz.tie_well(tie.data, tie.theta, time, shallow, max_shift=0))

axes = pz.plot.logs({"Log": tie, "Start": blind.m0, "Blind result": blind}, time, properties=shown)
axes[1].set_title("The logs in the shaded interval were hidden")
for ax in axes:
    ax.axhspan(time[hidden][0], time[-1], color="0.92", zorder=0)


def properties(model):
    vp, vs, rho = model.T
    return np.log(np.column_stack([vp * rho, vp / vs, rho]))


def report(label, result, rows):
    """Print a result's relative RMS error over its start's, unfiltered. Below 1 is a gain."""
    after, before = (
        np.linalg.norm((properties(model) - properties(tie.logs))[rows & tie.used], axis=0)
        for model in (result.model, result.m0)
    )
    print(f"{label:32}" + "".join(f"{ratio:9.2f}" for ratio in after / before))


print("Error over the start's".ljust(32) + "".join(f"{name:>9}" for name in shown))
report("Whole log, seen", result, tie.used)
report("Deep interval, seen", result, hidden)
report("Deep interval, hidden", blind, hidden)

# %%
# In the hidden interval, impedance is no closer to the log than the flat start is, Vp/Vs is
# further, and density only a little closer. The result finds the step at 2.70 s, but at the wrong
# level: the trend lies below the wavelet's band, so only the start can supply it. Even with its
# logs seen, that interval gains little. The gain of the whole log comes from the strong event.
#
# One short interval of one well proves little either way. But it shows that a match at the tie
# well is no forecast, and that away from wells the background matters most. :doc:`/accuracy` has
# the other blind tests.
#
# The paper's search for weights
# ------------------------------
# The paper treats the noise as white, and searches for six weights by the mean correlation with the
# logs plus the fit. For Troll it reports 0.88 and 0.93. :func:`~pylops_zoeppritz.search_weights`
# does the same with ``measure="correlation"``. A correlation is blind to the size of a contrast, so
# the score can rise while the result overshoots the logs. Here it does, and the search warns. Its
# default score uses R² instead. The calls above need no search.

args = tie.data, tie.theta, tie.wav, result.m0, tie.logs
first = pz.Regularization.from_well(tie.logs, result.m0, tie.noise_std)
with warnings.catch_warnings(record=True) as doubts:
    searches = {
        f"Search by {measure}": pz.search_weights(
            *args, regularization=first, measure=measure, post_critical="phase"
        )
        for measure in ("correlation", "r_squared")
    }
for doubt in doubts:
    print(textwrap.fill(f"Warning: {doubt.message}", 90))

results = {"No search": result} | {name: search.result for name, search in searches.items()}
print("\n" + "Error over the start's".ljust(32) + "".join(f"{name:>9}" for name in shown))
for name, found in results.items():
    report(name, found, tie.used)

print(f"\n{'The score of the paper':32}{'mean r':>9}{'fit':>9}")
for name, found in results.items():
    r = [np.corrcoef(found.model[tie.used, k], tie.logs[tie.used, k])[0, 1] for k in range(3)]
    print(f"{name:32}{np.mean(r):9.2f}{found.fit:9.2f}")

figure, axes = plt.subplots(2, 3, figsize=(11.5, 6), sharey=True, layout="constrained")
pz.plot.search(searches["Search by correlation"], axes=axes)
figure.suptitle("The trials of the search by correlation")
