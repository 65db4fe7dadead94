"""Finding the vertex that a cell of another file names."""

import difflib
import re
from collections import defaultdict
from functools import cached_property

from pathround.formats.common.cells import trimmed
from pathround.formats.common.fields import id_of, text_of
from pathround.formats.common.text import listed, quoted
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError

_WHOLE_NUMBER = re.compile(r"0*([0-9]+)(?:\.0*)?")
_MOST_COMPARED = 20_000
"""A name that is not found is compared with those of a network that has at most so many."""


def vertices_by_id(data: Dataset) -> dict[str, int]:
    """Each vertex under its id as text. In a feed, a station is also under the ids of its platforms."""
    by_stop = data.vertex_of if isinstance(data, Timetable) else {}
    return {**by_stop, **{text_of(name): vertex for vertex, name in enumerate(data.names)}}


class VertexNames:
    """An id comes first, then a name for display, and then either in another letter case or with other spaces."""

    def __init__(self, data: Dataset) -> None:
        self._data = data
        self._by_id = vertices_by_id(data)

    def matches(self, name: object) -> list[int]:
        """The vertices that the name may mean."""
        text = text_of(id_of(name))
        if text in self._by_id:
            return [self._by_id[text]]
        return self._by_label.get(trimmed(text)) or self._by_folded_text.get(_folded(text), [])

    def find(self, name: object, place: str) -> int:
        """The one vertex of this name, which the user finds at that `place`."""
        vertices = self.matches(name)
        if len(vertices) > 1:
            ids = listed(self._data.names[vertex] for vertex in vertices)
            raise InputError(f"{place}: {quoted(name)} names several vertices; give one of their ids, {ids}")
        if not vertices:
            raise InputError(f"{place}: {quoted(name)} matches no vertex of the network{self._suggestion(name)}")
        return vertices[0]

    @cached_property
    def _by_label(self) -> dict[str, list[int]]:
        vertices = defaultdict(list)
        for vertex, name in enumerate(self._data.names):
            if label := self._data.labels.get(name):
                vertices[label].append(vertex)
        return vertices

    @cached_property
    def _by_folded_text(self) -> dict[str, list[int]]:
        vertices: dict[str, set[int]] = defaultdict(set)
        for name, vertex in self._by_id.items():
            vertices[_folded(name)].add(vertex)
        for label, labelled in self._by_label.items():
            vertices[_folded(label)].update(labelled)
        return {text: sorted(same) for text, same in vertices.items() if text}

    def _suggestion(self, name: object) -> str:
        known = [*self._by_id, *self._by_label]
        text = text_of(name)
        if len(known) > _MOST_COMPARED or text.isdecimal():
            return ""
        close = difflib.get_close_matches(text, known, n=1)
        return f"; the closest is {quoted(close[0])}" if close else ""


def _folded(text: str) -> str:
    """A spreadsheet also drops the zeros before a number, or adds some after it."""
    plain = " ".join(text.casefold().split())
    number = _WHOLE_NUMBER.fullmatch(plain)
    return number[1] if number else plain
