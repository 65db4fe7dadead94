"""The routes that run on each edge, and their colours: from a feed, or from a table's columns.

`maps.brief` calls `routes_of` before any search. Whether there are any routes decides between the two looks of a map:
a transit map of coloured strands, or a network in one colour.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from pathround.formats.common import columns
from pathround.formats.common.document import Document
from pathround.formats.common.fields import text_of
from pathround.formats.common.text import quoted
from pathround.formats.gtfs.timetable import SEPARATOR, WALK, Timetable
from pathround.formats.tables.lines import LineList
from pathround.maps.colours import TRACK, read_colour, spare_colours
from pathround.model.arrays import Flags
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import counted

_NAME_COLUMNS = ("route", "line", "routeshortname", "routename", "linename", "routeid")
"""The titles, run together, of a column that names an edge's routes. The first that a table has is used."""
_COLOUR_COLUMNS = ("routecolour", "routecolor", "linecolour", "linecolor", "colour", "color")
"""The same for their colours."""
_WALK_NAMES = (WALK, "transfer")
"""In place of a route's name, these mark an edge as a walk."""
_MOST_UNCOLOURED = 40
"""A table with more routes than this, and no colours for them, is no transit network."""
_CODE = re.compile(r"\w{1,2}|(?=.*[0-9])\S{1,4}")
"""A route's name such as 7, A or M41, which is no word, and which a description may hold for another reason."""


class Route(NamedTuple):
    """A service as riders know it, such as the 7 train. Any of its texts may be empty in the input."""

    name: str
    description: str
    colour: str

    @property
    def is_named_in_description(self) -> bool:
        """Whether the description says the name as well, as "Baby Bullet" does for "Bullet"."""
        return not _CODE.fullmatch(self.name) and _contains(self.description, self.name)


@dataclass(frozen=True, eq=False)
class Routes:
    """All routes of a map, each with a valid colour, and the edges that they run on."""

    listed: list[Route]
    """Empty if the map has one colour."""
    of_edge: list[tuple[int, ...]]
    """For each edge, positions in `listed`."""
    on_foot: Flags
    """Flags the edges that are walks."""
    notes: tuple[str, ...] = ()
    """Sentences on the colours that were ignored or chosen."""

    def colours_on(self, edges: Iterable[int]) -> set[str]:
        """The colours of the routes on these edges. Walks have none, and rides without any route are plain track."""
        rides = [edge for edge in edges if not self.on_foot[edge]]
        if not rides:
            return set()
        colours = {self.listed[route].colour for edge in rides for route in self.of_edge[edge]}
        return colours or {TRACK}


def routes_of(data: Dataset, colour_column: str | None = None) -> Routes:
    """Read the routes of a network. Only in a column that the user names is a bad colour an error."""
    if isinstance(data, Timetable) and colour_column is None:
        return _from_feed(data)
    return _from_columns(data, colour_column)


def _from_feed(feed: Timetable) -> Routes:
    rank: dict[str, int] = {}
    for position, route in enumerate(feed.routes):
        rank.setdefault(route.name, position)
    by_edge = []
    for serving in feed.served_by:
        routes = []
        for route in serving:
            routes.append(Route(route.name, _description(route.name, route.long_name), route.colour))
        by_edge.append(routes)
    return _with_colours(by_edge, feed.on_foot, rank)


@lru_cache
def _description(name: str, long_name: str) -> str:
    """What a route's long name adds to its name. A code that opens it is dropped, but not the 7 of "7 Avenue"."""
    if _contains(name, long_name):
        return ""
    if not _CODE.fullmatch(name):
        return long_name
    could_be_a_street = name.isdigit() or name.isalpha()
    separator = r"\s*(?::|[-–—|]\s)\s*" if could_be_a_street else r"[\s:|–—-]+"
    return re.sub(f"^{re.escape(name)}{separator}", "", long_name, flags=re.IGNORECASE)


def _contains(text: str, part: str) -> bool:
    """Whether the text has all the words of the part in a row, whatever their case and the signs between them."""
    words, part_words = (" ".join(re.findall(r"\w+", each.casefold())) for each in (text, part))
    return bool(part_words) and f" {part_words} " in f" {words} "


def _from_columns(data: Dataset, colour_column: str | None) -> Routes:
    titles = _candidate_columns(data)
    names = _cells(data, _first_present(_NAME_COLUMNS, titles))
    colours = _cells(data, colour_column or _first_present(_COLOUR_COLUMNS, titles))
    on_foot = np.array([name.casefold() in _WALK_NAMES for name in names], bool) & (data.tails != data.heads)
    by_edge = [
        [] if is_walk else _routes_in_cells(name, colour)
        for name, colour, is_walk in zip(names, colours, on_foot, strict=True)
    ]
    if colour_column:
        _check_colours(data, by_edge)
    if not _is_transit(by_edge):
        return Routes([], [()] * len(by_edge), on_foot)
    return _with_colours(by_edge, on_foot, rank={})


