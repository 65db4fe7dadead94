"""Results in plain words. A line is a label, padded to one width, and what there is to say under it."""

import html
import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction
from itertools import groupby

from pathround.model.numbers import about, counted, show
from pathround.model.results import AuditFacts, Explanation, ResultFacts, Route, RouteChange
from pathround.model.terms import Mode, Status, route_margin

LABEL_WIDTH = 10
_DIGITS = 5
_LONGEST_PATH = 9
"""Longer paths are abridged in words; the JSON objects hold them whole."""

Labels = Mapping[Hashable, str]
Spelling = Callable[[str, object], str]
"""Writes an option with its value the way that the reader would type it."""

PROMISES = {
    Mode.WEAK: "Every shortest path stays shortest; new ties may appear.",
    Mode.STRONG: "The shortest paths are exactly the same, ties included.",
    Mode.DISTANCE: "Routes may change, but every distance on the integers is within the error.",
    Mode.OBLIVIOUS: "Nothing is promised about routes.",
}


def line(label: str, text: str) -> str:
    return f"{label:<{LABEL_WIDTH}}{text}"


def at_most(value: Fraction) -> str:
    """A limit in few digits, rounded up so that the sentence it stands in remains true."""
    return _shortened(value, ROUND_CEILING)


def at_least(value: Fraction) -> str:
    """Like `at_most`, rounded down."""
    return _shortened(value, ROUND_FLOOR)


def as_typed(value: Fraction) -> str:
    """An option's value, exactly, so that it can be given again: 0.5, but 1/3."""
    text = show(value, 20)
    return text if Fraction(text) == value else str(value)


def _shortened(value: Fraction, rounding: str) -> str:
    digits = max(_DIGITS, len(str(math.floor(value)))) if value < 10**15 else _DIGITS
    context = Context(prec=digits, rounding=rounding)
    return show(Fraction(context.divide(Decimal(value.numerator), Decimal(value.denominator))), digits)


def as_length(value: Fraction, unit: Fraction, write: Callable[[Fraction], str] = at_most) -> str:
    text = f"{write(value)} unit{'' if write(value) == '1' else 's'}"
    return text if unit == 1 or not value else f"{text} ({write(value * unit)} in your measure)"


def _as_keyword(name: str, value: object) -> str:
    return f"{name}={value!r}"


def result_lines(result: ResultFacts, spell: Spelling = _as_keyword) -> list[str]:
    """The guarantee, how far it is proven, and nearest rounding beside it; or why there is no rounding."""
    lines = [] if result.shortfall is None else [line("Warning", _respelled(result.shortfall.text, spell))]
    lines.append(line("Status", f"{result.status}: {_standing(result)} ({result.seconds:.1f} s)."))
    if result.mode_reason is not None:
        lines.append(line("Mode", f"{result.mode}. {result.mode_reason}"))
    if result.weights is not None and result.error is not None:
        lines += _guarantee(result, result.error)
        lines.append(line("Integers", _integers(max(result.weights, default=0), result.unit, result.audit)))
    if result.nearest is not None:
        lines.append(line("Nearest", _comparison(result, result.nearest)))
    if result.explanation is not None:
        lines += _reasons(result.explanation)
    if advice := _advice(result, spell):
        lines.append(line("Try", advice))
    return lines + [
        line("Note", note) for note in notes(result) if note != (result.shortfall and result.shortfall.text)
    ]


def _respelled(text: str, spell: Spelling) -> str:
    return text.replace("--mode distance", spell("mode", "distance"))


def _a_rounding(mode: Mode) -> str:
    return f"{'an' if mode[0] in 'aeiou' else 'a'} {mode} rounding"


def _standing(result: ResultFacts) -> str:
    kind = f"{result.mode} rounding"
    ended = "interrupted" if result.stopped == "interrupt" else "time ran out"
    floor = f"; none has an error below {at_least(result.lower_bound)}" if result.lower_bound else ""
    if result.status is Status.OPTIMAL:
        return f"proven best among {kind}s with these options"
    if result.status is Status.FEASIBLE:
        if result.stopped == "found" and result.epsilon is not None:
            return f"a verified {kind} with an error below {as_typed(result.epsilon)}, perhaps not the best"
        if result.stopped == "found":
            return f"a verified {kind}, chosen to suit zones and not for the least error{floor}"
        return f"a verified {kind}, not proven best; {ended}{floor}"
    if result.status is Status.UNKNOWN:
        return f"{ended} with neither {_a_rounding(result.mode)} nor a proof that none exists{floor}"
    none = f"it is proven that no {kind} at unit {as_typed(result.unit)}"
    if result.epsilon is None or result.lower_bound is None:
        return f"{none} meets the rules"
    return f"{none} with these options has an error below {as_typed(result.epsilon)}"


