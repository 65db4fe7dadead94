"""The rule `--fixed`: some edges are pinned to given integers."""

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.constraint import Constraint
from pathround.model.errors import OptionError
from pathround.model.network import Network
from pathround.model.numbers import whole
from pathround.model.packed import Constraints
from pathround.model.rules.allowed import Allowed, in_brief
from pathround.model.rules.max_weight import MaxWeight
from pathround.model.rules.min_weight import MinWeight
from pathround.model.rules.rule import EdgeName, Form, Given, Rule


class Fixed(Rule):
    """Its value is the integer of each pinned edge."""

    name = "fixed"
    form = Form.LIMIT
    follows_unit = False

    def validate(self, value: object, options: Given) -> dict[int, int]:
        least = MinWeight(self.data, options).value
        most = None if options["max_weight"] is None else MaxWeight(self.data, options).value
        allowed = None if options.get("allowed") is None else Allowed(self.data, options).value
        members = set(allowed or ())
        cells = self.data.number_column(value) if isinstance(value, str) else value
        pins = {}
        for edge, cell in self.filled(cells).items():
            subject = f"{self.data.place(edge)}: the fixed value"
            pin = whole(cell, subject)
            if pin < least:
                raise OptionError(f"{subject} {pin} is below the minimum weight {least}")
            if most is not None and pin > most:
                raise OptionError(f"{subject} {pin} is above the maximum weight {most}")
            if allowed is not None and pin not in members:
                raise OptionError(f"{subject} {pin} is not among the allowed values, {in_brief(allowed)}")
            pins[edge] = pin
        self.least_sum = sum(pins.values())
        return pins

    def constraints(self, network: Network) -> Constraints:
        edges = sorted(self.value)
        pins = np.array([self.value[edge] for edge in edges], np.int64)
        return Constraints.of(self.name, np.array(edges, np.int64), low=pins, high=pins)

    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        (edge,) = broken.plus
        return f"{self.data.place(edge)} is rounded to {weights[edge]}, but is fixed at {broken.low}"

    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        return f"{name(constraint.plus[0])} is fixed at {constraint.low}"
