"""The exact methods for networks of a special shape or size, which an attempt tries before the general ones.

The algorithms in `tree/` and `ring/` load on use, so that other networks pay nothing. `tiny/` has the third.
"""

from collections.abc import Iterator

from pathround.model.rules.rule import Form
from pathround.model.terms import Mode
from pathround.solve.method import Method, Refused
from pathround.solve.ring.shape import is_ring
from pathround.solve.tiny.search import Exhaustive


class Forest(Method):
    """A forest has no second route to take, so all modes are one problem, and no detour or shortcut can arise."""

    name = "tree"
    modes = (Mode.OBLIVIOUS, Mode.DISTANCE, Mode.FARE, Mode.WEAK, Mode.STRONG)
    forms = (Form.LIMIT, Form.GAPS, Form.LEVEL, Form.CAP, Form.DETOUR, Form.METRIC)

    def steps(self) -> Iterator[int]:
        network = self._problem.network
        rules = self._problem.rules
        if not network.is_forest:
            raise Refused("the network is not a forest")
        if rules.allowed.has_gaps and (rules.is_capped or rules.lineage is not None):
            raise Refused("the sets by height know no gaps")
        from pathround.solve.tree.levels import solve_with_rules

        self._incumbent.post(solve_with_rules(network, rules, self._incumbent.goal, self._budget))
        may_outgrow = rules.is_capped or rules.allowed.has_gaps
        if may_outgrow and not self._incumbent.settled and not self._budget.is_spent:
            raise Refused("under these rules, the sets outgrow their memory")
        yield 0


class Ring(Method):
    """For a network that is one cycle. It holds a shortest path's sum from above, which fare mode does not ask."""

    name = "ring"
    modes = (Mode.OBLIVIOUS, Mode.DISTANCE, Mode.WEAK, Mode.STRONG)
    forms = (Form.LIMIT, Form.CAP)

    def steps(self) -> Iterator[int]:
        network = self._problem.network
        if not is_ring(network):
            raise Refused("the network is not a ring")
        from pathround.solve.ring.totals import solve_ring

        self._incumbent.post(solve_ring(network, self._problem.rules, self._incumbent.goal, self._budget))
        yield 0


EXACT_METHODS: tuple[type[Method], ...] = (Forest, Ring, Exhaustive)
"""In the order in which they are tried."""
