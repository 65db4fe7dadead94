"""The greatest integer allowed."""

import numpy as np

from pathround.model.errors import OptionError
from pathround.model.numbers import counted, natural
from pathround.model.packed import UNLIMITED
from pathround.model.rules.min_weight import MinWeight
from pathround.model.rules.rule import Constraint, Constraints, EdgeName, Form, Given, Ints, Network, Rule


class MaxWeight(Rule):
    name, form, follows_unit = "max_weight", Form.LIMIT, False

    def validate(self, value: object, options: Given) -> int:
        least, most = MinWeight(self.data, options).value, natural(value, "the maximum weight")
        if least > most:
            raise OptionError(f"the minimum weight {least} is above the maximum weight {most}")
        return most

    def constraints(self, network: Network) -> Constraints:
        most = min(self.value, UNLIMITED)
        return Constraints.of(self.name, np.arange(network.edges if most < UNLIMITED else 0), None, most)

    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        (edge,) = broken.plus
        return f"{self.data.place(edge)} is rounded to {weights[edge]}, above the maximum weight {self.value}"

    def tally(self, count: int) -> str:
        return f"gives {counted(count, 'integer')} above the maximum weight {self.value}"

    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        return f"{name(constraint.plus[0])} must be at most the maximum weight, {self.value}"
