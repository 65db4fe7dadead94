"""Deciding a bound with a SAT solver, which is the quicker way while each edge has few values to choose from.

The prover makes a `Sat` for each such bound. The formula itself, of `formula.py`, lives in the process of
`sat_process.py`.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.constraint import Constraint
from pathround.model.packed import IS_DISTANCE, KIND, LENGTH
from pathround.model.rules.rule import Form
from pathround.model.terms import Mode
from pathround.runtime.budget import Budget
from pathround.solve.incumbent import Incumbent
from pathround.solve.problem import Problem
from pathround.solve.proof.decider import CALL_WORK, Answer, Decider
from pathround.solve.proof.encoding import Domain
from pathround.solve.proof.formula import SatReply
from pathround.solve.proof.sat_process import SatProcess, edges_for_sat
from pathround.solve.tuning import Tuning

CLAUSE_WORK = 150
"""The work of adding one clause."""
_PROPAGATION_WORK = 14
"""The work of one propagation in the solver."""


@dataclass(frozen=True, kw_only=True)
class SatTuning(Tuning):
    """When SAT is used, and for how long at a time."""

    most_values_per_edge: int = 16
    """A bound at which some edge ranges over more values than this is left to branch and bound."""
    conflicts_per_call: int = 2000
    """The solver returns after so many conflicts, so that other methods get their turn."""


class Sat(Decider):
    """Decides a bound in the SAT `process`, whose earlier formula it replaces."""

    name = "SAT"
    modes: ClassVar[tuple[Mode, ...]] = (Mode.OBLIVIOUS, Mode.DISTANCE, Mode.WEAK, Mode.STRONG)
    modes_between: ClassVar[tuple[Mode, ...]] = (*modes, Mode.FARE)
    forms: ClassVar[tuple[Form, ...]] = (
        Form.LIMIT,
        Form.GAPS,
        Form.FEW,
        Form.TIE,
        Form.SUM,
        Form.LEVEL,
        Form.CAP,
        Form.RELATIVE,
        Form.DETOUR,
        Form.METRIC,
    )
    tuning = SatTuning()

    def __init__(
        self, problem: Problem, incumbent: Incumbent, budget: Budget, bound: int, move_counts: Ints, process: SatProcess
    ) -> None:
        super().__init__(problem, incumbent, budget, bound, move_counts)
        self._process = process
        self._is_in_formula = np.zeros(problem.network.edges, bool)
        self._propagations = 0
        self._broken_preferences = 0
        best = incumbent.bounds.weights
        self._guess = np.clip(problem.nearest if best is None else best, self._lower, self._upper)
        """The values of the edges that no constraint mentions."""
        rules = problem.rules
        self._start(rules.cap // problem.network.unit_ticks if rules.is_capped else None)

    def _start(self, cap: int | None) -> None:
        """Begin a new formula. The `cap` is in units."""
        problem = self._problem
        unit = problem.network.unit_ticks
        self._process.call("start", unit, self._bound, problem.rules.relative, cap, not problem.is_between)

    @classmethod
    def suits(cls, problem: Problem, bound: int) -> bool:
        """Whether SAT is likely to decide this bound sooner than branch and bound."""
        lower, upper = problem.domains(bound)
        widest = (upper - lower)[problem.on_path | problem.is_between].max(initial=0)
        return bool(widest < cls.tuning.most_values_per_edge) and not problem.has_few_values

    def _add(self, constraints: list[Constraint]) -> int:
        edges = np.fromiter({edge for constraint in constraints for edge in constraint.edges}, np.int64)
        clauses: int = self._process.call("add", self._new_domains(edges), constraints)
        return CLAUSE_WORK * clauses

    def _new_domains(self, edges: Ints) -> dict[int, Domain]:
        """What the formula must be told of those among these distinct edges that it does not have yet."""
        new_edges = np.sort(edges[~self._is_in_formula[edges]])
        self._is_in_formula[new_edges] = True
        return edges_for_sat(self._problem, new_edges, self._lower, self._upper)

    def _tighten(self, bound: int) -> bool:
        self._bound = bound
        self._lower, self._upper = self._domains(bound)
        self._guess = np.clip(self._guess, self._lower, self._upper)
        edges = np.flatnonzero(self._is_in_formula).tolist()
        domains = {edge: (int(self._lower[edge]), int(self._upper[edge])) for edge in edges}
        self._process.call("tighten", bound, domains)
        return True

    def _solve(self) -> Answer:
        reply: SatReply = self._process.call("solve", self.tuning.conflicts_per_call)
        self._broken_preferences = reply.broken_preferences
        work = CALL_WORK + _PROPAGATION_WORK * max(reply.propagations - self._propagations, 0)
        self._propagations = reply.propagations
        if reply.is_satisfiable is None:
            return Answer(work)
        if not reply.is_satisfiable:
            return Answer(work, refuted_below=self._next_bound())
        values = self._guess.copy()
        values[list(reply.values)] = list(reply.values.values())
        return Answer(work, values)

    def _next_bound(self) -> int | None:
        """The least bound at which the refuted formula would change. It is refuted for all bounds below that.

        The formula knows the lengths of its paths, and is told those that its domains and its distances rest on.
        """
        problem = self._problem
        if problem.is_between:  # Its domains rest on all the distances.
            return self._bound + 1
        edge_lengths = problem.network.ticks[problem.with_twins(np.flatnonzero(self._is_in_formula))]
        table = self._used().table
        distances = table[table[:, KIND] == IS_DISTANCE, LENGTH]
        bound: int | None = self._process.call("next_bound", np.append(edge_lengths, distances).tolist())
        return bound
