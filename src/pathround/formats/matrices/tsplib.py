"""The format tsplib, which CVRPLIB uses too: keywords with values, and sections of numbers.

The registry calls `read`, `check_output` and `write`. The weights are a matrix, which `entries` reads, or the distances
between points, which `coordinates` measures. The vrplib package reads two of the nine layouts of a matrix, so it serves
only the tests.

The format is that of G. Reinelt, "TSPLIB - A Traveling Salesman Problem Library", 1991.
"""

import re
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pathround.formats.common import limits
from pathround.formats.common.cells import Grid
from pathround.formats.common.options import Options
from pathround.formats.common.text import listed, quoted, spliced, to_utf8
from pathround.formats.matrices.composing import Square, as_square
from pathround.formats.matrices.coordinates import MEASURES, as_decimals, degrees
from pathround.formats.matrices.entries import Entries, Habits, MatrixEdges, MatrixFile, edges_from, every_entry
from pathround.formats.tables.delimited import split_words, unix_lines
from pathround.formats.tables.export import Export
from pathround.formats.tables.nodes import finite
from pathround.model.arrays import Flags, Floats, Ints
from pathround.model.dataset import WGS84
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note

_WEIGHTS = "EDGE_WEIGHT_SECTION"
_POINTS = "NODE_COORD_SECTION"
_WEIGHT_TYPE = "EDGE_WEIGHT_TYPE"
_WEIGHT_FORMAT = "EDGE_WEIGHT_FORMAT"
_FULL_MATRIX = "FULL_MATRIX"
_EXPLICIT_FULL_MATRIX = f"{_WEIGHT_TYPE}: EXPLICIT\n{_WEIGHT_FORMAT}: {_FULL_MATRIX}\n".encode()
_KEYWORD = re.compile(
    rb"(?im)^[ \t]*+(?:(?P<section>[A-Z_]+_SECTION|EOF)\b[ \t]*:?|(?P<keyword>[A-Z][A-Z_]*)[ \t]*:(?P<value>.*))"
)
_TRIANGLES: dict[str, Callable[[Ints, Ints], Flags]] = {
    "UPPER_ROW": np.less,
    "LOWER_ROW": np.greater,
    "UPPER_DIAG_ROW": np.less_equal,
    "LOWER_DIAG_ROW": np.greater_equal,
}
"""How an entry's row compares with its column, in each layout that lists a triangle row by row."""
_SAME_BY_ROW = {
    "UPPER_COL": "LOWER_ROW",
    "LOWER_COL": "UPPER_ROW",
    "UPPER_DIAG_COL": "LOWER_DIAG_ROW",
    "LOWER_DIAG_COL": "UPPER_DIAG_ROW",
}
"""In a symmetric matrix, one triangle by columns is the other by rows."""
_PARTS_WITH_LENGTHS = (
    "TIME_WINDOW_SECTION",
    "SERVICE_TIME_SECTION",
    "RELEASE_TIME_SECTION",
    "PRIZE_SECTION",
    "SERVICE_TIME",
    "DISTANCE",
    "VEHICLES_MAX_DISTANCE",
    "VEHICLES_MAX_DURATION",
)
"""These are in the same unit as the weights."""
_FIRST_NUMBER = 1
_LARGEST_COORDINATE = 1e15

_Edit = tuple[int, int, bytes]
"""The start and the end of some bytes of the file, and what takes their place."""


class _Part(NamedTuple):
    """A keyword with its value, or a section. It takes up the bytes from `start` to before `end`."""

    line: int
    start: int
    body: int
    """Where a section's name ends, or a keyword's value."""
    end: int
    value: str


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Tsplib(MatrixFile):
    """A network that keeps its TSPLIB file, so that only the weights need to be replaced."""

    text: bytes
    parts: dict[str, _Part]
    layout: str | None
    """The layout of the matrix, as one by rows. It is None if the distances come from coordinates."""


