"""A network's constraints as one incremental SAT formula, on the integers of `encoding.py`.

A shortest path's rounded length has only about 2ε possible values, so it gets an integer of its own. That is tied to
its two sub-paths that are one edge shorter, which lets propagation run through every path that overlaps it. Only what
`shortest_paths` names is treated so, and any other sum is added up by halves, with no premise.

`sat_server.py` calls these methods on behalf of `sat_decider.py`. This runs in the SAT process, so it imports neither
NumPy nor Numba.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from pathround.model.constraint import PATH, ROUTE, Constraint, Way, shortest_paths
from pathround.solve.proof.encoding import NO_SWITCH, UNBOUNDED, ZERO, Domain, OrderEncoding, Sum, at_most, equal
from pathround.solve.proof.preferences import Preferences


class SatReply(NamedTuple):
    """What one call of the solver has found."""

    is_satisfiable: bool | None
    """None if its conflicts ran out first."""
    values: dict[int, int]
    """If the formula is satisfiable, the integer of each first twin."""
    propagations: int
    """The solver's work in all calls so far."""
    broken_preferences: int = 0
    """Every solution breaks at least so many, and this one no more."""


class _Path(Sum):
    """The rounded length of a shortest path, or of a single edge."""

    __slots__ = ("longer", "ticks", "without")

    def __init__(self, length: Sum, ticks: int) -> None:
        super().__init__(length.low, length.high, length.base)
        self.ticks = ticks
        """The true length."""
        self.longer: dict[int, _Path] = {}
        """The paths that have one more edge at either end, by that edge."""
        self.without: dict[int, _Path] = {}
        """The two paths that have one edge less, by that edge."""


