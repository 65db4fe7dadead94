"""The strategy of maps and fares, which both want a station complex in one zone and one count for one track.

`transit/` says which walks lie within a complex, and which edges are expresses.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from pathround.audit.judging import judge
from pathround.model.arrays import Ints
from pathround.model.outcome import Ending, Outcome
from pathround.model.question import Question
from pathround.model.remarks import WalksKeptAtZero
from pathround.model.results import AuditFacts
from pathround.model.rules.fixed import Fixed
from pathround.model.terms import error_counts_distances
from pathround.runtime.budget import Budget
from pathround.solve.strategy.units import search

_FREE_SHARE = 1 / 2
"""Of the time limit, what the search gets in which walks are free to count."""
_LEAST_PINNED_SHARE = 1 / 4
"""What the other search gets even if that one has overrun."""


def for_zones(question: Question, budget: Budget, walks: Ints, expresses: Mapping[int, Sequence[int]]) -> Outcome:
    """Search so that these `walks` count 0, and each of the `expresses` counts as much as the edges it runs along.

    Neither is a rule. Each is given up where it would cost too much, and the bound remains that of the question as it
    was asked.
    """
    question = replace(question, is_for_zones=True)
    if question.previous is not None:  # A walk that has been published is held by that.
        walks = walks[question.previous.values[walks] <= 0]
    has_rules_on_walks = question.rule_value("fixed") is not None or bool(question.rule_value("min_weight"))
    if has_rules_on_walks or not len(walks):
        outcome = search(question, budget)
    else:
        outcome = _with_walks_at_zero(question, budget, walks)
    return outcome if question.spends_slack else _with_even_expresses(outcome, expresses)


def _with_walks_at_zero(question: Question, budget: Budget, walks: Ints) -> Outcome:
    """Search freely, and then with the walks pinned. The pinned rounding is taken while it beats nearest rounding."""
    limit = budget.limit
    free = search(question, budget.at_most(_FREE_SHARE * limit))
    is_whole = free.rounding is not None and not free.rounding.weights[walks].any()
    is_final = free.ending is Ending.SETTLED or question.spends_slack
    if budget.is_stopped or free.is_refuted or (is_whole and is_final):
        return free

    seconds = limit if limit == math.inf else max(limit - budget.seconds_spent, _LEAST_PINNED_SHARE * limit)
    try:
        pinned = search(_pinning(question, free, walks), budget.at_most(seconds))
    except KeyboardInterrupt:
        return replace(free, ending=Ending.INTERRUPT)
    ending = Ending.INTERRUPT if pinned.ending is Ending.INTERRUPT else free.ending
    outcome = replace(free, seconds=free.seconds + pinned.seconds, work=free.work + pinned.work, ending=ending)
    if pinned.rounding is None:
        return outcome
    if free.error is not None and pinned.rounding.error > free.error:
        if is_whole or pinned.nearest is None or pinned.rounding.error > pinned.nearest.overall_error:
            return outcome
        outcome = outcome.with_remark(WalksKeptAtZero(len(walks), free.error, free.network.unit))
    if pinned.question.mode is not free.question.mode:
        outcome = _in_mode_of(pinned, outcome)
    return outcome.with_rounding(pinned.rounding.weights, _audit(outcome, pinned.rounding.weights))


def _pinning(question: Question, free: Outcome, walks: Ints) -> Question:
    """The question with the walks at 0, at the unit that the free search has found, and no stricter in its mode."""
    pins = dict.fromkeys(walks.tolist(), 0)
    rule = Fixed(question.data, {"fixed": pins, "min_weight": 0, "max_weight": None})
    pinned = replace(question.with_rule(rule), unit=free.network.unit, explain=False)
    return pinned.in_mode(free.question.mode) if error_counts_distances(free.question.mode) else pinned


def _in_mode_of(pinned: Outcome, free: Outcome) -> Outcome:
    """The free outcome, about to take a rounding in a looser mode. Its bound does not hold there."""
    return replace(
        free,
        question=free.question.in_mode(pinned.question.mode),
        lower_bound=Fraction(0),
        changes_bound=None,
        nearest=pinned.nearest,
        mode_reason=pinned.mode_reason,
        shortfall=pinned.shortfall,
    )


def _with_even_expresses(outcome: Outcome, expresses: Mapping[int, Sequence[int]]) -> Outcome:
    """An express that is just as long as the stopping line gets its sum. Only where routes may change can it differ."""
    if outcome.rounding is None:
        return outcome
    weights = outcome.rounding.weights.copy()
    for express, stopping in expresses.items():
        weights[express] = weights[list(stopping)].sum()
    if (weights == outcome.rounding.weights).all():
        return outcome
    audit = _audit(outcome, weights)
    if audit.valid and audit.error <= outcome.rounding.error:
        return outcome.with_rounding(weights, audit)
    return outcome


def _audit(outcome: Outcome, weights: Ints) -> AuditFacts:
    return judge(outcome.question.in_private(), weights.tolist()).facts
