"""What a map says: on its face, in print and on the web page alike, and in the notes on how it was made."""

import math
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

import numpy as np

from pathround.maps.content.rounding import unit_cycles
from pathround.maps.layout.lines import Line
from pathround.maps.scene import Scene
from pathround.model.numbers import counted
from pathround.model.terms import Mode
from pathround.report.text import as_typed, at_most

ROUTES = {
    Mode.WEAK: "No other route crosses fewer boundaries than the shortest.",
    Mode.STRONG: "Every longer route crosses more boundaries than the shortest.",
    Mode.DISTANCE: "A longer route may cross fewer boundaries, but the least count is off by no more than that.",
    Mode.FARE: "The route that you take may cross more boundaries than that, even if it is the shortest.",
    Mode.OBLIVIOUS: "A longer route may cross fewer boundaries than the shortest.",
}
"""What each mode promises about routes."""

_MOST_LISTED = 4
"""A note names at most so many lines or stations."""
_MOST_FARES = 60
"""A table with more prices than this is cut short, if they rise in equal steps."""
_FARES_WHEN_CUT = 20


class Fare(NamedTuple):
    """An entry in the table of fares."""

    counts: str
    """A number of boundaries, or a range of them."""
    price: str


class FareTable(NamedTuple):
    """The fares under their heading. Both are empty on a map without prices."""

    heading: str
    fares: list[Fare]


def rule(scene: Scene) -> str:
    """How to read the map."""
    unit = _with_measure(scene, as_typed(scene.rounding.audit.unit))
    purpose = "" if scene.prices is None else " to find your fare"
    kind = "" if scene.measure else "a length of "
    counting = "the fewest boundaries on any route" if _is_in_fare_mode(scene) else "the boundaries that you cross"
    return f"Count {counting}{purpose}. Each stands for {kind}{unit}."


def guarantee(scene: Scene) -> str:
    """What the audit vouches for about lengths."""
    error = scene.rounding.audit.error
    if _is_in_fare_mode(scene):
        if not error:
            return "The fewest boundaries between two stations give the shortest route's length exactly."
        bound = _error(scene, error)
        return f"The fewest boundaries between two stations give the shortest route's length to within {bound}."
    if not error:
        return "Along every shortest route, the count gives the length exactly."
    return f"Along every shortest route, the count is off by at most {_error(scene, error)}."


def route_guarantee(scene: Scene) -> str:
    """What the audit vouches for about routes, and for which trips."""
    audit = scene.rounding.audit
    if audit.between is None:
        return ROUTES[audit.mode]
    return f"{ROUTES[audit.mode]} All that holds only for the trips between {audit.between:,} chosen stations."


def comparison(scene: Scene) -> str:
    """How nearest rounding would do."""
    nearest = scene.rounding.nearest
    opening = f"Rounding each link to the nearest whole number would be off by up to {_error(scene, nearest.error)}"
    if _is_in_fare_mode(scene) or "changed_pairs" in nearest.estimated:
        return f"{opening}."
    changed = f"{nearest.changed_pairs:,}" if nearest.changed_pairs else "none"
    return f"{opening}, and would change the route of {changed} of the {counted(nearest.pairs, 'trip')}."


def histogram_note(scene: Scene) -> str:
    """How to read the charts of the trips' errors."""
    count = "the fewest boundaries" if scene.counts_fewest else "the boundaries counted"
    length = "the length of the shortest route" if scene.counts_fewest else "the true length"
    note = f"Trips by their error: {count}, less {length} in the same unit."
    if _is_sampled(scene):
        note += f" These are the trips from {scene.trips.surveyed_starts:,} stations, chosen at random."
    return note


def worst_note(scene: Scene) -> str:
    """What the list of the worst trips is chosen from, if not from all."""
    if not _is_sampled(scene):
        return ""
    return (
        "Each is the worst trip from a station of the charts, or from one at which the audit found its largest error."
    )


def _is_sampled(scene: Scene) -> bool:
    return scene.trips.surveyed_starts < len(scene.rounding.network.sources)


def _is_in_fare_mode(scene: Scene) -> bool:
    return scene.rounding.audit.mode is Mode.FARE


def _with_measure(scene: Scene, number: str) -> str:
    return f"{number}\N{NO-BREAK SPACE}{scene.measure}".strip()


def _error(scene: Scene, error: Fraction) -> str:
    """An error in boundaries, rounded up, and as a length too if that says more."""
    unit = scene.rounding.audit.unit
    rounded_up = Fraction(math.ceil(100 * error), 100)
    in_boundaries = f"{at_most(rounded_up)} {'boundary' if rounded_up == 1 else 'boundaries'}"
    if unit == 1 and not scene.measure:
        return in_boundaries
    return f"{in_boundaries} ({_with_measure(scene, at_most(error * unit))})"


def caveat(scene: Scene) -> str:
    """What a reader should know about the positions, if anything."""
    if scene.positions.automatic:
        return "Schematic: the positions are not geographic."
    if not scene.placement.is_distorted:
        return ""
    if scene.is_transit:
        return "Not to scale: lines are straightened and dense areas are enlarged."
    return "Not to scale: dense areas are enlarged."


