"""The method for a large network in which only the paths between a few vertices count: solve its skeleton.

The skeleton has the same shortest paths, and fewer rivals. So its bounds hold for the whole. Its roundings are spread
over their chains, and the edges outside it are raised until no rival wins, which a sweep of the whole network verifies.
"""

from collections.abc import Callable, Iterator
from typing import Protocol

import numpy as np

from pathround.audit.auditor import Auditor
from pathround.audit.paths.arcs import FAR
from pathround.model.arrays import Flags, Ints
from pathround.model.packed import LOW, Constraints
from pathround.model.rules.rule import Form
from pathround.model.terms import Baseline, Mode
from pathround.runtime.budget import SECOND, Budget, Cost
from pathround.solve.between.skeleton import OUTSIDE, Skeleton, Usage, skeleton_of, usage_of
from pathround.solve.incumbent import Incumbent
from pathround.solve.method import Method, Refused
from pathround.solve.problem import Problem
from pathround.solve.proof.premises import plain_distances

_LEAST_SWEEP_WORK = SECOND // 10
"""Where a sweep takes less, the plain methods do."""
_MOST_SHARE = 0.6
"""They also do if the skeleton has more than this share of the edges."""
_MOST_SOURCES = 5000
"""The distances between all chosen vertices are kept, so there may be only so many."""
_TURN_WORK = SECOND // 4
_TARGET_GROUPS = 16
_MOST_SWEEPS = 30
"""A rounding that rivals still beat after so many is given up."""
_WORTH_SPREADING = 0.6
"""Until the time runs out, a rounding is spread only if it has this share of the last one's error, or less."""
_RESERVED_SWEEPS = 5
"""The last one gets the time of so many sweeps."""


class Solver(Protocol):
    """What works on the skeleton."""

    def advance(self, pause: Budget) -> None: ...

    def close(self) -> None: ...


class SkeletonSearch(Method):
    """`solver_for` makes the solver of the skeleton's problem, which posts on the incumbent that it is given."""

    name = "skeleton search"
    modes = ()
    modes_between = tuple(Mode)
    forms = (Form.LIMIT, Form.TIE, Form.CAP, Form.RELATIVE)

    def __init__(
        self, problem: Problem, incumbent: Incumbent, budget: Budget, solver_for: Callable[[Problem, Incumbent], Solver]
    ) -> None:
        super().__init__(problem, incumbent, budget)
        network = problem.network
        if problem.auditor.whole_work < _LEAST_SWEEP_WORK or len(network.sources) > _MOST_SOURCES or network.is_dense:
            raise Refused("a sweep is quick, or nearly all of the network counts")
        usage = usage_of(problem.auditor, budget)
        has_ties = bool((problem.twin != np.arange(network.edges)).any())
        self._skeleton = skeleton_of(network, problem.with_twins(np.flatnonzero(usage.is_used)), contracts=not has_ties)
        if not 0 < self._skeleton.network.edges < _MOST_SHARE * network.edges:
            raise Refused("the skeleton is not much smaller than the network")

        rules = problem.rules.on_chains(self._skeleton.network, self._skeleton.chain)
        rules = rules if problem.bounds_paths else rules.under(Mode.DISTANCE)
        auditor = Auditor(self._skeleton.network, rules, problem.auditor.team)
        _check_distances(auditor, usage, budget)
        remainders = usage.distances[_is_trip(usage)] % network.unit_ticks
        incumbent.prove(int(np.minimum(remainders, network.unit_ticks - remainders).max(initial=0)))
        self._draft = Incumbent(incumbent.goal, incumbent.wanted)
        on_path = np.zeros(self._skeleton.network.edges, bool)
        self._solver = solver_for(
            Problem(auditor, on_path, problem.span, nearest_error=problem.nearest_error), self._draft
        )

        self._lower, self._upper = problem.edge_limits
        is_outside = self._skeleton.chain == OUTSIDE
        rounding = Baseline.NEAREST if problem.rules.mode is Mode.OBLIVIOUS else Baseline.CEIL
        values = np.where(is_outside, network.baseline(rounding), network.baseline())
        self.values = np.clip(values[problem.twin], self._lower, self._upper)
        """Outside the skeleton, they only rise from one rounding to the next."""
        self._sweep_cost: Cost = 0

    @property
    def is_solved(self) -> bool:
        """Whether the skeleton has nothing left to find."""
        return self._draft.settled

    def close(self) -> None:
        self._solver.close()

    def steps(self) -> Iterator[int]:
        draft = self._draft
        spread_error = None
        while True:
            searching = self._budget.without(_RESERVED_SWEEPS * self._sweep_cost)
            self._solver.advance(searching.counted(_TURN_WORK / SECOND))
            weights, error, lower_bound = draft.bounds
            if self._problem.bounds_paths:
                self._incumbent.prove(lower_bound)
            yield 0  # The solver has counted its own work.
            is_last = draft.settled or searching.is_spent
            if weights is not None and error is not None and error != spread_error:
                is_much_better = spread_error is None or error <= _WORTH_SPREADING * spread_error
                if is_last or is_much_better:
                    spread_error = error
                    yield from self._spread(weights, error)
            if is_last:
                return

    def _spread(self, totals: Ints, error: int) -> Iterator[int]:
        values = self.values
        _share_out(self._problem, self._skeleton, totals, values, (self._lower, self._upper))
        for _ in range(_MOST_SWEEPS):
            meter = self._budget.meter()
            finding = self._problem.examine(values, error, self._budget, groups=_TARGET_GROUPS)
            self._sweep_cost = meter.read()
            if finding.weights is not None:
                self._incumbent.offer(finding.weights, finding.error)
            has_raised = self._raise_rivals(Constraints.join([finding.violated, finding.hints]))
            yield finding.work
            if not has_raised:
                return

    def _raise_rivals(self, violated: Constraints) -> bool:
        """Each rival that is too short gets what it lacks on its edges outside the skeleton, the busiest first."""
        values = self.values
        twin = self._problem.twin
        can_rise = (self._skeleton.chain == OUTSIDE) & (values < self._upper)
        lacking = violated.table[:, LOW] - violated.sums(values)
        line = np.repeat(np.arange(len(lacking)), np.diff(np.append(violated.starts, len(violated.edges))))
        is_candidate = can_rise[violated.edges] & (violated.signs > 0) & (lacking[line] > 0)
        edges = twin[violated.edges[is_candidate]]
        line = line[is_candidate]

        order = np.lexsort((edges, -np.bincount(edges)[edges], line))
        rises = np.zeros_like(values)
        np.maximum.at(rises, edges[order], _even_shares(lacking, line[order]))
        values[:] = np.minimum(values + rises[twin], self._upper)
        return bool(len(edges))


