"""The time limit of a run, and the request to stop it."""

import math
import threading
import time

from pathround.runtime.compiled import compile_seconds

SECOND = 100_000_000
"""The work that one core does in about a second. Work is counted and not timed, so that runs repeat."""


class Stopped(Exception):
    """Raised by `Clock.check` to unwind work that is no longer wanted."""


class Clock:
    """Counts seconds from its creation, leaving out the time spent compiling kernels."""

    def __init__(self, limit: float = math.inf, parent: "Clock | None" = None) -> None:
        self.limit = limit
        self._parent = parent
        self._stop = threading.Event()
        self._start = time.monotonic() - compile_seconds()

    @property
    def seconds(self) -> float:
        return time.monotonic() - compile_seconds() - self._start

    @property
    def remaining(self) -> float:
        own = 0.0 if self._stop.is_set() else max(self.limit - self.seconds, 0.0)
        return own if self._parent is None else min(own, self._parent.remaining)

    def stop(self) -> None:
        self._stop.set()

    def check(self) -> None:
        """Raise `Stopped` if time is up, here or on the parent. Long work calls this a few times a second."""
        if self.remaining <= 0:
            raise Stopped
