"""The table of the integer between every two vertices, which a fare office publishes.

It is an output only. The audit finds the numbers, and this module names and writes them.
"""

import csv
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from pathround.formats.common.files import FilePath
from pathround.formats.common.formulas import Guard
from pathround.formats.common.writing import atomic_path, output_kind
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import LimitError, caution
from pathround.model.terms import NO_ROUTE

MAX_VERTICES = 10_000
"""The most rows that a table may have. Its size grows with their square."""
_DELIMITERS = {"csv": ",", "tsv": "\t"}


def delimiter_of(path: FilePath) -> str:
    """The delimiter that the file's name asks for. This raises if the table could not be written there."""
    return _DELIMITERS[output_kind(path, _DELIMITERS, "a table")]


def check_size(data: Dataset) -> None:
    count = len(data.names)
    if count > MAX_VERTICES:
        raise LimitError(
            f"a table of {count:,} vertices would have {count**2:,} cells; it may have {MAX_VERTICES:,} rows"
        )


def unique_labels(names: Sequence[object], labels: Sequence[str]) -> list[str]:
    """The labels, with a vertex's name added where several have the same."""
    uses = Counter(labels)
    return [label if uses[label] == 1 else f"{label} ({name})" for label, name in zip(labels, names, strict=True)]


def labels_by_lines(names: Sequence[object], labels: Sequence[str], lines: Sequence[Iterable[str]]) -> list[str]:
    """The labels as a passenger tells them apart: by the `lines` that call, and by name only where that is no help."""
    uses = Counter(labels)
    with_lines = []
    for label, calling in zip(labels, lines, strict=True):
        listing = ", ".join(dict.fromkeys(calling))
        with_lines.append(f"{label} ({listing})" if uses[label] > 1 and listing else label)
    return unique_labels(names, with_lines)


def shown_names(data: Dataset) -> list[str]:
    """What the table calls each vertex: its label if it has one, and else its name."""
    labels = [data.labels.get(name) or str(name) for name in data.names]
    return unique_labels(data.names, labels)


def write_table(path: FilePath, names: Sequence[str], counts_from: Callable[[int], Ints]) -> None:
    """Write a row for each start and a column for each end, sorted by name.

    `counts_from` gives the distances from one vertex to all. A cell is empty where that is `NO_ROUTE`.
    """
    delimiter = delimiter_of(path)
    order = sorted(range(len(names)), key=lambda vertex: names[vertex].casefold())
    ends = np.array(order)
    guard = Guard()
    titles = guard.row(names)
    with atomic_path(path) as temporary, temporary.open("w", newline="", encoding="utf-8", errors="replace") as file:
        writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
        writer.writerow(["from", *(titles[end] for end in order)])
        for start in order:
            counts = counts_from(start)[ends].tolist()
            cells = ["" if count == NO_ROUTE else count for count in counts]
            writer.writerow([titles[start], *cells])
    for note in guard.notes():
        caution(note)
