"""Notices lengths that were surely meant to be equal, and that differ in the last digits of a float.

Searches and audits both ask, as such near ties decide which routes count as shortest. The search for them is in floats
and from a sample of sources. It only gives a remark, and decides no verdict.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

import numpy as np
import scipy

from pathround.model.arrays import Ints, lightest_by_key
from pathround.model.dataset import Dataset
from pathround.model.network import Network, for_scipy, in_steps
from pathround.model.numbers import NOISE
from pathround.model.question import Question
from pathround.model.remarks import FloatNoise, Remark
from pathround.model.rules import Rules
from pathround.model.rules.symmetric import Symmetric

_WORK = 500_000
"""The search for near ties follows about so many arcs in all."""
_MOST_SOURCES = 100
_MOST_TIES = 100
_MOST_RIVALS = 1000
"""The arcs that are looked at closely from one source."""
_PRECISION_POWERS = range(-10, -3)
"""The precisions that are tried, as powers of ten times the typical weight."""


class _Tie(NamedTuple):
    """The edges of two routes with the same ends, or two opposite arcs."""

    rival: tuple[int, ...]
    shortest: tuple[int, ...]


def noise_remarks(question: Question, network: Network, rules: Rules) -> list[Remark]:
    """Say what differs by noise alone, and name a precision at which it has been seen to tie."""
    data = question.data
    has_many_digits = (data.weights.numerators >= 0.1 / NOISE) & (data.weights.denominators > 1)
    if question.precision is not None or not has_many_digits.any():
        return []
    arcs = _unequal_opposites(network, rules)
    routes = [] if network.is_forest else list(islice(_near_ties(network), _MOST_TIES))
    if not arcs and not routes:
        return []
    tried = routes or arcs[:_MOST_TIES]
    precision, tied = _best_precision(data, tried)
    remark = FloatNoise(
        opposite_arcs=len(arcs),
        routes=len(routes),
        example=data.place(routes[0].rival[0]) if routes else None,
        precision=precision,
        tried=len(tried),
        tied=tied,
    )
    return [remark]


def _unequal_opposites(network: Network, rules: Rules) -> list[_Tie]:
    """The opposite arcs that the rule `symmetric` takes for equal, though they are not."""
    ties = []
    for rule in rules.stated:
        if isinstance(rule, Symmetric) and rule.value:
            pairs = rule.pairs(network)
            unequal = pairs[np.ptp(network.ticks[pairs], axis=1) > 0]
            ties += [_Tie((arc,), (opposite,)) for arc, opposite in unequal.tolist()]
    return ties


def _sorted_arcs(network: Network) -> tuple[Ints, Ints, Ints]:
    """The tail, the head and the edge of each arc, in the order of their ends and then of their lengths."""
    tails = network.tails
    heads = network.heads
    edges = np.arange(network.edges)
    if not network.directed:
        tails = np.append(network.tails, network.heads)
        heads = np.append(network.heads, network.tails)
        edges = np.append(edges, edges)
    order = np.lexsort((network.ticks[edges], tails * network.vertices + heads))
    return tails[order], heads[order], edges[order]


def _near_ties(network: Network) -> Iterator[_Tie]:
    """Floats find the arcs that close a shortest route or nearly so. Ticks then tell a near tie from a tie."""
    count = network.vertices
    tails, heads, edges = _sorted_arcs(network)
    keys = tails * count + heads
    lightest = lightest_by_key(keys, network.ticks[edges])
    lightest_keys = keys[lightest]
    lengths = network.ticks[edges].astype(np.float64)
    graph = for_scipy(count, tails[lightest], heads[lightest], lengths[lightest])
    sources = np.linspace(0, count - 1, min(count, _MOST_SOURCES, _WORK // len(edges) + 1), dtype=int)
    seen_cycles: set[frozenset[int]] = set()
    for source in sources.tolist():
        distances, parents = scipy.sparse.csgraph.dijkstra(graph, indices=source, return_predecessors=True)
        reached = np.flatnonzero(parents >= 0)
        tree_keys = parents[reached].astype(np.int64) * count + reached
        tree_edge = np.full(count, -1)
        tree_edge[reached] = edges[lightest[np.searchsorted(lightest_keys, tree_keys)]]

        is_tight = np.isfinite(distances[tails]) & (distances[tails] + lengths <= distances[heads] * (1 + NOISE))
        is_off_the_tree = (tree_edge[heads] != edges) & (tree_edge[tails] != edges)
        for arc in np.flatnonzero(is_tight & is_off_the_tree)[:_MOST_RIVALS].tolist():
            to_tail, to_head = _back_to_the_fork(int(tails[arc]), int(heads[arc]), parents)
            tie = _Tie((int(edges[arc]), *tree_edge[to_tail].tolist()), tuple(tree_edge[to_head].tolist()))
            if not _differs_by_noise(network, tie):
                continue
            cycle = frozenset(tie.rival + tie.shortest)
            if cycle not in seen_cycles:
                seen_cycles.add(cycle)
                yield tie


def _differs_by_noise(network: Network, tie: _Tie) -> bool:
    rival = int(network.ticks[list(tie.rival)].sum())
    shortest = int(network.ticks[list(tie.shortest)].sum())
    return 0 < abs(rival - shortest) <= NOISE * rival


def _back_to_the_fork(first: int, second: int, parents: Ints) -> tuple[list[int], list[int]]:
    """The vertices of the tree's paths to two vertices, from there back to just before the paths meet.

    Both are followed in step, so that the work is that of the longer, however far the root may be.
    """
    first_path = {first: 0}
    second_path = {second: 0}
    while first not in second_path and second not in first_path:
        first = _step_back(first, first_path, parents)
        second = _step_back(second, second_path, parents)
    fork = first if first in second_path else second
    return list(first_path)[: first_path[fork]], list(second_path)[: second_path[fork]]


def _step_back(vertex: int, path: dict[int, int], parents: Ints) -> int:
    """Add the vertex's parent to the path, which maps vertices to their positions. The root stays where it is."""
    parent = int(parents[vertex])
    if parent < 0:
        return vertex
    path[parent] = len(path)
    return parent


def _best_precision(data: Dataset, ties: list[_Tie]) -> tuple[Fraction, int]:
    """The step that makes the most of these tie, and how many. Of the best, the finest wins.

    Snapping each weight need not make two sums equal, which is why several steps are tried.
    """
    edges: list[int] = []
    signs: list[int] = []
    starts: list[int] = []
    for tie in ties:
        starts.append(len(edges))
        edges += tie.rival + tie.shortest
        signs += [1] * len(tie.rival) + [-1] * len(tie.shortest)
    weights = data.weights.take(np.array(edges))
    typical_power = math.ceil(math.log10(max(weights.floats().mean(), 1e-300)))

    def ties_made(step: Fraction) -> int:
        snapped = in_steps(weights, step)[0]
        differences = np.add.reduceat(snapped * np.array(signs, object), starts)
        return int(np.count_nonzero(differences == 0))

    step = max((Fraction(10) ** (typical_power + power) for power in _PRECISION_POWERS), key=ties_made)
    return step, ties_made(step)
