"""The `Auditor`, which prepares one network for sweeps and runs them, for an `Inquiry` or for the solver.

A sweep is a one-to-all search by PHAST, from each of some sources, that judges every path it finds; see `paths`.
"""

import copy
import math
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import cache, cached_property, partial

import numpy as np

from pathround.audit.extent import furthest
from pathround.audit.forest import heaviest_path, root_forest
from pathround.audit.hubs.audit import Hubs
from pathround.audit.parallel.team import Team
from pathround.audit.paths.arcs import FAR, Arcs, arcs_of
from pathround.audit.paths.hierarchy import DISTANCE, Hierarchy, build_hierarchy
from pathround.audit.paths.job import CHANGED, ERROR, OUTSIDE, OVERRUN, REROUTED, SHORTFALL, TOO_LONG, TOO_SHORT, Job
from pathround.audit.paths.labels import ROWS, Customiser, Metric, fill_labels, labels_from, new_labels
from pathround.audit.paths.lanes import LANES
from pathround.audit.paths.rounded import RoundedMetric, rounded_metric
from pathround.audit.paths.sweep import ROUNDED_LENGTH, Findings
from pathround.audit.paths.zeros import unsplit_graph
from pathround.audit.shortcuts import Shortcuts
from pathround.model.arrays import Flags, Ints
from pathround.model.network import Network, graph_of
from pathround.model.packed import Constraints
from pathround.model.remarks import Remark
from pathround.model.rules import Rules
from pathround.model.terms import Mode, error_counts_distances, error_counts_paths, route_margin
from pathround.runtime.budget import SECOND, Budget, Stopped
from pathround.runtime.work import count, uncounted

_LARGE_SIZE = 1_000_000
"""Sources times edges, above which sweeps take most of a run's time."""
_HUB_LABEL_SIZE = 10_000_000
"""Vertices times edges, above which hub labels pay."""
_SWEEP_WORK = 10
"""The work of a sweep, for each arc and each batch of sources."""
_BATCH_WORK = 8
"""The same for its distances alone."""
_SOURCE_WORK = 50
"""The work of a search from one source without elimination, for each arc."""
_SORTING_WORK = 60
"""The work of putting the arcs in order, for each arc."""
_JOB_WORK = 12_000
_JOB_ARC_WORK = 12
"""The work of customising a hierarchy, at least and for each arc."""
_SPARSE_SHARE = 1 / 2
_DENSE_SHARE = 1 / 8
"""The work of each step of a sweep. In a dense network, most arcs are too long to be looked at."""
_PIECES_PER_WORKER = 4
"""A sweep is cut into at least so many pieces for each worker, so that all finish at about the same time."""
_HOPS_TO_THE_RIM = 3
"""So many searches look for the longest path between chosen vertices."""
_SMALL_PIECES = 8
"""So many small pieces make a usual one."""


@dataclass(frozen=True)
class Sweep:
    """The findings for `sources`, which are those that were reached before the sweep ended."""

    sources: Ints
    table: Ints
    """A line for each source, with the columns that `paths.job` names."""
    violated: Constraints
    arc_distances: Ints
    """As in `Findings`. `Auditor.edge_distances` sorts them by edge."""

    @property
    def error(self) -> int:
        """The error in ticks of what the job bounds: the shortest paths, the distances, or both."""
        return int(self.table[:, [ERROR, SHORTFALL]].max(initial=0))

    @property
    def changed(self) -> int:
        """The number of ordered pairs whose route changed, if the job compares or bounds distances."""
        return int(self.table[:, CHANGED].sum())

    @property
    def keeps_tolerance(self) -> bool:
        """Whether every shortest path is within its tolerance, the cap aside."""
        return not self.table[:, OUTSIDE].any()

    @property
    def keeps_limits(self) -> bool:
        """Whether the limit on detours and the cap on rounded lengths both hold."""
        return not self.table[:, [TOO_LONG, OVERRUN]].any()

    @property
    def keeps_routes(self) -> bool:
        return not self.table[:, REROUTED].any()

    @property
    def faulty(self) -> Flags:
        """For each source, whether some path from it violates a constraint."""
        return np.asarray(self.table[:, [REROUTED, OUTSIDE, OVERRUN, TOO_SHORT, TOO_LONG]].any(axis=1))


