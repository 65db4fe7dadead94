"""Every trip between two stations: its count of boundaries and its error.

A trip takes a truly shortest route, and among several the one that crosses the fewest boundaries.
"""

import heapq
from typing import NamedTuple

import numpy as np

from pathround.audit.arcs import Arcs, arcs_of
from pathround.maps.geometry import Floats
from pathround.model.arrays import Ints
from pathround.model.compiled import kernel
from pathround.model.network import Network

NO_ROUTE = -1
_WORST = 8
_BINS = 15
"""The most bins on either side of the histogram's middle one."""


class Trips(NamedTuple):
    """Matrices with a row for each start and a column for each end."""

    counted: Ints
    """The boundaries crossed, or `NO_ROUTE`."""
    error: Floats
    """The count less the true length, in units."""
    nearest_error: Floats
    """The same along the same route, had each edge been rounded to the nearest integer."""
    distinct: np.ndarray
    """Flags each trip once: not to the start itself, and only one way in an undirected network."""


class Histogram(NamedTuple):
    """Counts of trips, in bins of `width` units. The middle bin is centred on no error."""

    width: float
    ours: list[int]
    nearest: list[int]


def all_trips(network: Network, weights: Ints) -> Trips:
    """One search from each station, in exact integers."""
    arcs, size = arcs_of(network), network.vertices
    costs = np.column_stack([network.ticks, weights, network.baseline()])
    counted, error, nearest_error = np.empty((size, size), np.int64), np.empty((size, size)), np.empty((size, size))
    for start in range(size):
        sums = np.full((size, 3), NO_ROUTE)
        _search(arcs, costs, start, sums)
        counted[start] = sums[:, 1]
        error[start], nearest_error[start] = (sums[:, 1:].T * network.unit_ticks - sums[:, 0]) / network.unit_ticks
    distinct = ~np.eye(size, dtype=bool) if network.directed else ~np.tri(size, dtype=bool)
    return Trips(counted, error, nearest_error, distinct & (counted != NO_ROUTE))


@kernel
def _search(arcs: Arcs, costs: Ints, start: int, sums: Ints) -> None:
    """Dijkstra's algorithm on the three costs of each edge, compared in order."""
    heap = [(0, 0, 0, start)]
    while heap:
        ticks, ours, nearest, station = heapq.heappop(heap)
        if sums[station, 0] != NO_ROUTE:
            continue
        sums[station, 0], sums[station, 1], sums[station, 2] = ticks, ours, nearest
        for arc in range(arcs.start[station], arcs.start[station + 1]):
            edge, head = arcs.edge[arc], arcs.head[arc]
            if sums[head, 0] == NO_ROUTE:
                heapq.heappush(heap, (ticks + costs[edge, 0], ours + costs[edge, 1], nearest + costs[edge, 2], head))


def histogram(trips: Trips) -> Histogram:
    """The errors of both roundings, on one axis."""
    errors = trips.error[trips.distinct], trips.nearest_error[trips.distinct]
    widest = max(float(np.abs(each).max(initial=0.5)) for each in errors)
    widths = (digit * 10.0**power for power in range(-1, 20) for digit in (1, 2, 2.5, 5))
    width = next(width for width in widths if widest <= _BINS * width)
    side = round(widest / width) + 1
    ours, nearest = (np.bincount(np.rint(each / width).astype(int) + side, minlength=2 * side + 1) for each in errors)
    return Histogram(width, ours.tolist(), nearest.tolist())


def worst(trips: Trips) -> list[tuple[int, int]]:
    """The start and end of the trips that err most, worst first."""
    size = (np.abs(trips.error) * trips.distinct).ravel()
    top = np.argpartition(-size, min(_WORST, len(size) - 1))[:_WORST]
    top = top[np.lexsort((top, -size[top]))]
    return [divmod(int(index), len(trips.counted)) for index in top if size[index] > 0]
