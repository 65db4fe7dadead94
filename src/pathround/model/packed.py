"""Many constraints in two arrays, as kernels make and read them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pathround.model.arrays import Flags, Ints
from pathround.model.constraint import CAP, DETOUR, DISTANCE, METRIC, PATH, ROUTE, Constraint

UNLIMITED = 2**62
"""Stands for no limit, with either sign. Never multiply it by the unit."""
KINDS = [PATH, ROUTE, DISTANCE, DETOUR, METRIC, CAP]
"""The column KIND is a position in this list, to which each rule adds its name."""
IS_PATH, IS_ROUTE, IS_DISTANCE, IS_DETOUR, IS_METRIC, IS_CAP = range(6)
# The columns of `Constraints.table`. PLUS counts the edges that are added. LENGTH is the true distance, in ticks, that
# a path or a distance is held to.
KIND, SIZE, PLUS, LOW, HIGH, ORIGIN, LENGTH = COLUMNS = range(7)
_Each = Ints | int


class Constraints(NamedTuple):
    """A line of `table` for each constraint, and their edges one after another, `plus` first."""

    table: Ints
    edges: Ints

    @staticmethod
    def of(
        kind: str, edges: Ints, low: _Each | None, high: _Each | None, sizes: _Each = 1, minus: _Each = 0
    ) -> "Constraints":
        """Cut `edges` into constraints of these `sizes`, each of which subtracts its last `minus` edges."""
        table = np.zeros((len(edges) // sizes if isinstance(sizes, int) else len(sizes), len(COLUMNS)), np.int64)
        table[:, KIND], table[:, SIZE], table[:, PLUS] = KINDS.index(kind), sizes, sizes - minus
        table[:, LOW], table[:, HIGH] = -UNLIMITED if low is None else low, UNLIMITED if high is None else high
        table[:, ORIGIN] = np.arange(len(table))
        return Constraints(table, edges)

    @staticmethod
    def pack(constraints: Sequence[Constraint]) -> "Constraints":
        table = np.zeros((len(constraints), len(COLUMNS)), np.int64)
        for line, one in zip(table, constraints, strict=True):
            low, high = -UNLIMITED if one.low is None else one.low, UNLIMITED if one.high is None else one.high
            line[:LENGTH] = KINDS.index(one.kind), len(one.plus + one.minus), len(one.plus), low, high, one.origin
        return Constraints(table, np.array([edge for one in constraints for edge in one.plus + one.minus], np.int64))

    @staticmethod
    def join(parts: Sequence["Constraints"] = ()) -> "Constraints":
        empty = Constraints(np.zeros((0, len(COLUMNS)), np.int64), np.zeros(0, np.int64))
        return Constraints(*map(np.concatenate, zip(empty, *parts, strict=True)))

    def __bool__(self) -> bool:
        return len(self.table) > 0

    @property
    def starts(self) -> Ints:
        return np.cumsum(self.table[:, SIZE]) - self.table[:, SIZE]

    def where(self, wanted: Flags) -> "Constraints":
        return Constraints(self.table[wanted], self.edges[np.repeat(wanted, self.table[:, SIZE])])

    def touching(self, marked: Flags) -> "Constraints":
        return self.where(np.logical_or.reduceat(marked[self.edges], self.starts))

    @property
    def signs(self) -> Ints:
        """For each of `edges`: 1 if it is added, and -1 if it is subtracted."""
        last_added = np.repeat(self.starts + self.table[:, PLUS], self.table[:, SIZE])
        return np.where(np.arange(len(self.edges)) < last_added, 1, -1)

    def sums(self, weights: Ints) -> Ints:
        table, starts, running = self.table, self.starts, np.append(0, np.cumsum(weights[self.edges]))
        return np.asarray(2 * running[starts + table[:, PLUS]] - running[starts] - running[starts + table[:, SIZE]])

    def met_by(self, weights: Ints) -> Flags:
        table, sums = self.table, self.sums(weights)
        return np.asarray((table[:, LOW] <= sums) & (sums <= table[:, HIGH]))

    def violated_by(self, weights: Ints) -> "Constraints":
        return self.where(~self.met_by(weights))

    def each(self) -> Iterator[Constraint]:
        edges = tuple(self.edges.tolist())
        for at, (kind, size, plus, *limits, origin, _) in zip(self.starts.tolist(), self.table.tolist(), strict=True):
            low, high = (limit if abs(limit) < UNLIMITED else None for limit in limits)
            yield Constraint(KINDS[kind], edges[at : at + plus], edges[at + plus : at + size], low, high, origin)
