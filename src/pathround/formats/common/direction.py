"""Which way each row of an input leads, and the edges that follow from that.

A reader first gets its `Weights`. `stated_ways` then reads a column such as `oneway`, and `make_edges` makes the
`Edges`. Where one-way and two-way rows are mixed, the network is directed, and each two-way row becomes two arcs.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pathround.formats.common import columns, limits
from pathround.formats.common.decimals import is_missing
from pathround.formats.common.fields import Fields
from pathround.formats.common.levels import EdgeIntegers, RowIntegers
from pathround.formats.common.options import CLOSED, LEVEL, REVERSE_LEVEL, REVERSE_ROUNDED, ROUNDED, Options, switch
from pathround.formats.common.text import quoted
from pathround.formats.common.weights import Weights
from pathround.model.arrays import Flags, Ints
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import Rationals, counted

FORWARD = 1
BOTH = 0
BACKWARD = -1

_REVERSE_TITLES = {ROUNDED: REVERSE_ROUNDED, LEVEL: REVERSE_LEVEL}

_YES = ("true", "t", "yes", "y", "1", "1.0")
_NO = ("", "false", "f", "no", "n", "0", "0.0")
_GEPHI = {"directed": FORWARD, "undirected": BOTH, "mutual": BOTH, "": BOTH}
"""The values of Gephi's column `Type`."""
_ONE_WAY = {
    **_GEPHI,
    **dict.fromkeys((*_YES, "ft"), FORWARD),
    **dict.fromkeys((*_NO, "reversible", "alternating", "unknown", "b"), BOTH),
    **dict.fromkeys(("-1", "-1.0", "reverse", "reversed", "tf"), BACKWARD),
}
"""The values of a column such as `oneway`."""
_TWO_WAY = dict.fromkeys(_YES, BOTH) | dict.fromkeys(_NO, FORWARD)
"""The values of a column such as `bidirectional`."""
_GEOFABRIK = {"f": FORWARD, "t": BACKWARD, "b": BOTH, "": BOTH}
"""The values of `oneway` in Geofabrik's extracts. Only a B among them tells these from false and true."""
_MEANINGS = {
    "directed": _ONE_WAY,
    "type": _GEPHI,
    **dict.fromkeys(columns.ONE_WAY_NAMES, _ONE_WAY),
    **dict.fromkeys(columns.TWO_WAY_NAMES, _TWO_WAY),
}
"""The names of the columns that state a direction, with their values. Where a table has several, the first holds."""


class Ways(NamedTuple):
    """What the input says about direction. `Ways()` stands for an input that says nothing."""

    of: Ints | None = None
    """FORWARD, BOTH or BACKWARD for each weight."""
    name: str = ""
    """The column that says so."""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Edges:
    """The edges that an input's rows stand for. A row gives none, one, or an arc and then the way back."""

    tails: Ints
    heads: Ints
    values: Rationals
    rows: Ints
    """The row that each edge comes from."""
    directed: bool
    two_way: Ints
    """As in `Dataset`."""
    read: Weights
    """The weights as they were read, before any row was doubled."""
    columns: dict[str, str]
    """The names of the columns that were used, by their roles."""
    warnings: tuple[str, ...]

    def spread(self, integers: EdgeIntegers, count: int) -> RowIntegers:
        """Put the edges' integers back on the input's `count` rows, and return the new columns by name."""
        rounded = integers[ROUNDED]
        for back in self.two_way.tolist():
            if rounded[back] != rounded[back - 1]:
                raise InputError(f"edges {back - 1} and {back} are one two-way edge, so they need the same integer")
        forward: RowIntegers = {}
        backward: RowIntegers = {}
        for title, values in integers.items():
            there = self._without_edges(title, count)
            forward[title] = there
            if self.read.reverse is None:
                for row, value in zip(self.rows.tolist(), values, strict=True):
                    there[row] = value
                continue
            way_back = there.copy()
            backward[_REVERSE_TITLES[title]] = way_back
            for row, value, is_back in zip(self.rows.tolist(), values, self.read.reverse.tolist(), strict=True):
                column = way_back if is_back else there
                column[row] = value
        return forward | backward

    def _without_edges(self, title: str, count: int) -> list[int | None]:
        """What a new column has where no edge fills it. A closed direction has an integer, but no level."""
        if title != ROUNDED or self.read.closed is None:
            return [None] * count
        return [CLOSED if is_closed else None for is_closed in self.read.closed]


