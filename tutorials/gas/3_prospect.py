"""
A risked volume for an undrilled prospect
=========================================

This is the dome of :doc:`2_whole_project`, with gas alone, before its discovery. Three wells on the
flanks found only brine. Is there gas at the crest, how much, and where should the next well go?
"""

# sphinx_gallery_thumbnail_number = 2
import os
import tempfile

import matplotlib.pyplot as plt
import numpy as np

import pylops_zoeppritz as pz

shape = (16, 16) if os.environ.get("PYLOPS_ZOEPPRITZ_QUICK") else (32, 32)
with tempfile.TemporaryDirectory() as folder:
    project = pz.datasets.project(folder, discovery=False, shape=shape)
    stacks = pz.read_stacks(project.stacks)
    horizons = {name: pz.read_horizon(file) for name, file in project.horizons.items()}
    paths = {name: pz.read_deviation(file) for name, file in project.deviations.items()}
    wells = {}
    for name, file in project.logs.items():
        well = pz.clean_logs(pz.read_well(file))
        sand = np.where(well["VSH"] < 0.45, 1, 0)
        shots = pz.read_checkshots(project.checkshots[name])
        logs = pz.logs_to_time(well, checkshots=shots, deviation=paths.get(name), labels=sand)
        wells[name] = (*project.heads[name], logs)

# %%
# A rock that no well has met
# ---------------------------
# The wells give the shale and the brine sand, and Gassmann's equation gives that sand with gas. The
# doubt about this prediction goes into the draws, and so into the range of the volume.

field = pz.calibrate(stacks, wells, horizons=horizons, paths=paths, names=["shale", "brine"])
wet, porosity, saturation = field.prior, 0.25, 0.8
field.prior = wet.with_fluid("brine", porosity=porosity, saturation=saturation, name="gas")
fizz = wet.with_fluid("brine", porosity=porosity, saturation=0.1).means[-1]
for name, (vp, vs, rho) in zip(
    [*field.prior.names, "10 % gas"], [*field.prior.means, fizz], strict=True
):
    print(f"{name:9} Ip {vp * rho:.3g}, Vp/Vs {vp / vs:.2f}")

# %%
# Two checks before drilling
# --------------------------
# The dry wells must come out dry when each is left out. And gas must sit at the top of a closure
# with a flat base, although the inversion knows nothing of traps, and may put gas in any sand.

print(field.blind_test())
result = field.invert()
pay = pz.thickness(result, "gas", unit="m")
best = pay.quantile(0.1).argmax()  # The thickest gas in the low case.
site = {"Proposed": (stacks.inline[best], stacks.crossline[best])}
pz.plot.sections(result, properties=["brine", "gas"], wells=site, window=(1.85, 2.25))

# %%
# How much, and where
# -------------------

pz.plot.maps(pay, quantile=[0.1, 0.5, 0.9], coordinates=True, wells=field.wells | site)
low, high = np.quantile(pay.draws[best], [0.1, 0.9])
print(pay)
print(f"True volume: {project.gas_volume:.4g} m³")
print(f"At the proposed well: {low:.0f} to {high:.0f} m, truly {project.gas_thickness[best]:.0f} m")

# %%
# The risk
# --------
# The draws give the chance that the volume exceeds the least that is worth a well. They cannot give
# the chance that the gas is more than a residue: as the rocks above show, a saturation of 10 %
# looks much like one of 80 %. That chance comes from what you know of the seal and the charge, and
# the figures here are only examples.

chance_of_charge, least = 0.6, 20e6
enough = pay.totals >= least
risked = chance_of_charge * np.mean(pay.totals * enough)
print(f"Chance of success: {chance_of_charge * enough.mean():.0%}")
print(f"Risked volume: {risked:.3g} m³ of rock, {risked * porosity * saturation:.3g} m³ of gas")

volumes = np.r_[0, np.sort(pay.totals)] / 1e6
exceeded = np.linspace(100, 0, len(volumes))
figure, ax = plt.subplots(figsize=(7, 4), layout="constrained")
ax.step(volumes, exceeded, where="post", label="From the seismic data")
ax.step(volumes, chance_of_charge * exceeded, where="post", label="Risked for charge")
ax.axvline(least / 1e6, color="0.5", linestyle=":", label="Least worth a well")
ax.axvline(project.gas_volume / 1e6, color="k", linestyle="--", label="True")
ax.set(xlabel="Volume of gas sand (million m³)", ylabel="Chance of more (%)", xlim=(0, None))
ax.legend(loc="lower left")

# %%
# The volume of gas is at reservoir conditions. The gas is found, and the proposed well is a good
# one. But the middle case is 21 % low, and every draw falls short of the true volume: the thin rim
# is taken for brine, and so is the western flank, where a shadow dims the data. With a well in the
# gas, the answer comes much nearer. Take a prospect's range as the least doubt that there is.
