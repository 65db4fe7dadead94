"""What every method of solving hands back."""

from dataclasses import dataclass

from pathround.model.arrays import Ints


@dataclass(frozen=True)
class Outcome:
    """Errors and bounds are in ticks."""

    weights: Ints | None
    error: int | None
    lower_bound: int | None
    """Proven: no rounding has a smaller error. None means that no rounding meets the rules at any error."""
