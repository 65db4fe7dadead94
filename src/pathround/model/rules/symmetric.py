"""Opposite arcs of equal weight get equal integers."""

import numpy as np

from pathround.model.errors import OptionError
from pathround.model.rules.rule import Constraint, Constraints, EdgeName, Form, Given, Ints, Network, Rule


class Symmetric(Rule):
    name, form, follows_unit = "symmetric", Form.TIE, False

    def validate(self, value: object, options: Given) -> bool:
        if value and not self.data.directed:
            raise OptionError("symmetric ties opposite arcs together, but the network was read as undirected")
        return bool(value)

    def constraints(self, network: Network) -> Constraints:
        tails, heads = network.tails, network.heads
        keys = np.stack([np.minimum(tails, heads), np.maximum(tails, heads), network.ticks], axis=1)
        order, kind = np.lexsort(keys.T), np.empty(network.edges, np.int64)
        is_first = np.diff(keys[order], axis=0, prepend=-1).any(axis=1)
        first, kind[order] = order[is_first], np.cumsum(is_first) - 1
        both_ways = np.isin(kind, kind[tails < heads]) & np.isin(kind, kind[tails > heads])
        later = np.flatnonzero(both_ways & (first[kind] != np.arange(network.edges)) & self.value)
        return Constraints.of(self.name, np.c_[later, first[kind[later]]].ravel(), 0, 0, sizes=2, minus=1)

    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        (edge,), (twin,), place = broken.plus, broken.minus, self.data.place
        other = f"{place(twin)}, which is {weights[twin]}"
        return f"{place(edge)} is rounded to {weights[edge]}, but must equal {other}, to be symmetric"

    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        return f"{name(constraint.plus[0])} must equal {name(constraint.minus[0])}, to be symmetric"
