"""The title above a printed map, and the routes, fares, symbols and guarantee beside or below it.

The legend is set in blocks of a given width, within which every text is broken into rows, so nothing is ever cut off.
`render.composition` chooses the width. All lengths are in ems of the legend's own type.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import shapely

from pathround.maps.colours import INK, MUTED, PAPER, ZONES, mixed
from pathround.maps.content.routes import Route
from pathround.maps.render import fonts
from pathround.maps.render.fares import FareTable
from pathround.maps.render.pen import Pen, badges_width
from pathround.maps.render.samples import SAMPLE_WIDTH, Sample
from pathround.maps.render.words import Legend
from pathround.maps.strands.weaving import Strand

_LEADING = 1.35
_BASELINE = 1.02
"""From the top of a row."""
_TITLE_SIZE = 2.4
_RULE_SIZE = 1.3
_SECTION_GAP = 1.0

_LONGEST_BADGE = 6
"""A route whose name has more letters is shown by a strand, with its name beside that."""
_WIDEST_ROUTE = 30
"""A longer description is broken into rows."""
_SWATCH_WIDTH = 2
"""The least room for a route's badge or strand."""
_SWATCH_GAP = 0.6
"""Between a badge, a strand or a sample and its text."""
_COLUMN_GAP = 1.8
_ROUTE_GAP = 0.25
"""Below each route."""
_SYMBOL_GAP = 0.6
"""Below each row of symbols."""
_CELL_PADDING = 0.45
"""On each side of a text in the table of fares."""
_ROW_TITLES_SHARE = 0.4
"""The most of the width that the titles of the table's rows may take."""


class Block(NamedTuple):
    """A part of the legend that has been laid out."""

    height: float
    paint: Callable[[Pen], None]
    """It is given a pen whose origin is the block's top left corner."""


def heading(legend: Legend, width: float) -> Block:
    """The title, and how to read the map."""
    title = _paragraph(legend.title, width, size=_TITLE_SIZE, bold=True)
    return _stacked([title, _paragraph(legend.rule, width, MUTED, _RULE_SIZE)])


def key(legend: Legend, width: float) -> Block:
    """All the rest."""
    promises = [
        _paragraph(promise, width, MUTED if position else INK) for position, promise in enumerate(legend.promises)
    ]
    sections = [_routes(legend.routes, width), _fares(legend.fare_table, width), _symbols(legend, width)]
    return _stacked([*sections, _stacked(promises)], _SECTION_GAP)


def _placed(blocks: Sequence[tuple[float, float, Block]]) -> Block:
    """Blocks as one. Each comes after how far it lies to the right and down."""

    def paint(pen: Pen) -> None:
        for x, drop, block in blocks:
            block.paint(pen.at(x, -drop))

    return Block(max((drop + block.height for _, drop, block in blocks), default=0), paint)


def _stacked(blocks: Iterable[Block], gap: float = 0) -> Block:
    placed = []
    drop = 0.0
    for block in blocks:
        if block.height:
            placed.append((0.0, drop, block))
            drop += block.height + gap
    return _placed(placed)


def _paragraph(
    text: str, width: float, colour: str = INK, size: float = 1, *, bold: bool = False, centred: bool = False
) -> Block:
    rows = fonts.wrapped(fonts.printable(text), width / size, bold=bold)

    def paint(pen: Pen) -> None:
        style = {"weight": "bold" if bold else "normal", "ha": "center" if centred else "left"}
        for position, row in enumerate(rows):
            pen.text(width / 2 if centred else 0, -size * (_BASELINE + position * _LEADING), row, size, colour, **style)

    return Block(size * _LEADING * len(rows), paint)


def _width_of(text: str, *, bold: bool = False) -> float:
    """A width at which a paragraph of this text has one row."""
    return fonts.width(fonts.printable(text), bold=bold) + 0.01


def _has_badge(route: Route) -> bool:
    return len(route.name) <= _LONGEST_BADGE and not route.is_named_in_description


def _route_text(route: Route) -> str:
    if _has_badge(route) or route.is_named_in_description:
        return route.description
    return f"{route.name}: {route.description}" if route.description else route.name


