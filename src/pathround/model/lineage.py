"""A rooted forest, and whether its tips are equally far from their roots."""

from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pathround.model.arrays import Floats, Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError

_FEWEST_DIGITS, _MOST_DIGITS = 4, 10
"""Lengths are taken to be printed with at least so many significant digits, and to be right in at most so many."""
_NEEDED = "--ultrametric needs a rooted tree, with every edge listed from parent to child or every edge the other way"


class Lineage:
    """The way round that the edges are listed says where the roots are. Raises `InputError` if it does not."""

    def __init__(self, data: Dataset) -> None:
        self._data, count = data, len(data.names)
        if len(data.tails) >= max(count, 1):
            raise InputError(f"{_NEEDED}, but this network has a cycle")
        entering, leaving = (np.bincount(ends, minlength=count) for ends in (data.heads, data.tails))
        self.rises = bool(entering.max(initial=0) > 1)
        """Whether the edges lead from child to parent."""
        if self.rises and leaving.max() > 1:
            end, start = (data.names[int(ends.argmax())] for ends in (entering, leaving))
            raise InputError(f"{_NEEDED}, but several edges end at {end}, and several start at {start}")
        self.below, above = (data.tails, data.heads) if self.rises else (data.heads, data.tails)
        """For each edge, its child."""
        self.parent, self.edge = np.full((2, count), -1)
        """By vertex, and -1 at a root."""
        self.parent[self.below], self.edge[self.below] = above, np.arange(len(above))
        self.children = entering if self.rises else leaving
        self.tips = self.below[self.children[self.below] == 0]
        self._levels, self.root = self._climb(np.ones(len(above), np.int64))
        if len(cyclic := np.flatnonzero(self.parent[self.root] >= 0)):
            raise InputError(f"{_NEEDED}, but {data.names[self.root[cyclic[0]]]} lies on a cycle")

    @cached_property
    def order(self) -> Ints:
        """The vertices that are not roots, each before its parent."""
        return self.below[np.argsort(-self._levels[self.below], kind="stable")]

    def depths(self, values: NDArray[Any]) -> NDArray[Any]:
        """For each vertex, the sum of these edges' values from its root."""
        return self._climb(values)[0]

    def _climb(self, values: NDArray[Any]) -> tuple[NDArray[Any], Ints]:
        """Each round doubles how far up a vertex sees."""
        sums, seen = np.append(values, 0)[self.edge], np.where(self.parent < 0, np.arange(len(self.edge)), self.parent)
        for _ in range(len(seen).bit_length()):
            if np.array_equal(further := seen[seen], seen):
                break
            sums, seen = sums + sums[seen], further
        return sums, seen

    def ancestry(self, vertex: int) -> Ints:
        """The edges from a vertex up to its root."""
        edges = []
        while (edge := self.edge.item(vertex)) >= 0:
            edges.append(edge)
            vertex = self.parent.item(vertex)
        return np.array(edges, np.int64)

    def exact_depth(self, vertex: int) -> Fraction:
        return sum(map(self._data.weights.__getitem__, self.ancestry(vertex).tolist()), Fraction(0))

    def uneven_tips(self) -> tuple[int, int] | None:
        """None if printing the weights can explain all differences in depth. Else the nearest tip and the furthest."""
        weights = self._data.weights.floats()
        return self.apart(self.depths(weights), self.depths(_noise(weights)))

    def apart(self, depths: NDArray[Any], noise: NDArray[Any] | None = None) -> tuple[int, int] | None:
        """The same for these depths, in the tree where they differ most."""
        tips, roots = self.tips, self.root[self.tips]
        low, high = (depths[tips] + (0 if noise is None else sign * noise[tips]) for sign in (-1, 1))
        highest = np.zeros(len(depths), low.dtype)
        np.maximum.at(highest, roots, low)
        if not (gaps := highest[roots] - high).max(initial=0) > 0:
            return None
        own = tips[roots == roots[gaps.argmax()]]
        return int(own[depths[own].argmin()]), int(own[depths[own].argmax()])


def _noise(weights: Floats) -> Floats:
    """Half the last digit that each weight was printed with, be that to some decimals or to some significant digits.

    Trailing zeros are often dropped, so the longest numbers tell. Small whole numbers are taken at their word.
    """
    largest = max(float(weights.max(initial=0)), 1e-280)
    sizes = 10 ** np.floor(np.log10(np.maximum(weights, 1e-290)) + 1)
    shares = 10.0 ** -np.arange(_FEWEST_DIGITS, _MOST_DIGITS + 1)
    finest = shares[-1] * 10 * largest

    def fits(steps: Floats | float) -> bool:
        return bool((np.abs((counts := weights / steps) - np.rint(counts)) <= 1e-14 * counts).all())

    digit = sizes * next((share for share in shares if fits(sizes * share)), 0)
    steps = (step for power in range(300) if (step := 10.0**-power) >= finest)
    decimal = next(filter(fits, steps), 0) if largest >= 1000 or not fits(1) else 0
    return np.asarray(np.maximum(digit, decimal) / 2 + finest)
