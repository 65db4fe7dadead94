"""Local search: walk until the pool is satisfied, sweep for more rows, and lower the bound when there are none."""

from collections.abc import Iterator

import numpy as np

from pathround.audit.team import Team
from pathround.model.arrays import Ints
from pathround.model.clock import Clock
from pathround.solve.board import Board
from pathround.solve.moves import moves_of
from pathround.solve.pool import SEEN, TIME, Pool
from pathround.solve.problem import Problem
from pathround.solve.walk import Position, take, walk

import os, time
def E(n, d): return float(os.environ.get(n, d))
_SLICE = 5_000_000


class Search:
    def __init__(self, problem: Problem, board: Board, clock: Clock, team: Team, rng: np.random.Generator) -> None:
        self._problem, self._board, self._clock, self._team, self._rng = problem, board, clock, team, rng
        self._unit, self._bound = problem.network.unit_ticks, board.wanted

    def steps(self) -> Iterator[int]:
        """Search for ever, yielding the work done every few milliseconds."""
        problem, board, unit = self._problem, self._board, self._unit
        lower, upper = problem.domains(board.wanted)
        self._pool = pool = Pool(moves_of(problem, lower < upper), problem.twin, self._rng)
        self._position = position = Position(np.clip(problem.nearest, lower, upper), lower, upper, np.zeros(2 * len(lower), np.int64), problem.network.ticks / unit)
        position.values[:] = np.clip(problem.nearest, *problem.domains(start := board.goal if board.goal is not None else min(board.wanted, max(board.floor, int(E("T0", 3) * unit)))))
        self._aim(start)
        P = np.array([E("TA", 1), E("TB", 3), E("IMP", 0), E("LAM", 0), E("BUMP", 0)])
        order = self._rng.permutation(problem.network.vertices)
        stuck = total = 0
        smoothed = 0
        evicted, limit = 0, 2000
        self.tw = self.ts = self.ns = 0
        while True:
            t = time.thread_time()
            work = walk(pool.store, pool.moves, position, _SLICE, P)
            self.tw += time.thread_time() - t
            stuck += work
            total += work
            now = pool.store.count[TIME]
            if now - smoothed > E("SM", 5) * len(pool):
                smoothed = now
                w = pool.store.weight[: len(pool)]
                w[:] = (w - 1) * E("RHO", .7) + 1
                pool.refresh(None)
            if not len(pool.violated):
                t = time.thread_time()
                if len(pool) > limit:
                    pool.keep(pool.store.about[: len(pool), SEEN] >= np.quantile(pool.store.about[: len(pool), SEEN], E("EV", .3)))
                    limit = max(limit * E("GROW", 1.05), 0)
                finding = problem.examine(position.values, self._bound, self._clock, sources=order, enough=int(E("EN", 300)), team=self._team, groups=int(E("GR", 1)), shortest=bool(E("SH", 0)))
                order = np.roll(order, -finding.swept)
                if finding.weights is not None:
                    board.offer(finding.weights, finding.error)
                pool.add(finding.rows, position.values, problem.window(self._bound))
                work += finding.work
                total += finding.work
                stuck = 0
                self.ts += time.thread_time() - t
                self.ns += 1
            if self._bound > board.wanted:
                self._aim(max(board.floor, board.wanted - int(E("STEP", .02) * board.wanted)))
                stuck = 0
            elif self._bound < board.floor or stuck > 2e7 + E("PAT", .2) * total and self._bound < board.wanted:
                self._aim(max(board.floor, min((self._bound + board.wanted + 1) // 2, int(self._bound * 1.2) + 1)))
                stuck = 0
            yield work

    def _aim(self, bound: int) -> None:
        problem, pool, position = self._problem, self._pool, self._position
        if bound > self._board.wanted:
            return
        self._bound = bound
        position.lower[:], position.upper[:] = problem.domains(bound)
        pool.refresh(problem.window(bound))
        self._go_to(np.clip(position.values, position.lower, position.upper))

    def _go_to(self, values: Ints) -> None:
        pool, position = self._pool, self._position
        for edge in np.flatnonzero((values != position.values) & (self._problem.twin == np.arange(len(values)))):
            change = int(values[edge] - position.values[edge])
            step = int(pool.moves.touch[pool.moves.touch_start[edge]]) + (change < 0)
            for _ in range(abs(change)):
                take(pool.store, pool.moves, position, step)
