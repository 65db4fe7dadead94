"""Opposite arcs of equal weight get equal integers. The two arcs of a two-way edge do so even unasked."""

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
        pairs = self.pairs(network) if self.value else np.c_[self.data.two_way, self.data.two_way - 1]
        return Constraints.of(self.name, pairs.ravel(), 0, 0, sizes=2, minus=1)

    def pairs(self, network: Network) -> Ints:
        """Each arc that is tied to an earlier one, and the first of those."""
        tails, heads = self.data.tails, self.data.heads
        first = self.first_as_heavy(network, np.minimum(tails, heads) * network.vertices + np.maximum(tails, heads))
        both_ways = np.isin(first, first[tails < heads]) & np.isin(first, first[tails > heads])
        later = np.flatnonzero(both_ways & (first != np.arange(network.edges)))
        return np.column_stack([later, first[later]])

    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        (edge,), (twin,), place = broken.plus, broken.minus, self.data.place
        other = f"{place(twin)}, which is {weights[twin]}"
        return f"{place(edge)} is rounded to {weights[edge]}, but must equal {other}, to be symmetric"

    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        return f"{name(constraint.plus[0])} must equal {name(constraint.minus[0])}, to be symmetric"
