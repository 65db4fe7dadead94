"""The tariff that `fares` returns: a draft and a rounding, priced, with the ways to show and to save it."""

from collections.abc import Collection, Hashable
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from pathround.audit.distances import Distances
from pathround.formats.common.files import FilePath, zipped
from pathround.formats.common.sources import spare_inputs
from pathround.formats.common.text import quoted
from pathround.formats.common.writing import atomic_path
from pathround.formats.distance_table import shown_names, write_table
from pathround.model.errors import InputError
from pathround.model.network import Network
from pathround.model.numbers import counted, show
from pathround.model.question import Question
from pathround.model.terms import NO_ROUTE
from pathround.report.aims_text import percent
from pathround.report.objects import both, notes_dict, number
from pathround.report.results import Result
from pathround.report.text import line, paragraph
from pathround.runtime.moved import forwarding
from pathround.tariffs.areas import Areas
from pathround.tariffs.charges import Charges, Worst, charges, split_savings
from pathround.tariffs.draft import Draft
from pathround.tariffs.files import feed_files
from pathround.tariffs.prices import Prices
from pathround.tariffs.reissue import with_kept_numbers
from pathround.tariffs.stations import station_names
from pathround.tariffs.today import AgainstToday
from pathround.tariffs.trips import TRIP_DIGITS, FareChanges, Revenue, fare_changes, revenue
from pathround.tariffs.unpriced import Unpriced, about_other_routes


