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
from typing import Any, NamedTuple

import numpy as np
import scipy  # It loads `scipy.optimize`, which takes half a second, on first use. Most runs never get there.
from scipy import sparse

from pathround.model.arrays import Flags, Ints
from pathround.model.constraint import PATH, Constraint
from pathround.model.packed import UNLIMITED
from pathround.model.rules.rule import Form
from pathround.model.terms import Mode
from pathround.runtime.clock import Clock
from pathround.solve.board import Board
from pathround.solve.parameters import CALL_WORK
from pathround.solve.problem import Problem
from pathround.solve.proof.decider import Answer, Decider, TooHard

_MAX_SECONDS = 1.5
"""For one linear program, which cannot be interrupted."""
_WIDEST = 2**40
"""A path with more room than this has no upper limit here. It would only upset floating point."""


class Rows(NamedTuple):
    """`matrix @ x >= demand`."""

    matrix: Any
    demand: Ints

    def met_by(self, values: Ints) -> Flags:
        return np.asarray(self.matrix @ values >= self.demand)

    def only(self, row: int) -> "Rows":
        return Rows(self.matrix[[row]], self.demand[[row]])

    def joined(self, *others: "Rows") -> "Rows":
        matrices, demands = zip(self, *others, strict=True)
        return Rows(sparse.vstack(matrices, format="csr"), np.concatenate(demands)) if others else self


class BranchAndBound(Decider):
    name, modes = "branch and bound", (Mode.OBLIVIOUS, Mode.DISTANCE, Mode.WEAK, Mode.STRONG)
    forms = (Form.LIMIT, Form.TIE, Form.SUM, Form.RELATIVE, Form.DETOUR)

    def __init__(self, problem: Problem, board: Board, clock: Clock, bound: int, heat: Ints) -> None:
        super().__init__(problem, board, clock, bound, heat)
        self._system = Inequalities(self._lower, self._upper, self._guess)

    def _add(self, constraints: list[Constraint]) -> int:
        distinct = [
            replace(one, high=None) if one.kind == PATH and (one.high or 0) - (one.low or 0) >= _WIDEST else one
            for one in constraints
        ]
        self._system.add(*as_rows(distinct, self._problem.twin, len(self._guess)))
        return 0

    def _solve(self) -> Answer:
        before = self._system.work
        values = self._system.step(self._clock)
        return Answer(self._system.work - before + CALL_WORK, values, self._bound + 1 if self._system.refuted else None)


def as_rows(constraints: Sequence[Constraint], columns: Ints, width: int) -> tuple[Rows, list[Rows]]:
    """Rows that must all be met, and *choices*: rows of which one must. Edge e is counted in column `columns[e]`."""
    choices = [[replace(one, minus=way) for way in (one.minus, *one.others)] for one in constraints if one.others]
    rows = _rows([one for one in constraints if not one.others], columns, width)
    return rows, [_rows(choice, columns, width) for choice in choices]


def _rows(constraints: Sequence[Constraint], columns: Ints, width: int) -> Rows:
    sides = [(one.plus, one.minus, one.low) for one in constraints if one.low is not None]
    sides += [(one.minus, one.plus, -one.high) for one in constraints if one.high is not None]
    sizes = np.array([len(part) for side in sides for part in side[:2]], np.int64)
    parts = np.repeat(np.arange(len(sizes)), sizes)
    edges = np.array([edge for plus, minus, _ in sides for edge in plus + minus], np.int64)
    matrix = sparse.csr_array((1 - 2 * (parts % 2), (parts // 2, columns[edges])), shape=(len(sides), width))
    matrix.eliminate_zeros()
    return Rows(matrix, np.array([demand for *_, demand in sides], np.int64))


def _unmet(choices: list[Rows], values: Ints) -> Rows | None:
    return next((choice for choice in choices if not choice.met_by(values).any()), None)


def meets_quickly(rows: Rows, choices: list[Rows], clock: Clock) -> bool:
    """Whether HiGHS finds non-negative integers that meet the rows and the choices. False proves nothing."""
    clock.check()
    count = rows.matrix.shape[1]
    if not count:
        return bool((rows.demand <= 0).all())
    limits, options = scipy.optimize.LinearConstraint(*rows), {"time_limit": _MAX_SECONDS}
    result = scipy.optimize.milp(np.zeros(count), constraints=limits, integrality=1, options=options)
    if result.status == 2:
        return False
    if result.x is None or not rows.met_by(values := np.rint(result.x).clip(0).astype(np.int64)).all():
        raise TooHard
    if (choice := _unmet(choices, values)) is None:
        return True
    return any(meets_quickly(rows.joined(choice.only(row)), choices, clock) for row in range(len(choice.demand)))


class _Branch(NamedTuple):
    rank: float
    order: int
    cuts: tuple[tuple[int, int, int], ...] = ()
    """A column, with its least and its greatest value."""
    chosen: tuple[Rows, ...] = ()


class Inequalities:
    """Find integers x from `lower` to `upper`, close to `guess`, that meet some rows and some choices."""

    def __init__(self, lower: Ints, upper: Ints, guess: Ints) -> None:
        self._rows = Rows(sparse.csr_array((0, len(lower)), dtype=np.int64), np.zeros(0, np.int64))
        self._choices: list[Rows] = []
        self._lower, self._upper, self._guess = lower, upper, np.clip(guess, lower, upper)
        self._order = itertools.count(1)
        self._open = [_Branch(0, 0)]
        self.work = 0

    @property
    def refuted(self) -> bool:
        return not self._open

    def add(self, rows: Rows, choices: Sequence[Rows] = ()) -> None:
        self._rows = self._rows.joined(rows)
        self._choices += choices

    def step(self, clock: Clock) -> Ints | None:
        """Work on one open branch, and return a solution if it has one. It then stays open, for further rows."""
        branch = self._open[0]
        values = self._meet_rows(branch, clock)
        if values is None or (choice := _unmet(self._choices, values)) is None:
            return values
        heapq.heappop(self._open)
        for row in range(len(choice.demand)):
            chosen = (*branch.chosen, choice.only(row))
            heapq.heappush(self._open, _Branch(branch.rank - 1, next(self._order), branch.cuts, chosen))
        return None

    def _meet_rows(self, branch: _Branch, clock: Clock) -> Ints | None:
        """Values that meet the rows of the first open branch; or else drop that branch, or split it."""
        rank, _, cuts, chosen = branch
        rows, lower, upper = self._rows.joined(*chosen), self._lower.copy(), self._upper.copy()
        for column, least, most in cuts:
            lower[column], upper[column] = least, most
        values = np.clip(self._guess, lower, upper)
        if (lower > upper).any():
            heapq.heappop(self._open)
            return None
        if rows.met_by(values).all():
            return values

        # Programs are stated in changes from `values`, which keeps their numbers small.
        columns = np.unique(rows.matrix.indices)
        matrix, short = rows.matrix[:, columns], rows.demand - rows.matrix @ values
        down, up = (values - lower)[columns], np.where(upper < UNLIMITED, upper - values, UNLIMITED)[columns]
        change = self._least_change(matrix, short, down, up, clock)
        if change is None:
            if not self._contradictory(matrix, short, down, up, clock):
                raise TooHard
            heapq.heappop(self._open)
            return None
        candidate = values.copy()
        candidate[columns] += np.clip(np.rint(change).astype(np.int64), -down, up)
        if rows.met_by(candidate).all():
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
            heapq.heappush(self._open, _Branch(rank, next(self._order), (*cuts, side), chosen))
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
