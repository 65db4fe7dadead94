"""The exact judgement of zones, by whichever of hub labels and a sweep is quicker on the network."""

import numpy as np

from pathround.audit.hubs.audit import Extreme, Hubs
from pathround.audit.hubs.effort import TooCostly
from pathround.model.arrays import Ints
from pathround.model.packed import Constraints
from pathround.runtime.budget import Budget, Cost
from pathround.solve.problem import Finding, Problem


class Verifier:
    """For a problem with no idle edges, in any mode but oblivious."""

    def __init__(self, problem: Problem, budget: Budget, *, prefers_sweeps: bool = False) -> None:
        self._problem = problem
        self._budget = budget
        self._hubs = None if prefers_sweeps or problem.rules.relative is not None else problem.hubs

    @property
    def least_cost(self) -> Cost:
        """What new labels are known to take. Integers that have been measured before take nothing."""
        return 0 if self._hubs is None else self._hubs.measuring_cost

    def examine(self, weights: Ints, bound: int) -> Finding:
        """As `Problem.examine` from all sources. It flags the faulty ones by vertex, and perhaps only the worst."""
        if self._hubs is not None:
            try:
                return self._problem.screen(weights, self._budget) or self._by_labels(self._hubs, weights, bound)
            except TooCostly:
                self._hubs = None
        finding = self._problem.examine(weights, bound, self._budget)
        if not len(finding.faulty):
            return finding
        faulty = np.zeros(self._problem.network.vertices, bool)
        faulty[self._problem.network.sources] = finding.faulty
        return finding._replace(faulty=faulty)

    def _by_labels(self, hubs: Hubs, weights: Ints, bound: int) -> Finding:
        problem = self._problem
        extremes = [hubs.distance_error(weights, self._budget)]
        if problem.bounds_paths:
            extremes.append(hubs.error(weights, self._budget)[0])
        faulty = np.zeros(problem.network.vertices, bool)
        for extreme in extremes:
            if extreme.source is not None and extreme.ticks > bound:
                faulty[extreme.source] = True
        finding = Finding(Constraints.join(), hubs.measuring_work, faulty)

        too_far = self._overrun(hubs, weights).source if problem.rules.is_capped else None
        if too_far is not None:
            faulty[too_far] = True
            return finding
        error = max(extreme.limit for extreme in extremes)
        is_exact = any(extreme.ticks == error for extreme in extremes)
        return finding._replace(weights=weights, error=error, is_exact=is_exact)

    def _overrun(self, hubs: Hubs, weights: Ints) -> Extreme:
        cap = self._problem.rules.cap
        if self._problem.bounds_paths:
            return hubs.overrun(weights, cap, self._budget)[0]
        return hubs.distance_overrun(weights, cap, self._budget)
