"""The output folder: finished chunks, and the step that publishes whole files.

Unfinished work lives in ``.unfinished/<fingerprint>/``, so that no chunk of other
inputs or options can be mixed in, even by a worker that outlives its run.
"""

import hashlib
import json
import re
import shutil
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._support import later_format, whole_file

RECORD, VERSION = "survey.json", 3
_PUBLISHING = "publishing"  # A file that says that any outputs in the folder are this run's own.


def fingerprint(*things: Any) -> str:
    """Digest options by value: a list and an array of the same numbers are alike."""

    def plain(thing: Any) -> Any:
        if isinstance(thing, bytes):
            return thing.hex()
        if isinstance(thing, list | tuple | range):
            return [plain(item) for item in thing]
        if isinstance(thing, Mapping):
            return {key: plain(item) for key, item in thing.items()}
        if isinstance(thing, int | float):
            return float(thing)
        if hasattr(thing, "__array__"):
            return plain(np.asarray(thing).tolist())
        return thing if thing is None or isinstance(thing, str) else plain(vars(thing))

    text = json.dumps(plain(things), sort_keys=True)
    return f"v{VERSION}-{hashlib.sha256(text.encode()).hexdigest()[:24]}"


class Folder:
    """The ``out`` of one run, which will hold the files ``names`` and the record."""

    def __init__(self, out: Path, names: list[str], inputs: list[Path], overwrite: bool) -> None:
        self.out, self._names, self._overwrite = out, [*names, RECORD], overwrite
        self.outputs = names
        self._root, self._inputs = out / ".unfinished", inputs
        for path in self._existing():
            if self._is_input(path):
                raise ValueError(
                    f"{path} is an input, and is never overwritten. Choose another out."
                )
        if not any(self._root.glob(f"*/{_PUBLISHING}")):
            self._refuse_existing()

    def _existing(self) -> list[Path]:
        """List the outputs of this run that are already in the folder."""
        return [self.out / name for name in self._names if (self.out / name).exists()]

    def _is_input(self, path: Path) -> bool:
        return any(path.samefile(source) for source in self._inputs)

    def _refuse_existing(self) -> None:
        if (existing := self._existing()) and not self._overwrite:
            raise FileExistsError(
                f"{existing[0]} exists. Choose another out, or pass overwrite=True."
            )

    def begin(self, name: str) -> Path:
        """Return the folder for the chunks of the run with this fingerprint."""
        self._work = self._root / name
        others = [path for path in self._root.glob("v*") if path != self._work]
        if any(any(path.glob("*.npz")) for path in others) and not self._overwrite:
            raise ValueError(
                f"{self.out} holds an unfinished run with other data, background or options, or "
                "from another release of pylops-zoeppritz. Repeat that call with that release to "
                "finish it, choose another out, or pass overwrite=True to discard it."
            )
        if not (self._work / _PUBLISHING).exists():
            self._refuse_existing()
        for path in [*others, *self._work.glob(".*.partial")]:
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()
        self._work.mkdir(parents=True, exist_ok=True)
        return self._work

    def finished(self, ntraces: int) -> NDArray[np.bool_]:
        """Return a mask of the traces that the chunks on disk hold."""
        done = np.zeros(ntraces, bool)
        for path in chunk_files(self._work):
            try:
                done[read_chunk(path, "traces")[0]] = True
            except OSError:
                if path.exists():  # It was not damaged, or it would have been removed.
                    raise
        return done

    def publish(self, record: dict[str, Any]) -> None:
        """Move the whole files to their final names. The record goes last."""
        write_record(self._work, {"version": VERSION, "files": self.outputs, **record})
        if not (self._work / _PUBLISHING).exists():
            self._refuse_existing()
            for path in {*self._existing(), *self._earlier_outputs()}:
                path.unlink()
            (self._work / _PUBLISHING).touch()
        for name in self._names:
            (self._work / name).replace(self.out / name)
        shutil.rmtree(self._root, ignore_errors=True)

    def _earlier_outputs(self) -> list[Path]:
        """List what an earlier run wrote, which must not be left among the new files."""
        try:
            names = json.loads((self.out / RECORD).read_bytes())["files"]
        except (OSError, ValueError, KeyError, TypeError):
            return []
        return [p for p in self.out.iterdir() if p.name in names and not self._is_input(p)]


def write_record(folder: Path, record: dict[str, Any]) -> None:
    with whole_file(folder / RECORD) as stream:
        stream.write(json.dumps(record, indent=1).encode())


def read_record(folder: Path) -> dict[str, Any]:
    """Return the record of a finished survey, in today's version."""
    if not (folder / RECORD).is_file():
        raise FileNotFoundError(
            f"{folder} has no {RECORD}. Pass the folder of a finished invert_survey, or repeat "
            "that call to finish it. For a saved result, pass load_result(path)."
        )
    try:
        record = json.loads((folder / RECORD).read_bytes())
        if record["version"] <= VERSION:
            record = _from_version_1(record) if record["version"] == 1 else record
            for name in ("files", "line_bytes", "header_types", "angles", "options", "alignment"):
                if name not in record:
                    raise KeyError(name)
            return {"xy_unit": None, **record}
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(f"{folder / RECORD} is damaged: {error!r}.") from error
    raise later_format(folder / RECORD, record["version"], VERSION)


def reading_options(record: dict[str, Any]) -> dict[str, Any]:
    """Return the options with which `open_stacks` finds the line numbers of a survey's volumes."""
    kinds = {int(byte): kind for byte, kind in record["header_types"].items()}
    return {"header_types": kinds, **record["line_bytes"]}


def _from_version_1(record: dict[str, Any]) -> dict[str, Any]:
    """Version 1 has most settings only in words, and at first had no angles or wavelets."""
    settings, pairs = record["settings"], r"(\w+)=([^,]+)"
    inline, crossline = map(int, re.findall(r"\d+", settings["Line numbers"]))
    kinds = record.get("header_types", {})
    return record | {
        "line_bytes": {"inline_byte": inline, "crossline_byte": crossline},
        "header_types": {byte: None if kind == "None" else kind for byte, kind in kinds.items()},
        "angles": record.get("angles") or json.loads(settings["Angles"]),
        "options": dict(re.findall(pairs, settings["Options"])),
        "alignment": dict(re.findall(pairs, settings.get("Alignment", ""))),
    }


def chunk_files(work: Path) -> list[Path]:
    return sorted(work.glob("*.npz"))


def write_chunk(work: Path, arrays: dict[str, Any]) -> None:
    traces = arrays["traces"]
    with whole_file(work / f"{traces[0]:010}-{traces[-1]:010}.npz") as stream:
        np.savez(stream, **arrays)


def read_chunk(path: Path, *names: str) -> list[Any]:
    try:
        with path.open("rb") as stream:
            archive = np.lib.npyio.NpzFile(stream, allow_pickle=False)
            return [archive[name] for name in names]
    except (zipfile.BadZipFile, EOFError, KeyError, ValueError) as error:
        path.unlink(missing_ok=True)
        raise OSError(f"{path} was damaged, and is removed. Repeat the call to redo it.") from error
