"""Values that a SAT formula should keep if it can, and a proven least number of those that it cannot.

This is core-guided MaxSAT by the OLL algorithm: Morgado, Dodaro and Marques-Silva, "Core-guided MaxSAT with soft
cardinality constraints", 2014. Every preference is assumed. When some of them clash, one must give way, so the count
rises by one, and they are replaced by the preference that no second does. A core stays one when clauses are added, so
constraints may be found as they are needed. It runs in the SAT process, on behalf of `solve/slack/counting.py`.
"""

from pysat.card import ITotalizer

from pathround.solve.proof.encoding import OrderEncoding, Sum


class Preferences:
    """Each is an assumption of the solver."""

    def __init__(self, encoding: OrderEncoding) -> None:
        self._encoding = encoding
        self._assumed: dict[int, tuple[ITotalizer, int] | None] = {}
        """For an assumption that at most k of a core give way, the counter of that core, and k."""
        self.broken = 0
        """At least so many preferences are broken in every solution."""

    def prefer(self, integer: Sum, value: int) -> None:
        if not integer.low <= value <= integer.high:
            self.broken += 1
            return
        is_kept = self._encoding.switch()
        if value > integer.low:
            self._encoding.add_clause([-is_kept, integer.base + value])
        if value < integer.high:
            self._encoding.add_clause([-is_kept, -(integer.base + value + 1)])
        self._assumed[is_kept] = None

    def solve(self, conflicts: int) -> bool | None:
        """As `OrderEncoding.solve`, for a solution that breaks just `broken` preferences. That number may rise."""
        is_satisfiable = self._encoding.solve(conflicts, self._assumed)
        if is_satisfiable is not False:
            return is_satisfiable
        core = self._encoding.core()
        if not core:
            return False
        self._relax(core)
        return None

    def _relax(self, core: list[int]) -> None:
        self.broken += 1
        for assumption in core:
            if (limit := self._assumed.pop(assumption)) is not None:
                counter, most = limit
                self._allow(counter, most + 1)
        if len(core) > 1:
            counter = ITotalizer([-assumption for assumption in core], ubound=1, top_id=self._encoding.literal_count)
            self._take_in(counter, len(counter.cnf.clauses))
            self._allow(counter, 1)

    def _allow(self, counter: ITotalizer, most: int) -> None:
        """Assume that at most so many members of the counter's core give way."""
        if most >= len(counter.lits):
            return
        if most >= len(counter.rhs):
            counter.increase(ubound=most, top_id=self._encoding.literal_count)
            self._take_in(counter, counter.nof_new)
        self._assumed[-counter.rhs[most]] = (counter, most)

    def _take_in(self, counter: ITotalizer, new_clauses: int) -> None:
        clauses = counter.cnf.clauses
        self._encoding.literal_count = max(self._encoding.literal_count, counter.top_id)
        for clause in clauses[len(clauses) - new_clauses :]:
            self._encoding.add_clause(clause)
