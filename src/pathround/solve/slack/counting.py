"""The least number of published integers that a rounding within the cap must change, with a proof.

It is a SAT decider whose formula prefers the published values, as `proof/preferences.py` describes. The count that it
reaches is a bound at any time. If it runs to the end, its last solution is a rounding with just so many changes.
"""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from pathround.audit.paths.zeros import TooManyZeroPaths
from pathround.model.arrays import Ints
from pathround.model.previous import NEW, Previous
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import Budget
from pathround.solve.fares.decider import FareSat
from pathround.solve.incumbent import Incumbent
from pathround.solve.problem import Finding, Problem
from pathround.solve.proof.decider import Answer, TooHard
from pathround.solve.proof.encoding import Domain, TooWide
from pathround.solve.proof.sat_decider import Sat
from pathround.solve.proof.sat_process import SatLost, SatProcess
from pathround.solve.slack import mending
from pathround.solve.slack.ledger import Ledger


class ChangeCount:
    """Raises the ledger's bound until that is met, or the formula grows too large."""

    def __init__(self, ledger: Ledger, previous: Previous, budget: Budget) -> None:
        self._ledger = ledger
        self._previous = previous
        self._budget = budget
        self._process = SatProcess(budget, ledger.problem.network.edges)

    def steps(self) -> Iterator[int]:
        ledger = self._ledger
        if ledger.cap >= ANY_ERROR:
            return
        counter = _FareCounter if ledger.problem.needs_fare_methods else _Counter
        with suppress(TooWide, TooHard, TooManyZeroPaths, SatLost):
            for work in counter(ledger, self._previous, self._budget, self._process).steps():
                if ledger.merit is not None and ledger.merit.changed_edges == ledger.changes_bound:
                    return
                yield work

    def close(self) -> None:
        self._process.close()


def forced_changes(problem: Problem, previous: Previous, cap: int) -> int:
    """The published integers that lie outside their domains, which is a bound that needs no search."""
    lower, upper = mending.widened(problem, previous, problem.domains(cap))
    return int(np.count_nonzero((previous.values != NEW) & ((previous.values < lower) | (previous.values > upper))))


class _Counter(Sat):
    """An edge that the formula does not have keeps its published integer."""

    def __init__(self, ledger: Ledger, previous: Previous, budget: Budget, process: SatProcess) -> None:
        problem = ledger.problem
        self._ledger = ledger
        self._previous = previous
        is_touched = mending.mended(problem, previous) != previous.values
        super().__init__(problem, Incumbent(ledger.cap), budget, ledger.cap, is_touched.astype(np.int64), process)
        published = mending.allowed(problem, previous, mending.as_published(problem, previous))
        self._guess = np.clip(published, self._lower, self._upper)
        self._is_told = np.zeros(problem.network.edges, bool)
        """The edges whose published integer the formula knows."""
        self._process.call("add", self._new_domains(previous.changed(self._guess)), ())

    def _domains(self, bound: int) -> tuple[Ints, Ints]:
        """An edge that no shortest path holds gains nothing by rising further above the way between its ends."""
        problem = self._problem
        lower, upper = super()._domains(bound)
        if not problem.is_between:
            enough = problem.limits.lower.copy()
            np.maximum.at(enough, problem.twin, (problem.network.ticks + bound) // problem.network.unit_ticks + 1)
            in_sums = problem.with_twins(problem.rules.sums.edges)
            upper = problem.rules.with_room(np.where(in_sums, upper, enough[problem.twin]), upper)
        return mending.widened(problem, self._previous, (lower, upper))

    def _new_domains(self, edges: Ints) -> dict[int, Domain]:
        """Twins join the formula together, as a change to one is a change to all."""
        return super()._new_domains(np.flatnonzero(self._problem.with_twins(edges)))

    def _solve(self) -> Answer:
        untold = np.flatnonzero(self._is_in_formula & ~self._is_told & (self._previous.values != NEW))
        if len(untold):
            self._is_told[untold] = True
            published = self._previous.values[untold].tolist()
            self._process.call("prefer", dict(zip(untold.tolist(), published, strict=True)))
        answer = super()._solve()
        if answer.refuted_below is None and self._broken_preferences > self._ledger.changes_bound:
            self._check_premises(self._used())
            self._ledger.prove(self._broken_preferences)
        return answer

    def steps(self) -> Iterator[int]:
        yield from super().steps()
        weights, error, _ = self._incumbent.bounds
        if self.refutation is not None:
            self._ledger.incumbent.prove(self._ledger.cap + 1)
        elif weights is not None and error is not None:
            self._ledger.offer(Finding.of_rounding(weights, error), self._budget)


class _FareCounter(_Counter, FareSat):
    """The same on the formula of fare mode."""
