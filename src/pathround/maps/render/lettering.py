"""All that is written on the map itself, at one em: the stations' names and the zones' numbers.

`render.drawing` asks a `Letterer` for each size of sheet that it tries. The places come from `labels` and `numerals`,
and compete for room in one `choice`.
"""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from pathround.maps.render import fonts
from pathround.maps.render.choice import Candidates, choose
from pathround.maps.render.labels import Box, Caption, Dots, Label, Places
from pathround.maps.render.numerals import Numeral, NumeralPlaces, Spots
from pathround.maps.render.pen import INTERCHANGE_RIM, JUNCTION, LANDMARK, STOP, STOP_RIM, TRACK_WIDTH, badges_width
from pathround.maps.scene import Scene
from pathround.model.arrays import Flags, Floats

_LONGEST_NAME = 80
"""In letters."""
_LONGEST_ON_OVERVIEW = 40
_ROOM_OF_ZONE_NAME = 5.5
"""In ems. On an overview, no other station that is named lies so near to one that is named for its zone."""
_ROOM_OF_OTHER_NAME = 7
"""The same for an interchange or an end."""
_NUMERAL_FROM_DOT = 0.25
"""In ems, and beyond a numeral's own padding."""


class Lettering(NamedTuple):
    """The texts that have found room, in ems."""

    em: float
    """The length of one in the plan."""
    labels: list[Label]
    numerals: list[Numeral]
    unnamed: list[int]
    """The nodes whose names are left out."""
    unnumbered: list[int]
    """The zones with stations whose numbers are left out."""


class Letterer:
    """Letters one scene at any em."""

    def __init__(self, scene: Scene) -> None:
        self.spots = Spots(scene)
        self._scene = scene
        longest = _LONGEST_ON_OVERVIEW if scene.is_overview else _LONGEST_NAME
        names = (fonts.printable(name).strip() for name in scene.printed_names)
        self._names = {node: fonts.shortened(name, longest) for node, name in enumerate(names) if name}
        if scene.prices is not None:
            surcharged = scene.diagram.node_of[list(scene.prices.surcharges_by_station())]
            for node in self._names.keys() & surcharged.tolist():
                self._names[node] = scene.style.wording.say("name_with_surcharge", name=self._names[node])

    def at(self, em: float, room: Floats | None = None) -> Lettering:
        """No name reaches out of a `room` of this width and height in ems, which has the map in its middle."""
        scene = self._scene
        plan = scene.plan
        if scene.is_overview:
            nodes = _spread_landmarks(scene, plan.stations / em)
            dots = _round_dots(plan.stations / em, nodes, np.full(len(nodes), LANDMARK.reach))
            lines = np.empty(0, object)
        else:
            nodes = scene.by_importance
            dots = _dots(scene, em)
            lines = _line_shapes(scene, em)
        borders = _in_ems(plan.borders, em)
        around_dots = shapely.buffer(dots.spines, dots.radii + _NUMERAL_FROM_DOT, quad_segs=2)
        widened = shapely.buffer(lines[shapely.area(lines) == 0], TRACK_WIDTH / 2, quad_segs=1)
        obstacles = np.concatenate([borders, lines, widened, around_dots, _marks(scene, em)])
        for_numerals = NumeralPlaces(self.spots, em, obstacles)

        captions = [self._caption(node, for_numerals.zones) for node in nodes if node in self._names]
        for_names = Places(captions, dots, lines, borders if scene.is_overview else _in_ems(plan.boundaries, em))
        if room is not None:
            middle = np.reshape(plan.outline.bounds, (2, 2)).mean(axis=0) / em
            for_names.keep_within(Box(*(middle - room / 2), *(middle + room / 2)))
        numerals, labels = _choose(for_numerals, self.spots.has_station, for_names, len(captions))
        if scene.is_overview:
            labels = [label for label in labels if label.leader is None]

        named = [label.node for label in labels]
        numbered = {numeral.zone for numeral in numerals}.union(plan.station_zone[named].tolist())
        unnumbered = set(plan.station_zone.tolist()) - numbered
        return Lettering(em, labels, numerals, sorted(self._names.keys() - named), sorted(unnumbered))

    def _caption(self, node: int, numbered: Collection[int]) -> Caption:
        """If the node's zone is not among those `numbered`, its number goes with the name."""
        scene = self._scene
        name = self._names[node]
        zone = int(scene.plan.station_zone[node])
        if zone not in numbered:
            name = scene.style.wording.say("name_with_zone", name=name, zone=str(scene.zone_numbers[zone]))
        name = fonts.printable(name)
        if scene.is_overview:
            return Caption(node, name, is_bold=node in scene.landmarks.of_zones)
        return Caption(node, name, badges_width(scene.badges[node]))


