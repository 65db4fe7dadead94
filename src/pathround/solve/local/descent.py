"""A start for `search` on a large network: a descent that minimises a soft maximum of the errors of the hubs' paths.

The soft maximum is the sum of cosh(λ · error). A small λ weighs all paths alike and a large one only the worst, so λ
rises from pass to pass. A pass visits each vertex and makes the best joint move of its edges, by `vertex_moves`.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pathround.audit.hubs.audit import Hubs
from pathround.audit.hubs.effort import slices
from pathround.model.arrays import Floats, Ints
from pathround.model.packed import Constraints
from pathround.model.terms import Mode
from pathround.runtime.budget import Budget
from pathround.runtime.compiled import as_int, kernel
from pathround.solve.local.path_sums import ABOVE, BELOW, OVER, STALE, UNDER, PathSums, path_sums_of, update_sums
from pathround.solve.local.separators import HubSeparator
from pathround.solve.local.vertex_moves import MAX_EXPONENT, NO_SLOT, Star, Terms, move_vertices
from pathround.solve.problem import Finding, Problem
from pathround.solve.tuning import Tuning

_BRANCH_WORK = 25
"""The work of one branch in a pass."""
_NODE_WORK = 150
"""The work of one node in a pass, beside that of its branches."""
_MANY_BRANCHES = 20_000_000
"""With more, the memory of the sums is worth more than the index of the integers that were measured last."""
_BRANCHES_PER_SLICE = 100_000
"""A pass yields after about this many branches."""


@dataclass(frozen=True, kw_only=True)
class DescentTuning(Tuning):
    """How long a descent takes, and what it minimises."""

    fewest_passes: int = 3
    """It plans at least this many passes."""
    most_passes: int = 16
    """It plans at most this many passes."""
    first_sharpness: float = 5
    """In the first pass, λ times the error is this."""
    last_sharpness: float = 35
    """Towards the last pass, λ times the error rises to this."""
    distance_lift_units: float = 0.3
    """In distance mode, it aims to make every path too long by this many units."""
    distance_pull: float = 1.0
    """In distance mode, an edge's own error counts this much, in place of the paths that are not shortest."""
    reserved_measurements: float = 2.5
    """In distance mode, it leaves this many times the cost of measuring the distances for what follows."""


TUNING = DescentTuning()


