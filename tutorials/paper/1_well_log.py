"""
A well log, beside the paper's tables
=====================================

Examples 1 and 2 of Weibull and Ahmed recover a log from its own angle gather, without noise and at
a signal-to-noise ratio (SNR) of 10. The log, angles and wavelet here are the paper's. The start,
the weights and the draw of the noise are our own, so the scores can be set beside the paper's but
do not reproduce them. :doc:`/paper` has the scores over many draws.
"""

import matplotlib.pyplot as plt
import numpy as np
import pylops
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

print(pz.datasets.credit("grana"))

# %%
# The data
# --------
# Angles from 0° to 60°, and a 45 Hz Ricker wavelet. The model is in km/s and g/cm³, like the
# paper's tables. The SNR is a ratio of variances.

time, log = pz.datasets.well_log()
log = log / 1000
theta = np.arange(0, 61, 5)
wav = pylops.utils.wavelets.ricker(np.arange(41) * 0.001, 45)[0]
clean = pz.PrestackModelling(wav, theta, len(time)) @ log
noise_std = clean.std() / np.sqrt(10)
noisy = clean + noise_std * np.random.default_rng(0).standard_normal(clean.shape)

# %%
# The inversions
# --------------
# The start is the smoothed log, and the weights come from the log's covariance about it. **Both
# are taken from the answer**, and so favour the inversion. Noise-free data still need a little
# regularization: they get the weights of an SNR of 100,000.
#
# Example 1 solves for vp, vs and density. Example 2 solves for vp, vs / vp and density.

m0 = gaussian_filter1d(log, 10, axis=0, mode="nearest")
cases = {"Noise-free": (clean, noise_std / 100), "SNR 10": (noisy, noise_std)}
examples = {"Example 1": "vp_vs_rho", "Example 2": "vp_ratio_rho"}


def invert(data, sigma, **options):
    weights = pz.Regularization.from_well(log, m0, sigma)
    return pz.invert(data, theta, wav, m0, regularization=weights, niter=800, **options)


results = {
    case: {name: invert(*args, parameterization=variables) for name, variables in examples.items()}
    for case, args in cases.items()
}


def draw(rows, properties):
    """Draw each result in a row of its own, against the log and the start."""
    shape = len(rows), len(properties)
    _, axes = plt.subplots(*shape, figsize=(11, 9), sharex="col", sharey=True, layout="constrained")
    for row, (title, result) in zip(axes, rows.items(), strict=True):
        models = {"Log": log, "Start": m0, "Result": result}
        pz.plot.logs(models, time, properties=properties, axes=row)
        row[len(row) // 2].set_title(title, weight="bold")
        for ax in row:
            ax.label_outer()


shown = ["Ip", "Vp/Vs", "Vp", "Vs", "density"]
draw({case: pair["Example 1"] for case, pair in results.items()}, shown)

# %%
# That is Example 1. Example 2 minimises the same objective by another path, and its curves would
# lie on top of these.

figure, axes = plt.subplots(1, 2, figsize=(9, 4), sharey=True, layout="constrained")
for ax, (case, pair) in zip(axes, results.items(), strict=True):
    pz.plot.convergence(pair, ax=ax).set_title(case)
    ax.lines[0].set_linewidth(4)
    ax.legend()
    gap = np.sqrt(np.mean((pair["Example 2"].model / pair["Example 1"].model - 1) ** 2))
    print(f"{case}: the two examples differ by {gap:.2%} RMS")

# %%
# At an SNR of 10, the residual is the noise that we added, with no event left in it.

axes = pz.plot.fit(results["SNR 10"]["Example 1"], theta, time)

# %%
# Scores beside the paper's
# -------------------------
# The paper's Table 1 is for Example 1, and its Table 2 for Example 2. The noise-free rows of
# Table 2 repeat those of Table 1, so we leave them out. In its noisy rows, the mean squared error
# (MSE) and R² cannot both belong to this log (:doc:`/paper` explains), so compare them with care.
# MAE is the mean absolute error, and r the correlation.

TABLES = {  # The paper's MSE, MAE, R² and r, for vp, vs and rho.
    ("Noise-free", "Example 1"): [
        [0.0195, 0.1026, 0.661, 0.824],
        [0.0093, 0.0713, 0.682, 0.834],
        [0.0012, 0.0256, 0.852, 0.927],
    ],
    ("SNR 10", "Example 1"): [
        [0.0304, 0.1432, 0.471, 0.700],
        [0.0114, 0.0842, 0.609, 0.801],
        [0.0024, 0.0385, 0.699, 0.840],
    ],
    ("SNR 10", "Example 2"): [
        [0.1027, 0.2546, 0.475, 0.842],
        [0.0290, 0.1394, 0.395, 0.754],
        [0.0086, 0.0702, 0.585, 0.768],
    ],
}
names = ["Vp", "Vs", "Density"]


def scores(model):
    mse, mae = np.mean((model - log) ** 2, axis=0), np.mean(np.abs(model - log), axis=0)
    r = [np.corrcoef(model[:, k], log[:, k])[0, 1] for k in range(3)]
    return np.column_stack([mse, mae, 1 - mse / log.var(axis=0), r])


figure, axes = plt.subplots(1, 3, figsize=(11, 4), sharey=True, layout="constrained")
for ax, ((case, example), theirs) in zip(axes, TABLES.items(), strict=True):
    rows = {"Our start": scores(m0), "The paper": np.array(theirs)}
    rows["Our result"] = scores(results[case][example].model)
    print(f"\n{example + ', ' + case:22}{'MSE':>8}{'MAE':>8}{'R²':>8}{'r':>8}")
    for k, name in enumerate(names):
        for label, table in rows.items():
            print("{:9}{:13}{:8.4f}{:8.4f}{:8.3f}{:8.3f}".format(name, label, *table[k]))
    for k, (label, colour) in enumerate(zip(rows, ["0.7", "C0", "C1"], strict=True)):
        ax.bar(np.arange(3) + (k - 1) / 4, rows[label][:, 2], 1 / 4, color=colour, label=label)
    ax.set(title=f"{example}, {case}", xticks=range(3), xticklabels=names, ylim=(0, 1))
axes[0].set_ylabel("R² against the log")
figure.legend(*ax.get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False)

# %%
# Exact against Aki-Richards
# --------------------------
# The paper also inverts the noise-free gather twice, changing only the reflectivity. The data come
# from the exact operator, so this measures the harm of the approximation at angles up to 60°, and
# nothing else. Light weights let a wrong operator fit its own error, so we try heavier ones too,
# and draw those. The approximation does most harm at the strongest contrasts.

print(f"{'R² against the log':46}" + "".join(f"{name:>8}" for name in names))
for snr in (100_000, 10):
    pair = {
        label: invert(clean, clean.std() / np.sqrt(snr), reflectivity=kind)
        for label, kind in {"Exact": "zoeppritz", "Aki-Richards": "akirichards"}.items()
    }
    for label, result in pair.items():
        values = "".join(f"{value:8.2f}" for value in scores(result.model)[:, 2])
        print(f"{label:14}{f'weights for an SNR of {snr:,}':32}{values}")
draw(pair, shown)
