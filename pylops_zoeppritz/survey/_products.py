"""What a survey can write, and how each file describes itself."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import PARAMETERS, Array, check_choice, whole_file
from ..inversion import Posterior, Result, Signs, Status, fit_from
from ..io import FILE_HEADER, trace_records
from ._folder import read_chunk

QUALITY = "quality.csv"
# What each chunk adds up, for the warnings of the whole survey.
SUMS = ("flat_coherence", "best_coherence", *Signs.__match_args__)
# The rows of a problem's trust, or zeros if it has none.
TRUST = ("trust_0", "trust_1", "trust_2")
_PROPERTIES = {
    "vp": "P velocity, in {velocity}",
    "vs": "S velocity, in {velocity}",
    "rho": "Density, in {density}",
    "p_impedance": "P impedance, in {velocity} x {density}",
    "s_impedance": "S impedance, in {velocity} x {density}",
    "vp_vs": "Vp/Vs, without unit, and zero in a fluid",
}
OUTPUTS = (*_PROPERTIES, "std", "residual", "quality")


class Volume(NamedTuple):
    """One SEG-Y file that a survey writes."""

    name: str  # Of its file, without the suffix.
    title: str  # With blanks for the units of velocity and density.
    source: str  # An attribute of Result or, if it ends in "std", of Posterior.
    channel: int | None = None

    @property
    def is_deviation(self) -> bool:
        return self.source.endswith("std")

    def samples(self, result: Result, spread: Posterior | None) -> Array:
        """Return ``(nt0, ntraces)``."""
        values = getattr(spread if self.is_deviation else result, self.source)
        values = values if self.channel is None else values[:, self.channel]
        return np.where(np.isinf(values), 0.0, values).reshape(len(values), -1)


def volumes(outputs: Iterable[str], ranges: Array, facies: Iterable[str]) -> list[Volume]:
    """List the SEG-Y files that a survey writes, for its ``outputs``, angles and facies."""
    wanted = [*PARAMETERS, *outputs]
    for name in wanted:
        check_choice("An item of outputs", name, OUTPUTS)
    found = [Volume(name, title, name) for name, title in _PROPERTIES.items() if name in wanted]
    for k, (name, title, _, _) in enumerate(found.copy() if "std" in wanted else ()):
        source = ("std", k) if name in PARAMETERS else (f"{name}_std", None)
        found.append(Volume(f"{name}_std", f"Standard deviation of: {title}", *source))
    for j, (low, high) in enumerate(ranges if "residual" in wanted else ()):
        angle = f"{low:g}" if low == high else f"{low:g}-{high:g}"
        title = f"Observed minus predicted data at {angle} degrees, in the data's units"
        found.append(Volume(f"residual_{angle}", title, "residual", j))
    for k, name in enumerate(facies):
        title = f"Probability of {name}".replace("{", "{{").replace("}", "}}")
        found.append(Volume(f"facies_{k}", title, "facies", k))
    return found


def description(volume: Volume, units: tuple[str, str], settings: dict[str, Any]) -> list[str]:
    """Return the lines of a text header."""
    meaning = "The sample at time t stands for the interval that ends at t."
    if volume.source == "residual":
        meaning = "Each sample is at its own time, as in the input."
    return [
        volume.title.format(velocity=units[0], density=units[1]),
        meaning,
        "Trace headers are the input's. Samples are 4-byte IEEE floats.",
        *(f"{name}: {value}"[:220] for name, value in settings.items()),
    ]


def write_volume(work: Path, chunks: list[Path], ntraces: int, task: tuple[str, bytes]) -> None:
    """Join one volume's chunks, each run of traces at its own place in the file."""
    (name, header), written = task, np.zeros(ntraces, bool)
    with whole_file(work / f"{name}.sgy") as stream:
        stream.write(header)
        for path in chunks:
            traces, headers, samples = read_chunk(path, "traces", "headers", name)
            records = trace_records(headers, samples)
            breaks = np.flatnonzero(np.diff(traces) > 1) + 1
            for first, run in zip(traces[[0, *breaks]], np.split(records, breaks), strict=True):
                stream.seek(FILE_HEADER + int(first) * records.shape[1])
                stream.write(run.tobytes())
            written[traces] = True
        check_whole(work, written)


def check_whole(work: Path, present: NDArray[np.bool_]) -> None:
    """Raise unless the finished chunks hold every trace."""
    if not present.all():
        raise OSError(
            f"The finished chunks in {work} lack {np.sum(~present)} traces. Check that all workers "
            "share that folder, then repeat the call."
        )


def gather_columns(work: Path, chunks: list[Path], ntraces: int) -> dict[str, Any]:
    """Return each trace's place and outcome."""
    kinds: dict[str, type] = dict.fromkeys(("x", "y", "energy", "left", *SUMS), float)
    kinds |= dict.fromkeys(TRUST, np.float32)
    kinds |= {"iterations": np.int64, "status": np.int64}
    columns: dict[str, Any] = {name: np.full(ntraces, -1, kind) for name, kind in kinds.items()}
    for path in chunks:
        traces, *values = read_chunk(path, "traces", *columns)
        for column, part in zip(columns.values(), values, strict=True):
            column[traces] = part
    check_whole(work, columns["status"] >= 0)
    return columns | {"fit": fit_from(columns["energy"], columns["left"])}


def write_quality(work: Path, columns: dict[str, Any]) -> None:
    names = {status.value: status.name.lower() for status in Status}
    with whole_file(work / QUALITY) as stream:
        stream.write(b"inline,crossline,x,y,fit,iterations,status\n")
        order = ("inline", "crossline", "x", "y", "fit", "iterations", "status")
        for *numbers, code in zip(*(columns[name] for name in order), strict=True):
            row = "{},{},{:.12g},{:.12g},{:.5f},{},{}\n".format(*numbers, names[code])
            stream.write(row.encode())