def names_a_direction(title: object) -> bool:
    return columns.run_together(title) in _MEANINGS


def stated_ways(fields: Fields, weights: Weights, options: Options) -> Ways:
    """Read a column such as `directed` or `oneway`, or Gephi's `Type`."""
    if options["undirected"] or weights.reverse is not None:
        return Ways()
    warnings: tuple[str, ...] = ()
    for column in _direction_columns(fields.header):
        ways = _ways_in(fields, column, weights, options)
        warnings += ways.warnings
        if ways.of is not None:
            return Ways(ways.of, ways.name, warnings)
    if options["directed"]:
        return Ways()
    return Ways(warnings=warnings + _unread_reverse_warnings(fields.header, weights, options))


def _direction_columns(header: Sequence[object]) -> list[int]:
    """The columns whose names promise a direction, in the order of `_MEANINGS`."""
    names = list(map(columns.run_together, header))
    return [column for known in _MEANINGS for column, name in enumerate(names) if name == known]


def _ways_in(fields: Fields, column: int, weights: Weights, options: Options) -> Ways:
    """Read one column. It counts only if every value in it is a direction."""
    title = str(fields.header[column])
    name = columns.run_together(title)
    as_written, codes = fields.cells(column).take(weights.rows).factorize()
    texts = ["" if is_missing(text) else text.lower() for text in as_written]
    if title == weights.name or not any(texts):
        return Ways()
    meanings = _meanings_for(name, texts)
    ways = [meanings.get(text) for text in texts]
    if None not in ways:
        return Ways(np.array(ways, np.int64)[codes], title)
    if name == "type" and "directed" not in texts:  # It is the type of a road or a link, and not Gephi's.
        return Ways()
    unknown = ways.index(None)
    place = fields.place(int(weights.rows[(codes == unknown).argmax()]))
    reason = f"{quoted(as_written[unknown])} ({place}) is no direction"
    return Ways(warnings=(_ignored(title, reason, options),))


def _meanings_for(name: str, texts: list[str]) -> Mapping[str, int]:
    if "oneway" in name and "b" in texts and set(texts) <= set(_GEOFABRIK):
        return _GEOFABRIK
    return _MEANINGS[name]


def _unread_reverse_warnings(header: Sequence[object], weights: Weights, options: Options) -> tuple[str, ...]:
    """Warn of a column such as `reverse_cost`, which shows that direction matters, where the weight is another."""
    for column, title in enumerate(map(str, header)):
        if not columns.names_a_weight(title):
            continue
        if (reverse_column := columns.reverse_of(header, column)) is None:
            continue
        if weights.name in (title, header[reverse_column]):
            return ()
        return (_ignored(header[reverse_column], f"the weight is not {quoted(title)}", options),)
    return ()


def _ignored(title: object, reason: str, options: Options) -> str:
    choice = f"{switch(options, 'directed')} or {switch(options, 'undirected')}"
    return Note("direction-ignored", f"{quoted(title)} was ignored, as {reason}; give {choice}.")


def unread_ways(fields: Fields, weights: Weights, options: Options) -> tuple[str, ...]:
    """Warn of an attribute that needs a direction in an undirected graph, whose edges' ends are in no set order."""
    if options["undirected"]:
        return ()
    name = _attribute_with_direction(fields, weights, options)
    if name is None:
        return ()
    return (
        Note(
            "direction-ignored",
            f"The graph is undirected, so {quoted(name)} was ignored; {switch(options, 'undirected')} confirms that.",
        ),
    )


def _attribute_with_direction(fields: Fields, weights: Weights, options: Options) -> object | None:
    ways = stated_ways(fields, weights, options)
    if ways.of is not None and (ways.of != BOTH).any():
        return ways.name
    if not fields.length:
        return None
    reverse_column = columns.reverse_of(fields.header, fields.header.index(weights.name))
    return None if reverse_column is None else fields.header[reverse_column]


