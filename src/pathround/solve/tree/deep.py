"""A section of steps on a large error range set, in logarithmic time each, whatever the limits on the edges.

The paper's procedures pass over the whole set at each step, which takes quadratic time on a deep tree. `sets` hands
such sections to this module. It lays the set out as `slots` describes, has `deep_steps` take the steps, and reads the
new set off the segment tree.
"""

from itertools import pairwise

import numpy as np

from pathround.model.arrays import Ints
from pathround.runtime.budget import Budget
from pathround.solve.tree.deep_steps import EFFECT_COLUMNS, RUN_COLUMNS, DeepTables, take_steps, trace_back
from pathround.solve.tree.layers import leaf_values, new_tree
from pathround.solve.tree.plan import KIND, MOVE_UP, OPERAND, TICKS
from pathround.solve.tree.ranges import INFINITE, A, B, Decision
from pathround.solve.tree.sections import SINCE, START, STOP, UNTIL, SetStore
from pathround.solve.tree.slots import Frame

_FEWEST_LAYERS = 3
_RANGES_PER_SLICE = 2**15
"""The budget is checked after about this many ranges of the operands."""
_RANGE_WORK = 20


def layers_for(unit: int, bound: int) -> int:
    """Enough layers to reach from a = 0 down to -bound at any phase. Odd counts only: each is compiled by itself."""
    whole_units = -(-bound // unit)
    return max(whole_units + 1, _FEWEST_LAYERS) | 1


class DeepSection:
    """Takes `steps` from the set `source`. Their operands are in the `store`."""

    def __init__(self, store: SetStore, steps: Ints, source: Ints, decision: Decision, budget: Budget) -> None:
        unit = decision.unit
        bound = decision.bound
        layer_count = layers_for(unit, bound)
        operands = _operand_sections(store, steps)
        fits = (source[:, A] >= -bound) & (source[:, B] <= bound)  # The sets of a leg may stem from a higher bound.
        greatest_bound = (layer_count - 1) * unit if fits.all() else bound
        self.since = int(operands[:, SINCE].max())
        self.until = min(int(operands[:, UNTIL].min()), greatest_bound + 1)
        """With the same source, every bound from `since` to before `until` gives the same new set."""
        self.ranges = source[:0]
        """The new set."""

        self._offsets = unit * np.arange(1 - layer_count, 1)[:, None]
        """Each layer's offset at phase 0."""
        self._tables = self._make_tables(store.arena, steps, source[fits], operands, unit)
        height = len(self._tables.keys).bit_length() - 1
        self._frame = Frame(tuple(range(layer_count)), height, unit, bound, (layer_count - 1) * unit)
        self._run_count = 0
        if self._take_steps(budget):
            self._slots, self.ranges = self._read_ranges()

    def guide(self, window: Ints, guides: Ints) -> None:
        """Trace the most central range within the window back through the steps, and write each step's guide."""
        starts, ends = self.ranges.T
        fits = (starts >= window[A]) & (ends <= window[B])
        best = np.argmin(np.where(fits, np.maximum(-starts, ends), INFINITE))
        trace_back(self._tables, self._frame, self._run_count, int(self._slots[best]), int(ends[best]), guides)

    def _make_tables(self, arena: Ints, steps: Ints, source: Ints, operands: Ints, unit: int) -> DeepTables:
        phases = np.concatenate([[0], np.cumsum(steps[:, TICKS]) % unit])
        sizes = operands[:, STOP] - operands[:, START]
        operand_start = np.concatenate([[0], np.cumsum(sizes)])
        rows = np.arange(operand_start[-1]) + np.repeat(operands[:, START] - operand_start[:-1], sizes)
        operand_ranges = arena[rows]

        operand_keys = operand_ranges[:, A] + np.repeat(phases[1:], sizes)
        keys = np.sort(np.concatenate([[0], source[:, A], operand_keys]) % unit)
        width = 1 << (len(keys) - 1).bit_length()
        keys = np.concatenate([keys, np.full(width - len(keys), keys[-1])])
        first_ranges = np.searchsorted(source[:, A], keys + self._offsets)
        ends = np.append(source[:, B], INFINITE)[first_ranges]
        return DeepTables(
            steps=steps,
            phases=phases,
            operand_ranges=operand_ranges,
            operand_start=operand_start,
            keys=keys,
            nodes=new_tree(np.where(ends < INFINITE, ends - self._offsets, INFINITE)),
            runs=np.empty((len(steps) + len(operand_ranges), RUN_COLUMNS), np.int64),
            leftmost=np.empty(len(steps), np.int64),
            effects=np.empty((sizes.max(), EFFECT_COLUMNS), np.int64),
        )

    def _take_steps(self, budget: Budget) -> bool:
        """Take all steps, and say whether any range is left."""
        operand_start = self._tables.operand_start
        slice_starts = np.searchsorted(operand_start, np.arange(0, operand_start[-1], _RANGES_PER_SLICE))
        for start, stop in pairwise(sorted({*slice_starts.tolist(), len(self._tables.steps)})):
            budget.check(_RANGE_WORK * (operand_start[stop] - operand_start[start]))
            self._run_count, since, until = take_steps(self._tables, self._frame, start, stop, self._run_count)
            self.since = max(self.since, since)
            self.until = min(self.until, until)
            if self._run_count < 0:
                return False
        return True

    def _read_ranges(self) -> tuple[Ints, Ints]:
        """The slots after which F rises, and the ranges that they stand for."""
        offsets = self._offsets - self._tables.phases[-1]
        starts = (self._tables.keys + offsets).ravel()
        ends = (leaf_values(self._tables.nodes) + offsets).ravel()
        # Copies of a key are allowed to differ, and the first is the best.
        is_first_copy = np.diff(starts, prepend=starts[0] - 1) > 0
        candidates = np.flatnonzero((ends <= self._frame.bound) & is_first_copy)
        slots = candidates[np.diff(ends[candidates], append=INFINITE) > 0]
        return slots, np.stack([starts[slots], ends[slots]], axis=1)


def _operand_sections(store: SetStore, steps: Ints) -> Ints:
    """For each step, its operand's line of `store.sections`. A step that moves up has the set of a leaf instead."""
    moves_up = steps[:, KIND] == MOVE_UP
    operands: Ints = store.sections[np.where(moves_up, 0, steps[:, OPERAND])]
    operands[moves_up, START] = 0
    operands[moves_up, STOP] = 1
    operands[moves_up, SINCE] = 0
    operands[moves_up, UNTIL] = INFINITE
    return operands
