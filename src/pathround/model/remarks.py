"""What a search or an audit has to tell the user beside its figures.

A remark holds figures only. `report/notes.py` has one sentence for each kind, and a test sees that none lacks one.
"""

from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction

from pathround.model.results import AuditFacts
from pathround.model.rules.rule import Rule
from pathround.model.terms import Mode
from pathround.runtime.progress import News


@dataclass(frozen=True)
class Remark(News):
    """The base of all kinds. Errors and lengths are in units."""


# About the run


@dataclass(frozen=True)
class LabelsTooLarge(Remark):
    """Hub labels were given up, as they would have passed so many bytes."""

    memory: int


@dataclass(frozen=True)
class ClusterFailed(Remark):
    """The sweeps went on locally. The cause is in Dask's words."""

    address: str
    cause: str


class SatFailure(Enum):
    """How the SAT process can be lost."""

    NOT_STARTED = auto()
    ENDED = auto()
    OUT_OF_MEMORY = auto()


@dataclass(frozen=True)
class SatProcessLost(Remark):
    """The prover went on without the SAT process, which was allowed so many bytes."""

    failure: SatFailure
    memory: int


@dataclass(frozen=True)
class LimitTooShort(Remark):
    """The time limit cannot cover one audit of the network."""

    limit: float
    needed: float | None
    """The seconds that an audit is estimated to take; None if it was cut short before any estimate."""
    only_for_routes: bool = False
    """Whether an audit would be far quicker in a mode that lets routes change."""
    is_work: bool = False
    """Whether the limit is one of work, and both figures are steps."""


@dataclass(frozen=True)
class MoreTime(Remark):
    """The user has given no time limit, and the network is so large that it gets these seconds."""

    limit: int


@dataclass(frozen=True)
class NoFareExplanation(Remark):
    """An explanation was asked for in fare mode, on a network in which paths have rivals."""


@dataclass(frozen=True)
class AuditInterrupted(Remark):
    """Ctrl-C has ended an audit before it had all its figures."""


@dataclass(frozen=True)
class FiguresSettled(News):
    """An audit that is still going on has settled some of these facts."""

    facts: AuditFacts


# About the input


@dataclass(frozen=True, kw_only=True)
class FloatNoise(Remark):
    """Lengths that were surely meant to be equal differ in the last digits of a float."""

    opposite_arcs: int
    """The pairs of opposite arcs that differ so."""
    routes: int
    """The pairs of routes that were found to differ so."""
    example: str | None
    """The place in the input of an edge on one of those routes."""
    precision: Fraction
    """The step that made the most of them tie."""
    tried: int
    tied: int


@dataclass(frozen=True, kw_only=True)
class EntriesShortened(Remark):
    """So many true weights break the triangle inequality, which the integers are to keep."""

    count: int
    worst: str
    """The place in the input of the one that is shortened most."""
    most: Fraction
    mean: Fraction
    unit: Fraction


# About the integers


@dataclass(frozen=True)
class AllZero(Remark):
    """Every edge is rounded to 0."""


@dataclass(frozen=True)
class OnlyZeroFound(Remark):
    """The search has found only the rounding that sets every edge to 0, and so returns none."""


@dataclass(frozen=True)
class Stretched(Remark):
    """The error is many times nearest rounding's."""

    by_cap: bool
    """Whether the cap on distances accounts for that."""


@dataclass(frozen=True)
class OtherUnitFits(Remark):
    """Integers that are checked at one unit lie close to the weights at another."""

    asked: Fraction
    evident: Fraction


@dataclass(frozen=True)
class FaresAtOtherUnit(Remark):
    """A feed is checked at another unit than this one, which its fares were made at."""

    unit: Fraction
    measure: str


@dataclass(frozen=True)
class StaysUltrametric(Remark):
    """A tree is ultrametric before and after rounding, though that was not asked for."""


@dataclass(frozen=True)
class NoLongerUltrametric(Remark):
    """A tree is ultrametric, but on the integers these two tips have different depths."""

    names: tuple[str, str]
    depths: tuple[int, int]


@dataclass(frozen=True)
class RuleBroken(Remark):
    """Nearest rounding breaks so many constraints of a rule."""

    rule: Rule
    count: int


@dataclass(frozen=True)
class PathRuleBroken(Remark):
    """The same for a rule on all paths, whose constraints are too many to count."""

    failure: str
    """The worst case, as the rule has worded it for the audit."""