class Tariff:
    """Distance fares for one feed, as `fares` makes them."""

    def __init__(self, draft: Draft, result: Result, question: Question) -> None:
        if result.weights is None:
            raise InputError(f"the search ended {result.status}, so there is no rounding to price")
        data = draft.data
        self.result = result
        """The rounding that the fares rest on."""
        self._draft = draft
        self._weights = np.array(result.weights, np.int64)
        self._names = station_names(data)
        self._areas = Areas.of(data, self._weights, draft.most_rules)
        draft.prices.check_count(self._greatest)
        self._changes: FareChanges | None = None
        if question.previous is not None and question.previous.fares is not None:
            self._areas = with_kept_numbers(self._areas, question.previous.fares)
            self._changes = fare_changes(question, self._areas, question.previous.fares, draft.prices)
        self._catalogue = draft.catalogue(self._areas, result.unit)

        network = replace(Network.of(data, result.unit, result.snapped_to), between=question.between)
        true = Distances(network)
        roundings = [Distances.on_integers(data, self._weights), Distances.on_integers(data, network.baseline())]
        self._charges, self._nearest_charges = charges(true, roundings, draft.prices)
        self._revenue: Revenue | None = None
        if question.has_demand:
            self._revenue = revenue(question, self._areas, true, roundings[1], draft.prices)
        self._splits, self._saving = split_savings(self._catalogue.counts, self._catalogue.first_vertices, draft.prices)
        self._unpriced = Unpriced(data, self._areas, self._names)
        self._today = None
        if draft.sold_today is not None:
            self._today = AgainstToday(draft.sold_today, data, question, self._areas, draft.prices)

    @property
    def overcharge(self) -> Fraction:
        """The most that any trip costs above the same tariff on its true distance, in the currency."""
        return self._in_money(self._charges.over)

    @property
    def undercharge(self) -> Fraction:
        """The most that any trip costs below it."""
        return self._in_money(self._charges.under)

    @property
    def revenue(self) -> Fraction | None:
        """What the trips of the `demand` pay, in the currency; None without one."""
        return None if self._revenue is None else self._amount(self._revenue.ours)

    @property
    def true_revenue(self) -> Fraction | None:
        """What they would pay under the same tariff on true distances."""
        return None if self._revenue is None else self._amount(self._revenue.true)

    @property
    def changed_fares(self) -> int | None:
        """With `previous`, the pairs of stations whose count has moved to another price."""
        return None if self._changes is None else self._changes.changed_pairs

    @property
    def changed_trips(self) -> Fraction | None:
        """The trips of the `demand` between those pairs."""
        return None if self._changes is None else self._changes.changed_trips

    @property
    def unpriced_pairs(self) -> int:
        """The number of ordered pairs of stations that have no fare."""
        return self._unpriced.pairs

    @property
    def notes(self) -> list[str]:
        """What was guessed or replaced, what has no fare, and what planners will not price as one ticket."""
        draft = self._draft
        left_out = [*self._unpriced.notes(), *about_other_routes(draft)]
        return [*draft.doubts, *left_out, *draft.notes, *draft.prices.about_the_end(self._greatest)]

    def price(self, start: Hashable, end: Hashable, category: str | None = None) -> Decimal | None:
        """The fare between two stops or stations, by `stop_id`, with any surcharge. None if no route joins them.

        It is the full fare, unless `category` names another column of the price list.
        """
        rider = self._draft.prices.of_category(category)
        starts, ends = (np.array([self._vertex_of(stop)]) for stop in (start, end))
        coins = int(rider.fares(self._areas.between(starts, ends), starts, ends)[0])
        return None if coins == NO_ROUTE else rider.money.amount(coins)

    def save(self, path: FilePath) -> None:
        """Write the feed with these fares as a zip, all at once or not at all."""
        self._draft.check_output(path)
        files = feed_files(self._draft, self._catalogue)
        with atomic_path(path) as temporary:
            temporary.write_bytes(zipped(files))

    def save_table(self, path: FilePath) -> None:
        """Write the count between every two stations, as .csv or .tsv."""
        spare_inputs([path], self._draft.inputs)
        write_table(path, shown_names(self._draft.data), Distances.on_integers(self._draft.data, self._weights).of)

    def save_unpriced(self, path: FilePath) -> None:
        """Write each pair of stations that has no fare, with the reason, as .csv or .tsv."""
        spare_inputs([path], self._draft.inputs)
        self._unpriced.save(path)

    def to_dict(self) -> dict[str, Any]:
        """What `fares --json` prints under `fares`."""
        nearest_revenue = None if self._revenue is None else self._amount(self._revenue.nearest)
        return {
            "currency": self._draft.prices.money.code,
            "areas": len(self._catalogue.area_ids),
            "rules": self._catalogue.rules,
            "v1_rules": self._v1_rules,
            "categories": self._draft.prices.categories,
            "unpriced_pairs": self.unpriced_pairs,
            "today": None if self._today is None else self._today.to_dict(),
            **self._charges_dict(self._charges),
            **both("revenue", self.revenue),
            **both("true_revenue", self.true_revenue),
            "changed_fares": self.changed_fares,
            "changed_trips": number(self.changed_trips),
            "nearest": self._charges_dict(self._nearest_charges) | both("revenue", nearest_revenue),
            "cheaper_when_split": self._splits,
            **self._worst_dict("split_saving", self._saving),
            **notes_dict(self.notes),
        }

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def __repr__(self) -> str:
        return f"<tariff of {counted(len(self._catalogue.area_ids), 'area')} in {self._draft.prices.money.code}>"

    @property
    def _greatest(self) -> int:
        """The count of the longest trip."""
        return int(self._areas.counts.max())

    @property
    def _v1_rules(self) -> int | None:
        fares_v1 = self._draft.fares_v1
        return None if fares_v1 is None else fares_v1.rules(self._catalogue)

    def _vertex_of(self, stop: Hashable) -> int:
        vertex = self._draft.data.vertex_of.get(str(stop))
        if vertex is None:
            raise InputError(f"{quoted(stop)} is not the stop_id of a stop that these routes serve")
        return vertex

    def _in_money(self, worst: Worst) -> Fraction:
        return self._amount(worst.coins)

    def _amount(self, coins: Fraction) -> Fraction:
        return Fraction(coins, 10**self._draft.prices.money.decimals)

    def _charges_dict(self, errors: Charges) -> dict[str, Any]:
        return self._worst_dict("overcharge", errors.over) | self._worst_dict("undercharge", errors.under)

    def _worst_dict(self, key: str, worst: Worst) -> dict[str, Any]:
        trip = [self._draft.data.names[vertex] for vertex in worst.trip] or None
        return both(key, self._in_money(worst)) | {f"{key}_trip": trip}

    def _lines(self, said: Collection[str] = ()) -> list[str]:
        """The tariff in plain words. Notes that have been `said` already are left out."""
        in_words = self._draft.prices.money.words
        ours = (
            "Against the same tariff on true distances, no trip is overcharged by more than "
            f"{self._with_trip(self._charges.over)} or undercharged by more than "
            f"{self._with_trip(self._charges.under)}."
        )
        nearest = (
            f"Nearest rounding would overcharge by up to {in_words(self._nearest_charges.over.coins)} and undercharge "
            f"by up to {in_words(self._nearest_charges.under.coins)}."
        )
        return [
            *paragraph("Fares", self._about_the_fares()),
            *paragraph("Charges", [ours, nearest]),
            *self._revenue_lines(),
            *([] if self._today is None else self._today.lines(self._names)),
            *self._change_lines(),
            line("Splitting", self._about_splitting()),
            *(line("Note", note) for note in self.notes if note not in said),
        ]

    def _about_the_fares(self) -> list[str]:
        prices = self._draft.prices
        in_words = prices.money.words

        def span(rider: Prices) -> str:
            return f"from {in_words(rider[0])} to {in_words(rider[self._greatest])}"

        size = f"{counted(len(self._catalogue.area_ids), 'area')} and {counted(self._catalogue.rules, 'rule')}"
        texts = [f"{size}; a trip costs {span(prices)}."]
        if not self.unpriced_pairs:
            texts[0] += " Every pair of stations has a fare."
        if prices.concessions:
            texts.append(
                f"Concessions: {'; '.join(f'{rider.category} {span(rider)}' for rider in prices.concessions)}."
            )
        if prices.surcharges:
            places = (f"{in_words(coins)} at {self._names[vertex]}" for vertex, coins in prices.surcharges.items())
            texts.append(f"Surcharges on top: {'; '.join(places)}.")
        if self._v1_rules is not None:
            texts.append(f"Fares v1 has the full fare too, in {counted(self._v1_rules, 'rule')}.")
        return texts

    def _revenue_lines(self) -> list[str]:
        if self._revenue is None:
            return []
        trips, ours, true, nearest = self._revenue

        def in_words(coins: Fraction) -> str:
            return self._draft.prices.money.words(round(coins))

        def beside_true(coins: Fraction) -> str:
            return f"{in_words(coins)} ({percent(coins / true - 1)})" if true else in_words(coins)

        text = (
            f"The same tariff on true distances takes {in_words(true)} from {show(trips, TRIP_DIGITS)} trips. This "
            f"one takes {beside_true(ours)}, and nearest rounding would take {beside_true(nearest)}."
        )
        return [line("Revenue", text)]

    def _change_lines(self) -> list[str]:
        if self._changes is None:
            return []
        pairs, changed_pairs, trips, changed_trips = self._changes
        text = f"Of {counted(pairs, 'published fare')}, the counts move {changed_pairs:,} to another price."
        if trips is not None and changed_trips is not None:
            text += f" That concerns {show(changed_trips, TRIP_DIGITS)} of their {show(trips, TRIP_DIGITS)} trips."
        return [line("Reissue", text)]

    def _with_trip(self, worst: Worst) -> str:
        amount = self._draft.prices.money.words(worst.coins)
        if not worst.trip:
            return amount
        return f"{amount} ({' to '.join(self._names[end] for end in worst.trip)})"

    def _about_splitting(self) -> str:
        if not self._splits:
            return "No trip is cheaper on two tickets."
        start, halt, end = [self._names[vertex] for vertex in self._saving.trip]
        return (
            f"The price list makes {counted(self._splits, 'trip')} between areas cheaper on two tickets, by up to "
            f"{self._draft.prices.money.words(self._saving.coins)}: {start} to {end}, split at {halt}."
        )


if not TYPE_CHECKING:
    __getattr__ = forwarding(__name__, "fares")
