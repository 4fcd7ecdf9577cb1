"""A curve of the wells as a volume, from the facies and the elastic model."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from .._support import (
    DENSITY_UNITS,
    VELOCITY_UNITS,
    Array,
    check_choice,
    flatten_traces,
    split,
    unit_names,
    warn,
)
from ..inversion import Result, facies_of
from ..io import curve_key
from ..survey import (
    OUTPUTS,
    SurveyResult,
    applied,
    derived_file,
    open_outputs,
    read_record,
    with_derived,
)
from ..wells import Tie, curve_scores, interval_means, on_time
from ._curves import Curve, curve_names, well_curve
from ._drawn import survey_folder, units_of
from ._evidence import Evidence, fluids_of

# Of an inverted ln(vp, vs, rho): a few per cent. Logs alone would lean on density, and on
# differences between the three, that seismic data do not resolve.
_INVERTED_ERROR = 0.03


@dataclass(frozen=True, eq=False)
class Relation:
    """A curve as its mean in each facies, plus slopes on the rock's departure from that facies.

    It is linear, so it carries the mean of an inversion into the mean of the curve. It is learned
    from logs alone, and so is the same whether or not a result honours them.
    """

    means: Array  # (nfacies,), or (1,) without facies.
    rocks: Array  # (nfacies, 4): the mean ln(vp, vs, rho) in SI units, and time in s.
    slopes: Array  # (4,)
    limits: tuple[float, float]  # Of the logged values.
    departures: Array  # (2, 4): the least and the greatest that the wells met.
    usual: float  # The wells' mean.
    notes: tuple[str, ...]

    def __call__(self, time: Array, units: Sequence[str], model: Array, facies: Array) -> Array:
        """Return ``(nt0, n)``, from ``(nt0, 3, n)`` and ``(nt0, nfacies, n)`` probabilities."""
        chances = facies.swapaxes(1, 2) if facies.size else np.ones((len(time), 1, 1))
        departure = (_features(model, time, units) - chances @ self.rocks).clip(*self.departures)
        return np.asarray((chances @ self.means + departure @ self.slopes).clip(*self.limits))


def _features(model: Array, time: Array, units: Sequence[str] = ()) -> Array:
    """Return ``(nt0, n, 4)`` from ``(nt0, 3, n)``, whose units are guessed unless known."""
    if not (units and units[0] in VELOCITY_UNITS and units[1] in DENSITY_UNITS):
        units = unit_names(model, None)
    sizes = [VELOCITY_UNITS[units[0]]] * 2 + [DENSITY_UNITS[units[1]]]
    rock = np.log(np.maximum(model.swapaxes(1, 2) * sizes, 1.0))  # A fluid's vs is zero.
    return np.dstack([rock, np.broadcast_to(time[:, None], rock.shape[:2])])


def _sampled(curve: Curve, well: str, tie: Tie) -> Array:
    """Return ``(nt0, 1 + nfacies)``: the curve and each facies' share, moved as the tie was."""
    logs, values, labels = curve.wells[well]
    shares = [np.where(labels < 0, np.nan, labels == k) for k in range(len(curve.facies))]
    return interval_means(logs, np.array([values, *shares]), curve.time, tie.shift)


def relation(curve: Curve, ties: dict[str, Tie], facies: Sequence[str], prior: Any) -> Relation:
    """Learn a curve at some wells, for a result with these ``facies``, or with none."""
    wells = [name for name in curve.wells if name in ties]
    if curve.is_saturation and not facies:
        raise ValueError(
            f"Seismic data can hardly see {curve.name}, so it is taken from the wells facies by "
            "facies, and the result has none. Give calibrate names and labels, and invert again."
        )
    empty = np.empty((0, 5 + len(curve.facies)))
    rows = np.vstack([empty, *(_rows(curve, name, ties[name]) for name in wells)])
    if curve.is_saturation:
        rows[:, :4] = 0.0  # It needs no elastic log, and gets no slopes.
    rows = rows if facies else np.c_[rows[:, :5], np.ones(len(rows))]
    rows = rows[np.isfinite(rows).all(axis=1)]
    if not rows[:, 5:].any():
        raise ValueError(
            f"No well has {curve.name} within the seismic data where it also has vp, vs and rho"
            f"{' and labels' * bool(facies)}. Calibrate with one that does."
        )
    met = np.flatnonzero(rows[:, 5:].sum(axis=0) >= 1)  # For a whole sample, in all.
    centres = np.linalg.lstsq(rows[:, 5 + met], rows[:, :5], rcond=None)[0]
    left = rows[:, :5] - rows[:, 5 + met] @ centres
    spread = left.T @ left / len(left)
    noise = np.diag([_INVERTED_ERROR**2] * 3 + [(curve.time[1] - curve.time[0]) ** 2])
    slopes = np.linalg.solve(spread[:4, :4] + noise, spread[:4, 4])
    notes, mean = list[str](), rows[:, :5].mean(axis=0)
    if facies:
        known = {curve.facies[k]: centre for k, centre in zip(met, centres, strict=True)}
        centres, notes = _by_facies(curve, known, mean, facies, prior)
    logged = np.concatenate([curve.wells[name].values for name in wells])
    limits = float(np.nanmin(logged)), float(np.nanmax(logged))
    departures = np.array([left[:, :4].min(axis=0), left[:, :4].max(axis=0)])
    means = centres[:, 4].clip(*limits)
    return Relation(means, centres[:, :4], slopes, limits, departures, mean[4], tuple(notes))


