"""The tables of levels that `search` starts from: Lloyd's, with each edge counted by how much it matters."""

from dataclasses import dataclass

import numpy as np

from pathround.model.allowed_values import AllowedValues
from pathround.model.arrays import Floats, Ints
from pathround.model.lloyd import lloyd_table
from pathround.solve.problem import Problem
from pathround.solve.tuning import Share, Tuning


@dataclass(frozen=True, kw_only=True)
class DesignTuning(Tuning):
    """How much an edge counts."""

    traffic_power: Share = 0.55
    """It counts as the number of paths through it, to this power."""
    off_path_share: Share = 0.01
    """One that is no shortest path counts this share of the others."""
    stress: float = 4
    """For the next table, the edge that is furthest off counts so many times more, and the others by their square."""


TUNING = DesignTuning()


class Design:
    """Each table has a value for every pin, and otherwise lies within the limits."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        lower, upper = problem.edge_limits
        self._pins = np.unique(lower[lower == upper])
        self._is_free = lower < upper
        self._ideals = np.clip(problem.centres / problem.network.unit_ticks, lower, upper)
        self._importance = np.where(problem.on_path | problem.is_between, 1, float(TUNING.off_path_share))

    def weigh_by(self, traffic: Floats) -> None:
        self._importance = self._importance * (1 + traffic) ** float(TUNING.traffic_power)

    def stress(self, values: Ints) -> None:
        """Let the edges count more that these values leave far off."""
        off = np.abs(values - self._ideals) * self._problem.on_path
        self._importance = self._importance * (1 + TUNING.stress * (off / max(off.max(), 1)) ** 2)
        self._importance = np.maximum(self._importance / self._importance.max(), np.finfo(np.float32).eps)

    def table(self) -> Ints:
        """At most as many values as there may be levels."""
        rules = self._problem.rules
        assert rules.levels is not None
        free_levels = rules.levels - len(self._pins)
        if free_levels <= 0 or not self._is_free.any():
            return self._pins.copy()
        chosen = lloyd_table(self._ideals[self._is_free], self._importance[self._is_free], free_levels)
        return self.table_with(np.append(self._pins, rules.allowed.nearest(chosen)))

    def table_with(self, values: Ints) -> Ints:
        """These values. Any levels that they leave over go to the integers on either side of the weights."""
        rules = self._problem.rules
        assert rules.levels is not None
        table = np.unique(values)
        if len(table) == rules.levels:
            return table
        below = rules.allowed.at_most(np.floor(self._ideals).astype(np.int64))
        above = rules.allowed.at_least(np.ceil(self._ideals).astype(np.int64))
        missing = np.setdiff1d(np.append(below, above), table)
        off = np.abs(AllowedValues(table).nearest(missing) - missing)
        return np.union1d(table, missing[np.argsort(-off)[: rules.levels - len(table)]])


def snapped(problem: Problem, table: Ints, wanted: Floats) -> Ints:
    """For each edge, the value of the table that is nearest the `wanted` one among those that its limits leave."""
    values = AllowedValues(table)
    lower, upper = problem.edge_limits
    nearest = table[np.searchsorted((table[:-1] + table[1:]) / 2, wanted, "right")]
    return np.clip(nearest, values.at_least(lower), values.at_most(upper))
