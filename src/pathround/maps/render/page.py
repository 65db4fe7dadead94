"""The web page: one file that holds the map's data, its script and its style. `ZoneMap.save` calls `page`.

It fills the template `web/page.html`, in which each `$name` stands for a text that is made here.
"""

import base64
import hashlib
import html
import json
from importlib.resources import files
from string import Template

from pathround.maps import colours
from pathround.maps.render import words
from pathround.maps.render.page_data import page_data
from pathround.maps.scene import Scene

_SCRIPTS = (
    "elements.js",
    "routes.js",
    "fares.js",
    "occupancy.js",
    "names.js",
    "numerals.js",
    "camera.js",
    "gestures.js",
    "targets.js",
    "tracks.js",
    "view.js",
    "overview.js",
    "printing.js",
    "spelling.js",
    "search.js",
    "picker.js",
    "address.js",
    "charts.js",
    "legend.js",
    "answer.js",
    "main.js",
)
"""They are joined into one script, and each builds on those before it."""
_STYLES = ("page.css", "planner.css", "answer.css", "map.css", "report.css", "devices.css", "print.css")
"""They are joined into one style sheet, in which a later rule overrides an earlier one."""
_PALETTE = {
    "ink": colours.INK,
    "muted": colours.MUTED,
    "track": colours.TRACK,
    "boundary": colours.BOUNDARY,
    "overview-boundary": colours.OVERVIEW_BOUNDARY,
    "overview-stop": colours.OVERVIEW_STOP,
}
"""The variables of the style sheet that it shares with the printed map."""


def page(scene: Scene) -> str:
    """The page's text. Its content security policy lets it run its own script and load nothing at all."""
    script = '"use strict";\n' + "\n".join(map(_web_file, _SCRIPTS))
    variables = "".join(f"--{name}:{colour};" for name, colour in _PALETTE.items())
    style = f":root{{{variables}}}\n" + "\n".join(map(_web_file, _STYLES))
    data = json.dumps(page_data(scene), allow_nan=False, separators=(",", ":"))
    return Template(_web_file("page.html")).substitute(
        title=html.escape(scene.title),
        rule=html.escape(words.rule(scene)),
        caveat=html.escape(words.caveat(scene)),
        guarantee=html.escape(words.guarantee(scene)),
        route_guarantee=html.escape(words.route_guarantee(scene)),
        comparison=html.escape(words.comparison(scene)),
        worst_note=html.escape(words.worst_note(scene)),
        style=style,
        data=data.replace("<", "\\u003c"),  # With no "<" in it, no name can end the element that the data stands in.
        script=script,
        digest=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _web_file(name: str) -> str:
    return (files("pathround.maps.render") / "web" / name).read_text("utf-8")
