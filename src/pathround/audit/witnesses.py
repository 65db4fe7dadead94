"""From the findings of sweeps, or from a forest, to an audit's figures and the few paths that show them.

An `Inquiry` calls this whenever it has new evidence. The failures that are put in here are those of the rules on paths.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pathround.audit import failures
from pathround.audit.auditor import Auditor, Sweep
from pathround.audit.forest import audit_forest, edges_between, heaviest_path, root_forest
from pathround.audit.paths import job as columns
from pathround.audit.paths.hierarchy import HIGH, LOW
from pathround.audit.paths.job import Job
from pathround.audit.paths.labels import ROWS, Metric, labels_from
from pathround.audit.paths.tracing import NO_VERTEX, SourceLabels, new_tracer, trace
from pathround.model.arrays import Ints
from pathround.model.constraint import CAP, DETOUR, DISTANCE, PATH, ROUTE, Constraint
from pathround.model.network import Network
from pathround.model.results import AuditFacts, Route, RouteChange, with_figures
from pathround.model.rules import Rules
from pathround.model.rules.rule import Form
from pathround.model.terms import error_counts_paths
from pathround.model.tolerance import NO_CAP
from pathround.runtime.budget import Budget


class _Pair(NamedTuple):
    source: int
    target: int


KnownRoutes = dict[tuple[bool, _Pair, int], Route]
"""The paths traced for one rounding: by whether they are shortest on it, their ends, and their extreme."""


def with_forest_figures(audit: AuditFacts, network: Network, rules: Rules, weights: Ints) -> AuditFacts:
    """Put in all figures of a forest. No route can change there, so the two errors are the same."""
    rooted = root_forest(network)
    forest = audit_forest(network, weights, rooted)
    if forest.longest * network.unit_ticks > rules.cap:
        longest = heaviest_path(rooted, weights)
        edges = edges_between(rooted, longest.start, longest.apex, longest.end)
        audit = with_figures(audit, failures=(_cap_failure(network, rules, weights, longest.start, edges),))
    if forest.error:
        path = _route(network, weights, forest.start, forest.edges)
        worst_path = path if error_counts_paths(audit.mode) else None
        audit = with_figures(audit, worst_path=worst_path, distance_route=RouteChange(path, path))
    error = network.in_units(forest.error)
    return with_figures(
        audit, error=error, distance_error=error, pairs=int(forest.pairs), longest_distance=int(forest.longest)
    )


class Witnesses:
    """The figures of some sweeps that ran one job, and the paths that show them."""

    def __init__(
        self, auditor: Auditor, weights: Ints, job: Job, sweeps: list[Sweep], budget: Budget, known: KnownRoutes
    ) -> None:
        self._known = known
        self._searched: dict[int, SourceLabels] = {}
        """The last search in each of the two metrics."""
        self._auditor = auditor
        self._network = auditor.network
        self._weights = weights
        self._job = job
        self._budget = budget
        sources = np.concatenate([sweep.sources for sweep in sweeps])
        table = np.concatenate([sweep.table for sweep in sweeps])
        # Of equal witnesses, that of the first source is shown, in whatever order they were found.
        order = np.argsort(sources)
        self._sweep = replace(sweeps[0], sources=sources[order], table=table[order])

    def added_to(self, audit: AuditFacts) -> AuditFacts:
        """Put in all figures but the counts of pairs.

        The error is that of the shortest paths alone, or that of the distances in a mode that does not count paths.
        """
        network = self._network
        detour = self._worst_change(columns.DETOUR, columns.DETOUR_TO)
        audit = with_figures(
            audit,
            distance_error=network.in_units(self._greatest(columns.DISTANCE_ERROR)),
            distance_route=self._worst_change(columns.DISTANCE_ERROR, columns.DISTANCE_ERROR_TO),
            changed_route=self._changed_route(),
            worst_detour=Fraction(0) if detour is None else detour.new.length - detour.old.length,
            detour_route=detour,
            detour_is_exact=self._job.swapped.exact,
            longest_distance=self._greatest(columns.LONGEST) // network.unit_ticks,
        )
        if not error_counts_paths(audit.mode):
            return with_figures(audit, error=audit.distance_error, failures=tuple(self._distance_failures()))
        return with_figures(
            audit,
            error=network.in_units(self._sweep.error),
            worst_path=self._worst_path(),
            failures=(*self._length_failures(), *self._detour_failures(detour)),
        )

    def _distance_failures(self) -> Iterator[str]:
        """Where paths do not count, the cap is on the distances."""
        rules = self._auditor.rules
        if self._greatest(columns.LONGEST) > rules.cap:
            pair = self._worst_pair(columns.LONGEST, columns.LONGEST_TO)
            (route,) = self._shortest_paths(self._job.swapped, pair, [LOW])
            yield _cap_failure(self._network, rules, self._weights, pair.source, route.edges, DISTANCE)

    def _length_failures(self) -> Iterator[str]:
        rules = self._auditor.rules
        # An audit's job allows any absolute error, so only the relative bound puts a path outside its tolerance.
        if self._greatest(columns.OUTSIDE):
            rule = rules.of_form(Form.RELATIVE)[0]
            yield rule.failure(self._violated(columns.OUTSIDE, PATH), self._weights, self._network)
        if self._greatest(columns.OVERRUN):
            pair = self._worst_pair(columns.OVERRUN, columns.OVERRUN_TO)
            (path,) = self._shortest_paths(self._job.metric, pair, [HIGH])
            yield _cap_failure(self._network, rules, self._weights, pair.source, path.edges)

    def _detour_failures(self, worst: RouteChange | None) -> Iterator[str]:
        for rule in self._auditor.rules.of_form(Form.DETOUR):
            if worst is not None and worst.new.length - worst.old.length > rule.value:
                source = self._worst_pair(columns.DETOUR, columns.DETOUR_TO).source
                broken = Constraint(DETOUR, worst.new.edges, worst.old.edges, low=1, high=None, origin=source)
                yield rule.failure(broken, self._weights, self._network)
            elif not self._job.swapped.exact:
                yield failures.detour_not_verified()

    def _worst_path(self) -> Route | None:
        if not self._sweep.error:
            return None
        pair = self._worst_pair(columns.ERROR, columns.ERROR_TO)
        paths = self._shortest_paths(self._job.metric, pair, [HIGH, LOW])
        return max(paths, key=lambda path: abs(path.error))

    def _changed_route(self) -> RouteChange | None:
        change = self._worst_change(columns.CHANGED, columns.CHANGED_TO)
        if change is not None or self._sweep.keeps_routes:
            return change
        # What remains is a new tie that only shows inside a zero component with too many paths to enumerate.
        broken = self._violated(columns.REROUTED, ROUTE)
        old = _route(self._network, self._weights, broken.origin, broken.minus)
        new = _route(self._network, self._weights, broken.origin, broken.plus)
        return RouteChange(old, new)

    def _worst_change(self, figure: int, target_column: int) -> RouteChange | None:
        """The true route and the chosen one where a figure is greatest, unless it is 0 everywhere."""
        if not self._greatest(figure):
            return None
        pair = self._worst_pair(figure, target_column)
        (old,) = self._shortest_paths(self._job.metric, pair, [HIGH])
        (new,) = self._shortest_paths(self._job.swapped, pair, [HIGH])
        return RouteChange(old, new)

    def _greatest(self, figure: int) -> int:
        return int(self._sweep.table[:, figure].max(initial=0))

    def _worst_pair(self, figure: int, target_column: int) -> _Pair:
        line = int(self._sweep.table[:, figure].argmax())
        return _Pair(int(self._sweep.sources[line]), int(self._sweep.table[line, target_column]))

    def _shortest_paths(self, metric: Metric, pair: _Pair, extremes: list[int]) -> list[Route]:
        """For each of the `extremes`, `LOW` or `HIGH`, a shortest path that carries that sum."""
        is_swapped = metric is not self._job.metric
        for extreme in extremes:
            if (is_swapped, pair, extreme) not in self._known:
                self._known[is_swapped, pair, extreme] = self._traced(metric, pair, extreme)
        return [self._known[is_swapped, pair, extreme] for extreme in extremes]

    def _traced(self, metric: Metric, pair: _Pair, extreme: int) -> Route:
        self._budget.check()
        origin = self._searched.get(id(metric))
        if origin is None or origin.source != pair.source:
            origin = SourceLabels(labels_from(metric, pair.source), column=0, source=pair.source)
            self._searched[id(metric)] = origin
        arcs = self._auditor.arcs
        tracer = new_tracer(arcs)
        total = int(origin.labels[ROWS * metric.hierarchy.exit[pair.target] + extreme, origin.column])
        size = trace(tracer, metric, origin, pair.target, total, NO_VERTEX)
        edges = arcs.edge[tracer.path[:size][::-1]].tolist()
        return _route(self._network, self._weights, pair.source, edges)

    def _violated(self, figure: int, kind: str) -> Constraint:
        """A short violated constraint of this kind, from another sweep of a source that has the figure set."""
        source = self._sweep.sources[self._sweep.table[:, figure].argmax()]
        uncapped = self._job.tolerance._replace(cap=NO_CAP)
        job = self._job._replace(separates=True, prefers_short=True, compares=False, tolerance=uncapped)
        violated = self._auditor.run(job, np.array([source]), self._budget).violated
        return next(constraint for constraint in violated.each() if constraint.kind == kind)


def _route(network: Network, weights: Ints, start: int, edges: Sequence[int]) -> Route:
    steps = np.array(edges, np.int64)
    return Route(
        vertices=network.vertices_along(int(start), edges),
        edges=tuple(steps.tolist()),
        length=network.in_units(network.ticks[steps].sum()),
        rounded=int(weights[steps].sum()),
    )


def _cap_failure(
    network: Network, rules: Rules, weights: Ints, start: int, edges: Sequence[int], kind: str = CAP
) -> str:
    """What the rule says of a shortest path that passes its cap, or with the kind `DISTANCE`, of a distance."""
    (rule,) = rules.of_form(Form.CAP)
    broken = Constraint(kind, plus=tuple(edges), minus=(), low=None, high=rule.value, origin=int(start))
    return rule.failure(broken, weights, network)
