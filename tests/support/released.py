"""What a release promises: its signatures, and the results of calls that state their weights.

``python -m tests.support.released`` lists new public names in ``data/unreleased.json``. At a
release, add ``--release`` to record their signatures, and the answers of new calls. What an earlier
release recorded is never overwritten.
"""

import dataclasses
import inspect
import json
import sys
from pathlib import Path

import numpy as np
import pylops

import pylops_zoeppritz as pz
from tests.support.problems import carbonates, layers, ricker, synthetic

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


def recorded(name):
    return json.loads((DATA / f"{name}.json").read_text())


def faulted(dt):
    """A section of 0.16 s at 30 Hz, whose beds dip by 3 ms a trace and are thrown by 16 ms."""
    log = pz.datasets.layered_earth(300, spread=(0.04, 0.05, 0.02), seed=2)[::3] / 1000
    shifts = 0.003 * np.arange(12) + 0.016 * (np.arange(12) >= 7)
    times = np.subtract.outer(np.arange(round(0.16 / dt)) * dt, shifts) + 0.06
    true = np.stack([np.interp(times / 0.004, range(len(log)), curve) for curve in log.T], axis=1)
    return synthetic(true, [8, 22, 37], ricker(30, dt, 2 * round(0.04 / dt) + 1), 3, 0.02 / dt)


def statistical_calls(dt):
    """Return calls that state a `Noise` and a prior, or couple along dip, at this interval."""
    p = faulted(dt)
    band = np.abs(np.fft.rfft(p.wav, 256)) ** 2
    white, coloured = pz.Noise(p.sigma), pz.Noise(p.sigma * np.array([1, 0.9, 1.2]), band, 0.4)
    prior = pz.Prior(np.square([0.05, 0.06, 0.03]), 0.01 / dt)
    sloped = pz.Lateral("dip", 4, slopes=np.full(p.true[:, 0].shape, 0.003 / dt))

    def call(**options):
        return lambda: pz.invert(*p.args, tol=1e-11, **options)

    def through(**options):
        return lambda: pz.invert_operator(p.operator, p.data, p.m0, tol=1e-11, **options)

    shale, sand = (2.9, 1.33, 2.35), (2.7, 1.5, 2.2)
    bed = np.repeat(
        [shale, sand, shale], np.rint(np.divide([0.08, 0.024, 0.056], dt)).astype(int), 0
    )
    gas = synthetic(np.repeat(bed[..., None], 24, axis=2), p.theta, p.wav, 3, 0.02 / dt)
    facies = pz.FaciesPrior(
        [shale, sand], thickness=[0.2 / dt, 0.024 / dt], correlation_length=0.01 / dt
    )
    host = np.tile(shale, (len(bed), 1))
    return {
        "white": call(noise=white, prior=prior),
        "coloured": call(noise=pz.Noise(p.sigma, band), prior=prior),
        "correlated": call(noise=pz.Noise(p.sigma, correlation=0.5), prior=prior),
        "floor": call(noise=pz.Noise(coloured.std, band, 0.4, floor=0.2), prior=prior),
        "smooth": call(noise=coloured, prior=prior, lateral="smooth"),
        "stated dip": call(noise=coloured, prior=prior, lateral=sloped),
        "estimated dip": call(noise=white, prior=prior, lateral=pz.Lateral("dip", 4)),
        "open dip": call(noise=coloured, prior=prior, lateral="dip"),
        "snr dip": call(snr=3, lateral="dip"),
        "operator dip": through(noise=coloured, prior=prior, lateral=pz.Lateral("dip", 4)),
        "facies": lambda: pz.invert(*gas.args[:3], host, noise=pz.Noise(gas.sigma), prior=facies),
    }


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
    } | {
        f"{name}, {ms} ms": stated
        for ms in (2, 4)
        for name, stated in statistical_calls(ms / 1000).items()
    }


def record_release():
    """Add today's names, arguments and answers to those of earlier releases."""
    found = signatures()
    for name, earlier in recorded("signatures").items():
        kept = {parameter[0]: parameter for parameter in earlier}
        found[name] = [kept.pop(now[0], now) for now in found[name]] + list(kept.values())
    lines = [f"{json.dumps(name)}: {json.dumps(each)}" for name, each in found.items()]
    (DATA / "signatures.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")
    arrays = dict(np.load(DATA / "results.npz"))
    for name, call in calls().items():
        if f"{name}.model" not in arrays:
            result = call()
            arrays |= {f"{name}.model": result.model, f"{name}.cost": result.cost[[0, -1]]}
            if result.facies is not None:
                arrays[f"{name}.facies"] = result.facies
    np.savez_compressed(DATA / "results.npz", **arrays)


if __name__ == "__main__":
    if "--release" in sys.argv:
        record_release()
    new = sorted(signatures().keys() - recorded("signatures").keys())
    (DATA / "unreleased.json").write_text(json.dumps(new, indent=0) + "\n")
