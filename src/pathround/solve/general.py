"""The general solver: local search for roundings and a prover for bounds, side by side."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import numpy as np

from pathround.audit.rows import Rows
from pathround.audit.team import Team
from pathround.model.clock import Clock, Stopped
from pathround.solve.board import Board
from pathround.solve.problem import Problem
from pathround.solve.prover import Prover
from pathround.solve.search import Search


def solve_general(
    problem: Problem, board: Board, clock: Clock, seed: int, workers: int, warn: Callable[[str], None]
) -> Rows:
    """Improve the board until it is settled or time is up. Return the rows behind the last refutation."""
    board.prove(problem.edge_bound())
    if board.settled:
        return Rows.join([])
    clock = Clock(parent=clock)
    seeds = np.random.default_rng(seed).spawn(2)
    search = Search(problem, board, clock, Team(1), seeds[0])
    with closing(Prover(problem, board, clock, Team(1), seeds[1])) as prover:
        if workers == 1:
            _take_turns([search.steps(), prover.steps()], board, clock)
        else:
            with ThreadPoolExecutor(1, "pathround-solve") as threads:
                others = [threads.submit(_take_turns, [prover.steps()], board, clock)]
                _take_turns([search.steps()], board, clock)
                for other in others:
                    other.result()
        for note in prover.notes:
            warn(note)
        return prover.refutation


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
