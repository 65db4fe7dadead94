"""The shortest-path format of the 9th DIMACS Implementation Challenge.

An arc has room for one number. In what is written that is the integer, ready for any solver. Comments keep the true
weights, the names, and the fact that the arcs come in pairs.
"""

import json
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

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
from pathround.model.numbers import counted

_OURS = "c pathround"
_UNDECLARED = "The file has no problem line 'p sp VERTICES ARCS', so nothing shows whether it is complete."


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Dimacs(Document):
    lines: Ints
    declared: int | None
    """The number of vertices in the problem line, if there is one, which counts those without arcs too."""
    numbers: Sequence[int]
    comments: Sequence[str]
    rounded: Sequence[str] | None

    def place(self, edge: int) -> str:
        return f"line {self.lines[edge] + 1}"

    def column(self, name: str) -> Sequence[object]:
        if self.rounded is None or not columns.is_rounded(name):
            raise InputError(f"there is no column {quoted(name)}: this DIMACS file has one number for each arc")
        return self.rounded


def _starting(grid: Grid, rows: Ints, column: int, word: str) -> Ints:
    texts, codes = grid.column(column, rows).factorize()
    return rows[codes == texts.index(word)] if word in texts else rows[:0]


def _arcs(grid: Grid, rows: Ints) -> tuple[Ints, int | None]:
    """The rows of the arcs, and the number of vertices, if there is a problem line."""
    first = " ".join(grid.row(int(rows[0]))) if len(rows) else ""
    sizes = re.fullmatch(r"p sp ([0-9]{1,18}) ([0-9]{1,18})", first)
    if sizes is None and not first.startswith("a "):
        where = f"line {rows[0] + 1}: " if len(rows) else ""
        raise InputError(f"{where}expected the problem line 'p sp VERTICES ARCS'")
    listed = rows if sizes is None else rows[1:]
    limits.check_edges(declared := len(listed) if sizes is None else int(sizes[2]))
    arcs = _starting(grid, listed[grid.counts[listed] == 4], 0, "a")
    if len(arcs) < len(listed):
        row = int(np.setdiff1d(listed, arcs)[0])
        raise InputError(f"line {row + 1}: expected 'a TAIL HEAD WEIGHT', not {quoted(' '.join(grid.row(row)))}")
    if len(arcs) != declared:
        has = counted(len(arcs), "arc")
        raise InputError(f"line {rows[0] + 1} declares {declared:,} arcs, but the file has {has}")
    return arcs, None if sizes is None else int(sizes[1])


def read(data: bytes, options: Options) -> Dimacs:
    data = unix_lines(to_utf8(data, options["encoding"]).data)
    grid = split_words(data)
    rows = np.flatnonzero(grid.counts)
    is_comment = grid.cells.octets[grid.column(0, rows).starts] == ord("c")
    comments, rows = rows[is_comment], rows[~is_comment]
    arcs, vertices = _arcs(grid, rows)

    texts, codes = grid.column(1, arcs).interleaved(grid.column(2, arcs)).factorize()
    for at, text in enumerate(texts):
        if not re.fullmatch("[0-9]{1,18}", text) or (vertices is not None and not 1 <= int(text) <= vertices):
            span = "0 up" if vertices is None else f"1 to {vertices}"
            line = arcs[(codes == at).argmax() // 2] + 1
            raise InputError(f"line {line}: the vertex {quoted(text)} is not a number from {span}")
    numbers, ranks = np.unique(np.array(texts, np.int64), return_inverse=True)
    ends = ranks.astype(np.int64)[codes].reshape(-1, 2)

    ours = _starting(grid, comments, 1, "pathround")
    true = _starting(grid, ours, 2, "weight")
    directed = not len(_starting(grid, ours, 2, "undirected"))
    if not directed:
        if options["directed"]:
            raise OptionError("--directed contradicts the file, which is marked as undirected")
        there, back = (grid.column(3, arcs[side::2]).tolist() for side in (0, 1))
        if there != back or not np.array_equal(ends[::2], ends[1::2, ::-1]):
            raise InputError("the file is marked as undirected, but its arcs are not in opposite pairs of equal weight")
        arcs, ends = arcs[::2], ends[::2]
    if len(true) and len(true) != len(arcs):
        raise InputError(f"there are {len(true):,} comments '{_OURS} weight' for {len(arcs):,} edges")
    lines = true if len(true) else arcs
    weights = Decimals(grid.column(3, lines), lambda at: f"line {lines[at] + 1}", native=np.ones(len(lines), bool))
    names = _names(grid, _starting(grid, ours, 2, "name"), numbers.tolist())
    return Dimacs(
        names=names,
        tails=ends[:, 0].copy(),
        heads=ends[:, 1].copy(),
        weights=weights.all_weights(),
        directed=directed,
        format="dimacs",
        joined_by_name=False,
        paired=np.zeros(len(arcs), bool),
        warnings=() if vertices is not None else (_UNDECLARED,),
        lines=arcs,
        declared=vertices,
        numbers=numbers.tolist(),
        comments=[_line(grid, row) for row in np.setdiff1d(comments, ours).tolist()],
        rounded=grid.column(3, arcs).tolist() if len(true) else None,
    )


def _line(grid: Grid, row: int, column: int = 0) -> str:
    first, last = grid.firsts[row] + column, grid.firsts[row] + grid.counts[row] - 1
    return grid.cells.data[grid.cells.starts[first] : grid.cells.ends[last]].decode()


def _names(grid: Grid, rows: Ints, numbers: list[int]) -> list[Hashable]:
    given = {}
    for row in rows.tolist():
        match = re.fullmatch(r'([0-9]{1,18})\s+(".*)', _line(grid, row, 3))
        try:
            given[int(match[1])] = json.loads(match[2])  # type: ignore[index]
        except (TypeError, ValueError):
            raise InputError(f"line {row + 1}: expected '{_OURS} name NUMBER \"NAME\"'") from None
    names = [given.get(number, str(number)) for number in numbers]
    if len(set(names)) < len(names):
        raise InputError(f"the comments '{_OURS} name' give two vertices the same name")
    return names


def check_output(export: Export) -> None:
    """Any network fits."""


def write(export: Export) -> bytes:
    data = export.dataset
    own = data if isinstance(data, Dimacs) else None
    numbers = own.numbers if own else range(1, len(data.names) + 1)
    lines = list(own.comments) if own else []
    lines.append(f"{_OURS} rounded: each arc has its integer, and the comment before it the true weight")
    if not data.directed:
        lines.append(f"{_OURS} undirected")
    if (declared := own.declared if own else len(numbers)) is not None:
        lines.append(f"p sp {declared} {len(export.ends) * (1 if data.directed else 2)}")
    named = zip(numbers, export.names, strict=True)
    lines += (f"{_OURS} name {number} {json.dumps(name)}" for number, name in named if name != str(number))
    for (tail, head), weight, value in zip(export.ends, export.weights, export.rounded, strict=True):
        lines += [f"{_OURS} weight {weight}", f"a {numbers[tail]} {numbers[head]} {value}"]
        if not data.directed:
            lines.append(f"a {numbers[head]} {numbers[tail]} {value}")
    return "\n".join([*lines, ""]).encode()
