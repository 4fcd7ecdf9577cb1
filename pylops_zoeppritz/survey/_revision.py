"""Revising an answer after its inversion, in the same way in memory and in a streamed survey."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._support import Array
from ..inversion import Places, Result, revised


class Block(NamedTuple):
    """The answer at some traces."""

    traces: NDArray[np.intp]  # (n,): numbers in the order of the Places that a revision is given.
    model: Array  # (nt0, 3, n)
    draws: NDArray[np.int8] | None  # (nt0, ndraws, n), and negative where there is none.


# Every trace once, in any order and grouping. It may be called several times.
Blocks = Callable[[], Iterable[Block]]
# Given the places and the facies' names, it may look at all, and returns what revises any one
# block. That leaves its argument as it is, and gives a trace the same answer in any block.
Revision = Callable[[Places, list[str], Blocks], Callable[[Block], Block]]


def recorded(revisions: Sequence[Revision]) -> dict[str, Any]:
    """Return what their attribute ``options``, if they have one, adds to those of a result."""
    return {k: v for each in revisions for k, v in getattr(each, "options", {}).items()}


def in_turn(
    revisions: Sequence[Revision], places: Places, names: list[str], blocks: Blocks
) -> Blocks:
    """Return the blocks after all the revisions, each of which sees the work of those before."""
    for revision in revisions:
        blocks = partial(_each, revision(places, names, blocks), blocks)
    return blocks


def _each(revise: Callable[[Block], Block], blocks: Blocks) -> Iterable[Block]:
    return map(revise, blocks())


def revise_result(result: Result, revisions: Sequence[Revision]) -> Result:
    """Apply revisions to a result of `invert_stacks`."""
    if not revisions:
        return result
    assert result.places
    whole = Block(np.arange(result.model.shape[2]), result.model, result.realizations)
    names = list(getattr(result.prior, "names", ()))
    (block,) = in_turn(revisions, result.places, names, lambda: [whole])()
    result = replace(result, options=result.options | recorded(revisions))
    return revised(result, block.model, block.draws)
