"""The arcs and the shortcuts of a contraction as *links*: each leads one way, and stands for a path of the network.

A shortcut consists of two links that meet at the node which it bypasses. So one pass gives the sum of any arc values
over every link, whatever lengths the hierarchy was built for.
"""

from typing import NamedTuple

import numpy as np

from pathround.audit.hubs.contraction import Contracted
from pathround.audit.hubs.remaining import NO_MIDDLE
from pathround.audit.paths.arcs import Arcs
from pathround.model.arrays import Ints, Small
from pathround.runtime.compiled import inner, kernel

# The two ways of a link. A node lists the link that leads OUTWARD from it, and the one that leads INWARD to it.
OUTWARD, INWARD = range(2)

_NO_LINK = -1


class Links(NamedTuple):
    """Link `2 * k + way` belongs to arc k of the hierarchy. With two sides, half of the numbers are unused."""

    halves: Small
    """For a shortcut, its first and its second link. Any other has its arc of the network, and then `_NO_LINK`."""

    @staticmethod
    def of(graph: Contracted, arcs: Arcs, lengths: Ints, vertex: Ints) -> "Links":
        """`graph` was contracted from these arcs, whose `lengths` are given by arc. `vertex` is given by node."""
        halves = np.full((2 * len(graph.other), 2), _NO_LINK, np.int32)
        _find_halves(graph, arcs, lengths, vertex, halves)
        return Links(halves)

    def sums(self, values: Ints) -> Ints:
        """For each link, the sum of these values, which are given by arc."""
        sums = np.zeros(len(self.halves), np.int64)
        _add_up(self.halves, values, sums)
        return sums

    def unpacked(self, links: Ints, sizes: Ints) -> tuple[Ints, Ints]:
        """The arcs of some paths and the number in each, from their links and the `sizes` in those.

        A number beyond the last link is that of a root, and stands for no arc.
        """
        path = np.repeat(np.arange(len(sizes)), sizes)
        is_link = links < len(self.halves)
        path = path[is_link]
        links = links[is_link]
        while True:
            is_shortcut = self.halves[links, 1] != _NO_LINK
            if not is_shortcut.any():
                break
            parts = np.where(is_shortcut, 2, 1)
            first_places = (np.cumsum(parts) - parts)[is_shortcut]
            halves = self.halves[links[is_shortcut]]
            path = np.repeat(path, parts)
            links = np.repeat(links, parts)
            links[first_places] = halves[:, 0]
            links[first_places + 1] = halves[:, 1]
        return self.halves[links, 0].astype(np.int64), np.bincount(path, minlength=len(sizes))


@inner
def arcs_listed(graph: Contracted, node: int, way: int) -> range:
    """The arcs of the hierarchy whose links lead this way from the node."""
    arc_list = node * graph.sides + way * (graph.sides - 1)
    return range(graph.start[arc_list], graph.start[arc_list + 1])


@kernel
def _find_halves(graph: Contracted, arcs: Arcs, lengths: Ints, vertex: Ints, halves: Small) -> None:
    for node in range(len(vertex)):
        for way in range(2):
            for arc in arcs_listed(graph, node, way):
                link = 2 * arc + way
                tail = node if way == OUTWARD else graph.other[arc]
                head = graph.other[arc] if way == OUTWARD else node
                middle = graph.middle[arc]
                if middle == NO_MIDDLE:
                    halves[link, 0] = _arc_between(arcs, lengths, vertex[tail], vertex[head], graph.length[arc])
                    continue
                for below in arcs_listed(graph, middle, INWARD):
                    if graph.other[below] == tail:
                        halves[link, 0] = 2 * below + INWARD
                for below in arcs_listed(graph, middle, OUTWARD):
                    if graph.other[below] == head:
                        halves[link, 1] = 2 * below + OUTWARD


@inner
def _arc_between(arcs: Arcs, lengths: Ints, tail: int, head: int, length: int) -> int:
    arc = arcs.start[tail]
    while arcs.head[arc] != head or lengths[arc] != length:
        arc += 1
    return int(arc)


@kernel
def _add_up(halves: Small, values: Ints, sums: Ints) -> None:
    """A link's halves are listed by a lower node, so their numbers are higher than its own."""
    for link in range(len(halves) - 1, -1, -1):
        first = halves[link, 0]
        second = halves[link, 1]
        if second != _NO_LINK:
            sums[link] = sums[first] + sums[second]
        elif first != _NO_LINK:
            sums[link] = values[first]
