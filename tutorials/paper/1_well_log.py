"""
A well log, in two parameterizations
====================================

Examples 1 and 2 of Weibull and Ahmed: recover a log from its own angle gather, without noise and
at a signal-to-noise ratio (SNR) of 10. The log, angles and wavelet are the paper's. The start, the
weights, the bounds and the draw of the noise are our own choice, so the scores are comparable with
the paper's, but do not reproduce them.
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
# paper's table. The SNR is a ratio of variances.

time, log = pz.datasets.well_log()
log = log / 1000
theta = np.arange(0, 61, 5)
wav = pylops.utils.wavelets.ricker(np.arange(41) * 0.001, 45)[0]
clean = pz.PrestackModelling(wav, theta, len(time)) @ log
noise_std = clean.std() / np.sqrt(10)
noisy = clean + noise_std * np.random.default_rng(0).standard_normal(clean.shape)

# %%
# Four inversions
# ---------------
# The start is the smoothed log, and the weights come from the log's covariance about it. Both
# favour the inversion, since they know the answer's trend and statistics. Noise-free data still
# need a little regularization: they get the weights of an SNR of 100,000.
#
# Example 1 solves for vp, vs and density. Example 2 solves for vp, vs / vp and density.

m0 = gaussian_filter1d(log, 10, axis=0, mode="nearest")
cases = {"Noise-free": (clean, noise_std / 100), "SNR 10": (noisy, noise_std)}
examples = {"Example 1": "vp_vs_rho", "Example 2": "vp_ratio_rho"}

results = {case: {} for case in cases}
for case, (data, sigma) in cases.items():
    weights = pz.Regularization.from_well(log, m0, sigma)
    for example, variables in examples.items():
        result = pz.invert(
            data, theta, wav, m0, regularization=weights, parameterization=variables, niter=800
        )
        results[case][example] = result
        print(f"{case}, {example}: {result.message} after {result.iterations} iterations")

# %%
# The two parameterizations minimise one objective. They differ in their default bounds and in the
# path that they take, so one curve can hide the other.

for case, pair in results.items():
    axes = pz.plot.logs({"Log": log, "Start": m0, **pair}, time)
    axes[0].figure.suptitle(case)

# %%
# Convergence and fit
# -------------------

figure, axes = plt.subplots(1, 2, figsize=(9, 4), sharey=True, layout="constrained")
for ax, (case, pair) in zip(axes, results.items(), strict=True):
    pz.plot.convergence(pair, ax=ax).set_title(case)

# %%

axes = pz.plot.fit(results["SNR 10"]["Example 1"], theta, time)
title = axes[0].figure.suptitle("SNR 10, Example 1")

# %%
# Scores beside the paper's
# -------------------------
# The paper's Table 1 is for its Example 1. The mean absolute error (MAE) is in km/s or g/cm³, and
# the mean squared error (MSE) in their squares. The noisy scores are those of one draw.

TABLE_1 = {  # The paper's MSE, MAE, R² and r, for vp, vs and rho.
    "Noise-free": [
        [0.0195, 0.1026, 0.661, 0.824],
        [0.0093, 0.0713, 0.682, 0.834],
        [0.0012, 0.0256, 0.852, 0.927],
    ],
    "SNR 10": [
        [0.0304, 0.1432, 0.471, 0.700],
        [0.0114, 0.0842, 0.609, 0.801],
        [0.0024, 0.0385, 0.699, 0.840],
    ],
}


def scores(model):
    mse, mae = np.mean((model - log) ** 2, axis=0), np.mean(np.abs(model - log), axis=0)
    r = [np.corrcoef(model[:, k], log[:, k])[0, 1] for k in range(3)]
    return np.column_stack([mse, mae, 1 - mse / log.var(axis=0), r])


for case, pair in results.items():
    rows = {"Our start": scores(m0)} | {name: scores(pair[name].model) for name in pair}
    rows["Paper, Table 1"] = TABLE_1[case]
    print(f"\n{case:20}{'MSE':>8}{'MAE':>8}{'R²':>8}{'r':>8}")
    for k, parameter in enumerate(["vp", "vs", "rho"]):
        for name, table in rows.items():
            mse, mae, r2, r = table[k]
            print(f"{parameter:5}{name:15}{mse:8.4f}{mae:8.4f}{r2:8.3f}{r:8.3f}")
