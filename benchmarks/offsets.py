"""The angles that `stack_offsets` finds, against exact rays in three layered earths."""

import numpy as np

from tests.support import offset_gathers

from .tables import table

OFFSETS, TIMES = np.arange(100, 6001, 100), np.arange(0.8, 3, 0.02)

if __name__ == "__main__":
    earths, rows = offset_gathers.EARTHS, {}
    for label, (kind, step, margin) in {
        "interval, every 4 ms": ("interval", 0.004, 0),
        "rms, every 100 ms": ("rms", 0.1, 0),
        "  two picks or more from a step": ("rms", 0.1, 0.2),
    }.items():
        rows[label] = []
        for earth in earths.values():
            times = offset_gathers.clear_of_steps(earth, TIMES, margin) if margin else TIMES
            rows[label].append(offset_gathers.angle_errors(earth, kind, step, times, OFFSETS).max())
    table(f"Largest error in degrees, up to 40 degrees: {', '.join(earths)}", rows)
