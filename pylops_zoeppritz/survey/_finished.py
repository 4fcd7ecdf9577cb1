"""A finished survey at its wells: from what its call remembers, or from its folder alone."""

import os
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._support import PARAMETERS, Array, OnDisk, labelled, require, trace_first
from ..inversion import Assumptions, Options, as_coupled, solve
from ..io import SeismicFiles, Stacks, open_stacks, places_of, read_samples, select
from ..operators import angle_ranges, predict
from ..wells import Site, site_in
from ._chunks import all_of, live_traces
from ._folder import read_record, reading_options
from ._inputs import Varying
from ._job import stamps
from ._plan import Plan

_DEVIATIONS = ("p_impedance_std", "vp_vs_std", "rho_std")  # The columns of a site's std.


def trace_at(name: str, lines: Stacks | SeismicFiles, position: Array) -> int:
    """Return the index of the trace at an inline and crossline, which must exist."""
    distance = np.hypot(lines.inline - position[0], lines.crossline - position[1])
    trace = int(distance.argmin())
    if distance[trace] > 0:
        raise ValueError(
            f"The position is inline {position[0]:g}, crossline {position[1]:g}, where {name} has "
            f"no trace. The nearest is at inline {lines.inline[trace]}, crossline "
            f"{lines.crossline[trace]}."
        )
    return trace


@dataclass(frozen=True, eq=False)
class Run:
    """What a call of `invert_survey` remembers, so that it can solve a trace again."""

    plan: Plan
    assumed: Assumptions
    files: dict[Path, tuple[int, int]]  # The stamps of its inputs and its record.
    trust: Array | None  # (3, ntraces), if the bands allow for a coupling.

    def is_current(self) -> bool:
        """Say whether the files still have the sizes and times that the run recorded."""
        try:
            return stamps(list(self.files)) == self.files
        except OSError:
            return False

    def site(self, position: Array, model: Array) -> Site:
        """Solve the trace again, alone, for its start, data and bands. The model is the files'."""
        plan, trace = self.plan, trace_at("the survey", self.plan.files, position)
        chunk = plan.chunk(all_of(np.array([trace])), bands=True)
        inputs = chunk.inputs(chunk.load(), plan.acquisition, replace(plan.options, lateral=None))
        result = solve(inputs.problem(self.assumed), inputs.options)
        if plan.options.lateral:
            trust = None if self.trust is None else self.trust[:, [trace]]
            result = as_coupled(replace(result, model=model[:, :, None]), trust)
        return replace(site_in(result), model=model)


