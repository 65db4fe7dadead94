"""Choosing the column of weights, and reading it, for every format that has named columns or attributes.

The column holds numbers or durations. A second one may go with it: a remainder in a smaller unit, or the weights for
the way back. `direction.make_edges` makes edges of the resulting `Weights`.
"""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pathround.formats.common import columns, durations
from pathround.formats.common.compound import chain_warnings, remainder_of, without_remainders
from pathround.formats.common.decimals import Decimals, Place
from pathround.formats.common.fields import Fields, cells_of
from pathround.formats.common.options import REVERSE_ROUNDED, ROUNDED, Options, flag, switch
from pathround.formats.common.speeds import Speeds, travel_times
from pathround.formats.common.text import listed, quoted
from pathround.model.arrays import Flags, Ints
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note
from pathround.model.numbers import Rationals, counted

SECONDS = "seconds"
"""The measure of weights that were written as durations."""


@dataclass(frozen=True)
class Weights:
    """A value for each row that has a weight, and another for each row that has one for the way back."""

    name: Hashable
    values: Rationals
    rows: Ints
    """The row of each value, in ascending order."""
    reverse: Flags | None = None
    """Which values are for the way back, if there is a column for that."""
    reverse_name: Hashable = None
    closed: Flags | None = None
    """If there is such a column, whether each row lacks an arc in one direction or in both."""
    measure: str | None = None
    warnings: tuple[str, ...] = ()
    remainder_name: Hashable = None
    """The column that was added to this one, as chains are to miles."""
    speed_name: Hashable = None
    """The column that this one was divided by."""
    measures: str | None = None
    """Those of the two, if they were named."""

    @property
    def columns(self) -> dict[str, str]:
        """The names of the columns that were used, by their roles."""
        roles = {
            "weight" if self.speed_name is None else "length": self.name,
            "speed": self.speed_name,
            "measures": self.measures,
            "remainder": self.remainder_name,
            "reverse": self.reverse_name,
        }
        return {role: str(name) for role, name in roles.items() if name is not None}


class NumberColumn(NamedTuple):
    """A column of weights in which durations are read as seconds."""

    numbers: Decimals
    measure: str | None
    """`SECONDS`, if it has durations."""
    warnings: tuple[str, ...]
    """There is one if their layout took a guess."""


def choose_weight(fields: Fields, options: Options, *, ends: Sequence[int] = (), noun: str = "column") -> int | None:
    """Choose the column that the user names, else `weight`, else the only one that could be meant, if there is one."""
    header = fields.header
    if options["weight"] is not None:
        return columns.find(header, options["weight"], noun)
    free = [column for column in columns.titled_columns(header) if column not in ends]
    candidates = _named_as_weights(fields, free)
    if not candidates and noun == "column":
        quantities = [column for column in free if not columns.names_no_quantity(header[column])]
        candidates = _with_numbers(fields, quantities)
    candidates = without_remainders(fields, candidates)
    if len(candidates) > 1:
        raise InputError(
            f"several {noun}s could be the weight: {listed(header[column] for column in candidates)}; "
            f"choose one with {flag(options, 'weight')}"
        )
    return candidates[0] if candidates else None


def _named_as_weights(fields: Fields, free: list[int]) -> list[int]:
    """The best of the columns with a name such as `length` or `cost`, leaving out those for the way back."""
    header = fields.header
    named = [column for column in free if columns.names_a_weight(header[column])]
    reverse_columns = {columns.reverse_of(header, column) for column in named}
    named = [column for column in named if column not in reverse_columns]
    called_weight = [column for column in named if columns.matching([header[column]], "weight")]
    return called_weight or _with_numbers(fields, named) or named


def _with_numbers(fields: Fields, candidates: list[int]) -> list[int]:
    """The columns that hold numbers or, if none does, those that hold durations."""
    if numeric := list(filter(fields.is_numeric, candidates)):
        return numeric
    return [column for column in candidates if fields.is_numeric(column, or_timed=True)]


def weight_warnings(title: Hashable, options: Options) -> tuple[str, ...]:
    """The warning for a weight that was chosen for want of a better one."""
    if options["weight"] is not None or not isinstance(title, str):
        return ()
    doubt = columns.doubt_about(title)
    if doubt is None:
        return ()
    return (
        Note(
            "weight-guessed",
            f"{quoted(title)} was taken as the weight, though {doubt}. Name the weight with {flag(options, 'weight')}.",
        ),
    )


