"""The mean squared error of the trips on their true routes, as a stand-in for the mean error.

It is a quadratic form, whose matrix counts the trips that use both of two edges. With its gradient at hand, a step is
priced in a few additions however many trips it moves, so annealing gets far more steps than on a sample.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathround.model.arrays import Floats, Ints
from pathround.runtime.compiled import inner, kernel
from pathround.solve.local.moves import Moves, change_of, parts_of
from pathround.solve.slack.costs import TRUE, WEIGHT, TripCosts, Ways

MOST_EDGES = 5000
"""The matrix has the square of their number, in four bytes each."""
_RIDGE = 0.3
"""Each edge also counts as a trip. Together those weigh this much, which keeps routes from changing."""


class Squares(NamedTuple):
    """The form in the changes from the values `origin`. With no rows, it stands for none."""

    matrix: NDArray[np.float32]
    gradient: NDArray[np.float32]
    """Half the gradient at the present values."""
    loads: Floats
    """The share of the trips that use each edge."""
    curvature: Floats
    """What each move adds to the form, beside the gradient's part."""
    origin: Ints
    at_origin: Floats
    """The half gradient there, then the form's value, and then the weighted sum of the trips' errors."""

    @staticmethod
    def none() -> "Squares":
        nothing = np.zeros(0)
        matrix = np.zeros((0, 0), np.float32)
        return Squares(matrix, np.zeros(0, np.float32), nothing, nothing, np.zeros(0, np.int64), nothing)

    @staticmethod
    def of(trips: TripCosts, ways: Ways, origin: Ints, ideal: Floats) -> "Squares":
        """The sums of the `trips` must be those at the `origin`. It knows no moves yet."""
        size = len(origin)
        matrix = np.zeros((size, size), np.float32)
        gradient = np.zeros(size, np.float32)
        form = Squares(matrix, gradient, np.zeros(size), np.zeros(0), origin, np.zeros(size + 2))
        ridge = _RIDGE / size
        matrix[np.diag_indices(size)] = ridge
        form.at_origin[:size] = ridge * (origin - ideal)
        _add_trips(form, trips, ways)
        return form

    def add_up(self, values: Ints) -> tuple[float, float]:
        """Set the gradient for these values. Return the form's value, and the weighted sum of the trips' errors."""
        first_gradient = self.at_origin[:-2]
        value, signed_error = self.at_origin[-2:].tolist()
        change = values - self.origin
        moved = np.flatnonzero(change)
        self.gradient[:] = first_gradient + np.einsum("i,ij->j", change[moved].astype(np.float32), self.matrix[moved])
        return value + float((first_gradient + self.gradient) @ change), signed_error + float(self.loads @ change)

    def with_moves(self, moves: Moves) -> "Squares":
        return self._replace(curvature=_curvatures(self.matrix, moves))


@kernel
def _add_trips(form: Squares, trips: TripCosts, ways: Ways) -> None:
    size = len(form.origin)
    for trip in range(len(trips.records)):
        weight = trips.records[trip, WEIGHT]
        error = trips.records[trip, 0] - trips.records[trip, TRUE]
        route = ways.edges[ways.start[trip, 0] : ways.start[trip, 0] + ways.size[trip, 0]]
        form.at_origin[size] += weight * error**2
        form.at_origin[size + 1] += weight * error
        for edge in route:
            form.at_origin[edge] += weight * error
            form.loads[edge] += weight
            line = form.matrix[edge]
            for other in route:
                line[np.uint32(other)] += weight  # Without a sign, Numba need not test for a negative index.


@kernel
def _curvatures(matrix: NDArray[np.float32], moves: Moves) -> Floats:
    curvatures = np.zeros(len(moves.start) - 1)
    for move in range(len(curvatures)):
        for part in parts_of(moves, 2 * move):
            for other in parts_of(moves, 2 * move):
                curvatures[move] += moves.sign[part] * moves.sign[other] * matrix[moves.edge[part], moves.edge[other]]
    return curvatures


@inner
def rise_on_squares(form: Squares, moves: Moves, step: int) -> tuple[float, float]:
    """What the step adds to the form, and to the weighted sum of the trips' distances."""
    slope = 0.0
    growth = 0.0
    for part in parts_of(moves, step):
        change = change_of(moves, step, part)
        slope += change * form.gradient[moves.edge[part]]
        growth += change * form.loads[moves.edge[part]]
    return 2 * slope + form.curvature[step >> 1], growth


@inner
def move_squares(form: Squares, moves: Moves, step: int) -> int:
    """Bring the gradient up to date with a step. Returns about the number of vector operations."""
    for part in parts_of(moves, step):
        change = np.float32(change_of(moves, step, part))
        edge = moves.edge[part]
        for other in range(len(form.gradient)):
            form.gradient[other] += change * form.matrix[edge, other]
    return len(parts_of(moves, step)) * (len(form.gradient) // 16)
