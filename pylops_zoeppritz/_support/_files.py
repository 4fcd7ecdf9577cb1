"""Writing files so that a crash never leaves half of one under its final name."""

import os
import uuid
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np


@contextmanager
def whole_file(path: Path) -> Iterator[BinaryIO]:
    """Yield a stream, and give it the name ``path`` once it is safely on disk."""
    partial = path.with_name(f".{uuid.uuid4().hex}.partial")
    try:
        with partial.open("xb") as stream:
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def save_archive(
    path: str | os.PathLike[str], kind: str, version: int, items: dict[str, Any], overwrite: bool
) -> None:
    """Save the items that are not None as a NumPy archive, marked with its kind and version."""
    target = Path(path).expanduser()
    if target.exists() and not overwrite:
        raise FileExistsError(f"{target} exists. Choose another path, or pass overwrite=True.")
    if not target.parent.is_dir():
        raise FileNotFoundError(f"The folder of {target} does not exist. Create it first.")
    kept = {name: value for name, value in items.items() if value is not None}
    with whole_file(target) as stream:
        np.savez(stream, format=kind, version=version, **kept)


def load_archive(
    path: str | os.PathLike[str],
    kind: str,
    version: int,
    writer: str,
    build: Callable[[dict[str, Any]], Any],
) -> Any:
    """Return ``build(items)`` for an archive of this kind, of this version or an earlier one."""
    try:
        with Path(path).expanduser().open("rb") as stream:
            items = dict(np.lib.npyio.NpzFile(stream, allow_pickle=False))
        if items["format"] != kind:
            raise KeyError("format")
        if items["version"] <= version:
            return build(items)
    except (zipfile.BadZipFile, KeyError, ValueError, TypeError, EOFError) as error:
        raise ValueError(
            f"{path} is damaged, or was not written by {writer}: {error!r}."
        ) from error
    raise later_format(path, items["version"], version)


def later_format(path: str | os.PathLike[str], found: Any, known: int) -> ValueError:
    """Return the error for a file that a later release wrote."""
    return ValueError(
        f"{path} has format version {found}, and this release reads up to {known}. "
        "Upgrade pylops-zoeppritz."
    )
