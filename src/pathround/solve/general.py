"""The general solver: local search for roundings and a prover for bounds, side by side."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import numpy as np

from pathround.audit.rows import Rows
from pathround.audit.team import Team
from pathround.model.clock import Clock, Stopped
from pathround.solve.board import Board
from pathround.solve.bridges import head_start
from pathround.solve.outcome import SECOND
from pathround.solve.problem import Problem
from pathround.solve.prover import Prover
from pathround.solve.search import Search

_LARGE = 1_000_000
"""Vertices times edges, from which sweeps take most of the time and are worth splitting among the workers."""
_MAX_SEARCHES = 6
_REST = 4
"""With no proof in sight on a large network, the prover rests this many times as long as it works."""


def solve_general(
    problem: Problem, board: Board, clock: Clock, *, seed: int, workers: int, limit: float, warn: Callable[[str], None]
) -> Rows:
    """Improve the board until it is settled or time is up. Return the rows behind the last refutation."""
    board.prove(problem.edge_bound())
    if board.settled:
        return Rows.join([])
    network, clock = problem.network, Clock(parent=clock)
    start, bound = head_start(network, problem.rules, clock)
    board.prove(bound)
    if board.settled:
        return Rows.join([])
    large = network.vertices * network.edges > _LARGE
    team = problem.auditor.team if large else Team(1)
    seeds = np.random.default_rng(seed).spawn(1 if large else min(max(workers - 1, 1), _MAX_SEARCHES))
    searches = [Search(problem, board, clock, team, rng, start, min(limit, 600) * SECOND) for rng in seeds]
    with closing(Prover(problem, board, clock, team, searches[0].heat)) as prover:
        proving = prover.steps()
        if large and board.goal is None:
            proving = _held_back(proving, board, clock, network.unit_ticks, sleeps=workers > 1)
        first, *others = *(search.steps() for search in searches), proving
        if workers == 1:
            _take_turns([first, *others], board, clock)
        else:
            with ThreadPoolExecutor(len(others), "pathround-solve") as threads:
                running = [threads.submit(_take_turns, [other], board, clock) for other in others]
                _take_turns([first], board, clock)
                for other in running:
                    other.result()
        for note in prover.notes:
            warn(note)
        return prover.refutation


def _held_back(steps: Iterator[int], board: Board, clock: Clock, unit: int, sleeps: bool) -> Iterator[int]:
    began = time.monotonic()
    for work in steps:
        if board.wanted - board.floor > unit // 3:
            work *= 1 + _REST
            rest = Clock(_REST * (time.monotonic() - began) * sleeps, clock)
            while rest.remaining > 0:
                time.sleep(min(rest.remaining, 0.05))
        yield work
        began = time.monotonic()


def _take_turns(methods: list[Iterator[int]], board: Board, clock: Clock) -> None:
    """Always advance the method that has done least. Work is counted and not timed, so the order repeats."""
    done = dict.fromkeys(methods, 0)
    try:
        with suppress(Stopped):
            while not board.settled:
                clock.check()
                method = min(done, key=done.__getitem__)
                done[method] += next(method, 0) + 1
    finally:
        clock.stop()
