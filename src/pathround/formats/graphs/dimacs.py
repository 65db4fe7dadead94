"""The shortest-path format of the 9th DIMACS Implementation Challenge.

An arc has room for one number. In what is written that is the integer, ready for any solver. Comments keep the true
weights, the names, and the fact that the arcs come in pairs:

    c pathround undirected
    p sp 2 2
    c pathround name 1 "Alder"
    c pathround weight 2.71
    a 1 2 3
    a 2 1 3

With levels, `c pathround levels 1 3 8` follows the problem line, and `c pathround level 1` precedes each true weight.

Such files can be large, so the text is read as a `Grid` of words, a column at a time.
"""

import json
import re
from collections.abc import Hashable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pathround.formats.common import columns, limits
from pathround.formats.common.cells import Grid
from pathround.formats.common.decimals import Decimals
from pathround.formats.common.document import Document
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted, to_utf8
from pathround.formats.tables.delimited import split_words, unix_lines
from pathround.formats.tables.export import Export
from pathround.model.arrays import Ints
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note
from pathround.model.numbers import Rationals, counted

_OUR_COMMENT = "c pathround"
_PROBLEM_LINE = re.compile(r"p sp (?P<vertices>[0-9]{1,18}) (?P<arcs>[0-9]{1,18})")
_VERTEX = re.compile("[0-9]{1,18}")
_NAMED_VERTEX = re.compile(r'(?P<number>[0-9]{1,18})\s+(?P<name>".*)')
_UNDECLARED = Note(
    "maybe-incomplete", "The file has no problem line 'p sp VERTICES ARCS', so nothing shows whether it is complete."
)

# These are the positions of the words in `a TAIL HEAD VALUE` and in `c pathround TOPIC VALUE`.
_KIND = 0
_TAIL = 1
_HEAD = 2
_AUTHOR = 1
_TOPIC = 2
_VALUE = 3


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Dimacs(Document):
    """A network from a DIMACS file."""

    lines: Ints
    """The line of each edge, counted from 0."""
    declared_vertices: int | None
    """The number of vertices in the problem line, if there is one, which counts those without arcs too."""
    vertex_numbers: Sequence[int]
    comments: Sequence[str]
    """Those that are not ours."""
    rounded: Sequence[str] | None
    """The numbers on the arcs, if comments give the true weights."""

    def place(self, edge: int) -> str:
        return f"line {self.lines[edge] + 1}"

    def column(self, name: str) -> Sequence[object]:
        if self.rounded is None or not columns.is_rounded(name):
            raise InputError(f"there is no column {quoted(name)}: this DIMACS file has one number for each arc")
        return self.rounded


class _Arcs(NamedTuple):
    lines: Ints
    tails: Ints
    heads: Ints


def read(data: bytes, options: Options) -> Dimacs:
    grid = split_words(unix_lines(to_utf8(data, options["encoding"]).data))
    lines = np.flatnonzero(grid.counts)
    is_comment = grid.cells.octets[grid.column(_KIND, lines).starts] == ord("c")
    comments = lines[is_comment]
    our_comments = _with_word(grid, comments, _AUTHOR, "pathround")
    arc_lines, declared_vertices = _find_arcs(grid, lines[~is_comment])
    vertex_numbers, arcs = _read_ends(grid, arc_lines, declared_vertices)

    directed = not len(_with_word(grid, our_comments, _TOPIC, "undirected"))
    if not directed:
        if options["directed"]:
            raise OptionError("--directed contradicts the file, which is marked as undirected")
        arcs = _first_of_each_pair(grid, arcs)

    weight_comments = _with_word(grid, our_comments, _TOPIC, "weight")
    is_rounded = len(weight_comments) > 0
    if is_rounded and len(weight_comments) != len(arcs.lines):
        raise InputError(
            f"there are {len(weight_comments):,} comments '{_OUR_COMMENT} weight' for {len(arcs.lines):,} edges"
        )
    return Dimacs(
        names=_read_names(grid, _with_word(grid, our_comments, _TOPIC, "name"), vertex_numbers),
        tails=arcs.tails.copy(),
        heads=arcs.heads.copy(),
        weights=_read_weights(grid, weight_comments if is_rounded else arcs.lines),
        directed=directed,
        format="dimacs",
        joined_by_name=False,
        paired=np.zeros(len(arcs.lines), bool),
        warnings=(_UNDECLARED,) if declared_vertices is None else (),
        lines=arcs.lines,
        declared_vertices=declared_vertices,
        vertex_numbers=vertex_numbers,
        comments=[_text_from(grid, line, _KIND) for line in np.setdiff1d(comments, our_comments).tolist()],
        rounded=grid.column(_VALUE, arcs.lines).tolist() if is_rounded else None,
    )


def _with_word(grid: Grid, lines: Ints, position: int, word: str) -> Ints:
    """Those of the lines that have this word at this position."""
    words, codes = grid.column(position, lines).factorize()
    if word not in words:
        return np.empty(0, np.int64)
    matching: Ints = lines[codes == words.index(word)]
    return matching


def _text_from(grid: Grid, line: int, position: int) -> str:
    """A line from one of its words on, with its spaces as written."""
    first = grid.firsts[line] + position
    last = grid.firsts[line] + grid.counts[line] - 1
    return grid.cells.data[grid.cells.starts[first] : grid.cells.ends[last]].decode()


