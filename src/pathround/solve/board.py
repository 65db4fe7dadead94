"""What the methods that run side by side share: the best rounding and the best bound."""

import threading

from pathround.model.arrays import Ints
from pathround.model.window import ANY_ERROR
from pathround.solve.outcome import Outcome


class Board:
    """Errors are in ticks. With a `goal`, any rounding within it settles the question."""

    def __init__(self, goal: int | None) -> None:
        self.goal = goal
        self.outcome = Outcome(None, None, 0)
        self._lock = threading.Lock()

    @property
    def wanted(self) -> int:
        """The largest error that would still be news."""
        error = self.outcome.error
        return min(ANY_ERROR if error is None else error - 1, ANY_ERROR if self.goal is None else self.goal)

    @property
    def floor(self) -> int:
        bound = self.outcome.lower_bound
        return ANY_ERROR + 1 if bound is None else bound

    @property
    def settled(self) -> bool:
        return self.floor > self.wanted or (self.goal is not None and self.outcome.weights is not None)

    def offer(self, weights: Ints, error: int, *, replace_equal: bool = False) -> None:
        """Record a rounding that has been verified, if it is news."""
        with self._lock:
            if error <= self.wanted or (replace_equal and error == self.outcome.error):
                self.outcome = Outcome(weights, error, self.outcome.lower_bound)

    def prove(self, bound: int | None) -> None:
        """Record that no rounding has an error below `bound`, or with None, that there is none at all."""
        with self._lock:
            if bound is None or bound > self.floor:
                bound = None if bound is None or bound > ANY_ERROR else bound
                self.outcome = Outcome(self.outcome.weights, self.outcome.error, bound)
