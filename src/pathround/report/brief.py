"""The short summary for the terminal: whether it worked, how far any trip is off, and how that compares.

Lengths come in the user's own measure first. Warnings, reasons and notes are never left out; all other figures are in
the full text, which `--verbose` shows.
"""

from fractions import Fraction

from pathround.model.results import AuditFacts, ResultFacts
from pathround.model.terms import Mode, Status, error_counts_paths
from pathround.report import aims_text, audit_text, result_text
from pathround.report.audit_text import Labels
from pathround.report.text import Shortening, Spelling, as_typed, at_least, at_most, in_units, line

_MOST_LEVELS = 32
"""A longer table is not listed."""
_TRIP = "trip"
"""The subject of a limit that also holds for the route that is shortest on the integers."""
_PATH = "shortest path"
"""The subject of one that holds only along the true shortest paths."""
_DISTANCE = "distance"
"""The subject of one that holds only for the route that is shortest on the integers."""


def result_lines(result: ResultFacts, measure: str | None, spell: Spelling) -> list[str]:
    """`measure` is what the weights are in, such as "km", if that is known."""
    lines = [*result_text.warning_lines(result, spell), result_text.status_line(result, _standing(result))]
    if result.error is not None:
        lines.append(line("Error", _guarantee(result, result.error, measure)))
    if result.nearest is not None:
        lines.append(line("Nearest", _comparison(result, result.nearest, measure)))
    if result.audit is not None and ("demand" in result.rules or result.levels):
        lines.append(aims_text.mean_line(result.audit, measure or "in your measure", result.nearest))
    if result.error is not None:
        lines.append(result_text.routes_line(result))
    lines += result_text.level_lines(result, _MOST_LEVELS)
    lines += aims_text.change_lines(result, aims_text.MOST_LISTED)
    return [*lines, *result_text.mode_lines(result), *result_text.closing_lines(result, spell)]


def audit_lines(audit: AuditFacts, measure: str | None, labels: Labels, spell: Spelling) -> list[str]:
    return [
        *audit_text.verdict_lines(audit),
        line("Error", _audited_error(audit, measure)),
        *audit_text.worst_path_lines(audit, labels),
        aims_text.mean_line(audit, measure or "in your measure"),
        *audit_text.route_lines(audit, labels),
        *audit_text.kept_lines(audit, spell),
        *(line("Note", note) for note in audit_text.notes(audit)),
    ]


def _standing(result: ResultFacts) -> str:
    if result.status is Status.OPTIMAL:
        return "rounded and verified, and no rounding with these options is better"
    if result.status is not Status.FEASIBLE:
        return result_text.standing(result)
    aim = aims_text.traded_for(result)
    if aim is not None and result.epsilon is None:
        return f"rounded and verified, for {aim} and not only for the least error"
    if result.stopped != "found":
        return f"rounded and verified, but not proven best; {result_text.how_it_ended(result)}"
    if result.epsilon is None:
        return "rounded and verified, to suit zones and not for the least error"
    return f"rounded and verified, with an error below {in_units(result.epsilon, as_typed)}; perhaps not the best"


def _widest_subject(mode: Mode) -> str:
    return _TRIP if error_counts_paths(mode) else _DISTANCE


def _guarantee(result: ResultFacts, error: Fraction, measure: str | None) -> str:
    subject = _PATH if result.mode is Mode.OBLIVIOUS else _widest_subject(result.mode)
    sentences = [_limit(subject, error, result, measure)]
    if result.status is Status.FEASIBLE and result.lower_bound:
        floor = _measured(result.lower_bound, result.unit, measure, at_least)
        sentences.append(f"No rounding with these options can get below {floor}.")
    return " ".join(sentences)


def _comparison(result: ResultFacts, nearest: AuditFacts, measure: str | None) -> str:
    if "error" in nearest.estimated:
        error = f"by {_measured(nearest.error, nearest.unit, measure, at_least)} or more"
    else:
        error = f"by up to {_measured(nearest.error, nearest.unit, measure)}"
    text = (
        f"Rounding each edge to {result_text.nearest_value(result)} is off {error}, and {audit_text.changes(nearest)}."
    )
    return f"{text} {result_text.breaches(result)}" if result.nearest_breaks else text


def _audited_error(audit: AuditFacts, measure: str | None) -> str:
    subject = _widest_subject(audit.mode)
    if "error" in audit.estimated:
        error = _both_ways(audit.error, audit.unit, measure, at_least)
        return f"Some {subject} is off by {error}, and others may be more."
    covers_distances = audit.distance_error <= audit.error and "distance_error" not in audit.estimated
    return _limit(subject if covers_distances else _PATH, audit.error, audit, measure)


def _limit(subject: str, error: Fraction, report: AuditFacts | ResultFacts, measure: str | None) -> str:
    if not error:
        return f"Every {subject} keeps its length exactly."
    text = f"No {subject} is off by more than {_both_ways(error, report.unit, measure)}."
    return text if report.error_is_exact else f"{text} {result_text.UPPER_BOUND}"


def _measured(length: Fraction, unit: Fraction, measure: str | None, write: Shortening = at_most) -> str:
    number = write(length * unit)
    return f"{number} {measure}" if measure else number


def _both_ways(length: Fraction, unit: Fraction, measure: str | None, write: Shortening = at_most) -> str:
    """A length in the user's measure, and in units where that is another number."""
    text = _measured(length, unit, measure or "in your measure", write)
    return text if unit == 1 else f"{text} ({in_units(length, write)})"
