"""
A survey on Dask
================

:func:`~pylops_zoeppritz.invert_survey` goes from SEG-Y files to SEG-Y files in chunks, so a survey
need not fit in memory. Given a Dask client, it runs the chunks on the workers. This page needs the
``dask`` and ``distributed`` packages.
"""

# sphinx_gallery_thumbnail_number = 1
import tempfile
from pathlib import Path

import numpy as np
import segyio
from dask.distributed import Client, LocalCluster
from pylops.utils.wavelets import ricker
from scipy.ndimage import gaussian_filter1d

import pylops_zoeppritz as pz

# %%
# A small survey
# --------------
# We generate three angle stacks, and write each to a temporary folder.

nt0, shape, snr = 150, (6, 50), 10
start_ms, interval_us = 2000, 2000
time = start_ms / 1e3 + np.arange(nt0) * interval_us / 1e6
theta = [8, 22, 37]
wav = ricker(np.arange(31) * interval_us / 1e6, f0=30)[0]

true = pz.datasets.layered_earth(nt0, shape)
m0 = gaussian_filter1d(true.mean(axis=(2, 3)), 20, axis=0)
clean = pz.PrestackModelling(wav, theta, nt0, shape) @ true
data = clean + np.random.default_rng(0).normal(0, clean.std() / np.sqrt(snr), clean.shape)

# %%
# ``segyio.create`` writes no start time. It also truncates the interval that it derives from the
# sample times, so that rounding can take a microsecond off it. We set both ourselves, as integers.


def write_stack(path, cube):
    """Write an ``(nt0, ninline, ncrossline)`` array as SEG-Y."""
    spec = segyio.spec()
    spec.format, spec.samples, spec.tracecount = 5, 1e3 * time, cube[0].size
    with segyio.create(path, spec) as file:
        file.bin[segyio.BinField.Interval] = interval_us
        for number, (i, j) in enumerate(np.ndindex(cube.shape[1:])):
            file.header[number] = {
                segyio.TraceField.INLINE_3D: 101 + i,
                segyio.TraceField.CROSSLINE_3D: 501 + j,
                segyio.TraceField.DelayRecordingTime: start_ms,
                segyio.TraceField.TRACE_SAMPLE_INTERVAL: interval_us,
                segyio.TraceField.TRACE_SAMPLE_COUNT: nt0,
            }
            file.trace[number] = cube[:, i, j].astype(np.float32)


temporary = tempfile.TemporaryDirectory()
folder = Path(temporary.name)
files = {angle: folder / f"stack_{angle}.sgy" for angle in theta}
for k, path in enumerate(files.values()):
    write_stack(path, data[:, k])

# %%
# The inversion
# -------------
# These workers are threads of this process, which lets the page run anywhere. A real cluster
# changes only how the client is made, but mind three things:
#
# - Workers need this package, and must see the inputs and the output folder under the same paths.
# - A script that starts worker processes must do so under ``if __name__ == "__main__":``.
# - Run one small inversion first, so that workers which share an installation find its kernels
#   compiled.
#
# Leave ``chunk_size`` to its default on a real survey. :doc:`/surveys` has a SLURM example, and
# says how to resume an interrupted run.

with (
    LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address=None,
    ) as cluster,
    Client(cluster) as client,
):
    done = pz.invert_survey(
        files, wav, m0, folder / "out", client=client, chunk_size=100, show=False
    )

print("Wrote", ", ".join(path.name for path in done.paths.values()))
print(f"{np.sum(done.status == pz.Status.CONVERGED)} of {done.status.size} traces converged")

# %%
# The result
# ----------
# The outputs are ordinary SEG-Y, and ``read_model`` reads them back. Chunks and workers do not
# change the answer: it is that of :func:`~pylops_zoeppritz.invert` on all the traces at once, to
# the rounding of the files' 32-bit floats.

model = done.read_model()

stacks = pz.read_stacks(files)
in_memory = pz.invert(stacks.data, stacks.theta, wav, m0)
print(f"Read {len(stacks.time)} samples from {stacks.time[0]:g} s, every {1e3 * stacks.dt:g} ms")
print(f"Greatest relative difference from invert: {np.abs(model / in_memory.model - 1).max():.0e}")

pz.plot.sections({"Start": m0, "Result": done}, properties=["Ip", "Vp/Vs"])
temporary.cleanup()
