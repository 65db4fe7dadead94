"""The audit of a feed's tariff: its faults, and the integers that its counts give. `check` then judges those.

A feed records few of the options that its tariff was made with. The others are inferred, and the feed is read again
under them, so that the integers belong to the network that was rounded. Maps use `fits` to draw just those zones.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Any, NamedTuple

from pathround.audit.distances import Distances
from pathround.formats.common.options import ROUNDED
from pathround.formats.common.text import listed
from pathround.formats.gtfs.published import Published
from pathround.formats.gtfs.reading import read_again
from pathround.formats.gtfs.timetable import Timetable
from pathround.model.errors import InputError
from pathround.model.notes import Note
from pathround.model.terms import NO_ROUTE
from pathround.options import as_flag
from pathround.tariffs.audit.faults import change_faults, faults_of
from pathround.tariffs.audit.planner import Planner
from pathround.tariffs.prices import Prices, published_prices

MISFIT = (
    "the feed's fares do not fit the network as it was read; give the --transfers, --join-stops, --directed and "
    "choice of routes that they were made with"
)
"""The refusal of a tariff that has no faults, but whose network was not found."""
_ROUTES_NAMED = 12


class FareAudit(NamedTuple):
    """What the audit of a tariff found."""

    data: Timetable
    """The feed, read as it was when the fares were made."""
    integers: list[int]
    """For each edge of that network."""
    failures: list[str]
    notes: list[str]


def audit_fares(data: Timetable, tariff: Published) -> FareAudit:
    """Audit the tariff. One that has no faults, and yet fits no reading of the feed, is refused."""
    planner = Planner(data, tariff)
    directed = data.directed or planner.is_directed()
    failures = faults_of(planner, directed=directed)
    notes: list[str] = []
    if any(product.named_price is None for product in tariff.products):
        notes.append(
            Note(
                "prices-unrecorded",
                "The products' names do not record their prices, so the amounts were only checked not to fall.",
            )
        )

    for reading in _likely_readings(data, planner, directed=directed):
        changes = {name: value for name, value in reading.items() if value and not data.options.get(name)}
        candidate = read_again(data, **changes) if changes else data
        # A tariff with faults may fit no network at all, so it gets the likeliest.
        if failures or fits(candidate, tariff):
            if changes:
                flags = " ".join(as_flag(name, _as_typed(value)) for name, value in changes.items())
                notes.append(Note("read-as-published", f"The feed was read with {flags}, as its fares were made."))
            if not failures:
                failures = change_faults(planner, candidate)
                notes += _about_unpriced_trips(candidate) + _about_unpriced_riders(tariff)
            return FareAudit(candidate, _integers(candidate, tariff), failures, notes)
    raise InputError(MISFIT)


def sound_tariff(data: Timetable, tariff: Published) -> tuple[Timetable, Prices]:
    """The feed as it was read for its fares, and their prices. A tariff with faults is refused."""
    audit = audit_fares(data, tariff)
    if audit.failures:
        raise InputError(f"its fares have faults, which check lists; the first is that {audit.failures[0]}")
    return audit.data, published_prices(tariff).at_stations(audit.data)


def fits(data: Timetable, tariff: Published) -> bool:
    """Whether the distances on the edges' integers are the tariff's counts, for every pair of stops."""
    integers: list[Any] = list(data.column(ROUNDED))
    if None in integers:
        return False
    distances = Distances.on_integers(data, integers)
    memberships = {(data.vertex_of[stop], area) for stop, area in tariff.stop_areas if stop in data.vertex_of}
    vertices = [vertex for vertex, _ in memberships]
    areas = [area for _, area in memberships]
    for vertex, start in memberships:
        counts = [tariff.counts.get((start, end), NO_ROUTE) for end in areas]
        if distances.of(vertex)[vertices].tolist() != counts:
            return False
    return True


def _as_typed(value: object) -> object:
    if not isinstance(value, list):
        return value
    return ",".join(value[:_ROUTES_NAMED]) + (",..." if len(value) > _ROUTES_NAMED else "")


def _about_unpriced_trips(data: Timetable) -> list[str]:
    """`data` fits its tariff, so its stations are those of the tariff."""
    assert data.published is not None
    area_of = {data.vertex_of[stop]: area for stop, area in data.published.stop_areas if stop in data.vertex_of}
    sizes = Counter(area_of.values())
    pairs = len(data.names) ** 2 - sum(sizes[start] * sizes[end] for start, end in data.published.counts)
    if not pairs:
        return []
    return [Note("trips-unpriced", f"{pairs:,} trips between two stations have no fare, as no journey joins them.")]


def _about_unpriced_riders(tariff: Published) -> list[str]:
    """Another tariff may have brought its rider categories into the feed since."""
    known = tariff.feed_categories.values()
    left_out = [category.id for category in known if not category.is_default and category.id not in tariff.categories]
    if "" in tariff.categories or not left_out:
        return []
    return [Note("prices-not-carried-over", f"The tariff has no price for the rider categories {listed(left_out)}.")]


def _likely_readings(data: Timetable, planner: Planner, *, directed: bool) -> Iterator[dict[str, object]]:
    """The options that the tariff may have been made with, the likeliest first. The last adds none to the user's."""
    takes_walks = planner.takes_walks(directed=directed)
    inferred: dict[str, object] = planner.choice_of_routes() | {"transfers": takes_walks, "directed": directed}
    yield inferred
    if not takes_walks and data.feed.has_rows("transfers.txt"):
        yield inferred | {"transfers": True}  # Walks that all count 0 may have left no other trace.
    yield {}


def _integers(data: Timetable, tariff: Published) -> list[int]:
    """An edge whose rule is at fault has no count. The nearest integer stands in, so that the rest can be judged."""
    return [
        count if isinstance(count, int) else round(data.weights[edge] / tariff.unit)
        for edge, count in enumerate(data.column(ROUNDED))
    ]
