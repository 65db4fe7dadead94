"""No integer exceeds the distance on the integers between its edge's ends. `audit/shortcuts.py` finds those that do."""

from pathround.model.constraint import METRIC
from pathround.model.numbers import counted
from pathround.model.rules.rule import Constraint, Constraints, EdgeName, Form, Given, Ints, Network, Rule


class Metric(Rule):
    name, form, follows_unit = METRIC, Form.METRIC, False

    def validate(self, value: object, options: Given) -> bool:
        return bool(value)

    def constraints(self, network: Network) -> Constraints:
        return Constraints.join()

    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        (edge,), way = broken.minus, network.vertices_along(broken.origin, broken.plus)
        said = f"{self.data.place(edge)} is rounded to {weights[edge]}, but"
        if not broken.plus:
            return f"{said} it is a self-loop, which a metric gives 0"
        over = f"the way over {way[1]}" if len(way) > 2 else self.data.place(broken.plus[0])
        return f"{said} {over} takes only {weights[list(broken.plus)].sum()}, which breaks the triangle inequality"

    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        limit = " + ".join(map(name, constraint.plus)) or "0"
        return f"{name(constraint.minus[0])} must not exceed {limit}, to be metric"

    def tally(self, count: int) -> str:
        return f"breaks the triangle inequality on {counted(count, 'edge')}"
