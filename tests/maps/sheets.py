"""What a printed sheet shows, read from its SVG or from Matplotlib's figure and not from the layout that made it."""

from collections import defaultdict
from xml.etree import ElementTree

import numpy as np
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import same_color

from pathround.maps.colours import BOUNDARY, INK, OVERVIEW_STOP, PAPER
from pathround.maps.render import fonts
from tests.formats.support import read
from tests.tariffs.feeds import text_of


def svg_texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).iterfind(".//{*}text")]


def routes_table(folder, edges, routes):
    """A network with a route on each edge, each of which is a name and a colour."""
    rows = [(*edge, *route) for edge, route in zip(edges, routes, strict=True)]
    return read(folder, text_of("source target weight line colour", rows))


def text_boxes(ax):
    """Each text with its rectangle in pixels."""
    renderer = FigureCanvasAgg(ax.figure).get_renderer()
    ax.apply_aspect()
    with fonts.quiet():
        return [(text, shapely.box(*text.get_window_extent(renderer).extents)) for text in ax.texts]


def names(ax):
    """The ground that each station's name covers, in pixels, by its words."""
    rows = defaultdict(list)
    for text, box in text_boxes(ax):
        if str(text.get_gid()).startswith("station-"):
            rows[text.get_gid().split("-")[1]].append((text.get_text(), box))
    return {
        " ".join(words for words, _ in parts): shapely.union_all([box for _, box in parts]) for parts in rows.values()
    }


def outlines(patch):
    """The parts of a patch, in pixels."""
    path = patch.get_transform().transform_path(patch.get_path())
    path.should_simplify = False
    return path.to_polygons(closed_only=False)


def dots(ax):
    """All that stands for a station, in pixels, with its rim."""
    shapes = []
    for patch in ax.patches:
        reach = patch.get_linewidth() * ax.figure.dpi / 144
        if same_color(patch.get_facecolor(), PAPER) and same_color(patch.get_edgecolor(), INK):
            shapes += [shapely.Polygon(ring).buffer(reach) for ring in outlines(patch)]
        elif same_color(patch.get_edgecolor(), OVERVIEW_STOP) and patch.get_linestyle() == "solid":
            shapes += [shapely.Point(speck[0]).buffer(reach) for speck in outlines(patch)]
    return np.array(shapes)


def boundaries(ax):
    """Those of a detailed map, in pixels."""
    first = next(patch for patch in ax.patches if same_color(patch.get_edgecolor(), BOUNDARY))
    return shapely.MultiLineString(outlines(first))
