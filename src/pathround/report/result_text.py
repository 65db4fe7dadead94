"""A result in plain words: the guarantee, how far it is proven, and nearest rounding beside it.

This is what `print(result)` and `--verbose` show. `brief.py` is the short form, and borrows lines from here.
"""

import re
from fractions import Fraction

from pathround.model.numbers import counted
from pathround.model.results import AuditFacts, Explanation, ResultFacts, Shortfall
from pathround.model.terms import Mode, Status, error_counts_distances, error_counts_paths, route_margin
from pathround.report import aims_text, audit_text
from pathround.report.advice import advice
from pathround.report.text import (
    PROMISES,
    Spelling,
    a_rounding,
    as_keyword,
    as_length,
    as_typed,
    at_least,
    level_bits,
    line,
    paragraph,
)

UPPER_BOUND = "This is a proven upper bound; the exact error may be less."
_ENDINGS = {"interrupt": "interrupted", "work": "the work ran out", "patience": "patience ran out"}


def result_lines(result: ResultFacts, spell: Spelling = as_keyword) -> list[str]:
    lines = [*warning_lines(result, spell), status_line(result, standing(result)), *mode_lines(result)]
    if result.weights is not None and result.error is not None:
        lines += _guarantee(result, result.error)
        largest = max(result.weights, default=0)
        lines.append(line("Integers", audit_text.integers(largest, result.unit, result.audit)))
        lines += level_lines(result)
    if result.nearest is not None:
        lines.append(line("Nearest", _comparison(result, result.nearest)))
    if result.audit is not None:
        lines.append(aims_text.mean_line(result.audit, nearest=result.nearest))
    return lines + aims_text.change_lines(result) + closing_lines(result, spell)


def warning_lines(result: ResultFacts, spell: Spelling) -> list[str]:
    """What comes before all else: that the mode has fallen short."""
    return [] if result.shortfall is None else [line("Warning", spelt_warning(result.shortfall, spell))]


def spelt_warning(shortfall: Shortfall, spell: Spelling = as_keyword) -> str:
    """Its text, with the modes that it offers as flags or as keywords."""
    return re.sub(r"--mode (\w+)", lambda flag: spell("mode", flag[1]), shortfall.text)


def status_line(result: ResultFacts, meaning: str) -> str:
    return line("Status", f"{result.status}: {meaning} ({result.seconds:.1f} s, work {result.work:.1f}).")


def mode_lines(result: ResultFacts) -> list[str]:
    if result.mode_reason is None:
        return []
    return [line("Mode", f"{result.mode}. {result.mode_reason}")]


def level_lines(result: ResultFacts, most: int | None = None) -> list[str]:
    """The table, if the search has chosen one, with at most so many of its values."""
    levels = result.levels
    if not levels:
        return []
    size = f"{counted(len(levels), 'value')}, in {counted(level_bits(len(levels)), 'bit')} an edge"
    values = ", ".join(map(str, levels))
    if most is not None and len(levels) > most:
        values = f"from {levels[0]} to {levels[-1]}, which --verbose and --json list"
    return [line("Levels", f"{size}, at unit {as_typed(result.unit)}: {values}.")]


def nearest_value(result: ResultFacts) -> str:
    """What nearest rounding takes each edge to."""
    if result.rules.get("levels") is not None:
        return "the nearest value of a table by Lloyd's method"
    return "the nearest integer" if result.rules.get("allowed") is None else "the nearest allowed value"


def routes_line(result: ResultFacts) -> str:
    text = PROMISES[result.mode]
    if result.audit is not None and route_margin(result.mode) is None:
        text += f" This rounding {audit_text.changes(result.audit)}."
    return line("Routes", text)


def closing_lines(result: ResultFacts, spell: Spelling) -> list[str]:
    """Why there is no rounding, what to try, and the notes."""
    lines = []
    if result.explanation is not None:
        lines += paragraph("Why", _reasons(result.explanation))
    if ideas := advice(result, spell):
        lines.append(line("Try", ideas))
    warning = None if result.shortfall is None else result.shortfall.text
    return lines + [line("Note", note) for note in audit_text.notes(result) if note != warning]


def how_it_ended(result: ResultFacts) -> str:
    return _ENDINGS.get(result.stopped, "time ran out")


