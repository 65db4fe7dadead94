"""Matrices in JSON: the answer of OSRM's table service, a VROOM problem, or a bare list of rows.

`matrix` calls `read` and `write_json`. One matrix of a document is read, and all else in it is written back as it was.
"""

import json
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from pathround.formats.common import columns
from pathround.formats.common.fields import cells_of
from pathround.formats.common.json_text import Verbatim, parse_json, to_json
from pathround.formats.common.options import Options
from pathround.formats.common.text import listed, quoted, to_utf8
from pathround.formats.matrices.composing import as_square
from pathround.formats.matrices.entries import Entries, Habits, MatrixFile, edges_from, every_entry
from pathround.formats.tables.export import Export
from pathround.formats.tables.nodes import point_of
from pathround.model.dataset import WGS84
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.numbers import counted

FIRST_NUMBER = 0
"""The vertices are numbered as JSON's lists are."""

_Keys = tuple[str, ...]
"""The keys that lead from the root of a document to a value."""
_Matrices = dict[_Keys, list[Any]]

_MATRIX_WORDS = frozenset(columns.vocabulary("durations distances costs times matrix"))
_VROOM_LENGTH_KEYS = ("time_window", "time_windows", "service", "setup", "breaks", "max_travel_time", "max_distance")
"""These values of a job or a vehicle are in the same unit as a matrix."""
_MOST_KEYS = 3
"""A matrix is sought this deep, which is where VROOM has it."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class JsonMatrix(MatrixFile):
    """A matrix that keeps the whole document that it was found in."""

    root: Any
    keys: _Keys


def read(data: bytes, options: Options) -> JsonMatrix:
    text = to_utf8(data, options["encoding"])
    root = parse_json(text.data)
    matrices = dict(_matrices_in(root))
    likely = {keys: matrix for keys, matrix in matrices.items() if _has_likely_name(keys)}
    keys = _choose(matrices, likely, options["weight"])
    matrix = matrices[keys]
    name = _name(keys)
    _check_square(matrix, name)
    rows, heads = every_entry(len(matrix))

    def place(entry: int) -> str:
        return f"{name}[{rows[entry]}][{heads[entry]}]"

    entries = Entries(cells_of(chain.from_iterable(matrix)), rows, heads, place, native=np.ones(len(rows), bool))
    edges = edges_from(entries, range(len(matrix)), options, Habits())
    members = root if isinstance(root, dict) else {}
    edges = edges._replace(warnings=(*text.warnings, *edges.warnings, *_about_vroom(members, likely, keys)))
    positions = _osrm_positions(members, len(matrix))
    return JsonMatrix(
        **edges._asdict(),
        positions=positions,
        crs=WGS84 if positions else None,
        columns={"weight": name},
        format="matrix",
        root=root,
        keys=keys,
    )


def _matrices_in(value: Any, keys: _Keys = ()) -> Iterator[tuple[_Keys, list[Any]]]:
    """Yield every list that starts with a list."""
    if isinstance(value, dict) and len(keys) < _MOST_KEYS:
        for key, item in value.items():
            yield from _matrices_in(item, (*keys, key))
    elif isinstance(value, list) and value and isinstance(value[0], list):
        yield keys, value


def _has_likely_name(keys: _Keys) -> bool:
    return not keys or not _MATRIX_WORDS.isdisjoint(columns.words(keys[-1]))


def _name(keys: _Keys) -> str:
    """Return what messages call a matrix. VROOM's `matrices.car.durations` is `car.durations`."""
    if len(keys) > 1 and keys[0] == "matrices":
        keys = keys[1:]
    return ".".join(keys) or "matrix"


def _spellings(keys: _Keys) -> list[str]:
    """Return all that the user may call a matrix: its name, any tail of its keys, or any one of them."""
    tails = [".".join(keys[start:]) for start in range(len(keys))]
    return [_name(keys), *tails, *keys]


def _choose(matrices: _Matrices, likely: _Matrices, wanted: object) -> _Keys:
    if wanted is None:
        candidates = list(likely or matrices)
    else:
        candidates = [keys for keys in matrices if columns.matching(_spellings(keys), wanted)]
    if not candidates:
        missing = "matrix" if wanted is None else f"matrix {quoted(wanted)}"
        present = f"there are {listed(map(_name, matrices))}" if matrices else "none of its keys has a list of rows"
        raise InputError(f"this JSON has no {missing}; {present}")
    if len(candidates) > 1:
        raise InputError(f"there are several matrices: {listed(map(_name, candidates))}; choose one with --weight")
    return candidates[0]


