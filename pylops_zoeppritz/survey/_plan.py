"""A survey's arguments, checked, and the chunks that follow from them."""

import inspect
import math
import os
import warnings
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import Indices, grid_cells, whole_number
from .._version import __version__
from ..conditioning import align_stacks, check_alignment
from ..inversion import (
    Assumptions,
    Local,
    Options,
    check_proper,
    examined_traces,
    facies_of,
    model_units,
    warn_of_mistakes,
)
from ..io import (
    SeismicFiles,
    conversion_of,
    line_bytes,
    open_gathers,
    open_stacks,
    select,
    time_scalar,
)
from ._chunks import Chunk, Extent, aligner, all_of, in_rows, in_tiles, with_neighbours
from ._inputs import Loader, Varying
from ._products import volumes
from ._revision import Revision, recorded
from ._window import has_horizon, margins

_BLOCK_SAMPLES = 200_000  # Of the first pass. Fixed, so that no sum depends on the chunks.
_CHUNK_SAMPLES = 750_000  # Of lone traces: about a second's work.
_TILE_SAMPLES = 4_000_000  # Of a tile, which is larger so that less of the work is overlap.
_OVERLAP_LENGTHS = 4  # In lengths of the coupling, over which a tile's edge fades.


def _open(stacks: Any, reading: dict[str, Any]) -> SeismicFiles:
    if isinstance(stacks, Mapping):
        return open_stacks(stacks, **reading)
    if isinstance(stacks, str | os.PathLike):
        return open_gathers(stacks, **reading)
    if not isinstance(stacks, SeismicFiles):
        raise TypeError(
            f"stacks is a {type(stacks).__name__}. Pass {{angle: path}}, the path of gathers, or "
            "what open_stacks returns. For data in memory, use invert."
        )
    if reading:
        raise TypeError(f"stacks is already open. Pass {next(iter(reading))} when you open it.")
    return stacks


def _extremes(lower: Any, upper: Any) -> str:
    """Put each parameter's widest bounds in words."""
    least, most = np.atleast_2d(lower).min(axis=0), np.atleast_2d(upper).max(axis=0)
    return ", ".join(f"{low:.5g} to {high:.5g}" for low, high in zip(least, most, strict=True))


def _alignment_options(align: Any) -> dict[str, float]:
    """Return all those of `align_stacks`, or none for no alignment."""
    defaults = dict(align_stacks.__kwdefaults__ or {})
    if isinstance(align, bool | np.bool_):
        return defaults if align else {}
    if not isinstance(align, Mapping) or not align.keys() <= defaults.keys():
        raise TypeError(f"align is {align!r}. Pass True, or a dict of {', '.join(defaults)}.")
    return defaults | dict(align)