def _candidate_columns(data: Dataset) -> dict[str, str]:
    """The titles of the readable columns that could hold routes or colours, each under its run-together form."""
    if not isinstance(data, Document):
        return {}
    titles = {}
    for title in data.attributes():
        word = columns.run_together(title)
        if word in _NAME_COLUMNS or word in _COLOUR_COLUMNS:
            try:
                data.column(title)
            except InputError:
                continue
            titles[word] = title
    return titles


def _first_present(words: Sequence[str], titles: Mapping[str, str]) -> str | None:
    return next((titles[word] for word in words if word in titles), None)


def _cells(data: Dataset, column: str | None) -> list[str]:
    """Each edge's text in a column. All are blank if there is no such column."""
    if column is None:
        return [""] * len(data.tails)
    if not isinstance(data, LineList):
        return ["" if isinstance(cell, list | dict) else text_of(cell).strip() for cell in data.column(column)]
    # In a line list, a blank cell goes on from the one above, as far as its line does.
    cells = data.table.cells(columns.find(data.table.header, column)).tolist()
    for rows in data.lines:
        for above, row in pairwise(rows):
            cells[row] = cells[row] or cells[above]
    return [cells[row] for row in data.edges.rows.tolist()]


def _routes_in_cells(names: str, colours: str) -> list[Route]:
    """The routes of one edge. Its two cells may each list several, in the same order."""
    separator = SEPARATOR.strip()
    pairs = zip_longest(names.split(separator), colours.split(separator), fillvalue="")
    routes = [Route(name.strip(), "", colour.strip()) for name, colour in pairs]
    return [route for route in routes if route.name or route.colour]


def _check_colours(data: Dataset, by_edge: Sequence[Sequence[Route]]) -> None:
    for edge, routes in enumerate(by_edge):
        for route in routes:
            if route.colour and read_colour(route.colour) is None:
                raise InputError(f"{data.place(edge)}: {quoted(route.colour)} is not a colour such as #E2231A or red")


def _is_transit(by_edge: Sequence[Sequence[Route]]) -> bool:
    """Whether a table's routes are worth drawing: some have a colour, or they are few enough to be given one."""
    if any(read_colour(route.colour) for routes in by_edge for route in routes):
        return True
    names = {route.name for routes in by_edge for route in routes if route.name}
    return 0 < len(names) <= _MOST_UNCOLOURED


def _with_colours(by_edge: Sequence[Sequence[Route]], on_foot: Flags, rank: Mapping[str, int]) -> Routes:
    """Give every route a valid colour, and list the routes by the `rank` of their names.

    A route without a colour takes that of its namesake, or else one that is not in use. Routes that then agree in name
    and colour are one.
    """
    distinct = list(dict.fromkeys(route for routes in by_edge for route in routes))
    distinct.sort(key=lambda route: rank.get(route.name, len(rank)))
    stated = {route: colour for route in distinct if (colour := read_colour(route.colour))}
    colour_of_name: dict[str, str] = {}
    for route, colour in stated.items():
        colour_of_name.setdefault(route.name, colour)
    uncoloured = list(dict.fromkeys(route.name for route in distinct if route.name not in colour_of_name))
    _choose_colours(uncoloured, colour_of_name, spare_colours(set(stated.values())), by_edge)

    listed: list[Route] = []
    number_of_look: dict[tuple[str, str], int] = {}
    number_of_route: dict[Route, int] = {}
    for route in distinct:
        colour = stated.get(route) or colour_of_name[route.name]
        if (route.name, colour) not in number_of_look:
            number_of_look[route.name, colour] = len(listed)
            listed.append(route._replace(colour=colour))
        number_of_route[route] = number_of_look[route.name, colour]
    of_edge = [tuple(sorted({number_of_route[route] for route in routes})) for routes in by_edge]

    unreadable = [route.colour for route in distinct if route.colour and route not in stated]
    return Routes(listed, of_edge, on_foot, _notes(unreadable, uncoloured))


def _choose_colours(
    names: Sequence[str], colour_of_name: dict[str, str], spare: Sequence[str], by_edge: Sequence[Sequence[Route]]
) -> None:
    """Enter the least used spare colour for each name. Where colours must repeat, routes on one edge still differ."""
    companions: dict[str, set[str]] = defaultdict(set)
    for routes in by_edge:
        for route in routes:
            companions[route.name].update(companion.name for companion in routes)
    for name in names:
        alongside = {colour_of_name.get(companion) for companion in companions[name]}
        uses = Counter(colour_of_name.values())
        drawbacks = {colour: (colour in alongside, uses[colour]) for colour in spare}
        colour_of_name[name] = min(spare, key=drawbacks.__getitem__)


def _notes(unreadable: Sequence[str], uncoloured: Sequence[str]) -> tuple[str, ...]:
    notes = []
    if unreadable:
        colours = counted(len(unreadable), "colour")
        notes.append(
            Note("colours-chosen", f"Ignored {colours} that could not be read, such as {quoted(unreadable[0])}.")
        )
    if uncoloured:
        routes = counted(len(uncoloured), "route")
        notes.append(
            Note("colours-chosen", f"Chose colours for {routes} without one, such as {quoted(uncoloured[0])}.")
        )
    return tuple(notes)
