"""Line lists that give the length from each station to its neighbour, and no running total.

`lines` comes here if the title of the numbers is one such as "km from previous". The numbers are read by `totals`.
"""

from functools import cached_property
from itertools import pairwise

from pathround.formats.common.text import quoted
from pathround.formats.tables.table import Table
from pathround.formats.tables.titles import step_of
from pathround.formats.tables.totals import Hop, Totals
from pathround.model.errors import InputError
from pathround.model.notes import Note


class Steps:
    """The `numbers` in a `column`, taken as lengths along these `lines`, each of which is a list of rows."""

    def __init__(self, table: Table, column: int, numbers: Totals, lines: list[list[int]]) -> None:
        self._table = table
        self._title = table.header[column]
        self._numbers = numbers
        self._lines = lines
        self._lead_to_next = self._are_to_the_next()
        self.spare_rows = [line[-1] if self._lead_to_next else line[0] for line in lines]
        """The row at one end of each line, which has no neighbour on that side and so needs no number."""

    def _is_blank_or_zero(self, row: int) -> bool:
        return bool(self._numbers.missing[row]) or self._numbers.value(row) == 0

    def _are_to_the_next(self) -> bool:
        """Where the title does not say, the end of the lines that has no step does."""
        neighbour = step_of(self._title)
        if neighbour != "either":
            return neighbour == "next"
        start_empty = all(self._is_blank_or_zero(line[0]) for line in self._lines)
        end_empty = all(self._is_blank_or_zero(line[-1]) for line in self._lines)
        if start_empty == end_empty:
            raise InputError(
                f"{quoted(self._title)} could be from the previous station or to the next; "
                "put 'from previous' or 'to next' in the column's name"
            )
        return end_empty

    @cached_property
    def hops(self) -> list[Hop]:
        """The hops along all lines, but for those whose step is missing."""
        hops = []
        for line in self._lines:
            for start, end in pairwise(line):
                row = start if self._lead_to_next else end
                if self._numbers.missing[row]:
                    continue
                length = self._numbers.value(row)
                if length < 0:
                    raise InputError(f"{self._table.place(row)}: {quoted(self._title)} is negative")
                hops.append(Hop(start, end, row, length))
        return hops

    def warnings(self) -> list[str]:
        warnings: list[str] = []
        if step_of(self._title) == "either":
            words = "to next" if self._lead_to_next else "from previous"
            warnings.append(
                Note(
                    "shape-guessed",
                    f"{quoted(self._title)} was read as steps; '{words}' in the column's name confirms that.",
                )
            )
        if unused := [row for row in self.spare_rows if not self._is_blank_or_zero(row)]:
            side = "after" if self._lead_to_next else "before"
            warnings.append(
                Note(
                    "rows-ignored",
                    f"The step in {self._table.place(unused[0])} was ignored, as the line has no station {side} it; "
                    "to close a ring or join a branch, list that station too.",
                )
            )
        if zeros := [hop.row for hop in self.hops if hop.length == 0]:
            warnings.append(
                Note(
                    "zeros-guessed",
                    f"The 0 in {self._table.place(zeros[0])} was read as an edge of length 0; a new line needs a name "
                    "of its own, in a column 'line'.",
                )
            )
        return warnings
