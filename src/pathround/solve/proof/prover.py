"""Lower bounds and proofs: which bound to decide next, by which decider, and with how much effort."""

from collections.abc import Generator, Iterator
from contextlib import suppress
from enum import Enum

from pathround.audit.auditor import TooManyZeroPaths
from pathround.model.arrays import Ints
from pathround.model.packed import UNLIMITED, Constraints
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.clock import Clock
from pathround.solve.board import Board
from pathround.solve.parameters import times
from pathround.solve.problem import Problem
from pathround.solve.proof.branching import BranchAndBound
from pathround.solve.proof.decider import Decider, TooHard
from pathround.solve.proof.encoding import TooWide
from pathround.solve.proof.sat import Sat, SatLost, SatProcess

_End = Enum("_End", "REFUTED MET TIRED")


class Prover:
    """`heat` says for each edge how hard its surroundings are, and may change meanwhile."""

    def __init__(self, problem: Problem, board: Board, clock: Clock, heat: Ints) -> None:
        self._problem, self._board, self._clock, self._heat = problem, board, clock, heat
        self._process: SatProcess | None = SatProcess(clock, problem.network.edges)
        self._spent = 0
        self.notes: list[str] = []
        self.refutation = Constraints.join()
        """What refuted the last bound."""

    def close(self) -> None:
        if self._process is not None:
            self._process.close()

    def steps(self) -> Iterator[int]:
        """Work until the question is settled, yielding the work done now and then."""
        board, rules, tuned = self._board, self._problem.rules, self._problem.parameters
        ticks, unit = self._problem.network.ticks, self._problem.network.unit_ticks
        # Under other rules, a large enough multiple of the weights is a rounding.
        capped = (rules.upper < UNLIMITED).any() or rules.lower[ticks == 0].any()
        may_clash = capped or rules.sums or rules.relative is not None or (ticks != ticks[rules.twin]).any()
        effort, stride = tuned.first_effort, times(tuned.first_stride, unit)
        while not board.settled:
            if board.goal is not None:
                yield from self._probe(board.ceiling, effort := times(tuned.goal_effort, effort))
                continue
            if may_clash and board.outcome.weights is None:
                end = yield from self._probe(ANY_ERROR, times(tuned.clash_effort, effort))
                if end is not _End.TIRED:
                    continue
            floor, wanted = board.floor, board.wanted
            within_reach = floor + 2 * stride >= wanted and effort >= tuned.last_effort * self._spent
            end = yield from self._probe(bound := wanted if within_reach else min(floor + stride, wanted), effort)
            # A refutation's cost grows steeply with the bound, so strides shorten as it rises.
            if end is _End.REFUTED:
                long, short = (times(share, board.floor) for share in tuned.proof_strides)
                stride = long if self._spent < tuned.cheap else min(stride, short)
                effort = max(effort, times(tuned.next_effort, self._spent))
            else:
                stride = times(tuned.failed_stride, max(min(bound, board.wanted) - floor, 0))
                effort = times(tuned.tired_effort, effort) if end is _End.TIRED else effort

    def _probe(self, bound: int, effort: int) -> Generator[int, None, _End]:
        problem, task = self._problem, (self._problem, self._board, self._clock, bound, self._heat)
        lower, upper = problem.domains(bound)
        self._spent, widest = 0, (upper - lower)[problem.on_path].max(initial=0)
        try:
            if self._process is not None and widest < problem.parameters.widest_for_sat:
                try:
                    with suppress(TooWide):
                        return (yield from self._follow(Sat(*task, self._process), effort))
                except SatLost as lost:
                    self.notes.append(f"The SAT process {lost}, so the run went on without it; the bound may be weak.")
                    self.close()
                    self._process = None
            return (yield from self._follow(BranchAndBound(*task), effort))
        except (TooHard, TooManyZeroPaths):
            yield min(effort, problem.parameters.stalled)
            return _End.TIRED

    def _follow(self, decider: Decider, effort: int) -> Generator[int, None, _End]:
        for work in decider.steps():
            self._spent += work
            yield work
            if self._spent >= effort:
                return _End.TIRED
        if decider.refutation is None:
            return _End.MET
        self.refutation = decider.refutation
        return _End.REFUTED
