"""Taking the parameter maps off the input of an operator, to leave one on vp, vs and rho."""

import numpy as np
import pylops

from .._support import Array
from ._maps import ParameterMap
from ._nonlinear import Chain, Linear, NonlinearOperator, Scaled, Sum
from ._prestack import Prestack
from ._stack import Stack


def split_maps(operator: NonlinearOperator) -> tuple[NonlinearOperator, list[ParameterMap]]:
    """Return an operator and maps that, chained in that order, make ``operator``."""
    if isinstance(operator, ParameterMap):
        return Linear(pylops.Identity(operator.dims)), [operator]
    if isinstance(operator, Scaled):
        inner, maps = split_maps(operator.operator)
        return Scaled(operator.factor, inner), maps
    if isinstance(operator, Stack | Sum):
        parts, (maps, *others) = zip(*map(split_maps, operator.parts), strict=True)
        if not all(_same(maps, other) for other in others):
            raise ValueError(
                "The parts of a stack or a sum in Op begin with different parameter maps, so its "
                "input has no one meaning. Put the map outside, as in chain(stack(...), map)."
            )
        if isinstance(operator, Sum):
            return Sum(list(parts)), maps
        return Stack(list(parts), operator.order), maps
    return _split_chain(operator.links) if isinstance(operator, Chain) else (operator, [])


def modelled_rock(operator: NonlinearOperator, x: Array) -> Array | None:
    """Return the median vp, vs and rho that our own modelling gets within a chain, if any does."""
    chain = Chain([operator])
    for link, at in zip(chain.links[::-1], chain.points(x)[::-1], strict=True):
        if isinstance(link, Prestack):
            return np.asarray(np.median(at.reshape(link.dims[0], 3, -1), axis=(0, 2)))
    return None


def _split_chain(links: list[NonlinearOperator]) -> tuple[NonlinearOperator, list[ParameterMap]]:
    """Take the maps off the end of ``links``, and then out of the link that is left there."""
    maps: list[ParameterMap] = []
    while len(links) > 1 and isinstance(end := links[-1], ParameterMap):
        links, maps = links[:-1], [end, *maps]
    last, found = split_maps(links[-1])
    # Behind a linear operator, a map still takes its own variables, and we could not undo it.
    first = next((link for link in reversed(links) if not _is_linear(link)), None)
    behind = first is not None and first is not links[-1] and split_maps(first)[1]
    if behind or (found and len(links) > 1 and _is_linear(last)):
        raise ValueError(
            "Op has a parameter map with a linear operator or a factor beside it, so its input is "
            "not vp, vs and rho. Make the map the last operator of the chain, right before the "
            "modelling, and pass a smoothing or a transform as basis=."
        )
    return Chain([*links[:-1], last]), found + maps


def _is_linear(operator: NonlinearOperator) -> bool:
    if isinstance(operator, Scaled):
        return _is_linear(operator.operator)
    if isinstance(operator, Sum):
        return all(map(_is_linear, operator.parts))
    return isinstance(operator, Linear)


def _same(ours: list[ParameterMap], theirs: list[ParameterMap]) -> bool:
    """Say whether two lists have the same kinds of map, with equal bounds."""
    return list(map(type, ours)) == list(map(type, theirs)) and all(
        np.array_equal(getattr(one, "bounds", ()), getattr(other, "bounds", ()))
        for one, other in zip(ours, theirs, strict=True)
    )
