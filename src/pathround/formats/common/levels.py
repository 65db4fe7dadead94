"""Levels: the position of each edge's integer in a rising table of the integers that may be used.

They are written as `level`, after `rounded`. That name is also common among the attributes of streets, so
`are_positions` tells the levels of an earlier output from values of the user's own.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from pathround.formats.common.decimals import is_missing
from pathround.formats.common.options import CLOSED, LEVEL, ROUNDED
from pathround.formats.common.text import quoted
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError
from pathround.model.numbers import exact, whole

EdgeIntegers = Mapping[str, Sequence[int]]
"""What the edges gain, by title: `rounded`, and then `level` if there are levels."""
RowIntegers = dict[str, list[int | None]]
"""The same for the rows of an input, with any columns for the way back. None stands for a blank."""
LevelCells = tuple[str, str]
"""What a row of an input has as its integer, and as its level."""


class Levels(NamedTuple):
    """The integers that may be used, in rising order, and each edge's position among them."""

    table: Sequence[int]
    of_edges: Sequence[int]


def levels_of(data: Dataset, rounded: Sequence[int], levels: Iterable[int] | None) -> Levels | None:
    """Look up each edge's integer in the table `levels`, if there is one."""
    if levels is None:
        return None
    table = _checked_table(levels)
    level_of = {integer: level for level, integer in enumerate(table)}
    for edge, integer in enumerate(rounded):
        if integer not in level_of:
            raise InputError(f"{data.place(edge)} is rounded to {integer}, which is not one of the levels")
    return Levels(table, [level_of[integer] for integer in rounded])


def _checked_table(levels: object) -> list[int]:
    if not isinstance(levels, Iterable) or isinstance(levels, str | bytes):
        raise InputError(f"the levels must be a sequence of integers in rising order, not {quoted(levels)}")
    table = [whole(value, "one of the levels") for value in levels]
    for earlier, later in pairwise(table):
        if later <= earlier:
            raise InputError(f"the levels must rise strictly, but {later} follows {earlier}")
    return table


def edge_integers(rounded: Sequence[int], levels: Levels | None) -> EdgeIntegers:
    if levels is None:
        return {ROUNDED: rounded}
    return {ROUNDED: rounded, LEVEL: levels.of_edges}


def are_positions(rows: Iterable[LevelCells]) -> bool:
    """Tell whether some rising table of non-negative integers has each row's integer at that row's level.

    A row that is blank or closed must have no level, and every other row must have one.
    """
    pairs = set()
    try:
        for integer_text, level_text in set(rows):
            if is_missing(level_text) and (is_missing(integer_text) or exact(integer_text, ROUNDED) == CLOSED):
                continue
            pairs.add((whole(integer_text, ROUNDED), whole(level_text, LEVEL)))
    except InputError:
        return False

    # The table may have unused values, but each needs an integer of its own.
    below_the_table = (-1, -1)
    for (integer, level), (next_integer, next_level) in pairwise([below_the_table, *sorted(pairs)]):
        if not 0 < next_level - level <= next_integer - integer:
            return False
    return bool(pairs)
