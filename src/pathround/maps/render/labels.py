"""The places that a station's name may take on a printed map, and the cost of each. `render.lettering` chooses.

A name has candidate boxes on eight sides of its station, at several distances and in one or more rows. It may also
stand upright, which is all that fits on a crowded level line. Two rules are never broken. A name is clearly nearer to
its own dot than to any other. And badges, which hide what lies below them, never lie on a zone boundary. All lengths
are in ems.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import shapely

from pathround.maps.layout.geometry import lengths_of
from pathround.maps.render import fonts
from pathround.maps.render.choice import Candidates
from pathround.maps.render.pen import BADGE_HEIGHT
from pathround.model.arrays import Flags, Floats, Ints

LEADING = 1.08
"""The height of a row of text."""

_SIDE_COSTS = {
    (1, 0): 0,
    (-1, 0): 0.15,
    (0, 1): 0.3,
    (0, -1): 0.35,
    (1, 1): 0.4,
    (1, -1): 0.45,
    (-1, 1): 0.5,
    (-1, -1): 0.55,
}
"""The cost of each direction from a station, to the right and upwards."""
_GAP_COSTS = {0.3: 0, 0.6: 0.6, 0.95: 1.8, 1.7: 6, 2.7: 7, 4.2: 8, 6.2: 9.5}
"""The cost of each distance from a station's rim."""
_NEAR = 1.2
"""A name that is farther from its station needs a leader line."""
_EXTRA_ROW_COST = 0.5
_COMFORTABLE_WIDTH = 8
_EXTRA_WIDTH_COST = 0.25
"""For each em beyond the comfortable width."""
_UPRIGHT_COST = 7.5
_LOST_BADGES_COST = 14
_NEAR_LINE_COST = 1.5
_COVERED_LINE_COST = 8
_COVERED_BUNDLE_COST = 14
"""A bundle of colours has more to hide than a line."""
_BOUNDARY_COST = 0.8
"""For lying on a boundary at all."""
_BOUNDARY_LENGTH_COST = 0.7
"""For each em of it. One that runs along a name is worse to read through than one that runs across."""
_MOST_BOUNDARY_COST = 4
_BOUNDARY_STEP = 0.3
"""Boundaries are measured in pieces of at most this length."""

_LEAST_LEAD = 0.35
"""Every other dot must be so much farther from a name than its own. That covers the room around small letters."""
_CLEAR_LEAD = 0.8
_AMBIGUITY_COST = 4
"""For each em that the lead falls short of a clear one."""
_LEADER_CLEARANCE = 0.15

_ROWS_BEYOND_LETTERS = {2: 9, 3: 26, 4: 44}
"""A name may be broken into so many rows if it has more than so many letters."""
_BADGES_ROW = BADGE_HEIGHT + 0.1


class Caption(NamedTuple):
    """What is to be written at a node: a name, and the badges that go below it."""

    node: int
    name: str
    badges_width: float = 0
    is_bold: bool = False


class Dots(NamedTuple):
    """The stations' symbols. Each is all that lies within a radius of a segment, and a node may have several."""

    node_of: Ints
    ends: Floats
    radii: Floats

    @property
    def spines(self) -> np.ndarray:
        return np.asarray(shapely.convex_hull(shapely.multipoints(self.ends)))


class Box(NamedTuple):
    """A rectangle, in the order in which Shapely takes its bounds."""

    left: float
    bottom: float
    right: float
    top: float


class Label(NamedTuple):
    """A caption in its place."""

    node: int
    rows: tuple[str, ...]
    box: Box
    side: int
    """1 if it lies to the right of its station, -1 to the left, 0 above or below."""
    is_above: bool
    leader: Floats | None
    """The ends of a line from the station, if the name is not right beside it."""
    is_bold: bool
    has_badges: bool
    covers_line: bool
    is_upright: bool
    """Whether it is read from the bottom upwards. It then has one row, and lies above or below its station."""


class _Form(NamedTuple):
    """One way to set a caption."""

    caption: int
    rows: tuple[str, ...]
    name_width: float
    name_height: float
    badges_width: float
    cost: float
    is_upright: bool = False


