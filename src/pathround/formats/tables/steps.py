"""Line lists that give the length from each station to its neighbour, and no running total."""

from functools import cached_property
from itertools import pairwise

from pathround.formats.common.text import quoted
from pathround.formats.tables.shapes import step_of
from pathround.formats.tables.table import Table
from pathround.formats.tables.totals import Hop, Totals
from pathround.model.errors import InputError


class Steps:
    def __init__(self, table: Table, column: int, numbers: Totals, lines: list[list[int]]) -> None:
        self._table, self._title, self._numbers, self._lines = table, table.header[column], numbers, lines
        self._lead_on = self._are_to_the_next()
        self.spare = [line[-1] if self._lead_on else line[0] for line in lines]
        """The row at one end of each line, which has no neighbour on that side."""

    def _is_nothing(self, row: int) -> bool:
        return bool(self._numbers.missing[row]) or self._numbers.value(row) == 0

    def _are_to_the_next(self) -> bool:
        if (side := step_of(self._title)) != "either":
            return side == "next"
        first, last = (all(self._is_nothing(line[end]) for line in self._lines) for end in (0, -1))
        if first == last:
            raise InputError(
                f"{quoted(self._title)} could be from the previous station or to the next; "
                "put 'from previous' or 'to next' in the column's name"
            )
        return last

    @cached_property
    def hops(self) -> list[Hop]:
        found = []
        for start, end in (pair for line in self._lines for pair in pairwise(line)):
            if self._numbers.missing[row := start if self._lead_on else end]:
                continue
            if (length := self._numbers.value(row)) < 0:
                raise InputError(f"{self._table.place(row)}: {quoted(self._title)} is negative")
            found.append(Hop(start, end, row, length))
        return found

    def warnings(self) -> list[str]:
        unused = [row for row in self.spare if not self._is_nothing(row)]
        zeros = [hop.row for hop in self.hops if hop.length == 0]
        side = "to next" if self._lead_on else "from previous"
        guess = f"{quoted(self._title)} was read as steps; '{side}' in the column's name confirms that."
        return [
            *([guess] if step_of(self._title) == "either" else []),
            *(
                f"The step in {self._table.place(row)} was ignored, as the line has no station "
                f"{'after' if self._lead_on else 'before'} it; to close a ring or join a branch, list that station too."
                for row in unused[:1]
            ),
            *(
                f"The 0 in {self._table.place(row)} was read as an edge of length 0; a new line needs a name of its "
                "own, in a column 'line'."
                for row in zeros[:1]
            ),
        ]
