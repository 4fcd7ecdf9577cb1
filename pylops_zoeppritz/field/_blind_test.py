"""The blind test: each well is inverted with what the other wells alone can tell."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._support import Array, progress, weight_array
from ..inversion import FaciesPrior, Prior, Result, facies_of, invert, usual_weight, with_rock
from ..wells import (
    NamedWells,
    WellReport,
    facies_problems,
    facies_scores,
    site_in,
    time_axis,
    well_report,
)
from ._curves import Curve
from ._evidence import (
    Evidence,
    FieldWell,
    Learnt,
    field_logs,
    fluids_of,
    has_zones,
    kept_logs,
)
from ._levelling import Levelling
from ._options import assumed, stated
from ._properties import blind_scores


def blind_test(
    gathers: Any,
    theta: ArrayLike,
    time: ArrayLike,
    logs: Any,
    *,
    positions: Any = None,
    tie: Mapping[str, Any] | None = None,
    background: Mapping[str, Any] | None = None,
    **options: Any,
) -> WellReport:
    """Leave each well out of the wavelets, the noise, the background and the prior in turn.

    A well that built the start flatters the result. This test tells what to expect at the next
    well. The logs that are left out are only moved in time to meet their gather, and then scored.
    For a field from `calibrate`, call `Field.blind_test`.

    Parameters
    ----------
    gathers : list or dict of array_like
        The ``(nt0, ntheta)`` gather at each well.
    theta : array_like
        Angles in degrees, or ``(low, high)`` ranges.
    time : array_like
        ``(nt0,)``, in s.
    logs : list or dict
        Of two wells or more, as for `check_wells`.
    positions : list or dict, optional
        ``(inline, crossline)`` of each well, unless ``logs`` holds them.
    tie : dict, optional
        Options of `tie_wells`, such as ``{"max_shift": 0.01}``.
    background : dict, optional
        Options of `Background`, such as ``{"horizon": picks}``.
    **options
        Those of `invert`. Unless they give a noise or a prior, those of the other wells serve.
        ``post_critical`` applies to the ties too, and they leave out samples of zero weight.

    Returns
    -------
    WellReport
        Its start is the background from the other wells.

    Examples
    --------
    >>> logs = [pz.datasets.layered_earth(300, 3)[:, :, k] for k in range(3)]
    >>> time, theta = np.arange(300) * 0.002, [8, 22, 37]
    >>> wav = pylops.utils.wavelets.ricker(time[:31], 30)[0]
    >>> gathers = [pz.PrestackModelling(wav, theta, nt0=300) @ well for well in logs]
    >>> places = [(1, 0), (1, 50), (1, 100)]
    >>> report = pz.blind_test(gathers, theta, time, logs, positions=places, tie={"wav": wav})
    >>> report.error[:, 0] < report.start_error[:, 0]
    array([ True,  True,  True])
    """
    wells, axis = NamedWells.checked(logs, positions), time_axis(time)
    if len(wells.names) < 2:
        raise ValueError("logs holds one well, and a blind test needs two. Use check_wells.")
    if wells.positions is None:
        raise ValueError("The wells have no places. Pass positions=, an (inline, crossline) each.")
    data = _gathers(gathers, wells, len(axis))
    found = {
        name: FieldWell(gather, log, np.tile(place, (len(axis), 1)))
        for (name, log), gather, place in zip(
            kept_logs(wells, axis).items(), data, wells.positions, strict=True
        )
    }
    tying = {"post_critical": options.get("post_critical", "real"), **(tie or {})}
    return blind_report(Evidence(found, theta, axis, tying, dict(background or {})), options)


def _gathers(gathers: Any, wells: NamedWells, nt0: int) -> list[Any]:
    """Return the gathers in the order of the wells, checked to share one shape."""
    ordered = wells.one_each("gathers", gathers)
    for name, gather in zip(wells.names, ordered, strict=True):
        if np.ndim(gather) != 2 or np.shape(gather) != (nt0, np.shape(ordered[0])[1]):
            raise ValueError(
                f"gathers[{name}] has shape {np.shape(gather)}. Give ({nt0}, ntheta), on time, "
                "with the same stacks at every well."
            )
    return [np.asarray(gather) for gather in ordered]


def blind_report(
    evidence: Evidence,
    options: dict[str, Any],
    prior: Any = None,
    curves: Sequence[Curve] = (),
    levelling: Levelling | None = None,
) -> WellReport:
    """Invert each well's gather with what the others tell, and score its rock, facies and curves.

    Each fold gets the fluids that were added to the field's ``prior``, and with ``levelling``, the
    contacts of the other wells.
    """
    _check_folds(evidence, options)
    if (weights := options.get("weights")) is not None:
        shape = next(iter(evidence.wells.values())).gather.shape
        weights = weight_array("weights", weights, shape)
        evidence = replace(evidence, wanted=np.broadcast_to(weights > 0, shape))
    names, dt = _scored_facies(evidence, options, prior), evidence.time[1] - evidence.time[0]
    show, options = options.get("show", False), options | {"show": False}
    wells = progress(evidence.wells.items(), "Blind test", len(evidence.wells), "well", show)
    logs, sites, of_facies, of_curves = {}, [], [], []
    for k, (name, well) in enumerate(wells):
        learnt = evidence.learn(without=name)
        tie, fold = evidence.tied.aligned(k, learnt.wav), _with_fluids(learnt.prior, prior)
        given = assumed(learnt.noise, fold, options, usual_weight(weights))
        result, logs[name] = _inverted(evidence, well, learnt, given), tie.logs
        site = site_in(result)
        if levelling:
            result = levelling.in_fold(evidence, name, learnt.ties, result)
        if names:
            labels = well.facies(evidence.time, tie.shift)
            scores, notes = facies_scores(result, labels, names, dt)
            problems = facies_problems(result, labels, names, scores, learnt.wav, dt)
            site = replace(site, notes=(*site.notes, *notes), problems=tuple(problems))
            of_facies.append(scores)
        scores, notes = blind_scores(curves, name, tie, learnt.ties, result)
        sites.append(replace(site, notes=(*site.notes, *notes)))
        of_curves.append(scores)
    figures = _facies_figures(evidence, names, of_facies) if names else {}
    if curves:
        keys = "curve_error", "curve_start_error", "curve_correlation"
        figures |= dict(zip(keys, np.swapaxes(of_curves, 0, 1), strict=True))
        figures["curves"] = [curve.name for curve in curves]
    return replace(well_report(logs, sites, evidence.time), **figures)


def _check_folds(evidence: Evidence, options: dict[str, Any]) -> None:
    if len(evidence.wells) < 2:
        raise ValueError("There is one well, and a blind test needs two. Use check_wells.")
    logs = field_logs(evidence.wells, evidence.time)
    if len(sheared := [name for name, log in logs.items() if (log[:, 1] > 0).any()]) == 1:
        raise ValueError(
            f"Only well {sheared[0]} has a shear log, so the others cannot do without it, and "
            "a blind test needs two such wells. Use check_wells."
        )
    if stated(options, "gain"):
        raise TypeError(
            "A blind test takes no gain, since its ties need it too. Pass it to calibrate, "
            "or divide the gathers by it."
        )


def _scored_facies(evidence: Evidence, options: dict[str, Any], prior: Any) -> list[str]:
    """Return the labels' names and then any added ones, or none if options rule facies out."""
    given = options.get("prior")
    if not evidence.facies or isinstance(given, Prior) or stated(options, "regularization"):
        return []
    added = facies_of(given) or [fluid.name for fluid in fluids_of(prior)]
    return list(dict.fromkeys([*evidence.facies, *added]))


