"""A small survey on disk, and ways to read what was made of it."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import segyio

import pylops_zoeppritz as pz
from tests.support.problems import layers
from tests.support.segy_files import grid, write_stacks


def write_survey(folder, shape=(5, 8), nt0=80, keep=slice(None), **options):
    p = layers(nt0, shape)
    inline, crossline = (
        line[keep] for line in grid(100 + 2 * np.arange(shape[0]), 7 + np.arange(shape[1]))
    )
    data, m0 = (a.reshape(nt0, 3, -1)[:, :, keep].astype(np.float32) for a in (p.data, p.m0))
    options = {"interval": 2000, "delay": 2000} | options

    def write(values):
        return write_stacks(folder, values, p.theta, inline, crossline, **options)

    return SimpleNamespace(
        data=data, theta=p.theta, wav=p.wav, m0=m0, profile=p.m0[:, :, 0, 0], inline=inline,
        crossline=crossline, write=write, paths=write(data), out=folder / "out",
    )  # fmt: skip


def run(s, m0=None, **options):
    options = {"out": s.out, "show": False} | options
    return pz.invert_survey(s.paths, s.wav, s.profile if m0 is None else m0, **options)


def watch_chunks(monkeypatch, act=lambda path: None):
    """Return a list that gets the traces of each chunk that reaches the disk, and call ``act``."""
    saved, replace = [], Path.replace

    def watched(partial, path):
        moved = replace(partial, path)
        if ".unfinished" in moved.parts and moved.match("[0-9]*.npz"):
            with np.load(moved) as chunk:
                saved.extend(chunk["traces"])
            act(moved)
        return moved

    monkeypatch.setattr(Path, "replace", watched)
    return saved


def samples(path):
    with segyio.open(path, ignore_geometry=True) as file:
        return file.trace.raw[:].T


def model_in(folder):
    return np.stack([samples(folder / f"{name}.sgy") for name in ("vp", "vs", "rho")], axis=1)


def assert_same(folder, result):
    model = result.model.reshape(len(result.model), 3, -1)
    np.testing.assert_allclose(model_in(folder), model, rtol=1e-7)


def gas_cube(shape=(6, 8), nt0=60):
    """A dipping lens of gas in shale, in m/s, on bins of 25 by 12.5 m that are turned by 30°."""
    rocks = np.array([[2900.0, 1330, 2350], [3000, 1700, 2250], [2550, 1620, 2080]])
    rows, columns = (axis.ravel() for axis in np.indices(shape))
    dome = np.sin(np.pi * (rows + 0.5) / shape[0]) * np.sin(np.pi * (columns + 0.5) / shape[1])
    top, samples = 18 + np.round(6 * columns / shape[1]), np.arange(nt0)[:, None]
    facies = ((samples >= top) & (samples < top + 16)) * (1 + (samples < top + np.round(10 * dome)))
    true, theta = rocks[facies].swapaxes(1, 2), np.array([8.0, 22, 36])
    rng, time = np.random.default_rng(0), 2 + 0.004 * np.arange(nt0)
    lags = (np.pi * 30 * 0.004 * np.arange(-12, 13)) ** 2
    wav = (1 - 2 * lags) * np.exp(-lags)
    true = true * np.exp(0.01 * rng.normal(size=true.shape))
    data = pz.PrestackModelling(wav, theta, nt0=nt0, spatdims=len(rows)) @ true
    data = (data + 0.02 * rng.normal(size=data.shape)).astype(np.float32)
    place = (5e5 + 6e6j) + (12.5 * columns + 25j * rows) * np.exp(1j * np.pi / 6)
    inline, crossline = (100 + 2 * rows).astype(np.int32), (7 + columns).astype(np.int32)
    stacks = pz.Stacks(data, theta, time, 0.004, inline, crossline, place.real, place.imag)
    return SimpleNamespace(
        stacks=stacks, wav=wav, m0=np.tile(rocks[0], (nt0, 1)), facies=facies, true=true,
        prior=pz.FaciesPrior(rocks, names=["shale", "brine", "gas"]),
        top=np.c_[inline, crossline, time[top.astype(int) - 1]],
    )  # fmt: skip
