"""The loop of a search on a pool: walk until it is satisfied, separate, and change the aim when it is reached or fails.

`search` fills it in with steps of 1, and `tables/search` with steps between the values of a table. Their decisions
rest on counted work and not on the time, so a seed gives the same run on every machine.
"""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from pathround.audit.hubs.effort import TooCostly
from pathround.audit.paths.zeros import TooManyZeroPaths
from pathround.model.arrays import Ints
from pathround.model.packed import Constraints
from pathround.model.terms import Mode
from pathround.runtime.budget import SECOND, Budget
from pathround.solve.incumbent import Incumbent
from pathround.solve.local.aims import Aims, Standing
from pathround.solve.local.glide import Glide
from pathround.solve.local.patience import WorkLog, has_aim_failed
from pathround.solve.local.pool import Pool
from pathround.solve.local.separators import HubSeparator, Separator, SweepSeparator
from pathround.solve.local.walk import Assignment
from pathround.solve.method import Method
from pathround.solve.problem import Finding, Problem

_WALK_WORK = SECOND // 100
"""The search walks for this much work between two looks at the incumbent."""
_SLICE_WORK = 20_000
"""The work of one slice of walking, beside that of its steps."""
_WALKING_WEIGHT = 4
"""A step of walking counts in the search's own decisions as so many times the work that it is."""
_LEAST_EDGES_TO_TIE = 50_000
"""On a larger network, opposite arcs are searched as one. That halves the work, and has not been seen to cost error."""


class PoolSearch(Method):
    """Finds roundings, and never ends. `work_allowed` is about the work that the time limit allows."""

    modes = (Mode.OBLIVIOUS, Mode.DISTANCE, Mode.WEAK, Mode.STRONG)
    modes_between = (*modes, Mode.FARE)

    _pool: Pool
    _assignment: Assignment

    def __init__(
        self, problem: Problem, incumbent: Incumbent, budget: Budget, rng: np.random.Generator, work_allowed: float
    ) -> None:
        if problem.hubs is not None and problem.rules.mode is Mode.DISTANCE:
            problem = problem.keeping_idle()  # Labels do not say what an idle edge must not undercut.
        if problem.hubs is not None and problem.network.edges > _LEAST_EDGES_TO_TIE:
            problem = problem.with_opposite_arcs_tied()
        super().__init__(problem, incumbent, budget)
        self._rng = rng
        self._work = WorkLog(work_allowed)
        self._aims = Aims(problem, incumbent)
        self._glide = Glide(problem, incumbent, budget)
        self._separator: Separator = (
            SweepSeparator(problem, budget, rng)
            if problem.hubs is None
            else HubSeparator(problem, problem.hubs, budget)
        )
        self._pinned = np.zeros(problem.network.edges, bool)
        """The edges that are held at their least value."""
        self._known_best = incumbent.bounds.weights
        """The last rounding that this search posted, or the best when it began. It never jumps to this one."""

    @property
    def move_counts(self) -> Ints:
        """How often each edge has moved so far, which shows the prover where the network is hard."""
        return self._assignment.move_counts

    @abstractmethod
    def _walk(self, work_allowed: int) -> int:
        """Take steps until the pool is satisfied or that work is done, and return the work."""

    @abstractmethod
    def _take_aim(self, aim: int, start: Ints | None = None) -> None:
        """Prepare for an aim. Go on from `start`, or from the current values."""

    @abstractmethod
    def _change_aim(self, aim: int, standing: Standing) -> None:
        """Take up the aim that follows the current one."""

    def _slice(self) -> int:
        """Walk for a while, and separate if that has satisfied the pool. Return the work."""
        upkeep_before = self._pool.upkeep
        walked = self._walk(_WALK_WORK)
        work = walked + _SLICE_WORK
        self._work.walked += work
        self._pool.fade()
        if self._pool.violated_count == 0:
            work += self._extend_pool()
            self._work.when_satisfied = self._work.total + work
        self._work.total += work
        return work - walked + walked // _WALKING_WEIGHT + self._pool.upkeep - upkeep_before

    def _extend_pool(self) -> int:
        """Add the constraints that the values violate, and return the work of finding them."""
        values = self._assignment.values
        finding = self._separate(values)
        if not self._glide.is_on:
            self._pool.trim()
        self._pool.add(finding.violated, values)
        if finding.hints:
            self._pool.add(finding.hints, values)
        if self._glide.is_on:
            self._take_aim(self._glide.next_aim(self._aims.current, finding))
        return finding.work

    def _separate(self, values: Ints) -> Finding:
        """Have the separator examine the values, and post them if they are news."""
        try:
            finding = self._separator.separate(values, self._aims.current, self._work.total)
        except TooCostly:
            self._separator = SweepSeparator(self._problem, self._budget, self._rng)
            self._glide.end()
            return Finding(Constraints.join(), 0)
        except TooManyZeroPaths:
            if self._pinned.any():
                raise
            self._pin_zeros()
            self._take_aim(self._aims.current)
            return Finding(Constraints.join(), 0)
        self._post(finding)
        return finding

    def _post(self, finding: Finding) -> None:
        if finding.weights is not None and finding.error <= self._incumbent.wanted:
            self._known_best = finding.weights
            self._incumbent.offer(finding.weights, finding.error, is_exact=finding.is_exact)

    def _post_all(self, findings: Iterator[Finding]) -> Iterator[int]:
        for finding in findings:
            self._post(finding)
            self._work.total += finding.work
            yield finding.work

    def _pin_zeros(self) -> None:
        """Hold the edges of weight zero, so that the paths among them need not be told apart."""
        self._pinned = (self._problem.network.ticks == 0) & ~self._problem.idle

    def _hold_pool_to(self, aim: int) -> None:
        self._aims.current = aim
        self._work.start_aim()
        self._pool.set_tolerance(self._problem.rules.tolerance(self._glide.for_rows(aim)))

    def _review_aim(self) -> bool:
        """Take up another aim if the current one is reached, refuted or has failed. Say whether it has failed."""
        standing = Standing.of(self._incumbent)
        has_failed = has_aim_failed(self._work, self._separator)
        if has_failed:
            self._glide.end()
        if self._glide.is_on and self._aims.current >= standing.floor:
            return False
        aim = self._aims.choose_next(standing, self._work, has_failed)
        if aim is not None:
            self._change_aim(aim, standing)
        return has_failed
