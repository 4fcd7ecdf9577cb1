"""
From files to checked volumes: Poseidon
=======================================

Three angle stacks and a well go in. SEG-Y volumes of impedance and Vp/Vs come out, with a report
that says whether to believe them. The data are a crop of 11 by 11 traces from the Poseidon survey,
off north-west Australia, around the well Boreas-1. :ref:`One listing <by-hand>` has the job.

Take this as a lesson in the workflow, and not as a study of the reservoir. The stacks are 8-bit
exports with some clipped samples, their angles are nominal, and the shear log is short.
"""

# sphinx_gallery_thumbnail_number = 4
import tempfile

import matplotlib.pyplot as plt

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
# Impedance and Vp/Vs come nearer to the logs than the start was. Density hardly does. This well
# gave the wavelets, the start and the prior, so it flatters the result: with several wells, make a
# :doc:`blind test <../geology/2_blind_test>`.

print(pz.check_wells(done, {"Boreas-1": tie}, stacks.time, positions={"Boreas-1": at}))

shown, wells = ["Ip", "Vp/Vs"], {"Boreas-1": (*at, tie)}
models = {"Log": tie, "Start": start, "Result": done}
pz.plot.logs(models, properties=[*shown, "density"], position=at)

# %%
# Check the fit
# -------------
# The residual is much weaker than the data, but it is not random: it holds the part of each event
# that the inversion took for noise. A strong event there would point to a wrong wavelet.

pz.plot.seismic(stacks, done, wells=wells)

# %%
# The volumes
# -----------
# This is the inline through the well, with the logs inset on the same colour scale. Vp/Vs drops
# sharply in the lower part of the log, and the inversion carries that boundary along the line.
# Beyond the ends of the logs the start is only continued, so the level there is not reliable.

mosaic = [["Seismic", "Ip"], ["Seismic", "Vp/Vs"]]
figure, axes = plt.subplot_mosaic(
    mosaic, figsize=(11, 7), width_ratios=[2, 3], layout="constrained"
)
line = {"wells": wells, "window": (3.08, 3.36)}
pz.plot.seismic(stacks, angle=24, axes=axes["Seismic"], **line)
pz.plot.sections(done, properties=shown, axes=[axes[name] for name in shown], **line)

# %%
# Over the interval that has a shear log, the result lies among the logs, but does not reach their
# extremes. Those are thin beds, and the last few samples of the log.

logged = stacks.time[tie.logs[:, 1] > 0]
pz.plot.crossplot({"Log": tie, "Result": done}, color_by="time", window=(logged[0], logged[-1]))

# %%
# A map takes a time or a horizon. The beds dip, so this slice cuts through them: it shows structure
# more than a change in the rocks.

pz.plot.maps(done, at=3.2, properties=shown, wells=wells)
folder.cleanup()
