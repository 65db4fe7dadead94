"""Deciding integer inequalities whose values range too widely for SAT, by branch and bound.

HiGHS solves the linear programs in floating point, but only ever suggests. A branch is dropped when a sum of multiples
of the rows is contradictory in integer arithmetic (Farkas' lemma), and a solution is accepted when it meets every row.
"""

import heapq
import itertools
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from math import lcm
from typing import Any

import numpy as np
import scipy  # It loads `scipy.optimize`, which takes half a second, on first use. Most runs never get there.
from scipy import sparse

from pathround.model.arrays import Ints
from pathround.model.constraint import PATH, Constraint
from pathround.model.packed import UNLIMITED, Constraints
from pathround.model.rules.rule import Form
from pathround.model.terms import Mode
from pathround.runtime.clock import Clock
from pathround.solve.board import Board
from pathround.solve.parameters import CALL_WORK
from pathround.solve.problem import Problem
from pathround.solve.proof.decider import Answer, Decider

_MAX_SECONDS = 1.5
"""For one linear program, which cannot be interrupted."""
_WIDEST = 2**40
"""A path with more room than this has no upper limit here. It would only upset floating point."""


class TooHard(Exception):
    """A linear program took too long, or its numbers are beyond floating point."""


class BranchAndBound(Decider):
    name, modes = "branch and bound", (Mode.OBLIVIOUS, Mode.WEAK, Mode.STRONG)
    forms = (Form.LIMIT, Form.TIE, Form.SUM, Form.RELATIVE)

    def __init__(self, problem: Problem, board: Board, clock: Clock, bound: int, heat: Ints) -> None:
        super().__init__(problem, board, clock, bound, heat)
        self._system = Inequalities(self._lower, self._upper, self._guess)

    def _add(self, constraints: Constraints) -> int:
        distinct = [
            replace(one, high=None) if one.kind == PATH and (one.high or 0) - (one.low or 0) >= _WIDEST else one
            for one in dict.fromkeys(constraints.each())
        ]
        self._system.add(*as_matrix(distinct, self._problem.twin, len(self._guess)))
        return 0

    def _solve(self) -> Answer:
        before = self._system.work
        values = self._system.step(self._clock)
        return Answer(self._system.work - before + CALL_WORK, values, self._bound + 1 if self._system.refuted else None)


