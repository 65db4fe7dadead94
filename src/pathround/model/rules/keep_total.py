"""Each group of edges adds up to its true total, rounded to nearest."""

from collections.abc import Hashable

import numpy as np

from pathround.model.rules.rule import Constraint, Constraints, EdgeName, Form, Given, Ints, Network, Rule


class KeepTotal(Rule):
    name, form = "keep_total", Form.SUM

    def validate(self, value: object, options: Given) -> dict[int, Hashable]:
        cells = self.groups(value)
        for back in self.data.two_way.tolist():  # A two-way edge counts once.
            cells.pop(back, None)
        return cells

    def constraints(self, network: Network) -> Constraints:
        groups: dict[Hashable, list[int]] = {}
        for edge, group in self.value.items():
            groups.setdefault(group, []).append(edge)
        members, unit = list(groups.values()), network.unit_ticks
        totals = np.array([(network.ticks[own].sum() + unit // 2) // unit for own in members], np.int64)
        edges = np.array([edge for own in members for edge in own], np.int64)
        return Constraints.of(self.name, edges, totals, totals, sizes=np.array([*map(len, members)], np.int64))

    def failure(self, broken: Constraint, weights: Ints, network: Network) -> str:
        group, total = self.value[broken.plus[0]], weights[list(broken.plus)].sum()
        return f"the group {group!r} adds up to {total}, but its total is {broken.low}"

    def demand(self, constraint: Constraint, name: EdgeName) -> str:
        return f"the group {self.value[constraint.plus[0]]!r} must add up to {constraint.low}"