def weigh_attributes(fields: Fields, options: Options, noun: str = "edge", *, both_ways: bool = False) -> Weights:
    """Choose the attribute that holds the weights, and read it as `weigh` does."""
    if not fields.length:
        return Weights("weight", read_all([], fields.place), np.empty(0, np.int64))
    column = choose_weight(fields, options, noun="attribute")
    if column is None:
        advice = f"; name one of {listed(fields.header)} with {flag(options, 'weight')}" if fields.header else ""
        raise InputError(f"the weights are missing: no {noun} has an attribute 'weight'{advice}")
    doubts = weight_warnings(fields.header[column], options)
    return weigh(fields, column, options, noun, both_ways=both_ways, doubts=doubts)


def weigh(
    fields: Fields,
    column: int,
    options: Options,
    noun: str,
    *,
    both_ways: bool,
    aside: Flags | None = None,
    doubts: Iterable[str] = (),
) -> Weights:
    """Read the weights in a column. `noun` is what messages call a row.

    With `both_ways`, a column such as `reverse_cost` is read too. The rows `aside` are no edges. The `doubts` become
    the first warnings.
    """
    if aside is None:
        aside = np.zeros(fields.length, bool)
    if options["speed"] is not None:
        return _weigh_by_speed(fields, column, options, noun, aside, both_ways=both_ways)
    forward = numbers_in(fields, column, options["decimal"], aside)
    missing = forward.numbers.missing & ~aside
    skipped = skip_missing(missing, aside, fields.place, noun, fields.header[column], options)
    warnings = [*doubts, *forward.warnings, *skipped]

    reverse_column = None
    if both_ways and not options["undirected"]:
        reverse_column = columns.reverse_of(fields.header, column)
    if reverse_column is not None and _is_rounded_one_way(fields.header):
        warnings.append(
            Note(
                "direction-ignored",
                f"{quoted(fields.header[reverse_column])} was ignored, as the integers in '{ROUNDED}' were made "
                f"without it. Remove that column to read both directions; {switch(options, 'undirected')} confirms "
                "this reading.",
            )
        )
        reverse_column = None

    if reverse_column is None:
        weights = _weigh_one_way(fields, column, forward, options["decimal"])
    else:
        weights = _weigh_both_ways(fields, column, reverse_column, forward, options["decimal"], noun)
    return replace(weights, warnings=(*warnings, *weights.warnings))


def _weigh_by_speed(
    fields: Fields, column: int, options: Options, noun: str, aside: Flags, *, both_ways: bool
) -> Weights:
    speeds = Speeds.of(fields, options, noun, aside)
    if speeds.name == fields.header[column]:
        raise OptionError("the length and the speed must be two different columns")
    warnings = skip_missing(speeds.missing, aside, fields.place, noun, speeds.name, options)
    lengths = weigh(fields, column, {**options, "speed": None}, noun, both_ways=both_ways, aside=aside | speeds.missing)
    if lengths.measure is not None:
        raise InputError(f"{quoted(lengths.name)} holds durations, which are no lengths to divide by a speed")
    reverse_column = columns.reverse_of(fields.header, fields.header.index(speeds.name))
    if reverse_column is not None:
        text = f"{quoted(fields.header[reverse_column])} was ignored, as both directions take {quoted(speeds.name)}."
        warnings.append(Note("direction-ignored", text))
    times = travel_times(lengths.name, lengths.values, lengths.rows, speeds, options)
    all_warnings = (*warnings, *lengths.warnings, *times.warnings)
    return replace(
        lengths,
        values=times.values,
        measure=times.measure,
        warnings=all_warnings,
        speed_name=speeds.name,
        measures=options["measures"],
    )


def _is_rounded_one_way(header: Sequence[object]) -> bool:
    """Format version 1 has no integers for the way back, and its files must open as they were written."""
    return bool(columns.matching(header, ROUNDED)) and not columns.matching(header, REVERSE_ROUNDED)


def _weigh_one_way(fields: Fields, column: int, forward: NumberColumn, mark: str | None) -> Weights:
    """Give each row one weight, to which its remainder is added if there is a column for that."""
    name = fields.header[column]
    values = forward.numbers.weights()
    rows = np.flatnonzero(~forward.numbers.missing)
    remainder = remainder_of(fields, column, mark, forward.numbers.missing)
    if remainder is None:
        return Weights(name, values, rows, measure=forward.measure, warnings=tuple(chain_warnings(fields, column)))
    sums = (values[index] + remainder.shares[row] for index, row in enumerate(rows.tolist()))
    return Weights(
        name,
        Rationals.of(sums, str),
        rows,
        warnings=(remainder.note(fields, column),),
        remainder_name=fields.header[remainder.column],
    )


