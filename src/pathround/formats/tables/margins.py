"""Rows of a table that are no edges: the units under the header, totals, and blanks."""

import math
import re

import numpy as np

from pathround.formats.common.decimals import is_missing, is_quantity
from pathround.formats.common.fields import Fields
from pathround.formats.common.weights import numbers_in
from pathround.model.arrays import Flags
from pathround.model.errors import InputError
from pathround.model.numbers import counted

_UNIT = re.compile(
    r"(?:in )?(?:[kc]?m|mi|ft|[mµu]?s|secs?|mins?|h|hrs?|(?:kilo)?met(?:er|re)s?|miles?|feet|seconds|minutes|hours"
    r"|units?|(?:hh?:)?mm?:ss|hh?:mm)\.?|\([^\d()]{1,20}\)|\[[^\d\[\]]{1,20}\]",
    re.I,
)
_TOTAL = re.compile(
    r"\b(?:(?:sub-?)?totals?|totale|totaal|sum|summe|somme|suma|gesamt\w*|insgesamt)\b|合計|合计|итого", re.I
)
_MOST_TOTALS = 1000


def margins(
    table: Fields, roles: tuple[int, int, int], mark: str | None, *, last_may_sum: bool = True
) -> tuple[Flags, list[str]]:
    """Which rows are set aside, and the warnings that say so. If `last_may_sum`, even one that has both ends."""
    aside, warnings = np.zeros(table.length, bool), []
    if table.length < 2:
        return aside, []
    *ends, weight = map(table.cells, roles)
    is_endless = not is_quantity(weight[0]) and not any(end[0].strip("-–—") for end in ends)
    if _UNIT.fullmatch(weight[0]) or (is_endless and any(table.cells(at)[0] for at in range(len(table.header)))):
        aside[0] = True
        warnings.append(f"The units in {table.place(0)} were not read as an edge.")
    open_ended = np.flatnonzero(~(ends[0].filled & ends[1].filled) & weight.filled & ~aside)
    for row in open_ended[:_MOST_TOTALS].tolist():
        labels = (table.cells(at)[row] for at in range(len(table.header)))
        aside[row] = any(map(_TOTAL.search, labels)) and all(not end[row] or _TOTAL.search(end[row]) for end in ends)
    last = table.length - 1
    texts = [end[last] for end in ends]
    is_labelled = last_may_sum and any(_TOTAL.fullmatch(text.rstrip(":")) for text in texts)
    if not aside[last] and (all(map(is_missing, texts)) or is_labelled):
        aside[last] = _is_the_sum(table, roles[2], mark, aside)
    warnings += about_totals(table, (np.flatnonzero(aside[1:]) + 1).tolist(), "an edge")
    blank = ~(ends[0].filled | ends[1].filled | weight.filled)
    for at in range(len(table.header) if blank.any() else 0):  # A typed table has nulls where a blank row was.
        blank &= ~table.cells(at).filled
    return aside | blank, warnings


def names_a_total(text: str) -> bool:
    return _TOTAL.search(text) is not None


def about_totals(table: Fields, rows: list[int], noun: str) -> list[str]:
    count = counted(len(rows), "row of totals was", "rows of totals were")
    return [f"{count} not read as {noun}, starting at {table.place(row)}." for row in rows[:1]]


def _is_the_sum(table: Fields, column: int, mark: str | None, aside: Flags) -> bool:
    """Whether the last row's weight is the sum of the others."""
    try:
        numbers = numbers_in(table, column, mark, aside)[0]
        values = numbers.weights().floats()
    except InputError:
        return False
    return not numbers.missing[-1] and len(values) > 2 and math.isclose(values[:-1].sum(), values[-1], rel_tol=1e-3)
