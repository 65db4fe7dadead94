"""The attempts of one run, which take turns. `modes.py` says which attempts there are, and who gets a turn.

The modes form a ladder: strong, weak, distance, fare. A rounding in one is a rounding in every later one, with no
larger error, and a bound holds in every earlier one.
"""

import math
from fractions import Fraction

from pathround.model.remarks import Remark
from pathround.model.terms import Choice, Mode
from pathround.solve.incumbent import Bounds
from pathround.solve.strategy.attempt import Attempt
from pathround.solve.strategy.start import Start


def first_mode(mode: Mode, choice: Choice | None) -> Mode:
    """The mode that a run searches first, and ends in if it gets no further."""
    return mode if choice is None else Mode.DISTANCE


class Contest:
    """`leader` is the attempt that the outcome comes from, whenever the run may end."""

    def __init__(self, start: Start, mode: Mode, choice: Choice | None) -> None:
        self.start = start
        self.choice = choice
        self.leader = start.attempt(first_mode(mode, choice), start.goal)
        self.trials: dict[Mode, Attempt] = {}
        """The short searches in looser modes, if the user's has fallen short."""
        self.supplier: Attempt | None = None
        """One whose rounding the leader will take over, if it is better."""
        self.least_error: int | None = None
        """The leader's error before any was traded for another aim, if some was."""
        self.reason: Remark | None = None
        """Why the leader's mode was chosen, if it was."""

    def give_turn(self, attempt: Attempt, share: float) -> None:
        allowance = self.start.allowance
        attempt.advance(allowance.search.at_most(allowance.turn(share)))

    @property
    def best(self) -> Bounds:
        """What the run would return if it ended now."""
        attempts = [self.leader] if self.supplier is None else [self.leader, self.supplier]
        known = [attempt.incumbent.latest for attempt in attempts]
        return min(known, key=lambda bounds: math.inf if bounds.error is None else bounds.error)

    @property
    def may_try_fare_mode(self) -> bool:
        """Whether fare mode allows all the rules, and is not just distance mode by another name."""
        rules = self.leader.problem.rules
        return rules.relative is None and rules.max_detour is None and not self.start.network.is_forest

    def in_units(self, ticks: int | None) -> Fraction | None:
        return None if ticks is None else self.start.network.in_units(ticks)
