"""Trading error for fewer changes and a lower mean error, where `--previous` or `--demand` asks for that.

The search for the least error gets a part of the time. Its result and the slack make a *cap*, and the methods of
`solve/slack/` get the rest to do the best within it.
"""

import math
from contextlib import ExitStack, closing, suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from pathround.model.outcome import ChangesBound
from pathround.model.previous import NEW, Previous
from pathround.model.question import Question
from pathround.model.remarks import NoTimeToSpend, OnlyMended, Remark
from pathround.model.terms import Mode
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import Budget, Stopped
from pathround.solve.crew import Crew, Job, Steps
from pathround.solve.lockstep import Shared
from pathround.solve.problem import Finding, Problem
from pathround.solve.slack import mending
from pathround.solve.slack.counting import ChangeCount, forced_changes
from pathround.solve.slack.ledger import Ledger
from pathround.solve.slack.routes import TripPrices
from pathround.solve.slack.search import Plan, Search
from pathround.solve.strategy.attempt import Attempt
from pathround.solve.strategy.schedule import LONGEST
from pathround.solve.strategy.start import Start

DEFAULT_SLACK = Fraction(1, 2)
"""Units."""

_FIRST_SHARE = 1 / 3
"""Of the time, what the search for the least error gets."""
_SECOND_SHARE = 0.9
"""What it gets of the rest, if that was too little for any rounding and there are no published integers."""
_RESUMING_SHARE = 0.9
"""What it gets where it goes on from the published integers, and no error may be traded."""
_UNCHANGED_SHARE = 1 / 25
"""What it gets where the published integers will stand whatever it finds, and only a bound is wanted."""
_MEASUREMENTS = 18
"""A search on hub labels gets nowhere unless there is time to measure the distances so often."""
_MENDED_SHARE = Fraction(2, 3)
"""Mended integers are worth keeping unsearched if they have at most this share of nearest rounding's error."""
_MOST_SEARCHES = 4
_PASSES_WITHOUT_DEMAND = 10**6
"""Without a demand the trips only break ties between equally few changes, so their sample may be the smallest."""

_FOR_DEMAND = Plan(bias_price=10)
_FOR_EDGES = Plan(trips=TripPrices(error=0.5, broken_split=0.4), change_price=1, fading=0.03, idle_rounds=1)
_FOR_FARES = Plan(trips=TripPrices(error=0.01, changed_fare=1, broken_split=1e-5), change_price=1e-4)


