"""A tariff as GTFS Fares v1, beside those that the feed's other routes keep.

Fares v1 gives each stop one `zone_id`, and has a rule for each pair of zones. Where other routes' rules name a stop's
zone, that zone is divided by the tariff's areas, and their rules are repeated for its parts.
"""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from pathround.formats.common.text import quoted
from pathround.formats.gtfs.fares_v1 import CONDITION_COLUMNS, fares_in, zones_in
from pathround.formats.gtfs.published import fare_id, product_of_fare, tariff_of
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import counted
from pathround.tariffs.catalogue import Catalogue
from pathround.tariffs.money import Money
from pathround.tariffs.networks import RouteGroup, unused_id
from pathround.tariffs.tables import Row, Rows, Tables

_ATTRIBUTE_COLUMNS = ("fare_id", "price", "currency_type", "payment_method", "transfers", "agency_id")
_RULE_COLUMNS = ("fare_id", "route_id", "origin_id", "destination_id")
_ENDS = ("origin_id", "destination_id")
_PAID_BEFORE_BOARDING = "1"


class _Zoning(NamedTuple):
    """The zones of Fares v1, once the tariff's areas are known."""

    of_stop: dict[str, str]
    """For the stops of the priced routes."""
    of_area: dict[int, list[str]]
    parts_of: dict[str, list[str]]
    """What has become of each zone that other routes' rules name."""


def has_own_fares(data: Timetable, priced: RouteGroup) -> bool:
    """Whether pathround wrote Fares v1 for one of these routes, which a new tariff must not leave standing."""
    try:
        written = [fare for fare in fares_in(data.feed) if tariff_of(product_of_fare(fare.id))]
    except InputError:
        return False
    return any(fare.routes_of(rule, priced.agency_of) for fare in written for rule in fare.rules)


