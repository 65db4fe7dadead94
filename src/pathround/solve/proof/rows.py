"""Constraints as the rows of a sparse matrix."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from pathround.model.arrays import Flags, Ints
from pathround.model.constraint import Constraint


class Rows(NamedTuple):
    """`matrix @ x >= demand`. In a *choice*, one of the rows is enough."""

    matrix: Any
    demand: Ints

    def met_by(self, values: Ints) -> Flags:
        return np.asarray(self.matrix @ values >= self.demand)

    def only(self, row: int) -> "Rows":
        return Rows(self.matrix[[row]], self.demand[[row]])

    def joined(self, other: "Rows") -> "Rows":
        return Rows(sparse.vstack([self.matrix, other.matrix], format="csr"), np.append(self.demand, other.demand))


def as_rows(constraints: Sequence[Constraint], columns: Ints, width: int) -> tuple[Rows, list[Rows]]:
    """The rows, in the order of their constraints, and the choices. Edge e is counted in column `columns[e]`."""
    choices = [[replace(one, minus=way) for way in (one.minus, *one.others)] for one in constraints if one.others]
    rows = _rows([one for one in constraints if not one.others], columns, width)
    return rows, [_rows(choice, columns, width) for choice in choices]


def _rows(constraints: Sequence[Constraint], columns: Ints, width: int) -> Rows:
    sides = []
    for one in constraints:
        if one.low is not None:
            sides.append((one.plus, one.minus, one.low))
        if one.high is not None:
            sides.append((one.minus, one.plus, -one.high))
    sizes = np.array([len(part) for side in sides for part in side[:2]], np.int64)
    parts = np.repeat(np.arange(len(sizes)), sizes)
    edges = np.array([edge for plus, minus, _ in sides for edge in plus + minus], np.int64)
    matrix = sparse.csr_array((1 - 2 * (parts % 2), (parts // 2, columns[edges])), shape=(len(sides), width))
    matrix.eliminate_zeros()
    return Rows(matrix, np.array([demand for *_, demand in sides], np.int64))
