"""Lower bounds and proofs: decide one bound after another on rows that are found as they are needed.

Any set of rows that cannot be met refutes the bound for the whole network. Left to run, this is a complete method.
"""

from collections.abc import Generator, Iterator
from enum import Enum, auto

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from pathround.audit.auditor import TooManyZeroPaths
from pathround.audit.rows import Rows
from pathround.audit.team import Team
from pathround.model.arrays import Ints
from pathround.model.clock import Clock
from pathround.model.rules import UNLIMITED
from pathround.model.window import ANY_ERROR
from pathround.solve.board import Board
from pathround.solve.demands import LinearDecider
from pathround.solve.encoding import TooWide
from pathround.solve.linear import TooHard
from pathround.solve.problem import Problem
from pathround.solve.sat import SatDecider, SatLost, SatProcess
import os, time
def E(n, d): return float(os.environ.get(n, d))

_WIDEST_FOR_SAT = 16
_FIRST_EFFORT = 10**9


class _End(Enum):
    REFUTED = auto()
    MET = auto()
    TIRED = auto()


class Prover:
    def __init__(self, problem: Problem, board: Board, clock: Clock, team: Team, rng: np.random.Generator) -> None:
        self._problem, self._board, self._clock, self._team, self._rng = problem, board, clock, team, rng
        self._unit = problem.network.unit_ticks
        self._process: SatProcess | None = SatProcess(clock, problem.network.edges)
        self._spent = 0
        self.notes: list[str] = []
        self.refutation = Rows.join([])
        """The rows that refuted the last bound."""

    def close(self) -> None:
        if self._process is not None:
            self._process.close()

    def steps(self) -> Iterator[int]:
        """Work until the question is settled, yielding the work done now and then."""
        board, rules = self._board, self._problem.rules
        # Under other rules, a large enough multiple of the weights is a rounding.
        capped = (rules.upper < UNLIMITED).any() or rules.lower[self._problem.network.ticks == 0].any()
        may_clash = capped or bool(rules.totals) or rules.relative is not None
        effort, stride = _FIRST_EFFORT, self._unit
        while not board.settled:
            if board.goal is not None:
                yield from self._probe(board.goal, effort)
                effort *= 100
                continue
            if may_clash and board.outcome.weights is None and (yield from self._probe(ANY_ERROR, effort // 4)) is not _End.TIRED:
                continue
            bound = board.floor + stride
            if bound + stride // 2 >= board.wanted:
                bound = board.wanted
            floor = board.floor
            t = time.time()
            end = yield from self._probe(bound, effort)
            if "V" in os.environ: print("probe", bound / self._unit, end, f"{self._spent/1e9:.2f} {time.time()-t:.2f}s", self.info, board.floor / self._unit, (board.wanted+1) / self._unit, flush=True)
            if end is _End.REFUTED:
                stride = max(board.floor // 4, 1) if self._spent < _FIRST_EFFORT / 8 else stride
                effort = max(effort, 8 * self._spent)
            else:
                stride = (min(bound, board.wanted) - floor) // 2
                effort *= 2 if end is _End.TIRED else 1

    def _probe(self, bound: int, effort: int) -> Generator[int, None, _End]:
        try:
            try:
                lower, upper = self._problem.domains(bound)
                narrow = (upper - lower)[self._problem.on_path].max(initial=0) <= _WIDEST_FOR_SAT
                if narrow and self._process is not None:
                    return (yield from self._decide(SatDecider(self._process, self._problem, bound, self._guess()), bound, effort))
            except TooWide:
                pass
            except SatLost as lost:
                self.notes.append(f"The SAT process {lost}, so the run went on without it; the bound may be weaker.")
                self.close()
                self._process = None
            return (yield from self._decide(LinearDecider(self._problem, bound, self._guess(), self._clock), bound, effort))
        except (TooHard, TooManyZeroPaths):
            yield effort
            return _End.TIRED

    def _guess(self) -> Ints:
        best = self._board.outcome.weights
        return self._problem.nearest if best is None else best

    def _decide(self, decider: SatDecider | LinearDecider, bound: int, effort: int) -> Generator[int, None, _End]:
        problem, board, found = self._problem, self._board, []
        self._spent = 0
        rounds = 0; ta = 0
        order = self._rng.permutation(problem.network.vertices)
        while self._spent < effort:
            self.info = f"rounds {rounds} rows {sum(len(f.table) for f in found)} add {ta:.1f}"
            if board.wanted < bound:
                if board.settled or not isinstance(decider, SatDecider):
                    return _End.MET
                decider.tighten(bound := board.wanted)
            answer = decider.solve()
            work = answer.work
            if answer.refuted_below is not None:
                self.refutation = Rows.join(found)
                board.prove(answer.refuted_below)
                return _End.REFUTED
            if answer.values is not None:
                finding = problem.examine(answer.values, bound, self._clock, shortest=True, team=self._team, sources=order, enough=int(E("PEN", 1000)), groups=int(E("PGR", 1)))
                order = np.roll(order, -finding.swept)
                if finding.weights is not None:
                    board.offer(finding.weights, finding.error)
                found.append(finding.rows)
                rounds += 1
                t = time.time()
                work += finding.work + decider.add(finding.rows)
                ta += time.time() - t
            self._spent += work
            yield work
        return _End.TIRED
