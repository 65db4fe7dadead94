"""The question: a network and all that the user asks of it, validated and in exact terms.

`api/question.py` makes one from the options. Every strategy and every audit takes one, and none changes it.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.network import Network
from pathround.model.previous import Previous
from pathround.model.rules.levels import Levels
from pathround.model.rules.rule import Rule
from pathround.model.terms import Choice, Mode
from pathround.model.trips import Trips
from pathround.runtime.monitor import Halt
from pathround.runtime.progress import Listener

_CAPS = ("max_weight", "max_distance")


@dataclass(frozen=True, kw_only=True, eq=False)
class Question:
    """A strategy that wants a variant, such as another unit, derives a new question from this one."""

    data: Dataset
    unit: Fraction | None = Fraction(1)
    """None leaves the choice to the run."""
    mode: Mode = Mode.WEAK
    choice: Choice | None = None
    """How the run is to choose the mode, if that is left to it. `mode` is then weak."""
    epsilon: Fraction | None = None
    """The error must be strictly below this many units."""
    precision: Fraction | None = None
    """The weights are snapped to multiples of this."""
    rules: tuple[Rule, ...] = ()
    between: Ints | None = None
    """If only the paths between some of the vertices count, those in rising order."""
    has_demand: bool = False
    """Whether a search is to spend its slack on the mean error."""
    trips: Trips | None = None
    """That demand, unless it is equal for all pairs."""
    previous: Previous | None = None
    slack: Fraction | None = None
    """By how many units the error may exceed the least that is found, if the user has said so."""
    explain: bool = False
    """Whether a proof that no rounding exists is to come with the demands that clash."""
    is_for_zones: bool = False
    """Whether the integers are for fares or a map, where fewer zones are better in any mode."""
    warnings: tuple[str, ...] = ()
    """What was doubtful in the input and in the options, in the words of their readers."""

    seed: int = 0
    workers: int = 1
    executor: Any = None
    """Where the sweeps run: a Dask client or address, a `concurrent.futures.Executor`, or None for threads."""
    listener: Listener | None = None
    is_counted: bool = False
    """Whether the user's limit is one of work, and not of time."""
    patience: float | None = None
    """A search ends after so many seconds without progress, or so much work where that is counted."""
    halt: Halt = field(default_factory=Halt)

    def at_unit(self, unit: Fraction) -> "Question":
        return replace(self, unit=unit)

    def in_mode(self, mode: Mode) -> "Question":
        return replace(self, mode=mode, choice=None)

    def with_rule(self, rule: Rule) -> "Question":
        return replace(self, rules=(*self.rules, rule))

    def with_levels(self, count: int) -> "Question":
        """With this number of levels in place of the one that it has."""
        levels = Levels(self.data, {"levels": count, "fixed": None})
        return replace(self, rules=tuple(levels if isinstance(rule, Levels) else rule for rule in self.rules))

    def with_warnings(self, warnings: Sequence[str]) -> "Question":
        return replace(self, warnings=(*self.warnings, *warnings))

    def in_private(self) -> "Question":
        """For a side step, such as the audit of a variant: it runs on this machine, and reports no progress."""
        return replace(self, executor=None, listener=None)

    @property
    def spends_slack(self) -> bool:
        """Whether some error may be traded for fewer changes or a lower mean."""
        return self.has_demand or self.previous is not None

    def rule_value(self, name: str) -> Any:
        """The value of the rule with this name, or None if it was not given."""
        return next((rule.value for rule in self.rules if rule.name == name), None)

    @property
    def caps(self) -> dict[str, int]:
        """The maxima that a chosen unit must fit the integers under, by the name of their rule."""
        caps = {name: self.rule_value(name) for name in _CAPS if self.rule_value(name) is not None}
        if (allowed := self.rule_value("allowed")) is not None:
            caps["max_weight"] = max(value for value in allowed if value <= caps.get("max_weight", value))
        return caps

    def network(self, rounded_sum: int = 0) -> Network:
        """The weights in ticks, on a grid that has room for the rules and for integers of this sum."""
        assert self.unit is not None, "a unit must be chosen first"
        forced_sum = sum(rule.least_sum for rule in self.rules)
        network = Network.of(self.data, self.unit, self.precision, max(rounded_sum, forced_sum))
        return replace(network, between=self.between, trips=self.trips)
