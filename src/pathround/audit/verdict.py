"""The full audit of one rounding: the verdict, its witnesses, and the figures that users compare roundings by."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from pathround.audit.auditor import Auditor, Sweep
from pathround.audit.forest import audit_forest
from pathround.audit.paths import job as found
from pathround.audit.paths.hierarchy import HIGH, LOW
from pathround.audit.paths.job import Job
from pathround.audit.paths.labels import Metric, label, new_labels, new_trail, trace
from pathround.model.arrays import Ints
from pathround.model.constraint import DETOUR, PATH, ROUTE, Constraint
from pathround.model.network import Network
from pathround.model.numbers import counted, show
from pathround.model.results import AuditFacts, Route, RouteChange
from pathround.model.rules import Rules
from pathround.model.rules.rule import Form
from pathround.model.terms import Mode
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.clock import Clock


def report_fields(network: Network, rules: Rules, epsilon: Fraction | None) -> dict[str, Any]:
    """The fields of `Facts`."""
    shared = ("unit", "vertices", "edges", "components", "directed", "snapped_to")
    question = {"mode": rules.mode, "epsilon": epsilon, "relative": rules.relative, "max_detour": rules.max_detour}
    return question | {name: getattr(network, name) for name in shared}


def judge(
    auditor: Auditor,
    weights: Ints,
    clock: Clock,
    epsilon: Fraction | None = None,
    sample: Ints | None = None,
    *,
    listed: bool = True,
    on_progress: Callable[[float], None] | None = None,
) -> tuple[AuditFacts, Sweep | None]:
    """Audit `weights`, from the sources in `sample` if given. Without `listed`, only a sweep's findings count.

    The sweep comes back too, unless the network is a forest and needed none.
    """
    network, rules = auditor.network, auditor.rules
    difference = np.abs(weights - network.baseline())
    audit = AuditFacts(
        **report_fields(network, rules, epsilon),
        valid=True,
        error=Fraction(0),
        largest_weight=int(weights.max(initial=0)),
        differs_from_nearest=int(np.count_nonzero(difference)),
        largest_difference=int(difference.max(initial=0)),
    )
    sweep = None
    if network.is_forest and rules.relative is None:
        forest = audit_forest(network, weights)
        path = _route(network, weights, forest.start, forest.edges) if forest.error else None
        error, pairs = network.in_units(forest.error), int(forest.pairs)
        audit = replace(audit, error=error, worst_path=path, pairs=pairs, longest_distance=int(forest.longest))
        audit = replace(audit, distance_error=error, distance_route=None if path is None else RouteChange(path, path))
    else:
        job = auditor.job(weights, ANY_ERROR, clock, compares=True)
        sweep = auditor.run(job, auditor.everyone if sample is None else sample, clock, on_progress=on_progress)
        audit = _Witnesses(auditor, weights, job, sweep, clock).added_to(audit, sampled=sample is not None)

    failures = list(audit.failures)
    if epsilon is not None and audit.error >= epsilon:
        failures.append(f"the error of {show(audit.error)} units is not below {show(epsilon)}")
    if listed:
        failures += rules.failures(weights)
    return replace(audit, valid=not failures, failures=tuple(failures)), sweep


def as_distance(weak: AuditFacts) -> AuditFacts:
    """From an audit in weak mode and without ε, the audit of the same integers in distance mode."""
    failures = tuple(failure for failure in weak.failures if failure != _rerouted(weak.changed_pairs, weak.mode))
    return replace(weak, mode=Mode.DISTANCE, error=weak.overall_error, valid=not failures, failures=failures)


def _rerouted(pairs: int, mode: Mode) -> str:
    return f"{counted(pairs, 'pair')} of vertices {'lost or gained' if mode is Mode.STRONG else 'lost'} a shortest path"


def _route(network: Network, weights: Ints, start: int, edges: Sequence[int]) -> Route:
    steps = np.array(edges, np.int64)
    length = network.in_units(network.ticks[steps].sum())
    return Route(network.vertices_along(int(start), edges), tuple(steps.tolist()), length, int(weights[steps].sum()))


class _Witnesses:
    """Turns a sweep's findings into figures, and retraces the few paths that show them."""

    def __init__(self, auditor: Auditor, weights: Ints, job: Job, sweep: Sweep, clock: Clock) -> None:
        self._auditor, self._weights, self._job, self._sweep, self._clock = auditor, weights, job, sweep, clock
        self._route = partial(_route, auditor.network, weights)

    def added_to(self, audit: AuditFacts, sampled: bool) -> AuditFacts:
        network, table = self._auditor.network, self._sweep.table
        twice = 1 if network.directed or sampled else 2
        changed = self._changed_route()
        changed_pairs = max(self._sweep.changed // twice, changed is not None)
        detour = self._change(*self._pair(found.DETOUR, found.DETOUR_TO)) if table[:, found.DETOUR].any() else None
        failures = [] if self._sweep.keeps_routes else [_rerouted(changed_pairs, audit.mode)]
        if table[:, found.OUTSIDE].any():
            rule = self._auditor.rules.of_form(Form.RELATIVE)[0]
            failures.append(rule.failure(self._broken(found.OUTSIDE, PATH), self._weights, network))
        failures += self._detour_failures(detour)
        moved = int(table[:, found.MOVED].max(initial=0))
        return replace(
            audit,
            error=network.in_units(max(self._sweep.error, moved) if audit.mode is Mode.DISTANCE else self._sweep.error),
            distance_error=network.in_units(moved),
            distance_route=self._change(*self._pair(found.MOVED, found.MOVED_TO)) if moved else None,
            failures=tuple(failures),
            worst_path=self._worst_path() if self._sweep.error else None,
            pairs=int(table[:, found.PAIRS].sum()) // twice,
            changed_pairs=changed_pairs,
            changed_route=changed,
            worst_detour=detour.new.length - detour.old.length if detour else Fraction(0),
            detour_route=detour,
            detour_is_exact=self._job.swapped.exact,
            longest_distance=int(table[:, found.LONGEST].max(initial=0)) // network.unit_ticks,
            sampled=len(table) if sampled else None,
        )

    def _detour_failures(self, worst: RouteChange | None) -> Iterator[str]:
        for rule in self._auditor.rules.of_form(Form.DETOUR):
            if worst is not None and worst.new.length - worst.old.length > rule.value:
                source, _ = self._pair(found.DETOUR, found.DETOUR_TO)
                broken = Constraint(DETOUR, worst.new.edges, worst.old.edges, 1, None, source)
                yield rule.failure(broken, self._weights, self._auditor.network)
            elif not self._job.swapped.exact:
                yield "edges that are rounded to 0 form too many paths to verify the maximum detour"

    def _worst_path(self) -> Route:
        source, target = self._pair(found.ERROR, found.WORST)
        paths = (self._extreme(self._job.metric, source, target, side) for side in (HIGH, LOW))
        return max(paths, key=lambda path: abs(path.error))

    def _changed_route(self) -> RouteChange | None:
        if self._sweep.table[:, found.CHANGED].any():
            return self._change(*self._pair(found.CHANGED, found.CHANGED_TO))
        if self._sweep.keeps_routes:
            return None
        # A new tie that only shows inside a knot with too many paths to enumerate.
        broken = self._broken(found.REROUTED, ROUTE)
        return RouteChange(self._route(broken.origin, broken.minus), self._route(broken.origin, broken.plus))

    def _pair(self, figure: int, target: int) -> tuple[int, int]:
        line = int(self._sweep.table[:, figure].argmax())
        return int(self._sweep.sources[line]), int(self._sweep.table[line, target])

    def _change(self, source: int, target: int) -> RouteChange:
        job = self._job
        return RouteChange(*(self._extreme(metric, source, target, HIGH) for metric in (job.metric, job.swapped)))

    def _extreme(self, metric: Metric, source: int, target: int, side: int) -> Route:
        arcs, labels = self._auditor.arcs, new_labels(metric.hierarchy)
        label(metric.hierarchy, metric.costs, np.array([source]), labels)
        total, trail = int(labels[3 * metric.hierarchy.exit[target] + side, 0]), new_trail(arcs)
        count = trace(arcs, metric, labels, 0, (source, target), total, -1, trail)
        return self._route(source, arcs.edge[trail.arcs[:count][::-1]].tolist())

    def _broken(self, figure: int, kind: str) -> Constraint:
        source = self._sweep.sources[self._sweep.table[:, figure].argmax()]
        job = self._job._replace(harvest=True, shortest=True, compares=False)
        violated = self._auditor.run(job, np.array([source]), self._clock).violated
        return next(one for one in violated.each() if one.kind == kind)
