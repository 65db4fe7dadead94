"""Matrices in JSON: the answer of OSRM's table service, a VROOM problem, or a bare list of rows."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np

from pathround.formats.common import columns
from pathround.formats.common.document import WGS84
from pathround.formats.common.fields import cells_of
from pathround.formats.common.json_text import Verbatim, parse_json, to_json
from pathround.formats.common.options import Options
from pathround.formats.common.text import listed, quoted, to_utf8
from pathround.formats.matrices.entries import Entries, Habits, MatrixFile, as_square, every_entry, fold
from pathround.formats.tables.export import Export
from pathround.formats.tables.nodes import point_of
from pathround.model.errors import InputError
from pathround.model.numbers import counted

Path = tuple[str, ...]

_WORDS = frozenset(columns.vocabulary("durations distances costs times matrix"))
_TIMES = ("time_window", "time_windows", "service", "setup", "breaks", "max_travel_time", "max_distance")
_DEEPEST = 3


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class JsonMatrix(MatrixFile):
    root: Any
    keys: Path
    """They lead from the root to the matrix."""


def _matrices(value: Any, path: Path = ()) -> Iterator[tuple[Path, list[Any]]]:
    if isinstance(value, dict) and len(path) < _DEEPEST:
        for key, item in value.items():
            yield from _matrices(item, (*path, key))
    elif isinstance(value, list) and value and isinstance(value[0], list):
        yield path, value


def _name(path: Path) -> str:
    """VROOM's `matrices.car.durations` is `car.durations`."""
    return ".".join(path[len(path) > 1 and path[0] == "matrices" :]) or "matrix"


def _choose(found: dict[Path, list[Any]], likely: list[Path], wanted: object) -> Path:
    fitting = likely
    if wanted is not None:
        names = {path: [".".join(path[cut:]) for cut in range(len(path))] + list(path) for path in found}
        fitting = [path for path in found if columns.matching([_name(path), *names[path]], wanted)]
    if not fitting:
        present = f"there are {listed(map(_name, found))}" if found else "none of its keys has a list of rows"
        raise InputError(f"this JSON has no matrix{'' if wanted is None else f' {quoted(wanted)}'}; {present}")
    if len(fitting) > 1:
        raise InputError(f"there are several matrices: {listed(map(_name, fitting))}; choose one with --weight")
    return fitting[0]


def read(data: bytes, options: Options) -> JsonMatrix:
    text = to_utf8(data, options["encoding"])
    root = parse_json(text.data)
    found = dict(_matrices(root))
    likely = [path for path in found if not path or _WORDS.intersection(columns.words(path[-1]))]
    path = _choose(found, likely or list(found), options["weight"])
    matrix, name = found[path], _name(path)
    size = len(matrix)
    for at, row in enumerate(matrix):
        if not isinstance(row, list) or len(row) != size:
            has = f"has {counted(len(row), 'entry', 'entries')}" if isinstance(row, list) else "is no list"
            raise InputError(f"{name}[{at}] {has} where there are {size:,} rows; the matrix is ragged or not square")
    rows, heads = every_entry(size)
    cells = cells_of(chain.from_iterable(matrix))
    entries = Entries(cells, rows, heads, lambda at: f"{name}[{rows[at]}][{heads[at]}]", np.ones(len(rows), bool))
    top = root if isinstance(root, dict) else {}
    fields = fold(entries, range(size), options, Habits())
    fields["warnings"] = (*text.warnings, *fields["warnings"], *_untouched(top, {at: found[at] for at in likely}, path))
    places = _places(top, size)
    return JsonMatrix(
        **fields,
        positions=places,
        crs=WGS84 if places else None,
        columns={"weight": name},
        format="matrix",
        root=root,
        keys=path,
    )


def _places(top: dict[str, Any], size: int) -> dict[Any, tuple[float, float]]:
    """OSRM says where each row starts and each column ends, and those need not be the same places."""
    sources, destinations = (
        [point.get("location") if isinstance(point, dict) else None for point in own] if isinstance(own, list) else []
        for own in (top.get("sources"), top.get("destinations"))
    )
    for at, (source, destination) in enumerate(zip(sources, destinations, strict=False)):
        if source != destination:
            raise InputError(
                f"sources[{at}] is not where destinations[{at}] is, so rows and columns are different places"
            )
    points = (point_of(*pair) if isinstance(pair, list) and len(pair) == 2 else None for pair in sources[:size])
    return {str(at): point for at, point in enumerate(points) if point is not None}


def _untouched(top: dict[str, Any], matrices: dict[Path, list[Any]], chosen: Path) -> Iterator[str]:
    """What else VROOM reads, and may refuse or misread beside the integers."""

    def has_fractions(matrix: list[Any]) -> bool:
        return any("." in value for row in matrix if isinstance(row, list) for value in row if isinstance(value, str))

    if "vehicles" not in top:
        return
    if others := [_name(path) for path, matrix in matrices.items() if path != chosen and has_fractions(matrix)]:
        yield f"The fractions in {listed(others)} stay as they are; round the output again with --weight to mend that."
    tasks = (task for key in ("jobs", "vehicles") if isinstance(top.get(key), list) for task in top[key])
    stated = {key for task in tasks if isinstance(task, dict) for key in _TIMES if key in task}
    if stated := stated | {"shipments"}.intersection(key for key, value in top.items() if value):
        yield f"The values in {listed(sorted(stated))} are not converted, so they fit the integers only at unit 1."


def _with(value: Any, keys: Path, new: object) -> object:
    return value | {keys[0]: _with(value[keys[0]], keys[1:], new)} if keys else new


def write_json(export: Export) -> bytes:
    data = export.dataset
    if isinstance(data, JsonMatrix):
        entries = np.array(list(_entries(data)), object)
        entries[data.filled] = data.integers(export.rounded)
        rows = entries.reshape(len(data.names), -1).tolist()
        root = _with(data.root, data.keys, [Verbatim(_row(row)) for row in rows])
    else:
        root = {"matrix": [Verbatim(_row(row)) for row in as_square(data, export.rounded, 0)]}
    return f"{to_json(root)}\n".encode(errors="backslashreplace")


def _row(row: list[Any]) -> str:
    return json.dumps(row) if set(map(type, row)) <= {int, type(None)} else to_json(row)


def _entries(data: JsonMatrix) -> Iterator[Any]:
    matrix = data.root
    for key in data.keys:
        matrix = matrix[key]
    return chain.from_iterable(matrix)
