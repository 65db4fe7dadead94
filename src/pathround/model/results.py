"""The fields of what `round_weights` and `check` return. Lengths and errors are in units.

`report/results.py` adds the ways to show them, and `report/making.py` is the one place where they are filled in.
"""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal

from pathround.model.constraint import Constraint
from pathround.model.dataset import Dataset
from pathround.model.notes import coded
from pathround.model.terms import Mode, Status
from pathround.runtime.moved import forwarding

StopReason = Literal["proof", "found", "time", "work", "patience", "interrupt"]


@dataclass(frozen=True)
class Route:
    """A path, with its length before and after rounding."""

    vertices: tuple[Hashable, ...]
    edges: tuple[int, ...]
    """Positions among the input's edges, which tell parallel edges apart."""
    length: Fraction
    rounded: int

    @property
    def error(self) -> Fraction:
        """The signed change in length."""
        return self.rounded - self.length


@dataclass(frozen=True)
class RouteChange:
    """Two routes between the same ends: `old` is shortest on the true weights, `new` on the rounded ones."""

    old: Route
    new: Route


@dataclass(frozen=True)
class Reason(Constraint):
    """One constraint of a contradiction, in the user's words."""

    text: str
    paths: tuple[tuple[Hashable, ...], ...]
    """By vertex name: the path; the shortest route, its rival and any `others`; or the ends of each edge concerned."""


@dataclass(frozen=True)
class Explanation:
    """Demands that no non-negative integers meet together."""

    reasons: tuple[Reason, ...]
    minimal: bool
    """Whether the rest can be met once any one of them is dropped. False if time ran out first."""


@dataclass(frozen=True)
class Shortfall:
    """That weak mode has not beaten nearest rounding, or that any mode has ended far above a looser one."""

    text: str
    """The warning, which is also among the result's notes."""
    distance_mode_error: Fraction | None
    """The error of a verified distance rounding from a short search; None if that found none, or was not made."""
    is_far: bool = False
    """Whether distance or fare mode has done far better. That is also given as a Python warning."""


@dataclass(frozen=True)
class Change:
    """An edge whose published integer has changed."""

    edge: int
    """Its position among the input's edges."""
    source: Hashable
    target: Hashable
    old: int
    new: int


@dataclass(frozen=True, kw_only=True)
class Facts:
    """What an audit and a result both say about the question that was asked."""

    mode: Mode
    """What is promised about routes."""
    unit: Fraction
    """The length that one integer stands for."""
    vertices: int
    edges: int
    components: int
    directed: bool
    epsilon: Fraction | None = None
    relative: Fraction | None = None
    max_detour: Fraction | None = None
    snapped_to: Fraction | None = None
    """The grid that weights were moved to, in the user's measure; None if they are exactly as given."""
    between: int | None = None
    """If the promise and all figures are only about the paths between some vertices, the number of those."""
    levels: list[int] | None = field(default=None, repr=False, hash=False)
    """Under the rule `levels`, the different integers in rising order. An edge's *level* is its position here."""
    notes: tuple[str, ...] = field(default=(), compare=False)
    """Warnings about the input and the run."""
    seed: int = field(default=0, repr=False, compare=False)
    input_sha256: str | None = field(default=None, repr=False, compare=False)
    """The digest of the file that the network was read from; None for a network that was given in memory."""
    work: float = field(default=0.0, repr=False, compare=False)
    """The work that the call has spent, in the steps of the option `work`. An audit within a result has 0."""

    @property
    def coded_notes(self) -> list[dict[str, str]]:
        """Each of the `notes` as its `code`, which never changes, and its `text`."""
        return coded(self.notes)


