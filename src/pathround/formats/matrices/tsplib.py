"""TSPLIB and CVRPLIB. The vrplib package reads two of the nine layouts of a matrix, so it serves only the tests."""

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from pathround.formats.common import limits
from pathround.formats.common.cells import Grid
from pathround.formats.common.columns import vocabulary
from pathround.formats.common.document import WGS84
from pathround.formats.common.options import Options
from pathround.formats.common.text import listed, quoted, spliced, to_utf8
from pathround.formats.matrices.coordinates import MEASURES, as_decimals, degrees
from pathround.formats.matrices.entries import Entries, Habits, MatrixFile, as_square, every_entry, fold
from pathround.formats.tables.delimited import split_words, unix_lines
from pathround.formats.tables.export import Export
from pathround.formats.tables.nodes import finite
from pathround.model.arrays import Floats, Ints
from pathround.model.errors import InputError, OptionError

_KEYWORD = re.compile(rb"(?im)^[ \t]*+(?:([A-Z_]+_SECTION|EOF)\b[ \t]*:?|([A-Z][A-Z_]*)[ \t]*:(.*))")
_WEIGHTS, _POINTS, _TYPE, _FORMAT = (
    "EDGE_WEIGHT_SECTION",
    "NODE_COORD_SECTION",
    "EDGE_WEIGHT_TYPE",
    "EDGE_WEIGHT_FORMAT",
)
_LAYOUTS = {"FULL_MATRIX": np.logical_or, "UPPER_ROW": np.less, "LOWER_ROW": np.greater}
_LAYOUTS |= {"UPPER_DIAG_ROW": np.less_equal, "LOWER_DIAG_ROW": np.greater_equal}
_BY_COLUMN = {"UPPER_COL": "LOWER_ROW", "LOWER_COL": "UPPER_ROW"}
_BY_COLUMN |= {"UPPER_DIAG_COL": "LOWER_DIAG_ROW", "LOWER_DIAG_COL": "UPPER_DIAG_ROW"}
_IN_LENGTHS = vocabulary(
    """TIME_WINDOW_SECTION SERVICE_TIME_SECTION RELEASE_TIME_SECTION PRIZE_SECTION SERVICE_TIME DISTANCE
    VEHICLES_MAX_DISTANCE VEHICLES_MAX_DURATION"""
)
_LARGEST_COORDINATE = 1e15


class _Part(NamedTuple):
    """A keyword and its value, or a section. Its body runs from `body` to before `end`."""

    line: int
    start: int
    body: int
    end: int
    value: str


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Tsplib(MatrixFile):
    text: bytes
    parts: dict[str, _Part]
    layout: str | None
    """None if the distances come from coordinates."""


def _parts(text: bytes) -> dict[str, _Part]:
    found, parts, line, counted_to = list(_KEYWORD.finditer(text)), dict[str, _Part](), 1, 0
    for match, end in zip(found, [*(later.start() for later in found[1:]), len(text)], strict=False):
        line, counted_to = line + text.count(b"\n", counted_to, match.start()), match.start()
        name = (match[1] or match[2]).decode().upper()
        if name in parts and name != "COMMENT":
            raise InputError(f"line {line}: {name} comes a second time")
        parts[name] = _Part(line, match.start(), match.end(), end, (match[3] or b"").decode().strip())
    return parts


def _needed(parts: dict[str, _Part], name: str) -> _Part:
    if name not in parts:
        raise InputError(f"the TSPLIB file lacks its {name}")
    return parts[name]


def _cells_of(layout: str, size: int) -> tuple[Ints, Ints]:
    rows, columns = every_entry(size)
    kept = _LAYOUTS[layout](rows + 1, columns + 1)
    return rows[kept], columns[kept]


