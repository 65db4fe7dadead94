"""Whether two properties of the features, such as `from` and `to`, are the ids of each line's ends.

They may as well be a route's termini, or the cross streets of a block. So `reading` has their names tested against the
geometry, and joins the lines by their coordinates, in `junctions`, if the two disagree.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pathround.formats.common import columns
from pathround.formats.common.ends import likely_ends
from pathround.formats.common.fields import Records, is_absent, keys_of
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted
from pathround.formats.geo.features import Line, Properties, name_of, place_of
from pathround.formats.geo.geodesy import Point, canonical
from pathround.model.errors import OptionError
from pathround.model.notes import Note

_ID_WORDS = frozenset(columns.vocabulary("source u src tail parent id node vertex fnode fromnode"))
"""A property of such a name is taken as an id, even against the geometry."""
_FLAGS = "--source and --target"


class EndKeys(NamedTuple):
    """The properties that name a line's first and last vertex."""

    source: str
    target: str

    def are_in(self, properties: Properties) -> bool:
        return not is_absent(properties.get(self.source)) and not is_absent(properties.get(self.target))


def end_keys(records: Sequence[Properties], options: Options) -> EndKeys | None:
    """Return the properties that the user names, or else a pair with likely names that most of the lines have."""
    keys = keys_of(records)
    if (options["source"] is None) != (options["target"] is None):
        raise OptionError("give both --source and --target, or neither")
    if options["source"] is not None:
        source = columns.find(keys, options["source"], "attribute")
        target = columns.find(keys, options["target"], "attribute")
        return EndKeys(keys[source], keys[target])
    ranked_pairs = likely_ends(Records(records, str))
    best_pairs = ranked_pairs[0] if ranked_pairs else []
    for source, target in best_pairs:
        ends = EndKeys(keys[source], keys[target])
        # OpenStreetMap's `from` and `to` tags, on a few of the lines, are no ids.
        if 2 * sum(map(ends.are_in, records)) > len(records):
            return ends
    return None


class _Link(NamedTuple):
    """A line, with what its properties say that its ends are, and where its geometry has them."""

    feature: int
    ids: frozenset[str]
    start: Point
    end: Point


def judge_ids(ends: EndKeys, lines: Sequence[Line], properties: Sequence[Properties]) -> tuple[bool, list[str]]:
    """Return whether to join the lines by these properties, and a warning if that is in doubt.

    `properties` are those of all features.
    """
    links = []
    for line in lines:
        record = properties[line.feature]
        if ends.are_in(record):
            ids = frozenset(name_of(record[key]) for key in ends)
            links.append(_Link(line.feature, ids, canonical(line.points[0]), canonical(line.points[-1])))
    is_misfit = _disagree_where_lines_meet(links)
    are_routes = 2 * sum(_is_osm_route(properties[link.feature]) for link in links) > len(links)

    both = f"{quoted(ends.source)} and {quoted(ends.target)}"
    if (is_misfit or are_routes) and _ID_WORDS.isdisjoint(columns.words(ends.source)):
        reason = "are the termini of whole routes" if are_routes else "do not agree where lines meet"
        return False, [
            Note(
                "ends-guessed",
                f"{both} {reason}, so the lines were joined by their coordinates; {_FLAGS} take them as ids.",
            )
        ]
    if strays := [(first, later) for first, later in _strays(links) if first != later]:
        first, later = strays[0]
        reason = f"{place_of(first)} and {place_of(later)} have the same pair and lie apart"
    elif is_misfit:
        reason = "they do not agree where lines meet"
    else:
        return True, []
    return True, [
        Note(
            "ends-guessed", f"{both} were taken as the ids of each line's ends, though {reason}; {_FLAGS} confirm that."
        )
    ]


def _is_osm_route(properties: Properties) -> bool:
    return properties.get("type") == "route" and "route" in properties


def _disagree_where_lines_meet(links: Sequence[_Link]) -> bool:
    """Tell whether the ids contradict the geometry at most of the points where several features end."""
    links_at: dict[Point, list[_Link]] = defaultdict(list)
    for link in links:
        for point in {link.start, link.end}:
            links_at[point].append(link)
    meetings = [group for group in links_at.values() if len({link.feature for link in group}) > 1]
    # A link of no length shows that several vertices may share one place, as a station's platforms do.
    may_share_place = any(link.start == link.end and len(link.ids) > 1 for link in links)

    def disagree(group: list[_Link]) -> bool:
        if any(_strays(group)):
            return True
        return not may_share_place and not frozenset.intersection(*(link.ids for link in group))

    return 2 * sum(map(disagree, meetings)) > len(meetings)


def _strays(links: Sequence[_Link]) -> Iterator[tuple[int, int]]:
    """Yield the features of the first line with some pair of ids, and of a later one with that pair that lies apart."""
    first_with: dict[frozenset[str], _Link] = {}
    for link in links:
        first = first_with.setdefault(link.ids, link)
        if first is not link and _are_apart(link, first):
            yield first.feature, link.feature


def _are_apart(link: _Link, other: _Link) -> bool:
    """Tell whether two lines cannot join the same two places, whichever way they were drawn."""
    offset_as_drawn = math.dist(link.start, other.start) + math.dist(link.end, other.end)
    offset_reversed = math.dist(link.start, other.end) + math.dist(link.end, other.start)
    longer_span = max(math.dist(link.start, link.end), math.dist(other.start, other.end))
    return min(offset_as_drawn, offset_reversed) > longer_span
