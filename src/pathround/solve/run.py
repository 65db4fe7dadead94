"""One call of `round_weights`: the choice of method, the division of time, and the result."""

from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from typing import Literal

import numpy as np

from pathround.audit.auditor import Auditor, Sweep, TooManyZeroPaths
from pathround.audit.paths.sweep import APART
from pathround.audit.verdict import judge, report_fields
from pathround.model.arrays import Flags, Ints
from pathround.model.dataset import Dataset
from pathround.model.packed import Constraints
from pathround.model.results import AuditFacts, Explanation, ResultFacts
from pathround.model.terms import Status
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.clock import Clock, Stopped
from pathround.runtime.monitor import Monitor
from pathround.solve.board import Board
from pathround.solve.exact import Forest, Ring
from pathround.solve.general import solve_general
from pathround.solve.local.polish import polish
from pathround.solve.method import Refused
from pathround.solve.problem import Problem

_POLISH_SHARE = 0.04
_OVERRUN, _POLISH_OVERRUN, _LAST_OVERRUN = 0.05, 0.02, 0.08
"""Shares of the time limit by which the first audit or an exact method, polishing, and the last audit may pass it."""
_STRETCHED = 5
"""An error this many times nearest rounding's gets a warning."""
_GRACE = 1.0
"""Seconds past the time limit, or after Ctrl-C, that audits may take."""
_LARGEST_POLISHED_FOREST = 3_000
"""Vertices. Polishing looks at all pairs, which nothing else does on a forest."""


