"""How far a shortest path's length may move: an absolute bound, the paper's relative one, and a cap."""

from typing import NamedTuple

from pathround.model.network import MAX_ROUNDED_TICKS
from pathround.runtime.compiled import kernel

ANY_ERROR = MAX_ROUNDED_TICKS
"""A bound that every rounding meets."""
NO_CAP = MAX_ROUNDED_TICKS
"""A cap that every rounding meets."""


class Tolerance(NamedTuple):
    unit: int
    bound: int
    """The largest error allowed, in ticks."""
    numerator: int
    denominator: int
    """The relative bound R, both parts below 2**31. A numerator of 0 means that there is none."""
    cap: int = NO_CAP
    """The greatest rounded length, in ticks."""


@kernel
def allowance(tolerance: Tolerance, length: int, upward: bool) -> int:
    """The most ticks by which a path of this length may grow, or shrink, the cap aside.

    The relative bound keeps it strictly between min(w / (1 + R), w - 1) and max(w * (1 + R), w + 1).
    """
    if tolerance.numerator == 0:
        return tolerance.bound
    divisor = tolerance.denominator if upward else tolerance.denominator + tolerance.numerator
    whole, rest = length // divisor, length % divisor
    if whole > ANY_ERROR // tolerance.numerator:
        return tolerance.bound
    share = whole * tolerance.numerator + (rest * tolerance.numerator + divisor - 1) // divisor
    return min(tolerance.bound, max(share, tolerance.unit) - 1)


@kernel
def least_distance(tolerance: Tolerance, distance: int) -> int:
    """The least integer that a true distance may become. The relative bound is about shortest paths alone."""
    return max(-((tolerance.bound - distance) // tolerance.unit), 0)


@kernel
def sum_range(tolerance: Tolerance, length: int) -> tuple[int, int]:
    """The least and the greatest integer that a shortest path of this length may round to."""
    least = -((allowance(tolerance, length, False) - length) // tolerance.unit)
    most = length + allowance(tolerance, length, True)
    return max(least, 0), (most if tolerance.cap == NO_CAP else min(most, tolerance.cap)) // tolerance.unit