def _routes(routes: Sequence[Route], width: float) -> Block:
    """The routes, down as many columns as fit."""
    if not routes:
        return _stacked([])
    swatch_width = max(_SWATCH_WIDTH, *(badges_width([route]) if _has_badge(route) else 0 for route in routes))
    indent = swatch_width + _SWATCH_GAP
    texts = [_route_text(route) for route in routes]
    natural_pitch = indent + min(max(map(_width_of, texts)), _WIDEST_ROUTE) + _COLUMN_GAP
    # One more column is worth a few broken rows.
    column_count = int(np.clip(round((width + _COLUMN_GAP) / natural_pitch), 1, len(routes)))
    pitch = min(natural_pitch, (width + _COLUMN_GAP) / column_count)

    entries = []
    for route, text in zip(routes, texts, strict=True):
        swatch = Block(_LEADING, partial(_paint_swatch, route, swatch_width))
        entries.append(_placed([(0, 0, swatch), (indent, 0, _paragraph(text, pitch - indent - _COLUMN_GAP))]))
    columns = _in_equal_runs(len(entries), math.ceil(len(entries) / column_count))
    return _placed([(place * pitch, 0, _stacked(entries[run], _ROUTE_GAP)) for place, run in enumerate(columns)])


def _in_equal_runs(count: int, longest: int) -> list[slice]:
    """So many things in as few runs as can be, of about equal length."""
    length = math.ceil(count / math.ceil(count / longest))
    return [slice(first, first + length) for first in range(0, count, length)]


def _paint_swatch(route: Route, width: float, pen: Pen) -> None:
    y = -_LEADING / 2
    if _has_badge(route):
        pen.badges((width - badges_width([route])) / 2, y, [route])
    else:
        pen.strands([Strand(route.colour, np.array([[0.3, y], [width - 0.3, y]]))], 0.55)


def _fares(table: FareTable | None, width: float) -> Block:
    """The table of fares, broken into strips of about equal length that fit the width."""
    if table is None:
        return _stacked([])
    titles_width = min(max(map(_width_of, table.row_titles)) + 2 * _CELL_PADDING, _ROW_TITLES_SHARE * width)
    widest_cell = max(_width_of(cell, bold=True) for column in table.fares for cell in column)
    pitch = min(widest_cell + 2 * _CELL_PADDING, width - titles_width)
    runs = _in_equal_runs(len(table.fares), max(int((width - titles_width) / pitch), 1))
    strips = [_stacked(_fare_rows(table.row_titles, table.fares[run], titles_width, pitch), 0.15) for run in runs]
    footnotes = _stacked(_paragraph(footnote, width) for footnote in table.footnotes)
    return _stacked([_paragraph(table.heading, width, bold=True), *strips, footnotes], 0.4)


def _fare_rows(
    titles: Sequence[str], columns: Sequence[Sequence[str]], titles_width: float, pitch: float
) -> Iterator[Block]:
    """The counts on a tint, the full fare in bold, and the concessions."""
    for row, title in enumerate(titles):
        cells = [(_CELL_PADDING, 0.0, _paragraph(title, titles_width - 2 * _CELL_PADDING, MUTED))]
        for place, column in enumerate(columns):
            cell = _paragraph(column[row], pitch - 2 * _CELL_PADDING, bold=row == 1, centred=True)
            cells.append((titles_width + place * pitch + _CELL_PADDING, 0.0, cell))
        texts = _placed(cells)
        yield texts if row else _on_tint(texts, titles_width + pitch * len(columns))


def _on_tint(block: Block, width: float) -> Block:
    def paint(pen: Pen) -> None:
        pen.fill([shapely.get_coordinates(shapely.box(0, -block.height, width, 0))], mixed(ZONES[0], PAPER, 0.4))
        block.paint(pen)

    return Block(block.height, paint)


def _symbols(legend: Legend, width: float) -> Block:
    """The symbols and their explanations, which run on like words in a paragraph."""
    indent = SAMPLE_WIDTH + _SWATCH_GAP
    rows: list[list[tuple[float, float, Block]]] = [[]]
    x = 0.0
    for symbol, explanation in legend.symbols.items():
        if not explanation:
            continue
        if x + indent + _width_of(explanation) > width:
            rows.append([])
            x = 0
        sample = Block(_LEADING, partial(_paint_sample, symbol, legend.is_transit))
        rows[-1] += [(x, 0, sample), (x + indent, 0, _paragraph(explanation, width - x - indent))]
        x += indent + _width_of(explanation) + _COLUMN_GAP
    return _stacked(map(_placed, rows), _SYMBOL_GAP)


def _paint_sample(symbol: str, is_transit: bool, pen: Pen) -> None:
    Sample(pen.at(SAMPLE_WIDTH / 2, -_LEADING / 2), is_transit).paint(symbol)
