"""A tariff's prices for people: the fare between every two stations, and the list for one station.

- `content` has what is printed, in any medium: `Chart` for all stations, and `Listing` for one.
- `workbook` writes either as .xlsx.
- `chart_pages` and `listing_page` lay them out on paper, as the marks of `pages`, which writes the PDF.
- `api` is the `PriceTable` that users get.
"""
