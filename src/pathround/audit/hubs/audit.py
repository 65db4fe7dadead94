"""A rounding's error and its distance error over all pairs, and the paths that exceed a bound, from hub labels.

An `Inquiry` asks `Hubs` for the figures, and the local search asks it for violated constraints.
"""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from pathround.audit.hubs.bounding import PathQuery, SecondMetric
from pathround.audit.hubs.effort import TooCostly, slices
from pathround.audit.hubs.index import Index
from pathround.audit.hubs.pairs import STEP_WORK, FoundPaths, PathSearch
from pathround.audit.hubs.queries import distances_between, new_query_table
from pathround.audit.hubs.rounded import RoundedIndex
from pathround.audit.hubs.store import IndexStore, digest
from pathround.audit.paths.arcs import Arcs
from pathround.model import packed
from pathround.model.arrays import Ints
from pathround.model.network import Network
from pathround.model.packed import Constraints
from pathround.model.tolerance import ANY_ERROR, NO_CAP, Tolerance, sum_range
from pathround.runtime.budget import SECOND, Budget, Cost, Stopped
from pathround.runtime.compiled import kernel
from pathround.runtime.progress import Reporter
from pathround.runtime.work import Aside

_FLOAT_MARGIN = 1 - 1e-12
"""This keeps a product of floats below the exact one."""
_FEW_BRANCHES = 300_000
"""With fewer branches, a second thread does not pay."""
_ERROR_ARC_WORK = 5
"""The work of preparing the two searches for the error, for each arc."""
_SHORTFALL_ARC_WORK = 3
"""The same for the search for shortfalls."""
_CONSTRAINT_EDGE_WORK = 40
"""The work for each edge of a constraint, with what a pool does with it."""
_MEASUREMENTS_PER_LABELLING = 3
"""So many measurements of the distances take about as long as the index of the true weights."""

LEAST_STEPS = 1_000_000
"""No search is too slow before it has taken so many."""
_FIRST_SLACK_DIVISOR = 8
"""A search that is too slow starts again with a slack of a unit over this."""
_ERROR_PER_UNIT = 8
"""Where the error is more than so many units, that share of it counts as the unit there."""
_SLACK_GROWTH = 4
"""Each further attempt has so many times the slack."""


class Extreme(NamedTuple):
    """The largest difference of some kind over all pairs, in ticks."""

    ticks: int
    source: int | None
    """Where a path starts that shows it, unless it is 0."""
    limit: int
    """A proven upper bound. It is above `ticks` only where the search for more was given up."""


_NO_DIFFERENCE = Extreme(0, None, 0)
_UNKNOWN = Extreme(0, None, ANY_ERROR)


class Separated(NamedTuple):
    """Constraints for a search, and the work that it was to find them."""

    violated: Constraints
    work: int


