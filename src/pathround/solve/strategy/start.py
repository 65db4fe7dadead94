"""The first step of a run: the audit of nearest rounding, and the attempts that start from it.

That audit gives the baseline that the result is compared with, a first candidate, the edges that are shortest paths,
and a measure of what one audit costs.
"""

import math
from collections.abc import Callable
from contextlib import ExitStack, suppress
from fractions import Fraction
from functools import cached_property

import numpy as np

from pathround.audit.paths.sweep import TRUE_DISTANCE
from pathround.audit.paths.zeros import TooManyZeroPaths
from pathround.audit.plans import proven_audit
from pathround.audit.verdict import Inquiry
from pathround.model.arrays import Flags, Ints
from pathround.model.network import MAX_ROUNDED_TICKS
from pathround.model.question import Question
from pathround.model.remarks import PathRuleBroken, Remark, RuleBroken
from pathround.model.results import AuditFacts
from pathround.model.rules import Rules
from pathround.model.rules.max_detour import MaxDetour
from pathround.model.rules.rule import Rule
from pathround.model.terms import Mode, route_margin
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import SECOND, Budget, Stopped
from pathround.solve.incumbent import Incumbent
from pathround.solve.problem import Problem
from pathround.solve.strategy.attempt import Attempt
from pathround.solve.strategy.schedule import Allowance

_SHORTENINGS = 3
"""Meeting the metric rule after a search costs about so many times as much as finding nearest rounding's shortcuts."""
_FEWEST_MEASUREMENTS = 4.5
"""A measurement of the distances is held back for the last audit, if the time has room for more than so many.

With less, the search measures only once, and the last audit finds that at hand."""


