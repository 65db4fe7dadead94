"""The integers that an edge may take, where `--allowed` names them or a table of levels has been chosen."""

from collections.abc import Iterable

import numpy as np

from pathround.model.arrays import Flags, Ints
from pathround.model.network import Network
from pathround.model.packed import UNLIMITED
from pathround.model.terms import Baseline
from pathround.runtime.compiled import inner


class AllowedValues:
    """Some integers in rising order, or with none given, all from 0 up.

    A *gap* lies between two neighbours that are more than 1 apart, and a *run* is a stretch without one.
    """

    def __init__(self, values: Iterable[int] = ()) -> None:
        self.values: Ints = np.unique(np.fromiter(values, np.int64))
        before_gap = np.flatnonzero(np.diff(self.values) > 1)
        self._run_ends = np.append(self.values[before_gap], self.values[-1] if len(self.values) else UNLIMITED)
        self._run_starts = np.append(self.values[0] if len(self.values) else 0, self.values[before_gap + 1])
        self.has_gaps = len(before_gap) > 0

    @property
    def first_run(self) -> tuple[int, int]:
        return self._run_starts.item(0), self._run_ends.item(0)

    def holds(self, values: Ints) -> Flags:
        first, last = self.runs_around(values)
        return (first <= values) & (values <= last)

    def runs_around(self, values: Ints) -> tuple[Ints, Ints]:
        """The first and the last value of the run that each lies in. One in a gap gets the run below."""
        run = np.maximum(np.searchsorted(self._run_starts, values, "right") - 1, 0)
        return self._run_starts[run], self._run_ends[run]

    def at_least(self, values: Ints) -> Ints:
        """Each is raised to an allowed one, unless it is above them all."""
        if not len(self.values):
            return values
        run = np.minimum(np.searchsorted(self._run_ends, values), len(self._run_ends) - 1)
        return np.asarray(np.maximum(values, self._run_starts[run]))

    def at_most(self, values: Ints) -> Ints:
        """Each is lowered to an allowed one, unless it is below them all."""
        if not len(self.values):
            return values
        _, last = self.runs_around(values)
        return np.minimum(values, last)

    def nearest(self, numerators: Ints, denominator: int = 1) -> Ints:
        """The allowed value that is nearest each fraction. Halves go up."""
        floor = numerators // denominator
        below = self._clipped(self.at_most(floor))
        above = self._clipped(self.at_least(floor + 1))
        return np.where(2 * numerators // denominator >= below + above, above, below)

    def baseline(self, network: Network, kind: Baseline = Baseline.NEAREST) -> Ints:
        """Each edge rounded by itself."""
        if not len(self.values):
            return network.baseline(kind)
        if kind is Baseline.NEAREST:
            return self.nearest(network.ticks, network.unit_ticks)
        move = self.at_most if kind is Baseline.FLOOR else self.at_least
        return self._clipped(move(network.baseline(kind)))

    def gaps_touching(self, low: int, high: int) -> tuple[tuple[int, int], ...]:
        """The two values around each gap that lies between these two numbers, or borders on one."""
        below = self._run_ends[:-1]
        above = self._run_starts[1:]
        touches = (above >= low) & (below <= high)
        return tuple(zip(below[touches].tolist(), above[touches].tolist(), strict=True))

    def _clipped(self, values: Ints) -> Ints:
        return np.clip(values, self._run_starts[0], self._run_ends[-1])


@inner
def count_below(values: Ints, number: float) -> int:
    """For kernels: how many of these values, which rise, are less than the number."""
    start = 0
    stop = len(values)
    while start < stop:
        middle = (start + stop) >> 1
        if values[middle] < number:
            start = middle + 1
        else:
            stop = middle
    return start
