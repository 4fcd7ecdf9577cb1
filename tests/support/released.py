"""What a release promises: its signatures, and the results of calls that state their weights.

At a release, run ``python -m tests.support.released`` to record them in ``data``.
"""

import dataclasses
import inspect
import json
from pathlib import Path

import numpy as np
import pylops

import pylops_zoeppritz as pz
from tests.support.problems import carbonates, layers, synthetic

DATA = Path(__file__).parents[1] / "data"


def parameters(thing):
    try:
        found = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in found
        if not p.name.startswith("_")
    ]


def signatures():
    """Map each public name, and each public member of our classes, to its parameters."""
    things = {name: getattr(pz, name) for name in pz.__all__}
    for module in ("plot", "datasets"):
        things |= {f"{module}.{n}": getattr(things[module], n) for n in things[module].__all__}
    for name, kind in [(n, t) for n, t in things.items() if inspect.isclass(t)]:
        ours = [base for base in kind.__mro__ if base.__module__.startswith(pz.__name__)]
        members = {member for base in ours for member in vars(base)}
        members |= {
            f.name for b in ours if dataclasses.is_dataclass(b) for f in dataclasses.fields(b)
        }
        things |= {f"{name}.{m}": getattr(kind, m, None) for m in members if m[0] != "_"}
    return {name: [] if name == "Status" else parameters(things[name]) for name in sorted(things)}


def calls():
    one, some, hard = layers(50), layers(40, (3, 2)), carbonates(3, nt0=150)
    well = pz.Regularization.from_well(one.true, one.m0, one.sigma)
    own = pz.Regularization((0.02, 0.05, 0.1), (4e-4, 6e-4, 9e-4), (0.02, 0.01, 0.005))
    ps = pz.ConvertedWaves(*synthetic(one.true, [15, 30], one.wav, 10, 10, wave="ps").args[:3])
    rough = 0.7 * pylops.SecondDerivative(some.true.shape, axis=2)
    mute = np.ones((50, 3)) * [1, 2, 0.5]
    mute[:15, 2] = 0
    ratio = {"parameterization": "vp_ratio_rho", "ratio_bounds": (0.3, 0.7)}

    def call(p, **options):
        return lambda: pz.invert(*p.args, **{"tol": 1e-11} | options)

    def through(p, **options):
        return lambda: pz.invert_operator(p.operator, p.data, p.m0, tol=1e-11, **options)

    return {
        "snr": call(one, snr=10),
        "noise_std": call(some, noise_std=some.sigma),
        "well": call(one, regularization=well),
        "mute": call(one, snr=5, weights=mute),
        "ratio": call(one, regularization=own, start=one.true, **ratio),
        "ps": call(one, snr=10, ps=ps),
        "akirichards": call(one, snr=10, reflectivity="akirichards"),
        "proximal": call(one, snr=10, solver="proximal"),
        "smooth": call(some, snr=10, lateral="smooth"),
        "tv": call(some, regularization=own, lateral=pz.Lateral("tv", 3)),
        "proximal tv": call(some, snr=10, lateral="tv", solver="proximal"),
        "penalties": call(some, regularization=own, penalties=[rough]),
        "wide angles": call(hard, noise_std=hard.sigma, tol=5e-5),
        "operator": through(one, snr=10, weights=mute),
        "operator lateral": through(some, noise_std=some.sigma, lateral="smooth"),
    }


if __name__ == "__main__":
    lines = [f"{json.dumps(name)}: {json.dumps(found)}" for name, found in signatures().items()]
    (DATA / "signatures.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    arrays = {}
    for name, call in calls().items():
        result = call()
        arrays |= {f"{name}.model": result.model, f"{name}.cost": result.cost[[0, -1]]}
    np.savez_compressed(DATA / "results.npz", **arrays)