@dataclass(frozen=True, kw_only=True)
class AuditFacts(Facts):
    """The verdict on one rounding, and the figures that roundings are compared by."""

    valid: bool
    """Whether the integers keep the promise of the mode, and all rules."""
    error: Fraction
    """The largest change in length over all shortest paths, ties included; in distance mode, or in any distance.

    In fare mode it is `distance_error` alone.
    """
    distance_error: Fraction = Fraction(0)
    """The largest difference between a distance on the integers and the true one."""
    distance_route: RouteChange | None = field(default=None, repr=False)
    """A pair of vertices that shows it: the difference is `new.rounded - old.length`."""
    failures: tuple[str, ...] = ()
    """One sentence for each rule that is broken."""
    worst_path: Route | None = field(default=None, repr=False)
    """The shortest path whose length changes most. None in fare mode, where `distance_route` shows the error."""
    changed_pairs: int = 0
    """Pairs (ordered ones if directed) that lost a shortest path or, in strong mode, gained one."""
    pairs: int = 0
    """Pairs that a path joins."""
    changed_route: RouteChange | None = field(default=None, repr=False)
    """One of the pairs whose route changed."""
    worst_detour: Fraction = Fraction(0)
    """How much longer, in true length, a route that is shortest on the rounded weights can be."""
    detour_route: RouteChange | None = field(default=None, repr=False)
    """The pair that has the worst detour."""
    detour_is_exact: bool = True
    """False where edges rounded to 0 form too many cycles to enumerate: `worst_detour` is then a lower bound."""
    mean_error: Fraction = Fraction(0)
    """How far a trip's distance on the integers is from the true one, on average over the demand or over all pairs."""
    bias: Fraction | None = Fraction(0)
    """The share by which those distances together exceed the true ones. None if only the true ones are all 0."""
    median_error: Fraction = Fraction(0)
    p95_error: Fraction = Fraction(0)
    """Half of the trips, and 95 in 100, are off by no more than these."""
    quantiles_are_exact: bool = True
    """False where those two come from a sample of the pairs."""
    largest_weight: int = 0
    """The largest of the integers."""
    longest_distance: int = 0
    """The largest distance on the rounded weights."""
    differs_from_nearest: int = 0
    """The number of edges whose integer is not the nearest."""
    largest_difference: int = 0
    """The most by which an integer differs from the nearest."""
    sampled: int | None = None
    """The number of sources that were swept, if not all were."""
    scaled: bool = False
    """Whether the counts of pairs are scaled up from those sources. If not, they are of the ordered pairs seen."""
    estimated: tuple[str, ...] = ()
    """The figures that come from a sample of sources. A largest one is then a lower bound."""
    proven: bool = True
    """False for a pass that has not been shown for all pairs."""
    error_is_exact: bool = True
    distance_error_is_exact: bool = True
    """False where the figure is `estimated`, or else is a proven upper bound."""

    @property
    def overall_error(self) -> Fraction:
        """The error that these integers have in distance mode; after an audit in fare mode, in that mode."""
        return max(self.error, self.distance_error)


@dataclass(frozen=True, kw_only=True)
class ResultFacts(Facts):
    """What a search has established."""

    status: Status
    """Whether there is a rounding, and what is proven."""
    weights: list[int] | None = field(repr=False)
    """The integers, in the order of the input's edges."""
    error: Fraction | None
    """The largest change in length over all shortest paths; in distance mode, or in any distance.

    In fare mode it is that of the distances alone.
    """
    error_is_exact: bool = True
    """False where `error` is a proven upper bound."""
    lower_bound: Fraction | None
    """No rounding that meets the rules has a smaller error. None if no rounding meets them at any error."""
    seconds: float
    """The time that the search took, without that spent compiling."""
    stopped: StopReason
    """Why the search ended. "found" means that a rounding met `epsilon`."""
    method: str
    """What has searched: "tree", "ring", "exhaustive search", "local search and SAT", "nearest rounding" or "none"."""
    audit: AuditFacts | None = field(default=None, repr=False)
    """The full figures for `weights`; None without weights, or if there was no time left for them."""
    nearest: AuditFacts | None = field(default=None, repr=False)
    """The same for nearest rounding, judged by the mode alone."""
    nearest_breaks: tuple[str, ...] = ()
    """One clause for each rule that nearest rounding breaks."""
    explanation: Explanation | None = field(default=None, repr=False)
    """Why no rounding exists, if that is so and `explain` was given."""
    mode_reason: str | None = None
    """Why the run chose this mode, if the choice was left to it."""
    shortfall: Shortfall | None = None
    """Set if a weak search ended with nothing, or with an error above nearest rounding's."""
    changed_edges: int | None = None
    """With `previous` and a rounding, the number of published integers that have changed."""
    changed_edges_bound: int | None = None
    """No rounding with these options and no larger error changes fewer."""
    changes: tuple[Change, ...] = field(default=(), repr=False)
    """Those that have changed."""
    added_edges: int | None = None
    removed_edges: int | None = None
    """With `previous`, the edges that had no integer, and the published ones that are gone."""
    split_links: int | None = None
    split_links_kept: int | None = None
    """The published links that new vertices have cut up, and how many of them have kept their sum."""
    dataset: Dataset = field(repr=False, compare=False)
    """The network as it was read."""
    rules: dict[str, Any] = field(default_factory=dict, repr=False, compare=False)
    """The unit, the mode and the rules that it was made under, as keywords of `check` and `round_weights`."""

    def __post_init__(self) -> None:
        check_bound(self.lower_bound, self.error)

    @property
    def graph(self) -> Any:
        """A new object of the input's kind that carries the integers; None without a rounding."""
        return None if self.weights is None else self.dataset.attach(self.weights, self.levels)


def check_bound(bound: Fraction | int | None, error: Fraction | int | None) -> None:
    """A proof that contradicts a verified rounding is a fault in pathround, and must never become a result."""
    if error is not None and (bound is None or bound > error):
        raise AssertionError(f"the lower bound {'infinity' if bound is None else bound} is above the error {error}")


if not TYPE_CHECKING:
    __getattr__ = forwarding(__name__, "Audit", "Progress", "Result")


if TYPE_CHECKING:
    with_figures = replace  # so that the names of the fields are checked
else:

    def with_figures(audit, **figures):
        """As `dataclasses.replace`, whose way through forty fields takes a tenth of a call on a tiny network."""
        changed = object.__new__(type(audit))
        vars(changed).update(vars(audit), **figures)
        return changed