class FaresV1:
    """It removes the priced routes' old fares from `tables` at once, and writes the new ones after the search."""

    def __init__(
        self, tables: Tables, data: Timetable, groups: tuple[RouteGroup, RouteGroup], *, may_replace: bool
    ) -> None:
        self._tables = tables
        self._data = data
        self._priced, self._others = groups
        self._old_zone = zones_in(data.feed)
        self._stops = [row["stop_id"] for row in tables["stops.txt"].rows if self._is_priced(row)]
        self._routes_of_agency: dict[str, list[str]] = defaultdict(list)
        for route, agency in self._priced.agency_of.items():
            self._routes_of_agency[agency].append(route)

        self._payment = _PAID_BEFORE_BOARDING
        self.notes = self._make_room(may_replace=may_replace)
        self._kept_zones = tables["fare_rules.txt"].values(*_ENDS, "contains_id")
        self._refuse_dividing_passed_zones()
        if len(self._routes_of_agency) > 1:
            self.notes.append(
                Note(
                    "legs-not-joined",
                    f"In Fares v1 a fare belongs to one agency, and the routes have {len(self._routes_of_agency)}. So "
                    "planners that read it may charge two tickets for a change between them.",
                )
            )

    @property
    def copies(self) -> int:
        """How many rules each pair of zones takes. They name the routes only if the feed has others."""
        return len(self._priced.ids) if self._others.ids else len(self._routes_of_agency)

    @property
    def taken_ids(self) -> set[str]:
        """The ids that a new zone or fare must not have."""
        return self._kept_zones | self._zones_of(self._others) | self._tables["fare_attributes.txt"].values("fare_id")

    def rules(self, catalogue: Catalogue) -> int:
        zones = self._zoning(catalogue).of_area
        return self.copies * sum(len(zones[start]) * len(zones[end]) for start, end, _ in catalogue.trips())

    def files(self, catalogue: Catalogue, money: Money) -> dict[str, bytes]:
        zoning = self._zoning(catalogue)
        old_stops = self._tables["stops.txt"]
        stops = [
            row | {"zone_id": zoning.of_stop[row["stop_id"]]} if row["stop_id"] in zoning.of_stop else row
            for row in old_stops.rows
        ]
        old_rules = self._tables["fare_rules.txt"]
        kept_rules = Rows(old_rules.header, [new for row in old_rules.rows for new in _for_parts(row, zoning.parts_of)])

        # A fare without rules would hold for every trip.
        used = {product for start, end, product in catalogue.trips() if zoning.of_area[start] and zoning.of_area[end]}
        fares = [
            (self._fare_id(offer.id, agency), money.amount(offer.coins[0]), money.code, self._payment, "", agency)
            for agency in self._routes_of_agency
            for offer in catalogue.offers()
            if offer.id in used
        ]
        return {
            "stops.txt": Rows(old_stops.header, stops).text(["zone_id"]),
            "fare_attributes.txt": self._tables["fare_attributes.txt"].text(_ATTRIBUTE_COLUMNS, fares),
            "fare_rules.txt": kept_rules.text(_RULE_COLUMNS, self._new_rules(catalogue, zoning)),
        }

    def _is_priced(self, stop: Row) -> bool:
        """A platform that only other routes use keeps its zone."""
        if stop.get("location_type", "") not in ("", "0") or stop["stop_id"] not in self._data.vertex_of:
            return False
        return not self._others.ids or stop["stop_id"] in self._priced.stops

    def _zones_of(self, routes: RouteGroup) -> set[str]:
        return {self._old_zone[stop] for stop in routes.stops if stop in self._old_zone}

    def _make_room(self, *, may_replace: bool) -> list[str]:
        """Each fare that holds on a priced route is limited to the other routes, or goes if it is for none of them."""
        fares = fares_in(self._data.feed)
        if self._others.ids:
            zones = self._zones_of(self._priced)
            fares = [fare for fare in fares if any(fare.rules_on(self._priced.agency_of, zones))]
        if not fares:
            return []
        if not may_replace:
            raise InputError(
                "it has Fares v1 already, in fare_attributes.txt; --replace-fares replaces those of the routes that "
                "are priced"
            )

        zones = self._zones_of(self._others)
        remaining = {fare.id: list(fare.rules_on(self._others.agency_of, zones)) for fare in fares}
        rules = self._tables["fare_rules.txt"]
        rules.drop(lambda row: row.get("fare_id") in remaining or not self._others.ids)
        for fare, kept in remaining.items():
            for cells in dict.fromkeys(rule.conditions for rule in kept):
                rules.add({"fare_id": fare, **dict(zip(CONDITION_COLUMNS, cells, strict=True))})
        gone = {fare for fare, kept in remaining.items() if not kept}
        removed = self._tables["fare_attributes.txt"].drop(lambda row: row.get("fare_id") in gone)
        methods = Counter(row["payment_method"] for row in removed if row.get("payment_method") in ("0", "1"))
        self._payment = max(methods, key=methods.__getitem__, default=_PAID_BEFORE_BOARDING)

        text = f"Replaced the Fares v1 of {counted(len(self._priced.ids), 'route')}, which removed "
        text += f"{counted(len(gone), 'fare')}."
        if len(gone) < len(remaining):
            text += f" {counted(len(remaining) - len(gone), 'fare now names', 'fares now name')} the other routes."
        return [Note("fares-replaced", text)]

    def _refuse_dividing_passed_zones(self) -> None:
        """A rule by the zones that a trip passes cannot be repeated for their parts."""
        passed = self._tables["fare_rules.txt"].values("contains_id")
        stops = set(self._stops)
        for zone in sorted(passed.intersection(map(self._old_zone.get, stops))):
            members = [stop for stop, old in self._old_zone.items() if old == zone]
            if len({self._data.vertex_of[stop] if stop in stops else None for stop in members}) > 1:
                raise InputError(
                    f"fare_rules.txt: other routes' fares have the zone {quoted(zone)} as a contains_id, and the "
                    "tariff may divide it, as a stop has only one zone_id; price those routes too, or leave out "
                    "--fares-v1"
                )

    def _zoning(self, catalogue: Catalogue) -> _Zoning:
        area_of = {stop: int(catalogue.of_vertex[self._data.vertex_of[stop]]) for stop in self._stops}
        areas_in: dict[str, set[int | None]] = defaultdict(set)
        for stop, zone in self._old_zone.items():
            if zone in self._kept_zones:
                areas_in[zone].add(area_of.get(stop))

        taken = self.taken_ids
        zoning = _Zoning(
            {}, defaultdict(list), {zone: [zone] if None in areas else [] for zone, areas in areas_in.items()}
        )
        for stop, area in area_of.items():
            old = self._old_zone.get(stop, "")
            zone = catalogue.area_ids[area]
            if old in areas_in:
                zone = old if len(areas_in[old]) == 1 else unused_id(f"{old}_{zone}", taken)
            zoning.of_stop[stop] = zone
            if zone not in zoning.of_area[area]:
                zoning.of_area[area].append(zone)
                if old in areas_in:
                    zoning.parts_of[old].append(zone)
        return zoning

    def _new_rules(self, catalogue: Catalogue, zoning: _Zoning) -> Iterator[Sequence[str]]:
        for agency, routes in self._routes_of_agency.items():
            for start, end, product in catalogue.trips():
                fares = [self._fare_id(product, agency)]
                named_routes = routes if self._others.ids else [""]
                yield from itertools.product(fares, named_routes, zoning.of_area[start], zoning.of_area[end])

    def _fare_id(self, product: str, agency: str) -> str:
        return fare_id(product, agency if len(self._routes_of_agency) > 1 else None)


def _for_parts(rule: Row, parts_of: Mapping[str, Sequence[str]]) -> Iterator[Row]:
    """The rule for each part of its origin and each part of its destination."""
    ends = (rule.get(column, "") for column in _ENDS)
    for parts in itertools.product(*(parts_of.get(zone, [zone]) for zone in ends)):
        yield rule | dict(zip(_ENDS, parts, strict=True))
