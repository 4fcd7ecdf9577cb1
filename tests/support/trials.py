"""Field-like trials: real rocks, other physics than ours, coloured noise and a wrong wavelet."""

from types import SimpleNamespace

import numpy as np
import scipy.linalg
import scipy.signal
from scipy.interpolate import CubicSpline
from scipy.ndimage import convolve1d, gaussian_filter, gaussian_filter1d

import pylops_zoeppritz as pz
from tests.support import fullwave

DT = 0.002
RANGES = [(4, 14), (16, 28), (30, 42)]
THETA = np.mean(RANGES, axis=1)
SANDS = {"gas, bright": (2.55, 1.62, 2.05), "gas, dim": (3.05, 1.91, 2.16)}
WELLS = ("volve", "poseidon", "grana", "marmousi")


def ricker(frequency, degrees=0.0):
    phase = (np.pi * frequency * DT * np.arange(-30, 31)) ** 2
    analytic = scipy.signal.hilbert((1 - 2 * phase) * np.exp(-phase))
    return (analytic * np.exp(1j * np.radians(degrees))).real


def field_noise(shape, rng):
    """Of variance about 1: mostly in the wavelet's band, correlated and unequal between stacks."""

    def draw(taps):
        series = convolve1d(rng.normal(size=(shape[0] + 60, *shape[1:])), taps, axis=0)[30:-30]
        return series / series.std()

    noise = np.sqrt(0.85) * draw(ricker(27)) + np.sqrt(0.15) * draw(np.hanning(7))
    root = np.linalg.cholesky(scipy.linalg.toeplitz([1, 0.4, 0.16]))
    return np.einsum("a,ab,tbx->tax", [1.15, 0.8, 1.0], root, noise)


def well_logs(name):
    fetch = pz.datasets.fetch
    if name == "volve":
        shots = fetch("volve/volve_checkshot_15_9_19A.txt")
        return pz.logs_to_time(
            pz.read_well(fetch("volve/15_9-19.csv")),
            checkshots=pz.read_checkshots(shots, depth_unit="m", time_unit="ms"),
            deviation=pz.read_deviation(fetch("volve/volve_path_15_9-19_A.txt"), depth_unit="m"),
        )
    shots = fetch("poseidon/Boreas1_vel.txt")
    return pz.logs_to_time(
        pz.read_well(fetch("poseidon/Boreas1Decim.las")),
        checkshots=pz.read_checkshots(shots, depth_kind="md", depth_unit="m"),
        deviation=pz.read_deviation(fetch("poseidon/Boreas1_dev.txt"), depth_unit="m"),
    )


def rocks(name):
    """Return layers of 1 ms, in km/s and g/cm3."""
    if name in SANDS:
        trend = np.linspace([2.78, 1.24, 2.3], [3.02, 1.43, 2.35], 400)
        shale = pz.datasets.layered_earth(400, spread=(0.02, 0.03, 0.012), seed=len(name))
        earth = trend * shale / gaussian_filter1d(shale, 60, axis=0)
        earth[190:220] = SANDS[name]
        return earth
    if name == "grana":
        log = np.loadtxt(pz.datasets.fetch("grana/data3log.dat"))[:, :3]
        return np.concatenate([log, log[::-1], log])  # Alone, it is shorter than the wavelet.
    if name == "marmousi":
        files = (pz.datasets.fetch(f"marmousi/{k}_351x1701_10m.bin") for k in ("vp", "vs", "ro"))
        cells = np.column_stack([np.fromfile(f, "<f4").reshape(1701, 351)[400, 50:] for f in files])
        bases = np.cumsum(20 / cells[:, 0])
        return cells[np.searchsorted(bases, 0.9 + np.arange(480) * 0.001)] / 1000.0
    logs = well_logs(name)
    layers = logs.sampled(np.arange(logs.time[0], logs.time[-1], fullwave.LAYER))
    return layers[~np.isnan(layers).any(axis=1)] / 1000


