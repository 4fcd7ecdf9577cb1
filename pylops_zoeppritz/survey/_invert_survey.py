"""The inversion of a survey that need not fit in memory."""

import os
import shutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import PARAMETERS, Array, progress
from ..inversion import (
    Assumptions,
    FaciesPrior,
    Noise,
    Places,
    Prior,
    Regularization,
    Signs,
    credit_from,
    fit_from,
    status_summary,
    warn_if_steep,
    warn_of_bands,
)
from ..io import line_bytes, output_file_header, places_of, read_stacks
from ._chunks import all_of
from ._finished import Run, Volumes
from ._folder import RECORD, Folder, chunk_files, fingerprint, read_chunk
from ._job import REVISED, Job, measure, solved_blocks, stamps, trust_in
from ._lock import sole_use
from ._plan import Plan
from ._products import (
    QUALITY,
    SUMS,
    check_whole,
    description,
    gather_columns,
    write_quality,
    write_volume,
)
from ._realizations import REALIZATIONS, write_realizations
from ._revision import Blocks
from ._workers import Workers


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SurveyResult:
    """What `invert_survey` wrote, and how each trace fared.

    Attributes
    ----------
    paths : dict
        From ``"vp"``, ``"residual_22"``, ``"quality"`` and so on, to the file.
    inline, crossline : numpy.ndarray
        Line numbers of the traces, in the order of the files.
    fit, status, iterations : numpy.ndarray
        For each trace, as in `Result`.
    regularization : Regularization
        The weights of every trace, before any lateral coupling.
    noise_std : float or None
        The noise level behind them.
    noise, prior
        As in `Result`: one of each serves the whole survey.
    """

    paths: dict[str, Path]
    inline: NDArray[np.int32]
    crossline: NDArray[np.int32]
    fit: Array
    status: NDArray[np.int64]
    iterations: NDArray[np.int64]
    regularization: Regularization
    noise_std: float | None
    noise: Noise | None = None
    prior: Prior | FaciesPrior | None = None
    _run: Run | None = None  # What `check_wells` needs to return to a trace.
    _line_bytes: dict[str, Any]

    def read_model(self, **selection: Any) -> Array:
        """Read vp, vs and rho back from their files.

        Parameters
        ----------
        **selection
            ``window``, ``inlines`` and ``crosslines``, as for `read_stacks`.

        Returns
        -------
        numpy.ndarray
            ``(nt0, 3, ntraces)``.
        """
        paths = dict(enumerate(self.paths[name] for name in PARAMETERS))
        return read_stacks(paths, **self._line_bytes | selection).data

    def to_xarray(self) -> Any:
        """Return the volumes as `open_survey` does, with ``fit``, ``status`` and ``iterations``.

        Returns
        -------
        xarray.Dataset
            Samples are read only when they are used. See :doc:`/xarray`.
        """
        maps = {name: getattr(self, name) for name in ("fit", "status", "iterations")}
        return Volumes(self.paths["vp"].parent).to_xarray(maps)

    def __repr__(self) -> str:
        return (
            f"<SurveyResult: {', '.join(self.paths)}. Median fit {np.median(self.fit):.3f}. "
            f"Traces: {status_summary(self.status)}>"
        )


