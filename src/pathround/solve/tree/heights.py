"""Error range sets by height, for the rules of `levels` about how far the leaves are on the integers.

A rounded subtree's *height* is its longest way down from the root. Each step of a plan gets one set for each height
that is within the bound of the true one. Where the tips must be level, a set stands for just its height, and only
equal heights merge. Under a cap alone it stands for that height or less, and two heights must fit the cap together.

This module drives the kernels of `height_steps` and `height_recovery`, and owns their memory.
"""

from pathround.model.arrays import Ints
from pathround.runtime.budget import Budget
from pathround.solve.tree.height_recovery import recover_weights
from pathround.solve.tree.height_steps import BATCH_WORK, advance
from pathround.solve.tree.height_table import NEXT_STEP, SINCE, UNTIL, HeightDecision, empty_table, restart
from pathround.solve.tree.sections import EMPTY, FULL
from pathround.solve.tree.sets import MAX_ARENA, Answer, TooManyRanges

_ROWS_PER_STEP = 32
"""The arena starts with this many rows for each step, and may always have so many."""
_SPARE_ROWS = 1024
"""It starts with this many rows more."""
_GROWTH = 4
"""A full arena is replaced by one this many times as large."""
_STEP_WORK = 100
"""About the work of one step of a plan."""


class HeightSets:
    """Answers as `ErrorRangeSets` does, but works each decision out afresh. The `cap` is in units."""

    def __init__(self, steps: Ints, unit: int, cap: int, is_level: bool, budget: Budget, sample_size: int) -> None:
        self._decision = HeightDecision(unit, 0, sample_size, cap, is_level)
        self._budget = budget
        self._table = empty_table(steps, _ROWS_PER_STEP * len(steps) + _SPARE_ROWS)

    def decide(self, bound: int) -> Answer:
        self._decision = self._decision._replace(bound=int(bound))
        restart(self._table)
        while self._table.state[NEXT_STEP] < len(self._table.steps):
            self._budget.check(min(_STEP_WORK * len(self._table.steps), BATCH_WORK))
            reason = advance(self._table, self._decision)
            if reason == EMPTY:
                return Answer(is_possible=False, proven=int(self._table.state[UNTIL]))
            if reason == FULL:
                self._enlarge()
                restart(self._table)
        return Answer(is_possible=True, proven=int(self._table.state[SINCE]))

    def recover(self, edges: int) -> Ints:
        return recover_weights(self._table, self._decision, edges)

    def _enlarge(self) -> None:
        steps = self._table.steps
        rows = len(self._table.arena)
        most_rows = max(MAX_ARENA, _ROWS_PER_STEP * len(steps))
        if rows >= most_rows:
            raise TooManyRanges
        self._table = empty_table(steps, min(_GROWTH * rows, most_rows))
