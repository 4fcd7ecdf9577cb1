"""A small survey on disk, and ways to read what was made of it."""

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


def samples(path):
    with segyio.open(path, ignore_geometry=True) as file:
        return file.trace.raw[:].T


def model_in(folder):
    return np.stack([samples(folder / f"{name}.sgy") for name in ("vp", "vs", "rho")], axis=1)


def assert_same(folder, result):
    model = result.model.reshape(len(result.model), 3, -1)
    np.testing.assert_allclose(model_in(folder), model, rtol=1e-7)
