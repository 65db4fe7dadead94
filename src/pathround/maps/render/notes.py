"""The notes on how a map was made: what was changed, worked around or left out. `ZoneMap.notes` has them."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from pathround.maps.content.rounding import unit_cycles
from pathround.maps.layout.lines import Line
from pathround.maps.scene import Scene
from pathround.model.notes import Note
from pathround.model.numbers import counted
from pathround.model.terms import Mode
from pathround.report.text import as_typed

if TYPE_CHECKING:
    from pathround.maps.render.lettering import Lettering

_MOST_LISTED = 4
"""A note names at most so many lines or stations that were worked around."""
_MOST_LEFT_OUT = 100
"""It names at most so many that are missing from the sheet."""


def on_the_map(scene: Scene) -> list[str]:
    """Whatever was changed or worked around to make the map."""
    sentences = [*scene.style.notes, *(_listing(heading, items) for heading, items in _workarounds(scene) if items)]
    sentences += _shared_zones(scene)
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


def on_the_sheet(scene: Scene, lettering: "Lettering", letters: str) -> list[str]:
    """What the printed sheet leaves out or cannot show. `letters` are those of its text that no font has."""
    sentences: list[str] = []
    names = counted(len(lettering.unnamed), "name")
    if lettering.unnamed and scene.is_overview:
        sentences.append(Note("names-left-out", f"The printed sheet leaves {names} to the web page."))
    elif lettering.unnamed:
        remedy = "short names" if scene.style.paper is None else "a larger paper or short names"
        heading = f"The printed sheet has no room for {names}; {remedy} may help. Left out"
        left_out = sorted(scene.printed_names[node] for node in lettering.unnamed)
        sentences.append(Note("names-left-out", _listing(heading, left_out, _MOST_LEFT_OUT)))
    if lettering.unnumbered:
        heading = "The printed sheet has no room for the numbers of these zones with stations"
        numbers = sorted(scene.zone_numbers[zone] for zone in lettering.unnumbered)
        sentences.append(Note("numbers-left-out", _listing(heading, list(map(str, numbers)), _MOST_LEFT_OUT)))
    if letters:
        sentences.append(
            Note("font-lacks-letters", f"No font here has {letters}, which PNG and PDF will show as boxes.")
        )
    return sentences


def _shared_zones(scene: Scene) -> list[str]:
    shared = [
        f"zone {scene.zone_numbers[zone]} has the areas {', '.join(map(str, sorted(numbers)))}"
        for zone, numbers in scene.areas_in_zones.items()
        if len(numbers) > 1
    ]
    heading = "A link that counts 0 in only one direction puts several fare areas in one zone, which has one number"
    return [Note("areas-share-a-zone", _listing(heading, shared))] if shared else []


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


def _listing(heading: str, items: list[str], most: int = _MOST_LISTED) -> str:
    listed = "; ".join(items[:most])
    if len(items) > most:
        listed += f"; and {counted(len(items) - most, 'other')}"
    return f"{heading}: {listed}."
