"""Words the news of a run while it lasts, for the user's `progress` callback and for the log."""

import logging
from collections.abc import Callable
from dataclasses import replace

from pathround.model.remarks import FiguresSettled, Remark
from pathround.report.audit_text import findings
from pathround.report.notes import sentence
from pathround.report.text import as_typed, at_least, at_most
from pathround.runtime.progress import Listener, News, Progress, UnitProgress

LOG = logging.getLogger("pathround")
"""Progress has the level INFO, which Python shows only on request."""

_Callback = Callable[[Progress], None]


def listener_for(callback: _Callback | None) -> Listener | None:
    """It passes each state on, with its news as a note or as findings. None if nobody would hear it."""
    callbacks: list[_Callback] = [] if callback is None else [callback]
    if LOG.isEnabledFor(logging.INFO):
        callbacks.append(_Logbook().enter)
    if not callbacks:
        return None

    def listen(state: Progress, news: News | None) -> None:
        for worded in _in_words(state, news):
            for hear in callbacks:
                hear(worded)

    return listen


def _in_words(state: Progress, news: News | None) -> list[Progress]:
    if isinstance(news, FiguresSettled):
        return [replace(state, finding=finding) for finding in findings(news.facts)]
    if isinstance(news, Remark):
        where = f"At unit {as_typed(state.unit)}: " if isinstance(state, UnitProgress) else ""
        return [replace(state, note=where + sentence(news))]
    return [state]


class _Logbook:
    """Logs a state that has news, or another stage, error or bound than the last. A record has it as `progress`."""

    def __init__(self) -> None:
        self._last = ""

    def enter(self, state: Progress) -> None:
        parts: list[str] = [state.stage]
        if isinstance(state, UnitProgress):
            parts.append(f"unit {as_typed(state.unit)}")
        if state.error is not None:
            parts.append(f"error {at_most(state.error)}")
        if state.lower_bound:
            parts.append(f"bound {at_least(state.lower_bound)}")
        text = state.note or state.finding or ", ".join(parts)
        if text != self._last:
            self._last = text
            without_run = replace(state, rounding=Progress.rounding)
            LOG.info("%.1f s: %s", state.seconds, text, extra={"progress": without_run})
