"""Take a generated field from its files to a map of gas, print the volume and save a figure.

``python tutorials/demo.py docs/_static/demo.png`` remakes the picture of the README.
"""

import sys
import tempfile
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np

import pylops_zoeppritz as pz

CASES = {"P90": 0.1, "P50": 0.5, "P10": 0.9}


def calibrate(project):
    """Read the project's files, and learn the wavelets, the noise and the rocks at its wells."""
    stacks = pz.read_stacks(project.stacks)
    horizons = {name: pz.read_horizon(file) for name, file in project.horizons.items()}
    paths = {name: pz.read_deviation(file) for name, file in project.deviations.items()}
    wells, names = {}, ["shale", "brine", "gas"]
    for name, file in project.logs.items():
        well = pz.clean_logs(pz.read_well(file))
        labels = np.select([well["VSH"] > 0.45, well["SW"] > 0.5], [0, 1], 2)
        shots = pz.read_checkshots(project.checkshots[name])
        logs = pz.logs_to_time(well, checkshots=shots, deviation=paths.get(name), labels=labels)
        wells[name] = (*project.heads[name], logs)
    return stacks, pz.calibrate(stacks, wells, horizons=horizons, paths=paths, names=names)


def draw_line(figure, project, stacks, result):
    """Draw the far stack and the probability of gas, on the inline of the discovery."""
    left, right = figure.subplots(1, 2, sharey=True)
    line = {"wells": {"A": project.heads["A"]}, "window": (1.9, 2.2)}
    pz.plot.seismic(stacks, angle=34, axes=left, **line)
    pz.plot.sections(result, properties="gas", axes=right, **line)
    on = stacks.inline == project.heads["A"][0]
    gas = project.facies[:, on] == 2
    right.contour(stacks.crossline[on], stacks.time, gas, [0.5], colors="c", linewidths=1.3)
    left.set_title("In: the far stack, one of three", pad=18)
    right.set_title("Out: probability of gas, and its true outline", pad=18)
    left.set_xlabel("Crossline")
    right.set_ylabel("")


def draw_maps(figure, project, stacks, pay):
    """Draw the low, middle and high maps and the true one, and the range of the volume."""
    *axes, volume = figure.subplots(1, 5, width_ratios=[1, 1, 1, 1, 0.75])
    maps = {f"Thickness, {case}": pay.quantile(q) for case, q in CASES.items()}
    maps["True thickness"] = project.gas_thickness
    inlines, rows = np.unique(stacks.inline, return_inverse=True)
    crosslines, columns = np.unique(stacks.crossline, return_inverse=True)
    scale = {"cmap": "YlOrRd", "vmin": 0, "vmax": np.max([*maps.values()])}
    for ax, (title, thickness) in zip(axes, maps.items(), strict=True):
        grid = np.full((len(inlines), len(crosslines)), np.nan)
        grid[rows, columns] = thickness
        image = ax.pcolormesh(crosslines, inlines, grid, **scale)
        for name, head in project.heads.items():
            ax.plot(*head[::-1], "ko", mfc="w", ms=5)
            ax.annotate(name, head[::-1], (4, 4), textcoords="offset points")
        ax.set(title=title, aspect="equal", xticks=[], yticks=[], facecolor="0.9")
    figure.colorbar(image, ax=axes, label="Gas sand (m)", shrink=0.8, pad=0.015)

    low, middle, high = pay.range / 1e6
    true = project.gas_volume / 1e6
    volume.bar(0, middle, yerr=[[middle - low], [high - middle]], color="C1", capsize=6)
    volume.bar(1, true, color="c")
    for x, top, text in ((0, high, f"{low:.1f}\nto {high:.1f}"), (1, true, f"{true:.1f}")):
        volume.annotate(text, (x, top), (0, 5), textcoords="offset points", ha="center")
    volume.set(title="Volume (10⁶ m³)", yticks=[], ylim=(0, 1.35 * max(high, true)))
    volume.set_xticks([0, 1], ["P90\nto P10", "True"])
    volume.spines[["left", "top", "right"]].set_visible(False)


# The project has these two flaws on purpose.
warnings.filterwarnings("ignore", "The stacks differ in their traces|.*has no shear log")
print("Calibrating and inverting. The first run also compiles the kernels, which is the slow part.")
with tempfile.TemporaryDirectory() as folder:
    project = pz.datasets.project(folder)
    stacks, field = calibrate(project)
result = field.invert()
pay = pz.thickness(result, "gas", unit="m")
print(field, result, pay, f"True total: {project.gas_volume:.4g} m³", sep="\n\n")

plt.style.use(["default", {"font.size": 11}])
figure = plt.figure(figsize=(12, 6.4), layout="constrained")
upper, lower = figure.subfigures(2, height_ratios=[1.25, 1])
draw_line(upper, project, stacks, result)
draw_maps(lower, project, stacks, pay)

path = Path(sys.argv[1] if len(sys.argv) > 1 else "demo.png")
path.parent.mkdir(parents=True, exist_ok=True)
figure.savefig(path, dpi=100)
print(f"Saved {path}")
