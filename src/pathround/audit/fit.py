"""Notices integers that have nothing to do with the unit that they are checked at, and guesses their own.

The guess is a least-squares fit in floats. It gives a remark or refuses a previous file, and decides no verdict.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from pathround.model.arrays import Floats, Ints
from pathround.model.network import Network
from pathround.model.previous import NEW, Previous
from pathround.model.question import Question
from pathround.model.remarks import AllZero, OtherUnitFits, Remark

_KEPT = 0.9
"""The share of the edges that a unit has to fit. The rest may have been capped or pinned."""
_FITS = 1.0
"""A rounding's mean squared distance from the true weights, in units, is below this."""
_MISFITS = 6
"""At a wrong unit that distance is at least this many times as large."""
_SLACK = 0.1
"""A simpler number for the right unit may add this much to that distance."""
_LARGEST_DIVISOR = 60
"""Units such as 1/3 are tried down to one over this."""
_FLOAT_DIGITS = 16
_LEAST_RATIO = 0.6
_MOST_RATIO = 1.75
"""A rounding's integers add up to between so many times the weights. Wide zones come nearest to these."""
_CHANCE = 1.5
"""A difference between the two totals of so many times the root of the number of edges may be chance."""
_LARGEST_UNIT = Fraction(10**300)


def fit_remarks(network: Network, rounded: Ints) -> list[Remark]:
    if not rounded.any():
        return [AllZero()] if network.ticks.any() else []
    unit = _evident_unit(network.ticks / network.unit_ticks, network.unit, rounded.astype(np.float64))
    return [] if unit is None else [OtherUnitFits(network.unit, unit)]


def other_unit_of(question: Question, previous: Previous, unit: Fraction) -> Fraction | None:
    """The unit that the published integers were made at, if that is plainly not this one."""
    if previous.issued is not None and previous.issued.unit is not None:
        return None if previous.issued.unit == unit else previous.issued.unit
    true, integers = _published(question, previous, unit)
    if (evident := _evident_unit(true, unit, integers)) is not None:
        return evident
    # Where edges are short, the integers are close to them at any unit. Only their total tells.
    true_total = true.sum()
    total = integers.sum()
    is_clear = abs(total - true_total) > _CHANCE * np.sqrt(len(true)) and min(total, true_total) > 0
    if is_clear and not _LEAST_RATIO < total / true_total < _MOST_RATIO:
        return unit * Fraction(true_total / total)
    return None


def misfit_of(question: Question, previous: Previous, unit: Fraction) -> float:
    """How far the published integers are from their weights at this unit."""
    true, integers = _published(question, previous, unit)
    return float(np.abs(true - integers).sum())


def _published(question: Question, previous: Previous, unit: Fraction) -> tuple[Floats, Floats]:
    """The weights that they were made for, in units and within the rules' limits; and the published integers."""
    is_published = previous.values != NEW
    weights = previous.old_weights if len(previous.old_weights) else question.data.weights.floats()
    true = weights[is_published] / float(min(unit, _LARGEST_UNIT))
    integers = previous.values[is_published].astype(np.float64)
    least = question.rule_value("min_weight") or 0
    return np.clip(true, least, question.rule_value("max_weight")), integers


def _evident_unit(weights: Floats, stated: Fraction, rounded: Floats) -> Fraction | None:
    """The simplest unit at which the integers are close to the weights, if at the `stated` unit they are not."""
    true, integers = _without_outliers(weights, rounded)
    if not true @ integers:
        return None

    def misfit(unit: Fraction) -> float:
        return float(np.mean((true * float(stated / unit) - integers) ** 2))

    fitted = stated * Fraction(float(true @ true / (true @ integers)))
    least = misfit(fitted)
    if least > _FITS or misfit(stated) <= max(_FITS, _MISFITS * least):
        return None
    return next((unit for unit in _simpler(fitted) if misfit(unit) <= least + _SLACK), None)


def _without_outliers(true: Floats, integers: Floats) -> tuple[Floats, Floats]:
    """The edges that agree best with the median ratio of integer to weight."""
    positive = (true > 0) & (integers > 0)
    if not positive.any():
        return true, integers
    ratio = np.median(integers[positive] / true[positive])
    kept = len(true) - int(len(true) * (1 - _KEPT))
    closest = np.argsort(np.abs(true * ratio - integers), kind="stable")[:kept]
    return true[closest], integers[closest]


def _simpler(unit: Fraction) -> Iterator[Fraction]:
    """The number to one digit, as a fraction such as 1/60, and then to ever more digits."""
    magnitude = Fraction(10) ** (len(str(unit.numerator)) - len(str(unit.denominator)))
    if magnitude > unit:
        magnitude /= 10
    yield round(unit / magnitude) * magnitude
    divisor = round(1 / unit)
    if 1 < divisor <= _LARGEST_DIVISOR:
        yield Fraction(1, divisor)
    for decimals in range(1, _FLOAT_DIGITS):
        yield round(unit / magnitude, decimals) * magnitude
