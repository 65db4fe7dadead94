"""The steps that local search can take.

A busy edge is in thousands of constraints, so changing it alone nearly always breaks some. Raising it while lowering
the next edge leaves every path through both as it was, and most progress comes from such moves.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from pathround.model.arrays import Flags, Ints, group_by
from pathround.model.lineage import Lineage
from pathround.solve.problem import Problem

_MAX_DEGREE = 4
"""Busier vertices get no moves of their own, which would outnumber all others."""


class Moves(NamedTuple):
    """Move m adds `sign[i]` to the value of `edge[i]`, for i from `start[m]` to `start[m + 1]`.

    *Step* 2m takes it forward, and step 2m + 1 backward.
    """

    start: Ints
    edge: Ints
    sign: Ints
    touch_start: Ints
    touch: Ints
    """The steps that raise edge e are `touch[touch_start[e] : touch_start[e + 1]]`."""


def moves_of(problem: Problem, free: Flags) -> Moves:
    """Moves on the edges that are `free`: each alone, neighbours in a sum, and those that meet at a vertex."""
    network, twin = problem.network, problem.twin
    kinds: list[tuple[Ints, tuple[int, ...]]] = [(np.unique(twin[free])[:, None], (1,))]
    for one in problem.rules.sums.each():
        members = twin[[edge for edge in one.plus if free[edge]]]
        kinds.append((np.stack([members[:-1], members[1:]], axis=1), (1, -1)))

    if problem.rules.lineage is not None:
        kinds += _forks(problem.rules.lineage, twin, free)

    edges = np.flatnonzero(free & (network.tails != network.heads))
    start, order = group_by(np.concatenate([network.heads[edges], network.tails[edges]]), network.vertices)
    around, degree = twin[np.concatenate([edges, edges])[order]], np.diff(start)
    entering = np.bincount(network.heads[edges], minlength=network.vertices)
    for size in range(2, _MAX_DEGREE * (1 + network.directed) + 1):
        if network.directed:
            for into in range(1, size):
                stars = around[start[:-1][(degree == size) & (entering == into)][:, None] + np.arange(size)]
                kinds.append((stars, (1,) * into + (-1,) * (size - into)))
                if size > 2:
                    kinds += [(stars[:, [a, b]], (1, -1)) for a in range(into) for b in range(into, size)]
        else:
            stars = around[start[:-1][degree == size][:, None] + np.arange(size)]
            kinds += [(stars[:, pair], (1, -1)) for pair in itertools.combinations(range(size), 2)]
            if size == 3:
                kinds += [(stars, signs) for signs in ((1, -1, -1), (-1, 1, -1), (-1, -1, 1))]

    # Twins and parallel edges can put one value into a move twice.
    kinds = [(table[(np.diff(np.sort(table), axis=1) != 0).all(axis=1)], signs) for table, signs in kinds]
    sizes = np.concatenate([np.full(len(table), len(signs)) for table, signs in kinds])
    edge = np.concatenate([table.ravel() for table, _ in kinds])
    sign = np.concatenate([np.tile(signs, len(table)) for table, signs in kinds])
    touch_start, order = group_by(edge, network.edges)
    raising = 2 * np.repeat(np.arange(len(sizes)), sizes) + (sign < 0)
    return Moves(np.concatenate([[0], np.cumsum(sizes)]), edge, sign, touch_start, raising[order])


def _forks(lineage: Lineage, twin: Ints, free: Flags) -> Iterator[tuple[Ints, tuple[int, ...]]]:
    """Moving a vertex towards the root keeps the tips level. Siblings that are twins move as one."""
    start, below = group_by(lineage.parent[lineage.below], len(lineage.parent))
    by_signs: dict[tuple[int, ...], list[list[int]]] = {}
    for vertex in np.flatnonzero(lineage.children).tolist():
        longer = np.unique(twin[below[start[vertex] : start[vertex + 1]]]).tolist()
        shorter = [twin.item(edge)] if (edge := lineage.edge[vertex]) >= 0 else []
        if free[longer + shorter].all():
            by_signs.setdefault((1,) * len(longer) + (-1,) * len(shorter), []).append(longer + shorter)
    return ((np.array(table, np.int64), signs) for signs, table in by_signs.items())
