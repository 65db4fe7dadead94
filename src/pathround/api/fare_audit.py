"""The audit of a tariff that `fares` wrote into a feed, from the files that a journey planner reads.

Every count must be the distance between its two areas, over the rides and walks that join areas, and each product must
have the amount that it was written with. `check` then judges the integers that these counts give.
"""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from decimal import Decimal, InvalidOperation
from itertools import islice, pairwise
from typing import Any, NamedTuple

import numpy as np

from pathround.api.distance_table import NO_ROUTE, Distances
from pathround.formats.common.options import ROUNDED
from pathround.formats.common.text import quoted
from pathround.formats.transit.feed import texts_in
from pathround.formats.transit.gtfs import read_again
from pathround.formats.transit.published import LegRule, Product, Published
from pathround.formats.transit.routes import networks_in, routes_in, trips_in
from pathround.formats.transit.runs import runs_in
from pathround.formats.transit.timetable import Timetable
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError
from pathround.model.numbers import Rationals, counted
from pathround.options import flag_of

MISFIT = (
    "the feed's fares do not fit the network as it was read; give the --transfers, --join-stops, --route-types and "
    "--directed that they were made with"
)
_SHOWN = 5
"""So many faults of each kind are named."""

Link = tuple[str, str]


class FareAudit(NamedTuple):
    data: Timetable
    """The feed, read as it was when the fares were made."""
    integers: list[int]
    failures: list[str]
    notes: list[str]


def audit_fares(data: Timetable, tariff: Published) -> FareAudit:
    planner = _Planner(data, tariff)
    directed = data.directed or planner.is_directed()
    needs_walks = planner.wrong_counts(directed, walking=True) != planner.wrong_counts(directed, walking=False)
    failures = [
        *_first(_product_faults(tariff)),
        *_first(planner.coverage_faults()),
        *_first(planner.rule_faults()),
        *(_first(planner.uneven_rules() if not directed else ()) or _first(planner.count_faults(directed))),
    ]
    notes = []
    if any(product.named_price is None for product in tariff.products):
        notes.append("The products' names do not record their prices, so the amounts were only checked not to fall.")

    if not fits(data, tariff):
        made_with = {"route_types": planner.route_types(), "transfers": needs_walks, "directed": directed}
        # Walks that all count 0 lie within areas, so only the stations themselves show that they were taken.
        may_walk = not (failures or needs_walks) and data.feed.has_rows("transfers.txt")
        readings = [made_with, made_with | {"transfers": True}] if may_walk else [made_with]
        for reading in readings:
            changes = {name: value for name, value in reading.items() if value and not data.options.get(name)}
            again = read_again(data, **changes) if changes else data
            if failures or fits(again, tariff):
                break
        else:
            raise InputError(MISFIT)
        data = again
        if changes:
            notes.append(f"The feed was read with {_as_flags(changes)}, as its fares were made.")
    return FareAudit(data, _integers(data, tariff), failures, notes)


def fits(data: Timetable, tariff: Published) -> bool:
    """Whether the distances on the edges' integers are the tariff's counts, for every pair of stops."""
    cells: list[Any] = list(data.column(ROUNDED))
    if None in cells:
        return False
    places = {(data.vertex_of[stop], area) for stop, area in tariff.stop_areas if stop in data.vertex_of}
    distances, ends = Distances.on_integers(data, cells), [vertex for vertex, _ in places]
    return all(
        distances.of(start)[ends].tolist() == [tariff.counts.get((area, other), NO_ROUTE) for _, other in places]
        for start, area in places
    )


def _integers(data: Timetable, tariff: Published) -> list[int]:
    """An edge whose rule is at fault has no count. The nearest integer stands in, so that the rest can be judged."""
    return [
        cell if isinstance(cell, int) else round(data.weights[edge] / tariff.unit)
        for edge, cell in enumerate(data.column(ROUNDED))
    ]