def _guarantee(result: ResultFacts, error: Fraction) -> Iterator[str]:
    subject = "shortest path or distance" if result.mode is Mode.DISTANCE else "shortest path"
    if error:
        bounded = "" if result.error_is_exact else " This is a proven upper bound; the exact error may be less."
        yield line("Error", f"No {subject} changes in length by more than {as_length(error, result.unit)}.{bounded}")
    else:
        yield line("Error", f"Every {subject} keeps its length exactly.")
    if result.relative is not None:
        yield line(
            "", f"Each shortest path stays within a factor of {as_typed(1 + result.relative)}, or within one unit."
        )
    routes = PROMISES[result.mode]
    if result.audit is not None and route_margin(result.mode) is None:
        routes += f" This rounding {_changes(result.audit)}."
    yield line("Routes", routes)
    if result.audit is not None and result.mode is Mode.OBLIVIOUS:
        yield line("Distances", _distances(result.audit))
    if result.audit is not None and result.audit.worst_detour:
        yield line("Detour", _detour(result.audit))
    elif result.max_detour is not None:
        excess = "no" if result.audit is not None else f"at most {as_length(result.max_detour, result.unit)}"
        yield line("Detour", f"A route chosen on the integers is {excess} longer than the best.")


def _integers(largest: int, unit: Fraction, audit: AuditFacts | None) -> str:
    text = f"Up to {largest:,} ({counted(largest.bit_length(), 'bit')}) at unit {as_typed(unit)}"
    if audit is None:
        return f"{text}."
    text += f"; the longest distance {'is' if audit.sampled is None else 'seen is'} {audit.longest_distance:,}."
    if differing := audit.differs_from_nearest:
        verb = "differs" if differing == 1 else "differ"
        text += f" {differing:,} of {audit.edges:,} {verb} from the nearest, by at most {audit.largest_difference:,}."
    return text


def _changes(audit: AuditFacts) -> str:
    if audit.scaled and audit.sampled is not None:
        sources = counted(audit.sampled, "source")
        if not audit.changed_pairs:
            return f"changes no route from a sample of {sources}"
        pairs = f"about {about(audit.pairs)} pairs" if "pairs" in audit.estimated else counted(audit.pairs, "pair")
        return f"changes the route of about {about(audit.changed_pairs)} of {pairs} (estimated from {sources})"
    pairs = counted(audit.pairs, "pair" if audit.sampled is None else "sampled pair")
    if not audit.changed_pairs:
        return f"changes no route among {pairs}"
    return f"changes the route of {audit.changed_pairs:,} of {pairs}"


def _detour(audit: AuditFacts) -> str:
    if audit.detour_is_exact and audit.sampled is None:
        excess = f"at most {as_length(audit.worst_detour, audit.unit)}"
        return f"A route chosen on the integers is {excess} longer than the best."
    excess = as_length(audit.worst_detour, audit.unit, at_least)
    return f"A route chosen on the integers can be {excess} longer than the best, and perhaps more."


def _distances(audit: AuditFacts) -> str:
    if "distance_error" in audit.estimated:
        moved = as_length(audit.distance_error, audit.unit, at_least)
        return f"A distance on the integers can be {moved} from the true one, and perhaps more."
    text = f"A distance on the integers is at most {as_length(audit.distance_error, audit.unit)} from the true one"
    return f"{text}." if audit.distance_error_is_exact else f"{text}: a proven upper bound."


def _comparison(result: ResultFacts, nearest: AuditFacts) -> str:
    error = as_length(nearest.error, nearest.unit)
    if "error" in nearest.estimated:
        error = f"at least {as_length(nearest.error, nearest.unit, at_least)}"
    elif not nearest.error_is_exact:
        error = f"at most {error}"
    text = f"Rounding each edge to the nearest integer errs by {error} and {_changes(nearest)}."
    if nearest.distance_error > nearest.error and "distance_error" in nearest.estimated:
        text += f" Its distances are off by {as_length(nearest.distance_error, nearest.unit, at_least)} or more."
    elif nearest.distance_error > nearest.error:
        text += f" Its distances are off by up to {as_length(nearest.distance_error, nearest.unit)}."
    if nearest.worst_detour or (result.audit is not None and result.audit.worst_detour):
        ours = "" if result.audit is None else f", against {_worst_detour(result.audit)} here"
        text += f" Its worst detour is {_worst_detour(nearest)}{ours}."
    return f"{text} {breaches(result)}" if result.nearest_breaks else text