@dataclass(frozen=True)
class WalksKeptAtZero(Remark):
    """So many walks within station complexes count 0, at the cost of a larger error."""

    walks: int
    free_error: Fraction
    """The error where they are free to count."""
    unit: Fraction


@dataclass(frozen=True)
class OnlyMended(Remark):
    """The published integers were mended and verified, as there was no time for a search."""


@dataclass(frozen=True)
class NoTimeToSpend(Remark):
    """The search was for the least error alone, as the network is too large for the further aims in this time."""


@dataclass(frozen=True)
class PreviousUnused(Remark):
    """At this unit of a scan, the published integers were left aside, as they were made at another."""


# About the choice of a mode


@dataclass(frozen=True)
class ModeAsPublished(Remark):
    """The mode is that of the published integers."""

    mode: Mode


@dataclass(frozen=True)
class ModesUncompared(Remark):
    """The run has ended before it could try weak mode."""


@dataclass(frozen=True)
class TooLargeForRoutes(Remark):
    """There is no time to verify all pairs, as weak mode must."""


@dataclass(frozen=True)
class NeitherMode(Remark):
    """No rounding exists even in distance mode."""


@dataclass(frozen=True)
class RoutesKept(Remark):
    """Weak mode was chosen."""

    distance_mode_error: Fraction | None
    """What it was compared with; None if the demand on the error was the only test."""


@dataclass(frozen=True, kw_only=True)
class RoutesGivenUp(Remark):
    """Distance mode was chosen, as no weak rounding is known with an error up to the `ceiling`."""

    ceiling: Fraction | None
    is_nearest_error: bool
    """Whether the ceiling is nearest rounding's error."""
    is_proven: bool


@dataclass(frozen=True)
class FaresCloser(Remark):
    """Fare mode was chosen, as it has done clearly better than the `rival`, which had been chosen before."""

    rival: Mode
    rival_error: Fraction | None
    rival_reason: Remark | None
    """Why routes were given up, if the rival is distance mode."""


@dataclass(frozen=True, kw_only=True)
class FellShort(Remark):
    """What the user's mode has reached, beside nearest rounding and short searches in looser modes."""

    mode: Mode
    error: Fraction | None = None
    nearest_error: Fraction | None = None
    nearest_keeps_rules: bool = False
    distance_mode_error: Fraction | None = None
    fare_mode_error: Fraction | None = None
    distance_mode_cannot_help: bool = False
    """Whether it is proven that the rules alone force this error."""

    @property
    def is_far(self) -> bool:
        """Whether a looser mode has a rounding, and this one has none or a far larger error."""
        reached = [error for error in (self.distance_mode_error, self.fare_mode_error) if error is not None]
        return bool(reached) and (self.error is None or min(reached) < far_below(self.error))

    @property
    def is_above_nearest(self) -> bool:
        return self.error is None or self.nearest_error is None or self.error > self.nearest_error

    def if_worth_saying(self) -> "FellShort | None":
        return self if self.is_far or (self.mode is Mode.WEAK and self.is_above_nearest) else None


def far_below(error: Fraction) -> Fraction:
    """An error in units is far above any that is less than this: than its half, and than two units less."""
    return min(error / 2, error - 2)


# About the choice of a unit


@dataclass(frozen=True)
class UnitAsPublished(Remark):
    """The unit is that of the published integers."""

    unit: Fraction


@dataclass(frozen=True)
class UnitLeavesRoom(Remark):
    """The unit is the finest that leaves room under the caps, and no rule depends on it."""

    unit: Fraction
    caps: tuple[int, ...]


@dataclass(frozen=True)
class UnitSuitsLevels(Remark):
    """The unit is so fine that the levels can lie wherever they are wanted."""

    unit: Fraction


@dataclass(frozen=True)
class NoUnitHelps(Remark):
    """The rules that clash do not depend on the unit."""


@dataclass(frozen=True, kw_only=True)
class UnitsClimbed(Remark):
    """Ever coarser units were tried, from the `first` to the `last`."""

    first: Fraction
    last: Fraction
    caps: tuple[int, ...]
    last_fits: bool
    undecided: tuple[Fraction, ...]
    """Those at which time ran out. All others but the last are proven to have no rounding."""
    coarser_untried: bool


@dataclass(frozen=True)
class UnitUntried(Remark):
    """A scan had no time left for this unit."""
