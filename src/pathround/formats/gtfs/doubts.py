"""Warnings about a feed's network as a whole, which `reading.py` adds to those about single files."""

from collections.abc import Sequence

import numpy as np

from pathround.formats.common.text import quoted
from pathround.formats.gtfs.published import Published
from pathround.formats.gtfs.routes import chooses_routes
from pathround.formats.gtfs.stops import namesakes_in
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.arrays import Ints
from pathround.model.network import component_labels
from pathround.model.notes import Note
from pathround.model.numbers import counted
from pathround.options import NEAR
from pathround.transit.track import Basis


def about_straight_lines(data: Timetable, basis: Ints) -> list[str]:
    """Which rides were not measured along the track. `basis` has what each edge's length rests on."""
    is_ride = ~data.on_foot
    rides = int(is_ride.sum())
    straight = np.flatnonzero(is_ride & (basis == Basis.STRAIGHT))
    if not len(straight):
        return []
    if len(straight) == rides:
        return [
            Note(
                "straight-lines",
                "The km are in a straight line, as neither shape_dist_traveled nor shapes.txt gives the track.",
            )
        ]
    edge = straight[0]
    ends = (data.names[data.tails[edge]], data.names[data.heads[edge]])
    example = " to ".join(quoted(data.labels.get(name, name)) for name in ends)
    warning = Note(
        "straight-lines",
        f"The km of {len(straight):,} of the {rides:,} links, such as {example}, are in a straight line, as neither "
        "shape_dist_traveled nor shapes.txt gives the track there.",
    )
    return [warning]


def about_namesakes(data: Timetable) -> list[str]:
    """Where one station seems to have become several vertices.

    Two parent stations are the feed's own word that they differ, which holds unless it breaks the network.
    """
    parents = data.stops.parents
    part_of = component_labels(len(data.names), data.tails, data.heads)

    def is_doubtful(group: list[str]) -> bool:
        its_parts = {part_of[data.vertex_of[station]] for station in group}
        return not parents.issuperset(group) or len(its_parts) > 1

    groups = namesakes_in(data.feed, data.stops, map(str, data.names), NEAR)
    doubtful = [group for group in groups if is_doubtful(group)]
    if not doubtful:
        return []
    example = doubtful[0]
    advice = f"--join-stops {NEAR} makes them one station"
    if data.walks_left_out and parents.issuperset(example) and data.feed.has_rows("transfers.txt"):
        advice += ", and --transfers adds the walks that the feed lists"
    warning = Note(
        "stops-not-joined",
        f"At {counted(len(doubtful), 'place')}, such as {quoted(data.labels[example[0]])}, stops share a name and lie "
        f"within {NEAR} m, but have no parent_station in common. Each is a vertex; {advice}.",
    )
    return [warning]


def about_tariffs(data: Timetable, tariffs: Sequence[Published], chosen: Published | None) -> list[str]:
    """Why the integers may not be those of the tariff that the user has in mind."""
    warnings: list[str] = []
    if chosen is not None and chosen.measure != data.short_measure:
        warnings.append(
            Note(
                "fares-in-other-measure",
                f"The feed's fares were made in {chosen.measure}, so they give no integers for {data.short_measure}.",
            )
        )
    if len(tariffs) > 1 and not chooses_routes(data.options):
        warnings.append(
            Note(
                "part-chosen",
                f"The feed has {len(tariffs)} tariffs, and the last was read; choose routes for another.",
            )
        )
    return warnings