def read(data: bytes, options: Options) -> Tsplib:
    text = unix_lines(to_utf8(data, options["encoding"]).data)
    parts = _parts(text)
    dimension = _required(parts, "DIMENSION")
    weight_type = _required(parts, _WEIGHT_TYPE).value.upper()
    size = _size(dimension)
    if "TYPE" in parts and parts["TYPE"].value.upper() == "SOP":
        raise InputError(f"line {parts['TYPE'].line}: the matrix of an SOP holds precedences as well as lengths")
    limits.check_edges(size * size)

    if weight_type == "EXPLICIT":
        section = _required(parts, _WEIGHTS)
        stated_layout = _required(parts, _WEIGHT_FORMAT)
        layout = _layout(stated_layout, options)
        edges = _listed_edges(text, section, stated_layout.value, layout, size, options)
        positions = {}
    else:
        layout = None
        names, points = _read_points(text, parts, weight_type, size)
        edges = _measured_edges(names, points, weight_type, options["directed"])
        positions = _positions(names, points, weight_type)
    edges = edges._replace(warnings=(*edges.warnings, *_about_other_lengths(parts)))
    return Tsplib(
        **edges._asdict(),
        positions=positions,
        crs=WGS84 if weight_type == "GEO" else None,
        format="tsplib",
        joined_by_name=False,
        text=text,
        parts=parts,
        layout=layout,
    )


def _parts(text: bytes) -> dict[str, _Part]:
    """Cut a file at its keywords and sections, and return those by their names in capitals."""
    matches = list(_KEYWORD.finditer(text))
    bounds = [*(match.start() for match in matches), len(text)]
    parts: dict[str, _Part] = {}
    line = text.count(b"\n", 0, bounds[0]) + 1
    for match, end in zip(matches, bounds[1:], strict=True):
        name = (match["section"] or match["keyword"]).decode().upper()
        if name in parts and name != "COMMENT":
            raise InputError(f"line {line}: {name} comes a second time")
        value = (match["value"] or b"").decode().strip()
        parts[name] = _Part(line, match.start(), match.end(), end, value)
        line += text.count(b"\n", match.start(), end)
    return parts


def _required(parts: dict[str, _Part], name: str) -> _Part:
    if name not in parts:
        raise InputError(f"the TSPLIB file lacks its {name}")
    return parts[name]


def _words(text: bytes, section: _Part) -> Grid:
    """Return a section's body. The first row is the rest of the line that has the section's name."""
    return split_words(text[section.body : section.end] + b"\n")


def _size(dimension: _Part) -> int:
    if not re.fullmatch("[0-9]{1,9}", dimension.value) or int(dimension.value) < 2:
        raise InputError(f"line {dimension.line}: the DIMENSION is {quoted(dimension.value)}, not a count of 2 or more")
    return int(dimension.value)


def _about_other_lengths(parts: dict[str, _Part]) -> list[str]:
    names = [name for name in _PARTS_WITH_LENGTHS if name in parts]
    if not names:
        return []
    return [
        Note(
            "values-not-converted",
            f"The values in {listed(names)} are not converted, so they fit the integers only at unit 1.",
        )
    ]


def _layout(stated: _Part, options: Options) -> str:
    """Return the layout by rows that lists the entries in the same order as the one stated."""
    layout = stated.value.upper()
    known = [_FULL_MATRIX, *_TRIANGLES, *_SAME_BY_ROW]
    if layout not in known:
        raise InputError(f"line {stated.line}: {quoted(stated.value)} is none of {listed(known)}")
    if layout != _FULL_MATRIX and options["directed"]:
        raise OptionError(f"--directed contradicts the file, whose {stated.value} stands for a symmetric matrix")
    return _SAME_BY_ROW.get(layout, layout)


def _entry_count(layout: str, size: int) -> int:
    if layout == _FULL_MATRIX:
        return size * size
    off_diagonal = size * (size - 1) // 2
    return off_diagonal + size if "DIAG" in layout else off_diagonal


def _entries_of(layout: str, size: int) -> tuple[Ints, Ints]:
    """Return the rows and the columns of the entries that a layout lists, in its order."""
    rows, columns = every_entry(size)
    if layout == _FULL_MATRIX:
        return rows, columns
    is_listed = _TRIANGLES[layout](rows, columns)
    return rows[is_listed], columns[is_listed]


