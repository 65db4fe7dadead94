"""A feed's tariff as a journey planner reads it. `faults.py` judges what this module finds.

It goes by the feed's own files, and not by the network as it was read, so that it can also tell under which options
the tariff was made.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from pathround.audit.distances import Distances
from pathround.formats.gtfs.fields import optional_rows
from pathround.formats.gtfs.published import JOIN_COLUMNS, Published
from pathround.formats.gtfs.routes import networks_in, routes_in, trips_in
from pathround.formats.gtfs.runs import stop_times_in
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.numbers import Rationals
from pathround.model.terms import NO_ROUTE
from pathround.transit.stations import join_stations

Hop = tuple[str, str]
"""From one stop to another."""
Link = tuple[str, str]
"""From one area to another."""


class WrongCount(NamedTuple):
    """A pair of areas whose count is not their distance."""

    pair: Link
    distance: int
    """It is `NO_ROUTE` if no journey joins them, and also if a ride does for which there is no count."""


class Planner:
    """The areas that stops are in, the rides and walks between them, and the rules for each pair."""

    def __init__(self, data: Timetable, tariff: Published) -> None:
        self._data = data
        self.feed = data.feed
        self.tariff = tariff
        self.routes = routes_in(data.feed)
        self.network_of = networks_in(data.feed)
        self.networks = sorted(filter(tariff.covers, set(self.network_of.values())))
        """The networks that the tariff covers."""
        self.covered_routes = {route for route, network in self.network_of.items() if network in self.networks}
        self.has_route_networks = data.feed.has_rows("route_networks.txt")
        """Whether that file gives the networks. If so, the tariff's network holds just the routes that it is for."""
        self.rule_of = {(rule.start, rule.end): rule for rule in tariff.rules}
        """For each pair of areas, the last of its rules."""

        self._areas = list(dict.fromkeys(area for pair in self.rule_of for area in pair))
        self._listed_areas: dict[str, set[str]] = {}
        for stop, area in tariff.stop_areas:
            self._listed_areas.setdefault(stop, set()).add(area)

        hops_by_type = self._hops_by_type()
        self.priced_types = self._types_priced(hops_by_type)
        """The types of route that the tariff was made for."""
        hops = {hop for route_type in self.priced_types for hop in hops_by_type[route_type]}
        self.served_stops = sorted({stop for hop in hops for stop in hop})
        """The stops at which the covered routes of those types call."""
        self._rides = self._links_of(hops)
        self._changes = self._links_of_changes()
        self._wrong_counts: dict[tuple[bool, bool], list[WrongCount]] = {}

    def station_of(self, stop: str) -> str:
        return self._data.stops.station_of.get(stop, stop)

    def areas_of(self, stop: str) -> set[str]:
        """A stop that is in no area itself is in those of its station."""
        return self._listed_areas.get(stop) or self._listed_areas.get(self.station_of(stop), set())

    @cached_property
    def joins(self) -> set[tuple[str, ...]]:
        """The rows of fare_leg_join_rules.txt, with its `JOIN_COLUMNS`."""
        return set(optional_rows(self._data.feed, "fare_leg_join_rules.txt", *JOIN_COLUMNS))

    @cached_property
    def priced_routes(self) -> list[str]:
        """The covered routes of the priced types, in the feed's order."""
        covered = (route for route in self.routes.values() if route.id in self.covered_routes)
        return [route.id for route in covered if route.type in self.priced_types]

    def choice_of_routes(self) -> dict[str, object]:
        """The option that keeps the routes that the tariff was made for, unless it is for all."""
        if len(self.priced_routes) == len(self.routes):
            return {}
        if self.tariff.key.recipe.routes:
            return {"routes": self.priced_routes}
        return {"route_types": ",".join(sorted(self.priced_types))}

    def is_directed(self) -> bool:
        """Whether the tariff was made with `--directed`. One altered rule must not pass for that."""
        uneven = len(self.uneven_pairs())
        wrong_if_undirected = len(self.wrong_counts(directed=False, walking=True))
        if uneven <= 1:
            return False
        return len(self.wrong_counts(directed=True, walking=True)) < min(uneven, wrong_if_undirected)

    def takes_walks(self, *, directed: bool) -> bool:
        """Whether the tariff was made with `--transfers`.

        That shows in a rule that joins legs over a walk between two of the network's stations, or in counts that need
        a walk. A tariff that allows other changes too says it in its ids.
        """
        recipe = self.tariff.key.recipe
        if recipe.link_stops:
            return recipe.transfers
        vertex_of = self._data.vertex_of
        joined = {frozenset((vertex_of.get(start), vertex_of.get(end))) for _, _, start, end in self.joins}
        walked = {frozenset((vertex_of.get(start), vertex_of.get(end))) for start, end in self._transfers}
        if any(len(ends - {None}) == 2 for ends in joined & walked):
            return True
        with_walks = self.wrong_counts(directed=directed, walking=True)
        return with_walks != self.wrong_counts(directed=directed, walking=False)

    def uneven_pairs(self) -> list[Link]:
        """The pairs of areas whose way back counts less, or has no count."""
        counts = self.tariff.counts
        return [(start, end) for (start, end), count in counts.items() if counts.get((end, start), NO_ROUTE) < count]

    def wrong_counts(self, *, directed: bool, walking: bool) -> list[WrongCount]:
        """The pairs whose count is not their distance over rides, and perhaps walks, each as long as its own count.

        A walk that the tariff did not use does no harm, as its count is then that of the way round.
        """
        if (directed, walking) not in self._wrong_counts:
            self._wrong_counts[directed, walking] = list(self._find_wrong_counts(directed=directed, walking=walking))
        return self._wrong_counts[directed, walking]

    def _find_wrong_counts(self, *, directed: bool, walking: bool) -> Iterator[WrongCount]:
        counts = self.tariff.counts
        for ride in sorted(self._rides):
            if ride not in counts:
                yield WrongCount(ride, NO_ROUTE)

        walks = self._links_of(self._transfers) if walking else set()
        lengths = {link: counts[link] for link in sorted(self._rides | self._changes | walks) if link in counts}
        for start, distances in zip(self._areas, _distances(self._areas, lengths, directed=directed), strict=True):
            for end, distance in zip(self._areas, distances.tolist(), strict=True):
                if counts.get((start, end), NO_ROUTE) != distance:
                    yield WrongCount((start, end), distance)

    def _hops_by_type(self) -> dict[str, set[Hop]]:
        """The runs of the covered routes, by their `route_type`."""
        feed = self._data.feed
        trips = {
            name: trip for name, trip in trips_in(feed, self.routes).items() if trip.route.id in self.covered_routes
        }
        stations = join_stations(self._data.stops, groups=[])
        with feed.table("stop_times.txt") as table:
            stop_times = stop_times_in(table, stations.number_of, trips, warnings=[], timed=False)
        runs = stop_times.runs
        stop_ids, stop_of_call = stop_times.stop_ids.factorize()
        rows = np.column_stack([runs.trip, stop_of_call[runs.starts], stop_of_call[runs.starts + 1]])

        hops_by_type = defaultdict(set)
        for trip, start, end in np.unique(rows, axis=0).tolist():
            route = trips[stop_times.trip_ids[trip]].route
            hops_by_type[route.type].add((stop_ids[start], stop_ids[end]))
        return hops_by_type

    def _types_priced(self, hops_by_type: Mapping[str, set[Hop]]) -> set[str]:
        """A network in routes.txt may also hold routes of types that the tariff was not made for.

        Those that it was made for are then the ones that the user chose, or else those that have a rule for every hop.
        """
        running = set(hops_by_type)
        if self.has_route_networks or self.tariff.key.recipe.routes:
            return running
        if self._data.options["route_types"] is not None:
            likely = running & {route.type for route in self._data.routes}
        else:
            likely = {route_type for route_type, hops in hops_by_type.items() if all(map(self._has_a_rule, hops))}
        return likely or running

    def _has_a_rule(self, hop: Hop) -> bool:
        return any(link in self.rule_of for link in self._links_of([hop]))

    def _links_of(self, hops: Iterable[tuple[str, ...]]) -> set[Link]:
        """The pairs of areas that these pairs of stops lie in."""
        links: set[Link] = set()
        for start, end in hops:
            links.update(product(self.areas_of(start), self.areas_of(end)))
        return links

    def _links_of_changes(self) -> set[Link]:
        stop_of_vertex = {self._data.vertex_of.get(stop): stop for stop in self.served_stops}
        served = (change for change in self._data.changes if all(end in stop_of_vertex for end in change))
        return self._links_of((stop_of_vertex[tail], stop_of_vertex[head]) for tail, head in served)

    @cached_property
    def _transfers(self) -> set[tuple[str, ...]]:
        return set(optional_rows(self._data.feed, "transfers.txt", "from_stop_id", "to_stop_id"))


def _distances(areas: list[str], lengths: Mapping[Link, int], *, directed: bool) -> Iterator[Ints]:
    """From each area in turn, the distance to every area over links of these lengths."""
    if not areas:
        return
    number_of = {area: number for number, area in enumerate(areas)}
    # With a loop at each area, the network has edges even if there are no links.
    links = [*lengths, *((area, area) for area in areas)]
    counts = np.array([*lengths.values(), *[0] * len(areas)], np.int64)
    graph = Dataset(
        names=areas,
        tails=np.array([number_of[start] for start, _ in links], np.int64),
        heads=np.array([number_of[end] for _, end in links], np.int64),
        weights=Rationals(counts, np.ones_like(counts)),
        directed=directed,
    )
    distances = Distances.on_integers(graph, counts)
    for area in range(len(areas)):
        yield distances.of(area)
