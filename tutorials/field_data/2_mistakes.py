"""
Mistakes that a good fit hides
==============================

An inversion fits the data about as well with the polarity reversed as without. Only a well shows
that the model is wrong. We make the usual mistakes on a real gather from the Volve field, and let
:func:`~pylops_zoeppritz.check_wells` name them.
"""

# sphinx_gallery_thumbnail_number = 1
import textwrap
import warnings

import matplotlib.pyplot as plt
import numpy as np

import pylops_zoeppritz as pz

# %%
# A sound inversion
# -----------------
# The gather has a trace for each degree, which we average into four stacks.

fetch = pz.datasets.fetch
stacks = pz.read_gathers(
    fetch("volve/volve_15_9_19A_gather.sgy"),
    angles=[(5, 11), (13, 19), (21, 27), (29, 35)],
    window=(2.48, 2.78),
)
logs = pz.logs_to_time(
    pz.read_well(fetch("volve/15_9-19.csv")),
    checkshots=pz.read_checkshots(
        fetch("volve/volve_checkshot_15_9_19A.txt"), depth_unit="m", time_unit="ms"
    ),
    deviation=pz.read_deviation(fetch("volve/volve_path_15_9-19_A.txt"), depth_unit="m"),
)
print(pz.datasets.credit("volve"))

data, theta, time = stacks.at(0, 0), stacks.theta, stacks.time
tie = pz.tie_well(data, theta, time, logs, post_critical="phase")
m0 = pz.Background(time, tie.logs).at()
options = {"noise": tie.noise, "prior": pz.Prior.from_well(tie.logs, m0), "post_critical": "phase"}

sound = pz.invert(data, theta, tie.wav, m0, **options)
print(pz.check_wells(sound, tie, time))

# %%
# Four mistakes
# -------------
# ``invert`` warns of some of them by itself (:doc:`/warnings`). We hide those warnings here, to see
# what the well alone can tell. Mend the first problem in a report first: the rest often follow
# from it.

late = data.copy()
late[2:, -1] = data[:-2, -1]
mistakes = {
    "Reversed polarity": (-data, tie.wav),
    "Wavelet 3 times too strong": (data, 3 * tie.wav),
    "Far stack 8 ms late": (late, tie.wav),
    "Near and far swapped": (data[:, [3, 1, 2, 0]], tie.wav),
}

results = {"Sound": sound}
for name, (gather, wav) in mistakes.items():
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        results[name] = pz.invert(gather, theta, wav, m0, **options)
    print(f"{name}:")
    for problem in pz.check_wells(results[name], tie, time).problems:
        print(textwrap.fill(problem, 90, initial_indent="  - ", subsequent_indent="    "))

# %%
# What they do to the model
# -------------------------
# Each title gives the fit to the data, where 1 is perfect. Reversed polarity turns every contrast
# over. Too strong a wavelet shrinks them all, and yet fits best. Swapped files blur the main
# boundary. The late stack leaves no mark that the eye would catch, though the check names it.

figure, axes = plt.subplots(2, 5, figsize=(12, 8), sharey=True, layout="constrained")
for column, (name, result) in zip(axes.T, results.items(), strict=True):
    pz.plot.logs({"Log": tie, "Result": result}, time, properties=["Ip", "Vp/Vs"], axes=column)
    column[0].set_title(f"{textwrap.fill(name, 16)}\nfit {result.fit:.2f}", fontsize="medium")
for row in axes:
    limits = [ax.get_xlim() for ax in row]
    plt.setp(row, xlim=(np.min(limits), np.max(limits)))
plt.setp(axes[:, 1:], ylabel="")

# %%
# :func:`~pylops_zoeppritz.check_wells` lists every problem that it can name.
