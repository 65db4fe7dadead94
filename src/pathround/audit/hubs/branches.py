"""How the shortest paths that lead away from each hub through lower nodes, and those that lead to it, are stored.

Every shortest path is two of these, joined at its highest node. A *branch* is an arc with all the ways in which such a
path can go on after it. Hubs that lie in the same direction mostly see the same branch, and it is stored once. That
leaves about a fifth as many branches as the labels have entries, and one pass over them sums up all paths.

`branching` finds the branches. The search in `pairs` and the solver's descent read them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathround.audit.hubs.effort import slices
from pathround.audit.paths.arcs import FAR
from pathround.model.arrays import Flags, Ints, Small
from pathround.runtime.budget import Budget
from pathround.runtime.compiled import kernel

BRANCH_BYTES = 100
"""What a branch takes, with what passes and searches keep for it."""
TO_HUB = 0
"""The half of a path that leads to its hub, and its row of `Branches.roots`."""
FROM_HUB = 1
"""The half that leads away from the hub."""
NO_ROOT = -1
"""The root of a hub that has no paths in that direction."""

_FIELDS_BY_BRANCH = ("arc", "node", "ties", "size", "ends")
"""The fields of `Branches` that have one cell for each branch."""


class Branches(NamedTuple):
    """Children come before their parents. A *root* stands for a hub itself, and has the arc after the last."""

    arc: Small
    node: Small
    """Where the arc leads, as seen from the hub."""
    ties: NDArray[np.uint8]
    """How many arcs lead there from the same hub."""
    size: Small
    """About the number of nodes that the branch reaches."""
    first: Ints
    child: Small
    """The children of branch b are `child[first[b] : first[b + 1]]`."""
    ends: Flags
    """Whether a path may end at the branch's node."""
    roots: Small
    """For each half of a path and each hub, the root of those halves."""

    @staticmethod
    def none(hubs: int) -> "Branches":
        return _empty_branches(0, 0, np.full((2, hubs), NO_ROOT, np.int32))

    def trimmed(self, count: int) -> "Branches":
        """The first `count` branches, without the room after them."""
        fields = {name: getattr(self, name)[:count] for name in _FIELDS_BY_BRANCH}
        return self._replace(first=self.first[: count + 1], child=self.child[: self.first[count]], **fields)


def _empty_branches(room: int, room_for_children: int, roots: Small) -> Branches:
    return Branches(
        arc=np.empty(room, np.int32),
        node=np.empty(room, np.int32),
        ties=np.empty(room, np.uint8),
        size=np.empty(room, np.int32),
        first=np.zeros(room + 1, np.int64),
        child=np.empty(room_for_children, np.int32),
        ends=np.empty(room, bool),
        roots=roots,
    )


def _copy_branches(source: Branches, count: int, target: Branches, budget: Budget, offset: int = 0) -> None:
    """Copy the first `count` branches into `target`, after the `offset` branches that it has already."""
    child_offset = int(target.first[offset])
    for begin, end in slices(count, budget):
        for name in _FIELDS_BY_BRANCH:
            getattr(target, name)[offset + begin : offset + end] = getattr(source, name)[begin:end]
        target.first[offset + begin + 1 : offset + end + 1] = source.first[begin + 1 : end + 1] + child_offset
        children = slice(source.first[begin], source.first[end])
        target.child[child_offset:][children] = source.child[children] + offset


def with_room(branches: Branches, used: int, room: int, budget: Budget) -> Branches:
    """The first `used` branches in a store for so many, which has room for two children of each that is added."""
    larger = _empty_branches(room, int(branches.first[used]) + 2 * (room - used), branches.roots)
    _copy_branches(branches, used, larger, budget)
    return larger


def mirrored(from_hubs: Branches, reverse: Ints) -> Branches:
    """The same branches with each arc, that of the roots too, replaced by its `reverse`."""
    return from_hubs._replace(arc=reverse.astype(np.int32)[from_hubs.arc])


def joined(to_hubs: Branches, from_hubs: Branches, budget: Budget) -> Branches:
    """The branches of both halves in one store."""
    offset = len(to_hubs.arc)
    moved_roots = np.where(from_hubs.roots[FROM_HUB] == NO_ROOT, NO_ROOT, from_hubs.roots[FROM_HUB] + offset)
    roots = np.stack([to_hubs.roots[TO_HUB], moved_roots]).astype(np.int32)
    both = _empty_branches(offset + len(from_hubs.arc), len(to_hubs.child) + len(from_hubs.child), roots)
    _copy_branches(to_hubs, offset, both, budget)
    _copy_branches(from_hubs, len(from_hubs.arc), both, budget, offset)
    return both


def peaks(branches: Branches, gain: Ints, budget: Budget) -> Ints:
    """For each branch, the greatest sum of `gain`, which is by arc, over the paths that begin with its arc."""
    peak = np.empty(len(branches.arc), np.int64)
    for begin, end in slices(len(peak), budget):
        _fill_peaks(branches, gain, peak, begin, end)
    return peak


@kernel
def _fill_peaks(branches: Branches, gain: Ints, peak: Ints, begin: int, end: int) -> None:
    first = branches.first
    child = branches.child
    for branch in range(begin, end):
        best = 0 if branches.ends[branch] else -FAR
        # Unsigned indices spare Numba's test for a negative one.
        for place in range(np.uint64(first[branch]), np.uint64(first[branch + 1])):
            best = max(best, peak[np.uint32(child[place])])
        peak[branch] = best + gain[np.uint32(branches.arc[branch])]
