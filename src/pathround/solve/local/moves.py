"""The ways in which local search can change the values. A `Pool` lists them once, and `walk` takes them.

A busy edge is in thousands of constraints, so changing it alone nearly always breaks some. Raising it while lowering
the next edge leaves every path through both as it was, and most progress comes from such moves.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from pathround.model.arrays import Flags, Ints, group_by
from pathround.model.lineage import Lineage
from pathround.runtime.compiled import inner
from pathround.solve.problem import Problem

_MAX_DEGREE = 4
"""Busier vertices get no moves of their own, which would outnumber all others. A directed network allows twice this."""

_RAISE_AND_LOWER = (1, -1)


class Moves(NamedTuple):
    """Move m adds `sign[part]` to the value of `edge[part]`, for each part from `start[m]` to before `start[m + 1]`.

    A *step* is a move with a direction. Step 2m takes move m forward and step 2m + 1 takes it backward, so `step ^ 1`
    undoes a step.
    """

    start: Ints
    edge: Ints
    sign: Ints
    raising_start: Ints
    raising: Ints
    """The steps that raise edge e are `raising[raising_start[e] : raising_start[e + 1]]`. The first moves e alone."""


class Family(NamedTuple):
    """Moves that have the same signs."""

    edges: Ints
    """A line for each move, and a column for each sign."""
    signs: tuple[int, ...]


@inner
def parts_of(moves: Moves, step: int) -> range:
    """The positions in `moves.edge` of the edges that a step changes."""
    move = step >> 1
    return range(moves.start[move], moves.start[move + 1])


@inner
def change_of(moves: Moves, step: int, part: int) -> int:
    """What the step adds to the edge of one of its parts: 1 or -1."""
    return int(-moves.sign[part] if step & 1 else moves.sign[part])


def moves_of(problem: Problem, free: Flags, more: Sequence[Family] = ()) -> Moves:
    """The moves on the edges that are `free`: each alone, neighbours in a sum, those at a vertex, and any `more`."""
    twin = problem.twin
    families = [_singles(problem, free)]
    for constraint in problem.rules.sums.each():
        members = twin[[edge for edge in constraint.plus if free[edge]]]
        families.append(Family(np.stack([members[:-1], members[1:]], axis=1), _RAISE_AND_LOWER))
    if problem.rules.lineage is not None:
        families += _level_moves(problem.rules.lineage, twin, free)
    families += [*_vertex_moves(problem, free), *more]
    return _packed([_without_repeats(family) for family in families], problem.network.edges)


def single_moves(problem: Problem, free: Flags) -> Moves:
    """Just the moves of one edge."""
    return _packed([_singles(problem, free)], problem.network.edges)


def _singles(problem: Problem, free: Flags) -> Family:
    return Family(np.unique(problem.twin[free])[:, None], (1,))


def _level_moves(lineage: Lineage, twin: Ints, free: Flags) -> list[Family]:
    """Moving a vertex towards the root keeps the tips level. Siblings that are twins move as one."""
    start, child_edges = group_by(lineage.parent[lineage.below], len(lineage.parent))
    by_signs: dict[tuple[int, ...], list[list[int]]] = {}
    for vertex in np.flatnonzero(lineage.children).tolist():
        longer = np.unique(twin[child_edges[start[vertex] : start[vertex + 1]]]).tolist()
        parent_edge = lineage.edge[vertex]
        shorter = [twin.item(parent_edge)] if parent_edge >= 0 else []
        if free[longer + shorter].all():
            signs = (1,) * len(longer) + (-1,) * len(shorter)
            by_signs.setdefault(signs, []).append(longer + shorter)
    return [Family(np.array(edges, np.int64), signs) for signs, edges in by_signs.items()]


def _vertex_moves(problem: Problem, free: Flags) -> Iterator[Family]:
    """The moves within a *star*: the free edges at one vertex, with those that enter it first."""
    network = problem.network
    edges = np.flatnonzero(free & (network.tails != network.heads))
    start, order = group_by(np.concatenate([network.heads[edges], network.tails[edges]]), network.vertices)
    incident = problem.twin[np.concatenate([edges, edges])[order]]
    degrees = np.diff(start)

    def stars(vertices: Flags, degree: int) -> Ints:
        positions = start[:-1][vertices][:, None] + np.arange(degree)
        star_edges: Ints = incident[positions]
        return star_edges

    if not network.directed:
        for degree in range(2, _MAX_DEGREE + 1):
            yield from _undirected_star_moves(stars(degrees == degree, degree))
        return
    in_degrees = np.bincount(network.heads[edges], minlength=network.vertices)
    for degree in range(2, 2 * _MAX_DEGREE + 1):
        for in_degree in range(1, degree):
            vertices = (degrees == degree) & (in_degrees == in_degree)
            yield from _directed_star_moves(stars(vertices, degree), in_degree)


def _undirected_star_moves(stars: Ints) -> Iterator[Family]:
    """Each edge against each other one, and in a star of three, against both others."""
    degree = stars.shape[1]
    for pair in itertools.combinations(range(degree), 2):
        yield Family(stars[:, pair], _RAISE_AND_LOWER)
    if degree == 3:
        for signs in ((1, -1, -1), (-1, 1, -1), (-1, -1, 1)):
            yield Family(stars, signs)


def _directed_star_moves(stars: Ints, in_degree: int) -> Iterator[Family]:
    """All entering arcs against all leaving ones, and each against each."""
    degree = stars.shape[1]
    yield Family(stars, (1,) * in_degree + (-1,) * (degree - in_degree))
    if degree > 2:
        for entering, leaving in itertools.product(range(in_degree), range(in_degree, degree)):
            yield Family(stars[:, [entering, leaving]], _RAISE_AND_LOWER)


def _without_repeats(family: Family) -> Family:
    """Drop the moves that hold one value twice, as twins and parallel edges can make them do."""
    is_distinct = (np.diff(np.sort(family.edges), axis=1) != 0).all(axis=1)
    return Family(family.edges[is_distinct], family.signs)


def _packed(families: list[Family], edge_count: int) -> Moves:
    sizes = np.concatenate([np.full(len(edges), len(signs)) for edges, signs in families])
    edge = np.concatenate([edges.ravel() for edges, _ in families])
    sign = np.concatenate([np.tile(signs, len(edges)) for edges, signs in families])
    forward = 2 * np.repeat(np.arange(len(sizes)), sizes)
    raising = np.where(sign > 0, forward, forward + 1)
    raising_start, order = group_by(edge, edge_count)
    return Moves(np.concatenate([[0], np.cumsum(sizes)]), edge, sign, raising_start, raising[order])
