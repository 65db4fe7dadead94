"""The stations that a feed's stops belong to."""

import math
from collections.abc import Iterable, Sequence
from itertools import product

from pathround.formats.common.document import WGS84
from pathround.formats.common.text import quoted
from pathround.formats.tables.nodes import Nodes, is_geographic, point_of
from pathround.formats.tables.table import Table
from pathround.formats.transit.feed import cells_in
from pathround.model.errors import InputError

NEAR = 200
"""Metres between stops of one name that are taken for one station."""
_EARTH_RADIUS = 6_371_000


def stations_in(table: Table) -> tuple[dict[str, str], Nodes]:
    """Each stop's station, and the stations' places and names."""
    ids = cells_in(table, "stop_id").tolist()
    parents, titles, xs, ys = (
        cells_in(table, name, optional=True).tolist()
        for name in ("parent_station", "stop_name", "stop_lon", "stop_lat")
    )
    parent_of = dict(zip(ids, parents, strict=True))
    station_of: dict[str, str] = {}
    members: dict[str, list[int]] = {}
    for row, stop in enumerate(ids):
        station = stop
        for _ in range(2):  # A boarding area lies on a platform, which lies in a station.
            station = parent_of.get(station) or station
        if parent_of.get(station) not in (None, "", station):
            raise InputError(f"{table.place(row)}: the parents of {quoted(stop)} never end at a station")
        station_of[stop] = station
        members.setdefault(station, []).append(row)

    nodes = Nodes({}, WGS84, {})
    for station, rows in members.items():
        # Extracts of larger feeds often lack the stations' own rows. Their platforms then speak for them.
        rows = [row for row in rows if ids[row] == station] or rows
        if points := [point for row in rows if (point := point_of(xs[row], ys[row])) and is_geographic([point])]:
            nodes.positions[station] = middle(points)
        if titles[rows[0]]:
            nodes.labels[station] = titles[rows[0]]
    return station_of, nodes


def middle(points: Sequence[tuple[float, float]]) -> tuple[float, float]:
    xs = [x + 360 * round((points[0][0] - x) / 360) for x, _ in points]  # on one side of the antimeridian
    return round(sum(xs) / len(points), 7), round(sum(y for _, y in points) / len(points), 7)


def namesakes(stations: Iterable[str], nodes: Nodes) -> list[list[str]]:
    """The groups of these stations that share a name, and of which each is near another."""
    group: dict[str, list[str]] = {}
    grid: dict[tuple[object, ...], list[tuple[str, list[float]]]] = {}
    for station in stations:
        if station not in nodes.positions or station not in nodes.labels:
            continue
        name, point = " ".join(nodes.labels[station].casefold().split()), _in_space(*nodes.positions[station])
        cell, group[station] = [int(axis // NEAR) for axis in point], [station]
        for near in product(*((at - 1, at, at + 1) for at in cell)):
            for other, place in grid.get((name, *near), ()):
                if group[other] is not group[station] and math.dist(point, place) <= NEAR:
                    group[other] += (joining := group[station])
                    group |= dict.fromkeys(joining, group[other])
        grid.setdefault((name, *cell), []).append((station, point))
    return [own for station, own in group.items() if len(own) > 1 and own[0] == station]


def _in_space(lon: float, lat: float) -> list[float]:
    x, y = math.radians(lon), math.radians(lat)
    return [_EARTH_RADIUS * axis for axis in (math.cos(x) * math.cos(y), math.sin(x) * math.cos(y), math.sin(y))]
