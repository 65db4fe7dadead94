"""The unit and the mode of a reissue, where the user has left them to the run. They should be the published ones."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from pathround.audit.fit import misfit_of
from pathround.audit.judging import judge, suits_fare_mode
from pathround.model.errors import OptionError
from pathround.model.numbers import show
from pathround.model.previous import NEW, Previous
from pathround.model.question import Question
from pathround.model.terms import Choice, Mode
from pathround.solve.strategy.ladder import finer_than

_MOST_AUDITED = 2000
"""A network with more vertices is judged from a sample of them."""
_SAMPLE = 16


def published_unit(question: Question, previous: Previous, units: Sequence[Fraction]) -> Fraction:
    """The unit that the integers were made at, if that is recorded, and else the readable one that fits them best.

    The `units` are those that fit under the caps today, from the finest on.
    """
    unit = None if previous.issued is None else previous.issued.unit
    if unit is None:
        unit = min([*finer_than(units[0]), *units], key=lambda unit: misfit_of(question, previous, unit))
    if unit < units[0]:
        raise OptionError(
            f"the previous integers are at unit {show(unit)}, at which the network does not fit under the maximum; "
            f"give --unit {show(unit)} to cut lengths short, or round afresh without --previous"
        )
    return unit


def published_mode(question: Question) -> Mode | None:
    """The mode to keep to, if the published integers have given up routes. A stricter one would change many."""
    issued = None if question.previous is None else question.previous.issued
    if question.choice is None or issued is None or not issued.has_true_weights:
        return None
    old = Question(data=issued.data, unit=question.unit, mode=Mode.DISTANCE, precision=question.precision)
    weights = np.where(issued.values == NEW, old.network().baseline(), issued.values)
    sample = _SAMPLE if len(issued.data.names) > _MOST_AUDITED else None
    facts = judge(old, weights.tolist(), sample=sample).facts
    if not facts.changed_pairs:
        return None
    has_rule_on_routes = question.rule_value("relative") is not None or question.rule_value("max_detour") is not None
    if question.choice is Choice.TARIFF and not has_rule_on_routes and suits_fare_mode(facts):
        return Mode.FARE
    return Mode.DISTANCE