def _as_flags(options: dict[str, Any]) -> str:
    return " ".join(flag_of(name) + ("" if value is True else f" {value}") for name, value in options.items())


def _first(faults: Iterable[str]) -> list[str]:
    remaining = iter(faults)
    shown = list(islice(remaining, _SHOWN))
    more = sum(1 for _ in remaining)
    return [*shown, f"{counted(more, 'more fault')} of this kind"] if more else shown


def _amount(text: str) -> Decimal | None:
    with suppress(InvalidOperation):
        if (amount := Decimal(text)).is_finite() and amount >= 0:
            return amount
    return None


def _product_faults(tariff: Published) -> Iterator[str]:
    currency, seen = tariff.currency, set[str]()
    sound: list[tuple[int, Decimal, Product]] = []
    for product in tariff.products:
        amount, named = _amount(product.amount), product.named_price
        if product.id in seen:
            yield f"{_product(product)} is listed twice"
        elif amount is None:
            yield f"{_product(product)} has the amount {quoted(product.amount)}, which is no price"
        elif named is not None and (amount, product.currency) != (Decimal(named[0]), named[1]):
            price = f"{product.amount} {product.currency}"
            yield f"{_product(product)} costs {price}, but its name says that it was made to cost {' '.join(named)}"
        elif product.currency != currency:
            yield f"{_product(product)} is in {product.currency}, and the others are in {currency}"
        else:
            sound.append((product.boundaries, amount, product))
        seen.add(product.id)
    for (_, before, nearer), (_, after, farther) in pairwise(sorted(sound)):
        if after < before:
            yield f"{_product(farther)} costs {after}, less than the {before} of {quoted(nearer.id)}"


def _product(product: Product) -> str:
    return f"fare_products.txt, {product.place}: the product {quoted(product.id)}"


def _rule(rule: LegRule) -> str:
    return f"fare_leg_rules.txt, {rule.place}: the rule from {quoted(rule.start)} to {quoted(rule.end)}"


def _priority(rule: LegRule) -> int:
    return int(rule.priority[:18]) if rule.priority.isdecimal() else 0


