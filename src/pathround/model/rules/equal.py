"""Edges that share a value get the same integer. Where the value is the weight, it is compared as a number."""

from collections.abc import Hashable
from contextlib import suppress

import numpy as np

from pathround.model.errors import InputError
from pathround.model.rules.rule import Constraint, Constraints, EdgeName, Form, Given, Ints, Network, Rule


class Equal(Rule):
    name, form, follows_unit = "equal", Form.TIE, False

    def validate(self, value: object, options: Given) -> str | dict[int, Hashable]:
        return value if isinstance(value, str) and self._is_the_weight(value) else self.groups(value)

    def _is_the_weight(self, name: str) -> bool:
        """Where no column is called "weight", as in a matrix, that word stands for the weights."""
        own = self.data.columns.get("weight", "weight")
        with suppress(InputError):
            cells = self.data.column(name)
            with suppress(InputError):
                return list(cells) == list(self.data.column(own))
            return False
        return name.casefold() in ("weight", own.casefold())

    def constraints(self, network: Network) -> Constraints:
        if isinstance(self.value, str):
            edges = np.arange(network.edges)
            firsts = self.first_as_heavy(network, np.zeros_like(edges))
        else:
            first: dict[Hashable, int] = {}
            pairs = [(edge, first.setdefault(group, edge)) for edge, group in sorted(self.value.items())]
            edges, firsts = np.array(pairs, np.int64).reshape(-1, 2).T
        return Constraints.of(self.name, np.c_[edges, firsts][edges != firsts].ravel(), 0, 0, sizes=2, minus=1)

    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        (edge,), (twin,), place = broken.plus, broken.minus, self.data.place
        other = f"{place(twin)}, which is {weights[twin]}"
        return f"{place(edge)} is rounded to {weights[edge]}, but must equal {other}, as {self._shared(edge)}"

    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        (edge,), (twin,) = constraint.plus, constraint.minus
        return f"{name(edge)} must equal {name(twin)}, as {self._shared(edge)}"

    def _shared(self, edge: int) -> str:
        return "they weigh the same" if isinstance(self.value, str) else f"both have the value {self.value[edge]!r}"