def standing(result: ResultFacts) -> str:
    """What the status means for this result."""
    if result.status is Status.OPTIMAL:
        return f"proven best among {result.mode} roundings with these options"
    if result.status is Status.INFEASIBLE:
        claim = f"it is proven that no {result.mode} rounding at unit {as_typed(result.unit)}"
        if result.epsilon is None or result.lower_bound is None:
            return f"{claim} meets the rules"
        return f"{claim} with these options has an error below {as_typed(result.epsilon)}"
    floor = f"; none has an error below {at_least(result.lower_bound)}" if result.lower_bound else ""
    if result.status is Status.UNKNOWN:
        return f"{how_it_ended(result)} with neither {a_rounding(result.mode)} nor a proof that none exists{floor}"
    return _unproven(result, floor)


def _unproven(result: ResultFacts, floor: str) -> str:
    verified = f"a verified {result.mode} rounding"
    aim = aims_text.traded_for(result)
    if aim is not None and result.epsilon is None:
        return f"{verified}, chosen for {aim} and not only for the least error{floor}"
    if result.stopped != "found":
        return f"{verified}, not proven best; {how_it_ended(result)}{floor}"
    if result.epsilon is None:
        return f"{verified}, chosen to suit zones and not for the least error{floor}"
    return f"{verified} with an error below {as_typed(result.epsilon)}, perhaps not the best"


def breaches(result: ResultFacts) -> str:
    """The rules that nearest rounding breaks."""
    return f"It does not keep the rules: {'; '.join(result.nearest_breaks)}."


def _guarantee(result: ResultFacts, error: Fraction) -> list[str]:
    subject = "shortest path or distance" if error_counts_distances(result.mode) else "shortest path"
    if not error_counts_paths(result.mode):
        subject = "distance"
    if error:
        text = f"No {subject} changes in length by more than {as_length(error, result.unit)}."
        lines = [line("Error", text if result.error_is_exact else f"{text} {UPPER_BOUND}")]
    else:
        lines = [line("Error", f"Every {subject} keeps its length exactly.")]
    if result.relative is not None:
        factor = as_typed(1 + result.relative)
        lines.append(line("", f"Each shortest path stays within a factor of {factor}, or within one unit."))
    lines.append(routes_line(result))

    audit = result.audit
    if audit is not None and result.mode is Mode.OBLIVIOUS:
        lines.append(line("Distances", audit_text.distances(audit)))
    if audit is not None and audit.worst_detour:
        lines.append(line("Detour", audit_text.detour(audit)))
    elif result.max_detour is not None:
        excess = "no" if audit is not None else f"at most {as_length(result.max_detour, result.unit)}"
        lines.append(line("Detour", f"A route chosen on the integers is {excess} longer than the best."))
    return lines


def _comparison(result: ResultFacts, nearest: AuditFacts) -> str:
    error = as_length(nearest.error, nearest.unit)
    if "error" in nearest.estimated:
        error = f"at least {as_length(nearest.error, nearest.unit, at_least)}"
    elif not nearest.error_is_exact:
        error = f"at most {error}"
    sentences = [f"Rounding each edge to {nearest_value(result)} errs by {error} and {audit_text.changes(nearest)}."]

    if nearest.distance_error > nearest.error:
        if "distance_error" in nearest.estimated:
            moved = f"{as_length(nearest.distance_error, nearest.unit, at_least)} or more"
        else:
            moved = f"up to {as_length(nearest.distance_error, nearest.unit)}"
        sentences.append(f"Its distances are off by {moved}.")
    if nearest.worst_detour or (result.audit is not None and result.audit.worst_detour):
        ours = "" if result.audit is None else f", against {_worst_detour(result.audit)} here"
        sentences.append(f"Its worst detour is {_worst_detour(nearest)}{ours}.")
    if result.nearest_breaks:
        sentences.append(breaches(result))
    return " ".join(sentences)


def _worst_detour(audit: AuditFacts) -> str:
    if audit_text.knows_worst_detour(audit):
        return as_length(audit.worst_detour, audit.unit)
    return f"at least {as_length(audit.worst_detour, audit.unit, at_least)}"


def _reasons(explanation: Explanation) -> list[str]:
    count = len(explanation.reasons)
    heading = "This demand cannot be met" if count == 1 else f"These {count:,} demands cannot all be met"
    if not explanation.minimal:
        heading += " (a shorter list may exist)"
    return [f"{heading}:", *(f"{number}. {reason.text}" for number, reason in enumerate(explanation.reasons, 1))]
