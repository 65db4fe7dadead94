"""One run: the search at one unit, from the first audit to the last.

Every other strategy ends up in `at_one_unit`. `Run.take_steps` is the outline that docs/architecture.md follows.
"""

from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import replace
from fractions import Fraction

from pathround.audit.auditor import Auditor
from pathround.audit.depths import depth_remarks
from pathround.audit.judging import team_for
from pathround.audit.noise import noise_remarks
from pathround.audit.plans import in_passing
from pathround.audit.triangles import triangle_remarks
from pathround.audit.verdict import Inquiry
from pathround.model.demands import Contradiction
from pathround.model.outcome import Ending, NetworkFacts, Outcome
from pathround.model.question import Question
from pathround.model.remarks import (
    FellShort,
    LimitTooShort,
    ModeAsPublished,
    ModesUncompared,
    NoFareExplanation,
    Remark,
)
from pathround.model.rules import Rules
from pathround.model.terms import Mode, error_counts_distances
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import SECOND, Budget, Stopped
from pathround.runtime.monitor import Monitor
from pathround.runtime.progress import Stage
from pathround.runtime.work import uncounted
from pathround.solve.slack import mending
from pathround.solve.strategy import findings, modes
from pathround.solve.strategy import schedule as timing
from pathround.solve.strategy.attempt import NEAREST_METHOD, Attempt
from pathround.solve.strategy.contest import Contest, first_mode
from pathround.solve.strategy.published import published_mode
from pathround.solve.strategy.schedule import Schedule
from pathround.solve.strategy.second_aims import pursue_second_aims
from pathround.solve.strategy.spending import Spending
from pathround.solve.strategy.start import Start

_FEWEST_SOURCES = 10
"""The shortest audit takes as long as a sweep from so many."""
_DOUBT = 2
"""An estimate of the time that an audit still needs can be this many times too high."""


def at_one_unit(question: Question, budget: Budget) -> Outcome:
    """Search at the question's unit. Ctrl-C ends it with the best rounding, or raises if there is nothing to keep."""
    if (mode := published_mode(question)) is not None:
        return replace(at_one_unit(question.in_mode(mode), budget), mode_reason=ModeAsPublished(mode), shortfall=None)
    with Monitor(question.listener, budget.overtime(), question.halt) as monitor:
        network = question.network()
        rules = Rules(network, question.mode, question.rules)
        doubts = noise_remarks(question, network, rules)
        with closing(team_for(question)) as team:
            schedule = Schedule(budget.limit, monitor.budget, question.patience)
            run = Run(question, Auditor(network, rules, team), schedule, monitor)
            run.take_steps()
            return run.outcome(doubts)