class Volumes:
    """The files in the folder of a finished survey, of this release or an earlier one."""

    def __init__(self, folder: Path) -> None:
        self._record = record = read_record(folder)
        self._paths = {Path(name).stem: folder / name for name in record["files"]}
        self._residuals = [name for name in self._paths if name.startswith("residual_")]
        self._models = self._open(list(PARAMETERS))
        self.xy_unit = self._models.xy_unit  # An earlier release has it only in the headers.
        self.time, self.options = self._models.time, record["options"]
        self._opened: dict[str, SeismicFiles] = {}

    def _open(self, names: list[str]) -> SeismicFiles:
        paths = dict(enumerate(self._paths[name] for name in names))
        return open_stacks(paths, xy_unit=self._record["xy_unit"], **reading_options(self._record))

    def model(self, position: Array) -> Array:
        trace = trace_at("the survey", self._models, position)
        return read_samples(select(self._models, [trace]))[:, :, 0].astype(np.float64)

    def vp(self, traces: Any) -> Array:
        """Return ``(nt0, len(traces))``."""
        return read_samples(select(self._models, traces))[:, 0].astype(np.float64)

    def to_xarray(self, maps: dict[str, Any]) -> Any:
        """Return every volume, unread, beside ``maps`` that hold a number for each trace."""
        nt0, record, variables = len(self.time), self._record, dict[str, Any]()
        names = [Path(name).stem for name in record["files"] if name.endswith(".sgy")]
        groups = {
            ("residual", "angle"): self._residuals,
            ("probability", "facies"): [name for name in names if name.startswith("facies_")],
        }
        for name in names:
            if not any(name in group for group in groups.values()):
                variables[name] = ("twt",), OnDisk((nt0,), np.float32, partial(self._traces, name))
        for (name, axis), group in groups.items():
            if group:
                read = partial(self._channels, group)
                variables[name] = ("twt", axis), OnDisk((nt0, len(group)), np.float32, read)
        angles = {"angle": angle_ranges("angles", record["angles"])} if self._residuals else None
        return labelled(
            variables | {name: ((), values) for name, values in maps.items()},
            places_of(self._models),
            (len(self._models),),
            units=record.get("units"),
            angles=angles,
            facies=record.get("facies") or (),
        )

    def _traces(self, name: str, traces: Any) -> Array:
        """Return ``(nt0, len(traces))`` of one volume, which is indexed when it is first read."""
        if name not in self._opened:
            self._opened[name] = self._open([name])
        return read_samples(select(self._opened[name], traces))[:, 0]

    def _channels(self, names: list[str], traces: Any, channels: Any) -> Array:
        """Read some traces from the chosen volumes, stacked along the second axis."""
        return np.stack([self._traces(names[k], traces) for k in channels], axis=1)

    def sites(self, positions: Array, m0: Any, stacks: Any, wav: Any) -> list[Site]:
        """Return what the files give, with what the user adds to them."""
        wav = self._record.get("wavelets") if wav is None else wav
        angles, options = self._record["angles"], self._record["options"]
        physics = Options(**{name: options[name] for name in ("reflectivity", "post_critical")})
        acquisition = None if wav is None else physics.acquisition(angles, wav)
        line_bytes, residuals = self._record["line_bytes"], self._residuals
        starts = None if m0 is None else Varying(m0, physics, self._models, line_bytes)
        changed = self._record["alignment"] or self._record.get("gain")
        if stacks is not None and changed:
            done = "aligned its stacks" if self._record["alignment"] else "took out a gain"
            raise ValueError(
                f"The survey {done}, so stacks are not the data that it inverted. Leave "
                "them out, and check what invert_survey returned, or a folder with 'residual'."
            )
        remedy = "Check what invert_survey returned." if changed else "Pass stacks=."
        notes = []
        if not starts:
            notes.append("a folder does not hold the start, so that has no figures. Pass m0=.")
        if not acquisition:
            notes.append("without the wavelets, the data were not checked. Pass wav=.")
        if stacks is None and not residuals:
            cause = "the data were not checked for mistakes, since the folder has no residuals."
            notes.append(f"{cause} {remedy}")
        if not all(name in self._paths for name in _DEVIATIONS):
            notes.append("a band needs its property and 'std' among the survey's outputs.")
        sites = []
        for position in positions:
            model, data, start = self.model(position), None, None
            trace = np.array([trace_at("the survey", self._models, position)])
            if starts:
                start = starts.loaders(trace).m0().reshape(model.shape).astype(np.float64)
            if stacks is not None:
                data = self._gather(stacks, position, len(angles))
            elif residuals and acquisition:
                predicted = predict(acquisition.channels(len(model)), trace_first(model))[0].T
                data = predicted + np.hstack([self._traces(name, trace) for name in residuals])
                # Mutes come back as the rounding of the files' 4-byte samples.
                data[np.abs(data) < 1e-5 * acquisition.peaks] = 0.0
            std = np.full(model.shape, np.nan)
            for j, name in enumerate(_DEVIATIONS):
                if name in self._paths:
                    std[:, j] = self._traces(name, trace)[:, 0]
            site = Site(model=model, start=start, std=std, acquisition=acquisition, data=data)
            sites.append(replace(site, notes=tuple(notes)))
        return sites

    def _gather(self, stacks: Stacks | SeismicFiles, position: Array, count: int) -> Array:
        """Return the user's ``count`` stacks at a position, on the survey's times."""
        trace = trace_at("stacks", stacks, position)
        first = int(np.abs(stacks.time - self.time[0]).argmin())
        rows = slice(first, first + len(self.time))
        times = stacks.time[rows]
        if (
            len(stacks.theta) != count
            or times.shape != self.time.shape
            or not np.allclose(times, self.time, atol=1e-7)
        ):
            raise ValueError(
                f"stacks is {stacks!r}, but the survey inverted {count} stacks from "
                f"{self.time[0]:g} to {self.time[-1]:g} s. Pass the stacks that it inverted."
            )
        return live_traces(stacks, np.array([trace]))[rows, :, 0].astype(np.float64)


def open_survey(folder: str | os.PathLike[str]) -> Any:
    """Open the volumes of a finished survey with xarray, leaving their samples on disk.

    Parameters
    ----------
    folder : str or os.PathLike
        The ``out`` of `invert_survey`.

    Returns
    -------
    xarray.Dataset
        ``vp``, ``vs``, ``rho`` and the other volumes by their names, with the residuals as
        ``residual`` and the facies as ``probability``. See :doc:`/xarray`.

    Examples
    --------
    >>> section = pz.open_survey("inverted").vp.sel(iline=1200)  # doctest: +SKIP
    """
    require("xarray", "xarray")
    return Volumes(Path(folder).expanduser().absolute()).to_xarray({})
