"""The paper's decision (Theorem 2) for one bound after another on one plan, and the integers behind the last yes.

`bisection` and `pathround.trees` call it. It drives the kernels of `sections`, `deep` and `recover`, and owns their
memory.
"""

from typing import NamedTuple

import numpy as np

from pathround.model.allowed_values import AllowedValues
from pathround.model.arrays import Ints
from pathround.runtime.budget import Budget
from pathround.runtime.work import count
from pathround.solve.tree.deep import DeepSection, layers_for
from pathround.solve.tree.layers import MAX_LAYERS
from pathround.solve.tree.plan import FIRST, FLAGS, ON_LEG
from pathround.solve.tree.ranges import INFINITE, Decision
from pathround.solve.tree.recover import Recovery, retreat
from pathround.solve.tree.sections import (
    BEGIN,
    EMPTY,
    FULL,
    GO_DEEP,
    IS_DEEP,
    LAST,
    SINCE,
    START,
    STOP,
    UNTIL,
    SetStore,
    advance,
)

LARGE_SET = 400
"""The fewest ranges of a set that `deep` takes over."""
LONG_SECTION = 32
"""The fewest steps that `deep` takes at once."""
MAX_ARENA = 2**25
"""The most ranges held at once, which is half a gigabyte, unless the forest has millions of vertices."""
_FIRST_ROWS_PER_STEP = 4
"""The arena starts with this many rows for each step."""
_MOST_ROWS_PER_STEP = 16
"""The arena may always grow to this many rows for each step."""


class TooManyRanges(Exception):
    """The sets have outgrown `MAX_ARENA`, as they can where limits force an error of many thousand units."""


_STEP_WORK = 25
"""The work of one step of a plan."""


class Answer(NamedTuple):
    """Whether some rounding is within a bound."""

    is_possible: bool
    proven: int
    """After a yes, an error that suffices, which may be below the bound. After a no, an error that is needed."""


class ErrorRangeSets:
    """The error range sets of a forest's subtrees. If they are thinned to a `sample_size`, a no is no proof."""

    def __init__(
        self, steps: Ints, unit: int, budget: Budget, sample_size: int = INFINITE, allowed: AllowedValues | None = None
    ) -> None:
        self._allowed = allowed.values if allowed is not None and allowed.has_gaps else np.zeros(0, np.int64)
        self._steps = steps
        self._budget = budget
        self._decision = Decision(unit, 0, sample_size, INFINITE, LONG_SECTION)
        self._sections = np.full((len(steps), IS_DEEP + 1), -1)
        self._arena = np.zeros((_FIRST_ROWS_PER_STEP * len(steps), 2), np.int64)
        self._top = 1
        """The arena is free from this row on."""
        self._strand_ends = np.flatnonzero(np.append(steps[1:, FLAGS] & FIRST, FIRST))

    def decide(self, bound: int) -> Answer:
        """Whether some rounding has an error of at most `bound` ticks."""
        unit = self._decision.unit
        sample_size = self._decision.sample_size
        may_go_deep = layers_for(unit, bound) <= MAX_LAYERS and sample_size == INFINITE and not len(self._allowed)
        self._decision = Decision(unit, bound, sample_size, LARGE_SET if may_go_deep else INFINITE, LONG_SECTION)
        step = 0
        while step < len(self._steps):
            self._budget.check()
            halt = advance(self._store, self._decision, step, self._top)
            count(_STEP_WORK * (halt.step - step))
            step = halt.step
            self._top = halt.top
            if halt.reason == EMPTY:
                return Answer(is_possible=False, proven=halt.detail)
            if halt.reason == FULL:
                self._make_room()
            elif halt.reason == GO_DEEP:
                if (refusal := self._take_deep_section(step, step + halt.detail - 1)) is not None:
                    return refusal
                step += halt.detail
        return Answer(is_possible=True, proven=int(self._sections[self._strand_ends, SINCE].max()))

    def root_set(self) -> Ints:
        """After a yes, the error range set of the last tree."""
        return self._set_after(len(self._steps) - 1)

    def recover(self, edges: int) -> Ints:
        """After a yes, a rounding that meets the bound."""
        recovery = Recovery.within(self._decision.bound, len(self._steps), edges)
        last = len(self._steps) - 1
        last_guided = None
        while last >= 0:
            self._budget.check()
            if self._sections[last, IS_DEEP] and last != last_guided:
                first = self._sections[last, BEGIN]
                self._deep_section(first, last).guide(recovery.windows[last], recovery.guides[first : last + 1])
                last_guided = last
            reason, last = retreat(self._store, self._decision, recovery, last, self._top)
            if reason == FULL:
                self._make_room()
        return recovery.weights

    @property
    def _store(self) -> SetStore:
        return SetStore(self._steps, self._sections, self._arena, self._allowed)

    def _set_after(self, step: int) -> Ints:
        return self._arena[self._sections[step, START] : self._sections[step, STOP]]

    def _deep_section(self, first: int, last: int) -> DeepSection:
        source = self._arena[:1] if self._steps[first, FLAGS] & FIRST else self._set_after(first - 1)
        return DeepSection(self._store, self._steps[first : last + 1], source, self._decision, self._budget)

    def _take_deep_section(self, first: int, last: int) -> Answer | None:
        """Take these steps, and keep their last set. If that is empty, return the no."""
        sections = self._sections
        deep = self._deep_section(first, last)
        since = deep.since
        until = deep.until
        if not self._steps[first, FLAGS] & FIRST:
            since = max(since, sections[first - 1, SINCE])
            until = min(until, sections[first - 1, UNTIL])
        if not len(deep.ranges):
            return Answer(is_possible=False, proven=int(until))

        while self._top + len(deep.ranges) > len(self._arena):
            self._make_room()
        start = self._top
        self._top += len(deep.ranges)
        self._arena[start : self._top] = deep.ranges
        sections[first:last, BEGIN] = -1
        sections[first, LAST] = last
        sections[last, BEGIN] = first
        sections[last, START] = start
        sections[last, STOP] = self._top
        sections[last, SINCE] = 0 if self._steps[last, FLAGS] & ON_LEG else since
        sections[last, UNTIL] = until
        sections[last, IS_DEEP] = 1
        return None

    def _make_room(self) -> None:
        """Drop the sets that have been replaced, and grow the arena unless that has freed enough."""
        live = np.flatnonzero(self._sections[:, BEGIN] >= 0)
        old_starts = self._sections[live, START]
        sizes = self._sections[live, STOP] - old_starts
        new_stops = 1 + np.cumsum(sizes)
        new_starts = new_stops - sizes
        top = 1 + int(sizes.sum())

        room = len(self._arena)
        freed = self._top - top
        if freed < room // 2:
            most_room = max(MAX_ARENA, _MOST_ROWS_PER_STEP * len(self._steps))
            if room >= most_room and freed == 0:
                raise TooManyRanges
            room = min(2 * room, most_room)

        arena = np.zeros((room, 2), np.int64)
        arena[1:top] = self._arena[np.arange(1, top) + np.repeat(old_starts - new_starts, sizes)]
        self._sections[live, START] = new_starts
        self._sections[live, STOP] = new_stops
        self._arena = arena
        self._top = top
