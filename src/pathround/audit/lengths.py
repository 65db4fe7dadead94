"""The lengths that a unit must leave room for, before any unit is chosen.

`solve/strategy/units.py` asks for them. Floats suffice, since they only choose where a search starts.
"""

import math
from fractions import Fraction

import numpy as np
import scipy

from pathround.audit.extent import furthest
from pathround.model.arrays import Floats, group_by
from pathround.model.dataset import Dataset
from pathround.model.network import arrivals_of, graph_of, split_terminals
from pathround.model.numbers import Rationals
from pathround.runtime import work
from pathround.runtime.budget import Budget

_REACH = 1 + 1e-9
"""A search for the other end of an edge goes this many times as far as the edge, to allow for floats."""
_AS_LONG = 1 - 1e-12
"""A distance of this share of an edge's length is taken for that length."""


def logarithms(weights: Rationals) -> Floats:
    """Decimal logarithms, with -inf for 0. Unlike floats, they exist for every weight that can be read."""
    if weights.numerators.dtype == object or weights.denominators.dtype == object:
        pairs = zip(weights.numerators.tolist(), weights.denominators.tolist(), strict=True)
        return np.array([math.log10(top) - math.log10(bottom) if top else -math.inf for top, bottom in pairs])
    with np.errstate(divide="ignore"):
        return np.asarray(np.log10(weights.numerators / weights.denominators))


_SEARCH_WORK = 10_000
"""That of one short search, beside a step for each vertex."""


class Lengths:
    """Holds the edges lightest first and without self-loops, with their lengths as shares of the heaviest."""

    def __init__(self, dataset: Dataset) -> None:
        sizes = logarithms(dataset.weights)
        edges = np.flatnonzero(dataset.tails != dataset.heads)
        if np.isfinite(sizes[edges]).any():
            edges = edges[np.argsort(sizes[edges])]
            self._heaviest = dataset.weights[int(edges[-1])]
            self._lengths = 10 ** (sizes[edges] - sizes[edges[-1]])
        else:
            edges = np.zeros(0, np.int64)
            self._heaviest = Fraction(0)
            self._lengths = np.zeros(0)
        names, heads, terminals = split_terminals(dataset)
        self._tails, self._heads = dataset.tails[edges], heads[edges]
        self._directed = dataset.directed
        self._arrivals = arrivals_of(len(names), terminals)
        self._graph = graph_of(len(names), self._tails, self._heads, self._lengths)

    def longest(self, budget: Budget) -> Fraction:
        """The greatest distance, or one near it."""
        if not self._heaviest:
            return Fraction(0)
        return self._measured(furthest(self._graph, self._directed, self._arrivals, budget).distance)

    def widest_span(self, budget: Budget, *, only_shortest: bool) -> Fraction:
        """The greatest distance between the ends of an edge; with `only_shortest`, of one that is a shortest path.

        The edges are taken heaviest first, until none is left that could span more. If the budget ends before that,
        the next edge's own length stands in.
        """
        starts, by_tail = group_by(self._tails, len(self._arrivals))
        span = 0.0
        searched: set[int] = set()
        for edge in reversed(range(len(self._tails))):
            length = self._lengths[edge]
            if length <= span or budget.is_spent:
                span = max(span, length)
                break
            tail = int(self._tails[edge])
            if tail in searched:
                continue
            searched.add(tail)
            work.count(_SEARCH_WORK + len(self._arrivals))
            leaving = by_tail[starts[tail] : starts[tail + 1]]
            distances = scipy.sparse.csgraph.dijkstra(self._graph, self._directed, tail, limit=length * _REACH)[
                self._heads[leaving]
            ]
            if only_shortest:
                distances = distances[distances >= self._lengths[leaving] * _AS_LONG]
            span = max(span, distances.max(initial=0))
        return self._measured(span)

    def _measured(self, share: float) -> Fraction:
        """In the user's measure, without the noise in the last digits of the share."""
        return Fraction(f"{share:.12e}") * self._heaviest
