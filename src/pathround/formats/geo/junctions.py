"""Where lines meet: at the ids of their ends if those are ids, or else at the points that they share."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import Any

from pathround.formats.common import columns
from pathround.formats.common.ends import likely_ends
from pathround.formats.common.fields import Records, is_absent, keys_of
from pathround.formats.common.options import Options
from pathround.formats.common.text import quoted
from pathround.formats.geo.features import Line, name_of, place_of
from pathround.formats.geo.geodesy import Point, spot
from pathround.formats.tables.nodes import finite
from pathround.model.errors import OptionError
from pathround.model.numbers import counted

Ends = tuple[str, str]
Record = dict[str, Any]

_CLEARANCE = 1
"""Altitudes that differ by less are one level."""
_ID_WORDS = frozenset(columns.vocabulary("source u src tail parent id node vertex fnode fromnode"))


class Junctions:
    """Lines meet where they share a point and, if they have altitudes, a level."""

    def __init__(self, lines: Sequence[Line]) -> None:
        heights: dict[Point, set[float]] = defaultdict(set)
        for line in lines:
            for point, written in zip(line.points, line.written, strict=True):
                if (height := _altitude(written)) is not None:
                    heights[spot(point)].add(height)
        floors = ((at, [b for a, b in pairwise(sorted(own)) if b - a >= _CLEARANCE]) for at, own in heights.items())
        self._upper = {at: own for at, own in floors if own}
        """Where there are several levels: the altitude of each but the lowest."""

    def _key(self, line: Line, at: int) -> tuple[float, ...]:
        point = spot(line.points[at])
        if point not in self._upper or (height := _altitude(line.written[at])) is None:
            return point
        return (*point, *[floor for floor in self._upper[point] if floor <= height][-1:])

    def name(self, line: Line, at: int) -> str:
        return " ".join(repr(axis + 0.0) for axis in self._key(line, at))

    def cuts(self, lines: Sequence[Line]) -> list[list[int]]:
        """For each line, its inner points that it shares with a line."""
        keys = ([self._key(line, at) for at in range(len(line.points))] for line in lines)
        steps = [[(at, key) for at, key in enumerate(own) if not at or key != own[at - 1]] for own in keys]
        visits = Counter(key for own in steps for _, key in own)
        return [[at for at, key in own[1:-1] if visits[key] > 1] for own in steps]

    def warnings(self, lines: Sequence[Line]) -> list[str]:
        users = Counter(at for line in lines for at in set(map(spot, line.points))) if self._upper else {}
        if not (crossings := [at for at in self._upper if users[at] > 1]):
            return []
        return [
            f"Lines pass over each other at {counted(len(crossings), 'point')}, such as {crossings[0][0]!r} "
            f"{crossings[0][1]!r}, and were not joined there, as their altitudes differ by {_CLEARANCE} or more. "
            "If they do meet, remove the third coordinate."
        ]


def retraced(lines: Sequence[Line]) -> list[bool]:
    """Which lines another follows backwards. Any other's direction is only that in which it was drawn."""
    courses = [tuple(line.points) for line in lines]
    known = set(courses)
    return [course[::-1] in known for course in courses]


def _altitude(written: Sequence[object]) -> float | None:
    return finite(written[2]) if len(written) > 2 else None


def has_both(record: Record, ends: Ends) -> bool:
    return not any(is_absent(record.get(key)) for key in ends)


def end_keys(records: Sequence[Record], options: Options) -> Ends | None:
    keys = keys_of(records)
    if (options["source"] is None) != (options["target"] is None):
        raise OptionError("give both --source and --target, or neither")
    if options["source"] is not None:
        source, target = (keys[columns.find(keys, options.get(end), "attribute")] for end in ("source", "target"))
        return source, target
    # OpenStreetMap's `from` and `to` tags, on a few of the lines, are no ids.
    likely = likely_ends(Records(records, str))
    pairs = ((keys[a], keys[b]) for group in likely[:1] for a, b in group)
    return next((ends for ends in pairs if 2 * sum(has_both(own, ends) for own in records) > len(records)), None)


def judge_ids(ends: Ends, lines: Sequence[Line], properties: Sequence[Record]) -> tuple[bool, list[str]]:
    """Whether to join lines by these properties, which may be a route's termini or the cross streets; and a warning."""
    lines = [line for line in lines if has_both(properties[line.feature], ends)]
    records = [properties[line.feature] for line in lines]
    pairs = [frozenset(name_of(record[key]) for key in ends) for record in records]
    tips = [(spot(line.points[0]), spot(line.points[-1])) for line in lines]
    meeting: dict[Point, list[int]] = defaultdict(list)
    for at, own in enumerate(tips):
        for tip in set(own):
            meeting[tip].append(at)
    # A link of no length shows that several vertices may share one place, as a station's platforms do.
    is_stacked = any(a == b and len(pair) > 1 for (a, b), pair in zip(tips, pairs, strict=True))

    def strays(group: Iterable[int]) -> Iterator[tuple[int, int]]:
        """The features of the first line with some pair, and of a later one with that pair that lies apart."""
        firsts: dict[frozenset[str], int] = {}
        for at in group:
            if _are_apart(tips[at], tips[first := firsts.setdefault(pairs[at], at)]):
                yield lines[first].feature, lines[at].feature

    def clashes(group: Sequence[int]) -> bool:
        return any(strays(group)) or not (is_stacked or frozenset.intersection(*(pairs[at] for at in group)))

    votes = [clashes(group) for group in meeting.values() if len({lines[at].feature for at in group}) > 1]
    misfit = 2 * sum(votes) > len(votes)
    are_routes = 2 * sum(record.get("type") == "route" and "route" in record for record in records) > len(records)
    both, remedy = f"{quoted(ends[0])} and {quoted(ends[1])}", "--source and --target"
    if (misfit or are_routes) and _ID_WORDS.isdisjoint(columns.words(ends[0])):
        why = "are the termini of whole routes" if are_routes else "do not agree where lines meet"
        return False, [f"{both} {why}, so the lines were joined by their coordinates; {remedy} take them as ids."]
    stray = next(((one, other) for one, other in strays(range(len(lines))) if one != other), None)
    if not misfit and stray is None:
        return True, []
    why = "they do not agree where lines meet"
    if stray is not None:
        why = f"{place_of(stray[0])} and {place_of(stray[1])} have the same pair and lie apart"
    return True, [f"{both} were taken as the ids of each line's ends, though {why}; {remedy} confirm that."]


def _are_apart(one: tuple[Point, Point], other: tuple[Point, Point]) -> bool:
    """Whether two lines cannot join the same two places, whichever way they were drawn."""
    offset = min(sum(map(math.dist, one, turned)) for turned in (other, other[::-1]))
    return offset > max(math.dist(*one), math.dist(*other))