class _Planner:
    """The areas that stops are in, the rides and walks between them, and the rules for each pair."""

    def __init__(self, data: Timetable, tariff: Published) -> None:
        self._feed, self._stops, self._tariff = data.feed, data.stops, tariff
        self._routes, self._network_of = routes_in(data.feed), networks_in(data.feed)
        self._networks = sorted(filter(tariff.covers, set(self._network_of.values())))
        self._priced = {route for route, network in self._network_of.items() if network in self._networks}
        self._count_of = {product.id: product.boundaries for product in tariff.products}
        self._rule_of = {(rule.start, rule.end): rule for rule in tariff.rules}
        self._areas = list(dict.fromkeys(area for pair in self._rule_of for area in pair))
        self._listed: dict[str, set[str]] = {}
        for stop, area in tariff.stop_areas:
            self._listed.setdefault(stop, set()).add(area)
        self._served, self._rides, self._running = self._follow_trips()
        self._wrong: dict[tuple[bool, bool], list[tuple[Link, int]]] = {}

    def route_types(self) -> str | None:
        """Those that the tariff is for, if there are others."""
        types = {self._routes[route].type for route in self._running}
        return None if self._running >= set(self._routes) else ",".join(sorted(types))

    def _areas_of(self, stop: str) -> set[str]:
        return self._listed.get(stop) or self._listed.get(self._stops.station_of.get(stop, stop), set())

    def _follow_trips(self) -> tuple[list[str], set[Link], set[str]]:
        """The stops that priced routes serve, their rides between areas, and the routes that have a fare."""
        trips = trips_in(self._feed, self._routes)
        trips = {name: trip for name, trip in trips.items() if trip.route.id in self._priced}
        stations = {name: at for at, name in enumerate(dict.fromkeys(self._stops.station_of.values()))}
        number_of = {stop: stations[station] for stop, station in self._stops.station_of.items()}
        with self._feed.table("stop_times.txt") as table:
            runs = runs_in(table, stations | number_of, trips, [], timed=False)
        names, stop = runs.stops.factorize()
        hops = np.unique(np.column_stack([runs.trip[runs.starts], stop[runs.starts], stop[runs.starts + 1]]), axis=0)
        has_area = np.array([bool(self._areas_of(name)) for name in names], bool)
        # A network in routes.txt may also hold routes of types that the tariff was not made for.
        route_of = [trips[name].route if name in trips else None for name in runs.trip_ids]
        kinds = np.array([route.type if route else "" for route in route_of])[hops[:, 0]]
        is_inside = has_area[hops[:, 1]] & has_area[hops[:, 2]]
        whole = [kind for kind in np.unique(kinds).tolist() if is_inside[kinds == kind].all()]
        made_for = whole if whole and any(route.network for route in self._routes.values()) else np.unique(kinds)
        pairs = np.unique(hops[np.isin(kinds, made_for), 1:], axis=0)
        served = [names[at] for at in np.unique(pairs).tolist()]
        running = {route for route in self._priced if self._routes[route].type in made_for}
        return served, self._between_areas((names[a], names[b]) for a, b in pairs.tolist()), running

    def _between_areas(self, pairs: Iterable[tuple[str, ...]]) -> set[Link]:
        return {(start, end) for a, b in pairs for start in self._areas_of(a) for end in self._areas_of(b)}

    def _walks(self) -> set[Link]:
        with suppress(InputError), self._feed.table("transfers.txt") as table:
            return self._between_areas(texts_in(table, ["from_stop_id", "to_stop_id"]))
        return set()

    def coverage_faults(self) -> Iterator[str]:
        """Routes and stops for which a planner would find no fare, or several."""
        if not self._priced:
            yield "fare_leg_rules.txt: no route is in a network that the rules name"
        types = {self._routes[route].type for route in self._priced}
        for route in self._routes.values():
            has_other_fare = any(rule.network == self._network_of[route.id] for rule in self._tariff.other_rules)
            if route.type in types and route.id not in self._priced and not has_other_fare:
                yield f"the route {quoted(route.id)} is in no network that the rules name, so it has no fare"
        of_station: dict[str, set[str]] = {}
        for stop in self._served:
            of_station.setdefault(self._stops.station_of.get(stop, stop), set()).update(self._areas_of(stop))
            if not self._areas_of(stop):
                yield f"stop_areas.txt: the stop {quoted(stop)} is in no area that the rules name, so it has no fare"
        for station, areas in of_station.items():
            if len(areas) > 1:
                yield f"stop_areas.txt: {quoted(station)} is in several areas: {', '.join(map(quoted, sorted(areas)))}"
        joined = set[tuple[str, ...]]()
        with suppress(InputError), self._feed.table("fare_leg_join_rules.txt") as table:
            joined = set(texts_in(table, ["from_network_id", "to_network_id"], ["from_stop_id", "to_stop_id"]))
        for network in {self._network_of[route] for route in self._running} - {""}:
            if (network, network, "", "") not in joined:
                yield f"fare_leg_join_rules.txt: no rule makes one ticket of a change within {quoted(network)}"

    def rule_faults(self) -> Iterator[str]:
        """Rules that are wrong whatever the distances are."""
        tariff = self._tariff
        first: dict[tuple[str, str, str], LegRule] = {}
        for rule in tariff.rules:
            earlier, alike = first.setdefault((rule.network, rule.start, rule.end), rule), self._rule_of[rule[3:5]]
            if rule.product not in self._count_of:
                yield f"{_rule(rule)} has the product {quoted(rule.product)}, which the tariff does not have"
            elif earlier is not rule:
                yield f"{_rule(rule)} repeats {earlier.place}"
            elif rule.is_timed:
                yield f"{_rule(rule)} holds only in some timeframes"
            elif rule.product != alike.product:
                yield f"{_rule(rule)} has the product {quoted(rule.product)}, but {alike.place} has another"
        named = {rule.network for rule in tariff.rules}
        for network in sorted({network if network in named else "" for network in self._networks}):
            for pair, rule in self._rule_of.items():
                if (network, *pair) not in first:
                    yield f"{_rule(rule)} is not for the network {quoted(network)}, whose routes have no fare there"
        lowest = min(map(_priority, tariff.rules), default=0)
        has_priorities = any(rule.priority for rule in tariff.rules + tariff.other_rules)
        for rule in tariff.other_rules:
            applies = rule.network in named or (has_priorities and not rule.network)
            if applies and _priority(rule) >= lowest:
                yield f"{_rule(rule)} is no part of the tariff, but applies to its routes: {quoted(rule.product)}"

    def _uneven_pairs(self) -> list[Link]:
        counts = self._tariff.counts
        return [pair for pair, count in counts.items() if counts.get(pair[::-1], NO_ROUTE) < count]

    def is_directed(self) -> bool:
        """One altered rule must not pass for a tariff that depends on the direction."""
        uneven, both_ways = len(self._uneven_pairs()), len(self.wrong_counts(False, walking=True))
        return uneven > 1 and len(self.wrong_counts(True, walking=True)) < min(uneven, both_ways)

    def uneven_rules(self) -> Iterator[str]:
        for start, end in self._uneven_pairs():
            rule, back = self._rule_of[start, end], self._rule_of.get((end, start))
            if back is None:
                yield _missing((end, start))
            elif back.product in self._count_of:
                yield (
                    f"{_rule(rule)} has the product {quoted(rule.product)}, but the way back, in {back.place}, has "
                    f"{quoted(back.product)}"
                )

    def count_faults(self, directed: bool) -> Iterator[str]:
        for pair, distance in self.wrong_counts(directed, walking=True):
            rule = self._rule_of.get(pair)
            if rule is None:
                yield _missing(pair)
            elif rule.product in self._count_of:
                journey = "no journey joins them" if distance == NO_ROUTE else f"the legs between count {distance}"
                yield f"{_rule(rule)} has the product {quoted(rule.product)}, but {journey}"

    def wrong_counts(self, directed: bool, *, walking: bool) -> list[tuple[Link, int]]:
        """The pairs whose count is not their distance, with that distance. A link that was not used does no harm."""
        if (directed, walking) not in self._wrong:
            counts, rides = self._tariff.counts, self._rides
            links = [link for link in sorted(rides | self._walks() if walking else rides) if link in counts]
            wrong = [(link, NO_ROUTE) for link in sorted(rides) if link not in counts]
            for start, row in zip(self._areas, self._distances(links, directed), strict=True):
                for end, distance in zip(self._areas, row.tolist(), strict=True):
                    if counts.get((start, end), NO_ROUTE) != distance:
                        wrong.append(((start, end), distance))
            self._wrong[directed, walking] = wrong
        return self._wrong[directed, walking]

    def _distances(self, links: list[Link], directed: bool) -> Iterator[Ints]:
        number = {area: at for at, area in enumerate(self._areas)}
        loops = [(area, area) for area in self._areas]
        tails, heads = (np.array([number[link[side]] for link in links + loops], np.int64) for side in (0, 1))
        counts = np.array([self._tariff.counts[link] for link in links] + [0] * len(loops), np.int64)
        weights = Rationals(counts, np.ones_like(counts))
        graph = Dataset(names=self._areas, tails=tails, heads=heads, weights=weights, directed=directed)
        return map(Distances.on_integers(graph, counts).of, range(len(self._areas))) if self._areas else iter(())


def _missing(pair: Link) -> str:
    return f"fare_leg_rules.txt: there is no rule from {quoted(pair[0])} to {quoted(pair[1])}"
