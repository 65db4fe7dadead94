"""The line that shows a run's progress on standard error. Commands pass it as their `progress` callback."""

import sys
import threading
from collections.abc import Callable

from pathround.cli.checkpoint import Checkpoint
from pathround.cli.terminal import printable, say
from pathround.report.text import as_typed, at_least, at_most
from pathround.runtime.progress import Progress, UnitProgress

COMPILING = "Compiling kernels for this machine. This takes up to a minute, once; later runs start at once."
_TIMED = ("searching", "polishing", "explaining")
"""The stages that end at a set time."""


def duration(seconds: float) -> str:
    """A span of time, no more precise than an estimate deserves."""
    if seconds < 99.5:
        return f"{seconds:.0f} s"
    minutes = round(seconds / 60)
    return f"{minutes} min" if minutes < 100 else f"{minutes // 60} h {minutes % 60} min"


def describe(progress: Progress) -> str:
    """One line for the state of a run."""
    parts = [f"{progress.stage.capitalize()} {duration(progress.seconds)}"]
    if isinstance(progress, UnitProgress):
        parts.insert(0, f"Unit {as_typed(progress.unit)}")
    if progress.error is not None:
        parts.append(f"best error {at_most(progress.error)}")
    elif progress.stage == "searching":
        parts.append("no rounding yet")
    if progress.lower_bound:
        parts.append(f"bound {at_least(progress.lower_bound)}")
    if progress.remaining is not None and 1 <= progress.remaining < float("inf"):
        left = f"{duration(progress.remaining)} left"
        parts.append(left if progress.stage in _TIMED else f"about {left}")
    if progress.error is not None:
        parts.append("Ctrl-C keeps it")
    return " | ".join(parts)


class _LiveLine:
    """The line that is drawn again and again on a terminal. Only that needs Rich, which is slow to load."""

    def __init__(self) -> None:
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner

        self.console = Console(stderr=True, force_terminal=True)
        self._spinner = Spinner("line", "Starting")
        self.live = Live(self._spinner, console=self.console, transient=True, redirect_stdout=False)

    def show(self, state: str) -> None:
        from rich.text import Text

        text = Text(state)
        text.truncate(self.console.width - 3, overflow="ellipsis")  # One line, with room for the spinner.
        self._spinner.update(text=text)

    def print_above(self, notice: str) -> None:
        self.console.print(printable(notice), soft_wrap=True, markup=False, emoji=False, highlight=False)


class Display:
    """Shows progress on standard error while it is entered, and leaves only the notices behind."""

    def __init__(self, checkpoint: Checkpoint | None = None) -> None:
        line = _LiveLine() if sys.stderr.isatty() else None
        self._line = line if line is not None and line.console.is_interactive else None
        self.checkpoint = checkpoint
        """It hears each state too."""
        self._said: set[str] = set()
        self._lock = threading.Lock()

    def __enter__(self) -> Callable[[Progress], None]:
        if self._line is not None:
            self._line.live.start()
        return self.update

    def __exit__(self, *_: object) -> None:
        if self._line is not None:
            self._line.live.stop()

    def update(self, progress: Progress) -> None:
        if progress.stage == "compiling":
            self._once(COMPILING)
        if progress.note:
            self._once(f"Warning: {progress.note}")
        if self.checkpoint is not None:
            self._once(self.checkpoint.update(progress))
        if self._line is not None:
            self._once(progress.finding)
            self._line.show(describe(progress))

    def _once(self, notice: str | None) -> None:
        with self._lock:
            if not notice or notice in self._said:
                return
            self._said.add(notice)
            if self._line is None:
                say([notice], stderr=True, wrap=False)
            else:
                self._line.print_above(notice)
