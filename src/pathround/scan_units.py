"""Choosing the unit: comparing several, or finding the finest that fits under a cap."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from pathround import api, formats
from pathround.model import report, report_scan
from pathround.model.clock import Clock
from pathround.model.dataset import Dataset
from pathround.model.errors import OptionError
from pathround.model.numbers import Number, Rationals
from pathround.model.results import Progress, Result
from pathround.model.terms import Mode, Status
from pathround.options import count, one_of, positive
from pathround.options import seconds as read_seconds

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_COARSE_RUNGS = ("1", "2", "5")
_READABLE_RUNGS = ("1", "1.2", "1.5", "2", "2.5", "3", "4", "5", "6", "8")
_DEFAULT_UNITS = 5
_LEAST_SHARE = 0.05
"""Seconds that a unit gets even when those before it overran, which is enough for a small network."""
_GRACE = 1.0
"""Seconds past the time limit after which no further unit is begun."""


@dataclass(frozen=True)
class Scan:
    """One result for each unit, in the order of the units."""

    results: tuple[Result, ...]
    seconds: float
    skipped: tuple[Fraction, ...] = ()
    """The units that an interrupt left untried."""

    def to_dict(self) -> dict[str, Any]:
        """What `scan --json` prints."""
        return report_scan.scan_dict(self)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the error against the unit, on `ax` or on a new figure. Needs the extra "maps"."""
        return report_scan.plot(self, ax)

    def __str__(self) -> str:
        return "\n".join([*report_scan.table_lines(self), "", *report_scan.legend_lines(self)])

    def _repr_html_(self) -> str:
        return report_scan.as_html(self)


@dataclass(frozen=True)
class UnitProgress(Progress):
    """The state of one of several runs."""

    unit: Fraction = Fraction(1)


def scan(
    graph: object,
    units: Iterable[Number] | None = None,
    *,
    time_limit: float | None = 30,
    directed: bool = False,
    source: str | int | None = None,
    target: str | int | None = None,
    weight: str | int | None = None,
    **options: Any,
) -> Scan:
    """Round a network at several units within one time limit, to show what each costs in error and in bits.

    Without `units`, five steps of the series 1, 2, 5, 10, ... are tried, ending at or just above the median weight.
    `options` are those of `round_weights`. Time that one unit does not need goes to the others. Ctrl-C returns
    the results so far.

    >>> [str(result.error) for result in scan([("a", "b", 1.5), ("b", "c", 2)], [0.5, 1]).results]
    ['0', '1/2']
    """
    if "unit" in options:
        raise OptionError("scan takes units, a list, in place of unit")
    dataset = formats.load(graph, source=source, target=target, weight=weight, directed=directed)
    ladder = _default_units(dataset.weights) if units is None else _read_units(units)
    runs = _Runs(dataset, time_limit, options)
    best: dict[Fraction, Result] = {}
    try:
        _improve(runs, ladder, best)
    except KeyboardInterrupt:
        if not best:
            raise
    results = tuple(best[unit] for unit in ladder if unit in best)
    return Scan(results, runs.clock.seconds, tuple(unit for unit in ladder if unit not in best))


def _read_units(units: Iterable[Number]) -> list[Fraction]:
    if isinstance(units, str) or not isinstance(units, Iterable):
        raise OptionError(f"units must be a list of numbers, not {units!r}")
    ladder = list(dict.fromkeys(positive(unit, "a unit") for unit in units))
    if not ladder:
        raise OptionError("units is empty; leave it out to get a default ladder")
    return ladder


def _improve(runs: "_Runs", ladder: list[Fraction], best: dict[Fraction, Result]) -> None:
    """Give each unit an equal share of what is left, then spend the rest on units that are still open."""
    pending = ladder
    while pending:
        for position, unit in enumerate(pending):
            if best and runs.clock.seconds > runs.clock.limit + _GRACE:
                best |= {late: _untried(best[ladder[0]], late) for late in ladder if late not in best}
                return
            result = runs.at(unit, runs.clock.remaining / (len(pending) - position))
            best[unit] = _combined(best[unit], result) if unit in best else result
            if result.stopped == "interrupt":
                return
        # A search starts afresh, so another is only worth its time if it can run clearly longer than the last.
        open_units = sorted((unit for unit in pending if best[unit].stopped == "time"), key=runs.granted.__getitem__)
        while open_units and runs.clock.remaining / len(open_units) <= 1.5 * runs.granted[open_units[-1]]:
            open_units.pop()
        pending = open_units


