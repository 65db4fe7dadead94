"""The least integer allowed."""

import numpy as np

from pathround.model.numbers import counted, natural
from pathround.model.rules.rule import Constraint, Constraints, EdgeName, Form, Given, Ints, Network, Rule


class MinWeight(Rule):
    name, form, follows_unit = "min_weight", Form.LIMIT, False

    def validate(self, value: object, options: Given) -> int:
        least = 0 if value is None else natural(value, "the minimum weight")
        self.least_sum = least * len(self.data.tails)
        return least

    def constraints(self, network: Network) -> Constraints:
        return Constraints.of(self.name, np.arange(network.edges if self.value else 0), self.value, None)

    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        (edge,) = broken.plus
        return f"{self.data.place(edge)} is rounded to {weights[edge]}, below the minimum weight {self.value}"

    def tally(self, count: int) -> str:
        if self.value == 1:
            return f"gives {counted(count, 'zero')}, below the minimum weight 1"
        return f"gives {counted(count, 'integer')} below the minimum weight {self.value}"

    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        return f"{name(constraint.plus[0])} must be at least the minimum weight, {self.value}"
