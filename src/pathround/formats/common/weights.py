"""Choosing the column of weights, and reading it: numbers or durations, and perhaps a second one for the way back."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from pathround.formats.common import columns, durations
from pathround.formats.common.compound import about_chains, remainder_of, without_remainders
from pathround.formats.common.decimals import Decimals, Place
from pathround.formats.common.fields import Fields, cells_of
from pathround.formats.common.options import REVERSE_ROUNDED, ROUNDED, Options, flag, switch
from pathround.formats.common.text import listed, quoted
from pathround.model.arrays import Flags, Ints
from pathround.model.errors import InputError
from pathround.model.numbers import Rationals, counted

SECONDS = "seconds"


@dataclass(frozen=True)
class Weights:
    """One for each row that has a weight, and another for each that has one for the way back."""

    name: Hashable
    values: Rationals
    rows: Ints
    """In ascending order."""
    reverse: Flags | None = None
    """Which are for the way back, if there is a column for that."""
    reverse_name: Hashable = None
    closed: Flags | None = None
    """Then also, for each row, whether it has no arc in one direction or in both."""
    measure: str | None = None
    warnings: tuple[str, ...] = ()
    remainder_name: Hashable = None
    """The column that was added to this one, as chains are to miles."""


def choose_weight(fields: Fields, options: Options, *, ends: Sequence[int] = (), noun: str = "column") -> int | None:
    """The column that the user names, else `weight`, else the only one that could be meant. None if there is none."""
    header = fields.header
    if options["weight"] is not None:
        return columns.find(header, options["weight"], noun)
    free = [at for at, title in enumerate(header) if at not in ends and title != "" and not columns.is_rounded(title)]
    named = [at for at in free if columns.names_a_weight(header[at])]
    ways_back = {columns.reverse_of(header, at) for at in named}
    named = [at for at in named if at not in ways_back]

    def is_timed(at: int) -> bool:
        return fields.is_numeric(at, or_timed=True)

    candidates = [at for at in named if columns.matching([header[at]], "weight")]
    candidates = candidates or list(filter(fields.is_numeric, named)) or list(filter(is_timed, named)) or named
    if not candidates and noun == "column":
        others = [at for at in free if not columns.names_no_quantity(header[at])]
        candidates = list(filter(fields.is_numeric, others)) or list(filter(is_timed, others))
    if len(candidates := without_remainders(fields, candidates)) > 1:
        raise InputError(
            f"several {noun}s could be the weight: {listed(header[at] for at in candidates)}; "
            f"choose one with {flag(options, 'weight')}"
        )
    return candidates[0] if candidates else None


def doubt_about(title: Hashable, options: Options) -> tuple[str, ...]:
    """The warning for a weight that was chosen for want of a better one."""
    if options["weight"] is not None or not isinstance(title, str) or not (doubt := columns.doubt_about(title)):
        return ()
    return (
        f"{quoted(title)} was taken as the weight, though {doubt}. Name the weight with {flag(options, 'weight')}.",
    )


def weigh_attributes(fields: Fields, options: Options, noun: str = "edge", *, both_ways: bool = False) -> Weights:
    """Choose the attribute and read it."""
    if not fields.length:
        return Weights("weight", read_all([], fields.place), np.empty(0, np.int64))
    if (column := choose_weight(fields, options, noun="attribute")) is None:
        keys = fields.header
        present = f"; name one of {listed(keys)} with {flag(options, 'weight')}" if keys else ""
        raise InputError(f"the weights are missing: no {noun} has an attribute 'weight'{present}")
    return weigh(fields, column, options, noun, both_ways=both_ways, doubts=doubt_about(fields.header[column], options))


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
    """With `both_ways`, a column such as `reverse_cost` is read too. The rows `aside` are no edges."""
    name, aside = fields.header[column], np.zeros(fields.length, bool) if aside is None else aside
    back = columns.reverse_of(fields.header, column) if both_ways and not options["undirected"] else None
    numbers, measure, guess = numbers_in(fields, column, options["decimal"], aside)
    warnings = (*doubts, *guess, *skip_missing(numbers.missing & ~aside, aside, fields.place, noun, name, options))
    if back is not None and _is_rounded_one_way(fields.header):
        warnings += (
            f"{quoted(fields.header[back])} was ignored, as the integers in '{ROUNDED}' were made without it. "
            f"Remove that column to read both directions; {switch(options, 'undirected')} confirms this reading.",
        )
        back = None
    if back is None:
        values, rows = numbers.weights(), np.flatnonzero(~numbers.missing)
        if (rest := remainder_of(fields, column, options["decimal"], numbers.missing)) is None:
            return Weights(name, values, rows, measure=measure, warnings=(*warnings, *about_chains(fields, column)))
        values = Rationals.of((values[at] + rest.shares[row] for at, row in enumerate(rows.tolist())), str)
        warnings += (rest.note(fields, column),)
        return Weights(name, values, rows, warnings=warnings, remainder_name=fields.header[rest.column])

    # As in pgRouting, a negative weight closes its direction.
    left_out, sides = numbers.missing, []
    for at in (column, back):
        closed = numbers_in(fields, at, options["decimal"], left_out)[0].negative()
        sides.append(numbers_in(fields, at, options["decimal"], left_out | closed)[0])
    there, home = (~side.missing for side in sides)
    if not (there | home).any():
        raise InputError(f"every {noun} is closed in both directions, so the network is empty")
    if blank := int((~home & ~closed & ~left_out).sum()):
        lack = counted(blank, f"{noun} has", f"{noun}s have")
        warnings += (f"{lack} nothing in {quoted(fields.header[back])}, which was taken to mean no way back.",)
    rows = np.append(np.flatnonzero(there), np.flatnonzero(home))
    order = np.argsort(rows, kind="stable")
    values = sides[0].weights().followed_by(sides[1].weights()).take(order)
    shut = ~(there & home) & ~left_out
    return Weights(name, values, rows[order], order >= there.sum(), fields.header[back], shut, measure, warnings)


def _is_rounded_one_way(header: Sequence[object]) -> bool:
    """Format version 1 has no integers for the way back, and its files must open as they were written."""
    return bool(columns.matching(header, ROUNDED)) and not columns.matching(header, REVERSE_ROUNDED)


def numbers_in(
    fields: Fields, column: int, mark: str | None, without: Flags
) -> tuple[Decimals, str | None, tuple[str, ...]]:
    """A column of weights, their measure if they are durations, and a warning if that took a guess."""
    numbers, step = fields.numbers(column, mark, without), durations.stated_step(fields.header[column])
    timed = numbers.accept_durations(step or 1)
    short = next((at for at, text in timed.items() if durations.has_two_parts(text)), None)
    if short is None or step is not None:
        return numbers, SECONDS if timed else None, ()
    guess = (
        f"{timed[short]} ({fields.place(short)}) was read as minutes and seconds, and the weights are in seconds. "
        "If it means hours and minutes, put h:mm in the column's name; m:ss confirms this reading."
    )
    return numbers, SECONDS, (guess,)


def skip_missing(missing: Flags, aside: Flags, place: Place, noun: str, name: object, options: Options) -> list[str]:
    """Refuse rows without a weight or, if the user has asked to skip them, return the warning that counts them."""
    if not missing.any():
        return []
    count, first = int(missing.sum()), place(int(missing.argmax()))
    lack = f"{counted(count, f'{noun} has', f'{noun}s have')} no weight in {name!r}"
    if (missing | aside).all():
        raise InputError(f"{first}: the weight is missing; {lack}, and none has one")
    if options["skip_missing"]:
        return [f"{lack} and {'was' if count == 1 else 'were'} skipped, starting at {first}."]
    remedy = "fill in or remove such {}s" if options["suffix"] is None else "--skip-missing leaves such {}s out"
    raise InputError(f"{first}: the weight is missing; {lack}; {remedy.format(noun)}")


def read_all(values: Iterable[object], place: Place, *, timed: bool = True) -> Rationals:
    """Weights of which none may be missing: numbers, text in the standard notation and, if `timed`, durations."""
    cells = cells_of(values)
    numbers = Decimals(cells, place, native=np.ones(len(cells), bool))
    if timed:
        numbers.accept_durations(1)
    return numbers.all_weights()
