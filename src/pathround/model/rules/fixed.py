"""Integers that are pinned."""

import numpy as np

from pathround.model.errors import OptionError
from pathround.model.numbers import whole
from pathround.model.rules.max_weight import MaxWeight
from pathround.model.rules.min_weight import MinWeight
from pathround.model.rules.rule import Constraint, Constraints, EdgeName, Form, Given, Ints, Network, Rule


class Fixed(Rule):
    name, form, follows_unit = "fixed", Form.LIMIT, False

    def validate(self, value: object, options: Given) -> dict[int, int]:
        data, least, pins = self.data, MinWeight(self.data, options).value, {}
        most = None if options["max_weight"] is None else MaxWeight(data, options).value
        for edge, cell in self.filled(data.number_column(value) if isinstance(value, str) else value).items():
            pin = pins[edge] = whole(cell, f"{data.place(edge)}: the fixed value")
            if pin < least:
                raise OptionError(f"{data.place(edge)}: the fixed value {pin} is below the minimum weight {least}")
            if most is not None and pin > most:
                raise OptionError(f"{data.place(edge)}: the fixed value {pin} is above the maximum weight {most}")
        self.least_sum = sum(pins.values())
        return pins

    def constraints(self, network: Network) -> Constraints:
        edges, pins = np.array(sorted(self.value.items()), np.int64).reshape(-1, 2).T
        return Constraints.of(self.name, edges, pins, pins)

    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        (edge,) = broken.plus
        return f"{self.data.place(edge)} is rounded to {weights[edge]}, but is fixed at {broken.low}"

    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        return f"{name(constraint.plus[0])} is fixed at {constraint.low}"