def _check_square(matrix: list[Any], name: str) -> None:
    size = len(matrix)
    for index, row in enumerate(matrix):
        if not isinstance(row, list) or len(row) != size:
            fault = f"has {counted(len(row), 'entry', 'entries')}" if isinstance(row, list) else "is no list"
            raise InputError(
                f"{name}[{index}] {fault} where there are {size:,} rows; the matrix is ragged or not square"
            )


def _osrm_positions(members: dict[str, Any], size: int) -> dict[Hashable, tuple[float, float]]:
    """OSRM says where each row starts and each column ends, and those need not be the same places."""
    sources = _locations(members.get("sources"))
    destinations = _locations(members.get("destinations"))
    for index, (source, destination) in enumerate(zip(sources, destinations, strict=False)):
        if source != destination:
            raise InputError(
                f"sources[{index}] is not where destinations[{index}] is, so rows and columns are different places"
            )
    positions: dict[Hashable, tuple[float, float]] = {}
    for index, location in enumerate(sources[:size]):
        point = point_of(*location) if isinstance(location, list) and len(location) == 2 else None
        if point is not None:
            positions[str(index)] = point
    return positions


def _locations(waypoints: object) -> list[Any]:
    if not isinstance(waypoints, list):
        return []
    return [waypoint.get("location") if isinstance(waypoint, dict) else None for waypoint in waypoints]


def _about_vroom(members: dict[str, Any], matrices: _Matrices, chosen: _Keys) -> Iterator[str]:
    """Warn of what else VROOM reads, and may refuse or misread beside the integers."""
    if "vehicles" not in members:
        return
    if others := [_name(keys) for keys, matrix in matrices.items() if keys != chosen and _has_fractions(matrix)]:
        yield Note(
            "for-next-reader",
            f"The fractions in {listed(others)} stay as they are; round the output again with --weight to mend that.",
        )
    if unconverted := _keys_with_lengths(members):
        yield Note(
            "values-not-converted",
            f"The values in {listed(unconverted)} are not converted, so they fit the integers only at unit 1.",
        )


def _has_fractions(matrix: list[Any]) -> bool:
    # The parser keeps a number as its text.
    values = chain.from_iterable(row for row in matrix if isinstance(row, list))
    return any(isinstance(value, str) and "." in value for value in values)


def _keys_with_lengths(problem: dict[str, Any]) -> list[str]:
    """Return the keys of a VROOM problem that hold times or distances. Any shipments are taken to have some."""
    keys = {"shipments"} if problem.get("shipments") else set()
    for items in (problem.get("jobs"), problem.get("vehicles")):
        for item in items if isinstance(items, list) else []:
            if isinstance(item, dict):
                keys.update(key for key in _VROOM_LENGTH_KEYS if key in item)
    return sorted(keys)


def write_json(export: Export) -> bytes:
    data = export.dataset
    if isinstance(data, JsonMatrix):
        matrix = _value_at(data.root, data.keys)
        entries = np.array(list(chain.from_iterable(matrix)), object)
        entries[data.filled] = data.integers(export.rounded)
        rows = entries.reshape(len(data.names), -1).tolist()
        root = _with_value_at(data.root, data.keys, _as_written(rows))
    else:
        root = {"matrix": _as_written(as_square(data, export.rounded, FIRST_NUMBER))}
    return f"{to_json(root)}\n".encode(errors="backslashreplace")


def _value_at(value: Any, keys: _Keys) -> Any:
    for key in keys:
        value = value[key]
    return value


def _with_value_at(value: Any, keys: _Keys, replacement: object) -> object:
    """Return a copy of a document with one value replaced."""
    if not keys:
        return replacement
    key = keys[0]
    return value | {key: _with_value_at(value[key], keys[1:], replacement)}


def _as_written(rows: list[list[Any]]) -> list[Verbatim]:
    """Make JSON of each row. Python's own writer is far quicker, and does for a row of integers and nulls."""
    written = []
    for row in rows:
        is_plain = set(map(type, row)) <= {int, type(None)}
        written.append(Verbatim(json.dumps(row) if is_plain else to_json(row)))
    return written