class _Direction(NamedTuple):
    """The weights for one direction. As in pgRouting, a negative one closes it."""

    numbers: Decimals
    """Those that are negative count as missing here."""
    is_negative: Flags


def _read_direction(fields: Fields, column: int, mark: str | None, left_out: Flags) -> _Direction:
    is_negative = numbers_in(fields, column, mark, left_out).numbers.negative()
    return _Direction(numbers_in(fields, column, mark, left_out | is_negative).numbers, is_negative)


def _weigh_both_ways(
    fields: Fields, column: int, reverse_column: int, forward: NumberColumn, mark: str | None, noun: str
) -> Weights:
    """Give each row a weight for each direction that is open, the forward one first."""
    left_out = forward.numbers.missing
    there = _read_direction(fields, column, mark, left_out)
    back = _read_direction(fields, reverse_column, mark, left_out)
    leads_there = ~there.numbers.missing
    leads_back = ~back.numbers.missing
    if not (leads_there | leads_back).any():
        raise InputError(f"every {noun} is closed in both directions, so the network is empty")

    reverse_name = fields.header[reverse_column]
    warnings = []
    if blanks := int((~leads_back & ~back.is_negative & ~left_out).sum()):
        subject = counted(blanks, f"{noun} has", f"{noun}s have")
        warnings.append(
            Note(
                "direction-guessed",
                f"{subject} nothing in {quoted(reverse_name)}, which was taken to mean no way back.",
            )
        )

    rows = np.append(np.flatnonzero(leads_there), np.flatnonzero(leads_back))
    values = there.numbers.weights().followed_by(back.numbers.weights())
    order = np.argsort(rows, kind="stable")
    return Weights(
        name=fields.header[column],
        values=values.take(order),
        rows=rows[order],
        reverse=order >= leads_there.sum(),
        reverse_name=reverse_name,
        closed=~(leads_there & leads_back) & ~left_out,
        measure=forward.measure,
        warnings=tuple(warnings),
    )


def numbers_in(fields: Fields, column: int, mark: str | None, without: Flags) -> NumberColumn:
    """Read a column of numbers or durations. `mark` and `without` are as in `Fields.numbers`."""
    numbers = fields.numbers(column, mark, without)
    stated_step = durations.stated_step(fields.header[column])
    timed = numbers.accept_durations(stated_step or 1)
    if not timed:
        return NumberColumn(numbers, None, ())
    ambiguous_row = next((row for row, text in timed.items() if durations.has_two_parts(text)), None)
    if ambiguous_row is None or stated_step is not None:
        return NumberColumn(numbers, SECONDS, ())
    guess = Note(
        "duration-guessed",
        f"{timed[ambiguous_row]} ({fields.place(ambiguous_row)}) was read as minutes and seconds, and the weights are "
        "in seconds. If it means hours and minutes, put h:mm in the column's name; m:ss confirms this reading.",
    )
    return NumberColumn(numbers, SECONDS, (guess,))


def skip_missing(missing: Flags, aside: Flags, place: Place, noun: str, name: object, options: Options) -> list[str]:
    """Refuse rows without a weight or, if the user has asked to skip them, return the warning that counts them."""
    if not missing.any():
        return []
    count = int(missing.sum())
    first = place(int(missing.argmax()))
    subject = counted(count, f"{noun} has", f"{noun}s have")
    lack = f"{subject} no weight in {name!r}"
    if (missing | aside).all():
        raise InputError(f"{first}: the weight is missing; {lack}, and none has one")
    if options["skip_missing"]:
        verb = "was" if count == 1 else "were"
        return [Note("weights-missing", f"{lack} and {verb} skipped, starting at {first}.")]
    is_file = options["suffix"] is not None
    remedy = f"--skip-missing leaves such {noun}s out" if is_file else f"fill in or remove such {noun}s"
    raise InputError(f"{first}: the weight is missing; {lack}; {remedy}")


def read_all(values: Iterable[object], place: Place, *, timed: bool = True) -> Rationals:
    """Read weights of which none may be missing: numbers, text in the standard notation and, if `timed`, durations."""
    cells = cells_of(values)
    numbers = Decimals(cells, place, native=np.ones(len(cells), bool))
    if timed:
        numbers.accept_durations(1)
    return numbers.all_weights()