class Run:
    """The state of one run, which is kept so that an outcome can be made after any step."""

    def __init__(self, question: Question, auditor: Auditor, schedule: Schedule, monitor: Monitor) -> None:
        self._question = question
        self._schedule = schedule
        self._monitor = monitor
        self._network = auditor.network
        # An audit in weak mode tells all about distance and fare mode too.
        self._auditor = auditor.under(Mode.WEAK) if error_counts_distances(question.mode) else auditor
        self._contest: Contest | None = None
        """None until nearest rounding is audited."""
        self._spending: Spending | None = None
        self._contradiction: Contradiction | None = None
        self._is_shortened = False
        self._warnings: list[Remark] = []
        self._about_triangles: list[Remark] = []
        monitor.figures = self._figures
        monitor.rounding = self._rounding_so_far

    def take_steps(self) -> None:
        try:
            with suppress(Stopped), self._audit_nearest() as start:
                leader = self._search(start)
                if self._spending is not None:
                    leader = self._spend(self._spending)
                elif leader.error is not None:
                    pursue_second_aims(start, leader, self._schedule, self._monitor)
                if leader.error is None and self._question.explain and leader.incumbent.settled:
                    self._explain(leader)
            self._shorten()
            self._audit_best()
        except KeyboardInterrupt:
            self._monitor.halt.has_ctrl_c = True
        self._shorten()  # Even after a second Ctrl-C, no rounding leaves that breaks a rule.
        if self._monitor.halt.has_ctrl_c and not self._has_something_to_keep:
            raise KeyboardInterrupt

    def _audit_nearest(self) -> Start:
        """Raises `Stopped`, with a warning, if the time limit does not cover even this."""
        schedule = self._schedule
        allowance = schedule.for_attempts()
        self._monitor.enter("auditing")
        budget = schedule.until(schedule.first_audit_end)
        inquiry = Inquiry(self._auditor, self._auditor.rules.baseline(), listed=False, begin=self._begin_first_audit)
        question = self._question
        needs_distances = error_counts_distances(question.mode) or question.choice is not None
        candidate = None if question.previous is None else mending.first_candidate(self._auditor, question.previous)
        try:
            if self._network.is_dense and self._auditor.sorting_work > budget.work_left:
                raise Stopped
            in_passing(inquiry, budget, allowance.figures_work, distances=needs_distances)
            if self._auditor.rules.metric is not None:
                shortened = self._auditor.shortened_ticks(budget)
                self._about_triangles = triangle_remarks(self._question.data, self._network, shortened)
            return Start(question, inquiry, budget, allowance, self._warn, candidate=candidate)
        except Stopped:
            if not self._warnings and not schedule.whole.is_stopped:
                self._warn(LimitTooShort(schedule.limit, None, is_work=question.is_counted))
            raise

    def _begin_first_audit(self, stage: Stage, expected: float) -> Callable[[float], None]:
        """Only a sweep advances evenly enough to tell early that it will not end in time."""
        may_warn = stage == "auditing" and not self._question.is_counted
        return self._monitor.pace(stage, expected, self._warn_if_too_slow if may_warn else None)

    def _warn_if_too_slow(self, seconds_to_go: float) -> None:
        schedule = self._schedule
        elapsed = schedule.whole.elapsed
        if not self._warnings and elapsed + seconds_to_go / _DOUBT > schedule.first_audit_end:
            self._warn(LimitTooShort(schedule.limit, elapsed + seconds_to_go))

    def _search(self, start: Start) -> Attempt:
        """Returns the attempt that the run ends with."""
        limit = self._schedule.limit
        question = self._question
        if question.spends_slack:
            self._spending = Spending(question, start, first_mode(question.mode, question.choice))
        contest = Contest(start, question.mode, question.choice)
        self._contest = contest
        if self._spending is not None and self._spending.skips_search:
            return contest.leader
        if not contest.leader.incumbent.settled:
            must_keep_routes = contest.leader.problem.keeps_routes and self._question.choice is None
            if must_keep_routes and start.sweep_seconds > limit:
                self._warn(LimitTooShort(limit, start.sweep_seconds, only_for_routes=True, is_work=question.is_counted))
            self._monitor.enter("searching", self._schedule.seconds_to_limit)
        modes.search(contest)
        return contest.leader

    def _spend(self, spending: Spending) -> Attempt:
        """A search that has found no rounding in its part of the time goes on, unless the published integers help."""
        contest = self._contest
        assert contest is not None
        self._shorten()
        self._monitor.enter("polishing", self._schedule.seconds_to_limit)
        if contest.leader.error is None and not contest.leader.incumbent.settled:
            contest.leader = spending.search_on(contest.leader)
            self._shorten()
        contest.least_error = contest.leader.error
        spending.spend(contest.leader)
        return contest.leader

    def _explain(self, attempt: Attempt) -> None:
        from pathround.solve.explain.shrink import explain

        problem = attempt.problem
        if attempt.mode is Mode.FARE:
            if not self._network.is_forest:
                self._warnings.append(NoFareExplanation())
                return
            problem = problem.under(Mode.DISTANCE)  # On a forest that is the same problem.
        self._monitor.enter("explaining", self._schedule.seconds_to_limit)
        incumbent = attempt.incumbent
        bound = ANY_ERROR if incumbent.bounds.lower_bound is None else incumbent.wanted
        budget = self._schedule.until(self._schedule.limit)
        self._contradiction = explain(problem, bound, attempt.refutation, budget)

    def _shorten(self) -> None:
        """Meet the metric rule, if the search has left it out. In distance mode, the error may fall by that."""
        if self._contest is None or not self._contest.start.shortens or self._is_shortened:
            return
        leader = self._contest.leader
        weights, error, _ = leader.incumbent.bounds
        if weights is None or error is None:
            return
        shortcuts = self._auditor.shortcuts(weights, Budget())
        if len(shortcuts.too_long):
            is_exact = leader.incumbent.is_exact and leader.mode is not Mode.DISTANCE
            leader.incumbent.offer(shortcuts.shortened, error, replace_equal=True, is_exact=is_exact)
        self._is_shortened = True

    def _audit_best(self) -> None:
        """The best rounding has been verified already, so the figures of an audit may be given up for time."""
        if self._contest is None:
            return
        leader = self._contest.leader
        weights = leader.incumbent.bounds.weights
        is_too_slow = _FEWEST_SOURCES * self._auditor.source_work > timing.AFTER_STOP * SECOND
        if weights is None or (self._schedule.whole.is_stopped and is_too_slow):
            return
        self._monitor.enter("auditing")
        budget = self._schedule.for_last_audit()
        with suppress(Stopped):
            audit = leader.audit(weights, budget, self._monitor.pace, self._auditor.rules.under(leader.mode))
            if self._is_shortened and audit.error_is_exact:
                leader.incumbent.offer(weights, int(audit.error * self._network.unit_ticks), replace_equal=True)

    def _warn(self, remark: Remark) -> None:
        self._warnings.append(remark)
        self._monitor.tell(remark)

    @property
    def _has_something_to_keep(self) -> bool:
        if self._contest is None:
            return False
        return self._contest.leader.error is not None or self._contest.leader.incumbent.settled

    def _figures(self) -> tuple[Fraction | None, Fraction | None]:
        """The best error and the lower bound, in units."""
        if self._contest is None:
            return None, Fraction(0)
        contest = self._contest
        return contest.in_units(contest.best.error), contest.in_units(contest.leader.incumbent.latest.lower_bound)

    def _rounding_so_far(self) -> list[int] | None:
        """For those who watch. What it takes is no part of the run's work."""
        weights = None if self._contest is None else self._contest.best.weights
        if self._contest is None or weights is None or not weights.any():
            return None
        if self._contest.start.shortens:
            with uncounted():
                weights = self._auditor.shortcuts(weights, Budget()).shortened
        integers: list[int] = weights.tolist()
        return integers

    @property
    def _unsettled_ending(self) -> Ending:
        if self._monitor.interrupted:
            return Ending.INTERRUPT
        if self._schedule.whole.is_stopped:
            return Ending.DEADLINE
        has_search_stalled = self._contest is not None and self._contest.leader.has_stalled
        has_spending_stalled = self._spending is not None and self._spending.has_stalled
        return Ending.PATIENCE if has_search_stalled or has_spending_stalled else Ending.LIMIT

    def outcome(self, doubts: list[Remark]) -> Outcome:
        """What the run has established. The `doubts` about its input follow its own remarks."""
        question = self._question
        contest = self._contest
        remarks = [*self._warnings, *self._auditor.remarks]
        ending = self._unsettled_ending
        whole = self._schedule.whole
        uncompared = ModesUncompared() if question.choice is not None else None
        if contest is None:
            mode = first_mode(question.mode, question.choice)
            return Outcome(
                question=question.in_mode(mode),
                network=NetworkFacts.of(self._network),
                ending=ending,
                seconds=whole.elapsed,
                work=whole.work_spent,
                method=NEAREST_METHOD,
                mode_reason=uncompared,
                shortfall=FellShort(mode=mode).if_worth_saying(),
                remarks=(*remarks, *doubts),
            )

        leader = contest.leader
        if leader.error is not None:
            remarks += self._about_triangles
        rounding, about_rounding = findings.best_rounding(contest)
        remarks += [*about_rounding, *(self._spending.remarks if self._spending else ()), *doubts]
        seconds = whole.elapsed
        if rounding is not None:
            remarks += depth_remarks(question.data, self._auditor.rules, rounding.weights)
        return Outcome(
            question=question.in_mode(leader.mode),
            network=NetworkFacts.of(self._network),
            ending=Ending.SETTLED if leader.incumbent.settled else ending,
            rounding=rounding,
            lower_bound=contest.in_units(leader.incumbent.bounds.lower_bound),
            changes_bound=None if self._spending is None else self._spending.changes_bound,
            seconds=seconds,
            work=whole.work_spent,
            method=leader.method,
            nearest=contest.start.nearest(leader.mode),
            nearest_breaks=contest.start.nearest_breaks(leader.mode),
            contradiction=self._contradiction,
            mode_reason=contest.reason or uncompared,
            shortfall=findings.shortfall(contest, rounding),
            remarks=tuple(remarks),
        )