def _even_shares(totals: Ints, groups: Ints) -> Ints:
    """For each member of the sorted `groups`, its part of its group's total. The first get what is left over."""
    sizes = np.bincount(groups)[groups]
    rank = np.arange(len(groups)) - np.searchsorted(groups, groups)
    shares: Ints = (totals[groups] + sizes - 1 - rank) // sizes
    return shares


def _is_trip(usage: Usage) -> Flags:
    return (usage.distances < FAR) & ~np.eye(len(usage.distances), dtype=bool)


def _check_distances(auditor: Auditor, usage: Usage, budget: Budget) -> None:
    """A bound carries over only if the skeleton's shortest paths are the network's. Plain Dijkstra confirms that."""
    network = auditor.network
    ends = network.arrivals[network.sources]
    for source, expected in zip(network.sources.tolist(), usage.distances, strict=True):
        budget.check(auditor.source_work)
        if (plain_distances(auditor.arcs, network.ticks, source, FAR)[ends] != np.minimum(expected, FAR)).any():
            raise AssertionError("the skeleton does not have the distances of its network")


def _share_out(problem: Problem, skeleton: Skeleton, totals: Ints, values: Ints, limits: tuple[Ints, Ints]) -> None:
    """Give the edges of each chain its total. They start from their nearest integers, and those furthest off move."""
    lower, upper = limits
    inside = np.flatnonzero(skeleton.chain != OUTSIDE)
    chain = skeleton.chain[inside]
    values[inside] = np.clip(problem.nearest[inside], lower[inside], upper[inside])
    weights = problem.network.ticks[inside] / problem.network.unit_ticks
    while True:
        lacking = totals.copy()
        np.subtract.at(lacking, chain, values[inside])
        if not lacking.any():
            return
        direction = np.sign(lacking)[chain]
        room = np.where(direction > 0, upper[inside] - values[inside], values[inside] - lower[inside])
        movable = np.flatnonzero((direction != 0) & (room > 0))
        order = movable[np.lexsort(((direction * (values[inside] - weights))[movable], chain[movable]))]
        shares = _even_shares(np.abs(lacking), chain[order])
        values[inside[order]] += direction[order] * np.minimum(shares, room[order])
