"""Lower bounds and proofs: decide one bound after another, on rows that are found as they are needed.

Any set of rows that cannot be met refutes the bound for the whole network. So rows are first sought in a small region
where local search has had most trouble, which grows whenever it can be satisfied. Left to run, this is complete.
"""

from collections.abc import Generator, Iterator
from enum import Enum, auto

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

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
from pathround.solve.outcome import SECOND
from pathround.solve.problem import Problem
from pathround.solve.sat import SatDecider, SatLost, SatProcess

_WIDEST_FOR_SAT = 16
"""The most values that an edge may range over."""
_FIRST_REGION = 30


class _End(Enum):
    REFUTED = auto()
    MET = auto()
    TIRED = auto()


class Prover:
    """`heat` says for each edge how hard its surroundings are, and may change meanwhile."""

    def __init__(self, problem: Problem, board: Board, clock: Clock, team: Team, heat: Ints) -> None:
        self._problem, self._board, self._clock, self._team, self._heat = problem, board, clock, team, heat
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
        board, rules, network = self._board, self._problem.rules, self._problem.network
        # Under other rules, a large enough multiple of the weights is a rounding.
        capped = (rules.upper < UNLIMITED).any() or rules.lower[network.ticks == 0].any()
        may_clash = capped or bool(rules.totals) or rules.relative is not None
        effort, stride = 15 * SECOND, network.unit_ticks // 2
        while not board.settled:
            if board.goal is not None:
                yield from self._probe(board.goal, effort := 1000 * effort)
                continue
            if may_clash and board.outcome.weights is None:
                end = yield from self._probe(ANY_ERROR, effort // 30)
                if end is not _End.TIRED:
                    continue
            floor, wanted = board.floor, board.wanted
            bound = (
                wanted if floor + 2 * stride >= wanted and effort >= 4 * self._spent else min(floor + stride, wanted)
            )
            end = yield from self._probe(bound, effort)
            # A refutation's cost grows steeply with the bound, so strides shorten as it rises.
            if end is _End.REFUTED:
                cheap = self._spent < SECOND // 3
                stride = board.floor // 6 if cheap else min(stride, board.floor // 12)
                effort = max(effort, 8 * self._spent)
            else:
                stride = max(min(bound, board.wanted) - floor, 0) // 3
                effort *= 2 if end is _End.TIRED else 1

    def _probe(self, bound: int, effort: int) -> Generator[int, None, _End]:
        problem, best = self._problem, self._board.outcome.weights
        guess = problem.nearest if best is None else best
        lower, upper = problem.domains(bound)
        self._spent = 0
        try:
            if self._process is not None and (upper - lower)[problem.on_path].max(initial=0) < _WIDEST_FOR_SAT:
                try:
                    return (yield from self._decide(SatDecider(self._process, problem, bound, guess), bound, effort))
                except TooWide:
                    pass
                except SatLost as lost:
                    self.notes.append(f"The SAT process {lost}, so the run went on without it; the bound may be weak.")
                    self.close()
                    self._process = None
            return (yield from self._decide(LinearDecider(problem, bound, guess, self._clock), bound, effort))
        except (TooHard, TooManyZeroPaths):
            yield min(effort, 100 * SECOND)
            return _End.TIRED

    def _decide(self, decider: SatDecider | LinearDecider, bound: int, effort: int) -> Generator[int, None, _End]:
        problem, board, found = self._problem, self._board, list[Rows]()
        vertices, size = self._outwards()
        while self._spent < effort:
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
            while answer.values is not None:
                region = vertices[:size]
                finding = problem.examine(
                    answer.values, bound, self._clock, sources=region, targets=region, shortest=True, team=self._team
                )
                work += finding.work
                if finding.weights is not None:
                    board.offer(finding.weights, finding.error)
                if len(finding.rows.table) or size >= len(vertices):
                    found.append(finding.rows)
                    work += decider.add(finding.rows)
                    break
                size += size // 5
            self._spent += work
            yield work
        return _End.TIRED

    def _outwards(self) -> tuple[Ints, int]:
        """The vertices in the order in which they join the region, and how many it starts with."""
        network, heat = self._problem.network, self._heat.copy()
        count = network.vertices
        if count <= _FIRST_REGION or self._problem.dense:  # There, any sweep costs as much as a whole one.
            return np.arange(count), count
        ends = network.tails.astype(np.int32), network.heads.astype(np.int32)
        links = csr_array((1 / np.sqrt(heat + 1), ends), shape=(count, count))
        hottest = int(network.tails[heat.argmax()])
        return np.argsort(dijkstra(links, directed=False, indices=hottest), kind="stable"), _FIRST_REGION
