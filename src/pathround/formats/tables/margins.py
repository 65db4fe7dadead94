"""The rows of a table that are no edges: the units under the header, totals, and blank rows.

People add these to a spreadsheet, and a total that is read as an edge would be a wrong one. `edge_table` and `lines`
call `margins` once they have chosen their columns.
"""

import math
import re

import numpy as np

from pathround.formats.common.decimals import is_missing, is_quantity
from pathround.formats.common.fields import Fields
from pathround.formats.common.weights import numbers_in
from pathround.formats.tables.roles import Roles
from pathround.model.arrays import Flags
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import counted

_UNIT = re.compile(
    r"(?:in )?(?:[kc]?m|mi|ft|[mµu]?s|secs?|mins?|h|hrs?|(?:kilo)?met(?:er|re)s?|miles?|feet|seconds|minutes|hours"
    r"|units?|(?:hh?:)?mm?:ss|hh?:mm)\.?|\([^\d()]{1,20}\)|\[[^\d\[\]]{1,20}\]",
    re.IGNORECASE,
)
"""This matches a known unit such as `km` or `in minutes`, or any short text without digits in brackets."""
_TOTAL = re.compile(
    r"\b(?:(?:sub-?)?totals?|totale|totaal|sum|summe|somme|suma|gesamt\w*|insgesamt)\b|合計|合计|итого", re.IGNORECASE
)
_DASHES = "-–—"
_MOST_TOTALS = 1000
"""Only so many rows that lack an end are searched for a word such as "total"."""
_SUM_TOLERANCE = 1e-3
"""A total may differ by this share from the sum of the numbers shown, which may have been rounded."""


def margins(table: Fields, roles: Roles, mark: str | None, *, last_may_sum: bool = True) -> tuple[Flags, list[str]]:
    """Return which rows are set aside, and the warnings that say so.

    `mark` is the decimal mark, if the user has stated it. With `last_may_sum`, the last row may be a total even though
    it has both ends.
    """
    aside = np.zeros(table.length, bool)
    if table.length < 2:
        return aside, []
    warnings: list[str] = []
    if _starts_with_units(table, roles):
        aside[0] = True
        warnings.append(Note("rows-ignored", f"The units in {table.place(0)} were not read as an edge."))

    has_source = table.cells(roles.source).filled
    has_target = table.cells(roles.target).filled
    has_weight = table.cells(roles.weight).filled
    lacking_an_end = np.flatnonzero(~(has_source & has_target) & has_weight & ~aside)
    for row in lacking_an_end[:_MOST_TOTALS].tolist():
        aside[row] = _is_labelled_total(table, roles, row)
    if not aside[-1] and _may_end_with_sum(table, roles, last_may_sum):
        aside[-1] = _ends_with_sum(table, roles.weight, mark, aside)
    total_rows = np.flatnonzero(aside[1:]) + 1
    warnings += about_totals(table, total_rows.tolist(), "an edge")

    # A typed table has nulls where a blank row was.
    is_blank = ~(has_source | has_target | has_weight)
    if is_blank.any():
        for column in range(len(table.header)):
            is_blank &= ~table.cells(column).filled
    return aside | is_blank, warnings


def names_a_total(text: str) -> bool:
    return _TOTAL.search(text) is not None


def is_about_equal(total: float, expected: float) -> bool:
    """Tell whether a number could be the total that a spreadsheet shows for this sum."""
    return math.isclose(total, expected, rel_tol=_SUM_TOLERANCE)


def about_totals(table: Fields, rows: list[int], noun: str) -> list[str]:
    """Return the warning that these rows of totals were not read as, say, "an edge"."""
    if not rows:
        return []
    count = counted(len(rows), "row of totals was", "rows of totals were")
    return [Note("rows-ignored", f"{count} not read as {noun}, starting at {table.place(rows[0])}.")]


def _texts_in(table: Fields, row: int) -> list[str]:
    return [table.cells(column)[row] for column in range(len(table.header))]


def _ends_in(table: Fields, roles: Roles, row: int) -> list[str]:
    return [table.cells(column)[row] for column in roles.ends]


def _starts_with_units(table: Fields, roles: Roles) -> bool:
    """Tell whether the first row has a unit for its weight, or has some text but neither a number nor an end."""
    weight = table.cells(roles.weight)[0]
    if _UNIT.fullmatch(weight):
        return True
    has_an_end = any(end.strip(_DASHES) for end in _ends_in(table, roles, 0))
    return not is_quantity(weight) and not has_an_end and any(_texts_in(table, 0))


def _is_labelled_total(table: Fields, roles: Roles, row: int) -> bool:
    """Tell whether some cell of the row has a word such as "total", and neither end has anything else."""
    is_labelled = any(map(names_a_total, _texts_in(table, row)))
    return is_labelled and all(not end or names_a_total(end) for end in _ends_in(table, roles, row))


def _may_end_with_sum(table: Fields, roles: Roles, may_have_ends: bool) -> bool:
    ends = _ends_in(table, roles, table.length - 1)
    if all(map(is_missing, ends)):
        return True
    return may_have_ends and any(_TOTAL.fullmatch(end.rstrip(":")) for end in ends)


def _ends_with_sum(table: Fields, column: int, mark: str | None, aside: Flags) -> bool:
    """Tell whether the last row's weight is the sum of two or more others."""
    try:
        numbers, _, _ = numbers_in(table, column, mark, aside)
        values = numbers.weights().floats()
    except InputError:
        return False
    return not numbers.missing[-1] and len(values) > 2 and is_about_equal(values[-1], values[:-1].sum())
