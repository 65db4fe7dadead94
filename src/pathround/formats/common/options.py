"""What the user said about how to read an input."""

from collections.abc import Mapping
from typing import Any, cast

from pathround.model.errors import OptionError
from pathround.options import FileOptions, complete, flag_of

ROUNDED = "rounded"
"""The column, attribute or property that carries the integers."""
REVERSE_ROUNDED = "reverse_rounded"
"""The same for the way back, where that has a weight of its own."""


class Options(FileOptions):
    suffix: str | None
    """The file's extension, in lower case and perhaps empty. None for a Python object."""
    path: str | None
    """Where the file is, for a format that keeps others beside it."""


def options_of(given: Mapping[str, Any], suffix: str | None = None, path: str | None = None) -> Options:
    if given.get("directed") and given.get("undirected"):
        raise OptionError("a network cannot be both directed and undirected; give one of the two")
    return cast(Options, complete(FileOptions, given) | {"suffix": suffix, "path": path})


def flag(options: Options, name: str) -> str:
    """An option as a message should spell it."""
    return f"{name}=" if options["suffix"] is None else flag_of(name)


def switch(options: Options, name: str) -> str:
    """The same for an option that is turned on."""
    return f"{name}=True" if options["suffix"] is None else flag_of(name)