def read(data: bytes, options: Options) -> Tsplib:
    text = unix_lines(to_utf8(data, options["encoding"]).data)
    parts = _parts(text)
    stated, kind = _needed(parts, "DIMENSION"), _needed(parts, _TYPE).value.upper()
    if not re.fullmatch("[0-9]{1,9}", stated.value) or (size := int(stated.value)) < 2:
        raise InputError(f"line {stated.line}: the DIMENSION is {quoted(stated.value)}, not a count of 2 or more")
    if "TYPE" in parts and parts["TYPE"].value.upper() == "SOP":
        raise InputError(f"line {parts['TYPE'].line}: the matrix of an SOP holds precedences as well as lengths")
    limits.check_edges(size * size)
    fields = _explicit(text, parts, size, options) if kind == "EXPLICIT" else _measured(text, parts, size, options)
    if kept := [name for name in _IN_LENGTHS if name in parts]:
        fields["warnings"] += (
            f"The values in {listed(kept)} are not converted, so they fit the integers only at unit 1.",
        )
    return Tsplib(**fields, format="tsplib", joined_by_name=False, text=text, parts=parts)


def _grid(text: bytes, part: _Part) -> Grid:
    return split_words(text[part.body : part.end] + b"\n")


def _explicit(text: bytes, parts: dict[str, _Part], size: int, options: Options) -> dict[str, Any]:
    section, stated = _needed(parts, _WEIGHTS), _needed(parts, _FORMAT)
    if (layout := _BY_COLUMN.get(stated.value.upper(), stated.value.upper())) not in _LAYOUTS:
        raise InputError(f"line {stated.line}: {quoted(stated.value)} is none of {listed([*_LAYOUTS, *_BY_COLUMN])}")
    if layout != "FULL_MATRIX" and options["directed"]:
        raise OptionError(f"--directed contradicts the file, whose {stated.value} stands for a symmetric matrix")
    grid = _grid(text, section)
    count = size * size if layout == "FULL_MATRIX" else size * (size + (1 if "DIAG" in layout else -1)) // 2
    if len(grid.cells) != count:
        raise InputError(
            f"line {section.line}: the {_WEIGHTS} has {len(grid.cells):,} entries, but a {stated.value} of dimension "
            f"{size:,} has {count:,}; the matrix is ragged"
        )
    rows, columns = _cells_of(layout, size)

    def place(at: int) -> str:
        return f"line {section.line + np.searchsorted(grid.firsts, at, 'right') - 1}"

    cells = grid.cells.blanked(rows == columns)  # The diagonal has a large number, to keep tours off it.
    entries = Entries(cells, rows, columns, place, np.ones(len(rows), bool))
    settled: Options = {**options, "undirected": options["undirected"] or layout != "FULL_MATRIX"}
    return fold(entries, range(1, size + 1), settled, Habits()) | {"layout": layout}


def _points(text: bytes, section: _Part, size: int, axes: int) -> tuple[list[str], Floats]:
    grid, points = _grid(text, section), dict[str, list[float | None]]()
    for row in np.flatnonzero(grid.counts).tolist():
        (name, *texts), where = grid.row(row), f"line {section.line + row}"
        point = list(map(finite, texts))
        if len(point) != axes or any(axis is None or abs(axis) > _LARGEST_COORDINATE for axis in point):
            raise InputError(f"{where}: expected a node and {axes} coordinates, not {quoted(' '.join(grid.row(row)))}")
        if points.setdefault(name, point) is not point:
            raise InputError(f"{where}: the node {quoted(name)} comes a second time")
    if len(points) != size:
        raise InputError(f"line {section.line}: the {_POINTS} has {len(points):,} nodes, but the DIMENSION is {size:,}")
    names = list(map(str, range(1, size + 1)))
    names = names if set(names) == set(points) else list(points)
    return names, np.array([points[name] for name in names], np.float64)


def _measured(text: bytes, parts: dict[str, _Part], size: int, options: Options) -> dict[str, Any]:
    if (kind := parts[_TYPE].value.upper()) not in MEASURES:
        raise InputError(f"line {parts[_TYPE].line}: {quoted(kind)} is none of {listed(['EXPLICIT', *MEASURES], 20)}")
    names, points = _points(text, _needed(parts, _POINTS), size, 3 if kind.endswith("3D") else 2)
    rows, columns = _cells_of("UPPER_ROW", size)
    if options["directed"]:
        rows, columns = np.append(rows, columns), np.append(columns, rows)
    weights, places = as_decimals(MEASURES[kind](points[rows], points[columns]), np.abs(points).max())
    shown = degrees(points)[:, ::-1] if kind == "GEO" else points[:, :2]
    return {
        **{"names": names, "tails": rows, "heads": columns, "weights": weights, "directed": options["directed"]},
        **{
            "positions": dict(zip(names, map(tuple, shown.tolist()), strict=True)),
            "crs": WGS84 * (kind == "GEO") or None,
        },
        **{"measure": f"{kind} distances, rounded up to {places} decimals", "warnings": ()},
        **{"filled": rows[:0], "edge_of": rows[:0], "layout": None, "first_number": 1},
    }


