"""Sweeps split by source. A team runs the pieces for the `Auditor`, here on threads, and returns them in order."""

from collections import deque
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import Executor, ThreadPoolExecutor
from typing import Protocol

from pathround.audit.paths.arcs import Arcs
from pathround.audit.paths.job import Job
from pathround.audit.paths.sweep import Findings, sweep
from pathround.model.arrays import Ints
from pathround.model.remarks import Remark
from pathround.runtime.budget import Budget

Pieces = Generator[Findings, None, None]
"""The findings of each piece, in order. Closing the generator cancels the pieces that are still to come."""

_EXECUTOR_PIECES = 50
"""A piece for the user's executor is so many times as large, as it may have to travel to another process."""
_IN_FLIGHT_PER_WORKER = 2
_WAIT_SECONDS = 0.2
"""How long a piece is waited for between two looks at the budget."""


class PieceInFlight(Protocol):
    """As much of a future as `in_order` uses."""

    def result(self, timeout: float) -> Findings:
        """Raises `TimeoutError` if the findings are not there yet."""

    def cancel(self) -> object: ...


class Team:
    """Sweeps on `workers` threads, or on an executor that is not Dask's."""

    piece_work = 3_000_000
    """The arcs and links that one piece visits. That takes some milliseconds, so that a stop is noticed at once."""

    def __init__(self, workers: int, executor: Executor | None = None) -> None:
        self.workers = workers
        """The number of workers that sweep."""
        self.threads = workers
        """The number of those on this machine."""
        self.remarks: list[Remark] = []
        self._executor = executor
        self._owns_executor = executor is None and workers > 1
        if self._owns_executor:
            self._executor = ThreadPoolExecutor(workers, "pathround-sweep")
        if executor is not None:
            self.piece_work *= _EXECUTOR_PIECES

    def run(self, arcs: Arcs, job: Job, pieces: list[Ints], budget: Budget) -> Pieces:
        """Sweep each piece of the sources."""
        if self._executor is None or (self._owns_executor and len(pieces) == 1):
            for sources in pieces:
                budget.check_idly()
                yield sweep(arcs, job, sources)
        else:
            submit = self._executor.submit
            yield from in_order(lambda sources: submit(sweep, arcs, job, sources), pieces, self.workers, budget)

    def close(self) -> None:
        """End the team's own threads. The user's executor stays open."""
        if self._executor is not None and self._owns_executor:
            self._executor.shutdown(wait=False, cancel_futures=True)


def in_order(submit: Callable[[Ints], PieceInFlight], pieces: Iterable[Ints], workers: int, budget: Budget) -> Pieces:
    """Keep a few pieces a worker in flight, so that little is wasted when the caller has seen enough."""
    waiting = deque(pieces)
    running: deque[PieceInFlight] = deque()
    try:
        while waiting or running:
            while waiting and len(running) < _IN_FLIGHT_PER_WORKER * workers:
                running.append(submit(waiting.popleft()))
            budget.check_idly()
            try:
                findings = running[0].result(timeout=_WAIT_SECONDS)
            except TimeoutError:
                continue
            running.popleft()
            yield findings
    finally:
        for piece in running:
            piece.cancel()
