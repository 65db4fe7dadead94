"""What all text about results shares: the layout of a line, and numbers that stay true when they are shortened.

A line is a label, padded to one width, and what there is to say under it.
"""

import html
import math
from collections.abc import Callable, Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Context, Decimal
from fractions import Fraction

from pathround.model.numbers import show
from pathround.model.terms import Mode

LABEL_WIDTH = 10
_DIGITS = 5
"""The significant digits of a limit."""
_LARGEST_WHOLE = 10**15
"""Below this, a limit keeps all digits before its point."""

Spelling = Callable[[str, object], str]
"""Writes an option with its value the way that the reader would type it."""
Shortening = Callable[[Fraction], str]

PROMISES = {
    Mode.WEAK: "Every shortest path stays shortest; new ties may appear.",
    Mode.STRONG: "The shortest paths are exactly the same, ties included.",
    Mode.DISTANCE: "Routes may change, but every distance on the integers is within the error.",
    Mode.FARE: "Every distance on the integers is within the error; nothing is promised of any route.",
    Mode.OBLIVIOUS: "Nothing is promised about routes.",
}


def line(label: str, text: str) -> str:
    return f"{label:<{LABEL_WIDTH}}{text}"


def paragraph(label: str, texts: Sequence[str]) -> list[str]:
    """Several lines under one label."""
    return [line("" if position else label, text) for position, text in enumerate(texts)]


def at_most(value: Fraction) -> str:
    """A limit in few digits, rounded up so that the sentence it stands in remains true."""
    return _shortened(value, ROUND_CEILING)


def at_least(value: Fraction) -> str:
    """Like `at_most`, rounded down."""
    return _shortened(value, ROUND_FLOOR)


def _shortened(value: Fraction, rounding: str) -> str:
    digits = _DIGITS
    if value < _LARGEST_WHOLE:
        digits = max(digits, len(str(math.floor(value))))
    context = Context(prec=digits, rounding=rounding)
    return show(Fraction(context.divide(Decimal(value.numerator), Decimal(value.denominator))), digits)


def as_typed(value: Fraction) -> str:
    """An option's value, exactly, so that it can be given again: 0.5, but 1/3."""
    text = show(value, 20)
    return text if Fraction(text) == value else str(value)


def in_units(value: Fraction, write: Shortening = at_most) -> str:
    number = write(value)
    return "1 unit" if number == "1" else f"{number} units"


def as_length(value: Fraction, unit: Fraction, write: Shortening = at_most) -> str:
    """A length in units, and in the user's measure where that is another number."""
    if unit == 1 or not value:
        return in_units(value, write)
    return f"{in_units(value, write)} ({write(value * unit)} in your measure)"


def as_keyword(name: str, value: object) -> str:
    return f"{name}={value!r}"


def level_bits(levels: int) -> int:
    """The bits that tell so many levels apart."""
    return (levels - 1).bit_length()


def a_rounding(mode: Mode) -> str:
    article = "an" if mode[0] in "aeiou" else "a"
    return f"{article} {mode} rounding"


def as_html(lines: Sequence[str]) -> str:
    """The same lines as a table, for a notebook."""
    style = 'style="text-align:left;vertical-align:top"'
    rows = []
    for text in lines:
        label = html.escape(text[:LABEL_WIDTH].strip())
        rows.append(f"<tr><th {style}>{label}</th><td {style}>{html.escape(text[LABEL_WIDTH:])}</td></tr>")
    return f"<table>{''.join(rows)}</table>"
