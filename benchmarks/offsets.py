"""Angle stacks from offset gathers, against ray tracing and true stacks. Needs the public data."""

import time

import numpy as np

import pylops_zoeppritz as pz
from tests.support import offset_gathers, trials

from .accuracy import report

OFFSETS = np.arange(100, 6001, 100)


def angles() -> None:
    print("Error in degrees up to 40 degrees, from 0.8 to 3 s: median / 95 % / largest")
    times = np.arange(0.8, 3, 0.02)
    for name, earth in offset_gathers.EARTHS.items():
        for kind, step in (("interval", 0.004), ("rms", 0.004), ("rms", 0.1)):
            errors = offset_gathers.angle_errors(earth, kind, step, times, OFFSETS)
            clear = offset_gathers.clear_of_steps(earth, times, 2 * step)
            most = offset_gathers.angle_errors(earth, kind, step, clear, OFFSETS).max()
            note = f"largest two picks or more from a step {most:.3f}"
            report(f"{name}, {kind} every {step} s", np.percentile(errors, [50, 95, 100]), note)
        rms = offset_gathers.velocity_of(earth, "rms")
        mistaken = pz.stack_offsets(
            np.ones((len(times), len(OFFSETS))), OFFSETS, times, angles=trials.RANGES,
            velocity=rms, velocity_kind="interval",
        ).incidence  # fmt: skip
        true = offset_gathers.traced_angles(earth, times, OFFSETS)
        errors = np.abs(mistaken - true)[true <= 40]
        report(f"{name}, rms called interval", np.percentile(errors, [50, 95, 100]))


def inversions() -> None:
    print("Error over the start's, in impedance / vp/vs / density, and its rise on conversion")
    rises = []
    for seed, name in enumerate([*trials.WELLS, *trials.SANDS]):
        p = offset_gathers.trial(name, seed)
        true = offset_gathers.score(p, p.stacks)
        report(name, true)
        for kind, factor in (("interval", 1), ("rms", 1), ("rms", 1.03)):
            found = offset_gathers.converted(p, kind, factor)
            rise = offset_gathers.score(p, found.data, found.weights) - true
            report(f"  {kind} times {factor}", rise)
            rises.append(rise)
        found = offset_gathers.converted(p, "rms", mute=28)
        muted = offset_gathers.score(p, found.data, found.weights)
        rise = muted - offset_gathers.score(p, p.stacks, found.weights)
        report("  rms, both muted alike", rise, f"{1 - found.weights[:, 2].mean():.0%} of the far")
        rises.append(rise)
    report("Largest change of all", np.abs(rises).max(axis=0))


def speed() -> None:
    print("CPU ms for a gather of 60 offsets and 500 samples")
    gathers = np.random.default_rng(0).normal(size=(500, len(OFFSETS), 100))
    own, values = offset_gathers.velocity_of(offset_gathers.EARTHS["marine"], "interval")
    for label, speeds in {"one function": values, "a cube": np.tile(values[:, None], 100)}.items():
        start = time.process_time()
        pz.stack_offsets(
            gathers, OFFSETS, 1 + 0.004 * np.arange(500), angles=trials.RANGES,
            velocity=(own, speeds), velocity_kind="interval",
        )  # fmt: skip
        report(label, np.array([10 * (time.process_time() - start)]))


if __name__ == "__main__":
    angles()
    inversions()
    speed()
