"""A calibrated field, and what can be done with it."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from .._support import Array, thread_count
from ..inversion import FaciesPrior, Noise, Places, Prior, Result, guarded, usual_weight
from ..io import SeismicFiles, Stacks, location_keys, places_of, save_stacks, with_xy_unit
from ..operators import angle_ranges
from ..survey import (
    Revision,
    SurveyResult,
    gain_at_traces,
    invert_stacks,
    invert_survey,
    revise_result,
    sole_use,
)
from ..wells import Background, Tie, WellReport
from ._contacts import Contacts, Filling
from ._curves import scored_curves, well_curve
from ._evidence import Evidence, assumed, has_zones
from ._honour import Honouring
from ._levelling import Levelling
from ._pore_volume import pore_volume
from ._properties import blind_test_with_curves, curves_among, predict, survey_with_curves
from ._storage import load_tree, save_tree
from ._thickness import Thickness

_STORED = ("gain", "wav", "noise", "prior", "background", "ties", "xy_unit", "_filling")


@dataclass(eq=False, repr=False, kw_only=True)
class Field:
    """What `calibrate` learned. Any attribute may be replaced before an inversion.

    Attributes
    ----------
    stacks : Stacks or SeismicFiles
    gain : numpy.ndarray
        ``(ntheta, ntraces)``: what the data are divided by. The ties, and so the wavelets and the
        noise, are those of the corrected data.
    wav : numpy.ndarray
        ``(nwav, ntheta)``, with the scale and polarity of the data.
    noise : Noise
    prior : Prior or FaciesPrior
    background : Background
    ties : dict
        The `Tie` of each well, by name.
    xy_unit : str or None
        That of the traces' coordinates, if the stacks or `calibrate` stated it.
    """

    stacks: Stacks | SeismicFiles
    gain: Array
    wav: Array
    noise: Noise
    prior: Prior | FaciesPrior
    background: Background
    ties: dict[str, Tie]
    xy_unit: str | None = None
    _evidence: Evidence
    _filling: Filling | None = None

    @property
    def contacts(self) -> Contacts | None:
        """The fluids' `Contacts`, to print or to set. None unless `calibrate` had ``fluids``."""
        return self._levels().contacts if self._filling else None

    @contacts.setter
    def contacts(self, given: Mapping[tuple[str, str], Any]) -> None:
        if not isinstance(given, Mapping):
            raise TypeError("contacts must be {(zone, fluid): depth}. Print it for the names.")
        self._levels().contacts.update(given)

    def depth(self, result: Result) -> Array:
        """Return the likeliest vertical depth of each sample's end, as the contacts take it.

        Parameters
        ----------
        result : Result
            From `Field.invert`, of a field that has ``fluids``.

        Returns
        -------
        numpy.ndarray
            ``(nt0, ntraces)``, in m.
        """
        if getattr(result, "places", None) is None:
            raise TypeError("result has no places. Pass that of field.invert().")
        return self._levels().depth(cast(Places, result.places), result.model)

    def _levels(self, prior: Any = None) -> Levelling:
        if self._filling is None:
            raise ValueError("The field has no contacts. Pass fluids= to calibrate.")
        places = places_of(with_xy_unit(self.stacks, self.xy_unit))
        return Levelling(self._filling, self._evidence, self.ties, prior or self.prior, places)

    @property
    def wells(self) -> dict[str, tuple[int, int, Tie]]:
        """Each well's inline, crossline and `Tie`, for `check_wells` and the figures.

        A deviated well is placed halfway down its logs, and not at its head.
        """
        places = {n: self._evidence.wells[n].place(tie.logs) for n, tie in self.ties.items()}
        return {n: (int(places[n][0]), int(places[n][1]), tie) for n, tie in self.ties.items()}

    def invert(self, **options: Any) -> Result:
        """Invert all the traces in memory.

        Parameters
        ----------
        **options
            Those of `invert`, which override the field's, as do ``wav`` and ``m0``. By default,
            ``post_critical="phase"``, ``lateral="dip"`` and ``robust=True``. Also ``window`` and
            ``margin``, as for `invert_survey`; an end of the window may be the name of a horizon.
            A ``forward`` operator takes one trace, or all in the order of `stacks`, and gives data
            without the gain. ``honour_wells=False`` leaves the model and the facies as the data
            alone give them. By default they are made to agree with the tied logs of the trusted
            wells, unless the call states both its noise and its prior, or a ``regularization``.
            ``contacts=False`` leaves the fluids as they were drawn, without the field's `contacts`.

        Returns
        -------
        Result
            Its arrays are ``(nt0, n, ntraces)``, in the order of `stacks`. `posterior` includes
            the uncertainty of the background.
        """
        revisions = self._revisions(options)
        result = invert_stacks(with_xy_unit(self.stacks, self.xy_unit), **self._options(options))
        return revise_result(result, revisions, thread_count(options.get("threads")))

    def invert_survey(self, out: str | os.PathLike[str], **options: Any) -> SurveyResult:
        """Invert chunk by chunk, and write SEG-Y files.

        Parameters
        ----------
        out : str or os.PathLike
            The folder. Stacks that are in memory are first written to its folder ``stacks``.
        **options
            Those of `invert_survey`, with the defaults of `Field.invert`. ``outputs`` may also name
            curves of the wells, which are written as `predict` gives them: ``PHIE.sgy`` and so on.

        Returns
        -------
        SurveyResult
        """
        if curves_among(self._evidence, options):
            return survey_with_curves(self, self._evidence, out, options)
        stacks, revisions = with_xy_unit(self.stacks, self.xy_unit), self._revisions(options)
        given: dict[str, Any] = self._options(options) | {"_revisions": revisions}
        if isinstance(stacks, SeismicFiles):
            return invert_survey(stacks, out=out, **given)
        given, overwrite = _in_file_order(stacks, given), options.get("overwrite", False)
        with sole_use(out) as claim:  # Another run may be reading the stacks that are there.
            files = save_stacks(stacks, claim.out / "stacks", overwrite=overwrite)
            return invert_survey(files, out=claim, **given)

    def predict(self, result: Result | SurveyResult | str | os.PathLike[str], curve: str) -> Array:
        """Predict a curve of the wells, such as porosity, from the facies and the elastic model.

        Parameters
        ----------
        result : Result, SurveyResult or path
            Of `invert` or `invert_survey`. A path is the folder of a finished survey.
        curve : str
            Its name in the wells' files, in any case. Wells that lack it are left out.

        Returns
        -------
        numpy.ndarray
            ``(nt0, ntraces)``, within the values that were logged. It is in the wells' unit, or a
            fraction if some give per cent and others fractions.

        Notes
        -----
        The logs give the curve's mean in each facies, and how it changes about that mean with time
        and with the logarithms of vp, vs and rho. Seismic data can hardly see saturation, so a
        curve such as ``SW`` is only the wells' mean in each facies, times its probability.

        A survey is read a block at a time. If one volume does not fit in memory, name the curve
        among the ``outputs`` of `invert_survey`. See :doc:`/properties`.
        """
        return predict(well_curve(self._evidence, curve), self.ties, self.prior, result)

    def pore_volume(
        self,
        result: Result | SurveyResult | str | os.PathLike[str],
        facies: str | int | Iterable[str | int],
        *,
        porosity: str | float = "PHIE",
        water: str | float = "SW",
        fvf: float | None = None,
        top: ArrayLike | str | None = None,
        base: ArrayLike | str | None = None,
        vp_unit: str | None = None,
    ) -> Thickness:
        """Map the column of hydrocarbon in each realization, and add it up.

        Parameters
        ----------
        result, facies, vp_unit
            As for `thickness`.
        porosity, water : str or float
            Each a curve of the wells, in per cent or as a fraction, or else a fraction that has no
            doubt. ``water`` is the saturation: 0 gives all the pores.
        fvf : float, optional
            The formation volume factor: reservoir volume over surface volume, such as 1.3 for oil
            or 0.005 for gas. The totals are divided by it, and the maps are not.
        top, base : float, array_like or str, optional
            As for `thickness`, or the name of one of the field's horizons.

        Returns
        -------
        Thickness
            Thickness times porosity times ``1 - water``, in m, with totals in reservoir m³. Print
            it for P90, P50 and P10, and with ``fvf`` for barrels or cubic feet.

        Notes
        -----
        Curves are averaged at each well by facies and zone, and kriged between the wells: the
        seismic data give only the rock. Each draw has its own porosity and saturation. A curve of
        porosity also allows for the stringers that are too thin to have a sample of their own.

        A facies from ``with_fluid`` has the porosity of its rock, and needs ``water`` as a number.
        See :doc:`/properties`.
        """
        ends = self._horizon(top, "top"), self._horizon(base, "base")
        given = facies, porosity, water, fvf, ends, vp_unit
        return pore_volume(self._evidence, self.ties, self.prior, result, *given)

    def blind_test(
        self, *, curves: str | Iterable[str] | None = None, **options: Any
    ) -> WellReport:
        """Leave each well out of everything in turn, invert its gather alone, and score it.

        The wavelets, noise, background, prior and contacts come from the other wells. With
        facies, the report also scores them and their thickness at each labelled well. Any that
        ``with_fluid`` added to `prior` are added again, with the same contrast to their rock.

        Parameters
        ----------
        curves : list of str, optional
            The curves to `predict` and score. By default, any porosity, clay or saturation that
            two wells have.
        **options
            Those of `invert` for one gather. ``show=True`` counts the wells, with the time left.
            ``contacts=False`` leaves the contacts out.

        Returns
        -------
        WellReport

        Notes
        -----
        A facies with fewer than three samples in the other wells is absent from that fold, and a
        note says so. With a ``prior`` of your own, facies are matched to the labels by name.

        A problem says that *the facies are wrong* if over half a period of one is predicted at a
        well that has none, or if the high case is under half of a logged bed that thick.
        """
        revise = None
        if self._wants_contacts(options):
            revise = partial(self._levels(options.get("prior")).in_fold, self._evidence)
        given, scored = _physics(options) | options, scored_curves(self._evidence, curves)
        return blind_test_with_curves(self._evidence, given, self.prior, scored, revise)

    def _revisions(self, options: dict[str, Any]) -> list[Revision]:
        """Take their own options from a call's, and return what revises its answer, in order."""
        revisions: list[Revision] = []
        honour = options.pop("honour_wells", None)
        if honour is None:  # A call that states its whole objective gets that objective's answer.
            stated = {name for name, value in options.items() if value is not None}
            has_both = "prior" in stated and stated & {"noise", "snr", "noise_std"}
            honour = not (has_both or "regularization" in stated)
        if not isinstance(honour, bool | np.bool_):
            raise TypeError(f"honour_wells is {honour!r}. Pass True or False.")
        if honour and (trusted := {name: tie for name, tie in self.ties.items() if tie.trusted}):
            revisions.append(Honouring(self._evidence, trusted))
        if self._wants_contacts(options):
            revisions.append(self._levels(options.get("prior")))
        return revisions

    def _wants_contacts(self, options: dict[str, Any]) -> bool:
        """Take that option from a call's, and check that the call will draw all of the fluids."""
        prior = None if options.get("regularization") else options.get("prior") or self.prior
        names = prior.names if isinstance(prior, FaciesPrior) else ()
        wanted = options.pop("contacts", bool(names and self._filling))
        if not isinstance(wanted, bool | np.bool_):
            raise TypeError("contacts must be True or False. Set their depths in field.contacts.")
        if wanted and (lacking := [f for f in self._levels(prior).fluids if f not in names]):
            raise ValueError(
                f"fluids has {lacking[0]!r}, and the prior has {list(names)}. Add it, as in "
                f"field.prior.with_fluid(sand, porosity=..., name={lacking[0]!r}), or pass "
                "contacts=False."
            )
        return bool(wanted)

    def _options(self, options: dict[str, Any]) -> dict[str, Any]:
        """Complete a call's options with the field's wavelets, background, noise and so on."""
        lateral = "dip" if len(self.stacks.inline) > 1 else None
        usual = {"wav": self.wav, "m0": self.background, "lateral": lateral} | _physics(options)
        # As in invert, a noise that the caller states as white keeps the paper's objective.
        white = any(options.get(n) is not None for n in ("snr", "noise_std", "regularization"))
        if options.get("robust") is None:
            options = options | {"robust": not white}
        weights = options.get("weights")
        on_disk = weights is None or isinstance(weights, SeismicFiles)
        weight = usual_weight(None if on_disk else np.asarray(weights))
        given: dict[str, Any] = usual | assumed(self.noise, self.prior, options, weight)
        if not white and any(options.get(n) is None for n in ("noise", "prior")):
            given["lateral"] = guarded(given["lateral"])
        if has_zones(given.get("prior")):
            given.setdefault("horizons", self._evidence.background["horizon"])
        gain = options.get("gain", True)
        if isinstance(gain, bool):
            gain = self.gain if gain else None
        given["gain"] = gain
        if isinstance(given.get("window"), list | tuple):
            given["window"] = tuple(map(self._horizon, given["window"]))
        return given

    def _horizon(self, end: Any, argument: str = "window") -> Any:
        """Return the picks of a window's end that names a horizon, and any other end as it is."""
        horizons = self._evidence.background["horizon"]
        if not isinstance(end, str):
            return end
        if not isinstance(horizons, Mapping) or end not in horizons:
            known = list(horizons) if isinstance(horizons, Mapping) else []
            raise ValueError(
                f"{argument} has {end!r}. Give picks, a time, or a horizon of {known}."
            )
        return horizons[end]

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Save all but the stacks, without pickle, for `load_field`.

        Parameters
        ----------
        path : str or os.PathLike
            Used as it is. The file is a NumPy archive, so ``.npz`` suits it.
        overwrite : bool
            Replace an existing file.

        Notes
        -----
        The archive holds ``format``, ``version`` (2), plain arrays, and ``tree``: JSON text that
        names them. Version 1 has no units, contacts or curves.
        """
        tree = {name: getattr(self, name) for name in _STORED}
        given = {name: getattr(self._evidence, name) for name in ("wells", "theta", "time", "tie")}
        tree["traces"] = location_keys(self.stacks.inline, self.stacks.crossline)
        # The stacks place the traces, and come again with the file.
        given |= {"background": self._evidence.background | {"survey": None}}
        given |= {"facies": self._evidence.facies, "fluids": self._evidence.fluids}
        save_tree(tree | {"evidence": given}, path, overwrite)

    @cached_property
    def _offsets(self) -> dict[str, float]:
        """The mean of each well's ln(impedance) over that of its neighbours' background."""
        logs = {name: tie.logs for name, tie in self.ties.items()}
        return self._evidence.impedance_offsets(logs)

    def __repr__(self) -> str:
        row = f"{{:{max(4, *map(len, self.ties))}}}{{:>6}}{{:>10}}{{:>7}}{{:>19}}{{:>22}}".format
        lines = [row("well", "tie", "shift", "scale", "logged", "Ip from others' trend")]
        for name, tie in self.ties.items():
            data, synthetic = (np.where(tie.compared, a, 0) for a in (tie.data, tie.synthetic))
            logged = tie.time[~np.isnan(tie.logs).all(axis=1)]
            offset = f"{np.expm1(self._offsets[name]):+.1%}" if name in self._offsets else "-"
            scale = np.sum(data * synthetic) / np.sum(synthetic**2)
            cells = f"{tie.correlation:.2f}", f"{1000 * tie.shift:.1f} ms", f"{scale:.2f}"
            lines.append(row(name, *cells, f"{logged[0]:.3f} to {logged[-1]:.3f} s", offset))
        return "\n".join([*lines, *map(repr, (self.noise, self.prior, self.background))])


def _in_file_order(stacks: Stacks, options: dict[str, Any]) -> dict[str, Any]:
    """Sort the options that have an axis of traces by line number, as files are."""
    if (np.diff(angle_ranges("stacks.theta", stacks.theta).sum(axis=1)) < 0).any():
        raise ValueError("stacks.theta does not ascend, as that of files does. Sort the stacks.")
    order = np.argsort(location_keys(stacks.inline, stacks.crossline))
    if (np.diff(order) > 0).all():
        return options

    def moved(value: Any) -> Any:
        shape = np.shape(value) if isinstance(value, np.ndarray | list | tuple) else ()
        return np.asarray(value)[..., order] if shape[2:][-1:] == order.shape else value

    given = options | {n: moved(options[n]) for n in ("m0", "weights") if n in options}
    if np.ndim(options.get("m0_covariance", 0)) > 3:
        given["m0_covariance"] = moved(options["m0_covariance"])
    if np.iterable(options.get("bounds")):
        given["bounds"] = tuple(map(moved, options["bounds"]))
    if options["gain"] is not None:
        given["gain"] = gain_at_traces(options["gain"], stacks)[..., order]
    return given


def _physics(options: dict[str, Any]) -> dict[str, str]:
    """Recorded data have the phase rotation, which only the exact coefficient can give."""
    exact = options.get("reflectivity", "zoeppritz") == "zoeppritz"
    return {"post_critical": "phase" if exact else "real"}


def load_field(path: str | os.PathLike[str], stacks: Stacks | SeismicFiles) -> Field:
    """Load what `Field.save` saved, in this release or any earlier one.

    Parameters
    ----------
    path : str or os.PathLike
    stacks : Stacks or SeismicFiles
        Those that were calibrated, with the same traces in the same order.

    Returns
    -------
    Field
    """
    if not isinstance(stacks, Stacks | SeismicFiles):
        raise TypeError(
            f"stacks is a {type(stacks).__name__}. Pass those of read_stacks or open_stacks."
        )
    tree = load_tree(path)
    given = tree.pop("evidence")
    for name in ("time", "theta"):
        theirs, ours = np.asarray(getattr(stacks, name)), given[name]
        if theirs.shape != ours.shape or not np.allclose(theirs, ours):
            raise ValueError(
                f"stacks has {len(theirs)} of {name} from {theirs.min():g} to {theirs.max():g}, "
                f"and {path} was calibrated with {len(ours)} from {ours.min():g} to "
                f"{ours.max():g}. Open the stacks as they were then."
            )
    traces = tree.pop("traces")
    if not np.array_equal(traces, location_keys(stacks.inline, stacks.crossline)):
        raise ValueError(
            f"The {len(stacks.inline)} traces of stacks are not the {len(traces)} that {path} has "
            "a gain for, or not in their order. Open the stacks as they were then."
        )
    stacks = given["background"]["survey"] = with_xy_unit(stacks, tree.get("xy_unit"))
    tree["xy_unit"] = stacks.xy_unit
    return Field(stacks=stacks, **tree, _evidence=Evidence(**given))
