"""A new tariff against the fares that the feed has today: the trips that get dearer or cheaper, and the revenue.

Today's fare for a trip is the cheapest single ticket, of those that `tickets.py` has read, that is good for some
journey between its ends on the priced routes. All figures are exact, and are for the full fare.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import scipy

from pathround.formats.gtfs.timetable import Timetable
from pathround.model.arrays import Flags, Ints
from pathround.model.network import component_labels
from pathround.model.numbers import counted, show
from pathround.model.question import Question
from pathround.model.terms import NO_ROUTE
from pathround.report.aims_text import percent
from pathround.report.objects import both, number
from pathround.report.text import paragraph
from pathround.tariffs.areas import Areas
from pathround.tariffs.comparing import Move, Pairs, Tally
from pathround.tariffs.prices import Prices
from pathround.tariffs.tickets import Sold, Tickets, Zones
from pathround.tariffs.trips import TRIP_DIGITS, Batch, batches, takings

_NOT_SOLD = np.iinfo(np.int64).max


class Ridership(NamedTuple):
    """The trips of the demand that have a fare both today and in the new tariff, and what they pay."""

    trips: Fraction
    dearer: Fraction
    cheaper: Fraction
    revenue_today: Fraction
    revenue: Fraction
    """Both are in the smallest coin."""
    left_out: Fraction
    """The trips that have only one of the two fares."""


class AgainstToday:
    """Pairs of stations are ordered, since today's fares may differ by direction."""

    def __init__(self, sold: Sold, data: Timetable, question: Question, zones: Areas, prices: Prices) -> None:
        self._version = sold.version
        self._ids = data.names
        self._question = question
        self._zones = zones
        self._prices = prices
        self._counters = [_Counter(kind, data, sold.zones) for kind in sold.kinds]
        self._pairs = Tally()
        for _, fares in self._fares(by_demand=False):
            self._pairs.add(fares)
        self._ridership = self._by_demand() if question.has_demand else None

    def to_dict(self) -> dict[str, Any]:
        pairs = self._pairs
        riders = self._ridership
        return {
            "version": self._version,
            "compared": pairs.compared,
            "not_compared": pairs.gained,
            "lost": pairs.lost,
            "dearer": pairs.rises,
            "cheaper": pairs.falls,
            "mean_rise": number(self._amount(Fraction(pairs.risen_by, pairs.rises))) if pairs.rises else None,
            "mean_fall": number(self._amount(Fraction(pairs.fallen_by, pairs.falls))) if pairs.falls else None,
            "largest_rise": self._move_dict(pairs.largest_rise),
            "largest_fall": self._move_dict(pairs.largest_fall),
            "compared_trips": None if riders is None else number(riders.trips),
            "dearer_trips": None if riders is None else number(riders.dearer),
            "cheaper_trips": None if riders is None else number(riders.cheaper),
            **both("revenue_today", None if riders is None else self._amount(riders.revenue_today)),
            **both("revenue_change", None if riders is None else self._amount(riders.revenue - riders.revenue_today)),
        }

    def lines(self, names: Sequence[str]) -> list[str]:
        pairs = self._pairs
        in_words = self._prices.money.words

        def with_mean(count: int, total: int, change: str) -> str:
            text = f"{count:,} {'gets' if count == 1 else 'get'} {change}"
            return f"{text}, by {in_words(round(Fraction(total, count)))} on average" if count else text

        overall = (
            f"Of {counted(pairs.compared, 'trip')} between two stations with a fare in the feed's Fares "
            f"v{self._version}, {with_mean(pairs.rises, pairs.risen_by, 'dearer')}, and "
            f"{with_mean(pairs.falls, pairs.fallen_by, 'cheaper')}."
        )
        if pairs.gained:
            overall += f" Another {counted(pairs.gained, 'trip has', 'trips have')} no single ticket today."
        if pairs.lost:
            overall += f" {counted(pairs.lost, 'trip has', 'trips have')} a fare today, and none in this tariff."
        texts = [overall]
        for change, move in (("rise", pairs.largest_rise), ("fall", pairs.largest_fall)):
            if move is not None:
                trip = f"{names[move.start]} to {names[move.end]}"
                texts.append(f"Largest {change}: {trip}, from {in_words(move.old)} to {in_words(move.new)}.")
        if self._ridership is not None:
            texts.append(self._about_revenue(self._ridership))
        return paragraph("Today", texts)

    def _about_revenue(self, riders: Ridership) -> str:
        in_words = self._prices.money.words
        trips, dearer, cheaper = (show(count, TRIP_DIGITS) for count in (riders.trips, riders.dearer, riders.cheaper))
        text = (
            f"Of {trips} trips in the demand, {dearer} pay more and {cheaper} less. Their revenue goes from "
            f"{in_words(round(riders.revenue_today))} to {in_words(round(riders.revenue))}"
        )
        text += f" ({percent(riders.revenue / riders.revenue_today - 1)})." if riders.revenue_today else "."
        if riders.left_out:
            text += f" That leaves out {show(riders.left_out, TRIP_DIGITS)} trips that have only one of the two fares."
        return text

    def _amount(self, coins: Fraction) -> Fraction:
        return Fraction(coins, 10**self._prices.money.decimals)

    def _move_dict(self, move: Move | None) -> dict[str, Any] | None:
        if move is None:
            return None
        old, new = (number(self._amount(Fraction(coins))) for coins in (move.old, move.new))
        return {"source": self._ids[move.start], "target": self._ids[move.end], "old": old, "new": new}

    def _by_demand(self) -> Ridership:
        totals = [0] * len(Ridership._fields)
        for batch, fares in self._fares(by_demand=True):
            has_both = (fares.old != NO_ROUTE) & (fares.new != NO_ROUTE)
            counts = batch.counts[has_both]
            _, _, old, new = fares.where(has_both)
            left_out = batch.counts[~has_both & (fares.old != fares.new)]
            trips = (counts.sum(), counts[new > old].sum(), counts[new < old].sum())
            parts = (*trips, takings(old, counts), takings(new, counts), left_out.sum())
            totals = [total + int(part) for total, part in zip(totals, parts, strict=True)]
        scale = 1 if self._question.trips is None else self._question.trips.scale
        return Ridership._make(Fraction(total, scale) for total in totals)

    def _fares(self, *, by_demand: bool) -> Iterator[tuple[Batch, Pairs]]:
        for batch in batches(self._question, by_demand=by_demand):
            today = np.full((len(batch.sources), len(self._ids)), _NOT_SOLD)
            for counter in self._counters:
                for line in np.flatnonzero(counter.is_served[batch.sources]).tolist():
                    np.minimum(today[line], counter.prices_from(int(batch.sources[line])), out=today[line])
            old = today[batch.lines, batch.ends]
            starts = batch.sources[batch.lines]
            new = self._prices.fares(self._zones.between(starts, batch.ends), starts, batch.ends)
            yield batch, Pairs(starts, batch.ends, np.where(old == _NOT_SOLD, NO_ROUTE, old), new)


