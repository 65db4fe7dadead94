"""A network as the user gave it, before any unit is chosen.

The readers in `formats/` make a `Dataset`. With a unit, `Network.of` turns it into whole numbers.
"""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.errors import InputError
from pathround.model.numbers import Rationals

WGS84 = "EPSG:4326"
"""The coordinate system of longitude and latitude."""


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Dataset:
    """Edges in the input's order, with exact weights. Each format subclasses it to keep the rest of its input."""

    names: Sequence[Hashable]
    """The vertices. `tails` and `heads` are positions in it."""
    tails: Ints
    heads: Ints
    weights: Rationals
    directed: bool = False
    positions: Mapping[Hashable, tuple[float, float]] = field(default_factory=dict)
    """Coordinates (x or longitude first) by vertex name, where the input has them."""
    crs: str | None = None
    """The coordinate system of `positions` where the input states it: "EPSG:4326" for longitude and latitude."""
    labels: Mapping[Hashable, str] = field(default_factory=dict)
    """Names for display, where the input has them beside its ids."""
    columns: Mapping[str, str] = field(default_factory=dict)
    """What was read as "source", "target" and "weight", where the input names them."""
    warnings: tuple[str, ...] = ()
    """What the reader had to guess, or found doubtful."""
    measure: str | None = None
    """What the weights are in, where the reader has converted them: "seconds" for durations."""
    two_way: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """The arcs that lead back along the arc before them. Both stand for one edge of the input, and get one integer."""
    terminals: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """The vertices of a directed network at which trips start and end, but through which no path passes."""
    zones: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    """The vertices that the input itself names as the ends of trips."""
    path: str | None = None
    """The file or folder that it was read from, as an absolute path."""
    sha256: str | None = None
    """The digest of what was read there."""

    def place(self, edge: int) -> str:
        """Where the user finds an edge in the input, such as "row 12"."""
        tail, head = self.tails[edge], self.heads[edge]
        return f"edge {edge} ({self.names[tail]} to {self.names[head]})"

    def column(self, name: str) -> Sequence[object]:
        """One value for each edge, None where the cell is empty. Numbers come in a form that `exact` reads."""
        raise InputError(f"this network has no columns, so none named {name!r}; pass one value for each edge instead")

    def number_column(self, name: str) -> Sequence[object]:
        """Like `column`, for a column that is to be read as numbers, in the input's own notation."""
        return self.column(name)

    def attach(self, rounded: Sequence[int], levels: Sequence[int] | None = None) -> object:
        """A new object of the input's kind that carries the integers.

        `levels` is a rising table that has them all. A graph or a data frame also gets each edge's position in it.
        """
        edges = zip(self.tails.tolist(), self.heads.tolist(), rounded, strict=True)
        return [(self.names[tail], self.names[head], value) for tail, head, value in edges]

    def __repr__(self) -> str:
        direction = "directed" if self.directed else "undirected"
        return f"<{direction} network of {len(self.names):,} vertices and {len(self.tails):,} edges>"
