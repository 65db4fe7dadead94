"""What the methods that run side by side share: the best rounding so far, and the best bound. Errors are in ticks.

Each `Attempt` has one `Incumbent`. Its methods offer roundings to it, prove bounds on it, and read their aims off it.
"""

from typing import NamedTuple

from pathround.model.arrays import Ints
from pathround.model.results import check_bound
from pathround.model.tolerance import ANY_ERROR
from pathround.solve.lockstep import Shared


class Bounds(NamedTuple):
    """What is known of the least error: from above by a rounding, and from below by a proof."""

    weights: Ints | None
    error: int | None
    lower_bound: int | None
    """Proven: no rounding has a smaller error. None means that no rounding meets the rules at any error."""


class _State(NamedTuple):
    bounds: Bounds = Bounds(None, None, 0)
    is_exact: bool = True
    least_offered: int | None = None

    def with_rounding(self, weights: Ints, error: int, *, is_exact: bool) -> "_State":
        return self._replace(bounds=Bounds(weights, error, self.bounds.lower_bound), is_exact=is_exact)


class Incumbent:
    """Safe to share between threads. It raises if a rounding and a bound ever contradict each other."""

    def __init__(self, goal: int | None, ceiling: int = ANY_ERROR) -> None:
        self.goal = goal
        """Any rounding within this error settles the question. None asks for the least error."""
        self.ceiling = ceiling if goal is None else min(goal, ceiling)
        """No error above this is of any use."""
        self.state = Shared(_State())
        self.is_resumed = False
        """Whether its rounding is the best of an earlier search, from which the methods are to go on."""
        self._is_closed = False

    @property
    def bounds(self) -> Bounds:
        return self.state.value.bounds

    @property
    def latest(self) -> Bounds:
        """For those who only watch. A method may not know all of this yet."""
        return self.state.latest.bounds

    @property
    def is_exact(self) -> bool:
        """False if the best rounding's error is only an upper bound."""
        return self.state.value.is_exact

    @property
    def wanted(self) -> int:
        """The largest error that would still be news."""
        return self._wanted(self.bounds)

    def _wanted(self, bounds: Bounds) -> int:
        return self.ceiling if bounds.error is None else min(bounds.error - 1, self.ceiling)

    @property
    def floor(self) -> int:
        """The least error that is not ruled out."""
        return _floor(self.bounds)

    @property
    def settled(self) -> bool:
        """Whether nothing is left to find."""
        bounds = self.bounds
        meets_goal = self.goal is not None and bounds.weights is not None
        return meets_goal or self._is_closed or _floor(bounds) > self._wanted(bounds)

    def offer(self, weights: Ints, error: int, *, replace_equal: bool = False, is_exact: bool = True) -> None:
        """Record a rounding that has been verified, if it is news."""

        def offered(state: _State) -> _State:
            check_bound(state.bounds.lower_bound, error)
            if state.least_offered is None or error < state.least_offered:
                state = state._replace(least_offered=error)
            if error <= self._wanted(state.bounds) or (replace_equal and error == state.bounds.error):
                return state.with_rounding(weights, error, is_exact=is_exact)
            return state

        self.state.change(offered)

    def trade(self, weights: Ints, error: int, *, is_exact: bool) -> None:
        """Take a verified rounding that is better in another way, even if its error is larger."""
        self.offer(weights, error)
        self.state.change(lambda state: state.with_rounding(weights, error, is_exact=is_exact))

    def close(self) -> None:
        """Record that no smaller error is wanted."""
        self._is_closed = True

    def prove(self, bound: int | None) -> None:
        """Record that no rounding has an error below `bound`, or with None, that there is none at all."""

        def proven(state: _State) -> _State:
            check_bound(bound, state.least_offered)
            if bound is None or bound > ANY_ERROR:
                return state._replace(bounds=state.bounds._replace(lower_bound=None))
            if bound > _floor(state.bounds):
                return state._replace(bounds=state.bounds._replace(lower_bound=bound))
            return state

        self.state.change(proven)

    def post(self, bounds: Bounds) -> None:
        """Record both sides of what a method has found."""
        if bounds.weights is not None and bounds.error is not None:
            self.offer(bounds.weights, bounds.error)
        self.prove(bounds.lower_bound)


def _floor(bounds: Bounds) -> int:
    return ANY_ERROR + 1 if bounds.lower_bound is None else bounds.lower_bound
