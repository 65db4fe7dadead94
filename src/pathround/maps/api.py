"""The map that `zone_map` returns: a scene, and the ways to show and to save it.

It imports without the extra "maps", and loads the stages when they are needed.
"""

from __future__ import annotations

import tempfile
from collections.abc import Hashable
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from pathround.formats.common.files import FilePath
from pathround.formats.common.sources import spare_inputs
from pathround.formats.common.writing import atomic_path, output_kind
from pathround.formats.distance_table import write_table
from pathround.model.errors import require
from pathround.report.results import Audit
from pathround.runtime.moved import forwarding

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from pathround.maps.scene import Scene
else:
    __getattr__ = forwarding(__name__, "zone_map")

MAP_KINDS = ("html", "svg", "png", "pdf", "geojson")


def require_extra() -> None:
    for package in ("matplotlib", "pyproj", "shapely"):
        require(package, "Drawing a map", "maps")


class ZoneMap:
    """A zone map, as `zone_map` makes it. A notebook shows it as a picture."""

    def __init__(self, scene: Scene) -> None:
        self._scene = scene
        self._print_notes: list[str] = []

    @property
    def weights(self) -> list[int]:
        """The integers that are drawn. They are the given ones, unless `notes` says otherwise."""
        return list(self._scene.rounding.weights.tolist())

    @property
    def audit(self) -> Audit:
        """The audit of `weights`, from which the legend's guarantee comes."""
        return self._scene.rounding.audit

    @property
    def zones(self) -> int:
        """The number of zones."""
        return len(self._scene.plan.regions)

    @property
    def bridges(self) -> list[tuple[Hashable, Hashable]]:
        """The ends of each line that is drawn with a bridge."""
        names = [self._scene.rounding.data.names[members[0]] for members in self._scene.diagram.members]
        return [(names[line.tail], names[line.head]) for line in self._scene.plan.lines if line.spans]

    @property
    def notes(self) -> list[str]:
        """What was changed or worked around to make the map, and to print it if it has been saved."""
        from pathround.maps.render import notes

        return notes.on_the_map(self._scene) + self._print_notes

    def draw(self, ax: Axes | None = None) -> Axes:
        """Draw on a Matplotlib axis, leaving out names that do not fit; or on a new figure, as it is saved."""
        from pathround.maps.render import drawing

        return drawing.draw(self._scene, ax, shown=True)[0]

    def save(self, path: FilePath) -> None:
        """Write the map as .html, .svg, .png, .pdf or .geojson, whichever `path` ends in."""
        from pathround.maps.render.geojson import geojson
        from pathround.maps.render.page import page

        kind = output_kind(path, MAP_KINDS, "a map")
        spare_inputs([path], self._scene.inputs)
        with atomic_path(path) as temporary:
            if kind == "html":
                temporary.write_text(page(self._scene), "utf-8", errors="replace")
            elif kind == "geojson":
                scene = self._scene if self._scene.true_scale else replace(self._scene, true_scale=True)
                temporary.write_text(geojson(scene), "utf-8")
            else:
                from pathround.maps.render import drawing

                drawing.save(self._printed, temporary, kind, self._scene.title)

    def save_table(self, path: FilePath) -> None:
        """Write the number of boundaries on the trip between every two stations, as .csv or .tsv."""
        spare_inputs([path], self._scene.inputs)
        write_table(path, self._scene.unique_names, self._scene.trips.counts_from)

    @cached_property
    def _printed(self) -> Axes:
        from pathround.maps.render import drawing, fonts, notes

        ax, lettering = drawing.draw(self._scene, None)
        letters = fonts.missing_letters("".join(text.get_text() for text in ax.texts))
        self._print_notes = notes.on_the_sheet(self._scene, lettering, letters)
        return ax

    def _repr_svg_(self) -> str:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "map.svg")
            self.save(path)
            return path.read_text("utf-8")

    def __repr__(self) -> str:
        return f"<zone map of {self.audit.vertices:,} stations in {self.zones:,} zones>"
