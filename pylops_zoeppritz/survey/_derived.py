"""Volumes that follow, sample by sample, from those of a finished survey."""

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._support import PARAMETERS, Array, split, whole_file
from ..io import (
    SeismicFiles,
    open_stacks,
    output_file_header,
    output_headers,
    read_samples,
    select,
    trace_records,
)
from ._folder import RECORD, read_record, reading_options, write_record
from ._invert_survey import SurveyResult
from ._job import stamps
from ._products import OUTPUTS

_BLOCK_SAMPLES = 2**19  # Of each volume at a time: 4 MB.
# From (nt0, 3, n) of the model and (nt0, nfacies, n) probabilities, to (nt0, n).
Rule = Callable[[Array, Array], Array]


def open_outputs(folder: Path) -> tuple[SeismicFiles, list[str]]:
    """Open vp, vs, rho and then each facies' probability, and return those facies' names."""
    record = read_record(folder)
    facies = list(record.get("facies") or ())
    names = [*PARAMETERS, *(f"facies_{k}" for k in range(len(facies)))]
    paths = {k: folder / f"{name}.sgy" for k, name in enumerate(names)}
    return open_stacks(paths, **reading_options(record)), facies


def applied(files: SeismicFiles, rule: Rule) -> Iterator[tuple[SeismicFiles, Array]]:
    """Yield blocks of the traces of `open_outputs`, each with what the rule makes of it."""
    for traces in split(len(files), max(_BLOCK_SAMPLES // len(files.time), 1)):
        samples = read_samples(block := select(files, traces)).astype(np.float64)
        yield block, rule(samples[:, :3], samples[:, 3:])


def derived_file(name: str) -> str:
    """Return the name of a volume's file, which is that of no other output on any system."""
    stem = re.sub(r"[^\w-]", "_", name)
    taken = stem.lower().removesuffix("_std") in (*OUTPUTS, "probability", "fit", "status")
    if taken or stem.lower().startswith(("facies", "residual")):
        return f"log_{stem}.sgy"
    return f"{stem}.sgy"


def with_derived(survey: SurveyResult, name: str, lines: list[str], rule: Rule) -> SurveyResult:
    """Write one more volume, with these lines in its text header, and add it to the record."""
    folder = survey.paths["vp"].parent
    files, path = open_outputs(folder)[0], folder / derived_file(name)
    with whole_file(path) as stream:
        stream.write(output_file_header(files, lines))
        for block, values in applied(files, rule):
            stream.write(trace_records(output_headers(block)[0], values.T).tobytes())
    record = json.loads((folder / RECORD).read_bytes())
    record["files"] = list(dict.fromkeys([*record["files"], path.name]))
    write_record(folder, record)
    run = survey._run and replace(survey._run, files=survey._run.files | stamps([folder / RECORD]))
    return replace(survey, paths=survey.paths | {path.stem: path}, _run=run)
