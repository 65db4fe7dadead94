"""Sweeps of one network under one set of rules."""

import copy
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pathround.audit.parallel.team import Team
from pathround.audit.paths.arcs import Arcs, arcs_of
from pathround.audit.paths.hierarchy import FAR, Hierarchy, build_hierarchy
from pathround.audit.paths.job import CHANGED, ERROR, OUTSIDE, REROUTED, SHORTFALL, TOO_LONG, TOO_SHORT, Job
from pathround.audit.paths.labels import Labeller, Metric, label, new_labels
from pathround.audit.paths.lanes import LANES
from pathround.audit.paths.plain import Plain, plain_of
from pathround.audit.paths.sweep import APART_ROUNDED
from pathround.audit.paths.zeros import MAX_PAIRS, MAX_STEPS, Split
from pathround.model.arrays import Flags, Ints
from pathround.model.errors import LimitError
from pathround.model.network import MAX_ROUNDED_TICKS, Network
from pathround.model.packed import Constraints
from pathround.model.rules import Rules
from pathround.model.terms import Mode, route_margin
from pathround.runtime.clock import Clock


class TooManyZeroPaths(LimitError):
    def __init__(self) -> None:
        super().__init__(
            "edges of weight 0 that are rounded above 0 form too many paths to judge "
            f"(over {MAX_STEPS:,} in one group of such edges, or over {MAX_PAIRS:,} pairs of vertices in all); "
            "merge the vertices that they join, or give them a positive weight"
        )


@dataclass(frozen=True)
class Sweep:
    """The findings for `sources`, which are those that were reached before enough constraints had been found."""

    sources: Ints
    table: Ints
    violated: Constraints
    apart: Ints

    @property
    def error(self) -> int:
        """Over the shortest paths, and over the distances if the job bounds those."""
        return int(self.table[:, [ERROR, SHORTFALL]].max(initial=0))

    @property
    def changed(self) -> int:
        """The ordered pairs whose route changed, if the job compares or bounds distances."""
        return int(self.table[:, CHANGED].sum())

    @property
    def within(self) -> bool:
        """Whether every shortest path is within its tolerance."""
        return not self.table[:, OUTSIDE].any()

    @property
    def keeps_detours(self) -> bool:
        return not self.table[:, TOO_LONG].any()

    @property
    def keeps_routes(self) -> bool:
        return not self.table[:, REROUTED].any()

    @property
    def faulty(self) -> Flags:
        return np.asarray(self.table[:, [REROUTED, OUTSIDE, TOO_SHORT, TOO_LONG]].any(axis=1))


class Auditor:
    """Safe to share between threads."""

    def __init__(self, network: Network, rules: Rules, team: Team, eliminate: bool = True) -> None:
        self.network, self.rules, self.team, self.eliminate = network, rules, team, eliminate
        self._unsplit: Hierarchy | None = None

    def under(self, mode: Mode) -> "Auditor":
        """For the same rules in another mode. It shares what has been prepared."""
        other = copy.copy(self)
        other.rules = self.rules.under(mode)
        return other

    @cached_property
    def arcs(self) -> Arcs:
        return arcs_of(self.network)

    @cached_property
    def everyone(self) -> Ints:
        return np.arange(self.network.vertices)

    @cached_property
    def _labeller(self) -> Labeller:
        return Labeller(self.arcs, self.network.ticks, self.eliminate)

    def job(self, weights: Ints, bound: int, clock: Clock, *, compares: bool = False) -> Job:
        """A job that judges every path and collects nothing. A weight too large for any path counts as absent."""
        unit, margin, detour = self.network.unit_ticks, route_margin(self.rules.mode), self.rules.detour_ticks
        present = weights <= MAX_ROUNDED_TICKS // unit
        metric = self._labeller.metric(np.where(present, np.where(present, weights, 0) * unit, FAR), clock)
        if not metric.exact:
            raise TooManyZeroPaths
        targets, unused = np.argsort(metric.hierarchy.exit), Plain(metric.hierarchy, np.zeros(0, np.int64))
        job = Job(metric, self.rules.tolerance(bound), margin is not None, margin == 1, targets, metric, unused)
        if compares or detour is not None:
            swapped = Labeller(self.arcs, metric.values, self.eliminate).metric(self.network.ticks, clock)
            job = job._replace(swapped=swapped)
        if compares:  # The comparison has the worst distance and the worst detour.
            return job._replace(compares=True)
        if detour is not None:
            job = job._replace(detour=detour)
        if self.rules.mode is Mode.DISTANCE:
            job = job._replace(distances=True, plain=plain_of(self._plain(metric, clock), self.arcs, metric.values))
        return job

    def _plain(self, metric: Metric, clock: Clock) -> Hierarchy:
        arcs, count = self.arcs, self.network.vertices
        if len(metric.hierarchy.start) - 1 == count:  # No vertex is split.
            return metric.hierarchy
        if self._unsplit is None:
            graph = Split(count, self.everyone, arcs.tail, arcs.head, self.network.ticks[arcs.edge])
            self._unsplit = build_hierarchy(graph, clock, self.eliminate)
        return self._unsplit

    def work(self, job: Job) -> int:
        """Roughly the steps that one batch of sources takes."""
        return (len(job.metric.hierarchy.other) + len(self.arcs.head)) * (1 + job.swaps) + len(job.targets)

    def run(
        self,
        job: Job,
        sources: Ints,
        clock: Clock,
        *,
        enough: int | None = None,
        team: Team | None = None,
        on_progress: Callable[[float], None] | None = None,
    ) -> Sweep:
        """Sweep `sources` in order, stopping early once there are `enough` violated constraints."""
        team = team or self.team
        size = LANES * max(1, min(team.piece_work // (self.work(job) + 1), len(sources) // (4 * LANES * team.workers)))
        if enough is not None:
            size = min(size, LANES * max(1, team.piece_work // 8 // (self.work(job) + 1)))
        if enough is None and self.work(job) * len(sources) < LANES * team.piece_work // 8:
            size = max(len(sources), 1)
        pieces = [sources[first : first + size] for first in range(0, max(len(sources), 1), size)]
        found, count = [], 0
        with closing(team.run(self.arcs, job, pieces, clock)) as results:
            for findings in results:
                found.append(findings)
                count += len(findings.violated.table)
                if on_progress is not None:
                    on_progress(len(found) / len(pieces))
                if enough is not None and count >= enough:
                    break
        table = np.concatenate([findings.table for findings in found])
        apart = np.concatenate([findings.apart for findings in found])
        return Sweep(sources[: len(table)], table, Constraints.join([findings.violated for findings in found]), apart)

    def distances_from(self, source: int) -> Ints:
        """The true distance to each vertex, in ticks."""
        metric = self._bare
        label(metric.hierarchy, metric.costs, np.array([source]), labels := new_labels(metric.hierarchy))
        return labels[:, 0].take(3 * metric.hierarchy.exit)

    @cached_property
    def _bare(self) -> Metric:
        return self._labeller.metric(np.zeros(self.network.edges, np.int64), Clock())

    def apart(self, sweep: Sweep) -> Ints:
        """By edge, from a sweep of all sources: the true distance between its ends, and that way's rounded sum."""
        degree = np.diff(self.arcs.start)[sweep.sources]
        shift = self.arcs.start[sweep.sources] - (np.cumsum(degree) - degree)
        arcs = np.repeat(shift, degree) + np.arange(degree.sum())
        result = np.zeros((self.network.edges, 2), np.int64)
        result[self.arcs.edge[arcs]] = sweep.apart
        result[:, APART_ROUNDED] //= self.network.unit_ticks
        return result
