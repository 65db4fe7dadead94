"""A rounding's error and its distance error over all pairs, and the paths that exceed a bound, from hub labels.

An `Inquiry` asks `Hubs` for the figures, and the local search asks it for violated constraints.
"""

import hashlib
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pathround.audit.hubs.bounding import PathQuery, SecondMetric
from pathround.audit.hubs.effort import Effort, TooCostly, TooLarge, slices
from pathround.audit.hubs.index import Index, IndexInput, build_index
from pathround.audit.hubs.labels import distances_between, new_query_table
from pathround.audit.hubs.pairs import FoundPaths, PathSearch
from pathround.audit.paths.arcs import Arcs
from pathround.audit.paths.zeros import ArcSums, ZeroComponents, unsplit_graph
from pathround.model import packed
from pathround.model.arrays import Ints
from pathround.model.network import MAX_TICKS, Network
from pathround.model.packed import Constraints
from pathround.model.remarks import LabelsTooLarge, Remark
from pathround.runtime.budget import Budget, Cost, Meter, Stopped
from pathround.runtime.memory import available_memory
from pathround.runtime.progress import Reporter

_MEMORY_SHARE = 0.6
"""The share of the free memory that one index may take."""
_FEW_BRANCHES = 300_000
"""With fewer branches, a second thread does not pay."""
_STEP_WORK = 2
"""The work of each step of a search."""
_ERROR_ARC_WORK = 5
"""The work of preparing the two searches for the error, for each arc."""
_SHORTFALL_ARC_WORK = 3
"""The same for the search for shortfalls."""
_CONSTRAINT_EDGE_WORK = 40
"""The work for each edge of a constraint, with what a pool does with it."""
_FIRST_SLACK_DIVISOR = 8
"""A search that is too slow starts again with a slack of a unit over this."""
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


class Separated(NamedTuple):
    """Constraints for a search, and the work that it was to find them."""

    violated: Constraints
    work: int


