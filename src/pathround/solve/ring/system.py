"""The roundings of a ring with a given total, as a system of difference constraints. `totals` asks for its solutions.

The unknowns are the prefix sums X[0], ..., X[n - 1] of the integers, continued by X[i + n] = X[i] + total. Each limit
on an edge, each bound or cap on a path or a distance and each comparison of two routes then says X[j] ≤ X[i] + c for an
integer c. This module makes the tables that stand for those constraints, and `relaxation` solves them.
"""

from typing import NamedTuple

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.network import MAX_ROUNDED_TICKS
from pathround.model.terms import Mode, route_margin
from pathround.model.tolerance import NO_CAP
from pathround.runtime.budget import Budget
from pathround.solve.ring.relaxation import (
    EARLIEST,
    LAP,
    NEGATIVE_CYCLE,
    NO_BOUND,
    PLACE,
    PLACE_COLUMNS,
    REST,
    RISE,
    SOLVED,
    STOP_COLUMNS,
    WHOLE,
    RingTables,
    RingTask,
    X,
    relax,
)
from pathround.solve.ring.shape import FROM, IS_UNIQUE, TO, Unrolled

_STOPS_PER_SLICE = 2**22
"""The budget is checked after passes that have visited about this many stops."""
_STOP_WORK = 100
"""About the work of one call of the kernel, for each stop."""


class NegativeCycle(NamedTuple):
    """Constraints that contradict each other. If the total changes by 2k, their cost becomes `cost + k * slope`."""

    cost: int
    slope: int


class RingSystem:
    """The constraints of one ring. `lower` and `upper` are in the ring's order, and the `cap` is in ticks."""

    def __init__(self, ring: Unrolled, unit: int, mode: Mode, lower: Ints, upper: Ints, cap: int) -> None:
        self._unit = unit
        self._mode = mode
        self.max_total = MAX_ROUNDED_TICKS // unit
        """Larger totals do not fit the network's grid. As a rise it stands for "no limit"."""
        self._nearest_sums = (ring.depth[: len(ring.edges)] + unit // 2) // unit
        self._tables = RingTables(
            stops=self._stops(ring, lower, upper),
            routes=_routes(ring, mode),
            capped_arcs=_capped_arcs(ring, unit, cap),
        )

    def solve(self, total: int, bound: int | None, budget: Budget) -> Ints | NegativeCycle:
        """Integers in the ring's order that add up to `total`, with an error of at most `bound` ticks, or of any."""
        places = np.full((len(self._nearest_sums), PLACE_COLUMNS), -1)
        places[:, X] = self._nearest_sums
        stop_count = len(self._tables.stops)
        queue = np.empty((stop_count, 2), np.int64)
        task = RingTask(
            total=total,
            bound=NO_BOUND if bound is None else bound,
            unit=self._unit,
            no_limit=self.max_total,
            in_distance_mode=self._mode is Mode.DISTANCE,
        )
        while True:
            budget.check(min(_STOP_WORK * stop_count, _STOPS_PER_SLICE))
            status, cost, slope = relax(self._tables, task, places, queue, 1 + _STOPS_PER_SLICE // stop_count)
            if status == SOLVED:
                return np.diff(places[:, X], append=places[0, X] + total)
            if status == NEGATIVE_CYCLE:
                return NegativeCycle(cost, slope)

    def _stops(self, ring: Unrolled, lower: Ints, upper: Ints) -> Ints:
        """The stops of a pass: the places of both laps forward, and then backward."""
        count = len(ring.edges)
        positions = np.arange(2 * count)
        reach = np.minimum(np.concatenate([ring.reach, ring.reach + count]), positions[-1])

        forward = np.empty((2 * count, STOP_COLUMNS), np.int64)
        forward[:, LAP], forward[:, PLACE] = np.divmod(positions, count)
        forward[:, WHOLE], forward[:, REST] = np.divmod(ring.depth, self._unit)
        forward[:, EARLIEST] = np.searchsorted(reach, positions)
        forward[:, RISE] = np.minimum(np.roll(np.tile(upper, 2), 1), self.max_total)
        forward[0, RISE] = self.max_total

        backward = forward.copy()
        last_stop = 4 * count - 1
        backward[:, EARLIEST] = last_stop - reach
        backward[:, RISE] = -np.tile(lower, 2)
        backward[-1, RISE] = self.max_total
        return np.concatenate([forward, backward[::-1]])


def _routes(ring: Unrolled, mode: Mode) -> Ints:
    """The table `RingTables.routes`."""
    margins = ring.routes[:, IS_UNIQUE] * (route_margin(mode) or 0)
    routes = np.column_stack([ring.routes[:, FROM], ring.routes[:, TO], margins, ring.route_lengths()])
    if mode is Mode.OBLIVIOUS:
        return routes[:0]
    # A route ends just short of the point opposite its start. In this order, one pass follows a chain of them.
    circumference = max(ring.depth[len(ring.edges)], 1)
    doubled_angles = 2 * ring.depth[routes[:, FROM]] % circumference
    return routes[np.argsort(-doubled_angles, kind="stable")]


def _capped_arcs(ring: Unrolled, unit: int, cap: int) -> Ints:
    """No integer is negative, so a cap need only hold for the longest shortest path from each place."""
    count = len(ring.edges)
    arcs = np.column_stack([np.arange(count), ring.reach, np.full(count, cap // unit)])
    return arcs if cap < NO_CAP else arcs[:0]
