"""Tidying the best rounding after the search, without raising its error.

In distance mode it first prefers fewer changed routes. Then it moves edges to their nearest integer where nothing
breaks. It uses the pool and the steps of local search, but only ever goes from one verified rounding to another.
"""

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.packed import IS_ROUTE, KIND
from pathround.model.terms import Mode
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import Budget
from pathround.runtime.compiled import kernel
from pathround.solve.incumbent import Incumbent
from pathround.solve.local.moves import Moves, moves_of
from pathround.solve.local.pool import Pool
from pathround.solve.local.rows import VIOLATED_COUNT, RowTable
from pathround.solve.local.separators import HubSeparator
from pathround.solve.local.walk import Assignment, go_to, leads_to, retreat, take_step
from pathround.solve.problem import Finding, Problem

_ROUTE_GROUPS = 8
"""The groups of targets, each of which may give a source one broken route to mend."""
_TRIAL_GROUPS = 4
"""The groups of targets, each of which may give a source one constraint against the values on trial."""


def polish(problem: Problem, incumbent: Incumbent, budget: Budget) -> None:
    """Post ever better roundings until no step leads to one. `problem` must keep its idle edges."""
    polisher = _Polisher(problem, incumbent, budget)
    while polisher.mend_routes():
        pass
    if not polisher.approach_at_once():
        while polisher.approach_singly():
            pass


class _Polisher:
    """Its values are the verified rounding, except while steps are on trial. Every row of its pool holds there."""

    def __init__(self, problem: Problem, incumbent: Incumbent, budget: Budget) -> None:
        weights, error, _ = incumbent.bounds
        assert weights is not None
        assert error is not None
        self._problem = problem
        self._incumbent = incumbent
        self._budget = budget
        self._verified = weights
        self._error = error
        lower, upper = problem.runs_around(weights, problem.domains(error))
        self._nearest = np.clip(problem.nearest, lower, upper)
        self._assignment = Assignment.of(weights.copy(), lower, upper)

        self._changed_pairs = 0
        if problem.rules.mode is Mode.DISTANCE:
            self._changed_pairs = problem.examine(weights, error, budget).changed
        self._hub_separator = None
        if problem.rules.mode is Mode.OBLIVIOUS and problem.hubs is not None:
            self._hub_separator = HubSeparator(problem, problem.hubs, budget)
        free = lower < upper if self._changed_pairs else weights != self._nearest
        self._pool = Pool(problem, moves_of(problem, free), np.random.default_rng(0))

    def mend_routes(self) -> bool:
        """Try the steps that help the most broken routes, and say whether one left fewer pairs changed."""
        if not self._changed_pairs:
            return False
        has_mended = False
        for step in self._mending_steps():
            if self._try_step(step, self._changed_pairs - 1):
                has_mended = True
        return has_mended

    def _mending_steps(self) -> list[int]:
        """The steps that help more broken routes than they hurt, best first."""
        weak = self._problem.auditor.under(Mode.WEAK)
        job = weak.job(self._verified, ANY_ERROR, self._budget)._replace(separates=True, groups=_ROUTE_GROUPS)
        violated = weak.run(job, weak.network.sources, self._budget).violated
        routes = violated.where(violated.table[:, KIND] == IS_ROUTE)
        edge_gains = np.bincount(self._problem.twin[routes.edges], routes.signs, len(self._verified))

        moves = self._pool.moves
        move_gains = np.add.reduceat(edge_gains[moves.edge] * moves.sign, moves.start[:-1])
        best_moves = np.argsort(-np.abs(move_gains), kind="stable")[: np.count_nonzero(move_gains)]
        steps: list[int] = np.where(move_gains[best_moves] > 0, 2 * best_moves, 2 * best_moves + 1).tolist()
        return steps

    def approach_at_once(self) -> bool:
        """Take all steps towards nearest rounding that the pool allows. Return False if more is in the way."""
        pool = self._pool
        while _advance(pool.table, pool.moves, self._assignment, self._nearest):
            finding = self._examine()
            while not self._accept(finding, self._changed_pairs):
                self._learn(finding)
                if pool.violated_count == 0:
                    go_to(pool.table, pool.moves, self._assignment, self._verified)
                    return False
                retreat(pool.table, pool.moves, self._assignment, self._verified)
                finding = self._examine()
        return True

    def approach_singly(self) -> bool:
        """Try each step towards nearest rounding by itself, and say whether any was taken."""
        moves = self._pool.moves
        has_advanced = False
        for step in range(2 * (len(moves.start) - 1)):
            while leads_to(moves, self._assignment.values, self._nearest, step):
                if not self._try_step(step, self._changed_pairs):
                    break
                has_advanced = True
        return has_advanced

    def _try_step(self, step: int, most_changed_pairs: int) -> bool:
        """Take the step if it leads to an acceptable rounding, and say whether it did."""
        pool = self._pool
        self._budget.check()
        take_step(pool.table, pool.moves, self._assignment, step)
        if self._is_within_domains(step) and pool.violated_count == 0 and most_changed_pairs >= 0:
            finding = self._examine(enough=1)
            if self._accept(finding, most_changed_pairs):
                return True
            self._learn(finding)
        take_step(pool.table, pool.moves, self._assignment, step ^ 1)
        return False

    def _is_within_domains(self, step: int) -> bool:
        moves = self._pool.moves
        assignment = self._assignment
        move = step >> 1
        edges = moves.edge[moves.start[move] : moves.start[move + 1]]
        return all(assignment.lower[edge] <= assignment.values[edge] <= assignment.upper[edge] for edge in edges)

    def _examine(self, enough: int | None = None) -> Finding:
        values = self._assignment.values
        if self._hub_separator is not None:
            return self._hub_separator.separate(values, self._error, 0)
        return self._problem.examine(
            values, self._error, self._budget, groups=_TRIAL_GROUPS, prefers_short=True, enough=enough
        )

    def _accept(self, finding: Finding, most_changed_pairs: int) -> bool:
        """Make the finding the verified rounding if it is good enough, and say whether it was."""
        if finding.weights is None or finding.violated or finding.changed > most_changed_pairs:
            return False
        self._verified = finding.weights
        self._changed_pairs = finding.changed
        self._incumbent.offer(finding.weights, finding.error, replace_equal=True)
        if finding.error < self._error:
            self._error = finding.error
            self._pool.set_tolerance(self._problem.rules.tolerance(finding.error))
        return True

    def _learn(self, finding: Finding) -> None:
        """Add the violated constraints that the verified rounding meets.

        A detour can be avoided in more ways than its row says, so even the verified rounding may break that row.
        """
        usable = finding.violated.where(finding.violated.met_by(self._verified))
        self._pool.add(usable, self._assignment.values)


@kernel
def _advance(table: RowTable, moves: Moves, assignment: Assignment, goal: Ints) -> bool:
    """Take the steps towards the goal that break no row of the pool, and say whether there were any."""
    has_advanced = False
    for step in range(2 * (len(moves.start) - 1)):
        while leads_to(moves, assignment.values, goal, step):
            take_step(table, moves, assignment, step)
            if table.state[VIOLATED_COUNT] > 0:
                take_step(table, moves, assignment, step ^ 1)
                break
            has_advanced = True
    return has_advanced
