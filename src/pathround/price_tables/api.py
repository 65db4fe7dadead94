"""The table that `price_table` returns. It imports without the extras, and loads each medium when it is needed."""

from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path

from pathround.formats.common.files import FilePath
from pathround.formats.common.sources import spare_inputs
from pathround.formats.common.writing import atomic_path, output_kind
from pathround.formats.excel.composing import load_xlsxwriter
from pathround.formats.paper import Paper, paper_of
from pathround.model.errors import LimitError, require
from pathround.model.notes import Note
from pathround.model.numbers import counted
from pathround.price_tables.content import MOST_BY_NAME, Content, Listing
from pathround.price_tables.workbook import workbook

_PAPERS = ("A4", "A3", "A2", "A1", "A0")
"""Unless one is given, a chart is on the first, and a station's list on the first that holds it."""


def checked_kind(path: FilePath) -> str:
    """The format that the file's name asks for. This raises if a price table could not be written there."""
    kind = output_kind(path, ("xlsx", "pdf"), "a price table")
    if kind == "pdf":
        require("matplotlib", "Writing a PDF", "maps")
    else:
        load_xlsxwriter()
    return kind


class PriceTable:
    """A tariff's fares by the names of its stations, as `price_table` makes them."""

    def __init__(
        self, content: Content, station: int | None, title: str, paper: Paper | None, inputs: Sequence[str | None]
    ) -> None:
        self._content = content
        self._station = station
        self._title = title
        self._paper = paper
        self._inputs = inputs
        self._print_notes: list[str] = []

    @property
    def notes(self) -> list[str]:
        """Where the table differs from the usual one, and where its PDF does if that has been saved."""
        notes: list[str] = []
        if self._station is None and self._content.is_by_zone:
            text = (
                f"With more than {MOST_BY_NAME} stations, the table gives each one's zone, and the fares between zones."
            )
            notes.append(Note("table-by-zone", text))
        return notes + self._print_notes

    def save(self, path: FilePath) -> None:
        """Write the table as .xlsx or .pdf, whichever `path` ends in."""
        kind = checked_kind(path)
        spare_inputs([path], self._inputs)
        with atomic_path(path) as temporary:
            if kind == "xlsx":
                temporary.write_bytes(self._workbook())
            else:
                self._save_pdf(temporary)

    def __str__(self) -> str:
        content = self._content
        categories = content.prices.categories
        riders = f", for {', '.join(categories)}" if categories else ""
        if self._station is None:
            trips = f"between {counted(len(content.names), 'station')}"
        else:
            trips = f"from {content.names[self._station]} to {counted(len(content.names) - 1, 'station')}"
        return f"The fares {trips}, in {content.prices.money.code}{riders}."

    def __repr__(self) -> str:
        return f"<price table of {counted(len(self._content.names), 'station')}>"

    def _to_dict(self) -> dict[str, object]:
        content = self._content
        return {
            "stations": len(content.names),
            "station": None if self._station is None else content.data.names[self._station],
            "currency": content.prices.money.code,
            "categories": content.prices.categories,
        }

    def _workbook(self) -> bytes:
        if self._station is None:
            return workbook(self._title, self._content.charts(), self._content.index(), "Stations")
        return workbook(self._title, [], self._content.fares_from(self._station), "Fares")

    def _save_pdf(self, path: Path) -> None:
        from pathround.maps.render import fonts
        from pathround.price_tables import pages
        from pathround.price_tables.chart_pages import ChartPages
        from pathround.price_tables.listing_page import ListingPages

        content = self._content
        notes: list[str] = []
        parts: list[Iterable[tuple[Paper, list[pages.Mark]]]] = []
        if self._station is None:
            paper = self._paper or paper_of(_PAPERS[0])
            if content.is_by_zone:
                parts.append(ListingPages(content.index(), self._title, paper))
            parts += [ChartPages(chart, self._title, paper) for chart in content.charts()]
        else:
            listing = content.fares_from(self._station)
            paper, notes = self._paper_for(listing)
            parts.append(ListingPages(listing, self._title, paper))
        pages.save(path, self._title, chain.from_iterable(parts))

        printed = [self._title, *content.names, *content.prices.categories]
        if letters := fonts.missing_letters("".join(printed)):
            notes.append(Note("font-lacks-letters", f"No font here has {letters}, which the PDF shows as boxes."))
        self._print_notes = notes

    def _paper_for(self, listing: Listing) -> tuple[Paper, list[str]]:
        """One that holds the whole listing, and a note if that is larger than usual."""
        from pathround.price_tables.listing_page import ListingPages

        def holds(paper: Paper) -> bool:
            return ListingPages(listing, self._title, paper).pages == 1

        if self._paper is not None and holds(self._paper):
            return self._paper, []
        name = next((name for name in _PAPERS if holds(paper_of(name))), None)
        stations = f"the list of {counted(len(listing.names), 'station')}"
        if name is None:
            raise LimitError(
                f"{stations} does not fit one page of {_PAPERS[-1]}; give a larger --paper, or write .xlsx"
            )
        if self._paper is not None:
            raise LimitError(f"{stations} does not fit one page of this paper; it fits {name}")
        notes: list[str] = []
        if name != _PAPERS[0]:
            notes.append(Note("paper-enlarged", f"To be one page, {stations} is on {name}."))
        return paper_of(name), notes
