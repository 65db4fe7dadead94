"""The integers that a search may choose, and how a choice is examined.

A vector of *values* has a cell for each edge, but edges that must be equal all take their first twin's. An edge on no
shortest path is *idle*: raising it breaks nothing, so it waits at its upper limit and gets its integer afterwards.
"""

from dataclasses import dataclass

import numpy as np

from pathround.audit.auditor import Auditor, Sweep
from pathround.audit.rows import FIELDS, TOTAL, Rows
from pathround.audit.team import Team
from pathround.model.arrays import Flags, Ints
from pathround.model.clock import Clock
from pathround.model.compiled import kernel
from pathround.model.errors import LimitError
from pathround.model.network import MAX_ROUNDED_TICKS
from pathround.model.terms import Mode
from pathround.model.window import ANY_ERROR, Window, sum_range, window_of


@dataclass(frozen=True)
class Finding:
    """The rows that some values violate. If they are a rounding at all, its weights and error too."""

    rows: Rows
    work: int
    faulty: Flags
    """For each source that was swept, in order, whether it gave a row."""
    weights: Ints | None = None
    error: int = 0


class Problem:
    """`on_path` marks the edges that are shortest paths. With `keep_idle`, the others are chosen like the rest."""

    def __init__(self, auditor: Auditor, on_path: Flags, span: int, keep_idle: bool = False) -> None:
        self.auditor, self.network, self.rules, self.on_path = auditor, auditor.network, auditor.rules, on_path
        rules, self.twin = self.rules, self.rules.twin
        self.dense = self.network.edges > 16 * self.network.vertices
        self.span = span
        """Roughly the longest distance, in ticks."""
        self.nearest = self.network.baseline()
        self._lower, self._upper = rules.lower.copy(), rules.upper.copy()
        needed = on_path | keep_idle
        for total in rules.totals:
            needed[total.edges] = True
            self._upper[total.edges] = np.minimum(self._upper[total.edges], total.value)
        np.maximum.at(self._lower, self.twin, self._lower.copy())
        np.minimum.at(self._upper, self.twin, self._upper.copy())
        self.idle = ~self._any_twin(needed)
        self._windowed = self._any_twin(on_path)
        self._members = np.concatenate([np.zeros(0, np.int64), *(total.edges for total in rules.totals)])
        self._sizes = np.array([len(total.edges) for total in rules.totals], np.int64)
        self._totals = np.array([total.value for total in rules.totals], np.int64)

    def _any_twin(self, marked: Flags) -> Flags:
        return (np.bincount(self.twin[marked], minlength=len(marked)) > 0)[self.twin]

    def window(self, bound: int) -> Window:
        return window_of(self.network.unit_ticks, bound, self.rules.relative)

    def domains(self, bound: int) -> tuple[Ints, Ints]:
        """The least and the greatest value of each edge in a rounding within `bound`. They cross if it has none."""
        lower, upper = self._lower[self.twin], self._upper[self.twin]
        _narrow(self.window(bound), self.network.ticks, self._windowed, lower, upper)
        # What only the bound that stands for "any error" limits is unlimited.
        if bound >= ANY_ERROR and self.rules.relative is None:
            upper = self._upper[self.twin]
        return np.where(self.idle, np.maximum(lower, upper), lower), upper

    def edge_bound(self) -> int | None:
        """The least error that the edges allow one by one, or None if their limits clash."""
        lower, upper = self.domains(ANY_ERROR)
        if (lower > upper).any():
            return None
        closest = np.clip(self.nearest, lower, upper)[self._windowed]
        return int(np.abs(closest * self.network.unit_ticks - self.network.ticks[self._windowed]).max(initial=0))

    def examine(
        self,
        values: Ints,
        bound: int,
        clock: Clock,
        *,
        sources: Ints | None = None,
        targets: Ints | None = None,
        groups: int = 1,
        shortest: bool = False,
        enough: int | None = None,
        team: Team | None = None,
    ) -> Finding:
        """Sweep `values`, which lie within their domains, for rows that they violate at `bound`."""
        auditor, weights = self.auditor, values[self.twin]
        if len((missed := self._missed_totals(weights)).table):
            return Finding(missed, len(missed.edges), np.zeros(0, bool))
        if weights[~self.idle].sum(dtype=float) * self.network.unit_ticks > MAX_ROUNDED_TICKS:
            raise LimitError("the integers grow too large for lengths to fit 62 bits; choose a coarser precision")
        job = auditor.job(weights, bound, clock)._replace(harvest=True, groups=groups, shortest=shortest)
        if targets is not None:
            job = job._replace(targets=targets)
        sweep = auditor.run(job, auditor.everyone if sources is None else sources, clock, enough=enough, team=team)
        work = auditor.work(job) * (len(sweep.sources) // 8 + 4) + 20 * len(sweep.rows.edges)
        whole = len(sweep.sources) == len(job.targets) == self.network.vertices
        if whole and sweep.keeps_routes and (self.rules.relative is None or not sweep.faulty.any()):
            return Finding(sweep.rows, work, sweep.faulty, self._completed(weights, sweep), sweep.error)
        return Finding(sweep.rows, work, sweep.faulty)

    def _missed_totals(self, weights: Ints) -> Rows:
        if not len(self._sizes):
            return Rows.join([])
        missed = np.add.reduceat(weights[self._members], np.cumsum(self._sizes) - self._sizes) != self._totals
        sizes = self._sizes[missed]
        table = np.stack([sizes, sizes, np.full_like(sizes, TOTAL), np.flatnonzero(missed), self._totals[missed]], 1)
        return Rows(table.reshape(-1, FIELDS), self._members[np.repeat(missed, self._sizes)])

    def _completed(self, weights: Ints, sweep: Sweep) -> Ints:
        """Give each idle edge the integer nearest its weight that does not undercut the way between its ends."""
        if not self.idle.any():
            return weights
        least = self.nearest.copy()
        if self.rules.mode is not Mode.OBLIVIOUS:
            margin = (self.rules.mode is Mode.STRONG) & (self.network.tails != self.network.heads)
            np.maximum.at(least, self.twin, self.auditor.apart(sweep)[:, 1] + margin)
        return np.where(self.idle, np.clip(least, self._lower, self._upper)[self.twin], weights)


@kernel
def _narrow(window: Window, ticks: Ints, windowed: Flags, lower: Ints, upper: Ints) -> None:
    for edge in range(len(ticks)):
        if windowed[edge]:
            least, most = sum_range(window, ticks[edge])
            lower[edge], upper[edge] = max(lower[edge], least), min(upper[edge], most)
