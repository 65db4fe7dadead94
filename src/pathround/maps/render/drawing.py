"""The printed map, drawn with Matplotlib: how large it is, and how it is saved. `ZoneMap` calls `draw` and `save`.

A sheet is laid out in ems of a station's name, and `em` is the length of one in the plan. Names have a fixed size in
print, so a smaller em makes a larger sheet, with more room for them.
"""

import re
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import Affine2D

from pathround.formats.paper import POINTS_PER_INCH, Paper
from pathround.maps.colours import PAPER
from pathround.maps.plane import EXTENT, gaps
from pathround.maps.render import fonts, words
from pathround.maps.render.composition import Composition, around, on_paper
from pathround.maps.render.labels import Label
from pathround.maps.render.lettering import Letterer, Lettering
from pathround.maps.render.overview import OverviewSheet
from pathround.maps.render.pen import Pen
from pathround.maps.render.sheet import Sheet
from pathround.maps.render.words import Legend
from pathround.maps.scene import Scene
from pathround.model.arrays import Floats

_NAME_POINTS = 8.5
"""The size of a name on a sheet that may be as large as it likes."""
_LEAST_POINTS_ON_PAPER = 6
"""On a given paper, names are left out rather than set smaller than this."""
_LEAST_POINTS_ON_AXIS = 5
"""About the same on an axis of the user's."""
_OVERHANG = 4
"""On paper, at least so many ems are kept for names that stick out of a map's outline, on both sides together."""
_SMALLEST_EM = EXTENT / 340
"""This keeps a sheet within about A0."""
_LARGEST_EM = EXTENT / 72
_NUMBERED_SHARE = 0.9
"""A sheet is made large enough for the numbers of about this share of its zones."""
_MOST_GROWTH_FOR_NUMBERS = 1.5
_EMS_PER_ZONE = 15
"""The width of an overview's typical zone, which leaves its name well inside it."""
_OVERVIEW_EMS = (EXTENT / 260, EXTENT / 125)

_MOST_DPI = 220
_MOST_PIXELS = 5000
"""On the longer side of a PNG."""
_SAVING_STYLE: Any = {"svg.fonttype": "none", "svg.hashsalt": "pathround", "pdf.fonttype": 42, "savefig.bbox": None}
"""Text stays text, and an SVG's identifiers are not random."""
_UNDATED: dict[str, dict[str, Any]] = {"svg": {"Date": None, "Creator": None}, "pdf": {"CreationDate": None}}
"""The metadata that each kind of file is to go without."""


def draw(scene: Scene, ax: Axes | None, *, shown: bool = False) -> tuple[Axes, Lettering]:
    """Draw on `ax`, or on a new figure: the style's paper, or else one that is large enough for the names.

    A new figure that is to be `shown` is made by pyplot, so that a notebook or a window displays it.
    """
    legend = words.legend(scene)
    if ax is not None:
        share_of_figure = np.array(ax.get_position(original=True).size)
        points = share_of_figure * ax.figure.bbox.size * POINTS_PER_INCH / ax.figure.dpi
        # The legend and the names at the edge make the sheet about 1.3 times as large as the outline.
        least_em = _LEAST_POINTS_ON_AXIS * 1.3 * float((_outline_size(scene) / points).max())
        letterer = Letterer(scene)
        sheet = _sheet(scene, letterer.at(max(_natural_em(scene, letterer), least_em)))
        composition = around(legend, sheet.high - sheet.low)
    else:
        if scene.style.paper is None:
            sheet = _roomy_sheet(scene, _SMALLEST_EM)
            composition = around(legend, sheet.high - sheet.low)
            points = composition.size * _legend_em(sheet, composition) * _NAME_POINTS
        else:
            sheet, composition, points = _on_paper(scene, legend, scene.style.paper)
        width, height = points / POINTS_PER_INCH
        ax = _new_figure((width, height), shown).add_axes((0, 0, 1, 1))
    _paint(scene, ax, sheet, composition, float((points / composition.size).min()))
    return ax, sheet.lettering


def save(ax: Axes, path: Path, kind: str, title: str) -> None:
    """Write a figure that `draw` has made. Text stays text, and the same map gives the same bytes."""
    figure = ax.figure
    assert isinstance(figure, Figure)
    dpi = min(_MOST_DPI, _MOST_PIXELS / figure.get_size_inches().max())
    metadata = {"Title": fonts.printable(title), **_UNDATED.get(kind, {})}
    with matplotlib.rc_context(_SAVING_STYLE), fonts.quiet():
        figure.savefig(path, format=kind, dpi=dpi, metadata=metadata)
    if kind == "svg":
        text = re.sub(r'(?<=<path d=")[^"]*', _compact_path, path.read_text("utf-8"))
        path.write_text(fonts.portable(text), "utf-8")