class Places:
    """All places for some captions: each form of each, at each gap and on each side."""

    def __init__(self, captions: Sequence[Caption], dots: Dots, lines: np.ndarray, boundaries: np.ndarray) -> None:
        """`lines` and `boundaries` are the shapes on the map."""
        self._captions = captions
        self._forms = [form for position, caption in enumerate(captions) for form in _forms(position, caption)]
        self._form_of, gap_of, side_of = _combinations(self._forms)
        caption_of = np.array([form.caption for form in self._forms], np.int64)[self._form_of]
        self._node_of = np.array([caption.node for caption in captions], np.int64)[caption_of]
        self._sides = np.array(list(_SIDE_COSTS))[side_of]
        gaps = np.array(list(_GAP_COSTS))[gap_of]
        self._has_leader = gaps > _NEAR

        # A box touches the end of its leader line, drawn or not, with the side or the corner that faces the station.
        stations = [_anchors(dots, caption.node) for caption in captions]
        starts, rims = np.reshape(stations, (-1, 2, len(_SIDE_COSTS), 2))[caption_of, :, side_of].swapaxes(0, 1)
        touching = rims + self._sides * (gaps / lengths_of(self._sides.astype(float)))[:, None]
        self._leaders = np.stack([starts, touching], axis=1)
        self._bounds, self._name_bounds, self._badges_bounds = self._bounds_at(touching)
        self._boxes = shapely.box(*self._bounds.T)

        costs = self._of_forms([form.cost for form in self._forms])
        costs += np.array(list(_GAP_COSTS.values()))[gap_of] + np.array(list(_SIDE_COSTS.values()))[side_of]
        tree = shapely.STRtree(self._boxes)
        line_costs, self._covers_line = _line_costs(tree, lines)
        costs += line_costs + self._dot_costs(dots) + self._boundary_costs(tree, boundaries)
        self.candidates = Candidates(caption_of, self._claims(), costs)

    def keep_within(self, frame: Box) -> None:
        """Forbid the places that reach out of the frame."""
        is_outside = (self._bounds[:, :2] < frame[:2]) | (self._bounds[:, 2:] > frame[2:])
        self.candidates.costs[is_outside.any(axis=1)] = np.inf

    def label(self, candidate: int) -> Label:
        form = self._forms[self._form_of[candidate]]
        caption = self._captions[form.caption]
        return Label(
            node=caption.node,
            rows=form.rows,
            box=Box(*self._bounds[candidate].tolist()),
            side=int(self._sides[candidate, 0]),
            is_above=bool(self._sides[candidate, 1] > 0),
            leader=self._leaders[candidate] if self._has_leader[candidate] else None,
            is_bold=caption.is_bold,
            has_badges=form.badges_width > 0,
            covers_line=bool(self._covers_line[candidate]),
            is_upright=form.is_upright,
        )

    def _of_forms(self, values: Sequence[float]) -> Floats:
        """For each candidate, the value of its form."""
        return np.asarray(np.array(values, float)[self._form_of])

    def _bounds_at(self, touching: Floats) -> tuple[Floats, Floats, Floats]:
        """Those of the whole caption, of its name and of its badges. All are flush with the station's side."""
        name_widths = self._of_forms([form.name_width for form in self._forms])
        badges_widths = self._of_forms([form.badges_width for form in self._forms])
        name_heights = self._of_forms([form.name_height for form in self._forms])
        heights = name_heights + np.where(badges_widths > 0, _BADGES_ROW, 0)
        across, up = self._sides.T
        bottoms = touching[:, 1] + (up - 1) * heights / 2
        tops = bottoms + heights

        def bounds(widths: Floats, lower: Floats, upper: Floats) -> Floats:
            lefts = touching[:, 0] + (across - 1) * widths / 2
            return np.column_stack([lefts, lower, lefts + widths, upper])

        return (
            bounds(np.maximum(name_widths, badges_widths), bottoms, tops),
            bounds(name_widths, tops - name_heights, tops),
            bounds(badges_widths, bottoms, tops - name_heights),
        )

    def _dot_costs(self, dots: Dots) -> Floats:
        """The cost of being mistaken for another station's name."""
        spines = dots.spines
        # Its badges may bring a caption nearer to other dots, but do not count towards its own.
        to_own = np.full(len(self._boxes), np.inf)
        for dot in _dots_by_rank(dots, self._node_of):
            distances = _distances(self._name_bounds, dots.ends[dot]) - dots.radii[dot]
            to_own = np.minimum(to_own, distances)

        reaches = (to_own + _CLEAR_LEAD + dots.radii.max(initial=0))[:, None] * [-1, -1, 1, 1]
        place, dot = shapely.STRtree(spines).query(shapely.box(*(self._bounds + reaches).T))
        is_foreign = dots.node_of[dot] != self._node_of[place]
        place, dot = place[is_foreign], dot[is_foreign]
        to_other = np.full(len(self._boxes), np.inf)
        np.minimum.at(to_other, place, _distances(self._bounds[place], dots.ends[dot]) - dots.radii[dot])

        leads = to_other - to_own
        costs = np.where(leads < _LEAST_LEAD, np.inf, _AMBIGUITY_COST * (_CLEAR_LEAD - leads).clip(0))

        may_hit = self._has_leader[place] & np.isfinite(costs[place])
        place, dot = place[may_hit], dot[may_hit]
        clearances = shapely.distance(shapely.linestrings(self._leaders[place]), spines[dot]) - dots.radii[dot]
        costs[place[clearances < _LEADER_CLEARANCE]] = np.inf
        return np.asarray(costs)

    def _boundary_costs(self, tree: shapely.STRtree, boundaries: np.ndarray) -> Floats:
        middles, lengths = _pieces(boundaries)
        points = shapely.points(middles)
        piece, place = tree.query(points)
        covered = np.bincount(place, lengths[piece], minlength=len(self._boxes))
        costs = np.where(covered > 0, _BOUNDARY_COST + _BOUNDARY_LENGTH_COST * covered, 0).clip(0, _MOST_BOUNDARY_COST)

        with_badges = np.flatnonzero(self._badges_bounds[:, 2] > self._badges_bounds[:, 0])
        padded = self._badges_bounds[with_badges] + np.array([-1, -1, 1, 1]) * _BOUNDARY_STEP * 0.7
        _, hiding = shapely.STRtree(shapely.box(*padded.T)).query(points)
        costs[with_badges[hiding]] = np.inf
        return np.asarray(costs)

    def _claims(self) -> Floats:
        claims = self._bounds.copy()
        starts = self._leaders[self._has_leader, 0]
        claims[self._has_leader, :2] = np.minimum(claims[self._has_leader, :2], starts)
        claims[self._has_leader, 2:] = np.maximum(claims[self._has_leader, 2:], starts)
        # Names side by side need more of a gap than names above one another, or they read as one.
        # A name of several rows needs more above and below too.
        above = self._of_forms([0.08 if len(form.rows) == 1 else 0.45 for form in self._forms])
        margins = np.column_stack([np.full(len(above), 0.25), above])
        is_upright = self._of_forms([form.is_upright for form in self._forms]) > 0
        margins[is_upright] = margins[is_upright, ::-1]
        return np.asarray(claims + np.hstack([-margins, margins]))


