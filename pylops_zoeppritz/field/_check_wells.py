"""The check of an inversion at its wells, wherever its result is kept."""

import os
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import Array
from ..inversion import Result
from ..io import grid_cells
from ..survey import SurveyResult, Volumes, trace_at
from ..wells import (
    NamedWells,
    Site,
    WellReport,
    flat_traces,
    logs_on,
    site_in,
    time_axis,
    well_report,
)
from ._drawn import survey_folder
from ._gain import checked_stacks

_HONOURED = (
    "the result was made to honour the calibration wells, so its errors, correlations and bands "
    "there test nothing. Run blind_test, or invert with honour_wells=False."
)


def check_wells(
    result: Result | SurveyResult | str | os.PathLike[str],
    logs: Any,
    time: ArrayLike | None = None,
    *,
    traces: Any = None,
    positions: Any = None,
    stacks: Any = None,
    m0: Any = None,
    wav: Any = None,
) -> WellReport:
    """Compare an inversion with the logs of one well or more, and name its likely mistakes.

    A good fit to the data hides a reversed polarity, a wavelet of the wrong scale, a late stack
    and swapped files. The synthetic of the logs shows them.

    Parameters
    ----------
    result : Result, SurveyResult or path
        From `invert`, `load_result` or `invert_survey`, or the folder of a finished survey.
    logs : Tie, TimeLogs or array_like, or a list or dict of them
        An array is ``(nt0, 3)``: vp, vs and rho on ``time``, with NaN in gaps. The keys of a
        dict name the wells. Logs in other usual units than the result's are converted.
        The ``wells`` of the figures, ``{name: (inline, crossline, logs)}``, need no ``positions``.
        For a result of plain `invert` without ``stacks``, their line numbers count from 0.
    time : array_like, optional
        ``(nt0,)``: the seismic time axis, in s. A survey may span only a part of it. By default,
        that of a survey or of a result of `Field.invert`.
    traces : int or tuple, or a list or dict of them, optional
        For a section or a cube in memory: the index of each well's trace, such as ``(2, 3)``
        for ``result.model[:, :, 2, 3]``.
    positions : tuple, or a list or dict of them, optional
        ``(inline, crossline)`` of each well: for a survey or, with ``stacks``, in place of
        ``traces``.
    stacks : Stacks, SeismicFiles or dict, optional
        The stacks that were inverted. For a result in memory they give the line numbers, and
        for a folder without residuals, the data.
    m0 : array_like, Background, or three paths, optional
        For a folder: the start, as for `invert_survey`.
    wav : array_like or list, optional
        For a folder whose ``survey.json`` holds no wavelets: those that were used.

    Returns
    -------
    WellReport
        It prints as a table. Its ``problems`` are sentences, and none for a sound inversion.

    Notes
    -----
    Each kind of problem has its own keyword, for scripts to search:

    - *polarity*: the data have the opposite sign to the synthetic, in all stacks or in some.
    - *scale*: the wavelets are off by more than 1.7 times, or one stack's by more than 2.
    - *align*: a stack is off the others by 5 ms, or by a tenth of a period if that is less.
    - *swapped*: the logs explain the data better with the near and far stacks exchanged.
    - *shift*: all stacks are off the logs, by as much as for *align*.
    - *phase*: the wavelet is 45 to 135 degrees out.
    - *does not tie*: the synthetic matches no better than chance, so no mistake can be named.
    - *worse*: an error is over a fifth larger than the start's, and has risen by over 1 % of Ip, 2
      % of Vp/Vs or 0.5 % of density.
    - *gained nothing*: the error in Ip fell by less than a tenth, from a start over 1 % out, and
      there is no other problem. A wavelet of the wrong shape can do this and still tie well.

    Mistakes are sought in the PP data, and need vp, density and some vs over about 0.1 s. Shifts
    are sought up to one and a half periods, and lags between stacks up to half a period. What a tie
    has already corrected is not reported. Prefer a `Tie` as ``logs``, since it has the shift.

    A result of `Field.invert` honours its wells, so only the mistakes in the data show there. A
    note says so.

    Each well is compared with one trace, whose band is computed without ``lateral``. A folder's
    bands need the outputs ``"std"``, ``"p_impedance"`` and ``"vp_vs"``. A folder does not hold the
    gain, so after ``gain=`` it needs the ``"residual"`` output, and refuses the raw ``stacks``.

    Examples
    --------
    >>> logs, time = pz.datasets.layered_earth(300), np.arange(300) * 0.002
    >>> wav, m0 = pylops.utils.wavelets.ricker(time[:31], 30)[0], pz.Background(time, logs).at()
    >>> data = pz.PrestackModelling(wav, [8, 22, 37], nt0=300) @ logs
    >>> pz.check_wells(pz.invert(data, [8, 22, 37], wav, m0), logs, time).problems
    []
    >>> report = pz.check_wells(pz.invert(data, [8, 22, 37], -wav, m0), logs, time)
    >>> report.problems[0].split(":")[0]
    'The polarity looks reversed'
    """
    wells = NamedWells.checked(logs, positions)
    stacks = None if stacks is None else checked_stacks(stacks)
    if isinstance(result, Result):
        _refuse("a Result, which holds its own", m0=m0, wav=wav)
        if time is None:
            if result.places is None:
                raise TypeError("result does not know its times. Pass time, the axis in s.")
            time = result.places.time
        given = axis = time_axis(time, len(result.model))
        spatdims = result.model.shape[2:]
        if wells.positions is None:
            _refuse("a Result without positions", stacks=stacks)
            indices = flat_traces(traces, wells.names, spatdims)
        else:
            _refuse("positions", traces=traces)
            stacks = result.places if stacks is None else stacks
            if positions is None and stacks is None:
                indices = _counted(wells.positions, spatdims)
            else:
                indices = _located(wells.positions, stacks, spatdims)
        sites, options = [site_in(result, trace) for trace in indices], result.options
    elif isinstance(result, SurveyResult | str | os.PathLike):
        if wells.positions is None or traces is not None:
            raise ValueError(
                "A survey places its wells by line numbers. Pass positions=(inline, crossline), "
                "one pair for each well, and no traces."
            )
        volumes, sites = _in_survey(result, wells.positions, m0, stacks, wav)
        axis, options = volumes.time, volumes.options
        given = axis if time is None else time_axis(time)
    else:
        raise TypeError(
            f"result is a {type(result).__name__}. Pass what invert or invert_survey returned, "
            "or a survey's folder."
        )
    if options.get("honour_wells"):
        sites = [replace(site, notes=(_HONOURED, *site.notes)) for site in sites]
    return well_report(logs_on(wells, given, axis), sites, axis)


