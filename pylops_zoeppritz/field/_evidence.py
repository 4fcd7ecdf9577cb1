"""A field's wells beside their gathers, and what all of them, or all but one, can tell."""

import copy
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple, cast

import numpy as np
from numpy.typing import NDArray

from .._support import Advance, Array, corresponding, progress, si_if_possible, unseen, weight_array
from ..inversion import (
    FEWEST_LABELS,
    FaciesPrior,
    Noise,
    Prior,
    Result,
    ThinRock,
    added_fluids,
    as_one_rock,
    invert,
    usual_weight,
    with_rock,
    with_thin_rocks,
)
from ..operators import mean_period
from ..wells import (
    Background,
    NamedWells,
    Tie,
    TiedWells,
    TimeLogs,
    WellReport,
    Zones,
    facies_problems,
    facies_scores,
    log_blur,
    logs_on,
    moved_labels,
    site_in,
    well_report,
    with_wells,
)
from ._thin_beds import is_thin, measured, with_hosts

# So many wells surround another, and screen those beyond from its kriging.
_NEIGHBOURS = 6
STEPS = 3  # A well is scanned, helps to shape the wavelets, and joins the background and the prior.
_FACIES_FIGURES = ("overlap", "logged_thickness", "thickness", "thickness_p90", "thickness_p10")
# It scores more of a fold, given the hidden well's name, all ties and the result, and gives notes.
FoldScorer = Callable[[str, dict[str, Tie], Result], list[str]]
# It gives a fold's result the contacts of the other wells, whose ties alone it is given.
FoldRevision = Callable[[str, dict[str, Tie], Result], Result]


