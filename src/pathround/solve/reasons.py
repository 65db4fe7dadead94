"""The demands that rows and rules make, in the user's words."""

from collections.abc import Iterable, Iterator
from functools import reduce
from typing import Literal

import numpy as np

from pathround.audit.rows import PATH, TOTAL, Row
from pathround.model.dataset import Dataset
from pathround.model.numbers import show
from pathround.model.results import Reason
from pathround.model.rules import UNLIMITED, Total
from pathround.model.window import ANY_ERROR, sum_range
from pathround.solve.problem import Problem


class Reasons:
    def __init__(self, problem: Problem, data: Dataset, bound: int) -> None:
        self._problem, self._data, self._bound = problem, data, bound
        self._network, self._rules = problem.network, problem.rules

    def behind(self, rows: Iterable[Row]) -> list[Reason]:
        """What a SAT refutation of `rows` may have used: the rows, and each stretch of two or more of their edges."""
        found: dict[object, Reason] = {}
        seen: set[frozenset[int]] = set()
        for row in dict.fromkeys(rows):
            if row.margin == TOTAL:
                found[row] = self._total(self._rules.totals[row.origin])
                continue
            if row.margin != PATH:
                found[row] = self._route(row)
            for path in [row.plus] if row.margin == PATH else [row.plus[:-1], row.minus]:
                start = row.origin
                for first in range(len(path) - 1):
                    for end in range(len(path), first + 1, -1):
                        if (key := frozenset(path[first:end])) in seen:
                            break
                        seen.add(key)
                        found.update((key, reason) for reason in self._path(start, path[first:end]))
                    start = self._across(start, path[first])
        return list(found.values())

    def on_edges(self, edges: Iterable[int]) -> Iterator[Reason]:
        """All that goes into the domains of these edges."""
        rules, twin = self._rules, self._rules.twin
        involved = np.isin(twin, twin[list(edges)])
        yield from (self._total(total) for total in rules.totals if involved[total.edges].any())
        for edge in np.flatnonzero(involved).tolist():
            low, high, name = int(rules.lower[edge]), int(rules.upper[edge]), self._name(edge)
            if self._problem.on_path[edge]:
                yield from self._path(int(self._network.tails[edge]), (edge,))
            if edge in rules.fixed:
                yield self._on_edge("fixed", f"{name} is fixed at {low}", edge, low, high)
            if edge not in rules.fixed and low > 0:
                yield self._on_edge("min_weight", f"{name} must be at least the minimum weight, {low}", edge, low, None)
            if edge not in rules.fixed and high < UNLIMITED:
                yield self._on_edge(
                    "max_weight", f"{name} must be at most the maximum weight, {high}", edge, None, high
                )
            if (other := int(twin[edge])) != edge:
                text = f"{name} must equal {self._name(other)}, to be symmetric"
                yield Reason("symmetric", text, (edge,), (other,), 0, 0, (self._ends(edge), self._ends(other)))

    def _path(self, start: int, edges: tuple[int, ...]) -> Iterator[Reason]:
        if self._bound >= ANY_ERROR and self._rules.relative is None:
            return
        end = reduce(self._across, edges, start)
        if end < start and not self._network.directed:  # The same path reads the same, whichever end it was found from.
            start, edges = end, edges[::-1]
        length = int(self._network.ticks[list(edges)].sum())
        window = self._problem.window(self._bound)
        low, high = sum_range(window, length)
        vertices = self._network.vertices_along(start, edges)
        if high < low:
            demand = "has no integer near enough"
        elif high > low + 1:
            demand = f"must round to between {low} and {high}"
        else:
            demand = f"must round to {low}" + f" or {high}" * (high > low)
        if (low, high) != sum_range(window._replace(numerator=0), length):
            demand += " under the relative bound"
        units = self._network.in_units(length)
        text = f"{self._way(vertices)} is {show(units)} unit{'s' * (units != 1)} long, and {demand}"
        yield Reason("path", text, edges, (), low, high, (vertices,))

    def _route(self, row: Row) -> Reason:
        shortest, rival = (self._network.vertices_along(row.origin, edges) for edges in (row.minus, row.plus))
        verb = "must stay shorter than" if row.margin else "must not become longer than"
        text = f"{self._way(shortest)} {verb} {self._way(rival)}"
        return Reason("route", text, row.plus, row.minus, row.margin, None, (shortest, rival))

    def _total(self, total: Total) -> Reason:
        edges, value = tuple(total.edges.tolist()), total.value
        text = f"the group {total.name!r} must add up to {value}"
        return Reason("keep_total", text, edges, (), value, value, tuple(map(self._ends, edges)))

    def _on_edge(
        self,
        kind: Literal["fixed", "min_weight", "max_weight"],
        text: str,
        edge: int,
        low: int | None,
        high: int | None,
    ) -> Reason:
        return Reason(kind, text, (edge,), (), low, high, (self._ends(edge),))

    def _across(self, vertex: int, edge: int) -> int:
        return int(self._network.tails[edge] + self._network.heads[edge]) - vertex

    def _ends(self, edge: int) -> tuple[object, ...]:
        return self._network.vertices_along(int(self._network.tails[edge]), (edge,))

    def _name(self, edge: int) -> str:
        way, place = self._way(self._ends(edge)), self._data.place(edge)
        return place if "(" in place else f"{way} ({place})"

    def _way(self, vertices: Iterable[object]) -> str:
        return " > ".join(str(self._data.labels.get(vertex, vertex)) for vertex in vertices)
