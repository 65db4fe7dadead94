"""Travel times as the exact quotients of lengths and speeds, and the measure of time that they are in.

`weights.weigh` calls this. A measure that a column's name suggests is only reported, and one that the user names
is applied.
"""

import re
from collections.abc import Hashable
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pathround.formats.common import columns
from pathround.formats.common.fields import Fields
from pathround.formats.common.options import Options, flag
from pathround.formats.common.text import listed, quoted
from pathround.model.arrays import Flags, Ints
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note
from pathround.model.numbers import Rationals, show


class _Measure(NamedTuple):
    name: str
    size: Fraction
    """In metres, or in metres a second."""
    spellings: str
    """A pattern for the last words of a column's name."""


_MILE = Fraction("1609.344")
_HOUR = 3600
_LENGTHS = (
    _Measure("m", Fraction(1), "m|met(?:er|re)s?"),
    _Measure("km", Fraction(1000), "kms?|kilomet(?:er|re)s?"),
    _Measure("ft", Fraction("0.3048"), "ft|feet"),
    _Measure("mi", _MILE, "mi|miles?"),
    _Measure("nmi", Fraction(1852), "nmi"),
)
_SPEEDS = (
    _Measure("m/s", Fraction(1), "m s|ms|mps"),
    _Measure("km/h", Fraction(1000, _HOUR), "km h|kmh|kph|kmph"),
    _Measure("mph", _MILE / _HOUR, "mph|mi h"),
    _Measure("kn", Fraction(1852, _HOUR), "kn|knots?"),
)
_TIMES = {1: "seconds", 60: "minutes", _HOUR: "hours"}
_INFINITE = ("inf", "infinity")
"""MATSim gives a link this speed if it takes no time."""


class Speeds(NamedTuple):
    """One column of speeds."""

    name: Hashable
    missing: Flags
    paces: Rationals
    """For each row, 1 over its speed."""

    @classmethod
    def of(cls, fields: Fields, options: Options, noun: str, aside: Flags) -> "Speeds":
        """`noun` is what messages call a row, and the rows `aside` are no edges."""
        column = columns.find(fields.header, options["speed"], "column" if noun == "row" else "attribute")
        name = fields.header[column]
        texts, codes = fields.cells(column).factorize()
        is_infinite = np.array([text.lower() in _INFINITE for text in texts], bool)[codes] & ~aside
        numbers = fields.numbers(column, options["decimal"], aside | is_infinite)
        try:
            speeds = numbers.weights()
        except InputError as error:
            raise type(error)(str(error).replace("the weight", f"the speed in {quoted(name)}", 1)) from None
        rows = np.flatnonzero(~numbers.missing)
        if not speeds.numerators.all():
            place = fields.place(int(rows[(speeds.numerators == 0).argmax()]))
            raise InputError(f"{place}: the speed in {quoted(name)} is 0, which gives no travel time")
        numerators = np.zeros(fields.length, speeds.denominators.dtype)
        denominators = np.ones(fields.length, speeds.numerators.dtype)
        numerators[rows] = speeds.denominators
        denominators[rows] = speeds.numerators
        return cls(name, numbers.missing & ~is_infinite & ~aside, Rationals(numerators, denominators))


class Times(NamedTuple):
    """The weights, their measure if it has a name, and what was guessed about that."""

    values: Rationals
    measure: str | None
    warnings: tuple[str, ...]


def travel_times(length_name: Hashable, lengths: Rationals, rows: Ints, speeds: Speeds, options: Options) -> Times:
    """`rows` has the row of each length."""
    times = lengths.times(speeds.paces.take(rows))
    if options["measures"] is not None:
        length, speed = _named(options)
        factor = length.size / speed.size
        return Times(times.times(Rationals.of([factor], str)), _TIMES[1], ())
    quotient = f"The weight is {quoted(length_name)} divided by {quoted(speeds.name)}"
    remedy = f"{flag(options, 'measures')} names the two measures, such as m,km/h, and gives seconds."
    guessed_length = _suggested(length_name, _LENGTHS)
    guessed_speed = _suggested(speeds.name, _SPEEDS)
    if guessed_length is None or guessed_speed is None:
        text = f"{quotient}, which is in the speed's measure of time only if both have one measure of length. {remedy}"
        return Times(times, None, (Note("measures-unknown", text),))
    seconds = guessed_length.size / guessed_speed.size
    measure = _TIMES.get(seconds.numerator) if seconds.denominator == 1 else None
    text = (
        f"{quotient}. By their names they are in {guessed_length.name} and {guessed_speed.name}, so it is in "
        f"{measure or f'steps of {show(seconds)} seconds'}. {remedy}"
    )
    return Times(times, measure, (Note("measures-guessed", text),))


def _suggested(name: Hashable, measures: tuple[_Measure, ...]) -> _Measure | None:
    words = " ".join(columns.words(name))
    return next((measure for measure in measures if re.search(rf"\b(?:{measure.spellings})$", words)), None)


def _named(options: Options) -> tuple[_Measure, _Measure]:
    length_text, _, speed_text = str(options["measures"]).partition(",")
    length = _suggested(length_text, _LENGTHS) if len(columns.words(length_text)) == 1 else None
    speed = _suggested(speed_text, _SPEEDS) if "," not in speed_text else None
    if length is None or speed is None:
        raise OptionError(
            f"{flag(options, 'measures')} is {quoted(options['measures'])}; give one of "
            f"{listed(measure.name for measure in _LENGTHS)}, a comma, and one of "
            f"{listed(measure.name for measure in _SPEEDS)}"
        )
    return length, speed