class Hubs:
    """The labels of one network. What would take more than the `work` of a sweep raises `TooCostly` instead."""

    def __init__(self, network: Network, arcs: Callable[[], Arcs], workers: int, work: int) -> None:
        self.remarks: list[Remark] = []
        self.build_cost: Cost = 0.0
        """What the last labels took."""
        self._network = network
        self._arcs = arcs
        self._workers = workers
        self._work = work
        self._lock = threading.Lock()
        self._refused: set[str] = set()
        """The weights, "true" or "rounded", whose labels have proven too costly."""
        self._true: Index | None = None
        self._true_paired = b""
        """The zero components that are paired in that index."""
        self._rounded: tuple[bytes, Index] | None = None
        """The digest and the index of the integers whose distances were measured last, by any thread."""
        self._distance_errors: dict[bytes, Extreme] = {}

    @cached_property
    def _zero_components(self) -> ZeroComponents:
        return ZeroComponents(self._arcs(), self._network.ticks)

    @property
    def build_work(self) -> int:
        """About the work that new labels take, once there have been some."""
        return 0 if self._true is None else self._true.steps

    def index(self, weights: Ints, budget: Budget, on_progress: Reporter = None) -> tuple[Index, ArcSums]:
        """The index of the true weights, and the sums of these integers on its arcs.

        The index depends on the integers only through a large zero component, so it is rarely built twice.
        """
        components = self._zero_components
        sums = components.rounded_sums(weights, self._network.unit_ticks)
        with self._lock:
            if self._true is None or self._true_paired != sums.paired.tobytes():
                self._true = None  # This frees its memory for the new one.
                graph = components.split(sums.paired)
                vertices = components.vertices(sums.paired)
                given = IndexInput(graph, components.outer_edges, vertices, self._network.directed)
                self._true = self._build("true", given, budget, on_progress)
                self._true_paired = sums.paired.tobytes()
            return self._true, sums

    def _build(
        self, kind: str, given: IndexInput, budget: Budget, on_progress: Reporter, rank: Ints | None = None
    ) -> Index:
        """An index of the integers is quicker to build with the `rank` of the true one."""
        if kind in self._refused:
            raise TooCostly
        memory = int(_MEMORY_SHARE * available_memory())
        meter = Meter()
        try:
            index = build_index(given, Effort(budget, self._work, memory, on_progress), self._workers, rank)
        except (TooCostly, MemoryError) as error:
            self._refused.add(kind)
            if isinstance(error, TooLarge | MemoryError):
                self.remarks.append(LabelsTooLarge(memory))
            raise TooCostly from None
        self.build_cost = meter.read()
        return index

    def edge_distances(self, weights: Ints, budget: Budget) -> Ints:
        """For each edge, the true distance between its ends."""
        index, _ = self.index(weights, budget)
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
        index, sums = self.index(weights, budget)
        paths = index.paths
        length = paths.length[:-1]
        if self._workers > 1 and len(paths.branches.arc) > _FEW_BRANCHES:
            with ThreadPoolExecutor(1, "pathround-hubs") as thread:
                search_for_grown = thread.submit(self._worst_paths, index, sums.high - length, budget, query)
                shrunk = self._worst_paths(index, length - sums.low, budget, query)
                grown = search_for_grown.result()
        else:
            shrunk = self._worst_paths(index, length - sums.low, budget, query)
            grown = self._worst_paths(index, sums.high - length, budget, query)

        violated = []
        for found, changes in ((grown, grown.sums), (shrunk, -shrunk.sums)):
            if query is not None and found.best > query.floor:
                violated.append(self._path_constraints(index, found, weights, changes, query.floor))
        work = 2 * len(paths.branches.arc) + _ERROR_ARC_WORK * len(paths.length)
        work += _STEP_WORK * (grown.steps + shrunk.steps)
        work += _CONSTRAINT_EDGE_WORK * (len(grown.arcs) + len(shrunk.arcs))
        worst = _larger(_extreme(index, grown), _extreme(index, shrunk))
        return worst, Separated(Constraints.join(violated), work)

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
        self, index: Index, found: FoundPaths, weights: Ints, changes: Ints, bound: int
    ) -> Constraints:
        """Hold paths, whose lengths have changed by so many ticks, to within `bound` of their true lengths."""
        unit = self._network.unit_ticks
        constraints = _without_limits(index, found, packed.IS_PATH)
        length = constraints.sums(weights) * unit - changes
        constraints.table[:, packed.LENGTH] = length
        constraints.table[:, packed.LOW] = np.maximum(_divided_up(length - bound, unit), 0)
        constraints.table[:, packed.HIGH] = (length + bound) // unit
        return constraints

    def overrun(
        self, weights: Ints, cap: int, budget: Budget, query: PathQuery | None = None
    ) -> tuple[Extreme, Separated]:
        """The greatest rounded length of a shortest path, if that is above `cap` ticks; and constraints as above."""
        index, sums = self.index(weights, budget)
        above_cap = PathQuery(floor=cap) if query is None else query._replace(floor=cap)
        found = PathSearch(index.paths, sums.high, budget).find(above_cap, self._work)
        if not found.complete:
            raise TooCostly
        constraints = _without_limits(index, found, packed.IS_CAP)
        units_over = (found.sums - cap) // self._network.unit_ticks
        constraints.table[:, packed.LOW] = -packed.UNLIMITED
        constraints.table[:, packed.HIGH] = constraints.sums(weights) - units_over
        work = len(index.paths.branches.arc) + _STEP_WORK * found.steps + _CONSTRAINT_EDGE_WORK * len(found.arcs)
        return _extreme(index, found), Separated(constraints, work)

    def distance_error(self, weights: Ints, budget: Budget, on_progress: Reporter = None, below: int = 0) -> Extreme:
        """The largest change in a distance, which takes new labels on the integers.

        Where the exact figure is costly, this gives a range, but always one that settles whether it is `below`.
        """
        digest = _digest(weights)
        known = self._distance_errors.get(digest)
        if known is not None and not known.ticks < below <= known.limit:
            return known
        true, sums = self.index(weights, budget)
        rounded, grain = self._index_of_integers(weights, true.rank, budget, on_progress)
        unit = self._network.unit_ticks
        true_length = true.paths.length[:-1]
        on_integers = _second_metric(true, rounded, grain, unit)
        grown = PathSearch(true.paths, sums.low - true_length, budget, true_length, on_integers)
        shrunk = self._search_for_shortfalls(true, rounded, weights, budget)
        worst = _search_with_slack(rounded, shrunk, _NO_DIFFERENCE, below, unit)
        worst = _search_with_slack(true, grown, worst, below, unit)
        self._distance_errors[digest] = worst
        return worst

    @contextmanager
    def labelling_ahead(self, weights: Ints, budget: Budget) -> Iterator[None]:
        """Build the labels of these integers on another thread, while the block builds the true ones."""

        def label(own_budget: Budget) -> None:
            with suppress(TooCostly, Stopped):
                self._index_of_integers(weights, None, own_budget, None)

        ahead = budget.part()
        with ThreadPoolExecutor(1, "pathround-hubs") as thread:
            try:
                labelling = thread.submit(label, ahead)
                yield
                labelling.result()
            finally:
                ahead.stop()

    def _index_of_integers(
        self, weights: Ints, rank: Ints | None, budget: Budget, on_progress: Reporter
    ) -> tuple[Index, int]:
        """That index, and its grain."""
        network = self._network
        lengths, grain = _untied(network, weights)
        digest = _digest(weights)
        known = self._rounded
        if known is None or known[0] != digest:
            del known
            self._rounded = None  # This frees its memory for the new one.
            arcs = self._arcs()
            given = IndexInput(unsplit_graph(arcs, lengths), arcs.edge, np.arange(network.vertices), network.directed)
            known = digest, self._build("rounded", given, budget, on_progress, rank)
            self._rounded = known
        return known[1], grain

    def distance_overrun(self, weights: Ints, cap: int, budget: Budget) -> Extreme:
        """The greatest distance on the integers, if that is above `cap` ticks."""
        true, _ = self.index(weights, budget)
        rounded, _ = self._index_of_integers(weights, true.rank, budget, None)
        lengths = weights[rounded.edge] * self._network.unit_ticks
        found = PathSearch(rounded.paths, lengths, budget).find(PathQuery(floor=cap), self._work)
        if not found.complete:
            raise TooCostly
        return _extreme(rounded, found)

    def shortfalls(self, weights: Ints, budget: Budget, query: PathQuery) -> Separated:
        """Constraints on paths that are too short, among those that were shortest when distances were measured last."""
        known = self._rounded
        if known is None:
            return Separated(Constraints.join(), 0)
        _, rounded = known
        unit = self._network.unit_ticks
        true, _ = self.index(weights, budget)
        found = self._search_for_shortfalls(true, rounded, weights, budget).find(query, rounded.steps)
        constraints = _without_limits(rounded, found, packed.IS_DISTANCE)
        distance = constraints.sums(weights) * unit + found.sums
        constraints.table[:, packed.LENGTH] = distance
        constraints.table[:, packed.LOW] = _divided_up(distance - query.floor, unit)
        constraints.table[:, packed.HIGH] = packed.UNLIMITED
        work = len(rounded.paths.branches.arc) + _SHORTFALL_ARC_WORK * len(rounded.edge)
        work += _STEP_WORK * found.steps + _CONSTRAINT_EDGE_WORK * len(constraints.edges)
        return Separated(constraints, work)

    def _search_for_shortfalls(self, true: Index, rounded: Index, weights: Ints, budget: Budget) -> PathSearch:
        """It rates a path of `rounded` by how far its sum falls short of the true distance between its ends."""
        rounded_length = weights[rounded.edge] * self._network.unit_ticks
        gain = self._network.ticks[rounded.edge] - rounded_length
        return PathSearch(rounded.paths, gain, budget, rounded_length, _second_metric(rounded, true, grain=1, scale=1))


