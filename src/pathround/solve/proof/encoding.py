"""Small integers and their sums as clauses, in the order encoding.

An integer gets a literal "at least k" for each of its values but the lowest: Tamura, Taga, Kitagawa and Banbara,
"Compiling finite linear CSP into SAT", 2009. Many integers are added up in a balanced tree, as in the totalizer of
Bailleux and Boufkhad, "Efficient CNF encoding of Boolean cardinality constraints", 2003.

`formula.py` states a network's constraints on these integers. Both run in the SAT process, so they import neither NumPy
nor Numba.
"""

from collections.abc import Callable, Iterable
from functools import cache
from itertools import product
from typing import NamedTuple

from pysat.solvers import Solver

UNBOUNDED = 2**63
"""An upper limit that no sum reaches."""
NO_SWITCH = 0
"""In place of the literal that switches some clauses on: they always hold."""
_MAX_PAIRS = 2_500
"""The most pairs of values in one sum, each of which takes a clause or two."""

_Clauses = list[tuple[int, ...]]
_Relation = Callable[[int, int, int, int], _Clauses]
"""Gives the clauses between three integers, as `at_most` and `equal` do."""


class TooWide(Exception):
    """The values range too widely for a literal each."""


class Domain(NamedTuple):
    """All that the SAT process is told of an edge."""

    twin: int
    """The first edge that it is tied to, whose integer it shares."""
    ticks: int
    lower: int
    upper: int
    gaps: tuple[tuple[int, int], ...] = ()
    """It takes no value strictly between the two of each pair."""


class Sum:
    """An integer from `low` to `high`. The literal `base + k` says that it is at least k, for k above `low`."""

    __slots__ = ("base", "high", "low")

    def __init__(self, low: int, high: int, base: int) -> None:
        self.low = low
        self.high = high
        self.base = base


ZERO = Sum(0, 0, 0)
"""The constant 0, which has no literals."""


class OrderEncoding:
    """A SAT solver, and the integers that have been declared to it."""

    def __init__(self) -> None:
        self._solver = Solver(name="minisat22")  # On these formulas it beats CaDiCaL, and matches Glucose.
        self.add_clause: Callable[[Iterable[int]], None] = self._solver.solver.add_clause
        self.literal_count = 0
        self.clause_count = 0
        """The clauses that `relate` has added, which are nearly all."""
        self.is_refuted = False
        """Whether a contradiction has come up that needs no search. The solver is not told of it."""

    def integer(self, low: int, high: int) -> Sum:
        """A new integer. If it has no value to take, the formula is refuted."""
        if high - low > _MAX_PAIRS:
            raise TooWide
        if high < low:
            self.is_refuted = True
            high = low
        base = self.literal_count - low
        self.literal_count += high - low
        for literal in range(base + low + 1, base + high):
            self.add_clause([literal, -(literal + 1)])  # At least k + 1 implies at least k.
        return Sum(low, high, base)

    def switch(self) -> int:
        """A new literal, on which other clauses can be made to depend."""
        return self.integer(0, 1).base + 1

    def restrict(self, value: Sum, least: int, most: int) -> None:
        """Hold an integer within new limits, by unit clauses."""
        if least > value.high or most < value.low:
            self.is_refuted = True
        if value.low < least <= value.high:
            self.add_clause([value.base + least])
        if value.low <= most < value.high:
            self.add_clause([-(value.base + most + 1)])

    def exclude(self, value: Sum, below: int, above: int) -> None:
        """Keep an integer from the values strictly between these two."""
        if below >= value.high or above <= value.low:
            return
        if below < value.low:
            self.restrict(value, above, value.high)
        elif above > value.high:
            self.restrict(value, value.low, below)
        else:
            self.add_clause([-(value.base + below + 1), value.base + above])

    def total(self, members: list[Sum], least: int = 0, most: int = UNBOUNDED) -> Sum:
        """Sum the members by halves, and hold the sum within limits."""
        low = sum(member.low for member in members)
        high = sum(member.high for member in members)
        total = self.integer(max(least, low), min(most, high))

        def subtotal(half: list[Sum]) -> Sum:
            if len(half) == 1:
                return half[0]
            rest_low = low - sum(member.low for member in half)
            rest_high = high - sum(member.high for member in half)
            return self.total(half, least - rest_high, most - rest_low)

        middle = len(members) // 2
        left = subtotal(members[:middle]) if middle else ZERO
        right = subtotal(members[middle:])
        self.relate(total, equal, left, right)
        return total

    def relate(
        self, total: Sum, relation: _Relation, left: Sum, right: Sum, shift: int = 0, switch: int = NO_SWITCH
    ) -> None:
        """Demand that `total` be `at_most`, `at_least` or `equal` to `left + right + shift`, if `switch` holds."""
        left_size = left.high - left.low
        right_size = right.high - right.low
        if (left_size + 1) * (right_size + 1) > _MAX_PAIRS:
            raise TooWide
        clauses = relation(left_size, right_size, total.high - total.low, left.low + right.low + shift - total.low)
        literals = [
            *range(left.base + left.low + 1, left.base + left.high + 1),
            *range(right.base + right.low + 1, right.base + right.high + 1),
            *range(total.base + total.low + 1, total.base + total.high + 1),
        ]
        rename = _renaming(literals)
        add_clause = self.add_clause
        for clause in clauses:
            if switch:
                add_clause([-switch, *map(rename, clause)])
            elif clause:
                add_clause(map(rename, clause))
            else:
                self.is_refuted = True
        self.clause_count += len(clauses)

    def solve(self, conflicts: int, switches: Iterable[int] = ()) -> bool | None:
        """Whether the clauses can be met with these switches on, or None if so many conflicts do not tell."""
        if self.is_refuted:
            return False
        self._solver.conf_budget(conflicts)
        is_satisfiable: bool | None = self._solver.solve_limited(assumptions=list(switches))
        return is_satisfiable

    def values_of(self, integers: dict[int, Sum]) -> dict[int, int]:
        """What these integers are in the solution that `solve` has just found."""
        model = self._solver.get_model() or []
        values = {}
        for key, integer in integers.items():
            literals = model[integer.base + integer.low : integer.base + integer.high]
            values[key] = integer.low + sum(literal > 0 for literal in literals)
        return values

    def solution(self) -> Callable[[int], bool]:
        """Tells whether a switch is on in the solution that `solve` has just found."""
        model = self._solver.get_model() or []
        return lambda switch: bool(model[switch - 1] > 0)

    def core(self) -> list[int]:
        """The switches to blame, when `solve` has just found that they cannot all be on."""
        if self.is_refuted:
            return []
        return self._solver.get_core() or []

    @property
    def propagations(self) -> int:
        """The solver's work so far."""
        return int(self._solver.accum_stats()["propagations"])


