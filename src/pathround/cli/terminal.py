"""What commands share at the terminal: showing text, reading their input, and saving their outputs.

Users' text is never read as markup or as control codes.
"""

import json
import os
import re
import signal
import sys
import textwrap
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from pathround.model.errors import Caution, InputError
from pathround.model.notes import coded
from pathround.options import FileOptions
from pathround.runtime.signals import default_signals

if TYPE_CHECKING:
    from pathround.model.dataset import Dataset

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_LABELLED = re.compile(r"(?P<indent> *)(?P<label>\S+(?: \S+)* {2,})?")
_USUAL_WIDTH = 80
"""Columns, for a terminal that does not know its own."""
_WIDEST = 120


def printable(text: str) -> str:
    """Spell out control characters, so that a vertex's name cannot move the cursor or fake a line."""
    return _CONTROL.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def say(lines: Iterable[str], *, stderr: bool = False, wrap: bool = True) -> None:
    """Print lines of a summary. A terminal gets them wrapped, each under the text that follows its label."""
    stream = sys.stderr if stderr else sys.stdout
    width = None
    if wrap and stream.isatty():
        width = min(os.get_terminal_size(stream.fileno()).columns or _USUAL_WIDTH, _WIDEST)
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
        extension = os.path.splitext(rounded)[1].removeprefix(".")
        if rounded == "-" or os.path.exists(rounded) or extension.isalpha():
            return formats.read_rounded(rounded, dataset, options)
    return rounded


def spare_side_inputs(options: Mapping[str, Any], output: str | None, *other_outputs: str | None) -> None:
    """No output may replace the file of an option, but for the new rounding, which may replace the previous one."""
    from pathround.formats.common.sources import spare_inputs

    spare_inputs([output, *other_outputs], [options["between"], options["demand"]])
    spare_inputs(other_outputs, [options["previous"]])


def previous(options: Mapping[str, Any], dataset: "Dataset", reading: FileOptions) -> dict[str, Any]:
    """The option `previous`, as a network if it names a file. That is read like the input, as far as that suits it."""
    if options["previous"] is None:
        return {}
    from pathround.formats.previous import column_or_file

    return {"previous": column_or_file(options["previous"], dataset, reading)}


@contextmanager
def saving() -> Iterator[list[str]]:
    """The outputs of the block appear together. What their writers have to say is shown, and joins the list."""
    from pathround.formats.common.writing import together

    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught, together():
        warnings.simplefilter("always", Caution)
        yield notes
    notes += dict.fromkeys(warning.message.args[0] for warning in caught if isinstance(warning.message, Caution))
    for note in notes:
        warn(note)


def with_notes(report: dict[str, Any], notes: Sequence[str]) -> dict[str, Any]:
    return report | {"notes": [*report["notes"], *notes], "coded_notes": [*report["coded_notes"], *coded(notes)]}


def print_json(report: dict[str, Any]) -> None:
    print(json.dumps(report, indent=2, allow_nan=False), flush=True)


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Let one Ctrl-C pass, so that a late or repeated one does not cost the rounding that is being saved.

    The next one raises, since a pipe that nobody reads would otherwise block for ever.
    """
    ours = default_signals()

    def restore(*_: object) -> None:
        for number in ours:
            signal.signal(number, signal.default_int_handler)

    for number in ours:
        signal.signal(number, restore)
    try:
        yield
    finally:
        restore()
