"""Pages of text and shading, and the PDF that Matplotlib makes of them.

Lengths are in points, from the top left corner. Names are set in the fonts of a map. Amounts are set a whole row at a
time in Helvetica, which every viewer has: that is ten times quicker, and a large chart has a million of them.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

import matplotlib
from matplotlib.artist import Artist
from matplotlib.backend_bases import RendererBase
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline
from matplotlib.transforms import Affine2D

from pathround.formats.paper import POINTS_PER_INCH, Paper
from pathround.maps.render import fonts

MARGIN = 30.0
LEADING = 1.35
"""The height of a row, in ems."""
BASELINE = 1.02
"""From the top of a row, in ems."""
STRIPE = 0.93
DARK = 0.75
"""Two greys, from 0 for black to 1 for white."""
_SPACE = 0.278
"""In ems of Helvetica. A decimal point is as wide, and a digit or a dash twice as wide, so spaces can align amounts."""
_LEAST_SQUEEZE = 0.6
"""A text that is too long is set smaller, down to this share of its size. After that it loses its middle."""
_TITLE_SIZE = 15.0
_HEADING_SIZE = 12.0
_REMARK_SIZE = 7.5
_MOST_REMARK_ROWS = 4


class Text(NamedTuple):
    """Words that begin at `x` on the baseline `y`."""

    x: float
    y: float
    text: str
    size: float
    is_bold: bool = False
    is_upright: bool = False
    """Whether it runs up the page."""


class Amounts(NamedTuple):
    """A row of amounts that begins at `x`. Each stands at the right of a cell whose width `cell_width` has given."""

    x: float
    y: float
    texts: Sequence[str]
    cell: float
    size: float


class Shade(NamedTuple):
    """A grey rectangle."""

    x: float
    y: float
    width: float
    height: float
    grey: float


Mark = Text | Amounts | Shade


class Frame:
    """What every page has around its table: a title and a heading above, and remarks below."""

    def __init__(self, paper: Paper, title: str, remarks: Sequence[str]) -> None:
        self.paper = paper
        self.width = paper.width - 2 * MARGIN
        self._title = title
        self._remarks = [row for remark in remarks for row in self._rows_of(remark)]
        self.top = MARGIN + LEADING * (_TITLE_SIZE + _HEADING_SIZE) + _HEADING_SIZE
        self.height = paper.height - MARGIN - self.top - LEADING * _REMARK_SIZE * (len(self._remarks) + 1)

    def marks(self, heading: str, page: int, pages: int) -> list[Mark]:
        """For this one of so many pages, counted from 1."""
        page_number = f"{page} / {pages}" if pages > 1 else ""
        number_width = fonts.width(page_number) * _HEADING_SIZE
        title_room = self.width - number_width - _TITLE_SIZE
        title_line = MARGIN + BASELINE * _TITLE_SIZE
        heading_line = MARGIN + LEADING * _TITLE_SIZE + BASELINE * _HEADING_SIZE
        marks: list[Mark] = [
            fitted(Text(MARGIN, title_line, self._title, _TITLE_SIZE, is_bold=True), title_room),
            Text(MARGIN + self.width - number_width, title_line, page_number, _HEADING_SIZE),
            fitted(Text(MARGIN, heading_line, heading, _HEADING_SIZE), self.width),
        ]
        for row, remark in enumerate(self._remarks, 1):
            line = self.top + self.height + (row * LEADING + BASELINE) * _REMARK_SIZE
            marks.append(Text(MARGIN, line, remark, _REMARK_SIZE))
        return marks

    def _rows_of(self, remark: str) -> list[str]:
        """A list of very many surcharges ends early. The fares include them all the same."""
        rows = fonts.wrapped(fonts.printable(remark), self.width / _REMARK_SIZE - 2)
        if len(rows) > _MOST_REMARK_ROWS:
            return [*rows[: _MOST_REMARK_ROWS - 1], rows[_MOST_REMARK_ROWS - 1] + " …"]
        return rows


def fitted(mark: Text, room: float) -> Text:
    """The same text, made to be no longer than `room`. Its end stays, as that may tell it from a namesake."""
    text = fonts.printable(mark.text)
    shown = text
    kept = len(text) // 2
    while kept and fonts.width(shown, bold=mark.is_bold) * mark.size * _LEAST_SQUEEZE > room:
        kept = kept * 9 // 10
        shown = f"{text[:kept]}…{text[len(text) - kept :]}"
    width = fonts.width(shown, bold=mark.is_bold)
    return mark._replace(text=shown, size=min(mark.size, room / width) if width else mark.size)


def cell_width(widest_amount: str, at_least: float = 0) -> float:
    """In ems, with a gap to the cell before. It is a whole number of spaces."""
    return _SPACE * max(_in_spaces(widest_amount) + 3, round(at_least / _SPACE + 0.5))


def _in_spaces(amount: str) -> int:
    return 2 * len(amount) - amount.count(".")


def save(path: Path, title: str, pages: Iterable[tuple[Paper, Sequence[Mark]]]) -> None:
    """Text stays text, and the same pages give the same bytes."""
    metadata = {"Title": fonts.printable(title), "CreationDate": None}
    with matplotlib.rc_context(), fonts.quiet():
        matplotlib.rcdefaults()
        matplotlib.rcParams["pdf.fonttype"] = 42  # TrueType, which can be searched.
        with PdfPages(path, metadata=metadata) as file:
            for paper, marks in pages:
                figure = Figure(figsize=(paper.width / POINTS_PER_INCH, paper.height / POINTS_PER_INCH))
                figure.add_artist(_Page(paper, marks))
                file.savefig(figure)


class _Page(Artist):
    """One artist for all the marks of a page, as one for each would take most of the time."""

    def __init__(self, paper: Paper, marks: Sequence[Mark]) -> None:
        super().__init__()
        self._height = paper.height
        self._marks = marks

    def draw(self, renderer: RendererBase) -> None:
        for mark in self._marks:
            if isinstance(mark, Shade):
                self._shade(renderer, mark)
        for mark in self._marks:
            if isinstance(mark, Text) and mark.text:
                self._write(renderer, mark)
            elif isinstance(mark, Amounts):
                self._write_amounts(renderer, mark)

    def _shade(self, renderer: RendererBase, mark: Shade) -> None:
        context = renderer.new_gc()
        context.set_linewidth(0)
        place = Affine2D().scale(mark.width, -mark.height).translate(mark.x, self._height - mark.y)
        renderer.draw_path(context, Outline.unit_rectangle(), place, (mark.grey, mark.grey, mark.grey))

    def _write(self, renderer: RendererBase, mark: Text) -> None:
        font = FontProperties(family=fonts.families(), size=mark.size, weight="bold" if mark.is_bold else "normal")
        angle = 90 if mark.is_upright else 0
        renderer.draw_text(renderer.new_gc(), mark.x, self._height - mark.y, mark.text, font, angle)

    def _write_amounts(self, renderer: RendererBase, mark: Amounts) -> None:
        spaces = round(mark.cell / _SPACE)
        row = "".join(" " * (spaces - _in_spaces(text)) + text for text in mark.texts)
        font = FontProperties(family=["Helvetica"], size=mark.size, weight="medium")
        matplotlib.rcParams["pdf.use14corefonts"] = True
        renderer.draw_text(renderer.new_gc(), mark.x, self._height - mark.y, row, font, 0)
        matplotlib.rcParams["pdf.use14corefonts"] = False
