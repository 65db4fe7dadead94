"""A rounded network as writers see it, whatever it was read from."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache, cached_property

from pathround.formats.common import columns
from pathround.formats.common.cells import trimmed
from pathround.formats.common.decimals import Numeral, numeral
from pathround.formats.common.direction import names_a_direction
from pathround.formats.common.document import WGS84, Document
from pathround.formats.common.fields import id_of, is_absent, text_of
from pathround.formats.common.json_text import to_json
from pathround.formats.common.options import ROUNDED
from pathround.formats.common.terminals import terminal_attribute
from pathround.formats.common.text import quoted
from pathround.formats.tables.edge_table import EdgeTable
from pathround.formats.tables.table import GridTable, Table
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError

Columns = tuple[list[str], list[Sequence[object]]]

_PLAIN_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?")
_RESERVED = ("source", "target", "directed")


@dataclass(frozen=True)
class Export:
    dataset: Dataset
    rounded: Sequence[int]
    container: str = "csv"
    """What the file's name asks for, where the format leaves that open: a table's format, "json" or "zip"."""
    in_place: bool = False
    """Whether the output replaces the input, so that a writer must refuse rather than lose any of it."""
    notes: list[str] = field(default_factory=list)
    """What writers have to tell the user."""

    @property
    def origin(self) -> Table | None:
        return self.dataset.table if isinstance(self.dataset, EdgeTable) else None

    @cached_property
    def names(self) -> list[str]:
        return list(map(text_of, self.dataset.names))

    def check_names(self) -> None:
        """The vertices 1 and "1" would become one."""
        seen: set[str] = set()
        for name in self.names:
            if not (key := trimmed(name)) or key in seen:
                raise InputError(f"the vertex {quoted(name)} has no name of its own when written as text")
            seen.add(key)

    @cached_property
    def ends(self) -> list[tuple[int, int]]:
        return list(zip(self.dataset.tails.tolist(), self.dataset.heads.tolist(), strict=True))

    @cached_property
    def weights(self) -> list[Numeral]:
        weights, write = self.dataset.weights, cache(lambda top, bottom: numeral(Fraction(top, bottom)))
        return list(map(write, weights.numerators.tolist(), weights.denominators.tolist()))

    def attributes(self) -> dict[str, Sequence[object]]:
        """The edges' values for another format: the exact weight first and the integers last."""
        data = self.dataset
        own = data.attributes() if isinstance(data, Document) else {}
        name = data.titles()[data.roles[2]] if isinstance(data, EdgeTable) else data.columns.get("weight")
        own.pop(data.columns.get("reverse", ROUNDED), None)  # Each way back has become an edge.
        own.pop(data.columns.get("remainder", ROUNDED), None)  # The weight includes it.
        found: dict[str, Sequence[object]] = {}
        # The file should read back without options, so the weight gets the name `weight` unless its own will do.
        rivals = [title for title in own if columns.names_a_weight(title)]
        if name not in own or (rivals != [name] and not columns.matching([name], "weight")):
            found["weight"] = self.weights
        for title, values in own.items():
            if title == name:
                found[title] = self.weights
            elif not columns.is_rounded(title):
                if columns.reverse_of([name, title], 0) or columns.reverse_of(["weight", title], 0):
                    title = f"old_{title}"
                while title.strip().casefold() in (*_RESERVED, "weight") or title in found:
                    title = f"old_{title}"
                found[title] = _as_numbers(values) if self._is_untyped else values
        return {**found, **terminal_attribute(data), ROUNDED: self.rounded}

    def direction(self, titles: Iterable[str]) -> dict[str, bool]:
        """What each edge must state, so that neither the default nor an attribute such as `oneway` decides."""
        directed = self.dataset.directed
        return {"directed": directed} if directed or any(map(names_a_direction, titles)) else {}

    @property
    def _is_untyped(self) -> bool:
        return isinstance(self.origin, GridTable) and self.origin.typed is None

    def table(self, *, typed: bool = False) -> Columns:
        """Header and columns. With `typed`, numbers that came as text are marked, for formats that have types."""
        data = self.dataset
        if isinstance(data, EdgeTable):
            return self._own_table(data, typed)
        found: dict[str, Sequence[object]] = {
            role: [self.names[pair[side]] for pair in self.ends] for side, role in enumerate(("source", "target"))
        }
        found |= self.attributes()
        rounded = found.pop(ROUNDED)
        for role, ends in (("source", data.tails.tolist()), ("target", data.heads.tolist())):
            vertices = [data.names[end] for end in ends]
            if data.labels:
                found.setdefault(f"{role}_name", [data.labels.get(vertex) for vertex in vertices])
            if data.positions and data.crs == WGS84:
                points = [data.positions.get(vertex, (None, None)) for vertex in vertices]
                for axis, title in enumerate(("lon", "lat")):
                    found.setdefault(f"{role}_{title}", [point[axis] for point in points])
        found |= {key: [value] * len(rounded) for key, value in self.direction(found).items()}
        return [*found, ROUNDED], [*found.values(), rounded]

    def _own_table(self, data: EdgeTable, typed: bool) -> Columns:
        header = data.titles()
        found = [data.table.values(at) for at in range(len(header))]
        if typed and self._is_untyped:
            found = [values if at in data.roles else _as_numbers(values) for at, values in enumerate(found)]
        # From text to text, the weights stay as written. Otherwise their notation could be taken differently.
        if typed or not self._is_untyped:
            for at, numbers in data.weight_columns().items():
                found[at] = numbers
        if not isinstance(data.table, GridTable):
            for at in data.roles[:2]:
                found[at] = list(map(id_of, found[at]))
        while header[-1] == "" and len(header) - 1 not in data.roles and all(map(is_absent, found[-1])):
            del header[-1], found[-1]
        old = [at for at, title in enumerate(header) if columns.is_rounded(title)]
        for at in reversed(old):
            del header[at], found[at]
        place = old[0] if old else len(header)
        added = data.on_rows(self.rounded)
        header[place:place], found[place:place] = added, added.values()
        return header, found


def _as_numbers(values: Sequence[object]) -> Sequence[object]:
    texts = [text_of(value).strip() for value in values]
    if all(_PLAIN_NUMBER.fullmatch(text) for text in texts if text):
        return [Numeral(text) if text else None for text in texts]
    return values


def cell_text(value: object) -> str:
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
