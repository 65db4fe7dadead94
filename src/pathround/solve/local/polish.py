"""No needless changes: move edges back to their nearest integer wherever all rules, and the error, still hold."""

import numpy as np

from pathround.model.arrays import Ints
from pathround.runtime.clock import Clock
from pathround.runtime.compiled import as_int, inner, kernel
from pathround.solve.board import Board
from pathround.solve.local.moves import Moves
from pathround.solve.local.pool import SIZE, START, VIOLATED, Pool, Store
from pathround.solve.local.walk import Position, take
from pathround.solve.problem import Problem


def polish(problem: Problem, board: Board, clock: Clock) -> None:
    """Post ever closer roundings until no step leads closer. `problem` must keep its idle edges."""
    verified, bound, _ = board.outcome
    assert verified is not None
    assert bound is not None
    lower, upper = problem.domains(bound)
    nearest = np.clip(problem.nearest, lower, upper)
    pool = Pool(problem, verified != nearest, np.random.default_rng(0))
    position = Position.at(verified.copy(), lower, upper)
    while _advance(pool.store, pool.moves, position, nearest):
        while True:
            finding = problem.examine(position.values, bound, clock, groups=4, shortest=True)
            if finding.weights is not None and not finding.violated:
                break
            pool.add(finding.violated, position.values)
            _retreat(pool.store, pool.moves, position, verified)
        board.offer(verified := finding.weights, finding.error, replace_equal=True)
        if finding.error < bound:
            bound = finding.error
            pool.refresh(problem.rules.tolerance(bound))


@inner
def _leads_to(moves: Moves, values: Ints, goal: Ints, step: int) -> bool:
    for part in range(moves.start[step >> 1], moves.start[(step >> 1) + 1]):
        edge, sign = moves.edge[part], -moves.sign[part] if step & 1 else moves.sign[part]
        if (goal[edge] - values[edge]) * sign <= 0:
            return False
    return True


@kernel
def _advance(store: Store, moves: Moves, position: Position, goal: Ints) -> bool:
    """Take the steps towards `goal` that break no row of the pool, and say whether there were any."""
    advanced = False
    for step in range(2 * (len(moves.start) - 1)):
        while _leads_to(moves, position.values, goal, step):
            take(store, moves, position, step)
            if store.state[VIOLATED]:
                take(store, moves, position, step ^ 1)
                break
            advanced = True
    return advanced


@kernel
def _retreat(store: Store, moves: Moves, position: Position, goal: Ints) -> None:
    """Step back towards `goal`, which meets every row, until no row is violated."""
    while store.state[VIOLATED]:
        row, best = store.violated[0], -1
        for entry in range(store.about[row, START], store.about[row, START] + store.about[row, SIZE]):
            step = as_int(store.steps[entry])
            better = step >= 0 and (best < 0 or store.gain[step] > store.gain[best])
            if better and _leads_to(moves, position.values, goal, step):
                best = step
        take(store, moves, position, best)
