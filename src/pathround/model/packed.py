"""Many constraints in two arrays, as kernels make and read them.

Rules, the audit and the methods pass constraints to each other in this form. `Constraints.each` and `Constraints.pack`
convert to and from the single objects of `constraint.py`.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pathround.model.arrays import Flags, Ints
from pathround.model.constraint import CAP, DETOUR, DISTANCE, LEVELS, METRIC, PATH, ROUTE, Constraint

UNLIMITED = 2**62
"""Stands for no limit, with either sign. Never multiply it by the unit."""

KINDS = [PATH, ROUTE, DISTANCE, DETOUR, METRIC, CAP, LEVELS]
"""The kinds of constraint. Each rule adds its name, and kernels know a kind by its position here."""
IS_PATH = KINDS.index(PATH)
IS_ROUTE = KINDS.index(ROUTE)
IS_DISTANCE = KINDS.index(DISTANCE)
IS_DETOUR = KINDS.index(DETOUR)
IS_METRIC = KINDS.index(METRIC)
IS_CAP = KINDS.index(CAP)
IS_LEVELS = KINDS.index(LEVELS)

KIND = 0
"""The column of a constraint's kind, as a position in `KINDS`."""
SIZE = 1
"""The column that counts its edges."""
PLUS = 2
"""The column that counts the edges that are added. The others are subtracted."""
LOW = 3
"""The column of the least value of its sum, or -UNLIMITED."""
HIGH = 4
"""The column of the greatest value of its sum, or UNLIMITED."""
ORIGIN = 5
"""The column of `Constraint.origin`."""
LENGTH = 6
"""The column of the true distance, in ticks, that a path or a distance is held to."""
COLUMNS = (KIND, SIZE, PLUS, LOW, HIGH, ORIGIN, LENGTH)
"""All columns of `Constraints.table`."""

_PerConstraint = Ints | int
"""A number for each constraint, or one for all of them."""


class Constraints(NamedTuple):
    """A line of `table` for each constraint, and their edges one after another, `plus` first."""

    table: Ints
    edges: Ints

    @staticmethod
    def of(
        kind: str,
        edges: Ints,
        low: _PerConstraint | None,
        high: _PerConstraint | None,
        sizes: _PerConstraint = 1,
        minus: _PerConstraint = 0,
    ) -> "Constraints":
        """Cut `edges` into constraints of these `sizes`, each of which subtracts its last `minus` edges."""
        count = len(edges) // sizes if isinstance(sizes, int) else len(sizes)
        table = _blank_table(count)
        table[:, KIND] = KINDS.index(kind)
        table[:, SIZE] = sizes
        table[:, PLUS] = sizes - minus
        table[:, LOW] = -UNLIMITED if low is None else low
        table[:, HIGH] = UNLIMITED if high is None else high
        table[:, ORIGIN] = np.arange(count)
        return Constraints(table, edges)

    @staticmethod
    def pack(constraints: Sequence[Constraint]) -> "Constraints":
        """The same constraints in arrays, without their `others` and `pieces`, and with a LENGTH of 0."""
        table = _blank_table(len(constraints))
        edges: list[int] = []
        for line, constraint in zip(table, constraints, strict=True):
            members = constraint.plus + constraint.minus
            low = -UNLIMITED if constraint.low is None else constraint.low
            high = UNLIMITED if constraint.high is None else constraint.high
            kind = KINDS.index(constraint.kind)
            line[:LENGTH] = (kind, len(members), len(constraint.plus), low, high, constraint.origin)
            edges += members
        return Constraints(table, np.array(edges, np.int64))

    @staticmethod
    def join(parts: Sequence["Constraints"] = ()) -> "Constraints":
        """All of these, one after another. With no argument, this makes the empty set of constraints."""
        tables = [_blank_table(0), *(part.table for part in parts)]
        edges = [np.zeros(0, np.int64), *(part.edges for part in parts)]
        return Constraints(np.concatenate(tables), np.concatenate(edges))

    def __bool__(self) -> bool:
        return len(self.table) > 0

    @property
    def starts(self) -> Ints:
        """For each constraint, where its edges begin in `edges`."""
        sizes = self.table[:, SIZE]
        return np.cumsum(sizes) - sizes

    @property
    def signs(self) -> Ints:
        """For each of `edges`: 1 if it is added, and -1 if it is subtracted."""
        minus_starts = np.repeat(self.starts + self.table[:, PLUS], self.table[:, SIZE])
        return np.where(np.arange(len(self.edges)) < minus_starts, 1, -1)

    def where(self, wanted: Flags) -> "Constraints":
        """The constraints that this mask selects."""
        wanted_edges = np.repeat(wanted, self.table[:, SIZE])
        return Constraints(self.table[wanted], self.edges[wanted_edges])

    def touching(self, marked: Flags) -> "Constraints":
        """The constraints that hold an edge which is `marked`. That has a flag for each edge of the network."""
        return self.where(np.logical_or.reduceat(marked[self.edges], self.starts))

    def sums(self, weights: Ints) -> Ints:
        """For each constraint, `sum(plus) - sum(minus)` on these integers."""
        prefix_sums = np.append(0, np.cumsum(weights[self.edges]))
        starts = self.starts
        before_minus = prefix_sums[starts + self.table[:, PLUS]]
        added = before_minus - prefix_sums[starts]
        subtracted = prefix_sums[starts + self.table[:, SIZE]] - before_minus
        return np.asarray(added - subtracted)

    def met_by(self, weights: Ints) -> Flags:
        sums = self.sums(weights)
        return np.asarray((self.table[:, LOW] <= sums) & (sums <= self.table[:, HIGH]))

    def violated_by(self, weights: Ints) -> "Constraints":
        return self.where(~self.met_by(weights))

    def each(self) -> Iterator[Constraint]:
        """The constraints as objects, one by one."""
        edges = tuple(self.edges.tolist())
        for start, line in zip(self.starts.tolist(), self.table.tolist(), strict=True):
            minus_start = start + line[PLUS]
            plus = edges[start:minus_start]
            minus = edges[minus_start : start + line[SIZE]]
            yield Constraint(KINDS[line[KIND]], plus, minus, _limit(line[LOW]), _limit(line[HIGH]), line[ORIGIN])


def _blank_table(count: int) -> Ints:
    return np.zeros((count, len(COLUMNS)), np.int64)


def _limit(cell: int) -> int | None:
    return cell if abs(cell) < UNLIMITED else None
