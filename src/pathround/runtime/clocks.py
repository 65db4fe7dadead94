"""The three clocks that a budget can run on: the wall's, counted work, and one that goes from the latter to the former.

All are read in seconds from their creation. `SECOND` of counted work stands for one.
"""

import time
from typing import ClassVar

from pathround.runtime.compiled import compile_seconds
from pathround.runtime.work import SECOND, counted

_COUNTED_SHARE = 0.5
"""For this share of its time limit, a paced clock shows the counted work alone."""
_CAUGHT_UP_SHARE = 0.8
"""From this share on, it shows the time."""


def wall_seconds() -> float:
    """The time, which stands still while kernels compile."""
    return time.monotonic() - compile_seconds()


class Clock:
    """The wall's."""

    repeats: ClassVar[bool] = False
    """Whether two runs can read the same from it, so that it pays to keep threads in step."""

    def __init__(self) -> None:
        self._first_seconds = wall_seconds()

    def now(self) -> float:
        return wall_seconds() - self._first_seconds


class WorkClock(Clock):
    """Shows the work of the thread that reads it."""

    repeats = True

    def __init__(self) -> None:
        self._first_work = counted()

    def now(self) -> float:
        return (counted() - self._first_work) / SECOND


class PacedClock(Clock):
    """For a time limit. It shows counted work at first, so a run that ends early by itself has never read the time.

    Then it is drawn to the wall's clock, and never goes back for that. So the limit holds on any machine.
    """

    repeats = True

    def __init__(self, limit: float) -> None:
        self._wall = Clock()
        self._work = WorkClock()
        self._counted_until = _COUNTED_SHARE * limit
        self._caught_up_at = _CAUGHT_UP_SHARE * limit

    def now(self) -> float:
        seconds = self._wall.now()
        if seconds >= self._caught_up_at:
            return seconds
        closing = 1 - _COUNTED_SHARE / _CAUGHT_UP_SHARE
        least = (seconds - self._counted_until) / closing
        most = self._counted_until + closing * seconds
        return min(max(self._work.now(), least), most)
