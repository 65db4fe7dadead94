"""The web page: one file that holds the map's data, its script and its style."""

import base64
import hashlib
import html
import json
from collections.abc import Iterable, Sequence
from importlib.resources import files
from itertools import chain
from string import Template
from typing import Any

import numpy as np
import shapely

from pathround.api.distance_table import unique_labels
from pathround.maps import colours, trips, words
from pathround.maps.geometry import gaps, spacing
from pathround.maps.sheet import Sheet
from pathround.maps.strands import Strand, Strands
from pathround.maps.zones import Plan
from pathround.model.arrays import Floats

_SCRIPTS = ("elements", "routes", "names", "camera", "tracks", "view", "picker", "charts", "legend", "main")


def page(sheet: Sheet) -> str:
    """The page's text. Its content security policy lets it run its own script and load nothing at all."""
    web = files("pathround.maps") / "web"
    script = '"use strict";\n' + "\n".join((web / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
    palette = {"ink": colours.INK, "muted": colours.MUTED, "track": colours.TRACK, "boundary": colours.BOUNDARY}
    variables = "".join(f"--{name}:{value};" for name, value in palette.items())
    texts = {"title": sheet.title, "rule": words.rule(sheet), "caveat": words.caveat(sheet)}
    texts["guarantee"], texts["routes"], texts["comparison"] = *words.guarantee(sheet), words.comparison(sheet)
    return Template((web / "page.html").read_text("utf-8")).substitute(
        {name: html.escape(text) for name, text in texts.items()},
        style=f":root{{{variables}}}\n{(web / 'page.css').read_text('utf-8')}",
        # With no "<" in it, no name can end the element that the data stands in.
        data=json.dumps(_data(sheet), allow_nan=False, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


class _Pen:
    """Geometry as the page takes it. On a screen, y runs downwards."""

    def __init__(self, plan: Plan) -> None:
        self._digits = max(1, int(np.ceil(np.log10(300 / gaps(plan.stations).min()))))

    def xy(self, points: Floats) -> list[list[float]]:
        return list((points * [1, -1]).round(self._digits).tolist())

    def path(self, runs: Iterable[Floats], end: str = "") -> str:
        return "".join("M" + " ".join(f"{x},{y}" for x, y in self.xy(run)) + end for run in runs)

    def outline(self, shapes: Any, end: str = "") -> str:
        return self.path(map(shapely.get_coordinates, shapes), end)

    def strands(self, strands: Sequence[Strand]) -> list[dict[str, str]]:
        return [
            {"colour": own, "rim": colours.rim_of(own), "path": self.path(run for of, run in strands if of == own)}
            for own in dict.fromkeys(strand.colour for strand in strands)
        ]


def _data(sheet: Sheet) -> dict[str, Any]:
    plan, network, strands, pen = sheet.plan, sheet.rounding.network, sheet.strands, _Pen(sheet.plan)
    west, south, east, north = plan.outline.bounds
    edges = zip(network.tails.tolist(), network.heads.tolist(), network.ticks.tolist(), strict=True)
    return {
        "box": [west, -north, east, -south],
        "spacing": spacing(plan.stations),
        "unit": float(network.unit),
        "unitTicks": str(network.unit_ticks),
        "measure": sheet.measure,
        "directed": network.directed,
        "stations": _stations(sheet),
        "nodes": _nodes(sheet, pen),
        "byImportance": sheet.by_importance,
        "zones": [
            {"id": zone, "fill": sheet.fills[zone], "path": pen.outline(shapely.get_rings(shapely.get_parts(own)), "Z")}
            for zone, own in plan.regions.items()
        ],
        "boundaries": pen.outline([*plan.boundaries, *shapely.get_parts(plan.outline.boundary)]),
        "lines": [_line(sheet, index, pen) for index in range(len(plan.lines))],
        # Ticks go as text: they can pass 2**53, and a tie between two routes must stay a tie.
        "edges": [
            [tail, head, str(ticks), course]
            for (tail, head, ticks), course in zip(edges, sheet.diagram.courses, strict=True)
        ],
        "strands": strands and _strands(strands, pen),
        "routes": [route._asdict() | {"light": colours.is_light(route.colour)} for route in sheet.routes.listed],
        "symbols": list(words.symbols(sheet)),
        "fares": _fares(sheet),
        "histogram": trips.histogram(sheet.trips)._asdict(),
        "worst": trips.worst(sheet.trips),
    }


def _stations(sheet: Sheet) -> list[dict[str, Any]]:
    """Of the namesakes in one node, the search lists only the first."""
    keys = list(zip(sheet.diagram.node_of.tolist(), sheet.positions.labels, strict=True))
    firsts = {key: vertex for vertex, key in reversed(list(enumerate(keys)))}
    ids = [sheet.rounding.data.names[vertex] for vertex in firsts.values()]
    names = dict(zip(firsts, unique_labels(ids, [label for _, label in firsts]), strict=True))
    return [
        {"node": key[0], "label": key[1], "name": names[key], "listed": firsts[key] == vertex}
        for vertex, key in enumerate(keys)
    ]


def _nodes(sheet: Sheet, pen: _Pen) -> list[dict[str, Any]]:
    plan, reach = sheet.plan, [0.0] * sheet.diagram.nodes
    for node, ends, radius, _ in sheet.strands.symbols if sheet.strands else ():
        reach[node] = max(reach[node], round(float(np.hypot(*(ends - plan.stations[node]).T).max()) + radius, 2))
    return [
        {
            "label": sheet.node_names[node],
            "station": members[0],
            "at": at,
            "reach": reach[node],
            "zone": int(plan.station_zone[node]),
            "junction": sheet.neighbours[node] > 2,
        }
        for node, (members, at) in enumerate(zip(sheet.diagram.members, pen.xy(plan.stations), strict=True))
    ]


def _line(sheet: Sheet, index: int, pen: _Pen) -> dict[str, Any]:
    line, strands = sheet.plan.lines[index], sheet.strands
    aloft = [own for span in line.spans for own in strands.on_span(index, line, span)] if strands else []
    return {
        "walk": line.is_walk,
        "width": round(2 * line.half_width, 2),
        "arrow": pen.xy(line.at(np.array([line.arrow, line.arrow + 1]))) if line.one_way else None,
        "points": pen.xy(shapely.get_coordinates(line.path)),
        "cuts": pen.xy(line.at(line.cuts)),
        "zones": sheet.plan.pieces[index].tolist(),
        "decks": [pen.xy(line.between(*span)) for span in line.spans],
        "aloft": pen.strands(aloft),
        "ticks": [pen.xy(line.at(np.array([cut, cut + 1]))) for cut in line.cuts[line.on_bridge(line.cuts)]],
    }


def _strands(strands: Strands, pen: _Pen) -> dict[str, Any]:
    return {
        "width": strands.width,
        "paths": pen.strands([*chain(*strands.on_lines), *strands.at_nodes]),
        "symbols": [[pen.path([own.ends]), round(own.radius, 2), own.is_interchange] for own in strands.symbols],
    }


def _fares(sheet: Sheet) -> dict[str, Any] | None:
    if (prices := sheet.prices) is None:
        return None
    heading, table = words.fare_table(sheet)
    by_count = [str(prices.money.amount(prices[count])) for count in range(int(sheet.trips.counted.max()) + 1)]
    return {"currency": prices.money.code, "heading": heading, "table": table, "byCount": by_count}
