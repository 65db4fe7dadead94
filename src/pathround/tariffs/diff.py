"""What `diff` returns: the links, the trips and the fares that rise and fall, and the ways to show and save them."""

import csv
from collections.abc import Hashable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from pathround.formats.common.files import FilePath
from pathround.formats.common.formulas import Guard
from pathround.formats.common.sources import spare_inputs
from pathround.formats.common.writing import atomic_path
from pathround.formats.distance_table import delimiter_of, shown_names
from pathround.model.errors import caution
from pathround.model.notes import Note
from pathround.model.numbers import about, counted
from pathround.model.terms import NO_ROUTE
from pathround.report.objects import json_name, notes_dict, number
from pathround.report.text import line, paragraph
from pathround.runtime import __version__
from pathround.tariffs.comparing import Comparison, Move, Pairs, Tally
from pathround.tariffs.prices import Prices


class Diff:
    """How one rounding differs from an earlier one, as `diff` finds it."""

    def __init__(self, comparison: Comparison, prices: tuple[Prices, Prices] | None, notes: list[str]) -> None:
        self.notes = notes
        """What makes the two hard to compare."""
        self._comparison = comparison
        self._prices = prices
        self._names = shown_names(comparison.new.data)
        self._links = Tally()
        self._links.add(comparison.links())
        self._trips = Tally()
        self._fares = Tally()
        for trips in comparison.trips():
            self._trips.add(trips)
            if prices is not None:
                self._fares.add(self._priced(trips))

    @property
    def changed_edges(self) -> int:
        """The number of edges that both have, with different integers."""
        return self._links.changed

    @property
    def added_edges(self) -> int:
        """The number of edges that only the new one has."""
        return self._links.gained

    @property
    def removed_edges(self) -> int:
        """The number of edges that only the old one has."""
        return int(self._comparison.matching.is_gone.sum())

    @property
    def changed_distances(self) -> int:
        """The number of pairs of common vertices whose distance differs, or that only one of the two joins."""
        return self._scaled(self._trips.changed + self._trips.gained + self._trips.lost)

    @property
    def changed_fares(self) -> int | None:
        """The number of those pairs whose price differs. None unless both are feeds with fares in one currency."""
        return None if self._prices is None else self._scaled(self._fares.changed)

    @property
    def estimated(self) -> tuple[str, ...]:
        """The figures that come from a sample of origins, as those of a very large network do."""
        if not self._comparison.is_sampled:
            return ()
        return ("changed_distances", "distances", *(() if self._prices is None else ("changed_fares", "fares")))

    @property
    def differs(self) -> bool:
        """Whether anything differs. This is exact even where the counts are estimated."""
        return bool(
            self.changed_edges or self.added_edges or self.removed_edges or self.changed_distances or self.changed_fares
        )

    def to_dict(self) -> dict[str, Any]:
        """What `diff --json` prints."""
        return {
            "differs": self.differs,
            "changed_edges": self.changed_edges,
            "added_edges": self.added_edges,
            "removed_edges": self.removed_edges,
            "changed_distances": self.changed_distances,
            "changed_fares": self.changed_fares,
            "edges": self._tally_dict(self._links),
            "distances": self._tally_dict(self._trips),
            "fares": None if self._prices is None else self._tally_dict(self._fares),
            "estimated": list(self.estimated),
            **notes_dict(self.notes),
            "version": __version__,
        }

    def save(self, path: FilePath) -> None:
        """Write each link and each trip that differs as a row of a table, as .csv or .tsv."""
        delimiter = delimiter_of(path)
        spare_inputs([path], [self._comparison.old.data.path, self._comparison.new.data.path])
        guard = Guard()
        header = ["kind", "from", "to", "old", "new", "change"]
        with (
            atomic_path(path) as temporary,
            temporary.open("w", newline="", encoding="utf-8", errors="replace") as file,
        ):
            writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
            writer.writerow(header if self._prices is None else [*header, "old_price", "new_price"])
            writer.writerows(self._rows(guard))
        for note in guard.notes():
            caution(note)
        if self._comparison.is_sampled:
            caution(
                Note(
                    "too-many-trips",
                    "The table has only the links, as a network of this size has too many trips to list.",
                )
            )

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def __repr__(self) -> str:
        return f"<diff of {counted(self.changed_edges, 'changed edge')}>"

    def _priced(self, trips: Pairs) -> Pairs:
        assert self._prices is not None
        old_prices, new_prices = self._prices
        vertex_then = self._comparison.vertex_then
        return trips._replace(
            old=old_prices.fares(trips.old, vertex_then[trips.starts], vertex_then[trips.ends]),
            new=new_prices.fares(trips.new, trips.starts, trips.ends),
        )

    def _scaled(self, count: int) -> int:
        """A count of trips, for all origins."""
        comparison = self._comparison
        if not comparison.is_sampled:
            return count
        orders = 1 if comparison.is_directed else 2
        return count * len(comparison.common) // (orders * len(comparison.origins))

    def _tally_dict(self, tally: Tally) -> dict[str, Any]:
        scaled = int if tally is self._links else self._scaled
        return {
            "compared": scaled(tally.compared),
            "rises": scaled(tally.rises),
            "falls": scaled(tally.falls),
            "largest_rise": self._move_dict(tally, tally.largest_rise),
            "largest_fall": self._move_dict(tally, tally.largest_fall),
        }

    def _move_dict(self, tally: Tally, move: Move | None) -> dict[str, Any] | None:
        if move is None:
            return None
        names = self._comparison.new.data.names
        coin = 10 ** self._prices[1].money.decimals if tally is self._fares and self._prices else 1
        ends: dict[str, Hashable] = {"source": json_name(names[move.start]), "target": json_name(names[move.end])}
        return ends | {"old": number(Fraction(move.old, coin)), "new": number(Fraction(move.new, coin))}

    def _lines(self) -> list[str]:
        notes = [line("Note", note) for note in self.notes]
        if not self.differs:
            return [line("Links", f"Nothing differs among {counted(self._links.compared, 'link')}."), *notes]
        comings = f" {counted(self.added_edges, 'link is', 'links are')} new, and {self.removed_edges:,} gone."
        lines = self._about("Links", self._links, comings if self.added_edges or self.removed_edges else "")
        gained = self._scaled(self._trips.gained)
        lost = self._scaled(self._trips.lost)
        routes = f" A route joins {counted(gained, 'pair')} that had none, and {lost:,} have lost theirs."
        lines += self._about("Trips", self._trips, routes if gained or lost else "")
        if self._prices is not None:
            lines += self._about("Fares", self._fares, "")
        return lines + notes

    def _about(self, label: str, tally: Tally, more: str) -> list[str]:
        counts = (tally.compared, tally.rises, tally.falls)
        is_sampled = self._comparison.is_sampled and tally is not self._links
        compared, rises, falls = (
            f"about {about(self._scaled(count))}" if is_sampled else f"{count:,}" for count in counts
        )
        texts = [f"Of {compared} in both, {rises} higher and {falls} lower.{more}"]
        if is_sampled:
            texts[0] += f" These are estimated from {counted(len(self._comparison.origins), 'origin')}."
        written = self._prices[1].money.words if tally is self._fares and self._prices else "{:,}".format
        for name, move in (("rise", tally.largest_rise), ("fall", tally.largest_fall)):
            if move is not None:
                ends = f"{self._names[move.start]} to {self._names[move.end]}"
                seen = " seen" if is_sampled else ""
                texts.append(f"Largest {name}{seen}: {ends}, {written(move.old)} becomes {written(move.new)}")
        return paragraph(label, texts)

    def _rows(self, guard: Guard) -> Iterator[list[object]]:
        comparison = self._comparison
        names = guard.row(self._names)
        no_prices = [] if self._prices is None else ["", ""]
        links = comparison.links()
        for start, end, old, new in _each(links.where(links.old != links.new)):
            yield ["link", names[start], names[end], *_cells(old, new), *no_prices]
        old_data = comparison.old.data
        old_names = shown_names(old_data)
        for edge in np.flatnonzero(comparison.matching.is_gone).tolist():
            ends = guard.row([old_names[old_data.tails[edge]], old_names[old_data.heads[edge]]])
            yield ["link", *ends, *_cells(comparison.old.values.item(edge), NO_ROUTE), *no_prices]
        for trips in () if comparison.is_sampled else comparison.trips():
            fares = trips if self._prices is None else self._priced(trips)
            differs = (trips.old != trips.new) | (fares.old != fares.new)
            for (start, end, old, new), (*_, was, now) in zip(
                _each(trips.where(differs)), _each(fares.where(differs)), strict=True
            ):
                yield ["trip", names[start], names[end], *_cells(old, new), *self._amounts(was, now)]

    def _amounts(self, *coins: int) -> list[object]:
        if self._prices is None:
            return []
        return ["" if amount == NO_ROUTE else self._prices[1].money.amount(amount) for amount in coins]


def _each(pairs: Pairs) -> Iterator[tuple[int, ...]]:
    return zip(*(column.tolist() for column in pairs), strict=True)


def _cells(old: int, new: int) -> list[object]:
    """The two integers and their difference. What is not there is blank."""
    if NO_ROUTE in (old, new):
        return ["" if old == NO_ROUTE else old, "" if new == NO_ROUTE else new, ""]
    return [old, new, new - old]
