"""From runs and walks to links: one for each pair of stations, with the median of their lengths.

`formats/gtfs/reading.py` makes the links the edges of a feed's network.
"""

from typing import NamedTuple

import numpy as np

from pathround.model.arrays import Flags, Ints


class Moves(NamedTuple):
    """Runs and walks from one station to another. Each array has one entry for each."""

    tails: Ints
    heads: Ints
    lengths: Ints
    """In whole seconds or whole metres."""
    basis: Ints
    """What the length rests on: a `track.Basis`."""
    on_foot: Flags

    def take(self, which: Ints | Flags) -> "Moves":
        return Moves._make(column[which] for column in self)

    def followed_by(self, more: "Moves") -> "Moves":
        return Moves(*(np.append(ours, theirs) for ours, theirs in zip(self, more, strict=True)))

    def without_direction(self) -> "Moves":
        """The same moves, each from the lower station to the higher, so that both ways are pooled."""
        return self._replace(tails=np.minimum(self.tails, self.heads), heads=np.maximum(self.tails, self.heads))


class Links(NamedTuple):
    """Each array but the last has one entry for each link."""

    tails: Ints
    heads: Ints
    doubled_lengths: Ints
    """Twice the median, which is a whole number even where the median lies between two."""
    basis: Ints
    on_foot: Flags
    of_move: Ints
    """The link that each run or walk belongs to."""


def pool(moves: Moves, stations: int) -> Links:
    """Of a link's lengths, only those on the best basis count. Walks are links of their own, and come last."""
    pairs = moves.tails * stations + moves.heads
    keys = np.where(moves.on_foot, pairs + stations**2, pairs)
    # In this order each link's moves lie together, and begin with those that count, from the shortest on.
    order = np.lexsort((moves.lengths, moves.basis, keys))
    _, firsts, link_in_order = np.unique(keys[order], return_index=True, return_inverse=True)
    of_move = np.empty(len(order), np.int64)
    of_move[order] = link_in_order

    first_moves = order[firsts]
    best_basis = moves.basis[first_moves]
    counts = np.bincount(of_move[moves.basis == best_basis[of_move]], minlength=len(firsts))
    lower_median = moves.lengths[order[firsts + (counts - 1) // 2]]
    upper_median = moves.lengths[order[firsts + counts // 2]]
    return Links(
        tails=moves.tails[first_moves],
        heads=moves.heads[first_moves],
        doubled_lengths=lower_median + upper_median,
        basis=best_basis,
        on_foot=moves.on_foot[first_moves],
        of_move=of_move,
    )
