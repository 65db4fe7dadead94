"""The one place where a `Result`, an `Audit` or a `Scan` is made, and where a status is decided.

Nothing changes a result afterwards. Whatever has more to say adds a remark to the outcome before it comes here.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pathround.model.outcome import Ending, Judgement, Outcome, Survey
from pathround.model.previous import NEW
from pathround.model.question import Question
from pathround.model.results import AuditFacts, Change, Shortfall, StopReason
from pathround.model.terms import Status
from pathround.model.trips import EQUAL
from pathround.options import RuleOptions, complete
from pathround.report.notes import note, sentence
from pathround.report.reasons import explanation_of
from pathround.report.results import Audit, Result
from pathround.report.scan import Scan


def result_of(outcome: Outcome) -> Result:
    question = outcome.question
    rounding = outcome.rounding
    status = status_of(outcome)
    has_levels = question.rule_value("levels") is not None
    shortfall = None
    if outcome.shortfall is not None:
        shortfall = Shortfall(note(outcome.shortfall), outcome.shortfall.distance_mode_error, outcome.shortfall.is_far)
    return Result(
        **vars(outcome.network),
        mode=question.mode,
        epsilon=question.epsilon,
        relative=question.rule_value("relative"),
        max_detour=question.rule_value("max_detour"),
        seed=question.seed,
        input_sha256=question.data.sha256,
        dataset=question.data,
        rules=_keywords(question),
        status=status,
        stopped=_stop_reason(outcome, status),
        weights=None if rounding is None else rounding.weights.tolist(),
        levels=None if rounding is None or not has_levels else np.unique(rounding.weights).tolist(),
        error=outcome.error,
        error_is_exact=rounding is None or rounding.error_is_exact,
        lower_bound=outcome.lower_bound,
        seconds=outcome.seconds,
        work=outcome.work,
        method=outcome.method,
        audit=None if rounding is None or rounding.audit is None else _audit(rounding.audit, question),
        nearest=None if outcome.nearest is None else _audit(outcome.nearest, question),
        nearest_breaks=tuple(map(sentence, outcome.nearest_breaks)),
        explanation=None if outcome.contradiction is None else explanation_of(outcome.contradiction, question),
        mode_reason=None if outcome.mode_reason is None else sentence(outcome.mode_reason),
        shortfall=shortfall,
        notes=_notes(outcome, shortfall),
        **_against_previous(outcome),
    )


def _against_previous(outcome: Outcome) -> dict[str, Any]:
    """The changes are read off the integers that are returned, whatever has tidied them since the search."""
    previous = outcome.question.previous
    if previous is None:
        return {}
    data = outcome.question.data
    figures: dict[str, Any] = {
        "added_edges": int((previous.values == NEW).sum()),
        "removed_edges": previous.removed,
        "split_links": len(previous.splits),
    }
    if outcome.rounding is None:
        return figures
    weights = outcome.rounding.weights
    edges = previous.changed(weights)
    rows = zip(*(column.tolist() for column in (edges, data.tails[edges], data.heads[edges])), strict=True)
    changes = tuple(
        Change(edge, data.names[tail], data.names[head], previous.values.item(edge), weights.item(edge))
        for edge, tail, head in rows
    )
    bound = outcome.changes_bound
    return figures | {
        "changes": changes,
        "changed_edges": len(changes),
        "changed_edges_bound": bound.count if bound is not None and outcome.rounding.error <= bound.error else 0,
        "split_links_kept": len(previous.splits) - len(previous.broken_splits(weights)),
    }


def status_of(outcome: Outcome) -> Status:
    """`optimal` and `infeasible` need a proof: a bound that meets the error, or a search settled without a rounding."""
    if outcome.meets_bound:
        return Status.OPTIMAL
    if outcome.rounding is not None:
        return Status.FEASIBLE
    return Status.INFEASIBLE if outcome.is_refuted else Status.UNKNOWN


def _stop_reason(outcome: Outcome, status: Status) -> StopReason:
    ending = outcome.ending
    if ending is Ending.INTERRUPT:
        return "interrupt"
    if status in (Status.OPTIMAL, Status.INFEASIBLE):
        return "proof"
    if ending is Ending.SETTLED:
        return "found"
    if ending is Ending.PATIENCE:
        return "patience"
    return "work" if ending is Ending.LIMIT and outcome.question.is_counted else "time"


def _notes(outcome: Outcome, shortfall: Shortfall | None) -> tuple[str, ...]:
    notes = (*outcome.question.warnings, *map(note, outcome.remarks))
    if shortfall is None:
        return notes
    if outcome.nearest is None:  # There was no time for any audit, and the note that says so is the cause.
        return (*notes, shortfall.text)
    return (shortfall.text, *notes)


def _keywords(question: Question) -> dict[str, Any]:
    """The keywords with which `check` and `round_weights` ask the same question again."""
    promise: dict[str, Any] = {
        "unit": question.unit,
        "mode": question.mode,
        "epsilon": question.epsilon,
        "precision": question.precision,
    }
    if question.between is not None:
        promise["between"] = [question.data.names[vertex] for vertex in question.between.tolist()]
    if question.has_demand:
        promise["demand"] = question.trips or EQUAL
    return promise | complete(RuleOptions, {rule.name: rule.value for rule in question.rules})


def scan_of(survey: Survey) -> Scan:
    return Scan(tuple(map(result_of, survey.outcomes)), survey.seconds, survey.skipped, survey.work)


def audit_of(judgement: Judgement, *, failures: Sequence[str] = (), notes: Sequence[str] = ()) -> Audit:
    """The verdict of `check`. Where a feed's fares were audited too, `failures` and `notes` are about those."""
    facts = judgement.facts
    return _audit(
        facts,
        judgement.question,
        valid=facts.valid and not failures,
        proven=facts.proven or bool(failures),
        failures=(*failures, *facts.failures),
        notes=(*judgement.question.warnings, *notes, *map(note, judgement.remarks)),
        work=judgement.work,
        _is_verdict=True,
    )


def _audit(facts: AuditFacts, question: Question, **more: Any) -> Audit:
    origin: dict[str, Any] = {"seed": question.seed, "input_sha256": question.data.sha256}
    return Audit(**vars(facts) | origin | more)
