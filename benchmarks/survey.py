"""The memory and throughput of invert_survey with facies, and the seams of lateral coupling."""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import pylops_zoeppritz as pz
from tests.support import problems, segy_files

P = problems.section(1000)
PROFILE = P.m0.mean(axis=2)
FACIES = pz.FaciesPrior(PROFILE.mean(axis=0) * [[1, 1, 1], [1.03, 1.18, 0.96], [0.9, 1.22, 0.88]])


def write(folder: Path, ninlines: int) -> None:
    lines = segy_files.grid(np.arange(ninlines) + 1, np.arange(1000) + 1)
    data = np.tile(P.data.astype(np.float32), ninlines)
    segy_files.write_stacks(folder, data, P.theta, *lines, interval=2000)


def paths(folder: Path) -> dict[int, Path]:
    return {angle: folder / f"stack{j}.sgy" for j, angle in enumerate(P.theta)}


def measure(folder: Path) -> None:
    pz.invert(P.data[..., 0], P.theta, P.wav, PROFILE, prior=FACIES)
    start = time.perf_counter()
    done = pz.invert_survey(paths(folder), P.wav, PROFILE, folder / "out", prior=FACIES, show=False)
    count = len(pz.thickness(done, 2).draws)
    rate, peak = count / (time.perf_counter() - start), resource.getrusage(0).ru_maxrss / 1024
    data = pz.read_stacks(paths(folder), inlines=(1, 3)).data
    start = time.perf_counter()
    pz.invert(data, P.theta, P.wav, PROFILE, prior=FACIES)
    share = rate * (time.perf_counter() - start) / data.shape[2]
    print(f"{count} traces: peak {peak:.0f} MB, {rate:.0f} traces/s, {share:.0%} of invert's rate")


def seams(folder: Path) -> None:
    write(folder, 1)
    stacks = pz.open_stacks(paths(folder), crosslines=(1, 300))
    for kind in ("smooth", "tv", "dip"):
        whole = pz.invert(stacks.read().data, P.theta, P.wav, PROFILE, lateral=kind).vp
        for overlap in (0, None):
            options = {"chunk_size": 100, "overlap": overlap, "overwrite": True, "show": False}
            made = pz.invert_survey(stacks, P.wav, PROFILE, folder / "out", lateral=kind, **options)
            error = pz.read_stacks({0: made.paths["vp"]}).data[:, 0] - whole
            share = error.std(axis=0) / np.std(whole - PROFILE[:, :1])
            print(
                f"{kind}, overlap {overlap}: error in vp over the update, "
                f"{share[[99, 100, 199, 200]].mean():.1%} at seams, {share.mean():.1%} overall"
            )


if __name__ == "__main__":
    if len(sys.argv) > 2:
        write(Path(sys.argv[1]), int(sys.argv[2]))
    elif len(sys.argv) > 1:
        measure(Path(sys.argv[1]))
    else:
        for ninlines in ("10", "100"):  # A process for each step, so that peaks stay apart.
            with tempfile.TemporaryDirectory() as name:
                for arguments in ([name, ninlines], [name]):
                    subprocess.run([sys.executable, "-m", __spec__.name, *arguments], check=True)
        with tempfile.TemporaryDirectory() as name:
            seams(Path(name))