def _renaming(literals: list[int]) -> Callable[[int], int]:
    """The function that takes k to the k-th of these literals, counting from 1, and -k to its negation."""
    negations = [-literal for literal in reversed(literals)]
    return [0, *literals, *negations].__getitem__  # A negative index counts from the end.


@cache
def at_most(left_size: int, right_size: int, total_size: int, shift: int) -> _Clauses:
    """The clauses for `total <= left + right + shift`, where each integer runs from 0 to its size.

    The literals are numbered from 1: first the left integer's, then the right one's, and then the total's.
    """
    clauses = []
    for left, right in product(range(left_size + 1), range(right_size + 1)):
        # Unless one of the two exceeds its value here, the total does not exceed this limit.
        limit = left + right + shift
        if limit >= total_size:
            continue
        if limit < -1 and (left, right) != (left_size, right_size):  # The clause of a larger pair implies this one.
            continue
        clause = []
        if left < left_size:
            left_exceeds = left + 1
            clause.append(left_exceeds)
        if right < right_size:
            right_exceeds = left_size + right + 1
            clause.append(right_exceeds)
        if limit >= 0:
            total_exceeds = left_size + right_size + limit + 1
            clause.append(-total_exceeds)
        clauses.append(tuple(clause))
    return clauses


@cache
def at_least(left_size: int, right_size: int, total_size: int, shift: int) -> _Clauses:
    """The clauses for `total >= left + right + shift`, numbered as in `at_most`.

    They are those of `at_most` with each integer counted down from its top. That negates an integer's literals, and
    reverses their order.
    """
    mirrored_literals: list[int] = []
    for size in (left_size, right_size, total_size):
        before = len(mirrored_literals)
        mirrored_literals += [-literal for literal in range(before + size, before, -1)]
    mirror = _renaming(mirrored_literals)
    mirrored_shift = total_size - left_size - right_size - shift
    return [tuple(map(mirror, clause)) for clause in at_most(left_size, right_size, total_size, mirrored_shift)]


@cache
def equal(left_size: int, right_size: int, total_size: int, shift: int) -> _Clauses:
    """The clauses for `total = left + right + shift`, numbered as in `at_most`."""
    return at_most(left_size, right_size, total_size, shift) + at_least(left_size, right_size, total_size, shift)
