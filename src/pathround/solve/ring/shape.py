"""A network that is one cycle, laid out in a line, with its shortest paths and the routes that they compete with."""

from typing import NamedTuple

import numpy as np

from pathround.model.arrays import Flags, Ints
from pathround.model.network import Network

FROM, TO, ALONE = range(3)  # The columns of `Unrolled.routes`.


class Unrolled(NamedTuple):
    """Edge `edges[i]` joins the places i and i + 1. Places count on for a second lap, so an *arc* is a pair i < j."""

    edges: Ints
    depth: Ints
    """The ticks from place 0 to each place of both laps."""
    reach: Ints
    """For each place i of the first lap: the arcs (i, j) that are shortest paths are those with j up to `reach[i]`."""
    routes: Ints
    """The longest arcs that are no longer than the rest of the ring, or with ALONE, shorter."""

    def error(self, weights: Ints, unit: int) -> int:
        """The error, in ticks, of integers in the ring's order."""
        drift = unit * np.concatenate([[0], np.cumsum(np.tile(weights, 2))[:-1]]) - self.depth
        places = np.arange(len(self.edges))
        # Two spans of the same power of two cover the ends of each place's shortest paths.
        low, high, span, worst = drift, drift, 1, 0
        while len(places):
            ready = self.reach[places] - places < 2 * span
            for starts in (places[ready], self.reach[places[ready]] + 1 - span):
                own = drift[places[ready]]
                worst = int(np.maximum(high[starts] - own, own - low[starts]).max(initial=worst))
            low, high = np.minimum(low[:-span], low[span:]), np.maximum(high[:-span], high[span:])
            places, span = places[~ready], 2 * span
        return worst

    def shortfall(self, weights: Ints, unit: int) -> int:
        """The most ticks by which the rest of the ring, on these integers, falls short of an arc's true length."""
        sums, first, last = np.append(0, np.cumsum(np.tile(weights, 2))), self.routes[:, FROM], self.routes[:, TO]
        rest = weights.sum() - (sums[last] - sums[first])
        return int((self.depth[last] - self.depth[first] - unit * rest).max(initial=0))


def is_ring(network: Network) -> bool:
    """Whether the edges form a single cycle when directions are ignored. Vertices without an edge do not matter."""
    if not 0 < network.edges == network.vertices - network.components + 1 or len(network.terminals):
        return False
    degree = np.bincount(np.concatenate([network.tails, network.heads]))
    return bool(degree.max() == 2 and np.count_nonzero(degree) == network.edges)


def unroll(network: Network) -> Unrolled:
    edges, along = _walk(network)
    count, places = len(edges), np.arange(len(edges))
    turns = np.flatnonzero(along != np.roll(along, 1)) if network.directed else places[:0]
    if len(turns):
        edges, turns = np.roll(edges, -turns[0]), turns - turns[0]
    depth = np.concatenate([[0], np.cumsum(np.tile(network.ticks[edges], 2))[:-1]])
    total, routes = int(depth[count]), np.empty((0, 3), np.int64)

    if not network.directed:
        reach, alone = (
            np.minimum(np.searchsorted(depth, depth[:count] + most, "right") - 1, places + count - 1)
            for most in (total // 2, (total - 1) // 2)
        )
        routes = np.concatenate([np.c_[places, reach, 0 * places][reach > alone], np.c_[places, alone, 0 * places + 1]])
        routes = routes[routes[:, FROM] < routes[:, TO]]
    elif not len(turns):
        reach = places + count - 1
    else:
        # Paths end where the direction turns. With two turns, both halves lead from the source to the sink.
        reach = np.append(turns, count)[np.searchsorted(turns, places, "right")]
        if len(turns) == 2:
            halves = [(0, int(turns[1])), (int(turns[1]), count)]
            excess = [2 * (depth[j] - depth[i]) - total for i, j in halves]
            routes = np.array([(i, j, over < 0) for (i, j), over in zip(halves, excess, strict=True) if over <= 0])
            reach[turns] -= np.array(excess) > 0
    return Unrolled(edges, depth, reach, routes)


def _walk(network: Network) -> tuple[Ints, Flags]:
    """The edges in order around the cycle, and whether each points the way of the walk."""
    count = network.edges
    # End e is the tail of edge e, and end count + e its head. Each vertex pairs two ends.
    ends = np.argsort(np.concatenate([network.tails, network.heads]))
    mate = np.empty_like(ends)
    mate[ends[::2]], mate[ends[1::2]] = ends[1::2], ends[::2]
    following, entered = np.roll(mate, count).tolist(), [0]
    for _ in range(count - 1):
        entered.append(following[entered[-1]])
    return np.array(entered) % count, np.array(entered) < count
