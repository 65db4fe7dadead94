"""The trips between stations: their counts of boundaries and their errors.

A trip takes a truly shortest route, and among several the one that crosses the fewest boundaries. On a map with fares
or in fare mode it counts the fewest boundaries on any route, as a tariff does. That differs only where routes may
change.

`maps.scene` holds the trips for the table of counts, the table of fares and the web page's charts. They are found from
one start at a time, as a city has too many to keep.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from pathround.audit.distances import Distances
from pathround.audit.paths.arcs import arcs_of
from pathround.model.arrays import Floats, Ints
from pathround.model.network import Network, component_labels, graph_of
from pathround.model.terms import NO_ROUTE

_MOST_SURVEYED = 4_000_000
"""A survey takes as many starts as give so many trips."""
_WORST_LISTED = 8
_MOST_BINS = 22
"""On either side of the histogram's middle one."""


class Errors(NamedTuple):
    """Some trips from one start. An error is the count less the true length, in units."""

    start: int
    ends: Ints
    ours: Floats
    nearest: Floats
    """Had each edge been rounded to the nearest integer."""


class Histogram(NamedTuple):
    """Counts of trips, in bins of `width` units. The middle bin is centred on no error."""

    width: float
    ours: list[int]
    nearest: list[int]


class Survey(NamedTuple):
    """How far the trips are off."""

    histogram: Histogram
    worst: list[tuple[int, int]]
    """The start and the end of the trips that err most, worst first."""


