"""A rounded network as writers see it, whatever it was read from.

`formats.write` makes an `Export` and hands it to the writer of the chosen format. A writer that finds an input of its
own format in `dataset` changes that. Any other composes a new file from the views here.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property

from pathround.formats.common import columns
from pathround.formats.common.cells import trimmed
from pathround.formats.common.decimals import Numeral, numeral
from pathround.formats.common.direction import names_a_direction
from pathround.formats.common.document import Document
from pathround.formats.common.fields import id_of, is_absent, text_of
from pathround.formats.common.json_text import to_json
from pathround.formats.common.levels import EdgeIntegers, Levels, edge_integers
from pathround.formats.common.terminals import terminal_attribute
from pathround.formats.common.text import quoted
from pathround.formats.tables.edge_table import EdgeTable
from pathround.formats.tables.table import GridTable, Table
from pathround.model.dataset import WGS84, Dataset
from pathround.model.errors import InputError

Columns = tuple[list[str], list[Sequence[object]]]
"""A header, and the values under each of its titles."""

_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?")
"""Text with leading zeros or more than 15 digits is rather a code, which a number would not keep."""
_RESERVED_TITLES = ("source", "target", "directed", "weight")


@dataclass(frozen=True)
class Export:
    """A dataset with one integer for each edge, on its way to a file."""

    dataset: Dataset
    rounded: Sequence[int]
    levels: Levels | None = None
    container: str = "csv"
    """What the file's name asks for, where the format leaves that open: a table's format, "json" or "zip"."""
    in_place: bool = False
    """Whether the output replaces the input, so that a writer must refuse rather than lose any of it."""
    notes: list[str] = field(default_factory=list)
    """What writers have to tell the user."""

    @property
    def integers(self) -> EdgeIntegers:
        """The columns that the edges gain, in the order in which every writer adds them."""
        return edge_integers(self.rounded, self.levels)

    @property
    def origin(self) -> Table | None:
        """The table that the network was read from, if it was."""
        return self.dataset.table if isinstance(self.dataset, EdgeTable) else None

    @cached_property
    def names(self) -> list[str]:
        """The vertices as text."""
        return list(map(text_of, self.dataset.names))

    def check_names(self) -> None:
        """Raise if a vertex would be blank as text, or if two would become one, as 1 and "1" do."""
        seen: set[str] = set()
        for name in self.names:
            as_read = trimmed(name)
            if not as_read or as_read in seen:
                raise InputError(f"the vertex {quoted(name)} has no name of its own when written as text")
            seen.add(as_read)

    @cached_property
    def ends(self) -> list[tuple[int, int]]:
        """The tail and the head of each edge."""
        return list(zip(self.dataset.tails.tolist(), self.dataset.heads.tolist(), strict=True))

    @cached_property
    def weights(self) -> list[Numeral]:
        """The exact weights in the standard notation."""

        @cache
        def written(numerator: int, denominator: int) -> Numeral:
            return numeral(Fraction(numerator, denominator))

        weights = self.dataset.weights
        return list(map(written, weights.numerators.tolist(), weights.denominators.tolist()))

    def attributes(self) -> dict[str, Sequence[object]]:
        """Return the edges' values for another format, with the exact weights among them and the integers last."""
        originals = self._original_attributes()
        weight_title = self._weight_title()
        attributes: dict[str, Sequence[object]] = {}
        if not _is_evidently_the_weight(weight_title, list(originals)):
            attributes["weight"] = self.weights
        for title, values in originals.items():
            if title == weight_title:
                attributes[title] = self.weights
            elif not self._is_outdated(title):
                harmless = _harmless_title(title, weight_title, attributes)
                attributes[harmless] = _as_numbers(values) if self._is_untyped else values
        return {**attributes, **terminal_attribute(self.dataset), **self.integers}

    def _is_outdated(self, title: str) -> bool:
        return isinstance(self.dataset, Document) and self.dataset.is_outdated(title)

    def _original_attributes(self) -> dict[str, Sequence[object]]:
        if not isinstance(self.dataset, Document):
            return {}
        attributes = self.dataset.attributes()
        # Each way back has become an edge, and a weight includes its remainder.
        for role in ("reverse", "remainder"):
            if role in self.dataset.columns:
                attributes.pop(self.dataset.columns[role], None)
        return attributes

    def _weight_title(self) -> str | None:
        if isinstance(self.dataset, EdgeTable) and "speed" not in self.dataset.columns:
            return self.dataset.titles()[self.dataset.roles.weight]
        return self.dataset.columns.get("weight")

    def direction(self, titles: Iterable[str]) -> dict[str, bool]:
        """Return what each edge must state, so that neither the default nor an attribute such as `oneway` decides."""
        if self.dataset.directed or any(map(names_a_direction, titles)):
            return {"directed": self.dataset.directed}
        return {}

    @property
    def _is_untyped(self) -> bool:
        """Whether the input is a table of text, which does not mark its numbers."""
        return isinstance(self.origin, GridTable) and self.origin.typed is None

    def table(self, *, typed: bool = False) -> Columns:
        """Lay the network out as a table. With `typed`, numbers that came as text are marked as numbers."""
        if isinstance(self.dataset, EdgeTable):
            return self._updated_table(self.dataset, typed)
        return self._composed_table()

    def _composed_table(self) -> Columns:
        ends = {"source": self.dataset.tails.tolist(), "target": self.dataset.heads.tolist()}
        table: dict[str, Sequence[object]] = {}
        for role, vertices in ends.items():
            table[role] = [self.names[vertex] for vertex in vertices]
        table |= self.attributes()
        integers = {title: table.pop(title) for title in self.integers}
        for role, vertices in ends.items():
            for title, values in _about_vertices(self.dataset, vertices).items():
                table.setdefault(f"{role}_{title}", values)
        for title, is_directed in self.direction(table).items():
            table[title] = [is_directed] * len(self.rounded)
        return [*table, *integers], [*table.values(), *integers.values()]

    def _updated_table(self, data: EdgeTable, typed: bool) -> Columns:
        """Return the input's own table. The integers take the place of an earlier rounding, or else come last."""
        header = data.titles()
        body = self._original_columns(data, typed)
        while header[-1] == "" and len(header) - 1 not in data.roles and all(map(is_absent, body[-1])):
            header.pop()
            body.pop()
        outdated = [column for column, title in enumerate(header) if data.is_outdated(title)]
        for column in reversed(outdated):
            del header[column]
            del body[column]
        first_added = outdated[0] if outdated else len(header)
        for column, (title, integers) in enumerate(data.on_rows(self.integers).items(), first_added):
            header.insert(column, title)
            body.insert(column, integers)
        return header, body

    def _original_columns(self, data: EdgeTable, typed: bool) -> list[Sequence[object]]:
        body = [data.table.values(column) for column in range(len(data.table.header))]
        if typed and self._is_untyped:
            body = [values if column in data.roles else _as_numbers(values) for column, values in enumerate(body)]
        # From text to text, the weights stay as written. Otherwise their notation could be taken differently.
        if typed or not self._is_untyped:
            for column, numbers in data.weight_columns().items():
                body[column] = numbers
        if not isinstance(data.table, GridTable):
            for column in data.roles.ends:
                body[column] = list(map(id_of, body[column]))
        return body


