"""A result on disk: a NumPy ``.npz`` archive of plain arrays, with a version."""

import os
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from .._support import whole_file
from ..operators import Acquisition
from ._regularization import Regularization
from ._result import Result, Setup

_FORMAT, _VERSION = "pylops-zoeppritz result", 1
_ARRAYS = ("model", "predicted", "residual", "unfitted", "cost", "status", "iterations")
_OPTIONAL = ("ps_predicted", "ps_residual", "ps_unfitted")


def save_result(result: Result, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Save a result, with all that `posterior` needs, and without pickle.

    Parameters
    ----------
    result : Result
    path : str or os.PathLike
        Used as it is. The file is a NumPy archive, so ``.npz`` suits it.
    overwrite : bool
        Replace an existing file.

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
    target = Path(path).expanduser()
    if target.exists() and not overwrite:
        raise FileExistsError(f"{target} exists. Choose another path, or pass overwrite=True.")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"The folder of {target} does not exist. Create it first.")
    items = {name: getattr(result, name) for name in (*_ARRAYS, *_OPTIONAL, "m0", "noise_std")}
    items |= {"format": _FORMAT, "version": _VERSION}
    items |= _weights_out("regularization.", result.regularization)
    if result._setup is not None:
        items |= _setup_out(result._setup)
    with whole_file(target) as stream:
        np.savez(stream, **{name: value for name, value in items.items() if value is not None})


def load_result(path: str | os.PathLike[str]) -> Result:
    """Load what `save_result` saved, in this release or any earlier one.

    Parameters
    ----------
    path : str or os.PathLike

    Returns
    -------
    Result
    """
    try:
        with Path(path).expanduser().open("rb") as stream:
            items = dict(np.lib.npyio.NpzFile(stream, allow_pickle=False))
        if items["format"] != _FORMAT:
            raise KeyError("format")
        if items["version"] <= _VERSION:
            return _result_in(items)
    except (zipfile.BadZipFile, KeyError, ValueError, EOFError) as error:
        raise ValueError(
            f"{path} is damaged, or was not written by save_result: {error!r}."
        ) from error
    raise ValueError(
        f"{path} has format version {items['version']}, and this release reads up to {_VERSION}. "
        "Upgrade pylops-zoeppritz."
    )


def _result_in(items: dict[str, Any]) -> Result:
    items["m0"].flags.writeable = False
    return Result(
        **{name: items[name][()] for name in (*_ARRAYS, "m0")},
        **{name: items[name] for name in _OPTIONAL if name in items},
        regularization=_weights_in("regularization.", items),
        noise_std=float(items["noise_std"]) if "noise_std" in items else None,
        _setup=_setup_in(items) if "angles" in items else None,
    )


def _weights_out(prefix: str, weights: Regularization) -> dict[str, Any]:
    names = ("tikhonov", "tv", "tv_eps", "relative", "noise_std")
    return {prefix + name: getattr(weights, name) for name in names}


def _weights_in(prefix: str, items: dict[str, Any]) -> Regularization:
    tikhonov, tv, relative = (items[prefix + name] for name in ("tikhonov", "tv", "relative"))
    weights = Regularization(tikhonov, tv, items.get(f"{prefix}tv_eps"), relative=relative)
    if f"{prefix}noise_std" in items:
        weights.noise_std = float(items[f"{prefix}noise_std"])
    return weights


def _setup_out(setup: Setup) -> dict[str, Any]:
    acquisition = setup.acquisition
    return {
        "angles": acquisition.ranges,
        "nprimary": acquisition.nprimary,
        "reflectivity": acquisition.reflectivity,
        "post_critical": acquisition.post_critical,
        "coupled": setup.coupled,
        **{f"wavelet.{j}": wavelet for j, wavelet in enumerate(acquisition.wavelets)},
        **{f"weights.{k}": weights for k, weights in enumerate(setup.weights)},
        **_weights_out("prior.", setup.prior),
    }


def _setup_in(items: dict[str, Any]) -> Setup:
    wavelets = tuple(items[f"wavelet.{j}"] for j in range(len(items["angles"])))
    physics = (items[name].item() for name in ("nprimary", "reflectivity", "post_critical"))
    weights = tuple(items.get(f"weights.{k}") for k in range(1 + ("ps_predicted" in items)))
    acquisition = Acquisition(items["angles"], wavelets, *physics)
    return Setup(acquisition, weights, _weights_in("prior.", items), bool(items["coupled"]))
