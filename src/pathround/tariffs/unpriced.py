"""What a tariff leaves without a fare: pairs of stations that no journey joins, and routes that nothing prices."""

import csv
from collections import Counter
from collections.abc import Iterator, Sequence
from enum import StrEnum
from functools import cached_property

import numpy as np
import scipy

from pathround.formats.common.files import FilePath
from pathround.formats.common.formulas import Guard
from pathround.formats.common.text import listed
from pathround.formats.common.writing import atomic_path
from pathround.formats.distance_table import delimiter_of
from pathround.formats.gtfs.changes import LONGEST_WALK
from pathround.formats.gtfs.reading import read_again
from pathround.formats.gtfs.routes import ROUTE_OPTIONS, chooses_routes
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.arrays import Ints
from pathround.model.errors import InputError, caution
from pathround.model.network import component_labels
from pathround.model.notes import Note
from pathround.model.numbers import counted
from pathround.model.terms import NO_ROUTE
from pathround.tariffs.areas import Areas
from pathround.tariffs.draft import Draft
from pathround.transit.earth import NOWHERE, in_space

_PARTS_NAMED = 3
_STATIONS_NAMED = 4


class Reason(StrEnum):
    """Why a trip has no fare."""

    APART = "no ride or change joins them"
    ONE_WAY = "rides lead only the other way"
    OTHER_ROUTES = "only routes that are not priced join them"


class Unpriced:
    """The ordered pairs of served stations without a fare. `names` has a name for each vertex."""

    def __init__(self, data: Timetable, zones: Areas, names: Sequence[str]) -> None:
        self._data = data
        self._zones = zones
        self._names = names
        self._sizes = np.bincount(zones.of_vertex)
        self.pairs = int(self._sizes @ (zones.counts == NO_ROUTE) @ self._sizes)

    def __iter__(self) -> Iterator[tuple[int, int, Reason]]:
        """Each start and end, in the order of their names."""
        order = np.array(sorted(range(len(self._names)), key=lambda vertex: self._names[vertex].casefold()))
        zone_of = self._zones.of_vertex
        for start in order.tolist() if self.pairs else []:
            for end in order[self._zones.counts[zone_of[start], zone_of[order]] == NO_ROUTE].tolist():
                yield start, end, self._reason(zone_of[start], zone_of[end])

    def save(self, path: FilePath) -> None:
        delimiter = delimiter_of(path)
        guard = Guard()
        names = guard.row(self._names)
        ids = guard.row([str(name) for name in self._data.names])
        with (
            atomic_path(path) as temporary,
            temporary.open("w", newline="", encoding="utf-8", errors="replace") as file,
        ):
            writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
            writer.writerow(["from", "to", "from_stop_id", "to_stop_id", "reason"])
            writer.writerows([names[start], names[end], ids[start], ids[end], why] for start, end, why in self)
        for note in guard.notes():
            caution(note)

    def notes(self) -> list[str]:
        if not self.pairs:
            return []
        stations = len(self._names)
        by_reason: Counter[Reason] = Counter()
        for start, end in np.argwhere(self._zones.counts == NO_ROUTE).tolist():
            by_reason[self._reason(start, end)] += int(self._sizes[start] * self._sizes[end])
        reasons = "; ".join(f"for {pairs:,}, {reason}" for reason, pairs in by_reason.most_common())
        start, end, _ = next(iter(self))
        overall = (
            f"{self.pairs:,} of the {stations * (stations - 1):,} trips between two stations have no fare, such as "
            f"{self._names[start]} to {self._names[end]}: {reasons}."
        )
        sentences = [overall, *self._about_the_parts(), "--unpriced FILE lists them all."]
        return [Note("trips-unpriced", " ".join(sentences))]

    def _reason(self, start: int, end: int) -> Reason:
        """For a trip between two zones."""
        if self._zones.counts[end, start] != NO_ROUTE:
            return Reason.ONE_WAY
        by_priced, by_all = self._parts_of_zones
        if by_priced[start] != by_priced[end] and by_all[start] == by_all[end]:
            return Reason.OTHER_ROUTES
        return Reason.APART

    @cached_property
    def _part_of(self) -> Ints:
        return component_labels(len(self._data.names), self._data.tails, self._data.heads)

    @cached_property
    def _parts_of_zones(self) -> tuple[list[int], list[int]]:
        """The part of the network that each zone lies in: by the priced routes, and by all routes."""
        _, firsts = np.unique(self._zones.of_vertex, return_index=True)
        by_priced = self._part_of[firsts].tolist()
        if not chooses_routes(self._data.options):
            return by_priced, by_priced
        try:
            whole = read_again(self._data, **dict.fromkeys(ROUTE_OPTIONS))
        except InputError:  # A fault in the other routes is no concern of the tariff's.
            return by_priced, by_priced
        part_of = component_labels(len(whole.names), whole.tails, whole.heads)
        return by_priced, part_of[[whole.vertex_of[str(self._data.names[first])] for first in firsts]].tolist()

    def _about_the_parts(self) -> Iterator[str]:
        """The parts beside the largest, and the shortest walk to one of them."""
        parts, sizes = np.unique(self._part_of, return_counts=True)
        largest, *others = parts[np.argsort(-sizes, kind="stable")].tolist()
        if not others:
            return
        named = [
            listed((self._names[vertex] for vertex in np.flatnonzero(self._part_of == part).tolist()), _STATIONS_NAMED)
            for part in others[:_PARTS_NAMED]
        ]
        more = f"; and {counted(len(others) - len(named), 'more part')}" if len(others) > len(named) else ""
        yield f"Apart from the rest are {'; '.join(named)}{more}."

        places = in_space([self._data.positions.get(name, NOWHERE) for name in self._data.names])
        is_placed = ~np.isnan(places).any(axis=1)
        inside = np.flatnonzero(is_placed & (self._part_of == largest))
        outside = np.flatnonzero(is_placed & (self._part_of != largest))
        if len(inside) and len(outside):
            metres, nearest = scipy.spatial.KDTree(places[inside]).query(places[outside])
            best = int(metres.argmin())
            gap = int(metres[best]) + 1
            if self._data.recipe.link_stops < gap <= LONGEST_WALK:
                ends = f"{self._names[outside[best]]} to {self._names[inside[nearest[best]]]}"
                yield f"--link-stops {gap} would allow the walk from {ends}."


def about_other_routes(draft: Draft) -> list[str]:
    """A note, if some of the routes that are not priced have no fare of their own in either version."""
    networks = {row.get("network_id", "") for row in draft.tables["fare_leg_rules.txt"].rows}
    older_rules = draft.tables["fare_rules.txt"]
    routes = {row.get("route_id", "") for row in older_rules.rows}
    has_general_fare = bool(draft.tables["fare_attributes.txt"].values("fare_id") - older_rules.values("fare_id"))
    if "" in networks or "" in routes or has_general_fare:
        return []
    without = [
        route for route, network in draft.others.network_of.items() if route not in routes and network not in networks
    ]
    if not without:
        return []
    text = (
        f"{counted(len(without), 'route is', 'routes are')} not priced and without a fare in the feed, so planners "
        f"will show none for a journey that takes one: {listed(without)}."
    )
    return [Note("routes-unpriced", text)]
