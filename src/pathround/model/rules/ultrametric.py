"""The tips of a rooted tree stay equally far from its root."""

import numpy as np

from pathround.model.constraint import Way
from pathround.model.errors import InputError
from pathround.model.lineage import Lineage
from pathround.model.numbers import counted, show
from pathround.model.rules.rule import Constraint, Constraints, EdgeName, Form, Given, Ints, Network, Rule


class Ultrametric(Rule):
    name, form, follows_unit = "ultrametric", Form.LEVEL, False

    def validate(self, value: object, options: Given) -> bool:
        if not value:
            return False
        self.lineage = lineage = Lineage(self.data)
        if (tips := lineage.uneven_tips()) is not None:
            near, far = (f"{self._label(tip)} at {show(lineage.exact_depth(tip), 12)}" for tip in tips)
            raise InputError(
                f"the tree is not ultrametric: the tips furthest apart in depth are {near} and {far} from the root, "
                "which is more than the digits of the lengths explain"
            )
        return True

    def constraints(self, network: Network) -> Constraints:
        """The ways down over neighbouring siblings are equally long. Each takes the fewest edges to a tip."""
        if self.lineage is None:
            return Constraints.join()
        parents, edges = self.lineage.parent.tolist(), self.lineage.edge.tolist()
        onward, steps, latest = [-1] * len(parents), [0] * len(parents), [-1] * len(parents)

        def way(vertex: int) -> list[int]:
            found = [edges[vertex]]
            while (vertex := onward[vertex]) >= 0:
                found.append(edges[vertex])
            return found

        ways: list[list[int]] = []
        for child in self.lineage.order.tolist():
            if (sibling := latest[parent := parents[child]]) >= 0:
                ways += way(sibling), way(child)
            if sibling < 0 or steps[child] + 1 < steps[parent]:
                onward[parent], steps[parent] = child, steps[child] + 1
            latest[parent] = child
        sizes = np.array([*map(len, ways)], np.int64).reshape(-1, 2)
        listed = np.array([edge for own in ways for edge in own], np.int64)
        return Constraints.of(self.name, listed, 0, 0, sizes=sizes.sum(axis=1), minus=sizes[:, 1])

    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        assert self.lineage is not None
        one, other = (self._down(way)[-1] for way in (broken.plus, broken.minus))
        depths = " and ".join(f"{weights[self.lineage.ancestry(tip)].sum():,}" for tip in (one, other))
        return (
            f"the tips {self._label(one)} and {self._label(other)} are {depths} from the root, which is not ultrametric"
        )

    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        one, other = (" > ".join(map(self._label, self._down(way))) for way in (constraint.plus, constraint.minus))
        return f"{one} must be as long as {other}, to be ultrametric"

    def tally(self, count: int) -> str:
        return f"is not ultrametric, with tips of unequal depth below {counted(count, 'fork')}"

    def _down(self, way: Way) -> list[int]:
        assert self.lineage is not None
        below = self.lineage.below[list(way)].tolist()
        return [self.lineage.parent.item(below[0]), *below]

    def _label(self, vertex: int) -> str:
        return str(self.data.names[vertex])
