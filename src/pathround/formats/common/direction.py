"""Which way each row leads, where the input says so, and the edges that follow from that."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from pathround.formats.common import columns, limits
from pathround.formats.common.decimals import is_missing
from pathround.formats.common.fields import Fields
from pathround.formats.common.options import REVERSE_ROUNDED, ROUNDED, Options, switch
from pathround.formats.common.text import quoted
from pathround.formats.common.weights import Weights
from pathround.model.arrays import Flags, Ints
from pathround.model.errors import InputError
from pathround.model.numbers import Rationals, counted

FORWARD, BOTH, BACKWARD = 1, 0, -1
_CLOSED = -1
"""The integer that is written for a direction that is closed."""

_YES, _NO = ("true", "t", "yes", "y", "1", "1.0"), ("", "false", "f", "no", "n", "0", "0.0")
_GEPHI = {"directed": FORWARD, "undirected": BOTH, "mutual": BOTH, "": BOTH}
_ONE_WAY = dict.fromkeys(_YES, FORWARD) | dict.fromkeys(_NO, BOTH) | _GEPHI
_ONE_WAY |= dict.fromkeys(("-1", "-1.0", "reverse", "reversed", "tf"), BACKWARD) | {"ft": FORWARD}
_ONE_WAY |= dict.fromkeys(("reversible", "alternating", "unknown", "b"), BOTH)
_TWO_WAY = dict.fromkeys(_YES, BOTH) | dict.fromkeys(_NO, FORWARD)
_GEOFABRIK = {"f": FORWARD, "t": BACKWARD, "b": BOTH, "": BOTH}
"""Only a B among the values tells these from false and true."""
_COLUMNS = {"directed": _ONE_WAY, "type": _GEPHI} | dict.fromkeys(columns.ONE_WAY_NAMES, _ONE_WAY)
_COLUMNS |= dict.fromkeys(columns.TWO_WAY_NAMES, _TWO_WAY)
"""Of several, the first holds."""


class Ways(NamedTuple):
    """FORWARD, BOTH or BACKWARD for each weight, if the input says it."""

    of: Ints | None = None
    name: str = ""
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Edges:
    """The edges that an input's rows stand for. A row gives none, one, or an arc and then the way back."""

    tails: Ints
    heads: Ints
    values: Rationals
    rows: Ints
    directed: bool
    two_way: Ints
    """As in `Dataset`."""
    read: Weights
    columns: dict[str, str]
    warnings: tuple[str, ...]

    def spread(self, rounded: Sequence[int], count: int) -> dict[str, list[int | None]]:
        """The columns of integers for so many rows."""
        reverse, closed = self.read.reverse, self.read.closed
        empty: list[int | None] = [None] * count if closed is None else [_CLOSED if shut else None for shut in closed]
        found = {name: empty.copy() for name in ([ROUNDED] if reverse is None else [ROUNDED, REVERSE_ROUNDED])}
        for back in self.two_way.tolist():
            if rounded[back] != rounded[back - 1]:
                raise InputError(f"edges {back - 1} and {back} are one two-way edge, so they need the same integer")
        for edge, (row, value) in enumerate(zip(self.rows.tolist(), rounded, strict=True)):
            found[REVERSE_ROUNDED if reverse is not None and reverse[edge] else ROUNDED][row] = value
        return found


def names_a_direction(title: object) -> bool:
    return columns.run_together(title) in _COLUMNS


def stated_ways(fields: Fields, weights: Weights, options: Options) -> Ways:
    """Read a column such as `directed` or `oneway`, or Gephi's `Type`."""
    if options["undirected"] or weights.reverse is not None:
        return Ways()
    names, warnings = list(map(columns.run_together, fields.header)), list[str]()
    choice = f"{switch(options, 'directed')} or {switch(options, 'undirected')}"
    for at in sorted(
        (at for at, name in enumerate(names) if name in _COLUMNS), key=lambda at: [*_COLUMNS].index(names[at])
    ):
        written, codes = fields.cells(at).take(weights.rows).factorize()
        texts, title = ["" if is_missing(text) else text.lower() for text in written], str(fields.header[at])
        meaning = _GEOFABRIK if "b" in texts and set(texts) <= set(_GEOFABRIK) and "oneway" in names[at] else None
        ways = list(map((meaning or _COLUMNS[names[at]]).get, texts))
        if title == weights.name or not any(texts):
            continue
        if None not in ways:
            return Ways(np.array(ways, np.int64)[codes], title, tuple(warnings))
        if names[at] != "type" or "directed" in texts:
            odd = ways.index(None)
            where = fields.place(int(weights.rows[(codes == odd).argmax()]))
            warnings.append(
                f"{quoted(title)} was ignored, as {quoted(written[odd])} ({where}) is no direction; give {choice}."
            )
    for at, title in enumerate(map(str, fields.header)):
        if columns.names_a_weight(title) and (back := columns.reverse_of(fields.header, at)) is not None:
            if weights.name not in (title, fields.header[back]):
                unread = f"{quoted(fields.header[back])} was ignored, as the weight is not {quoted(title)}"
                warnings.append(f"{unread}; give {choice}.")
            break
    return Ways(warnings=() if options["directed"] else tuple(warnings))


