"""Runs several methods side by side. With one worker they take turns by counted work, and with more they have threads.

`General` has a crew for its searches and its prover, and so has the spending of slack. Where the budget's clock lets a
run repeat, the threads go in `lockstep`.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any, NamedTuple

from pathround.runtime.budget import Budget, Stopped
from pathround.runtime.work import SECOND, Deferral, Tally, count, count_up_to, counted, counting_on, take_step
from pathround.solve.lockstep import Lockstep, Shared

Steps = Iterator[int]
"""A method at work, which yields the work of each step."""

_STEP_WORK = 5_000
"""That of handing a method its turn."""


class Job(NamedTuple):
    """What the methods of a crew work on together."""

    shared: Sequence[Shared[Any]]
    """All that they change of it."""
    is_done: Callable[[], bool]
    standing: Callable[[], object] = lambda: None
    """Any figures that change whenever the job has made progress."""
    patience: float | None = None
    """The job is given up after so many seconds without progress."""


class Crew:
    """It stops the `budget`, which its methods share, once they are done or one has failed."""

    def __init__(self, threads: list[list[Steps]], workers: int, budget: Budget, job: Job) -> None:
        self._threads = threads
        """The methods of each thread."""
        self._workers = workers
        self._budget = budget
        self._job = job
        self._work_done = {method: 0 for methods in threads for method in methods}
        """That of each method that has not ended."""
        self._turn = budget
        self._lockstep: Lockstep | None = None
        self._is_parallel = False
        self.has_stalled = False
        self.was_cut_short = False
        """Whether the first thread has been stopped at a chance point of its work, as another has finished the job."""

    def advance(self, pause: Budget) -> None:
        """Go on until all is done, or `pause` has run out."""
        self._turn = self._budget.until_end_of(pause)
        threads = [[method for method in methods if method in self._work_done] for methods in self._threads]
        threads = [methods for methods in threads if methods]
        self._is_parallel = self._workers > 1 and len(threads) > 1
        if not self._is_parallel:
            self._run(list(self._work_done))
        elif self._budget.clock.repeats:
            self._run_in_lockstep(threads)
        else:
            tallies = [Tally(counted(), has_rivals=True) for _ in threads]
            self._on_threads(threads, lambda number: counting_on(tallies[number]))
            count_up_to(tallies[0].work)
        self.has_stalled = self.has_stalled and not self._job.is_done()

    def rest(self, work: int) -> Deferral:
        """A method leaves the machine to the others for so much work. It must yield what this returns."""
        if self._is_parallel and self._lockstep is None:
            self._turn.rest(work / SECOND, self._job.is_done)
        elif self._is_parallel:
            count(work)  # Its next step then waits for the others.
        return Deferral(work)

    def _run_in_lockstep(self, threads: list[list[Steps]]) -> None:
        lockstep = Lockstep(len(threads), self._job.shared, self._budget)
        self._lockstep = lockstep
        try:
            with lockstep:
                self._on_threads(threads, lockstep.in_lane)
        finally:
            self._lockstep = None
        time, finisher = lockstep.finish
        self.was_cut_short = finisher != 0
        if time == float("inf"):
            time = lockstep.time_of(next((number for number, methods in enumerate(threads) if methods), 0))
        count_up_to(int(time))

    def _on_threads(self, threads: list[list[Steps]], lane: Callable[[int], Any]) -> None:
        def run(number: int) -> None:
            with lane(number):
                self._run(threads[number])

        with ThreadPoolExecutor(len(threads) - 1, "pathround-solve") as pool:
            futures = [pool.submit(run, number) for number in range(1, len(threads))]
            try:
                run(0)
                for future in futures:
                    future.result()
            except BaseException:
                self._budget.stop()
                raise

    def _run(self, methods: list[Steps]) -> None:
        try:
            is_over = self._take_turns(methods)
        except BaseException:
            self._budget.stop()
            raise
        if is_over and self._lockstep is not None:
            self._lockstep.finish_job()
        elif is_over:
            self._budget.stop()

    def _take_turns(self, methods: list[Steps]) -> bool:
        """Always advance the method that has done least. Returns whether the job is over."""
        watch = _Watch(self._job, self._budget)
        with suppress(Stopped):
            while methods and not self._job.is_done() and not self._turn.is_spent:
                if self._lockstep is not None:
                    self._lockstep.catch_up()
                if watch.has_stalled():
                    self.has_stalled = True
                    return True
                if not self._job.is_done() and not self._turn.is_spent:
                    self._step(methods)
        return self._job.is_done()

    def _step(self, methods: list[Steps]) -> None:
        method = min(methods, key=self._work_done.__getitem__)
        before = counted()
        work = take_step(method)
        count(_STEP_WORK)
        if work is None:
            methods.remove(method)
            del self._work_done[method]
        else:
            self._work_done[method] += max(work, counted() - before)


class _Watch:
    """Sees whether a job has stalled, as far as one thread knows."""

    def __init__(self, job: Job, budget: Budget) -> None:
        self._job = job
        self._budget = budget
        self._standing = job.standing()
        self._meter = budget.stopwatch()

    def has_stalled(self) -> bool:
        if self._job.patience is None:
            return False
        standing = self._job.standing()
        if standing != self._standing:
            self._standing = standing
            self._meter = self._budget.stopwatch()
        return self._meter.read() >= self._job.patience
