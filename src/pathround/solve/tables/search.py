"""The search among the values of a table, in the `loop` of local search. `General` runs it in place of that.

With levels it has *rounds*, each of which ends when an aim fails. Every other one starts from a new table, in which
the edges count more that have been far off, and the rest go on from the best rounding.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache

import numpy as np

from pathround.audit.hubs.audit import Hubs
from pathround.audit.hubs.effort import TooCostly
from pathround.audit.paths.zeros import TooManyZeroPaths
from pathround.model.arrays import Ints
from pathround.model.rules.rule import Form
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import SECOND, Budget
from pathround.solve.incumbent import Incumbent
from pathround.solve.local.aims import Standing
from pathround.solve.local.descent import Descent
from pathround.solve.local.loop import PoolSearch
from pathround.solve.local.moves import moves_of, single_moves
from pathround.solve.local.pool import Pool
from pathround.solve.local.walk import Assignment
from pathround.solve.problem import Problem
from pathround.solve.tables.design import Design, snapped
from pathround.solve.tables.walk import Walker, jump_to, walk
from pathround.solve.tuning import Share, Tuning


@dataclass(frozen=True, kw_only=True)
class TableTuning(Tuning):
    """What the walk weighs, and how the search starts."""

    pull: float = 4
    """An edge costs so much if it is as far off its ideal as the aim."""
    busiest_stiffness: float = 100
    """The edge that most paths use costs so many times more, which keeps the mean error as the descent has left it."""
    tables_compared: int = 8
    """A descent starts from the best of so many tables."""
    cancelled_share: Share = 0.6
    """It is expected to take this share off the error of a table, apart from that of its worst edge."""
    steepness: float = 4
    """A row that is violated by as much as the aim costs so many more times its weight."""
    descent_share: Share = 0.12
    """The descent may take this share of the work."""
    least_edges_to_descend: int = 100
    """A smaller network is left to the walk."""


TUNING = TableTuning()


class TableSearch(PoolSearch):
    """The table is that of the allowed values, or one of levels that it chooses."""

    name = "table search"
    forms = tuple(Form)

    def __init__(
        self, problem: Problem, incumbent: Incumbent, budget: Budget, rng: np.random.Generator, work_allowed: float
    ) -> None:
        super().__init__(problem, incumbent, budget, rng, work_allowed)
        problem = self._problem
        self._design = Design(problem)
        self._table = problem.rules.allowed.values

        budget.check()
        lower, upper = problem.edge_limits
        lower = np.where(problem.idle, upper, lower)
        self._pool = Pool(problem, single_moves(problem, lower < upper), rng)
        self._joint = moves_of(problem, lower < upper)
        self._assignment = Assignment.of(lower.copy(), lower, upper)
        self._ideals = problem.centres / problem.network.unit_ticks
        self._stiffness = np.ones(problem.network.edges)
        self._plan = np.empty((problem.network.edges, 2), np.int64)
        self._descent: Descent | None = None

    @property
    def _has_levels(self) -> bool:
        return self._problem.rules.levels is not None

    def steps(self) -> Iterator[int]:
        with suppress(TooCostly, TooManyZeroPaths):
            self._prepare_descent()
        best, error, _ = self._incumbent.bounds
        if self._incumbent.is_resumed and error is not None:
            self._assignment.ideal[:] = self._ideals
            self._aims.start_after_search(error)
            self._take_aim(self._aims.current, best)
        else:
            yield from self._start_afresh()
        self._glide.begin()
        is_fresh = True
        while True:
            yield self._slice()
            if self._review_aim() and self._has_levels:
                best = self._incumbent.bounds.weights
                is_fresh = best is None or not is_fresh
                if is_fresh or best is None:
                    self._design.stress(self._assignment.values)
                    yield from self._start_afresh()
                else:
                    self._take_aim(self._aims.current, best)

    def _prepare_descent(self) -> None:
        """Even a small network gets hub labels for it, as nothing else lowers the mean error."""
        problem = self._problem
        network = problem.network
        hubs = problem.hubs
        is_suited = network.edges >= TUNING.least_edges_to_descend and not problem.keeps_routes
        if hubs is None and is_suited and not problem.is_large and problem.auditor.may_use_labels:
            hubs = Hubs(network, cache(lambda: problem.auditor.arcs), workers=1, work=SECOND)
        if hubs is None:
            return
        self._pin_zeros()
        lower = self._assignment.lower
        upper = np.where(self._pinned, lower, self._assignment.upper)
        self._descent = Descent(problem, hubs, lower, (lower, upper), self._budget)
        self._work.total += hubs.preparing_work
        traffic = self._descent.traffic()
        self._stiffness += TUNING.busiest_stiffness * traffic / max(traffic.max(), 1)
        self._design.weigh_by(traffic)

    def _start_afresh(self) -> Iterator[int]:
        """Take a table, and put each edge near its ideal."""
        problem = self._problem
        if self._has_levels:
            self._table = self._design.table() if self._descent is None else self._best_table(self._descent)
        values = self._nearest_in(self._table)
        self._assignment.ideal[:] = self._ideals
        self._aims.current = min(self._incumbent.wanted, ANY_ERROR)
        if self._descent is None or self._incumbent.bounds.weights is None:
            yield from self._post_all(iter([self._separate(values)]))
        error = min(max(problem.nearest_error, self._incumbent.floor), self._incumbent.wanted)
        if self._descent is not None:
            with suppress(TooCostly, TooManyZeroPaths):
                self._descent.keep_to(self._table, values)
                yield from self._post_all(self._descent.passes(TUNING.descent_share * self._work.left))
                values = self._descent.values.copy()
                self._assignment.ideal[:] = values
                error = self._descent.error
            if problem.is_large:
                self._descent = None  # This frees its memory. There is hardly time for a second.
        self._aims.start_after_descent(error)
        self._hold_pool_to(self._aims.current)
        jump_to(self._walker(), values)

    def _nearest_in(self, table: Ints) -> Ints:
        return np.where(self._problem.idle, self._assignment.upper, snapped(self._problem, table, self._ideals))

    def _best_table(self, descent: Descent) -> Ints:
        """Errors cancel along a path, but nothing makes up for an edge that is far off by itself."""
        problem = self._problem
        tables = []
        scores = []
        for _ in range(TUNING.tables_compared):
            table = self._design.table()
            values = self._nearest_in(table)
            descent.keep_to(table, values)
            worst_edge = np.abs(values - self._ideals)[problem.on_path].max(initial=0)
            tables.append(table)
            scores.append(worst_edge + (1 - TUNING.cancelled_share) * descent.error / problem.network.unit_ticks)
            self._design.stress(values)
        return tables[int(np.argmin(scores))]

    def _walker(self) -> Walker:
        aim = max(self._aims.current / self._problem.network.unit_ticks, 1)
        moves_levels = self._has_levels and not self._problem.rules.allowed.has_gaps
        return Walker(
            rows=self._pool.table,
            singles=self._pool.moves,
            joint=self._joint,
            assignment=self._assignment,
            table=self._table,
            moves_levels=moves_levels,
            pull=TUNING.pull / aim**2,
            stiffness=self._stiffness,
            steepness=TUNING.steepness / aim,
            plan=self._plan,
        )

    def _walk(self, work_allowed: int) -> int:
        return walk(self._walker(), work_allowed)

    def _change_aim(self, aim: int, standing: Standing) -> None:
        is_overtaken = self._aims.current > standing.wanted and standing.best is not self._known_best
        self._take_aim(aim, standing.best if is_overtaken else None)

    def _take_aim(self, aim: int, start: Ints | None = None) -> None:
        self._hold_pool_to(aim)
        assignment = self._assignment
        if start is not None:
            values = np.where(self._problem.idle, assignment.upper, start)
            if self._has_levels:
                self._table = self._design.table_with(values)
            jump_to(self._walker(), values)
        if self._pinned.any():
            least = snapped(self._problem, self._table, np.zeros(len(self._pinned)))
            assignment.upper[self._pinned] = least[self._pinned]
            jump_to(self._walker(), np.minimum(assignment.values, assignment.upper))