class Hubs:
    """The labels of one network. What would take more than the `work` of a sweep raises `TooCostly` instead."""

    def __init__(self, network: Network, arcs: Callable[[], Arcs], workers: int, work: int) -> None:
        self.indexes = IndexStore(network, arcs, workers, work)
        self.measuring_cost: Cost = 0.0
        """What the slowest measurement of the distances has taken."""
        self._network = network
        self._workers = workers
        self._work = work
        self._distance_errors: dict[bytes, Extreme] = {}
        self._shortfalls: dict[bytes, Extreme] = {}

    def apart(self) -> "Hubs":
        """For another thread. It shares the index of the true weights, and nothing that depends on the integers."""
        twin = copy.copy(self)
        twin.indexes = self.indexes.apart()
        twin._distance_errors = {}
        twin._shortfalls = {}
        return twin

    def forget_measurements(self) -> None:
        """After a search has been stopped at a chance point, so that what follows does not depend on that."""
        self.indexes.forget_rounded()
        self._distance_errors.clear()
        self._shortfalls.clear()
        self.measuring_cost = self.measuring_work / SECOND

    @property
    def measuring_work(self) -> int:
        """About the work that a measurement of the distances takes, once there are labels."""
        true = self.indexes.last_true
        return 0 if true is None else true.steps // _MEASUREMENTS_PER_LABELLING

    @property
    def preparing_work(self) -> int:
        """About the work that has gone before a search: the labels, and the audit of nearest rounding."""
        return (_MEASUREMENTS_PER_LABELLING + 2) * self.measuring_work

    @property
    def has_use_for_threads(self) -> bool:
        true = self.indexes.last_true
        return self._workers > 1 and true is not None and len(true.paths.branches.arc) > _FEW_BRANCHES

    @property
    def _most_steps(self) -> int:
        """Those of one search among the distances."""
        return max(_MEASUREMENTS_PER_LABELLING * self.measuring_work, LEAST_STEPS)

    def edge_distances(self, weights: Ints, budget: Budget) -> Ints:
        """For each edge, the true distance between its ends."""
        index, _ = self.indexes.true(weights, budget)
        labels = index.paths.labels
        table = new_query_table(labels)
        sources = index.source[self._network.tails]
        targets = index.target[self._network.heads]
        by_source = np.argsort(sources)
        distances = np.empty(len(by_source), np.int64)
        for begin, end in slices(len(by_source), budget):
            edges = by_source[begin:end]
            distances[edges] = distances_between(labels, table, sources[edges], targets[edges])
        return distances

    def error(self, weights: Ints, budget: Budget, query: PathQuery | None = None) -> tuple[Extreme, Separated]:
        """The exact error of the shortest paths, and constraints on those that `query` asks for.

        A constraint takes what its path carries inside zero components as given, so it is no premise for a proof.
        """
        index, sums = self.indexes.true(weights, budget)
        paths = index.paths
        length = paths.length[:-1]
        if self.has_use_for_threads:
            with Aside(partial(self._worst_paths, index, sums.high - length, budget, query)) as search_for_grown:
                shrunk = self._worst_paths(index, length - sums.low, budget, query)
                grown = search_for_grown.result()
        else:
            shrunk = self._worst_paths(index, length - sums.low, budget, query)
            grown = self._worst_paths(index, sums.high - length, budget, query)

        violated = []
        for found, changes in ((grown, grown.sums), (shrunk, -shrunk.sums)):
            if query is not None and found.best > query.floor:
                tolerance = Tolerance(self._network.unit_ticks, query.floor, numerator=0, denominator=1)
                violated.append(self._path_constraints(index, found, tolerance, weights, changes))
        work = 2 * len(paths.branches.arc) + _ERROR_ARC_WORK * len(paths.length)
        work += STEP_WORK * (grown.steps + shrunk.steps)
        work += _CONSTRAINT_EDGE_WORK * (len(grown.arcs) + len(shrunk.arcs))
        worst = _larger(_extreme(index.vertex, grown), _extreme(index.vertex, shrunk))
        return worst, Separated(Constraints.join(violated), work)

    def least_growth(self, lower: Ints, budget: Budget) -> int:
        """The ticks by which some shortest path grows even if every edge takes only these integers."""
        index, sums = self.indexes.true(lower, budget)
        return self._worst_paths(index, sums.high - index.paths.length[:-1], budget, None).best

    def _worst_paths(self, index: Index, gain: Ints, budget: Budget, query: PathQuery | None) -> FoundPaths:
        """The paths that `query` asks for, or if there are none, the one with the greatest positive sum."""
        search = PathSearch(index.paths, gain, budget)
        found = search.find(query or PathQuery(floor=0), self._work)
        if query is not None and not len(found.sums):
            found = search.find(PathQuery(floor=0), self._work)
        if not found.complete:
            raise TooCostly
        return found

    def _path_constraints(
        self, index: Index, found: FoundPaths, tolerance: Tolerance, weights: Ints, changes: Ints
    ) -> Constraints:
        """Hold paths, whose lengths have changed by so many ticks, to within the tolerance."""
        constraints = _without_limits(index, found, packed.IS_PATH)
        constraints.table[:, packed.LENGTH] = constraints.sums(weights) * self._network.unit_ticks - changes
        _put_in_limits(constraints.table, tolerance)
        return constraints

    def outside_relative_bound(
        self, weights: Ints, tolerance: Tolerance, budget: Budget, query: PathQuery | None = None
    ) -> tuple[int | None, Separated]:
        """Where a shortest path starts that breaks the tolerance's relative bound, if any does; and such constraints.

        An arc gains what it changes by beyond its share of that bound, so such a path has a sum of gains from 0 up.
        """
        index, sums = self.indexes.true(weights, budget)
        length = index.paths.length[:-1]
        relative = tolerance._replace(bound=ANY_ERROR, cap=NO_CAP)
        query = (query or PathQuery(floor=0))._replace(floor=-1, tolerance=relative)
        upward = min(tolerance.numerator / tolerance.denominator, 1)
        downward = tolerance.numerator / (tolerance.numerator + tolerance.denominator)
        source = None
        violated = []
        work = 0
        for sign, rounded, share in ((1, sums.high, upward), (-1, sums.low, downward)):
            allowance = (length * (share * _FLOAT_MARGIN)).astype(np.int64)
            search = PathSearch(index.paths, sign * (rounded - length) - allowance, budget, sign * rounded)
            found = search.find(query, self._work)
            if not found.complete:
                raise TooCostly
            if len(found.sums):
                source = index.vertex.item(found.sources[0])
            changes = _sums_along(found, rounded - length)
            violated.append(self._path_constraints(index, found, tolerance, weights, changes))
            work += len(index.paths.branches.arc) + STEP_WORK * found.steps + _CONSTRAINT_EDGE_WORK * len(found.arcs)
        return source, Separated(Constraints.join(violated), work)

    def overrun(
        self, weights: Ints, cap: int, budget: Budget, query: PathQuery | None = None
    ) -> tuple[Extreme, Separated]:
        """The greatest rounded length of a shortest path, if that is above `cap` ticks; and constraints as above."""
        index, sums = self.indexes.true(weights, budget)
        above_cap = PathQuery(floor=cap) if query is None else query._replace(floor=cap)
        found = PathSearch(index.paths, sums.high, budget).find(above_cap, self._work)
        if not found.complete:
            raise TooCostly
        constraints = _without_limits(index, found, packed.IS_CAP)
        units_over = (found.sums - cap) // self._network.unit_ticks
        constraints.table[:, packed.LOW] = -packed.UNLIMITED
        constraints.table[:, packed.HIGH] = constraints.sums(weights) - units_over
        work = len(index.paths.branches.arc) + STEP_WORK * found.steps + _CONSTRAINT_EDGE_WORK * len(found.arcs)
        return _extreme(index.vertex, found), Separated(constraints, work)

    @contextmanager
    def measuring_ahead(self, weights: Ints, budget: Budget) -> Iterator[None]:
        """While the block runs, another thread builds the index of these integers, if the true one is at hand."""
        if self._workers == 1 or digest(weights) in self._distance_errors or not self.indexes.is_at_hand(weights):
            yield
            return
        ahead = budget.part()
        self.indexes.true(weights, budget)
        with Aside(partial(self._timed_index, weights, ahead, None)) as building:
            try:
                yield
                with suppress(TooCostly, Stopped):  # Whoever needs the index will be told.
                    building.result()
            finally:
                ahead.stop()

    def _timed_index(self, weights: Ints, budget: Budget, on_progress: Reporter) -> RoundedIndex:
        meter = budget.meter()
        rounded = self.indexes.rounded(weights, budget, on_progress)
        self.measuring_cost = max(self.measuring_cost, meter.read())
        return rounded

    def distance_error(self, weights: Ints, budget: Budget, on_progress: Reporter = None, below: int = 0) -> Extreme:
        """The largest change in a distance, which takes an index of the integers.

        Where the exact figure is costly, this gives a range, but always one that settles whether it is `below`.
        """
        fingerprint = digest(weights)
        known = self._distance_errors.get(fingerprint)
        if known is not None and _settles(known, below):
            return known
        worst = self.shortfall(weights, budget, on_progress, below=below)
        true, sums = self.indexes.true(weights, budget)
        true_length = true.paths.length[:-1]
        rounded = self.indexes.rounded(weights, budget)
        nodes = rounded.node[true.vertex]
        on_integers = SecondMetric(rounded.paths.labels, nodes, nodes, rounded.grain, self._network.unit_ticks)
        grown = PathSearch(true.paths, sums.low - true_length, budget, true_length, on_integers)
        worst = self._search_with_slack(true.vertex, grown, worst, below)
        self._distance_errors[fingerprint] = worst
        return worst

    def shortfall(
        self, weights: Ints, budget: Budget, on_progress: Reporter = None, *, below: int = 0, above: int = 0
    ) -> Extreme:
        """The same for the distances that shrink. One that grows does so no more than a shortest path.

        The search is quicker if it need not tell the figures apart that are not `above` so many ticks.
        """
        fingerprint = digest(weights)
        known = self._shortfalls.get(fingerprint, _UNKNOWN)
        if known.limit <= max(known.ticks, above):
            return known
        true, _ = self.indexes.true(weights, budget)
        meter = budget.meter()
        rounded = self._timed_index(weights, budget, on_progress)
        search = self._search_for_shortfalls(true, rounded, weights, budget)
        worst = self._search_with_slack(rounded.vertex, search, Extreme(above, None, above), below)
        self.measuring_cost = max(self.measuring_cost, meter.read())
        if worst.source is None:
            worst = worst._replace(ticks=0)
        self._shortfalls[fingerprint] = worst._replace(limit=min(worst.limit, known.limit))
        return self._shortfalls[fingerprint]

    def _search_with_slack(self, vertex: Ints, search: PathSearch, worst: Extreme, below: int) -> Extreme:
        """The larger of `worst` and what `search` finds. Whenever it takes as long as the labels, it gets more slack.

        A slack that would leave open whether the figure is `below` gives way to a search that decides just that.
        """
        slack = 0
        while True:
            decides = worst.ticks < below <= worst.ticks + slack
            query = PathQuery(floor=below - 1) if decides else PathQuery(floor=worst.ticks, slack=slack)
            found = search.find(query, np.inf if decides else self._most_steps)
            worst = _larger(worst, _extreme(vertex, found)._replace(limit=worst.limit))
            limit = found.best + query.slack
            if found.complete and (decides or _settles(worst._replace(limit=limit), below)):
                return worst._replace(limit=max(worst.limit, limit))
            least_slack = max(self._network.unit_ticks, worst.ticks // _ERROR_PER_UNIT) // _FIRST_SLACK_DIVISOR
            slack = max(_SLACK_GROWTH * slack, least_slack, 1)

    def measure(self, weights: Ints) -> Callable[[Ints, Ints, Ints], tuple[Ints, Ints]] | None:
        """A `Measure` of `means.py`, if the index of these integers is at hand."""
        true = self.indexes.last_true
        rounded = self.indexes.last_rounded
        if true is None or rounded is None or not self.indexes.has_rounded(weights):
            return None
        true_table = new_query_table(true.paths.labels)
        table = new_query_table(rounded.paths.labels)

        def measure(sources: Ints, columns: Ints, ends: Ints) -> tuple[Ints, Ints]:
            by_source = np.argsort(columns, kind="stable")
            starts = sources[columns[by_source]]
            ends = ends[by_source]
            found = np.empty((2, len(ends)), np.int64)
            found[0, by_source] = distances_between(
                true.paths.labels, true_table, true.source[starts], true.target[ends]
            )
            found[1, by_source] = distances_between(
                rounded.paths.labels, table, rounded.node[starts], rounded.node[ends]
            )
            return found[0], found[1] // rounded.grain * self._network.unit_ticks

        return measure

    def distance_overrun(self, weights: Ints, cap: int, budget: Budget) -> Extreme:
        """The greatest distance on the integers, if that is above `cap` ticks."""
        rounded = self.indexes.rounded(weights, budget)
        lengths = rounded.sums(weights * self._network.unit_ticks)
        found = PathSearch(rounded.paths, lengths, budget).find(PathQuery(floor=cap), self._work)
        if not found.complete:
            raise TooCostly
        return _extreme(rounded.vertex, found)

    def shortfalls(self, weights: Ints, budget: Budget, query: PathQuery) -> Separated:
        """Constraints on paths that are too short, among those that were shortest when distances were measured last."""
        rounded = self.indexes.last_rounded
        if rounded is None or (len(rounded.paths.reverse) and not self._network.is_symmetric_under(weights)):
            return Separated(Constraints.join(), 0)
        unit = self._network.unit_ticks
        true, _ = self.indexes.true(weights, budget)
        found = self._search_for_shortfalls(true, rounded, weights, budget).find(query, self._most_steps)

        arcs, sizes = rounded.links.unpacked(found.arcs, found.sizes)
        constraints = _without_limits(rounded, found._replace(arcs=arcs, sizes=sizes), packed.IS_DISTANCE)
        distance = constraints.sums(weights) * unit + found.sums
        constraints.table[:, packed.LENGTH] = distance
        constraints.table[:, packed.LOW] = _divided_up(distance - query.floor, unit)
        constraints.table[:, packed.HIGH] = packed.UNLIMITED

        work = len(rounded.paths.branches.arc) + _SHORTFALL_ARC_WORK * len(rounded.edge)
        work += STEP_WORK * found.steps + _CONSTRAINT_EDGE_WORK * len(constraints.edges)
        return Separated(constraints, work)

    def _search_for_shortfalls(self, true: Index, rounded: RoundedIndex, weights: Ints, budget: Budget) -> PathSearch:
        """It rates a path of `rounded` by how far its sum falls short of the true distance between its ends."""
        lengths = weights * self._network.unit_ticks
        gain = rounded.sums(self._network.ticks - lengths)
        true_metric = SecondMetric(true.paths.labels, true.source[rounded.vertex], true.target[rounded.vertex], 1, 1)
        return PathSearch(rounded.paths, gain, budget, rounded.sums(lengths), true_metric)


def _settles(extreme: Extreme, below: int) -> bool:
    """Whether it tells if the figure is `below` so many ticks."""
    return not extreme.ticks < below <= extreme.limit


def _sums_along(found: FoundPaths, values: Ints) -> Ints:
    """For each path, the sum of these values, which are given by arc."""
    running = np.append(0, np.cumsum(values[found.arcs]))
    return np.asarray(np.diff(running[np.append(0, np.cumsum(found.sizes))]))


@kernel
def _put_in_limits(table: Ints, tolerance: Tolerance) -> None:
    for line in table:
        line[packed.LOW], line[packed.HIGH] = sum_range(tolerance, line[packed.LENGTH])


def _divided_up(ticks: Ints, unit: int) -> Ints:
    return -(-ticks // unit)


def _larger(first: Extreme, second: Extreme) -> Extreme:
    return second if second.ticks > first.ticks else first


def _extreme(vertex: Ints, found: FoundPaths) -> Extreme:
    """`vertex` has that of each node."""
    if not len(found.sums):
        return _NO_DIFFERENCE
    source = found.sources[found.sums.argmax()]
    return Extreme(found.best, int(vertex[source]), found.best)


def _without_limits(index: Index | RoundedIndex, found: FoundPaths, kind: int) -> Constraints:
    """The paths as constraints that still lack their limits. Arcs inside zero components are left out."""
    count = len(found.sums)
    is_outer = found.arcs < len(index.edge)
    path_of_arc = np.repeat(np.arange(count), found.sizes)
    sizes = np.bincount(path_of_arc[is_outer], minlength=count)
    table = np.zeros((count, len(packed.COLUMNS)), np.int64)
    table[:, packed.KIND] = kind
    table[:, packed.SIZE] = sizes
    table[:, packed.PLUS] = sizes
    table[:, packed.ORIGIN] = index.vertex[found.sources]
    return Constraints(table, index.edge[found.arcs[is_outer]])
