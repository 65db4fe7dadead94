"""Fare areas, the counts between them, and how many rules they take.

A count is a distance on the integers. A feed needs one rule for each pair of areas, so `draft.py` estimates their
number before the search, and `api.py` makes the areas after it.
"""

from dataclasses import dataclass

import numpy as np

from pathround.audit.distances import Distances
from pathround.model.arrays import Ints
from pathround.model.dataset import Dataset
from pathround.model.errors import LimitError
from pathround.model.network import Network, component_labels
from pathround.model.terms import NO_ROUTE

_ADVICE = "choose a coarser --unit or fewer routes, or raise --max-rules"
"""What to do about too many rules."""
_DOUBT = 2
"""The estimate of the rules can be up to about so many times too high, so only beyond that is a unit refused."""


@dataclass(frozen=True, eq=False)
class Areas:
    """Stations share an area if the distance on the integers is 0 both ways, for then all their fares are alike."""

    of_vertex: Ints
    """The areas are in the order of their first vertices."""
    counts: Ints
    """The distance on the integers from each area to each, or `NO_ROUTE`."""
    numbers: Ints
    """What each area is called in its id and its name."""

    @classmethod
    def of(cls, data: Dataset, weights: Ints, most_rules: int) -> "Areas":
        """The areas that these integers make. They are refused if they need more than `most_rules`."""
        is_free = weights == 0
        connection = "strong" if data.directed else "weak"
        part_of = component_labels(len(data.names), data.tails[is_free], data.heads[is_free], connection)
        _, first_of_part = np.unique(part_of, return_index=True)
        first_vertices = np.sort(first_of_part)
        area_of_part = np.argsort(part_of[first_vertices])

        distances = Distances.on_integers(data, weights)
        rows = []
        rules = 0
        for vertex in first_vertices.tolist():
            row = distances.of(vertex)[first_vertices]
            rules += int((row != NO_ROUTE).sum())
            if rules <= most_rules:  # Past the limit, the rules are only counted for the message.
                rows.append(row)
        check_written_rules(rules, most_rules)
        return cls(area_of_part[part_of], np.array(rows), np.arange(len(rows)) + 1)

    def between(self, origins: Ints, destinations: Ints) -> Ints:
        """The count of each of these trips, or `NO_ROUTE`."""
        return self.counts[self.of_vertex[origins], self.of_vertex[destinations]]


def check_written_rules(rules: int, most_rules: int) -> None:
    if rules > most_rules:
        raise LimitError(f"the tariff needs {rules:,} rules, and may have {most_rules:,}; {_ADVICE}")


def check_rules(network: Network, most_rules: int, copies: int, *, never_free: bool) -> None:
    """Refuse, before the search, a unit at which there would be too many rules.

    Each pair of areas takes so many `copies` of its rule. `never_free` says that no edge is 0.
    """
    areas = _estimate_areas(network, never_free=never_free)
    rules = copies * int((areas**2).sum())
    each = "one for each pair" if copies == 1 else f"{copies:,} for each pair in Fares v1"
    if rules > most_rules * (1 if never_free else _DOUBT):
        raise LimitError(
            f"at this unit the tariff would have about {int(areas.sum()):,} areas and need about {rules:,} rules, "
            f"{each}; it may have {most_rules:,}. {_ADVICE.capitalize()}"
        )


def _estimate_areas(network: Network, *, never_free: bool) -> Ints:
    """How many areas each connected part has: as many as the cells that the zone search starts from."""
    from pathround.solve.zones.cells import Cells

    part_of = component_labels(network.vertices, network.tails, network.heads)
    return np.bincount(part_of if never_free else part_of[np.unique(Cells.of(network).centre)])