class Trips:
    """The trips of one map. With `cheapest`, each counts the fewest boundaries on any route."""

    def __init__(self, network: Network, weights: Ints, *, cheapest: bool = False) -> None:
        self._network = network
        self._arcs = arcs_of(network)
        self._cheapest = cheapest
        self._distances = Distances(network)
        self._arc_ticks = network.ticks[self._arcs.edge]
        self._arc_counts = weights[self._arcs.edge]
        self._arc_nearest = network.baseline()[self._arcs.edge]
        self._all_arcs = np.arange(len(self._arcs.edge))

    @property
    def surveyed_starts(self) -> int:
        """From how many stations `survey` follows the trips. A map of up to 2,000 has all of them surveyed."""
        return min(len(self._network.sources), _MOST_SURVEYED // self._network.vertices)

    @cached_property
    def highest_fare_count(self) -> int:
        """The most that any trip counts, by the fewest boundaries on any route."""
        free = self._arc_counts == 0
        zone_of = component_labels(self._network.vertices, self._arcs.tail[free], self._arcs.head[free], "strong")
        _, one_in_each_zone = np.unique(zone_of, return_index=True)
        return max(int(_least_sums(self._count_graph, start).max()) for start in one_in_each_zone.tolist())

    def counts_from(self, start: int) -> Ints:
        """The boundaries crossed on the trip to each station, or `NO_ROUTE`."""
        if self._cheapest:
            return _least_sums(self._count_graph, start)
        shortest = self._on_best_routes(self._all_arcs, self._arc_ticks, self._distances.of(start))
        return _least_sums(self._graph(shortest, self._arc_counts), start)

    def errors_from(self, start: int) -> Errors:
        """Those of the trips to every other station that a route leads to, and that the promise is about."""
        ticks = self._distances.of(start)
        counts = self.counts_from(start)
        if self._cheapest:
            nearest_counts = _least_sums(self._nearest_graph, start)
        else:
            shortest = self._on_best_routes(self._all_arcs, self._arc_ticks, ticks)
            taken = self._on_best_routes(shortest, self._arc_counts, counts)
            nearest_counts = _least_sums(self._graph(taken, self._arc_nearest), start)
        ends = np.flatnonzero((ticks != NO_ROUTE) & self._network.is_end)
        ends = ends[ends != start]
        unit = self._network.unit_ticks
        ours = (counts * unit - ticks)[ends] / unit
        return Errors(start, ends, ours, (nearest_counts * unit - ticks)[ends] / unit)

    def survey(self, suspects: Sequence[int] = ()) -> Survey:
        """Follow the trips from `surveyed_starts` stations. The worst ones are sought from the `suspects` too."""
        sources = self._network.sources
        starts = np.sort(np.random.default_rng(0).permutation(sources)[: self.surveyed_starts]).tolist()
        sample = self._each_once(starts)
        if len(starts) == len(sources):
            return Survey(_histogram(sample), _worst(sample))
        from_suspects = [self.errors_from(start) for start in sorted(set(suspects).difference(starts))]
        return Survey(_histogram(sample), _worst([_largest(errors, 1) for errors in sample + from_suspects]))

    def _each_once(self, starts: Sequence[int]) -> list[Errors]:
        """The trips from these starts. In an undirected network, a trip and its way back are one."""
        is_done = np.zeros(self._network.vertices, bool)
        found = []
        for start in starts:
            errors = self.errors_from(start)
            found.append(_selected(errors, np.flatnonzero(~is_done[errors.ends])))
            is_done[start] = not self._network.directed
        return found

    @cached_property
    def _count_graph(self) -> Any:
        return self._graph(self._all_arcs, self._arc_counts)

    @cached_property
    def _nearest_graph(self) -> Any:
        return self._graph(self._all_arcs, self._arc_nearest)

    def _graph(self, arcs: Ints, costs: Ints) -> Any:
        return graph_of(self._network.vertices, self._arcs.tail[arcs], self._arcs.head[arcs], costs[arcs].astype(float))

    def _on_best_routes(self, arcs: Ints, costs: Ints, least_sums: Ints) -> Ints:
        """Those of the arcs that lie on a route of the least cost. The test is exact, so a tie stays one."""
        at_tail = least_sums[self._arcs.tail[arcs]]
        at_head = least_sums[self._arcs.head[arcs]]
        return np.asarray(arcs[(at_tail != NO_ROUTE) & (at_tail + costs[arcs] == at_head)])


def _least_sums(graph: Any, start: int) -> Ints:
    """The least sum of integers from the start to each station, or `NO_ROUTE`."""
    sums = dijkstra(graph, indices=start)
    return np.where(np.isfinite(sums), sums, NO_ROUTE).astype(np.int64)


def _selected(errors: Errors, positions: Ints) -> Errors:
    return Errors(errors.start, errors.ends[positions], errors.ours[positions], errors.nearest[positions])


def _largest(errors: Errors, count: int) -> Errors:
    """So many of the trips that err most."""
    return _selected(errors, np.argsort(-np.abs(errors.ours), kind="stable")[:count])


def _histogram(sample: Sequence[Errors]) -> Histogram:
    """The errors of the map's rounding and of nearest rounding, on one axis with a round width of bin."""
    errors = np.concatenate([from_start.ours for from_start in sample])
    nearest_errors = np.concatenate([from_start.nearest for from_start in sample])
    largest = float(max(np.abs(errors).max(initial=0.5), np.abs(nearest_errors).max(initial=0.5)))
    round_widths = (digit * 10.0**power for power in range(-1, 20) for digit in (1, 2, 2.5, 5))
    width = next(width for width in round_widths if largest <= _MOST_BINS * width)
    middle_bin = round(largest / width) + 1

    def binned(values: Floats) -> list[int]:
        bins = np.rint(values / width).astype(int) + middle_bin
        return list(np.bincount(bins, minlength=2 * middle_bin + 1).tolist())

    return Histogram(width, binned(errors), binned(nearest_errors))


def _worst(sample: Sequence[Errors]) -> list[tuple[int, int]]:
    ranked = []
    for from_start in sample:
        largest = _largest(from_start, _WORST_LISTED)
        for end, error in zip(largest.ends.tolist(), largest.ours.tolist(), strict=True):
            if error:
                ranked.append((-abs(error), from_start.start, end))
    return [(start, end) for _, start, end in sorted(ranked)[:_WORST_LISTED]]
