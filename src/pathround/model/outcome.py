"""The outcome: what a search has established, as figures alone. Errors and bounds are in units.

Every strategy returns one, and may derive it from the outcomes of others. It has no status and no sentence;
`report/making.py` turns it into a `Result`.
"""

from dataclasses import dataclass, replace
from enum import Enum, auto
from fractions import Fraction

from pathround.model.arrays import Ints
from pathround.model.demands import Contradiction
from pathround.model.network import Network
from pathround.model.question import Question
from pathround.model.remarks import FellShort, Remark
from pathround.model.results import AuditFacts, check_bound


class Ending(Enum):
    """Why a search has ended."""

    SETTLED = auto()
    """It had nothing left to find: it has a proof, or a rounding that is good enough."""
    LIMIT = auto()
    """Its budget is spent, be that time or work."""
    DEADLINE = auto()
    """The time limit has passed, which was given beside a budget of work."""
    PATIENCE = auto()
    INTERRUPT = auto()


@dataclass(frozen=True, kw_only=True)
class NetworkFacts:
    """What a report says of the network that was searched."""

    unit: Fraction
    vertices: int
    edges: int
    components: int
    directed: bool
    snapped_to: Fraction | None
    between: int | None

    @classmethod
    def of(cls, network: Network) -> "NetworkFacts":
        return cls(
            unit=network.unit,
            edges=network.edges,
            directed=network.directed,
            snapped_to=network.snapped_to,
            between=None if network.between is None else len(network.between),
            **network.counts_as_given,
        )


@dataclass(frozen=True, eq=False)
class Verified:
    """Integers that have been verified to keep the mode's promise and all rules."""

    weights: Ints
    error: Fraction
    error_is_exact: bool = True
    """False where the error is a proven upper bound."""
    audit: AuditFacts | None = None
    """The full figures, if there was time for them."""


@dataclass(frozen=True)
class ChangesBound:
    """No rounding with an error of at most `error` changes fewer than `count` of the published integers."""

    count: int
    error: Fraction


@dataclass(frozen=True, kw_only=True, eq=False)
class Outcome:
    """The best rounding, the best bound, and why the search has ended."""

    question: Question
    """The question that is answered, at the unit and in the mode that the search has ended with."""
    network: NetworkFacts
    ending: Ending
    rounding: Verified | None = None
    lower_bound: Fraction | None = Fraction(0)
    """No rounding has a smaller error. None means that no rounding meets the rules at any error."""
    changes_bound: ChangesBound | None = None
    seconds: float = 0.0
    work: float = 0.0
    method: str = "none"
    nearest: AuditFacts | None = None
    """The audit of nearest rounding, by the mode alone."""
    nearest_breaks: tuple[Remark, ...] = ()
    """The rules that nearest rounding breaks."""
    contradiction: Contradiction | None = None
    mode_reason: Remark | None = None
    """Why the run chose its mode, if the choice was left to it."""
    shortfall: FellShort | None = None
    remarks: tuple[Remark, ...] = ()

    def __post_init__(self) -> None:
        check_bound(self.lower_bound, self.error)

    @property
    def error(self) -> Fraction | None:
        return None if self.rounding is None else self.rounding.error

    @property
    def meets_bound(self) -> bool:
        """Whether it has a rounding that no other can beat."""
        return self.rounding is not None and self.rounding.error == self.lower_bound

    @property
    def is_refuted(self) -> bool:
        """Whether it is proven that no rounding answers the question."""
        return self.rounding is None and self.ending is Ending.SETTLED

    @property
    def is_undecided(self) -> bool:
        """Whether it has neither a rounding nor a proof that there is none."""
        return self.rounding is None and self.ending is not Ending.SETTLED

    def with_remark(self, remark: Remark) -> "Outcome":
        return replace(self, remarks=(*self.remarks, remark))

    def with_rounding(self, weights: Ints, audit: AuditFacts) -> "Outcome":
        """With other integers for the same question, which the audit has passed. The bound still holds."""
        if not audit.valid:
            raise AssertionError(f"a rounding that replaces another fails its audit: {audit}")
        shortfall = None if self.shortfall is None else replace(self.shortfall, error=audit.error).if_worth_saying()
        return replace(self, rounding=Verified(weights, audit.error, audit.error_is_exact, audit), shortfall=shortfall)


@dataclass(frozen=True, eq=False)
class Survey:
    """The outcomes of one question at several units."""

    outcomes: tuple[Outcome, ...]
    seconds: float
    skipped: tuple[Fraction, ...]
    """The units that an interrupt has left untried."""
    work: float


@dataclass(frozen=True, eq=False)
class Judgement:
    """What the audit of given integers has established. It is to `check` what an outcome is to a search."""

    question: Question
    facts: AuditFacts
    remarks: tuple[Remark, ...] = ()
    work: float = 0.0
