"""What a tariff does to all its trips together: its revenue, and the fares that differ from the published ones.

`api.py` reports these figures. They are exact, and amounts are in the smallest coin.
"""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pathround.audit.distances import Distances
from pathround.model.arrays import Ints
from pathround.model.previous import PublishedFares
from pathround.model.question import Question
from pathround.model.terms import NO_ROUTE
from pathround.tariffs.areas import Areas
from pathround.tariffs.prices import Prices

TRIP_DIGITS = 4
"""A number of trips is shown with so many digits."""
_ORIGINS_AT_ONCE = 64


class Revenue(NamedTuple):
    """What the demand pays, at the full fare."""

    trips: Fraction
    """Those that a route serves, without those that end where they start."""
    ours: Fraction
    true: Fraction
    """That of the same tariff on true distances."""
    nearest: Fraction


class FareChanges(NamedTuple):
    """Of the pairs of stations that had a fare and have one, those whose count now gives another price."""

    pairs: int
    changed_pairs: int
    trips: Fraction | None
    changed_trips: Fraction | None
    """The same by the demand, if one was given."""


class Batch(NamedTuple):
    """The trips from some origins."""

    sources: Ints
    lines: Ints
    """For each trip, the position of its origin among the sources."""
    ends: Ints
    counts: NDArray[Any]


def revenue(question: Question, areas: Areas, true: Distances, nearest: Distances, prices: Prices) -> Revenue:
    """An equal demand has one trip from each station to each other."""
    unit = true.network.unit_ticks
    totals = [0, 0, 0, 0]
    for batch in batches(question, by_demand=True):
        ticks = true.table(batch.sources)[batch.lines, batch.ends]
        is_served = ticks != NO_ROUTE
        counts = batch.counts[is_served]
        ours = areas.between(batch.sources[batch.lines], batch.ends)[is_served]
        nearest_counts = nearest.table(batch.sources)[batch.lines, batch.ends][is_served]
        whole_units, rest = np.divmod(ticks[is_served], unit)
        below = _paid(whole_units, counts, prices)
        rests = counts * rest.astype(object)
        true_ticks = unit * below + _paid(whole_units + 1, rests, prices) - _paid(whole_units, rests, prices)
        surcharges = prices.surcharges_between(batch.sources[batch.lines], batch.ends)[is_served]
        on_top = takings(surcharges, counts)
        parts = (
            int(counts.sum()),
            _paid(ours, counts, prices) + on_top,
            true_ticks + unit * on_top,
            _paid(nearest_counts, counts, prices) + on_top,
        )
        totals = [total + part for total, part in zip(totals, parts, strict=True)]
    scale = 1 if question.trips is None else question.trips.scale
    trips, ours_total, true_total, nearest_total = (Fraction(total, scale) for total in totals)
    return Revenue(trips, ours_total, true_total / unit, nearest_total)


def takings(fares: Ints, counts: NDArray[Any]) -> int:
    """What so many trips pay at each of these fares."""
    paying = np.flatnonzero(fares)
    return int((fares[paying].astype(object) * counts[paying].astype(object)).sum())


def _paid(boundaries: Ints, counts: NDArray[Any], prices: Prices) -> int:
    """What so many trips pay that each cross so many boundaries."""
    return sum(prices[crossed] * int(counts[boundaries == crossed].sum()) for crossed in np.unique(boundaries).tolist())


def fare_changes(question: Question, areas: Areas, published: PublishedFares, prices: Prices) -> FareChanges:
    """Both counts get today's prices. Without direction, the two ways of a pair are one."""
    greatest = max(int(areas.counts.max()), int(published.counts.max(initial=0)))
    price_of = np.array([prices[count] for count in range(greatest + 1)], object)

    def totals(*, by_demand: bool) -> tuple[int, int]:
        compared = 0
        changed = 0
        for batch in batches(question, by_demand=by_demand):
            old = published.between(batch.sources[batch.lines], batch.ends)
            new = areas.between(batch.sources[batch.lines], batch.ends)
            has_both = (old != NO_ROUTE) & (new != NO_ROUTE)
            differs = np.flatnonzero(has_both & (old != new))
            compared += int(batch.counts[has_both].sum())
            changed += int(batch.counts[differs[price_of[old[differs]] != price_of[new[differs]]]].sum())
        return compared, changed

    pairs, changed_pairs = (total // (1 if question.data.directed else 2) for total in totals(by_demand=False))
    if question.trips is None:
        return FareChanges(pairs, changed_pairs, None, None)
    trips, changed_trips = (Fraction(total, question.trips.scale) for total in totals(by_demand=True))
    return FareChanges(pairs, changed_pairs, trips, changed_trips)


def batches(question: Question, *, by_demand: bool) -> Iterator[Batch]:
    """The trips of the demand, if there is one and it is wanted; and else one for each ordered pair that counts."""
    trips = question.trips if by_demand else None
    stations = np.arange(len(question.data.names)) if question.between is None else question.between
    origins = stations if trips is None else np.unique(trips.origins)
    for first in range(0, len(origins), _ORIGINS_AT_ONCE):
        sources = origins[first : first + _ORIGINS_AT_ONCE]
        if trips is None:
            lines, places = np.nonzero(sources[:, None] != stations)
            yield Batch(sources, lines, stations[places], np.ones(len(lines), np.int64))
        else:
            some = trips.from_origins(sources)
            yield Batch(sources, np.searchsorted(sources, some.origins), some.destinations, some.counts)
