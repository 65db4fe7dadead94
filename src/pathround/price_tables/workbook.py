"""A price table as a workbook. Amounts are numbers, and names are text that is never taken for a formula."""

import io
import re
from collections.abc import Sequence
from typing import Any

from pathround.formats.excel.composing import check_room, load_xlsxwriter, write_text
from pathround.model.terms import NO_ROUTE
from pathround.price_tables.content import NO_FARE, NO_TRIP, Chart, Listing, amount_text
from pathround.tariffs.money import Money

_NOT_IN_A_SHEET_NAME = re.compile(r"[\[\]:*?/\\'\x00-\x1f]")
_LONGEST_SHEET_NAME = 25
"""Excel allows 31 letters, and a number may have to be added."""
_RESERVED_SHEET_NAME = "history"
_LONGEST_PAGE_HEADER = 120
"""Excel allows 255 letters, and each ampersand takes two."""
_WIDEST_NAMES = 60
"""In letters."""
_POINTS_PER_LETTER = 5.5
_SHADE = "#E4E7EB"


def workbook(title: str, charts: Sequence[Chart], listing: Listing, listing_name: str) -> bytes:
    """A sheet for each chart, and then one of this name for the listing."""
    for chart in charts:
        check_room(len(chart.labels) + 1, len(chart.labels) + 1, [chart.labels, chart.remarks])
    check_room(len(listing.names) + 1, len(listing.columns) + 1, [listing.names, listing.remarks])
    buffer = io.BytesIO()
    with load_xlsxwriter().Workbook(buffer, {"in_memory": True}) as book:
        writer = _Writer(book, title, listing.money)
        for chart in charts:
            writer.add_chart(chart)
        writer.add_listing(listing, listing_name)
    return buffer.getvalue()


class _Writer:
    """A workbook with its styles. Each sheet has its titles in the first row and column, which stay in view."""

    def __init__(self, book: Any, title: str, money: Money) -> None:
        self._book = book
        self._title = title
        self._money = money
        self._sheet_names = {_RESERVED_SHEET_NAME}
        book.set_properties({"title": title})
        self._bold = book.add_format({"bold": True})
        self._corner = book.add_format({"bold": True, "text_wrap": True, "bottom": 1})
        self._upright = book.add_format({"bold": True, "rotation": 90, "align": "center", "bottom": 1})
        self._over_amounts = book.add_format({"bold": True, "align": "right", "bottom": 1})
        self._amount = book.add_format({"num_format": f"{0:.{money.decimals}f}", "align": "right"})
        self._shaded = book.add_format({"bg_color": _SHADE})

    def add_chart(self, chart: Chart) -> None:
        sheet = self._add_sheet(chart.category or "Fares", chart.heading, chart.labels, chart.remarks)
        sheet.set_landscape()
        sheet.set_row(0, max(_width_of(chart.labels), 8) * _POINTS_PER_LETTER)
        sheet.set_column(1, len(chart.labels), _width_of([amount_text(int(chart.fares.max()), self._money)]))
        for column, label in enumerate(chart.labels, 1):
            write_text(sheet, 0, column, label, self._upright)
        for row, fares in enumerate(chart.fares, 1):
            for column, coins in enumerate(fares.tolist(), 1):
                self._write_amount(sheet, row, column, coins)

    def add_listing(self, listing: Listing, name: str) -> None:
        sheet = self._add_sheet(name, f"{listing.heading}\n{listing.title}", listing.names, listing.remarks)
        sheet.fit_to_pages(1, 0)
        for column, (title, values) in enumerate(listing.columns, 1):
            sheet.set_column(column, column, max(_width_of([title]), 10))
            write_text(sheet, 0, column, title, self._over_amounts)
            for row, value in enumerate(values, 1):
                if isinstance(value, str):
                    write_text(sheet, row, column, value, self._amount)
                else:
                    self._write_amount(sheet, row, column, int(value))

    def _add_sheet(self, name: str, corner: str, labels: Sequence[str], remarks: Sequence[str]) -> Any:
        """A sheet with the labels of its rows, and the remarks under those."""
        sheet = self._book.add_worksheet(self._free_name(name))
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        sheet.repeat_columns(0)
        sheet.set_header("&C" + self._title[:_LONGEST_PAGE_HEADER].replace("&", "&&"))
        sheet.set_column(0, 0, max(_width_of(labels), 28))
        write_text(sheet, 0, 0, corner, self._corner)
        for row, label in enumerate(labels, 1):
            write_text(sheet, row, 0, label, self._bold)
        for row, remark in enumerate(remarks, len(labels) + 2):
            write_text(sheet, row, 0, remark)
        return sheet

    def _write_amount(self, sheet: Any, row: int, column: int, coins: int) -> None:
        if coins == NO_TRIP:
            sheet.write_blank(row, column, None, self._shaded)
        elif coins == NO_ROUTE:
            sheet.write_string(row, column, NO_FARE, self._amount)
        else:
            sheet.write_number(row, column, coins / 10**self._money.decimals, self._amount)

    def _free_name(self, wanted: str) -> str:
        """A name that Excel allows, and that no other sheet has."""
        stem = _NOT_IN_A_SHEET_NAME.sub(" ", wanted)[:_LONGEST_SHEET_NAME].strip() or "Fares"
        name = stem
        number = 1
        while name.casefold() in self._sheet_names:
            number += 1
            name = f"{stem} {number}"
        self._sheet_names.add(name.casefold())
        return name


def _width_of(texts: Sequence[str]) -> int:
    """Of a column that shows these, in letters."""
    return min(max(map(len, texts), default=0) + 2, _WIDEST_NAMES)