def _forms(position: int, caption: Caption) -> Iterator[_Form]:
    """A name that has no room for its badges goes without."""
    for rows in _wrappings(caption.name):
        name_width = max(fonts.width(row, bold=caption.is_bold) for row in rows)
        excess = max(name_width, caption.badges_width, _COMFORTABLE_WIDTH) - _COMFORTABLE_WIDTH
        cost = _EXTRA_ROW_COST * (len(rows) - 1) + _EXTRA_WIDTH_COST * excess
        name_height = LEADING * len(rows)
        yield _Form(position, rows, name_width, name_height, caption.badges_width, cost)
        if caption.badges_width:
            cost += _LOST_BADGES_COST
            yield _Form(position, rows, name_width, name_height, 0, cost)
        if len(rows) == 1:
            yield _Form(position, rows, name_height, name_width, 0, cost + _UPRIGHT_COST, is_upright=True)


def _combinations(forms: Sequence[_Form]) -> Ints:
    """Three rows, with the form, the gap and the side of each candidate."""
    is_possible = np.ones((len(forms), len(_GAP_COSTS), len(_SIDE_COSTS)), bool)
    is_upright = np.array([form.is_upright for form in forms], bool)
    is_possible[is_upright] = [across == 0 for across, _ in _SIDE_COSTS]
    return np.argwhere(is_possible).T


def _wrappings(name: str) -> Iterator[tuple[str, ...]]:
    """The name in one row, and in as many more as its length warrants."""
    name = " ".join(fonts.words_of(name))
    if name:
        yield (name,)
    for row_count, letters in _ROWS_BEYOND_LETTERS.items():
        if len(name) > letters:
            breaks = _breaks(name, row_count)
            if len(breaks) == row_count - 1:
                yield tuple(name[start:end].rstrip() for start, end in pairwise([0, *breaks, len(name)]))


