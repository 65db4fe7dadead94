"""A formula's graph as a CSV file, and its rounding read back from one."""

import os
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np

from pathround import formats
from pathround.formats.common.files import FilePath
from pathround.formats.common.writing import atomic_path, check_writable
from pathround.hardness.reduction import Reduction
from pathround.model.errors import InputError, OptionError

_BATCH = 2**16


def check_output(path: FilePath) -> None:
    if Path(path).suffix.lower() not in (".csv", ""):
        raise OptionError(f"cannot write {os.fspath(path)}: the graph is written as CSV, so end the name with .csv")
    check_writable(path)


def write_graph(graph: Reduction, path: FilePath, rounded: Sequence[int] | None = None) -> None:
    """Columns source, target, weight, kind and, if given, rounded. No name that the reduction makes needs quotes."""
    names, kinds = np.array(graph.names), graph.column("kind")
    with atomic_path(path) as temporary, temporary.open("w", encoding="ascii", newline="") as file:
        file.write("source,target,weight,kind" + ("\n" if rounded is None else ",rounded\n"))
        for start in range(0, len(kinds), _BATCH):
            batch = slice(start, start + _BATCH)
            weights = map(_text, graph.weights.numerators[batch].tolist(), graph.weights.denominators[batch].tolist())
            columns = [names[graph.tails[batch]].tolist(), names[graph.heads[batch]].tolist(), weights, kinds[batch]]
            if rounded is not None:
                columns.append(map(str, rounded[batch]))
            file.writelines(",".join(row) + "\n" for row in zip(*columns, strict=True))


@cache
def _text(numerator: int, denominator: int) -> str:
    decimal = Decimal(numerator) / denominator
    return f"{decimal:f}" if decimal == Fraction(numerator, denominator) else f"{numerator}/{denominator}"


def read_rounding(graph: Reduction, path: FilePath) -> Sequence[object]:
    """The column "rounded" of a file that has the graph's edges, in their order."""
    data = formats.read(path, weight="weight")
    refusal = f"{os.fspath(path)} is not the graph of this formula"
    if len(data.tails) != len(graph.tails):
        raise InputError(f"{refusal}: it has {len(data.tails):,} edges, not {len(graph.tails):,}")
    index = {name: position for position, name in enumerate(graph.names)}
    ours = np.array([index.get(name, -1) for name in data.names])
    for edge in np.flatnonzero((ours[data.tails] != graph.tails) | (ours[data.heads] != graph.heads))[:1].tolist():
        tail, head = graph.names[graph.tails[edge]], graph.names[graph.heads[edge]]
        raise InputError(f"{refusal}: {data.place(edge)} should join {tail} to {head}")
    return data.number_column("rounded")
