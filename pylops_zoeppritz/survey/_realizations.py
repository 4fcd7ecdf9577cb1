"""A survey's draws of the facies: a compressed NumPy archive, used a block of traces at a time."""

import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import later_format, split, whole_file
from ..inversion import Places
from ._folder import read_chunk

REALIZATIONS = "realizations.npz"
_FORMAT, _VERSION = "pylops-zoeppritz realizations", 2  # Version 1 has no mark for a mute.
_BLOCK_BYTES = 2**22  # Of draws, which a reader holds at a time.
_PLACES = "time", "inline", "crossline", "x", "y"


def write_realizations(work: Path, chunks: list[Path], places: Places) -> None:
    """Join the chunks' draws, with only one chunk in memory."""
    with (
        whole_file(work / REALIZATIONS) as stream,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive,
    ):

        def add(**arrays: Any) -> None:
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                    np.save(member, array, allow_pickle=False)

        count = 0
        for path in chunks:
            traces, draws = read_chunk(path, "traces", "realizations")
            for block in split(len(traces), max(_BLOCK_BYTES // draws[0].size, 1)):
                add(**{f"traces_{count}": traces[block], f"draws_{count}": draws[block]})
                count += 1
        add(format=_FORMAT, version=_VERSION, blocks=count)
        add(**{name: getattr(places, name) for name in _PLACES})


def _read(path: Path, groups: Any) -> Iterator[list[Any]]:
    """Yield the arrays of each group of names."""
    try:
        with path.open("rb") as stream:
            archive = np.lib.npyio.NpzFile(stream, allow_pickle=False)
            if (version := archive["version"]) <= _VERSION:
                yield from ([archive[name] for name in names] for names in groups)
                return
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError) as error:
        raise ValueError(f"{path} is damaged: {error!r}. Invert the survey again.") from error
    raise later_format(path, version, _VERSION)


def read_realizations(folder: Path) -> tuple[Places, Iterator[list[NDArray[Any]]]]:
    """Return the places, and blocks of trace numbers and ``(ntraces, ndraws, nt0)`` draws."""
    path = folder / REALIZATIONS
    ((count, *places),) = _read(path, [("blocks", *_PLACES)])
    return Places(*places), _read(path, ((f"traces_{k}", f"draws_{k}") for k in range(count)))
