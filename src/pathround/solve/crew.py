"""Runs several methods side by side. With one worker they take turns by counted work, and with more they have threads.

`General` has a crew for its searches and its prover, and so has the spending of slack.
"""

import math
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

from pathround.runtime.budget import Budget, Stopped

Steps = Iterator[int]
"""A method at work, which yields the work of each step."""


class Crew:
    """It stops the `budget`, which its methods share, once they are done or one has failed."""

    def __init__(self, threads: list[list[Steps]], workers: int, budget: Budget, is_done: Callable[[], bool]) -> None:
        self._threads = threads
        """The methods of each thread. The first thread's work measures a turn."""
        self._workers = workers
        self._budget = budget
        self._is_done = is_done
        self._work_done = {method: 0 for methods in threads for method in methods}
        """That of each method that has not ended."""
        self.turn = budget
        """The budget of the current call of `advance`."""

    def advance(self, work: float, pause: Budget) -> None:
        """Go on until all is done, this thread has done so much work, or `pause` has run out."""
        self.turn = self._budget.until_end_of(pause)
        threads = [[method for method in methods if method in self._work_done] for methods in self._threads]
        threads = [methods for methods in threads if methods]
        if self._workers == 1 or len(threads) < 2:
            self._run(list(self._work_done), work)
            return
        first, *others = threads
        with ThreadPoolExecutor(len(others), "pathround-solve") as pool:
            futures = [pool.submit(self._run, methods, math.inf) for methods in others]
            self._run(first, work)
            for future in futures:
                future.result()

    def _run(self, methods: list[Steps], work: float) -> None:
        """Always advance the method that has done least. Work is counted and not timed, so the order repeats.

        The first thread to finish ends the turn for all, unless its methods have ended for good. After a failure, or
        once all is done, no turn follows.
        """
        can_resume = False
        try:
            with suppress(Stopped):
                while methods and not self._is_done() and work > 0 and not self.turn.is_spent:
                    method = min(methods, key=self._work_done.__getitem__)
                    step_work = next(method, None)
                    if step_work is None:
                        methods.remove(method)
                        del self._work_done[method]
                    else:
                        self._work_done[method] += step_work + 1  # Even a step of no work must give way to others.
                        work -= step_work + 1
                can_resume = not self._is_done()
        finally:
            if not can_resume:
                self._budget.stop()
            elif methods:
                self.turn.stop()