def make_edges(weights: Weights, tails: Ints, heads: Ints, ways: Ways, options: Options, paired: Flags | None) -> Edges:
    """Make the edges. `tails` and `heads` go with the weights, as written, and `paired` is as in `Document`."""
    edges = Edges(
        tails=tails,
        heads=heads,
        values=weights.values,
        rows=weights.rows,
        directed=options["directed"],
        two_way=np.empty(0, np.int64),
        read=weights,
        columns=weights.columns,
        warnings=weights.warnings + ways.warnings,
    )
    if weights.reverse is not None:
        return _as_arcs(edges, turned=weights.reverse)
    if ways.of is None or (not options["directed"] and (ways.of == BOTH).all()):
        return edges

    needs_way_back = _needs_way_back(tails, heads, ways.of, paired)
    if options["directed"]:
        overruled = np.count_nonzero(needs_way_back | (ways.of == BACKWARD))
        return replace(edges, warnings=edges.warnings + _overruled_warnings(int(overruled), ways.name, options))
    if (ways.of != FORWARD).any():
        edges = replace(edges, columns=edges.columns | {"direction": ways.name})
    edges = replace(edges, warnings=edges.warnings + _one_way_warnings(ways.of, ways.name, options))
    return _with_ways_back(edges, ways.of, needs_way_back)


def _needs_way_back(tails: Ints, heads: Ints, ways: Ints, paired: Flags | None) -> Flags:
    """Flag the two-way rows whose way back has no row of its own.

    OSMnx gives each direction of a two-way street a row. That is taken to be so if most two-way rows have a twin.
    """
    is_two_way: Flags = (ways == BOTH) & (tails != heads)
    may_have_twin = is_two_way if paired is None else is_two_way & paired
    size = int(max(tails.max(), heads.max())) + 1
    listed_pairs = (tails * size + heads)[may_have_twin]
    has_twin = may_have_twin & np.isin(heads * size + tails, listed_pairs)
    if 2 * np.count_nonzero(has_twin) > np.count_nonzero(is_two_way):
        return is_two_way & ~has_twin
    return is_two_way


def _overruled_warnings(count: int, name: str, options: Options) -> tuple[str, ...]:
    if not count:
        return ()
    warning = Note(
        "direction-ignored",
        f"By {quoted(name)}, {counted(count, 'edge leads', 'edges lead')} both ways or backwards, but "
        f"{switch(options, 'directed')} makes each one arc from source to target; leave it out to follow the input.",
    )
    return (warning,)


def _one_way_warnings(ways: Ints, name: str, options: Options) -> tuple[str, ...]:
    """A column `oneway` describes the streets, so the user may not expect it to make the network directed."""
    if "oneway" not in columns.run_together(name):
        return ()
    count = int(np.count_nonzero(ways != BOTH))
    warning = Note(
        "direction-guessed",
        f"{counted(count, 'edge is', 'edges are')} one-way by {quoted(name)}, so the network was read as directed; "
        f"{switch(options, 'undirected')} ignores that.",
    )
    return (warning,)


def _with_ways_back(edges: Edges, ways: Ints, needs_way_back: Flags) -> Edges:
    """Make arcs of all edges, and follow each one that needs it with its way back."""
    limits.check_edges(len(ways) + int(np.count_nonzero(needs_way_back)))
    edge_of_arc = np.repeat(np.arange(len(ways)), np.where(needs_way_back, 2, 1))
    is_way_back = np.diff(edge_of_arc, prepend=-1) == 0
    repeated = replace(
        edges,
        tails=edges.tails[edge_of_arc],
        heads=edges.heads[edge_of_arc],
        values=edges.values.take(edge_of_arc),
        rows=edges.rows[edge_of_arc],
        two_way=np.flatnonzero(is_way_back),
    )
    return _as_arcs(repeated, turned=is_way_back | (ways[edge_of_arc] == BACKWARD))


def _as_arcs(edges: Edges, turned: Flags) -> Edges:
    """Direct each edge from its tail to its head, and the `turned` ones the other way."""
    tails = np.where(turned, edges.heads, edges.tails)
    heads = np.where(turned, edges.tails, edges.heads)
    return replace(edges, tails=tails, heads=heads, directed=True)
