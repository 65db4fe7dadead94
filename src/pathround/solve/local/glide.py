"""The aims of a search that can measure the distances on its integers only some dozens of times.

Each repair makes a few other distances too short, so meeting an aim exactly takes several measurements, however easy
it is. A *glide* does not wait for that. It lowers the aim after every measurement, the more the fewer constraints have
been violated, and holds it only for the last few. The rows of the pool are held to a little less than the aim, so that
one repair also mends the many paths that are nearly as bad.
"""

from dataclasses import dataclass

from pathround.model.terms import Mode
from pathround.runtime.budget import Budget
from pathround.solve.incumbent import Incumbent
from pathround.solve.problem import Finding, Problem
from pathround.solve.tuning import Share, Tuning


@dataclass(frozen=True, kw_only=True)
class GlideTuning(Tuning):
    """When a search glides, and how fast."""

    most_measurements: int = 200
    """It glides if the budget has room for no more measurements than this."""
    least_vertices: int = 20_000
    """A smaller network has too few constraints to tell by their number how hard an aim is."""
    stride: Share = 0.12
    """After a measurement, at most this share is taken off the aim."""
    vertices_per_constraint: int = 500
    least_constraints: int = 200
    """None is, if one separation since the last has found a constraint for so many vertices, and at least so many."""
    landing_measurements: int = 14
    """The aim stays once the budget has room for no more measurements than this."""
    landing_share: Share = 0.5
    """That is at most this share of the glide."""
    last_stride: Share = 0.02
    """From then on, an aim falls only when it is met, and by this share."""
    margin: Share = 0.06
    """The rows are held to this share less than the aim."""


TUNING = GlideTuning()


class Glide:
    """It is off until it begins, and for good once it has ended."""

    def __init__(self, problem: Problem, incumbent: Incumbent, budget: Budget) -> None:
        self._problem = problem
        self._incumbent = incumbent
        self._budget = budget
        self._falling = budget
        """It ends when the aim has to stay."""
        self._most_violated = 0
        """The most constraints that one separation has found since the last measurement."""
        self.is_on = False

    def begin(self) -> None:
        """If the problem and the budget call for it."""
        problem = self._problem
        if problem.hubs is None or problem.rules.mode is not Mode.DISTANCE or self._incumbent.goal is not None:
            return
        cost = problem.hubs.measuring_cost
        measurements = self._budget.repeats(cost)
        self.is_on = problem.network.vertices >= TUNING.least_vertices and measurements <= TUNING.most_measurements
        if self.is_on:
            landing = min(TUNING.landing_measurements, TUNING.landing_share * measurements)
            self._falling = self._budget.without(landing * cost)

    def end(self) -> None:
        self.is_on = False

    def next_aim(self, aim: int, finding: Finding) -> int:
        """The aim after this separation."""
        self._most_violated = max(self._most_violated, len(finding.violated.table))
        if finding.weights is None:
            return aim
        too_many = max(self._problem.network.vertices / TUNING.vertices_per_constraint, TUNING.least_constraints)
        stride = TUNING.stride * max(1 - self._most_violated / too_many, 0)
        self._most_violated = 0
        if self._falling.is_spent:
            stride = float(TUNING.last_stride) if aim > self._incumbent.wanted else 0
        return max(int(min(aim, self._incumbent.wanted) * (1 - stride)), self._incumbent.floor)

    def for_rows(self, aim: int) -> int:
        """The error that the pool's rows are held to."""
        return max(int(aim * (1 - TUNING.margin)), self._incumbent.floor) if self.is_on else aim
