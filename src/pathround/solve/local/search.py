"""Local search by steps of 1, in the `loop`. `General` runs one or more of these searches beside the prover.

Where routes must be kept and no plain aim is met, it stretches the weights.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from pathround.audit.hubs.audit import Hubs
from pathround.audit.hubs.effort import TooCostly
from pathround.audit.paths.zeros import TooManyZeroPaths
from pathround.model.arrays import Ints
from pathround.model.rules.rule import Form
from pathround.model.terms import Mode
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import Budget
from pathround.solve.incumbent import Incumbent
from pathround.solve.local.aims import Standing
from pathround.solve.local.descent import Descent
from pathround.solve.local.ideals import Ideals
from pathround.solve.local.loop import PoolSearch
from pathround.solve.local.moves import moves_of
from pathround.solve.local.pool import Pool
from pathround.solve.local.starts import LiftSearch, first_values
from pathround.solve.local.walk import Assignment, go_to, walk
from pathround.solve.problem import Problem
from pathround.solve.tuning import Share, Tuning


@dataclass(frozen=True, kw_only=True)
class SearchTuning(Tuning):
    """How a search divides its work."""

    descent_share: Share = 0.1
    """On hub labels, the descent may take this share of the work."""
    far_units_per_edge: int = 2
    """A jump of more than this many units for each edge empties the pool, whose rows would be of little use."""
    violated_rows_per_turn: int = 6
    """A stretching search gets the plain search's work once for every so many rows that the plain one violates."""
    most_stretching_turns: int = 8
    """A stretching search gets at most this many times the work of the plain one."""


TUNING = SearchTuning()


