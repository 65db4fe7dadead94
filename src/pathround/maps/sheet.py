"""All that a map shows, ready for any medium."""

import math
from collections import Counter
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from pathround.api.distance_table import unique_labels
from pathround.maps import layout, trips
from pathround.maps.colours import colour_zones
from pathround.maps.geometry import EXTENT, TOUCHING, fit, spacing
from pathround.maps.lines import Line
from pathround.maps.positions import Positions
from pathround.maps.rounding import Rounding, unit_cycles
from pathround.maps.zones import Plan, make_plan
from pathround.model.arrays import Floats
from pathround.model.numbers import counted
from pathround.model.terms import Mode
from pathround.report.text import as_typed, at_most

_LISTED = 4

ROUTES = {
    Mode.WEAK: "No other route crosses fewer boundaries than the shortest.",
    Mode.STRONG: "Every longer route crosses more boundaries than the shortest.",
    Mode.DISTANCE: "A longer route may cross fewer boundaries, but the least count is off by no more than that.",
    Mode.OBLIVIOUS: "A longer route may cross fewer boundaries than the shortest.",
}


@dataclass(frozen=True, eq=False)
class Sheet:
    """The geometry and the words of one map. Each part is worked out when it is first needed."""

    rounding: Rounding
    positions: Positions
    title: str
    measure: str
    true_scale: bool

    @cached_property
    def frame(self) -> tuple[Floats, float]:
        """The centre and the scale that took the projected positions to the plan's."""
        return fit(self.positions.projected())

    @cached_property
    def _placed(self) -> tuple[Floats, bool, np.ndarray]:
        centre, scale = self.frame
        points = (self.positions.projected() - centre) * scale
        parted = layout.part(points, 4 * TOUCHING, max(min(spacing(points), EXTENT / 25) / 8, 8 * TOUCHING))
        moved = (parted != points).any(axis=1)
        if self.true_scale:
            return parted, False, moved
        points, enlarged = layout.enlarge_dense_areas(parted, self.rounding.data.tails, self.rounding.data.heads)
        room = min(spacing(points), EXTENT / 25)
        parted = layout.part(points, 0.45 * room, 0.55 * room)
        return parted, enlarged, moved if enlarged else moved | (parted != points).any(axis=1)

    @property
    def moved(self) -> np.ndarray:
        """Flags the stations that were pushed away from a neighbour."""
        return self._placed[2]

    @cached_property
    def plan(self) -> Plan:
        return make_plan(self.rounding.network, self.rounding.weights, self._placed[0])

    @cached_property
    def colours(self) -> dict[int, int]:
        return colour_zones(self.plan)

    @cached_property
    def trips(self) -> trips.Trips:
        return trips.all_trips(self.rounding.network, self.rounding.weights)

    @cached_property
    def neighbours(self) -> list[int]:
        """How many other stations each one is joined to."""
        pairs = {frozenset((line.tail, line.head)) for line in self.plan.lines if line.tail != line.head}
        tally = Counter(station for pair in pairs for station in pair)
        return [tally[station] for station in range(self.rounding.network.vertices)]

    @cached_property
    def by_importance(self) -> list[int]:
        """Junctions and termini first, which keep their names when there is no room for all."""
        return sorted(range(len(self.neighbours)), key=lambda s: -{1: 3.5}.get(self.neighbours[s], self.neighbours[s]))

    @cached_property
    def unique_names(self) -> list[str]:
        return unique_labels(self.rounding.data.names, self.positions.labels)

    def _length(self, number: str) -> str:
        return f"{number}\N{NO-BREAK SPACE}{self.measure}".strip()

    @property
    def rule(self) -> str:
        """How to read the map."""
        unit = self._length(as_typed(self.rounding.audit.unit))
        return f"Count the boundaries that you cross. Each stands for {'' if self.measure else 'a length of '}{unit}."

    @property
    def guarantee(self) -> list[str]:
        audit = self.rounding.audit
        if not audit.error:
            return ["Along every shortest route, the count gives the length exactly.", ROUTES[audit.mode]]
        error = self.error_words(audit.error)
        return [f"Along every shortest route, the count is off by at most {error}.", ROUTES[audit.mode]]

    def error_words(self, error: Fraction) -> str:
        unit = self.rounding.audit.unit
        hundredths = Fraction(math.ceil(100 * error), 100)
        words = f"{at_most(hundredths)} {'boundary' if hundredths == 1 else 'boundaries'}"
        return words if unit == 1 and not self.measure else f"{words} ({self._length(at_most(error * unit))})"

    @property
    def caveat(self) -> str:
        """What a reader should know about the positions."""
        if self.positions.automatic:
            return "Schematic: the positions are not geographic."
        return "Not to scale: dense areas are enlarged." if self._placed[1] else ""

    def notes(self) -> list[str]:
        """Whatever was changed or worked around to make the map."""
        rounding, lines = self.rounding, self.plan.lines
        line_of = {edge: line for line in lines for edge in line.edges}
        cycles = {line_of[edge]: None for edge in unit_cycles(rounding.network, rounding.weights).tolist()}
        listings = {
            "Changed from 1 to 0 or 2, as no cycle may cross just one boundary; the guarantee was checked again": [
                f"{self._name(line_of[edge])} is now {rounding.weights[edge]}" for edge in rounding.mended
            ],
            "Drawn as bridges, as they close a cycle of weight 1 and must keep their integer": [
                self._name(line) for line in cycles
            ],
            "Drawn with a bridge, where lines cross or overlap with no station": [
                self._name(line) + (f" over {self._name(line.crosses[0])}" if line.crosses else "")
                for line in lines
                if line.spans and line not in cycles
            ],
            "Curved, to keep clear of other lines and stations": [
                self._name(line) for line in lines if line.curved and line.tail != line.head
            ],
            "Moved a little, to tell them from a neighbour": [self.unique_names[s] for s in np.flatnonzero(self.moved)],
        }
        notes = [_listing(heading, items) for heading, items in listings.items() if items]
        if self.positions.automatic:
            notes.append("The input has no positions, so the stations were laid out automatically.")
        if rounding.audit.error > 3 * rounding.nearest.error + 3 and rounding.audit.mode is not Mode.STRONG:
            unit = as_typed(rounding.audit.unit)
            notes.append(f"The error is far above nearest rounding's. Were the integers made for unit {unit}?")
        return notes

    def _name(self, line: Line) -> str:
        return f"{self.unique_names[line.tail]} – {self.unique_names[line.head]}"


def _listing(heading: str, items: list[str]) -> str:
    more = f"; and {counted(len(items) - _LISTED, 'other')}" if len(items) > _LISTED else ""
    return f"{heading}: {'; '.join(items[:_LISTED])}{more}."
