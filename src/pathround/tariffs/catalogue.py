"""What a tariff puts into a feed, in either version of GTFS's fares: areas, products, and a product for each trip.

An area is a zone, or those of its stations that have the same surcharges. `files.py` and `fares_v1.py` write them.
"""

import itertools
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from pathround.formats.gtfs.published import TariffKey, area_id, product_id
from pathround.model.terms import NO_ROUTE
from pathround.tariffs.areas import Areas
from pathround.tariffs.prices import Prices

_Surcharges = tuple[int, ...]
"""For each rider, in the smallest coin."""


class Offer(NamedTuple):
    """A product."""

    id: str
    boundaries: int
    has_surcharge: bool
    coins: tuple[int, ...]
    """For each rider."""


class Catalogue:
    """The `key` gets a suffix if one of its ids is `taken`."""

    def __init__(self, zones: Areas, prices: Prices, key: TariffKey, taken: Collection[str]) -> None:
        self._prices = prices
        surcharged = prices.surcharges_by_station()
        nothing = (0,) * len(prices.riders)
        at_vertex = [surcharged.get(vertex, nothing) for vertex in range(len(zones.of_vertex))]
        at_stations = sorted({*at_vertex, nothing})
        self._classes = sorted({_greater(start, end) for start in at_stations for end in at_stations})
        """All that some trip may pay on top. The first is nothing."""
        class_of = {surcharges: number for number, surcharges in enumerate(self._classes)}
        self._class_between = {
            (class_of[start], class_of[end]): class_of[_greater(start, end)]
            for start, end in itertools.product(at_stations, at_stations)
        }

        kinds = np.column_stack([zones.of_vertex, [class_of[surcharges] for surcharges in at_vertex]])
        areas, self.first_vertices, of_vertex = np.unique(kinds, axis=0, return_index=True, return_inverse=True)
        self.of_vertex = of_vertex.reshape(-1)
        """Each station's area."""
        self.counts = zones.counts[np.ix_(areas[:, 0], areas[:, 0])]
        """From area to area, or `NO_ROUTE`."""
        self.zone_numbers: list[int] = zones.numbers[areas[:, 0]].tolist()
        self.surcharge_classes: list[int] = areas[:, 1].tolist()
        """These two are by area."""

        counts = range(int(self.counts.max()) + 1)
        for number in itertools.count(1):
            key = key._replace(suffix=f"_{number}" if number > 1 else "")
            self.area_ids = [
                area_id(key, *area) for area in zip(self.zone_numbers, self.surcharge_classes, strict=True)
            ]
            self._product_ids = [[product_id(key, count, kind) for count in counts] for kind in class_of.values()]
            if not any(new in taken for new in itertools.chain(self.area_ids, *self._product_ids)):
                break

    @property
    def rules(self) -> int:
        """The number of pairs of areas that have a fare."""
        return int((self.counts != NO_ROUTE).sum())

    def offers(self) -> Iterator[Offer]:
        for surcharges, products in zip(self._classes, self._product_ids, strict=True):
            for count, product in enumerate(products):
                riders = zip(self._prices.riders, surcharges, strict=True)
                yield Offer(product, count, any(surcharges), tuple(rider[count] + extra for rider, extra in riders))

    def trips(self) -> Iterator[tuple[int, int, str]]:
        """Each pair of areas that has a fare, with the id of its product."""
        for start, start_class in enumerate(self.surcharge_classes):
            for end, count in enumerate(self.counts[start].tolist()):
                if count != NO_ROUTE:
                    surcharge_class = self._class_between[start_class, self.surcharge_classes[end]]
                    yield start, end, self._product_ids[surcharge_class][count]


def _greater(start: _Surcharges, end: _Surcharges) -> _Surcharges:
    return tuple(map(max, start, end))
