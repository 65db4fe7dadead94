"""The table of the integer between every two vertices, which a fare office publishes."""

import csv
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from pathround.audit.auditor import Auditor
from pathround.audit.parallel.team import Team
from pathround.audit.paths.arcs import FAR
from pathround.formats.common.files import FilePath
from pathround.formats.common.formulas import Guard
from pathround.formats.common.writing import atomic_path, output_kind
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import LimitError, caution
from pathround.model.network import Network
from pathround.model.numbers import Rationals
from pathround.model.rules import Rules

NO_ROUTE = -1
MAX_VERTICES = 10_000
_DELIMITERS = {"csv": ",", "tsv": "\t"}


def delimiter_of(path: FilePath) -> str:
    """Raises now if the table could not be written there."""
    return _DELIMITERS[output_kind(path, _DELIMITERS, "a table")]


def check_size(data: Dataset) -> None:
    if (count := len(data.names)) > MAX_VERTICES:
        raise LimitError(
            f"a table of {count:,} vertices would have {count**2:,} cells; it may have {MAX_VERTICES:,} rows"
        )


def unique_labels(names: Sequence[object], labels: Sequence[str]) -> list[str]:
    """The labels, with a vertex's name added where several have the same."""
    tally = Counter(labels)
    return [label if tally[label] == 1 else f"{label} ({name})" for label, name in zip(labels, names, strict=True)]


def shown_names(data: Dataset) -> list[str]:
    return unique_labels(data.names, [data.labels.get(name) or str(name) for name in data.names])


def write_table(path: FilePath, names: Sequence[str], counts_from: Callable[[int], Ints]) -> None:
    """A row for each start and a column for each end, by name. A cell is empty where there is `NO_ROUTE`."""
    delimiter, order = delimiter_of(path), sorted(range(len(names)), key=lambda vertex: names[vertex].casefold())
    guard = Guard()
    names = guard.row(names)
    with atomic_path(path) as temporary, temporary.open("w", newline="", encoding="utf-8", errors="replace") as file:
        writer, ends = csv.writer(file, delimiter=delimiter, lineterminator="\n"), np.array(order)
        writer.writerow(["from", *(names[end] for end in order)])
        for start in order:
            counts = counts_from(start)[ends].tolist()
            writer.writerow([names[start], *("" if each == NO_ROUTE else each for each in counts)])
    for note in guard.notes():
        caution(note)


class Distances:
    """Exact distances, in the network's ticks."""

    def __init__(self, network: Network) -> None:
        self.network, self._auditor = network, Auditor(network, Rules(network), Team(1))

    @classmethod
    def on_integers(cls, data: Dataset, rounded: Sequence[int] | Ints) -> "Distances":
        values = np.array(rounded, np.int64)
        return cls(Network.of(replace(data, weights=Rationals(values, np.ones_like(values))), Fraction(1)))

    def of(self, start: int) -> Ints:
        """To each vertex, or `NO_ROUTE`."""
        distances = self._auditor.distances_from(start)[self.network.arrivals]
        distances[start] = 0
        return np.where(distances < FAR, distances, NO_ROUTE)

    def longest(self) -> Fraction:
        """In units."""
        return self.network.in_units(max(int(self.of(start).max()) for start in range(self.network.vertices)))


def write_distances(path: FilePath, data: Dataset, rounded: Sequence[int] | Ints) -> None:
    """The table of the distances on the integers."""
    write_table(path, shown_names(data), Distances.on_integers(data, rounded).of)
