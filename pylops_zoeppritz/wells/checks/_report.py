"""How close an inversion comes to the logs."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from ..._support import DENSITY_UNITS, PARAMETERS, VELOCITY_UNITS, Array, unit_names
from ...inversion import DataSet
from .._logs import impossible
from .._named import well_label
from ._match import wavelet_band
from ._mistakes import diagnose
from ._sites import Site

_PROPERTIES = ("Ip", "Vp/Vs", "density")
_FEWEST_SAMPLES = 8  # An error or a correlation over fewer is chance.
_BAND_90 = 1.6449  # Standard deviations to either side, which hold 90 % of a Gaussian.
# Harm is a problem when the error grows by this factor, and by these shares of Ip, Vp/Vs and
# density. Where a property barely varies, any move multiplies an error that is of no account.
_WORSE, _MATERIAL = 1.2, np.array([0.01, 0.02, 0.005])
# Data tell most about Ip, so sound ones bring its error below this share of the start's.
_BETTER = 0.9
# No start is further than these factors from a well's vp, vs and rho.
_FURTHEST = (1.7, 2.5, 1.4)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WellReport:
    """An inversion against its wells, from `check_wells` or `blind_test`. It prints as a table.

    The figures are ``(nwells, 3)``: for P impedance, Vp/Vs and density. One that could not be
    measured is NaN, and ``notes`` says why.

    Attributes
    ----------
    wells : list of str
        Their names or, if they have none, their numbers from 0.
    error, start_error : numpy.ndarray
        The RMS difference from the logs of the result and of its start, in the result's units.
        All three are first filtered to the seismic band.
    correlation, start_correlation : numpy.ndarray
        Their correlation with the logs, filtered likewise. It is zero for a constant.
    coverage : numpy.ndarray
        The share of the unfiltered logs that the 90 % band of `posterior` holds.
    problems : list of str
        Each likely mistake, with its remedy. It is empty for a sound inversion.
    notes : list of str
        What was converted, and what could not be checked.
    facies : list of str
        From `Field.blind_test` of a field with facies: all but the commonest. The figures below
        are ``(nwells, nfacies)``, over the samples that a well has labels for.
    overlap : numpy.ndarray
        The samples that are both logged as the facies and given over one half, as a share of
        those that are either. NaN if there are none.
    logged_thickness, thickness : numpy.ndarray
        In s: that of the labels, and the mean that was predicted.
    thickness_p90, thickness_p10 : numpy.ndarray
        The low and the high case of the prediction.
    curves : list of str
        From `Field.blind_test`: those that were predicted. The figures below are
        ``(nwells, ncurves)``, in the unit of `Field.predict`, and filtered to the seismic band.
    curve_error, curve_start_error : numpy.ndarray
        The RMS difference from the log of the prediction, and of the other wells' mean.
    curve_correlation : numpy.ndarray
        That of the prediction with the log.
    """

    wells: list[str]
    error: Array
    start_error: Array
    correlation: Array
    start_correlation: Array
    coverage: Array
    problems: list[str]
    notes: list[str]
    facies: list[str] = field(default_factory=list)
    overlap: Array = field(default_factory=lambda: np.empty((0, 0)))
    logged_thickness: Array = field(default_factory=lambda: np.empty((0, 0)))
    thickness: Array = field(default_factory=lambda: np.empty((0, 0)))
    thickness_p90: Array = field(default_factory=lambda: np.empty((0, 0)))
    thickness_p10: Array = field(default_factory=lambda: np.empty((0, 0)))
    curves: list[str] = field(default_factory=list)
    curve_error: Array = field(default_factory=lambda: np.empty((0, 0)))
    curve_start_error: Array = field(default_factory=lambda: np.empty((0, 0)))
    curve_correlation: Array = field(default_factory=lambda: np.empty((0, 0)))

    def __repr__(self) -> str:
        width = max(4, *map(len, self.wells))
        row = f"{{:{width}}}  {{:8}}{{:>10}}{{:>10}}{{:>9}}{{:>8}}{{:>11}}".format
        lines = [
            f"{'':{width + 10}}{'RMS error':>20}{'correlation':>17}{'within the':>11}",
            row("well", "property", "start", "result", "start", "result", "90 % band"),
        ]
        figures = self.start_error, self.error, self.start_correlation, self.correlation
        for k, j in np.ndindex(self.error.shape):
            cells = _cells((*figures, self.coverage), k, j, ".3g .3g .2f .2f .0%")
            lines.append(row("" if j else self.wells[k], _PROPERTIES[j], *cells))
        lines += self._facies_table(width) if self.facies else []
        lines += self._curve_table(width) if self.curves else []
        for title, sentences in (("Problems", self.problems), ("Notes", self.notes)):
            lines += [f"{title}:"] * bool(sentences)
            lines += [textwrap.fill(f"- {s}", 88, subsequent_indent="  ") for s in sentences]
        verdict = f"No problems were found{', but see the notes' * bool(self.notes)}."
        return "\n".join(lines + [verdict] * (not self.problems))

    def _facies_table(self, width: int) -> list[str]:
        named = max(6, *map(len, self.facies))
        row = f"{{:{width}}}  {{:{named}}}{{:>9}}{{:>9}}{{:>11}}{{:>16}}".format
        lines = [
            f"{'':{width + named + 11}}{'thickness, ms':>20}",
            row("well", "facies", "overlap", "logged", "predicted", "P90 to P10"),
        ]
        figures = self.logged_thickness, self.thickness, self.thickness_p90, self.thickness_p10
        for k, j in np.ndindex(self.overlap.shape):
            logged, mean, low, high = (f"{1000 * a[k, j]:.1f}" for a in figures)
            cells = [*_cells([self.overlap], k, j, ".2f"), logged, mean, f"{low} to {high}"]
            cells = ["-"] * 4 if np.isnan(self.thickness[k, j]) else cells
            lines.append(row("" if j else self.wells[k], self.facies[j], *cells))
        return lines

    def _curve_table(self, width: int) -> list[str]:
        named = max(5, *map(len, self.curves))
        row = f"{{:{width}}}  {{:{named}}}{{:>14}}{{:>11}}{{:>13}}".format
        lines = [
            f"{'':{width + named + 2}}{'RMS error':>25}",
            row("well", "curve", "others' mean", "predicted", "correlation"),
        ]
        figures = self.curve_start_error, self.curve_error, self.curve_correlation
        for k, j in np.ndindex(self.curve_error.shape):
            cells = _cells(figures, k, j, ".3g .3g .2f")
            lines.append(row("" if j else self.wells[k], self.curves[j], *cells))
        return lines


def _cells(figures: Sequence[Array], row: int, column: int, forms: str) -> list[str]:
    """Print one item of each figure in its own form, or a dash if it is unknown."""
    items = zip((figure[row, column] for figure in figures), forms.split(), strict=True)
    return ["-" if np.isnan(item) else format(item, form) for item, form in items]


def curve_scores(predicted: Array, usual: float, logged: Array, wav: Array) -> Array:
    """Return the RMS errors of a prediction and of a constant, and the prediction's correlation.

    They are NaN if the log has too few samples. ``wav`` is ``(nwav, ntheta)``.
    """
    known = np.flatnonzero(np.isfinite(logged))
    if len(known) < _FEWEST_SAMPLES:
        return np.full(3, np.nan)
    top = wavelet_band(tuple(wav.T)).top
    log = _filtered(logged, known, top)
    error, correlation = _compared(_filtered(predicted, known, top), log)
    return np.array([error, np.sqrt(np.mean((log - usual) ** 2)), correlation])


def well_report(logs: dict[str, Array], sites: list[Site], time: Array) -> WellReport:
    """Score each site against its logs, which are on ``time``."""
    dt, figures = time[1] - time[0], []
    problems, notes = dict[str, list[str]](), dict[str, list[str]]()
    for (name, given), site in zip(logs.items(), sites, strict=True):
        label = well_label(name, logs)
        _check_logs(label, given, time)
        well, remarks = in_units(label, given, site.model if site.start is None else site.start)
        scores, harm, idle, gaps = _scores(well, site)
        figures.append(scores)
        mistakes, unchecked = list[str](), list[str]()
        if site.data is not None and site.acquisition is not None:
            counted = site.counted
            if counted is None:
                counted = DataSet(site.data[:, :, None]).counted()[:, :, 0]
            mistakes, unchecked = diagnose(site.data, counted, well, site.acquisition, dt)
        for found, sentences in (
            # A lack of gain is named only where nothing else explains it.
            (problems, [*((mistakes + harm) or idle), *site.problems]),
            (notes, [*remarks, *site.notes, *gaps, *unchecked]),
        ):
            for sentence in sentences:
                found.setdefault(sentence, []).append(name)
    start_error, start_correlation, error, correlation, coverage = np.swapaxes(figures, 0, 1)
    return WellReport(
        wells=list(logs),
        error=error,
        start_error=start_error,
        correlation=correlation,
        start_correlation=start_correlation,
        coverage=coverage,
        problems=_sentences(problems, list(logs)),
        notes=_sentences(notes, list(logs)),
    )


def _sentences(found: dict[str, list[str]], wells: list[str]) -> list[str]:
    if wells == ["0"]:
        return [text[0].upper() + text[1:] for text in found]
    return [f"At well{'s' * (len(at) > 1)} {', '.join(at)}, {text}" for text, at in found.items()]


def _check_logs(name: str, logs: Array, time: Array) -> None:
    if (wrong := impossible(logs)).any():
        row, k = np.argwhere(wrong)[0]
        raise ValueError(
            f"{name} has a {PARAMETERS[k]} of {logs[row, k]:g} at {time[row]:g} s. "
            "Mark gaps with NaN."
        )
    if np.isfinite(_properties(logs)).sum(axis=0).max() < _FEWEST_SAMPLES:
        raise ValueError(
            f"{name} has fewer than {_FEWEST_SAMPLES} samples from {time[0]:g} to {time[-1]:g} s. "
            "Check time, and the well's time-depth relation."
        )


def in_units(name: str, logs: Array, model: Array) -> tuple[Array, list[str]]:
    """Return the logs in the model's units, and a note if they were in others."""
    ratios, factors, notes = np.ones(3), np.ones(3), []
    for k in range(3):
        if (both := (logs[:, k] > 0) & (model[:, k] > 0)).any():
            ratios[k] = np.median(model[both, k] / logs[both, k])
    velocity, density = unit_names(model, None)
    for columns, sizes, ours in (([0, 1], VELOCITY_UNITS, velocity), ([2], DENSITY_UNITS, density)):
        ratio = ratios[columns[0]] * sizes[ours]
        theirs = min(sizes, key=lambda unit: abs(np.log(sizes[unit] / ratio)))
        if theirs != ours:
            factors[columns] = sizes[theirs] / sizes[ours]
            notes.append(f"the logs were converted from {theirs} to the result's {ours}.")
    far = (np.abs(np.log(ratios / factors)) > np.log(_FURTHEST)) & (ratios != 1)
    if far.any():
        k = int(far.argmax())
        usual = np.nanmedian(logs[:, k])
        raise ValueError(
            f"{name} has a {PARAMETERS[k]} of about {usual:.4g} where the inversion has "
            f"{usual * ratios[k]:.4g}. Give vp, vs and rho in that order, in the units of m0."
        )
    return logs * factors, notes


