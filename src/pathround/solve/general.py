"""The general solver: local search for roundings and a prover for bounds, side by side."""

import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import numpy as np

from pathround.model.packed import Constraints
from pathround.runtime.clock import Clock, Stopped
from pathround.solve.board import Board
from pathround.solve.bridges import head_start
from pathround.solve.local.search import LocalSearch
from pathround.solve.parameters import SECOND, times
from pathround.solve.problem import Problem
from pathround.solve.proof.prover import Prover


def solve_general(
    problem: Problem, board: Board, clock: Clock, seed: int, workers: int, limit: float, warn: Callable[[str], None]
) -> Constraints:
    """Improve the board until it is settled or time is up. Return the constraints behind the last refutation."""
    LocalSearch.accept(problem)  # The two bounds that follow hold for what local search knows.
    board.prove(problem.edge_bound())
    if board.settled:
        return Constraints.join()
    clock, tuned = Clock(parent=clock), problem.parameters
    start, bound = head_start(problem.network, problem.rules, clock)
    board.prove(bound)
    if board.settled:
        return Constraints.join()
    seeds = np.random.default_rng(seed).spawn(1 if problem.is_large else min(max(workers - 1, 1), tuned.searches))
    budget = min(limit * SECOND, tuned.longest_budget)
    searches = [LocalSearch(problem, board, clock, rng, start, budget) for rng in seeds]
    with closing(Prover(problem, board, clock, searches[0].heat)) as prover:
        proving = prover.steps()
        if problem.is_large and board.goal is None:
            proving = _held_back(proving, problem, board, clock, sleeps=workers > 1)
        first, *others = methods = [*(search.steps() for search in searches), proving]
        if workers == 1:
            _take_turns(methods, board, clock)
        else:
            with ThreadPoolExecutor(len(others), "pathround-solve") as threads:
                running = [threads.submit(_take_turns, [other], board, clock) for other in others]
                _take_turns([first], board, clock)
                for other in running:
                    other.result()
        for note in prover.notes:
            warn(note)
        return prover.refutation


def _held_back(steps: Iterator[int], problem: Problem, board: Board, clock: Clock, sleeps: bool) -> Iterator[int]:
    began, tuned = time.monotonic(), problem.parameters
    for work in steps:
        if board.wanted - board.floor > times(tuned.in_sight, problem.network.unit_ticks):
            work *= 1 + tuned.rest
            rest = Clock(tuned.rest * (time.monotonic() - began) * sleeps, clock)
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
