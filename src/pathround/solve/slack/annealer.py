"""One round of annealing: it cools over several epochs, and has the values examined after each.

The constraints that they violate then join the pool, and the routes that have become shortest join the sample. Only
what has been verified goes to the ledger.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from pathround.audit.means import Totals
from pathround.model.arrays import Ints
from pathround.runtime.budget import SECOND, Budget
from pathround.solve.local.pool import Pool
from pathround.solve.local.separators import HubSeparator
from pathround.solve.local.walk import Assignment, go_to, retreat, walk
from pathround.solve.problem import Finding
from pathround.solve.slack.anneal import COST, LEAST, MOST_WEIGHT, SIGNED_ERROR, Prices, State, anneal
from pathround.solve.slack.costs import EdgeCosts
from pathround.solve.slack.ledger import Ledger
from pathround.solve.slack.routes import Sample
from pathround.solve.slack.squares import Squares

_SLICE_WORK = SECOND // 50
"""Annealing yields after about so much."""
_CALL_WORK = 30_000
"""The work of one call of a kernel from Python."""
_REVIEW_WORK = 300_000
"""The work of judging some values, beside their sweep."""
_INDEXING_WORK = 10
"""The work of indexing the sample, for each edge of its routes."""
_ANNEALING_PER_REVIEW = 2.5
"""An epoch anneals for so many times the work of its review."""
_COOLING_SHARE = 0.8
"""A round is cold after this share of the time that is left. The rest is for having it verified."""
_MOST_REVIEWS = 300
"""At the end of a round, the values are examined and repaired up to so often."""
_FIRST_MOVE_WORK = 20
"""A first pass is expected to take so much for each edge of a move."""
_QUENCHING_PASSES = 4
_WALKING_SLICES = 25
_WALKING_PULL = 1.5
"""Local search gets so many slices, and is pulled so strongly towards the values that it starts from."""
_TARGET_GROUPS = 8
"""Each may give a source one violated constraint."""


class Round(NamedTuple):
    """What one round anneals, and how."""

    start: Ints
    passes: int
    heats: tuple[float, ...]
    """The temperature goes through these, and takes equally long from each to the next."""
    prices: Prices
    fading: float
    """The share of its weight that a row loses in one of the first passes."""
    squares: Squares | None = None
    """If given, it prices the trips in place of the sample."""
    is_cautious: bool = False
    """Whether no row may ever be violated. Where a new one is, the values retreat towards the ledger's best."""

    def heat_at(self, progress: float) -> float:
        return float(np.exp(np.interp(progress, np.linspace(0, 1, len(self.heats)), np.log(self.heats))))