def trial(name, seed=0, count=12, snr=4.0):
    """Three stacks on ``count`` traces. Trace 0 is the well; the rest are its rocks, stretched."""
    rng, well = np.random.default_rng(seed), rocks(name)
    n = len(well) // 2 * 2
    rates = np.exp(gaussian_filter1d(rng.normal(0, 2, (n, count)), 30, axis=0))
    rates[:, 0] = 1
    ages = (np.cumsum(rates, axis=0) / rates.sum(axis=0) * n - 0.5).astype(int)
    earth = np.moveaxis(well[ages], 1, 2)
    gathers = np.stack([fullwave.gather(earth[:, :, x]) for x in range(count)], axis=2)
    inside = [(low <= fullwave.ANGLES) & (high >= fullwave.ANGLES) for low, high in RANGES]
    clean = np.stack([gathers[:, angles].mean(axis=1) for angles in inside], axis=1)
    # A 2 ms sample stands for the two layers that end at its time.
    layers = np.log(np.concatenate([earth[:1], earth[:1], earth[:-2]]))
    true = np.exp(layers.reshape(-1, 2, 3, count).mean(axis=1))
    data = clean + field_noise(clean.shape, rng) * np.sqrt(clean.var() / snr)
    m0 = np.exp(gaussian_filter1d(np.log(true), 15, axis=0, mode="nearest"))
    wav, time = rng.choice([0.92, 1.08]) * ricker(30, rng.choice([-8, 8])), DT * np.arange(n // 2)
    tie = pz.tie_well(data[:, :, 0], THETA, time, true[:, :, 0], wav=wav, max_shift=0)
    return SimpleNamespace(
        true=true, data=data, theta=THETA, wav=wav, m0=m0, tie=tie, args=(data, THETA, wav, m0)
    )


def hard_bed_scores(seed, snr=10, step=2):
    """The scores of angles to 28 and to 48 degrees, on a full-wave gather over two hard beds."""
    earth, rng = pz.datasets.layered_earth(500, hard_beds=2, seed=seed), np.random.default_rng(seed)
    clean = fullwave.gather(earth / 1000)
    noise = gaussian_filter1d(convolve1d(rng.normal(size=clean.shape), ricker(27), axis=0), 2, 1)
    noise = 0.95 * noise / noise.std() + 0.3 * rng.normal(size=clean.shape)
    data = clean + noise * clean[:, :15].std() / np.sqrt(snr) * (clean != 0)
    layers = np.log(np.concatenate([earth[:1], earth[:1], earth[:-2]]))
    true = np.exp(layers.reshape(-1, 2, 3).mean(axis=1))
    m0 = np.exp(gaussian_filter1d(np.log(true), 15, axis=0, mode="nearest"))
    p = SimpleNamespace(true=np.dstack([true, true]), m0=np.dstack([m0, m0]))
    picks = (slice(0, widest // 2 + 1, step) for widest in (28, 48))
    results = (pz.invert(data[:, k], fullwave.ANGLES[k], ricker(30), m0) for k in picks)
    return [score(np.dstack([result.model] * 2), p) for result in results]


def sand_labels(p, name):
    """Tell which samples of a gas trial are mostly sand."""
    return (p.true[:, 0] / p.true[:, 1] < 1.15 * SANDS[name][0] / SANDS[name][1]).astype(int)


def shale_trend(p, labels):
    """A start with no trace of the sand."""
    shale = (labels == 0)[:, None] * 1.0
    total, weight = (
        gaussian_filter1d(a, 15, axis=0, mode="nearest") for a in (np.log(p.true) * shale, shale)
    )
    return np.exp(total / weight)


def overlap(result, labels):
    """The intersection over the union of the true sand and the likely one, away from the well."""
    found, true = result.facies[:, 1, 1:] > 0.5, labels[:, 1:] == 1
    return np.sum(found & true) / np.sum(found | true)


def with_well(p, **options):
    prior = pz.Prior.from_well(p.true[:, :, 0], p.m0[:, :, 0])
    return pz.invert(p.data, p.theta, p.tie.wav, p.m0, noise=p.tie.noise, prior=prior, **options)


def attributes(model):
    """The logarithms of P impedance, vp / vs and density."""
    vp, vs, rho = np.moveaxis(np.log(model), 1, 0)
    return np.stack([vp + rho, vp - vs, rho], axis=1)


def score(model, p):
    """RMS error over the start's, away from the well and the ends. Above 1, harm was done."""

    def error(m):
        difference = gaussian_filter1d(attributes(m) - attributes(p.true), 1, axis=0)
        return np.sqrt(np.mean(difference.reshape(len(m), 3, -1)[10:-10, :, 1:] ** 2, axis=(0, 2)))

    return error(model) / error(p.m0)


def score_at_well(model, tie, m0):
    logged = tie.used & ~np.isnan(tie.logs[:, 1])
    errors = (attributes(m[logged]) - attributes(tie.logs[logged]) for m in (model, m0))
    return np.divide(*(np.linalg.norm(error, axis=0) for error in errors))


def coverage(result, true):
    """The share of vp, vs, density, P impedance and vp / vs that the 90 % band holds."""
    found, (vp, vs, rho) = pz.posterior(result), np.moveaxis(true, 1, 0)
    errors = *np.moveaxis(result.model - true, 1, 0), result.p_impedance - vp * rho
    errors += (result.vp_vs - vp / vs,)
    deviations = *np.moveaxis(found.std, 1, 0), found.p_impedance_std, found.vp_vs_std
    return np.mean((np.abs(errors) < 1.645 * np.array(deviations))[:, 10:-10, 1:], axis=(1, 2))


def volve_ties():
    """The real gather from 5 to 35 degrees, tied at 4, 7, 11 and 31 angles."""
    stacks = pz.read_gathers(
        pz.datasets.fetch("volve/volve_15_9_19A_gather.sgy"), window=(2.48, 2.78)
    )
    gather, logs = stacks.at(0, 0), well_logs("volve")
    picks = (slice(5, 36, step) for step in (10, 5, 3, 1))
    return [pz.tie_well(gather[:, k], stacks.theta[k], stacks.time, logs) for k in picks]


def layered(name, ages, snr, seed=0):
    """Stacks of a trial's rocks, laid out by the age in ms of each 0.5 ms sample at each trace.

    The data are primaries by Aki and Richards, and neighbouring traces share some of their noise.
    """
    rng, logs = np.random.default_rng(seed), np.log(rocks(name))
    last = len(logs) - 1
    earth = np.moveaxis(
        logs[np.abs((np.floor(ages).astype(int) + last) % (2 * last) - last)], -1, 1
    )
    true = np.exp(earth.reshape(-1, 4, *earth.shape[1:]).mean(axis=1))
    vp, vs, rho = np.moveaxis(np.diff(earth, axis=0, append=earth[-1:]), 1, 0)
    shear = np.exp(2 * (earth[:, 1] - earth[:, 0]))
    phase = (np.pi * 30 * DT / 4 * np.arange(-120, 121)) ** 2
    stacks = []
    for s in np.sin(np.radians(THETA)) ** 2:
        r = 0.5 / (1 - s) * vp - 4 * shear * s * vs + (0.5 - 2 * shear * s) * rho
        stacks.append(
            convolve1d(r, (1 - 2 * phase) * np.exp(-phase), axis=0, mode="constant")[3::4]
        )
    clean = np.stack(stacks, axis=1)
    noise = field_noise((len(clean), 3, clean[0, 0].size), rng).reshape(clean.shape)
    noise = gaussian_filter(noise, (0, 0, *[0.7] * (clean.ndim - 2)))
    data = clean + noise * np.sqrt(clean.var() / snr) / noise.std()
    m0, wav = np.exp(gaussian_filter1d(np.log(true), 15, axis=0, mode="nearest")), ricker(30)
    return SimpleNamespace(
        true=true, data=data, theta=THETA, wav=wav, m0=m0, args=(data, THETA, wav, m0)
    )


def dipping(name, slopes, spatdims, snr=2, nt0=120):
    """Plane beds, with a slope along each axis in samples a trace."""
    offsets = sum(2 * slope * x for slope, x in zip(slopes, np.indices(spatdims), strict=True))
    return layered(name, np.subtract.outer(140 + np.arange(4 * nt0) / 2, offsets), snr)


def folded(name, seed=0, snr=2, count=120):
    """A folded section, cut by a fault with a throw of 14 ms."""
    time, x = np.arange(800)[:, None] / 2, np.arange(count)
    folds = (0.7 + time / 600) * 45 * np.sin(2 * np.pi * x / 110 + seed)
    return layered(name, time + folds + 14 * (x > 0.6 * count + (time - 200) / 25), snr, seed)


def delayed(data, most=0.006):
    """Return stacks with residual moveout, and the delay of each sample in s."""
    nt0, _, count = data.shape
    time, x = DT * np.arange(nt0), np.arange(count)
    wave = 0.5 + 0.5 * np.sin(2 * np.pi * (time[:, None] / 0.5 + x / 200))
    delay, late = most * np.array([0, 1 / 3, 1])[:, None] * wave[:, None], data.copy()
    for j, k in np.ndindex(3, count):
        late[:, j, k] = CubicSpline(time, data[:, j, k])((time - delay[:, j, k]).clip(0))
    return late, delay