def _find_arcs(grid: Grid, lines: Ints) -> tuple[Ints, int | None]:
    """Check the lines that are no comments. Return those of the arcs, and the number of vertices if one is declared."""
    expectation = "expected the problem line 'p sp VERTICES ARCS'"
    if not len(lines):
        raise InputError(expectation)
    first = " ".join(grid.row(int(lines[0])))
    if problem := _PROBLEM_LINE.fullmatch(first):
        arc_lines = lines[1:]
        declared_arcs = int(problem["arcs"])
    elif first.startswith("a "):
        arc_lines = lines
        declared_arcs = len(lines)
    else:
        raise InputError(f"line {lines[0] + 1}: {expectation}")
    limits.check_edges(declared_arcs)

    ends_with_value = grid.counts[arc_lines] == _VALUE + 1
    well_formed = _with_word(grid, arc_lines[ends_with_value], _KIND, "a")
    if len(well_formed) < len(arc_lines):
        line = int(np.setdiff1d(arc_lines, well_formed)[0])
        raise InputError(f"line {line + 1}: expected 'a TAIL HEAD WEIGHT', not {quoted(' '.join(grid.row(line)))}")
    if len(arc_lines) != declared_arcs:
        raise InputError(
            f"line {lines[0] + 1} declares {declared_arcs:,} arcs, but the file has {counted(len(arc_lines), 'arc')}"
        )
    return arc_lines, int(problem["vertices"]) if problem else None


def _read_ends(grid: Grid, arc_lines: Ints, declared_vertices: int | None) -> tuple[list[int], _Arcs]:
    """Return the numbers of the vertices that occur, in ascending order, and the arcs between positions in that."""
    texts, codes = grid.column(_TAIL, arc_lines).interleaved(grid.column(_HEAD, arc_lines)).factorize()
    for code, text in enumerate(texts):
        if _VERTEX.fullmatch(text) and (declared_vertices is None or 1 <= int(text) <= declared_vertices):
            continue
        allowed = "0 up" if declared_vertices is None else f"1 to {declared_vertices}"
        arc = (codes == code).argmax() // 2
        raise InputError(f"line {arc_lines[arc] + 1}: the vertex {quoted(text)} is not a number from {allowed}")
    numbers, vertex_of_code = np.unique(np.array(texts, np.int64), return_inverse=True)
    ends = vertex_of_code.astype(np.int64)[codes]
    return numbers.tolist(), _Arcs(arc_lines, ends[::2], ends[1::2])


def _first_of_each_pair(grid: Grid, arcs: _Arcs) -> _Arcs:
    """In an undirected file, each arc is followed by its way back."""
    there = _Arcs(arcs.lines[::2], arcs.tails[::2], arcs.heads[::2])
    back = _Arcs(arcs.lines[1::2], arcs.tails[1::2], arcs.heads[1::2])
    are_opposite = np.array_equal(there.tails, back.heads) and np.array_equal(there.heads, back.tails)
    if not are_opposite or grid.column(_VALUE, there.lines).tolist() != grid.column(_VALUE, back.lines).tolist():
        raise InputError("the file is marked as undirected, but its arcs are not in opposite pairs of equal weight")
    return there


def _read_weights(grid: Grid, lines: Ints) -> Rationals:
    cells = grid.column(_VALUE, lines)
    numbers = Decimals(cells, lambda edge: f"line {lines[edge] + 1}", native=np.ones(len(lines), bool))
    return numbers.all_weights()


def _read_names(grid: Grid, name_comments: Ints, vertex_numbers: list[int]) -> list[Hashable]:
    """A vertex without a comment is named by its number."""
    stated = dict(_stated_name(grid, line) for line in name_comments.tolist())
    names: list[Hashable] = [stated.get(number, str(number)) for number in vertex_numbers]
    if len(set(names)) < len(names):
        raise InputError(f"the comments '{_OUR_COMMENT} name' give two vertices the same name")
    return names


def _stated_name(grid: Grid, line: int) -> tuple[int, str]:
    has_value = grid.counts[line] > _VALUE
    match = _NAMED_VERTEX.fullmatch(_text_from(grid, line, _VALUE)) if has_value else None
    if match is not None:
        with suppress(ValueError):
            return int(match["number"]), json.loads(match["name"])
    raise InputError(f"line {line + 1}: expected '{_OUR_COMMENT} name NUMBER \"NAME\"'")


def check_output(export: Export) -> None:
    """Any network fits."""


def write(export: Export) -> bytes:
    data = export.dataset
    if isinstance(data, Dimacs):
        lines = list(data.comments)
        numbers = data.vertex_numbers
        vertex_count = data.declared_vertices
    else:
        lines = []
        numbers = range(1, len(data.names) + 1)
        vertex_count = len(data.names)

    lines.append(f"{_OUR_COMMENT} rounded: each arc has its integer, and the comment before it the true weight")
    if not data.directed:
        lines.append(f"{_OUR_COMMENT} undirected")
    if vertex_count is not None:
        arc_count = len(export.ends) if data.directed else 2 * len(export.ends)
        lines.append(f"p sp {vertex_count} {arc_count}")
    if export.levels is not None:
        lines.append(f"{_OUR_COMMENT} levels {' '.join(map(str, export.levels.table))}")
    for number, name in zip(numbers, export.names, strict=True):
        if name != str(number):
            lines.append(f"{_OUR_COMMENT} name {number} {json.dumps(name)}")
    for edge, (tail, head) in enumerate(export.ends):
        value = export.rounded[edge]
        if export.levels is not None:
            lines.append(f"{_OUR_COMMENT} level {export.levels.of_edges[edge]}")
        lines.append(f"{_OUR_COMMENT} weight {export.weights[edge]}")
        lines.append(f"a {numbers[tail]} {numbers[head]} {value}")
        if not data.directed:
            lines.append(f"a {numbers[head]} {numbers[tail]} {value}")
    return "\n".join([*lines, ""]).encode()
