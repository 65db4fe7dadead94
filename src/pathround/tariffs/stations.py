"""Stations as people name them: for a surcharge or a price list, and in what is printed for passengers."""

import difflib
import unicodedata

from pathround.formats.common.text import listed, quoted
from pathround.formats.distance_table import labels_by_lines, shown_names
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError

_SUGGESTIONS = 3


def station_names(data: Dataset) -> list[str]:
    """For each vertex, a name that no other has. In a feed, namesakes are told apart by their lines."""
    if not isinstance(data, Timetable):
        return shown_names(data)
    lines: list[set[str]] = [set() for _ in data.names]
    for tail, head, routes in zip(data.tails.tolist(), data.heads.tolist(), data.served_by, strict=True):
        for vertex in (tail, head):
            lines[vertex].update(route.name for route in routes)
    in_order = [sorted(names, key=lambda name: (len(name), name)) for names in lines]
    return labels_by_lines(data.names, _labels(data), in_order)


def vertices_by_id(data: Dataset) -> dict[str, int]:
    """In a feed, a platform stands for its station."""
    if isinstance(data, Timetable):
        return dict(data.vertex_of)
    return {str(name): vertex for vertex, name in enumerate(data.names)}


def find_station(data: Dataset, given: str, what: str) -> int:
    """The vertex with this id, or else with this name in any case. `what` begins a refusal."""
    vertex = vertices_by_id(data).get(given)
    if vertex is not None:
        return vertex
    names = station_names(data)
    wanted = _folded(given)
    found = [
        vertex
        for vertex, spellings in enumerate(zip(names, _labels(data), strict=True))
        if wanted in map(_folded, spellings)
    ]
    if len(found) == 1:
        return found[0]
    if found:
        choices = listed(names[vertex] for vertex in found)
        raise InputError(f"{what}: {len(found)} stations are called {quoted(given)}; give one of {choices}")

    name_of = {_folded(name): name for name in names}
    near = [name for name in name_of if wanted and wanted in name] or difflib.get_close_matches(wanted, name_of)
    hint = f"; did you mean {' or '.join(quoted(name_of[name]) for name in near[:_SUGGESTIONS])}?" if near else ""
    raise InputError(f"{what}: no station that is served has the id or the name {quoted(given)}{hint}")


def _labels(data: Dataset) -> list[str]:
    return [data.labels.get(name) or str(name) for name in data.names]


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())
