"""The options of an inversion, checked as far as they can be without the data."""

import copy
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields
from typing import Any

import numpy as np
import pylops
from numpy.typing import ArrayLike

from .._support import check_choice, positive_number, whole_number
from ..operators import Acquisition
from .noise import Noise
from .priors import FaciesPrior, Lateral, Prior, Regularization, check_couplable, checked_lateral

_LONGEST_LISTED = 12  # A result's options list so many values of one, and only describe more.


@dataclass(frozen=True, eq=False)
class ConvertedWaves:
    """PS data, for `invert` to fit together with the PP data.

    Parameters
    ----------
    data : array_like
        ``(nt0, ntheta, *spatdims)``, registered to PP time, with the polarity of `rps`.
    theta : array_like
        Incidence angles of the P wave, in degrees, or ``(low, high)`` ranges.
    wav : array_like or list
        The wavelet in PP time, or one for each angle.
    weights : float or array_like, optional
        Factors on the PS residual: one, or as for `invert`. The right one is the
        noise deviation of PP over that of PS. By default the two are taken to
        have the same signal-to-noise ratio if `invert` is told the PP noise level
        by ``snr``, ``noise_std`` or ``regularization``.
    noise : Noise, optional
        That of the PS data. Otherwise it is estimated from them.
    """

    data: ArrayLike
    theta: ArrayLike
    wav: Any
    weights: ArrayLike | None = None
    noise: Noise | None = field(default=None, kw_only=True)