def _rows(curve: Curve, well: str, tie: Tie) -> Array:
    """Return a well's four features, its curve and its facies' shares, at each sample."""
    logs = on_time("logs", tie.logs, tie.time, curve.time)
    return np.c_[_features(logs[:, :, None], curve.time)[:, 0], _sampled(curve, well, tie)]


def _by_facies(
    curve: Curve, known: dict[str, Array], mean: Array, facies: Sequence[str], prior: Any
) -> tuple[Array, list[str]]:
    """Return the features and the curve of each of a result's facies, and any doubts."""
    for fluid in () if curve.is_saturation else fluids_of(prior):
        if fluid.rock in known:
            known.setdefault(fluid.name, known[fluid.rock] + np.r_[np.log(fluid.factors), 0, 0])
    lacking = [name for name in facies if name not in known]
    if lacking and curve.is_saturation:
        raise ValueError(
            f"{curve.name} is taken from the wells facies by facies, and none logged it in "
            f"{lacking[0]!r}. Weigh values of your own by result.facies, or give pore_volume "
            "water= as a number."
        )
    doubt = "no well logged {} in {!r}, which is taken for the wells' average rock."
    notes = [doubt.format(curve.name, name) for name in lacking]
    return np.array([known.get(name, mean) for name in facies]), notes


def _warned(found: Relation) -> Relation:
    for note in found.notes:
        warn(f"{note[0].upper()}{note[1:]} Calibrate with a well that did.")
    return found


def _in_memory(found: Relation, result: Result, time: Array) -> Array:
    """Return the curve in the shape of ``result.vp``."""
    model, values = flatten_traces(result.model), np.empty(result.vp.shape)
    facies = model[:, :0] if result.facies is None else flatten_traces(result.facies)
    units = units_of(result)
    for some in split(model.shape[2], 256):
        block = found(time, units, model[:, :, some], facies[:, :, some])
        values.reshape(len(time), -1)[:, some] = block
    return values


def predict(curve: Curve, ties: dict[str, Tie], prior: Any, result: Any) -> Array:
    """Do the work of `Field.predict`. ``prior`` tells a survey's added fluids."""
    if not isinstance(result, Result):
        files, facies = open_outputs(folder := survey_folder(result))
        found = _warned(relation(curve, ties, facies, getattr(result, "prior", prior)))
        rule = partial(found, files.time, read_record(folder).get("units", ()))
        return np.hstack([values for _, values in applied(files, rule)])
    time = result.places.time if result.places else curve.time
    if len(time) != len(result.model):
        raise ValueError(
            f"result has {len(result.model)} samples and no times, and the field has {len(time)}. "
            "Pass a result of field.invert."
        )
    found = _warned(relation(curve, ties, facies_of(result.prior), result.prior))
    return _in_memory(found, result, time)


def take_curves(
    options: dict[str, Any],
    evidence: Evidence,
    ties: dict[str, Tie],
    prior: Any,
    out: str | os.PathLike[str],
) -> dict[str, tuple[Curve, Relation]]:
    """Take the curves out of a survey's ``outputs``, and learn them before any work is done."""
    given, known = options.get("outputs", ()), curve_names(evidence)
    outputs = [given] if isinstance(given, str) else list(given)
    names = [name for name in outputs if name not in OUTPUTS] if known else []
    options["outputs"], learnt = [name for name in outputs if name not in names], {}
    for name in names:
        if not isinstance(name, str) or curve_key(name) not in map(curve_key, known):
            check_choice("An item of outputs", name, [*OUTPUTS, *known])
    for name in dict.fromkeys(names):
        curve = well_curve(evidence, name)
        learnt[name] = curve, _warned(relation(curve, ties, facies_of(prior), prior))
        path = Path(out).expanduser() / derived_file(name)
        if path.exists() and not options.get("overwrite"):
            raise FileExistsError(f"{path} exists. Choose another out, or pass overwrite=True.")
    return learnt


def with_curves(survey: SurveyResult, learnt: dict[str, tuple[Curve, Relation]]) -> SurveyResult:
    """Write the curves of `take_curves` beside a finished survey's other files."""
    folder = survey_folder(survey)
    time, units = open_outputs(folder)[0].time, read_record(folder)["units"]
    for name, (curve, found) in learnt.items():
        source = "the facies and the elastic model"
        if curve.is_saturation:
            source = "the wells' mean in each facies: seismic data can hardly see it"
        lines = [
            f"{name}, within {found.limits[0]:.4g} to {found.limits[1]:.4g}, from {source}",
            "The sample at time t stands for the interval that ends at t.",
            f"Learned at wells {', '.join(curve.wells)}"[:220],
        ]
        survey = with_derived(survey, name, lines, partial(found, time, units))
    return survey


def blind_scores(
    curves: Sequence[Curve], well: str, tie: Tie, others: dict[str, Tie], result: Result
) -> tuple[Array, list[str]]:
    """Return ``(3, ncurves)`` of `curve_scores` at a well, as learned without it, and notes."""
    scores, notes = np.full((3, len(curves)), np.nan), list[str]()
    for k, curve in enumerate(curves):
        if well not in curve.wells:
            notes.append(f"there is no {curve.name} to score.")
            continue
        try:
            found = relation(curve, others, facies_of(result.prior), result.prior)
        except ValueError:
            notes.append(f"the other wells cannot give {curve.name} for this fold's facies.")
            continue
        predicted, logged = _in_memory(found, result, curve.time), _sampled(curve, well, tie)
        scores[:, k] = curve_scores(predicted, found.usual, logged[:, 0], tie.wav)
        notes += found.notes
        if np.isnan(scores[0, k]):
            notes.append(f"the logs have too few samples of {curve.name} for any figure.")
    return scores, notes
