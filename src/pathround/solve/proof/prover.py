"""Lower bounds and proofs, by having one bound after another decided.

`General` runs the prover beside local search. The prover raises the bound in the small *strides* of `schedule.py`, each
by SAT where that suits and else by branch and bound. While no good rounding is known, it also *leaps*: where the unit
is too coarse for the near ties, branch and bound refutes bounds far beyond SAT's reach.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from fractions import Fraction

from pathround.audit.paths.zeros import TooManyZeroPaths
from pathround.model.arrays import Ints
from pathround.model.packed import UNLIMITED, Constraints
from pathround.model.remarks import Remark
from pathround.model.tolerance import ANY_ERROR
from pathround.runtime.budget import SECOND, Budget
from pathround.runtime.work import Deferral
from pathround.solve.incumbent import Incumbent
from pathround.solve.problem import Problem
from pathround.solve.proof.branching import BranchAndBound
from pathround.solve.proof.decider import Decider, TooHard
from pathround.solve.proof.encoding import TooWide
from pathround.solve.proof.sat_decider import Sat
from pathround.solve.proof.sat_process import SatLost, SatProcess
from pathround.solve.proof.schedule import Ending, Probe, Schedule
from pathround.solve.tuning import Growth, Tuning, times

Probing = Generator[int, None, Probe]
"""Yields its work now and then, and returns how the probe has ended."""


@dataclass(frozen=True, kw_only=True)
class LeapTuning(Tuning):
    """When the prover leaps, how far, and with how much work."""

    work_before_leaping: int = 5 * SECOND // 2
    """The prover leaps if nothing is as good as nearest rounding after this much work on strides."""
    work_per_stride_work: int = 6
    """From then on, leaps get this many times the work of the strides."""
    bound_per_nearest_error: Growth = Fraction(21, 20)
    """The first leap goes to this many times nearest rounding's error."""
    effort_per_leap: int = 10 * SECOND
    """After this much work on one leap, the next goes half as far."""
    most_edges: int = 2400
    """A larger network gets no leaps. The part of it that the cone covers is too short to be stretched that much."""


class Prover:
    """Posts ever higher bounds on the incumbent, and any rounding that its deciders come across.

    `move_counts` says for each edge how hard its surroundings are, and may change meanwhile.
    """

    leap_tuning = LeapTuning()

    def __init__(self, problem: Problem, incumbent: Incumbent, budget: Budget, move_counts: Ints) -> None:
        self._problem = problem
        self._incumbent = incumbent
        self._budget = budget
        self._move_counts = move_counts
        self._process: SatProcess | None = SatProcess(budget, problem.network.edges)
        """None once it has been lost."""
        self.remarks: list[Remark] = []
        self.refutation = Constraints.join()
        """What refuted the last bound."""

    def close(self) -> None:
        if self._process is not None:
            self._process.close()

    def steps(self) -> Iterator[int]:
        """Work until the question is settled, yielding the work done now and then."""
        tuning = self.leap_tuning
        leaps = self._leaps()
        leap_credit = -tuning.work_before_leaping * tuning.work_per_stride_work
        for stride_work in self._strides():
            yield stride_work
            leap_credit += stride_work * tuning.work_per_stride_work
            while leap_credit > 0 and self._may_leap():
                leap_work = next(leaps, None)
                if leap_work is None:
                    break
                leap_credit -= leap_work
                yield leap_work

    def _strides(self) -> Iterator[int]:
        incumbent = self._incumbent
        schedule = Schedule(self._problem, incumbent)
        may_clash = _rules_may_clash(self._problem)
        while not incumbent.settled:
            if incumbent.goal is not None:
                schedule.raise_effort_for_goal()
                yield from self._probe(incumbent.ceiling, schedule.effort)
                continue
            if may_clash and incumbent.bounds.weights is None and incumbent.ceiling == ANY_ERROR:
                schedule.last_probe = yield from self._probe(ANY_ERROR, schedule.clash_effort)
                if schedule.last_probe.ending is not Ending.EXHAUSTED:
                    continue
            bound = schedule.next_bound()
            probe = yield from self._probe(bound, schedule.effort)
            schedule.learn(bound, probe)

    def _may_leap(self) -> bool:
        problem = self._problem
        network = problem.network
        if not problem.keeps_routes or network.is_dense or network.edges > self.leap_tuning.most_edges:
            return False
        error = self._incumbent.bounds.error
        is_worse_than_nearest = error is None or error > problem.nearest_error
        return is_worse_than_nearest and not self._incumbent.settled

    def _leaps(self) -> Iterator[int]:
        """Try to refute a bound just past nearest rounding's error, and then ever half as much."""
        tuning = self.leap_tuning
        half_unit = self._problem.network.unit_ticks // 2
        bound = min(times(tuning.bound_per_nearest_error, self._problem.nearest_error), self._incumbent.wanted)
        while bound > self._incumbent.floor + half_unit:
            yield from self._run(self._branch_and_bound(bound), tuning.effort_per_leap)
            bound //= 2

    def _probe(self, bound: int, effort: int) -> Probing:
        """Try a bound by SAT, or by branch and bound where SAT does not suit or fails."""
        if self._process is not None and Sat.suits(self._problem, bound):
            try:
                sat = Sat(self._problem, self._incumbent, self._budget, bound, self._move_counts, self._process)
                return (yield from self._run(sat, effort))
            except TooWide:
                pass
            except SatLost as lost:
                self.remarks.append(lost.remark)
                self.close()
                self._process = None
        return (yield from self._run(self._branch_and_bound(bound), effort))

    def _branch_and_bound(self, bound: int) -> BranchAndBound:
        return BranchAndBound(self._problem, self._incumbent, self._budget, bound, self._move_counts)

    def _run(self, decider: Decider, effort: int) -> Probing:
        """Let a decider work until it ends, or has used up the effort."""
        cost = 0
        try:
            for work in decider.steps():
                cost += work
                yield work
                if cost >= effort:
                    return Probe(Ending.EXHAUSTED, cost)
        except (TooHard, TooManyZeroPaths):
            yield Deferral(min(effort, Schedule.tuning.stalled_work))
            return Probe(Ending.EXHAUSTED, cost)
        if decider.refutation is None:
            return Probe(Ending.NEEDLESS, cost)
        self.refutation = decider.refutation
        return Probe(Ending.REFUTED, cost)


def _rules_may_clash(problem: Problem) -> bool:
    """Whether there may be no rounding at all. Under any other rules, a large enough multiple of the weights is one."""
    rules = problem.rules
    ticks = problem.network.ticks
    if rules.is_capped or rules.restrict_values or rules.sums or rules.relative is not None or rules.metric is not None:
        return True
    has_maxima = (rules.upper < UNLIMITED).any()
    lifts_zeros = rules.lower[ticks == 0].any()
    ties_unequal_edges = (ticks != ticks[rules.twin]).any()
    return bool(has_maxima or lifts_zeros or ties_unequal_edges)
