"""What the user said about how to read an input, in the form in which every reader gets it."""

from collections.abc import Mapping
from typing import Any, cast

from pathround.model.errors import OptionError
from pathround.options import FileOptions, complete, flag_of

ROUNDED = "rounded"
"""The column, attribute or property that carries the integers."""
REVERSE_ROUNDED = "reverse_rounded"
"""The same for the way back, where that has a weight of its own."""
CLOSED = -1
"""The integer that is written for a direction that is closed."""
LEVEL = "level"
"""The column, attribute or property that carries each integer's position in the table of levels."""
REVERSE_LEVEL = "reverse_level"
ROUNDED_OF_LEVEL = {LEVEL: ROUNDED, REVERSE_LEVEL: REVERSE_ROUNDED}
"""For each column of levels, the column of integers that it follows."""

_DECIMAL_MARKS = {".": ".", "point": ".", ",": ",", "comma": ","}
_DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
_NO_DELIMITERS = '"\r\n\0'
"""These characters mean something else in a table."""


class Options(FileOptions):
    """Every reading option, as given or at its default, and where the input comes from."""

    suffix: str | None
    """The file's extension, in lower case and perhaps empty. A Python object has None."""
    path: str | None
    """Where the file is, for a format that keeps others beside it."""


def options_of(given: Mapping[str, Any], suffix: str | None = None, path: str | None = None) -> Options:
    if given.get("directed") and given.get("undirected"):
        raise OptionError("a network cannot be both directed and undirected; give one of the two")
    options = cast(Options, complete(FileOptions, given) | {"suffix": suffix, "path": path})
    return _with_length_as_weight(options)


def _with_length_as_weight(options: Options) -> Options:
    """Readers find the length as they would find the weight, and `weights.weigh` then divides it."""
    length, speed = (flag(options, name) for name in ("length", "speed"))
    if (options["length"] is None) != (options["speed"] is None):
        raise OptionError(f"{length} and {speed} go together; for a length alone, give {flag(options, 'weight')}")
    if options["speed"] is None:
        if options["measures"] is not None:
            raise OptionError(f"{flag(options, 'measures')} needs {length} and {speed}")
        return options
    if options["weight"] is not None:
        raise OptionError(f"give {flag(options, 'weight')}, or {length} with {speed}, but not both")
    options["weight"] = options["length"]
    return options


def with_marks_as_characters(given: FileOptions) -> FileOptions:
    """A copy of the options in which the decimal mark and the delimiter are characters, and not words such as "tab"."""
    options = given.copy()
    if (mark := given.get("decimal")) is not None:
        options["decimal"] = _decimal_mark(mark)
    if (delimiter := given.get("delimiter")) is not None:
        options["delimiter"] = _delimiter(delimiter)
    return options


def _decimal_mark(name: str) -> str:
    if name.lower() not in _DECIMAL_MARKS:
        raise OptionError(f"the decimal mark must be point or comma, not {name!r}")
    return _DECIMAL_MARKS[name.lower()]


def _delimiter(name: str) -> str:
    delimiter = _DELIMITER_NAMES.get(name.lower(), name)
    if len(delimiter) != 1 or not delimiter.isascii() or delimiter in _NO_DELIMITERS:
        raise OptionError(f"the delimiter must be one ASCII character, tab or space, not {delimiter!r}")
    return delimiter


def flag(options: Options, name: str) -> str:
    """Spell an option for a message: `--weight` where the input is a file, and `weight=` where it is an object."""
    return f"{name}=" if options["suffix"] is None else flag_of(name)


def switch(options: Options, name: str) -> str:
    """Spell an option that is turned on: `--directed` for a file, and `directed=True` for an object."""
    return f"{name}=True" if options["suffix"] is None else flag_of(name)