def unread_ways(fields: Fields, weights: Weights, options: Options) -> tuple[str, ...]:
    """For an undirected graph, whose edges' ends are in no particular order: warn of attributes that need one."""
    ways = stated_ways(fields, weights, options)
    back = columns.reverse_of(fields.header, fields.header.index(weights.name)) if fields.length else None
    name = ways.name if ways.of is not None and ways.of.any() else None if back is None else fields.header[back]
    if name is None or options["undirected"]:
        return ()
    return (f"The graph is undirected, so {quoted(name)} was ignored; {switch(options, 'undirected')} confirms that.",)


def lay_out(weights: Weights, tails: Ints, heads: Ints, ways: Ways, options: Options, paired: Flags | None) -> Edges:
    """`tails` and `heads` go with the weights, as written. `paired` is as in `Document`."""
    named = {"weight": str(weights.name)}
    if weights.remainder_name is not None:
        named["remainder"] = str(weights.remainder_name)
    edges = Edges(
        tails=tails,
        heads=heads,
        values=weights.values,
        rows=weights.rows,
        directed=options["directed"],
        two_way=np.empty(0, np.int64),
        read=weights,
        columns=named,
        warnings=weights.warnings + ways.warnings,
    )
    if weights.reverse is not None:
        return _turned(edges, weights.reverse, columns=named | {"reverse": str(weights.reverse_name)})
    if ways.of is None or not (ways.of.any() or options["directed"]):
        return edges
    doubled = (ways.of == BOTH) & (tails != heads)
    doubled &= ~_listed_back(tails, heads, doubled if paired is None else doubled & paired, int(doubled.sum()))
    if options["directed"]:
        if count := int((doubled | (ways.of == BACKWARD)).sum()):
            overruled = (
                f"By {quoted(ways.name)}, {counted(count, 'edge leads', 'edges lead')} both ways or backwards, but "
                f"{switch(options, 'directed')} makes each one arc from source to target; "
                "leave it out to follow the input."
            )
            return replace(edges, warnings=(*edges.warnings, overruled))
        return edges
    if (ways.of != FORWARD).any():
        edges = replace(edges, columns=named | {"direction": ways.name})
    if "oneway" in columns.run_together(ways.name):
        one_way = f"{counted(int(np.count_nonzero(ways.of)), 'edge is', 'edges are')} one-way by {quoted(ways.name)}"
        said = f"{one_way}, so the network was read as directed; {switch(options, 'undirected')} ignores that."
        edges = replace(edges, warnings=(*edges.warnings, said))
    limits.check_edges(len(tails) + int(doubled.sum()))
    own = np.repeat(np.arange(len(tails)), 1 + doubled)
    is_back = np.diff(own, prepend=-1) == 0
    edges = replace(edges, tails=tails[own], heads=heads[own], values=weights.values.take(own), rows=weights.rows[own])
    return _turned(edges, is_back | (ways.of[own] == BACKWARD), two_way=np.flatnonzero(is_back))


def _turned(edges: Edges, which: Flags, **changes: object) -> Edges:
    tails, heads = np.where(which, edges.heads, edges.tails), np.where(which, edges.tails, edges.heads)
    return replace(edges, tails=tails, heads=heads, directed=True, **changes)  # type: ignore[arg-type]


def _listed_back(tails: Ints, heads: Ints, eligible: Flags, two_way: int) -> Flags:
    """OSMnx gives each direction of a two-way street a row. That is taken to be so if most such rows have a twin."""
    size = int(max(tails.max(), heads.max())) + 1
    found: Flags = eligible & np.isin(heads * size + tails, (tails * size + heads)[eligible])
    return found & (2 * int(found.sum()) > two_way)
