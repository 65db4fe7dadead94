"""All that a map shows, ready for any medium.

`maps.brief` makes a scene from the content. The scene runs the layout, the zones and the strands when they are first
needed, and every module of `maps.render` reads from it.
"""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pathround.formats.distance_table import unique_labels
from pathround.maps.content import names
from pathround.maps.content.areas import AreaNumbers
from pathround.maps.content.diagram import Diagram
from pathround.maps.content.landmarks import Landmarks, find_landmarks
from pathround.maps.content.positions import Positions
from pathround.maps.content.rounding import Rounding
from pathround.maps.content.routes import Route, Routes
from pathround.maps.content.style import Style
from pathround.maps.content.trips import Trips
from pathround.maps.layout.lines import Line
from pathround.maps.layout.routing import lay_lines, lay_lines_directly
from pathround.maps.layout.stations import Placement, place_nodes
from pathround.maps.plane import Frame
from pathround.maps.strands.symbols import services
from pathround.maps.strands.weaving import Strands, lay_strands, strand_width
from pathround.maps.zones.colouring import colour_overview, colour_zones
from pathround.maps.zones.numbering import areas_in_zones, zone_numbers
from pathround.maps.zones.plan import Plan, make_overview_plan, make_plan
from pathround.model.terms import Mode
from pathround.tariffs.prices import Prices


@dataclass(frozen=True, eq=False)
class Scene:
    """The content of one map, and its geometry. Each part is worked out once, when it is first needed."""

    rounding: Rounding
    positions: Positions
    routes: Routes
    diagram: Diagram
    prices: Prices | None
    areas: AreaNumbers
    style: Style
    title: str
    measure: str
    """What the weights are in, such as "km". It may be empty."""
    true_scale: bool
    """Whether every station must stay at its position."""
    is_overview: bool
    """Whether the zones are the subject, with quiet lines and few names. Otherwise the map is a detailed one."""

    @property
    def inputs(self) -> list[str | None]:
        """The paths of the files that the map was made from, which saving it must not overwrite."""
        prices_path = None if self.prices is None else self.prices.path
        return [self.rounding.data.path, self.positions.path, prices_path, self.style.path]

    @property
    def is_transit(self) -> bool:
        """Whether the map has routes in their own colours, and so strands."""
        return bool(self.routes.listed) and not self.is_overview

    @property
    def counts_fewest(self) -> bool:
        """Whether a trip counts the fewest boundaries on any route, and not those on the shortest."""
        return self.prices is not None or self.rounding.audit.mode is Mode.FARE

    @cached_property
    def node_names(self) -> list[str]:
        """The text at each node, which is empty where another node of its complex has the name."""
        return names.node_names(self.rounding.data, self.diagram, self.routes, self.positions.labels)

    @cached_property
    def printed_names(self) -> list[str]:
        """The same on the sheet, which has the style's short names."""
        labels = self.style.map_names(self.positions.labels)
        return names.node_names(self.rounding.data, self.diagram, self.routes, labels)

    @cached_property
    def unique_names(self) -> list[str]:
        """For each vertex, a name that tells it from every other."""
        return unique_labels(self.rounding.data.names, self.positions.labels)

    @cached_property
    def badges(self) -> list[list[Route]]:
        """For each node, the routes that are named below it."""
        return names.badges(self.diagram, self.routes)

    @cached_property
    def by_importance(self) -> list[int]:
        """The nodes in the order in which their names get room."""
        first = [*self.landmarks.of_zones, *self.landmarks.others] if self.is_overview else []
        return list(dict.fromkeys([*first, *names.by_importance(self.diagram)]))

    @cached_property
    def landmarks(self) -> Landmarks:
        """The nodes that an overview names while it has no room for all."""
        has_name = np.array([bool(name.strip()) for name in self.node_names])
        return find_landmarks(self.diagram, self.routes, self.plan.stations, self.plan.station_zone, has_name)

    @cached_property
    def trips(self) -> Trips:
        return Trips(self.rounding.network, self.rounding.weights, cheapest=self.counts_fewest)

    @cached_property
    def frame(self) -> Frame:
        """What takes the projected positions to the plane of the plan."""
        return Frame.around(self.positions.projected())

    @cached_property
    def placement(self) -> Placement:
        vertices = self.frame.to_plane(self.positions.projected())
        return place_nodes(self.diagram, vertices, true_scale=self.true_scale, is_transit=self.is_transit)

    @cached_property
    def plan(self) -> Plan:
        lines = [
            Line.of(line, frozenset(self.routes.colours_on(line.edges)), self._strand_width)
            for line in self.diagram.lines
        ]
        if self.is_overview:
            lay_lines_directly(lines, self.placement.points)
            return make_overview_plan(lines, self.placement.points)
        lay_lines(lines, self.placement.points)
        return make_plan(lines, self.placement.points)

    @cached_property
    def fills(self) -> dict[int, str]:
        """Each zone's colour."""
        if self.is_overview:
            return colour_overview(self.plan)
        return colour_zones(self.plan)

    @cached_property
    def areas_in_zones(self) -> dict[int, Counter[int]]:
        """For each zone that has fare areas, their numbers."""
        return areas_in_zones(self.plan.station_zone[self.diagram.node_of], self.areas.of_vertex)

    @cached_property
    def zone_numbers(self) -> dict[int, int]:
        """The number that each zone is known by. On the map of a tariff, it is that of its fare area."""
        return zone_numbers(self.plan, self.areas_in_zones, first_free=self.areas.greatest + 1)

    @cached_property
    def strands(self) -> Strands | None:
        """None on a map in one colour."""
        if not self.is_transit:
            return None
        by_node = services(self.rounding.data, self.diagram, self.routes, self.plan.lines)
        return lay_strands(self.plan, self._strand_width, by_node)

    @cached_property
    def _strand_width(self) -> float:
        """0 on a map in one colour, whose lines are as thin as each medium likes."""
        if not self.is_transit:
            return 0
        largest_bundle = max(len(self.routes.colours_on(line.edges)) for line in self.diagram.lines)
        return strand_width(self.placement.points, largest_bundle)
