"""Constraints as clauses. This runs in the SAT process, so it imports neither NumPy nor Numba.

A shortest path's rounded length has only about 2ε possible values, so it gets a literal "at least k" for each. It is
tied to its two sub-paths that are one edge shorter, which lets propagation run through every path that overlaps it.
Only what `shortest_paths` names is treated so, and any other sum is added up by halves, with no premise.
"""

from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from typing import NamedTuple

from pysat.solvers import Solver

from pathround.model.constraint import PATH, ROUTE, Constraint, Way, shortest_paths

UNBOUNDED = 2**63
_MAX_PAIRS = 2_500
"""The most pairs of values in one sum."""


class TooWide(Exception):
    """The values range too widely for a literal each."""


class Domain(NamedTuple):
    twin: int
    ticks: int
    lower: int
    upper: int


class Sum:
    """An integer from `low` to `high`. The literal `base + k` says that it is at least k, for k above `low`."""

    __slots__ = ("base", "high", "longer", "low", "ticks", "without")

    def __init__(self, low: int, high: int, base: int) -> None:
        self.low, self.high, self.base, self.ticks = low, high, base, 0
        self.longer: dict[int, Sum] = {}
        """The paths that have one more edge at either end, by that edge."""
        self.without: dict[int, Sum] = {}


ZERO = Sum(0, 0, 0)


