"""When to stop. Every search and every audit is handed a `Budget`, and none of them reads a clock.

A search asks whether the budget is spent, takes a share of it for one step, or asks how often a step that it has
metered would still fit. Only `solve/strategy/`, which turns the user's limit into budgets, speaks of seconds. Those are
seconds on one of the `clocks`, and so may be counted work.
"""

import math
import time
from collections.abc import Callable
from operator import methodcaller
from typing import Protocol

from pathround.runtime.clocks import Clock, WorkClock, wall_seconds
from pathround.runtime.work import SECOND as SECOND
from pathround.runtime.work import count, counted

Cost = float
"""What a step has taken out of a budget, as a `Meter` reads it. Costs may be added, scaled and compared."""

_LONGEST_NAP = 0.05
"""Seconds after which a resting thread looks up."""
_IS_SET = methodcaller("is_set")
_LOOK_WORK = 2_000
"""The least work between two looks at a budget."""


class Stopped(Exception):
    """Raised by `Budget.check` to unwind work that is no longer wanted."""


class Signal(Protocol):
    """As much of a `threading.Event` as a budget looks at."""

    def is_set(self) -> bool: ...


class _Flag:
    """A signal that nobody waits for, which is far cheaper to make than an event."""

    is_raised = False

    def is_set(self) -> bool:
        return self.is_raised


class Alarm:
    """A signal that is set after so many seconds on the wall's clock."""

    def __init__(self, seconds: float) -> None:
        self._end = wall_seconds() + seconds

    def is_set(self) -> bool:
        return wall_seconds() >= self._end


class Meter:
    """Measures what is spent from its creation on."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._start = clock.now()

    def read(self) -> Cost:
        return self._clock.now() - self._start


class Budget:
    """An allowance of seconds on a clock, from its creation. It also ends when it is told to stop, or on a signal."""

    def __init__(self, limit: float = math.inf, clock: Clock | None = None, signals: tuple[Signal, ...] = ()) -> None:
        self.limit = limit
        """The seconds that it was granted."""
        self.clock = clock or Clock()
        self._start = self.clock.now()
        self._first_seconds = wall_seconds()
        self._first_work = counted()
        self._ends = {} if limit == math.inf else {self.clock: self._start + limit}
        """When it ends, by each clock that it or a budget above it runs on."""
        self._flag = _Flag()
        self._signals = (*signals, self._flag)

    @property
    def is_spent(self) -> bool:
        return self.seconds_left <= 0

    @property
    def is_stopped(self) -> bool:
        """Whether it has been ended from outside."""
        return any(map(_IS_SET, self._signals))

    def check(self, work: float = 0) -> None:
        """Raise `Stopped` if the budget is spent, and else count the `work` that is done before the next check.

        Long work calls this a few times a second. A thread that only waits calls `check_idly`.
        """
        self.check_idly()
        count(work + _LOOK_WORK)

    def check_idly(self) -> None:
        if self.seconds_left <= 0:
            raise Stopped

    def stop(self) -> None:
        """End this budget and all its parts. Any thread may call it."""
        self._flag.is_raised = True

    def meter(self) -> Meter:
        return Meter(self.clock)

    def stopwatch(self) -> Meter:
        """A meter for a span that the user has set: it counts work if the user's limit does, and else real seconds."""
        return Meter(self.clock if self.is_counted else Clock())

    @property
    def is_counted(self) -> bool:
        return isinstance(self.clock, WorkClock)

    def share(self, fraction: float) -> "Budget":
        """A part that has this fraction of what is left."""
        return self.at_most(fraction * self.seconds_left)

    def part(self) -> "Budget":
        """A part that has all that is left, and can be stopped by itself."""
        return self.at_most(math.inf)

    def until_end_of(self, other: "Budget") -> "Budget":
        """A part that ends no later than the other budget."""
        part = Budget(math.inf, self.clock, self._signals + other._signals)
        part._end_with(self)
        part._end_with(other)
        return part

    def without(self, cost: Cost) -> "Budget":
        """A part that ends early enough to leave this cost for a later step."""
        return self.at_most(self.seconds_left - cost)

    def with_extra(self, cost: Cost) -> "Budget":
        """A budget that lasts this cost longer, unless this one is told to stop."""
        return Budget(self.seconds_left + cost, self.clock, self._signals)

    @property
    def work_left(self) -> float:
        """About the work that one core can still do."""
        return self.seconds_left * SECOND

    def repeats(self, cost: Cost) -> float:
        """How many times a step of this cost still fits. It need not be a whole number."""
        return self.seconds_left / max(cost, 1e-9)

    def rest(self, cost: Cost, is_over: Callable[[], bool]) -> None:
        """Sleep for this cost on the wall's clock, unless the budget or the need for rest is over sooner."""
        alarm = Alarm(cost)
        while not (alarm.is_set() or self.is_spent or is_over()):
            time.sleep(min(cost, _LONGEST_NAP))

    @property
    def seconds_spent(self) -> float:
        return self.clock.now() - self._start

    @property
    def seconds_left(self) -> float:
        if self.is_stopped:
            return 0.0
        left = math.inf
        for clock, end in self._ends.items():
            left = min(left, end - clock.now())
        return max(left, 0.0)

    @property
    def elapsed(self) -> float:
        """The real seconds since its creation. They are for reports, and nothing may be decided by them."""
        return wall_seconds() - self._first_seconds

    @property
    def work_spent(self) -> float:
        """This thread's work since its creation, in the user's steps."""
        return (counted() - self._first_work) / SECOND

    def at_most(self, seconds: float) -> "Budget":
        """A part that ends after so many seconds."""
        part = Budget(seconds, self.clock, self._signals)
        part._end_with(self)
        return part

    def counted(self, seconds: float) -> "Budget":
        """A part that ends after the work of so many seconds, whatever clock this budget is on."""
        part = Budget(seconds, WorkClock(), self._signals)
        part._end_with(self)
        return part

    def overtime(self) -> "Budget":
        """A budget with no limit, which still ends when this one is told to stop.

        A run takes its stages from it, because verifying what it has found may pass the time limit a little.
        """
        return Budget(math.inf, self.clock, self._signals)

    def _end_with(self, other: "Budget") -> None:
        for clock, end in other._ends.items():
            self._ends[clock] = min(end, self._ends.get(clock, math.inf))