def _listed_edges(
    text: bytes, section: _Part, layout_name: str, layout: str, size: int, options: Options
) -> MatrixEdges:
    """Read an explicit matrix. `layout_name` is what the file calls its `layout`."""
    grid = _words(text, section)
    expected = _entry_count(layout, size)
    if len(grid.cells) != expected:
        raise InputError(
            f"line {section.line}: the {_WEIGHTS} has {len(grid.cells):,} entries, but a {layout_name} of dimension "
            f"{size:,} has {expected:,}; the matrix is ragged"
        )
    rows, columns = _entries_of(layout, size)

    def place(entry: int) -> str:
        line_in_section = np.searchsorted(grid.firsts, entry, "right") - 1
        return f"line {section.line + line_in_section}"

    cells = grid.cells.blanked(rows == columns)  # The diagonal has a large number, to keep tours off it.
    entries = Entries(cells, rows, columns, place, native=np.ones(len(rows), bool))
    settled: Options = {**options, "undirected": options["undirected"] or layout != _FULL_MATRIX}
    return edges_from(entries, range(_FIRST_NUMBER, _FIRST_NUMBER + size), settled, Habits())


def _read_points(text: bytes, parts: dict[str, _Part], weight_type: str, size: int) -> tuple[list[str], Floats]:
    """Return the nodes' names and coordinates. Nodes that are numbered as usual come in the order of their numbers."""
    if weight_type not in MEASURES:
        known = listed(["EXPLICIT", *MEASURES], len(MEASURES) + 1)
        raise InputError(f"line {parts[_WEIGHT_TYPE].line}: {quoted(weight_type)} is none of {known}")
    section = _required(parts, _POINTS)
    axis_count = 3 if weight_type.endswith("3D") else 2
    grid = _words(text, section)
    points: dict[str, list[float | None]] = {}
    for row in np.flatnonzero(grid.counts).tolist():
        place = f"line {section.line + row}"
        words = grid.row(row)
        name, *coordinates = words
        point = list(map(finite, coordinates))
        if len(point) != axis_count or any(value is None or abs(value) > _LARGEST_COORDINATE for value in point):
            raise InputError(f"{place}: expected a node and {axis_count} coordinates, not {quoted(' '.join(words))}")
        if name in points:
            raise InputError(f"{place}: the node {quoted(name)} comes a second time")
        points[name] = point
    if len(points) != size:
        raise InputError(f"line {section.line}: the {_POINTS} has {len(points):,} nodes, but the DIMENSION is {size:,}")
    numbers = [str(_FIRST_NUMBER + vertex) for vertex in range(size)]
    names = numbers if set(numbers) == set(points) else list(points)
    return names, np.array([points[name] for name in names], np.float64)


def _measured_edges(names: list[str], points: Floats, weight_type: str, directed: bool) -> MatrixEdges:
    """Join every two points. No edge comes from an entry of the file."""
    tails, heads = _entries_of("UPPER_ROW", len(names))
    if directed:  # Each edge comes again, turned round.
        tails, heads = np.hstack(([tails, heads], [heads, tails]))
    lengths = MEASURES[weight_type](points[tails], points[heads])
    weights, places = as_decimals(lengths, np.abs(points).max())
    return MatrixEdges(
        names=names,
        first_number=_FIRST_NUMBER,
        tails=tails,
        heads=heads,
        weights=weights,
        directed=directed,
        filled=np.empty(0, np.int64),
        edge_of=np.empty(0, np.int64),
        measure=f"{weight_type} distances, rounded up to {places} decimals",
        warnings=(),
    )


def _positions(names: list[str], points: Floats, weight_type: str) -> dict[Hashable, tuple[float, float]]:
    if weight_type == "GEO":
        located = zip(names, degrees(points).tolist(), strict=True)
        return {name: (longitude, latitude) for name, (latitude, longitude) in located}
    return {name: (x, y) for name, (x, y, *_) in zip(names, points.tolist(), strict=True)}


def check_output(export: Export) -> None:
    if not isinstance(export.dataset, Tsplib):
        _complete_square(export)