def _untried(other: Result, unit: Fraction) -> Result:
    """The result at a unit that no time was left for, given the one at any other."""
    notes = (*other.dataset.warnings, "The time limit passed before this unit's turn.")
    nothing: dict[str, Any] = dict.fromkeys(("weights", "error", "audit", "nearest", "explanation", "snapped_to"))
    unknown = replace(other, **nothing, status=Status.UNKNOWN, stopped="time", lower_bound=Fraction(0))
    return replace(unknown, unit=unit, seconds=0.0, method="none", notes=notes)


def _combined(first: Result, second: Result) -> Result:
    """What two searches at one unit have established together."""
    seconds = first.seconds + second.seconds
    if second.stopped in ("proof", "found") or second.lower_bound is None or first.lower_bound is None:
        return replace(second, seconds=seconds)
    better = min(second, first, key=lambda result: math.inf if result.error is None else result.error)
    bound = max(first.lower_bound, second.lower_bound)
    if better.error == bound:
        return replace(better, lower_bound=bound, seconds=seconds, status=Status.OPTIMAL, stopped="proof")
    return replace(better, lower_bound=bound, seconds=seconds, stopped=second.stopped)


def finest_unit(dataset: Dataset, *, time_limit: float = 30, explain: bool = False, **options: Any) -> Result:
    """Round at the finest readable unit at which a rounding fits under `max_weight`; this is `unit="auto"`.

    An edge needs room for the distance between its ends, which is less than its weight if it is on no shortest path.
    Without `epsilon`, the search starts where the nearest integer to every such distance fits: any finer unit
    could fit only by cutting lengths short. With `epsilon`, it starts where cutting them short stays within ε.
    """
    if options.get("max_weight") is None or (cap := count(options["max_weight"], "the maximum weight")) < 1:
        raise OptionError('the unit "auto" needs a maximum weight of 1 or more to fit the integers under')
    epsilon = options.get("epsilon")
    room = cap + (Fraction(1, 2) if epsilon is None else positive(epsilon, "epsilon"))
    runs = _Runs(dataset, time_limit, options)
    mode = one_of(Mode, options.get("mode", Mode.WEAK), "the mode")
    span = _widest_span(dataset, mode is Mode.OBLIVIOUS, runs.clock) or Fraction(cap)
    # Beyond twice the span every edge is nearest to 0, and such a rounding says nothing.
    ladder = list(itertools.takewhile(lambda unit: unit <= 2 * span, _rungs_above(span / room, _READABLE_RUNGS)))
    # Only these rules mention the unit. Without them, a rounding at one unit is a rounding at every other.
    if all(options.get(rule) is None for rule in ("epsilon", "relative", "keep_total")):
        result = runs.at(ladder[0], runs.clock.remaining, explain=explain)
        note = (
            f"Unit {report.as_typed(ladder[0])} is the finest readable one that leaves room under the cap of {cap:,}."
        )
        if result.status is Status.INFEASIBLE:
            note = "No other unit would help: the rules that clash do not depend on it."
    else:
        result, note = _climb(runs, ladder, cap, explain)
    return replace(result, seconds=runs.clock.seconds, notes=(*result.notes, note))


def _climb(runs: "_Runs", ladder: list[Fraction], cap: int, explain: bool) -> tuple[Result, str]:
    """Try ever coarser units until one has a rounding. The sentence says what is known about the others."""
    tried: list[Result] = []
    for unit in ladder:
        # Part of the time is held back, in case this unit ends with neither a rounding nor a proof.
        tried.append(result := runs.at(unit, runs.clock.remaining * (1 if unit == ladder[-1] else 2 / 3)))
        if result.weights is not None or result.stopped == "interrupt" or runs.clock.remaining < _LEAST_SHARE:
            break
    undecided = [attempt for attempt in tried if attempt.status is Status.UNKNOWN]
    listed = ", ".join(report.as_typed(attempt.unit) for attempt in undecided)
    first, last = report.as_typed(ladder[0]), report.as_typed(result.unit)
    if result.weights is not None:
        if undecided:
            return result, f"Unit {last} fits the cap of {cap:,}. Finer ones may too: time ran out at {listed}."
        note = f"Unit {last} is the finest readable one at which a rounding fits the cap of {cap:,}"
        return result, note + (f"; those from {first} up to it are proven to have none." if len(tried) > 1 else ".")
    if undecided:
        return undecided[0], f"No rounding was found at units from {first} to {last}; time ran out at {listed}."
    if len(tried) < len(ladder):
        untried = replace(result, status=Status.UNKNOWN, stopped="time", lower_bound=result.lower_bound or Fraction(0))
        return (
            untried,
            f"Readable units from {first} to {last} are proven to have no rounding; coarser ones are untried.",
        )
    if explain and (explained := runs.at(ladder[0], runs.clock.remaining, explain=True)).status is Status.INFEASIBLE:
        tried[0] = explained
    return tried[0], f"Every readable unit from {first} to {last} is proven to have no rounding that fits."