def invert_survey(
    stacks: Any,
    wav: Any,
    m0: Any,
    out: str | os.PathLike[str],
    client: Any = None,
    *,
    outputs: Iterable[str] = (),
    align: bool | Mapping[str, float] = False,
    units: tuple[str, str] | None = None,
    chunk_size: int | None = None,
    overlap: int | None = None,
    overwrite: bool = False,
    threads: int | None = None,
    show: bool = True,
    **options: Any,
) -> SurveyResult:
    """Invert SEG-Y files chunk by chunk, and write vp, vs and rho as SEG-Y.

    The answer is that of `invert` on all the traces at once. After any
    interruption, the same call goes on from the finished chunks.

    Parameters
    ----------
    stacks : dict, path or SeismicFiles
        From angles to stack files, or one file of gathers, or the result of
        `open_stacks` or `open_gathers`.
    wav : array_like or list
        As for `invert`, in the order of ascending angle.
    m0 : array_like, Background, or three paths
        One ``(nt0, 3)`` profile, or one a trace; a model from wells; or SEG-Y files of vp, vs and
        rho, whose traces are matched by their line numbers. Files that need options
        of their own come from ``open_stacks({0: vp, 1: vs, 2: rho}, ...)``.
    out : str or os.PathLike
        The folder to write to.
    client : dask.distributed.Client, optional
        Run on its workers, which must see the files under the same paths.
    outputs : list of str, optional
        Any of ``"p_impedance"``, ``"s_impedance"``, ``"vp_vs"``, ``"std"`` (the
        `posterior` deviation of each property written), ``"residual"`` (a file for
        each stack) and ``"quality"`` (a table of each trace's fit and status). With a
        `FaciesPrior`, each facies' probability is written too, as ``facies_0`` and so on,
        and the draws that `thickness` reads.
    align : bool or dict
        Apply `align_stacks` first, with these options if any. The shifts are those of the
        whole cube, whatever the chunks. Residuals are then on the aligned times.
    units : tuple of str, optional
        Those of velocity and density in ``m0``, for the text headers. By default
        they are told from the sizes.
    chunk_size : int, optional
        Traces in a chunk. By default, about a second's work.
    overlap : int, optional
        With ``lateral``: the extra traces solved on each side of a chunk. By
        default, four times the coupling's length, or 32 if that is left to the data.
    overwrite : bool
        Replace the outputs of an earlier run, and discard an unfinished run that
        had other inputs.
    threads : int, optional
        Without ``client``: the number of local threads.
    show : bool
        Show progress bars, with the time left.
    **options
        Those of `open_stacks` or `open_gathers`, such as ``window``; and those of
        `invert`, but for ``ps``, ``penalties``, ``start`` and ``forward``. ``weights`` and each
        of the ``bounds`` may differ between traces: as an array whose last axis is the
        traces, in the order of `open_stacks`; as opened files; or, for a bound, as three paths.
        ``gain`` is such an array, or a map: rows of inline, crossline and gain, linear between
        its points. It is taken out after any alignment, and residuals are without it.
        ``horizons``, for a prior with zones, are picks as from `read_horizon`: a list or a dict.
        Each end of ``window=(top, base)`` is a time in s, or a horizon's picks as from
        `read_horizon`. ``margin`` widens it, in s: one number, or ``(above, below)``. Samples
        outside keep the background, except that two times crop files that are not yet open.

    Returns
    -------
    SurveyResult
    """
    workers = Workers(client, threads)
    extras = [outputs] if isinstance(outputs, str) else list(outputs)
    plan = Plan(stacks, wav, m0, options, extras, chunk_size, overlap, align)
    names = [f"{volume.name}.sgy" for volume in plan.volumes]
    if "quality" in extras:
        names.append(QUALITY)
    if plan.facies:
        names.append(REALIZATIONS)
    labels = plan.units(units)
    with sole_use(out) as claim:
        folder = Folder(claim.out, names, plan.paths, overwrite)
        return _invert(plan, folder, claim.check, workers, labels, show)