class LocalSearch(PoolSearch):
    """It starts from the values `start`, unless it finds better ones."""

    name = "local search"
    forms = (Form.LIMIT, Form.TIE, Form.SUM, Form.LEVEL, Form.CAP, Form.RELATIVE, Form.DETOUR, Form.METRIC)

    def __init__(
        self,
        problem: Problem,
        incumbent: Incumbent,
        budget: Budget,
        rng: np.random.Generator,
        start: Ints,
        work_allowed: float,
    ) -> None:
        super().__init__(problem, incumbent, budget, rng, work_allowed)
        problem = self._problem
        self._ideals = Ideals(problem)
        self._is_shrunk = problem.cut_by_cap > self._aims.usual_first
        """Whether a cap cuts lengths so short that all weights have to shrink."""
        self._may_fork = problem.keeps_routes
        self._stretching: Iterator[int] | None = None
        """The slices of a second search that stretches the weights, while this one keeps trying without."""

        budget.check()
        lower, upper = problem.domains(incumbent.wanted)
        self._pool = Pool(problem, moves_of(problem, lower < upper), rng)
        budget.check()
        lower, upper = problem.domains(self._aims.current)
        values = first_values(problem, start, self._ideals, self._aims.current, self._is_shrunk)
        self._assignment = Assignment.of(np.clip(values, lower, upper), lower, upper)

    def steps(self) -> Iterator[int]:
        with suppress(TooCostly, TooManyZeroPaths):
            yield from self._improve_start()
        self._take_aim(self._aims.current)
        yield from self._slices_with_stretching()

    def _improve_start(self) -> Iterator[int]:
        """Find better values to start from, where the network has a way to."""
        problem = self._problem
        best, error, _ = self._incumbent.bounds
        if self._incumbent.is_resumed and best is not None and error is not None:
            self._resume(best, error)
        elif self._is_shrunk:
            return
        elif problem.hubs is not None:
            yield from self._start_from_descent(problem.hubs)
        elif problem.network.is_dense and problem.rules.mode is Mode.DISTANCE:
            yield from self._start_from_best_lift()

    def _resume(self, best: Ints, error: int) -> None:
        if self._problem.hubs is not None:
            self._pin_zeros()
        self._aims.start_after_search(error)
        self._assignment.values[:] = best
        self._glide.begin()

    def _start_from_descent(self, hubs: Hubs) -> Iterator[int]:
        self._pin_zeros()
        domains = self._domains(self._incumbent.wanted)
        values = np.clip(self._assignment.values, *domains)
        # Where the minima force a large error, these values may meet it and end the search with a poor mean error.
        if self._incumbent.bounds.weights is None and self._incumbent.floor <= self._problem.nearest_error:
            yield from self._post_all(iter([self._separate(values)]))
        descent = Descent(self._problem, hubs, values, domains, self._budget)
        self._work.total += hubs.preparing_work
        yield from self._post_all(descent.passes(TUNING.descent_share * self._work.left))
        self._aims.start_after_descent(descent.error)
        self._assignment.values[:] = descent.values
        self._glide.begin()

    def _start_from_best_lift(self) -> Iterator[int]:
        lifts = LiftSearch(self._problem, self._ideals, self._domains(ANY_ERROR), self._budget)
        yield from self._post_all(lifts.trials())
        self._aims.start_after_lift(lifts.error)
        self._assignment.values[:] = lifts.values

    def _slices_with_stretching(self) -> Iterator[int]:
        """This search's slices, and between them those of the stretching search while there is one."""
        owed = 0
        for work in self._slices():
            yield work
            if self._stretching is None:
                owed = 0
                continue
            turns = self._pool.violated_count // TUNING.violated_rows_per_turn
            owed += work * max(1, min(turns, TUNING.most_stretching_turns))
            while owed > 0 or self._incumbent.floor > self._aims.current:
                if self._incumbent.wanted <= self._aims.greatest_plain:
                    self._stretching = None
                    break
                stretching_work = next(self._stretching)
                owed -= stretching_work
                yield stretching_work

    def _slices(self) -> Iterator[int]:
        while True:
            work = self._slice()
            if self._stretching is None:
                self._review_aim()
            yield work

    def _walk(self, work_allowed: int) -> int:
        pull = self._ideals.pull(self._aims.current)
        return walk(self._pool.table, self._pool.moves, self._assignment, pull, work_allowed)

    def _domains(self, bound: int) -> tuple[Ints, Ints]:
        lower, upper = self._problem.domains(bound)
        return lower, np.where(self._pinned, lower, upper)

    def _change_aim(self, aim: int, standing: Standing) -> None:
        aims = self._aims
        is_overtaken = aims.current > standing.wanted and standing.best is not self._known_best
        if self._may_fork and standing.floor <= aims.current <= aims.greatest_plain < aim:
            self._fork(aim)
        elif aims.is_far(aim):
            self._take_aim(aim, self._ideals.rounded(aim))
        elif is_overtaken:
            self._take_aim(aim, standing.best)
        else:
            self._take_aim(aim)

    def _fork(self, aim: int) -> None:
        """Leave an aim that needs stretching to a second search.

        A few rows can resist for long and then give way, so the search with plain weights must not be given up.
        """
        values = self._assignment.values
        second = LocalSearch(self._problem, self._incumbent, self._budget, self._rng, values, self._work.allowed)
        second._may_fork = False
        second._aims.last_failed = self._aims.last_failed
        second._work.total = self._work.total
        second._take_aim(aim, self._ideals.rounded(aim))
        self._stretching = second._slices()

    def _take_aim(self, aim: int, start: Ints | None = None) -> None:
        """Set the domains, the ideals and the pool for an aim. Go on from `start`, or from the current values."""
        assignment = self._assignment
        assignment.lower[:], assignment.upper[:] = self._domains(aim)
        assignment.ideal[:] = self._ideals.values(aim)
        self._hold_pool_to(aim)

        values = np.clip(assignment.values if start is None else start, assignment.lower, assignment.upper)
        jump = np.abs(values - assignment.values).sum(dtype=float)
        if jump > TUNING.far_units_per_edge * len(values):
            self._pool.clear()
            assignment.values[:] = values
        go_to(self._pool.table, self._pool.moves, assignment, values)
