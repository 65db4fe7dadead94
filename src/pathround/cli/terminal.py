"""What commands show, and how they end. Users' text is never read as markup or as control codes."""

import functools
import json
import logging
import os
import re
import signal
import sys
import textwrap
import threading
import traceback
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from enum import IntEnum
from typing import TYPE_CHECKING, Any

import typer

from pathround.model.errors import Caution, InputError, MissingExtraError
from pathround.model.terms import Status
from pathround.options import FileOptions

if TYPE_CHECKING:
    from pathround.model.dataset import Dataset
    from pathround.report.results import Result

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_LABELLED = re.compile(r"(?P<indent> *)(?P<label>\S+(?: \S+)* {2,})?")


class ExitCode(IntEnum):
    YES = 0
    NO = 1
    BAD_INPUT = 2
    UNKNOWN = 3
    FAULT = 70
    """Python's own code for a crash is 1, which a script would take for a proof that no rounding exists."""
    INTERRUPTED = 130
    CLOSED_PIPE = 141


def exit_code(*results: "Result") -> ExitCode:
    """The exit code after these searches. One rounding among them is a success."""
    if any(result.weights is not None for result in results):
        return ExitCode.YES
    if all(result.status is Status.INFEASIBLE for result in results):
        return ExitCode.NO
    return ExitCode.INTERRUPTED if any(result.stopped == "interrupt" for result in results) else ExitCode.UNKNOWN


def printable(text: str) -> str:
    """Spell out control characters, so that a vertex's name cannot move the cursor or fake a line."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def say(lines: Iterable[str], *, stderr: bool = False, wrap: bool = True) -> None:
    """Print lines of a summary. A terminal gets them wrapped, each under the text that follows its label."""
    stream = sys.stderr if stderr else sys.stdout
    width = min(os.get_terminal_size(stream.fileno()).columns or 80, 120) if wrap and stream.isatty() else None
    for line in map(printable, lines):
        print(line if width is None else _wrapped(line, width), file=stream)
    stream.flush()


def _wrapped(line: str, width: int) -> str:
    lead = _LABELLED.match(line)
    indent = " " * min(lead.end() if lead else 0, width // 3)
    return textwrap.fill(line, width, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False)


def warn(message: str) -> None:
    say([f"Warning: {message}"], stderr=True)


def load(path: str, options: FileOptions) -> "Dataset":
    """Read the network, and show the reader's warnings at once."""
    from pathround import formats

    dataset = formats.read(path, **options)
    for warning in dataset.warnings:
        warn(warning)
    return dataset


def integers(rounded: str, dataset: "Dataset", options: FileOptions) -> str | list[int]:
    """What --rounded names: a column of the input, or else a file."""
    from pathround import formats

    try:
        dataset.column(rounded)
    except InputError:
        if rounded == "-" or os.path.exists(rounded) or os.path.splitext(rounded)[1][1:].isalpha():
            return formats.read_rounded(rounded, dataset, options)
    return rounded


@contextmanager
def saving() -> Iterator[list[str]]:
    """The outputs of the block appear together. What their writers have to say is shown, and joins the list."""
    from pathround.formats.common.writing import together

    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught, together():
        warnings.simplefilter("always", Caution)
        yield notes
    notes += dict.fromkeys(str(warning.message) for warning in caught if warning.category is Caution)
    for note in notes:
        warn(note)


def with_notes(report: dict[str, Any], notes: Iterable[str]) -> dict[str, Any]:
    return report | {"notes": [*report["notes"], *notes]}


def print_json(report: dict[str, Any]) -> None:
    print(json.dumps(report, indent=2, allow_nan=False), flush=True)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Let one Ctrl-C pass, so that a late or repeated one does not cost the rounding that is being saved.

    The next one raises, since a pipe that nobody reads would otherwise block for ever.
    """
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    ours = [number for number in numbers if signal.getsignal(number) is signal.default_int_handler]

    def restore(*_: object) -> None:
        for number in ours:
            signal.signal(number, signal.default_int_handler)

    for number in ours:
        signal.signal(number, restore)
    try:
        yield
    finally:
        restore()


class _Warner(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        warn(record.getMessage())


@contextmanager
def _showing_the_log() -> Iterator[None]:
    logger, handler = logging.getLogger("pathround"), _Warner(logging.WARNING)
    logger.addHandler(handler)
    try:
        yield
    finally:
        logger.removeHandler(handler)


def reporting_errors(command: Callable[..., None]) -> Callable[..., None]:
    """Turn what a command raises into one message and an exit code."""

    @functools.wraps(command)
    def guarded(**values: Any) -> None:
        written: list[str] = []
        try:
            from pathround.formats.common.writing import recording

            with recording(written), _showing_the_log():
                return command(**values)
        except (typer.Exit, typer.BadParameter):
            raise
        except KeyboardInterrupt:
            outcome = f"wrote {', '.join(written)}" if written else "nothing was written"
            code, message = ExitCode.INTERRUPTED, f"Interrupted; {outcome}."
        except BrokenPipeError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the flush at exit fails again
            raise typer.Exit(ExitCode.CLOSED_PIPE) from None
        except (InputError, MissingExtraError) as error:
            code, message = ExitCode.BAD_INPUT, f"Error: {error}"
        except OSError as error:
            place = f"{error.filename}: " if error.filename else ""
            code, message = ExitCode.BAD_INPUT, f"Error: {place}{error.strerror or error}"
        except MemoryError:
            code, message = ExitCode.BAD_INPUT, "Error: this machine has too little memory for this network"
        except Exception:
            traceback.print_exc()
            code, message = ExitCode.FAULT, "This is a fault in pathround, not a verdict on your network."
        say([message], stderr=True)
        raise typer.Exit(code)

    return guarded
