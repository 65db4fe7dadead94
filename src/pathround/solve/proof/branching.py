"""Deciding a bound by branch and bound, which does not mind how widely the values range.

The prover uses this decider where SAT does not suit. It turns constraints into the rows that `inequalities.py` solves.
"""

from collections.abc import Iterator
from dataclasses import replace

from pathround.model.arrays import Ints
from pathround.model.constraint import PATH, Constraint
from pathround.model.packed import Constraints
from pathround.model.terms import Mode
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import Budget
from pathround.solve.incumbent import Incumbent
from pathround.solve.problem import Problem
from pathround.solve.proof.cone import Cone
from pathround.solve.proof.decider import CALL_WORK, ENTRY_WORK, Answer, Decider
from pathround.solve.proof.inequalities import Inequalities
from pathround.solve.proof.region import Region
from pathround.solve.proof.rows import as_rows
from pathround.solve.proof.sat_decider import Sat

_WIDEST_RANGE = 2**40
"""A path with so many values or more to range over has no upper limit here. It would only upset floating point."""
_CONE_ENTRY_WORK = 4 * ENTRY_WORK
"""The work of finding and adding one edge of one of the cone's constraints."""


class BranchAndBound(Decider):
    """Decides a bound as an integer program. Where routes must be kept, it starts with the cone of near ties."""

    name = "branch and bound"
    modes = (Mode.OBLIVIOUS, Mode.DISTANCE, Mode.WEAK, Mode.STRONG)
    modes_between = (*modes, Mode.FARE)
    forms = Sat.forms

    def __init__(self, problem: Problem, incumbent: Incumbent, budget: Budget, bound: int, move_counts: Ints) -> None:
        super().__init__(problem, incumbent, budget, bound, move_counts)
        unit = problem.network.unit_ticks
        offset = (problem.ideal.ticks - problem.nearest * unit) / unit
        self._system = Inequalities(self._lower, self._upper, problem.nearest, offset, problem.rules.allowed)
        self._cone: list[Constraint] = []
        """The constraints of the system's first rows, one for each."""

    def steps(self) -> Iterator[int]:
        if self._starts_with_cone():
            outwards = Region(self._problem, self._move_counts).order
            self._cone = list(Cone(self._problem, outwards, self._bound).constraints(self._budget))
            entries = sum(len(constraint.edges) for constraint in self._cone)
            yield self._add(self._cone) + _CONE_ENTRY_WORK * entries
        yield from super().steps()

    def _starts_with_cone(self) -> bool:
        problem = self._problem
        if not problem.keeps_routes or problem.is_between or problem.network.is_dense or problem.has_few_values:
            return False
        too_wide = min(ANY_ERROR, _WIDEST_RANGE * problem.network.unit_ticks // 2)
        return self._bound < too_wide

    def _used(self) -> Constraints:
        from_cone = [self._cone[row] for row in self._system.used if row < len(self._cone)]
        return Constraints.join([Constraints.pack(from_cone), super()._used()])

    def _add(self, constraints: list[Constraint]) -> int:
        tame = [_without_distant_limit(constraint) for constraint in constraints]
        rows, choices = as_rows(tame, self._problem.twin, self._problem.network.edges)
        self._system.add(rows, choices)
        return 0

    def _solve(self) -> Answer:
        work_before = self._system.work
        values = self._system.step(self._budget)
        work = CALL_WORK + self._system.work - work_before
        if self._system.refuted:
            return Answer(work, refuted_below=self._bound + 1)
        return Answer(work, values)


def _without_distant_limit(constraint: Constraint) -> Constraint:
    if constraint.kind != PATH or constraint.low is None or constraint.high is None:
        return constraint
    if constraint.high - constraint.low < _WIDEST_RANGE:
        return constraint
    return replace(constraint, high=None)
