"""The web page: one file that holds the map's data, its script and its style."""

import base64
import hashlib
import html
import json
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np
import shapely

from pathround.maps import colours, trips
from pathround.maps.geometry import gaps, spacing
from pathround.maps.sheet import Sheet
from pathround.model.arrays import Floats
from pathround.model.numbers import counted

_SCRIPTS = ("elements", "routes", "names", "camera", "view", "picker", "charts", "main")


def page(sheet: Sheet) -> str:
    """The page's text. Its content security policy lets it run its own script and load nothing at all."""
    web = files("pathround.maps") / "web"
    script = '"use strict";\n' + "\n".join((web / f"{name}.js").read_text("utf-8") for name in _SCRIPTS)
    palette = {"ink": colours.INK, "muted": colours.MUTED, "track": colours.TRACK, "boundary": colours.BOUNDARY}
    variables = "".join(f"--{name}:{value};" for name, value in palette.items())
    words = {"title": sheet.title, "rule": sheet.rule, "caveat": sheet.caveat, "comparison": _comparison(sheet)}
    words["guarantee"], words["routes"] = sheet.guarantee
    return Template((web / "page.html").read_text("utf-8")).substitute(
        {name: html.escape(text) for name, text in words.items()},
        style=f":root{{{variables}}}\n{(web / 'page.css').read_text('utf-8')}",
        # With no "<" in it, no name can end the element that the data stands in.
        data=json.dumps(_data(sheet), allow_nan=False, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _comparison(sheet: Sheet) -> str:
    nearest = sheet.rounding.nearest
    changed = f"{nearest.changed_pairs:,}" if nearest.changed_pairs else "none"
    return (
        f"Rounding each link to the nearest whole number would be off by up to {sheet.error_words(nearest.error)}, "
        f"and would change the route of {changed} of the {counted(nearest.pairs, 'trip')}."
    )


def _data(sheet: Sheet) -> dict[str, Any]:
    plan, network = sheet.plan, sheet.rounding.network
    digits = max(1, int(np.ceil(np.log10(300 / gaps(plan.stations).min()))))

    def xy(points: Floats) -> list[list[float]]:
        """On a screen, y runs downwards."""
        return list((points * [1, -1]).round(digits).tolist())

    def outline(shapes: Any, end: str) -> str:
        runs = (xy(shapely.get_coordinates(shape)) for shape in shapes)
        return "".join("M" + " ".join(f"{x},{y}" for x, y in run) + end for run in runs)

    west, south, east, north = plan.outline.bounds
    return {
        "box": [west, -north, east, -south],
        "spacing": spacing(plan.stations),
        "unit": float(network.unit),
        "unitTicks": str(network.unit_ticks),
        "measure": sheet.measure,
        "directed": network.directed,
        "stations": [
            {"label": label, "name": name, "at": at, "zone": zone, "junction": neighbours > 2}
            for label, name, at, zone, neighbours in zip(
                sheet.positions.labels,
                sheet.unique_names,
                xy(plan.stations),
                plan.station_zone.tolist(),
                sheet.neighbours,
                strict=True,
            )
        ],
        "byImportance": sheet.by_importance,
        "zones": [
            {
                "id": zone,
                "fill": colours.ZONES[sheet.colours[zone]],
                "path": outline(shapely.get_rings(shapely.get_parts(region)), "Z"),
            }
            for zone, region in plan.regions.items()
        ],
        "boundaries": outline([*plan.boundaries, *shapely.get_parts(plan.outline.boundary)], ""),
        "lines": [
            {
                "tail": line.tail,
                "head": line.head,
                "arrow": xy(line.at(np.array([line.arrow, line.arrow + 1]))) if line.one_way else None,
                "points": xy(shapely.get_coordinates(line.path)),
                "cuts": xy(line.at(line.cuts)),
                "zones": pieces.tolist(),
                "decks": [xy(line.between(*span)) for span in line.spans],
                "ticks": [xy(line.at(np.array([cut, cut + 1]))) for cut in line.cuts[line.on_bridge(line.cuts)]],
                # Ticks go as text: they can pass 2**53, and a tie between two routes must stay a tie.
                "edges": [[int(network.tails[edge]), str(network.ticks[edge])] for edge in line.edges],
            }
            for line, pieces in zip(plan.lines, plan.pieces, strict=True)
        ],
        "histogram": trips.histogram(sheet.trips)._asdict(),
        "worst": trips.worst(sheet.trips),
    }