def _refuse(reason: str, **options: Any) -> None:
    """Raise if any of the options was given, since it has no effect with ``reason``."""
    if given := [name for name, value in options.items() if value is not None]:
        raise ValueError(f"{given[0]} has no effect with {reason}. Leave it out.")


def _counted(places: Array, spatdims: tuple[int, ...]) -> list[int]:
    """Return the flat indices of lines that count from 0, where a section is inline 0."""
    shape = int(np.prod(spatdims[:-1])), int(np.prod(spatdims[-1:]))
    wrong = ((places % 1 != 0) | (places < 0) | (places >= shape)).any(axis=1)
    if wrong.any():
        place = places[wrong][0]
        raise ValueError(
            f"logs has a well at ({place[0]:g}, {place[1]:g}), and the result's inlines and "
            f"crosslines run from (0, 0) to ({shape[0] - 1}, {shape[1] - 1}). For a survey's line "
            "numbers, pass the stacks= that were inverted."
        )
    return list(np.ravel_multi_index(tuple(places.astype(int).T), shape))


def _located(positions: Array, stacks: Any, spatdims: tuple[int, ...]) -> list[int]:
    """Return the flat indices of line numbers, in a result of ``stacks.data`` or its cube."""
    if stacks is None:
        raise ValueError(
            "A Result has no line numbers. With positions, pass the stacks= that were inverted; "
            "or give each well's index as traces=."
        )
    found = [trace_at("stacks", stacks, position) for position in positions]
    if (spatdims or (1,)) == (len(stacks.inline),):
        return found
    rows, columns = grid_cells(stacks.inline, stacks.crossline)
    if spatdims != (rows.max() + 1, columns.max() + 1):
        raise ValueError(
            f"result has {spatdims or 1} traces, which are those of neither stacks.data nor "
            "stacks.cube(). Give each well's index as traces=."
        )
    return list(np.ravel_multi_index((rows[found], columns[found]), spatdims))


def _in_survey(
    survey: Any, positions: Array, m0: Any, stacks: Any, wav: Any
) -> tuple[Volumes, list[Site]]:
    """Return the survey's files, and what it has at the wells."""
    run = survey._run if isinstance(survey, SurveyResult) else None
    volumes = Volumes(survey_folder(survey))
    if run and run.is_current():
        _refuse("a SurveyResult, which remembers its own", m0=m0, stacks=stacks, wav=wav)
        return volumes, [run.site(place, volumes.model(place)) for place in positions]
    sites = volumes.sites(positions, m0, stacks, wav)
    if run:
        stale = "the survey's files have changed since the call, so only its folder was used."
        sites = [replace(site, notes=(stale, *site.notes)) for site in sites]
    return volumes, sites
