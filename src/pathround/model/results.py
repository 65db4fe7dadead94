"""What `round_weights` and `check` return. Lengths and errors are in units."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any, Literal

from pathround.model import report
from pathround.model.dataset import Dataset
from pathround.model.terms import Mode, Status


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
class Reason:
    """One demand in a contradiction: `low <= sum(plus) - sum(minus) <= high`, over the integers of those edges."""

    kind: Literal["path", "route", "min_weight", "max_weight", "fixed", "keep_total", "symmetric"]
    text: str
    plus: tuple[int, ...]
    minus: tuple[int, ...]
    low: int | None
    high: int | None
    paths: tuple[tuple[Hashable, ...], ...]
    """By vertex name: the path; the shortest route and then its rival; or the ends of each edge concerned."""


@dataclass(frozen=True)
class Explanation:
    """Demands that no non-negative integers meet together."""

    reasons: tuple[Reason, ...]
    minimal: bool
    """Whether the rest can be met once any one of them is dropped. False if time ran out first."""


@dataclass(frozen=True, kw_only=True)
class _Report:
    mode: Mode
    unit: Fraction
    vertices: int
    edges: int
    components: int
    directed: bool
    epsilon: Fraction | None = None
    relative: Fraction | None = None
    snapped_to: Fraction | None = None
    """The grid that weights were moved to, in the user's measure; None if they are exactly as given."""
    notes: tuple[str, ...] = ()
    """Warnings about the input and the run."""


@dataclass(frozen=True, kw_only=True)
class Audit(_Report):
    """The verdict on one rounding."""

    valid: bool
    error: Fraction
    """The largest change in length over all shortest paths, ties included."""
    failures: tuple[str, ...] = ()
    """One sentence for each rule that is broken."""
    worst_path: Route | None = field(default=None, repr=False)
    changed_pairs: int = 0
    """Pairs (ordered ones if directed) that lost a shortest path or, in strong mode, gained one."""
    pairs: int = 0
    """Pairs that a path joins."""
    changed_route: RouteChange | None = field(default=None, repr=False)
    worst_detour: Fraction = Fraction(0)
    """How much longer, in true length, a route that is shortest on the rounded weights can be."""
    detour_route: RouteChange | None = field(default=None, repr=False)
    detour_is_exact: bool = True
    """False where edges rounded to 0 form too many cycles to enumerate: `worst_detour` is then a lower bound."""
    largest_weight: int = 0
    longest_distance: int = 0
    """The largest distance on the rounded weights."""
    differs_from_nearest: int = 0
    """The number of edges whose integer is not the nearest."""
    largest_difference: int = 0
    sampled: int | None = None
    """The number of sources, if not all were audited. A pass is then no proof, and pairs are ordered ones."""

    def to_dict(self) -> dict[str, Any]:
        """What `check --json` prints."""
        return report.audit_dict(self)

    def __str__(self) -> str:
        return "\n".join(report.audit_lines(self))

    def _repr_html_(self) -> str:
        return report.as_html(report.audit_lines(self))


@dataclass(frozen=True, kw_only=True)
class Result(_Report):
    """A verified rounding, or the reason why there is none."""

    status: Status
    weights: list[int] | None = field(repr=False)
    """The integers, in the order of the input's edges."""
    error: Fraction | None
    lower_bound: Fraction | None
    """No rounding that meets the rules has a smaller error. None if no rounding meets them at any error."""
    seconds: float
    stopped: Literal["proof", "found", "time", "interrupt"]
    """Why the search ended. "found" means that a rounding met `epsilon`."""
    method: str
    audit: Audit | None = field(default=None, repr=False)
    """The full figures for `weights`; None without weights, or if there was no time left for them."""
    nearest: Audit | None = field(default=None, repr=False)
    """The same for nearest rounding, judged by the mode alone."""
    explanation: Explanation | None = field(default=None, repr=False)
    dataset: Dataset = field(repr=False, compare=False)

    @property
    def graph(self) -> Any:
        """A new object of the input's kind that carries the integers; None without a rounding."""
        return None if self.weights is None else self.dataset.attach(self.weights)

    def to_dict(self) -> dict[str, Any]:
        """What `round --json` prints."""
        return report.result_dict(self)

    def __str__(self) -> str:
        return "\n".join(report.result_lines(self))

    def _repr_html_(self) -> str:
        return report.as_html(report.result_lines(self))


@dataclass(frozen=True)
class Progress:
    """The state of a run, as passed to a `progress` callback, possibly from another thread."""

    stage: Literal["compiling", "auditing", "searching", "polishing", "explaining"]
    seconds: float
    error: Fraction | None = None
    lower_bound: Fraction | None = None
    remaining: float | None = None
    """Estimated seconds until the stage ends."""
    note: str | None = None
    """A warning that should be shown now. It is also among the result's notes."""