class Descent:
    """Improves a copy of `values` within their domains."""

    def __init__(self, problem: Problem, hubs: Hubs, values: Ints, domains: tuple[Ints, Ints], budget: Budget) -> None:
        self._problem = problem
        self._hubs = hubs
        self._budget = budget
        self._in_distance_mode = problem.rules.mode is Mode.DISTANCE
        network = problem.network
        index, carried = hubs.indexes.true(values[problem.twin], budget)

        if not network.is_symmetric_under(problem.twin):
            index = hubs.indexes.both_ways(index, budget)
        # After the edges come the terms that cannot move: each arc inside a component of zero weight, and the roots.
        inner_errors = (carried.low + carried.high)[len(index.edge) :] / (2 * network.unit_ticks)
        root_ideal = TUNING.distance_lift_units if self._in_distance_mode else 0.0
        fixed_ideals = np.append(-inner_errors, root_ideal)
        zeros = np.zeros(len(fixed_ideals), np.int64)
        lower, upper = domains
        self._terms = Terms(
            values=np.append(values, zeros),
            lower=np.append(lower, zeros),
            upper=np.append(upper, zeros),
            ideal=np.append(problem.centres / network.unit_ticks, fixed_ideals),
            slot=np.full(network.edges + len(zeros), NO_SLOT),
            table=np.zeros(0, np.int64),
        )
        if len(index.paths.branches.arc) > _MANY_BRANCHES:
            hubs.indexes.forget_rounded()
        term_of_arc = np.append(problem.twin[index.edge], network.edges + np.arange(len(zeros)))
        self._paths = path_sums_of(index.paths.branches, term_of_arc, budget)
        self.values = self._terms.values[: network.edges]
        self.error = hubs.error(self.values[problem.twin], budget)[0].ticks
        """The error of the shortest paths, in ticks, after the last whole pass."""

    def keep_to(self, table: Ints, values: Ints) -> None:
        """Go on from these values, and take only those of the table."""
        self._terms = self._terms._replace(table=table)
        self.values[:] = values
        self.error = self._hubs.error(values[self._problem.twin], self._budget)[0].ticks

    def traffic(self) -> Floats:
        """For each edge, how many of the hubs' paths use it or one of its twins."""
        self._set_rate(0)
        traffic = np.zeros(len(self._terms.values))
        for begin, end in slices(len(self._paths.term), self._budget):
            _add_traffic(self._paths, traffic, begin, end)
        return traffic[self._problem.twin]

    def passes(self, work: float) -> Iterator[Finding]:
        """Descend for about so much work, and yield that of each slice. In oblivious mode, also yield roundings."""
        problem = self._problem
        nodes = np.arange(len(self._paths.node_start) - 2)
        pass_work = _BRANCH_WORK * len(self._paths.term) + _NODE_WORK * len(nodes)
        affordable = work // pass_work
        passes_left = int(np.clip(affordable, TUNING.fewest_passes, TUNING.most_passes))
        sharpness = TUNING.first_sharpness
        while passes_left > 0:
            meter = self._budget.meter()
            rate = sharpness / max(self.error / problem.network.unit_ticks, 1)
            for slice_work in self._pass(nodes, rate):
                yield Finding(Constraints.join(), slice_work)
            nodes = nodes[::-1]
            yield self._judge()

            # Where work is slow, the budget shortens the plan, so that its last passes and their audit are not lost.
            reserve = TUNING.reserved_measurements * self._hubs.measuring_cost if self._in_distance_mode else 0.0
            passes_left = int(min(passes_left - 1, self._budget.without(reserve).repeats(meter.read())))
            sharpness *= (TUNING.last_sharpness / sharpness) ** (1 / max(passes_left, 2))

    def _judge(self) -> Finding:
        """Measure the error of the shortest paths. The finding has the values if they meet the rules."""
        problem = self._problem
        weights = self.values[problem.twin]
        if self._in_distance_mode or problem.screen(weights, self._budget) is not None:
            worst, _ = self._hubs.error(weights, self._budget)
            self.error = worst.ticks
            return Finding(Constraints.join(), 0)
        finding = HubSeparator(problem, self._hubs, self._budget).on_paths(weights)
        self.error = finding.error
        return Finding.of_rounding(None if finding.weights is None else problem.completed(weights), finding.error)

    def _set_rate(self, rate: float) -> None:
        """Make this λ."""
        paths = self._paths
        branches = len(paths.term)
        exponents = np.clip(rate * (self._terms.values - self._terms.ideal), -MAX_EXPONENT, MAX_EXPONENT)
        paths.factor[:, OVER] = np.exp(exponents)
        paths.factor[:, UNDER] = np.exp(-exponents)
        paths.flags[:] |= STALE << BELOW | STALE << ABOVE
        # Without this, the first vertex would work out most of the sums, with no look at the budget.
        for begin, end in slices(branches, self._budget):
            _update_sums_below(paths, branches - end, branches - begin)

    def _pass(self, nodes: Ints, rate: float) -> Iterator[int]:
        """Visit the nodes in this order, with `rate` as λ, and yield the work of each slice."""
        paths = self._paths
        branches = len(paths.term)
        self._set_rate(rate)
        star = Star.empty()
        pull = TUNING.distance_pull if self._in_distance_mode else 0.0
        for part in np.array_split(nodes, 1 + branches // _BRANCHES_PER_SLICE):
            self._budget.check()
            move_vertices(paths, self._terms, star, part.copy(), rate, pull)
            branches_visited = int((paths.node_start[part + 1] - paths.node_start[part]).sum())
            yield _BRANCH_WORK * branches_visited + _NODE_WORK * len(part)


@kernel
def _update_sums_below(paths: PathSums, begin: int, end: int) -> None:
    for branch in range(end - 1, begin - 1, -1):
        update_sums(paths, branch, as_int(BELOW))


@kernel
def _add_traffic(paths: PathSums, traffic: Floats, begin: int, end: int) -> None:
    """The sums below must be up to date, with a λ of 0."""
    for branch in range(begin, end):
        update_sums(paths, branch, as_int(ABOVE))
        sums = paths.sums[branch]
        traffic[paths.term[branch]] += sums[2 * ABOVE + OVER] * sums[2 * BELOW + OVER] / paths.share[branch]