def _is_evidently_the_weight(weight_title: str | None, titles: list[str]) -> bool:
    """Tell whether a reader would choose this attribute without options. If not, the output needs a `weight`."""
    if weight_title not in titles:
        return False
    candidates = [title for title in titles if columns.names_a_weight(title)]
    return candidates == [weight_title] or bool(columns.matching([weight_title], "weight"))


def _harmless_title(title: str, weight_title: str | None, taken: dict[str, Sequence[object]]) -> str:
    """Rename an attribute that would read back as an end, the direction, the weight or the weight of the way back."""
    if columns.reverse_of([weight_title, title], 0) or columns.reverse_of(["weight", title], 0):
        title = f"old_{title}"
    while title.strip().casefold() in _RESERVED_TITLES or title in taken:
        title = f"old_{title}"
    return title


def _about_vertices(data: Dataset, vertices: list[int]) -> dict[str, Sequence[object]]:
    """Return the labels and the places on the Earth of these vertices, as far as the input has any."""
    names = [data.names[vertex] for vertex in vertices]
    details: dict[str, Sequence[object]] = {}
    if data.labels:
        details["name"] = [data.labels.get(name) for name in names]
    if data.positions and data.crs == WGS84:
        points = [data.positions.get(name, (None, None)) for name in names]
        details["lon"] = [longitude for longitude, _ in points]
        details["lat"] = [latitude for _, latitude in points]
    return details


def _as_numbers(values: Sequence[object]) -> Sequence[object]:
    """Mark a column of text as numbers, if all of it is."""
    texts = [text_of(value).strip() for value in values]
    if all(_PLAIN_NUMBER.fullmatch(text) for text in texts if text):
        return [Numeral(text) if text else None for text in texts]
    return values


def cell_text(value: object) -> str:
    """Return any value as the text of a cell. A list or a mapping becomes JSON."""
    if isinstance(value, str):
        return value.replace("\r\n", "\n").replace("\r", "\n") if "\r" in value else value
    if isinstance(value, bool):
        return "true" if value else "false"
    if isinstance(value, bytes):
        return str(id_of(value))
    if isinstance(value, list | dict):
        try:
            return to_json(value)
        except RecursionError:
            raise InputError("a value is nested too deeply to be written") from None
    return text_of(value)
