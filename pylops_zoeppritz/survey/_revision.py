"""Revising an answer after its inversion, in the same way in memory and in a streamed survey."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from .._support import Array, in_threads, split
from ..inversion import Places, Result, facies_of, revised

Outcome = TypeVar("Outcome")

_PIECE_SAMPLES = 20_000  # Of one parameter or draw. The work on so many stays in the cache.


class Block(NamedTuple):
    """The answer at some traces."""

    traces: NDArray[np.intp]  # (n,): numbers in the order of the Places that a revision is given.
    model: Array  # (nt0, 3, n)
    draws: NDArray[np.int8] | None  # (nt0, ndraws, n), and negative where there is none.

    def pieces(self) -> Iterator["Block"]:
        for some in split(len(self.traces), max(_PIECE_SAMPLES // len(self.model), 1)):
            draws = None if self.draws is None else self.draws[..., some]
            yield Block(self.traces[some], self.model[..., some], draws)


@dataclass(frozen=True)
class Blocks:
    """A whole answer, which may be too large for memory."""

    # Gives every trace once, in any order and grouping. It may be called several times.
    read: Callable[[], Iterable[Block]]
    threads: int = 1

    def map(self, work: Callable[[Block], Outcome]) -> Iterator[Outcome]:
        """Yield what ``work`` makes of each small piece, in order."""
        pieces = (piece for block in self.read() for piece in block.pieces())
        return in_threads(work, pieces, self.threads)

    def revised(self, revise: Callable[[Block], Block]) -> "Blocks":
        """Return the same blocks, which are revised each time that they are read."""

        def whole(block: Block) -> Block:
            pieces = in_threads(revise, block.pieces(), self.threads)
            _, models, draws = zip(*pieces, strict=True)
            joined = None if block.draws is None else np.concatenate(draws, axis=2)
            return Block(block.traces, np.concatenate(models, axis=2), joined)

        return Blocks(lambda: map(whole, self.read()), self.threads)


# Given the places and the facies' names, it may look at all, and returns what revises any one
# block. That leaves its argument as it is, and gives a trace the same answer in any block.
Revision = Callable[[Places, list[str], Blocks], Callable[[Block], Block]]


def recorded(revisions: Sequence[Revision]) -> dict[str, Any]:
    """Return what their attribute ``options``, if they have one, adds to those of a result."""
    return {k: v for each in revisions for k, v in getattr(each, "options", {}).items()}


def revise_result(result: Result, revisions: Sequence[Revision], threads: int) -> Result:
    """Apply revisions to a result of `invert_stacks`. Each sees the work of those before."""
    if not revisions:
        return result
    assert result.places
    whole = [Block(np.arange(result.model.shape[2]), result.model, result.realizations)]
    names = facies_of(result.prior)
    for revision in revisions:
        blocks = Blocks(whole.copy, threads)
        whole = list(blocks.revised(revision(result.places, names, blocks)).read())
    result = replace(result, options=result.options | recorded(revisions))
    return revised(result, whole[0].model, whole[0].draws)