class _Counter:
    """Sells one kind of ticket: it knows which stations such a ticket reaches, and what it costs to there."""

    def __init__(self, tickets: Tickets, data: Timetable, zones: Sequence[Zones]) -> None:
        routes, self._changes, within = tickets.validity
        self._price = tickets.price
        vertices = len(data.names)
        is_inside = np.array([not within or bool(within & of_station) for of_station in zones])
        edges_of: dict[str, list[int]] = defaultdict(list)
        for edge in np.flatnonzero(is_inside[data.tails] & is_inside[data.heads]).tolist():
            for route in data.served_by[edge]:
                if route.id in routes:
                    edges_of[route.id].append(edge)

        ends = np.column_stack([data.tails, data.heads])
        calls = [(line, vertex) for line, edges in enumerate(edges_of.values()) for vertex in ends[edges].flat]
        self._calls = _sparse(np.array(calls, np.int64), (len(edges_of), vertices))
        """Which route calls at which station."""
        self.is_served: Flags = self._calls.sum(axis=0) > 0
        walks = np.concatenate([ends[data.on_foot], np.array(data.changes, np.int64).reshape(-1, 2)])
        walks = walks[self.is_served[walks].all(axis=1)]
        self._walks = _sparse(np.concatenate([walks, walks[:, ::-1]]), (vertices, vertices))
        links = np.concatenate([walks, *(ends[edges] for edges in edges_of.values())])
        self._part_of = component_labels(vertices, links[:, 0], links[:, 1])

        self._distinct = list(dict.fromkeys(zones[vertex] for vertex in np.flatnonzero(self.is_served).tolist()))
        number_of = {of_station: place for place, of_station in enumerate(self._distinct)}
        self._kind_of = np.array([number_of.get(of_station, 0) for of_station in zones])
        self._prices_by_kind: dict[int, Ints] = {}

    def prices_from(self, start: int) -> Ints:
        """To each vertex, or `_NOT_SOLD`. The start is a station that is served."""
        kind = int(self._kind_of[start])
        if kind not in self._prices_by_kind:
            prices = (self._price(self._distinct[kind], end) for end in self._distinct)
            self._prices_by_kind[kind] = np.array([_NOT_SOLD if coins is None else coins for coins in prices], np.int64)
        return np.where(self._reached_from(start), self._prices_by_kind[kind][self._kind_of], _NOT_SOLD)

    def _reached_from(self, start: int) -> Flags:
        is_connected: Flags = self._part_of == self._part_of[start]
        if self._changes is None:
            return is_connected
        may_board = np.arange(len(is_connected)) == start
        for _ in range(1 + min(self._changes, self._calls.shape[0])):
            is_reached: Flags = (self._calls @ may_board) @ self._calls
            may_board = is_reached | (self._walks @ is_reached)
        return is_reached & is_connected


def _sparse(pairs: Ints, shape: tuple[int, int]) -> Any:
    """The matrix that is true at these pairs of a row and a column."""
    rows, columns = pairs.reshape(-1, 2).T
    return scipy.sparse.csr_array((np.ones(len(rows), bool), (rows, columns)), shape=shape)
