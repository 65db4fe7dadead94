"""The constraints behind a refutation, in the user's words."""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from pathround.model.constraint import CAP, DETOUR, DISTANCE, PATH, ROUTE, Constraint, shortest_paths
from pathround.model.dataset import Dataset
from pathround.model.numbers import show
from pathround.model.results import Reason
from pathround.model.rules.rule import Form
from pathround.model.tolerance import ANY_ERROR, NO_CAP, sum_range
from pathround.solve.problem import Problem


class Reasons:
    def __init__(self, problem: Problem, data: Dataset, bound: int) -> None:
        self._problem, self._data, self._bound = problem, data, bound
        self._network, self._rules = problem.network, {rule.name: rule for rule in problem.rules.stated}

    def behind(self, constraints: Iterable[Constraint]) -> list[Reason]:
        """What a SAT refutation of these may have used: they, and each sub-path of two or more edges."""
        found: list[Reason] = []
        seen: set[frozenset[int]] = set()
        wording = {ROUTE: self._route, DISTANCE: self._distance, DETOUR: self._detour}
        for constraint in constraints:
            if constraint.kind != PATH:
                found.append(wording.get(constraint.kind, self._of_rule)(constraint))
            for origin, path in shortest_paths(constraint):
                for first, start in enumerate(self._network.along(origin, path)[:-2]):
                    for end in range(len(path), first + 1, -1):
                        if (key := frozenset(path[first:end])) in seen:
                            break
                        seen.add(key)
                        found += self._path(start, path[first:end])
        return found

    def on_edges(self, edges: Iterable[int]) -> list[Reason]:
        """All that goes into the domains of these edges: the sums, then edge by edge."""
        involved, tails = self._problem.with_twins(np.fromiter(edges, np.int64)), self._network.tails
        on_path = np.flatnonzero(involved & self._problem.on_path).tolist()
        found = [reason for edge in on_path for reason in self._path(int(tails[edge]), (edge,))]
        for own in self._problem.rules.stated.values():
            found += map(self._of_rule, own.touching(involved).each())
        sums = {rule.name for rule in self._problem.rules.of_form(Form.SUM, Form.LEVEL)}
        return sorted(found, key=lambda reason: -1 if reason.kind in sums else reason.plus[0])

    def _path(self, start: int, edges: tuple[int, ...]) -> Iterator[Reason]:
        rules = self._problem.rules
        end = self._network.along(start, edges)[-1]
        if end < start and not self._network.directed:  # The same path reads the same, whichever end it was found from.
            start, edges = end, edges[::-1]
        length, tolerance = int(self._network.ticks[list(edges)].sum()), rules.tolerance(self._bound)
        _, capped = sum_range(tolerance, length)
        low, high = sum_range(tolerance := tolerance._replace(cap=NO_CAP), length)
        vertices, units = self._network.vertices_along(start, edges), self._network.in_units(length)
        if capped < high:
            limit = Constraint(CAP, edges, (), None, capped, start)
            text = f"{self._way(vertices)} {self._rules[CAP].demand(limit, self._name)}"
            yield Reason(**vars(limit), text=text, paths=(vertices,))
        if self._bound >= ANY_ERROR and rules.relative is None:
            return
        if high < low:
            demand = "has no integer near enough"
        elif high > low + 1:
            demand = f"must round to between {low} and {high}"
        else:
            demand = f"must round to {low}" + f" or {high}" * (high > low)
        text = f"{self._way(vertices)} is {show(units)} unit{'s' * (units != 1)} long, and {demand}"
        reason = Reason(PATH, edges, (), low, high, start, text, (vertices,))
        if (low, high) != sum_range(tolerance._replace(numerator=0), length):
            reason = replace(reason, text=f"{text} {rules.of_form(Form.RELATIVE)[0].demand(reason, self._name)}")
        yield reason

    def _route(self, route: Constraint) -> Reason:
        shortest, rival = (self._network.vertices_along(route.origin, edges) for edges in (route.minus, route.plus))
        verb = "must stay shorter than" if route.low else "must not become longer than"
        return Reason(**vars(route), text=f"{self._way(shortest)} {verb} {self._way(rival)}", paths=(shortest, rival))

    def _distance(self, one: Constraint) -> Reason:
        network, vertices = self._network, self._network.vertices_along(one.origin, one.plus)
        end = network.along(one.origin, one.plus)[-1]
        units = network.in_units(self._problem.auditor.distances_from(one.origin)[end])
        apart = f"its ends are {show(units)} unit{'s' * (units != 1)} apart"
        text = f"{self._way(vertices)} must round to at least {one.low}, as {apart}"
        return Reason(**vars(one), text=text, paths=(vertices,))

    def _detour(self, one: Constraint) -> Reason:
        *better, detour = (self._network.vertices_along(one.origin, way) for way in (one.minus, *one.others, one.plus))
        text = f"{self._way(detour)} {self._rules[DETOUR].demand(one, self._name)}, so it must be longer than "
        return Reason(
            **vars(one), text=text + " or ".join(map(self._way, better)), paths=(better[0], detour, *better[1:])
        )

    def _of_rule(self, constraint: Constraint) -> Reason:
        text = self._rules[constraint.kind].demand(constraint, self._name)
        return Reason(**vars(constraint), text=text, paths=tuple(map(self._ends, constraint.plus + constraint.minus)))

    def _ends(self, edge: int) -> tuple[Hashable, ...]:
        return self._network.vertices_along(int(self._network.tails[edge]), (edge,))

    def _name(self, edge: int) -> str:
        way, place = self._way(self._ends(edge)), self._data.place(edge)
        return place if "(" in place else f"{way} ({place})"

    def _way(self, vertices: Iterable[Hashable]) -> str:
        return " > ".join(str(self._data.labels.get(vertex, vertex)) for vertex in vertices)
