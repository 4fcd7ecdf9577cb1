"""A field's wells beside their gathers, and what all of them, or all but one, can tell."""

import warnings
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import Advance, Array, corresponding, si_if_possible, unseen
from ..inversion import (
    FEWEST_LABELS,
    FaciesPrior,
    Noise,
    Prior,
    ThinRock,
    added_fluids,
    as_one_rock,
    with_thin_rocks,
)
from ..operators import mean_period
from ..wells import (
    Background,
    NamedWells,
    Tie,
    TiedWells,
    TimeLogs,
    Zones,
    log_blur,
    logs_on,
    moved_labels,
    resampled,
    with_wells,
)
from ._thin_beds import is_thin, thin_rock, with_hosts

# So many wells surround another, and screen those beyond from its kriging.
_NEIGHBOURS = 6
STEPS = 3  # A well is scanned, helps to shape the wavelets, and joins the background and the prior.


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

    def fine_labels(self, time: Array) -> Array:
        """Return its facies at each time of its `TimeLogs`, and -1 where unknown."""
        logs: TimeLogs = self.logs
        if self.labels is None:
            return np.full(len(logs.time), -1.0) if logs.labels is None else logs.labels
        edges = np.r_[2 * time[0] - time[1], time]  # A sample ends at its time.
        return np.asarray(np.r_[-1, self.labels, -1][np.searchsorted(edges, logs.time)])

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
    def tied(self) -> TiedWells:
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
        ties = dict(zip(names, self.tied.ties(index, advance), strict=True))
        advance(len(names))
        background = self.background_of({name: tie.logs for name, tie in ties.items()})
        logs = np.stack([tie.logs for tie in ties.values()], axis=2)
        smooth = np.stack([self.wells[name].along(background.at) for name in names], axis=2)
        prior: Prior | FaciesPrior
        if not self.facies:
            prior = _gaussian_prior(ties, logs, smooth)
        else:
            moved = [self.wells[name].facies(self.time, tie.shift) for name, tie in ties.items()]
            learn = self._facies_prior if without is None else self._fold_prior
            prior = learn(ties, logs, smooth, np.column_stack(moved), self.facies)
        if isinstance(prior, FaciesPrior):
            prior = as_one_rock(prior, self.fluids)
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
        found = (thin_rock(k, self.facies[k], wells, labels, self.time) for k in self._thin)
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
        used, tops, period = (codes >= 0).any(axis=0), None, tied_period(ties)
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
        if len(places) < 2:
            return {}
        offsets = {}
        for name, place in places.items():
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
        return resampled(logs[order], times[order], self.time)


def kept_logs(wells: NamedWells, time: Array) -> dict[str, Any]:
    """Put logs on ``time``, but for `TimeLogs`, which move by part of a sample without blurring."""
    sampled = logs_on(wells, time, time)
    return {
        name: log if hasattr(log, "sampled") else sampled[name] for name, log in wells.logs.items()
    }


def field_logs(wells: dict[str, FieldWell], time: Array) -> dict[str, Array]:
    """Return each well's ``(nt0, 3)`` logs, before any tie has moved them."""
    return logs_on(NamedWells({name: well.logs for name, well in wells.items()}), time, time)


def tied_period(ties: dict[str, Tie]) -> float:
    """Return that of the wavelets that some ties share, in samples."""
    return mean_period(next(iter(ties.values())).wav.T)


def _gaussian_prior(ties: dict[str, Tie], logs: Array, smooth: Array) -> Prior:
    sheared = (logs > 0).all(axis=1).any(axis=0)
    return Prior.from_well(logs[..., sheared], smooth[..., sheared], period=tied_period(ties))


def fluids_of(prior: Any) -> list[Any]:
    """Return what `with_fluid` added to a prior, if it has facies."""
    return added_fluids(prior) if isinstance(prior, FaciesPrior) else []


def has_zones(prior: Any) -> bool:
    return isinstance(prior, FaciesPrior) and prior.zone_tops is not None
