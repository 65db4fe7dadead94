"""Forests whose tips must stay level, or whose paths have a cap. The method `Forest` and `bridges` call this module.

It finds a first rounding that meets those rules, or shows that none does. Then it runs the bisection of `bisection`
over the sets of `heights`.
"""

from dataclasses import replace

import numpy as np

from pathround.audit.forest import Rooted, edges_between, heaviest_path, root_forest, with_walk
from pathround.model.arrays import Ints
from pathround.model.errors import LimitError
from pathround.model.lineage import Lineage
from pathround.model.network import MAX_ROUNDED_TICKS, TOO_LARGE, Network
from pathround.model.rules import Rules
from pathround.runtime.budget import Budget
from pathround.solve.incumbent import Bounds
from pathround.solve.tree.bisection import SAMPLE_SIZE, Bisection, heaviest_sum, solve_forest
from pathround.solve.tree.depths import Depths
from pathround.solve.tree.heights import HeightSets
from pathround.solve.tree.plan import make_plan
from pathround.solve.tree.ranges import INFINITE

_SCALE_HALVINGS = 40
"""The steps of the bisection for the largest scale that fits a cap."""
_SLIGHT_CUT_UNITS = 2
"""If a cap cuts less than this off the longest path, the best rounding without the cap may well fit it."""
_SMALLEST_SAMPLE = 2
"""A set that is thinned to this size has only its two ends."""


def solve_with_rules(network: Network, rules: Rules, bound: int | None, budget: Budget) -> Bounds:
    """As `solve_forest`, under the limits, the cap and the level tips of `rules`. It ignores their other forms."""
    lineage = rules.lineage
    if not network.edges or (lineage is None and not rules.is_capped):
        return solve_forest(network, rules.lower, rules.upper, bound, budget, rules.allowed)

    cap = rules.cap // network.unit_ticks
    rooted = _rooted_at_centre(network) if lineage is None else _rooted_by(lineage, network.directed)
    lower_bound = max(heaviest_sum(rooted, network.ticks) - rules.cap, 0)
    if lineage is None and lower_bound < _SLIGHT_CUT_UNITS * network.unit_ticks:
        uncapped = solve_forest(network, rules.lower, rules.upper, bound, budget)
        if uncapped.weights is not None and heaviest_sum(rooted, uncapped.weights) <= cap:
            return uncapped
        lower_bound = max(lower_bound, uncapped.lower_bound or 0)

    if lineage is None:
        weights = _shrunk_rounding(network, rules, rooted, cap)
    else:
        weights = _level_rounding(network, rules, lineage, cap)
    if weights is None:
        return Bounds(None, None, None)
    return _Search(network, rules, rooted, weights, budget, lower_bound=lower_bound).solve(bound)


class _Search(Bisection):
    """The bisection over sets by height, from weights that meet the rules."""

    def __init__(
        self, network: Network, rules: Rules, rooted: Rooted, weights: Ints, budget: Budget, *, lower_bound: int
    ) -> None:
        super().__init__(network, rooted, weights, budget)
        self._rules = rules
        self._lower_bound = lower_bound

    def _sample_sizes(self, bound: int) -> tuple[int, ...]:
        """Thinning only matters once the whole sets have outgrown their memory."""
        return INFINITE, SAMPLE_SIZE, _SMALLEST_SAMPLE

    def _sets(self, sample_size: int) -> HeightSets:
        self._budget.check()
        rules = self._rules
        unit = self._network.unit_ticks
        steps = make_plan(self._network, self._rooted, rules.lower, rules.upper)
        is_level = rules.lineage is not None
        return HeightSets(steps, unit, rules.cap // unit, is_level, self._budget, sample_size)


def _rooted_at_centre(network: Network) -> Rooted:
    """Rooted in the middle of its longest path, so that no long path turns where a rounded depth counts twice."""
    rooted = root_forest(network)
    length, start, apex, end = heaviest_path(rooted, network.ticks)
    edges = edges_between(rooted, start, apex, end)
    distances = np.cumsum(np.append(0, network.ticks[edges]))
    middle = np.abs(distances - length // 2).argmin()
    return root_forest(network, network.along(start, edges[:middle])[-1])


def _rooted_by(lineage: Lineage, directed: bool) -> Rooted:
    """A root counts as leading the way that its arcs do, so that all its subtrees make one set."""
    upward = np.full(len(lineage.parent), lineage.rises or not directed)
    downward = np.full(len(lineage.parent), not lineage.rises or not directed)
    return with_walk(lineage.order, lineage.parent, lineage.edge, upward, downward)


def _level_rounding(network: Network, rules: Rules, lineage: Lineage, cap: int) -> Ints | None:
    """Put each vertex at the height nearest its true one that the rules leave. Return None if they leave none."""
    # Python's integers cannot overflow, as sums of limits would.
    order = lineage.order.tolist()
    parents = lineage.parent.tolist()
    parent_edges = lineage.edge.tolist()
    lower = rules.lower.tolist()
    upper = rules.upper.tolist()
    ticks = network.ticks.tolist()
    unit = network.unit_ticks

    true_heights = [0] * len(parents)
    lowest = [0] * len(parents)
    highest = _heights_under_cap(lineage, cap, network.directed).tolist()
    for vertex in order:
        parent, edge = parents[vertex], parent_edges[vertex]
        true_heights[parent] = max(true_heights[parent], true_heights[vertex] + ticks[edge])
        lowest[parent] = max(lowest[parent], lowest[vertex] + lower[edge])
        highest[parent] = min(highest[parent], highest[vertex] + upper[edge])
    if any(least > most for least, most in zip(lowest, highest, strict=True)):
        return None

    heights = [
        min(max((true_height + unit // 2) // unit, least), most)
        for true_height, least, most in zip(true_heights, lowest, highest, strict=True)
    ]
    weights = [0] * len(ticks)
    for vertex in reversed(order):
        parent, edge = parents[vertex], parent_edges[vertex]
        heights[vertex] = min(max(heights[vertex], heights[parent] - upper[edge]), heights[parent] - lower[edge])
        weights[edge] = heights[parent] - heights[vertex]
    if sum(weights) * unit > MAX_ROUNDED_TICKS:
        raise LimitError(TOO_LARGE)
    return np.array(weights, np.int64)


def _heights_under_cap(lineage: Lineage, cap: int, directed: bool) -> Ints:
    """The greatest height of each vertex. A tip has 0, and a path that turns at a vertex has twice its height."""
    heights = np.where(lineage.children > 0, cap, 0)
    if not directed:
        heights[lineage.children > 1] = cap // 2
    return heights


def _shrunk_rounding(network: Network, rules: Rules, rooted: Rooted, cap: int) -> Ints | None:
    """A rounding of the weights, all scaled down just enough to fit the cap. None if not even the least integers do."""
    best = rules.lower
    if heaviest_sum(rooted, best) > cap:
        return None
    fitting_scale = 0.0
    failing_scale = 1.0
    for _ in range(_SCALE_HALVINGS):
        scale = (fitting_scale + failing_scale) / 2
        scaled = replace(network, ticks=(network.ticks * scale).astype(np.int64))
        weights = np.clip(Depths(scaled, rooted).rounding(network.unit_ticks // 2), rules.lower, rules.upper)
        if heaviest_sum(rooted, weights) <= cap:
            best = weights
            fitting_scale = scale
        else:
            failing_scale = scale
    return best
