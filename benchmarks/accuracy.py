"""What wide angles add, on Marmousi and on hard beds. Needs the public data."""

import os
import time
from pathlib import Path

import numpy as np

import pylops_zoeppritz as pz
from tests.support import problems

PUBLIC = Path(os.environ["PYLOPS_ZOEPPRITZ_DATA"])


def report(label: str, values: np.ndarray, note: str = "") -> None:
    print(f"  {label:<34}{' / '.join(f'{value:.3f}' for value in values)}  {note}")


def marmousi() -> None:
    print("Marmousi, 40 columns, RMS error in km/s and g/cm3")
    p = problems.marmousi(PUBLIC, np.linspace(20, 1680, 40).astype(int))
    report("start", problems.rms_error(p.m0, p.true))
    report("0 to 30 degrees", problems.rms_error(pz.invert(*problems.near_angles(p)).model, p.true))
    for mode in ("plain", "robust"):
        start = time.process_time()
        result = pz.invert(*p.args, wide_angles=mode, threads=1)
        seconds = (time.process_time() - start) / 40
        misfit = np.linalg.norm(result.residual, axis=(0, 1)) / np.linalg.norm(p.data, axis=(0, 1))
        ours, true = (problems.costs(p, m, result) for m in (result.model, p.true))
        report(
            f"0 to 60 degrees, {mode}",
            problems.rms_error(result.model, p.true),
            f"median residual {np.median(misfit):.3f}, {np.sum(ours <= true)} at or below "
            f"the true cost, {result.unfitted.any(axis=(0, 1)).sum()} flagged, "
            f"{seconds:.3f} s of CPU a trace",
        )


def carbonates(mode: str) -> None:
    print(f"Carbonates and salt, 40 columns, post_critical={mode!r}, RMS error")
    squares = []
    for seed in range(100, 140):
        p = problems.carbonates(seed, mode)
        models = {
            "start": p.m0,
            "0 to 30 degrees": pz.invert(*problems.near_angles(p), post_critical=mode).model,
            "0 to 60, plain": pz.invert(*p.args, post_critical=mode, wide_angles="plain").model,
            "0 to 60, robust": pz.invert(*p.args, post_critical=mode).model,
        }
        squares.append([problems.rms_error(model, p.true) ** 2 for model in models.values()])
    for label, errors in zip(models, np.sqrt(np.mean(squares, axis=0)), strict=True):
        report(label, errors)


if __name__ == "__main__":
    marmousi()
    carbonates("real")
    carbonates("phase")
