"""The figures of the typical trip: the mean error, the bias, the median and the 95th percentile.

A trip's error is its distance on the integers less its true distance. With a demand each pair counts by its trips, and
otherwise once. An `Inquiry` puts these figures into an audit, and the solver judges its roundings by them.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathround.audit.auditor import Sweep
from pathround.audit.paths.arcs import FAR
from pathround.audit.paths.hierarchy import DISTANCE
from pathround.audit.paths.job import ABSOLUTE_SUM, HALF_BITS, PAIRS, ROUNDED_SUM, TRUE_SUM, Job
from pathround.audit.paths.labels import ROWS, Metric, fill_labels, new_labels
from pathround.audit.paths.lanes import LANES
from pathround.audit.paths.rounded import fill_distances
from pathround.model.arrays import Ints
from pathround.model.network import Network
from pathround.model.results import AuditFacts, with_figures
from pathround.runtime.budget import Budget

MOST_PAIRS = 2_000_000
"""Without a demand, the quantiles come from at most so many pairs."""
_SAMPLED_ORIGINS = 256
"""Those pairs have at least so many origins, if there is time for them."""
_PAIR_WORK = 10
_SEARCH_WORK = 8
"""The work of one pair, and that of a batch of sources for each vertex and edge."""
_MOST_SEARCH_WORK = 3_000_000
"""A larger network is measured on labels."""
_FIGURES = ("mean_error", "bias", "median_error", "p95_error")

Measure = Callable[[Ints, Ints, Ints], tuple[Ints, Ints]]
"""Takes up to `LANES` sources, and for each trip the position of its source and its last vertex.

