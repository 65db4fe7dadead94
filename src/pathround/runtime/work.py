"""Counted work: what a run has done, in a measure that is the same on every machine, however busy.

Each thread has a *tally*. Whatever takes time adds an estimate to it, which must depend on the data alone. A thread
that helps another starts at that one's tally, so work that is done side by side counts once.
"""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Generic, TypeVar

SECOND = 100_000_000
"""The work that one core does in about a second. The user's `work` is in multiples of this."""

_Result = TypeVar("_Result")


@dataclass
class Tally:
    """One thread's work. Only that thread adds to it, and others may read it."""

    work: int = 0
    is_paused: bool = False
    has_rivals: bool = False
    """Whether other threads share caches with this one just now, so that it is chance who fills them."""


class _OfThisThread(threading.local):
    def __init__(self) -> None:
        self.tally = Tally()


_thread = _OfThisThread()


class Deferral(int):
    """What a method yields to give way to the others for so much work, which it has not done."""


def tally() -> Tally:
    return _thread.tally


def counted() -> int:
    """This thread's work so far. Only differences mean something."""
    return _thread.tally.work


def count(work: float) -> None:
    current = _thread.tally
    if not current.is_paused:
        current.work += int(work)


def count_up_to(total: int) -> None:
    count(max(total - counted(), 0))


@contextmanager
def counting_on(other: Tally) -> Iterator[None]:
    """Within the block, this is the thread's tally."""
    usual = _thread.tally
    _thread.tally = other
    try:
        yield
    finally:
        _thread.tally = usual


@contextmanager
def uncounted() -> Iterator[None]:
    """For filling a cache, where it may be chance whether that is needed."""
    current = _thread.tally
    was_paused = current.is_paused
    current.is_paused = True
    try:
        yield
    finally:
        current.is_paused = was_paused


def take_step(steps: Iterator[int]) -> int | None:
    """Advance a method, and count the work that it yields, unless what it has called has counted more already."""
    before = counted()
    work = next(steps, None)
    if work is not None and not isinstance(work, Deferral):
        count_up_to(before + int(work))
    return work


def counting(steps: Iterator[int]) -> Iterator[int]:
    """The same for each of its steps."""
    while (work := take_step(steps)) is not None:
        yield work


class Aside(Generic[_Result]):
    """A call on a second thread, which begins at once. Leaving the block waits for it."""

    def __init__(self, function: Callable[[], _Result]) -> None:
        self._tally = Tally(counted(), tally().is_paused, tally().has_rivals)
        self._executor = ThreadPoolExecutor(1, "pathround-aside")
        self.future = self._executor.submit(self._call, function)

    def _call(self, function: Callable[[], _Result]) -> _Result:
        with counting_on(self._tally):
            return function()

    def result(self) -> _Result:
        """Wait for it. The longer of the two threads' work counts."""
        try:
            return self.future.result()
        finally:
            count_up_to(self._tally.work)

    def __enter__(self) -> "Aside[_Result]":
        return self

    def __exit__(self, *_: object) -> None:
        self._executor.shutdown()
