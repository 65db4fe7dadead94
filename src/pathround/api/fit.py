"""Whether integers that are checked have anything to do with the unit that they are checked at."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.network import Network
from pathround.report.choice import ALL_ZERO
from pathround.report.text import as_typed

_KEPT = 0.9
"""The share of the edges that a unit has to fit. The rest may have been capped or pinned."""
_FITS = 1.0
"""A rounding's mean squared distance from the true weights, in units, is below this."""
_MISFITS, _SLACK = 6, 0.1
"""At a wrong unit it is this many times as large. A simpler number for the right one may add this much."""
_LARGEST_DIVISOR = 60


def fit_notes(network: Network, rounded: Ints) -> list[str]:
    if not rounded.any():
        return [ALL_ZERO] if network.ticks.any() else []
    if (unit := _evident_unit(network, rounded)) is None:
        return []
    other, own = as_typed(unit), as_typed(network.unit)
    return [f"The integers seem to have been made for unit {other}, not {own}. If so, give --unit {other}."]


def _evident_unit(network: Network, rounded: Ints) -> Fraction | None:
    """The simplest unit at which the integers are close to the weights, if at the network's own they are not."""
    true, values = network.ticks / network.unit_ticks, rounded.astype(np.float64)
    if not (both := (true > 0) & (values > 0)).any():
        return None
    guess = np.median(values[both] / true[both])
    closest = np.argsort(np.abs(true * guess - values), kind="stable")[: len(true) - int(len(true) * (1 - _KEPT))]
    true, values = true[closest], values[closest]
    if not true @ values:
        return None

    def misfit(unit: Fraction) -> float:
        return float(np.mean((true * float(network.unit / unit) - values) ** 2))

    fitted = network.unit * Fraction(float(true @ true / (true @ values)))
    if (least := misfit(fitted)) > _FITS or misfit(network.unit) <= max(_FITS, _MISFITS * least):
        return None
    return next((unit for unit in _simpler(fitted) if misfit(unit) <= least + _SLACK), None)


def _simpler(unit: Fraction) -> Iterator[Fraction]:
    """The number to one digit, as a fraction such as 1/60, and then to ever more digits."""
    magnitude = Fraction(10) ** (len(str(unit.numerator)) - len(str(unit.denominator)))
    magnitude /= 10 if magnitude > unit else 1
    for digits in range(16):
        yield round(unit / magnitude, digits) * magnitude
        if not digits and 1 < round(1 / unit) <= _LARGEST_DIVISOR:
            yield Fraction(1, round(1 / unit))
