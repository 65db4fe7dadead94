"""The best rounding within a cap on the error, by the user's further aims. It is to them what an `Incumbent` is.

A search may guess at a rounding's merit from a sample of its own. The ledger measures it anew, on the real distances.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pathround.audit import means
from pathround.model.arrays import Ints
from pathround.model.previous import Previous
from pathround.model.rules import Rules
from pathround.model.terms import NO_ROUTE, Mode
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import SECOND, Budget
from pathround.runtime.work import uncounted
from pathround.solve.incumbent import Incumbent
from pathround.solve.lockstep import Shared
from pathround.solve.problem import Finding, Problem

_MEASURING_WORK = SECOND // 2
"""The trips of a demand are measured from as many origins as this work allows."""
_MOST_EQUAL_PAIRS = 400_000
"""Without a demand, about so many pairs are measured."""
_FEWEST_ORIGINS = 64
_BIAS_WORTH = Fraction(3, 100)
"""With a demand, a rounding that has no bias is worth a mean error that is larger by this share."""
_LARGE_BIAS = Fraction(2, 1000)
"""That worth falls in proportion to the bias, and from this one on nothing of it is left."""


class Merit(NamedTuple):
    """Less is better, and an earlier field counts more."""

    changed_fares: int
    """The trips whose count differs from the published one, where fares count."""
    changed_edges: int
    broken_splits: int
    mean: Fraction
    """The mean error in ticks, with a surcharge on the bias."""
    off_nearest: int
    """By how much all integers together differ from the nearest."""


class _State(NamedTuple):
    best: Finding | None = None
    merit: Merit | None = None
    changes_bound: int = 0


class Ledger:
    """Safe to share between threads. Each better rounding goes to the `incumbent` at once.

    Without `weighs_trips` the mean error is left out of the merit, as on a network that is too large for it.
    """

    def __init__(
        self,
        problem: Problem,
        incumbent: Incumbent,
        cap: int,
        previous: Previous | None,
        *,
        has_demand: bool,
        weighs_trips: bool,
    ) -> None:
        self.problem = problem
        self.incumbent = incumbent
        self.cap = cap
        """The largest error that a rounding may have, in ticks."""
        self.previous = previous
        self.has_demand = has_demand
        self.weighs_trips = weighs_trips
        self.state = Shared(_State())
        self.distances = problem.auditor.with_rules(Rules(problem.network, Mode.FARE))
        """An auditor whose jobs find the distances, whatever the problem's mode."""
        self._origins = _origins_to_measure(problem)
        self._last_lengths: means.Lengths | None = None

    @property
    def best(self) -> Ints | None:
        finding = self.state.value.best
        return None if finding is None else finding.weights

    @property
    def merit(self) -> Merit | None:
        return self.state.value.merit

    @property
    def changes_bound(self) -> int:
        """Proven: no rounding within the cap changes fewer published integers."""
        return self.state.value.changes_bound

    @property
    def has_fewest_changes(self) -> bool:
        """Whether it is proven that no rounding changes less than the best."""
        if self.merit is None:
            return False
        return self.merit.changed_fares == 0 and self.merit.changed_edges == self.changes_bound

    def lengths(self, weights: Ints, budget: Budget) -> means.Lengths:
        """The trips that the merit is taken from. They are the same for all integers."""
        job = self.distances.job(weights, ANY_ERROR, budget)
        return means.lengths_from(self.problem.network, self._origins, means.measure_by(job), budget)

    def trips(self, weights: Ints, budget: Budget) -> means.Lengths:
        """The same, for a caller that needs only their true distances."""
        if self._last_lengths is None:
            with uncounted():
                self._last_lengths = self.lengths(weights, budget)
        return self._last_lengths

    def offer(self, finding: Finding, budget: Budget) -> means.Totals | None:
        """Record the finding if it is a rounding within the cap, and the best. Returns its totals, if it has them."""
        weights = finding.weights
        if weights is None or finding.error > self.cap:
            return None
        previous = self.previous
        if self.merit is not None and previous is None and not weights.any():  # Those tell no routes apart.
            return None
        changed_edges = 0 if previous is None else len(previous.changed(weights))
        if changed_edges < self.changes_bound:
            raise AssertionError(f"a rounding has {changed_edges} changes, below the bound of {self.changes_bound}")
        lengths = self.lengths(weights, budget) if self.weighs_trips else None
        self._last_lengths = lengths
        totals = None if lengths is None else means.Totals.of(lengths)
        merit = Merit(
            changed_fares=0 if lengths is None else self._changed_fares(lengths),
            changed_edges=changed_edges,
            broken_splits=0 if previous is None else len(previous.broken_splits(weights)),
            mean=Fraction(0) if totals is None else totals.mean_ticks * self._surcharge(totals),
            off_nearest=int(np.abs(weights - self.problem.nearest).sum()),
        )
        best = Finding.of_rounding(weights, finding.error, is_exact=finding.is_exact)

        def offered(state: _State) -> _State:
            return state._replace(best=best, merit=merit) if state.merit is None or merit < state.merit else state

        self.state.change(offered)
        if self.state.value.best is best:
            self.hand_over()
        return totals

    def hand_over(self) -> None:
        """Give the incumbent the best rounding. After threads have worked on both, it may hold the best of only one."""
        best = self.state.value.best
        if best is not None and best.weights is not None:
            self.incumbent.trade(best.weights, best.error, is_exact=best.is_exact)

    def prove(self, changes: int) -> None:
        """Record that no rounding within the cap has fewer changes."""

        def proven(state: _State) -> _State:
            if state.merit is not None and state.merit.changed_edges < changes:
                raise AssertionError(f"the bound {changes} is above a rounding's {state.merit.changed_edges} changes")
            return state._replace(changes_bound=max(state.changes_bound, changes))

        self.state.change(proven)

    def _changed_fares(self, lengths: means.Lengths) -> int:
        if self.previous is None or self.previous.fares is None:
            return 0
        published = self.previous.fares.between(lengths.origins, lengths.destinations)
        is_changed = (published != NO_ROUTE) & (published != lengths.rounded // self.problem.network.unit_ticks)
        return int(is_changed.sum() if lengths.counts is None else lengths.counts[is_changed].sum())

    def _surcharge(self, totals: means.Totals) -> Fraction:
        if not self.has_demand:
            return Fraction(1)
        bias = _LARGE_BIAS if totals.bias is None else min(abs(totals.bias), _LARGE_BIAS)
        return 1 + _BIAS_WORTH * bias / _LARGE_BIAS


def _origins_to_measure(problem: Problem) -> Ints:
    network = problem.network
    origins = means.origins_of(network)
    most = _MEASURING_WORK * len(network.sources) // max(problem.auditor.whole_work, 1)
    if network.trips is None:
        most = min(most, _MOST_EQUAL_PAIRS // max(len(origins), 1))
    return means.some_of(origins, max(most, _FEWEST_ORIGINS))