def breaches(result: ResultFacts) -> str:
    return f"It does not keep the rules: {'; '.join(result.nearest_breaks)}."


def _worst_detour(audit: AuditFacts) -> str:
    if audit.detour_is_exact and audit.sampled is None:
        return as_length(audit.worst_detour, audit.unit)
    return f"at least {as_length(audit.worst_detour, audit.unit, at_least)}"


def _reasons(explanation: Explanation) -> Iterator[str]:
    demands = len(explanation.reasons)
    text = "This demand cannot be met" if demands == 1 else f"These {demands:,} demands cannot all be met"
    if not explanation.minimal:
        text += " (a shorter list may exist)"
    yield line("Why", f"{text}:")
    for position, reason in enumerate(explanation.reasons, 1):
        yield line("", f"{position}. {reason.text}")


def _advice(result: ResultFacts, spell: Spelling) -> str:
    ideas, more_time = [], f"more time ({spell('time_limit', _longer(result))})"
    keeps_routes = route_margin(result.mode) is not None
    if _is_cut_short(result):
        ideas.append(f"{spell('unit', 'auto')}, as the true distances do not fit the maximum at this unit")
    elif result.status is Status.FEASIBLE and result.stopped == "time" and _worse_than_nearest(result):
        ideas.append("a finer unit, where routes are easier to keep" if keeps_routes else "a finer unit")
        if result.nearest is not None and (result.lower_bound or 0) <= result.nearest.error:
            ideas.append(more_time)
    elif result.stopped == "time" and result.nearest and result.nearest.scaled and _near_nearest(result):
        ideas.append(f"{more_time}, as most of this run went into preparing a large network")
    elif result.status is Status.UNKNOWN and keeps_routes and result.nearest and result.nearest.scaled:
        ideas += (f"{spell('mode', mode)} with {more_time}" for mode in ("distance", "oblivious"))
    elif result.status is Status.UNKNOWN:
        ideas += ["a finer unit", more_time]
        if result.epsilon is not None:
            ideas.append("a larger epsilon")
        if result.mode is Mode.STRONG:
            ideas.append(f"{spell('mode', 'weak')}, which allows new ties")
            ideas.append(f"{spell('mode', 'distance')}, which lets routes change")
        if result.mode is not Mode.OBLIVIOUS:
            ideas.append(f"{spell('mode', 'oblivious')}, which bounds only the error")
    elif result.status is Status.INFEASIBLE:
        if result.explanation is None:
            ideas.append(f"{spell('explain', True)} to see why")
        if result.epsilon is not None and result.lower_bound is not None:
            ideas.append("no epsilon, to find the least error")
    if not ideas:
        return ""
    text = "; ".join(ideas[:-1]) + "; or " + ideas[-1] if len(ideas) > 1 else ideas[0]
    return f"{text}."


def _is_cut_short(result: ResultFacts) -> bool:
    """Whether the cap on distances alone forces a larger error than nearest rounding has."""
    cap, nearest = result.rules.get("max_distance"), result.nearest
    if not cap or nearest is None or result.status is Status.INFEASIBLE:
        return False
    return bool(nearest.longest_distance - cap > 2 * nearest.error + 1)


def _worse_than_nearest(result: ResultFacts) -> bool:
    return result.error is not None and result.nearest is not None and result.error > result.nearest.error


def _near_nearest(result: ResultFacts) -> bool:
    return result.error is not None and result.nearest is not None and 2 * result.error > result.nearest.error


def _longer(result: ResultFacts) -> int:
    """Whole minutes, in seconds, that are at least four times as long as the run."""
    return max(60, math.ceil(result.seconds / 15) * 60)


def notes(report: AuditFacts | ResultFacts) -> Iterator[str]:
    """Everything that qualifies the figures."""
    yield from report.notes
    if report.snapped_to is not None:
        grid = as_typed(report.snapped_to)
        yield f"Weights were snapped to multiples of {grid}; every statement here is about the snapped weights."


