"""The method for tiny networks. It raises the bound until some rounding meets it, and lowers it until none does."""

from collections.abc import Iterator

import numpy as np

from pathround.audit.paths.arcs import FAR
from pathround.model.arrays import Ints
from pathround.model.rules.rule import Form
from pathround.model.terms import Mode, route_margin
from pathround.runtime.work import SECOND
from pathround.solve.method import Method, Refused
from pathround.solve.tiny.branching import (
    ERROR,
    NO_ROUTES,
    NOTHING,
    WORK_LEFT,
    Best,
    Task,
    distances_on,
    least_error,
    walk,
)
from pathround.solve.tiny.rows import MOST_EDGES, MOST_VERTICES, rows_of

_QUARTERS = (3, 4, 5, 6, 8, 12)
"""The bounds that are tried in turn, in quarters of a unit. A larger error is left to the general methods."""
_DECIDING_WORK = SECOND // 50
"""So is a network whose bounds together take more work than this."""
_TIDYING_WORK = SECOND // 200
"""That of the search for the best among the roundings with the least error."""


class Exhaustive(Method):
    """Where its work suffices, its rounding is already the one that the second aims would look for."""

    name = "exhaustive search"
    modes = (Mode.OBLIVIOUS, Mode.DISTANCE, Mode.WEAK, Mode.STRONG)
    forms = (Form.LIMIT, Form.TIE, Form.CAP, Form.RELATIVE)

    def steps(self) -> Iterator[int]:
        network = self._problem.network
        if network.vertices > MOST_VERTICES or not 0 < network.edges <= MOST_EDGES:
            raise Refused("the network is not tiny")
        if len(network.terminals) or not network.ticks.all():
            raise Refused("the network has terminals, or edges of weight 0")
        self._budget.check()
        self._work_left = _DECIDING_WORK
        self._bounds = [quarters * network.unit_ticks // 4 for quarters in _QUARTERS]
        if self._incumbent.goal is not None:
            self._bounds = [min(self._incumbent.goal, self._bounds[-1])]
        self._task = self._make_task()
        margin = route_margin(self._problem.rules.mode)
        self._margin = NO_ROUTES if margin is None else margin

        best = self._least()
        if best is not None:
            best = self._tidied(best)
            self._incumbent.offer(self._completed(best.values), best.figures.item(ERROR))
        yield _DECIDING_WORK - self._work_left
        if not self._incumbent.settled:
            raise Refused("the error is large, or the search long")

    def _make_task(self) -> Task:
        problem = self._problem
        network = problem.network
        arcs = problem.auditor.arcs
        rows = rows_of(arcs, network.ticks, problem.twin)
        if not rows.have_fitted:
            raise Refused("there are too many ties")
        lower, upper = problem.edge_limits
        if (lower > upper).any():
            raise Refused("the limits clash")
        # No shortest path can be as long as this, so an edge gains nothing by being any longer.
        longest = int(rows.distance[rows.distance < FAR].max())
        ample = (longest + self._bounds[-1]) // network.unit_ticks + 2
        lower = np.minimum(lower, ample)
        upper = np.minimum(upper, ample)
        waiting = np.clip(problem.nearest, lower, upper) if problem.rules.mode is Mode.OBLIVIOUS else upper
        lower = np.where(problem.idle, waiting[problem.twin], lower)
        upper = np.where(problem.idle, lower, upper)
        return Task(arcs, rows, lower, upper, problem.nearest, problem.rules.mode is Mode.DISTANCE)

    def _least(self) -> Best | None:
        """The rounding with the least error that the work allows, or with a goal, any that meets it."""
        incumbent = self._incumbent
        task = self._task
        forced = least_error(task.rows, self._problem.network.unit_ticks, np.stack([task.lower, task.upper]))
        incumbent.prove(min(forced, self._bounds[-1] + 1))
        best = next(filter(None, map(self._within, self._bounds)), None)
        while best is not None and incumbent.goal is None:
            better = self._within(best.figures.item(ERROR) - 1)
            if better is None:
                break
            best = better
        return best

    def _within(self, bound: int) -> Best | None:
        """Any rounding within the bound. Where a whole walk finds none, that is posted as proven."""
        if bound < self._incumbent.floor or self._work_left < 0:
            return None
        best = Best.none_yet(self._task, self._work_left)
        walk(self._task, self._problem.rules.tolerance(bound), self._margin, best, wants_best=False)
        self._work_left = best.figures.item(WORK_LEFT)
        if best.figures[ERROR] != NOTHING:
            return best
        if self._work_left >= 0:
            self._incumbent.prove(bound + 1)
        return None

    def _tidied(self, found: Best) -> Best:
        """In distance mode, a rounding that keeps every route comes first."""
        tolerance = self._problem.rules.tolerance(found.figures.item(ERROR))
        for margin in (0, NO_ROUTES) if self._task.bounds_distances else (self._margin,):
            best = found if margin == self._margin else Best.none_yet(self._task, 0)
            best.figures[WORK_LEFT] = _TIDYING_WORK
            walk(self._task, tolerance, margin, best, wants_best=True)
            if best.figures[ERROR] != NOTHING:
                self.is_tidy = bool(best.figures[WORK_LEFT] >= 0)
                return best
        return found

    def _completed(self, values: Ints) -> Ints:
        problem = self._problem
        if not problem.idle.any():
            return values
        distance = np.empty_like(self._task.rows.distance)
        distances_on(self._task.arcs, values, distance)
        return problem.completed_beside(values, distance[problem.network.tails, problem.network.heads])
