"""Further moves for the mean error: changes to a few edges, far apart, that leave nearly all trips as they were.

The moves of local search stay at one vertex. To pass an error from one line to a parallel one they must go through far
worse values. Such changes are the short vectors of the lattice whose Gram matrix is that of `squares`. Gauss's pairwise
reduction finds the plain ones. On a small network, the rest come from the method of Lenstra, Lenstra and Lovász,
"Factoring polynomials with rational coefficients", 1982.
"""

import numpy as np
import scipy
from numpy.typing import NDArray

from pathround.model.arrays import Floats, Ints
from pathround.runtime.budget import SECOND, Budget
from pathround.runtime.compiled import inner, kernel
from pathround.runtime.work import count
from pathround.solve.local.moves import Family

_MOST_PARTS = 16
"""The most edges in a move."""
_MOST_SWEEPS = 8
_LEAST_GAIN = 1e-3
"""A vector is replaced if its square shrinks by at least this share."""
_LOVASZ = 0.99
"""Two vectors are exchanged if that leaves less than this share of the first one's square."""
_LLL_WORK = 0.25
"""The work of that method, for the cube of the number of edges."""
_LLL_SHARE = 0.15
"""It is used if it takes at most this share of the work that is left, or of a minute's."""
_EXCHANGES_AT_ONCE = 20_000

_Basis = NDArray[np.int8]
_Vector = tuple[tuple[int, ...], tuple[int, ...]]
"""The edges of a move, and their signs."""


def short_moves(matrix: NDArray[np.float32], free: Ints, budget: Budget) -> list[Family]:
    """The short vectors of several of the `free` first twins."""
    gram = matrix[np.ix_(free, free)]
    basis = np.eye(len(free), dtype=np.int8)
    vectors: set[_Vector] = set()
    for _ in range(_MOST_SWEEPS):
        budget.check(len(free) ** 2)
        vectors |= _plain_vectors(basis[_reduce(gram, basis)], free)
    if _LLL_WORK * len(free) ** 3 < _LLL_SHARE * min(budget.work_left, 60 * SECOND):
        vectors |= _plain_vectors(_by_lll(matrix[np.ix_(free, free)], budget.share(2 * _LLL_SHARE)), free)
    by_signs: dict[tuple[int, ...], list[tuple[int, ...]]] = {}
    for edges, signs in sorted(vectors):
        by_signs.setdefault(signs, []).append(edges)
    return [Family(np.array(edges, np.int64), signs) for signs, edges in by_signs.items()]


def _plain_vectors(rows: _Basis | Floats, free: Ints) -> set[_Vector]:
    """Those that change a few edges by 1 each."""
    vectors = set()
    for row in rows:
        parts = np.flatnonzero(row)
        signs = (row[parts] * row[parts[0]]).astype(np.int64)
        if 1 < len(parts) <= _MOST_PARTS and (np.abs(signs) == 1).all():
            vectors.add((tuple(free[parts].tolist()), tuple(signs.tolist())))
    return vectors


def _by_lll(gram: NDArray[np.float32], budget: Budget) -> Floats:
    """A reduced basis; or when the budget is spent, as far as that has come."""
    order = np.argsort(np.diag(gram), kind="stable")
    basis = np.eye(len(gram))[order]
    factor = np.ascontiguousarray(scipy.linalg.cholesky(gram[np.ix_(order, order)].astype(np.float64), lower=True))
    row = 1
    while row < len(gram) and not budget.is_spent:
        row = _exchange_some(factor, basis, row)
        count(2 * _EXCHANGES_AT_ONCE * len(gram))
    return basis


@kernel
def _exchange_some(factor: Floats, basis: Floats, row: int) -> int:
    """Go on with the vector at `row`, and return where to go on next. `factor` is Cholesky's, of their Gram matrix."""
    for _ in range(_EXCHANGES_AT_ONCE):
        if row == len(factor):
            break
        _take_off(factor, basis, row, row - 1)
        along = factor[row, row - 1]
        across = factor[row, row]
        if along**2 + across**2 >= _LOVASZ * factor[row - 1, row - 1] ** 2:
            for other in range(row - 2, -1, -1):
                _take_off(factor, basis, row, other)
            row += 1
            continue
        for column in range(len(factor)):
            basis[row, column], basis[row - 1, column] = basis[row - 1, column], basis[row, column]
        for column in range(row + 1):
            factor[row, column], factor[row - 1, column] = factor[row - 1, column], factor[row, column]
        length = np.hypot(along, across)
        for later in range(row - 1, len(factor)):  # A Givens rotation makes the factor triangular again.
            first = factor[later, row - 1]
            second = factor[later, row]
            factor[later, row - 1] = (along * first + across * second) / length
            factor[later, row] = (along * second - across * first) / length
        row = max(row - 1, 1)
    return row


@inner
def _take_off(factor: Floats, basis: Floats, row: int, other: int) -> None:
    """Subtract the whole multiple of an earlier vector that leaves least in its direction."""
    if 2 * abs(factor[row, other]) <= (1 + _LEAST_GAIN) * abs(factor[other, other]):
        return
    multiple = np.rint(factor[row, other] / factor[other, other])
    for column in range(other + 1):
        factor[row, column] -= multiple * factor[other, column]
    for column in range(len(basis)):
        basis[row, column] -= multiple * basis[other, column]


@kernel
def _reduce(gram: NDArray[np.float32], basis: _Basis) -> NDArray[np.bool_]:
    """Shorten each vector of the basis by the other that helps most. Flags those that have changed."""
    size = len(gram)
    squares = np.empty(size, np.float32)
    for row in range(size):
        squares[row] = gram[row, row]
    changed = np.zeros(size, np.bool_)
    for row in range(size):
        best = row
        best_gain = _LEAST_GAIN * squares[row]
        for other in range(size):
            gain = 2 * abs(gram[row, other]) - squares[other]
            if gain > best_gain and other != row and _stays_plain(basis, row, other, gram[row, other] < 0):
                best = other
                best_gain = gain
        if best != row:
            sign = 1 if gram[row, best] < 0 else -1
            squares[row] -= best_gain
            for other in range(size):
                basis[row, other] += sign * basis[best, other]
                gram[row, other] += sign * gram[best, other]
                gram[other, row] = gram[row, other]
            gram[row, row] = squares[row]
            changed[row] = True
    return changed


@inner
def _stays_plain(basis: _Basis, row: int, other: int, adds: bool) -> bool:
    """Whether the sum or the difference of two vectors changes few edges, and each by 1."""
    sign = np.int8(1 if adds else -1)
    parts = 0
    largest = 0
    for edge in range(basis.shape[1]):
        change = abs(basis[row, edge] + sign * basis[other, edge])
        parts += change
        largest = max(largest, change)
    return largest == 1 and parts <= _MOST_PARTS