def as_matrix(constraints: Sequence[Constraint], columns: Ints, width: int) -> tuple[Any, Ints]:
    """State constraints as the rows of `matrix @ x >= demand`. Edge e is counted in column `columns[e]`."""
    sides = [(one.plus, one.minus, one.low) for one in constraints if one.low is not None]
    sides += [(one.minus, one.plus, -one.high) for one in constraints if one.high is not None]
    sizes = np.array([len(part) for side in sides for part in side[:2]], np.int64)
    parts = np.repeat(np.arange(len(sizes)), sizes)
    edges = np.array([edge for plus, minus, _ in sides for edge in plus + minus], np.int64)
    matrix = sparse.csr_array((1 - 2 * (parts % 2), (parts // 2, columns[edges])), shape=(len(sides), width))
    matrix.eliminate_zeros()
    return matrix, np.array([demand for *_, demand in sides], np.int64)


def meets_quickly(matrix: Any, demand: Ints, clock: Clock) -> bool:
    """Whether HiGHS finds non-negative integers with `matrix @ x >= demand`. False proves nothing."""
    clock.check()
    count = matrix.shape[1]
    if not count:
        return bool((demand <= 0).all())
    rows = scipy.optimize.LinearConstraint(matrix, demand)
    result = scipy.optimize.milp(np.zeros(count), constraints=rows, integrality=1, options={"time_limit": _MAX_SECONDS})
    if result.status == 2:
        return False
    if result.x is None or (matrix @ np.rint(result.x).clip(0).astype(np.int64) < demand).any():
        raise TooHard
    return True


class Inequalities:
    """Find integers x from `lower` to `upper`, close to `guess`, with `matrix @ x >= demand`."""

    def __init__(self, lower: Ints, upper: Ints, guess: Ints) -> None:
        self._matrix = sparse.csr_array((0, len(lower)), dtype=np.int64)
        self._demand = np.zeros(0, np.int64)
        self._lower, self._upper, self._guess = lower, upper, np.clip(guess, lower, upper)
        self._order = itertools.count()
        self._open: list[tuple[float, int, tuple[tuple[int, int, int], ...]]] = [(0, 0, ())]
        self.work = 0

    @property
    def refuted(self) -> bool:
        return not self._open

    def add(self, matrix: Any, demand: Ints) -> None:
        self._matrix = sparse.vstack([self._matrix, matrix], format="csr")
        self._demand = np.concatenate([self._demand, demand])

    def step(self, clock: Clock) -> Ints | None:
        """Work on one open branch, and return a solution if it has one. It then stays open, for further rows."""
        rank, _, cuts = self._open[0]
        lower, upper = self._lower.copy(), self._upper.copy()
        for column, least, most in cuts:
            lower[column], upper[column] = least, most
        values = np.clip(self._guess, lower, upper)
        if (lower > upper).any():
            heapq.heappop(self._open)
            return None
        if (self._matrix @ values >= self._demand).all():
            return values

        # Programs are stated in changes from `values`, which keeps their numbers small.
        columns = np.unique(self._matrix.indices)
        matrix, short = self._matrix[:, columns], self._demand - self._matrix @ values
        down, up = (values - lower)[columns], np.where(upper < UNLIMITED, upper - values, UNLIMITED)[columns]
        change = self._least_change(matrix, short, down, up, clock)
        if change is None:
            if not self._contradictory(matrix, short, down, up, clock):
                raise TooHard
            heapq.heappop(self._open)
            return None
        candidate = values.copy()
        candidate[columns] += np.clip(np.rint(change).astype(np.int64), -down, up)
        if (self._matrix @ candidate >= self._demand).all():
            return candidate

        pick = int(np.abs(change - np.rint(change)).argmax())
        column, split = int(columns[pick]), int(values[columns[pick]] + np.floor(change[pick]))
        if not lower[column] <= split < upper[column] or abs(change[pick] - round(change[pick])) < 1e-7:
            raise TooHard
        sides = [(column, int(lower[column]), split), (column, split + 1, int(upper[column]))]
        heapq.heappop(self._open)
        # Diving finds solutions soonest, but need not end unless every value is bounded.
        rank = rank - 1 if (up < UNLIMITED).all() else float(np.abs(candidate - self._guess).sum()) + len(cuts) / 4
        for side in sides if candidate[column] <= split else reversed(sides):
            heapq.heappush(self._open, (rank, next(self._order), (*cuts, side)))
        return None

    def _least_change(self, matrix: Any, short: Ints, down: Ints, up: Ints, clock: Clock) -> Any:
        if not len(up):
            return None
        limits = np.concatenate([np.where(up < UNLIMITED, up, np.inf), down])
        bounds = np.stack([np.zeros(len(limits)), limits], axis=1)
        result = self._solve(np.ones(len(limits)), sparse.hstack([matrix, -matrix]), short, bounds, clock)
        return None if result.status == 2 else result.x[: len(up)] - result.x[len(up) :]

    def _contradictory(self, matrix: Any, short: Ints, down: Ints, up: Ints, clock: Clock) -> bool:
        """Take multiples of the rows from the program that minimises their shortfall, and check them exactly."""
        bounds = np.stack([np.append(-down, 0), np.append(np.where(up < UNLIMITED, up, np.inf), np.inf)], axis=1)
        elastic = sparse.hstack([matrix, sparse.csr_array(np.ones((len(short), 1)))])
        duals = -self._solve(np.append(np.zeros(len(up)), 1), elastic, short, bounds, clock).ineqlin.marginals
        rows = np.flatnonzero(duals > 1e-9)
        part = matrix[rows].tocoo()
        for precision in (10**3, 10**6, 10**9):
            shares = [Fraction(dual).limit_denominator(precision) for dual in duals[rows] / duals.max()]
            scale = lcm(*(share.denominator for share in shares))
            multiples = np.array([int(share * scale) for share in shares], object)
            combined = np.zeros(len(up), object)
            np.add.at(combined, part.col, multiples[part.row] * part.data.astype(object))
            reach = np.where(combined > 0, up, -down)
            needed = multiples @ short[rows].astype(object)
            if (reach < UNLIMITED).all() and (combined * reach.astype(object)).sum() < needed:
                return True
        return False

    def _solve(self, costs: Any, matrix: Any, short: Ints, bounds: Any, clock: Clock) -> Any:
        clock.check()
        options = {"time_limit": min(_MAX_SECONDS, clock.remaining + 0.1)}
        result = scipy.optimize.linprog(costs, -matrix, -short, bounds=bounds, method="highs-ds", options=options)
        self.work += 300_000 + matrix.nnz * (60 + result.nit // 4)
        clock.check()
        if result.status not in (0, 2):
            raise TooHard
        return result