class Plan:
    """The arguments of `invert_survey`. Its keywords, ``given``, are for reading or for solving."""

    def __init__(
        self,
        stacks: Any,
        wav: Any,
        m0: Any,
        given: dict[str, Any],
        outputs: list[str],
        chunk_size: int | None,
        overlap: int | None,
        align: Any,
    ) -> None:
        given = dict(given)
        self.revisions: list[Revision] = given.pop("_revisions", [])  # Those of a `Field`.
        window, margin = given.pop("window", None), given.pop("margin", None)
        if window is not None and not (has_horizon(window) or isinstance(stacks, SeismicFiles)):
            # Two times crop files that are still to be opened.
            given["window"] = window if margin is None else tuple(margins(window, margin) + window)
            window = margin = None
        self._window = window is not None
        readers = inspect.signature(open_gathers).parameters.values()
        reading = {
            p.name: given[p.name] for p in readers if p.name in given and p.kind == p.KEYWORD_ONLY
        }
        solving = {name: value for name, value in given.items() if name not in reading}
        in_memory_only = "ps", "penalties", "start", "forward"
        options = Options.named("invert_survey", solving | {"threads": 1}, in_memory_only)
        with warnings.catch_warnings():  # The acquisition gives this one, as it does in invert.
            warnings.filterwarnings("ignore", ".* looks like radians")
            self.files = files = _open(stacks, reading)
        time_scalar(files.time[0])  # Refuses now a first time that no output could hold.
        self.acquisition = options.acquisition(files.theta, wav)
        self.facies = facies_of(options.prior)
        self.volumes = volumes(outputs, self.acquisition.ranges, self.facies)
        header_bytes = {name: value for name, value in reading.items() if "line_byte" in name}
        self._varying = Varying(m0, options, files, header_bytes, window, margin)
        self.options, self.gain = self._varying.options, self._varying.gain
        self._conversion = conversion = conversion_of(files)
        velocities = conversion.paths if conversion else ()
        self.paths = [*files.paths, *velocities, *self._varying.paths]
        self._size = None if chunk_size is None else whole_number("chunk_size", chunk_size, 1)
        self._samples = len(files.time) * max(len(self.acquisition), 3)
        self._align = _alignment_options(align)
        self._reach = check_alignment(files.dt, **self._align) if self._align else 0
        self._overlap = self._checked_overlap(overlap)
        self.credit: NDArray[Any] | None = None  # That of a DataSet, once the first pass is made.
        self.has_bands = "std" in outputs
        if self.has_bands and options.regularization is not None:
            check_proper(options.regularization, options.regularization.noise_std)

    def _checked_overlap(self, overlap: int | None) -> int:
        """Return the overlap of the tiles, in traces."""
        lateral = self.options.coupling
        if lateral is None:
            if overlap is not None:
                raise ValueError("overlap has no effect without lateral. Leave it out.")
            return 0
        if lateral.slopes is not None:
            raise ValueError("A survey estimates its slopes from the data. Leave out slopes.")
        if overlap is None and lateral.length is None:
            raise ValueError("lateral has weights and no length. Pass overlap=, in traces.")
        reach = math.ceil(_OVERLAP_LENGTHS * (lateral.length or 0))
        return whole_number("overlap", reach if overlap is None else overlap, 0)

    @cached_property
    def _cells(self) -> tuple[Indices, ...]:
        return grid_cells(self.files.inline, self.files.crossline)

    def _tiles(self, size: int | None, overlap: int) -> list[Extent]:
        lines = self.files.inline, self.files.crossline
        return in_tiles(lines, size or max(_TILE_SAMPLES // self._samples, 1), overlap)

    def blocks(self) -> list[Extent]:
        """Return the pieces of the first pass, with the neighbours that each needs."""
        count = len(self.files)
        if self._align:  # It reads a margin of traces, of which a square needs least.
            blocks, lines = self._tiles(None, 0), self.files.inline
        else:
            blocks = in_rows(np.arange(count), max(_BLOCK_SAMPLES // self._samples, 1))
            lines = np.zeros(count, np.int32)
        if self.options.is_robust:
            return [with_neighbours(block.traces, lines) for block in blocks]
        return [all_of(block.traces) for block in blocks]

    def extents(self, done: NDArray[np.bool_], nworkers: int) -> list[Extent]:
        """Return the chunks that are left to do."""
        if self.options.lateral or self._align:
            tiles = self._tiles(self._size, self._overlap)
            left = [tile for tile in tiles if not done[tile.traces[tile.kept]].all()]
            return left if self.options.lateral else [all_of(tile.traces) for tile in left]
        size = min(_CHUNK_SAMPLES // self._samples, len(done) // (4 * nworkers))
        return in_rows(np.flatnonzero(~done), self._size or max(size, 1))

    def chunk(self, extent: Extent, bands: bool = False) -> Chunk[SeismicFiles]:
        """Return a chunk, with what the bands need if the survey writes them, or else if asked."""
        traces, aligned = extent.traces, None
        if self._align:
            aligned = aligner(self.files, self._cells, traces, self._reach, self._align)
        loaders = self._loaders(traces, bands or self.has_bands)
        return Chunk(extent, select(self.files, traces), loaders, aligned)

    def _loaders(self, traces: Indices, bands: bool = False) -> Local[Loader]:
        """Return a function that reads each varying input at these traces."""
        loaders = self._varying.loaders(traces, bands)
        if self.credit is not None:
            loaders = replace(loaders, credit=partial(np.asarray, self.credit[:, :, traces]))
        return loaders

    def examine(self) -> None:
        """Warn of mistakes once, from the traces that `invert` would examine."""
        traces = examined_traces(len(self.files))
        chunk = Chunk(all_of(traces), select(self.files, traces), self._loaders(traces))
        inputs = chunk.inputs(chunk.load(), self.acquisition, self.options)
        # These traces are as recorded, with any lags that alignment will remove.
        warn_of_mistakes(inputs, lags=not self._align)

    def identity(self) -> tuple[Any, ...]:
        """Return all that shapes the chunks' contents, but for the samples themselves."""
        tiling = (self._size, self._overlap) if self.options.lateral else None
        return (
            __version__,
            self.options,
            self.acquisition,
            self.volumes,
            self.files.time,
            tiling,
            self._align,
            # Chunks that await revision hold other arrays, whatever the revisions are.
            *(["to be revised"] if self.revisions else []),
        )

    def units(self, given: tuple[str, str] | None) -> tuple[str, str]:
        """Return those of velocity and density, if need be from the first trace's background."""
        m0 = self._varying.loaders(np.zeros(1, np.int64)).m0()
        return model_units(m0, self.options.prior, given)

    def record(self) -> dict[str, Any]:
        """Describe the run as data, for a later check of its folder."""
        reading = line_bytes(self.files)
        kinds = {byte: kind and str(kind) for byte, kind in reading.pop("header_types").items()}
        return {
            "release": __version__,
            "line_bytes": reading,
            "header_types": kinds,
            "angles": self.acquisition.ranges.tolist(),
            "wavelets": [wavelet.tolist() for wavelet in self.acquisition.wavelets],
            "options": self.options.described(of_operator=False) | recorded(self.revisions),
            "gain": self.gain is not None,
            "facies": self.facies,
            "xy_unit": self.files.xy_unit,
            "alignment": {name: float(value) for name, value in self._align.items()},
        }

    def settings(self, assumed: Assumptions) -> dict[str, str]:
        """Describe the run, for people. What does not apply to it is left out."""
        options, time = self.options, self.files.time
        names = ("reflectivity", "post_critical", "wide_angles", "solver", "parameterization")
        lateral, noise_std = assumed.coupling(options), assumed.level
        described = {
            "Made by": f"pylops-zoeppritz {__version__}",
            "Times": f"{len(time)} samples of {self.files.dt:.9g} s from {time[0]:.9g} s",
            "Window": self._window and "samples outside it hold the background",
            "Line numbers": "inline at byte {}, crossline at byte {}".format(
                *line_bytes(self.files).values()
            ),
            "Angles": np.round(self.files.theta, 2).tolist(),
            "Offsets": self._conversion and f"traced in {self._conversion.velocity.kind} velocity",
            "Options": ", ".join(f"{n}={getattr(options, n)}" for n in (*names, "niter", "tol")),
            "Noise deviation": noise_std and f"{noise_std:.6g}",
            "Noise": None if options.is_white else assumed.noise,
            "Prior": assumed.prior.given or assumed.prior.regularization,
            "Lateral": lateral
            and f"{lateral.kind}, length {lateral.length}, overlap {self._overlap}",
            "Alignment": ", ".join(f"{name}={value}" for name, value in self._align.items()),
            "Gain": self.gain is not None
            and f"data divided by {self.gain.min():.3g} to {self.gain.max():.3g}",
            "Bounds": options.bounds is not None and _extremes(*options.bounds),
            "Revised": ", ".join(f"{k}={v}" for k, v in recorded(self.revisions).items()),
            "Inputs": ", ".join(path.name for path in self.paths),
        }
        return {name: str(value) for name, value in described.items() if value}
