"""What a tariff charges against true distances, and where two tickets beat one. Both are exact, over all trips.

`api.py` reports these figures. All amounts are in the smallest coin.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from pathround.audit.distances import Distances
from pathround.model.arrays import Ints
from pathround.model.network import Network
from pathround.model.terms import NO_ROUTE
from pathround.tariffs.prices import Prices


class Worst(NamedTuple):
    """An amount in the smallest coin, and the vertices of a trip that shows it."""

    coins: Fraction = Fraction(0)
    trip: tuple[int, ...] = ()


class Charges(NamedTuple):
    """The most that any trip costs above, and below, the same tariff on its true distance."""

    over: Worst
    under: Worst


class _Trip(NamedTuple):
    """A trip with its true length."""

    ticks: int
    start: int
    end: int


class _Extremes:
    """For each count under one rounding, the shortest trip and the longest.

    Prices never fall, so of all trips with one count only those two can be charged worst.
    """

    def __init__(self) -> None:
        self._shortest: dict[int, _Trip] = {}
        self._longest: dict[int, _Trip] = {}

    def add(self, start: int, ends: Ints, ticks: Ints, counts: Ints) -> None:
        """Take in the trips from one start. `ends` are in order of true length; the other two are by vertex."""
        for count, end in _first_with_each_count(ends, counts):
            if count not in self._shortest or ticks[end] < self._shortest[count].ticks:
                self._shortest[count] = _Trip(int(ticks[end]), start, end)
        for count, end in _first_with_each_count(ends[::-1], counts):
            if count not in self._longest or ticks[end] > self._longest[count].ticks:
                self._longest[count] = _Trip(int(ticks[end]), start, end)

    def charges(self, network: Network, prices: Prices) -> Charges:
        def true_price(trip: _Trip) -> Fraction:
            return prices.between_counts(network.in_units(trip.ticks))

        over = [
            Worst(prices[count] - true_price(trip), (trip.start, trip.end)) for count, trip in self._shortest.items()
        ]
        under = [
            Worst(true_price(trip) - prices[count], (trip.start, trip.end)) for count, trip in self._longest.items()
        ]
        return Charges(_greatest(over), _greatest(under))


def charges(true: Distances, roundings: Sequence[Distances], prices: Prices) -> list[Charges]:
    """The worst charges under each of the roundings, among the trips that count."""
    extremes = [_Extremes() for _ in roundings]
    for start in true.network.sources.tolist():
        ticks = true.of(start)
        is_end = (ticks != NO_ROUTE) & true.network.is_end
        is_end[start] = False
        ends = np.flatnonzero(is_end)
        ends = ends[np.argsort(ticks[ends], kind="stable")]
        for rounding, known in zip(roundings, extremes, strict=True):
            known.add(start, ends, ticks, rounding.of(start))
    return [known.charges(true.network, prices) for known in extremes]


def split_savings(counts: Ints, stations: Ints, prices: Prices) -> tuple[int, Worst]:
    """How many trips between areas are cheaper on two tickets, and the best saving with its start, halt and end.

    Counts are distances, so two legs never count less than the trip. Only a list on which a sum of counts costs more
    than its parts can then reward a split. `stations` has a vertex for each area, by which the trip is named.
    """
    price_of = np.array([prices[count] for count in range(int(counts.max()) + 1)], np.int64)
    if prices.is_linear or _is_subadditive(price_of):
        return 0, Worst()

    fares = prices.fares(counts, stations[:, None], stations)
    no_fare = 2 * int(fares.max()) + 1  # It is dearer than any two tickets.
    fares[fares == NO_ROUTE] = no_fare
    cheaper_trips = 0
    best = Worst()
    for start, one_ticket in enumerate(fares):
        two_tickets = one_ticket[:, None] + fares  # by halt and end
        savings = np.where(one_ticket == no_fare, 0, one_ticket - two_tickets.min(axis=0))
        cheaper_trips += int((savings > 0).sum())
        end = int(savings.argmax())
        if savings[end] > best.coins:
            halt = int(two_tickets[:, end].argmin())
            best = Worst(Fraction(int(savings[end])), tuple(stations[[start, halt, end]].tolist()))
    return cheaper_trips, best


def _is_subadditive(price_of: Ints) -> bool:
    """Whether no sum of two counts costs more than the two by themselves."""
    counts = len(price_of)
    return all((price_of[first:] <= price_of[first] + price_of[: counts - first]).all() for first in range(counts))


def _first_with_each_count(ends: Ints, counts: Ints) -> Iterator[tuple[int, int]]:
    """Each count that occurs, in rising order, with the first of the `ends` that has it."""
    distinct, firsts = np.unique(counts[ends], return_index=True)
    return zip(distinct.tolist(), ends[firsts].tolist(), strict=True)


def _greatest(candidates: Sequence[Worst]) -> Worst:
    """If no amount is positive, no trip is named."""
    return max([Worst(), *candidates], key=lambda candidate: candidate.coins)
