"""The strategy of `scan`: one question at several units or numbers of levels, within one budget.

Each gets an equal share of what is left. Time that some do not need goes to a second run for those still open.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from pathround.audit.fit import other_unit_of
from pathround.model.outcome import Ending, Outcome, Survey
from pathround.model.question import Question
from pathround.model.remarks import PreviousUnused, UnitUntried
from pathround.model.results import check_bound
from pathround.runtime.budget import Budget
from pathround.solve.strategy.contest import first_mode
from pathround.solve.strategy.units import grant, try_unit

_GRACE = 1.0
"""Seconds past the time limit after which no further unit is begun."""
_WORTH_REPEATING = 1.5
"""A run starts afresh, so a second is only worth its time if it has this many times as long as the first."""


def each_in_turn(questions: Sequence[Question], budget: Budget) -> Survey:
    """Ctrl-C ends it with the outcomes so far, or raises if there is none."""
    best: dict[Question, Outcome] = {}
    try:
        _improve(best, questions, budget)
    except KeyboardInterrupt:
        if not best:
            raise
    outcomes = tuple(best[question] for question in questions if question in best)
    skipped = dict.fromkeys(_unit_of(question) for question in questions if question not in best)
    return Survey(outcomes, budget.elapsed, tuple(skipped), budget.work_spent)


def _unit_of(question: Question) -> Fraction:
    assert question.unit is not None
    return question.unit


def _improve(best: dict[Question, Outcome], questions: Sequence[Question], budget: Budget) -> None:
    granted: dict[Question, float] = {}
    pending = list(questions)
    while pending:
        for position, question in enumerate(pending):
            if best and budget.seconds_spent > budget.limit + _GRACE:
                _give_up(best, questions)
                return
            share = grant(budget, budget.seconds_left / (len(pending) - position))
            granted[question] = share.limit
            outcome = _try_with_previous(question, share)
            best[question] = _combined(best[question], outcome) if question in best else outcome
            if outcome.ending is Ending.INTERRUPT or question.halt.is_set():
                return

        still_open = [one for one in pending if best[one].ending is Ending.LIMIT and not one.spends_slack]
        pending = sorted(still_open, key=granted.__getitem__)
        while pending and budget.seconds_left / len(pending) <= _WORTH_REPEATING * granted[pending[-1]]:
            pending.pop()


def _try_with_previous(question: Question, budget: Budget) -> Outcome:
    """Published integers mean something only at their own unit."""
    unit = _unit_of(question)
    previous = question.previous
    if previous is None or other_unit_of(question, previous, unit) is None:
        return try_unit(question, unit, budget)
    return try_unit(replace(question, previous=None), unit, budget).with_remark(PreviousUnused())


def _give_up(best: dict[Question, Outcome], questions: Sequence[Question]) -> None:
    """Give an empty outcome to each question that no time is left for. Only the network's size holds for all."""
    size = best[questions[0]].network
    for question in questions:
        if question not in best:
            best[question] = Outcome(
                question=question.in_mode(first_mode(question.mode, question.choice)),
                network=replace(size, unit=_unit_of(question), snapped_to=None),
                ending=Ending.LIMIT,
                remarks=(UnitUntried(),),
            )


def _combined(first: Outcome, second: Outcome) -> Outcome:
    """What two runs at one unit have established together."""
    seconds = first.seconds + second.seconds
    work = first.work + second.work
    if first.question.mode is not second.question.mode:
        # Their bounds are about different questions, and the second had more time.
        return replace(first if second.is_undecided else second, seconds=seconds, work=work)
    check_bound(first.lower_bound, second.error)
    check_bound(second.lower_bound, first.error)
    if second.ending is Ending.SETTLED or second.lower_bound is None or first.lower_bound is None:
        return replace(second, seconds=seconds, work=work)
    better = min(second, first, key=lambda outcome: math.inf if outcome.error is None else outcome.error)
    lower_bound = max(first.lower_bound, second.lower_bound)
    ending = Ending.SETTLED if better.error == lower_bound else second.ending
    return replace(better, lower_bound=lower_bound, seconds=seconds, work=work, ending=ending)
