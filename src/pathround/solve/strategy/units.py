"""The strategy of `round_weights`: search at the given unit, or at the finest that fits under a cap.

`ladder.py` has the units to try, and each try is one run.
"""

from dataclasses import replace
from fractions import Fraction

from pathround.model.outcome import Ending, Outcome
from pathround.model.question import Question
from pathround.model.remarks import NoUnitHelps, UnitAsPublished, UnitLeavesRoom, UnitsClimbed, UnitSuitsLevels
from pathround.runtime.budget import Budget
from pathround.runtime.progress import Listener, News, Progress, UnitProgress
from pathround.solve.strategy.ladder import auto_units
from pathround.solve.strategy.published import published_unit
from pathround.solve.strategy.run import at_one_unit

_LEAST_SECONDS = 0.05
"""What a unit gets even when those before it overran, which is enough for a small network."""
_RUNG_SHARE = 2 / 3
"""Of the time left, what a unit gets. The rest is held back in case it ends with neither a rounding nor a proof."""


def search(question: Question, budget: Budget) -> Outcome:
    if question.unit is None:
        return at_finest_unit(question, budget)
    return at_one_unit(question, budget)


def at_finest_unit(question: Question, budget: Budget) -> Outcome:
    """Search at the finest readable unit at which a rounding fits under the caps. This is `unit="auto"`."""
    ladder = auto_units(question, budget)
    caps = tuple(question.caps.values())
    if question.previous is not None:
        unit = published_unit(question, question.previous, ladder)
        outcome = try_unit(question, unit, grant(budget, budget.seconds_left)).with_remark(UnitAsPublished(unit))
    elif not caps:
        outcome = try_unit(question, ladder[0], grant(budget, budget.seconds_left))
        outcome = outcome.with_remark(UnitSuitsLevels(ladder[0]))
    elif question.epsilon is not None or any(rule.follows_unit for rule in question.rules):
        outcome = _climb(question, budget, ladder, caps)
    else:
        # If nothing mentions the unit, a rounding at one unit is a rounding at every other.
        outcome = try_unit(question, ladder[0], grant(budget, budget.seconds_left))
        outcome = outcome.with_remark(NoUnitHelps() if outcome.is_refuted else UnitLeavesRoom(ladder[0], caps))
    return replace(outcome, seconds=budget.elapsed, work=budget.work_spent)


def _climb(question: Question, budget: Budget, ladder: list[Fraction], caps: tuple[int, ...]) -> Outcome:
    """Try ever coarser units until one has a rounding. A remark says what is known about the others."""
    unexplained = replace(question, explain=False)
    tried: list[Outcome] = []
    for unit in ladder:
        share = 1 if unit == ladder[-1] else _RUNG_SHARE
        last = try_unit(unexplained, unit, grant(budget, share * budget.seconds_left))
        tried.append(last)
        if last.rounding is not None or last.ending is Ending.INTERRUPT or budget.seconds_left < _LEAST_SECONDS:
            break

    undecided = [outcome for outcome in tried if outcome.is_undecided]
    remark = UnitsClimbed(
        first=ladder[0],
        last=last.network.unit,
        caps=caps,
        last_fits=last.rounding is not None,
        undecided=tuple(outcome.network.unit for outcome in undecided),
        coarser_untried=len(tried) < len(ladder),
    )
    if remark.last_fits:
        return last.with_remark(remark)
    if undecided:
        return undecided[0].with_remark(remark)
    if remark.coarser_untried:
        # The proof at the last unit does not settle the question, which is about any unit.
        unsettled = replace(last, ending=Ending.LIMIT, lower_bound=last.lower_bound or Fraction(0))
        return unsettled.with_remark(remark)
    if question.explain:
        explained = try_unit(question, ladder[0], grant(budget, budget.seconds_left))
        if explained.is_refuted:
            return explained.with_remark(remark)
    return tried[0].with_remark(remark)


def grant(budget: Budget, seconds: float) -> Budget:
    """The budget of one run among several, in hundredths of a second, as a warning may quote it."""
    return budget.at_most(max(round(seconds, 2), _LEAST_SECONDS))


def try_unit(question: Question, unit: Fraction, budget: Budget) -> Outcome:
    """One run among several. Its progress reports name the unit."""
    listener = None if question.listener is None else _naming_the_unit(question.listener, unit)
    return at_one_unit(replace(question, unit=unit, listener=listener), budget)


def _naming_the_unit(listener: Listener, unit: Fraction) -> Listener:
    def relay(state: Progress, news: News | None) -> None:
        listener(UnitProgress(**vars(state), unit=unit), news)

    return relay
