"""Text that a spreadsheet would take for a formula. In a delimited file it gets a leading apostrophe."""

import re
from collections.abc import Iterable

import numpy as np

from pathround.formats.common.cells import Cells
from pathround.formats.common.text import quoted
from pathround.model.numbers import counted

_FIRST_LETTERS = frozenset("=+-@' \t\n")
# Text that has apostrophes already gets one more, so that reading can always take one away.
_FORMULA = re.compile(r"'*\s*[=+\-@]")
_NUMBER = r"[+-]?(?:[.,]?[0-9][0-9.,]*+(?:e[+-]?[0-9]++)?%?|inf(?:inity)?)"
# Numbers with only a space between them, such as a junction's coordinates, are no formula. "-74 -40" would be one.
_HARMLESS = re.compile(rf"\s*+(?:{_NUMBER}(?: [0-9.]++)*|-++|\+)\s*+", re.IGNORECASE)


def _needs_guard(text: str) -> bool:
    return _FORMULA.match(text) is not None and _HARMLESS.fullmatch(text) is None


class Guard:
    """It remembers the cells that it has changed."""

    def __init__(self) -> None:
        self._guarded: dict[str, None] = {}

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
        count, first = counted(len(self._guarded), "text"), quoted(next(iter(self._guarded)))
        return [
            f"Guarded {count} that a spreadsheet would take for a formula, starting with {first}, by a leading "
            "apostrophe. pathround reads the file without it."
        ]


def unguarded(cells: Cells) -> Cells:
    marked = np.flatnonzero((cells.octets[cells.starts] == ord("'")) & cells.filled)
    guarded = marked[np.array([_needs_guard(text[1:]) for text in cells.take(marked).tolist()], bool)]
    starts = cells.starts.copy()
    starts[guarded] += 1
    return Cells(cells.data, starts, cells.ends)
