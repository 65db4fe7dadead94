"""The outside of a run: its progress reports and Ctrl-C.

A search or an audit enters one `Monitor`, tells it each stage, and takes all its budgets from the monitor's.
"""

import math
import signal
import threading
import time
from collections.abc import Callable
from fractions import Fraction
from typing import Self

from pathround.runtime.budget import Budget, Signal
from pathround.runtime.compiled import is_compiling
from pathround.runtime.progress import Listener, News, Progress, Stage
from pathround.runtime.signals import default_signals

_TICK = 0.2
"""Seconds between two reports."""
_SAME_SIGNAL = 0.5
"""Seconds within which a second signal is an echo: `timeout` signals a process and then its group."""
_WARM_UP = 0.3
"""Seconds of a stage before its pace is trusted."""


class Halt:
    """The user's wish that a call should end, by Ctrl-C or by the event `stop`. All runs of the call share it."""

    def __init__(self, stop: Signal | None = None) -> None:
        self.has_ctrl_c = False
        self._stop = stop

    def is_set(self) -> bool:
        return self.has_ctrl_c or (self._stop is not None and self._stop.is_set())


class Monitor:
    """While it is entered, Ctrl-C stops `budget` instead of raising, so that no step is cut in the middle.

    A second Ctrl-C raises at once, and so does one during compilation, which never looks at a budget.
    """

    def __init__(self, listener: Listener | None, budget: Budget, halt: Halt) -> None:
        self.budget = budget
        """It has no limit, and is stopped when the monitor is left."""
        self.halt = halt
        self.figures: Callable[[], tuple[Fraction | None, Fraction | None]] = lambda: (None, None)
        """Gives the best error and the lower bound."""
        self.rounding: Callable[[], list[int] | None] = lambda: None
        """Gives the best integers."""
        self._listener = listener
        self._stage: Stage = "auditing"
        self._stage_end = math.inf
        self._first_signal = math.inf
        self._left = threading.Event()
        self._ticker: threading.Thread | None = None
        self._signals: list[signal.Signals] = []

    @property
    def interrupted(self) -> bool:
        return self.halt.is_set()

    def __enter__(self) -> Self:
        self._signals = default_signals()
        for number in self._signals:
            signal.signal(number, self._interrupt)
        if self._listener is not None:
            self._ticker = threading.Thread(target=self._tick, name="pathround-progress", daemon=True)
            self._ticker.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.budget.stop()
        self._left.set()
        for number in self._signals:
            signal.signal(number, signal.default_int_handler)
        if self._ticker is not None:
            self._ticker.join()

    def enter(self, stage: Stage, seconds: float = math.inf) -> None:
        """Begin a stage that ends after so many seconds."""
        self._stage = stage
        self._stage_end = self.budget.elapsed + seconds
        self.tell(None)

    def pace(
        self,
        stage: Stage,
        expected: float,
        on_estimate: Callable[[float], None] | None = None,
        until: float = math.inf,
    ) -> Callable[[float], None]:
        """Enter a stage of about so many seconds, and give a callback for the share that is done.

        `on_estimate` gets the seconds to go. The stage ends `until` seconds after the run began, at the latest.
        """
        self.enter(stage, min(expected, until - self.budget.elapsed))
        first_call: tuple[float, float] | None = None

        def advance(share: float) -> None:
            nonlocal first_call
            now = self.budget.elapsed
            if first_call is None:
                first_call = (now, share)
            first_time, first_share = first_call
            if now - first_time < _WARM_UP or share <= first_share:
                return
            seconds_to_go = (now - first_time) * (1 - share) / (share - first_share)
            self._stage_end = min(now + seconds_to_go, until)
            if on_estimate is not None:
                on_estimate(seconds_to_go)

        return advance

    def tell(self, news: News | None) -> None:
        """Report the present state, and the news with it."""
        if self._listener is None:
            return
        now = self.budget.elapsed
        stage: Stage = "compiling" if is_compiling() else self._stage
        remaining = max(self._stage_end - now, 0) if self._stage_end < math.inf else None
        error, lower_bound = self.figures()
        self._listener(Progress(stage, now, error, lower_bound, remaining, rounding=self.rounding), news)

    def _interrupt(self, *_: object) -> None:
        self.halt.has_ctrl_c = True
        self._first_signal = min(self._first_signal, time.monotonic())
        self.budget.stop()
        if time.monotonic() - self._first_signal > _SAME_SIGNAL or is_compiling():
            raise KeyboardInterrupt

    def _tick(self) -> None:
        while not self._left.wait(_TICK):
            self.tell(None)
