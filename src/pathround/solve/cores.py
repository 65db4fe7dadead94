"""Demands that can each be switched off, so that the SAT solver says which of them clash. Runs in the SAT process."""

from collections.abc import Sequence

from pathround.solve.encoding import ZERO, Edge, Encoding, at_most

_UNBOUNDED = 2**63

Line = tuple[str, Sequence[int], Sequence[int], int | None, int | None]
"""The demand low <= sum(plus) - sum(minus) <= high, as (kind, plus, minus, low, high)."""


class Switched(Encoding):
    """Only the edges' own domains always hold."""

    def __init__(self, unit: int, edges: dict[int, Edge]) -> None:
        super().__init__(unit, _UNBOUNDED, None)
        self.add(edges, (), (), ())

    def demand(self, demands: Sequence[Line]) -> list[int]:
        """Add paths, routes and totals, and return their switches."""
        switches = []
        for kind, plus, minus, low, high in demands:
            switches.append(switch := self._new(0, 1).base + 1)
            if kind == "route":
                start = self._path(plus[:-1]) if len(plus) > 1 else ZERO
                self._tie(start, self._edges[plus[-1]], self._path(minus), -(low or 0), at_most, switch)
                continue
            members = [self._edges[edge] for edge in plus]
            total = self._path(plus) if kind == "path" else self._total(members, -_UNBOUNDED, _UNBOUNDED)
            if low is not None:
                self._tie(total, ZERO, ZERO, -low, at_most, switch)
            if high is not None:
                self._tie(ZERO, ZERO, total, high, at_most, switch)
        return switches

    def require(self, demands: Sequence[Line]) -> None:
        """Add demands of any kind for good. Their limits then narrow the sums, however wide the edges' domains are."""
        for _, plus, minus, low, high in demands:
            gained, lost = ([self._edges[edge] for edge in side] for side in (plus, minus))
            if not lost:
                self._total(gained, low or 0, _UNBOUNDED if high is None else high)
                continue
            more, less = self._total(gained, 0, _UNBOUNDED), self._total(lost, 0, _UNBOUNDED)
            if low is not None:
                self._tie(more, ZERO, less, -low, at_most)
            if high is not None:
                self._tie(less, ZERO, more, high, at_most)

    def core(self, switches: list[int], conflicts: int) -> tuple[bool | None, list[int]]:
        """Whether these demands can be met, or None if the budget ran out; if not, some of them that cannot."""
        if self._refuted:
            return False, []
        self._solver.conf_budget(conflicts)
        answer = self._solver.solve_limited(assumptions=switches)
        return answer, (self._solver.get_core() or []) if answer is False else []
