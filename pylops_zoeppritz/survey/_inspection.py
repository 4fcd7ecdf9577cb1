"""The pass over a survey that comes before its inversion.

It measures the noise once for all chunks, finds bad input before hours are spent,
and takes a digest by which a resumed run knows its inputs.
"""

import hashlib
from typing import NamedTuple

import numpy as np

from .._support import Array
from ..inversion import (
    Levels,
    Options,
    check_scale,
    checked_factors,
    checked_model,
    mean_ratio,
    measure,
    total_levels,
)
from ..io import output_headers
from ..operators import Acquisition
from ._chunks import Chunk


class Findings(NamedTuple):
    levels: Levels
    peaks: Array  # For each channel.
    places: list[str]
    digest: bytes
    ratios: Array  # The sum of the background's mean vs / vp over the traces, and their number.


def inspect(options: Options, acquisition: Acquisition, chunk: Chunk) -> Findings:
    data, background, invalid = chunk.load()
    _check_background(options, chunk, background)
    factors, traces = (
        checked_factors("weights", chunk.weights(options, data), data.shape),
        slice(0, data.shape[2]),
    )
    levels, peaks = measure(data, factors, traces, acquisition if options.needs_spectra else None)
    places = [f"Stack {j} at {chunk.place(trace)}" for j, trace in enumerate(peaks.argmax(axis=0))]
    digest = hashlib.sha256()
    for array in (data, background, invalid, output_headers(chunk.files)[0]):
        digest.update(np.ascontiguousarray(array).data)
    return Findings(
        levels,
        peaks.max(axis=0),
        places,
        digest.digest(),
        np.array([mean_ratio(background), 1]) * data.shape[2],
    )


def _check_background(options: Options, chunk: Chunk, background: Array) -> None:
    try:
        checked_model(background.shape, background, options)
    except ValueError:
        for trace in range(background.shape[2] if background.shape[2] > 1 else 0):
            try:
                checked_model(background.shape[:2], background[:, :, trace], options)
            except ValueError as error:
                raise ValueError(f"At {chunk.place(trace)}: {error}") from None
        raise


def combined(findings: list[Findings], acquisition: Acquisition) -> tuple[Levels, float, bytes]:
    """Check the scale of the whole survey, and return its levels, mean vs / vp and digest."""
    peaks = np.array([found.peaks for found in findings])
    places = [findings[block].places[j] for j, block in enumerate(peaks.argmax(axis=0))]
    check_scale("stacks", peaks.max(axis=0), places, acquisition)
    levels = total_levels([found.levels for found in findings])
    total, count = np.sum([found.ratios for found in findings], axis=0)
    return (
        levels,
        total / count,
        hashlib.sha256(b"".join(found.digest for found in findings)).digest(),
    )
