"""`zone_map`. It imports without the extra "maps", and names the extra when that is needed."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

from pathround import formats
from pathround.api.checking import integers_for
from pathround.api.question import ask
from pathround.formats.gtfs.published import Published
from pathround.formats.gtfs.timetable import published_in
from pathround.maps.api import ZoneMap, require_extra
from pathround.model.errors import InputError, OptionError
from pathround.model.terms import Choice
from pathround.options import MapOptions, takes
from pathround.report.results import Result
from pathround.tariffs.api import Tariff
from pathround.tariffs.prices import prices_of

if TYPE_CHECKING:
    from pathround.maps.content.positions import NodeSource
    from pathround.maps.content.style import StyleSource

_IN_FULL = "a map shows given integers, audited in full, so it takes no"


@takes(MapOptions, baseline=f"{_IN_FULL} baseline", sample=f"{_IN_FULL} sample")
def zone_map(
    graph: object,
    weights: Iterable[object] | str | None = None,
    *,
    nodes: NodeSource | None = None,
    crs: str | None = None,
    title: str = "Zone map",
    measure: str = "",
    true_scale: bool = False,
    colour_column: str | None = None,
    style: StyleSource | None = None,
    **options: Unpack[MapOptions],
) -> ZoneMap:
    """Make a map on which each edge crosses as many zone boundaries as its rounded weight.

    The integers are audited first, so the map's legend never promises what does not hold. Needs the extra "maps".

    Args:
        graph: What `round_weights` returned, with its own unit, mode and rules; what `fares` returned, with its prices
            too; or a network as `check` takes it.
        weights: For a network, its integers or the name of their column; "rounded" by default.
        nodes: Positions: the path of a table of names with lon and lat or x and y, or a mapping from name to a pair.
            By default those in the input itself, or else an automatic layout.
        crs: The positions' coordinate system, where they do not state it; "EPSG:4326" for longitude and latitude.
        title: The map's heading.
        measure: What the weights are in, such as "km" or "min", for the legend.
        true_scale: Keep every station at its position. By default, a detailed map enlarges crowded areas.
        colour_column: The column with each edge's colour, if it is not named colour or color.
        style: The printed sheet's paper, short names and wording: the path of a TOML file, or a mapping of that shape.

    Raises:
        InputError: The integers fail the audit, a station has no position, the style is faulty, or the network is
            too large to draw.

    >>> zone_map([("a", "b", 2.4), ("b", "c", 0.8)], [2, 1]).zones
    4
    """
    require_extra()
    from pathround.maps.brief import Brief
    from pathround.maps.content.areas import NO_AREAS, AreaNumbers
    from pathround.maps.content.rounding import judge_for_a_map

    given: dict[str, Any] = dict(options)
    prices = prices_of(options)
    areas = NO_AREAS
    if isinstance(graph, Tariff):
        areas = AreaNumbers.of_tariff(graph._areas.numbers[graph._areas.of_vertex])
        prices = prices or graph._draft.prices
        graph = graph.result
    if isinstance(graph, Result):
        if weights is not None:
            raise OptionError("a result carries its own integers; give a result, or a network and its weights")
        if graph.weights is None:
            raise InputError(f"the result is {graph.status} and has no rounding to draw")
        weights = graph.weights
        given = _options_of(graph) | given
        graph = graph.dataset

    data = formats.load(graph, **given)
    brief = replace(Brief.of(data, nodes, crs, colour_column, prices, style), areas=areas)
    published = published_in(data) if weights is None else None
    if published is not None:
        brief = brief.as_published()
        given = published_options(published) | given
    question = ask(data, given)
    if published is None and prices is not None:
        brief.check_unit(question.unit)
    brief.check_paper(question.unit, str(title))
    integers = integers_for(data, weights)
    judgement = judge_for_a_map(question, integers)
    return ZoneMap(brief.scene(judgement, integers, title=str(title), measure=str(measure), true_scale=true_scale))


def published_options(published: Published) -> dict[str, Any]:
    """Those under which a feed's own fares are checked and drawn, unless others are given."""
    return {"unit": published.unit, "mode": Choice.AUTO}


def _options_of(result: Result) -> dict[str, Any]:
    """Those that the result was made under. One that the user has built may have nothing in its `rules`."""
    return result.rules | {
        "unit": result.unit,
        "mode": result.mode,
        "epsilon": result.epsilon,
        "relative": result.relative,
        "precision": result.snapped_to,
    }
