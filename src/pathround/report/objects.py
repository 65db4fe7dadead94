"""Results and audits as JSON objects: what `to_dict` gives and `--json` prints.

A key that ends in `_exact` holds a fraction as text, and its twin the nearest float. A released key never changes.
"""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from numbers import Integral
from typing import Any

from pathround.model.constraint import Constraint
from pathround.model.notes import coded
from pathround.model.results import AuditFacts, Change, Explanation, Reason, ResultFacts, Route, RouteChange
from pathround.runtime import __version__

Json = dict[str, Any]


def audit_dict(audit: AuditFacts) -> Json:
    """What `check --json` prints."""
    return {
        "valid": audit.valid,
        "proven": audit.proven,
        **_common(audit),
        "failures": list(audit.failures),
        **_figures(audit),
    }


def result_dict(result: ResultFacts) -> Json:
    """What `round --json` prints. Every key is always there, null where it does not apply."""
    audit = result.audit
    return {
        "status": result.status.value,
        **_common(result),
        **both("lower_bound", result.lower_bound),
        "seconds": round(result.seconds, 3),
        "stopped": result.stopped,
        "method": result.method,
        **_size(None if result.weights is None else max(result.weights, default=0)),
        "levels": result.levels,
        "longest_distance": None if audit is None else audit.longest_distance,
        "differs_from_nearest": None if audit is None else audit.differs_from_nearest,
        "largest_difference": None if audit is None else audit.largest_difference,
        "estimated": ["longest_distance"] if audit is not None and "longest_distance" in audit.estimated else [],
        "audit": None if audit is None else _figures(audit),
        "nearest": None if result.nearest is None else _nearest(result.nearest),
        "nearest_breaks": list(result.nearest_breaks),
        "mode_reason": result.mode_reason,
        **both("distance_mode_error", None if result.shortfall is None else result.shortfall.distance_mode_error),
        "explanation": None if result.explanation is None else _explanation(result.explanation),
        "changed_edges": result.changed_edges,
        "changed_edges_bound": result.changed_edges_bound,
        "added_edges": result.added_edges,
        "removed_edges": result.removed_edges,
        "split_links": result.split_links,
        "split_links_kept": result.split_links_kept,
        "changes": [_changed_edge(change) for change in result.changes],
    }


def _nearest(nearest: AuditFacts) -> Json:
    return {"valid": nearest.valid, "proven": nearest.proven, **_error(nearest), **_figures(nearest)}


def number(value: Fraction | None) -> float | None:
    """The JSON number nearest to a fraction. Whole numbers stay exact, as do those too large for a float."""
    if value is None:
        return None
    return round(value) if value.denominator == 1 or abs(value) > 2**53 else float(value)


def both(key: str, value: Fraction | None) -> Json:
    """The key with its nearest number, and its exact twin."""
    return {key: number(value), f"{key}_exact": None if value is None else str(value)}


def _error(report: AuditFacts | ResultFacts) -> Json:
    measured = None if report.error is None else report.error * report.unit
    return {
        **both("error", report.error),
        "error_in_measure": number(measured),
        "error_is_exact": report.error_is_exact,
    }


def _common(report: AuditFacts | ResultFacts) -> Json:
    return {
        "mode": report.mode.value,
        **both("unit", report.unit),
        "epsilon": number(report.epsilon),
        "relative": number(report.relative),
        "max_detour": number(report.max_detour),
        "vertices": report.vertices,
        "edges": report.edges,
        "components": report.components,
        "directed": report.directed,
        "snapped_to": number(report.snapped_to),
        "between": report.between,
        **notes_dict(report.notes),
        "work": round(report.work, 3),
        **_error(report),
        **origin(report.seed, report.input_sha256),
    }


def notes_dict(notes: Iterable[str]) -> Json:
    """The notes as sentences, and once more with their codes."""
    listed = list(notes)
    return {"notes": list(map(str, listed)), "coded_notes": coded(listed)}


def origin(seed: int | None, input_sha256: str | None) -> Json:
    """What every report states so that its run can be repeated."""
    return {"version": __version__, "seed": seed, "input_sha256": input_sha256}


def _size(largest: int | None) -> Json:
    return {"largest_weight": largest, "bits": None if largest is None else largest.bit_length()}


def _figures(audit: AuditFacts) -> Json:
    return {
        "sampled": audit.sampled,
        "estimated": list(audit.estimated),
        "pairs": audit.pairs,
        "changed_pairs": audit.changed_pairs,
        **both("distance_error", audit.distance_error),
        "distance_error_is_exact": audit.distance_error_is_exact,
        **both("worst_detour", audit.worst_detour),
        "detour_is_exact": audit.detour_is_exact,
        **both("mean_error", audit.mean_error),
        **both("bias", audit.bias),
        **both("median_error", audit.median_error),
        **both("p95_error", audit.p95_error),
        "quantiles_are_exact": audit.quantiles_are_exact,
        **_size(audit.largest_weight),
        "levels": audit.levels,
        "longest_distance": audit.longest_distance,
        "differs_from_nearest": audit.differs_from_nearest,
        "largest_difference": audit.largest_difference,
        "worst_path": None if audit.worst_path is None else _route(audit.worst_path),
        "distance_route": _change(audit.distance_route),
        "changed_route": _change(audit.changed_route),
        "detour_route": _change(audit.detour_route),
    }


def json_name(vertex: Hashable) -> str | int:
    return int(vertex) if isinstance(vertex, Integral) else str(vertex)


def _changed_edge(change: Change) -> Json:
    ends = {"source": json_name(change.source), "target": json_name(change.target)}
    return {"edge": change.edge, **ends, "old": change.old, "new": change.new}


def _route(route: Route) -> Json:
    return {
        "vertices": [json_name(vertex) for vertex in route.vertices],
        "edges": list(route.edges),
        **both("length", route.length),
        "rounded": route.rounded,
    }


def _change(change: RouteChange | None) -> Json | None:
    if change is None:
        return None
    return {"old": _route(change.old), "new": _route(change.new)}


def _explanation(explanation: Explanation) -> Json:
    return {"minimal": explanation.minimal, "reasons": [_reason(reason) for reason in explanation.reasons]}


def _reason(reason: Reason) -> Json:
    return {
        "kind": reason.kind,
        "text": reason.text,
        "paths": [[json_name(vertex) for vertex in path] for path in reason.paths],
        "plus": list(reason.plus),
        "minus": list(reason.minus),
        "others": [list(way) for way in reason.others],
        "low": reason.low,
        "high": reason.high,
        "either": [_alternative(option) for option in reason.either],
    }


def _alternative(option: Constraint) -> Json:
    return {"plus": list(option.plus), "minus": list(option.minus), "low": option.low, "high": option.high}
