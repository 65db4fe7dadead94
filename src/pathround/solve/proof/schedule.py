"""Which bound the prover tries next, and with how much effort.

One try at one bound is a *probe*. The *stride* is the step from the bound that is proven to the next one probed. A
refutation's cost grows steeply with the bound, so strides shorten as it rises, and effort grows when it runs out.
"""

from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from typing import NamedTuple

from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import SECOND
from pathround.solve.incumbent import Incumbent
from pathround.solve.problem import Problem
from pathround.solve.tuning import Growth, Share, Tuning, times


@dataclass(frozen=True, kw_only=True)
class ScheduleTuning(Tuning):
    """How the strides and the effort start and change."""

    first_effort: int = 6 * SECOND
    """The prover may at first spend this much work on one bound."""
    clash_effort_share: Share = Fraction(1, 30)
    """This share of the effort is spent on asking whether any rounding exists."""
    goal_effort_growth: Growth = 1000
    """With a goal there is one bound alone, so each probe of it gets this many times the effort of the last."""
    exhausted_effort_growth: Growth = 2
    """The effort grows by this factor when it has run out."""
    effort_per_refutation_cost: Growth = 8
    """After a refutation, the effort is at least this many times its cost."""
    final_effort_per_cost: Growth = 4
    """The best error itself is probed only if the effort is this many times the cost of the last probe."""
    near_strides: int = 3
    """It must also lie within so many strides."""
    stalled_work: int = 40 * SECOND
    """At most this much work is charged for a bound that no decider can take."""
    first_stride_units: Share = Fraction(1, 2)
    """The first stride is so many units."""
    cheap_refutation_cost: int = SECOND // 8
    """A refutation is cheap if it has cost less work than this."""
    long_stride_share: Share = Fraction(1, 6)
    """After a cheap refutation, the stride is this share of the proven bound."""
    short_stride_share: Share = Fraction(1, 12)
    """After any other refutation, the stride is at most this share of the proven bound."""
    failed_stride_share: Share = Fraction(1, 3)
    """This share is left of a stride that has refuted nothing."""


class Ending(Enum):
    """How a probe can end."""

    REFUTED = auto()
    """No rounding is within the bound."""
    NEEDLESS = auto()
    """A rounding within the bound, or a higher proven bound, has answered the question."""
    EXHAUSTED = auto()
    """The effort ran out, or the decider could not go on."""


class Probe(NamedTuple):
    """How a try at one bound has ended, and all the work that it was."""

    ending: Ending
    cost: int


class Schedule:
    """Chooses bounds between the incumbent's proven bound and its error, and learns from each probe."""

    tuning = ScheduleTuning()

    def __init__(self, problem: Problem, incumbent: Incumbent) -> None:
        self._problem = problem
        self._incumbent = incumbent
        self._stride = times(self.tuning.first_stride_units, problem.network.unit_ticks)
        self._stride_start = 0
        """The bound that was proven when the latest one was chosen."""
        self.effort = self.tuning.first_effort
        """The work that one probe may take."""
        self.last_probe = Probe(Ending.NEEDLESS, cost=0)

    @property
    def clash_effort(self) -> int:
        """The work that a probe of whether any rounding exists may take."""
        return times(self.tuning.clash_effort_share, self.effort)

    def raise_effort_for_goal(self) -> None:
        self.effort = times(self.tuning.goal_effort_growth, self.effort)

    def next_bound(self) -> int:
        """One stride above the proven bound, or just below the best error, where a refutation settles the question."""
        floor = self._incumbent.floor
        wanted = self._incumbent.wanted
        self._stride_start = floor
        is_near = floor + self.tuning.near_strides * self._stride >= wanted
        is_affordable = self.effort >= self.tuning.final_effort_per_cost * self.last_probe.cost
        if is_near and is_affordable:
            return wanted
        # Where nearly all edges are tied to a few, as on a grid, the best error is tried at once.
        if self._problem.has_few_values and wanted < ANY_ERROR and self.last_probe.ending is not Ending.EXHAUSTED:
            return wanted
        return min(floor + self._stride, wanted)

    def learn(self, bound: int, probe: Probe) -> None:
        """Adapt the stride and the effort to how the probe of the latest bound has ended."""
        tuning = self.tuning
        floor = self._incumbent.floor
        self.last_probe = probe
        if probe.ending is Ending.REFUTED:
            if probe.cost < tuning.cheap_refutation_cost:
                self._stride = times(tuning.long_stride_share, floor)
            else:
                self._stride = min(self._stride, times(tuning.short_stride_share, floor))
            self.effort = max(self.effort, times(tuning.effort_per_refutation_cost, probe.cost))
        elif floor > bound:  # A leap has passed it.
            self._stride = times(tuning.long_stride_share, floor)
        else:
            failed_stride = max(min(bound, self._incumbent.wanted) - self._stride_start, 0)
            self._stride = times(tuning.failed_stride_share, failed_stride)
            if probe.ending is Ending.EXHAUSTED:
                self.effort = times(tuning.exhausted_effort_growth, self.effort)
