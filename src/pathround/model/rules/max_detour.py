"""No route that is shortest on the integers is truly much longer than the best. A sweep finds what breaks this."""

from fractions import Fraction

from pathround.model.constraint import DETOUR
from pathround.model.numbers import non_negative, show
from pathround.model.rules.rule import Constraint, Constraints, EdgeName, Form, Given, Ints, Network, Rule


class MaxDetour(Rule):
    name, form = DETOUR, Form.DETOUR

    def validate(self, value: object, options: Given) -> Fraction:
        return non_negative(value, "the maximum detour")

    def constraints(self, network: Network) -> Constraints:
        return Constraints.join()

    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        first, *_, last = network.vertices_along(broken.origin, broken.plus)
        excess = network.in_units(network.ticks[list(broken.plus)].sum() - network.ticks[list(broken.minus)].sum())
        route = f"a route chosen on the integers from {first} to {last}"
        return f"{route} is {show(excess)} units longer than the best, but the maximum detour is {show(self.value)}"

    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        return f"is a detour of more than {show(self.value)}"
