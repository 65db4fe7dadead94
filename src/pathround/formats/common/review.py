"""The last look that every network gets, in `formats.read` and `formats.load`.

It changes no edge. It warns of vertices that a spelling has split, and of a direction that the reading has lost.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pathround.formats.common.document import Document
from pathround.formats.common.fields import is_absent
from pathround.formats.common.options import Options, flag, switch
from pathround.formats.common.spelling import look_alikes
from pathround.formats.common.text import quoted
from pathround.model.arrays import Ints, lightest_by_key
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, OptionError
from pathround.model.notes import Note
from pathround.model.numbers import alike, counted, show

_SIEVE_SIZE = 2**20
"""It is a power of two, so that a remainder by it takes only a mask."""
_ALL_DIGITS = 17
"""So many digits tell any two floats apart."""


def reviewed(data: Dataset, options: Options) -> Dataset:
    if options["speed"] is not None and "speed" not in data.columns and len(data.tails):
        raise OptionError(f"{flag(options, 'length')} and {flag(options, 'speed')} must name two columns of the edges")
    warnings = []
    if not isinstance(data, Document) or data.joined_by_name:
        warnings += _name_warnings(data.names)
    if not data.directed and not options["undirected"]:
        warnings += _direction_warnings(data, options)
    if not warnings:
        return data
    return replace(data, warnings=(*data.warnings, *warnings))


def _name_warnings(names: Sequence[Any]) -> list[str]:
    try:
        has_line_break = "\n" in "".join(names)
    except TypeError:  # Not all names are text.
        has_line_break = False
    if has_line_break:
        name = next(name for name in names if "\n" in name)
        return [
            Note(
                "name-spans-lines",
                f"The name {quoted(name)} spans several lines; a stray quote may have swallowed rows.",
            )
        ]
    return look_alikes(names, "vertices")


def _direction_warnings(data: Dataset, options: Options) -> list[str]:
    """Warn where an undirected network looks like a list of arcs.

    It does if the lightest edge from a to b and the lightest from b to a differ, or if a way back is the rule and
    some edges lack one.
    """
    keys = _direction_keys(data)
    sorted_keys = np.sort(keys)
    two_way_pairs = sorted_keys[_before_opposite(sorted_keys)] >> 1
    if not len(two_way_pairs):
        return []
    advice = f"use {switch(options, 'directed')} if direction matters, and else {switch(options, 'undirected')}"

    there, back = _lightest_each_way(data, keys, two_way_pairs)
    clashes = np.flatnonzero(~alike(data.weights.take(there), data.weights.take(back)))
    if len(clashes):
        edge, opposite = there[clashes[0]], back[clashes[0]]
        weight = show(data.weights[int(edge)], _ALL_DIGITS)
        opposite_weight = show(data.weights[int(opposite)], _ALL_DIGITS)
        warning = Note(
            "looks-directed",
            f"{counted(len(clashes), 'pair is', 'pairs are')} listed in both directions with different weights, "
            f"such as {_ends(data, int(edge))} ({weight} and {opposite_weight}). "
            f"They were read as parallel edges; {advice}.",
        )
        return [warning]

    edges_in_pairs = 2 * len(two_way_pairs)
    if 2 * edges_in_pairs <= len(keys):
        return []
    one_way = np.flatnonzero(~np.isin(keys >> 1, two_way_pairs) & (data.tails != data.heads))
    if not 0 < len(one_way) < len(two_way_pairs):
        return []
    warning = Note(
        "looks-directed",
        f"Most pairs are listed in both directions, but {counted(len(one_way), 'edge is', 'edges are')} not, such as "
        f"{_ends(data, int(one_way[0]))}. All were read as two-way, and the pairs as parallel edges; {advice}.",
    )
    return [warning]


def _direction_keys(data: Dataset) -> Ints:
    """Give each edge a key whose lowest bit is its direction, and whose other bits are its pair of ends."""
    pairs = np.minimum(data.tails, data.heads) * len(data.names) + np.maximum(data.tails, data.heads)
    is_backward = data.tails > data.heads
    if isinstance(data, Document) and data.paired is not None:
        is_backward &= data.paired
    keys: Ints = (pairs << 1) | is_backward
    return keys


def _before_opposite(sorted_keys: Ints) -> Ints:
    """The positions at which the next key has the same ends and the other direction."""
    return np.flatnonzero((sorted_keys[1:] ^ sorted_keys[:-1]) == 1)


def _lightest_each_way(data: Dataset, keys: Ints, two_way_pairs: Ints) -> tuple[Ints, Ints]:
    """For each of these pairs, find its lightest edge in one direction and in the other."""
    # A sieve on the pairs' remainders leaves few other edges to sort.
    mask = _SIEVE_SIZE - 1
    sieve = np.zeros(_SIEVE_SIZE, bool)
    sieve[two_way_pairs & mask] = True
    edges = np.flatnonzero(sieve[(keys >> 1) & mask])
    lightest = edges[lightest_by_key(keys[edges], data.weights.take(edges).floats())]
    forward = _before_opposite(keys[lightest])
    return lightest[forward], lightest[forward + 1]


def _ends(data: Dataset, edge: int) -> str:
    return f"{quoted(data.names[data.tails[edge]])} to {quoted(data.names[data.heads[edge]])}"


def refuse_missing_vertex(names: Sequence[Any], tails: Ints, heads: Ints, message: Callable[[int], str]) -> None:
    """None and NaN are no vertices. `message` gives the error for an edge."""
    for vertex, name in enumerate(names):
        if not isinstance(name, str) and is_absent(name):
            raise InputError(message(int(((tails == vertex) | (heads == vertex)).argmax())))