def _square(export: Export) -> list[list[int | None]]:
    square = as_square(export.dataset, export.rounded, 1)
    if (row := next((at for at, own in enumerate(square) if None in own), None)) is not None:
        raise InputError(f"TSPLIB needs an edge between every two vertices, and row {row + 1} lacks one; write .mtx")
    return square


def check_output(export: Export) -> None:
    if not isinstance(export.dataset, Tsplib):
        _square(export)


def _section(rows: Any) -> bytes:
    return "".join(" ".join(map(str, row)) + "\n" for row in rows if len(row)).encode()


def write(export: Export) -> bytes:
    """All else in the file stays. The diagonal is 0, as PyVRP demands."""
    data, size = export.dataset, len(export.dataset.names)
    explicit = f"{_TYPE}: EXPLICIT\n{_FORMAT}: FULL_MATRIX\n".encode()
    if not isinstance(data, Tsplib):
        head = f"NAME: rounded\nTYPE: {'ATSP' if data.directed else 'TSP'}\nDIMENSION: {size}\n".encode()
        return head + explicit + f"{_WEIGHTS}\n".encode() + _section(_square(export)) + b"EOF\n"
    parts, is_symmetric = data.parts, not data.directed
    if data.layout is not None:
        section, (rows, columns) = parts[_WEIGHTS], _cells_of(data.layout, size)
        entries = np.array(_grid(data.text, section).cells.tolist(), object)
        entries[rows == columns], entries[data.filled] = 0, data.integers(export.rounded)
        if data.layout == "FULL_MATRIX":
            is_symmetric &= np.array_equal(entries.reshape(size, size), entries.reshape(size, size).T)
        body = _section(np.split(entries, np.flatnonzero(np.diff(rows)) + 1))
        edits = [(section.body, section.end, b"\n" + body)]
    else:
        edits = [(parts[name].start, parts[name].end, b"") for name in (_FORMAT, _WEIGHTS) if name in parts]
        edits.append((parts[_TYPE].start, parts[_TYPE].end, explicit))
        edits.append((parts[_POINTS].end, parts[_POINTS].end, f"{_WEIGHTS}\n".encode() + _section(_square(export))))
    if not is_symmetric:
        edits += _as_asymmetric(parts, export.notes)
    return spliced(data.text, sorted(edits + _coordinate_type(data)))


def _as_asymmetric(parts: dict[str, _Part], notes: list[str]) -> list[tuple[int, int, bytes]]:
    """A solver reads only one triangle of a TSP."""
    stated = parts.get("TYPE")
    if stated is not None and stated.value.upper().split()[:1] == ["TSP"]:
        notes.append("The matrix is not symmetric, so its TYPE is now ATSP.")
        return [(stated.start, stated.body, b"TYPE: ATSP")]
    if stated is not None and stated.value.upper() == "CVRP":
        notes.append("The matrix is not symmetric. PyVRP takes it as it is, but LKH needs the TYPE ACVRP.")
    return []


def _coordinate_type(data: Tsplib) -> list[tuple[int, int, bytes]]:
    """Beside explicit weights, nothing else says how many coordinates a node has, and the default is none."""
    parts = data.parts
    if _POINTS not in parts:
        return []
    axes = int(_grid(data.text, parts[_POINTS]).counts.max()) - 1
    line = f"NODE_COORD_TYPE: {'THREED' if axes == 3 else 'TWOD'}_COORDS".encode()
    if (stated := parts.get("NODE_COORD_TYPE")) is not None:
        return [(stated.start, stated.body, line)]
    first_section = min(part.start for name, part in parts.items() if name.endswith("_SECTION"))
    return [(first_section, first_section, line + b"\n")]
