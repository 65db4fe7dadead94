"""The general solver: a portfolio of searches, which find roundings, and a prover, which finds bounds.

An `Attempt` runs it where no exact method applies. The methods share only the incumbent, and a `Crew` gives them
their turns. Those that only some questions need load on use.
"""

from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from pathround.audit.hubs.effort import TooCostly
from pathround.audit.paths.zeros import TooManyZeroPaths
from pathround.model.arrays import Ints
from pathround.model.packed import Constraints
from pathround.model.remarks import Remark
from pathround.model.terms import Mode, error_counts_distances
from pathround.runtime.budget import SECOND, Budget, Cost
from pathround.runtime.work import counting
from pathround.solve.bridges import head_start
from pathround.solve.crew import Crew, Job, Steps
from pathround.solve.incumbent import Incumbent
from pathround.solve.local.loop import PoolSearch
from pathround.solve.local.search import LocalSearch
from pathround.solve.lockstep import Shared
from pathround.solve.method import Refused
from pathround.solve.problem import Problem
from pathround.solve.proof.prover import Prover
from pathround.solve.proof.sat_decider import Sat
from pathround.solve.tuning import Growth, Share, Tuning, times
from pathround.solve.zones.cells import stops_per_zone

if TYPE_CHECKING:
    from pathround.solve.between.search import SkeletonSearch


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
    work_between_tellings: Growth = 1.2
    """A search tells the prover where it has trouble whenever its work has grown by this factor."""


TUNING = PortfolioTuning()


class Terms(NamedTuple):
    """How the user wants a search to be run."""

    seed: int
    workers: int
    limit: float
    """In seconds. The searches plan their work from it."""
    patience: float | None = None


