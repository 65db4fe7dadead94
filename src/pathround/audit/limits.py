"""The rules that need no path: limits on single edges, totals and symmetry."""

from collections.abc import Callable, Iterator

import numpy as np

from pathround.model.arrays import Ints
from pathround.model.rules import Rules


def broken_limits(rules: Rules, weights: Ints, place: Callable[[int], str]) -> Iterator[str]:
    """One sentence for each kind of rule that is broken, which names the first case and counts the others."""
    pinned = np.zeros(len(weights), bool)
    pinned[list(rules.fixed)] = True
    lower, upper, twin = rules.lower, rules.upper, rules.twin
    kinds: list[tuple[Ints, Callable[[int], str]]] = [
        (np.flatnonzero(pinned & (weights != lower)), lambda edge: f"but is fixed at {lower[edge]}"),
        (np.flatnonzero(~pinned & (weights < lower)), lambda edge: f"below the minimum weight {lower[edge]}"),
        (np.flatnonzero(~pinned & (weights > upper)), lambda edge: f"above the maximum weight {upper[edge]}"),
        (
            np.flatnonzero(weights != weights[twin]),
            lambda edge: f"but must equal {place(int(twin[edge]))}, which is {weights[twin[edge]]}, to be symmetric",
        ),
    ]
    for edges, cause in kinds:
        if len(edges):
            edge = int(edges[0])
            yield f"{place(edge)} is rounded to {weights[edge]}, {cause(edge)}{_others(len(edges))}"
    missed = [total for total in rules.totals if weights[total.edges].sum() != total.value]
    if missed:
        total = missed[0]
        yield (
            f"the group {total.name!r} adds up to {weights[total.edges].sum()}, "
            f"but its total is {total.value}{_others(len(missed))}"
        )


def _others(count: int) -> str:
    return f" (and {count - 1:,} more like it)" if count > 1 else ""
