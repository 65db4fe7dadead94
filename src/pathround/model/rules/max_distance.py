"""No shortest path's rounded length exceeds a cap. `Tolerance` carries it, and the audit finds what breaks it."""

from pathround.model.constraint import CAP
from pathround.model.numbers import natural
from pathround.model.rules.rule import Constraint, Constraints, EdgeName, Form, Given, Ints, Network, Rule


class MaxDistance(Rule):
    name, form, follows_unit = CAP, Form.CAP, False

    def validate(self, value: object, options: Given) -> int:
        return natural(value, "the maximum distance")

    def constraints(self, network: Network) -> Constraints:
        return Constraints.join()

    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        first, *_, last = network.vertices_along(broken.origin, broken.plus)
        path, total = f"a shortest path from {first} to {last}", weights[list(broken.plus)].sum()
        return f"{path} is rounded to {total:,}, above the maximum distance {self.value:,}"

    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        return f"is a shortest path, and must be at most the maximum distance, {self.value:,}"
