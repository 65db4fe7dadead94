"""Local search: walk until the pool is satisfied, sweep for more rows, and lower the aim when there are none.

Every decision rests on counted work and never on the time, so a seed gives the same run on every machine.
"""

from collections.abc import Iterator
from math import isqrt

import numpy as np

from pathround.audit.auditor import TooManyZeroPaths
from pathround.audit.team import Team
from pathround.model.arrays import Ints
from pathround.model.clock import Clock
from pathround.model.terms import Baseline, Mode
from pathround.solve.board import Board
from pathround.solve.moves import moves_of
from pathround.solve.outcome import SECOND
from pathround.solve.pool import Pool
from pathround.solve.problem import Problem
from pathround.solve.walk import Position, go_to, walk

_SLICE = SECOND // 100
_FIRST_AIM = 3.5
"""Units. Starting here is quicker than coming down from nearest rounding's error."""
_PULL = 1.5
"""The cost of an edge's squared distance from its ideal. It stands in for all the rows that have not been found yet."""
_PLAIN_AIMS = 8
"""Units. Beyond this, more room for error only helps if it is used to stretch the weights."""


class Search:
    """`budget` is about the work that the time limit allows."""

    def __init__(
        self,
        problem: Problem,
        board: Board,
        clock: Clock,
        team: Team,
        rng: np.random.Generator,
        start: Ints,
        budget: float,
    ) -> None:
        self._problem, self._board, self._clock, self._team, self._budget = problem, board, clock, team, budget
        network = problem.network
        self._unit = network.unit_ticks
        self._due, self._risk = rng.random(network.vertices), np.zeros(network.vertices)
        self._pinned = np.zeros(network.edges, bool)
        self._own: Ints | None = board.outcome.weights
        # All work; the part that was walking since the last aim; and all work at some past events.
        self._work = self._walked = self._aimed = self._satisfied = self._swept_all = 0
        self._failed = 0
        """The last aim that was given up."""
        self._sweep_cost = 0.0
        first = max(board.floor, int(_FIRST_AIM * self._unit))
        self._bound = min(board.wanted, first if board.goal is None else board.goal)
        self._pool = Pool(moves_of(problem, np.less(*problem.domains(board.wanted))), problem.twin, rng)
        lower, upper = problem.domains(self._bound)
        # In a dense network, rivals have more edges than shortest paths, so rounding up breaks few routes.
        self._lifted = problem.dense and problem.rules.mode is not Mode.OBLIVIOUS
        start = network.baseline(Baseline.CEIL) if self._lifted else start
        self._position = Position.at(np.clip(start, lower, upper), lower, upper)
        self.heat = self._position.heat

    def steps(self) -> Iterator[int]:
        """Search for ever, yielding the work done every few milliseconds."""
        pool = self._pool
        self._aim(self._bound)
        while True:
            work = walk(pool.store, pool.moves, self._position, self._pull, _SLICE) + SECOND // 5000
            self._walked += work
            pool.fade()
            if not len(pool.violated):
                work += self._sweep()
                self._satisfied = self._work + work
            self._work += work
            self._steer()
            yield work

    def _sweep(self) -> int:
        """Look for violated rows, first from the sources that have given rows before, and stop at a few dozen."""
        problem, values = self._problem, self._position.values
        self._due += self._risk + 0.02
        sources = np.argsort(-self._due, kind="stable")
        # With no routes to keep, every whole sweep yields a rounding.
        whole = problem.rules.mode is Mode.OBLIVIOUS and self._work - self._swept_all > 4 * self._sweep_cost > 0
        enough = None if whole else len(values) // 20 if problem.dense else 50
        groups = min(len(values) // len(sources) // 2, 128) if problem.dense else 4
        try:
            finding = problem.examine(
                values, self._bound, self._clock, sources=sources, groups=groups, enough=enough, team=self._team
            )
        except TooManyZeroPaths:
            if self._pinned.any():
                raise
            self._pinned = (problem.network.ticks == 0) & ~problem.idle
            self._aim(self._bound)
            return 0
        swept = sources[: len(finding.faulty)]
        self._due[swept] = 0
        self._risk[swept] += 0.1 * (finding.faulty - self._risk[swept])
        self._sweep_cost = finding.work * len(sources) / max(len(swept), 1)
        if len(swept) == len(sources):
            self._swept_all = self._work + finding.work
        if finding.weights is not None and finding.error <= self._board.wanted:
            self._own = finding.weights
            self._board.offer(finding.weights, finding.error)
        self._pool.trim()
        self._pool.add(finding.rows, values, problem.window(self._bound))
        return finding.work

    def _steer(self) -> None:
        board, bound, best = self._board, self._bound, self._board.outcome.weights
        floor, wanted, plain = board.floor, board.wanted, _PLAIN_AIMS * self._unit
        walking = self._walked / max(self._work - self._aimed, 1)
        if floor > wanted or (floor <= bound <= wanted and (bound == wanted or not self._has_failed(walking))):
            return
        if bound <= wanted:
            self._failed = bound
        if best is None:
            if bound * 3 // 2 < plain:
                aim = bound * 3 // 2 + 1
            elif walking > 0.3 or bound < floor:
                aim = 4 * max(bound, self._problem.span * 3 // 4)
            else:
                return
        elif wanted > self._failed * 1.2 > plain:
            aim = isqrt(self._failed * wanted)
        elif bound > wanted:
            # Each aim costs many sweeps, so strides are long for as long as the walking is easy.
            aim = wanted - int((0.1 if walking < 0.15 else 0.05 if walking < 0.5 else 0.02) * wanted)
        else:
            aim = min(bound * 3 // 2 + 1, (bound + wanted + 1) // 2)
        aim = min(max(aim, floor), wanted)
        if abs(aim - bound) > max(plain, bound // 8):
            self._aim(aim, np.rint(self._ideal(aim)).astype(np.int64))
        else:
            self._aim(aim, None if best is self._own or bound <= wanted else best)

    def _has_failed(self, walking: float) -> bool:
        """Whether the pool has been out of reach for long, or new rows keep coming without end."""
        stuck = self._work - max(self._satisfied, self._aimed) > SECOND / 5 + min(self._work, self._budget / 4) / 5
        patience = SECOND / 5 + min(self._work / 2, self._budget / 12) + (8 if walking > 0.3 else 40) * self._sweep_cost
        return stuck or self._work - self._aimed > patience

    def _ideal(self, bound: int) -> np.ndarray:
        """The weights, stretched alike as far as `bound` allows. That keeps every route, and pulls near ties apart."""
        ticks = self._problem.network.ticks
        stretch = 1 + 0.9 * max(bound - _PLAIN_AIMS * self._unit, 0) / self._problem.span
        if stretch > 1:
            stretch = min(stretch, max(self._unit / max(int(np.gcd.reduce(ticks)), 1), 1))  # All are integers there.
        return ticks * (stretch / self._unit) + 0.3 * self._lifted

    def _aim(self, bound: int, start: Ints | None = None) -> None:
        problem, pool, position = self._problem, self._pool, self._position
        self._bound, self._aimed, self._walked = bound, self._work, 0
        lower, upper = problem.domains(bound)
        position.lower[:], position.upper[:] = lower, np.where(self._pinned, lower, upper)
        position.ideal[:] = self._ideal(bound)
        self._pull = _PULL * min(1, _FIRST_AIM * self._unit / max(bound, 1)) ** 2
        values = np.clip(position.values if start is None else start, position.lower, position.upper)
        pool.refresh(problem.window(bound))
        if np.abs(values - position.values).sum(dtype=float) > 2 * len(values):
            pool.clear()  # Rows from far away are of little use, and following them there would be slow.
            position.values[:] = values
        go_to(pool.store, pool.moves, position, values)
