"""
A field gather: Volve
=====================

The paper inverts stacks from the Troll field, with statistical wavelets and a search for the six
weights. We follow that workflow on open data: an angle gather at well 15/9-19 A of the Volve field,
from the raw files to the result.
"""

import warnings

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

angles = [(5, 11), (13, 19), (21, 27), (29, 35)]
stacks = pz.read_gathers(gather, angles=angles, window=(2.48, 2.78))
logs = pz.logs_to_time(
    pz.read_well(pz.datasets.fetch("volve/15_9-19.csv")),
    checkshots=pz.read_checkshots(shots, depth_unit="m", time_unit="ms"),
    deviation=pz.read_deviation(path, depth_unit="m"),
)

# %%
# The tie
# -------
# The wavelets take their spectra from the data, and their phase, polarity and scale from the well.

data, theta, time = stacks.at(0, 0), stacks.theta, stacks.time
tie = pz.tie_well(data, theta, time, logs)
print(tie)
pz.plot.tie(tie)

# %%

pz.plot.wavelets(tie.wav, theta, stacks.dt)

# %%
# The search
# ----------
# The smoothed logs are the start, and their departures from it give the first weights. Each trial
# is an inversion, scored by its mean R² against the logs plus its fit to the data.

m0 = pz.Background(time, tie.logs).at()
prior = pz.Regularization.from_well(tie.logs, m0, tie.noise_std)
search = pz.search_weights(data, theta, tie.wav, m0, tie.logs, regularization=prior)
print(search)
result = search.result
pz.plot.search(search)

# %%
# The result
# ----------

print(f"Fit to the data: {result.fit:.3f}")
pz.plot.fit(result, theta, time)

# %%
# The paper scores by correlation in place of R². Use that only to compare with the paper: it is
# blind to the size of a contrast, so the score can rise while the result overshoots the logs. Here
# it does, in vs, and the search warns.

unsearched = pz.invert(data, theta, tie.wav, m0, regularization=prior)
with warnings.catch_warnings(record=True) as doubts:
    paper = pz.search_weights(
        data, theta, tie.wav, m0, tie.logs, regularization=prior, measure="correlation"
    ).result
print(*(doubt.message for doubt in doubts), sep="\n")
pz.plot.logs({"Log": tie.logs, "Start": m0, "By correlation": paper, "By R²": result}, time)

# %%
# How good is it?
# ---------------
# The start is made from the same logs, so it correlates with them before any inversion: judge the
# result by what it adds. Those logs also shaped the wavelets and chose the weights. For a blind
# test, we hide the deeper logs and repeat every step, keeping only the tie's shift. The new start
# is flat in the hidden interval, so it has no correlation there.

deep = time >= 2.66
shallow = np.where(deep[:, None], np.nan, tie.logs)
blind_tie = pz.tie_well(data, theta, time, shallow, max_shift=0)
blind_m0 = pz.Background(time, shallow).at()
blind_prior = pz.Regularization.from_well(shallow, blind_m0, blind_tie.noise_std)
blind = pz.search_weights(data, theta, blind_tie.wav, blind_m0, shallow, regularization=blind_prior)


def report(label, model, rows):
    ours, log = model[rows & tie.used], tie.logs[rows & tie.used]
    error = "".join(f"{value:8.0f}" for value in np.sqrt(np.mean((ours - log) ** 2, axis=0)))
    if np.allclose(ours, ours[0]):
        print(f"{label:26}{'none':>32}{error}")
    else:
        r = [np.corrcoef(ours[:, k], log[:, k])[0, 1] for k in range(3)]
        print(f"{label:26}" + "".join(f"{value:8.2f}" for value in [*r, np.mean(r)]) + error)


print(f"{'':26}{'Correlation':>32}{'RMS (m/s, kg/m³)':>24}")
print(f"{'':26}" + "".join(f"{n:>8}" for n in ["Vp", "Vs", "rho", "mean", "Vp", "Vs", "rho"]))
report("Whole log: start", m0, tie.used)
report("Whole log: first weights", unsearched.model, tie.used)
report("Whole log: by correlation", paper.model, tie.used)
report("Whole log: by R²", result.model, tie.used)
report("Deep, seen: start", m0, deep)
report("Deep, seen: by R²", result.model, deep)
report("Deep, held out: start", blind_m0, deep)
report("Deep, held out: by R²", blind.result.model, deep)

axes = pz.plot.logs({"Log": tie.logs, "Start": blind_m0, "Blind result": blind.result}, time)
axes[0].figure.suptitle("The logs in the shaded interval were held out")
for ax in axes:
    ax.axhspan(time[deep][0], time[-1], color="0.92", zorder=0)

# %%
# For Troll, the paper reports a mean correlation of 0.88 and a fit of 0.93, at the well that tuned
# its weights. The rows for the whole log make the same test. The held-out rows are the better guide
# to what happens away from a well, though they rest on one short interval.