class Start(ExitStack):
    """Makes the attempts of one run. Leaving this context closes them all.

    `inquiry` has gathered the evidence on nearest rounding, and `budget` is for what remains to be done about that.
    An inquiry in weak mode also serves attempts in distance and in fare mode.
    """

    def __init__(
        self,
        question: Question,
        inquiry: Inquiry,
        budget: Budget,
        allowance: Allowance,
        warn: Callable[[Remark], None],
        *,
        candidate: Ints | None = None,
    ) -> None:
        super().__init__()
        auditor = inquiry.auditor
        self._question = question
        self._inquiry = inquiry
        self._warn = warn
        self._audit_budget = budget
        self._auditor = auditor
        self._nearest = inquiry.facts(budget)
        self.network = auditor.network
        self.baseline = auditor.rules.baseline()
        """Nearest rounding."""
        self.allowance = allowance
        self.is_for_zones = question.is_for_zones
        self.goal = None if question.epsilon is None else self.network.bound_below(question.epsilon)
        """The largest error, in ticks, that meets the user's demand."""

        self.candidate = candidate
        """Integers beside the nearest that each attempt is offered, if they pass in its mode."""
        self.resumes = False
        """Whether the searches are to go on from those."""
        self._candidate_audits: dict[Mode, AuditFacts | None] = {}

        self._breaks_of_listed_rules = self._broken_rules()
        self._breaks_of_metric: list[Remark] = []
        relaxed = auditor.rules.relaxed()
        self.shortens = relaxed is not auditor.rules
        """Whether attempts leave out the metric rule, so that their rounding has yet to be shortened."""
        if auditor.rules.metric is not None:
            self._auditor = auditor.with_rules(relaxed)
            self._weigh_shortcuts(auditor.rules.metric, budget)

        measuring_cost = 0.0 if auditor.hubs is None or inquiry.is_whole else auditor.hubs.measuring_cost
        if self.allowance.search.repeats(measuring_cost) > _FEWEST_MEASUREMENTS:
            self.allowance = self.allowance.without(measuring_cost)

        self.sweep_seconds = 0.0 if inquiry.is_whole else auditor.work_per_worker / SECOND
        """Roughly what it takes to verify routes, if that was too long to be tried; else 0."""
        self.dense_seconds = auditor.whole_work / SECOND if self.network.is_dense else 0.0
        """Roughly what a search in a dense network needs for one aim, which is a few whole sweeps; else 0."""

    def _broken_rules(self) -> list[Remark]:
        broken = self._auditor.rules.broken_by(self.baseline)
        return [RuleBroken(rule, len(constraints.table)) for rule, constraints in broken]

    def _weigh_shortcuts(self, metric: Rule, budget: Budget) -> None:
        """See whether nearest rounding is a metric, and hold back the time to make one of the best rounding."""
        meter = budget.meter()
        too_long = self._inquiry.auditor.shortcuts(self.baseline, budget).too_long
        if len(too_long):
            self._breaks_of_metric.append(RuleBroken(metric, len(too_long)))
        self.allowance = self.allowance.without(_SHORTENINGS * meter.read())

    def nearest(self, mode: Mode) -> AuditFacts:
        """The audit of nearest rounding by this mode alone."""
        return self._nearest if mode is self._nearest.mode else self._inquiry.facts(Budget(), mode)

    def nearest_breaks(self, mode: Mode) -> tuple[Remark, ...]:
        """The rules that nearest rounding breaks. What a cap on distances demands depends on the mode."""
        on_paths = map(PathRuleBroken, self._inquiry.path_failures(mode, Budget()))
        return (*self._breaks_of_listed_rules, *on_paths, *self._breaks_of_metric)

    def nearest_error(self, mode: Mode) -> int:
        """In ticks."""
        return int(self.nearest(mode).error * self.network.unit_ticks)

    def nearest_passes(self, mode: Mode) -> bool:
        """Whether nearest rounding meets the mode and the rules."""
        return not self._breaks_of_metric and self._is_nearest_a_candidate(mode)

    def _is_nearest_a_candidate(self, mode: Mode) -> bool:
        """The same, but for a metric rule that can be met afterwards."""
        if self._breaks_of_listed_rules or (self._breaks_of_metric and not self.shortens):
            return False
        nearest = self.nearest(mode)
        return nearest.valid and nearest.proven

    def problem(self, mode: Mode, *, keep_idle: bool = False, all_rules: bool = False) -> Problem:
        """Without `all_rules`, it leaves out a metric rule that can be met afterwards."""
        margin = 1 if self.network.between is None else math.ceil(self._nearest.distance_error)
        span = (self._nearest.longest_distance + max(margin, 1)) * self.network.unit_ticks
        auditor = self._inquiry.auditor if all_rules else self._auditor
        if mode is not self._nearest.mode:
            auditor = auditor.under(mode)
        return Problem(auditor, self._on_path, span, keep_idle, self.nearest_error(mode), self._cut_by_cap)

    def limiting_detours(self, problem: Problem, longest: Fraction) -> Problem:
        """The problem with no idle edges, and with one more rule: that no detour is longer than so many units."""
        rule = MaxDetour(self._question.data, {MaxDetour.name: longest})
        auditor = problem.auditor.with_rules(Rules(self.network, problem.rules.mode, [*problem.rules.stated, rule]))
        return Problem(auditor, self._on_path, problem.span, keep_idle=True, cut_by_cap=self._cut_by_cap)

    def attempt(self, mode: Mode, goal: int | None, ceiling: int = ANY_ERROR, seconds: float = math.inf) -> Attempt:
        """It has nearest rounding already, if that passes. It ends for good after `seconds`, or with the run's time."""
        incumbent = Incumbent(goal, ceiling)
        incumbent.prove(self._cut_by_cap)
        if self._is_nearest_a_candidate(mode):
            is_exact = self.nearest(mode).error_is_exact
            incumbent.offer(self.baseline, self.nearest_error(mode), is_exact=is_exact)
        allowance = self.allowance.at_most(seconds)
        attempt = Attempt(self._question, self.problem(mode), incumbent, allowance, self._warn)
        self.callback(attempt.close)
        audit = self.audit_of_candidate(mode)
        if self.candidate is not None and audit is not None:
            attempt.take(self.candidate, audit)
            incumbent.is_resumed = self.resumes and incumbent.bounds.weights is self.candidate
        return attempt

    def audit_of_candidate(self, mode: Mode) -> AuditFacts | None:
        """None unless it passes. It is also None where verifying its routes would take all the time."""
        if self.candidate is None or (route_margin(mode) is not None and self.sweep_seconds > self.allowance.limit):
            return None
        if mode not in self._candidate_audits:
            self._candidate_audits[mode] = None
            if self.candidate.sum(dtype=float) * self.network.unit_ticks > MAX_ROUNDED_TICKS:
                return None
            inquiry = Inquiry(self._inquiry.auditor.under(mode), self.candidate, self._question.epsilon)
            with suppress(Stopped, TooManyZeroPaths):
                audit = proven_audit(inquiry, self._audit_budget, self.allowance.figures_work)
                self._candidate_audits[mode] = audit if audit.valid else None
        return self._candidate_audits[mode]

    @cached_property
    def _cut_by_cap(self) -> int:
        """The ticks that the cap on distances is known to take off some shortest path, which is a lower bound.

        Where nearest rounding meets the cap, that is too little to be worth a search.
        """
        rules = self._auditor.rules
        if not rules.is_capped or not self._inquiry.path_failures(rules.mode, Budget()):
            return 0
        return max(self._auditor.longest_ticks(self.allowance.search) - rules.cap, 0)

    @cached_property
    def _on_path(self) -> Flags:
        """For each edge, whether it is a shortest path between its ends, and one that counts."""
        network = self.network
        sample = self._inquiry.sample
        hubs = self._auditor.hubs
        if sample is None:  # A forest needs no sweep.
            return np.ones(network.edges, bool)
        if hubs is None or self._inquiry.is_whole:
            distances = self._auditor.edge_distances(sample)[:, TRUE_DISTANCE]
        else:
            distances = hubs.edge_distances(self.baseline, Budget())
        counts = network.is_end[network.tails] & network.is_end[network.heads] & (network.tails != network.heads)
        return np.asarray((distances == network.ticks) & counts)
