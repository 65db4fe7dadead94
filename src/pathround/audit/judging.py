"""The audit of given integers, from a question to a `Judgement`.

This is the way into the audit for `check`, for maps, and for strategies that try a variant of a rounding.
"""

import math
from collections.abc import Sequence
from contextlib import closing
from fractions import Fraction

import numpy as np

from pathround.audit.auditor import Auditor
from pathround.audit.depths import depth_remarks
from pathround.audit.fit import fit_remarks
from pathround.audit.noise import noise_remarks
from pathround.audit.parallel.team import Team
from pathround.audit.plans import from_sample, in_time
from pathround.audit.verdict import Inquiry
from pathround.model.arrays import Ints
from pathround.model.network import MAX_ROUNDED_TICKS, exact_sum
from pathround.model.outcome import Judgement
from pathround.model.question import Question
from pathround.model.remarks import AuditInterrupted, FiguresSettled, Remark
from pathround.model.results import AuditFacts
from pathround.model.rules import Rules
from pathround.model.terms import Baseline
from pathround.runtime.budget import Budget, Signal, Stopped
from pathround.runtime.monitor import Halt, Monitor
from pathround.runtime.progress import Reporter, Stage

_LIMITED_STAGES = ("preparing", "auditing")
"""The stages that the time limit ends. The others find the error, which is finished whatever it takes."""
_FARE_GAIN = Fraction(1, 2)
"""Integers are read in fare mode if the other error exceeds its own by this share of it, and of a unit."""


class JudgingInterrupted(KeyboardInterrupt):
    """Ctrl-C during an audit, with what was known by then."""

    def __init__(self, judgement: Judgement | None) -> None:
        super().__init__()
        self.judgement = judgement


def team_for(question: Question) -> Team:
    """The threads or the cluster that the question's sweeps run on."""
    if isinstance(question.executor, str) or hasattr(question.executor, "scatter"):
        from pathround.audit.parallel.cluster import ClusterTeam

        return ClusterTeam(question.executor)
    return Team(question.workers, question.executor)


def suits_fare_mode(facts: AuditFacts) -> bool:
    """Whether integers that were audited in distance mode are far closer in their distances alone."""
    return facts.error - facts.distance_error > _FARE_GAIN * max(facts.distance_error, Fraction(1))


def judge(
    question: Question,
    weights: Sequence[int] | Baseline,
    *,
    sample: int | None = None,
    limit: Budget | None = None,
    stop: Signal | None = None,
) -> Judgement:
    """Audit integers, or a baseline, over all pairs or from a `sample` of so many sources.

    The `limit` is for the figures that need all pairs. Raises `JudgingInterrupted` on Ctrl-C, or once `stop` is set.
    """
    network = question.network(0 if isinstance(weights, Baseline) else sum(weights))
    rules = Rules(network, question.mode, question.rules)
    rounded = rules.baseline(weights) if isinstance(weights, Baseline) else np.array(weights, np.int64)
    if isinstance(weights, Baseline) and exact_sum(rounded) * network.unit_ticks > MAX_ROUNDED_TICKS:
        return judge(question, rounded.tolist(), sample=sample, limit=limit, stop=stop)
    doubts = [
        *noise_remarks(question, network, rules),
        *fit_remarks(network, rounded),
        *depth_remarks(question.data, rules, rounded),
    ]
    sources = None
    if sample is not None and sample < len(network.sources):
        sources = np.random.default_rng(question.seed).choice(network.sources, sample, replace=False)

    halt = Halt(stop)
    limit = limit or Budget()
    whole = Budget(clock=limit.clock, signals=(halt,))
    with Monitor(question.listener, whole, halt) as monitor, closing(team_for(question)) as team:
        hearing = _Hearing(question, Auditor(network, rules, team), monitor, limit)
        try:
            hearing.hold(rounded, sources)
        except (Stopped, KeyboardInterrupt):
            known = None if hearing.facts is None else hearing.judgement(doubts, AuditInterrupted())
            raise JudgingInterrupted(known) from None
    return hearing.judgement(doubts)


class _Hearing:
    """Follows the plan of one audit, and keeps the latest facts in case it is interrupted."""

    def __init__(self, question: Question, auditor: Auditor, monitor: Monitor, limit: Budget) -> None:
        self._question = question
        self._auditor = auditor
        self._monitor = monitor
        self._limit = limit
        self.facts: AuditFacts | None = None

    def hold(self, rounded: Ints, sources: Ints | None) -> None:
        inquiry = Inquiry(self._auditor, rounded, self._question.epsilon, begin=self._begin)
        whole = self._monitor.budget
        limited = whole.until_end_of(self._limit)
        if sources is None:
            in_time(inquiry, limited, whole, self._question.seed, self._keep_and_tell)
        else:
            from_sample(inquiry, sources, limited, whole, self._keep)

    def judgement(self, doubts: Sequence[Remark], *last: Remark) -> Judgement:
        assert self.facts is not None
        remarks = (*doubts, *self._auditor.remarks, *last)
        return Judgement(self._question, self.facts, remarks, self._monitor.budget.work_spent)

    def _begin(self, stage: Stage, expected: float) -> Reporter:
        until = self._limit.limit if stage in _LIMITED_STAGES else math.inf
        return self._monitor.pace(stage, expected, until=until)

    def _keep(self, facts: AuditFacts) -> None:
        self.facts = facts

    def _keep_and_tell(self, facts: AuditFacts) -> None:
        self._keep(facts)
        if facts.sampled is not None:
            self._monitor.tell(FiguresSettled(facts))
