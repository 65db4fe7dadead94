"""What a map says on its face, in print and on the web page. The phrases are those of `content.wording`.

The sheet has the wording of its style. The web page takes the default, which is English.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from pathround.maps.content.routes import Route
from pathround.maps.content.wording import ENGLISH, Wording
from pathround.maps.render.fares import FareTable, fare_table
from pathround.maps.scene import Scene
from pathround.model.numbers import counted
from pathround.model.terms import Mode
from pathround.report.text import as_typed, at_most

ROUTES = {
    Mode.WEAK: "weak_mode",
    Mode.STRONG: "strong_mode",
    Mode.DISTANCE: "distance_mode",
    Mode.FARE: "fare_mode",
    Mode.OBLIVIOUS: "oblivious_mode",
}
"""The phrase with what each mode promises about routes."""


class Legend(NamedTuple):
    """All that is printed around the map."""

    title: str
    rule: str
    routes: Sequence[Route]
    fare_table: FareTable | None
    symbols: dict[str, str]
    """The explanation of each symbol that `Sample` is to paint."""
    promises: Sequence[str]
    """The guarantee, and the sentences that qualify it."""
    is_transit: bool


def legend(scene: Scene) -> Legend:
    """All that the sheet prints around the map."""
    wording = scene.style.wording
    table = None
    if scene.prices is not None:
        names = scene.style.legend_names(scene.positions.labels)
        table = fare_table(scene.prices, scene.trips.highest_fare_count, names, wording)
    return Legend(
        title=scene.title,
        rule=rule(scene, wording),
        routes=[route for route in scene.routes.listed if route.name and scene.is_transit],
        fare_table=table,
        symbols=symbols(scene, wording) | {"number": wording.say("zone_number")},
        promises=[guarantee(scene, wording), route_guarantee(scene, wording), caveat(scene, wording)],
        is_transit=scene.is_transit,
    )


def likely_legend(title: str, routes: Sequence[Route], table: FareTable | None, wording: Wording) -> Legend:
    """One of about the size that a sheet will have, for use before the search. Its placeholders are not filled."""
    phrases = wording.phrases
    return Legend(
        title=title,
        rule=f"{phrases['count_for_fare']} {phrases['unit']}",
        routes=[route for route in routes if route.name],
        fare_table=table,
        symbols={"boundary": phrases["boundary"], "station": phrases["station"], "number": phrases["zone_number"]},
        promises=[phrases["within"], phrases["distance_mode"], phrases["straightened"]],
        is_transit=bool(routes),
    )


def rule(scene: Scene, wording: Wording = ENGLISH) -> str:
    """How to read the map."""
    if _is_in_fare_mode(scene):
        counting = "count_fewest" if scene.prices is None else "count_fewest_for_fare"
    else:
        counting = "count" if scene.prices is None else "count_for_fare"
    length = _length(scene, as_typed(scene.rounding.audit.unit), wording)
    unit = wording.say("unit" if scene.measure else "unit_without_measure", length=length)
    return f"{wording.say(counting)} {unit}"


def guarantee(scene: Scene, wording: Wording = ENGLISH) -> str:
    """What the audit vouches for about lengths."""
    error = scene.rounding.audit.error
    if not error:
        return wording.say("fewest_exact" if _is_in_fare_mode(scene) else "exact")
    return wording.say("fewest_within" if _is_in_fare_mode(scene) else "within", error=_error(scene, error, wording))


def route_guarantee(scene: Scene, wording: Wording = ENGLISH) -> str:
    """What the audit vouches for about routes, and for which trips."""
    audit = scene.rounding.audit
    promise = wording.say(ROUTES[audit.mode])
    if audit.between is None:
        return promise
    return f"{promise} {wording.say('chosen_stations', number=wording.number(audit.between))}"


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


def _length(scene: Scene, number: str, wording: Wording) -> str:
    return wording.say("length", number=wording.number(number), measure=scene.measure).strip()


def _error(scene: Scene, error: Fraction, wording: Wording = ENGLISH) -> str:
    """An error in boundaries, rounded up, and as a length too if that says more."""
    unit = scene.rounding.audit.unit
    rounded_up = Fraction(math.ceil(100 * error), 100)
    phrase = "one_boundary" if rounded_up == 1 else "boundaries"
    in_boundaries = wording.say(phrase, number=wording.number(at_most(rounded_up)))
    if unit == 1 and not scene.measure:
        return in_boundaries
    return wording.say("error", boundaries=in_boundaries, length=_length(scene, at_most(error * unit), wording))


def caveat(scene: Scene, wording: Wording = ENGLISH) -> str:
    """What a reader should know about the positions, if anything."""
    if scene.positions.automatic:
        return wording.say("schematic")
    if not scene.placement.is_distorted:
        return ""
    return wording.say("straightened" if scene.is_transit else "enlarged")


def symbols(scene: Scene, wording: Wording = ENGLISH) -> dict[str, str]:
    """The symbols that this map uses, each with its explanation."""
    used = _overview_symbols(scene) if scene.is_overview else _detailed_symbols(scene)
    return {symbol: wording.say(phrase) for symbol, phrase in used.items()}


def _detailed_symbols(scene: Scene) -> dict[str, str]:
    """Each with the key of its phrase."""
    used = ["boundary", "station"]
    if scene.strands is not None:
        if any(symbol.is_interchange for symbol in scene.strands.symbols):
            used.append("interchange")
        if any(line.is_walk for line in scene.plan.lines):
            used.append("walk")
    if any(line.spans for line in scene.plan.lines):
        used.append("bridge")
    return {symbol: symbol for symbol in used}


def _overview_symbols(scene: Scene) -> dict[str, str]:
    used = {"overview-boundary": "boundary"}
    if any(line.boundaries > 1 and not line.spans for line in scene.plan.lines):
        used["double-boundary"] = "double_boundary"
    used["stop"] = "stops"
    if any(line.spans for line in scene.plan.lines):
        used["dashed"] = "dashed"
    return used
