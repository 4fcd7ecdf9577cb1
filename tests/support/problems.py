"""Test problems and scores."""

from types import SimpleNamespace

import numpy as np
import pylops
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

WIDE = np.arange(0, 61, 5)


def ricker(frequency, dt, ntaps=61):
    phase = (np.pi * frequency * dt * (np.arange(ntaps) - ntaps // 2)) ** 2
    return (1 - 2 * phase) * np.exp(-phase)


def smooth(model, samples):
    return gaussian_filter1d(model, samples, axis=0, mode="nearest")


def rms_error(model, true):
    error = (model.T - true.T).T
    return np.sqrt(np.mean(error**2, axis=(0, *range(2, error.ndim))))


def r_squared(model, true):
    return 1 - rms_error(model, true) ** 2 / true.var(axis=(0, *range(2, true.ndim)))


def correlations(model, logs):
    return np.array([np.corrcoef(model[:, k], logs[:, k])[0, 1] for k in range(3)])


def coverage(spread, true):
    """The share of each parameter's known samples within the 90 % band."""
    lower, upper = (limit.T for limit in spread.band(0.9))
    inside = np.where(np.isnan(true.T), np.nan, (lower <= true.T) & (upper >= true.T))
    return np.nanmean(inside.T, axis=(0, *range(2, true.ndim)))


def synthetic(true, theta, wav, snr, smoothing, seed=0, **physics):
    spatdims = true.shape[2:] or None
    operator = pz.PrestackModelling(wav, theta, len(true), spatdims, **physics)
    clean = operator @ true
    sigma = clean.std() / np.sqrt(snr)
    data = clean + sigma * np.random.default_rng(seed).standard_normal(clean.shape)
    m0 = smooth(true, smoothing)
    return SimpleNamespace(
        true=true, theta=theta, wav=wav, data=data, m0=m0, sigma=sigma, operator=operator,
        args=(data, theta, wav, m0),
    )  # fmt: skip


def layers(nt0=80, spatdims=None, snr=10, seed=0, theta=(8, 22, 37)):
    """A mild problem with one minimum, in km/s and g/cm3."""
    true = pz.datasets.layered_earth(nt0, spatdims, spread=(0.04, 0.05, 0.02), seed=seed) / 1000
    return synthetic(true, list(theta), ricker(30, 0.002, 41), snr, 10, seed)


def section(ntraces=200, snr=10, nt0=500, theta=(8, 22, 37), seed=0):
    """Blocky layers under three stacks, in km/s and g/cm3."""
    true = pz.datasets.layered_earth(nt0, ntraces, seed=seed) / 1000
    return synthetic(true, list(theta), ricker(30, 0.002), snr, 25, seed)


def rough_model(nt0, seed=0):
    """Contrasts so strong that both the P and the S wave turn evanescent."""
    rng = np.random.default_rng(seed)
    vp = rng.uniform(1.6, 5.5, nt0)
    return np.column_stack([vp, vp * rng.uniform(0.3, 0.62, nt0), rng.uniform(1.8, 2.9, nt0)])


def well(public, snr, draws=20, seed=0):
    """The log of the paper's examples, with one trace for each draw of the noise."""
    log = np.loadtxt(public / "grana/data3log.dat")[:, :3]
    true = np.repeat(log[:, :, None], draws, 2)
    problem = synthetic(true, WIDE, ricker(45, 0.001, 81), snr, 10, seed)
    problem.prior = pz.Regularization.from_well(log, problem.m0[:, :, 0], problem.sigma)
    return problem


def marmousi(public, columns, seed=0):
    """Columns of Marmousi-2 below the water, in time, with 5 % multiplicative noise."""
    cubes = [
        np.fromfile(public / f"marmousi/{name}_351x1701_10m.bin", "<f4").reshape(1701, 351)
        for name in ("vp", "vs", "ro")
    ]
    profiles = []
    for column in columns:
        cells = np.column_stack([cube[column, 50:] for cube in cubes]).astype(float) / 1000
        bases = np.cumsum(2 * 0.01 / cells[:, 0])
        profiles.append(cells[np.searchsorted(bases, np.arange(900) * 0.002).clip(max=300)])
    true, wav = np.stack(profiles, axis=2), ricker(45, 0.002, 41)
    clean = pz.PrestackModelling(wav, WIDE, 900, len(columns)) @ true
    data = clean * np.random.default_rng(seed).uniform(0.95, 1.05, clean.shape)
    m0 = smooth(true, 25)
    return SimpleNamespace(
        true=true, theta=WIDE, wav=wav, data=data, m0=m0, args=(data, WIDE, wav, m0)
    )


def volve(public):
    """From the raw files to a tie and a background."""
    folder = public / "volve"
    stacks = pz.read_gathers(
        folder / "volve_15_9_19A_gather.sgy",
        angles=[(5, 11), (13, 19), (21, 27), (29, 35)],
        window=(2.48, 2.78),
    )
    shots = folder / "volve_checkshot_15_9_19A.txt"
    logs = pz.logs_to_time(
        pz.read_well(folder / "15_9-19.csv"),
        checkshots=pz.read_checkshots(shots, depth_unit="m", time_unit="ms"),
        deviation=pz.read_deviation(folder / "volve_path_15_9-19_A.txt", depth_unit="m"),
    )
    return tied(stacks, pz.tie_well(stacks.at(0, 0), stacks.theta, stacks.time, logs), logs=logs)


def poseidon(public):
    folder = public / "poseidon"
    names = {12: "NS", 24: "MS", 36: "FS"}
    paths = {angle: folder / f"{name}2990-2200_3000-2210.sgy" for angle, name in names.items()}
    stacks = pz.read_stacks(paths, window=(3.0, 3.4))
    logs = pz.logs_to_time(
        pz.read_well(folder / "Boreas1Decim.las"),
        checkshots=pz.read_checkshots(folder / "Boreas1_vel.txt", depth_kind="md", depth_unit="m"),
        deviation=pz.read_deviation(folder / "Boreas1_dev.txt", depth_unit="m"),
    )
    wav = pz.statistical_wavelets(stacks.data)
    tie = pz.tie_well(stacks.at(2992, 2203), stacks.theta, stacks.time, logs, wav=wav)
    return tied(stacks, tie, paths=paths, logs=logs)


def tied(stacks, tie, **more):
    m0 = pz.Background(stacks.time, tie.logs).at()

    def score(model, at=tie.used):
        """Correlate each log where it was measured."""
        known = ~np.isnan(tie.logs[at].T)
        pairs = zip(model[at].T, tie.logs[at].T, known, strict=True)
        return np.array([np.corrcoef(ours[rows], log[rows])[0, 1] for ours, log, rows in pairs])

    return SimpleNamespace(
        stacks=stacks, tie=tie, m0=m0, args=(tie.data, tie.theta, tie.wav, m0),
        prior=pz.Regularization.from_well(tie.logs, m0, tie.noise_std),
        score=score, **more,
    )  # fmt: skip


def carbonates(seed, post_critical="real", nt0=300):
    """One column of clastics with carbonate or salt beds, at 0 to 60 degrees and SNR 10."""
    true = pz.datasets.layered_earth(nt0, hard_beds=nt0 // 100, seed=seed) / 1000
    return synthetic(true, WIDE, ricker(30, 0.002), 10, 25, seed, post_critical=post_critical)


def hard_bed(post_critical="real", water=0):
    true = np.tile([2.4, 1.1, 2.2], (120, 1))
    true[60:85] = 4.4, 2.5, 2.5
    true[:water] = 1.5, 0.0, 1.03
    problem = synthetic(true, WIDE, ricker(35, 0.002, 41), 100, 15, post_critical=post_critical)
    problem.m0[water:], problem.m0[:water] = smooth(true[water:], 15), true[:water]
    return problem


SANDS_UNDER_SHALE = {
    "class I": (3.7, 2.3, 2.35),
    "class II": (2.95, 1.85, 2.2),
    "class IIp": (3.15, 2.0, 2.2),
    "class III": (2.4, 1.55, 2.0),
    "class IV": (2.1, 1.1, 2.0),
    "post-critical": (5.2, 2.8, 2.6),
}


# Lone gathers, flat beds and a wedge.
BASES = [[base] * count for base in (52, 56, 65, 100) for count in (1, 20)] + [range(50, 70)]


def bed(rock, bases, theta, snr):
    """A bed from sample 50 in an even shale, down to each trace's base. 100 is the last sample."""
    inside = (np.arange(100)[:, None] >= 50) & (np.arange(100)[:, None] < bases)
    true = np.where(inside[:, None], np.c_[list(rock)], np.c_[[2.8, 1.3, 2.35]])
    return synthetic(true, theta, ricker(30, 0.002), snr, 15, sum(bases), post_critical="phase")


def unexplained():
    """The hard bed, with an event at 50 degrees that no earth gives."""
    p = hard_bed()
    p.data[5:46, 10] += 0.8 * p.wav
    return p


def near_angles(problem):
    """The arguments of `invert` for 0 to 30 degrees alone."""
    near = np.asarray(problem.theta) <= 30
    return problem.data[:, near], problem.theta[near], problem.wav, problem.m0


def costs(problem, model, result):
    """The objective of ``result``, at each trace of a model."""
    arrays = (problem.data, problem.m0, model)
    return np.array([
        pz.invert(
            data, problem.theta, problem.wav, m0, start=start, niter=0,
            noise=result.noise, prior=result.prior,
        ).cost[0]
        for data, m0, start in zip(*(np.moveaxis(a, 2, 0) for a in arrays), strict=True)
    ])  # fmt: skip


def assert_taylor(operator, x, seed=0):
    """The Jacobian passes the dot test, and its remainder is of second order."""
    rng = np.random.default_rng(seed)
    jacobian = operator.jacobian(x)
    assert isinstance(jacobian, pylops.LinearOperator)
    assert (jacobian.dims, jacobian.dimsd) == (operator.dims, operator.dimsd)
    u, v = rng.standard_normal(operator.shape[1]), rng.standard_normal(operator.shape[0])
    np.testing.assert_allclose(jacobian.matvec(u) @ v, u @ jacobian.rmatvec(v), rtol=1e-11)
    step = x * u.reshape(x.shape)
    errors = [
        np.linalg.norm(operator(x + h * step) - operator(x) - h * (jacobian @ step))
        for h in (1e-5, 1e-6)
    ]
    assert 90 < errors[0] / errors[1] < 110