class Spending:
    """Makes room for itself in the `start`'s allowance. The start has the mended integers as its candidate."""

    def __init__(self, question: Question, start: Start, mode: Mode) -> None:
        self._question = question
        self._start = start
        self._allowance = start.allowance
        self._budget = start.allowance.search
        self._ledger: Ledger | None = None
        self.remarks: list[Remark] = []
        self.has_stalled = False
        self._keeps_all = False
        """Whether the network is unchanged, and its published integers still pass."""
        self._keeps_mended = False
        """Whether there is no time to improve on the mended integers."""
        if question.previous is not None:
            self._try_published(question.previous, mode)
        self._has_trips = question.trips is not None or not start.sweep_seconds
        """Whether the mean error can be measured. Without a demand, that takes all pairs."""
        has_aim = question.previous is not None or self._has_trips
        self._can_search = has_aim and self._has_time_for(start.problem(mode), 1 - _FIRST_SHARE)
        share = _FIRST_SHARE if self._can_search else 1
        share = max(share, _RESUMING_SHARE) if start.resumes else share
        share = _UNCHANGED_SHARE if self._keeps_all else share
        start.allowance = start.allowance.searching_for(share * min(self._budget.seconds_left, LONGEST))

    def _try_published(self, previous: Previous, mode: Mode) -> None:
        start = self._start
        problem = start.problem(mode)
        audit = start.audit_of_candidate(mode)
        if audit is None or start.candidate is None:
            return
        is_as_published = previous.is_unchanged and not len(previous.changed(start.candidate))
        self._keeps_all = is_as_published and self._question.slack is None
        start.resumes = is_as_published and self._question.slack == 0
        is_good = start.goal is not None or audit.error <= _MENDED_SHARE * start.nearest(mode).error
        lacks_time = not start.resumes and not self._has_time_for(problem, _FIRST_SHARE)
        self._keeps_mended = (is_good or self._keeps_all) and lacks_time

    def _has_time_for(self, problem: Problem, share: float) -> bool:
        if problem.hubs is None or not self._start.sweep_seconds:
            return True
        return share * self._budget.work_left > _MEASUREMENTS * problem.hubs.measuring_work

    @property
    def skips_search(self) -> bool:
        return self._keeps_mended

    def search_on(self, attempt: Attempt) -> Attempt:
        """Where the attempt has found no rounding in its time, one that has most of the time that is left."""
        start = self._start
        share = _SECOND_SHARE if self._question.previous is None else _FIRST_SHARE
        start.allowance = self._allowance.searching_for(share * self._budget.seconds_left)
        attempt.close()
        longer = start.attempt(attempt.mode, start.goal)
        longer.incumbent.prove(attempt.incumbent.floor)
        longer.advance()
        return longer

    def spend(self, attempt: Attempt) -> None:
        """Give the attempt's incumbent the best rounding within the cap. It is then settled, if it was before."""
        attempt.close()
        incumbent = attempt.incumbent
        was_settled = incumbent.settled or self._keeps_all or self._keeps_mended
        if was_settled and attempt.error is None:
            return
        is_one_problem = self._start.network.is_forest and attempt.problem.rules.relative is None
        mode = Mode.OBLIVIOUS if is_one_problem else attempt.mode
        problem = self._start.problem(mode, keep_idle=True, all_rules=True)
        if not (self._can_search or self._keeps_all or self._keeps_mended or self._start.resumes):
            self.remarks.append(NoTimeToSpend())
        with suppress(Stopped):
            self._ledger = self._open_ledger(problem, attempt)
            if self._keeps_mended and not self._keeps_all:
                self.remarks.append(OnlyMended())
            elif self._can_search and not self._keeps_all:
                self._search(self._ledger)
        if was_settled:
            incumbent.close()

    @property
    def changes_bound(self) -> ChangesBound | None:
        if self._ledger is None or self._question.previous is None:
            return None
        return ChangesBound(self._ledger.changes_bound, self._start.network.in_units(self._ledger.cap))

    def _open_ledger(self, problem: Problem, attempt: Attempt) -> Ledger:
        """It has the roundings that are known: the one with the least error, and the mended one."""
        question = self._question
        start = self._start
        unit = start.network.unit_ticks
        weights, error, _ = attempt.incumbent.bounds
        known = [Finding.of_rounding(weights, error or 0, is_exact=attempt.incumbent.is_exact)]
        if (audit := start.audit_of_candidate(attempt.mode)) is not None:
            known.append(Finding.of_rounding(start.candidate, int(audit.error * unit), is_exact=audit.error_is_exact))

        cap = ANY_ERROR if start.goal is None else start.goal
        if start.goal is None and error is not None:
            slack = DEFAULT_SLACK if question.slack is None else question.slack
            cap = min(error + math.floor(slack * unit), ANY_ERROR)
            if self._keeps_all:
                cap = max(cap, known[-1].error)
        weighs_trips = self._has_trips and self._can_search and not self._keeps_mended and not self._keeps_all
        ledger = Ledger(
            problem,
            attempt.incumbent,
            cap,
            question.previous,
            has_demand=question.has_demand,
            weighs_trips=weighs_trips,
        )
        if question.previous is not None:
            ledger.prove(forced_changes(problem, question.previous, cap))
        for finding in known:
            ledger.offer(finding, start.allowance.whole)
        return ledger

    def _search(self, ledger: Ledger) -> None:
        question = self._question
        previous = question.previous
        problem = ledger.problem
        budget = self._budget.at_most(LONGEST if self._budget.seconds_left == math.inf else math.inf)
        if previous is None:
            start = problem.nearest if ledger.best is None else ledger.best
            plan = _FOR_DEMAND
        else:
            self._try_unmended(ledger, previous, budget)
            if ledger.has_fewest_changes and not ledger.changes_bound and (previous.values != NEW).all():
                return
            start = mending.allowed(problem, previous, mending.mended(problem, previous), ledger.cap)
            plan = _FOR_EDGES if previous.fares is None or not ledger.weighs_trips else _FOR_FARES
            plan = plan if question.has_demand else replace(plan, passes_per_sample=_PASSES_WITHOUT_DEMAND)

        has_counter = previous is not None and not self._start.sweep_seconds
        free_workers = max(question.workers - 1, 1) if has_counter else question.workers
        count = min(free_workers, 1 if problem.hubs else _MOST_SEARCHES)
        generators = np.random.default_rng(question.seed).spawn(count)
        running = Shared(count)

        def searching(rng: np.random.Generator) -> Steps:
            yield from Search(ledger, plan, start, rng, budget).steps()
            running.change(lambda searches: searches - 1)

        threads = [[searching(rng)] for rng in generators]
        with ExitStack() as stack:
            if previous is not None and has_counter:
                threads.append([stack.enter_context(closing(ChangeCount(ledger, previous, budget))).steps()])
            job = Job(
                shared=(ledger.state, ledger.incumbent.state, running),
                is_done=lambda: _is_over(ledger, running.value),
                standing=lambda: (ledger.merit, ledger.changes_bound),
                patience=question.patience,
            )
            crew = Crew(threads, question.workers, budget, job)
            stack.callback(ledger.hand_over)
            crew.advance(budget)
        self.has_stalled = crew.has_stalled
        if crew.was_cut_short and problem.hubs is not None:
            problem.hubs.forget_measurements()

    def _try_unmended(self, ledger: Ledger, previous: Previous, budget: Budget) -> None:
        problem = ledger.problem
        values = mending.allowed(problem, previous, mending.as_published(problem, previous), ledger.cap)
        mended = self._start.candidate
        is_new = mended is None or not np.array_equal(values, mended)
        if is_new and not self._start.sweep_seconds:
            ledger.offer(problem.examine(values, ledger.cap, budget), budget)


def _is_over(ledger: Ledger, searches_running: int) -> bool:
    """The count of changes is not waited for once the searches have ended, nor after a proof that nothing fits."""
    return not searches_running or ledger.incumbent.floor > ledger.cap
