"""From what a sweep finds to what a proof may rest on.

A sweep's distances and detours are about paths that are not shortest. Here they are cut into shortest ones, whose sums
SAT already has. And where routes may change, a detour need not lose to a shortest path: it must lose to the route that
is chosen, and that can be any route within the limit.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from pathround.model.constraint import DETOUR, DISTANCE, Constraint, Way
from pathround.model.packed import Constraints
from pathround.solve.problem import Problem

_MAX_ROUTES = 24
_MAX_STEPS = 20_000
"""A detour with more routes within the limit, or whose routes take more steps to list, is left out of proofs."""
_REMEMBERED = 4_000_000
"""Distances."""


class Statements:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._network = problem, problem.network
        self._from = lru_cache(1 + _REMEMBERED // (problem.network.vertices + 1))(problem.auditor.distances_from)

    def of(self, constraints: Constraints) -> list[Constraint]:
        """Each once, and none that cannot be stated in full."""
        stated = (self._stated(one) for one in dict.fromkeys(constraints.each()))
        return [one for one in stated if one is not None]

    def _stated(self, one: Constraint) -> Constraint | None:
        if one.kind not in (DISTANCE, DETOUR):
            return one
        others: list[Way] | None = []
        if one.kind == DETOUR and not self._problem.keeps_routes:
            others = self._within_limit(one.origin, one.minus)
        if others is None:
            return None
        pieces = (piece for way in (one.plus, one.minus, *others) for piece in self._cut(one.origin, way))
        return replace(one, others=tuple(others), pieces=tuple(dict.fromkeys(pieces)))

    def _cut(self, start: int, way: Way) -> Iterator[tuple[int, Way]]:
        """The longest shortest paths, one after another, that a simple path consists of; single edges aside."""
        ticks, vertices, first = self._network.ticks, self._network.along(start, way), 0
        while first < len(way):
            distance, end, length = self._from(vertices[first]), first, 0
            while end < len(way) and (length := length + ticks[way[end]]) == distance[vertices[end + 1]]:
                end += 1
            if end - first > 1:
                yield vertices[first], way[first:end]
            first = max(end, first + 1)

    def _within_limit(self, start: int, shortest: Way) -> list[Way] | None:
        """All other simple paths between the ends of a shortest one that are no detour, or None if there are many."""
        arcs, ticks, end = self._problem.auditor.arcs, self._network.ticks, self._network.along(start, shortest)[-1]
        distance = self._from(start)
        longest, found = int(distance[end]) + (self._problem.rules.detour_ticks or 0), list[Way]()
        endings: list[tuple[tuple[int, ...], Way, int]] = [((end,), (), 0)]
        for _ in range(_MAX_STEPS):
            if not endings:
                return [way for way in found if way != shortest]
            vertices, way, length = endings.pop()
            if vertices[0] == start:
                found.append(way)
                if len(found) > _MAX_ROUTES:
                    break
                continue
            for arc in arcs.into[arcs.into_start[vertices[0]] : arcs.into_start[vertices[0] + 1]].tolist():
                tail, edge = arcs.tail.item(arc), arcs.edge.item(arc)
                if distance.item(tail) + ticks.item(edge) + length <= longest and tail not in vertices:
                    endings.append(((tail, *vertices), (edge, *way), length + ticks.item(edge)))
        return None
