"""What every method of solving hands back."""

from dataclasses import dataclass

from pathround.model.arrays import Ints

SECOND = 100_000_000
"""The work that one core does in about a second. Work is counted and not timed, so that runs repeat."""


@dataclass(frozen=True)
class Outcome:
    """Errors and bounds are in ticks."""

    weights: Ints | None
    error: int | None
    lower_bound: int | None
    """Proven: no rounding has a smaller error. None means that no rounding meets the rules at any error."""


@dataclass(frozen=True)
class Answer:
    """What one slice of work on a set of rows has found, if anything."""

    work: int
    values: Ints | None = None
    """They meet the rows."""
    refuted_below: int | None = None
    """No values meet the rows with an error below this many ticks."""
