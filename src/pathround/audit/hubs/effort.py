"""What building hub labels may cost, and how each step of it reports on its way."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from pathround.runtime.budget import Budget
from pathround.runtime.progress import Reporter

SLICE = 20_000_000
"""The steps that a kernel takes between two looks at the budget."""
_ITEMS_PER_SLICE = 500_000
"""The same in branches or pairs."""
_STEP_WORK = 1
_ITEM_WORK = 2
"""The work of one step, and of one such item."""


class TooCostly(Exception):
    """The labels would take longer than a sweep."""


class TooLarge(TooCostly):
    """The labels would pass the memory budget."""


class Span(NamedTuple):
    """The part of the whole progress, which goes from 0 to 1, that one step takes up."""

    begin: float
    end: float


@dataclass
class Effort:
    """The steps and the bytes of memory that are left."""

    budget: Budget
    steps: int
    memory: int
    on_progress: Reporter = None

    def spend(self, steps: int, done: float, span: Span) -> None:
        """Account for a slice of work, after which this share of the span is `done`."""
        self.steps -= steps
        if self.steps < 0:
            raise TooCostly
        if self.on_progress is not None:
            self.on_progress(span.begin + done * (span.end - span.begin))
        self.budget.check(_STEP_WORK * steps)

    def take(self, size: int) -> None:
        """Account for so many bytes."""
        self.memory -= size
        if self.memory < 0:
            raise TooLarge

    def give_back(self, size: int) -> None:
        self.memory += size


def slices(count: int, budget: Budget) -> Iterator[tuple[int, int]]:
    """Cut so many branches or pairs into ranges, with a look at the budget before each."""
    for begin in range(0, count, _ITEMS_PER_SLICE):
        budget.check(_ITEM_WORK * min(count - begin, _ITEMS_PER_SLICE))
        yield begin, min(begin + _ITEMS_PER_SLICE, count)