def _with_fluids(fold: Prior | FaciesPrior, whole: Any) -> Prior | FaciesPrior:
    """Add the fluids of the ``whole`` field's prior that a fold lacks, where it has their rock."""
    if not isinstance(fold, FaciesPrior):
        return fold
    with warnings.catch_warnings():  # Any doubt was given when they were first added.
        warnings.simplefilter("ignore")
        for fluid in fluids_of(whole):
            if fluid.rock in fold.names and fluid.name not in fold.names:
                fold = with_rock(fold, fluid)
    return fold


def _inverted(
    evidence: Evidence, well: FieldWell, learnt: Learnt, options: dict[str, Any]
) -> Result:
    """Invert one well's gather with what was learnt, and the background along its path."""
    m0, doubt = well.along(learnt.background.at), well.along(learnt.background.covariance)
    given: dict[str, Any] = {"m0_covariance": doubt} | options
    if has_zones(given.get("prior")) and evidence.zones is not None:
        given.setdefault("horizons", evidence.horizons_at(well))
    with warnings.catch_warnings():  # A fold may lack a facies, and the report then says so.
        warnings.filterwarnings("ignore", "The facies explain the data much worse")
        return invert(well.gather, evidence.theta, learnt.wav, m0, **given)


def _facies_figures(evidence: Evidence, names: list[str], scores: list[Array]) -> dict[str, Any]:
    """Return a report's figures from each well's `facies_scores`, without the commonest facies."""
    labels = np.concatenate([well.facies(evidence.time) for well in evidence.wells.values()])
    commonest = int(np.bincount(labels[labels >= 0].astype(int)).argmax())
    keys = "overlap", "logged_thickness", "thickness", "thickness_p90", "thickness_p10"
    kept = np.delete(scores, commonest, axis=2).swapaxes(0, 1)
    return dict(zip(keys, kept, strict=True), facies=names[:commonest] + names[commonest + 1 :])
