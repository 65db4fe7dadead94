"""The search in one mode, by whichever method suits the network.

`start.py` makes the attempts of a run, and a `Contest` gives them turns. Between two turns, an attempt keeps all that
it has learned.
"""

import math
from collections.abc import Callable
from contextlib import suppress

from pathround.audit.plans import proven_audit
from pathround.audit.verdict import Inquiry
from pathround.model.arrays import Ints
from pathround.model.packed import Constraints
from pathround.model.question import Question
from pathround.model.remarks import Remark
from pathround.model.results import AuditFacts
from pathround.model.rules import Rules
from pathround.runtime.budget import Budget, Stopped
from pathround.runtime.progress import Begin
from pathround.runtime.work import counting
from pathround.solve.exact import EXACT_METHODS
from pathround.solve.general import General, Terms
from pathround.solve.incumbent import Incumbent
from pathround.solve.method import Method, Refused
from pathround.solve.problem import Problem
from pathround.solve.strategy.schedule import Allowance
from pathround.solve.tiny.search import Exhaustive

NEAREST_METHOD = "nearest rounding"
GENERAL_METHOD = "local search and SAT"


class Attempt:
    """One problem, its incumbent, and the methods that work on it. `warn` hears what they have to remark."""

    def __init__(
        self,
        question: Question,
        problem: Problem,
        incumbent: Incumbent,
        allowance: Allowance,
        warn: Callable[[Remark], None],
    ) -> None:
        self.problem = problem
        self.incumbent = incumbent
        self.mode = problem.rules.mode
        self.method = NEAREST_METHOD
        """The name of the method that has worked on it."""
        self.is_tidy = False
        """Whether that has left little for the second aims to do."""
        self._question = question
        self._allowance = allowance
        self._warn = warn
        self._general: General | None = None
        self._has_begun = False
        self._last_audit: tuple[bytes, AuditFacts] | None = None

    @property
    def error(self) -> int | None:
        """That of the best rounding, in ticks."""
        return self.incumbent.bounds.error

    @property
    def refutation(self) -> Constraints:
        """The constraints that refuted the last bound. The exact methods use none."""
        return Constraints.join() if self._general is None else self._general.refutation

    @property
    def has_stalled(self) -> bool:
        """Whether the user's patience with it has run out."""
        return self._general is not None and self._general.has_stalled

    def advance(self, pause: Budget | None = None) -> None:
        """Take a turn until `pause` is spent. An exact method needs only one, and never pauses."""
        if self.incumbent.settled:
            return
        if not self._has_begun:
            self._has_begun = True
            self._begin()
        if self._general is None:
            return
        self._general.advance(pause or self._allowance.search)
        while self._general.remarks:
            self._warn(self._general.remarks.pop(0))

    def close(self) -> None:
        if self._general is not None:
            self._general.close()

    def _begin(self) -> None:
        for method in EXACT_METHODS:
            if self._solve_exactly(method):
                return
        self.method = GENERAL_METHOD
        question = self._question
        allowance = self._allowance
        with suppress(Stopped):  # Setting up takes long on a large network, and may be all that there is time for.
            terms = Terms(question.seed, question.workers, allowance.limit, question.patience)
            self._general = General(self.problem, self.incumbent, allowance.search, terms)

    def _solve_exactly(self, method: type[Method]) -> bool:
        """Run the method, and say whether it has finished. What it has found before it refuses still counts.

        An exact method works out its own error. So it posts on a draft, and an audit has the last word.
        """
        draft = Incumbent(None if self.incumbent.goal is None else self.incumbent.ceiling)
        has_finished = False
        budget = self._allowance.search if method is Exhaustive else self._allowance.exact
        with suppress(Refused, Stopped):
            solver = method(self.problem, draft, budget)
            list(counting(solver.steps()))
            has_finished = True
            self.is_tidy = solver.is_tidy
        self.method = method.name
        weights, error, lower_bound = draft.bounds
        # Within half a unit every path has its nearest integer, so no rounding is tidier than another.
        is_tidier = self.is_tidy and 2 * (error or 0) > self.problem.network.unit_ticks
        if weights is not None and error is not None and (error <= self.incumbent.wanted or is_tidier):
            audit = self.audit(weights, self._allowance.whole.part())
            if audit.error * self.problem.network.unit_ticks != error:
                raise AssertionError(f"the {self.method} method misjudged its own error")
            self.incumbent.offer(weights, error, replace_equal=is_tidier)
        self.incumbent.prove(lower_bound)
        return has_finished

    def audit(
        self,
        weights: Ints,
        budget: Budget,
        begin: Begin | None = None,
        rules: Rules | None = None,
    ) -> AuditFacts:
        """The full audit, apart from the search that made `weights`, which may have had fewer `rules`."""
        if (known := self.audited(weights)) is not None:
            return known
        auditor = self.problem.auditor if rules is None else self.problem.auditor.with_rules(rules)
        epsilon = None if self.incumbent.goal is None else self._question.epsilon
        # Below one unit, the errors alone may prove every route kept. From there on, only all pairs can.
        needs_all_pairs = self.problem.keeps_routes and (self.error or 0) >= self.problem.network.unit_ticks
        work = math.inf if needs_all_pairs else self._allowance.figures_work
        audit = proven_audit(Inquiry(auditor, weights, epsilon, begin=begin), budget, work)
        if not audit.valid:
            raise AssertionError(f"a rounding by {self.method} fails its audit: {audit.failures[0]}")
        self._last_audit = (weights.tobytes(), audit)
        return audit

    def take(self, weights: Ints, audit: AuditFacts) -> None:
        """Offer the incumbent a rounding from elsewhere, which has passed this audit."""
        self._last_audit = (weights.tobytes(), audit)
        self.incumbent.offer(weights, int(audit.error * self.problem.network.unit_ticks), is_exact=audit.error_is_exact)

    def audited(self, weights: Ints) -> AuditFacts | None:
        """The audit of these integers, if they are the last that were audited."""
        if self._last_audit is None:
            return None
        audited_weights, audit = self._last_audit
        return audit if audited_weights == weights.tobytes() else None