class Formula:
    """It is satisfiable if the constraints added so far can be met within the bound.

    The `unit` and the `bound` are in ticks, and the `cap` on shortest paths is in units. Without
    `bounds_sub_paths`, as between chosen vertices, each constraint is a plain sum that has no premise.
    """

    def __init__(
        self, unit: int, bound: int, relative: Fraction | None, cap: int | None = None, bounds_sub_paths: bool = True
    ) -> None:
        self._bounds_sub_paths = bounds_sub_paths
        self._unit = unit
        self._bound = bound
        self._relative = relative
        self._cap = cap
        self._encoding = OrderEncoding()
        self._preferences = Preferences(self._encoding)
        self._values: dict[int, Sum] = {}
        """The integer of each first twin."""
        self._edges: dict[int, _Path] = {}
        self._paths: list[_Path] = []
        """All shortest paths of two edges or more."""

    def add(self, edges: dict[int, Domain], constraints: Iterable[Constraint]) -> int:
        """Add constraints, and the edges that are new in them. Count the new clauses."""
        clauses_before = self._encoding.clause_count
        for edge, domain in edges.items():
            if domain.twin not in self._values:
                self._values[domain.twin] = self._encoding.integer(domain.lower, domain.upper)
                for gap in domain.gaps:
                    self._encoding.exclude(self._values[domain.twin], *gap)
            self._edges[edge] = _Path(self._values[domain.twin], domain.ticks)
        for constraint in sorted(constraints, key=_paths_then_routes):
            self._state(constraint)
        return self._encoding.clause_count - clauses_before

    def prefer(self, values: dict[int, int]) -> None:
        """Look for the solutions that give as many of these edges as can be their value. They must have been added."""
        for edge, value in values.items():
            self._preferences.prefer(self._edges[edge], value)

    def tighten(self, bound: int, domains: dict[int, tuple[int, int]]) -> None:
        """Lower the bound. This only adds unit clauses, so all that was learned still holds."""
        self._bound = bound
        for path in self._paths:
            least, most = self.sum_range(path.ticks)
            self._encoding.restrict(path, least, most)
        for edge, (lower, upper) in domains.items():
            self._encoding.restrict(self._edges[edge], lower, upper)

    def solve(self, conflicts: int) -> SatReply:
        """Search until the formula is decided, or for at most so many conflicts."""
        if self._encoding.is_refuted:
            return SatReply(is_satisfiable=False, values={}, propagations=0)
        is_satisfiable = self._preferences.solve(conflicts)
        values = self._encoding.values_of(self._values) if is_satisfiable else {}
        return SatReply(is_satisfiable, values, self._encoding.propagations, self._preferences.broken)

    def next_bound(self, ticks: Iterable[int]) -> int | None:
        """The least bound that gives a path, or any of these lengths, another value. A refutation holds below it."""
        lengths = {*ticks, *(path.ticks for path in self._paths)}
        return min(map(self._next_error, lengths), default=None)

    def _next_error(self, length: int) -> int:
        """The least error above the bound with which this length can be rounded, up or down."""
        beyond = self._bound + 1
        further_up = -(length + beyond) % self._unit
        further_down = (length - beyond) % self._unit
        return beyond + min(further_up, further_down)

    def sum_range(self, length: int) -> tuple[int, int]:
        """The least and the greatest integer for a shortest path of this length, as in `model/tolerance.py`."""
        least = -((self._bound - length) // self._unit)
        most = (length + self._bound) // self._unit
        if self._relative is not None:
            units = Fraction(length, self._unit)
            too_short = min(units / (1 + self._relative), units - 1)
            too_long = max(units * (1 + self._relative), units + 1)
            least = max(least, math.floor(too_short) + 1)
            most = min(most, math.ceil(too_long) - 1)
        if self._cap is not None:
            most = min(most, self._cap)
        return least, most

    def _state(self, constraint: Constraint, switch: int = NO_SWITCH) -> None:
        """Add a constraint, which holds if the literal `switch` does.

        Without a switch, the formula's own bound limits a path, and not the bound at which the constraint was found.
        """
        if not self._bounds_sub_paths:
            self._state_sum(_without_common_edges(constraint), switch)
            return
        ways = [way for _, way in shortest_paths(constraint)]
        paths = [self._path(way) if way else ZERO for way in ways]
        if constraint.kind == ROUTE:
            rival_but_last_edge, shortest = paths
            last_edge = self._edges[constraint.plus[-1]]
            margin = constraint.low or 0
            self._encoding.relate(shortest, at_most, rival_but_last_edge, last_edge, -margin, switch)
        elif constraint.kind != PATH:
            self._state_sum(constraint, switch, ways)
        elif switch:
            self._limit_difference(paths[0], ZERO, constraint, switch)

    def _state_sum(self, constraint: Constraint, switch: int = NO_SWITCH, pieces: Sequence[Way] = ()) -> None:
        """Add any sum. Where its edges run along one of the shortest paths in `pieces`, that path's sum is used."""
        if constraint.either:
            for option, is_chosen in zip(
                constraint.either, self._choose_one(len(constraint.either), switch), strict=True
            ):
                self._state_sum(option, is_chosen)
            return
        plus_terms = self._terms(constraint.plus, pieces)
        minus_terms = [self._terms(way, pieces) for way in (constraint.minus, *constraint.others)]
        if not switch and not constraint.minus:
            most = UNBOUNDED if constraint.high is None else constraint.high
            self._encoding.total(plus_terms, constraint.low or 0, most)
            return
        plus = self._sum_of(plus_terms)
        alternatives = [self._sum_of(terms) for terms in minus_terms]
        switches = self._choose_one(len(alternatives), switch) if constraint.others else [switch]
        for minus, is_chosen in zip(alternatives, switches, strict=True):
            self._limit_difference(plus, minus, constraint, is_chosen)

    def _terms(self, edges: Way, pieces: Sequence[Way]) -> list[Sum]:
        """Cut `edges` into the longest `pieces` that fit, and single edges between them."""
        terms: list[Sum] = []
        start = 0
        while start < len(edges):
            beginning_here = (piece for piece in pieces if piece[0] == edges[start])
            fitting = (piece for piece in beginning_here if edges[start : start + len(piece)] == piece)
            longest = max(fitting, key=len, default=(edges[start],))
            terms.append(self._path(longest))
            start += len(longest)
        return terms

    def _sum_of(self, terms: list[Sum]) -> Sum:
        if not terms:
            return ZERO
        if len(terms) == 1:
            return terms[0]
        return self._encoding.total(terms)

    def _choose_one(self, count: int, switch: int) -> list[int]:
        """So many new switches, at least one of which is on if `switch` is."""
        choices = [self._encoding.switch() for _ in range(count)]
        self._encoding.add_clause([*choices, -switch] if switch else choices)
        return choices

    def _limit_difference(self, plus: Sum, minus: Sum, constraint: Constraint, switch: int) -> None:
        """Hold `plus - minus` within the constraint's limits."""
        if constraint.low is not None:
            self._encoding.relate(minus, at_most, plus, ZERO, -constraint.low, switch)
        if constraint.high is not None:
            self._encoding.relate(plus, at_most, minus, ZERO, constraint.high, switch)

    def _path(self, edges: Way) -> _Path:
        """Find or make the sum of a shortest path, and of all its sub-paths."""
        path = self._edges[edges[0]]
        for end in range(1, len(edges)):
            longer = path.longer.get(edges[end])
            path = self._extend(path, edges, end) if longer is None else longer
        return path

    def _extend(self, path: _Path, edges: Way, end: int) -> _Path:
        """Add `edges[end]` to `path`, which is `edges[:end]`, and to each of its suffixes that lacks that edge."""
        last = edges[end]
        lacking = [path]  # The one at position k is edges[k:end].
        extended = self._edges[last]
        for dropped in range(end - 1):
            suffix = lacking[-1].without[edges[dropped]]
            if last in suffix.longer:
                extended = suffix.longer[last]
                break
            lacking.append(suffix)
        for start in reversed(range(len(lacking))):
            extended = self._join(lacking[start], last, edges[start], extended)
        return extended

    def _join(self, prefix: _Path, last: int, first: int, suffix: _Path) -> _Path:
        """Make the path that is `prefix` and then the edge `last`, as well as the edge `first` and then `suffix`."""
        first_edge = self._edges[first]
        last_edge = self._edges[last]
        ticks = prefix.ticks + last_edge.ticks
        least, most = self.sum_range(ticks)
        low = max(least, prefix.low + last_edge.low, first_edge.low + suffix.low)
        high = min(most, prefix.high + last_edge.high, first_edge.high + suffix.high)

        path = _Path(self._encoding.integer(low, high), ticks)
        path.without[first] = suffix
        path.without[last] = prefix
        prefix.longer[last] = path
        suffix.longer[first] = path
        self._paths.append(path)

        self._encoding.relate(path, equal, prefix, last_edge)
        if suffix is not last_edge:  # With two edges, both ways to split the path are the same.
            self._encoding.relate(path, equal, suffix, first_edge)
        return path


def _without_common_edges(constraint: Constraint) -> Constraint:
    if constraint.others:
        return constraint
    common = set(constraint.plus) & set(constraint.minus)
    plus = tuple(edge for edge in constraint.plus if edge not in common)
    minus = tuple(edge for edge in constraint.minus if edge not in common)
    return replace(constraint, plus=plus, minus=minus)


def _paths_then_routes(constraint: Constraint) -> tuple[bool, bool]:
    """The order in which constraints are added."""
    return constraint.kind != PATH, constraint.kind != ROUTE
