"""How one run cuts its time limit into budgets.

The search stops a little before the limit, to leave time for the second aims. Audits may pass it a little, because a
rounding that is not verified is worth nothing.
"""

import math
from dataclasses import dataclass, replace

from pathround.model.dataset import Dataset
from pathround.runtime.budget import SECOND, Budget, Cost

USUAL_LIMIT = 30
"""Seconds, where the user gives no time limit."""
_USUAL_VERTICES = 100_000
"""A network gets that much for every so many vertices."""
_PLAIN_PORTIONS = 4
"""Each further portion counts twice, as labels grow faster than the network."""
GRACE = 1.0
"""Seconds past the time limit that audits may take."""
AFTER_STOP = 0.7
"""The same after Ctrl-C or `stop`."""
LONGEST = 600.0
"""Seconds. A longer time limit makes no share of it any longer, so that a run without a limit has finite turns."""

_SECOND_AIMS_SHARE = 0.04
"""Of the time limit, what is held back for the second aims."""
_FIGURES_SHARE = 0.05
"""Of the time limit, what an audit may spend on the figures that need all pairs."""
_FIRST_AUDIT_OVERRUN = 0.05
"""The share of the time limit by which the first audit, or an exact method, may pass it."""
_SECOND_AIMS_OVERRUN = 0.02
_LAST_AUDIT_OVERRUN = 0.08


def default_limit(data: Dataset, searches: int) -> int:
    """Several searches share the usual limit, unless the network is large. A forest never needs more."""
    vertices = len(data.names)
    if vertices <= _USUAL_VERTICES or len(data.tails) < vertices:
        return USUAL_LIMIT
    portions = math.ceil(vertices / _USUAL_VERTICES)
    return searches * USUAL_LIMIT * (portions + max(portions - _PLAIN_PORTIONS, 0))


@dataclass(frozen=True)
class Allowance:
    """What one attempt may use."""

    limit: float
    """The seconds that it can hope for."""
    search: Budget
    """For the general methods."""
    exact: Budget
    """For the exact methods, which have nothing to show before they end."""
    whole: Budget
    """Ends only with the run."""
    figures_work: float
    """The work that an audit may spend on the figures that need all pairs."""

    def at_most(self, seconds: float) -> "Allowance":
        return replace(
            self,
            limit=min(self.limit, seconds),
            search=self.search.at_most(seconds),
            exact=self.exact.at_most(seconds),
        )

    def searching_for(self, seconds: float) -> "Allowance":
        """As `at_most`, but the exact methods may still run to their end."""
        return replace(self, limit=min(self.limit, seconds), search=self.search.at_most(seconds))

    def without(self, cost: Cost) -> "Allowance":
        """The search ends early enough to leave this cost for a later step."""
        return replace(self, search=self.search.without(cost))

    def turn(self, share: float) -> float:
        """The seconds of a turn that has this share of the time."""
        return share * min(self.limit, LONGEST)


class Schedule:
    """Times are in seconds since the run began. `whole` has no limit, and ends on Ctrl-C."""

    def __init__(self, limit: float, whole: Budget, patience: float | None) -> None:
        self.limit = limit
        self.whole = whole
        self.first_audit_end = limit * (1 + _FIRST_AUDIT_OVERRUN) + GRACE
        held_back = limit * _SECOND_AIMS_SHARE
        # The second aims are not after a better error or bound, so they get no more than the user's patience.
        self.second_aims_seconds = max(min(held_back, patience or math.inf), GRACE)

    @property
    def now(self) -> float:
        return self.whole.seconds_spent

    @property
    def seconds_to_limit(self) -> float:
        """For progress reports."""
        return self.limit - (self.now if self.whole.is_counted else self.whole.elapsed)

    def until(self, time: float) -> Budget:
        return self.whole.at_most(time - self.now)

    def for_attempts(self) -> Allowance:
        return Allowance(
            limit=self.limit,
            search=self.until(self.limit * (1 - _SECOND_AIMS_SHARE)),
            exact=self.until(self.first_audit_end - GRACE / 2),
            whole=self.whole,
            figures_work=SECOND * max(_FIGURES_SHARE * min(self.limit, LONGEST), GRACE),
        )

    def for_second_aims(self, times: float = 1) -> Budget:
        """So many times what has been held back for them, in counted work, but only a little past the limit."""
        latest = self.limit * (1 + _SECOND_AIMS_OVERRUN) + GRACE / 2
        return self.until(latest).counted(times * self.second_aims_seconds)

    def for_last_audit(self) -> Budget:
        if self.whole.is_stopped:
            return Budget(AFTER_STOP)
        return self.until(self.limit * (1 + _LAST_AUDIT_OVERRUN) + 1.5 * GRACE)
