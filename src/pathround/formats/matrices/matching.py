"""The integers for one network, from a second file that holds nothing else."""

from collections.abc import Sequence

import numpy as np

from pathround.formats.common.fields import text_of
from pathround.formats.common.options import ROUNDED
from pathround.formats.common.text import quoted
from pathround.formats.matrices.entries import MatrixFile, numbering
from pathround.formats.objects.matrices import Matrix
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError
from pathround.model.numbers import show, whole


def integers_from(other: Dataset, data: Dataset) -> list[int]:
    """For each edge of `data`, the integer between the same ends in `other`: its `rounded`, or else its weight."""
    if isinstance(data, Matrix) and isinstance(other, Matrix) and (alike := data.integers_in(other)) is not None:
        return alike
    values, vertices = _integers(other), _vertices(other, data)
    tails, heads, size = vertices[data.tails], vertices[data.heads], len(other.names)
    if np.array_equal(tails, other.tails) and np.array_equal(heads, other.heads):
        return values
    there, back = other.tails * size + other.heads, other.heads * size + other.tails
    edges = np.arange(len(there))
    if not other.directed:
        there, edges = np.append(there, back[there != back]), np.append(edges, edges[there != back])
    order = np.argsort(there, kind="stable")
    keys, edges = np.append(there[order], -1), np.append(edges[order], -1)
    if len(twice := np.flatnonzero(np.diff(keys) == 0)):
        raise InputError(
            f"{other.place(int(edges[twice[0] + 1]))} is a parallel edge, and the order is not the input's"
        )

    def find(wanted: Ints) -> Ints:
        at = np.searchsorted(keys[:-1], wanted)
        return np.where(keys[at] == wanted, edges[at], -1)

    found = find(tails * size + heads)
    mirror = found if data.directed else find(heads * size + tails)
    found = np.where(found < 0, mirror, found)
    mirror = np.where(mirror < 0, found, mirror)
    if len(lacking := np.flatnonzero((found < 0) & (tails != heads))):
        raise InputError(f"it has no integer for {data.place(int(lacking[0]))} of the input")
    if len(spare := np.setdiff1d(np.arange(len(values)), np.append(found, mirror))):
        raise InputError(f"{other.place(int(spare[0]))} has an integer, but the input has no such edge")
    table = np.array([*values, 0], object)  # A 0 on the diagonal is no edge of its own.
    if len(unequal := np.flatnonzero(table[found] != table[mirror])):
        one, two = (int(side[unequal[0]]) for side in (found, mirror))
        raise InputError(
            f"{other.place(one)} is {values[one]} and {other.place(two)} is {values[two]}, but the input has one "
            "undirected edge there; give --directed to judge each direction by itself"
        )
    return list(table[found].tolist())


def _integers(other: Dataset) -> list[int]:
    try:
        cells: Sequence[object] = other.number_column(ROUNDED)
    except InputError:
        tops, bottoms = other.weights.numerators, other.weights.denominators
        if len(broken := np.flatnonzero(tops % bottoms)):
            at = int(broken[0])
            raise InputError(f"{other.place(at)} is {show(other.weights[at], 17)}, which is not an integer") from None
        return list((tops // bottoms).tolist())
    return [whole(cell, f"{other.place(edge)}: the rounded weight") for edge, cell in enumerate(cells)]


def _vertices(other: Dataset, data: Dataset) -> Ints:
    """For each vertex of `data`, the same in `other`. Where either has no names, they go by their order."""
    first = other.first_number if isinstance(other, MatrixFile) else 0 if isinstance(other.names, range) else None
    if first is not None:
        if len(other.names) != len(data.names):
            raise InputError(f"it has {len(other.names):,} rows, but the input has {len(data.names):,} vertices")
        return numbering(data, first)
    number = {text_of(name): at for at, name in enumerate(other.names)}
    found = np.array([number.get(text_of(name), -1) for name in data.names], np.int64)
    if len(unknown := np.intersect1d(np.flatnonzero(found < 0), np.append(data.tails, data.heads))):
        raise InputError(f"it lacks the vertex {quoted(data.names[unknown[0]])} of the input")
    return found
