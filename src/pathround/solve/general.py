"""The general solver: a portfolio of searches, which find roundings, and a prover, which finds bounds.

An `Attempt` runs it where no exact method applies. The methods share only the incumbent, and a `Crew` gives them
their turns.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from pathround.audit.hubs.effort import TooCostly
from pathround.audit.paths.zeros import TooManyZeroPaths
from pathround.model.arrays import Ints
from pathround.model.packed import Constraints
from pathround.model.remarks import Remark
from pathround.model.terms import Mode, error_counts_distances
from pathround.runtime.budget import SECOND, Budget, Cost, Meter
from pathround.solve.between.search import SkeletonSearch
from pathround.solve.bridges import head_start
from pathround.solve.crew import Crew, Steps
from pathround.solve.fares.decider import FareSat
from pathround.solve.fares.prover import FareProver
from pathround.solve.incumbent import Incumbent
from pathround.solve.local.loop import PoolSearch
from pathround.solve.local.search import LocalSearch
from pathround.solve.method import Refused
from pathround.solve.problem import Problem
from pathround.solve.proof.prover import Prover
from pathround.solve.proof.sat_decider import Sat
from pathround.solve.tables.search import TableSearch
from pathround.solve.tuning import Share, Tuning, times
from pathround.solve.zones.cells import stops_per_zone
from pathround.solve.zones.search import ZoneSearch


@dataclass(frozen=True, kw_only=True)
class PortfolioTuning(Tuning):
    """How the searches and the prover share the machine."""

    most_searches: int = 6
    """At most this many local searches run side by side."""
    least_stops_per_zone: int = 4
    """In distance mode, the zone search joins them where a typical zone has so many stops."""
    most_planned_work: int = 600 * SECOND
    """A search plans for at most this much work, so a longer time limit makes it no more patient."""
    provable_gap_units: Share = Fraction(1, 3)
    """On a large network, the prover rests while the best error is more than this many units above the bound."""
    prover_rest_factor: int = 4
    """It then rests this many times as long as it works."""


TUNING = PortfolioTuning()


class General:
    """Works in turns, between which it keeps all that it has learned.

    `budget` ends it for good. `limit` is the time limit in seconds, from which the searches plan their work.
    """

    def __init__(
        self, problem: Problem, incumbent: Incumbent, budget: Budget, seed: int, workers: int, limit: float
    ) -> None:
        if problem.rules.mode is Mode.FARE and problem.network.is_forest:
            problem = problem.under(Mode.DISTANCE)  # With one path between any two vertices, that is the same problem.
        self._problem = problem
        self._gapless = problem.within_one_run() if problem.rules.restrict_values else problem
        """The problem for the searches whose steps cannot cross a gap, if those suit."""
        self._incumbent = incumbent
        self._workers = workers
        self._budget = budget.part()
        self._prover: Prover | None = None
        self._skeleton_search: SkeletonSearch | None = None
        self._crew = Crew(self._methods(seed, limit), workers, self._budget, lambda: incumbent.settled)

    def _methods(self, seed: int, limit: float) -> list[list[Steps]]:
        """Those of each thread; or none, if the bounds that come cheaply settle the question."""
        problem = self._problem
        incumbent = self._incumbent
        # The two bounds that follow hold for what these methods know.
        (FareSat if problem.needs_fare_methods else Sat).accept(problem)
        incumbent.prove(problem.edge_bound())
        self._prove_from_minima()
        if incumbent.settled:
            return []
        searching = self._on_skeleton(seed, limit) if problem.is_between else None
        if searching is not None:
            return [[searching]]
        start, bound = head_start(replace(problem.ideal, between=None), problem.rules, self._budget)
        if not problem.is_between:
            incumbent.prove(bound)
        if incumbent.settled:
            return []
        if problem.needs_fare_methods:
            return self._methods_on_fares(seed)
        return self._methods_on_paths(start, seed, min(limit * SECOND, TUNING.most_planned_work))

    def _prove_from_minima(self) -> None:
        """A minimum weight can force an error of many units on a long path, which is far beyond the prover."""
        problem = self._problem
        lower = problem.edge_limits.lower
        if problem.hubs is not None and problem.bounds_paths and lower.any() and not self._incumbent.settled:
            with suppress(TooCostly, TooManyZeroPaths):
                self._incumbent.prove(problem.hubs.least_growth(lower, self._budget))

    def _on_skeleton(self, seed: int, limit: float) -> Steps | None:
        """The one method of a large network with few chosen vertices, or None if that does not apply."""

        def solver_for(problem: Problem, incumbent: Incumbent) -> General:
            return General(problem, incumbent, self._budget, seed, self._workers, limit)

        try:
            self._skeleton_search = SkeletonSearch(self._problem, self._incumbent, self._budget, solver_for)
        except Refused:
            return None
        return self._then_locally(self._skeleton_search, seed, limit)

    def _then_locally(self, search: SkeletonSearch, seed: int, limit: float) -> Steps:
        """Local search goes on where the skeleton's best rounding does not carry over, as under a tight maximum."""
        yield from search.steps()
        if search.is_solved:
            rng = np.random.default_rng(seed)
            work_allowed = min(limit * SECOND, TUNING.most_planned_work)
            yield from LocalSearch(
                self._problem, self._incumbent, self._budget, rng, search.values, work_allowed
            ).steps()

    def _methods_on_paths(self, start: Ints, seed: int, work_allowed: float) -> list[list[Steps]]:
        """Local searches from the values `start`, the zone search where zones are wide, and the prover."""
        problem = self._problem
        search_count = 1 if problem.is_large else min(max(self._workers - 1, 1), TUNING.most_searches)
        searches = [self._search(rng, start, work_allowed) for rng in np.random.default_rng(seed).spawn(search_count)]
        threads = [[search.steps()] for search in searches]
        if (
            error_counts_distances(problem.rules.mode)
            and stops_per_zone(problem.network) >= TUNING.least_stops_per_zone
        ):
            if problem.is_large:  # The prover rests there, and leaves a core free.
                threads.append([])
            threads[-1] += self._zone_search(seed)

        self._prover = Prover(problem, self._incumbent, self._budget, searches[0].move_counts)
        proving = self._prover.steps()
        if problem.is_large and self._incumbent.goal is None:
            proving = self._with_rests(proving)
        return [*threads, [proving]]

    def _search(self, rng: np.random.Generator, start: Ints, work_allowed: float) -> PoolSearch:
        if self._gapless is None:
            return TableSearch(self._problem, self._incumbent, self._budget, rng, work_allowed)
        return LocalSearch(self._gapless, self._incumbent, self._budget, rng, start, work_allowed)

    def _methods_on_fares(self, seed: int) -> list[list[Steps]]:
        """The same for fare mode."""
        self._prover = FareProver(self._problem, self._incumbent, self._budget)
        proving = self._prover.steps()
        if self._problem.is_large:
            proving = self._with_rests(proving)
        return [self._zone_search(seed), [proving]]

    def _zone_search(self, seed: int) -> list[Steps]:
        """One, or none if it does not apply."""
        try:
            return [
                ZoneSearch(
                    self._gapless or self._problem, self._incumbent, self._budget, np.random.default_rng(seed)
                ).steps()
            ]
        except Refused:
            return []

    @property
    def remarks(self) -> list[Remark]:
        return [] if self._prover is None else self._prover.remarks

    @property
    def refutation(self) -> Constraints:
        """The constraints that refuted the last bound."""
        return Constraints.join() if self._prover is None else self._prover.refutation

    def close(self) -> None:
        if self._prover is not None:
            self._prover.close()
        if self._skeleton_search is not None:
            self._skeleton_search.close()

    def advance(self, work: float, pause: Budget) -> None:
        """Improve the incumbent until it is settled, this thread has done so much work, or `pause` has run out."""
        self._crew.advance(work, pause)

    def _with_rests(self, proving: Steps) -> Steps:
        """The prover's steps, with a rest after each, which leaves a large network to the search."""
        if self._problem.network.is_dense:  # Each step is a whole sweep there, so it rests before the first as well.
            sweep_work = self._problem.auditor.whole_work
            yield self._rest_after(sweep_work, sweep_work / SECOND)
        meter = Meter()
        for work in proving:
            yield self._rest_after(work, meter.read())
            meter = Meter()

    def _rest_after(self, work: int, cost: Cost) -> int:
        """Rest unless a proof is in sight. Return the work, with the rest counted in."""
        incumbent = self._incumbent
        if incumbent.wanted - incumbent.floor <= times(TUNING.provable_gap_units, self._problem.network.unit_ticks):
            return work
        if self._workers > 1:
            self._crew.turn.rest(TUNING.prover_rest_factor * cost, lambda: incumbent.settled)
        return work * (1 + TUNING.prover_rest_factor)