@dataclass(frozen=True, eq=False, kw_only=True)
class Options:
    """Those of `invert`, with its defaults, and the ``basis`` of `invert_operator`."""

    forward: Any = None
    snr: float | None = None
    noise_std: float | None = None
    regularization: Regularization | None = None
    noise: Noise | None = None
    prior: Prior | FaciesPrior | None = None
    lateral: str | Lateral | None = None
    penalties: Sequence[Any] = ()
    weights: ArrayLike | None = None
    horizons: ArrayLike | None = None
    gain: ArrayLike | None = None
    robust: bool | None = None
    bounds: tuple[ArrayLike, ArrayLike] | None = None
    parameterization: str = "vp_vs_rho"
    ratio_bounds: tuple[float, float] | None = None
    start: ArrayLike | None = None
    m0_covariance: ArrayLike | None = None
    reflectivity: str = "zoeppritz"
    post_critical: str = "real"
    wide_angles: str = "robust"
    ps: ConvertedWaves | None = None
    basis: pylops.LinearOperator | None = None
    solver: str = "lbfgs"
    niter: int = 1000
    tol: float | None = None
    threads: int | None = None
    show: bool = False

    @classmethod
    def among(cls, arguments: dict[str, Any]) -> "Options":
        """Build from those of a function's ``locals()`` that are options."""
        return cls(**{f.name: arguments[f.name] for f in fields(cls) if f.name in arguments})

    @classmethod
    def named(cls, caller: str, given: dict[str, Any], refused: Collection[str] = ()) -> "Options":
        """Build from the ``**options`` that ``caller`` passes on to `invert`."""
        known = {f.name for f in fields(cls)} - {"basis", *refused}
        for name in given:
            if name not in known:
                raise TypeError(f"{caller} takes no option {name!r}. See its documentation.")
        return cls(**given)

    def __post_init__(self) -> None:
        self._check_weighting()
        check_choice("wide_angles", self.wide_angles, ("robust", "plain"))
        if not isinstance(self.robust, bool | np.bool_ | None):
            raise TypeError(f"robust is {self.robust!r}. Pass True, False or None.")
        check_choice("solver", self.solver, ("lbfgs", "proximal"))
        if self.basis is not None and self.solver != "lbfgs":
            raise ValueError("basis needs solver='lbfgs': TV has no exact prox in another basis.")
        if not isinstance(self.ps, ConvertedWaves | None):
            raise TypeError(
                f"ps is a {type(self.ps).__name__}. Pass ConvertedWaves(data, theta, wav)."
            )
        if self.forward is not None and self.ps is not None:
            raise ValueError(
                "forward gives PP data only, so it cannot go with ps. Join the two operators with "
                "stack, and use invert_operator."
            )
        listed = isinstance(self.penalties, list | tuple)
        for name, value in {
            # The caller may change these later.
            **{n: copy.deepcopy(getattr(self, n)) for n in ("regularization", "noise", "prior")},
            "lateral": checked_lateral(self.lateral),
            "penalties": tuple(self.penalties) if listed else (self.penalties,),
            "niter": whole_number("niter", self.niter, 0),
            "tol": None if self.tol is None else positive_number("tol", self.tol, or_zero=True),
        }.items():
            object.__setattr__(self, name, value)
        if self.coupling and self.regularization:
            check_couplable(self.coupling, self.regularization)

    def _check_weighting(self) -> None:
        names = ("snr", "noise_std", "regularization", "noise")
        given = [name for name in names if getattr(self, name) is not None]
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} each set the weights. Pass only one of them.")
        if self.prior is not None and self.regularization is not None:
            raise ValueError(
                "prior and regularization each set the penalties. Pass only one of them."
            )
        ps_noise = getattr(self.ps, "noise", None)
        if ps_noise is not None and self.is_white:
            raise ValueError(f"ps.noise cannot go with {given[0]}. Pass noise=, or ps.weights.")
        example = "Regularization(1.0), or use snr="
        _check_type("regularization", self.regularization, Regularization, example)
        _check_type("noise", self.noise, Noise, "tie.noise or Noise(0.01), or use noise_std=")
        _check_type("ps.noise", ps_noise, Noise, "Noise(0.01)")
        if not isinstance(self.prior, FaciesPrior):
            example = "Prior.from_well(logs, background), or use regularization="
            _check_type("prior", self.prior, Prior, example)
        if given in (["snr"], ["noise_std"]):
            object.__setattr__(self, given[0], positive_number(given[0], getattr(self, given[0])))

    def acquisition(self, theta: ArrayLike, wav: Any) -> Acquisition:
        """Check the PP angles and wavelets, and give them the physics asked for."""
        return Acquisition.checked(wav, theta, "pp", self.reflectivity, self.post_critical)

    @property
    def coupling(self) -> Lateral | None:
        """The option ``lateral``, checked and in its full form."""
        return checked_lateral(self.lateral)

    @property
    def is_white(self) -> bool:
        """Whether the noise is the paper's: white, and of one level."""
        return not (self.snr is None and self.noise_std is None and self.regularization is None)

    @property
    def tolerance(self) -> float:
        """The option ``tol``, or the default that `invert` documents."""
        return 5e-5 if self.tol is None else self.tol

    @property
    def settled(self) -> bool:
        """Whether a descent may also stop once its gains are small beside the noise."""
        return self.tol is None and not self.is_white

    @property
    def needs_spectra(self) -> bool:
        """Whether the noise or the prior is left to be estimated from the data."""
        return not self.is_white and (self.noise is None or self.prior is None)

    @property
    def is_robust(self) -> bool:
        """Whether wild traces weigh less. Unasked, that would change a stated objective."""
        return self.needs_spectra if self.robust is None else bool(self.robust)

    def described(self, of_operator: bool) -> dict[str, Any]:
        """Return those of the call that shape its answer, as plain values for JSON."""
        of_gathers = ("reflectivity", "post_critical", "wide_angles", "ps", "m0_covariance", "gain")
        others = (*of_gathers, "robust", "horizons", "forward") if of_operator else ("basis",)
        names = [f.name for f in fields(self) if f.name not in ("threads", "show", *others)]
        return {name: _plain(getattr(self, name)) for name in names}


def _check_type(name: str, value: Any, kind: type, example: str) -> None:
    if value is not None and not isinstance(value, kind):
        raise TypeError(
            f"{name} is a {type(value).__name__}. Pass a {kind.__name__}, such as {example}."
        )


def _plain(value: Any) -> Any:
    """Return an option as a value for JSON. A long list or array is only described."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, Mapping):
        return {str(name): _plain(item) for name, item in value.items()}
    if isinstance(value, Lateral | ConvertedWaves):
        return {name: _plain(item) for name, item in vars(value).items() if name[0] != "_"}
    if isinstance(value, list | tuple):
        is_long = len(value) > _LONGEST_LISTED
        return f"<list of {len(value)}>" if is_long else [_plain(item) for item in value]
    if not (isinstance(value, int | float) or hasattr(value, "__array__")):
        return repr(value)
    array = np.asarray(value)
    return array.tolist() if array.size <= _LONGEST_LISTED else f"<array of shape {array.shape}>"