def _digest(weights: Ints) -> bytes:
    return hashlib.blake2b(np.ascontiguousarray(weights).data).digest()


def _divided_up(ticks: Ints, unit: int) -> Ints:
    return -(-ticks // unit)


def _larger(first: Extreme, second: Extreme) -> Extreme:
    return second if second.ticks > first.ticks else first


def _extreme(index: Index, found: FoundPaths) -> Extreme:
    if not len(found.sums):
        return _NO_DIFFERENCE
    source = found.sources[found.sums.argmax()]
    return Extreme(found.best, int(index.vertex[source]), found.best)


def _second_metric(first: Index, second: Index, grain: int, scale: int) -> SecondMetric:
    return SecondMetric(second.paths.labels, second.source[first.vertex], second.target[first.vertex], grain, scale)


def _untied(network: Network, weights: Ints) -> tuple[Ints, int]:
    """Return lengths and a *grain*. They are the integers times the grain, plus less than a grain on any path.

    That leaves no zeros, and few ties. Of tied paths the truly shortest wins, whose sum of gains is the tightest bound.
    """
    spare = MAX_TICKS // (sum(weights.tolist()) + 1) - network.edges - 1
    if spare < 0:
        raise TooCostly
    scale = spare // 2 / max(int(network.ticks.sum()), 1)
    tie_breakers = 1 + (network.ticks * scale).astype(np.int64)
    grain = int(tie_breakers.sum()) + 1
    return weights * grain + tie_breakers, grain


def _search_with_slack(index: Index, search: PathSearch, worst: Extreme, below: int, unit: int) -> Extreme:
    """The larger of `worst` and what `search` finds. Whenever it takes as long as the index did, it gets more slack.

    A slack that would leave open whether the figure is `below` gives way to a search that decides just that.
    """
    slack = 0
    while True:
        decides = worst.ticks < below <= worst.ticks + slack
        query = PathQuery(floor=below - 1) if decides else PathQuery(floor=worst.ticks, slack=slack)
        found = search.find(query, np.inf if decides else index.steps)
        worst = _larger(worst, _extreme(index, found)._replace(limit=worst.limit))
        limit = found.best + query.slack
        is_settled = decides or not worst.ticks < below <= limit
        if found.complete and is_settled:
            return worst._replace(limit=max(worst.limit, limit))
        slack = max(_SLACK_GROWTH * slack, unit // _FIRST_SLACK_DIVISOR, 1)


def _without_limits(index: Index, found: FoundPaths, kind: int) -> Constraints:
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
