"""How far a shortest path's length may move: an absolute bound, and the paper's relative one."""

from fractions import Fraction
from typing import NamedTuple

from pathround.model.compiled import kernel
from pathround.model.network import MAX_ROUNDED_TICKS

ANY_ERROR = MAX_ROUNDED_TICKS
"""A bound that every rounding meets."""


class Window(NamedTuple):
    unit: int
    bound: int
    """The largest error allowed, in ticks."""
    numerator: int
    denominator: int
    """The relative bound R, both parts below 2**31. A numerator of 0 means that there is none."""


def window_of(unit: int, bound: int, relative: Fraction | None) -> Window:
    return Window(int(unit), int(bound), *(relative or Fraction(0)).as_integer_ratio())


@kernel
def allowance(window: Window, length: int, upward: bool) -> int:
    """The most ticks by which a path of this length may grow, or shrink.

    The relative bound keeps it strictly between min(w / (1 + R), w - 1) and max(w * (1 + R), w + 1).
    """
    if window.numerator == 0:
        return window.bound
    divisor = window.denominator if upward else window.denominator + window.numerator
    whole, rest = length // divisor, length % divisor
    if whole > ANY_ERROR // window.numerator:
        return window.bound
    share = whole * window.numerator + (rest * window.numerator + divisor - 1) // divisor
    return min(window.bound, max(share, window.unit) - 1)


@kernel
def sum_range(window: Window, length: int) -> tuple[int, int]:
    """The least and the greatest integer that a shortest path of this length may round to."""
    least = -((allowance(window, length, False) - length) // window.unit)
    return max(least, 0), (length + allowance(window, length, True)) // window.unit