class Auditor:
    """Sweeps of one network under one set of rules. It prepares on first use, and threads may share it."""

    def __init__(self, network: Network, rules: Rules, team: Team) -> None:
        self.network = network
        self.rules = rules
        self.team = team
        self._arcs = cache(partial(arcs_of, network))
        self._unsplit_hierarchy: Hierarchy | None = None
        self._shortened_ticks: list[Ints] = []
        """At most one array. It is kept in a list so that the auditor's copies share it."""

        arc_count = network.edges if network.directed else 2 * network.edges
        self.whole_work = _SWEEP_WORK * len(network.sources) * arc_count // LANES
        """Roughly the work of a sweep from all sources that compares routes."""
        self.source_work = _SOURCE_WORK * arc_count
        """The same from one source, without elimination."""
        self.batch_work = _BATCH_WORK * arc_count
        """That of finding the distances from one batch of sources, with elimination."""
        self.sorting_work = _SORTING_WORK * arc_count
        """The least that it takes to put the arcs in order, which comes first and cannot be interrupted."""

        size = len(network.sources) * network.edges
        self.is_large = size > _LARGE_SIZE
        self.hubs = None
        """Hub labels, if they may be quicker than sweeps."""
        if size > _HUB_LABEL_SIZE and self.may_use_labels:
            self.hubs = Hubs(network, self._arcs, team.threads, max(self.whole_work, SECOND))

    def under(self, mode: Mode) -> "Auditor":
        """An auditor for the same rules in another mode."""
        return self.with_rules(self.rules.under(mode))

    def with_rules(self, rules: Rules) -> "Auditor":
        """An auditor for other rules, which shares what has been prepared."""
        twin = copy.copy(self)
        twin.rules = rules
        return twin

    @property
    def may_use_labels(self) -> bool:
        """Whether the network is sparse, and the paths between all its vertices count."""
        network = self.network
        return not network.is_dense and network.between is None and not len(network.terminals)

    @property
    def work_per_worker(self) -> float:
        """Each worker's part of `whole_work`."""
        return self.whole_work / self.team.workers

    @property
    def remarks(self) -> list[Remark]:
        """What the user should know of how the audits ran."""
        if self.hubs is None:
            return list(self.team.remarks)
        return [*self.team.remarks, *self.hubs.indexes.remarks]

    @property
    def arcs(self) -> Arcs:
        return self._arcs()

    @cached_property
    def batched(self) -> Ints:
        """All sources, in a good order to sweep from. Those that lie close together scan a dense core less often."""
        if not self.network.is_dense or self.network.between is not None:
            return self.network.sources
        arcs = self.arcs
        is_free = np.ones(self.network.vertices, bool)
        batches = []
        for vertex in range(self.network.vertices):
            if is_free[vertex]:
                neighbours = arcs.head[arcs.start[vertex] : arcs.start[vertex + 1]]
                nearest_free = neighbours[is_free[neighbours]][: LANES - 1].tolist()
                batch = list(dict.fromkeys([vertex, *nearest_free]))
                is_free[batch] = False
                batches.append(batch)
        return np.concatenate(sorted(batches, key=len, reverse=True))

    @cached_property
    def _customiser(self) -> Customiser:
        return Customiser(self.arcs, self.network.ticks)

    def job(self, weights: Ints, bound: int, budget: Budget, *, compares: bool = False, eliminate: bool = True) -> Job:
        """A job that holds every path to the rules and to `bound` ticks, and collects no constraints.

        One that `compares` finds the figures of an audit. To `eliminate` pays only over a few dozen sources.
        """
        budget.check(_JOB_WORK + _JOB_ARC_WORK * len(self.arcs.head))
        sums = self._customiser.zero_components.rounded_sums(weights, self.network.unit_ticks)
        metric = self._customiser.metric(sums, budget, eliminate=eliminate)
        margin = route_margin(self.rules.mode)
        bounds_paths = error_counts_paths(self.rules.mode)
        is_between = self.network.between is not None
        in_order = np.argsort(metric.hierarchy.exit)
        job = Job(
            metric=metric,
            tolerance=self.rules.tolerance(bound),
            checks_routes=margin is not None,
            is_strong=margin == 1,
            targets=in_order[self.network.is_end[in_order]],
            swapped=metric,
            rounded=RoundedMetric(metric.hierarchy, np.zeros(0, np.int64)),
            is_between=is_between,
            bounds_paths=bounds_paths,
        )
        # Between chosen vertices, a new tie shows only as a detour.
        max_detour = 0 if is_between and job.is_strong else self.rules.detour_ticks
        if compares or max_detour is not None:
            budget.check(_JOB_WORK + _JOB_ARC_WORK * len(self.arcs.head))
            on_integers = Customiser(self.arcs, metric.values)
            # Fare mode promises nothing of detours, and the paths through its zones are far too many to follow.
            true_sums = on_integers.zero_components.sums(self.network.ticks, only_small=not bounds_paths)
            job = job._replace(swapped=on_integers.metric(true_sums, budget, eliminate=eliminate))
        if compares:
            # The comparison has the worst distance and detour, and if it is exact, every changed route.
            checks_routes = job.checks_routes and not job.swapped.exact and not is_between
            return job._replace(compares=True, checks_routes=checks_routes)
        if max_detour is not None:
            job = job._replace(max_detour=max_detour)
        bounds_distances = error_counts_distances(self.rules.mode)
        if bounds_distances or (is_between and job.checks_routes):
            rounded = rounded_metric(self._without_splits(metric.hierarchy, budget), self.arcs, metric.values)
            job = job._replace(finds_distances=True, bounds_distances=bounds_distances, rounded=rounded)
        return job

    def _without_splits(self, hierarchy: Hierarchy, budget: Budget) -> Hierarchy:
        """A hierarchy in which each vertex is one node: this one if it is such, and else one that is built once."""
        if len(hierarchy.start) - 1 == self.network.vertices:
            return hierarchy
        if self._unsplit_hierarchy is None:
            with uncounted():
                self._unsplit_hierarchy = build_hierarchy(unsplit_graph(self.arcs, self.network.ticks), budget)
        return self._unsplit_hierarchy

    def work(self, job: Job) -> int:
        """Roughly the steps that one batch of sources takes."""
        searches = 2 if job.swaps else 1
        return searches * (len(job.metric.hierarchy.other) + len(self.arcs.head)) + len(job.targets)

    def run(
        self,
        job: Job,
        sources: Ints,
        budget: Budget,
        *,
        enough: int | None = None,
        team: Team | None = None,
        on_progress: Callable[[float], None] | None = None,
        partly: bool = False,
    ) -> Sweep:
        """Sweep `sources` in order, until there are `enough` violated constraints.

        A budget that is spent raises `Stopped`. With `partly`, it does so only if no source has been swept.
        """
        team = team or self.team
        size = self._piece_size(job, len(sources), team, may_end_early=enough is not None)
        pieces = [sources[first : first + size] for first in range(0, max(len(sources), 1), size)]
        done: list[Findings] = []
        violated_count = 0
        piece_work = self._sweep_work(job, size) / min(team.workers, len(pieces))
        try:
            with closing(team.run(self.arcs, job, pieces, budget)) as results:
                for findings in results:
                    done.append(findings)
                    count(piece_work)
                    violated_count += len(findings.violated.table)
                    if on_progress is not None:
                        on_progress(len(done) / len(pieces))
                    if enough is not None and violated_count >= enough:
                        break
        except Stopped:
            if not (partly and done):
                raise
        table = np.concatenate([findings.table for findings in done])
        return Sweep(
            sources=sources[: len(table)],
            table=table,
            violated=Constraints.join([findings.violated for findings in done]),
            arc_distances=np.concatenate([findings.arc_distances for findings in done]),
        )

    def _sweep_work(self, job: Job, source_count: int) -> float:
        """Without elimination, sources that lie far apart gain nothing from sharing a batch."""
        if job.metric.hierarchy.core == 0 and not self.network.is_dense:
            return self.source_work * source_count
        share = _DENSE_SHARE if self.network.is_dense else _SPARSE_SHARE
        return share * self.work(job) * math.ceil(source_count / LANES)

    def _piece_size(self, job: Job, source_count: int, team: Team, *, may_end_early: bool) -> int:
        """The number of sources that a worker is given at a time."""
        batch_work = self.work(job)
        small_piece_work = team.piece_work // _SMALL_PIECES
        if job.metric.hierarchy.core == 0 and self.hubs is not None and batch_work > small_piece_work:
            return 1  # Without elimination, eight sources far apart take eight times as long as one.
        if not may_end_early and batch_work * source_count < LANES * team.piece_work // _SMALL_PIECES:
            return max(source_count, 1)  # All of them make only a small piece.
        piece_work = small_piece_work if may_end_early else team.piece_work
        batches_by_work = piece_work // (batch_work + 1)
        batches_by_share = source_count // (_PIECES_PER_WORKER * LANES * team.workers)
        return LANES * max(1, min(batches_by_work, batches_by_share))

    def edge_distances(self, sweep: Sweep) -> Ints:
        """A line for each edge that leaves a source of the sweep, with the columns of `Findings.arc_distances`.

        They hold the true distance between the edge's ends in ticks, and that way's rounded sum in units.
        """
        degrees = np.diff(self.arcs.start)[sweep.sources]
        first_lines = np.cumsum(degrees) - degrees
        arc_of_line = np.repeat(self.arcs.start[sweep.sources] - first_lines, degrees) + np.arange(degrees.sum())
        by_edge = np.zeros((self.network.edges, 2), np.int64)
        by_edge[self.arcs.edge[arc_of_line]] = sweep.arc_distances
        by_edge[:, ROUNDED_LENGTH] //= self.network.unit_ticks
        return by_edge

    def distances_from(self, source: int) -> Ints:
        """The true distance to each vertex in ticks, or `FAR`."""
        metric = self._metric_without_values
        count(self.batch_work)
        distances = labels_from(metric, source)[:, 0].take(ROWS * metric.hierarchy.exit + DISTANCE)
        arrival = self.network.arrivals[source]
        if arrival != source:  # The way from a terminal to its own copy is no trip.
            distances[arrival] = FAR
        return distances

    def distance_table(self, sources: Ints) -> Ints:
        """The true distance from each of the sources to each vertex, or `FAR`. A terminal may reach its own copy."""
        metric = self._metric_without_values
        labels = new_labels(metric.hierarchy)
        table = np.empty((len(sources), self.network.vertices), np.int64)
        for first in range(0, len(sources), LANES):
            batch = sources[first : first + LANES]
            fill_labels(metric.hierarchy, metric.costs, batch, labels)
            table[first : first + LANES] = labels[ROWS * metric.hierarchy.exit + DISTANCE, : len(batch)].T
        return table

    @cached_property
    def _metric_without_values(self) -> Metric:
        sums = self._customiser.zero_components.sums(np.zeros(self.network.edges, np.int64))
        with uncounted():
            return self._customiser.metric(sums, Budget())

    def longest_ticks(self, budget: Budget) -> int:
        """The exact length of some shortest path that counts, which is the longest unless that is costly to find."""
        network = self.network
        if network.between is not None:
            return self._longest_between(network.between.item(0))
        if network.is_forest:
            return heaviest_path(root_forest(network), network.ticks).total
        graph = graph_of(network.vertices, network.tails, network.heads, network.ticks.astype(np.float64))
        source = furthest(graph, network.directed, network.arrivals, budget).source
        distances = self.distances_from(source)
        return int(distances[distances < FAR].max())

    def _longest_between(self, source: int) -> int:
        """From each source, the search goes on at the chosen vertex that is furthest from it."""
        chosen = self.network.sources
        longest = 0
        for _ in range(_HOPS_TO_THE_RIM):
            distances = self.distances_from(source)[self.network.arrivals[chosen]]
            distances[distances == FAR] = 0
            longest = max(longest, int(distances.max()))
            source = chosen.item(distances.argmax())
        return longest

    def shortcuts(self, lengths: Ints, budget: Budget) -> Shortcuts:
        """The ways that are shorter than an edge between its ends, under these lengths."""
        return Shortcuts(self.network, self.arcs, lengths, budget)

    def shortened_ticks(self, budget: Budget) -> Ints:
        """The true distance between the ends of each edge."""
        if not self._shortened_ticks:
            with uncounted():
                self._shortened_ticks.append(self.shortcuts(self.network.ticks, budget).shortened)
        return self._shortened_ticks[0]
