"""Merging each zone of one stop into a neighbour, wherever that leaves the error no larger.

This is a second aim. It goes only from one verified rounding to another, so it may be stopped at any time. Verifying
is costly, so a merge must first pass two cheap tests, and all that have passed are verified together.
"""

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

import numpy as np
import scipy

from pathround.audit.paths.arcs import FAR
from pathround.model.arrays import Floats, Ints
from pathround.model.network import graph_of
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import Budget, Stopped
from pathround.solve.incumbent import Incumbent
from pathround.solve.problem import Problem
from pathround.solve.zones.consistency import consistent
from pathround.solve.zones.verifier import Verifier
from pathround.solve.zones.zoning import Streets

_MERGE_WORK = 30
"""The work of trying the merges of one stop, for each edge of the network."""
_RANDOM_WITNESSES = 32
"""So many sources judge each merge at first, beside the stop and its neighbours."""
_NEW_WITNESSES = 32
"""A verification that fails adds at most so many of the sources that it has found at fault."""
_GATHERING_SHARE = 1 / 2
"""Of the budget, what may be spent on merges before they are verified."""


class _Merge(NamedTuple):
    """A lone stop joins the zone of a neighbour."""

    stop: int
    neighbour: int
    conforms: bool
    """Whether its other edges take on the counts from that zone, or else stay as they are."""


class _ZoneGraph:
    """Some values as a graph of zones, in which distances on the integers are quick to find."""

    def __init__(self, streets: Streets, values: Ints) -> None:
        self.values = values
        self.zone = streets.zones_of(values)
        self.size = np.bincount(self.zone)
        self._is_directed = streets.directions > 1
        tails = self.zone[streets.tails]
        heads = self.zone[streets.heads]
        is_link = tails != heads
        self._graph = graph_of(len(self.size), tails[is_link], heads[is_link], values[is_link].astype(np.float64))
        self._counts: dict[int, Floats] = {}

    def counts_from(self, vertex: int) -> Floats:
        """The distance on the integers to each zone."""
        zone = int(self.zone[vertex])
        if zone not in self._counts:
            self._counts[zone] = scipy.sparse.csgraph.dijkstra(self._graph, directed=self._is_directed, indices=zone)
        return self._counts[zone]


def absorb_lone_zones(problem: Problem, incumbent: Incumbent, budget: Budget) -> None:
    """Post roundings with ever fewer zones until no merge is left. `problem` must keep its idle edges."""
    absorber = _Absorber(problem, incumbent, budget)
    while absorber.merge_some():
        pass


class _Absorber:
    """Learns, from each verification that fails, which sources show the faults."""

    def __init__(self, problem: Problem, incumbent: Incumbent, budget: Budget) -> None:
        self._problem = problem
        self._incumbent = incumbent
        self._budget = budget
        self._streets = Streets.of(problem.network)
        # A sweep shows all faults at once, and labels only the worst.
        self._verifier = Verifier(problem, budget, prefers_sweeps=problem.auditor.work_per_worker < budget.work_left)
        self._rng = np.random.default_rng(0)
        self._witnesses = self._rng.permutation(problem.network.vertices)[:_RANDOM_WITNESSES]
        self._refused: set[_Merge] = set()
        """Those that have failed since the last verified rounding."""

    def merge_some(self) -> bool:
        """Try every merge, and verify those that pass. Return whether to go on."""
        weights, error, _ = self._incumbent.bounds
        assert weights is not None
        assert error is not None
        graph = _ZoneGraph(self._streets, weights)
        gathering = self._budget.share(_GATHERING_SHARE)
        with suppress(Stopped):
            for stop in np.flatnonzero(graph.size[graph.zone] == 1).tolist():
                gathering.check(_MERGE_WORK * self._problem.network.edges)
                graph = self._after_merging(graph, stop, error)
        if graph.values is weights:
            return False

        problem = self._problem
        values = graph.values if problem.keeps_routes else consistent(problem, graph.values, self._budget)
        finding = self._verifier.examine(values, error)
        if finding.weights is not None and finding.error <= error:
            self._incumbent.offer(finding.weights, finding.error, replace_equal=True, is_exact=finding.is_exact)
            self._refused.clear()
            return True
        new_witnesses = np.setdiff1d(np.flatnonzero(finding.faulty), self._witnesses)
        self._witnesses = np.append(self._witnesses, self._rng.permutation(new_witnesses)[:_NEW_WITNESSES])
        return len(new_witnesses) > 0

    def _after_merging(self, graph: _ZoneGraph, stop: int, error: int) -> _ZoneGraph:
        """The graph after the first of the stop's merges that passes the cheap tests, if any does."""
        merges = [merge for merge in self._merges_of(graph, stop) if merge not in self._refused]
        if not merges or graph.size[graph.zone[stop]] > 1:
            return graph
        distances = self._problem.auditor.distances_from(stop)
        for merge in merges:
            if self._suits_the_stop(graph, merge, distances, error):
                merged = _ZoneGraph(self._streets, self._values_after(graph, merge))
                has_fewer_zones = len(merged.size) < len(graph.size) and merged.values.any()
                if has_fewer_zones and self._suits_the_witnesses(merged.values, stop, error):
                    return merged
            self._refused.add(merge)
        return graph

    def _sides_of(self, stop: int) -> slice:
        return slice(self._streets.start[stop], self._streets.start[stop + 1])

    def _merges_of(self, graph: _ZoneGraph, stop: int) -> Iterator[_Merge]:
        """Into each neighbouring zone, the nearest first."""
        sides = self._sides_of(stop)
        by_length = np.argsort(self._problem.network.ticks[self._streets.edge[sides]], kind="stable")
        neighbours = self._streets.other[sides][by_length]
        _, first_in_zone = np.unique(graph.zone[neighbours], return_index=True)
        for neighbour in neighbours[np.sort(first_in_zone)].tolist():
            yield _Merge(stop, neighbour, conforms=False)
            yield _Merge(stop, neighbour, conforms=True)

    def _suits_the_stop(self, graph: _ZoneGraph, merge: _Merge, distances: Ints, error: int) -> bool:
        """Whether the distances from the stop itself would stay within the error."""
        counts = graph.counts_from(merge.neighbour)
        if not merge.conforms:
            counts = np.minimum(counts, graph.counts_from(merge.stop))
        errors = np.abs(counts[graph.zone] * self._problem.network.unit_ticks - distances)
        return bool(errors[distances < FAR].max() <= error * (1 + np.finfo(float).resolution))

    def _values_after(self, graph: _ZoneGraph, merge: _Merge) -> Ints:
        problem = self._problem
        streets = self._streets
        values = graph.values.copy()
        sides = self._sides_of(merge.stop)
        for edge, other in zip(streets.edge[sides].tolist(), streets.other[sides].tolist(), strict=True):
            count = values[edge]
            if graph.zone[other] == graph.zone[merge.neighbour]:
                count = 0
            elif merge.conforms and streets.tails[edge] == merge.stop:
                count = graph.counts_from(merge.neighbour)[graph.zone[other]]
            elif merge.conforms:
                count = graph.counts_from(other)[graph.zone[merge.neighbour]]
            if count < np.inf:
                values[problem.twin[edge]] = count
        return np.clip(values[problem.twin], *problem.domains(ANY_ERROR))

    def _suits_the_witnesses(self, values: Ints, stop: int, error: int) -> bool:
        sources = np.union1d(self._witnesses, [stop, *self._streets.other[self._sides_of(stop)]])
        finding = self._problem.examine(values, error, self._budget, sources=sources, enough=1)
        return not (finding.violated or finding.hints or finding.faulty.any())