@dataclass(frozen=True, eq=False)
class FieldWell:
    """One well, as the seismic data see it."""

    gather: Array  # (nt0, ntheta), along its path.
    logs: Any  # TimeLogs, or (nt0, 3).
    lines: Array  # (nt0, 2): the inline and crossline at each sample.
    labels: Array | None = None  # (nt0,): its facies, in place of any that the logs carry.

    @property
    def fine_logs(self) -> Any:
        """Its `TimeLogs` if their labels are its facies, and else None."""
        carried = self.labels is None and getattr(self.logs, "labels", None) is not None
        return self.logs if carried else None

    def facies(self, time: Array, shift: float = 0.0) -> Array:
        """Return its ``(nt0,)`` labels, delayed by ``shift`` seconds, and -1 where unknown."""
        return moved_labels(self.logs, self.labels, time, shift)

    def place(self, logs: Array) -> Array:
        """Return its line numbers halfway down its logs."""
        logged = np.flatnonzero(~np.isnan(logs).all(axis=1))
        return np.asarray(self.lines[logged[len(logged) // 2]])

    def along(self, values_at: Any) -> Array:
        """Return ``(nt0, ...)``: each sample of ``values_at(inline, crossline)`` on the path."""
        lines, which = np.unique(self.lines, axis=0, return_inverse=True)
        return np.asarray(values_at(*lines.T)[np.arange(len(self.lines)), ..., which.ravel()])


class Learnt(NamedTuple):
    """What some wells give an inversion."""

    ties: dict[str, Tie]
    background: Background
    noise: Noise
    prior: Prior | FaciesPrior

    @property
    def wav(self) -> Array:
        return next(iter(self.ties.values())).wav


@dataclass(frozen=True, eq=False)
class Evidence:
    """The wells by name, with the options of their ties and of their background."""

    wells: dict[str, FieldWell]
    theta: Any
    time: Array
    tie: dict[str, Any]
    background: dict[str, Any]
    facies: list[str] = field(default_factory=list)  # Their names, if facies are wanted.
    wanted: NDArray[np.bool_] | bool = True  # False for samples that ties must leave out.
    fluids: list[str] = field(default_factory=list)  # The facies that are one rock.
    _built: list[Background] = field(default_factory=list, init=False)

    @cached_property
    def _tied(self) -> TiedWells:
        """The wells' gathers and logs, ready to be tied together or with one left out."""
        gathers = [well.gather for well in self.wells.values()]
        logs = [well.logs for well in self.wells.values()]
        labels = [well.labels for well in self.wells.values()]
        return TiedWells(
            list(self.wells), gathers, self.theta, self.time, logs, self.wanted, labels, **self.tie
        )

    @cached_property
    def zones(self) -> Zones | None:
        horizon = self.background.get("horizon")
        return None if horizon is None else Zones(horizon, self.time)

    def learn(self, without: str | None = None, advance: Advance = unseen) -> Learnt:
        """Return what the wells tell, leaving one out of everything if it is named.

        ``advance`` is told of `STEPS` for each well, which take about as long as each other.
        """
        names = [name for name in self.wells if name != without]
        index = None if without is None else list(self.wells).index(without)
        ties = dict(zip(names, self._tied.ties(index, advance), strict=True))
        advance(len(names))
        background = self.background_of({name: tie.logs for name, tie in ties.items()})
        logs = np.stack([tie.logs for tie in ties.values()], axis=2)
        smooth = np.stack([self.wells[name].along(background.at) for name in names], axis=2)
        prior: Prior | FaciesPrior
        if not self.facies:
            prior = _gaussian_prior(ties, logs, smooth)
        else:
            labels = np.column_stack([self.labels(name, tie) for name, tie in ties.items()])
            learn = self._facies_prior if without is None else self._fold_prior
            prior = learn(ties, logs, smooth, labels, self.facies)
            prior = as_one_rock(prior, self.fluids) if isinstance(prior, FaciesPrior) else prior
        # What a well in bad hole leaves of its gather is the error of its logs, not noise.
        noise = Noise.from_ties([tie for tie in ties.values() if tie.trusted])
        advance(len(names))
        return Learnt(ties, background, noise, prior)

    def _fold_prior(
        self, ties: dict[str, Tie], logs: Array, smooth: Array, labels: Array, names: list[str]
    ) -> Prior | FaciesPrior:
        """Return the prior of the facies that these wells met, or a Gaussian if they met one."""
        usable = labels[(logs > 0).all(axis=1)]
        thin = [rock.name for rock in self._thin_rocks(ties, labels)]
        met = [n for k, n in enumerate(names) if np.sum(usable == k) >= FEWEST_LABELS or n in thin]
        if len(met) < 2:
            return _gaussian_prior(ties, logs, smooth)
        with warnings.catch_warnings():  # Any doubt about the facies was given by calibrate.
            warnings.simplefilter("ignore")
            return self._facies_prior(ties, logs, smooth, labels, met)

    def _thin_rocks(self, ties: dict[str, Tie], labels: Array) -> list[ThinRock]:
        """Measure those of the field's thin rocks that these wells met."""
        wells = [(self.wells[name].fine_logs, tie.shift) for name, tie in ties.items()]
        found = (measured(k, self.facies[k], wells, labels, self.time) for k in self._thin)
        return [rock for rock in found if rock is not None]

    @cached_property
    def _thin(self) -> list[int]:
        """The numbers of the facies whose beds are too thin for the samples."""
        wells = [(well.fine_logs, 0.0) for well in self.wells.values()]
        labels = np.column_stack([well.facies(self.time) for well in self.wells.values()])
        return [k for k in range(len(self.facies)) if is_thin(k, wells, labels, self.time)]

    def _facies_prior(
        self, ties: dict[str, Tie], logs: Array, smooth: Array, labels: Array, names: list[str]
    ) -> FaciesPrior:
        """Return the prior of some of the facies. ``labels`` number them all."""
        thin = self._thin_rocks(ties, labels)
        thick = [name for name in names if name not in [rock.name for rock in thin]]
        numbers = [labels == self.facies.index(name) for name in thick]
        codes = np.where((logs > 0).all(axis=1), np.select(numbers, range(len(thick)), -1), -1)
        # A well with no labels, or no shear log, tells nothing of the facies' rocks.
        used, tops, period = (codes >= 0).any(axis=0), None, _period(ties)
        logs, smooth, codes = logs[..., used], smooth[..., used], codes[:, used]
        if self.zones is not None:
            tops = np.column_stack([self.horizons_at(self.wells[name]) for name in ties])[:, used]
        prior = None
        if len(thick) > 1 or not thin:
            prior = FaciesPrior.from_well(
                logs, smooth, labels=codes, names=thick, horizons=tops, period=period
            )
        if prior is None or thin:
            thin = [rock._replace(shares=rock.shares[:, used]) for rock in thin]
            hosts = with_hosts(codes, np.isin(labels[:, used], self._thin) & (logs > 0).all(axis=1))
            prior = with_thin_rocks(prior, thin, names, (logs, smooth, hosts, tops), period)
        prior.scale_std = min(next(iter(ties.values())).scale_std, 0.5)
        blurs = [log_blur(self.wells[name].logs, period) for name in ties]
        prior.blur = float(np.sqrt(np.mean(blurs)))
        if any(isinstance(self.wells[name].logs, TimeLogs) for name in ties):
            prior.units = si_if_possible(logs)
        return prior

    def horizons_at(self, well: FieldWell) -> Array:
        """Return the samples at which a well's path meets the horizons."""
        assert self.zones is not None
        tops, samples = self.zones("the well", well.lines.astype(float)), np.arange(len(self.time))
        tops = (tops - self.time[0]) / (self.time[1] - self.time[0])
        return np.asarray(tops[np.arange(len(tops)), np.abs(tops - samples).argmin(axis=1)])

    def labels(self, name: str, tie: Tie) -> Array:
        """Return a well's facies, moved as its tie moved its logs."""
        return self.wells[name].facies(self.time, tie.shift)

    def background_of(self, logs: dict[str, Array]) -> Background:
        """Return the background of some wells, given their tied logs."""
        places = [self.wells[name].place(log) for name, log in logs.items()]
        upright = {name: self._upright(self.wells[name], log) for name, log in logs.items()}
        if self._built:  # Horizons and velocities are slow to check.
            return with_wells(self._built[0], upright, places)
        self._built.append(Background(self.time, upright, positions=places, **self.background))
        return self._built[0]

    def impedance_offsets(self, logs: dict[str, Array]) -> dict[str, float]:
        """Return each well's mean ln(impedance) over the background of its nearest neighbours."""
        known = {name: ~np.isnan(log[:, ::2]).any(axis=1) for name, log in logs.items()}
        places = {name: self.wells[name].place(logs[name]) for name in logs if known[name].any()}
        offsets = {}
        for name, place in places.items() if len(places) > 1 else ():
            # Wells that are logged at the same times come first.
            ranked = sorted(
                (not (known[name] & known[other]).any(), np.hypot(*(at - place)), other)
                for other, at in places.items()
                if other != name
            )
            others = {other: logs[other] for *_, other in ranked[:_NEIGHBOURS]}
            if not any((log[:, 1] > 0).any() for log in others.values()):
                # A background needs some vs, though impedance does not.
                others = {other: log[:, [0, 0, 2]] / [1, 2, 1] for other, log in others.items()}
            model = self.wells[name].along(self.background_of(others).at)
            ratios = logs[name][known[name], ::2] / model[known[name], ::2]
            offsets[name] = float(np.mean(np.log(ratios.prod(axis=1))))
        return offsets

    def _upright(self, well: FieldWell, logs: Array) -> Array:
        """Carry a deviated well's logs along the layers, to the one trace of its place."""
        if self.zones is None or not np.ptp(well.lines, axis=0).any():
            return logs
        tops = self.zones("the well", np.vstack([well.lines, well.place(logs)]))
        times = np.diag(corresponding(self.time, tops[:, :-1], tops[:, -1]))
        order = np.argsort(times, kind="stable")
        columns = [np.interp(self.time, times[order], x[order], np.nan, np.nan) for x in logs.T]
        return np.column_stack(columns)

    def blind_test(
        self,
        options: dict[str, Any],
        prior: Any = None,
        also: FoldScorer | None = None,
        revise: FoldRevision | None = None,
    ) -> WellReport:
        """Invert each well's gather with what the others tell, and score it.

        Each fold gets the fluids that were added to the field's ``prior``.
        """
        if len(self.wells) < 2:
            raise ValueError("There is one well, and a blind test needs two. Use check_wells.")
        logs = field_logs(self.wells, self.time)
        if len(sheared := [name for name, log in logs.items() if (log[:, 1] > 0).any()]) == 1:
            raise ValueError(
                f"Only well {sheared[0]} has a shear log, so the others cannot do without it, and "
                "a blind test needs two such wells. Use check_wells."
            )
        if options.get("gain") is not None:
            raise TypeError(
                "A blind test takes no gain, since its ties need it too. Pass it to calibrate, "
                "or divide the gathers by it."
            )
        evidence, weights = self, options.get("weights")
        if weights is not None:
            shape = next(iter(self.wells.values())).gather.shape
            weights = weight_array("weights", weights, shape)
            evidence = replace(self, wanted=np.broadcast_to(weights > 0, shape))
        scored, sites, figures = {}, [], []
        names = self._scored_facies(options, prior)
        show, options = options.get("show", False), options | {"show": False}
        wells = progress(self.wells.items(), "Blind test", len(self.wells), "well", show)
        for k, (name, well) in enumerate(wells):
            learnt = evidence.learn(without=name)
            tie, fold = evidence._tied.aligned(k, learnt.wav), _with_fluids(learnt.prior, prior)
            given = assumed(learnt.noise, fold, options, usual_weight(weights))
            result, scored[name] = self._inverted(well, learnt, given), tie.logs
            site = site_in(result)
            result = revise(name, learnt.ties, result) if revise else result
            if names:
                dt, labels = self.time[1] - self.time[0], self.labels(name, tie)
                scores, notes = facies_scores(result, labels, names, dt)
                problems = facies_problems(result, labels, names, scores, learnt.wav, dt)
                site = replace(site, notes=(*site.notes, *notes), problems=tuple(problems))
                figures.append(scores)
            notes = also(name, learnt.ties | {name: tie}, result) if also else []
            sites.append(replace(site, notes=(*site.notes, *notes)))
        report = well_report(scored, sites, self.time)
        if not names:
            return report
        labels = np.concatenate([well.facies(self.time) for well in self.wells.values()])
        commonest = int(np.bincount(labels[labels >= 0].astype(int)).argmax())
        kept = np.delete(figures, commonest, axis=2).swapaxes(0, 1)
        found: dict[str, Any] = dict(zip(_FACIES_FIGURES, kept, strict=True))
        return replace(report, facies=names[:commonest] + names[commonest + 1 :], **found)

    def _scored_facies(self, options: dict[str, Any], prior: Any) -> list[str]:
        """Return the labels' names and then any added ones, or none if options rule facies out."""
        given = options.get("prior")
        if not self.facies or isinstance(given, Prior) or options.get("regularization") is not None:
            return []
        added = given.names if isinstance(given, FaciesPrior) else [f.name for f in _fluids(prior)]
        return list(dict.fromkeys([*self.facies, *added]))

    def _inverted(self, well: FieldWell, learnt: Learnt, options: dict[str, Any]) -> Result:
        """Invert one well's gather with what was learnt, and the background along its path."""
        m0, doubt = well.along(learnt.background.at), well.along(learnt.background.covariance)
        given: dict[str, Any] = {"m0_covariance": doubt} | options
        if has_zones(given.get("prior")) and self.zones is not None:
            given.setdefault("horizons", self.horizons_at(well))
        with warnings.catch_warnings():  # A fold may lack a facies, and the report then says so.
            warnings.filterwarnings("ignore", "The facies explain the data much worse")
            return invert(well.gather, self.theta, learnt.wav, m0, **given)


def field_logs(wells: dict[str, FieldWell], time: Array) -> dict[str, Array]:
    """Return each well's ``(nt0, 3)`` logs, before any tie has moved them."""
    return logs_on(NamedWells({name: well.logs for name, well in wells.items()}), time, time)


def _period(ties: dict[str, Tie]) -> float:
    """Return that of the wavelets that some ties share, in samples."""
    return mean_period(next(iter(ties.values())).wav.T)


def _gaussian_prior(ties: dict[str, Tie], logs: Array, smooth: Array) -> Prior:
    sheared = (logs > 0).all(axis=1).any(axis=0)
    return Prior.from_well(logs[..., sheared], smooth[..., sheared], period=_period(ties))


def _fluids(prior: Any) -> list[Any]:
    return added_fluids(prior) if isinstance(prior, FaciesPrior) else []


def _with_fluids(fold: Prior | FaciesPrior, whole: Any) -> Prior | FaciesPrior:
    """Add the fluids of the ``whole`` field's prior that a fold lacks, where it has their rock."""
    with warnings.catch_warnings():  # Any doubt was given when they were first added.
        warnings.simplefilter("ignore")
        for fluid in _fluids(whole):
            names = fold.names if isinstance(fold, FaciesPrior) else []
            if fluid.rock in names and fluid.name not in names:
                fold = with_rock(cast(FaciesPrior, fold), fluid)
    return fold


def has_zones(prior: Any) -> bool:
    return isinstance(prior, FaciesPrior) and prior.zone_tops is not None


def assumed(noise: Noise, prior: Any, options: dict[str, Any], weight: float) -> dict[str, Any]:
    """Add the wells' noise and prior to options that give none. ``weight`` is the usual one."""
    chosen, added = {key for key, value in options.items() if value is not None}, dict[str, Any]()
    if not chosen & {"noise", "snr", "noise_std", "regularization"}:
        # Ties see the data as they are, but invert takes the noise of the weighted data.
        added["noise"] = copy.copy(noise)
        added["noise"].std = noise.std * weight
    if not chosen & {"prior", "regularization"}:
        added["prior"] = prior
    return options | added
