"""
From SEG-Y to SEG-Y: Poseidon
=============================

Three angle stacks go in, and SEG-Y files of Vp, Vs and density come out. The data are a small crop
of the Poseidon survey, off north-west Australia, around the well Boreas-1.

Take this as a lesson in the workflow, and not as a study of the reservoir. The stacks are 8-bit
exports with some clipped samples, their angles are nominal, and the shear log is short, so the tie
and the background rest on few samples.
"""

import tempfile
from pathlib import Path

import numpy as np

import pylops_zoeppritz as pz

names = {12: "NS", 24: "MS", 36: "FS"}
files = {a: pz.datasets.fetch(f"poseidon/{n}2990-2200_3000-2210.sgy") for a, n in names.items()}
shots = pz.datasets.fetch("poseidon/Boreas1_vel.txt")
path = pz.datasets.fetch("poseidon/Boreas1_dev.txt")
print(pz.datasets.credit("poseidon/Boreas1Decim.las"))

window, inline, crossline = (3.0, 3.4), 2992, 2203
stacks = pz.read_stacks(files, window=window)
logs = pz.logs_to_time(
    pz.read_well(pz.datasets.fetch("poseidon/Boreas1Decim.las")),
    checkshots=pz.read_checkshots(shots, depth_kind="md", depth_unit="m"),
    deviation=pz.read_deviation(path, depth_unit="m"),
)
print(stacks)

# %%
# The tie
# -------
# The tie reports reversed polarity: in these files, a rise of impedance is a trough. ``tie.wav``
# carries that sign and each stack's scale, so the data need no editing.

wav = pz.statistical_wavelets(stacks.data)
tie = pz.tie_well(stacks.at(inline, crossline), stacks.theta, stacks.time, logs, wav=wav)
logged = stacks.time[tie.used]
print(tie)
print(f"All three logs cover {len(logged)} samples, from {logged[0]:.3f} to {logged[-1]:.3f} s")
pz.plot.tie(tie)

# %%
# The survey
# ----------
# :func:`~pylops_zoeppritz.invert_survey` reads the files a chunk at a time, so the same call serves
# a survey that does not fit in memory. Its outputs are ordinary SEG-Y, and we read one inline back.

background = pz.Background(stacks.time, tie.logs)
m0 = background.at()
well = {"noise": tie.noise, "prior": pz.Prior.from_well(tie.logs, m0)}
print(*well.values(), sep="\n")

with tempfile.TemporaryDirectory() as folder:
    done = pz.invert_survey(files, tie.wav, background, folder, window=window, show=False, **well)
    print("Written:", *sorted(file.name for file in Path(folder).iterdir()))
    inverted = done.read_model(inlines=(inline, inline))

print(f"{np.sum(done.status == pz.Status.CONVERGED)} of {done.status.size} traces converged")
print(f"Fit to the data: median {np.median(done.fit):.2f}, least {done.fit.min():.2f}")

# %%
# This is the inline through the well. Below the logs the background is merely held constant, and
# above the shear log its Vs only follows Vp, so the result has no reliable level there.

crosslines = done.crossline[done.inline == inline]
axes = pz.plot.sections({"Start": m0, f"Inline {inline}": inverted}, stacks.time)
for ax in axes[-1]:
    ax.set_xticks(range(0, len(crosslines), 3), crosslines[::3])
    ax.set_xlabel("Crossline")

# %%
# At the well
# -----------
# This well gave the wavelets, the background, the noise and the prior, so the match is no blind
# test. The start is made from the same logs: judge the result by what it adds to each property.

at_well = inverted[:, :, crosslines.tolist().index(crossline)]
print(f"{'Correlation with the logs':26}{'Vp':>8}{'Vs':>8}{'Density':>8}")
for label, model in {"Start": m0, "Result": at_well}.items():
    r = [np.corrcoef(model[tie.used, k], tie.logs[tie.used, k])[0, 1] for k in range(3)]
    print(f"{label:26}" + "".join(f"{value:8.2f}" for value in r))
pz.plot.logs({"Log": tie.logs, "Start": m0, "Result": at_well}, stacks.time)