def audit_lines(audit: AuditFacts, labels: Labels | None = None, spell: Spelling = _as_keyword) -> list[str]:
    """The verdict, its figures, and the paths that bear witness. `labels` replace vertices' ids."""
    labels = labels or {}
    lines = [line("Verdict", _verdict(audit)), *(line("", f"- {failure}") for failure in audit.failures)]
    lines.append(line("Error", _error(audit)))
    if audit.error and audit.worst_path is not None:
        lines.append(line("", _route("Worst", audit.worst_path, labels)))
    if audit.distance_route is not None:
        lines += line("Distances", _distances(audit)), line("", _pair(audit.distance_route, labels))
    lines.append(line("Routes", f"The rounding {_changes(audit)}."))
    lines += _change(audit.changed_route, labels)
    if audit.worst_detour:
        lines.append(line("Detour", _detour(audit)))
        if audit.detour_route != audit.changed_route:
            lines += _change(audit.detour_route, labels)
    lines.append(line("Integers", _integers(audit.largest_weight, audit.unit, audit)))
    if audit.mode is Mode.WEAK and audit.changed_pairs:
        lines.append(line("Kept", kept_sentence(audit, spell)))
    return lines + [line("Note", note) for note in notes(audit)]


def findings(audit: AuditFacts) -> Iterator[str]:
    """What is settled about an audit that is still going on."""
    if audit.proven:
        yield line("Verdict", _verdict(audit))
    if "error" not in audit.estimated:
        yield line("Error", _error(audit))


def _error(audit: AuditFacts) -> str:
    if "error" in audit.estimated:
        return f"At least {as_length(audit.error, audit.unit, at_least)}."
    subject = "a shortest path or a distance" if audit.mode is Mode.DISTANCE else "a shortest path"
    if audit.error_is_exact:
        return f"{as_length(audit.error, audit.unit)}, the most that {subject} changes."
    return f"At most {as_length(audit.error, audit.unit)}: a proven upper bound on how much {subject} changes."


def kept_sentence(audit: AuditFacts, spell: Spelling = _as_keyword) -> str:
    """What integers that fail as a weak rounding are still good for."""
    scope = "Every shortest path and every distance"
    if "distance_error" in audit.estimated:
        scope = "In the sample, each path and distance"
    error = as_length(audit.overall_error, audit.unit)
    return f"{scope} stays within {error} of its true length. {spell('mode', 'distance')} asks for no more of routes."


def _pair(change: RouteChange, labels: Labels) -> str:
    first, last = (labels.get(vertex, str(vertex)) for vertex in (change.old.vertices[0], change.old.vertices[-1]))
    return f"Worst: from {first} to {last} ({show(change.old.length)} becomes {change.new.rounded:,})"


def _verdict(audit: AuditFacts) -> str:
    if not audit.proven:
        sources = f"{audit.sampled:,} of {audit.vertices:,} sources"
        return f"No fault was found from a sample of {sources}. This is not a proof."
    claim = _a_rounding(audit.mode)
    if audit.epsilon is not None:
        claim += f" with an error below {as_typed(audit.epsilon)}"
    if not audit.valid:
        return f"invalid: it does not pass as {claim}."
    if audit.relative is not None:
        claim += f", within the relative bound {as_typed(audit.relative)}"
    if audit.max_detour is not None:
        claim += f", with no detour above {as_typed(audit.max_detour)}"
    return f"valid: this is {claim}. {PROMISES[audit.mode]}"


def _change(change: RouteChange | None, labels: Labels) -> list[str]:
    if change is None:
        return []
    old, new = change.old, change.new
    fork, join = _shared(old.edges, new.edges), -1 - _shared(old.edges[::-1], new.edges[::-1])
    kept = (0, fork, fork + 1, fork + 2, join - 2, join - 1, join, -1)
    return [line("", _route("Old", old, labels, kept)), line("", _route("New", new, labels, kept))]


def _shared(first: Sequence[int], second: Sequence[int]) -> int:
    """The number of edges that two different paths begin with in common."""
    return next((at for at, (a, b) in enumerate(zip(first, second, strict=False)) if a != b), 0)


def _route(role: str, route: Route, labels: Labels, kept: Sequence[int] = range(-4, 4)) -> str:
    """A long path shows only the vertices at the positions `kept`."""
    size = len(route.vertices)
    shown = {position % size for position in kept} if size > _LONGEST_PATH else range(size)
    names = []
    for is_shown, positions in groupby(range(size), shown.__contains__):
        run = [labels.get(route.vertices[at], str(route.vertices[at])) for at in positions]
        names += run if is_shown or len(run) == 1 else [f"({len(run):,} more)"]
    return f"{role}: {' > '.join(names)} ({show(route.length)} becomes {route.rounded:,})"


def as_html(lines: Sequence[str]) -> str:
    """The same lines as a table, for a notebook."""
    style = 'style="text-align:left;vertical-align:top"'
    row = f"<tr><th {style}>{{}}</th><td {style}>{{}}</td></tr>"
    rows = (row.format(html.escape(text[:LABEL_WIDTH].strip()), html.escape(text[LABEL_WIDTH:])) for text in lines)
    return f"<table>{''.join(rows)}</table>"