It gives each trip's true distance, or `FAR`, and its distance on the integers. Both are in ticks.
"""


class Lengths(NamedTuple):
    """Some pairs that a path joins, with their two distances in ticks."""

    origins: Ints
    destinations: Ints
    true: Ints
    rounded: Ints
    counts: NDArray[Any] | None
    """The trips of each, as in `Trips`. None stands for one each."""


class Totals(NamedTuple):
    """Sums over trips. All but the first are in ticks."""

    trips: int
    absolute: int
    """That of the errors, without their signs."""
    rounded: int
    true: int

    @classmethod
    def of(cls, lengths: Lengths) -> "Totals":
        counts = lengths.counts
        columns = (np.abs(lengths.rounded - lengths.true), lengths.rounded, lengths.true)
        if counts is None:
            return cls(len(lengths.true), *map(_exact_sum, columns))
        return cls(int(counts.sum()), *(int(counts @ column.astype(object)) for column in columns))

    @classmethod
    def of_sweep(cls, table: Ints) -> "Totals":
        """Over all pairs that a sweep has compared, without demand."""

        def total(column: int) -> int:
            return (_exact_sum(table[:, column]) << HALF_BITS) + _exact_sum(table[:, column + 1])

        return cls(int(table[:, PAIRS].sum()), total(ABSOLUTE_SUM), total(ROUNDED_SUM), total(TRUE_SUM))

    @property
    def mean_ticks(self) -> Fraction:
        return Fraction(self.absolute, max(self.trips, 1))

    @property
    def bias(self) -> Fraction | None:
        """None if trips that have no length at all have been given one."""
        if not self.true:
            return None if self.rounded else Fraction(0)
        return Fraction(self.rounded - self.true, self.true)


def _exact_sum(values: Ints) -> int:
    """The two halves of the numbers are added up apart, as the sum may not fit an int64."""
    return (int((values >> HALF_BITS).sum()) << HALF_BITS) + int((values & (2**HALF_BITS - 1)).sum())


def measure_by(job: Job) -> Measure:
    """For a job that compares, or that bounds distances."""
    true_labels = new_labels(job.metric.hierarchy)
    hierarchy = job.swapped.hierarchy if job.compares else job.rounded.hierarchy
    labels = new_labels(hierarchy, rows=ROWS if job.compares else 1)

    def search(metric: Metric, room: Ints, sources: Ints, columns: Ints, ends: Ints) -> Ints:
        fill_labels(metric.hierarchy, metric.costs, sources, room)
        return room[ROWS * metric.hierarchy.exit[ends] + DISTANCE, columns]

    def measure(sources: Ints, columns: Ints, ends: Ints) -> tuple[Ints, Ints]:
        true = search(job.metric, true_labels, sources, columns, ends)
        if job.compares:
            return true, search(job.swapped, labels, sources, columns, ends)
        fill_distances(job.rounded, job.metric, true_labels, sources, labels)
        return true, labels[hierarchy.exit[ends], columns]

    return measure


def origins_of(network: Network) -> Ints:
    """The vertices at which the trips that count begin."""
    return network.trip_ends if network.trips is None else np.unique(network.trips.origins)


def some_of(origins: Ints, most: int) -> Ints:
    """All of them, or so many at random. The choice is always the same, so that two roundings can be compared."""
    if len(origins) <= most:
        return origins
    return np.sort(np.random.default_rng(0).choice(origins, most, replace=False))


def lengths_from(
    network: Network, origins: Ints, measure: Measure, budget: Budget, pairs: int | None = None
) -> Lengths:
    """The trips that count, of those that begin at these `origins`. Without a demand, there are at most `pairs`."""
    parts = []
    search_work = min(_SEARCH_WORK * (network.vertices + network.edges), _MOST_SEARCH_WORK)
    for sources, columns, ends, counts in _batches(network, origins, pairs or MOST_PAIRS):
        budget.check(search_work + _PAIR_WORK * len(ends))
        true, rounded = measure(sources, columns, network.arrivals[ends])
        is_trip = (true < FAR) & (sources[columns] != ends)
        parts.append([column[is_trip] for column in (sources[columns], ends, true, rounded, counts)])
    if not parts:
        nothing = np.zeros(0, np.int64)
        return Lengths(nothing, nothing, nothing, nothing, None)
    lengths = Lengths(*map(np.concatenate, zip(*parts, strict=True)))
    return lengths._replace(counts=None) if network.trips is None else lengths


def _batches(network: Network, origins: Ints, pairs: int) -> Iterator[tuple[Ints, Ints, Ints, NDArray[Any]]]:
    """The arguments of each call of a `Measure`, and the counts of those trips."""
    trips = network.trips
    if trips is not None:
        trips = trips.where(np.isin(trips.origins, origins))
    ends = some_of(network.trip_ends, max(pairs // max(len(origins), 1), 1))
    for first in range(0, len(origins), LANES):
        sources = origins[first : first + LANES]
        if trips is None:
            columns = np.tile(np.arange(len(sources)), len(ends))
            yield sources, columns, np.repeat(ends, len(sources)), np.ones(len(columns), bool)
        else:
            some = trips.from_origins(sources)
            yield sources, np.searchsorted(sources, some.origins), some.destinations, some.counts


class Typical(NamedTuple):
    """The four figures, in ticks, and how far they are exact."""

    totals: Totals
    median: int
    high: int
    unit_ticks: int
    has_all_totals: bool
    has_all_pairs: bool

    def added_to(self, audit: AuditFacts) -> AuditFacts:
        return with_figures(
            audit,
            mean_error=self.totals.mean_ticks / self.unit_ticks,
            bias=self.totals.bias,
            median_error=Fraction(self.median, self.unit_ticks),
            p95_error=Fraction(self.high, self.unit_ticks),
            quantiles_are_exact=self.has_all_pairs,
            estimated=audit.estimated if self.has_all_totals else (*audit.estimated, *_FIGURES),
        )


def typical(
    network: Network, measure: Measure, most_origins: int, sweep: Sweep | None, budget: Budget, pairs: int | None = None
) -> Typical:
    """Measure the trips from at most so many origins.

    Without a demand, they are at most so many `pairs`, and a `sweep` that compares has the totals.
    """
    pairs = pairs or MOST_PAIRS
    all_origins = origins_of(network)
    if network.trips is None:
        most_origins = min(most_origins, max(MOST_PAIRS // max(len(all_origins), 1), _SAMPLED_ORIGINS))
    origins = some_of(all_origins, most_origins)
    lengths = lengths_from(network, origins, measure, budget, pairs)
    fits = network.trips is not None or len(origins) ** 2 <= pairs
    has_all_pairs = len(origins) == len(all_origins) and fits

    if sweep is None or has_all_pairs or network.trips is not None:
        totals = Totals.of(lengths)
        has_all_totals = has_all_pairs
    else:
        totals = Totals.of_sweep(sweep.table)
        has_all_totals = len(sweep.sources) == len(network.sources)
    median, high = _quantiles(lengths, (Fraction(1, 2), Fraction(95, 100)))
    return Typical(totals, median, high, network.unit_ticks, has_all_totals, has_all_pairs)


def _quantiles(lengths: Lengths, shares: tuple[Fraction, ...]) -> list[int]:
    """For each share, the least error that so many of the trips stay within."""
    errors = np.abs(lengths.rounded - lengths.true)
    if not len(errors):
        return [0] * len(shares)
    if lengths.counts is None:
        ranks = [-(-len(errors) * share // 1) - 1 for share in shares]
        return list(np.partition(errors, ranks)[ranks].tolist())
    order = np.argsort(errors)
    trips_within = np.cumsum(lengths.counts[order])
    return [errors.item(order[np.searchsorted(trips_within, share * trips_within[-1])]) for share in shares]
