"""What a run tells of itself while it lasts."""

from collections.abc import Callable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Literal

Stage = Literal["compiling", "preparing", "labelling", "measuring", "auditing", "searching", "polishing", "explaining"]
Reporter = Callable[[float], None] | None
"""Hears what share of some work is done."""
Begin = Callable[[Stage, float], Reporter]
"""Hears that a stage begins, and the seconds that it may take."""


@dataclass(frozen=True)
class Progress:
    """The state of a run, as passed to a `progress` callback, possibly from another thread."""

    stage: Stage
    seconds: float
    error: Fraction | None = None
    lower_bound: Fraction | None = None
    remaining: float | None = None
    """Estimated seconds until the stage ends."""
    note: str | None = None
    """A warning that should be shown now. It is also among the result's notes."""
    finding: str | None = field(default=None, kw_only=True)
    """What `check` has just settled, ahead of its other figures."""


@dataclass(frozen=True)
class UnitProgress(Progress):
    """The state of one of several runs."""

    unit: Fraction = Fraction(1)
