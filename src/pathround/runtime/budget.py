"""When to stop. Every search and every audit is handed a `Budget`, and none of them reads a clock.

A search asks whether the budget is spent, takes a share of it for one step, or asks how often a step that it has
metered would still fit. Only `solve/strategy/`, which turns the user's time limit into budgets, speaks of seconds.
"""

import math
import threading
import time
from collections.abc import Callable

from pathround.runtime.compiled import compile_seconds

SECOND = 100_000_000
"""The work that one core does in about a second. Searches count their work in these steps."""

Cost = float
"""What a step has taken out of a budget, as a `Meter` reads it. Costs may be added, scaled and compared."""

_LONGEST_NAP = 0.05
"""Seconds after which a resting thread looks up."""


class Stopped(Exception):
    """Raised by `Budget.check` to unwind work that is no longer wanted."""


def now() -> float:
    """Seconds on the one clock that budgets read. It stands still while kernels compile."""
    return time.monotonic() - compile_seconds()


class Meter:
    """Measures what is spent from its creation on."""

    def __init__(self) -> None:
        self._start = now()

    def read(self) -> Cost:
        return now() - self._start


class Budget:
    """An allowance of seconds from its creation. It also ends when its parent does, or when it is told to stop."""

    def __init__(self, limit: float = math.inf, parent: "Budget | None" = None) -> None:
        self.limit = limit
        """The seconds that it was granted."""
        self._parent = parent
        self._stop = threading.Event()
        self._stopped_with: Budget | None = parent
        self._meter = Meter()

    @property
    def is_spent(self) -> bool:
        return self.seconds_left <= 0

    def check(self) -> None:
        """Raise `Stopped` if the budget is spent. Long work calls this a few times a second."""
        if self.is_spent:
            raise Stopped

    def stop(self) -> None:
        """End this budget and all its parts. Any thread may call it."""
        self._stop.set()

    def share(self, fraction: float) -> "Budget":
        """A part that has this fraction of what is left."""
        return self.at_most(fraction * self.seconds_left)

    def part(self) -> "Budget":
        """A part that has all that is left, and can be stopped by itself."""
        return Budget(parent=self)

    def until_end_of(self, other: "Budget") -> "Budget":
        """A part that has no more than the other budget has left now."""
        return self.at_most(other.seconds_left)

    def without(self, cost: Cost) -> "Budget":
        """A part that ends early enough to leave this cost for a later step."""
        return self.at_most(self.seconds_left - cost)

    def with_extra(self, cost: Cost) -> "Budget":
        """A budget that lasts this cost longer, unless this one is told to stop."""
        return self.overtime().at_most(self.seconds_left + cost)

    @property
    def work_left(self) -> float:
        """About the work that one core can still do."""
        return self.seconds_left * SECOND

    def repeats(self, cost: Cost) -> float:
        """How many times a step of this cost still fits. It need not be a whole number."""
        return self.seconds_left / max(cost, 1e-9)

    def rest(self, cost: Cost, is_over: Callable[[], bool]) -> None:
        """Leave the core to other threads for this cost, unless the budget or the need for rest is over sooner."""
        pause = self.at_most(cost)
        while not pause.is_spent and not is_over():
            time.sleep(min(pause.seconds_left, _LONGEST_NAP))

    @property
    def seconds_spent(self) -> float:
        return self._meter.read()

    @property
    def seconds_left(self) -> float:
        if self._is_stopped:
            return 0.0
        left = max(self.limit - self.seconds_spent, 0.0)
        if self._parent is None:
            return left
        return min(left, self._parent.seconds_left)

    def at_most(self, seconds: float) -> "Budget":
        """A part that ends after so many seconds."""
        return Budget(seconds, self)

    def overtime(self) -> "Budget":
        """A budget with no limit, which still ends when this one is told to stop.

        A run takes its stages from it, because verifying what it has found may pass the time limit a little.
        """
        unlimited = Budget()
        unlimited._stopped_with = self
        return unlimited

    @property
    def _is_stopped(self) -> bool:
        if self._stop.is_set():
            return True
        return self._stopped_with is not None and self._stopped_with._is_stopped
