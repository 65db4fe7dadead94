"""The words that options and results are stated in."""

from enum import StrEnum


class Mode(StrEnum):
    """What a rounding promises about routes (the paper's Definition 1)."""

    OBLIVIOUS = "oblivious"
    """Only the error is bounded."""
    WEAK = "weak"
    """Every shortest path also stays shortest; new ties may appear."""
    STRONG = "strong"
    """No other path becomes shortest either."""


class Status(StrEnum):
    """What is known when a search ends."""

    OPTIMAL = "optimal"
    """A verified rounding, with a proof that none has a smaller error."""
    FEASIBLE = "feasible"
    """A verified rounding, perhaps not the best."""
    INFEASIBLE = "infeasible"
    """A proof that no rounding meets the rules."""
    UNKNOWN = "unknown"
    """Neither a rounding nor a proof."""


class Baseline(StrEnum):
    """Ways to round each edge by itself."""

    NEAREST = "nearest"
    FLOOR = "floor"
    CEIL = "ceil"
