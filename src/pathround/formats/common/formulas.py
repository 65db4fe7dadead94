"""Text that a spreadsheet would take for a formula, such as a station named `=A1`.

In a delimited file it gets a leading apostrophe. Writers add that through a `Guard`, and the reader takes it off again.
"""

import re
from collections.abc import Iterable

import numpy as np

from pathround.formats.common.cells import Cells
from pathround.formats.common.text import quoted
from pathround.model.notes import Note
from pathround.model.numbers import counted

_FIRST_LETTERS = frozenset("=+-@' \t\n")
"""Text that starts with anything else needs no closer look."""
_FORMULA = re.compile(r"'*\s*[=+\-@]")
"""Text that has apostrophes already gets one more, so that reading can always take one away."""
_NUMBER = r"[+-]?(?:[.,]?[0-9][0-9.,]*+(?:e[+-]?[0-9]++)?%?|inf(?:inity)?)"
_HARMLESS = re.compile(rf"\s*+(?:{_NUMBER}(?: [0-9.]++)*|-++|\+)\s*+", re.IGNORECASE)
"""Numbers with only a space between them, such as a junction's coordinates, are no formula. "-74 -40" would be one."""


def _needs_guard(text: str) -> bool:
    return _FORMULA.match(text) is not None and _HARMLESS.fullmatch(text) is None


class Guard:
    """A guard adds the apostrophes for one file, and remembers the texts that it has changed."""

    def __init__(self) -> None:
        self._guarded: dict[str, None] = {}
        """Its keys are a set that keeps their order."""

    def row(self, texts: Iterable[str]) -> list[str]:
        return [self._cell(text) if text and text[0] in _FIRST_LETTERS else text for text in texts]

    def _cell(self, text: str) -> str:
        if not _needs_guard(text):
            return text
        self._guarded[text] = None
        return f"'{text}"

    def notes(self) -> list[str]:
        if not self._guarded:
            return []
        count = counted(len(self._guarded), "text")
        first = quoted(next(iter(self._guarded)))
        note = Note(
            "formulas-guarded",
            f"Guarded {count} that a spreadsheet would take for a formula, starting with {first}, by a leading "
            "apostrophe. pathround reads the file without it.",
        )
        return [note]


def unguarded(cells: Cells) -> Cells:
    """Take off the apostrophes that a `Guard` has added, and no others."""
    with_apostrophe = np.flatnonzero((cells.octets[cells.starts] == ord("'")) & cells.filled)
    texts = cells.take(with_apostrophe).tolist()
    is_guarded = np.array([_needs_guard(text[1:]) for text in texts], bool)
    starts = cells.starts.copy()
    starts[with_apostrophe[is_guarded]] += 1
    return Cells(cells.data, starts, cells.ends)
