"""From the options that say when a call ends to its `Budget`, and what the call does after Ctrl-C."""

import math
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any

from pathround.api.question import is_auto
from pathround.model.errors import OptionError
from pathround.model.numbers import positive
from pathround.model.question import Question
from pathround.model.remarks import MoreTime
from pathround.options import Limit, complete
from pathround.report.notes import note
from pathround.runtime.budget import Alarm, Budget, Signal
from pathround.runtime.clocks import Clock, PacedClock, WorkClock
from pathround.runtime.monitor import Halt
from pathround.runtime.progress import Progress

_LONGEST_LIMIT = Fraction(10**12)
"""Seconds. A longer limit might not fit a float."""
_PACED_EDGES = 2_000
"""With more edges for each second of its limit, a run goes by the wall's clock alone. Single steps are then so long
that it must know their real time in order to end on time."""
_AFTER_INTERRUPT = ("return", "raise")


class SearchInterrupted(KeyboardInterrupt):
    """Ctrl-C under `on_interrupt="raise"`, with what the call would else have returned."""

    def __init__(self, result: object = None) -> None:
        super().__init__()
        self.result = result


def timed(question: Question, options: Mapping[str, Any], searches: int = 1) -> tuple[Question, Budget]:
    """The budget of so many searches, which runs from now."""
    given = complete(Limit, options)
    if given["on_interrupt"] not in _AFTER_INTERRUPT:
        raise OptionError(f"on_interrupt is {given['on_interrupt']!r}; choose from {', '.join(_AFTER_INTERRUPT)}")
    patience = None if given["patience"] is None else _amount(given["patience"], "the patience")
    halt = Halt(stop_signal(given["stop"]))
    question = replace(question, is_counted=given["work"] is not None, patience=patience, halt=halt)
    time_limit = given["time_limit"]
    if question.is_counted:
        return question, plain_budget(None if is_auto(time_limit) else time_limit, given["work"], halt)
    if is_auto(time_limit):
        question, limit = _with_default_limit(question, searches)
    else:
        limit = _amount(time_limit, "the time limit")
    is_paced = len(question.data.tails) <= _PACED_EDGES * limit
    return question, Budget(limit, PacedClock(limit) if is_paced else Clock(), (halt,))


def plain_budget(time_limit: object, work: object, *signals: Signal) -> Budget:
    """Beside a budget of work, a time limit only stops the call if it passes."""
    seconds = _amount(time_limit, "the time limit")
    if work is None:
        return Budget(seconds, Clock(), signals)
    return Budget(_amount(work, "the work"), WorkClock(), (*signals, Alarm(seconds)))


def stop_signal(stop: Any) -> Signal | None:
    if stop is not None and not callable(getattr(stop, "is_set", None)):
        raise OptionError(f"stop must be a threading.Event, not {type(stop).__name__}")
    signal: Signal | None = stop
    return signal


def raise_if_interrupted(question: Question, options: Mapping[str, Any], result: object) -> None:
    """Even a Ctrl-C that came too late to change the result must end the user's loop."""
    if question.halt.has_ctrl_c and options.get("on_interrupt") == "raise":
        raise SearchInterrupted(result)


def _with_default_limit(question: Question, searches: int) -> tuple[Question, float]:
    """Where it is more than usual, the user hears that at once."""
    from pathround.solve.strategy.schedule import USUAL_LIMIT, default_limit

    limit = default_limit(question.data, searches)
    if limit > USUAL_LIMIT:
        remark = MoreTime(limit)
        question = question.with_warnings([note(remark)])
        if question.listener is not None:
            question.listener(Progress("preparing", 0.0), remark)
    return question, limit


def _amount(value: object, what: str) -> float:
    """None and infinity both mean no limit."""
    if value is None or str(value).strip().lower().lstrip("+") in ("inf", "infinity"):
        return math.inf
    return float(min(positive(value, what), _LONGEST_LIMIT))
