"""The least error of a forest (Corollary 1), or the decision for one bound, with the integers.

The paper sorts all candidate errors, which takes quadratic time. Here the bisection runs over ticks, and each decision
of `sets` also says how far its answer carries. `levels` and `bridges` call `solve_forest`.
"""

from abc import ABC, abstractmethod
from contextlib import suppress
from typing import Protocol

import numpy as np

from pathround.audit.forest import Rooted, heaviest_path, root_forest
from pathround.model.allowed_values import AllowedValues
from pathround.model.arrays import Ints
from pathround.model.network import MAX_ROUNDED_TICKS, Network
from pathround.runtime.budget import Budget, Stopped
from pathround.solve.incumbent import Bounds
from pathround.solve.tree.depths import Depths
from pathround.solve.tree.plan import make_plan
from pathround.solve.tree.ranges import INFINITE
from pathround.solve.tree.sets import Answer, ErrorRangeSets, TooManyRanges

SAMPLE_SIZE = 16
"""Where the error passes this many units, a first search thins each set to this many ranges."""
_LAST_DECISIONS = 5
"""When the budget has room for fewer decisions than this, the integers of the best yes are recovered at once."""


def solve_forest(
    network: Network, lower: Ints, upper: Ints, bound: int | None, budget: Budget, allowed: AllowedValues | None = None
) -> Bounds:
    """Minimise the error, or find one of at most `bound` ticks, with each integer between `lower` and `upper`.

    If only some are `allowed`, those limits must be among them.
    """
    if not network.edges:
        return Bounds(network.baseline(), 0, 0)
    return _Search(network, lower, upper, allowed or AllowedValues(), budget).solve(bound)


def heaviest_sum(rooted: Rooted, values: Ints) -> int:
    """The greatest sum of the edges' values on any path, which may be empty."""
    total, _, _, _ = heaviest_path(rooted, values)
    return total


class Sets(Protocol):
    """What a bisection needs of `ErrorRangeSets` or `HeightSets`."""

    def decide(self, bound: int) -> Answer: ...

    def recover(self, edges: int) -> Ints: ...


