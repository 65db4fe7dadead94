"""Networks in and out."""

import csv
import io
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pathround.formats.files import FilePath, atomic_path, check_writable, read_bytes
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError
from pathround.model.numbers import Rationals


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class _Table(Dataset):
    header: list[str]
    rows: list[list[str]]

    def place(self, edge: int) -> str:
        return f"row {edge + 2}"

    def column(self, name: str) -> Sequence[object]:
        at = _find(self.header, name)
        return [row[at] or None for row in self.rows]


def _find(header: list[str], name: str) -> int:
    if name not in header:
        raise InputError(f"there is no column {name!r}; the columns are {', '.join(header)}")
    return header.index(name)


def _edges(triples: Any, first: int) -> dict[str, Any]:
    index: dict[Hashable, int] = {}
    ends = np.array([index.setdefault(name, len(index)) for edge in triples for name in edge[:2]], np.int64)
    weights = Rationals.of([edge[2] for edge in triples], lambda edge: f"row {edge + first}")
    return {"names": list(index), "tails": ends[::2].copy(), "heads": ends[1::2].copy(), "weights": weights}


def load(graph: Any, *, source: Any = None, target: Any = None, weight: Any = None, directed: bool = False) -> Dataset:
    return graph if isinstance(graph, Dataset) else Dataset(**_edges(list(graph), 0), directed=directed)


def read(
    path: FilePath,
    *,
    format: Any = None,
    source: Any = None,
    target: Any = None,
    weight: Any = None,
    directed: bool = False,
) -> Dataset:
    header, *rows = csv.reader(io.StringIO(read_bytes(path).decode("utf-8-sig"), newline=""))
    at = [_find(header, name) if name else k for k, name in enumerate((source, target, weight))]
    return _Table(**_edges([[row[k] for k in at] for row in rows], 2), directed=directed, header=header, rows=rows)


def check_output(dataset: Dataset, path: FilePath, format: str | None = None) -> None:
    check_writable(path)


def write(dataset: Dataset, weights: Sequence[int], path: FilePath, format: str | None = None) -> None:
    assert isinstance(dataset, _Table)
    with atomic_path(path) as temporary, temporary.open("w", newline="", encoding="utf-8") as file:
        rows = ([*row, value] for row, value in zip(dataset.rows, weights, strict=True))
        csv.writer(file, lineterminator="\n").writerows([[*dataset.header, "rounded"], *rows])
