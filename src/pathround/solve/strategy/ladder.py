"""The units that are worth trying: round numbers, from fine to coarse. `unit="auto"` and `scan` climb these ladders."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from pathround.audit.lengths import Lengths, logarithms
from pathround.model.network import in_steps
from pathround.model.numbers import Rationals
from pathround.model.question import Question
from pathround.model.terms import Mode
from pathround.runtime.budget import Budget

_COARSE_RUNGS = ("1", "2", "5")
_READABLE_RUNGS = ("1", "1.2", "1.5", "2", "2.5", "3", "4", "5", "6", "8")
_DEFAULT_UNITS = 5
_UNITS_PER_LEVEL = 8
_FEWEST_LEVELS = 128
"""The median weight is at least so many units for each level, and for no fewer levels than this."""
_SPARE_DIGITS = 2
_MEASURING_SHARE = 1 / 4
"""Of the time limit, what finding the lengths that must fit may take."""


def default_units(weights: Rationals) -> list[Fraction]:
    """Five steps of the series 1, 2, 5, 10, ..., ending at or just above the median of the positive weights."""
    median = _median(weights)
    ladder = []
    for unit in _rungs_above(median / 100, _COARSE_RUNGS):
        ladder.append(unit)
        if unit >= median:
            break
    return ladder[-_DEFAULT_UNITS:]


def _median(weights: Rationals) -> Fraction:
    """That of the positive ones, or 1 if there are none."""
    sizes = logarithms(weights)
    zeros = np.count_nonzero(np.isinf(sizes))
    ranked = np.argsort(sizes)[zeros:]
    return weights[int(ranked[len(ranked) // 2])] if len(ranked) else Fraction(1)


def auto_units(question: Question, budget: Budget) -> list[Fraction]:
    """The units that `unit="auto"` may choose, from the finest on. The question has caps, or else levels."""
    if question.caps:
        return _units_under(question, budget)
    return _units_for_levels(question.data.weights, question.rule_value("levels"))


def _units_under(question: Question, budget: Budget) -> list[Fraction]:
    """The readable units at which a rounding may fit under the question's caps.

    Under `max_weight`, an edge needs room for the distance between its ends, which is less than its weight if it is on
    no shortest path. Under `max_distance`, the greatest distance does. Without `epsilon`, the ladder starts where the
    nearest integer to every such distance fits: any finer unit could fit only by cutting lengths short. With `epsilon`,
    it starts where cutting them short stays within ε.
    """
    caps = question.caps
    lengths = Lengths(question.data)
    measuring = budget.at_most(_MEASURING_SHARE * budget.limit)
    span = lengths.widest_span(measuring, only_shortest=question.mode is Mode.OBLIVIOUS)
    spare = Fraction(1, 2) if question.epsilon is None else question.epsilon
    too_fine = Fraction(0)
    for name, cap in caps.items():
        length = span if name == "max_weight" else lengths.longest(measuring)
        too_fine = max(too_fine, (length or cap) / (cap + spare))
    # Beyond twice the span every edge is nearest to 0, and such a rounding says nothing.
    coarsest = 2 * (span or min(caps.values()))
    rungs = _rungs_above(too_fine, _READABLE_RUNGS)
    finest = next(rungs)
    return [finest, *itertools.takewhile(lambda unit: unit <= coarsest, rungs)]


def _units_for_levels(weights: Rationals, levels: int) -> list[Fraction]:
    """A few powers of ten, from one that is far below the gaps between so many levels.

    If the weights have only a little more precision than that, the first is their last digit.
    """
    wanted = _median(weights) / (_UNITS_PER_LEVEL * max(levels, _FEWEST_LEVELS))
    unit = next(_rungs_above(wanted, ("1",))) / 10
    steps = [10**digits for digits in range(_SPARE_DIGITS + 1)]
    for step in steps:
        _, has_moved = in_steps(weights, unit / step)
        if not has_moved:
            unit /= step
            break
    return [unit * step for step in steps]


def finer_than(unit: Fraction) -> list[Fraction]:
    """The readable units below this one, down to a thousandth of it."""
    return list(itertools.takewhile(lambda finer: finer < unit, _rungs_above(unit / 1000, _READABLE_RUNGS)))


def _rungs_above(floor: Fraction, rungs: tuple[str, ...]) -> Iterator[Fraction]:
    """The numbers rung × 10ᵏ that are greater than `floor`, ascending."""
    first_decade = math.floor(math.log10(floor.numerator) - math.log10(floor.denominator)) - 1
    for decade in itertools.count(first_decade):
        for rung in rungs:
            unit = Fraction(rung) * Fraction(10) ** decade
            if unit > floor:
                yield unit
