"""Constraints as the rows of a sparse matrix, which is how branch and bound and the explanations take them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import scipy

from pathround.model.arrays import Flags, Ints
from pathround.model.constraint import Constraint, Way


class Rows(NamedTuple):
    """`matrix @ x >= demand`. In a *choice*, one of the rows is enough."""

    matrix: Any
    demand: Ints

    def met_by(self, values: Ints) -> Flags:
        return np.asarray(self.matrix @ values >= self.demand)

    def only(self, row: int) -> "Rows":
        return Rows(self.matrix[[row]], self.demand[[row]])

    def joined(self, other: "Rows") -> "Rows":
        matrix = scipy.sparse.vstack([self.matrix, other.matrix], format="csr")
        return Rows(matrix, np.append(self.demand, other.demand))


class Limits(NamedTuple):
    """The least and the greatest value of some columns, or of the sums of some rows. UNLIMITED stands for none."""

    low: Ints
    high: Ints

    def take(self, places: Ints | slice) -> "Limits":
        return Limits(self.low[places], self.high[places])


def as_rows(constraints: Sequence[Constraint], columns: Ints, width: int) -> tuple[Rows, list[Rows]]:
    """The rows, in the order of their constraints, and the choices. Edge e is counted in column `columns[e]`."""
    plain = []
    choices = []
    for constraint in constraints:
        if constraint.either:
            choices.append(_rows(constraint.either, columns, width))
        elif constraint.others:
            alternatives = [replace(constraint, minus=way) for way in (constraint.minus, *constraint.others)]
            choices.append(_rows(alternatives, columns, width))
        else:
            plain.append(constraint)
    return _rows(plain, columns, width), choices


def _rows(constraints: Sequence[Constraint], columns: Ints, width: int) -> Rows:
    """A row for each limit of each constraint. An upper limit is a lower one on the negated sum."""
    ways: list[Way] = []  # For each row, the edges that are added and then those that are subtracted.
    demands = []
    for constraint in constraints:
        if constraint.low is not None:
            ways += [constraint.plus, constraint.minus]
            demands.append(constraint.low)
        if constraint.high is not None:
            ways += [constraint.minus, constraint.plus]
            demands.append(-constraint.high)
    edges = np.array([edge for way in ways for edge in way], np.int64)
    sizes = np.array([len(way) for way in ways], np.int64)
    way_of_entry = np.repeat(np.arange(len(ways)), sizes)
    signs = np.where(way_of_entry % 2 == 0, 1, -1)
    matrix = scipy.sparse.csr_array((signs, (way_of_entry // 2, columns[edges])), shape=(len(demands), width))
    matrix.eliminate_zeros()
    return Rows(matrix, np.array(demands, np.int64))


def entries_per_row(matrix: Any) -> Ints:
    """How many entries each row of a matrix in CSR form has."""
    return np.asarray(np.diff(matrix.indptr))
