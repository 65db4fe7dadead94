"""What a price table says. `workbook` and the modules for PDF only arrange it."""

import re
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from pathround.formats.gtfs.timetable import Timetable
from pathround.model.arrays import Ints
from pathround.model.terms import NO_ROUTE
from pathround.tariffs.areas import Areas
from pathround.tariffs.money import Money
from pathround.tariffs.prices import Prices
from pathround.tariffs.stations import station_names

MOST_BY_NAME = 600
"""With more stations, a chart would fill hundreds of pages for each rider category. It then goes by zone."""
NO_FARE = "–"
"""What stands where no journey joins two stations."""
NO_TRIP = NO_ROUTE - 1
"""In place of a fare, from a station to itself."""
_SURCHARGE_MARK = "*"
_PLAIN_LETTERS = str.maketrans("łøđħı", "lodhi")
"""Unicode does not take these apart into a letter and an accent."""


class Column(NamedTuple):
    """A column of a listing, with a value for each of its stations."""

    title: str
    values: list[str] | Ints
    """Texts, or amounts in the smallest coin."""


class Listing(NamedTuple):
    """Stations, one to a row, with some columns about each."""

    heading: str
    title: str
    """That of the names."""
    names: list[str]
    columns: list[Column]
    money: Money
    remarks: list[str]


@dataclass(frozen=True, eq=False)
class Chart:
    """What one rider category pays from each row to each column. Both have the same labels."""

    labels: list[str]
    fares: Ints
    """In the smallest coin, or `NO_ROUTE`, or `NO_TRIP`."""
    category: str
    """It is empty if all pay the same."""
    money: Money
    remarks: list[str]

    @property
    def heading(self) -> str:
        return f"{self.category or 'Fare'} in {self.money.code}, from the row to the column"


@dataclass(frozen=True, eq=False)
class Content:
    """A tariff, as far as a passenger needs it."""

    data: Timetable
    areas: Areas
    prices: Prices
    """With their surcharges at the vertices."""

    @cached_property
    def names(self) -> list[str]:
        return station_names(self.data)

    @property
    def is_by_zone(self) -> bool:
        return len(self.names) > MOST_BY_NAME

    def charts(self) -> list[Chart]:
        """One for each rider category."""
        if self.is_by_zone:
            vertex_of = {label: vertex for vertex, label in enumerate(self._zone_labels)}
            labels = sorted(vertex_of, key=_alphabetical)
            vertices = np.array([vertex_of[label] for label in labels])
        else:
            vertices = np.array(self._in_order)
            labels = [self.names[vertex] for vertex in self._in_order]

        charts = []
        for rider in self.prices.riders:
            fares = self._fares(rider, vertices[:, np.newaxis], vertices)
            if not self.is_by_zone:
                np.fill_diagonal(fares, NO_TRIP)
            remarks = ["The rows and columns are zones, which the list of stations gives."] if self.is_by_zone else []
            remarks += self._remarks((rider,), has_gaps=bool((fares == NO_ROUTE).any()))
            charts.append(Chart(labels, fares, rider.category, rider.money, remarks))
        return charts

    def index(self) -> Listing:
        """Every station with its zone."""
        remarks = [f"{_SURCHARGE_MARK} marks a station with a surcharge."] if self._surcharged else []
        zones = Column("Zone", [self._zone_labels[vertex] for vertex in self._in_order])
        names = [self.names[vertex] for vertex in self._in_order]
        return Listing("The zone of each station", "Station", names, [zones], self.prices.money, remarks)

    def fares_from(self, start: int) -> Listing:
        """What each rider category pays from this station to every other."""
        ends = np.array([vertex for vertex in self._in_order if vertex != start], np.int64)
        starts = np.full(len(ends), start)
        riders = self.prices.riders
        columns = [Column(rider.category or "Fare", self._fares(rider, starts, ends)) for rider in riders]
        money = self.prices.money
        heading = f"From {self.names[start]}, zone {self._zone_of(start)}, in {money.code}"
        remarks = self._remarks(riders, has_gaps=bool((self.areas.between(starts, ends) == NO_ROUTE).any()))
        return Listing(heading, "To", [self.names[end] for end in ends.tolist()], columns, money, remarks)

    def _fares(self, rider: Prices, starts: Ints, ends: Ints) -> Ints:
        return rider.fares(self.areas.between(starts, ends), starts, ends)

    def _zone_of(self, vertex: int) -> int:
        return int(self.areas.numbers[self.areas.of_vertex[vertex]])

    @cached_property
    def _in_order(self) -> list[int]:
        return sorted(range(len(self.names)), key=lambda vertex: _alphabetical(self.names[vertex]))

    @cached_property
    def _surcharged(self) -> dict[int, tuple[int, ...]]:
        """The stations with a surcharge, in the table's order."""
        surcharges = self.prices.surcharges_by_station()
        return {vertex: surcharges[vertex] for vertex in self._in_order if vertex in surcharges}

    @cached_property
    def _zone_labels(self) -> list[str]:
        """By vertex. Stations with the same label have the same fares, so each surcharge in a zone adds a mark."""
        labels = [str(self._zone_of(vertex)) for vertex in range(len(self.names))]
        in_zone: dict[str, list[tuple[int, ...]]] = defaultdict(list)
        for vertex, coins in self._surcharged.items():
            known = in_zone[labels[vertex]]
            if coins not in known:
                known.append(coins)
            labels[vertex] += _SURCHARGE_MARK * (known.index(coins) + 1)
        return labels

    def _remarks(self, riders: tuple[Prices, ...], *, has_gaps: bool) -> list[str]:
        remarks = []
        places = [vertex for vertex in self._surcharged if any(rider.surcharges.get(vertex) for rider in riders)]
        if places:
            remarks.append(f"Fares include the surcharge at {'; '.join(self.names[vertex] for vertex in places)}.")
        if has_gaps:
            remarks.append(f"{NO_FARE} means that no journey joins the two, so there is no fare.")
        return remarks


def amount_text(coins: int, money: Money) -> str:
    """What a cell shows."""
    if coins == NO_TRIP:
        return ""
    return NO_FARE if coins == NO_ROUTE else str(money.amount(coins))


def _alphabetical(name: str) -> tuple[list[tuple[str, int, str]], str]:
    """A key by which Łódź stands under L, and 86 St before 103 St."""
    letters = unicodedata.normalize("NFKD", name.casefold().translate(_PLAIN_LETTERS))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    parts = re.findall(r"(?=.)([^0-9]*)0*([0-9]*)", plain, re.DOTALL)
    return [(text, len(digits), digits) for text, digits in parts], name
