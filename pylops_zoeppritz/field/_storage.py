"""A calibrated field on disk: a NumPy archive of plain arrays, and a JSON tree that names them."""

import dataclasses
import json
import os
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from .._support import load_archive, save_archive
from ..inversion import FaciesPrior, Noise, Prior
from ..io import Stacks
from ..wells import Background, Tie, TimeLogs, background_arguments
from ._contacts import Filling
from ._depth import DepthMap
from ._evidence import FieldWell

_FORMAT, _VERSION = "pylops-zoeppritz field", 2
# Nothing else is ever built from a file.
_KINDS = {
    kind.__name__: kind
    for kind in (
        Background,
        DepthMap,
        FaciesPrior,
        FieldWell,
        Filling,
        Noise,
        Prior,
        Stacks,
        Tie,
        TimeLogs,
    )
}


def save_tree(tree: dict[str, Any], path: str | os.PathLike[str], overwrite: bool) -> None:
    """Save nested dicts, lists, arrays and objects of the known kinds."""
    arrays: dict[str, Any] = {}

    def plain(value: Any) -> Any:
        if value is None or isinstance(value, str | int | float):
            return value
        if type(value) in _KINDS.values():
            return {"kind": type(value).__name__, "dict": plain(_arguments(value))["dict"]}
        if isinstance(value, Mapping):
            return {"dict": [[plain(key), plain(item)] for key, item in value.items()]}
        if isinstance(value, list | tuple):
            return [plain(item) for item in value]
        array = np.asarray(value)
        if array.dtype.kind == "O":
            raise TypeError(f"The field holds a {type(value).__name__}, which cannot be saved.")
        arrays[name := f"array.{len(arrays)}"] = array
        return {"array": name}

    text = json.dumps(plain(tree))
    save_archive(path, _FORMAT, _VERSION, arrays | {"tree": text}, overwrite)


def _arguments(value: Any) -> dict[str, Any]:
    """Return the keywords from which an object's class builds it again."""
    if isinstance(value, Background):
        return background_arguments(value)
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    return dict(vars(value))


def _key(key: Any) -> Any:
    return tuple(key) if isinstance(key, list) else key


def load_tree(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Undo `save_tree`. Tuples come back as lists."""

    def rebuild(items: dict[str, Any]) -> Any:
        def built(node: Any) -> Any:
            if isinstance(node, list):
                return [built(item) for item in node]
            if not isinstance(node, dict):
                return node
            if "array" in node:
                return items[node["array"]][()]
            found = {_key(built(key)): built(item) for key, item in node["dict"]}
            return _KINDS[node["kind"]](**found) if "kind" in node else found

        with warnings.catch_warnings():  # Any doubt was given when they were made.
            warnings.simplefilter("ignore")
            return built(json.loads(str(items["tree"])))

    return dict(load_archive(path, _FORMAT, _VERSION, "Field.save", rebuild))