def _properties(model: Array) -> Array:
    vp, vs, rho = model.T
    return np.column_stack([vp * rho, vp / np.where(vs > 0, vs, np.nan), rho])


def _filtered(values: Array, known: NDArray[np.intp], top: float | None) -> Array:
    """Cut what lies above ``top`` cycles a sample, bridging the gaps. Return the known samples."""
    if top is None:
        return np.asarray(values[known])
    samples = np.arange(known[0], known[-1] + 1)
    spectrum = scipy.fft.dct(np.interp(samples, known, values[known]))
    # That of a fourth-order Butterworth filter, run both ways.
    response = 1 / (1 + (np.arange(len(samples)) / (2 * len(samples) * top)) ** 8)
    return np.asarray(scipy.fft.idct(spectrum * response)[known - known[0]])


def _compared(values: Array, logs: Array) -> tuple[float, float]:
    """Return the RMS error and the correlation."""
    varies = all(x.std() > 1e-7 * abs(x.mean()) for x in (values, logs))
    return np.sqrt(np.mean((values - logs) ** 2)), np.corrcoef(values, logs)[0, 1] if varies else 0


def _scores(logs: Array, site: Site) -> tuple[Array, list[str], list[str], list[str]]:
    """Return the five rows of figures of `well_report`, any harm, any lack of gain, and notes."""
    top = wavelet_band(site.acquisition.wavelets).top if site.acquisition else None
    true, model = _properties(logs), _properties(site.model)
    start = None if site.start is None else _properties(site.start)
    scores, harmed, idle = np.full((5, 3), np.nan), [], []
    notes = [] if top else ["without the wavelets, the logs were not filtered to the seismic band."]
    for j, name in enumerate(_PROPERTIES):
        known = np.flatnonzero(np.isfinite(true[:, j] + model[:, j]))
        if len(known) < _FEWEST_SAMPLES:
            notes.append(f"the logs have too few samples of {name} for any figure.")
            continue
        log = _filtered(true[:, j], known, top)
        scores[2:4, j] = _compared(_filtered(model[:, j], known, top), log)
        if start is not None:
            scores[:2, j] = _compared(_filtered(start[:, j], known, top), log)
        if site.std is not None and np.isfinite(site.std[:, j]).all():
            scores[4, j] = np.mean((np.abs(model - true) <= _BAND_90 * site.std)[known, j])
        before, after = scores[[0, 2], j] / log.mean()
        change = f"{name} (its error rose from {before:.1%} to {after:.1%})"
        if name == "Ip" and before > _MATERIAL[j] and after > _BETTER * before:
            idle.append(
                f"the inversion gained nothing in Ip to speak of: its error went from "
                f"{before:.1%} to {after:.1%}. Let tie_well "
                "find the wavelets, with no wav=, and pass noise=tie.noise and "
                "prior=Prior.from_well(...)."
            )
        if after > _WORSE * before and after - before > _MATERIAL[j]:
            harmed.append(change)
        elif after > _WORSE * before and after - before > 0.001:
            notes.append(f"the start is closer to the logs in {change}, by too little to matter.")
    problem = (
        f"the inversion made {' and '.join(harmed)} worse than the start. Mend any other problem "
        "first. Otherwise trust the data less: pass noise=tie.noise and prior=Prior.from_well(...)."
    )
    return scores, [problem] * bool(harmed), idle, notes
