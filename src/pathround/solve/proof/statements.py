"""From what a sweep finds to what a proof may rest on. Deciders and explanations pass their constraints through here.

A sweep's distances and detours are about paths that are not shortest. Here they are cut into shortest ones, whose sums
SAT already has. And where routes may change, a detour need not lose to a shortest path: it must lose to the route that
is chosen, and that can be any route within the limit. In fare mode, any route at all may carry a distance.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from pathround.model.constraint import CAP, DETOUR, DISTANCE, LEVELS, Constraint, Way, not_rising
from pathround.model.network import MAX_TICKS
from pathround.model.packed import Constraints
from pathround.solve.problem import Problem

_MAX_ROUTES = 24
"""A detour with more routes than this within the limit is left out of proofs."""
_MAX_STEPS = 20_000
"""A detour whose routes take more steps than this to list is left out of proofs."""
_MAX_FARE_STEPS = 400
"""The same for all routes between two vertices, of which a real network has far too many."""
_CACHED_DISTANCES = 4_000_000
"""About so many true distances are kept for reuse."""


class _Ending(NamedTuple):
    """The last part of a route, which a search lengthens at its front."""

    vertices: tuple[int, ...]
    way: Way
    length: int


class Statements:
    """Fills in the `others` and the `pieces` of constraints."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._network = problem.network
        cached_sources = 1 + _CACHED_DISTANCES // (problem.network.vertices + 1)
        self._distances_from = lru_cache(cached_sources)(problem.auditor.distances_from)

    def of(self, constraints: Constraints) -> list[Constraint]:
        """Each of these constraints once, and none that cannot be stated in full."""
        distinct = dict.fromkeys(constraints.each())
        return [statement for statement in map(self._statement, distinct) if statement is not None]

    def _statement(self, constraint: Constraint) -> Constraint | None:
        if constraint.kind == CAP and not self._problem.bounds_paths:
            return self._on_any_route(constraint)
        if constraint.kind == LEVELS:
            return not_rising(constraint.plus)
        if constraint.kind not in (DISTANCE, DETOUR):
            return constraint
        others: list[Way] | None = []
        if constraint.kind == DETOUR and not self._problem.keeps_routes:
            others = self._other_routes(constraint.origin, constraint.minus, self._problem.rules.detour_ticks or 0)
        if others is None:
            return None
        ways = () if self._problem.is_between else (constraint.plus, constraint.minus, *others)
        pieces = dict.fromkeys(piece for way in ways for piece in self._pieces(constraint.origin, way))
        return replace(constraint, others=tuple(others), pieces=tuple(pieces))

    def _on_any_route(self, cap: Constraint) -> Constraint | None:
        """This route or another between its ends is under the cap. The alternatives are what is subtracted."""
        assert cap.high is not None
        others = self._other_routes(cap.origin, cap.plus, MAX_TICKS, _MAX_FARE_STEPS)
        if others is None:
            return None
        return Constraint(DISTANCE, (), cap.plus, -cap.high, None, cap.origin, others=tuple(others))

    def _pieces(self, start: int, way: Way) -> Iterator[tuple[int, Way]]:
        """The longest shortest paths, one after another, that a simple path consists of; single edges aside."""
        ticks = self._network.ticks
        vertices = self._network.along(start, way)
        first = 0
        while first < len(way):
            distances = self._distances_from(vertices[first])
            end = first
            length = 0
            while end < len(way):
                length += ticks[way[end]]
                if length != distances[vertices[end + 1]]:
                    break
                end += 1
            if end - first > 1:
                yield vertices[first], way[first:end]
            first = max(end, first + 1)

    def _other_routes(self, start: int, known: Way, excess: int, most_steps: int = _MAX_STEPS) -> list[Way] | None:
        """All other simple paths between the ends of one that are at most `excess` too long; None if there are many.

        The search runs depth first from the far end, and drops an ending that no way from `start` keeps in the limit.
        """
        end = self._network.along(start, known)[-1]
        distances = self._distances_from(start)
        longest = int(distances[end]) + excess
        routes: list[Way] = []
        endings = [_Ending(vertices=(end,), way=(), length=0)]
        for _ in range(most_steps):
            if not endings:
                return [route for route in routes if route != known]
            vertices, way, length = endings.pop()
            if vertices[0] == start:
                routes.append(way)
                if len(routes) > _MAX_ROUTES:
                    return None
                continue
            for tail, edge in self._arcs_into(vertices[0]):
                new_length = length + self._network.ticks.item(edge)
                if distances.item(tail) + new_length <= longest and tail not in vertices:
                    endings.append(_Ending((tail, *vertices), (edge, *way), new_length))
        return None

    def _arcs_into(self, vertex: int) -> Iterator[tuple[int, int]]:
        """The tail and the edge of each."""
        arcs = self._problem.auditor.arcs
        entering = arcs.into[arcs.into_start[vertex] : arcs.into_start[vertex + 1]]
        return zip(arcs.tail[entering].tolist(), arcs.edge[entering].tolist(), strict=True)
