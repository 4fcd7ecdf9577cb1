"""What the recommended way through a field costs, as ratios to peers timed in the same run."""

from .timing import race, report  # isort: skip

import os
import sys
import tracemalloc
from functools import partial
from types import SimpleNamespace

import numpy as np

import pylops_zoeppritz as pz
from tests.support import fields, problems

from . import peers


def coupled() -> None:
    """Lateral coupling: of a section in plain inversions, and of a cube in those by LSQR."""
    invert = partial(pz.invert, *problems.section(200).args, threads=1)
    for kind in ("smooth", "dip"):
        plain, seconds = race(invert, partial(invert, lateral=kind), rounds=4)
        report(f"lateral={kind!r} on the section, in plain inversions", seconds / plain)
    folder = os.environ.get("PYLOPS_ZOEPPRITZ_DATA")
    if not folder:
        print("The Synthoseis cube is left out: set PYLOPS_ZOEPPRITZ_DATA.")
        return
    f = fields.synthoseis(folder)[0]
    field = pz.calibrate(fields.stacks(f), fields.wells(f), horizons=f.horizons)
    data, m0 = (x.reshape(len(x), 3, 31, 12) for x in (f.data, field.invert(niter=0).m0))
    given = {"noise": field.noise, "prior": field.prior, "lateral": "dip", "threads": 1}
    cube = partial(pz.invert, data, f.theta, field.wav, m0, **given)
    linear = SimpleNamespace(data=data, theta=f.theta, wav=field.wav[:, 1], m0=m0)
    rows = {
        "lateral='dip' on the Synthoseis cube": cube,
        "field.invert() on it": partial(field.invert, threads=1),
    }
    lsqr, *times = race(partial(peers.linear_inversion, linear, False), *rows.values(), rounds=3)
    for (label, runner), seconds in zip(rows.items(), times, strict=True):
        report(f"{label}, in LSQR inversions", seconds / lsqr, f"{seconds:.2f} s")
        tracemalloc.start()
        runner()
        report("  its peak memory, in models", tracemalloc.get_traced_memory()[1] / m0.nbytes)
        tracemalloc.stop()


def facies() -> None:
    """Three facies on a generated line, in inversions by LSQR."""
    f = fields.field(1, rocks="generated")
    wells, names = fields.wells(f), ["shale", "brine", "gas"]
    labels = dict(zip(wells, f.labels, strict=True))
    field = pz.calibrate(fields.stacks(f), wells, horizons=f.horizons, names=names, labels=labels)
    m0 = field.background.at(f.inline, f.crossline)
    prior = pz.FaciesPrior.from_well(
        np.stack(f.logs, axis=2), m0[..., f.wells], labels=np.column_stack(f.labels)
    )
    linear = SimpleNamespace(data=f.data, theta=f.theta, wav=field.wav[:, 1], m0=m0)
    lsqr, lone, whole = race(
        partial(peers.linear_inversion, linear, False),
        partial(
            pz.invert, f.data, f.theta, field.wav, m0, noise=field.noise, prior=prior, threads=1
        ),
        lambda: pz.thickness(field.invert(threads=1), "gas"),
    )
    report("three facies on lone traces, in LSQR inversions", lone / lsqr, f"{lone:.2f} s")
    report("field.invert() with facies and thickness, in the same", whole / lsqr, f"{whole:.2f} s")


if __name__ == "__main__":
    for part in (coupled, facies):
        if part.__name__ in sys.argv or len(sys.argv) == 1:
            part()
