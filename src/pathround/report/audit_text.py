"""An audit in plain words: the verdict, its figures, and the paths that bear witness.

This is what `print(audit)` shows. The text of a result borrows the sentences about its own audit from here.
"""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import groupby

from pathround.model.numbers import about, counted, show
from pathround.model.results import AuditFacts, Facts, Route, RouteChange
from pathround.model.terms import Mode, error_counts_distances, error_counts_paths
from pathround.report.aims_text import mean_line
from pathround.report.text import PROMISES, Spelling, a_rounding, as_keyword, as_length, as_typed, at_least, line

Labels = Mapping[Hashable, str]
"""Names for display, by the ids of vertices."""

_LONGEST_PATH = 9
"""Longer paths are abridged in words; the JSON objects hold them whole."""
_BOTH_ENDS = range(-4, 4)
"""The positions of the vertices that an abridged path shows."""


def audit_lines(audit: AuditFacts, labels: Labels | None = None, spell: Spelling = as_keyword) -> list[str]:
    labels = labels or {}
    lines = [*verdict_lines(audit), line("Error", _error(audit)), *worst_path_lines(audit, labels)]
    if audit.distance_route is not None and error_counts_paths(audit.mode):
        lines.append(line("Distances", distances(audit)))
        lines.append(line("", _worst_pair(audit.distance_route, labels)))
    lines += [mean_line(audit), *route_lines(audit, labels)]
    if audit.worst_detour:
        lines.append(line("Detour", detour(audit)))
        if audit.detour_route != audit.changed_route:
            lines += _change_lines(audit.detour_route, labels)
    lines.append(line("Integers", integers(audit.largest_weight, audit.unit, audit)))
    lines += kept_lines(audit, spell)
    if audit.work:
        lines.append(line("Work", f"{audit.work:.1f}, in steps of about a second."))
    return lines + [line("Note", note) for note in notes(audit)]


def findings(audit: AuditFacts) -> Iterator[str]:
    """What is settled about an audit that is still going on."""
    if audit.proven:
        yield line("Verdict", _verdict(audit))
    if "error" not in audit.estimated:
        yield line("Error", _error(audit))


def verdict_lines(audit: AuditFacts) -> list[str]:
    return [line("Verdict", _verdict(audit)), *(line("", f"- {failure}") for failure in audit.failures)]


def worst_path_lines(audit: AuditFacts, labels: Labels) -> list[str]:
    """What shows the error: a shortest path, or a pair of vertices in a mode that does not count paths."""
    if audit.distance_route is not None and not error_counts_paths(audit.mode):
        return [line("", _worst_pair(audit.distance_route, labels))]
    if not audit.error or audit.worst_path is None:
        return []
    return [line("", _route("Worst", audit.worst_path, labels, _BOTH_ENDS))]


def route_lines(audit: AuditFacts, labels: Labels) -> list[str]:
    return [line("Routes", f"The rounding {changes(audit)}."), *_change_lines(audit.changed_route, labels)]


def kept_lines(audit: AuditFacts, spell: Spelling) -> list[str]:
    if audit.mode is Mode.WEAK and audit.changed_pairs:
        return [line("Kept", kept_sentence(audit, spell))]
    return []


def kept_sentence(audit: AuditFacts, spell: Spelling = as_keyword) -> str:
    """What integers that fail as a weak rounding are still good for."""
    scope = "Every shortest path and every distance"
    if "distance_error" in audit.estimated:
        scope = "In the sample, each path and distance"
    error = as_length(audit.overall_error, audit.unit)
    text = f"{scope} stays within {error} of its true length. {spell('mode', 'distance')} asks for no more of routes."
    if "distance_error" in audit.estimated or 2 * audit.distance_error >= audit.overall_error:
        return text
    closer = as_length(audit.distance_error, audit.unit)
    return f"{text} The distances alone stay within {closer}, which is all that {spell('mode', 'fare')} asks."


def notes(report: Facts) -> Iterator[str]:
    """Everything that qualifies the figures of an audit or a result."""
    yield from report.notes
    if report.between is not None:
        yield f"Every statement here is only about the paths between {report.between:,} chosen vertices."
    if report.snapped_to is not None:
        grid = as_typed(report.snapped_to)
        yield f"Weights were snapped to multiples of {grid}; every statement here is about the snapped weights."


