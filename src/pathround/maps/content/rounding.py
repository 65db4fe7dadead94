"""The verified rounding that a map shows.

`brief.py` has the integers audited here, and then tidied for drawing. Each change is audited again, and is kept only
if it makes the rounding no worse.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pathround.audit.distances import Distances
from pathround.audit.judging import judge, suits_fare_mode
from pathround.maps.content.size import MOST_IN_DETAIL, check_boundaries
from pathround.model.arrays import Flags, Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError
from pathround.model.network import Network, component_labels
from pathround.model.outcome import Judgement, Outcome
from pathround.model.question import Question
from pathround.model.results import AuditFacts
from pathround.model.terms import Baseline, Mode
from pathround.report.audit_text import kept_sentence
from pathround.report.making import audit_of
from pathround.report.results import Audit
from pathround.runtime.budget import Budget


@dataclass(frozen=True, eq=False)
class Rounding:
    """A network's integers and the audit that vouches for them."""

    network: Network
    weights: Ints
    judgement: Judgement
    mended: tuple[int, ...] = ()
    """Edges whose integer was 1, and was changed to make the zones well defined."""
    simplified: tuple[int, ...] = ()
    """Edges that were given the count of another way between their ends."""

    @property
    def data(self) -> Dataset:
        return self.judgement.question.data

    @cached_property
    def audit(self) -> Audit:
        return audit_of(self.judgement)

    @cached_property
    def nearest(self) -> AuditFacts:
        """The audit of nearest rounding, by the mode alone."""
        question = replace(self.judgement.question, epsilon=None, precision=self.audit.snapped_to, rules=())
        return _judge_enough(question, Baseline.NEAREST).facts


def judge_for_a_map(question: Question, integers: Sequence[int]) -> Judgement:
    """Audit integers in the question's mode, or else in the one that suits them.

    That is weak if they keep every route. Otherwise it is distance, or fare where that promises a far smaller error
    and no rule is about routes.
    """
    if question.choice is None:
        return _judge_enough(question, integers)
    judgement = _judge_enough(question.in_mode(Mode.DISTANCE), integers)
    facts = judgement.facts
    if not facts.changed_pairs:
        in_weak_mode = _judge_enough(question.in_mode(Mode.WEAK), integers)
        if not in_weak_mode.facts.changed_pairs:
            return in_weak_mode
    has_rule_on_routes = facts.relative is not None or facts.max_detour is not None
    if suits_fare_mode(facts) and not has_rule_on_routes:
        return _judge_enough(question.in_mode(Mode.FARE), integers)
    return judgement


def _judge_enough(question: Question, weights: Sequence[int] | Baseline) -> Judgement:
    """Prove the verdict and the error. A large network is spared the figures that need a search of all pairs."""
    if len(question.data.names) > MOST_IN_DETAIL:
        judgement = judge(question, weights, limit=Budget(0))
        if _is_enough(judgement.facts):
            return judgement
    return judge(question, weights)


def _is_enough(facts: AuditFacts) -> bool:
    """Whether a legend can rest on these figures."""
    return facts.proven and "error" not in facts.estimated


def judgement_of(outcome: Outcome) -> Judgement:
    """The audit of the rounding that a search has found. A large one is not audited again without need."""
    assert outcome.rounding is not None
    question = outcome.question.in_mode(outcome.question.mode).in_private()
    facts = outcome.rounding.audit
    if len(question.data.names) > MOST_IN_DETAIL and facts is not None and _is_enough(facts):
        return Judgement(question, facts)
    return _judge_enough(question, outcome.rounding.weights.tolist())


def accept(judgement: Judgement, integers: Sequence[int]) -> Rounding:
    """The rounding of these audited integers. Raises if they do not answer the question."""
    audit = audit_of(judgement)
    if not audit.valid:
        kept = f". {kept_sentence(audit)}" if audit.mode is Mode.WEAK and audit.changed_pairs else ""
        raise InputError(f"the integers are not a valid {audit.mode} rounding: {'; '.join(audit.failures)}{kept}")
    check_boundaries(sum(integers), audit.vertices)
    question = judgement.question.in_private()
    network = Network.of(question.data, audit.unit, audit.snapped_to, sum(integers))
    network = replace(network, between=question.between)
    return Rounding(network, np.array(integers, np.int64), replace(judgement, question=question))


def _if_no_worse(rounding: Rounding, weights: Ints) -> Rounding | None:
    previous = rounding.judgement.question.previous
    if previous is not None and len(previous.changed(weights)) > len(previous.changed(rounding.weights)):
        return None
    judgement = _judge_enough(rounding.judgement.question, weights.tolist())
    if judgement.facts.valid and judgement.facts.error <= rounding.judgement.facts.error:
        return replace(rounding, weights=weights, judgement=judgement)
    return None


def simplify(rounding: Rounding, expresses: Mapping[int, Sequence[int]], on_foot: Flags) -> Rounding:
    """Give an express the count of the line that it runs along, and a walk the least count between its ends.

    They then need no line of their own. That is done where it changes no distance and the audit finds it no worse.
    """
    data = rounding.data

    def distance_across(edge: int, weights: Ints) -> int:
        return int(Distances.on_integers(data, weights).of(int(data.tails[edge]))[data.heads[edge]])

    counting_walks = np.flatnonzero(on_foot & (rounding.weights > 0)).tolist()
    for edge in [*counting_walks, *expresses]:
        weights = rounding.weights.copy()
        weights[edge] = weights[list(expresses[edge])].sum() if edge in expresses else distance_across(edge, weights)
        if weights[edge] == rounding.weights[edge]:
            continue
        if distance_across(edge, weights) != distance_across(edge, rounding.weights):
            continue
        if (simpler := _if_no_worse(rounding, weights)) is not None:
            rounding = replace(simpler, simplified=(*rounding.simplified, edge))
    return rounding


def unit_cycles(network: Network, weights: Ints) -> Ints:
    """The edges of rounded weight 1 whose ends lie in one zone, and which so close a cycle of weight 1."""
    zone = component_labels(network.vertices, network.tails[weights == 0], network.heads[weights == 0])
    return np.flatnonzero((weights == 1) & (zone[network.tails] == zone[network.heads]))


def mend(rounding: Rounding, *, only_to_zero: bool) -> Rounding:
    """Give the edges that close a cycle of weight 1 the count 0 or 2, if the audit finds that no worse.

    It always does if they lie on no shortest path and no rule binds them, as in a plain weak rounding of an undirected
    network. In distance mode, 0 raises no error. An overview gains nothing by a 2, so it mends `only_to_zero`.
    """
    network = rounding.network
    edges = unit_cycles(network, rounding.weights)
    if not len(edges):
        return rounding
    nearer = np.where(network.ticks[edges] < network.unit_ticks, 0, 2)
    for values in (0,) if only_to_zero else (nearer, 2, 0):
        weights = rounding.weights.copy()
        weights[edges] = values
        if (mended := _if_no_worse(rounding, weights)) is not None:
            return replace(mended, mended=tuple(edges.tolist()))
    return rounding
