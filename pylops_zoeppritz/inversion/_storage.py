"""A result on disk: a NumPy ``.npz`` archive of plain arrays, with a version."""

import json
import os
import warnings
from dataclasses import replace
from typing import Any, NoReturn

import numpy as np

from .._support import Array, flatten_traces, load_archive, save_archive
from ..operators import Acquisition, NonlinearOperator, Operator
from ._bounds import Bounds
from ._data import DataSet, as_traces, usual_weight
from ._forward import Convolution, OperatorModel
from ._places import Places
from ._problem import Problem
from ._result import Result
from ._variables import checked_forward
from .noise import Noise
from .priors import FaciesPrior, Prior, Regularization, TimePenalty, within

_FORMAT, _VERSION = "pylops-zoeppritz result", 4
_ARRAYS = ("model", "predicted", "residual", "unfitted", "cost", "status", "iterations")
_OPTIONAL = ("ps_predicted", "ps_residual", "ps_unfitted", "facies", "realizations")
_FOR_BANDS = ("window", "m0_covariance", "trust", "horizons", "shifts", "cells")


def save_result(result: Result, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Save a result, with all that `posterior` needs, and without pickle.

    Parameters
    ----------
    result : Result
    path : str or os.PathLike
        Used as it is. The file is a NumPy archive, so ``.npz`` suits it.
    overwrite : bool
        Replace an existing file.

    Notes
    -----
    The archive has an array for each attribute of the result, ``format``, ``version`` (4), any
    ``places``, and the angles, wavelets, weights, bounds, ``window``, ``m0_covariance`` and
    coupling (``trust``) that `posterior` needs. ``options`` is JSON text. A file of version 1 has
    no options, release, bounds, noise or prior, and one before version 4 has no ``xy_unit``.

    Examples
    --------
    >>> model = pz.datasets.layered_earth(50)
    >>> data = pz.PrestackModelling([-0.5, 1, -0.5], [10, 30], nt0=50) @ model
    >>> pz.save_result(pz.invert(data, [10, 30], [-0.5, 1, -0.5], model), "result.npz")
    >>> pz.load_result("result.npz").model.shape
    (50, 3)
    """
    if not isinstance(result, Result):
        raise TypeError(f"result is a {type(result).__name__}. Call save_result(result, path).")
    names = (*_ARRAYS, *_OPTIONAL, "m0", "noise_std", "release")
    items = {name: getattr(result, name) for name in names}
    items |= {"options": json.dumps(result.options), "coupled": result._has_penalties}
    items |= _regularization_out("regularization.", result.regularization)
    items |= _data_out(result._data)
    for name, described in {
        "noise": result.noise,
        "ps_noise": result.ps_noise,
        "places": result.places,
        "facies" if isinstance(result.prior, FaciesPrior) else "earth": result.prior,
    }.items():
        if described is not None:
            items |= {f"{name}.{key}": value for key, value in vars(described).items()}
    if result._problem is not None:
        items |= _problem_out(result._problem)
    save_archive(path, _FORMAT, _VERSION, items, overwrite)


def load_result(path: str | os.PathLike[str], *, forward: Operator | None = None) -> Result:
    """Load what `save_result` saved, in this release or any earlier one.

    Parameters
    ----------
    path : str or os.PathLike
    forward : NonlinearOperator or pylops.LinearOperator, optional
        The one that `invert` was given. A file cannot hold it, and `posterior` needs it.

    Returns
    -------
    Result
    """
    result: Result = load_archive(path, _FORMAT, _VERSION, "save_result", _result_in)
    problem, shapes = result._problem, (result.model.shape, result.predicted.shape)
    if problem is None or result.options.get("forward") is None:
        if forward is not None:
            raise ValueError(f"{path} was not inverted with forward=. Leave it out.")
        return result
    operator = _Unsaved(*shapes) if forward is None else checked_forward(forward, *shapes)
    if forward is not None:
        error = operator(result.model.ravel()) - result.predicted.ravel()
        if np.abs(error).max() > 1e-6 * np.abs(result.predicted).max():
            raise ValueError(f"forward does not give the data that {path} predicts. Pass its own.")
    return replace(
        result, _problem=replace(problem, forward=OperatorModel(operator, problem.convolution))
    )


class _Unsaved(NonlinearOperator):
    """Stands for an operator that a file could not hold."""

    def _forward(self, x: Array) -> NoReturn:
        raise ValueError(
            "The result was inverted with forward=, which its file does not hold. Load it with "
            "load_result(path, forward=Op)."
        )

    _jacobian = _forward


def _result_in(items: dict[str, Any]) -> Result:
    """Version 1 has no release, options, bounds, noise or prior."""
    items["m0"].flags.writeable = False
    noise_std = float(items["noise_std"]) if "noise_std" in items else None
    noise = _built(Noise, "noise.", items) or (Noise(noise_std) if noise_std else None)
    noises = noise, _built(Noise, "ps_noise.", items)
    data = _data_in(items, noises)
    with warnings.catch_warnings():  # Any doubt about the facies was given when they were made.
        warnings.simplefilter("ignore")
        given = _built(FaciesPrior, "facies.", items) or _built(Prior, "earth.", items)
    return Result(
        **{name: items[name][()] for name in (*_ARRAYS, "m0")},
        **{name: items[name] for name in _OPTIONAL if name in items},
        regularization=_regularization_in("regularization.", items),
        noise_std=noise_std,
        noise=noises[0],
        ps_noise=noises[1],
        prior=given,
        places=_built(Places, "places.", items),
        options=json.loads(str(items.get("options", {}))),
        release=str(items["release"]) if "release" in items else None,
        _problem=_problem_in(items, data, noise_std, given) if "angles" in items else None,
        _data=data,
        _has_penalties=bool(items.get("coupled", False)),
    )


def _built(kind: type, prefix: str, items: dict[str, Any]) -> Any:
    """Rebuild an object whose attributes are its arguments, if it was saved.

    An attribute that was None, or that an earlier version lacks, keeps its default.
    """
    given = {
        name.removeprefix(prefix): items[name][()] for name in items if name.startswith(prefix)
    }
    return kind(**given) if given else None


def _data_out(data: tuple[DataSet, ...]) -> dict[str, Any]:
    """Return the archive's items that say which samples counted, and by how much."""
    items: dict[str, Any] = {}
    for k, each in enumerate(data):
        items |= {"time_first": each.time_first, "edge_mutes": each.mutes}
        items |= {f"weights.{k}": each.factors, f"usual.{k}": each.usual}
        items[f"credit.{k}"] = each.credit
    return items


def _data_in(items: dict[str, Any], noises: tuple[Noise | None, ...]) -> tuple[DataSet, ...]:
    """Before version 3, the usual weight is not stored."""
    mutes, time_first = bool(items.get("edge_mutes", False)), bool(items.get("time_first", True))
    found = []
    for k, name in enumerate(name for name in ("predicted", "ps_predicted") if name in items):
        factors = items.get(f"weights.{k}")
        usual = float(items.get(f"usual.{k}", 0)) or usual_weight(factors)
        values, credit = as_traces(items[name]), items.get(f"credit.{k}")
        found.append(DataSet(values, factors, mutes, time_first, noises[k], usual, credit))
    return tuple(each.emptied() for each in found)


def _regularization_out(prefix: str, weights: Regularization) -> dict[str, Any]:
    names = ("tikhonov", "tv", "tv_eps", "relative", "noise_std")
    return {prefix + name: getattr(weights, name) for name in names}


def _regularization_in(prefix: str, items: dict[str, Any]) -> Regularization:
    tikhonov, tv, relative = (items[prefix + name] for name in ("tikhonov", "tv", "relative"))
    weights = Regularization(tikhonov, tv, items.get(f"{prefix}tv_eps"), relative=relative)
    if f"{prefix}noise_std" in items:
        weights.noise_std = float(items[f"{prefix}noise_std"])
    return weights


def _problem_out(problem: Problem) -> dict[str, Any]:
    """Return the archive's items from which `posterior` can rebuild the problem."""
    acquisition, bounds = problem.convolution.acquisition, problem.bounds
    return {
        "angles": acquisition.ranges,
        "nprimary": acquisition.nprimary,
        "reflectivity": acquisition.reflectivity,
        "post_critical": acquisition.post_critical,
        **{f"wavelet.{j}": wavelet for j, wavelet in enumerate(acquisition.wavelets)},
        **dict(zip(("bounds.lower", "bounds.upper"), bounds.limits or (), strict=False)),
        "coupled_length": problem.coupled_length,
        "bounds.by_ratio": bounds.by_ratio,
        "bounds.ratio": bounds.ratio,
        **{name: getattr(problem, name) for name in _FOR_BANDS},
        **_regularization_out("prior.", problem.prior.regularization),
    }


def _problem_in(
    items: dict[str, Any], data: tuple[DataSet, ...], level: float | None, given: Any
) -> Problem:
    """Rebuild a saved result's problem from the archive's items."""
    wavelets = tuple(items[f"wavelet.{j}"] for j in range(len(items["angles"])))
    physics = (items[name].item() for name in ("nprimary", "reflectivity", "post_critical"))
    limits = (items["bounds.lower"], items["bounds.upper"]) if "bounds.lower" in items else None
    ratio = tuple(items["bounds.ratio"].tolist()) if "bounds.ratio" in items else None
    facies = given if isinstance(given, FaciesPrior) else None
    earth = within(facies) if facies else given
    m0, prior = items["m0"], TimePenalty(_regularization_in("prior.", items), earth, facies)
    for_bands: dict[str, Any] = {name: items.get(name) for name in _FOR_BANDS}
    return Problem(
        forward=Convolution(Acquisition(items["angles"], wavelets, *physics), len(m0)),
        data=data,
        level=level,
        shape=m0.shape,
        background=flatten_traces(m0),
        bounds=Bounds(limits, bool(items.get("bounds.by_ratio", False)), ratio),
        **for_bands,
        coupled_length=float(items.get("coupled_length", 0)),
        prior=prior,
        lone_prior=prior,
    )