class Annealer:
    """Keeps the pool and the sample from round to round."""

    def __init__(
        self, ledger: Ledger, pool: Pool, assignment: Assignment, edges: EdgeCosts, sample: Sample, budget: Budget
    ) -> None:
        problem = ledger.problem
        self._ledger = ledger
        self._problem = problem
        self._pool = pool
        self._assignment = assignment
        self._edges = edges
        self._sample = sample
        self._budget = budget
        self._hub_separator = None
        if problem.hubs is not None and problem.bounds_paths:
            self._hub_separator = HubSeparator(problem, problem.hubs, budget)
        self._totals = np.zeros(LEAST + 1)
        self._least_values = assignment.values.copy()
        self._unseen_error = 0.0
        """What the real mean signed error has last exceeded that of the sample or the squares by."""
        self._pass_work = 1.0
        self._review_work = problem.auditor.whole_work / 4 + _REVIEW_WORK
        self.work = 0
        self._has_walked = False
        """Whether all rows have the greatest weight, so that no descent undoes what local search has found."""
        self._reviewed = b""
        """The values that were examined last."""

    def run(self, round_: Round) -> Iterator[int]:
        """The round is cut short if the time would not suffice."""
        for work in self._epochs(round_):
            self.work += work
            yield work

    def _epochs(self, round_: Round) -> Iterator[int]:
        self._unseen_error = 0.0
        if self._has_walked:
            self._has_walked = False
            self._pool.set_weights(1)
        entries = len(self._sample.costs.trip) if round_.squares is None else len(round_.start) ** 2 // 64
        self._pass_work = float(_FIRST_MOVE_WORK * len(self._pool.moves.edge) + entries)
        yield self._go_to(round_, round_.start)
        work_at_start = self._budget.work_left
        progress = 0.0
        while progress < 1:
            if work_at_start < np.inf:
                progress = max(progress, min((1 - self._budget.work_left / work_at_start) / _COOLING_SHARE, 1))
            passes = min(int(_ANNEALING_PER_REVIEW * self._review_work / self._pass_work) + 1, round_.passes)
            begin = progress
            progress = min(progress + passes / round_.passes, 1)
            yield from self._anneal(round_, begin, progress, passes)
            if progress < 1 and self._is_news():
                yield self._review(round_)
        yield from self._settle(round_)

    def _anneal(self, round_: Round, begin: float, end: float, passes: int) -> Iterator[int]:
        """One epoch, between these shares of the round. It ends on the best values that have met the pool."""
        slices = int(min(passes * self._pass_work // _SLICE_WORK + len(round_.heats) - 1, passes))
        self._totals[LEAST] = np.inf
        for first, last in pairwise(np.linspace(begin, end, slices + 1).tolist()):
            fading = round_.fading * (1 - (first + last) / 2)
            work = anneal(self._state(round_), round_.heat_at(first), round_.heat_at(last), fading, passes // slices)
            self._pass_work = (self._pass_work + work / (passes // slices)) / 2
            yield work + _CALL_WORK
        if self._totals[LEAST] < np.inf and (self._least_values != self._assignment.values).any():
            yield self._go_to(round_, self._least_values)

    def _settle(self, round_: Round) -> Iterator[int]:
        """Descend, examine and repair, until the values are verified and the sample knows their routes."""
        for _ in range(_MOST_REVIEWS):
            if not round_.is_cautious or self._is_verified():
                yield anneal(self._state(round_), 0.0, 0.0, 0.0, _QUENCHING_PASSES) + _CALL_WORK
            if self._pool.violated_count:
                yield from self._walk(round_)
            if self._pool.violated_count or not self._is_news():
                return
            yield self._review(round_)

    def _walk(self, round_: Round) -> Iterator[int]:
        """Where the cheapest repairs go in circles, local search finds values nearby that meet the pool."""
        pool = self._pool
        assignment = self._assignment
        assignment.ideal[:] = assignment.values
        pool.set_weights(1)
        for _ in range(_WALKING_SLICES):
            if pool.violated_count:
                yield walk(pool.table, pool.moves, assignment, _WALKING_PULL, _SLICE_WORK) + _CALL_WORK
                pool.fade()
        pool.set_weights(MOST_WEIGHT)
        self._has_walked = True
        self._add_up(round_)

    def _is_verified(self) -> bool:
        return self._reviewed == self._assignment.values.tobytes()

    def _is_news(self) -> bool:
        values = self._assignment.values
        best = self._ledger.best
        return not self._is_verified() and (best is None or bool((best != values[self._problem.twin]).any()))

    def _review(self, round_: Round) -> int:
        """Have the values examined, and learn from them. Returns the work."""
        values = self._assignment.values
        self._reviewed = values.tobytes()
        if self._hub_separator is not None:
            finding = self._hub_separator.separate(values, self._ledger.cap, self.work)
        else:
            finding = self._problem.examine(values, self._ledger.cap, self._budget, groups=_TARGET_GROUPS)
        totals = self._ledger.offer(finding, self._budget)
        if round_.is_cautious:
            self._retreat(finding)
        else:
            self._pool.trim()
            self._pool.add(finding.violated, values)
            self._pool.add(finding.hints, values)
        work = finding.work + _REVIEW_WORK
        if round_.squares is None and self._sample.find_rivals(values):
            self._sample.index(self._pool.moves)
            work += _INDEXING_WORK * self._sample.edge_count
        self._add_up(round_, totals)
        self._review_work = work
        return work

    def _retreat(self, finding: Finding) -> None:
        """A detour can be avoided in more ways than its row says, so even the best rounding may break a row."""
        pool = self._pool
        best = self._ledger.best
        assert best is not None
        pool.add(finding.violated.where(finding.violated.met_by(best)), self._assignment.values)
        pool.set_weights(MOST_WEIGHT)
        retreat(pool.table, pool.moves, self._assignment, best)

    def _state(self, round_: Round) -> State:
        pool = self._pool
        costs = (self._edges, self._sample.costs, round_.squares or Squares.none(), round_.prices)
        return State(pool.table, pool.moves, self._assignment, *costs, self._totals, self._least_values)

    def _go_to(self, round_: Round, values: Ints) -> int:
        assignment = self._assignment
        go_to(self._pool.table, self._pool.moves, assignment, np.clip(values, assignment.lower, assignment.upper))
        self._add_up(round_)
        return _CALL_WORK + self._sample.edge_count // 2

    def _add_up(self, round_: Round, real: Totals | None = None) -> None:
        """Work the costs out anew. The `real` totals of the values correct what is known of the bias."""
        values = self._assignment.values
        if round_.squares is None:
            cost, signed_error = self._sample.add_up(self._edges, values)
        else:
            cost, signed_error = round_.squares.add_up(values)
        if real is not None and real.trips and round_.prices.bias:
            unit = self._problem.network.unit_ticks
            self._unseen_error = (real.rounded - real.true) / real.trips / unit - signed_error
        self._totals[COST] = cost
        self._totals[SIGNED_ERROR] = signed_error + self._unseen_error
