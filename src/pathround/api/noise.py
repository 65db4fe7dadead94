"""Lengths that were surely meant to be equal, and that differ in the last digits of a float."""

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice

import numpy as np
from scipy.sparse.csgraph import dijkstra

from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.network import Network, for_scipy, in_steps
from pathround.model.numbers import NOISE, counted, show
from pathround.model.rules import Rules
from pathround.model.rules.symmetric import Symmetric

_Tie = tuple[tuple[int, ...], tuple[int, ...]]
"""The edges of two routes with the same ends, or two opposite arcs."""

_WORK, _MOST_SOURCES, _MOST_TIES = 500_000, 100, 100
"""The search for routes follows about so many edges, from up to so many sources, and stops at so many near ties."""
_FINEST, _COARSEST = -10, -4
"""The precisions that are tried, as powers of ten times the typical weight."""


def noise_notes(data: Dataset, network: Network, rules: Rules) -> list[str]:
    """Say what differs by noise alone, and name a precision at which it has been seen to tie."""
    weights = data.weights
    if not ((weights.numerators >= 0.1 / NOISE) & (weights.denominators > 1)).any():
        return []
    pairs = [rule.pairs(network) for rule in rules.stated if isinstance(rule, Symmetric) and rule.value]
    arcs: list[_Tie] = [((a,), (b,)) for own in pairs for a, b in own[np.ptp(network.ticks[own], axis=1) > 0].tolist()]
    routes = [] if network.is_forest else list(islice(_near_ties(network), _MOST_TIES))
    if not arcs and not routes:
        return []
    text = ""
    if arcs:
        differ = counted(len(arcs), "pair of opposite arcs differs", "pairs of opposite arcs differ")
        text = f"{differ} only by float noise, which --symmetric takes for equal. "
    if routes:
        (one, _), differ = routes[0], counted(len(routes), "pair of routes differs", "pairs of routes differ")
        text += f"At least {differ} in length only by float noise, such as the route over {data.place(one[0])} and its "
        text += "rival; the shorter alone counts as shortest. "
    ties = routes or arcs[:_MOST_TIES]
    step, made = _best_precision(data, ties)
    if not made:
        return [f"{text}No --precision that was tried makes ties of them."]
    which = "them" if made == len(routes or arcs) else f"{made:,} of the {len(ties):,} that were tried"
    return [f"{text}--precision {show(step)} makes ties of {which}."]


def _near_ties(network: Network) -> Iterator[_Tie]:
    """Floats find the edges that close a shortest route or nearly so. Ticks then tell a near tie from a tie."""
    count, edges = network.vertices, np.arange(network.edges)
    tails, heads = network.tails, network.heads
    if not network.directed:
        tails, heads, edges = np.append(tails, heads), np.append(heads, tails), np.append(edges, edges)
    order = np.lexsort((network.ticks[edges], tails * count + heads))
    tails, heads, edges = tails[order], heads[order], edges[order]
    keys, lightest = np.unique(tails * count + heads, return_index=True)
    lengths = network.ticks[edges].astype(np.float64)
    graph = for_scipy(count, tails[lightest], heads[lightest], lengths[lightest])
    seen: set[frozenset[int]] = set()
    for source in np.linspace(0, count - 1, min(count, _MOST_SOURCES, _WORK // len(edges) + 1), dtype=int).tolist():
        distances, parents = dijkstra(graph, indices=source, return_predecessors=True)
        reached, arrivals = np.flatnonzero(parents >= 0), np.full(count, -1)
        arrivals[reached] = edges[lightest[np.searchsorted(keys, parents[reached].astype(np.int64) * count + reached)]]
        rivals = np.isfinite(distances[tails]) & (distances[tails] + lengths <= distances[heads] * (1 + NOISE))
        rivals &= (arrivals[heads] != edges) & (arrivals[tails] != edges)
        for arc in np.flatnonzero(rivals)[: 10 * _MOST_TIES].tolist():
            other, best = _forked(int(tails[arc]), int(heads[arc]), parents)
            tie = (int(edges[arc]), *arrivals[other].tolist()), tuple(arrivals[best].tolist())
            one, two = (int(network.ticks[list(side)].sum()) for side in tie)
            if 0 < abs(one - two) <= NOISE * one and (cycle := frozenset(tie[0] + tie[1])) not in seen:
                seen.add(cycle)
                yield tie


def _forked(one: int, other: int, parents: Ints) -> tuple[list[int], list[int]]:
    """The vertices of the tree's paths to two vertices, from there back to where the paths part."""
    paths = {one: 0}, {other: 0}
    tips = [one, other]
    while (fork := next((tips[side] for side in (0, 1) if tips[side] in paths[1 - side]), None)) is None:
        for side, path in enumerate(paths):
            if (parent := int(parents[tips[side]])) >= 0:
                path[parent], tips[side] = len(path), parent
    return list(paths[0])[: paths[0][fork]], list(paths[1])[: paths[1][fork]]


def _best_precision(data: Dataset, ties: list[_Tie]) -> tuple[Fraction, int]:
    """Snapping each weight need not make two sums equal, so several steps are tried. Of the best, the finest wins."""
    edges = np.array([edge for one, other in ties for edge in one + other])
    signs = np.array([sign for one, other in ties for sign in [1] * len(one) + [-1] * len(other)], object)
    starts = np.cumsum([0, *(len(one) + len(other) for one, other in ties[:-1])])
    weights = data.weights.take(edges)
    size = math.ceil(math.log10(max(weights.floats().mean(), 1e-300)))

    def made(step: Fraction) -> int:
        return int(np.count_nonzero(np.add.reduceat(in_steps(weights, step)[0] * signs, starts) == 0))

    step = max((Fraction(10) ** (size + power) for power in range(_FINEST, _COARSEST + 1)), key=made)
    return step, made(step)
