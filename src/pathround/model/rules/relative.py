"""The paper's relative bound on shortest paths. `tolerance.allowance` applies it, and a sweep finds what breaks it."""

from fractions import Fraction

from pathround.model.errors import OptionError
from pathround.model.numbers import positive, show
from pathround.model.rules.rule import Constraint, Constraints, EdgeName, Form, Given, Ints, Network, Rule


class Relative(Rule):
    name, form = "relative", Form.RELATIVE

    def validate(self, value: object, options: Given) -> Fraction:
        if max((bound := positive(value, "the relative bound")).as_integer_ratio()) >= 2**31:
            raise OptionError(f"the relative bound is {value}; give it in at most nine digits")
        return bound

    def constraints(self, network: Network) -> Constraints:
        return Constraints.join()

    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        (first, *_, last), edges = network.vertices_along(broken.origin, broken.plus), list(broken.plus)
        change = f"from {show(network.in_units(network.ticks[edges].sum()))} units to {weights[edges].sum()}"
        return f"the path from {first} to {last} goes {change}, which is outside the relative bound"

    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        return "under the relative bound"
