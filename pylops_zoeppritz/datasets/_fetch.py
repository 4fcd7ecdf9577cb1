"""Public data, from a local folder or by download."""

import hashlib
import os
from pathlib import Path

from .._support import check_choice, require
from . import _catalogue

_OFFLINE = "PYLOPS_ZOEPPRITZ_DATA"


def fetch(name: str) -> Path:
    """Return the path of a public data file, after verifying its SHA-256 checksum.

    The file is downloaded once, into ``pylops-zoeppritz`` under ``XDG_CACHE_HOME`` or
    ``~/.cache``, which needs the ``datasets`` extra. If the environment variable
    ``PYLOPS_ZOEPPRITZ_DATA`` names a folder, the file is read from there instead, and
    nothing is downloaded or written.

    Parameters
    ----------
    name : str
        Data set and file, such as ``"volve/15_9-19.csv"``. See :doc:`/datasets`.

    Returns
    -------
    pathlib.Path
        The local file. Marmousi's licence statement, ``AGL_README``, lies beside its files.

    Raises
    ------
    OSError
        If no intact copy can be had. The message says which file to put where.

    See Also
    --------
    credit : Whose the data are, and their licence.

    Examples
    --------
    >>> well = pz.read_well(pz.datasets.fetch("volve/15_9-19.csv"))  # doctest: +SKIP
    """
    check_choice("name", name, _catalogue.FILES)
    folder = os.environ.get(_OFFLINE)
    if (notice := _catalogue.NOTICES.get(name.partition("/")[0], name)) != name:
        fetch(notice)
    return _offline(name, Path(folder).expanduser()) if folder else _cached(name)


def credit(name: str) -> str:
    """Return the credit and the licence of public data.

    Parameters
    ----------
    name : str
        ``"grana"``, ``"marmousi"``, ``"poseidon"`` or ``"volve"``, or a name for `fetch`.

    Returns
    -------
    str
        A few lines to print or publish with anything made from the data.

    Examples
    --------
    >>> pz.datasets.credit("grana").splitlines()[-1]
    'Licence: MIT, (c) 2020 Dario Grana, as part of SeReMpy.'
    """
    check_choice("name", name, [*_catalogue.CREDITS, *_catalogue.FILES])
    return _catalogue.CREDITS[name.partition("/")[0]]


def _offline(name: str, folder: Path) -> Path:
    """Return a verified file from the user's folder, with no download."""
    path = folder / name
    remedy = f"Save {_address(name)} as {path}, or unset {_OFFLINE} to download it."
    if not path.is_file():
        raise FileNotFoundError(f"{name} is not in the folder that {_OFFLINE} names. {remedy}")
    if not _intact(name, path):
        raise OSError(f"{path} has the wrong checksum: it is damaged or altered. {remedy}")
    return path


def _cached(name: str) -> Path:
    """Return a verified file from the cache, downloading it if need be."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache").expanduser()
    path = cache / "pylops-zoeppritz" / name
    if path.is_file() and _intact(name, path):
        return path
    pooch = require("pooch", "datasets")
    checksum = f"sha256:{_catalogue.FILES[name].sha256}"
    try:
        pooch.retrieve(_address(name), checksum, fname=path.name, path=path.parent)
    except (OSError, ValueError) as error:  # pooch raises ValueError for a wrong checksum.
        problem = "wrong checksum" if isinstance(error, ValueError) else type(error).__name__
        raise OSError(
            f"{name} could not be downloaded ({problem}). Save {_address(name)} as {path}, "
            f"or as {name} in a folder that the environment variable {_OFFLINE} names."
        ) from error
    return path


def _address(name: str) -> str:
    return f"{_catalogue.HOST}/{_catalogue.FILES[name].path}"


def _intact(name: str, path: Path) -> bool:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest() == _catalogue.FILES[name].sha256