def _invert(
    plan: Plan,
    folder: Folder,
    check_use: Callable[[], None],
    workers: Workers,
    labels: tuple[str, str],
    show: bool,
) -> SurveyResult:
    """Check the inputs, solve and revise the chunks, join them, and publish the files."""
    inputs, names = stamps(plan.paths), folder.outputs
    assumed, digest = _first_pass(plan, workers, show)
    plan.examine()
    check_use()
    work = folder.begin(fingerprint(digest, *plan.identity()))

    done = folder.finished(len(plan.files))
    job = Job(plan.options, plan.acquisition, assumed, plan.volumes, work, inputs, workers.stop)
    job = replace(job, is_final=not plan.revisions)

    def over_chunks(title: str, task: Any, items: Iterable[Any], before: int) -> None:
        with progress(None, title, len(done), "trace", show, before) as bar:
            for _, count in workers.run(task, items):
                check_use()
                bar.update(count)

    left = map(plan.chunk, plan.extents(done, workers.capacity()))
    over_chunks("Inverting", job, left, int(done.sum()))
    # Workers get this listing, since their own view of the folder may be stale.
    chunks = chunk_files(work)
    if plan.revisions:
        over_chunks("Revising", job.revise, _revised(plan, work, chunks, workers.threads), 0)
        chunks = chunk_files(work / REVISED)

    prior, files = assumed.prior.regularization, plan.files
    settings, columns = plan.settings(assumed), gather_columns(work, chunks, len(done))
    headers = [
        (volume.name, output_file_header(files, description(volume, labels, settings)))
        for volume in plan.volumes
    ]
    written = workers.run(partial(write_volume, work, chunks, len(done)), headers)
    list(progress(written, "Writing", len(headers), "file", show))
    columns |= {"inline": files.inline.copy(), "crossline": files.crossline.copy()}
    if QUALITY in names:
        write_quality(work, columns)
    if plan.facies:
        where = (columns[name] for name in ("inline", "crossline", "x", "y"))
        write_realizations(work, chunks, Places(files.time, *where))
    check_use()
    folder.publish({"units": labels, "settings": settings, **plan.record()})
    _warn(plan, columns)
    return SurveyResult(
        paths={Path(name).stem: folder.out / name for name in names},
        **{name: columns[name] for name in ("inline", "crossline", "fit", "status", "iterations")},
        regularization=prior,
        noise_std=prior.noise_std,
        noise=assumed.noise,
        prior=assumed.prior.given,
        _line_bytes=line_bytes(files),
        _run=Run(plan, assumed, inputs | stamps([folder.out / RECORD]), trust_in(columns)),
    )


def _warn(plan: Plan, columns: dict[str, Any]) -> None:
    """Give the warnings of `invert` and `posterior`, once for the whole survey."""
    energy, left, flat, best, *signs = (columns[name].sum() for name in ("energy", "left", *SUMS))
    warn_if_steep(flat, best)
    Signs(*signs).warn(columns["status"], fit_from(energy, left).item)
    if plan.has_bands:
        as_if_lone = plan.options.lateral is not None and trust_in(columns) is None
        warn_of_bands(as_if_lone, columns["status"])


def _revised(plan: Plan, work: Path, chunks: list[Path], threads: int) -> Iterator[Any]:
    """Yield the tasks of `Job.revise`. Those that an interrupted run did are done afresh."""
    shutil.rmtree(work / REVISED, ignore_errors=True)
    (work / REVISED).mkdir(exist_ok=True)
    source = np.full(len(plan.files), -1)  # The first chunk that holds each trace.
    for k in reversed(range(len(chunks))):
        source[read_chunk(chunks[k], "traces")[0]] = k
    check_whole(work, source >= 0)
    blocks = Blocks(partial(solved_blocks, chunks, len(source), bool(plan.facies)), threads)
    for revision in plan.revisions:
        blocks = blocks.revised(revision(places_of(plan.files), plan.facies, blocks))
    for block in blocks.read():
        yield chunks[source[block.traces[0]]], plan.chunk(all_of(block.traces)), block


def _first_pass(plan: Plan, workers: Workers, show: bool) -> tuple[Assumptions, bytes]:
    """Measure all the traces, and return what that settles, with a digest of the inputs.

    It also gives the plan its ``credit``. Blocks that prove to hold wild traces are measured again.
    """
    blocks, work = plan.blocks(), partial(measure, plan.options, plan.acquisition)
    shape = 3, len(plan.acquisition), len(plan.files) if plan.options.is_robust else 0
    findings, digests, sizes = {}, {}, np.zeros(shape, np.float32)
    found = workers.run(work, map(plan.chunk, blocks))
    for k, outcome in progress(found, "Checking", len(blocks), "block", show):
        findings[k], digests[k], measured = outcome
        if measured is not None:
            sizes[:, :, blocks[k].traces[blocks[k].kept]] = measured
    plan.credit = credit = credit_from(sizes)
    if credit is not None:
        wild = credit.min(axis=(0, 1)) < 1
        again = [k for k, block in enumerate(blocks) if wild[block.traces[block.kept]].any()]
        for k, outcome in workers.run(work, (plan.chunk(blocks[k]) for k in again)):
            findings[again[k]] = outcome[0]
    ordered, nt0 = [findings[k] for k in sorted(findings)], len(plan.files.time)
    assumed = Assumptions.of(plan.options, ordered, plan.acquisition, nt0, "stacks")
    return assumed, b"".join(digests[k] for k in sorted(digests))
