"""The demands behind a refutation: its constraints, and all that the prover took for granted beside them.

`shrink.py` starts from these, and `report/reasons.py` words those that remain.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from pathround.model.constraint import CAP, DETOUR, DISTANCE, PATH, ROUTE, Constraint, Way, outside_gap, shortest_paths
from pathround.model.demands import (
    CapDemand,
    Demand,
    DetourDemand,
    DistanceDemand,
    PathDemand,
    RouteDemand,
    RuleDemand,
    Vertices,
)
from pathround.model.rules.rule import Form
from pathround.model.tolerance import ANY_ERROR, NO_CAP, sum_range
from pathround.solve.problem import Problem


class Demands:
    """Lists the demands of one problem at one bound on the error."""

    def __init__(self, problem: Problem, bound: int) -> None:
        self._problem = problem
        self._network = problem.network
        self._bound = bound

    def behind(self, constraints: Iterable[Constraint]) -> list[Demand]:
        """What a SAT refutation of these may have used: they, and each sub-path of two or more edges."""
        demands: list[Demand] = []
        seen: set[frozenset[int]] = set()
        for constraint in constraints:
            if constraint.kind != PATH:
                demands.append(self._as_demand(constraint))
            if self._problem.is_between:  # There only a whole path is bounded.
                if constraint.kind in (PATH, ROUTE, DETOUR):
                    demands += self._on_path(constraint.origin, constraint.minus or constraint.plus)
                continue
            for origin, path in shortest_paths(constraint):
                demands += self._on_sub_paths(origin, path, seen)
        return list(dict.fromkeys(demands))

    def on_edges(self, edges: Iterable[int]) -> list[Demand]:
        """All that goes into the domains of these edges: the sums first, and then edge by edge."""
        problem = self._problem
        involved = problem.with_twins(np.fromiter(edges, np.int64))
        demands: list[Demand] = []
        for edge in np.flatnonzero(involved & problem.on_path).tolist():
            demands += self._on_path(int(self._network.tails[edge]), (edge,))
        for constraints in problem.rules.stated.values():
            demands += map(self._of_rule, constraints.touching(involved).each())
        lower, upper = problem.domains(self._bound)
        for edge in np.flatnonzero(involved & (problem.twin == np.arange(len(involved)))).tolist():
            gaps = problem.rules.allowed.gaps_touching(*sorted((lower.item(edge), upper.item(edge))))
            demands += (self._of_rule(outside_gap(edge, *gap)) for gap in gaps)
        sums = {rule.name for rule in problem.rules.of_form(Form.SUM, Form.LEVEL)}
        return sorted(demands, key=lambda demand: -1 if demand.kind in sums else demand.plus[0])

    def _on_sub_paths(self, origin: int, path: Way, seen: set[frozenset[int]]) -> Iterator[Demand]:
        """Longest first from each vertex. Once one has been `seen`, so have all that lie within it."""
        starts = self._network.along(origin, path)[:-2]
        for first, start in enumerate(starts):
            for end in range(len(path), first + 1, -1):
                sub_path = path[first:end]
                if frozenset(sub_path) in seen:
                    break
                seen.add(frozenset(sub_path))
                yield from self._on_path(start, sub_path)

    def _on_path(self, start: int, edges: Way) -> Iterator[Demand]:
        """What the cap and the tolerance each demand of one shortest path."""
        network = self._network
        rules = self._problem.rules
        end = network.along(start, edges)[-1]
        if end < start and not network.directed:  # The same path reads the same, whichever end it was found from.
            start = end
            edges = edges[::-1]
        paths = (network.vertices_along(start, edges),)
        length = int(network.ticks[list(edges)].sum())
        tolerance = rules.tolerance(self._bound)
        uncapped = tolerance._replace(cap=NO_CAP)
        _, capped_high = sum_range(tolerance, length)
        low, high = sum_range(uncapped, length)
        if capped_high < high:
            yield CapDemand(CAP, edges, (), None, capped_high, start, paths)
        if self._bound < ANY_ERROR or rules.relative is not None:
            is_relative = (low, high) != sum_range(uncapped._replace(numerator=0), length)
            yield PathDemand(PATH, edges, (), low, high, start, paths, network.in_units(length), is_relative)

    def _as_demand(self, constraint: Constraint) -> Demand:
        def along(*ways: Way) -> tuple[Vertices, ...]:
            return tuple(self._network.vertices_along(constraint.origin, way) for way in ways)

        if constraint.kind == ROUTE:
            return RouteDemand(**vars(constraint), paths=along(constraint.minus, constraint.plus))
        if constraint.kind == DETOUR:
            return DetourDemand(**vars(constraint), paths=along(constraint.minus, constraint.plus, *constraint.others))
        if constraint.kind == DISTANCE:
            end = self._network.along(constraint.origin, constraint.plus)[-1]
            ticks = self._problem.auditor.distances_from(constraint.origin)[end]
            distance = self._network.in_units(ticks)
            return DistanceDemand(**vars(constraint), paths=along(constraint.plus), distance=distance)
        return self._of_rule(constraint)

    def _of_rule(self, constraint: Constraint) -> Demand:
        ends = tuple(map(self._ends, constraint.plus + constraint.minus))
        return RuleDemand(**vars(constraint), paths=ends)

    def _ends(self, edge: int) -> Vertices:
        return self._network.vertices_along(int(self._network.tails[edge]), (edge,))