def _choose(
    for_numerals: NumeralPlaces, has_station: Flags, for_names: Places, name_count: int
) -> tuple[list[Numeral], list[Label]]:
    """The numerals of zones with stations get room first, then the names, and then the other numerals."""
    numeral_count = len(has_station)
    of_numerals = for_numerals.candidates
    of_names = for_names.candidates
    together = Candidates(
        text_of=np.concatenate([of_numerals.text_of, of_names.text_of + numeral_count]),
        claims=np.concatenate([of_numerals.claims, of_names.claims]),
        costs=np.concatenate([of_numerals.costs, of_names.costs]),
    )
    chosen = choose(together, is_optional=np.append(~has_station, np.zeros(name_count, bool))).tolist()
    first_of_names = len(of_numerals.costs)
    numerals = [for_numerals.numeral(candidate) for candidate in chosen if candidate < first_of_names]
    labels = [for_names.label(candidate - first_of_names) for candidate in chosen if candidate >= first_of_names]
    return numerals, labels


def _in_ems(shapes: Any, em: float) -> np.ndarray:
    return np.asarray(shapely.transform(np.array(shapes, object), lambda points: points / em))


def _line_shapes(scene: Scene, em: float) -> np.ndarray:
    lines = scene.plan.lines
    return _in_ems(
        [line.path.buffer(line.half_width, quad_segs=2) if line.has_strands else line.path for line in lines], em
    )


def _marks(scene: Scene, em: float) -> np.ndarray:
    """The room that ticks and arrowheads take beside their lines."""
    centres = [np.empty((0, 2))]
    radii = []
    for line in scene.plan.lines:
        distances = [*line.ticks, line.arrow] if line.one_way else list(line.ticks)
        if distances:
            centres.append(line.points_at(np.array(distances)) / em)
            radii += [0.6 + line.half_width / em] * len(distances)
    return np.asarray(shapely.buffer(shapely.points(np.vstack(centres)), np.array(radii), quad_segs=2))


def _round_dots(points: Floats, nodes: Sequence[int], radii: Floats) -> Dots:
    node_of = np.array(nodes, np.int64)
    return Dots(node_of, np.stack([points[node_of], points[node_of]], axis=1), radii)


def _dots(scene: Scene, em: float) -> Dots:
    """The symbols of a detailed map, with their rims."""
    if scene.strands is None:
        nodes = range(scene.diagram.nodes)
        radii = [(JUNCTION if scene.diagram.is_junction(node) else STOP).reach for node in nodes]
        return _round_dots(scene.plan.stations / em, nodes, np.array(radii))
    symbols = scene.strands.symbols
    rims = np.array([INTERCHANGE_RIM if symbol.is_interchange else STOP_RIM for symbol in symbols])
    return Dots(
        node_of=np.array([symbol.node for symbol in symbols]),
        ends=np.array([symbol.ends for symbol in symbols]) / em,
        radii=(np.array([symbol.radius for symbol in symbols]) + rims * scene.strands.width / 2) / em,
    )


def _spread_landmarks(scene: Scene, points: Floats) -> list[int]:
    """The landmarks, without those that lie close to a more important one. `points` are in ems."""
    tree = KDTree(points)
    is_chosen = np.zeros(len(points), bool)
    chosen = []
    for nodes, room in ((scene.landmarks.of_zones, _ROOM_OF_ZONE_NAME), (scene.landmarks.others, _ROOM_OF_OTHER_NAME)):
        for node in nodes:
            if not is_chosen[tree.query_ball_point(points[node], room)].any():
                is_chosen[node] = True
                chosen.append(node)
    return chosen
