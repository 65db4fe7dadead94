"""What a run tells of itself while it lasts.

The `Monitor` sends these states to a `Listener`, and `report/progress.py` words them for the user's callback.
"""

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
    """What the run is doing."""
    seconds: float
    """The time since the run began, without that spent compiling."""
    error: Fraction | None = None
    """The error of the best rounding so far, in units."""
    lower_bound: Fraction | None = None
    """The best bound so far, in units."""
    remaining: float | None = None
    """Estimated seconds until the stage ends."""
    note: str | None = None
    """A warning that should be shown now. It is also among the result's notes."""
    finding: str | None = field(default=None, kw_only=True)
    """What `check` has just settled, ahead of its other figures."""
    rounding: Callable[[], list[int] | None] = field(default=lambda: None, kw_only=True, repr=False, compare=False)
    """Call it for the best verified integers so far, or None if there are none yet."""


@dataclass(frozen=True)
class UnitProgress(Progress):
    """The state of one of several runs, each at a unit of its own."""

    unit: Fraction = Fraction(1)


class News:
    """Something that the user should hear before the run ends. `model/remarks.py` has the kinds."""


Listener = Callable[[Progress, News | None], None]
"""Hears a state that has no words in it yet, and the news that comes with it."""
