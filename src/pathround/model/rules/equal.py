"""The rule `--equal`: edges that share a value get the same integer."""

from collections.abc import Hashable

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.constraint import Constraint
from pathround.model.errors import InputError
from pathround.model.network import Network
from pathround.model.packed import Constraints
from pathround.model.rules.rule import EdgeName, Form, Given, Rule


class Equal(Rule):
    """Its value is the group of each edge that has one, or the name of the weights, which are compared as numbers."""

    name = "equal"
    form = Form.TIE
    follows_unit = False

    def validate(self, value: object, options: Given) -> str | dict[int, Hashable]:
        if isinstance(value, str) and self._is_the_weight(value):
            return value
        return self.groups(value)

    def _is_the_weight(self, name: str) -> bool:
        """Where no column is called "weight", as in a matrix, that word stands for the weights."""
        weight_column = self.data.columns.get("weight", "weight")
        try:
            cells = self.data.column(name)
        except InputError:
            return name.casefold() in ("weight", weight_column.casefold())
        try:
            return "speed" not in self.data.columns and list(cells) == list(self.data.column(weight_column))
        except InputError:
            return False

    def constraints(self, network: Network) -> Constraints:
        """Each edge is tied to the first of its group."""
        if isinstance(self.value, str):
            edges = np.arange(network.edges)
            firsts = self.first_as_heavy(network, keys=np.zeros_like(edges))
        else:
            grouped = sorted(self.value)
            first_of_group: dict[Hashable, int] = {}
            edges = np.array(grouped, np.int64)
            firsts = np.array([first_of_group.setdefault(self.value[edge], edge) for edge in grouped], np.int64)
        pairs = np.column_stack([edges, firsts])[edges != firsts]
        return Constraints.of(self.name, pairs.ravel(), low=0, high=0, sizes=2, minus=1)

    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        (edge,) = broken.plus
        (twin,) = broken.minus
        rounded = f"{self.data.place(edge)} is rounded to {weights[edge]}"
        return f"{rounded}, but must equal {self.data.place(twin)}, which is {weights[twin]}, as {self._shared(edge)}"

    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        (edge,) = constraint.plus
        (twin,) = constraint.minus
        return f"{name(edge)} must equal {name(twin)}, as {self._shared(edge)}"

    def _shared(self, edge: int) -> str:
        """What an edge has in common with its group."""
        if isinstance(self.value, str):
            return "they weigh the same"
        return f"both have the value {self.value[edge]!r}"
