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
from ..io import SeismicFiles, Stacks, location_keys, with_xy_unit
from ..wells import Background, Tie, TimeLogs, background_arguments
from ._contacts import Filling
from ._depth import DepthMap
from ._evidence import Evidence, FieldWell

_FORMAT, _VERSION = "pylops-zoeppritz field", 2
# Nothing else is ever built from a file.
_KINDS = Background, DepthMap, FaciesPrior, FieldWell, Filling, Noise, Prior, Stacks, Tie, TimeLogs


def save_field(
    field: Any, evidence: Evidence, path: str | os.PathLike[str], overwrite: bool
) -> None:
    """Do the work of `Field.save`."""
    names = "gain", "wav", "noise", "prior", "background", "ties", "xy_unit", "_filling"
    tree = {name: getattr(field, name) for name in names}
    tree["traces"] = location_keys(field.stacks.inline, field.stacks.crossline)
    names_of_evidence = "wells", "theta", "time", "tie", "background", "facies", "fluids"
    given = {name: getattr(evidence, name) for name in names_of_evidence}
    # The stacks place the traces, and come again with the file.
    given["background"] = evidence.background | {"survey": None}
    _save_tree(tree | {"evidence": given}, path, overwrite)


def load_parts(path: str | os.PathLike[str], stacks: Stacks | SeismicFiles) -> dict[str, Any]:
    """Return the arguments of a saved `Field`, after checking that these were its stacks."""
    tree = _load_tree(path)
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
    return tree | {"stacks": stacks, "xy_unit": stacks.xy_unit, "_evidence": Evidence(**given)}


def _save_tree(tree: dict[str, Any], path: str | os.PathLike[str], overwrite: bool) -> None:
    """Save nested dicts, lists, arrays and objects of the known kinds."""
    arrays: dict[str, Any] = {}

    def plain(value: Any) -> Any:
        if value is None or isinstance(value, str | int | float):
            return value
        if type(value) in _KINDS:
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


def _load_tree(path: str | os.PathLike[str]) -> dict[str, Any]:
    """Undo `_save_tree`. Tuples come back as lists, unless they are keys."""
    kinds = {kind.__name__: kind for kind in _KINDS}

    def rebuild(items: dict[str, Any]) -> Any:
        def built(node: Any) -> Any:
            if isinstance(node, list):
                return [built(item) for item in node]
            if not isinstance(node, dict):
                return node
            if "array" in node:
                return items[node["array"]][()]
            pairs = built(node["dict"])
            found: Any = {tuple(k) if isinstance(k, list) else k: item for k, item in pairs}
            return kinds[node["kind"]](**found) if "kind" in node else found

        with warnings.catch_warnings():  # Any doubt was given when they were made.
            warnings.simplefilter("ignore")
            return built(json.loads(str(items["tree"])))

    return dict(load_archive(path, _FORMAT, _VERSION, "Field.save", rebuild))
