"""Results as JSON objects. A key that ends in `_exact` holds a fraction as text; its twin is the nearest float."""

from collections.abc import Hashable
from fractions import Fraction
from numbers import Integral
from typing import Any

from pathround.model.results import AuditFacts, Explanation, Reason, ResultFacts, Route, RouteChange
from pathround.runtime import __version__

Json = dict[str, Any]


def audit_dict(audit: AuditFacts) -> Json:
    """What `check --json` prints."""
    verdict = {"valid": audit.valid, "proven": audit.proven}
    return {**verdict, **_common(audit), "failures": list(audit.failures), **_figures(audit)}


def result_dict(result: ResultFacts) -> Json:
    """What `round --json` prints. Every key is always there, null where it does not apply."""
    nearest = result.nearest
    return {
        "status": result.status.value,
        **_common(result),
        **both("lower_bound", result.lower_bound),
        "seconds": round(result.seconds, 3),
        "stopped": result.stopped,
        "method": result.method,
        **_size(None if result.weights is None else max(result.weights, default=0)),
        "longest_distance": result.audit and result.audit.longest_distance,
        "differs_from_nearest": result.audit and result.audit.differs_from_nearest,
        "largest_difference": result.audit and result.audit.largest_difference,
        "estimated": ["longest_distance"] if result.audit and result.audit.estimated else [],
        "audit": result.audit and _figures(result.audit),
        "nearest": nearest
        and {"valid": nearest.valid, "proven": nearest.proven, **_error(nearest), **_figures(nearest)},
        "nearest_breaks": list(result.nearest_breaks),
        "mode_reason": result.mode_reason,
        **both("distance_mode_error", None if result.shortfall is None else result.shortfall.distance_mode_error),
        "explanation": result.explanation and _explanation(result.explanation),
    }


def number(value: Fraction | None) -> float | None:
    """The JSON number nearest to a fraction. Whole numbers stay exact, as do those too large for a float."""
    if value is None:
        return None
    return round(value) if value.denominator == 1 or abs(value) > 2**53 else float(value)


def both(key: str, value: Fraction | None) -> Json:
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
        "notes": list(report.notes),
        **_error(report),
        **origin(report.seed, report.input_sha256),
    }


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
        **_size(audit.largest_weight),
        "longest_distance": audit.longest_distance,
        "differs_from_nearest": audit.differs_from_nearest,
        "largest_difference": audit.largest_difference,
        "worst_path": audit.worst_path and _route(audit.worst_path),
        "distance_route": audit.distance_route and _change(audit.distance_route),
        "changed_route": audit.changed_route and _change(audit.changed_route),
        "detour_route": audit.detour_route and _change(audit.detour_route),
    }


def _name(vertex: Hashable) -> str | int:
    return int(vertex) if isinstance(vertex, Integral) else str(vertex)


def _route(route: Route) -> Json:
    path = {"vertices": [_name(vertex) for vertex in route.vertices], "edges": list(route.edges)}
    return {**path, **both("length", route.length), "rounded": route.rounded}


def _change(change: RouteChange) -> Json:
    return {"old": _route(change.old), "new": _route(change.new)}


def _explanation(explanation: Explanation) -> Json:
    return {"minimal": explanation.minimal, "reasons": [_reason(reason) for reason in explanation.reasons]}


def _reason(reason: Reason) -> Json:
    words = {"kind": reason.kind, "text": reason.text, "paths": [[*map(_name, path)] for path in reason.paths]}
    edges = {"plus": list(reason.plus), "minus": list(reason.minus), "others": [*map(list, reason.others)]}
    return {**words, **edges, "low": reason.low, "high": reason.high}
