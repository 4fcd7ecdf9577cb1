"""
From files to checked volumes: Poseidon
=======================================

Three angle stacks and a well go in. SEG-Y volumes of impedance and Vp/Vs come out, with a report
that says whether to believe them. The data are a crop of 11 by 11 traces from the Poseidon survey,
off north-west Australia, around the well Boreas-1. :ref:`One listing <by-hand>` has the job.

Take this as a lesson in the workflow, and not as a study of the reservoir. The stacks are 8-bit
exports with some clipped samples, their angles are nominal, and the shear log is short.
"""

# sphinx_gallery_thumbnail_number = 2
import tempfile

import matplotlib.pyplot as plt
import numpy as np

import pylops_zoeppritz as pz

# %%
# Read
# ----
# The checkshots and the well's path take the logs from depth to two-way time. Where a file does
# not state its units, we do.

fetch = pz.datasets.fetch
names = {12: "NS", 24: "MS", 36: "FS"}
files = {angle: fetch(f"poseidon/{n}2990-2200_3000-2210.sgy") for angle, n in names.items()}
window, at = (3.0, 3.4), (2992, 2203)

stacks = pz.read_stacks(files, window=window)
logs = pz.logs_to_time(
    pz.read_well(fetch("poseidon/Boreas1Decim.las")),
    checkshots=pz.read_checkshots(
        fetch("poseidon/Boreas1_vel.txt"), depth_kind="md", depth_unit="m"
    ),
    deviation=pz.read_deviation(fetch("poseidon/Boreas1_dev.txt"), depth_unit="m"),
)
print(pz.datasets.credit("poseidon"), stacks, sep="\n")

# %%
# Tie
# ---
# The wavelets take their spectra from the data, and their phase, polarity and scale from the well.
# The tie finds reversed polarity: in these files, a rise of impedance is a trough. ``tie.wav``
# carries that sign, so the data need no editing. Pass ``post_critical="phase"`` for recorded data;
# it changes nothing short of a critical angle.

wav = pz.statistical_wavelets(stacks.data)
tie = pz.tie_well(stacks.at(*at), stacks.theta, stacks.time, logs, wav=wav, post_critical="phase")
print(tie)
pz.plot.tie(tie)

# %%
# Invert
# ------
# The well gives three more things. Its smoothed logs are the start. Their departures from the start
# are the prior, and what their synthetic leaves of the data is the noise.
# :func:`~pylops_zoeppritz.invert_survey` reads the files a chunk at a time, so the same call serves
# a survey that does not fit in memory.

start = pz.Background(stacks.time, tie.logs)
folder = tempfile.TemporaryDirectory()
done = pz.invert_survey(
    files,
    tie.wav,
    start,
    folder.name,
    window=window,
    noise=tie.noise,
    prior=pz.Prior.from_well(tie.logs, start.at()),
    post_critical="phase",
    outputs=["p_impedance", "vp_vs", "residual"],
    show=False,
)
print("Written:", *(path.name for path in done.paths.values()))

# %%
# Check at the well
# -----------------
# All three come nearer to the logs than the start was, Vp/Vs most and density least. This well
# gave the wavelets, the start and the prior, so it flatters the result: with several wells, make a
# :doc:`blind test <../gas/2_whole_project>`.

print(pz.check_wells(done, {"Boreas-1": tie}, stacks.time, positions={"Boreas-1": at}))

models = {"Log": tie, "Start": start, "Result": done}
pz.plot.logs(models, properties=["Ip", "Vp/Vs", "density"], position=at)

# %%
# Check the fit
# -------------
# These are the eleven traces of the inline through the well. The events are in place, but the
# prediction is weaker than the data, most of all on the near stack at 3.13 s. The tie could not
# explain that event either, so the inversion takes much of it for noise.

residual = pz.read_stacks({angle: done.paths[f"residual_{angle}"] for angle in files})
line, reach = stacks.inline == at[0], np.abs(stacks.data).max() / 1.2
curves = {"Observed": (stacks.data, "k"), "Predicted": (stacks.data - residual.data, "C1")}

figure, axes = plt.subplots(1, 3, figsize=(11, 5.5), sharey=True, layout="constrained")
for k, (ax, angle) in enumerate(zip(axes, files, strict=True)):
    for label, (data, colour) in curves.items():
        wiggles = stacks.crossline[line] + data[:, k, line] / reach
        ax.plot(wiggles, stacks.time, color=colour, linewidth=1)[0].set_label(label)
    ax.set(title=f"{angle}°", xlabel="Crossline", xticks=stacks.crossline[line][::5])
axes[0].set(ylabel="Time (s)", ylim=window[::-1])
figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)

# %%
# The rocks
# ---------
# The crop is too small for a section or a map, but a crossplot can hold all its traces. Over the
# interval that has a shear log, they fall in two groups: Vp/Vs drops sharply at about 3.22 s. The
# result does not reach the extremes of the logs, which are thin beds and their last few samples.

logged = stacks.time[tie.logs[:, 1] > 0]
pz.plot.crossplot({"Log": tie, "Result": done}, color_by="time", window=(logged[0], logged[-1]))
folder.cleanup()
