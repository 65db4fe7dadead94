"""The first zones: Voronoi cells about centres that lie evenly apart. Directions are ignored.

Each cell is contracted, the distance between the centres of two neighbours is rounded, and that count is projected
onto the edges between them. `search` refines the result, and `tariffs/` estimates a tariff's size from the cells.
"""

import heapq
from typing import NamedTuple

import numpy as np
import scipy

from pathround.model.arrays import Floats, Ints, lightest_by_key
from pathround.model.network import Network, component_labels, graph_of
from pathround.runtime.compiled import kernel
from pathround.solve.zones.zoning import MOST_ZONES, Streets

SPACING = 1.0
"""The least distance between two centres, in units."""
_WIDE_ZONE = 6
"""Stops."""
_LONGEST_TYPICAL_EDGE = 0.5
"""A network is coarse if half of its edges are shorter than so many units."""


def is_coarse(network: Network) -> bool:
    """Whether the unit is so long that stops share zones."""
    short_edges = int(np.count_nonzero(network.ticks < _LONGEST_TYPICAL_EDGE * network.unit_ticks))
    return 2 * short_edges > network.edges and not network.is_dense


def may_have_few_zones(network: Network) -> bool:
    """Whether the zone search is likely to have room for them."""
    return is_coarse(network) or (network.vertices < MOST_ZONES and not network.is_dense)


def stops_per_zone(network: Network) -> int:
    """About how many stops a typical stop's zone has. It is 1 on a network that is not coarse."""
    if not is_coarse(network):
        return 1
    centre = Cells.of(network).centre
    return int(np.median(np.bincount(centre)[centre]))


def has_wide_zones(network: Network) -> bool:
    """Whether zones are so wide that fare mode does far better than any other, if the network is meshed."""
    return stops_per_zone(network) >= _WIDE_ZONE


class Cells(NamedTuple):
    """For each vertex, its nearest centre, and the distance to that in units."""

    centre: Ints
    distance: Floats

    @classmethod
    def of(cls, network: Network, root: int = 0) -> "Cells":
        """The centres are chosen greedily outwards from the `root`, which packs them closely."""
        lengths = network.ticks / network.unit_ticks
        parts = component_labels(network.vertices, network.tails, network.heads)
        _, roots = np.unique(parts, return_index=True)
        roots[parts[root]] = root
        graph = graph_of(network.vertices, network.tails, network.heads, lengths)
        from_roots = scipy.sparse.csgraph.dijkstra(graph, directed=False, indices=roots, min_only=True)
        cells = cls(np.zeros(network.vertices, np.int64), np.full(network.vertices, np.inf))
        _choose_centres(Streets.of(network), lengths, np.argsort(from_roots, kind="stable"), cells)
        return cells

    def values(self, network: Network) -> Ints:
        """0 within a cell, and at least 1 between two. No edge gets less than its own whole units."""
        tail_cells = self.centre[network.tails]
        head_cells = self.centre[network.heads]
        through = self.distance[network.tails] + network.ticks / network.unit_ticks + self.distance[network.heads]
        pairs = np.minimum(tail_cells, head_cells) * network.vertices + np.maximum(tail_cells, head_cells)
        nearest_ways = lightest_by_key(pairs, through)
        apart = through[nearest_ways][np.searchsorted(pairs[nearest_ways], pairs)]
        counts = np.where(tail_cells == head_cells, 0, np.rint(apart).astype(np.int64))
        return np.maximum(counts, network.ticks // network.unit_ticks)


@kernel
def _choose_centres(streets: Streets, lengths: Floats, order: Ints, cells: Cells) -> None:
    """A vertex that is far from all centres becomes one, and Dijkstra's search gives it all that is nearer to it."""
    for centre in order:
        if cells.distance[centre] < SPACING:
            continue
        cells.distance[centre] = 0
        queue = [(0.0, centre)]
        while len(queue):
            distance, vertex = heapq.heappop(queue)
            if distance > cells.distance[vertex]:
                continue
            cells.centre[vertex] = centre
            for side in range(streets.start[vertex], streets.start[vertex + 1]):
                other = streets.other[side]
                onward = distance + lengths[streets.edge[side]]
                if onward < min(cells.distance[other], SPACING):
                    cells.distance[other] = onward
                    heapq.heappush(queue, (onward, other))
