"""The choice of a search's *aim*: the error, in ticks, that it tries to get within.

An aim that is reached is followed by a lower one, and one that fails by a higher one. Up to a few units, an aim is
*plain*. Beyond that, more room for error only helps if it is used to stretch the weights, as `ideals` does.
"""

from bisect import bisect
from dataclasses import dataclass
from fractions import Fraction
from math import isqrt
from typing import NamedTuple

from pathround.model.arrays import Ints
from pathround.model.tolerance import ANY_ERROR
from pathround.solve.incumbent import Incumbent
from pathround.solve.local.patience import WorkLog
from pathround.solve.problem import Problem
from pathround.solve.tuning import Growth, Share, Tuning, times


@dataclass(frozen=True, kw_only=True)
class AimTuning(Tuning):
    """Where the aims start, and how far apart they lie."""

    first_aim_units: float = 3.5
    """The first aim is this many units, which is quicker than coming down from nearest rounding's error."""
    plain_aim_units: int = 8
    """An aim of up to this many units is plain."""
    first_aim_after_lift: Share = 0.7
    """After a search for the best lift, the first aim is this share of the error that the lift gave."""
    retreat_factor: Growth = Fraction(3, 2)
    """An aim that has failed grows by this factor."""
    leap_factor: Growth = 4
    """With no rounding within the plain aims, the next aim is this many times the last."""
    least_leap_base: Share = Fraction(3, 4)
    """For such a leap, the last aim counts as at least this share of the longest distance."""
    wide_gap_factor: Growth = 1.2
    """A best error that is this many times a failed aim, and beyond the plain aims, is approached by bisection."""
    strides: tuple[Share, ...] = (0.1, 0.05, 0.02)
    """A new aim takes one of these shares off the best error: the first when the last aim was easiest."""
    stride_difficulties: tuple[Share, ...] = (0.15, 0.5)
    """From each of these difficulties on, the next stride is used. A difficulty is mostly the share of walking."""
    far_change: Share = Fraction(1, 8)
    """A change of aim by more than this share, and more than a plain aim, starts again from the ideals."""


TUNING = AimTuning()


class Standing(NamedTuple):
    """What the incumbent said at one moment. Other threads may change the incumbent while an aim is chosen."""

    best: Ints | None
    floor: int
    """No rounding has a smaller error."""
    wanted: int
    """The largest error that would still be news."""

    @staticmethod
    def of(incumbent: Incumbent) -> "Standing":
        return Standing(incumbent.bounds.weights, incumbent.floor, incumbent.wanted)


class Aims:
    """The current aim of one search, and the choice of the next."""

    def __init__(self, problem: Problem, incumbent: Incumbent) -> None:
        self._problem = problem
        self._incumbent = incumbent
        self.usual_first = times(TUNING.first_aim_units, problem.network.unit_ticks)
        self.greatest_plain = TUNING.plain_aim_units * problem.network.unit_ticks
        if problem.rules.restrict_values:  # Stretching would move the weights into gaps as often as out of them.
            self.greatest_plain = ANY_ERROR
        first = max(incumbent.floor, self.usual_first) if incumbent.goal is None else incumbent.ceiling
        self.current = min(incumbent.wanted, first)
        self.last_failed = 0

    def start_after_descent(self, error: int) -> None:
        """Make the first aim a stride below the error that a descent has left on the shortest paths."""
        self._start_at(error - times(TUNING.strides[0], error))

    def start_after_search(self, error: int) -> None:
        """Make the first aim the shortest stride below the error that an earlier search has ended with."""
        self._start_at(error - times(TUNING.strides[-1], error))

    def start_after_lift(self, error: int) -> None:
        """Make the first aim bold. There is time for few sweeps, and each gives all the rows that an aim needs."""
        self._start_at(times(TUNING.first_aim_after_lift, error))

    def _start_at(self, aim: int) -> None:
        if self._incumbent.goal is None:
            self.current = max(min(aim, self._incumbent.wanted), self._incumbent.floor)

    def is_far(self, aim: int) -> bool:
        """Whether the values for the current aim would be a poor start for this one."""
        return abs(aim - self.current) > max(self.greatest_plain, times(TUNING.far_change, self.current))

    def choose_next(self, standing: Standing, work: WorkLog, has_failed: bool) -> int | None:
        """The aim to take up, or None to go on with the current one."""
        if standing.floor > standing.wanted:
            return None
        is_reached = self.current > standing.wanted
        is_refuted = self.current < standing.floor
        can_retreat = self.current < standing.wanted
        if not (is_reached or is_refuted or (has_failed and can_retreat)):
            return None
        if not is_reached:
            self.last_failed = self.current

        if standing.best is None:
            if times(TUNING.retreat_factor, self.current) < self.greatest_plain:
                aim = self._retreat()
            elif work.is_walking_hard or is_refuted:
                aim = self._leap()
            else:
                return None
        elif standing.wanted > self.last_failed * TUNING.wide_gap_factor > self.greatest_plain:
            aim = self._bisection(standing.wanted)
        elif is_reached:
            aim = standing.wanted - times(self._stride(work), standing.wanted)
        else:
            aim = min(self._retreat(), (self.current + standing.wanted + 1) // 2)
        return min(max(aim, standing.floor), standing.wanted)

    def _retreat(self) -> int:
        return times(TUNING.retreat_factor, self.current) + 1

    def _leap(self) -> int:
        return times(TUNING.leap_factor, max(self.current, times(TUNING.least_leap_base, self._problem.span)))

    def _bisection(self, wanted: int) -> int:
        """The geometric mean of the failed aim and the wanted error. With routes to keep, that of their stretches."""
        span = self._problem.span if self._problem.keeps_routes else 0
        return isqrt((span + self.last_failed) * (span + wanted)) - span

    def _stride(self, work: WorkLog) -> Fraction | float:
        """Each aim costs many sweeps, so strides are long for as long as the walking is easy and time is ample."""
        difficulty = work.walking_share
        if self._problem.hubs is not None:
            difficulty = max(difficulty, work.on_aim / max(work.left, 1))
        return TUNING.strides[bisect(TUNING.stride_difficulties, difficulty)]