def write(export: Export) -> bytes:
    """A TSPLIB file gets the integers as its matrix, and all else in it stays. The diagonal is 0, as PyVRP demands."""
    data = export.dataset
    if not isinstance(data, Tsplib):
        head = f"NAME: rounded\nTYPE: {'ATSP' if data.directed else 'TSP'}\nDIMENSION: {len(data.names)}\n"
        return head.encode() + _EXPLICIT_FULL_MATRIX + _new_section(export) + b"EOF\n"
    is_symmetric = not data.directed
    if data.layout is None:
        edits = _adding_matrix(data.parts, export)
    else:
        rows = _rounded_rows(data, data.layout, export.rounded)
        section = data.parts[_WEIGHTS]
        edits = [(section.body, section.end, b"\n" + _lines_of(rows))]
        if data.layout == _FULL_MATRIX and is_symmetric:  # Its two sides may have been read as parallel edges.
            square = np.stack(rows)
            is_symmetric = np.array_equal(square, square.T)
    if not is_symmetric:
        edits += _marking_asymmetric(data.parts, export.notes)
    edits += _stating_coordinate_type(data)
    return spliced(data.text, sorted(edits))


def _complete_square(export: Export) -> Square:
    square = as_square(export.dataset, export.rounded, _FIRST_NUMBER)
    for number, row in enumerate(square, _FIRST_NUMBER):
        if None in row:
            raise InputError(f"TSPLIB needs an edge between every two vertices, and row {number} lacks one; write .mtx")
    return square


def _new_section(export: Export) -> bytes:
    return f"{_WEIGHTS}\n".encode() + _lines_of(_complete_square(export))


def _lines_of(rows: Iterable[Any]) -> bytes:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows if len(row)).encode()


def _rounded_rows(data: Tsplib, layout: str, rounded: Sequence[int]) -> list[Any]:
    """Return the file's own matrix with the integers, as an array for each row. A sign for no edge stays."""
    rows, columns = _entries_of(layout, len(data.names))
    entries = np.array(_words(data.text, data.parts[_WEIGHTS]).cells.tolist(), object)
    entries[rows == columns] = 0
    entries[data.filled] = data.integers(rounded)
    return np.split(entries, np.flatnonzero(np.diff(rows)) + 1)


def _adding_matrix(parts: dict[str, _Part], export: Export) -> list[_Edit]:
    """Make a file of coordinates into one with a full matrix after them."""
    edits = [(parts[name].start, parts[name].end, b"") for name in (_WEIGHT_FORMAT, _WEIGHTS) if name in parts]
    edits.append((parts[_WEIGHT_TYPE].start, parts[_WEIGHT_TYPE].end, _EXPLICIT_FULL_MATRIX))
    edits.append((parts[_POINTS].end, parts[_POINTS].end, _new_section(export)))
    return edits


def _marking_asymmetric(parts: dict[str, _Part], notes: list[str]) -> list[_Edit]:
    """A solver reads only one triangle of a TSP, so the TYPE has to change."""
    if "TYPE" not in parts:
        return []
    stated = parts["TYPE"]
    problem = stated.value.upper()
    if problem.split()[:1] == ["TSP"]:
        notes.append(Note("output-changed", "The matrix is not symmetric, so its TYPE is now ATSP."))
        return [(stated.start, stated.body, b"TYPE: ATSP")]
    if problem == "CVRP":
        notes.append(
            Note(
                "for-next-reader", "The matrix is not symmetric. PyVRP takes it as it is, but LKH needs the TYPE ACVRP."
            )
        )
    return []


def _stating_coordinate_type(data: Tsplib) -> list[_Edit]:
    """Beside explicit weights, nothing else says how many coordinates a node has, and the default is none."""
    parts = data.parts
    if _POINTS not in parts:
        return []
    axis_count = int(_words(data.text, parts[_POINTS]).counts.max()) - 1
    line = b"NODE_COORD_TYPE: THREED_COORDS" if axis_count == 3 else b"NODE_COORD_TYPE: TWOD_COORDS"
    if stated := parts.get("NODE_COORD_TYPE"):
        return [(stated.start, stated.body, line)]
    first_section = min(part.start for name, part in parts.items() if name.endswith("_SECTION"))
    return [(first_section, first_section, line + b"\n")]