class General:
    """Works in turns, between which it keeps all that it has learned.

    `budget` ends it for good.
    """

    def __init__(self, problem: Problem, incumbent: Incumbent, budget: Budget, terms: Terms) -> None:
        if problem.rules.mode is Mode.FARE and problem.network.is_forest:
            problem = problem.under(Mode.DISTANCE)  # With one path between any two vertices, that is the same problem.
        self._problem = problem
        self._gapless = problem.within_one_run() if problem.rules.restrict_values else problem
        """The problem for the searches whose steps cannot cross a gap, if those suit."""
        self._incumbent = incumbent
        self._terms = terms
        self._work_allowed = min(terms.limit * SECOND, TUNING.most_planned_work)
        self._budget = budget.part()
        self._prover: Prover | None = None
        self._skeleton_search: SkeletonSearch | None = None
        self._move_counts = Shared(np.zeros(problem.network.edges, np.int64))
        """The first search's, as it has last told the prover."""
        job = Job(
            shared=(incumbent.state, self._move_counts),
            is_done=lambda: incumbent.settled,
            standing=lambda: (incumbent.bounds.error, incumbent.bounds.lower_bound),
            patience=terms.patience,
        )
        self._crew = Crew(self._methods(), terms.workers, self._budget, job)

    def _methods(self) -> list[list[Steps]]:
        """Those of each thread; or none, if the bounds that come cheaply settle the question."""
        problem = self._problem
        incumbent = self._incumbent
        # The two bounds that follow hold for what these methods know.
        _decider_for(problem).accept(problem)
        incumbent.prove(problem.edge_bound())
        self._prove_from_minima()
        if incumbent.settled:
            return []
        searching = self._on_skeleton() if problem.is_between else None
        if searching is not None:
            return [[searching]]
        start, bound = head_start(replace(problem.ideal, between=None), problem.rules, self._budget)
        if not problem.is_between:
            incumbent.prove(bound)
        if incumbent.settled:
            return []
        if problem.needs_fare_methods:
            return self._methods_on_fares()
        return self._methods_on_paths(start)

    def _prove_from_minima(self) -> None:
        """A minimum weight can force an error of many units on a long path, which is far beyond the prover."""
        problem = self._problem
        lower = problem.edge_limits.lower
        if problem.hubs is not None and problem.bounds_paths and lower.any() and not self._incumbent.settled:
            with suppress(TooCostly, TooManyZeroPaths):
                self._incumbent.prove(problem.hubs.least_growth(lower, self._budget))

    def _on_skeleton(self) -> Steps | None:
        """The one method of a large network with few chosen vertices, or None if that does not apply."""
        from pathround.solve.between.search import SkeletonSearch

        def solver_for(problem: Problem, incumbent: Incumbent) -> General:
            return General(problem, incumbent, self._budget, self._terms._replace(patience=None))

        try:
            self._skeleton_search = SkeletonSearch(self._problem, self._incumbent, self._budget, solver_for)
        except Refused:
            return None
        return self._then_locally(self._skeleton_search)

    def _then_locally(self, search: "SkeletonSearch") -> Steps:
        """Local search goes on where the skeleton's best rounding does not carry over, as under a tight maximum."""
        yield from search.steps()
        if search.is_solved:
            rng = np.random.default_rng(self._terms.seed)
            yield from LocalSearch(
                self._problem, self._incumbent, self._budget, rng, search.values, self._work_allowed
            ).steps()

    def _methods_on_paths(self, start: Ints) -> list[list[Steps]]:
        """Local searches from the values `start`, the zone search where zones are wide, and the prover."""
        problem = self._problem
        search_count = 1 if problem.is_large else min(max(self._terms.workers - 1, 1), TUNING.most_searches)
        generators = np.random.default_rng(self._terms.seed).spawn(search_count)
        first, *others = [self._search(rng, start) for rng in generators]
        threads = [[self._telling_move_counts(first)], *([search.steps()] for search in others)]
        if (
            error_counts_distances(problem.rules.mode)
            and stops_per_zone(problem.network) >= TUNING.least_stops_per_zone
        ):
            if problem.is_large:  # The prover rests there, and leaves a core free.
                threads.append([])
            threads[-1] += self._zone_search((self._gapless or problem).apart())

        move_counts = self._move_counts.value.copy()
        self._prover = Prover(problem, self._incumbent, self._budget, move_counts)
        proving = self._hearing_move_counts(self._prover.steps(), move_counts)
        if problem.is_large and self._incumbent.goal is None:
            proving = self._with_rests(proving)
        return [*threads, [proving]]

    def _search(self, rng: np.random.Generator, start: Ints) -> PoolSearch:
        if self._gapless is None:
            from pathround.solve.tables.search import TableSearch

            return TableSearch(self._problem, self._incumbent, self._budget, rng, self._work_allowed)
        return LocalSearch(self._gapless, self._incumbent, self._budget, rng, start, self._work_allowed)

    def _telling_move_counts(self, search: PoolSearch) -> Steps:
        total = 0
        told_at = 0
        for work in search.steps():
            total += work
            if total > TUNING.work_between_tellings * told_at:
                told_at = total
                self._move_counts.put(search.move_counts.copy())
            yield work

    def _hearing_move_counts(self, proving: Steps, move_counts: Ints) -> Steps:
        """Before each of the prover's steps, its `move_counts` are brought up to date."""
        while True:
            move_counts[:] = self._move_counts.value
            work = next(proving, None)
            if work is None:
                return
            yield work

    def _methods_on_fares(self) -> list[list[Steps]]:
        """The same for fare mode."""
        from pathround.solve.fares.prover import FareProver

        self._prover = FareProver(self._problem, self._incumbent, self._budget)
        proving = self._prover.steps()
        if self._problem.is_large:
            proving = self._with_rests(proving)
        return [self._zone_search(self._gapless or self._problem), [proving]]

    def _zone_search(self, problem: Problem) -> list[Steps]:
        """One, or none if it does not apply."""
        from pathround.solve.zones.search import ZoneSearch

        try:
            search = ZoneSearch(problem, self._incumbent, self._budget, np.random.default_rng(self._terms.seed))
        except Refused:
            return []
        return [search.steps()]

    @property
    def has_stalled(self) -> bool:
        """Whether it has ended for good, as the user's patience has run out."""
        return self._crew.has_stalled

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

    def advance(self, pause: Budget) -> None:
        """Improve the incumbent until it is settled, or `pause` has run out."""
        self._crew.advance(pause)
        if self._crew.was_cut_short and self._problem.hubs is not None:
            self._problem.hubs.forget_measurements()

    def _with_rests(self, proving: Steps) -> Steps:
        """The prover's steps, with a rest after each, which leaves a large network to the search."""
        if self._problem.network.is_dense:  # Each step is a whole sweep there, so it rests before the first as well.
            yield self._rest_after(self._problem.auditor.whole_work / SECOND)
        meter = self._budget.meter()
        for work in counting(proving):
            cost = meter.read()
            yield work
            yield self._rest_after(cost)
            meter = self._budget.meter()

    def _rest_after(self, cost: Cost) -> int:
        """Rest unless a proof is in sight."""
        incumbent = self._incumbent
        if incumbent.wanted - incumbent.floor <= times(TUNING.provable_gap_units, self._problem.network.unit_ticks):
            return 0
        return self._crew.rest(int(TUNING.prover_rest_factor * cost * SECOND))


def _decider_for(problem: Problem) -> type[Sat]:
    if not problem.needs_fare_methods:
        return Sat
    from pathround.solve.fares.decider import FareSat

    return FareSat