def _new_figure(inches: tuple[float, float], shown: bool) -> Figure:
    if not shown:
        return Figure(figsize=inches, facecolor=PAPER)
    from matplotlib import pyplot

    return pyplot.figure(figsize=inches, facecolor=PAPER)


def _compact_path(path_data: re.Match[str]) -> str:
    """Matplotlib writes six decimals of a point, and two are more than print can show."""
    on_one_line = " ".join(path_data[0].split())
    return re.sub(r"-?\d+\.\d+", lambda number: f"{round(float(number[0]), 2):g}", on_one_line)


def _paint(scene: Scene, ax: Axes, sheet: Sheet, composition: Composition, legend_points: float) -> None:
    """Put the map in the middle of its room. The axis gets the projected coordinates as its own."""
    legend_em = _legend_em(sheet, composition)
    middle_of_room = np.reshape(composition.room, (2, 2)).mean(axis=0)
    left, top = (sheet.low + sheet.high) / 2 - legend_em * middle_of_room
    width, height = legend_em * composition.size
    to_data = Affine2D().scale(sheet.lettering.em / scene.frame.scale).translate(*scene.frame.centre)
    (west, south), (east, north) = to_data.transform([(left, top - height), (left + width, top)])
    ax.set(xlim=(west, east), ylim=(south, north), aspect="equal")
    ax.set_axis_off()
    pen = Pen(ax, to_data + ax.transData, legend_points / legend_em)
    sheet.paint(pen)
    composition.paint(pen.at(left, top, legend_em))


def _legend_em(sheet: Sheet, composition: Composition) -> float:
    """The legend's em in ems of a name, if the map just fills its room."""
    return float(((sheet.high - sheet.low) / composition.room_size).max())


def _outline_size(scene: Scene) -> Floats:
    west, south, east, north = scene.plan.outline.bounds
    return np.array([east - west, north - south])


def _on_paper(scene: Scene, legend: Legend, paper: Paper) -> tuple[Sheet, Composition, Floats]:
    """The map with names as large as fit well, its place on the paper, and the paper's size as it is turned."""
    composition, legend_points = on_paper(legend, paper, _outline_size(scene))
    ems_in_room = composition.room_size * legend_points / _LEAST_POINTS_ON_PAPER
    ems_in_outline = np.maximum(ems_in_room - _OVERHANG, ems_in_room / 2)
    sheet = _roomy_sheet(scene, float((_outline_size(scene) / ems_in_outline).max()), ems_in_room)
    return sheet, composition, composition.size * legend_points


def _sheet(scene: Scene, lettering: Lettering) -> Sheet:
    return OverviewSheet(scene, lettering) if scene.is_overview else Sheet(scene, lettering)


def _natural_em(scene: Scene, letterer: Letterer) -> float:
    """The em at which most stations have three ems to their nearest neighbour, and most zones room for a number.

    On an overview, it is that at which most zones have room for a name.
    """
    if scene.is_overview:
        return float(np.clip(scene.plan.typical_zone_width / _EMS_PER_ZONE, *_OVERVIEW_EMS))
    for_names = min(float(np.quantile(gaps(scene.plan.stations), 0.25)) / 3, _LARGEST_EM)
    em = np.clip(letterer.spots.em_for(_NUMBERED_SHARE), for_names / _MOST_GROWTH_FOR_NUMBERS, for_names)
    return max(float(em), _SMALLEST_EM)


def _roomy_sheet(scene: Scene, least_em: float, room: Floats | None = None) -> Sheet:
    """Shrink the em until every name fits, nearly all of them right beside their station and clear of lines."""
    letterer = Letterer(scene)
    first_em = max(_natural_em(scene, letterer), least_em)
    em = first_em
    while True:
        lettering = letterer.at(em, room)
        name_count = len(lettering.labels) + len(lettering.unnamed)
        awkwardness = sum(_awkwardness(scene, label) for label in lettering.labels)
        zones_with_numeral = [numeral.zone for numeral in lettering.numerals]
        awkwardness += len(np.setdiff1d(scene.plan.station_zone, zones_with_numeral))
        # The more paper a sheet takes already, the less a few awkward names are a reason for more.
        tolerance = (1 + name_count / 12) * (first_em / em) ** 2
        if scene.is_overview or em == least_em or (not lettering.unnamed and awkwardness <= tolerance):
            return _sheet(scene, lettering)
        is_nearly_good = awkwardness < name_count / 3
        em = max(em * (0.9 if is_nearly_good else 0.78), least_em)


def _awkwardness(scene: Scene, label: Label) -> int:
    if label.covers_line:
        # A name can be read over one dark line, but it hides too much of a bundle of colours.
        return 7 if scene.is_transit else 1
    has_lost_badges = scene.is_transit and bool(scene.badges[label.node]) and not label.has_badges
    if has_lost_badges:
        return 3
    return 1 if label.is_upright or label.leader is not None else 0