class Bisection(ABC):
    """Holds the best rounding so far and a proven bound from the start, so that it can be stopped at any time."""

    def __init__(self, network: Network, rooted: Rooted, weights: Ints, budget: Budget) -> None:
        self._network = network
        self._rooted = rooted
        self._budget = budget
        self._weights = weights
        self._error = self._error_of(weights)
        self._lower_bound = 0
        self._is_tidy = True
        """Whether the weights were chosen with an eye to the nearest integers."""

    @abstractmethod
    def _sets(self, sample_size: int) -> Sets: ...

    @abstractmethod
    def _sample_sizes(self, bound: int) -> tuple[int, ...]:
        """To how many ranges each set is thinned, in one search after another. INFINITE stands for whole sets."""

    def solve(self, bound: int | None) -> Bounds:
        """Minimise the error, or find one of at most `bound` ticks."""
        for sample_size in self._sample_sizes(self._lower_bound if bound is None else bound):
            with suppress(Stopped, TooManyRanges):
                if bound is None and (self._lower_bound < self._error or not self._is_tidy):
                    self._minimise(sample_size)
                elif bound is not None and self._lower_bound <= bound < self._error:
                    self._decide(bound, sample_size)
        if bound is not None and self._error > bound:
            return Bounds(None, None, self._lower_bound)
        return Bounds(self._weights, self._error, self._lower_bound)

    def _decide(self, bound: int, sample_size: int) -> None:
        sets = self._sets(sample_size)
        answer = sets.decide(bound)
        if answer.is_possible:
            self._offer(sets.recover(self._network.edges), is_tidy=True)
        elif sample_size == INFINITE:
            self._lower_bound = answer.proven

    def _minimise(self, sample_size: int) -> None:
        """Search over ticks. Low bounds are the cheap ones, so the bound rises from below by strides that double."""
        sets = self._sets(sample_size)
        unit = self._network.unit_ticks
        needed = self._lower_bound
        enough = self._error
        # Where limits force more than half a unit, what they force is often all.
        bound = needed if 2 * needed > unit else min(unit, enough)
        stride = unit // 2
        slowest = 0.0
        is_secured = False
        while needed < enough:
            meter = self._budget.meter()
            answer = sets.decide(bound)
            slowest = max(slowest, meter.read())
            if answer.is_possible:
                enough = answer.proven
            else:
                needed = min(answer.proven, enough)
                stride = 2 * stride + 1
                if sample_size == INFINITE:
                    self._lower_bound = needed
            # A yes is lost without its weights, so they cannot wait for the end when time is short.
            if not is_secured and enough < self._error and self._budget.repeats(slowest) < _LAST_DECISIONS:
                self._recover(sets, enough)
                enough = min(enough, self._error)
                is_secured = True
            bound = min((needed + enough) // 2, needed + stride)
        if self._error > enough or not self._is_tidy:
            self._recover(sets, enough)

    def _recover(self, sets: Sets, bound: int) -> None:
        if sets.decide(bound).is_possible:
            self._offer(sets.recover(self._network.edges), is_tidy=True)

    def _error_of(self, weights: Ints) -> int:
        errors = weights * self._network.unit_ticks - self._network.ticks
        return max(heaviest_sum(self._rooted, errors), heaviest_sum(self._rooted, -errors))

    def _offer(self, weights: Ints, *, is_tidy: bool) -> None:
        error = self._error_of(weights)
        if error < self._error or (error == self._error and is_tidy and not self._is_tidy):
            self._weights = weights
            self._error = error
            self._is_tidy = is_tidy


class _Search(Bisection):
    """The bisection for a forest whose only rules are limits on its edges, and the values that they may take."""

    def __init__(self, network: Network, lower: Ints, upper: Ints, allowed: AllowedValues, budget: Budget) -> None:
        degrees = np.bincount(np.concatenate([network.tails, network.heads]))
        is_path = bool(degrees.max() <= 2 and np.count_nonzero(degrees) == network.edges + 1)
        # With the busiest vertex as the root, the legs of a spider all run up from their leaves.
        root = np.argmax(degrees == 1) if is_path else np.argmax(degrees)
        nearest = np.clip(allowed.baseline(network), lower, upper)
        super().__init__(network, root_forest(network, int(root)), nearest, budget)
        self._allowed = allowed
        self._lower = lower
        self._upper = upper
        self._lower_bound = self._forced_error()
        self._round_depths(is_path)

    def _forced_error(self) -> int:
        """The error that the limits force on a single edge or a single path."""
        unit = self._network.unit_ticks
        ticks = self._network.ticks
        error = int(np.abs(self._weights * unit - ticks).max())
        least_excess = self._lower * unit - ticks
        least_shortfall = ticks - np.minimum(self._upper, MAX_ROUNDED_TICKS // unit) * unit
        for forced in (least_excess, least_shortfall):
            if forced.max() > 0:
                error = max(error, heaviest_sum(self._rooted, forced))
        return error

    def _round_depths(self, is_path: bool) -> None:
        """Offer a rounding of the depths. Where one path runs through all edges, the best of those is also a bound."""
        network = self._network
        depths = Depths(network, self._rooted)
        lift = network.unit_ticks // 2
        if is_path and (not network.directed or _points_one_way(network)):
            lifts, errors = depths.lifts()
            lift = int(lifts[np.argmin(errors)])
            self._lower_bound = max(self._lower_bound, int(errors.min()))
        if not self._allowed.has_gaps:
            weights = np.clip(depths.rounding(lift), self._lower, self._upper)
            self._offer(weights, is_tidy=is_path and not network.directed)

    def _sample_sizes(self, bound: int) -> tuple[int, ...]:
        """Sets grow with the bound. A large one leaves so much room that a few ranges of each set often do."""
        return (SAMPLE_SIZE, INFINITE) if bound > SAMPLE_SIZE * self._network.unit_ticks else (INFINITE,)

    def _sets(self, sample_size: int) -> ErrorRangeSets:
        self._budget.check()
        steps = make_plan(self._network, self._rooted, self._lower, self._upper)
        return ErrorRangeSets(steps, self._network.unit_ticks, self._budget, sample_size, self._allowed)


def _points_one_way(path: Network) -> bool:
    return bool(np.bincount(path.tails).max() == 1 and np.bincount(path.heads).max() == 1)
