"""A network's edges as arcs, in the arrays that kernels read."""

from typing import NamedTuple

import numpy as np

from pathround.model.arrays import Ints, group_by
from pathround.model.network import Network

FAR = 2**62 - 1
"""The distance to what cannot be reached. Twice it still fits an int64."""


class Arcs(NamedTuple):
    """Both directions of an undirected edge, and no self-loops, which no simple path uses."""

    start: Ints
    """The arcs that leave vertex v are `start[v]` to `start[v + 1]`, the shortest first."""
    tail: Ints
    head: Ints
    edge: Ints
    into_start: Ints
    into: Ints
    """The arcs that enter vertex v are `into[into_start[v] : into_start[v + 1]]`, the shortest first."""
    dense: bool
    arrivals: Ints
    """As in `Network`."""


def arcs_of(network: Network) -> Arcs:
    edge = np.flatnonzero(network.tails != network.heads)
    edge = edge[np.argsort(network.ticks[edge], kind="stable")]
    tail, head = network.tails[edge].astype(np.int64), network.heads[edge].astype(np.int64)
    if not network.directed:
        tail, head, edge = np.c_[tail, head].ravel(), np.c_[head, tail].ravel(), np.repeat(edge, 2)
    start, order = group_by(tail, network.vertices)
    into_start, into = group_by(head, network.vertices)
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    return Arcs(
        start, tail[order], head[order], edge[order], into_start, place[into], network.is_dense, network.arrivals
    )
