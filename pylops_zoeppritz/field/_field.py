"""A calibrated field, and what can be done with it."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from .._support import Array, thread_count
from ..inversion import FaciesPrior, Noise, Places, Prior, Result, facies_of, guarded, usual_weight
from ..io import SeismicFiles, Stacks, places_of, save_stacks, with_xy_unit
from ..survey import Revision, SurveyResult, invert_stacks, invert_survey, revise_result, sole_use
from ..wells import Background, Tie, WellReport
from ._blind_test import blind_report
from ._contacts import Contacts, Filling
from ._curves import scored_curves, well_curve
from ._evidence import Evidence, has_zones
from ._honour import Honouring
from ._levelling import Levelling
from ._options import (
    assumed,
    in_file_order,
    physics,
    picks_of,
    prior_of_call,
    stated,
    wants_honouring,
)
from ._pore_volume import pore_volume
from ._properties import predict, take_curves, with_curves
from ._storage import load_parts, save_field
from ._thickness import Thickness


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
        return self._levels().depths(cast(Places, result.places)).best(result.model)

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
        prior = prior_of_call(options, self.prior)
        curves = take_curves(options, self._evidence, self.ties, prior, out)
        stacks, revisions = with_xy_unit(self.stacks, self.xy_unit), self._revisions(options)
        given: dict[str, Any] = self._options(options) | {"_revisions": revisions}
        if isinstance(stacks, SeismicFiles):
            survey = invert_survey(stacks, out=out, **given)
        else:
            given, overwrite = in_file_order(stacks, given), options.get("overwrite", False)
            with sole_use(out) as claim:  # Another run may be reading the stacks that are there.
                files = save_stacks(stacks, claim.out / "stacks", overwrite=overwrite)
                survey = invert_survey(files, out=claim, **given)
        return with_curves(survey, curves) if curves else survey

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
        among the ``outputs`` of `invert_survey`. See :doc:`/oil`.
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
        See :doc:`/oil`.
        """
        horizons = self._evidence.background["horizon"]
        ends = picks_of(top, horizons, "top"), picks_of(base, horizons, "base")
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
        levelling, scored = self._wanted_levels(options), scored_curves(self._evidence, curves)
        given = physics(options) | options
        return blind_report(self._evidence, given, self.prior, scored, levelling)

    def _revisions(self, options: dict[str, Any]) -> list[Revision]:
        """Take their own options out of a call's, and return what revises its answer, in order."""
        revisions: list[Revision] = []
        trusted = {name: tie for name, tie in self.ties.items() if tie.trusted}
        if wants_honouring(options) and trusted:
            revisions.append(Honouring(self._evidence, trusted))
        if levelling := self._wanted_levels(options):
            revisions.append(levelling)
        return revisions

    def _levels(self, prior: Any = None) -> Levelling:
        if self._filling is None:
            raise ValueError("The field has no contacts. Pass fluids= to calibrate.")
        places = places_of(with_xy_unit(self.stacks, self.xy_unit))
        return Levelling(self._filling, self._evidence, self.ties, prior or self.prior, places)

    def _wanted_levels(self, options: dict[str, Any]) -> Levelling | None:
        """Take ``contacts`` out of a call's options, and check that it will draw all the fluids."""
        prior = prior_of_call(options, self.prior)
        names = facies_of(prior)
        wanted = options.pop("contacts", bool(names and self._filling))
        if not isinstance(wanted, bool | np.bool_):
            raise TypeError("contacts must be True or False. Set their depths in field.contacts.")
        if not wanted:
            return None
        levelling = self._levels(prior)
        if lacking := [fluid for fluid in levelling.fluids if fluid not in names]:
            raise ValueError(
                f"fluids has {lacking[0]!r}, and the prior has {names}. Add it, as in "
                f"field.prior.with_fluid(sand, porosity=..., name={lacking[0]!r}), or pass "
                "contacts=False."
            )
        return levelling

    def _options(self, options: dict[str, Any]) -> dict[str, Any]:
        """Complete a call's options with the field's wavelets, background, noise and so on."""
        lateral = "dip" if len(self.stacks.inline) > 1 else None
        usual = {"wav": self.wav, "m0": self.background, "lateral": lateral} | physics(options)
        # As in invert, a noise that the caller states as white keeps the paper's objective.
        white = stated(options, "snr", "noise_std", "regularization")
        if not stated(options, "robust"):
            options = options | {"robust": not white}
        weights = options.get("weights")
        on_disk = weights is None or isinstance(weights, SeismicFiles)
        weight = usual_weight(None if on_disk else np.asarray(weights))
        given: dict[str, Any] = usual | assumed(self.noise, self.prior, options, weight)
        if not white and not (stated(options, "noise") and stated(options, "prior")):
            given["lateral"] = guarded(given["lateral"])
        horizons = self._evidence.background["horizon"]
        if has_zones(given.get("prior")):
            given.setdefault("horizons", horizons)
        if isinstance(gain := given.setdefault("gain", True), bool):
            given["gain"] = self.gain if gain else None
        if isinstance(given.get("window"), list | tuple):
            given["window"] = tuple(picks_of(end, horizons, "window") for end in given["window"])
        return given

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
        save_field(self, self._evidence, path, overwrite)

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
    return Field(**load_parts(path, stacks))
