"""What the user said about how to read an input."""

from dataclasses import dataclass
from typing import Any

ROUNDED = "rounded"
"""The column, attribute or property that carries the integers."""


@dataclass(frozen=True, kw_only=True)
class Options:
    """See `formats.read`."""

    source: Any = None
    target: Any = None
    weight: Any = None
    directed: bool = False
    skip_missing: bool = False
    decimal: str | None = None
    delimiter: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    tree: int | None = None
    route_types: str | None = None
    transfers: bool = False
    suffix: str | None = None
    """The file's extension, in lower case and perhaps empty. None for a Python object."""

    def flag(self, name: str) -> str:
        """An option as a message should spell it."""
        return f"{name}=" if self.suffix is None else f"--{name.replace('_', '-')}"
