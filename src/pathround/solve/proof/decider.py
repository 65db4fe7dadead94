"""Deciding one bound, on constraints that are found as they are needed.

This is lazy constraint generation: solve for the constraints so far, look for some that the solution violates, add
them, and go on. They are sought in a `Region`, which grows to the whole network, so left to run this is complete.
`Sat` and `BranchAndBound` supply the solving, and the prover chooses between them.
"""

from abc import abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

from pathround.model.arrays import Ints
from pathround.model.constraint import Constraint
from pathround.model.packed import Constraints
from pathround.runtime.budget import Budget
from pathround.solve.incumbent import Incumbent
from pathround.solve.method import Method
from pathround.solve.problem import Problem
from pathround.solve.proof.premises import check_premises
from pathround.solve.proof.region import Region
from pathround.solve.proof.statements import Statements

CALL_WORK = 20_000
"""The work of one call of a solver, beside what the solver counts itself."""
ENTRY_WORK = 20
"""The work of handing one edge of one constraint to a solver."""


class TooHard(Exception):
    """A decider cannot go on: a linear program is beyond it, or no violated constraint can be stated in full."""


class Answer(NamedTuple):
    """What one slice of work on the constraints so far has found, if anything."""

    work: int
    values: Ints | None = None
    """Values that meet the constraints."""
    refuted_below: int | None = None
    """No values meet them with an error below this many ticks."""


class Decider(Method):
    """A method that ends when it has refuted `bound`, or when a rounding or another bound has made that needless.

    It offers the incumbent any rounding that it comes across. `move_counts` says how hard each edge is.
    """

    def __init__(self, problem: Problem, incumbent: Incumbent, budget: Budget, bound: int, move_counts: Ints) -> None:
        super().__init__(problem, incumbent, budget)
        self._bound = bound
        self._move_counts = move_counts
        self._lower, self._upper = self._domains(bound)
        self._statements = Statements(problem)
        self._added: list[Constraints] = []
        self.refutation: Constraints | None = None
        """The constraints that have refuted the bound, once they have."""

    @abstractmethod
    def _add(self, constraints: list[Constraint]) -> int:
        """Take these in, and return the work that it was."""

    @abstractmethod
    def _solve(self) -> Answer:
        """Work for a short while on the constraints so far."""

    def _domains(self, bound: int) -> tuple[Ints, Ints]:
        """The least and the greatest value that each edge may be given."""
        return self._problem.domains(bound)

    def _as_examined(self, values: Ints, region: Region) -> Ints:
        """The values to look for violated constraints in. They must be a solution still."""
        return values

    def _take_in(self, violated: Constraints) -> int | None:
        """Add what can be stated of these constraints, and return the work; or None if nothing can."""
        constraints = self._statements.of(violated)
        if not constraints:
            return None
        self._added.append(violated)
        return self._add(constraints) + ENTRY_WORK * len(violated.edges)

    def _check_premises(self, used: Constraints) -> None:
        """Raise `AssertionError` unless a refutation may rest on all that has been added."""
        check_premises(self._problem, used, self._bound, self._budget)

    def _tighten(self, bound: int) -> bool:
        """Go on with a smaller bound, and say whether that is possible."""
        return False

    def _used(self) -> Constraints:
        """All that a refutation may rest on."""
        return Constraints.join(self._added)

    def steps(self) -> Iterator[int]:
        incumbent = self._incumbent
        region = Region(self._problem, self._move_counts)
        while not incumbent.settled and incumbent.floor <= self._bound:
            if incumbent.wanted < self._bound and not self._tighten(incumbent.wanted):
                return
            answer = self._solve()
            if answer.refuted_below is not None:
                self._post_bound(answer.refuted_below)
                return
            work = answer.work
            if answer.values is not None:
                work += self._separate(answer.values, region)
            yield work

    def _post_bound(self, lower_bound: int) -> None:
        """Let a refutation count, once its premises are checked."""
        used = self._used()
        self._check_premises(used)
        self._incumbent.prove(lower_bound)
        self.refutation = used

    def _separate(self, values: Ints, region: Region) -> int:
        """Add constraints that these values violate, and grow the region until it has some. Return the work."""
        work = 0
        while True:
            vertices = region.vertices
            examined = self._as_examined(values, region)
            finding = self._problem.examine(
                examined, self._bound, self._budget, sources=vertices, targets=vertices, prefers_short=True
            )
            work += finding.work
            if finding.weights is not None:
                self._incumbent.offer(finding.weights, finding.error)
            if (adding_work := self._take_in(finding.violated)) is not None:
                return work + adding_work
            if region.is_whole:
                if finding.weights is None or finding.violated:
                    raise TooHard
                return work
            region.grow()
