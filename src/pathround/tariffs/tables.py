"""The files of a feed that a tariff changes, as rows. A file whose rows stay the same keeps its bytes.

`replacing.py` and `networks.py` edit them before the search, and `files.py` adds the tariff after it.
"""

import csv
import io
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field

from pathround.formats.gtfs.feed import Feed

Row = dict[str, str]
"""Its cells, by their columns."""


@dataclass
class Rows:
    """One file of the feed. One that is absent has no header and no rows."""

    header: list[str] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)
    is_changed: bool = False

    def values(self, *columns: str) -> set[str]:
        """All that these columns hold, but for empty cells."""
        return {row.get(column, "") for row in self.rows for column in columns} - {""}

    def drop(self, is_dropped: Callable[[Row], bool]) -> list[Row]:
        """Remove the rows that pass the test, and return them."""
        kept = []
        dropped = []
        for row in self.rows:
            if is_dropped(row):
                dropped.append(row)
            else:
                kept.append(row)
        if dropped:
            self.rows = kept
            self.is_changed = True
        return dropped

    def add(self, row: Row) -> None:
        self.header += [column for column in row if column not in self.header]
        self.rows.append(row)
        self.is_changed = True

    def put(self, row: Row, column: str, value: str) -> None:
        """Set a cell of one of the rows. The column is added if the file lacks it."""
        if column not in self.header:
            self.header.append(column)
        row[column] = value
        self.is_changed = True

    def text(self, new_header: Sequence[str] = (), new_rows: Iterable[Sequence[object]] = ()) -> bytes:
        """The file, with `new_rows` at its end, whose columns are `new_header`."""
        titles = list(dict.fromkeys([*(self.header if self.rows else []), *new_header]))
        places = [new_header.index(title) if title in new_header else None for title in titles]
        text = io.StringIO()
        writer = csv.writer(text, lineterminator="\n")
        writer.writerow(titles)
        writer.writerows([row.get(title, "") for title in titles] for row in self.rows)
        writer.writerows(["" if place is None else row[place] for place in places] for row in new_rows)
        return text.getvalue().encode()


class Tables:
    """All files of a feed, by their names in lower case. Each is parsed when it is first asked for."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._originals = feed.files()
        self._parsed: dict[str, Rows] = {}

    def __getitem__(self, name: str) -> Rows:
        if name not in self._parsed:
            self._parsed[name] = self._parse(name) if self._feed.has_rows(name) else Rows()
        return self._parsed[name]

    def files(self, written: dict[str, bytes]) -> dict[str, bytes]:
        """All of the feed, with the `written` files in place of its own. One that has lost all its rows goes."""
        changed = {name: table for name, table in self._parsed.items() if table.is_changed and name not in written}
        replaced = changed.keys() | written.keys()
        untouched = {name: contents for name, contents in self._originals.items() if name.lower() not in replaced}
        rewritten = {name: table.text() for name, table in changed.items() if table.rows}
        return untouched | rewritten | written

    def _parse(self, name: str) -> Rows:
        with self._feed.table(name) as table:
            table.refuse_long_rows()
            header = [str(title) for title in table.header]
            columns = [table.cells(column).tolist() for column in range(len(header))]
        rows = [dict(zip(header, cells, strict=True)) for cells in zip(*columns, strict=True)]
        return Rows(header, rows)