def _breaks(name: str, row_count: int) -> list[int]:
    """Where new rows should start, to be of about equal length. There are too few if the name cannot be so broken.

    Several names in one are best broken between them, and "Town, Street" at its comma. Only where such natural breaks
    do not suffice is a name broken at a space, a slash or a hyphen, and never close to its ends.
    """
    natural = [match.end() for match in re.finditer(" / |, ", name) if match.end() > 3]
    if len(natural) >= row_count:
        breaks = set()
        available = natural
    else:
        breaks = set(natural)
        between_words = [match.end() for match in re.finditer("[ /-](?=[^ /-])", name)]
        available = [start for start in between_words if 3 < start < len(name) - 2 and start not in breaks]

    def distance_to_natural(position: float) -> float:
        return min((abs(position - start) for start in natural), default=0)

    ideal = np.arange(1, row_count) * len(name) / row_count + 0.5
    for position in sorted(ideal, key=distance_to_natural, reverse=True):
        if available and len(breaks) < row_count - 1:
            breaks.add(available[np.abs(np.array(available) - position).argmin()])
    return sorted(breaks)


def _anchors(dots: Dots, node: int) -> Floats:
    """For each direction, the point in a node's symbols at which a leader line starts, and then that on their rim.

    The latter is the middle of a side of their bounding box, or for a diagonal the point that reaches farthest.
    """
    is_of_node = dots.node_of == node
    ends = dots.ends[is_of_node].reshape(-1, 2)
    radius = dots.radii[is_of_node].max()
    directions = np.array(list(_SIDE_COSTS), float)
    low = ends.min(axis=0)
    high = ends.max(axis=0)
    side_middles = (low + high + directions * (high - low)) / 2
    farthest = ends[(ends @ directions.T).argmax(axis=0)]
    inner = np.where(directions.all(axis=1, keepdims=True), farthest, side_middles)
    return np.array([farthest, inner + radius * directions / lengths_of(directions)[:, None]])


def _dots_by_rank(dots: Dots, nodes: Ints) -> Iterator[Ints]:
    """The first dot of each of these nodes, then the second, and so on. A node that has no more repeats its last."""
    by_node = np.argsort(dots.node_of, kind="stable")
    firsts = np.searchsorted(dots.node_of[by_node], nodes, "left")
    lasts = np.searchsorted(dots.node_of[by_node], nodes, "right") - 1
    for rank in range((lasts - firsts).max(initial=0) + 1):
        yield by_node[np.minimum(firsts + rank, lasts)]


def _distances(bounds: Floats, segments: Floats) -> Floats:
    """From each box to its segment. Most segments are points, for which no shapes need be made."""
    outside = np.maximum(bounds[:, :2] - segments[:, 0], segments[:, 0] - bounds[:, 2:]).clip(0)
    distances = lengths_of(outside)
    is_long = (segments[:, 0] != segments[:, 1]).any(axis=1)
    distances[is_long] = shapely.distance(shapely.box(*bounds[is_long].T), shapely.linestrings(segments[is_long]))
    return distances


def _line_costs(boxes: shapely.STRtree, lines: np.ndarray) -> tuple[Floats, Flags]:
    """The cost of the lines under or near each box, and which boxes cover one."""
    _, near = boxes.query(lines, "dwithin", 0.2)
    line, covering = boxes.query(lines, "intersects")
    costs = _NEAR_LINE_COST * np.bincount(near, minlength=len(boxes))
    np.add.at(costs, covering, np.where(shapely.area(lines)[line] > 0, _COVERED_BUNDLE_COST, _COVERED_LINE_COST))
    return np.asarray(costs), np.bincount(covering, minlength=len(boxes)) > 0


def _pieces(curves: np.ndarray) -> tuple[Floats, Floats]:
    """The middles and the lengths of the short pieces that some curves consist of."""
    cut = shapely.segmentize(shapely.simplify(curves, _BOUNDARY_STEP / 10), _BOUNDARY_STEP)
    points, curve_of = shapely.get_coordinates(cut, return_index=True)
    is_piece = curve_of[:-1] == curve_of[1:]
    starts, ends = points[:-1][is_piece], points[1:][is_piece]
    return (starts + ends) / 2, lengths_of(ends - starts)