def integers(largest: int, unit: Fraction, audit: AuditFacts | None) -> str:
    """How large the integers are, and how far from the nearest."""
    text = f"Up to {largest:,} ({counted(largest.bit_length(), 'bit')}) at unit {as_typed(unit)}"
    if audit is None:
        return f"{text}."
    longest = "the longest distance" if audit.sampled is None else "the longest distance seen"
    text += f"; {longest} is {audit.longest_distance:,}."
    if differing := audit.differs_from_nearest:
        verb = "differs" if differing == 1 else "differ"
        text += f" {differing:,} of {audit.edges:,} {verb} from the nearest, by at most {audit.largest_difference:,}."
    return text


def changes(audit: AuditFacts) -> str:
    """What a rounding does to routes, as the rest of a sentence whose subject it is."""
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


def knows_worst_detour(audit: AuditFacts) -> bool:
    return audit.detour_is_exact and audit.sampled is None


def detour(audit: AuditFacts) -> str:
    if knows_worst_detour(audit):
        excess = as_length(audit.worst_detour, audit.unit)
        return f"A route chosen on the integers is at most {excess} longer than the best."
    excess = as_length(audit.worst_detour, audit.unit, at_least)
    return f"A route chosen on the integers can be {excess} longer than the best, and perhaps more."


def distances(audit: AuditFacts) -> str:
    if "distance_error" in audit.estimated:
        moved = as_length(audit.distance_error, audit.unit, at_least)
        return f"A distance on the integers can be {moved} from the true one, and perhaps more."
    text = f"A distance on the integers is at most {as_length(audit.distance_error, audit.unit)} from the true one"
    return f"{text}." if audit.distance_error_is_exact else f"{text}: a proven upper bound."


def _subject_of_error(mode: Mode) -> str:
    if not error_counts_paths(mode):
        return "a distance"
    return "a shortest path or a distance" if error_counts_distances(mode) else "a shortest path"


def _error(audit: AuditFacts) -> str:
    if "error" in audit.estimated:
        return f"At least {as_length(audit.error, audit.unit, at_least)}."
    error = as_length(audit.error, audit.unit)
    subject = _subject_of_error(audit.mode)
    if audit.error_is_exact:
        return f"{error}, the most that {subject} changes."
    return f"At most {error}: a proven upper bound on how much {subject} changes."


def _verdict(audit: AuditFacts) -> str:
    if not audit.proven:
        sources = f"{audit.sampled:,} of {audit.between or audit.vertices:,} sources"
        return f"No fault was found from a sample of {sources}. This is not a proof."
    claim = a_rounding(audit.mode)
    if audit.epsilon is not None:
        claim += f" with an error below {as_typed(audit.epsilon)}"
    if not audit.valid:
        return f"invalid: it does not pass as {claim}."
    if audit.relative is not None:
        claim += f", within the relative bound {as_typed(audit.relative)}"
    if audit.max_detour is not None:
        claim += f", with no detour above {as_typed(audit.max_detour)}"
    return f"valid: this is {claim}. {PROMISES[audit.mode]}"


def _name(vertex: Hashable, labels: Labels) -> str:
    return labels.get(vertex, str(vertex))


def _worst_pair(change: RouteChange, labels: Labels) -> str:
    first = _name(change.old.vertices[0], labels)
    last = _name(change.old.vertices[-1], labels)
    return f"Worst: from {first} to {last} ({show(change.old.length)} becomes {change.new.rounded:,})"


def _change_lines(change: RouteChange | None, labels: Labels) -> list[str]:
    """Both routes. Long ones show their ends, and where they part and meet again."""
    if change is None:
        return []
    fork = _edges_in_common(change.old.edges, change.new.edges)
    join = -1 - _edges_in_common(change.old.edges[::-1], change.new.edges[::-1])
    kept = (0, fork, fork + 1, fork + 2, join - 2, join - 1, join, -1)
    return [line("", _route("Old", change.old, labels, kept)), line("", _route("New", change.new, labels, kept))]


def _edges_in_common(first: Sequence[int], second: Sequence[int]) -> int:
    """The number of edges that two different paths begin with in common."""
    for position, (edge, rival) in enumerate(zip(first, second, strict=False)):
        if edge != rival:
            return position
    return 0


def _route(role: str, route: Route, labels: Labels, kept: Sequence[int]) -> str:
    """A long path shows only the vertices at the positions `kept`."""
    size = len(route.vertices)
    shown = {position % size for position in kept} if size > _LONGEST_PATH else set(range(size))
    names = []
    for is_shown, positions in groupby(range(size), key=lambda position: position in shown):
        stretch = [_name(route.vertices[position], labels) for position in positions]
        if is_shown or len(stretch) == 1:
            names += stretch
        else:
            names.append(f"({len(stretch):,} more)")
    return f"{role}: {' > '.join(names)} ({show(route.length)} becomes {route.rounded:,})"
