"""Constraints that can each be switched off, so that the SAT solver says which of them clash. In the SAT process."""

from collections.abc import Iterable

from pathround.model.constraint import Constraint
from pathround.solve.proof.encoding import UNBOUNDED, Domain, Encoding


class Switched(Encoding):
    """Only the edges' own domains always hold."""

    def __init__(self, unit: int, edges: dict[int, Domain]) -> None:
        super().__init__(unit, UNBOUNDED, None)
        self.add(edges, ())

    def offer(self, constraints: Iterable[Constraint]) -> list[int]:
        """Add constraints, and return their switches."""
        switches = []
        for constraint in constraints:
            switches.append(self._switch())
            self._state(constraint, switches[-1])
        return switches

    def require(self, constraints: Iterable[Constraint]) -> None:
        """Add constraints for good, with no premise. Their limits then narrow the sums, however wide the domains."""
        for constraint in constraints:
            self._plain(constraint)

    def core(self, switches: list[int], conflicts: int) -> tuple[bool | None, list[int]]:
        """Whether these can be met, or None if the budget ran out; if not, some of them that cannot."""
        if self._refuted:
            return False, []
        self._solver.conf_budget(conflicts)
        answer = self._solver.solve_limited(assumptions=switches)
        return answer, (self._solver.get_core() or []) if answer is False else []
