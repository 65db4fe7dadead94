"""The rules that a rounding must meet, besides having a small error."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import InputError, LimitError, OptionError
from pathround.model.network import MAX_ROUNDED_TICKS, Network
from pathround.model.numbers import whole
from pathround.model.terms import Mode

UNLIMITED = 2**62
"""The upper limit of an edge that has none. Never multiply it by the unit."""

PerEdge = str | Sequence[object] | Mapping[int, object]
"""A value for some edges: a column's name, one value an edge with None for blanks, or a mapping by edge position."""


@dataclass(frozen=True, eq=False)
class Total:
    """Edges whose integers must add up to `value`."""

    name: Hashable
    edges: Ints
    value: int


@dataclass(frozen=True, eq=False)
class Rules:
    """Edge e takes an integer from `lower[e]` to `upper[e]`, and the same one as edge `twin[e]`."""

    mode: Mode
    lower: Ints
    upper: Ints
    twin: Ints
    """The first edge among those that `symmetric` ties to each edge; otherwise the edge itself."""
    totals: tuple[Total, ...] = ()
    relative: Fraction | None = None
    fixed: Mapping[int, int] = field(default_factory=dict)
    """The pinned edges. They are already part of `lower` and `upper`; this tells messages what to call them."""

    @classmethod
    def of(
        cls,
        network: Network,
        mode: Mode = Mode.WEAK,
        *,
        min_weight: int = 0,
        max_weight: int | None = None,
        fixed: Mapping[int, int] | None = None,
        groups: Mapping[int, Hashable] | None = None,
        symmetric: bool = False,
        relative: Fraction | None = None,
    ) -> "Rules":
        fixed = fixed or {}
        if (min_weight * network.edges + sum(fixed.values())) * network.unit_ticks > MAX_ROUNDED_TICKS:
            raise LimitError("the minimum weight or the fixed values are too large for lengths to fit 62 bits")
        lower = np.full(network.edges, min_weight, np.int64)
        upper = np.full(network.edges, UNLIMITED if max_weight is None else min(max_weight, UNLIMITED), np.int64)
        for edge, value in fixed.items():
            lower[edge] = upper[edge] = value
        twin = _twins(network) if symmetric and network.directed else np.arange(network.edges)
        return cls(mode, lower, upper, twin, _totals(network, groups or {}), relative, fixed)

    @property
    def only_limits(self) -> bool:
        """Whether the limits on single edges are all that goes beyond Definition 1."""
        return not self.totals and self.relative is None and bool((self.twin == np.arange(len(self.twin))).all())


def read_fixed(data: Dataset, fixed: PerEdge | None, min_weight: int, max_weight: int | None) -> dict[int, int]:
    """The pinned integers by edge, held against the minimum and the maximum."""
    pins = {}
    cells = data.number_column(fixed) if isinstance(fixed, str) else fixed
    for edge, cell in _filled(data, cells, "fixed").items():
        value = pins[edge] = whole(cell, f"{data.place(edge)}: the fixed value")
        if value < min_weight:
            raise OptionError(f"{data.place(edge)}: the fixed value {value} is below the minimum weight {min_weight}")
        if max_weight is not None and value > max_weight:
            raise OptionError(f"{data.place(edge)}: the fixed value {value} is above the maximum weight {max_weight}")
    return pins


def read_groups(data: Dataset, keep_total: PerEdge | None) -> dict[int, Hashable]:
    """The name of the group that each grouped edge belongs to."""
    cells = _filled(data, data.column(keep_total) if isinstance(keep_total, str) else keep_total, "keep_total")
    return {edge: cell if isinstance(cell, Hashable) else str(cell) for edge, cell in cells.items()}


def _filled(data: Dataset, cells: Sequence[object] | Mapping[int, object] | None, option: str) -> dict[int, object]:
    count = len(data.tails)
    if cells is None:
        return {}
    if isinstance(cells, Mapping):
        for key in cells:
            if not isinstance(key, int | np.integer) or not 0 <= key < count:
                raise OptionError(f"{option} has the key {key!r}; keys are edge positions, from 0 to {count - 1}")
        by_edge = {int(edge): cell for edge, cell in cells.items()}
    elif not hasattr(cells, "__len__"):
        raise OptionError(f"{option} must be a column's name, a sequence or a mapping, not {type(cells).__name__}")
    elif len(cells) != count:
        raise InputError(f"{option} has {len(cells)} values for {count} edges")
    else:
        by_edge = dict(enumerate(cells))
    return {edge: cell for edge, cell in by_edge.items() if not _blank(cell)}


def _blank(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or str(cell) in ("nan", "NaN", "<NA>")


def _totals(network: Network, groups: Mapping[int, Hashable]) -> tuple[Total, ...]:
    members: dict[Hashable, list[int]] = {}
    for edge, name in groups.items():
        members.setdefault(name, []).append(edge)
    unit = network.unit_ticks
    return tuple(
        Total(name, np.array(edges, np.int64), (int(network.ticks[edges].sum()) + unit // 2) // unit)
        for name, edges in members.items()
    )


def _twins(network: Network) -> Ints:
    tails, heads = network.tails, network.heads
    keys = np.stack([np.minimum(tails, heads), np.maximum(tails, heads), network.ticks], axis=1)
    _, first, kind = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    kind = kind.ravel()
    both_ways = np.isin(kind, kind[tails < heads]) & np.isin(kind, kind[tails > heads])
    return np.where(both_ways, first[kind], np.arange(network.edges))
