"""The rule `--levels`: there are at most so many different integers."""

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.constraint import LEVELS, Constraint
from pathround.model.errors import OptionError
from pathround.model.network import Network
from pathround.model.numbers import counted, natural
from pathround.model.packed import Constraints
from pathround.model.rules.fixed import Fixed
from pathround.model.rules.rule import EdgeName, Form, Given, Rule


class Levels(Rule):
    """Its value is their number. It lists no constraints: each is about one edge more than there are levels."""

    name = LEVELS
    form = Form.FEW
    follows_unit = False

    def validate(self, value: object, options: Given) -> int:
        count = natural(value, "the number of levels", 1)
        pins = set() if options["fixed"] is None else set(Fixed(self.data, options).value.values())
        if len(pins) > count:
            raise OptionError(f"there are {len(pins):,} different fixed values, but only {counted(count, 'level')}")
        return count

    def constraints(self, network: Network) -> Constraints:
        return Constraints.join()

    def broken(self, listed: Constraints, weights: Ints) -> Constraints:
        """At most one, on edges whose integers rise from each to the next. They are spread over all that there are."""
        _, edges = np.unique(weights, return_index=True)
        if len(edges) <= self.value:
            return Constraints.join()
        places = np.arange(self.value + 1) * (len(edges) - 1) // self.value
        return Constraints.of(self.name, edges[places], low=None, high=None, sizes=len(places))

    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        return f"there are {len(np.unique(weights)):,} different integers, but only {counted(self.value, 'level')}"

    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        edges = ", ".join(map(name, constraint.plus))
        return f"with only {counted(self.value, 'level')}, the integers cannot rise from each to the next of {edges}"