def symbols(scene: Scene) -> dict[str, str]:
    """The symbols that this map uses, each with its explanation."""
    if scene.is_overview:
        return _overview_symbols(scene)
    used = {"boundary": "zone boundary", "station": "station"}
    if scene.strands is not None:
        if any(symbol.is_interchange for symbol in scene.strands.symbols):
            used["interchange"] = "interchange"
        if any(line.is_walk for line in scene.plan.lines):
            used["walk"] = "walk: count its boundaries too"
    if any(line.spans for line in scene.plan.lines):
        used["bridge"] = "bridge: count its ticks, not what lies below"
    return used


def _overview_symbols(scene: Scene) -> dict[str, str]:
    used = {"overview-boundary": "zone boundary"}
    if any(line.boundaries > 1 and not line.spans for line in scene.plan.lines):
        used["double-boundary"] = "boundaries side by side: count each"
    used["stop"] = "stations, of which the main ones are named"
    if any(line.spans for line in scene.plan.lines):
        used["dashed"] = "count its ticks, not the boundaries below"
    return used


def fare_table(scene: Scene) -> FareTable:
    """The price of each count that a trip has. Counts of one price are a range."""
    prices = scene.prices
    if prices is None:
        return FareTable("", [])
    highest = scene.trips.highest_fare_count
    heading = f"Fares in {prices.money.code}, by the fewest boundaries between the two stations"
    fares = []
    for price, group in groupby(range(highest + 1), prices.__getitem__):
        first, *others = group
        counts = f"{first}–{others[-1]}" if others else f"{first}"
        fares.append(Fare(counts, str(prices.money.amount(price))))

    rises = {prices[count + 1] - prices[count] for count in range(highest)}
    if len(fares) > _MOST_FARES and len(rises) == 1:
        heading += f"; each further one adds {prices.money.amount(rises.pop())}"
        fares = fares[:_FARES_WHEN_CUT]
    return FareTable(heading, fares)


def notes(scene: Scene) -> list[str]:
    """Whatever was changed or worked around to make the map."""
    sentences = [_listing(heading, items) for heading, items in _workarounds(scene) if items]
    if not scene.is_overview:
        sentences += scene.routes.notes
    if scene.prices is not None:
        sentences += scene.prices.about_the_end(scene.trips.highest_fare_count)
    if scene.positions.automatic:
        sentences.append("The input has no positions, so the stations were laid out automatically.")
    audit = scene.rounding.audit
    # The first test spares most maps the audit of nearest rounding.
    is_far_above_nearest = audit.error > 3 and audit.error > 3 * scene.rounding.nearest.error + 3
    if is_far_above_nearest and audit.mode is not Mode.STRONG:
        unit = as_typed(audit.unit)
        sentences.append(f"The error is far above nearest rounding's. Were the integers made for unit {unit}?")
    return sentences


def _workarounds(scene: Scene) -> Iterator[tuple[str, list[str]]]:
    """Each kind of workaround, with the edges, lines or stations that needed it."""
    rounding = scene.rounding
    lines = scene.plan.lines
    yield (
        "Changed from 1 to 0 or 2, as no cycle may cross just one boundary; the guarantee was checked again",
        _new_integers(scene, rounding.mended),
    )
    yield (
        "Changed to the count of the line beside them, which alters no distance; this was audited again",
        _new_integers(scene, rounding.simplified),
    )
    cycle_edges = set(unit_cycles(rounding.network, rounding.weights).tolist())
    cycle_lines = [line for line in lines if line.boundaries == 1 and cycle_edges.intersection(line.edges)]
    other_bridges = {line for line in lines if line.spans}.difference(cycle_lines)
    yield (
        "Drawn as bridges, as they close a cycle of weight 1 and must keep their integer",
        [_line_name(scene, line) for line in cycle_lines],
    )
    why = "the zones below do not fit the count" if scene.is_overview else "lines cross or overlap with no station"
    yield (
        f"Drawn with a bridge, where {why}",
        [_bridge_name(scene, line) for line in lines if line in other_bridges],
    )
    yield (
        "Drawn beside the stopping line and not on it, as their count differs",
        [_line_name(scene, line) for line in lines if line.beside],
    )
    yield (
        "Curved, to keep clear of other lines and stations",
        [_line_name(scene, line) for line in lines if line.curved and line.tail != line.head],
    )
    yield (
        "Moved a little, to tell them from a neighbour",
        [_node_name(scene, node) for node in np.flatnonzero(scene.placement.moved).tolist()],
    )


def _new_integers(scene: Scene, edges: Iterable[int]) -> list[str]:
    data = scene.rounding.data
    names = scene.unique_names
    weights = scene.rounding.weights
    return [f"{names[data.tails[edge]]} – {names[data.heads[edge]]} is now {weights[edge]}" for edge in edges]


def _node_name(scene: Scene, node: int) -> str:
    return scene.unique_names[scene.diagram.members[node][0]]


def _line_name(scene: Scene, line: Line) -> str:
    return f"{_node_name(scene, line.tail)} – {_node_name(scene, line.head)}"


def _bridge_name(scene: Scene, line: Line) -> str:
    name = _line_name(scene, line)
    return f"{name} over {_line_name(scene, line.crosses[0])}" if line.crosses else name


def _listing(heading: str, items: list[str]) -> str:
    listed = "; ".join(items[:_MOST_LISTED])
    if len(items) > _MOST_LISTED:
        listed += f"; and {counted(len(items) - _MOST_LISTED, 'other')}"
    return f"{heading}: {listed}."