class Encoding:
    """An incremental formula that is satisfiable if the constraints added so far can be met within the bound."""

    def __init__(self, unit: int, bound: int, relative: Fraction | None, cap: int | None = None) -> None:
        self._unit, self._bound, self._relative, self._cap = unit, bound, relative, cap
        self._solver = Solver(name="minisat22")  # On these formulas it beats CaDiCaL, and matches Glucose.
        self._add: Callable[[Iterable[int]], None] = self._solver.solver.add_clause
        self._literals = self._clauses = 0
        self._values: dict[int, Sum] = {}
        self._edges: dict[int, Sum] = {}
        self._paths: list[Sum] = []
        self._refuted = False

    def add(self, edges: dict[int, Domain], constraints: Iterable[Constraint]) -> int:
        """Add constraints, and the edges that are new in them. Count the new clauses."""
        before = self._clauses
        for index, edge in edges.items():
            if edge.twin not in self._values:
                self._values[edge.twin] = self._new(edge.lower, edge.upper)
            value = self._values[edge.twin]
            self._edges[index] = own = Sum(value.low, value.high, value.base)
            own.ticks = edge.ticks
        for constraint in sorted(constraints, key=lambda one: (one.kind != PATH, one.kind != ROUTE)):
            self._state(constraint)
        return self._clauses - before

    def tighten(self, bound: int, domains: dict[int, tuple[int, int]]) -> None:
        """Lower the bound. This only adds unit clauses, so all that was learned still holds."""
        self._bound = bound
        limits = [(path, self._sum_range(path.ticks)) for path in self._paths]
        for value, (least, most) in limits + [(self._edges[edge], domain) for edge, domain in domains.items()]:
            self._refuted |= least > value.high or most < value.low
            if value.low < least <= value.high:
                self._add([value.base + least])
            if value.low <= most < value.high:
                self._add([-(value.base + most + 1)])

    def solve(self, conflicts: int) -> tuple[bool | None, dict[int, int], int]:
        """Whether the formula is satisfiable, or None if the budget ran out; the values; and the work so far."""
        if self._refuted:
            return False, {}, 0
        self._solver.conf_budget(conflicts)
        answer = self._solver.solve_limited()
        values = {}
        if answer:
            model = self._solver.get_model() or []
            for edge, value in self._values.items():
                literals = model[value.base + value.low : value.base + value.high]
                values[edge] = value.low + sum(literal > 0 for literal in literals)
        return answer, values, int(self._solver.accum_stats()["propagations"])

    def next_bound(self, ticks: Iterable[int]) -> int | None:
        """The least bound that gives a path, or any of these lengths, another value. A refutation holds below it."""
        unit, bound, lengths = self._unit, self._bound, {*ticks, *(path.ticks for path in self._paths)}
        gaps = (min((-length - bound - 1) % unit, (length - bound - 1) % unit) for length in lengths)
        return min((bound + 1 + gap for gap in gaps), default=None)

    def _state(self, one: Constraint, switch: int = 0) -> None:
        """Without a switch, the formula's own bound limits a path, and not the bound at which it was found."""
        ways = [way for _, way in shortest_paths(one)]
        paths = [self._path(way) if way else ZERO for way in ways]
        if one.kind == ROUTE:
            self._tie(paths[0], self._edges[one.plus[-1]], paths[1], -(one.low or 0), at_most, switch)
        elif one.kind != PATH:
            self._plain(one, switch, ways)
        elif switch:
            self._limit(paths[0], ZERO, one, switch)

    def _plain(self, one: Constraint, switch: int = 0, pieces: Sequence[Way] = ()) -> None:
        """State any sum. Where its edges run along one of the shortest paths in `pieces`, that path's sum is used."""
        sides = [self._terms(side, pieces) for side in (one.plus, one.minus, *one.others)]
        if not switch and not one.minus:
            self._total(sides[0], one.low or 0, UNBOUNDED if one.high is None else one.high)
            return
        gained, *lost = (self._total(side, 0, UNBOUNDED) if len(side) > 1 else [*side, ZERO][0] for side in sides)
        switches = [self._switch() for _ in lost] if one.others else [switch]
        if one.others:
            self._add([*switches, -switch] if switch else switches)
        for each, own in zip(lost, switches, strict=True):
            self._limit(gained, each, one, own)

    def _terms(self, edges: Way, pieces: Sequence[Way]) -> list[Sum]:
        terms, at = [], 0
        while at < len(edges):
            fitting = (piece for piece in pieces if piece[0] == edges[at] and edges[at : at + len(piece)] == piece)
            piece = max(fitting, key=len, default=edges[at : at + 1])
            terms.append(self._path(piece))
            at += len(piece)
        return terms

    def _switch(self) -> int:
        return self._new(0, 1).base + 1

    def _limit(self, gained: Sum, lost: Sum, one: Constraint, switch: int) -> None:
        if one.low is not None:
            self._tie(gained, ZERO, lost, -one.low, at_most, switch)
        if one.high is not None:
            self._tie(lost, ZERO, gained, one.high, at_most, switch)

    def _sum_range(self, length: int) -> tuple[int, int]:
        least, most = -((self._bound - length) // self._unit), (length + self._bound) // self._unit
        if self._relative is not None:
            units = Fraction(length, self._unit)
            least = max(least, min(units / (1 + self._relative), units - 1) // 1 + 1)
            most = min(most, -(-max(units * (1 + self._relative), units + 1) // 1) - 1)
        return least, most if self._cap is None else min(most, self._cap)

    def _new(self, low: int, high: int) -> Sum:
        if high - low > _MAX_PAIRS:
            raise TooWide
        self._refuted |= high < low
        high, base = max(high, low), self._literals - low
        self._literals += high - low
        for literal in range(base + low + 1, base + high):
            self._add([literal, -literal - 1])
        return Sum(low, high, base)

    def _path(self, edges: Sequence[int]) -> Sum:
        """Find or make the sum of a shortest path, and of all its sub-paths."""
        path = self._edges[edges[0]]
        for end in range(1, len(edges)):
            edge, missing = edges[end], []
            while edge not in path.longer:
                missing.append(path)
                if len(missing) == end:
                    path = self._edges[edge]
                    break
                path = path.without[edges[len(missing) - 1]]
            else:
                path = path.longer[edge]
            for start in reversed(range(len(missing))):
                path = self._join(missing[start], edge, path, edges[start])
        return path

    def _join(self, head: Sum, last: int, tail: Sum, first: int) -> Sum:
        """Make the path that is `head` and then the edge `last`, as well as the edge `first` and then `tail`."""
        a, b = self._edges[first], self._edges[last]
        least, most = self._sum_range(head.ticks + b.ticks)
        low, high = max(least, head.low + b.low, a.low + tail.low), min(most, head.high + b.high, a.high + tail.high)
        path = head.longer[last] = tail.longer[first] = self._new(low, high)
        path.ticks, path.without = head.ticks + b.ticks, {first: tail, last: head}
        self._paths.append(path)
        self._tie(head, b, path, 0, _equal)
        if tail is not b:
            self._tie(tail, a, path, 0, _equal)
        return path

    def _total(self, members: list[Sum], least: int, most: int) -> Sum:
        """Sum the members by halves, and hold the sum within limits."""
        low, high = sum(member.low for member in members), sum(member.high for member in members)
        total = self._new(max(least, low), min(most, high))
        halves = [members[: len(members) // 2] or [ZERO], members[len(members) // 2 :]]
        parts = []
        for half in halves:
            rest_low, rest_high = low - sum(part.low for part in half), high - sum(part.high for part in half)
            parts.append(half[0] if len(half) == 1 else self._total(half, least - rest_high, most - rest_low))
        self._tie(parts[0], parts[1], total, 0, _equal)
        return total

    def _tie(self, a: Sum, b: Sum, c: Sum, shift: int, relation: "_Relation", switch: int = 0) -> None:
        """Demand `relation` between c and a + b + shift, if the literal `switch` holds or there is none."""
        if (a.high - a.low + 1) * (b.high - b.low + 1) > _MAX_PAIRS:
            raise TooWide
        clauses = relation(a.high - a.low, b.high - b.low, c.high - c.low, a.low + b.low + shift - c.low)
        literals = [*range(a.base + a.low + 1, a.base + a.high + 1), *range(b.base + b.low + 1, b.base + b.high + 1)]
        literals += range(c.base + c.low + 1, c.base + c.high + 1)
        literals = [0, *literals, *[-literal for literal in reversed(literals)]]
        pick, add = literals.__getitem__, self._add
        for clause in clauses:
            if switch:
                add([-switch, *map(pick, clause)])
            elif clause:
                add(map(pick, clause))
            else:
                self._refuted = True
        self._clauses += len(clauses)


_Relation = Callable[[int, int, int, int], list[tuple[int, ...]]]
"""Clauses for a, b and c, which run from 0 to the first three arguments, over their literals numbered from 1."""


@cache
def at_most(a: int, b: int, c: int, shift: int) -> list[tuple[int, ...]]:
    """c <= a + b + shift."""
    clauses = []
    for i, j in product(range(a + 1), range(b + 1)):
        k = i + j + shift
        if k < c and (k >= -1 or (i, j) == (a, b)):
            clauses.append((i + 1,) * (i < a) + (a + j + 1,) * (j < b) + (-(a + b + k + 1),) * (k >= 0))
    return clauses


@cache
def _equal(a: int, b: int, c: int, shift: int) -> list[tuple[int, ...]]:
    """c = a + b + shift. The other half is `at_most` with each value counted down from its top."""
    mirror = [0, *range(-a, 0), *range(-a - b, -a), *range(-a - b - c, -a - b)]
    mirror += [-literal for literal in reversed(mirror[1:])]
    at_least = [tuple(mirror[literal] for literal in clause) for clause in at_most(a, b, c, c - a - b - shift)]
    return at_most(a, b, c, shift) + at_least