class _Runs:
    """Searches on one network, at different units, that draw on one time limit."""

    def __init__(self, dataset: Dataset, time_limit: float | None, options: dict[str, Any]) -> None:
        self.clock = Clock(read_seconds(time_limit))
        self.granted: dict[Fraction, float] = {}
        self._dataset = dataset
        self._options = dict(options)
        self._progress: Callable[[Progress], None] | None = self._options.pop("progress", None)

    def at(self, unit: Fraction, seconds: float, **more: Any) -> Result:
        def relay(state: Progress) -> None:
            if self._progress is not None:
                note = state.note and f"At unit {report.as_typed(unit)}: {state.note}"
                self._progress(UnitProgress(**vars(replace(state, note=note)), unit=unit))

        self.granted[unit] = max(round(seconds, 2), _LEAST_SHARE)
        options: dict[str, Any] = self._options | more | {"unit": unit, "time_limit": self.granted[unit]}
        return api.round_weights(self._dataset, progress=relay if self._progress else None, **options)


def _rungs_above(floor: Fraction, rungs: tuple[str, ...]) -> Iterator[Fraction]:
    """The numbers rung × 10ᵏ that are greater than `floor`, ascending."""
    first_decade = math.floor(math.log10(floor.numerator) - math.log10(floor.denominator)) - 1
    units = (Fraction(rung) * Fraction(10) ** decade for decade in itertools.count(first_decade) for rung in rungs)
    return (unit for unit in units if unit > floor)


def _default_units(weights: Rationals) -> list[Fraction]:
    sizes = _logarithms(weights)
    ranked = np.argsort(sizes)[np.count_nonzero(np.isinf(sizes)) :]
    median = weights[int(ranked[len(ranked) // 2])] if len(ranked) else Fraction(1)
    ladder = list(itertools.islice(_rungs_above(median / 100, _COARSE_RUNGS), 8))
    top = next(position for position, unit in enumerate(ladder) if unit >= median)
    return ladder[top + 1 - _DEFAULT_UNITS : top + 1]


def _logarithms(weights: Rationals) -> NDArray[np.float64]:
    """Decimal logarithms, with -inf for 0. Unlike floats, they exist for every weight that can be read."""
    if weights.numerators.dtype == object or weights.denominators.dtype == object:
        pairs = zip(weights.numerators.tolist(), weights.denominators.tolist(), strict=True)
        return np.array([math.log10(top) - math.log10(bottom) if top else -math.inf for top, bottom in pairs])
    with np.errstate(divide="ignore"):
        return np.asarray(np.log10(weights.numerators / weights.denominators))


def _widest_span(dataset: Dataset, only_shortest: bool, clock: Clock) -> Fraction:
    """The greatest distance between the ends of an edge; with `only_shortest`, of an edge that is a shortest path.

    Floats suffice, since this only chooses where a search starts, and every rounding is verified afterwards.
    """
    sizes = _logarithms(dataset.weights)
    edges = np.flatnonzero(dataset.tails != dataset.heads)
    if not np.isfinite(sizes[edges]).any():
        return Fraction(0)
    edges = edges[np.argsort(sizes[edges])]
    tails, heads, lengths = dataset.tails[edges], dataset.heads[edges], 10 ** (sizes[edges] - sizes[edges[-1]])
    order = len(dataset.names)
    _, lightest = np.unique(tails * order + heads, return_index=True)  # SciPy would add parallel edges up
    graph = csr_array((lengths[lightest], (tails[lightest], heads[lightest])), shape=(order, order))

    by_tail = np.argsort(tails, kind="stable")
    starts = np.searchsorted(tails[by_tail], np.arange(order + 1))
    span, swept = 0.0, set()
    for edge in range(len(edges) - 1, -1, -1):
        if lengths[edge] <= span or clock.seconds > clock.limit / 4:
            span = max(span, lengths[edge])
            break
        if (tail := int(tails[edge])) not in swept:
            swept.add(tail)
            leaving = by_tail[starts[tail] : starts[tail + 1]]
            reach = lengths[edge] * (1 + 1e-9)
            distances = dijkstra(graph, directed=dataset.directed, indices=tail, limit=reach)[heads[leaving]]
            if only_shortest:
                distances = distances[distances >= lengths[leaving] * (1 - 1e-12)]
            span = max(span, distances.max(initial=0))
    return Fraction(f"{span:.12e}") * dataset.weights[int(edges[-1])]
