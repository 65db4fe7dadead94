"""What the methods that run side by side share: the best rounding so far, and the best bound. Errors are in ticks.

Each `Attempt` has one `Incumbent`. Its methods offer roundings to it, prove bounds on it, and read their aims off it.
"""

import threading
from typing import NamedTuple

from pathround.model.arrays import Ints
from pathround.model.results import check_bound
from pathround.model.tolerance import ANY_ERROR


class Bounds(NamedTuple):
    """What is known of the least error: from above by a rounding, and from below by a proof."""

    weights: Ints | None
    error: int | None
    lower_bound: int | None
    """Proven: no rounding has a smaller error. None means that no rounding meets the rules at any error."""


class Incumbent:
    """Safe to share between threads. It raises if a rounding and a bound ever contradict each other."""

    def __init__(self, goal: int | None, ceiling: int = ANY_ERROR) -> None:
        self.goal = goal
        """Any rounding within this error settles the question. None asks for the least error."""
        self.ceiling = ceiling if goal is None else min(goal, ceiling)
        """No error above this is of any use."""
        self.bounds = Bounds(None, None, 0)
        self.is_exact = True
        """False if the best rounding's error is only an upper bound."""
        self._least_offered: int | None = None
        self._is_closed = False
        self._lock = threading.Lock()

    @property
    def wanted(self) -> int:
        """The largest error that would still be news."""
        error = self.bounds.error
        return self.ceiling if error is None else min(error - 1, self.ceiling)

    @property
    def floor(self) -> int:
        """The least error that is not ruled out."""
        bound = self.bounds.lower_bound
        return ANY_ERROR + 1 if bound is None else bound

    @property
    def settled(self) -> bool:
        """Whether nothing is left to find."""
        meets_goal = self.goal is not None and self.bounds.weights is not None
        return meets_goal or self._is_closed or self.floor > self.wanted

    def offer(self, weights: Ints, error: int, *, replace_equal: bool = False, is_exact: bool = True) -> None:
        """Record a rounding that has been verified, if it is news."""
        with self._lock:
            check_bound(self.bounds.lower_bound, error)
            if self._least_offered is None or error < self._least_offered:
                self._least_offered = error
            if error <= self.wanted or (replace_equal and error == self.bounds.error):
                self.bounds = Bounds(weights, error, self.bounds.lower_bound)
                self.is_exact = is_exact

    def trade(self, weights: Ints, error: int, *, is_exact: bool) -> None:
        """Take a verified rounding that is better in another way, even if its error is larger."""
        self.offer(weights, error)
        with self._lock:
            self.bounds = Bounds(weights, error, self.bounds.lower_bound)
            self.is_exact = is_exact

    def close(self) -> None:
        """Record that no smaller error is wanted."""
        self._is_closed = True

    def prove(self, bound: int | None) -> None:
        """Record that no rounding has an error below `bound`, or with None, that there is none at all."""
        with self._lock:
            check_bound(bound, self._least_offered)
            if bound is None or bound > ANY_ERROR:
                self.bounds = self.bounds._replace(lower_bound=None)
            elif bound > self.floor:
                self.bounds = self.bounds._replace(lower_bound=bound)

    def post(self, bounds: Bounds) -> None:
        """Record both sides of what a method has found."""
        if bounds.weights is not None and bounds.error is not None:
            self.offer(bounds.weights, bounds.error)
        self.prove(bounds.lower_bound)