class Run:
    def __init__(
        self, data: Dataset, auditor: Auditor, epsilon: Fraction | None, monitor: Monitor, limit: float
    ) -> None:
        self._data, self._auditor, self._epsilon, self._monitor, self._limit = data, auditor, epsilon, monitor, limit
        self._network, self._rules = auditor.network, auditor.rules
        self._board = Board(None if epsilon is None else self._network.bound_below(epsilon))
        self._method = "nearest rounding"
        self._nearest: AuditFacts | None = None
        self._first_sweep: Sweep | None = None
        self._audits: dict[bytes, AuditFacts] = {}
        self._explanation: Explanation | None = None
        monitor.figures = self._figures

    def result(self, seed: int, workers: int, explain: bool) -> ResultFacts:
        try:
            with suppress(Stopped):
                self._audit_nearest()
                used = self._solve(seed, workers)
                if self._board.outcome.weights is not None:
                    self._polish(self._board.outcome.weights)
                elif explain and self._board.settled:
                    self._explain(used)
            self._audit_best()
        except KeyboardInterrupt:
            self._monitor.interrupted = True
        if self._monitor.interrupted and self._board.outcome.weights is None and not self._board.settled:
            raise KeyboardInterrupt
        return self._report()

    def _until(self, seconds: float) -> Clock:
        return Clock(seconds - self._monitor.clock.seconds, self._monitor.clock)

    def _figures(self) -> tuple[Fraction | None, Fraction | None]:
        error, bound = (None if ticks is None else self._network.in_units(ticks) for ticks in self._board.outcome[1:])
        return error, bound

    def _audit_nearest(self) -> None:
        """The baseline, the first candidate, and a measure of what one audit costs."""
        monitor, weights, warned = self._monitor, self._network.baseline(), False
        allowed = self._limit * (1 + _OVERRUN) + _GRACE

        def compare(left: float) -> None:
            nonlocal warned
            if not warned and monitor.clock.seconds + left > allowed:
                warned = True
                monitor.warn(_too_short(self._limit, f"about {monitor.clock.seconds + left:,.0f} s"))

        monitor.enter("auditing")
        clock, pace = self._until(allowed), monitor.pace(compare)
        try:
            self._nearest, self._first_sweep = judge(self._auditor, weights, clock, listed=False, on_progress=pace)
        except Stopped:
            if not warned and not monitor.interrupted:
                monitor.warn(_too_short(self._limit, "longer"))
            raise
        if self._nearest.valid and not any(self._rules.failures(weights)):
            self._board.offer(weights, int(self._nearest.error * self._network.unit_ticks))

    def _solve(self, seed: int, workers: int) -> Constraints:
        board = self._board
        if board.settled:
            return Constraints.join()
        self._monitor.enter("searching", self._limit - self._monitor.clock.seconds)
        problem = self._problem()
        for kind in (Forest, Ring):
            # These methods work out their own error, so they post on a draft, and an audit has the last word.
            draft, clock = Board(board.goal), self._until(self._limit * (1 + _OVERRUN) + _GRACE / 2)
            with suppress(Refused):
                list(kind(problem, draft, clock).steps())
                self._method, (weights, error, _) = kind.name, draft.outcome
                audit = None if weights is None else self._audit(weights, Clock(parent=self._monitor.clock))
                if audit is not None and audit.error * self._network.unit_ticks != error:
                    raise AssertionError(f"the {self._method} method misjudged its own error")
                board.post(draft.outcome)
                return Constraints.join()
        self._method, clock = "local search and SAT", self._until(self._limit * (1 - _POLISH_SHARE))
        return solve_general(problem, board, clock, seed, workers, self._limit, self._monitor.warn)

    def _problem(self, keep_idle: bool = False) -> Problem:
        assert self._nearest is not None
        span = (self._nearest.longest_distance + 1) * self._network.unit_ticks
        return Problem(self._auditor, self._on_path, span, keep_idle)

    @cached_property
    def _on_path(self) -> Flags:
        network = self._network
        if self._first_sweep is None:
            return np.ones(network.edges, bool)
        distances = self._auditor.apart(self._first_sweep)[:, APART]
        return np.asarray((distances == network.ticks) & (network.tails != network.heads))

    def _polish(self, weights: Ints) -> None:
        too_large = self._method == Forest.name and self._network.vertices > _LARGEST_POLISHED_FOREST
        if too_large or np.array_equal(weights, self._network.baseline()):
            return
        now = self._monitor.clock.seconds
        end = min(now + max(self._limit * _POLISH_SHARE, _GRACE), self._limit * (1 + _POLISH_OVERRUN) + _GRACE / 2)
        self._monitor.enter("polishing", end - now)
        with suppress(TooManyZeroPaths):
            polish(self._problem(keep_idle=True), self._board, self._until(end))

    def _explain(self, used: Constraints) -> None:
        from pathround.solve.explain.shrink import explain

        self._monitor.enter("explaining", self._limit - self._monitor.clock.seconds)
        bound = ANY_ERROR if self._board.outcome.lower_bound is None else self._board.wanted
        self._explanation = explain(self._problem(), self._data, bound, used, self._until(self._limit))

    def _audit(self, weights: Ints, clock: Clock) -> AuditFacts:
        """The full audit, apart from the search that made `weights`."""
        if (key := weights.tobytes()) not in self._audits:
            audit, _ = judge(self._auditor, weights, clock, epsilon=self._epsilon)
            if not audit.valid:
                raise AssertionError(f"a rounding by {self._method} fails its audit: {audit.failures[0]}")
            self._audits = {key: audit}
        return self._audits[key]

    def _audit_best(self) -> None:
        """A sweep has verified the best rounding already, so the figures of a full audit may be given up for time."""
        if (weights := self._board.outcome.weights) is not None:
            self._monitor.enter("auditing")
            end = self._limit * (1 + _LAST_OVERRUN) + 1.5 * _GRACE
            clock = Clock(_GRACE) if self._monitor.interrupted else self._until(end)
            with suppress(Stopped):
                self._audit(weights, clock)

    def _report(self) -> ResultFacts:
        board, (error, bound) = self._board, self._figures()
        weights, notes = board.outcome.weights, [*self._data.warnings, *self._monitor.notes, *self._auditor.team.notes]
        stopped: Literal["proof", "found", "time", "interrupt"] = "interrupt" if self._monitor.interrupted else "time"
        if weights is not None and not weights.any() and self._network.ticks.any():
            if board.settled:
                notes.append("Every edge is rounded to 0, so the integers tell no routes apart. Choose a finer unit.")
            else:
                notes.append("The only rounding found sets every edge to 0, which tells no routes apart.")
                weights = error = None
        if error is not None and self._nearest is not None and error > _STRETCHED * (self._nearest.error + 1):
            notes.append(
                "The error is many times nearest rounding's: at this unit, the rules were only met by changing lengths "
                "wholesale. A finer unit should do far better."
            )
        if weights is None:
            status = Status.INFEASIBLE if board.settled else Status.UNKNOWN
        else:
            status = Status.OPTIMAL if error == bound else Status.FEASIBLE
        if board.settled:
            stopped = "found" if status is Status.FEASIBLE else "proof"
        return ResultFacts(
            **report_fields(self._network, self._rules, self._epsilon),
            notes=tuple(notes),
            status=status,
            weights=None if weights is None else weights.tolist(),
            error=error,
            lower_bound=bound,
            seconds=self._monitor.clock.seconds,
            stopped=stopped,
            method=self._method,
            audit=None if weights is None else self._audits.get(weights.tobytes()),
            nearest=self._nearest,
            explanation=self._explanation,
            dataset=self._data,
        )


def _too_short(limit: float, needed: str) -> str:
    return f"The time limit of {limit:g} s cannot cover one audit of this network, which takes {needed}."
